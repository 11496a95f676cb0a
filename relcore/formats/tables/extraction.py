"""Extract the table from a grid of cells: its headings and rows, without titles and totals."""

from collections.abc import Mapping, Sequence
from itertools import pairwise, zip_longest

from relcore.errors import ModelError
from relcore.formats.draft import FileDraft, FileRow, FileTable, question
from relcore.formats.importer.columns.user_roles import role_of, user_key_for
from relcore.formats.limits import check_columns
from relcore.formats.questions import Choice, read_as
from relcore.formats.tables import split_numbers, title_units
from relcore.formats.tables.cells import DITTOS, HEADER_WITHIN, CellGrid, GridLine
from relcore.formats.tables.header import headings_of, looks_like_header, named_header, whole_header
from relcore.formats.tables.non_data_rows import (
    Outline,
    note_skipped,
    split_comments,
    total_ignores_quantities,
)
from relcore.formats.text.headings import meaning_of, zero_based_end_roles
from relcore.wording import quote, quoted_list


def table_of(
    grid: CellGrid,
    kind: str,
    user_roles: Mapping[str, str],
    draft: FileDraft,
    totals: Sequence[int] = (),
) -> FileTable:
    """The table of the given `kind`. `totals` are the row numbers that the user says are totals."""
    index = named_header(grid, kind, user_roles)
    has_header = index is not None
    if index is None:
        index = _first_full_line(grid)
        has_header = looks_like_header(grid.lines[index], grid.lines[index + 1 :], kind)
    header, start, stop = whole_header(grid.lines, index) if has_header else ([], index, index)
    repeated = [line.cells for line in grid.lines[start:stop]]
    body = [line for line in grid.lines[stop:] if line.cells not in repeated]
    width = len(header) or max(len(line.cells) for line in body)
    check_columns(width)
    headings = headings_of(header, width)
    shifted = {
        h: r
        for h, r in zero_based_end_roles(headings).items()
        if not user_key_for(kind, h, user_roles)
    }
    roles = [shifted.get(heading) or role_of(heading, kind, user_roles) for heading in headings]
    body, comments = split_comments(body, width)
    named_totals = [line for line in grid.lines[stop:] if line.number in totals]
    for number in {*totals} - {0, *(line.number for line in named_totals)}:
        raise ModelError(f"The table has no row {number} to take as a total.")
    body = [line for line in body if line.number not in totals]
    body, outline, possible_totals = (
        Outline(body, roles, kind).split() if has_header else (body, [], [])
    )
    if possible_totals and not totals:
        raise _question_about_totals(grid, possible_totals, kind)
    if skipped := [*named_totals, *comments, *outline]:
        _check_rate_is_per_unit(
            skipped, body, dict(zip(headings, roles, strict=True)), kind, user_roles
        )
    title_units.refuse_among_rows(grid, outline, headings, roles)
    note_skipped(named_totals, draft)
    note_skipped([*grid.lines[:start], *comments], draft)
    note_skipped(outline, draft, among_data=True)
    title_units.check([*grid.lines[:start], *comments, *outline], headings, kind, user_roles, draft)
    rows = [row_of(grid, line, headings) for line in body]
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
    kept = [h for i, h in enumerate(headings) if h in used or (header and header[i] != "")]
    table = FileTable(kind, kept, rows, decimal=grid.decimal)
    if not has_header:
        table.roles = _roles_by_position(table, user_roles)
    return table


def _check_rate_is_per_unit(
    totals: list[GridLine],
    data: list[GridLine],
    roles: dict[str, str],
    kind: str,
    user_roles: Mapping[str, str],
) -> None:
    """If the total ignores the quantities, each rate may already include its quantity. Then ask."""
    rates = [h for h, role in roles.items() if "rate" in (role, meaning_of(h).possible_role)]
    counts = [h for h in roles if roles[h] == "count" and user_key_for(kind, h, user_roles) is None]
    if len(rates) != 1 or not counts or roles[rates[0]] != "rate":
        return
    if total_ignores_quantities(totals, data, *map(list(roles).index, (rates[0], counts[0]))):
        raise question(
            f"The total of {quote(rates[0])} does not use {quote(counts[0])}. "
            "Is each rate that of one unit, or of all the row's units?",
            "rate-of-one",
            "columns",
            column=rates[0],
            choices=[
                read_as("the rate of one unit", {counts[0]: "count"}),
                read_as("the rate of all the row's units", {counts[0]: "ignore"}),
            ],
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


def _question_about_totals(grid: CellGrid, lines: list[GridLine], kind: str) -> ModelError:
    choices = [Choice("it is a total", {"total_rows": [line.number for line in lines]})]
    if kind == "links":
        problem = "the link has no node at one end. Add it, unless the row is a total"
    else:
        problem = "it equals the total of other rows. Is it one, or a part?"
        choices.append(Choice("it is a part", {"total_rows": [0]}))
    text = f"{grid.place(lines[0])}, {quoted_list([line.text for line in lines])}: {problem}"
    return question(
        text if text[-1] == "?" else f"{text}.", "total-or-part", "total_rows", choices=choices
    )


def _first_full_line(grid: CellGrid) -> int:
    for index, line in enumerate(grid.lines[:HEADER_WITHIN]):
        if len(line.filled) > 1 and not str(line.filled[0]).startswith("#"):
            return index
    raise ModelError(
        f"{grid.where or 'The file'} holds no table: a row needs at least two columns, "
        "with commas, semicolons, tabs or spaces between them."
    )


def row_of(grid: CellGrid, line: GridLine, headings: list[str]) -> FileRow:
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
    return FileRow(
        place, {h: cell for h, cell in zip(headings, line.cells, strict=False) if cell != ""}
    )


def _roles_by_position(table: FileTable, user_roles: Mapping[str, str]) -> dict[str, str]:
    """Without a header, the columns are the ends of a link (or a name), and then a reliability."""
    names = ["from", "to"] if table.kind == "links" else ["id"]
    seconds = {row.cells.get("column 2") for row in table.rows}
    if table.kind == "links" and seconds <= {"->", "<-", "<->", "--", "→", "↔"}:
        names.insert(1, "directed")
    values = table.headings[len(names) :]
    if any(user_key_for(table.kind, heading, user_roles) is None for heading in values[1:]):
        return {}
    return dict(zip(table.headings, [*names, "reliability"], strict=False))
