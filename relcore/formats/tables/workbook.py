"""Excel workbooks (xlsx)."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from relcore.errors import ModelError, RelcoreError
from relcore.formats.draft import FileDraft, question
from relcore.formats.limits import check_items, check_rows, check_unpacked
from relcore.formats.options import Options
from relcore.formats.tables import worksheet
from relcore.formats.tables.cells import CellGrid
from relcore.formats.tables.worksheet import Worksheet
from relcore.model.checks import suggestion
from relcore.wording import quote, quoted_list

_NOT_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")


@contextmanager
def opened(data: bytes, options: Options, draft: FileDraft) -> Iterator[dict[str, CellGrid]]:
    """The visible sheets by name. Afterwards, the draft gets notes on the sheets that were read."""
    book = {name: sheet for name, sheet in _sheets(data).items() if sheet.rows}
    named = {str(options.get(key)).strip().casefold() for key in ("sheet", "component_sheet")}
    hidden = [n for n in book if book[n].is_hidden and n.strip().casefold() not in named]
    is_main = not draft.tables
    if hidden and len(hidden) == len(book):
        draft.sheets += hidden
        text = (
            f"Every sheet that holds anything is hidden: {quoted_list(hidden)}. Name one to read "
            "it."
        )
        raise question(text, "which-sheet", "sheet")
    if hidden:
        text = f"Hidden sheets were left out: {quoted_list(hidden)}. Name one to read it."
        draft.note(text, "hidden", option="sheet", flags="--sheet, --component-sheet")
    headings = {str(k).rpartition(":")[2].strip().casefold() for k in options.get("columns") or ()}
    grids = {}
    for name, sheet in book.items():
        sheet.show_columns(headings)
        if name not in hidden and (lines := sheet.lines()):
            grids[name] = CellGrid(lines, f"Sheet {quote(name)}", invalid_cells=sheet.invalid_cells)
    if is_main:
        draft.sheets = [*grids, *hidden]
    try:
        if not grids:
            raise ModelError("The workbook is empty.")
        yield grids
    finally:
        # These notes come even after an error, because a hidden row or column may be its cause.
        for name in [draft.sheet, *draft.component_sheets] if is_main and draft.sheet else book:
            _note_formatting(name, book[name], draft)


def named_sheet(wanted: str, grids: Mapping[str, CellGrid]) -> str:
    for name in grids:
        if name.strip().casefold() == wanted.strip().casefold():
            return name
    hint = suggestion(wanted, grids) or f" The choices are {quoted_list(grids) or 'none'}."
    raise ModelError(f"There is no sheet {quote(wanted)} to read.{hint}")


def _note_formatting(name: str, sheet: Worksheet, draft: FileDraft) -> None:
    rows = sorted(sheet.hidden_rows & sheet.rows.keys())
    columns = sheet.hidden_headings()
    partly = sorted(sheet.struck.keys() - sheet.struck_rows)
    for places, code, text in (
        (rows, "hidden", "hidden or filtered rows were left out: {}. Show them to use them."),
        (columns, "hidden", "hidden columns were left out: {}. Show them to use them."),
        (sorted(sheet.struck_rows), "struck", "rows that are struck through were left out: {}."),
        (partly, "struck", "cells that are struck through were still read, in rows: {}."),
        (sheet.merged, "merged-cells", "merged cells were read as a value for each row: {}."),
        (sheet.scaled, "scaled-cells", "numbers were read as shown, in thousands or millions: {}."),
    ):
        if places:
            draft.note(f"In sheet {quote(name)}, {text.format(quoted_list(places))}", code)


def _sheets(data: bytes) -> dict[str, Worksheet]:
    import openpyxl

    try:
        is_calculated = _inspect(data)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True)
            return {
                s.title: worksheet.read(s, is_calculated=is_calculated) for s in book.worksheets
            }
    except RelcoreError:
        raise
    except Exception:  # openpyxl has no error of its own: a damaged file can raise many kinds.
        raise ModelError(
            "This is not an xlsx workbook, or it is damaged or cut short. "
            "Save it again as xlsx or CSV."
        ) from None


def _inspect(data: bytes) -> bool:
    """Refuse a workbook that is too large or has entities. Return whether it was calculated."""
    is_calculated, cells = True, 0
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_unpacked(sum(member.file_size for member in archive.infolist()))
        for name in archive.namelist():
            if name.endswith(".xml"):
                content = archive.read(name)
                if b"<!ENTITY" in content:
                    raise ModelError("The workbook defines XML entities, which are never expanded.")
                check_rows(content.count(b"</row>"))
                cells += content.count(b"<c ") + content.count(b"<c>") + content.count(b"<c/>")
                check_items(cells, "cells")
                if name.endswith("workbook.xml") and _NOT_CALCULATED.search(content):
                    is_calculated = False
    return is_calculated
