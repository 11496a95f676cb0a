"""Detect numbers that a comma has split into two cells, such as an unquoted 12,500 or 0,9.

Such a row may still have the right number of cells, so it is compared with the other rows.
"""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import islice, pairwise
from statistics import median
from typing import NamedTuple

from relcore.errors import ModelError
from relcore.formats.draft import FileDraft
from relcore.formats.text.numerals import is_blank, is_number, parse_numeral
from relcore.formats.text.units import parse_unit
from relcore.formats.text.vocabulary import NAME_ROLES, QUANTITIES
from relcore.wording import format_count, quote

_SPLIT_NUMBER = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}(?![0-9]).*|0,[0-9].*")
_COMMENT_HEADING = re.compile(r"\b(?:remark|note|comment|description)s?\b", re.I)
_ADVICE = "Put quotes around it if it is, and add .0 to the first if not."
# If the joined number is this many times its column's median, two numbers are more likely.
_MOST_TIMES_MEDIAN = 100
_SAMPLED = 200

Rows = Mapping[str, Sequence[str]]
"""The cells of each row, by its place."""


class ColumnHeading(NamedTuple):
    """A heading and its role. It `is_blank` if the header row has no text for this column."""

    text: str
    role: str
    is_blank: bool


class _ColumnSummary(NamedTuple):
    """A column's median, and whether it holds text, in the rows with no suspected split."""

    typical: float | None
    is_text: bool


def check(rows: Rows, headings: Sequence[ColumnHeading], draft: FileDraft) -> None:
    """Refuse a number that is almost certainly split, and warn of one that probably is."""
    for place, cells in rows.items():
        _refuse_clear_splits(place, cells, headings)
    columns = _columns_at_risk(headings)
    suspects = {
        place: indices_at_risk
        for place, cells in rows.items()
        if (indices_at_risk := [i for i in columns if _SPLIT_NUMBER.fullmatch(_joined(cells, i))])
    }
    if not suspects:
        return
    other_rows = [cells for place, cells in rows.items() if place not in suspects]
    contents = [_content(heading, index, other_rows) for index, heading in enumerate(headings)]
    places_by_column = defaultdict(list)
    for place, indices in suspects.items():
        if (index := _likely_split(rows[place], indices, headings, contents)) is not None:
            places_by_column[index].append(place)
    for index, (first, *others) in places_by_column.items():
        more = f" (and {format_count(len(others), 'more row')})" if others else ""
        draft.note(
            f"{first}{more}, column {quote(headings[index].text)}: "
            f"{quote(_joined(rows[first], index))} was read as two cells, but may be one number. "
            f"{_ADVICE}",
            "split-number",
        )


def _joined(cells: Sequence[str], index: int) -> str:
    return ",".join(cells[index : index + 2])


def _refuse_clear_splits(
    place: str, cells: Sequence[str], headings: Sequence[ColumnHeading]
) -> None:
    for index, (left, right) in enumerate(pairwise(cells[: len(headings)])):
        heading, following = headings[index], headings[index + 1]
        if heading.role in QUANTITIES and left.isdigit() and right.isdigit():
            overflows = len(cells) > len(headings) or following.is_blank
            if overflows or right == "000" or (heading.role == "reliability" and left == "0"):
                raise ModelError(
                    f"{place}, column {quote(heading.text)}: {quote(_joined(cells, index))} "
                    f"may be one number. {_ADVICE}"
                )


def _columns_at_risk(headings: Sequence[ColumnHeading]) -> list[int]:
    """The parameters that can be very large or small, and the unused columns to their left."""
    last = max((i for i, heading in enumerate(headings) if heading.role in QUANTITIES), default=-1)
    return [
        index
        for index, heading in enumerate(headings[: last + 1])
        if QUANTITIES.get(heading.role) or heading.role == "ignore"
    ]


def _content(heading: ColumnHeading, index: int, rows: Sequence[Sequence[str]]) -> _ColumnSummary:
    filled = (row[index] for row in rows if index < len(row) and not is_blank(row[index]))
    cells = list(islice(filled, _SAMPLED))
    if numbers := [number for number in map(_number, cells) if number is not None]:
        return _ColumnSummary(median(numbers), is_text=False)
    # Names may be numbers in some rows and words in others.
    has_words = bool(cells) and heading.role not in ("from", "to", *NAME_ROLES)
    return _ColumnSummary(
        None, is_text=has_words or _COMMENT_HEADING.search(heading.text) is not None
    )


def _likely_split(
    cells: Sequence[str],
    indices: Sequence[int],
    headings: Sequence[ColumnHeading],
    contents: Sequence[_ColumnSummary],
) -> int | None:
    """The first of `indices` whose split would explain a number in a later, non-numeric column."""
    misplaced = [
        index
        for index, (cell, content) in enumerate(zip(cells, contents, strict=False))
        if content.typical is None and _number(cell) is not None
    ]
    last = max(misplaced, default=0)
    last_in_text = max((index for index in misplaced if contents[index].is_text), default=0)
    for index in indices:
        joined, typical = _number(_joined(cells, index)), contents[index].typical
        if joined is None:
            continue
        fits = typical is not None and 1000 <= joined <= _MOST_TIMES_MEDIAN * typical
        # A split in an unused column matters only if it also shifts a cell after its two halves.
        reach = index + (headings[index].role == "ignore")
        if reach < last_in_text or (reach < last and fits):
            return index
    return None


def _number(cell: str) -> float | None:
    """The size of a number, which may have the unit of a time or a rate after it."""
    numeral = parse_numeral(cell)
    if numeral is None:
        return None
    known = is_number(cell) or parse_unit(numeral.unit, "time") or parse_unit(numeral.unit, "rate")
    return float(max(numeral.values.values())) if known else None
