"""Changes to what is said of a part besides its life: repair, proof test, count and spares."""

from collections.abc import Callable, Collection
from dataclasses import replace

from dashboard.editing.draft import drafts
from dashboard.editing.draft.drafts import Draft, Entry
from relcore import PART_FIELDS, ModelError, Part, ProofTest, Spare

_MOST_SPARES = 1000


def change_parts(draft: Draft, ids: Collection[str], change: Callable[[Part], Part]) -> Draft:
    """Change the part of each named node or link. A shared part changes wherever it stands."""

    def changed(name: str, fields: Entry) -> Entry:
        try:
            return change(Part.from_dict(fields)).to_dict()
        except ModelError as error:
            raise error.at(f"Part '{name}'") from None

    def own(entry: Entry) -> Entry:
        if entry["id"] not in ids or "life" not in entry:
            return entry
        return drafts.without(entry, *PART_FIELDS) | changed(
            entry["id"], drafts.part_of(draft, entry)
        )

    after: Draft = draft | {key: [own(entry) for entry in draft[key]] for key in ("nodes", "links")}
    shared = {e["component"] for e in drafts.elements(draft) if e["id"] in ids and "component" in e}
    for name in shared:
        component = drafts.as_component(changed(name, draft["components"][name]))
        after = after | {"components": after["components"] | {name: component}}
    return after


def with_test_interval(part: Part, interval: float | None) -> Part:
    first = part.test.first if part.test else None
    return replace(part, test=None if interval is None else ProofTest(interval, first))


def with_first_test(part: Part, first: float | None) -> Part:
    if part.test is None:
        raise ModelError("give it a test interval first.")
    return replace(part, test=replace(part.test, first=first))


def with_spares(part: Part, count: int) -> Part:
    """A new spare is like the last one."""
    if count > _MOST_SPARES:
        raise ModelError(f"a part has at most {_MOST_SPARES:,} spares.")
    spares = tuple(part.spares or ())
    return replace(part, spares=(spares + (spares[-1:] or (Spare(),)) * count)[:count])
