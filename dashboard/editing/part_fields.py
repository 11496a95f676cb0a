"""Changes to what is said of a part besides its life: repair, proof test, count and spares."""

from collections.abc import Callable, Collection

from dashboard.editing import drafts
from dashboard.editing.drafts import Draft, Entry
from relcore import PART_FIELDS, ModelError, Part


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
