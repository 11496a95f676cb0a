"""Read the numbers in a table's cells, each with the unit from its cell, its row or its heading."""

from collections.abc import Iterable
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from relcore.errors import ModelError
from relcore.formats.draft import FileDraft, FileRow, question
from relcore.formats.questions import read_as
from relcore.formats.tables.layout import Layout
from relcore.formats.text import notations, numerals
from relcore.formats.text.units import Unit, multiple, parse_unit
from relcore.formats.text.vocabulary import Meaning
from relcore.wording import quote

_WITH_UNITS = ("time", "log time", "rate", "length")


class CellValue(NamedTuple):
    """A `number` in `base`, or per `base`. `per_km` and `period` are as for a `Unit`."""

    role: str
    number: Decimal
    base: str
    heading: str
    cell: object
    per_km: Decimal | None = None
    period: Decimal | None = None


def value_of(
    cell: object, heading: str, role: str, quantity: str, unit: Unit, mark: str
) -> CellValue:
    numeral = numerals.parse_numeral(cell)
    cell_unit = parse_unit(numeral.unit, quantity) if numeral else None
    if numeral and numeral.unit == "%" and quantity == "rate" and unit.base:
        cell_unit = unit if "%" in unit.text else unit._replace(factor=unit.factor / 100)
    is_plain_time = quantity == "time" and unit.factor == 1
    if numeral and is_plain_time and (multiplier := multiple(numeral.unit)):
        cell_unit, unit = Unit(), unit._replace(factor=unit.factor * multiplier)
    if numeral is None or cell_unit is None:
        raise numerals.not_a_number(cell)
    if cell_unit.text:
        keeps_period = unit.period and not cell_unit.period
        unit = unit._replace(factor=cell_unit.factor) if keeps_period else cell_unit
    number = numerals.resolve(numeral, cell, mark)
    if quantity == "log time" and unit.factor != 1:
        raise ModelError(f"'{role}' cannot be in {quote(unit.text)}.")
    number *= unit.factor
    if quantity in ("probability", "share") and not 0 <= number <= 1:
        problem = f"a {quantity} is between 0 and 1, not {quote(cell)}."
        raise ModelError(problem, code="not-a-fraction")
    return CellValue(role, number, unit.base, heading, cell, unit.per_km, unit.period)


class Numbers:
    """Reads the cells of one table that hold numbers."""

    def __init__(self, layout: Layout, draft: FileDraft) -> None:
        self._layout, self._draft = layout, draft
        self._quantities = layout.vocabulary.quantities
        self._main_roles = layout.vocabulary.main_roles
        self._meanings = {h: m for h, m in layout.meanings.items() if m.role in self._quantities}
        self._unit_columns = _unit_columns(layout)
        self._annotated_headings: set[str] = set()

    @cached_property
    def mark(self) -> str:
        """The decimal mark that the user states, or else the one that other numbers show."""
        return (
            self._layout.vocabulary.options.get("decimal")
            or self._mark_shown_by(self._layout.headings(*self._main_roles))
            or self._mark_shown_by(self._meanings)
        )

    def _mark_shown_by(self, headings: Iterable[str]) -> str:
        cells = (row.cells.get(h) for h in headings for row in self._layout.table.rows)
        texts = {cell for cell in cells if isinstance(cell, str)}
        marks = {numeral.mark for text in texts if (numeral := numerals.parse_numeral(text))}
        return "".join(marks) if len(marks - {""}) == 1 else ""

    def value(self, row: FileRow, heading: str) -> CellValue:
        """The number in a cell. An error does not name the place, which the caller adds."""
        meaning = self._meanings[heading]
        cell = self._as_number(row.cells[heading], heading)
        numeral, unit, mark = numerals.parse_numeral(cell), self.unit(row, heading), ""
        if numeral and numeral.is_ambiguous:
            mark = self._mark_for(cell, numeral, heading, unit)
        if meaning.role == "reliability" and unit.text == "%" and _is_fraction(numeral):
            self._draft.note(
                f"Column {quote(heading)} is in percent, so a value such as 0.9 is 0.9%, not 90%.",
                "percent",
            )
        try:
            return value_of(cell, heading, meaning.role, self._quantities[meaning.role], unit, mark)
        except ModelError as error:
            raise self._with_advice(error, heading, meaning) from None

    def _as_number(self, cell: object, heading: str) -> object:
        if not isinstance(cell, str) or numerals.is_number(cell):
            return cell
        if (bare := notations.without_annotation(cell)) != cell:
            text = f"Marks such as that in {quote(cell)} were ignored in {quote(heading)}."
            if heading not in self._annotated_headings:
                self._annotated_headings.add(heading)
                self._draft.note(text, "remark-unused")
        return notations.spelled_out(bare, self._quantities[self._meanings[heading].role])

    def unit_of_column(self, heading: str) -> Unit | None:
        """The unit of the cells that name none, or None if each row has its own."""
        return None if heading in self._unit_columns else self._meanings[heading].unit or Unit()

    def unit(self, row: FileRow, heading: str) -> Unit:
        meaning = self._meanings[heading]
        unit, quantity = meaning.unit or Unit(), self._quantities[meaning.role]
        if heading not in self._unit_columns:
            return unit
        written = row.cells.get(self._unit_columns[heading], "")
        if numerals.is_blank(written):
            return unit
        stated = parse_unit(str(written), quantity) or parse_unit(f"/{written}", quantity)
        if stated is None or (unit.text and not stated.same_as(unit)):
            raise ModelError(f"the row's unit {quote(written)} does not fit this column.")
        return stated

    def _mark_for(self, cell: object, numeral: numerals.Numeral, heading: str, unit: Unit) -> str:
        role = self._meanings[heading].role
        quantity, sign = self._quantities[role], "," if "," in str(cell) else "."
        if quantity in ("probability", "share") and "ppm" not in (unit.text, numeral.unit):
            return sign
        implied_mark = self._layout.table.decimal
        if self.mark or not implied_mark:
            return self.mark
        if sign == ",":
            text = f"The commas in column {quote(heading)} were read as thousands separators."
            self._draft.note(text, "thousands")
        elif quantity == "time" and role in self._main_roles and unit.base in ("", "h"):
            self._check_decimal_point(cell, numeral, heading)
        return implied_mark

    def _check_decimal_point(self, cell: object, numeral: numerals.Numeral, heading: str) -> None:
        """A life of 250.000 hours is more likely to be 250,000 h than 250 h with three decimals."""
        if str(cell).endswith("00"):
            numerals.resolve(numeral, cell, "")
        if not any(note.code == "decimal-mark" for note in self._draft.notes):
            self._draft.note(
                f"In column {quote(heading)}, the point in {quote(cell)} was read as a decimal "
                "point, not as a thousands separator.",
                "decimal-mark",
                column=heading,
                choices=numerals.choices_of_mark(numeral),
            )

    def _with_advice(self, error: ModelError, heading: str, meaning: Meaning) -> ModelError:
        """Offer to read the values as percentages, but only if they all could be."""
        if error.code != "not-a-fraction" or (meaning.unit or Unit()).factor != 1:
            return error
        numbers = [number for number in self._layout.contents[heading].numbers if number]
        if not numbers or min(numbers) < 1 or max(numbers) > 100:
            return error
        return question(
            f"{error.note.text} If these are percentages, give the column the unit %.",
            "percent-unstated",
            "columns",
            column=heading,
            choices=[read_as("percentages", {heading: f"{meaning.role} % {meaning.unit_text}"})],
        )


def _is_fraction(numeral: numerals.Numeral | None) -> bool:
    return numeral is not None and not numeral.unit and 0 < min(numeral.values.values()) <= 1


def _unit_columns(layout: Layout) -> dict[str, str]:
    """For each numeric column, the column of its units: by heading, or else by position."""
    meanings, order = layout.meanings, layout.table.headings
    quantities, main_roles = layout.vocabulary.quantities, layout.vocabulary.main_roles
    measured = [h for h in order if quantities.get(meanings[h].role) in _WITH_UNITS]
    lives = [heading for heading in measured if meanings[heading].role in main_roles]
    units = layout.headings("unit")
    unit_column_of: dict[str, str] = {}
    for unit in (unit for unit in units if meanings[unit].unit_of_role):
        owner_role = meanings[unit].unit_of_role
        owners = [h for h in measured if meanings[h].role == owner_role]
        left = [h for h in owners if order.index(h) == order.index(unit) - 1]
        unit_column_of |= dict.fromkeys(lives if owner_role == "life" else left or owners, unit)
    unassigned = [unit for unit in units if not meanings[unit].unit_of_role]
    is_before = min((*measured, *unassigned), key=order.index, default="") in unassigned
    for heading in (heading for heading in measured if heading not in unit_column_of):
        side = [u for u in unassigned if (order.index(u) < order.index(heading)) == is_before]
        unit = next(iter(side[::-1] if is_before else side), "")
        if not unit and len(unassigned) == 1 and heading in lives and not unit_column_of:
            unit = unassigned[0]
        if not unit:
            continue
        quantity = quantities[meanings[heading].role]
        words = layout.contents[unit].words
        fits = any(parse_unit(w, quantity) or parse_unit(f"/{w}", quantity) for w in words)
        is_next = abs(order.index(unit) - order.index(heading)) == 1
        # If the heading has a unit, the row's unit is checked against it only if no other column
        # needs that unit.
        is_needed_elsewhere = any(
            not meanings[other].unit_text for other in measured if other != heading
        )
        if meanings[heading].unit_text:
            neighbour = layout.contents[order[order.index(unit) - 1]]
            is_available = is_next or not (is_needed_elsewhere or neighbour.is_numeric)
            fits = fits and heading in lives and is_available
        if fits and (is_next or heading in lives or len(unassigned) == 1):
            unit_column_of[heading] = unit
    return unit_column_of
