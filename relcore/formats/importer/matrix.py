"""Connection matrices: the cell in row a and column b is the link from a to b."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

from relcore.errors import ModelError
from relcore.formats.draft import FileDraft, FileRow, FileTable
from relcore.formats.tables.cells import HEADER_WITHIN, CellGrid, GridLine
from relcore.formats.tables.non_data_rows import note_skipped, split_comments
from relcore.formats.text import numerals
from relcore.formats.text.headings import roles_in
from relcore.formats.text.spelling import name_of
from relcore.model.networks.diagram import check_size
from relcore.wording import quote, quoted_list

CELLS = "matrix cells"
_TICKS = ("x", "✓", "true", "yes")
_NO_LINK = ("false", "no", ".")
_MOST_TITLES = 5


class Matrix(NamedTuple):
    """The names of the columns, each row with its name, and the lines that are not part of it."""

    names: list[str]
    rows: list[tuple[str, GridLine]]
    skipped: Sequence[GridLine] = ()


def find_matrix(grid: CellGrid) -> Matrix | None:
    full = [i for i, line in enumerate(grid.lines[:HEADER_WITHIN]) if len(line.filled) > 1]
    for start in full[:_MOST_TITLES]:
        top = grid.lines[start].cells
        if len(grid.lines) - start <= len(top) + HEADER_WITHIN:
            lines, comments = split_comments(grid.lines[start:], len(top))
            if lines and (matrix := _matrix(lines)):
                return matrix._replace(skipped=[*grid.lines[:start], *comments])
        if any(map(numerals.is_number, top)) or {"from", "to"} <= roles_in(top):
            break
    if full:
        _refuse_incomplete_matrix(grid.lines[full[0] :])
    return None


def _matrix(lines: list[GridLine]) -> Matrix | None:
    margin = min(next(i for i, cell in enumerate(line.cells) if cell != "") for line in lines)
    top, *body = (GridLine(line.number, line.cells[margin:]) for line in lines)
    names = [name_of(cell) for cell in top.cells]
    while names[-1] == "":
        names.pop()
    if len(names) > 1 and _is_unlabelled_matrix([top, *body], len(names)):
        numbers = [str(number) for number in range(1, len(names) + 1)]
        return Matrix(numbers, list(zip(numbers, [top, *body], strict=True)))
    rows = [(name_of(line.cells[0]), GridLine(line.number, line.cells[1:])) for line in body]
    labels = Counter(label for label, _ in rows)
    spelled = {label.casefold(): label for label in labels}
    respelled = [name if name in labels else spelled.get(name.casefold(), name) for name in names]
    for columns in (respelled[1:], respelled):
        if len(columns) > 1 and Counter(columns) == labels and not _is_link_list(top, body):
            return Matrix(columns, rows)
    if (
        len(names) > 1
        and not any(map(numerals.is_number, names))
        and _is_unlabelled_matrix(body, len(names))
    ):
        return Matrix(names, list(zip(names, body, strict=True)))
    return None


def _refuse_incomplete_matrix(lines: list[GridLine]) -> None:
    """An empty corner with mostly the same names across and down is a matrix with a mistake."""
    if lines[0].cells[0] != "":
        return
    names = {name_of(cell) for cell in lines[0].filled}
    labels = Counter(name_of(line.cells[0]) for line in lines[1:])
    if len(labels.keys() & names) * 2 > len(labels):
        unmatched = sorted(labels.keys() ^ names) or [labels.most_common(1)[0][0]]
        raise ModelError(
            "The matrix must name each node once across the top and once down the side; "
            f"it does not for {quoted_list(unmatched)}."
        )


def _is_link_list(top: GridLine, body: list[GridLine]) -> bool:
    """With no header, the three links "0 1", "0 2" and "1 2" look like a 2 x 2 matrix."""
    has_corner = len(top.filled) == len(body[0].cells) and top.cells[0] != ""
    is_pair = len(top.filled) == 2
    return len(body) == 2 and has_corner and (is_pair or numerals.is_number(top.cells[0]))


def _is_unlabelled_matrix(lines: list[GridLine], size: int) -> bool:
    """Whether the lines are a square of probabilities with only 0 or only 1 on the diagonal."""
    if len(lines) != size or any(len(line.filled) != size for line in lines):
        return False
    values = {cell: _number(cell) for cell in {cell for line in lines for cell in line.filled}}
    diagonal = {values[line.filled[index]] for index, line in enumerate(lines)}
    return diagonal in ({0}, {1}) and all(v is not None and 0 <= v <= 1 for v in values.values())


def _number(cell: Any) -> float | None:
    numeral = numerals.parse_numeral(cell)
    if numeral is None or numeral.unit not in ("", "%"):
        return None
    return float(min(numeral.values.values())) / (100 if numeral.unit else 1)


def tables_of(
    grid: CellGrid, matrix: Matrix, directed: bool | None, draft: FileDraft
) -> list[FileTable]:
    names, rows, skipped = matrix
    note_skipped(skipped, draft)
    first = dict(reversed(rows))
    for name, line in rows:
        if name == "" or first[name] is not line:
            problem = f"repeats the name {quote(name)}" if name else "has no name"
            raise ModelError(
                f"{grid.place(line)} {problem}. Each row and column of the matrix needs its own."
            )
    cells = _connections(grid, names, rows)
    for name, place in (*((name, "The matrix") for name in names), *cells.values()):
        if name in grid.invalid_cells:
            raise ModelError(f"{place}: {quote(name)} {grid.invalid_cells[name]}", code="no-value")
    values = {pair: _cell_value(cell) for pair, (cell, _) in cells.items()}
    if loops := [a for a, b in cells if a == b and values[a, b] != 1]:
        draft.note(
            f"The diagonal of the matrix was not used: {quoted_list(loops)}. "
            "The lives of nodes go in a component table.",
            "matrix-diagonal",
        )
    values = {(a, b): value for (a, b), value in values.items() if a != b}
    symmetric = all(values.get((b, a)) == value for (a, b), value in values.items())
    one_way = not symmetric if directed is None else directed
    if directed is None:
        if symmetric:
            text = "The matrix is symmetric, so each pair of nodes has one two-way link."
            draft.note(text, "matrix-direction", "info")
        else:
            draft.note(
                "The matrix is not symmetric, so each cell is a one-way link from its row to "
                "its column. They can be made two-way.",
                "matrix-direction",
                option="directed",
                flags="--undirected",
            )
    only_ticks = all(value == 1 for value in values.values())
    links: dict[tuple[str, str], FileRow] = {}
    for (a, b), value in values.items():
        cell, place = cells[a, b]
        if one_way or (b, a) not in links:
            ends = {"from": a, "to": b, "direction": "forward" if one_way else "both"}
            links[a, b] = FileRow(
                f"{place}, under {quote(b)}", {} if only_ticks else {CELLS: cell}, ends
            )
        elif values[b, a] != value:
            raise ModelError(f"{place}: a two-way link to {quote(b)} cannot have two values.")
    role = (
        "reliability"
        if any(isinstance(v, float) and v != 1 for v in values.values())
        else "component"
    )
    nodes = [FileRow(f"Node {quote(name)}", {}, {"node": name}) for name in names]
    return [
        FileTable("nodes", [], nodes, from_graph=True),
        FileTable(
            "links",
            [] if only_ticks else [CELLS],
            [*links.values()],
            True,
            grid.decimal,
            {CELLS: role},
        ),
    ]


def _cell_value(cell: Any) -> float | str:
    """A cell's number, 1 for a tick, 0 for an empty cell, or else the name that it holds."""
    word = str(cell).casefold()
    if word in _TICKS or word in _NO_LINK or numerals.is_blank(cell):
        return float(word in _TICKS)
    value = _number(cell)
    return str(cell) if value is None else value


def _connections(
    grid: CellGrid, names: list[str], rows: list[tuple[str, GridLine]]
) -> dict[tuple[str, str], tuple[Any, str]]:
    connections = {}
    for name, line in rows:
        place = grid.place(line)
        if any(line.cells[len(names) :]) or (grid.spaced and len(line.cells) != len(names)):
            raise ModelError(f"{place} does not have one cell for each of {len(names)} columns.")
        for other, cell in zip(names, line.cells, strict=False):
            if cell not in ("", "0", 0) and _cell_value(cell) != 0:
                connections[name, other] = cell, place
        check_size(links=(len(connections) - len(names)) // 2)
    return connections
