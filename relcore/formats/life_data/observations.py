"""Turn the rows of a table of field data into the `LifeData` of each part."""

import math
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from relcore.errors import ModelError
from relcore.formats.draft import FileDraft, FileRow
from relcore.formats.life_data.ages import Ages, Span, is_missing
from relcore.formats.life_data.roles import COUNT_OF, COUNTS, STATES
from relcore.formats.life_data.states import known_states
from relcore.formats.tables.layout import Layout
from relcore.formats.text import numerals
from relcore.formats.text.keywords import FLAGS, YES, word_in
from relcore.formats.text.spelling import name_of, normalised
from relcore.model.lifetimes.life_data import LifeData
from relcore.wording import quote

_LAST_SEEN = (
    *("time", "failure time", "found failed", "inspection", "cumulative time", "time since entry"),
    *("failed on", "ended"),
)
"""The roles that give the last age at which a unit was seen. The first that a row has is used."""


class Observation(NamedTuple):
    """The ages between which a unit failed, and that at which it came under observation.

    `start` and `end` are equal for a failure at a known age, and `end` is infinite for a
    suspension.
    """

    start: float
    end: float
    entry: float = 0.0


class _Record(NamedTuple):
    """The cells of one row, by role."""

    row: FileRow
    part: str
    ages: Mapping[str, Span]
    counts: Mapping[str, int]


class Observations:
    """Reads the observations in the rows of one table, whose columns have their roles."""

    def __init__(self, layout: Layout, ages: Ages, draft: FileDraft) -> None:
        self._layout, self._ages, self._draft = layout, ages, draft
        self._heading = {meaning.role: heading for heading, meaning in layout.meanings.items()}
        self._state = next(iter(layout.headings(*STATES)), "")
        self._states = known_states(layout, self._state) if self._state else {}
        self._count_roles = [role for role in ("count", *COUNTS) if role in self._heading]
        self._inspections: dict[str, list[float]] = defaultdict(lambda: [0.0])
        self._spellings: dict[str, str] = {}

    def by_part(self) -> dict[str, LifeData]:
        """A row with a bad cell is left out, and the draft has its error."""
        records = [record for row in self._layout.table.rows if (record := self._record(row))]
        for record in records:
            if "inspection" in record.ages:
                self._inspections[record.part].append(record.ages["inspection"][0])
        for ages in self._inspections.values():
            ages.sort()
        found: list[tuple[_Record, Observation, int]] = []
        for record in records:
            with self._draft.at_cell(record.row):
                found += [(record, *counted) for counted in self._in_row(record)]
        if self._heading.keys() & {"serial", "cumulative time"}:
            found = list(self._between_failures(found))
        tallies: dict[str, Counter[Observation]] = {record.part: Counter() for record in records}
        for record, observation, count in found:
            tallies[record.part][observation] += count
        self._note_if_all_failed([observation for _, observation, _ in found])
        return {name: _data(tally) for name, tally in tallies.items()}

    def _record(self, row: FileRow) -> _Record | None:
        at_cell, part, ages, counts = self._draft.at_cell, "", {}, {}
        if heading := self._heading.get("part"):
            with at_cell(row):
                part = self._part(row, heading)
        for role, heading in self._ages.headings.items():
            with at_cell(row, heading):
                if span := self._ages.span(row, heading):
                    ages[role] = span
        for role in self._count_roles:
            with at_cell(row, self._heading[role]):
                counts[role] = self._count(row.cells.get(self._heading[role], ""), role)
        return None if row.unread else _Record(row, part, ages, counts)

    def _part(self, row: FileRow, heading: str) -> str:
        if heading not in row.cells:
            raise ModelError(f"there is no name under {quote(heading)}.")
        name = name_of(row.cells[heading])
        if (first := self._spellings.setdefault(normalised(name).rstrip("."), name)) != name:
            text = f"{quote(name)} was taken to be the same part as {quote(first)}."
            self._draft.note(text, "alias", "info")
        return first

    def _count(self, cell: object, role: str) -> int:
        if role != "count" and (numerals.is_blank(cell) or word_in(cell) in FLAGS):
            return int(word_in(cell) in YES)
        numeral = numerals.parse_numeral(cell)
        # A count is a whole number, so 1,200 and 1.200 both mean 1200. But 1.000 could be 1 or
        # 1000.
        values = numeral.values if numeral and not numeral.unit else {}
        whole = {n for n in values.values() if n.is_finite() and n >= 0 and n == int(n)}
        if len(whole) > 1 and numeral:
            return int(numerals.resolve(numeral, cell, self._ages.decimal))
        if not whole:
            raise ModelError(f"it needs a whole number of units, not {quote(cell)}.")
        return int(whole.pop())

    def _in_row(self, record: _Record) -> Iterator[tuple[Observation, int]]:
        count = record.counts.get("count", 1)
        if record.counts.keys() & {*COUNTS}:
            for state, role in COUNT_OF.items():
                if units := count * record.counts.get(role, 0):
                    yield _observed(self._span(record, state), record), units
            return
        if suspension := record.ages.get("suspension time"):
            yield _observed((suspension[0], math.inf), record), count
            if record.ages.keys().isdisjoint(("failure time", "time", "found failed")):
                return
            self._draft.note(
                f"{quote(self._heading['suspension time'])} was read as a separate list: a row "
                "with two ages is two units.",
                "two-lists",
            )
        if count:
            state = self._states.get(word_in(record.row.cells.get(self._state, "")), "")
            yield _observed(self._span(record, state), record), count

    def _span(self, record: _Record, state: str) -> Span:
        ages, has_date = record.ages, "failed on" in self._heading
        if word_in(record.row.cells.get(self._heading.get("left censored", ""), "")) in YES:
            state = "left"
        if has_date and not state:
            is_dated = not is_missing(record.row.cells.get(self._heading["failed on"], ""))
            state = "failed" if is_dated else "suspended"
        seen, before = (
            next((ages[r] for r in _LAST_SEEN if r in ages), None),
            ages.get("last working"),
        )
        if state == "left" and (seen or before):
            # A table may give the age under the interval's start, under its end, or under both.
            start, end = (before or (0, 0))[0], (seen or before or (0, 0))[1]
            if math.isinf(end) or start not in (0, end):
                raise ModelError("the ages and the state, left-censored, disagree.")
            return 0.0, end
        if seen is None or math.isinf(seen[0]):
            if state not in ("", "suspended"):
                raise ModelError("the unit failed, but the row does not say when.")
            return (before[0] if before else self._ages.age_at_end_date(record.row)), math.inf
        start, end = seen
        if start < end:
            if state and (state == "suspended") != math.isinf(end):
                raise ModelError(f"the age and the state, {state}, disagree.")
            return seen
        if state == "suspended":
            return start, math.inf
        is_found = "failed on" not in self._ages.headings
        if before and is_found:
            start = before[0]
        elif "inspection" in self._heading:
            earlier = self._inspections[record.part]
            start = earlier[max(bisect_left(earlier, end) - 1, 0)]
        elif "found failed" in self._heading and is_found:
            start = 0.0
        if state == "interval" and start == end:
            raise ModelError("an interval needs its start, in a column such as 'Last inspected'.")
        return start, end

    def _between_failures(
        self, found: list[tuple[_Record, Observation, int]]
    ) -> Iterator[tuple[_Record, Observation, int]]:
        """Count each time of a repaired unit from its previous failure."""
        keys = self._layout.headings("serial", "installed")
        previous: dict[object, Observation] = {}
        for record, now, count in sorted(found, key=lambda item: item[1]):
            unit = (record.part, *(record.row.cells.get(key) for key in keys))
            before, previous[unit] = previous.get(unit, Observation(0, 0)), now
            with self._draft.at_cell(record.row):
                if count > 1 or now.entry or now.start < now.end < math.inf:
                    raise ModelError("a row in the log of a repaired unit needs one exact time.")
                if math.isinf(before.end):
                    raise ModelError("the unit's log goes on after a row in which it did not fail.")
                if now.end == before.end:
                    raise ModelError("the unit failed twice at the same time.")
                yield record, Observation(now.start - before.start, now.end - before.start), 1
        self._draft.note(
            "The ages are the times between failures, which assumes that each repair makes the "
            "unit as good as new. The time after a unit's last row is not counted.",
            "times-between-failures",
        )

    def _note_if_all_failed(self, observations: list[Observation]) -> None:
        has_states = self._state or self._heading.keys() & {*COUNTS, "failed on", "failure time"}
        if observations and not has_states and all(o.end < math.inf for o in observations):
            self._draft.note(
                "Every row was read as a failure. Units that are still running belong in the data "
                "too, or the life comes out too short: mark them S in a column 'State'.",
                "all-failed",
                "warning" if self._layout.unused() else "info",
            )


def _observed(span: Span, record: _Record) -> Observation:
    (start, end), entry = span, record.ages.get("entry", (0.0, 0.0))[0]
    if "time since entry" in record.ages:
        start, end = start + entry, end + entry
    if start > end:
        raise ModelError("the unit was last seen working after it had failed.")
    if entry > (start if math.isinf(end) else end) or start < end == entry:
        raise ModelError("the unit came under observation only after its last age in this row.")
    return Observation(start, end, entry)


def _data(tally: Counter[Observation]) -> LifeData:
    failed = [seen for seen in tally if seen.start == seen.end]
    suspended = [seen for seen in tally if math.isinf(seen.end)]
    between = [seen for seen in tally if seen.start < seen.end < math.inf]
    return LifeData(
        tuple(seen.start for seen in failed),
        tuple(seen.start for seen in suspended),
        tuple((seen.start, seen.end) for seen in between),
        failure_counts=tuple(tally[seen] for seen in failed),
        suspension_counts=tuple(tally[seen] for seen in suspended),
        interval_counts=tuple(tally[seen] for seen in between),
        failure_entries=tuple(seen.entry for seen in failed),
        suspension_entries=tuple(seen.entry for seen in suspended),
        interval_entries=tuple(seen.entry for seen in between),
    )
