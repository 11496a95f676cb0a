"""Data tables, and their CSV and xlsx files, in which text never becomes a formula."""

import csv
import io
import math
import numbers
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import relcore
from relcore import Estimate

Columns = Mapping[str, Iterable[Any]]
"""A table to read: the values of each column, by its heading."""
Table = dict[str, list[object]]
"""A table under construction."""
CellValue = str | float | bool | None

XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_NOT_IN_SHEET_NAME = re.compile(r"[\\/*?:\[\]]")
_LONGEST_SHEET_NAME = 31


def estimate_columns(heading: str, column: Sequence[Estimate | None]) -> Table:
    """A column of values, and two columns of bounds unless all the values are exact.

    The result has no columns if all the values are missing.
    """
    if column and not any(column):
        return {}
    estimates = [e or Estimate.exactly(math.nan) for e in column]
    table: Table = {heading: [e.value for e in estimates]}
    if any(e.low < e.high for e in estimates):
        table[f"{heading} low"] = [e.low for e in estimates]
        table[f"{heading} high"] = [e.high for e in estimates]
    return table


def to_csv(columns: Columns) -> bytes:
    """All digits of each number, in UTF-8 with the byte order mark that Excel needs."""
    text = io.StringIO()
    csv.writer(text).writerows([_escape_formula(cell) for cell in row] for row in _rows(columns))
    return text.getvalue().encode("utf-8-sig")


def to_xlsx(sheets: Mapping[str, Columns]) -> bytes:
    """A workbook with a sheet for each table."""
    from openpyxl import Workbook
    from openpyxl.styles import Font

    book = Workbook()
    book.remove(book.active)
    for title, columns in sheets.items():
        sheet = book.create_sheet(_NOT_IN_SHEET_NAME.sub(" ", title)[:_LONGEST_SHEET_NAME])
        for row_number, row in enumerate(_rows(columns), 1):
            for column_number, value in enumerate(row, 1):
                cell = sheet.cell(row_number, column_number)
                cell.value = _NOT_IN_XML.sub("\ufffd", value) if isinstance(value, str) else value
                if isinstance(value, str):
                    cell.data_type = "s"
        for heading in sheet[1]:
            heading.font = Font(bold=True)
            width = max(14, len(str(heading.value)) + 3)
            sheet.column_dimensions[heading.column_letter].width = width
        sheet.freeze_panes = "A2"
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _rows(columns: Columns) -> Iterator[list[CellValue]]:
    yield [str(heading) for heading in columns]
    for row in zip(*columns.values(), strict=True):
        yield [_cell(value) for value in row]


def _cell(value: object) -> CellValue:
    if type(value) is float and math.isfinite(value):
        return value
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, numbers.Integral):
        return int(value)
    if not isinstance(value, numbers.Real):
        return str(value)
    if math.isinf(value):
        return "∞" if float(value) > 0 else "−∞"
    return None if math.isnan(value) else float(value)


def _escape_formula(cell: CellValue) -> CellValue:
    return relcore.escape_cell(cell) if isinstance(cell, str) else cell
