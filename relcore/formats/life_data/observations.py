"""Turn the rows of a table of field data into the `LifeData` of each part.

An observation is the pair of ages between which a unit failed. The ages are equal for a failure at
a known age, and the second is infinite for a suspension.
"""

import math
from bisect import bisect_left, insort
from collections import Counter, defaultdict
from collections.abc import Iterator

from relcore.errors import ModelError
from relcore.formats.draft import FileDraft, FileRow
from relcore.formats.importer.columns.layout import Layout
from relcore.formats.life_data.ages import Ages, is_missing
from relcore.formats.life_data.roles import COUNTS, STATES
from relcore.formats.life_data.states import states_in, word_in
from relcore.formats.text import numerals
from relcore.formats.text.keywords import FLAGS, YES
from relcore.formats.text.spelling import name_of, normalised
from relcore.model.checks import at
from relcore.model.lifetimes.life_data import LifeData
from relcore.wording import quote

Observation = tuple[float, float]


class Observations:
    """Reads the observations in the rows of one table, whose columns have their roles."""

    def __init__(self, layout: Layout, ages: Ages, draft: FileDraft) -> None:
        self._layout, self._ages, self._draft = layout, ages, draft
        self._heading = {meaning.role: heading for heading, meaning in layout.meanings.items()}
        self._state = next(iter(layout.headings(*STATES)), "")
        self._states = states_in(layout, self._state) if self._state else {}
        self._inspections: dict[str, list[float]] = defaultdict(lambda: [0.0])

    def by_part(self) -> dict[str, LifeData]:
        self._ages.check_dates()
        for row in self._layout.table.rows if "inspection" in self._heading else ():
            with at(row.place):
                if span := self._span(row, "inspection"):
                    insort(self._inspections[normalised(self._part(row))], span[0])
        tallies: dict[str, Counter[Observation]] = defaultdict(Counter)
        names: dict[str, str] = {}
        for row in self._layout.table.rows:
            with at(row.place):
                name = self._part(row)
                first = names.setdefault(normalised(name), name)
                for observation, count in self._in_row(row):
                    if observation[0] > observation[1]:
                        raise ModelError("the unit was last seen working after it had failed.")
                    tallies[first][observation] += count
            if name != first:
                text = f"{quote(name)} was taken to be the same part as {quote(first)}."
                self._draft.note(text, "alias", "info")
        parts = {name: _data(tally) for name, tally in tallies.items()}
        if not any(data.units for data in parts.values()):
            raise ModelError("The table has no unit in it.")
        has_states = self._state or self._heading.keys() & {*COUNTS, "failed on", "failure time"}
        if not has_states and not any(data.suspensions for data in parts.values()):
            self._draft.note(
                "Every row was read as a failure. Units that are still running belong in the data "
                "too, or the life comes out too short: mark them S in a column 'State'.",
                "all-failed",
                "warning" if self._layout.unused() else "info",
            )
        return parts

    def _part(self, row: FileRow) -> str:
        heading = self._heading.get("part")
        if heading and heading not in row.cells:
            raise ModelError(f"there is no name under {quote(heading)}.")
        return name_of(row.cells[heading]) if heading else ""

    def _in_row(self, row: FileRow) -> Iterator[tuple[Observation, int]]:
        count = self._count(row, "count") if "count" in self._heading else 1
        if self._heading.keys() & {*COUNTS}:
            for role, state in zip(COUNTS, ("failed", "suspended"), strict=True):
                if units := count * self._count(row, role):
                    yield self._observation(row, state), units
            return
        suspension = self._span(row, "suspension time")
        if suspension:
            yield (suspension[0], math.inf), count
            if not self._span(row, "failure time", "time", "found failed"):
                return
            self._draft.note(
                f"{quote(self._heading['suspension time'])} was read as a separate list: a row "
                "with two ages is two units.",
                "two-lists",
            )
        if count:
            state = self._states.get(word_in(row.cells.get(self._state, "")), "")
            yield self._observation(row, state), count

    def _span(self, row: FileRow, *roles: str) -> Observation | None:
        spans = (self._ages.span(row, self._heading[r]) for r in roles if r in self._heading)
        return next(filter(None, spans), None)

    def _observation(self, row: FileRow, state: str) -> Observation:
        if "failed on" in self._heading and not state:
            has_date = not is_missing(row.cells.get(self._heading["failed on"], ""))
            state = "failed" if has_date else "suspended"
        moments = ("failed on", "ended") if "installed" in self._heading else ()
        seen = self._span(row, "time", "failure time", "found failed", "inspection", *moments)
        before = self._span(row, "last working")
        if seen is None or math.isinf(seen[0]):
            if state not in ("", "suspended"):
                raise ModelError("the unit failed, but the row does not say when.")
            return (before[0] if before else self._ages.age_at_end_date(row)), math.inf
        start, end = seen
        if start < end:
            if state and (state == "suspended") != math.isinf(end):
                raise ModelError(f"the age and the state, {state}, disagree.")
            return seen
        if state == "suspended":
            return start, math.inf
        if before and "failed on" not in self._heading:
            start = before[0]
        elif "inspection" in self._heading:
            earlier = self._inspections[normalised(self._part(row))]
            start = earlier[max(bisect_left(earlier, end) - 1, 0)]
        elif state == "left" or (
            "found failed" in self._heading and "failed on" not in self._heading
        ):
            start = 0.0
        elif state == "interval":
            raise ModelError("an interval needs its start, in a column such as 'Last inspected'.")
        return start, end

    def _count(self, row: FileRow, role: str) -> int:
        heading = self._heading.get(role, "")
        cell = row.cells.get(heading, "")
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
            raise ModelError(f"{quote(heading)} needs a whole number of units, not {quote(cell)}.")
        return int(whole.pop())


def _data(tally: Counter[Observation]) -> LifeData:
    failed = {start: n for (start, end), n in tally.items() if start == end}
    suspended = {start: n for (start, end), n in tally.items() if math.isinf(end)}
    between = {ages: n for ages, n in tally.items() if ages[0] < ages[1] < math.inf}
    return LifeData(
        tuple(failed),
        tuple(suspended),
        tuple(between),
        failure_counts=tuple(failed.values()),
        suspension_counts=tuple(suspended.values()),
        interval_counts=tuple(between.values()),
    )
