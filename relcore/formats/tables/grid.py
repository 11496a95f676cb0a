"""Find the table in the cells of a sheet or a text: below its titles, above its totals."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

from relcore.errors import ModelError
from relcore.formats.draft import Draft, Row, Table, listed
from relcore.formats.importer.columns import chosen_for, chosen_meaning
from relcore.formats.importer.entries import name_of
from relcore.formats.limits import MAX_COLUMNS, check_columns
from relcore.formats.tables import split_numbers
from relcore.formats.text.numerals import is_blank, is_number
from relcore.formats.text.units import Unit, parse_unit
from relcore.formats.text.vocabulary import NAME_ROLES, QUANTITIES, meaning_of
from relcore.model.checks import quote

HEADER_WITHIN = 50
_NO_UNIT = ("", "-", "[-]", "(-)")
_RATE_UNIT = re.compile(r"\bFITs?\b|(?i:\bfpmh\b|\bper (?:million|1[0e]|year))")
_TOTAL = re.compile(r"(?:(?:grand |sub)?totals?|sum(?:me)?|gesamt|average|합계):?$", re.I)


class Line(NamedTuple):
    """A row that is not empty. Its cells are trimmed, and an empty one is ""."""

    number: int
    cells: list[Any]

    @property
    def filled(self) -> list[Any]:
        return [cell for cell in self.cells if cell != ""]

    @property
    def text(self) -> str:
        return " ".join(map(name_of, self.filled))


class Grid(NamedTuple):
    """`where` names the sheet or file in messages. In a `spaced` grid no cell can be empty."""

    lines: list[Line]
    where: str = ""
    decimal: str = ""
    spaced: bool = False

    @property
    def has_commas(self) -> bool:
        """Whether commas separate the cells."""
        return self.decimal == "." and not self.spaced

    def place(self, line: Line) -> str:
        return f"{self.where}, row {line.number}" if self.where else f"Row {line.number}"


def roles_in(cells: Sequence[Any], kind: str, chosen: Mapping[str, str]) -> set[str]:
    """The roles that these cells name, if they are headings."""
    words = (cell for cell in cells[:MAX_COLUMNS] if isinstance(cell, str) and cell)
    return {_role(word, kind, chosen) for word in words} - {"ignore"}


def _role(heading: str, kind: str, chosen: Mapping[str, str]) -> str:
    key = chosen_for(kind, heading, chosen) if chosen else None
    return (meaning_of(heading) if key is None else chosen_meaning(heading, chosen[key])).role


def named_header(grid: Grid, kind: str, chosen: Mapping[str, str]) -> int | None:
    """The index of the line whose headings show it to head a table of this kind."""
    for index, line in enumerate(grid.lines[:HEADER_WITHIN]):
        roles = roles_in(line.cells, kind, chosen)
        if kind == "links":
            heads = {"from", "to"} <= roles and not _is_data(line, grid.lines[index + 1 :], roles)
        else:
            heads = bool(
                roles & {*NAME_ROLES} and roles & {*QUANTITIES, "life", "vote", "terminal"}
            )
        if heads:
            return index
    return None


def _is_data(line: Line, below: Sequence[Line], roles: set[str]) -> bool:
    """Nodes may be called 'start' and 'end' too."""
    if roles != {"from", "to"} or len(line.filled) > 3:
        return False
    names = set(line.filled[:2])
    recur = any(other.cells != line.cells and names & set(other.filled[:2]) for other in below)
    return is_number(line.filled[-1]) or (recur and len(line.filled) == 2)


def table_of(grid: Grid, kind: str, chosen: Mapping[str, str], draft: Draft) -> Table:
    index = named_header(grid, kind, chosen)
    has_header = index is not None
    if index is None:
        index = _first_full_line(grid)
        has_header = _looks_like_header(grid.lines[index], grid.lines[index + 1 :], kind)
    header = grid.lines[index].cells if has_header else []
    body = [line for line in grid.lines[index + has_header :] if line.cells != header]
    if has_header and body and _is_unit_line(body[0], header):
        header = _with_units(header, body.pop(0).cells)
    width = len(header) or max(len(line.cells) for line in body)
    check_columns(width)
    body, remarks = split_remarks(body, width)
    note_skipped([*grid.lines[:index], *remarks], draft)
    headings = _headings(header, width)
    _remark_on_units([*grid.lines[:index], *remarks], headings, kind, chosen, draft)
    rows = [_row(grid, line, headings) for line in body]
    if grid.has_commas:
        described = [
            split_numbers.Heading(heading, _role(heading, kind, chosen), is_blank=cell == "")
            for heading, cell in zip_longest(headings, header)
        ]
        split_numbers.check({grid.place(line): line.cells for line in body}, described, draft)
    if marked := [r.place for r in rows if str(r.cells.get(headings[0], "")).startswith("#")]:
        draft.note(
            f"Rows that start with # were read as data, not as comments: {listed(marked)}.",
            "hash-rows",
        )
    used = {heading for row in rows for heading in row.cells}
    kept = [h for i, h in enumerate(headings) if h in used or (header and header[i] != "")]
    table = Table(kind, kept, rows, decimal=grid.decimal)
    if not has_header:
        table.roles = _roles_by_position(table, chosen)
    return table


def _first_full_line(grid: Grid) -> int:
    for index, line in enumerate(grid.lines[:HEADER_WITHIN]):
        if len(line.filled) > 1 and not str(line.filled[0]).startswith("#"):
            return index
    raise ModelError(
        f"{grid.where or 'The file'} holds no table: a row needs at least two columns, "
        "with commas, semicolons, tabs or spaces between them."
    )


def _looks_like_header(line: Line, below: Sequence[Line], kind: str) -> bool:
    """Words above numbers, or words that never come again."""
    names = 2 if kind == "links" else 1
    if any(map(is_number, line.filled[names:])) or not below:
        return False
    for column, cell in enumerate(line.cells):
        under = [o.cells[column] for o in below[:HEADER_WITHIN] if column < len(o.cells)]
        under = [other for other in under if not is_blank(other)]
        if column >= names and not is_blank(cell) and under and all(map(is_number, under)):
            return True
    words = set(line.filled)
    return not any(map(is_number, words)) and not any(words & set(o.cells) for o in below)


def _is_unit_line(line: Line, header: list[Any]) -> bool:
    for heading, cell in zip(header, line.cells, strict=False):
        role = meaning_of(str(heading)).role
        is_unit = role in QUANTITIES and parse_unit(str(cell), QUANTITIES[role]) is not None
        if cell not in _NO_UNIT and (is_number(cell) or not (is_unit or role == "ignore")):
            return False
    return line.cells[0] in _NO_UNIT


def _with_units(header: list[Any], units: list[Any]) -> list[Any]:
    joined = []
    for heading, unit in zip_longest(header, units[: len(header)], fillvalue=""):
        has_it = unit in _NO_UNIT or str(heading).endswith((f"({unit})", f"[{unit}]"))
        joined.append(heading if has_it else f"{heading} ({unit})")
    return joined


def _headings(header: list[Any], width: int) -> list[str]:
    seen: Counter[str] = Counter()
    headings = []
    for number, cell in enumerate(header or [""] * width, 1):
        heading = " ".join(name_of(cell).split()) or f"column {number}"
        seen[heading] += 1
        headings.append(heading if seen[heading] == 1 else f"{heading} #{seen[heading]}")
    return headings


def split_remarks(lines: list[Line], width: int) -> tuple[list[Line], list[Line]]:
    """The data; and the comments among them, with the totals and footnotes below them."""
    data: list[Line] = []
    remarks: list[Line] = []
    for line in lines:
        marked = str(line.cells[0]).startswith("#")
        is_comment = marked and (len(line.cells) != width or len(line.filled) == 1)
        (remarks if is_comment else data).append(line)
    while len(data) > 1 and _is_footer(data[-1], width):
        remarks.append(data.pop())
    return data, sorted(remarks, key=lambda line: line.number)


def _is_footer(line: Line, width: int) -> bool:
    first, *others = line.filled
    if _TOTAL.match(str(first)):
        return all(map(is_number, others))
    words = re.split(r"[\s,;|]+", str(first))
    # A link that was typed with another separator is a fault, not a footnote.
    is_link = len(words) <= width and is_number(words[-1]) and ":" not in words[0]
    return not others and not is_link and (len(words) > 2 or ": " in str(first))


def note_skipped(lines: Sequence[Line], draft: Draft) -> None:
    if lines:
        draft.note(
            f"Skipped as titles, remarks or totals: {listed([s.text for s in lines])}.",
            "rows-skipped",
        )


def _remark_on_units(
    skipped: Sequence[Line], headings: list[str], kind: str, chosen: Mapping[str, str], draft: Draft
) -> None:
    """Rates in FIT that are taken as they stand are wrong by nine orders of magnitude."""
    said = next((line.text for line in skipped if _RATE_UNIT.search(line.text)), None)
    for heading in headings if said else ():
        role, unit, _ = meaning_of(heading)
        if role == "rate" and unit == Unit() and chosen_for(kind, heading, chosen) is None:
            draft.note(
                f"{quote(said)} seems to give a unit, which was not applied. If it is that of "
                f"{quote(heading)}, say so.",
                "unit-not-applied",
                option="columns",
                flags=f'--column "{heading}=rate FIT"',
            )


def _row(grid: Grid, line: Line, headings: list[str]) -> Row:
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
    return Row(
        place, {h: cell for h, cell in zip(headings, line.cells, strict=False) if cell != ""}
    )


def _roles_by_position(table: Table, chosen: Mapping[str, str]) -> dict[str, str]:
    names = ["from", "to"] if table.kind == "links" else ["id"]
    seconds = {row.cells.get("column 2") for row in table.rows}
    if table.kind == "links" and seconds <= {"->", "<-", "<->", "--", "→", "↔"}:
        names.insert(1, "directed")
    values = table.headings[len(names) :]
    if any(chosen_for(table.kind, heading, chosen) is None for heading in values[1:]):
        return {}
    return dict(zip(table.headings, [*names, "reliability"], strict=False))
