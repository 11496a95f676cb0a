"""The members of common causes: finding each by its name, and making it like another."""

from collections.abc import Iterator, Mapping, Sequence

from dashboard.editing.draft import drafts, lives
from dashboard.editing.draft.drafts import MAIN, Draft, Entry, with_value, without
from relcore import Fixed

Place = tuple[str, str]
"""A sheet's name, and an id on it."""
_COMMON_FIELDS = ("life", "repair", "effect")
SHARED = "\n"
"""Takes the place of the sheet's name for a shared part, which belongs to no sheet."""
MODE = "\t"
"""Takes the place of the sheet's name for a failure mode, which follows its part in a route."""
_TABLES = ("nodes", "links")


class MemberFinder:
    """Finds parts by their full names, such as "Train 1/Pump", and modes as PART/MODE."""

    def __init__(self, draft: Draft) -> None:
        self._entries = {
            name: {entry["id"]: entry for entry in drafts.elements(sheet)}
            for name, sheet in drafts.sheets(draft).items()
        }
        shared = draft.get("components", {})
        self._entries[SHARED] = {name: drafts.component_fields(c) for name, c in shared.items()}

    def route(self, member: str, sheet: str = MAIN) -> list[Place]:
        """The subsystem blocks that lead to a part, the part, and its mode if one is named.

        It is empty if there is no such member.
        """
        if place := self._place(member, sheet):
            return [place]
        for slash in (index for index, letter in enumerate(member) if letter == "/"):
            name, rest = member[:slash], member[slash + 1 :]
            inner = self._entries.get(sheet, {}).get(name, {}).get("subsystem")
            if inner and (inner_route := self.route(rest, inner)):
                return [(sheet, name), *inner_route]
            if (place := self._place(name, sheet)) and rest in drafts.mode_ids(self.at(place)):
                return [place, (MODE, rest)]
        return []

    def _place(self, part: str, sheet: str) -> Place | None:
        if part in self._entries[SHARED]:
            return SHARED, part
        return (sheet, part) if lives.has_life(self._entries.get(sheet, {}).get(part, {})) else None

    def at(self, place: Place) -> Entry:
        return self._entries[place[0]][place[1]]

    def part(self, member: str, sheet: str) -> Entry:
        """The keys of a part. For a mode, those that the part would have with only that mode."""
        if not (route := self.route(member, sheet)):
            return {}
        place, mode = part_and_mode(route)
        part = self.at(place)
        if mode is None:
            return part
        own = part["modes"][drafts.mode_ids(part).index(mode)]
        return without(part, "modes", *["repair"] * (own["life"]["dist"] == Fixed.dist)) | own

    def common_fields(self, member: str, sheet: str) -> Entry:
        """What the members of a common cause must agree on."""
        return _common_fields(self.part(member, sheet))

    def units(self, members: Sequence[str], sheet: str) -> int:
        parts = [self.part(member, sheet) for member in members]
        return sum(part.get("count", 1) + len(part.get("spares", ())) for part in parts)

    def prefixes(self, wanted: str, sheet: str = MAIN) -> Iterator[str]:
        """What goes before the names of a sheet's parts, in each of its copies."""
        if sheet == wanted:
            yield ""
            return
        for name, entry in self._entries[sheet].items():
            if "subsystem" in entry:
                yield from (f"{name}/{rest}" for rest in self.prefixes(wanted, entry["subsystem"]))


def part_and_mode(route: list[Place]) -> tuple[Place, str | None]:
    return (route[-2], route[-1][1]) if route[-1][0] == MODE else (route[-1], None)


def _common_fields(part: Entry) -> Entry:
    fields = {key: part[key] for key in _COMMON_FIELDS if key in part}
    fields = with_value(fields, "coverage", part.get("test", {}).get("coverage"))
    modes = {mode["id"]: _common_fields(mode) for mode in part.get("modes", ())}
    return with_value(fields, "modes", modes or None)


def name_with_mode(route: list[Place], mode: str | None) -> str:
    steps = [step for sheet, step in route if sheet != MODE]
    return "/".join(steps if mode is None else [*steps, mode])


def with_entries(draft: Draft, parts: Mapping[Place, Entry]) -> Draft:
    """The draft with these nodes, links and shared parts in their places, on any sheet."""
    sheets = {
        name: sheet | {k: [parts.get((name, e["id"]), e) for e in sheet[k]] for k in _TABLES}
        for name, sheet in drafts.sheets(draft).items()
    }
    shared = {
        name: drafts.as_component(parts[SHARED, name]) if (SHARED, name) in parts else part
        for name, part in draft.get("components", {}).items()
    }
    return with_value(drafts.with_sheets(draft, sheets), "components", shared or None)


def made_like(member: Entry, model: Entry) -> Entry:
    """A part or a mode with the common fields of `model`. It keeps its own times of testing."""
    # Its test moves along when one life becomes a mode, or the last mode becomes the life.
    own = member.get("modes") or [member]
    alike = without(member, *_COMMON_FIELDS, "modes", "test")
    alike |= {key: model[key] for key in _COMMON_FIELDS if key in model}
    if "modes" in model:
        by_id = {mode["id"]: mode for mode in member.get("modes", ())}
        if not by_id:
            first = model["modes"][0]
            by_id[first["id"]] = with_value(first, "test", member.get("test"))
        return alike | {"modes": [made_like(by_id.get(m["id"], m), m) for m in model["modes"]]}
    test, coverage = own[0].get("test"), model.get("test", {}).get("coverage")
    if coverage is not None:
        test = without(model["test"], *["first"] * bool(test)) | (test or {})
    return with_value(alike, "test", test and with_value(test, "coverage", coverage))


def with_mode_like(part: Entry, name: str, model: Entry) -> Entry:
    def changed(mode: Entry) -> Entry:
        mode = made_like(mode, model)
        return without(mode, "repair") if mode.get("repair") == part.get("repair") else mode

    return part | {"modes": [changed(m) if m["id"] == name else m for m in part["modes"]]}
