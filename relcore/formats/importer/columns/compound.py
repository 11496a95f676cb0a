"""A column such as "Weibull β / η", whose cells hold one number for each term of its heading."""

import re

from relcore.formats.draft import Table
from relcore.formats.text import numerals
from relcore.formats.text.headings import meaning_of
from relcore.formats.text.spelling import words_in
from relcore.formats.text.vocabulary import MEASURES

_BETWEEN = (r"\s+/\s+", "/", ";", r"\|", r",\s+", ",")
_IN_BRACKETS = re.compile(r"([^()]*)\(([^()]*(?:\([^()]*\)[^()]*)*)\)")


def split_columns(table: Table) -> None:
    for heading in [] if table.from_graph else list(table.headings):
        parts = _terms(heading)
        if not parts or {*parts} & {*table.headings}:
            continue
        rows = [row for row in table.rows if not numerals.is_blank(row.cells.get(heading, ""))]
        pieces = [_numbers(str(row.cells[heading]), len(parts)) for row in rows]
        if pieces and all(pieces):
            place = table.headings.index(heading)
            table.headings[place : place + 1] = parts
            for row, numbers in zip(rows, pieces, strict=True):
                del row.cells[heading]
                row.cells.update(zip(parts, numbers, strict=True))


def _terms(heading: str) -> list[str]:
    bracketed = _IN_BRACKETS.fullmatch(heading)
    for text in (heading, *([f"{bracketed[1].strip()} {bracketed[2]}"] if bracketed else [])):
        for between in _BETWEEN:
            parts = [part.strip() for part in re.split(between, text)]
            roles = {meaning_of(part).role for part in parts[:5]} if parts[1:] else set()
            if len(roles & MEASURES.keys()) == len(parts) > 1:
                return parts
    # Under the family's name alone, which number is which will have to be asked.
    is_family = {*words_in(heading)} - {"parameters", "params"} == {"weibull"}
    return [f"Weibull parameter {number}" for number in (1, 2)] if is_family else []


def _numbers(cell: str, count: int) -> list[str]:
    for between in _BETWEEN:
        pieces = [piece.strip() for piece in re.split(between, cell.strip("()"))]
        if len(pieces) == count and all(map(numerals.parse_numeral, pieces)):
            return pieces
    return []
