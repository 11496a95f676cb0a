"""The parts that the user has taken out of service to see the effect. The model is not changed."""

from collections.abc import Collection

from dashboard.editing.draft import drafts
from dashboard.editing.draft.drafts import Draft, Entry


class OutOfService:
    """How many units of each node, link or shared part are out, by its full name.

    While it `is_shown`, the drawing has the flows, even if nothing is out.
    """

    def __init__(self) -> None:
        self.is_shown = False
        self._units: dict[str, int] = {}

    def take_out(self, sheet: Draft, prefix: str, entries: Collection[Entry]) -> None:
        """Take out one more unit of each of these entries of the sheet."""
        self.is_shown = True
        for name, count in _counts(sheet, prefix, entries).items():
            self._units[name] = min(self._units.get(name, 0) + 1, count)

    def put_back(self, sheet: Draft, prefix: str, entries: Collection[Entry]) -> None:
        """Put back all the units of these entries, and all the parts of a subsystem's block."""
        names = _counts(sheet, prefix, entries)
        inside = tuple(f"{prefix}{entry['id']}/" for entry in entries if "subsystem" in entry)
        self._units = {
            name: units
            for name, units in self._units.items()
            if name not in names and not name.startswith(inside)
        }
        self.is_shown = bool(self._units)

    def end(self) -> None:
        self.is_shown, self._units = False, {}

    def units(self, draft: Draft) -> dict[str, int]:
        """What is out in the whole model. A part that an edit has removed is forgotten."""
        counts = {name: _count_of(draft, draft, name) for name in self._units}
        self._units = {k: min(units, counts[k]) for k, units in self._units.items() if counts[k]}
        return dict(self._units)


def _counts(sheet: Draft, prefix: str, entries: Collection[Entry]) -> dict[str, int]:
    return {e.get("component", prefix + e["id"]): unit_count(sheet, e) for e in entries}


def unit_count(draft: Draft, entry: Entry) -> int:
    """How many units of a node or link can be taken out. Its spares are among them."""
    fields = drafts.stated_fields(draft, entry)
    return int(fields.get("count", 1)) + len(fields.get("spares", ()))


def _count_of(draft: Draft, sheet: Entry, name: str) -> int:
    """The number of units under a full name, which is followed from this sheet, or else 0."""
    if sheet is draft and name in draft.get("components", {}):
        return unit_count(draft, {"component": name})
    for entry in drafts.elements(sheet):
        if entry["id"] == name and "component" not in entry:
            return unit_count(draft, entry)
        if "subsystem" in entry and name.startswith(block := f"{entry['id']}/"):
            inner = draft["subsystems"][entry["subsystem"]]
            if count := _count_of(draft, inner, name.removeprefix(block)):
                return count
    return 0
