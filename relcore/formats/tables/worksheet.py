"""Read one sheet of a workbook as it appears on the screen."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Container
from dataclasses import dataclass, field
from typing import Any
from xml.etree.ElementTree import Element

from relcore.formats.limits import check_items
from relcore.formats.tables import number_formats
from relcore.formats.tables.cells import GridLine
from relcore.formats.tables.header import is_unit

_ERRORS = ("#N/A", "#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!")
_TRUE = ("1", "true")
_LAST_COLUMN = 16_384


@dataclass
class Worksheet:
    """The content of a sheet. `rows` has the non-empty cells, by row and column number.

    `invalid_cells` has the reason for each error value or uncalculated formula, by its text.
    `merged` and `scaled` name the cells whose formatting changed the stored value. `struck` has the
    columns that are struck through in each row.
    """

    is_hidden: bool
    rows: dict[int, dict[int, Any]] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    invalid_cells: dict[str, str] = field(default_factory=dict)
    merged: list[str] = field(default_factory=list)
    scaled: list[str] = field(default_factory=list)
    struck: dict[int, set[int]] = field(default_factory=dict)

    @property
    def struck_rows(self) -> set[int]:
        """The rows in which most cells are struck through. A comment on the reason often is not."""
        return {
            n for n, columns in self.struck.items() if 2 * len(columns) > len(self.rows.get(n, ()))
        }

    def lines(self) -> list[GridLine]:
        width = max((max(cells) for cells in self.rows.values()), default=0)
        check_items(width * len(self.rows), "cells")
        columns = [n for n in range(1, width + 1) if n not in self.hidden_columns]
        lines = (
            GridLine(number, [self.rows[number].get(column, "") for column in columns])
            for number in sorted(self.rows.keys() - self.hidden_rows - self.struck_rows)
        )
        return [line for line in lines if line.filled]

    def show_columns(self, headings: Container[str]) -> None:
        for cells in self.rows.values() if self.hidden_columns else ():
            self.hidden_columns -= {n for n, v in cells.items() if str(v).casefold() in headings}

    def hidden_headings(self) -> list[str]:
        """The first text in each hidden column that holds anything."""
        first_texts: dict[int, str] = {}
        for cells in self.rows.values():
            for column in cells.keys() & self.hidden_columns:
                first_texts.setdefault(column, str(cells[column]))
        return list(first_texts.values())


def read(source: Any, *, is_calculated: bool) -> Worksheet:
    """Read `source`, which is a read-only sheet of openpyxl.

    This uses openpyxl's parser directly. The rows of a read-only sheet do not show merged or hidden
    cells, nor formulas together with their values. A normal sheet creates an object for every cell
    in a merged range, however large that is.
    """
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.worksheet._reader import WorkSheetParser

    sheet = Worksheet(source.sheet_state != "visible")
    struck_fonts = {number for number, font in enumerate(source.parent._fonts) if font.strike}

    class CellParser(WorkSheetParser):  # type: ignore[misc]
        def parse_cell(self, element: Element) -> tuple[int, Any]:
            cell = ReadOnlyCell(source, **super().parse_cell(element))
            if cell.value is not None and cell.style_array.fontId in struck_fonts:
                sheet.struck.setdefault(cell.row, set()).add(cell.column)
            formula = element.find("{*}f")
            if formula is not None and _lacks_value(cell, is_calculated=is_calculated):
                text = f"={formula.text or '…'}"
                sheet.invalid_cells[text] = (
                    "is a formula that was never calculated. Open the workbook in a spreadsheet "
                    "program, recalculate it and save it."
                )
                return cell.column, text
            return cell.column, _shown(cell, sheet)

    with source._get_source() as xml:
        parser = CellParser(xml, source._shared_strings, data_only=True)
        for number, cells in parser.parse():
            if filled := {column: value for column, value in cells if value != ""}:
                sheet.rows[number] = filled
    sheet.hidden_rows = {
        int(n) for n, row in parser.row_dimensions.items() if _is_hidden(row, "ht")
    }
    hidden = (span for span in parser.column_dimensions.values() if _is_hidden(span, "width"))
    end = 0
    for first, last in sorted((int(span["min"]), int(span["max"])) for span in hidden):
        sheet.hidden_columns.update(range(max(first, end), min(last, _LAST_COLUMN) + 1))
        end = max(end, last)
    _fill_merged_cells(sheet, parser.merged_cells.mergeCell if parser.merged_cells else [])
    return sheet


def _is_hidden(dimension: dict[str, str], size: str) -> bool:
    return dimension.get("hidden") in _TRUE or float(dimension.get(size, 1)) == 0


def _lacks_value(cell: Any, *, is_calculated: bool) -> bool:
    """Programs that write formulas but cannot calculate them store 0, or nothing."""
    if cell.value is None:
        return cell.data_type != "str" or not is_calculated
    return not is_calculated and cell.value in (0, "0")


def _shown(cell: Any, sheet: Worksheet) -> Any:
    from openpyxl.utils.datetime import from_excel

    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e" or value in _ERRORS:
        sheet.invalid_cells[value] = "is an error, not a value. Correct the cell, or empty it."
    if isinstance(value, bool) or not isinstance(value, int | float) or not math.isfinite(value):
        return str(value).strip()
    section = number_formats.section_for(value, cell.number_format)
    if section.kind == "date":
        try:
            return str(from_excel(value, cell.parent.parent.epoch))
        except (OverflowError, ValueError):
            return "########"
    if section.thousands:
        sheet.scaled.append(cell.coordinate)
    return number_formats.shown(value, section)


def _fill_merged_cells(sheet: Worksheet, ranges: list[Any]) -> None:
    """Copy a merged cell's value to each row and column that it covers.

    Rows and columns that are otherwise empty are left empty. A merged title stays a single cell.
    """
    rows, covered = sheet.rows, 0
    numbers = sorted(rows)
    columns = sorted({column for cells in rows.values() for column in cells})
    spans = []
    for span in ranges:
        down = numbers[bisect_left(numbers, span.min_row) : bisect_right(numbers, span.max_row)]
        across = columns[bisect_left(columns, span.min_col) : bisect_right(columns, span.max_col)]
        covered += (len(down) + 1) * (len(across) + 1)
        check_items(covered, "merged cells")
        value = rows.get(span.min_row, {}).get(span.min_col)
        # Some programs keep the values that a merged cell covers.
        for number in down:
            for column in across:
                if (number, column) != (span.min_row, span.min_col):
                    rows[number].pop(column, None)
        if value is not None:
            spans.append((span.coord, value, down, across))
    sheet.rows = rows = {number: cells for number, cells in rows.items() if cells}
    used = {column for cells in rows.values() for column in cells}
    alone = {number for number, cells in rows.items() if len(cells) == 1}
    for name, value, down, across in spans:
        down = [number for number in down if number in rows]
        if len(down) > 1:
            sheet.merged.append(name)
        elif alone.issuperset(down) and not is_unit(str(value)):
            continue
        for number in down:
            rows[number].update(dict.fromkeys(used.intersection(across), value))
