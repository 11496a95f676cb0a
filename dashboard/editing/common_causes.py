"""Common causes in a draft, which stay valid as their members are renamed, changed or deleted."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import islice

from dashboard.editing import drafts
from dashboard.editing.drafts import MAIN, Draft, Entry, with_value, without
from relcore import ModelError

Place = tuple[str, str]
"""A sheet's name, and an id on it."""
FIRST_BETA = 0.1
_ALIKE = ("life", "repair")
_SHARED = "\n"
"""Stands for a sheet in the place of a shared part, which belongs to none."""
_MOST_COPIES = 10_000


class Members:
    """Finds parts by their full names, such as "Train 1/Pump"."""

    def __init__(self, draft: Draft) -> None:
        self._on = {
            name: {entry["id"]: entry for entry in drafts.elements(sheet)}
            for name, sheet in drafts.sheets(draft).items()
        }
        shared = draft.get("components", {})
        self._on[_SHARED] = {name: drafts.component_fields(c) for name, c in shared.items()}

    def route(self, member: str, sheet: str = MAIN) -> list[Place]:
        """The subsystem blocks that lead to a part, then the part; empty if there is none."""
        if sheet == MAIN and member in self._on[_SHARED]:
            return [(_SHARED, member)]
        entries = self._on.get(sheet, {})
        if "life" in entries.get(member, ()):
            return [(sheet, member)]
        for cut in (index for index, letter in enumerate(member) if letter == "/"):
            inner = entries.get(member[:cut], {}).get("subsystem")
            if inner and (rest := self.route(member[cut + 1 :], inner)):
                return [(sheet, member[:cut]), *rest]
        return []

    def part(self, member: str) -> Entry:
        route = self.route(member)
        return self._on[route[-1][0]][route[-1][1]] if route else {}

    def alike(self, member: str) -> Entry:
        """The fields that the members of a common cause must agree on."""
        return {key: value for key, value in self.part(member).items() if key in _ALIKE}

    def prefixes(self, wanted: str, sheet: str = MAIN) -> Iterator[str]:
        """What goes before the names of a sheet's parts, in each of its copies."""
        if sheet == wanted:
            yield ""
            return
        for name, entry in self._on[sheet].items():
            if "subsystem" in entry:
                yield from (f"{name}/{rest}" for rest in self.prefixes(wanted, entry["subsystem"]))


def add(draft: Draft, ids: Collection[str]) -> Draft:
    """One cause for these parts: in a subsystem, for those of all its copies."""
    members, found = _named(draft, ids), Members(draft)
    if not _is_group(members, found):
        raise ModelError("A common cause needs two parts or more, or one with a count.")
    for member in members:
        if found.alike(member) != found.alike(members[0]):
            raise ModelError(
                f"'{members[0]}' and '{member}' differ in life or repair. "
                "Give the members of a common cause the same first."
            )
    joined = [c for c in draft.get("common_cause", ()) if not set(members).isdisjoint(c["members"])]
    if len(joined) > 1:
        names = " and ".join(f"'{cause['id']}'" for cause in joined[:2])
        raise ModelError(f"A part has one common cause, and these have {names}.")
    if joined:
        return change(draft, joined[0]["id"], members=_unique([*joined[0]["members"], *members]))
    name = next(drafts.free_names(drafts.all_names(draft), "Cause "))
    cause = {"id": name, "members": members, "beta": FIRST_BETA}
    return _with_causes(draft, [*draft.get("common_cause", ()), cause])


def leave(draft: Draft, ids: Collection[str]) -> Draft:
    """Take parts out of their common causes."""
    gone = set(_named(draft, ids))
    causes = [
        cause | {"members": [member for member in cause["members"] if member not in gone]}
        for cause in draft.get("common_cause", ())
    ]
    return mended(draft, _with_causes(draft, causes))


def change(draft: Draft, name: str, **values: object) -> Draft:
    """Set keys of a common cause, such as `beta`."""
    causes = [cause | values if cause["id"] == name else cause for cause in draft["common_cause"]]
    return _with_causes(draft, causes)


def set_beta(draft: Draft, name: str, beta: float) -> Draft:
    changed = change(draft, name, beta=beta)
    drafts.checked(drafts.opened(changed, MAIN))
    return changed


def on_sheet(draft: Draft) -> dict[str, list[int]]:
    """The causes, by their place in the list, of each part or subsystem block that has any."""
    marks: dict[str, list[int]] = {}
    if "common_cause" not in draft:
        return marks
    found, shown = Members(draft), (draft.get("opened", MAIN), _SHARED)
    for number, cause in enumerate(draft["common_cause"]):
        places = (place for member in cause["members"] for place in found.route(member))
        for name in {name for sheet, name in places if sheet in shown}:
            marks.setdefault(name, []).append(number)
    shared = ((e["id"], e.get("component")) for e in drafts.elements(draft))
    return marks | {name: marks[part] for name, part in shared if part in marks}


def rerouted(draft: Draft, name_of: Callable[[list[Place]], str]) -> Draft:
    """Name each member anew from the route that leads to it in `draft`."""
    if "common_cause" not in draft:
        return draft
    found = Members(draft)
    causes = [
        cause | {"members": _unique([name_of(found.route(member)) for member in cause["members"]])}
        for cause in draft["common_cause"]
    ]
    return _with_causes(draft, causes)


def renamed(draft: Draft, names: Mapping[str, str]) -> Draft:
    """The draft with the causes as they will be when its open sheet has these new names."""
    shown = draft.get("opened", MAIN), _SHARED
    draft = rerouted(
        draft, lambda route: "/".join(names.get(k, k) if at in shown else k for at, k in route)
    )
    causes = draft.get("common_cause", ())
    return _with_causes(draft, [c | {"id": names.get(c["id"], c["id"])} for c in causes])


def with_shared_members(draft: Draft, shared: Mapping[str, str]) -> Draft:
    """The draft with the causes as they will be when parts of its open sheet are `shared`."""

    def name_of(route: list[Place]) -> str:
        sheet, name = route[-1]
        is_shared = sheet == draft.get("opened", MAIN) and name in shared
        return shared[name] if is_shared else "/".join(step for _, step in route)

    return rerouted(draft, name_of)


def mended(before: Draft, after: Draft) -> Draft:
    """Drop the members that are gone, and give a member's new life or repair to the others."""
    if "common_cause" not in after:
        return after
    old, new = Members(before), Members(after)
    causes: list[Entry] = []
    seen: set[str] = set()
    for cause in after["common_cause"]:
        members = [name for name in cause["members"] if name not in seen and new.route(name)]
        if _is_group(members, new):
            causes.append(cause | {"members": members})
            seen.update(members)
    after = _with_causes(after, causes)
    # Through a subsystem's part, which is in every copy, a change can pass to another cause.
    for _ in causes:
        earlier = after
        for cause in causes:
            after = _made_alike(after, cause["members"], old, new)
        if after is earlier:
            break
        new = Members(after)
    return after


def _made_alike(draft: Draft, members: Sequence[str], old: Members, new: Members) -> Draft:
    changed = [name for name in members if new.alike(name) != old.alike(name)]
    fields = new.alike((changed or members)[-1])
    places = {new.route(name)[-1] for name in members if new.alike(name) != fields}
    if not places:
        return draft

    def alike(entry: Entry, place: Place) -> Entry:
        return without(entry, *_ALIKE, "placeholder") | fields if place in places else entry

    every = {
        name: sheet | {k: [alike(e, (name, e["id"])) for e in sheet[k]] for k in ("nodes", "links")}
        for name, sheet in drafts.sheets(draft).items()
    }
    shared = {
        name: drafts.as_component(alike(drafts.component_fields(part), (_SHARED, name)))
        for name, part in draft.get("components", {}).items()
    }
    return with_value(drafts.with_sheets(draft, every), "components", shared or None)


def _named(draft: Draft, ids: Collection[str]) -> list[str]:
    """The full names of the parts at these ids."""
    copies = Members(draft).prefixes(draft.get("opened", MAIN))
    prefixes, wanted = list(islice(copies, _MOST_COPIES + 1)), set(ids)
    if len(prefixes) > _MOST_COPIES:
        raise ModelError(f"This subsystem has over {_MOST_COPIES:,} copies: too many for a cause.")
    parts = [e for e in drafts.elements(draft) if e["id"] in wanted and drafts.can_fail(e)]
    return _unique([e.get("component", prefix + e["id"]) for prefix in prefixes for e in parts])


def _is_group(members: Sequence[str], found: Members) -> bool:
    return sum(found.part(member).get("count", 1) for member in members) > 1


def _unique(names: Sequence[str]) -> list[str]:
    return list(dict.fromkeys(names))


def _with_causes(draft: Draft, causes: Sequence[Entry]) -> Draft:
    return with_value(draft, "common_cause", list(causes) or None)
