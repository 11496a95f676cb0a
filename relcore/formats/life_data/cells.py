"""Find the cells of field data in a text or a workbook. They may be a bare list of times."""

import re
from collections.abc import Mapping
from itertools import takewhile

from relcore.errors import ModelError
from relcore.formats import registry
from relcore.formats.draft import FileDraft, question
from relcore.formats.life_data import terms
from relcore.formats.questions import Choice
from relcore.formats.tables import delimited, workbook
from relcore.formats.tables.cells import HEADER_WITHIN, CellGrid, GridLine
from relcore.formats.tables.header import has_values
from relcore.formats.tables.layout import Vocabulary
from relcore.formats.text import decoding
from relcore.wording import quote, quoted_list

# Each entry has a pattern, the decimal mark with which such a cell is one number, and the other
# interpretation as words for the question and for its answer.
_AMBIGUOUS_COMMAS = (
    (re.compile(r"\d{3}(?:,\d{3}){2,}"), ".", "several", "several"),
    (re.compile(r"\d+,\d{1,2}"), ",", "two columns", "two"),
)
_WIDEST_WITHOUT_HEADINGS = 3
_SAMPLED = 200


def cells_of(data: bytes, name: str, vocabulary: Vocabulary, draft: FileDraft) -> CellGrid:
    options = vocabulary.options
    if registry.binary_format(data, name) == "xlsx":
        with workbook.opened(data, options, draft) as book:
            grid = _sheet(book, vocabulary, draft)
    elif options.get("sheet"):
        raise ModelError("A sheet was named, but the file is not a workbook.")
    else:
        decoded = decoding.decode(data, options.get("encoding"))
        decoded.add_note(draft)
        text, draft.encoding = decoded.text, decoded.encoding
        if re.match(r'\s*(?:\{\s*"|<\?xml)', text):
            raise ModelError("This is JSON or XML. Field data are a table of times: CSV or xlsx.")
        grid = _one_column(text, vocabulary) or delimited.parse(text, vocabulary)
    if not any(has_values(line, vocabulary) for line in grid.lines[:HEADER_WITHIN]):
        raise ModelError(
            f"{grid.where or 'The table'} holds no times or dates. Give a row for each unit, "
            "under headings such as 'Hours' and 'State'."
        )
    return _as_one_column(grid, draft)


def _sheet(book: Mapping[str, CellGrid], vocabulary: Vocabulary, draft: FileDraft) -> CellGrid:
    def score(name: str) -> tuple[bool, int]:
        lines = book[name].lines[:HEADER_WITHIN]
        wordy = [line for line in lines if not has_values(line, vocabulary)]
        known = max((len(vocabulary.roles_in(line.cells)) for line in wordy), default=0)
        return len(wordy) < len(lines), min(known, 2)

    wanted = vocabulary.options.get("sheet")
    draft.sheet = workbook.named_sheet(wanted, book) if wanted else max(book, key=score)
    if not wanted and (others := [name for name in book if name != draft.sheet]):
        text = f"Sheet {quote(draft.sheet)} was read. Sheets not used: {quoted_list(others)}."
        draft.note(text, "sheets-unused", option="sheet")
    return book[draft.sheet]


def _one_column(text: str, vocabulary: Vocabulary) -> CellGrid | None:
    """The text as a single column of times, if it is one.

    Commas and spaces are then not separators.
    """
    decimal = vocabulary.options.get("decimal")
    try:
        grid = delimited.parse(text, vocabulary, "\t")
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


def _as_one_column(grid: CellGrid, draft: FileDraft) -> CellGrid:
    """Times in one row, or in many columns with no headings, are only a list."""
    lines = [line for line in grid.lines if not str(line.cells[0]).startswith("#")]
    titles = list(
        takewhile(lambda line: len(line.filled) == 1 and not terms.is_time(line.filled[0]), lines)
    )
    lines = lines[len(titles) :]
    is_wide = len(lines) == 1 or any(len(line.cells) > _WIDEST_WITHOUT_HEADINGS for line in lines)
    if not is_wide or not all(terms.is_time(cell) for line in lines for cell in line.filled):
        return grid
    if lines[1:]:
        draft.note("There are no headings, so every number was read as a time.", "bare-list")
    times = [GridLine(line.number, [cell]) for line in lines for cell in line.filled]
    return grid._replace(lines=[*titles, *times])
