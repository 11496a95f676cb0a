"""Extract the table from a grid of cells: its headings and rows, without titles and totals."""

from collections.abc import Sequence
from itertools import pairwise, zip_longest

from relcore.errors import ModelError
from relcore.formats.draft import FileDraft, FileRow, FileTable
from relcore.formats.limits import check_columns
from relcore.formats.tables import split_numbers
from relcore.formats.tables.cells import DITTOS, CellGrid, GridLine
from relcore.formats.tables.header import find_header, headings_of
from relcore.formats.tables.layout import Vocabulary
from relcore.formats.tables.non_data_rows import Outline, note_skipped, split_comments
from relcore.formats.text.decoding import control_character_in
from relcore.formats.text.numerals import parse_numeral
from relcore.formats.text.units import Unit, parse_unit
from relcore.wording import quote, quoted_list


def table_of(
    grid: CellGrid, vocabulary: Vocabulary, draft: FileDraft, totals: Sequence[int] = ()
) -> FileTable:
    """The table in a grid. `totals` are the numbers of the rows that the user says are totals."""
    header, start, stop = find_header(grid, vocabulary)
    repeated = [line.cells for line in grid.lines[start:stop]]
    body = [line for line in grid.lines[stop:] if line.cells not in repeated]
    width = len(header) or max(len(line.cells) for line in body)
    check_columns(width)
    headings = headings_of(header, width)
    _check_headings(grid, headings)
    roles = vocabulary.roles_of(headings)
    body, comments = split_comments(body, width, vocabulary.summary_labels)
    named_totals = [line for line in grid.lines[stop:] if line.number in totals]
    for number in {*totals} - {0, *(line.number for line in named_totals)}:
        raise ModelError(f"The table has no row {number} to take as a total.")
    body = [line for line in body if line.number not in totals]
    has_outline = header and vocabulary.has_sections
    body, outline, possible_totals = (
        Outline(body, roles, vocabulary.kind).split() if has_outline else (body, [], [])
    )
    _refuse_change_of_unit(grid, outline, headings, vocabulary)
    note_skipped(named_totals, draft)
    note_skipped([*grid.lines[:start], *comments], draft)
    note_skipped(outline, draft, among_data=True)
    rows = [_row_of(grid, line, headings) for line in body]
    _fill_dittos(rows, draft)
    if grid.has_commas:
        described = [
            split_numbers.ColumnHeading(heading, role, is_blank=cell == "")
            for heading, role, cell in zip_longest(headings, roles, header)
        ]
        split_numbers.check({grid.place(line): line.cells for line in body}, described, draft)
    if hash_rows := [r.place for r in rows if str(r.cells.get(headings[0], "")).startswith("#")]:
        draft.note(
            f"Rows that start with # were read as data, not as comments: {quoted_list(hash_rows)}.",
            "hash-rows",
        )
    used = {heading for row in rows for heading in row.cells}
    table = FileTable(
        vocabulary.kind,
        [h for i, h in enumerate(headings) if h in used or (header and header[i] != "")],
        rows,
        decimal=grid.decimal,
        has_header=bool(header),
        titles=[line.text for line in (*grid.lines[:start], *comments, *outline)],
        totals=[_cells_of(grid, line, headings) for line in (*named_totals, *comments, *outline)],
        possible_totals=[_row_of(grid, line, headings) for line in possible_totals if not totals],
        invalid_cells=grid.invalid_cells,
        has_invalid_cells=bool(grid.invalid_cells) or grid.has_control_characters,
    )
    table.roles = {} if header else vocabulary.roles_by_position(table)
    return table


def _check_headings(grid: CellGrid, headings: list[str]) -> None:
    for number, heading in enumerate(headings, 1):
        if heading in grid.invalid_cells:
            raise ModelError(f"The heading {quote(heading)} {grid.invalid_cells[heading]}")
        if character := control_character_in(heading):
            raise ModelError(
                f"The heading of column {number} holds the control character {character}."
            )


def _refuse_change_of_unit(
    grid: CellGrid, skipped: Sequence[GridLine], headings: list[str], vocabulary: Vocabulary
) -> None:
    """Refuse a row that gives a column another unit for the rows below it."""
    for line in skipped:
        for cell, heading in zip(line.cells, headings, strict=False):
            meaning = vocabulary.user_meaning(heading) or vocabulary.meaning_of(heading)
            if meaning.role not in vocabulary.main_roles or parse_numeral(cell):
                continue
            unit = parse_unit(str(cell), vocabulary.quantities[meaning.role])
            if unit and unit.base and not unit.same_as(meaning.unit or Unit()):
                raise ModelError(
                    f"{grid.place(line)} gives {quote(heading)} another unit, {quote(cell)}. "
                    "Write it after each number, or in a column 'Unit'."
                )


def _fill_dittos(rows: list[FileRow], draft: FileDraft) -> None:
    places: dict[str, None] = {}
    for above, row in pairwise(rows):
        for heading, cell in row.cells.items():
            if cell in DITTOS and heading in above.cells:
                row.cells[heading], places[row.place] = above.cells[heading], None
    if places:
        draft.note(
            f"Ditto marks were read as the cell above: {quoted_list(places)}.", "dittos", "info"
        )


def _row_of(grid: CellGrid, line: GridLine, headings: list[str]) -> FileRow:
    place, width = grid.place(line), len(headings)
    if extra := [cell for cell in line.cells[width:] if cell != ""]:
        raise ModelError(
            f"{place} has more values than there are headings; the first is {quote(extra[0])}. "
            "A name or number that holds the separator needs quotes around it."
        )
    if grid.spaced and 2 < len(line.cells) < width:
        raise ModelError(
            f"{place} has {len(line.cells)} values for {width} columns, and spaces cannot show "
            "which is missing. Write - for an empty cell."
        )
    return _cells_of(grid, line, headings)


def _cells_of(grid: CellGrid, line: GridLine, headings: list[str]) -> FileRow:
    cells = {h: cell for h, cell in zip(headings, line.cells, strict=False) if cell != ""}
    return FileRow(grid.place(line), cells, number=line.number)
