"""Find the headings of a table. They may fill several rows, with groups above and units below."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import zip_longest
from typing import Any

from relcore.formats.importer.columns.user_roles import role_of
from relcore.formats.limits import MAX_COLUMNS
from relcore.formats.tables.cells import HEADER_WITHIN, CellGrid, GridLine
from relcore.formats.text.headings import meaning_of, zero_based_end_roles
from relcore.formats.text.lexicon import AMBIGUOUS_TERMS
from relcore.formats.text.numerals import is_blank, is_number, parse_numeral
from relcore.formats.text.spelling import name_of, normalised_key
from relcore.formats.text.units import parse_unit
from relcore.formats.text.vocabulary import FAMILIES, LIFE_ROLES, MEASURES, NAME_ROLES

_NO_UNIT = ("", "-", "[-]", "(-)", "–", "—")
_NAMES = ("from", "to", *NAME_ROLES)
_PART_ROLES = {*MEASURES, "life", "vote", "terminal", "redundancy", "common cause"}
_QUANTITIES = ("time", "rate", "probability", "share", "length")
_MOST_ROWS_BELOW = 2


def roles_in(cells: Sequence[Any], kind: str, user_roles: Mapping[str, str]) -> set[str]:
    """The roles that these cells name, if they are headings."""
    words = [cell for cell in cells[:MAX_COLUMNS] if isinstance(cell, str) and cell]
    roles = {role_of(word, kind, user_roles) for word in words}
    if "from" in roles and "to" not in roles:
        roles.update(zero_based_end_roles(words).values())
    return roles - {"ignore"}


def named_header(grid: CellGrid, kind: str, user_roles: Mapping[str, str]) -> int | None:
    """The index of the first line whose headings fit "links", "components" or "nodes"."""
    for index, line in enumerate(grid.lines[:HEADER_WITHIN]):
        roles = roles_in(line.cells, kind, user_roles)
        if kind == "links":
            is_header = {"from", "to"} <= roles and not _is_data(
                line, grid.lines[index + 1 :], roles
            )
        else:
            words = [cell for cell in line.filled[:MAX_COLUMNS] if isinstance(cell, str)]
            possible_roles = {
                meaning_of(word).possible_role for word in words if meaning_of(word).is_likely
            }
            has_names = bool(roles & {*NAME_ROLES, "type"})
            is_header = has_names and bool((roles | possible_roles) & _PART_ROLES)
            if kind == "nodes" and len(words) == len(line.filled) > 1:
                is_words = not any(map(parse_numeral, words))
                is_header = is_words and (
                    is_header or bool((roles | possible_roles) & {*LIFE_ROLES, "life"})
                )
        if is_header:
            return index
    return None


def _is_data(line: GridLine, below: Sequence[GridLine], roles: set[str]) -> bool:
    """Whether a line that looks like a header is data, with nodes named 'start' and 'end'."""
    if roles != {"from", "to"} or len(line.filled) > 3:
        return False
    names = set(line.filled[:2])
    recur = any(other.cells != line.cells and names & set(other.filled[:2]) for other in below)
    return is_number(line.filled[-1]) or (recur and len(line.filled) == 2)


def looks_like_header(line: GridLine, below: Sequence[GridLine], kind: str) -> bool:
    """Whether a line has words above numbers, or only words that no later line repeats."""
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


def whole_header(lines: Sequence[GridLine], index: int) -> tuple[list[Any], int, int]:
    """The headings that include the line at `index`, and the range of lines that they fill."""
    header, start, stop = lines[index].cells, index, index + 1
    is_next = index and lines[index - 1].number == lines[index].number - 1
    if is_next and (grouped := _with_group_headings(lines[index - 1], header)) != header:
        header, start = grouped, index - 1
    for line in lines[stop : stop + _MOST_ROWS_BELOW]:
        if not _continues_header(header, line, lines[stop + 1 :]):
            break
        header, stop = _with_row_below(header, line.cells), stop + 1
    return header, start, stop


def _with_group_headings(above: GridLine, header: list[Any]) -> list[Any]:
    """Join headings with a group heading above them, such as "Repair" above "Mean"."""
    is_title = above.cells[0] != "" and len(set(map(str, above.filled))) == 1
    if is_title or any(map(parse_numeral, above.filled)):
        return header
    joined, group = [], ""
    for top, cell in zip_longest(above.cells[: len(header)], header, fillvalue=""):
        group, meaning_alone = str(top) or group, meaning_of(str(cell))
        joined_text = _combined_heading(group, str(cell)) if cell != "" else str(top)
        meaning_joined = meaning_of(joined_text)
        is_meaningful = _is_term(group) or is_unit(group)
        is_better = meaning_joined.role in MEASURES and (
            meaning_joined.role,
            meaning_joined.unit,
        ) != (meaning_alone.role, meaning_alone.unit)
        stays_alone = meaning_alone.role in _NAMES or not (
            is_meaningful and (is_better or (top != "" and meaning_joined.possible_role))
        )
        joined.append(cell if stays_alone else joined_text)
    return joined


def _continues_header(header: list[Any], line: GridLine, below: Sequence[GridLine]) -> bool:
    """Whether a line is part of the header: it has units or terms above numbers, and no names."""
    pairs = zip(header, line.cells, strict=False)
    name_cells = [cell for heading, cell in pairs if meaning_of(str(heading)).role in _NAMES]
    # In a line that has names, "1000 h" is a value and not a unit.
    has_names = bool(name_cells) and all(
        cell not in _NO_UNIT and str(cell)[0] not in "([" for cell in name_cells
    )
    has_unit_above_numbers = False
    for column, (heading, cell) in enumerate(zip_longest(header, line.cells, fillvalue="")):
        if cell in _NO_UNIT or cell == heading:
            continue
        role = meaning_of(str(heading)).role
        if role in _NAMES:
            if any(cell in other.cells for other in below):
                return False
        elif not isinstance(cell, str):
            return False
        elif parse_numeral(cell) and not cell.startswith("1/") and (has_names or not is_unit(cell)):
            if has_names or cell != "1" or MEASURES.get(role) != "":
                return False
        elif is_unit(cell) or _is_term(cell):
            under = (o.cells[column] for o in below[:HEADER_WITHIN] if column < len(o.cells))
            has_unit_above_numbers = has_unit_above_numbers or any(map(parse_numeral, under))
    return has_unit_above_numbers or (
        bool(name_cells) and line.cells[0] in _NO_UNIT and {*name_cells} <= {*_NO_UNIT}
    )


def is_unit(text: str) -> bool:
    units = (parse_unit(text, quantity) for quantity in _QUANTITIES)
    return any(unit and unit.text and not (unit.period and parse_numeral(text)) for unit in units)


def _is_term(text: str) -> bool:
    meaning = meaning_of(text)
    return (
        bool({meaning.role, meaning.possible_role} & _PART_ROLES)
        or normalised_key(text) in FAMILIES
    )


def _with_row_below(header: list[Any], below: list[Any]) -> list[Any]:
    joined, group = [], ""
    for heading, cell in zip_longest(header, below, fillvalue=""):
        is_name = meaning_of(str(heading)).role in _NAMES
        group = "" if is_name else str(heading) or group
        says_nothing = is_name or cell in (*_NO_UNIT, "1", heading)
        joined.append(heading if says_nothing else _combined_heading(group, str(cell)))
    return joined


def _combined_heading(top: str, cell: str) -> str:
    if top in ("", cell) or top.endswith((f"({cell})", f"[{cell}]")):
        return top or cell
    if is_unit(top) and not _is_term(top):
        top, cell = cell, top
    if is_unit(cell) or not _is_term(cell):
        return f"{top} {cell}" if cell[:1] + cell[-1:] in ("()", "[]") else f"{top} ({cell})"
    # A group such as "Reliability" above "MTBF" does not change the meaning, but "Repair" does.
    role_alone, role_joined = meaning_of(cell).role, meaning_of(f"{top} {cell}").role
    changes = (
        role_joined.startswith(("repair", "common cause"))
        or normalised_key(cell) in AMBIGUOUS_TERMS
    )
    return (
        f"{top} {cell}" if role_joined == role_alone or changes or role_alone == "ignore" else cell
    )


def headings_of(header: list[Any], width: int) -> list[str]:
    """A distinct heading for each column. A missing one is "column 3", and a repeat gets "#2"."""
    seen: Counter[str] = Counter()
    headings = []
    for number, cell in enumerate(header or [""] * width, 1):
        heading = " ".join(name_of(cell).split()) or f"column {number}"
        seen[heading] += 1
        headings.append(heading if seen[heading] == 1 else f"{heading} #{seen[heading]}")
    return headings
