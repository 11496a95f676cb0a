"""Read the ages of units from numbers or from dates, and convert them to one unit of time."""

from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from functools import cached_property

from relcore.errors import ModelError
from relcore.formats.draft import FileDraft, FileRow, question
from relcore.formats.importer.columns.layout import Layout
from relcore.formats.importer.records.quantities import Numbers
from relcore.formats.life_data import terms
from relcore.formats.life_data.roles import AGES, DATE_ROLES, holds_dates
from relcore.formats.questions import Choice, read_as
from relcore.formats.text import dates, numerals, units
from relcore.formats.text.notations import spelled_out
from relcore.formats.text.spelling import name_of
from relcore.formats.text.vocabulary import Meaning
from relcore.model.checks import at
from relcore.wording import quote

_SECONDS_A_DAY = 86_400


def is_missing(cell: object) -> bool:
    """Whether a cell has no time. It may say "running", and Minitab writes a star."""
    return numerals.is_blank(cell) or cell == "*" or terms.state_of(cell) == "suspended"


class Ages:
    """Reads the columns of one table that hold ages or dates."""

    def __init__(
        self,
        layout: Layout,
        draft: FileDraft,
        *,
        decimal: str | None,
        time_unit: str | None,
        date_order: str | None,
        end_date: str | None,
    ) -> None:
        self._layout, self._draft, self._rows = layout, draft, layout.table.rows
        self.decimal = decimal or layout.table.decimal
        self._stated_order, self._end_date = date_order, end_date
        self._installed = next(iter(layout.headings("installed")), "")
        timed = layout.headings(*AGES, *(DATE_ROLES if self._installed else ()))
        self._by_dates = bool(self._installed) and holds_dates(
            self._installed, layout.contents[self._installed]
        )
        self._dated, numbered = (timed, []) if self._by_dates else ([], timed)
        self._ask_about_numeric_dates()
        # `Numbers` reads each of these columns as a plain time.
        meanings = {h: layout.meanings[h]._replace(role="time") for h in numbered}
        meanings |= {heading: layout.meanings[heading] for heading in layout.headings("unit")}
        as_times = Layout(layout.table, layout.contents, dict.fromkeys(layout.meanings, Meaning()))
        as_times.meanings |= meanings
        self._numbers = Numbers(as_times, decimal, draft)
        self._unstated, self.unit = self._choose_unit(numbered, time_unit)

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
            for row in self._rows:
                if not is_missing(cell := row.cells.get(heading, "")):
                    start, end = terms.ends_of(cell)
                    numeral = numerals.parse_numeral(
                        spelled_out(str(start if end is None else end), "time")
                    )
                    cell_unit = numeral and units.parse_unit(numeral.unit, "time")
                    with at(row.place):
                        yield (cell_unit and cell_unit.base) or self._numbers.unit(
                            row, heading
                        ).base

    def span(self, row: FileRow, heading: str) -> tuple[float, float] | None:
        """The two ages between which the unit failed, or None if the cell is empty.

        They are equal for a single age, and the second is infinite for a suspension.
        """
        cell = row.cells.get(heading, "")
        if is_missing(cell):
            return None
        if self._by_dates:
            age = self._since_installed(row, self._date(row, heading), quote(heading))
            return age, age
        with at(f"column {quote(heading)}"):
            start, end = terms.ends_of(cell)
            last = float("inf") if end is None else self._number(row, heading, end)
            # In "100-200 h" the unit holds for both.
            unit = getattr(numerals.parse_numeral(end), "unit", "")
            is_bare = unit and numerals.is_number(start)
            first = (
                last
                if start == end
                else self._number(row, heading, f"{start} {unit}" if is_bare else start)
            )
        if self._installed:
            origin = self._origin(row)
            first, last = first - origin, last - origin
            if first < 0:
                raise ModelError(f"{quote(heading)} is less than {quote(self._installed)}.")
        return first, last

    def _origin(self, row: FileRow) -> float:
        with at(f"column {quote(self._installed)}"):
            return self._number(row, self._installed, row.cells.get(self._installed, ""))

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
        if not self._by_dates:
            raise ModelError("the unit has no age. Give one, or remove the row.")
        if self._end_date is None:
            latest = max(by_order[self._order] for _, by_order in self._parsed_dates.values())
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

    @cached_property
    def _end(self) -> datetime:
        by_order = dates.readings(str(self._end_date), compact=True)
        if len({*by_order.values()}) != 1:
            raise ModelError(f"write the end date like 2024-01-31, not {quote(self._end_date)}.")
        end = next(iter(by_order.values()))
        for place, readings in self._parsed_dates.values():
            if readings[self._order].date() > end.date():
                text = f"{place} has a date after the end date, {_iso(end)}."
                self._draft.note(text, "after-end-date", option="end_date")
                break
        return end

    def _since_installed(self, row: FileRow, moment: datetime, name: str) -> float:
        if is_missing(row.cells.get(self._installed, "")):
            raise ModelError(f"there is no date under {quote(self._installed)}.")
        start = self._date(row, self._installed)
        if moment < start:
            raise ModelError(
                f"{name}, {_iso(moment)}, is before {quote(self._installed)}, {_iso(start)}."
            )
        days = Decimal((moment - start).total_seconds()) / _SECONDS_A_DAY
        return float(days * units.ratio("day", self.unit))

    def _date(self, row: FileRow, heading: str) -> datetime:
        return self._parsed_dates[name_of(row.cells[heading])][1][self._order]

    def check_dates(self) -> None:
        """Raise any error in the dates now.

        It names its own row, so no other row may be added to it.
        """
        if self._by_dates:
            _ = self._order

    @cached_property
    def _parsed_dates(self) -> dict[str, tuple[str, dict[str, datetime]]]:
        """Each distinct date, with the place where it first occurs and its value in each order."""
        parsed = {}
        for row in self._rows:
            for heading in self._dated:
                text = name_of(row.cells.get(heading, ""))
                if text not in parsed and not is_missing(text):
                    place = f"{row.place}, column {quote(heading)}"
                    parsed[text] = place, dates.readings(text, compact=True)
                    if not parsed[text][1]:
                        raise ModelError(f"{place}: {quote(text)} is not a date like 2024-01-31.")
        return parsed

    @cached_property
    def _order(self) -> str:
        """The one order of day and month that fits all the dates."""
        orders = [self._stated_order] if self._stated_order else list(dates.ORDERS)
        for text, (place, by_order) in self._parsed_dates.items():
            if by_order.keys().isdisjoint(orders):
                why = "as was asked" if self._stated_order else "as the dates above it do"
                raise ModelError(
                    f"{place}: {quote(text)} does not have the {dates.ORDERS[orders[0]]}, {why}."
                )
            orders = [order for order in orders if order in by_order]
        for text, (place, by_order) in self._parsed_dates.items():
            if len({by_order[order] for order in orders}) > 1:
                raise question(
                    f"{place}: which date is {quote(text)}?",
                    "date-order",
                    "date_order",
                    choices=[
                        Choice(
                            f"{by_order[o]:%d %B %Y}, {dates.ORDERS[o]}".lstrip("0"),
                            {"date_order": o},
                        )
                        for o in orders
                    ],
                )
        return orders[0]


def _iso(moment: datetime) -> str:
    return f"{moment:%Y-%m-%d %H:%M:%S}".removesuffix(" 00:00:00")
