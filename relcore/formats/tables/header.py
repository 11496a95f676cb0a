"""Find the headings of a table. They may fill several rows, with groups above and units below."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

from relcore.errors import ModelError
from relcore.formats.limits import MAX_COLUMNS
from relcore.formats.tables.cells import HEADER_WITHIN, CellGrid, GridLine
from relcore.formats.tables.layout import Vocabulary
from relcore.formats.text.failure_classes import RATE_ROLES
from relcore.formats.text.lexicon import AMBIGUOUS_TERMS
from relcore.formats.text.numerals import is_blank, parse_numeral
from relcore.formats.text.spelling import name_of, normalised_key
from relcore.formats.text.units import parse_unit
from relcore.formats.text.vocabulary import FAMILIES

_NO_UNIT = ("", "-", "[-]", "(-)", "–", "—")
_QUANTITIES = ("time", "rate", "probability", "share", "length")
_MOST_ROWS_BELOW = 2


def find_header(grid: CellGrid, vocabulary: Vocabulary) -> tuple[list[Any], int, int]:
    """The headings, which may be none, and the range of lines that they fill."""
    lines, index = grid.lines, named_header(grid, vocabulary)
    if index is None:
        index, has_header = _first_line_of_table(grid, vocabulary)
        if not has_header:
            return [], index, index
    header, start, stop = lines[index].cells, index, index + 1
    if index and lines[index - 1].number == lines[index].number - 1:
        grouped = _with_group_headings(lines[index - 1], header, vocabulary)
        header, start = (header, start) if grouped == header else (grouped, index - 1)
    for line in lines[stop : stop + _MOST_ROWS_BELOW]:
        if not _continues_header(header, line, lines[stop + 1 :], vocabulary):
            break
        header, stop = _with_row_below(header, line.cells, vocabulary), stop + 1
    return header, start, stop


def named_header(grid: CellGrid, vocabulary: Vocabulary) -> int | None:
    """The index of the first line that the vocabulary knows as the headings of its table."""
    lines = enumerate(grid.lines[:HEADER_WITHIN])
    return next((i for i, line in lines if vocabulary.is_header(line, grid.lines[i + 1 :])), None)


def has_values(line: GridLine, vocabulary: Vocabulary) -> bool:
    return any(map(vocabulary.is_value, line.filled[vocabulary.name_columns : MAX_COLUMNS]))


def _first_line_of_table(grid: CellGrid, vocabulary: Vocabulary) -> tuple[int, bool]:
    """Find the table by its shape. Return its first line, and whether that has headings.

    A title is narrower than the data, and may hold a date or a number of its own. Of several lines
    that could be the header, that with the most known headings wins.
    """
    least = 2 if vocabulary.name_columns else 1
    lines = {
        index: line
        for index, line in enumerate(grid.lines[:HEADER_WITHIN])
        if len(line.filled) >= least and not re.match(r"#\s*\S", str(line.filled[0]))
    }
    if not lines:
        raise ModelError(
            f"{grid.where or 'The file'} holds no table: a row needs at least two columns, "
            "with commas, semicolons, tabs or spaces between them."
        )
    data = [index for index, line in lines.items() if has_values(line, vocabulary)]
    widths = sorted(len(lines[index].filled) for index in data[len(data) // 2 :])
    usual = widths[len(widths) // 2] if widths else least
    first_full = next((i for i in data if len(lines[i].filled) >= usual), min(lines) + 1)
    known = {
        index: len(vocabulary.roles_in(line.cells))
        for index, line in lines.items()
        if index < first_full and index not in data
    }
    candidates = [
        index
        for index, count in known.items()
        # The heading of a column of row numbers is often left empty.
        if (count > 1 or len(lines[index].filled) + (lines[index].cells[0] == "") >= usual)
        and _looks_like_header(lines[index], grid.lines[index + 1 :], vocabulary)
    ]
    if usual == 1:
        # A single column may have a title above its heading, and a unit below it.
        candidates = [i for i in candidates if not is_unit(lines[i].text)][-1:] or candidates[:1]
        candidates = [i for i in known if known[i]][-1:] or candidates
    if candidates:
        return max(candidates, key=known.__getitem__), True
    if not vocabulary.name_columns:
        return min(data or lines), False
    # Rows of names may have any width, so a narrow first line is no title.
    first = min(lines)
    is_wordy = first not in data and _looks_like_header(
        lines[first], grid.lines[first + 1 :], vocabulary
    )
    return first, is_wordy


def _looks_like_header(line: GridLine, below: Sequence[GridLine], vocabulary: Vocabulary) -> bool:
    """Whether a line has words above values, or only words that no later line repeats."""
    for column, cell in enumerate(line.cells):
        under = [o.cells[column] for o in below[:HEADER_WITHIN] if column < len(o.cells)]
        under = [other for other in under if not is_blank(other)]
        is_word = column >= vocabulary.name_columns and not is_blank(cell)
        if is_word and 2 * sum(map(vocabulary.is_value, under)) > len(under):
            return True
    words = set(line.filled)
    is_repeated = any(words & set(other.cells) for other in below)
    return bool(below) and not (is_repeated or any(map(vocabulary.is_value, words)))


def _with_group_headings(above: GridLine, header: list[Any], vocabulary: Vocabulary) -> list[Any]:
    """Join headings with a group heading above them, such as "Repair" above "Mean"."""
    is_title = above.cells[0] != "" and len(set(map(str, above.filled))) == 1
    if is_title or any(map(parse_numeral, above.filled)):
        return header
    joined, group = [], ""
    for top, cell in zip_longest(above.cells[: len(header)], header, fillvalue=""):
        group, meaning_alone = str(top) or group, vocabulary.meaning_of(str(cell))
        joined_text = _combined_heading(group, str(cell), vocabulary) if cell != "" else str(top)
        meaning_joined = vocabulary.meaning_of(joined_text)
        is_meaningful = _is_term(group, vocabulary) or is_unit(group)
        is_better = meaning_joined.role in vocabulary.quantities and (
            meaning_joined.role,
            meaning_joined.unit,
        ) != (meaning_alone.role, meaning_alone.unit)
        stays_alone = meaning_alone.role in vocabulary.name_roles or not (
            is_meaningful and (is_better or (top != "" and meaning_joined.possible_role))
        )
        joined.append(cell if stays_alone else joined_text)
    return joined


def _continues_header(
    header: list[Any], line: GridLine, below: Sequence[GridLine], vocabulary: Vocabulary
) -> bool:
    """Whether a line is part of the header: it has units or terms above numbers, and no names."""
    pairs = zip(header, line.cells, strict=False)
    name_cells = [
        cell
        for heading, cell in pairs
        if vocabulary.meaning_of(str(heading)).role in vocabulary.name_roles
    ]
    # In a line that has names, "1000 h" is a value and not a unit.
    has_names = bool(name_cells) and all(
        cell not in _NO_UNIT and str(cell)[0] not in "([" for cell in name_cells
    )
    # A part may have a text such as "see MTBF" in place of its number.
    is_named = has_names and {*name_cells}.isdisjoint(header)
    has_unit_above_numbers = False
    for column, (heading, cell) in enumerate(zip_longest(header, line.cells, fillvalue="")):
        if cell in _NO_UNIT or cell == heading or is_blank(cell):
            continue
        role = vocabulary.meaning_of(str(heading)).role
        if role in vocabulary.name_roles:
            if any(cell in other.cells for other in below):
                return False
        elif not isinstance(cell, str):
            return False
        elif parse_numeral(cell) and not cell.startswith("1/") and (has_names or not is_unit(cell)):
            if has_names or cell != "1" or vocabulary.quantities.get(role) != "":
                return False
        elif is_unit(cell) or (_is_term(cell, vocabulary) and not is_named):
            under = (o.cells[column] for o in below[:HEADER_WITHIN] if column < len(o.cells))
            has_unit_above_numbers = has_unit_above_numbers or any(map(parse_numeral, under))
    return has_unit_above_numbers or (
        bool(name_cells) and line.cells[0] in _NO_UNIT and {*name_cells} <= {*_NO_UNIT}
    )


def is_unit(text: str) -> bool:
    units = (parse_unit(text, quantity) for quantity in _QUANTITIES)
    return any(unit and unit.text and not (unit.period and parse_numeral(text)) for unit in units)


def _is_term(text: str, vocabulary: Vocabulary) -> bool:
    meaning = vocabulary.meaning_of(text)
    return (
        bool({meaning.role, meaning.possible_role} & {*vocabulary.term_roles})
        or normalised_key(text) in FAMILIES
    )


def _with_row_below(header: list[Any], below: list[Any], vocabulary: Vocabulary) -> list[Any]:
    joined, group = [], ""
    for heading, cell in zip_longest(header, below, fillvalue=""):
        is_name = vocabulary.meaning_of(str(heading)).role in vocabulary.name_roles
        group = "" if is_name else str(heading) or group
        says_nothing = is_name or cell in (*_NO_UNIT, "1", heading)
        joined.append(heading if says_nothing else _combined_heading(group, str(cell), vocabulary))
    return joined


def _combined_heading(top: str, cell: str, vocabulary: Vocabulary) -> str:
    if top in ("", cell) or top.endswith((f"({cell})", f"[{cell}]")):
        return top or cell
    if is_unit(top) and not _is_term(top, vocabulary):
        top, cell = cell, top
    if is_unit(cell) or not _is_term(cell, vocabulary):
        return f"{top} {cell}" if cell[:1] + cell[-1:] in ("()", "[]") else f"{top} ({cell})"
    # A group such as "Reliability" above "MTBF" does not change the meaning, but "Repair" does.
    role_alone, role_joined = (
        vocabulary.meaning_of(cell).role,
        vocabulary.meaning_of(f"{top} {cell}").role,
    )
    changes = (
        role_joined.startswith(("repair", "common cause"))
        or role_joined in RATE_ROLES.values()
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
