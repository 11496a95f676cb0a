"""Excel workbooks (xlsx)."""

import io
import re
import warnings
import zipfile
from decimal import Decimal
from typing import Any

from relcore.errors import ModelError, RelcoreError
from relcore.formats.format import Format
from relcore.formats.limits import check_items, check_rows, check_unpacked
from relcore.formats.tables import sheets
from relcore.formats.tables.grid import Grid, Line
from relcore.model.checks import quote

_UNSAVED_FORMULA = re.compile(rb"</f>\s*(?:<v\s*/>|<v></v>|</c>)")


def parse(data: bytes) -> dict[str, Grid]:
    """The sheets that hold anything, hidden ones last."""
    try:
        unsaved = _inspect(data)
        sheets = _sheets(data, formulas=False)
        if unsaved:
            for name, rows in _sheets(data, formulas=True).items():
                for number, cells in rows.items():
                    saved = sheets[name].get(number, [None] * len(cells))
                    sheets[name][number] = [
                        formula if value is None else value
                        for value, formula in zip(saved, cells, strict=True)
                    ]
    except RelcoreError:
        raise
    except Exception:  # openpyxl has no error of its own: damage shows as any of a dozen.
        raise ModelError(
            "This is not an xlsx workbook, or it is damaged or cut short. "
            "Save it again as xlsx or CSV."
        ) from None
    grids = {name: Grid(_lines(rows), f"Sheet {quote(name)}") for name, rows in sheets.items()}
    return {name: grid for name, grid in grids.items() if grid.lines}


def _lines(rows: dict[int, list[Any]]) -> list[Line]:
    lines = (Line(n, ["" if cell is None else cell for cell in rows[n]]) for n in sorted(rows))
    filled = [line for line in lines if line.filled]
    width = max((len(line.cells) for line in filled), default=0)
    check_items(width * len(filled), "cells")
    return [Line(line.number, line.cells + [""] * (width - len(line.cells))) for line in filled]


def _inspect(data: bytes) -> bool:
    """Refuse what is too large or holds entities; tell whether a formula lacks its value."""
    unsaved = False
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_unpacked(sum(member.file_size for member in archive.infolist()))
        for name in archive.namelist():
            if name.endswith(".xml"):
                content = archive.read(name)
                if b"<!ENTITY" in content:
                    raise ModelError("The workbook defines XML entities, which are never expanded.")
                check_rows(content.count(b"</row>"))
                unsaved = unsaved or _UNSAVED_FORMULA.search(content) is not None
    return unsaved


def _sheets(data: bytes, *, formulas: bool) -> dict[str, dict[int, list[Any]]]:
    import openpyxl

    sheets: dict[str, dict[int, list[Any]]] = {}
    seen = 0
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=not formulas)
        for sheet in sorted(book.worksheets, key=lambda sheet: sheet.sheet_state != "visible"):
            # Some programs state a wrong size, which would cut rows off.
            sheet.reset_dimensions()
            rows = sheets[sheet.title] = {}
            for number, cells in enumerate(sheet.iter_rows(), 1):
                seen += len(cells) + 1
                check_items(seen, "cells")
                if cells:
                    rows[number] = [_shown(cell) for cell in cells]
    return sheets


def _shown(cell: Any) -> Any:
    """A cell's value, as text where its format is part of its meaning: 90%, or the name 01."""
    value = cell.value
    if value is None:
        return "" if cell.data_type == "str" else None
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).strip()
    shown = cell.number_format
    if "%" in re.sub(r'"[^"]*"|\\.', "", shown):
        return f"{Decimal(repr(value)) * 100:e}%"
    if isinstance(value, int) and re.fullmatch("00+", shown):
        return str(value).zfill(len(shown))
    return value


FORMAT = Format(
    "xlsx",
    "Excel workbook",
    (".xlsx", ".xlsm"),
    lambda draft, data, options: sheets.add_workbook(draft, parse(data), options),
    b"PK\x03\x04",
)
