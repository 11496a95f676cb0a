"""Read the ages of units from numbers or from dates, and convert them to one unit of time."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from decimal import Decimal
from functools import cached_property
from itertools import product

from relcore.errors import ModelError
from relcore.formats.draft import FileDraft, FileRow, question
from relcore.formats.life_data import terms
from relcore.formats.life_data.roles import AGES, DATE_ROLES, holds_dates
from relcore.formats.questions import Choice, read_as, unused
from relcore.formats.tables.layout import Layout
from relcore.formats.tables.numbers import Numbers
from relcore.formats.text import dates, numerals, units
from relcore.formats.text.notations import spelled_out
from relcore.formats.text.spelling import name_of
from relcore.model.checks import at
from relcore.wording import quote

Span = tuple[float, float]

_SECONDS_A_DAY = 86_400
_NO_TIME = ("*", ".", "NaT")  # As Minitab, JMP and pandas write it.
_DIGITS = re.compile(r"[0-9][0-9.,]*")


def _is_bare_number(cell: object) -> bool:
    """Whether a cell is only a number, as nearly all are. No other form need be tried."""
    return bool(_DIGITS.fullmatch(cell)) if isinstance(cell, str) else type(cell) in (int, float)


def is_missing(cell: object) -> bool:
    """Whether a cell has no time. It may say "running", or have a program's mark for that."""
    if _is_bare_number(cell):
        return False
    return numerals.is_blank(cell) or cell in _NO_TIME or terms.state_of(cell) == "suspended"


class Ages:
    """Reads the columns of one table that hold ages or dates.

    `headings` has those that give an age, by role.
    """

    def __init__(
        self, layout: Layout, draft: FileDraft, *, date_order: str | None, end_date: str | None
    ) -> None:
        options = layout.vocabulary.options
        self._layout, self._draft, self._rows = layout, draft, layout.table.rows
        self.decimal = options.get("decimal") or layout.table.decimal
        self._end = None if end_date is None else _end_date(end_date)
        self._installed = next(iter(layout.headings("installed")), "")
        timed = layout.headings(*AGES, "entry", *(DATE_ROLES if self._installed else ()))
        self.headings = {layout.meanings[h].role: h for h in timed if h != self._installed}
        self._by_dates = bool(self._installed) and holds_dates(
            self._installed, layout.contents[self._installed]
        )
        self._ask_about_numeric_dates()
        self._dates = {
            text: dates.readings(text, compact=True)
            for heading in (timed if self._by_dates else ())
            for text in (name_of(row.cells.get(heading, "")) for row in self._rows)
        }
        self._order = self._order_of_dates(timed, date_order) if self._by_dates else ""
        self._latest = max((d[self._order] for d in self._dates.values() if d), default=None)
        if self._end and self._latest and self._latest.date() > self._end.date():
            text = f"The table has the date {_iso(self._latest)}, which is after the end date."
            draft.note(text, "after-end-date", option="end_date")
        if self._end and self._by_dates and (seen := self.headings.get("last working")):
            text = f"A running unit counts only until its {quote(seen)}, and not the end date."
            draft.note(text, "end-date-unused", choices=[unused(seen)])
        self._numbers = Numbers(layout, draft)
        numbered = [] if self._by_dates else timed
        self._unstated, self.unit = self._choose_unit(numbered, options.get("time_unit"))

    def _ask_about_numeric_dates(self) -> None:
        start = self._installed
        if start and not self._by_dates and start not in self._layout.set_by_user:
            date_roles = {
                h: self._layout.meanings[h].role for h in self._layout.headings(*DATE_ROLES)
            }
            kinds = {"days, as Excel counts": "day", "years": "year", "hours on a meter": "h"}
            raise question(
                f"{quote(start)} holds no dates that relcore can read, such as 2024-01-31. "
                "If it holds numbers, what are they?",
                "not-dates",
                "columns",
                column=start,
                choices=[
                    read_as(
                        label, {heading: f"{role} {unit}" for heading, role in date_roles.items()}
                    )
                    for label, unit in kinds.items()
                ],
            )

    def _choose_unit(self, numbered: list[str], wanted: str | None) -> tuple[str, str]:
        """The unit of the numbers that name none, and the unit of the result."""
        bases = {"day"} if self._by_dates else {*self._bases(numbered)}
        named = sorted(bases - {""})
        table_unit = named[0] if len(named) == 1 else "h" if named else ""
        unit = wanted or table_unit
        if named and "" in bases:
            text = f"Times that name no unit were taken to be in {quote(table_unit)}."
            self._draft.note(text, "unit-assumed")
        if self._by_dates:
            text = "Ages are calendar time since installation, whether or not a unit ran all day."
            self._draft.note(text, "calendar-time", "info")
        for base in named:
            units.ratio(base, unit)
        return table_unit or unit, unit

    def _bases(self, headings: list[str]) -> Iterator[str]:
        for heading in headings:
            unit = self._numbers.unit_of_column(heading)
            for row in self._rows:
                if _is_bare_number(cell := row.cells.get(heading, "")) and unit:
                    yield unit.base
                elif not is_missing(cell):
                    # The cell's own error is reported when it is read.
                    with suppress(ModelError):
                        yield _base_in(cell) or self._numbers.unit(row, heading).base

    def span(self, row: FileRow, heading: str) -> Span | None:
        """The two ages between which the unit failed, or None if the cell is empty.

        They are equal for a single age, and the second is infinite for a suspension.
        """
        cell = row.cells.get(heading, "")
        if is_missing(cell):
            return None
        is_entry = heading == self.headings.get("entry")
        if self._by_dates:
            age = self._since_installed(
                row, self._date(row, heading), "the date", is_entry=is_entry
            )
            return age, age
        first, last = self._ends(row, heading, cell)
        if self._installed:
            with at(f"column {quote(self._installed)}"):
                origin = self._number(row, self._installed, row.cells.get(self._installed, ""))
            first, last = first - origin, last - origin
            if first < 0 and not is_entry:
                raise ModelError(f"it is less than {quote(self._installed)}.")
        return max(first, 0), max(last, 0)

    def _ends(self, row: FileRow, heading: str, cell: object) -> Span:
        if _is_bare_number(cell):
            age = self._bare_age(heading, cell) or self._number(row, heading, cell)
            return age, age
        start, end = terms.ends_of(cell)
        last = float("inf") if end is None else self._number(row, heading, end)
        if start == end:
            return last, last
        # In "100-200 h" the unit holds for both.
        unit = getattr(numerals.parse_numeral(end), "unit", "")
        lacks_unit = unit and numerals.is_number(start)
        return self._number(row, heading, f"{start} {unit}" if lacks_unit else start), last

    def _bare_age(self, heading: str, cell: object) -> float | None:
        """The fast path for long tables: the age, if its value and its unit are beyond doubt."""
        numeral, factor = numerals.parse_numeral(cell), self._factors.get(heading)
        if not (numeral and factor) or numeral.unit:
            return None
        mark = self._numbers.mark if numeral.is_ambiguous else next(iter(numeral.values))
        return float(numeral.values[mark] * factor) if mark and numeral.values[mark] > 0 else None

    @cached_property
    def _factors(self) -> dict[str, Decimal]:
        """What converts the bare numbers of each column that has one unit."""
        factors = {}
        for heading in self.headings.values():
            with suppress(ModelError):
                if unit := self._numbers.unit_of_column(heading):
                    factors[heading] = unit.factor * units.ratio(
                        unit.base or self._unstated, self.unit
                    )
        return factors

    def _number(self, row: FileRow, heading: str, cell: object) -> float:
        if isinstance(cell, str) and cell.endswith(("*", "†")):
            raise ModelError(
                f"what does the mark in {quote(cell)} mean? For a suspension, write + in its place."
            )
        value = self._numbers.value(FileRow(row.place, row.cells | {heading: cell}), heading)
        if value.number < 0:
            raise ModelError(
                f"an age cannot be {quote(cell)}. To mark a suspension, write a + after the age, "
                "or add a column 'State' with F or S."
            )
        return float(value.number * units.ratio(value.base or self._unstated, self.unit))

    def age_at_end_date(self, row: FileRow) -> float:
        """The age of a unit that is still running."""
        if self._latest is None:
            raise ModelError("the unit has no age. Give one, or remove the row.")
        if self._end is None:
            latest = self._latest
            raise question(
                "this unit has not failed. Until which date was it observed? Give that end date, "
                "or a column 'End date'.",
                "end-date",
                "end_date",
                choices=[
                    Choice(
                        f"the last date in the table, {_iso(latest)}", {"end_date": _iso(latest)}
                    )
                ],
            )
        return self._since_installed(row, self._end, "the end date")

    def _since_installed(
        self, row: FileRow, moment: datetime, name: str, *, is_entry: bool = False
    ) -> float:
        """A unit that was installed after the observation began enters it at age 0."""
        if is_missing(row.cells.get(self._installed, "")):
            raise ModelError(f"there is no date under {quote(self._installed)}.")
        with at(f"column {quote(self._installed)}"):
            start = self._date(row, self._installed)
        if moment < start and not is_entry:
            raise ModelError(
                f"{name}, {_iso(moment)}, is before {quote(self._installed)}, {_iso(start)}."
            )
        days = Decimal(max((moment - start).total_seconds(), 0)) / _SECONDS_A_DAY
        return float(days * units.ratio("day", self.unit))

    def _date(self, row: FileRow, heading: str) -> datetime:
        if not (by_order := self._dates[text := name_of(row.cells[heading])]):
            raise ModelError(f"{quote(text)} is not a date like 2024-01-31.")
        return by_order[self._order]

    def _order_of_dates(self, headings: list[str], stated: str | None) -> str:
        """The one order of day and month that fits all the dates."""
        places: dict[str, str] = {}
        for row, heading in product(self._rows, headings):
            if self._dates[text := name_of(row.cells.get(heading, ""))] and text not in places:
                places[text] = f"{row.place}, column {quote(heading)}"
        orders = [stated] if stated else list(dates.ORDERS)
        for text, place in places.items():
            if self._dates[text].keys().isdisjoint(orders):
                why = "as was asked" if stated else "as the dates above it do"
                raise ModelError(
                    f"{place}: {quote(text)} does not have the {dates.ORDERS[orders[0]]}, {why}."
                )
            orders = [order for order in orders if order in self._dates[text]]
        for text, place in places.items():
            by_order = self._dates[text]
            if len({by_order[order] for order in orders}) > 1:
                choices = [
                    Choice(
                        f"{by_order[o]:%d %B %Y}, {dates.ORDERS[o]}".lstrip("0"), {"date_order": o}
                    )
                    for o in orders
                ]
                text = f"{place}: which date is {quote(text)}?"
                raise question(text, "date-order", "date_order", choices=choices)
        return orders[0]


def _base_in(cell: object) -> str:
    """The unit of time that the cell itself names, if any."""
    start, end = terms.ends_of(cell)
    numeral = numerals.parse_numeral(spelled_out(str(start if end is None else end), "time"))
    unit = numeral and units.parse_unit(numeral.unit, "time")
    return unit.base if unit else ""


def _end_date(text: str) -> datetime:
    moments = {*dates.readings(text, compact=True).values()}
    if len(moments) != 1:
        raise ModelError(f"Write the end date like 2024-01-31, not {quote(text)}.")
    return moments.pop()


def _iso(moment: datetime) -> str:
    return f"{moment:%Y-%m-%d %H:%M:%S}".removesuffix(" 00:00:00")
