"""Find the table of field data in a text or a workbook. It may be a bare list of times."""

import re
from collections.abc import Mapping

from relcore.errors import ModelError
from relcore.formats import registry
from relcore.formats.draft import FileDraft, FileRow, FileTable, question
from relcore.formats.importer.columns.user_roles import user_key_for
from relcore.formats.life_data import terms
from relcore.formats.limits import check_columns
from relcore.formats.options import Options
from relcore.formats.questions import Choice
from relcore.formats.tables import delimited, sheets, workbook
from relcore.formats.tables.cells import HEADER_WITHIN, CellGrid, GridLine
from relcore.formats.tables.extraction import row_of
from relcore.formats.tables.header import headings_of
from relcore.formats.tables.non_data_rows import note_skipped, split_comments
from relcore.formats.tables.title_units import MULTIPLE
from relcore.formats.text import decoding
from relcore.formats.text.lexicon import TOTALS
from relcore.formats.text.numerals import is_blank, is_number
from relcore.formats.text.spelling import normalised_key, word_set
from relcore.formats.text.units import parse_unit
from relcore.wording import quote, quoted_list

KIND = "life data"
# Each entry has a pattern, the decimal mark with which such a cell is one number, and the other
# interpretation as words for the question and for its answer.
_AMBIGUOUS_COMMAS = (
    (re.compile(r"\d{3}(?:,\d{3}){2,}"), ".", "several", "several"),
    (re.compile(r"\d+,\d{1,2}"), ",", "two columns", "two"),
)
_WIDEST_WITHOUT_HEADINGS = 3
_SAMPLED = 200
_IN_THOUSANDS = '--column "HEADING=time 1000 h"'
_STATISTICS = TOTALS | word_set(
    "mean avg median min max minimum maximum mttf mtbf sd std stdev stddev standarddeviation count "
    "mittelwert moyenne media promedio среднее 평균 平均"
)


def read_table(draft: FileDraft, data: bytes, name: str, options: Options) -> FileTable:
    user_roles = options.get("columns") or {}
    if registry.binary_format(data, name) == "xlsx":
        book: dict[str, CellGrid] = {}
        workbook.read(draft, data, options, lambda _, grids, __: book.update(grids))
        grid = _sheet(book, options.get("sheet"), draft)
    elif options.get("sheet"):
        raise ModelError("A sheet was named, but the file is not a workbook.")
    else:
        decoded = decoding.decode(data, options.get("encoding"))
        decoded.add_note(draft)
        text, draft.encoding = decoded.text, decoded.encoding
        if re.match(r'\s*(?:\{\s*"|<\?xml)', text):
            raise ModelError("This is JSON or XML. Field data are a table of times: CSV or xlsx.")
        grid = _one_column(text, options.get("decimal")) or delimited.parse(text)
    draft.tables.append(_table(grid, user_roles, draft))
    return draft.tables[-1]


def _sheet(book: Mapping[str, CellGrid], wanted: str | None, draft: FileDraft) -> CellGrid:
    draft.sheets = list(book)
    if wanted:
        draft.sheet = sheets.named_sheet(wanted, book)
        return book[draft.sheet]
    if not book:
        raise ModelError("The workbook is empty.")

    def score(name: str) -> tuple[bool, int]:
        lines = book[name].lines[:HEADER_WITHIN]
        return any(map(_has_values, lines)), min(max(map(_known_headings, lines)), 2)

    draft.sheet = max(book, key=score)
    if others := [name for name in book if name != draft.sheet]:
        text = f"Sheet {quote(draft.sheet)} was read. Sheets not used: {quoted_list(others)}."
        draft.note(text, "sheets-unused", option="sheet")
    return book[draft.sheet]


def _one_column(text: str, decimal: str | None) -> CellGrid | None:
    """The text as a single column of times, if it is one.

    Commas and spaces are then not separators.
    """
    try:
        grid = delimited.parse(text, "\t")
    except ModelError:
        return None
    lines = grid.lines[:_SAMPLED]
    first = next((index for index, line in enumerate(lines) if terms.is_time(line.cells[0])), None)
    if first is None or any(len(line.cells) > 1 for line in lines):
        return None
    cells = [line.cells[0] for line in lines[first:]]
    heading = lines[first - 1].cells[0] if first else ""
    if re.search(r"[,;|]", re.sub(r"\([^()]*\)", "", heading)):
        return None
    if sum(map(terms.is_time, cells)) < 0.8 * len(cells) or any(map(_has_state, cells)):
        return None
    if any(re.search(r"\d \d", cell) for cell in cells) and not (heading and len(cells) > 1):
        return None
    if not heading and len(cells) == 1 and cells[0].count(",") > 1:
        return None
    for pattern, mark, otherwise, answer in () if heading else _AMBIGUOUS_COMMAS:
        if decimal != mark and all(pattern.fullmatch(cell) for cell in cells):
            if decimal:
                return None
            raise question(
                f"Is {quote(cells[0])} one number, or {otherwise}?",
                "decimal-mark",
                "decimal",
                choices=[
                    Choice("one number", {"decimal": mark}),
                    Choice(answer, {"decimal": "," if mark == "." else "."}),
                ],
            )
    return grid if any("," in cell for cell in cells) else grid._replace(decimal=".", spaced=True)


def _has_state(cell: str) -> bool:
    """Whether a time is followed by a state. In "120 S", the S means suspended, not seconds."""
    return bool(re.search(r"\d\W*[FSC]$|\d\W*f$", cell))


def _has_values(line: GridLine) -> bool:
    return any(terms.is_time(cell) or terms.is_date(cell) for cell in line.filled[:_SAMPLED])


def _known_headings(line: GridLine) -> int:
    texts = (cell for cell in line.filled[:_SAMPLED] if isinstance(cell, str))
    return 0 if _has_values(line) else sum(bool(terms.topics(text)) for text in texts)


def _is_statistic(line: GridLine) -> bool:
    """A sheet may end with the mean, the median and the like of its ages."""
    first, *others = line.filled
    return normalised_key(str(first)) in _STATISTICS and all(map(is_number, others))


def _is_units(line: GridLine) -> bool:
    return all(is_blank(cell) or parse_unit(str(cell), "time") for cell in line.cells)


def _header(grid: CellGrid, user_roles: Mapping[str, str]) -> tuple[list[object], int, int]:
    """The headings and their range of lines. The line with the most known headings wins."""
    lines = grid.lines[:HEADER_WITHIN]

    def score(index: int) -> tuple[int, int, int]:
        named = sum(bool(user_key_for(KIND, str(cell), user_roles)) for cell in lines[index].filled)
        return named, _known_headings(lines[index]), index

    # A title is narrower than the data, and may hold a date or a number of its own.
    widths = sorted(len(line.filled) for line in lines[len(lines) // 2 :] if _has_values(line))
    if not widths:
        raise ModelError(
            f"{grid.where or 'The table'} holds no times or dates. Give a row for each unit, "
            "under headings such as 'Hours' and 'State'."
        )
    usual = widths[len(widths) // 2]

    def could_be_header(line: GridLine) -> bool:
        # The heading of a column of row numbers is often left empty.
        is_wide = len(line.filled) + (line.cells[0] == "") >= usual
        return not _has_values(line) and (is_wide or _known_headings(line) > 1)

    above = [index for index, line in enumerate(lines[:-1]) if could_be_header(line)]
    first_full = next(
        index for index, line in enumerate(lines) if _has_values(line) and len(line.filled) >= usual
    )
    above = [index for index in above if index < first_full] or [
        index for index in above if score(index)[1] > 1
    ]
    if not above:
        start = next(index for index, line in enumerate(lines) if _has_values(line))
        return [], start, start
    index = max([index for index in above if not _is_units(lines[index])] or above, key=score)
    header, below = list(lines[index].cells), lines[index + 1]
    if _has_values(below) or not _is_units(below):
        return header, index, index + 1
    for column, unit in enumerate(below.cells[: len(header)]):
        header[column] = (
            header[column] if is_blank(unit) else f"{header[column]} ({unit.strip('()[]')})"
        )
    return header, index, index + 2


def _table(grid: CellGrid, user_roles: Mapping[str, str], draft: FileDraft) -> FileTable:
    header, start, stop = _header(grid, user_roles)
    repeated = [line.cells for line in grid.lines[start:stop]]
    body = [line for line in grid.lines[stop:] if line.cells not in repeated]
    width = len(header) or max(len(line.cells) for line in body)
    body, comments = split_comments(body, width)
    while header and len(body) > 1 and _is_statistic(body[-1]):
        comments.insert(0, body.pop())
    note_skipped(grid.lines[:start], draft)
    note_skipped(comments, draft, among_data=True)
    for line in (*grid.lines[:start], *comments):
        if MULTIPLE.search(line.text):
            text = f"{quote(line.text)} seems to give a unit, which was not applied."
            draft.note(text, "unit-not-applied", option="columns", flags=_IN_THOUSANDS)
    is_list = not header and (len(body) == 1 or width > _WIDEST_WITHOUT_HEADINGS)
    if is_list and all(terms.is_time(cell) for line in body for cell in line.filled):
        if body[1:]:
            draft.note("There are no headings, so every number was read as a time.", "bare-list")
        rows = [
            FileRow(grid.place(line), {"column 1": cell}) for line in body for cell in line.filled
        ]
        return FileTable(KIND, ["column 1"], rows, decimal=grid.decimal)
    check_columns(width)
    headings = headings_of(header, width)
    rows = [row_of(grid, line, headings) for line in body]
    used = {heading for row in rows for heading in row.cells}
    kept = [h for index, h in enumerate(headings) if h in used or (header and header[index] != "")]
    return FileTable(KIND, kept, rows, decimal=grid.decimal)
