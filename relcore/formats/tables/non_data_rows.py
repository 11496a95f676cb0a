"""The lines of a table that are not data: comments, footnotes, section titles and totals."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise, takewhile, zip_longest
from typing import Any

from relcore.formats.draft import FileDraft
from relcore.formats.tables.cells import GridLine
from relcore.formats.text.headings import meaning_of
from relcore.formats.text.lexicon import TOTALS
from relcore.formats.text.numerals import is_blank, is_number, parse_numeral
from relcore.formats.text.spelling import normalised_key, words_in
from relcore.formats.text.vocabulary import LIFE_ROLES, MEASURES, NAME_ROLES
from relcore.wording import quoted_list

_MOST_ROWS_SUMMED = 500_000

_ROUNDING = 0.005


def split_comments(lines: list[GridLine], width: int) -> tuple[list[GridLine], list[GridLine]]:
    """The data; and the comments among them, with the totals and footnotes below them."""
    data: list[GridLine] = []
    remarks: list[GridLine] = []
    for line in lines:
        marked = str(line.cells[0]).startswith("#")
        is_comment = marked and (len(line.cells) != width or len(line.filled) == 1)
        (remarks if is_comment else data).append(line)
    while len(data) > 1 and _is_footer(data[-1], width):
        remarks.append(data.pop())
    return data, sorted(remarks, key=lambda line: line.number)


def _is_footer(line: GridLine, width: int) -> bool:
    first, *others = line.filled
    if normalised_key(str(first)).removeprefix("grand") in TOTALS:
        return all(map(is_number, others))
    if is_number(first):
        return False
    words = re.split(r"[\s,;|]+", str(first))
    return not others and not _is_link(line, width) and (len(words) > 2 or ": " in str(first))


def _is_link(line: GridLine, width: int) -> bool:
    """A link that was typed with another separator is a fault, not a remark."""
    words = re.split(r"[\s,;|]+", str(line.filled[0]))
    return 2 < len(words) <= width and is_number(words[-1]) and ":" not in words[0]


def note_skipped(lines: Sequence[GridLine], draft: FileDraft, *, among_data: bool = False) -> None:
    """Lines among the data could have been meant as data, so they get a warning."""
    if lines:
        what = "section titles or totals" if among_data else "titles, remarks or totals"
        text = f"Skipped as {what}: {quoted_list([line.text for line in lines])}."
        draft.note(text, "rows-skipped", "warning" if among_data else "info")


class Outline:
    """Tells section titles and totals by what they are: they join no nodes, and they add up."""

    def __init__(self, lines: list[GridLine], roles: Sequence[str], kind: str) -> None:
        self._lines, self._roles = lines, roles
        self._is_links, self._is_series = kind == "links", kind == "nodes"
        wanted = ("from", "to") if self._is_links else NAME_ROLES
        self._keys = [roles.index(role) for role in wanted if role in roles]
        if not self._is_links:
            self._keys = self._keys or [i for i, role in enumerate(roles) if role == "ignore"][:1]
        self._parts = [i for i, role in enumerate(roles) if role in ("node", "shared")]
        pairs = ([self._cell(line, index) for index in self._keys] for line in lines)
        self._summed = 0
        self._following = {a.number: b for a, b in pairwise(lines)} if self._is_series else {}
        self._uses = Counter(end for ends in pairs if _is_whole(ends) for end in ends)

    def split(self) -> tuple[list[GridLine], list[GridLine], list[GridLine]]:
        """The data, the other lines, and those of the data that may be totals all the same."""
        if len(self._keys) < 1 + self._is_links:
            return self._lines, [], []
        data: list[GridLine] = []
        others: list[GridLine] = []
        unsure: list[GridLine] = []
        starts = [0]
        results = list(takewhile(self._is_result, self._lines[:0:-1]))[::-1]
        self._lines = self._lines[: len(self._lines) - len(results)]
        for line in self._lines:
            is_link = self._is_plain_link(line)
            if not is_link and (self._is_title(line) or self._is_total(line, data, starts)):
                others.append(line)
                starts.append(len(data))
                continue
            if data and not is_link and self._may_be_total(line, data, starts):
                unsure.append(line)
            data.append(line)
        if self._is_series and not others:
            unsure = self._unmarked_totals(data) or unsure
        return (data, others + results, unsure) if data else (self._lines + results, [], [])

    def _is_result(self, line: GridLine) -> bool:
        """Below a parts list, a row named "System MTBF" or "Mission time" is no part."""
        if not self._is_series or not isinstance(label := line.filled[0], str):
            return False
        name = re.sub(r"(?i)\b(?:system|total|overall)\b", "", label).strip()
        meaning = meaning_of(name)
        is_figure = meaning.role in ("mean", "rate", "reliability", "period") and meaning.is_exact
        return is_figure and len(name) > 3

    def _unmarked_totals(self, data: list[GridLine]) -> list[GridLine]:
        column = next((i for i, role in enumerate(self._roles) if role in ("rate", "mean")), None)
        if column is None:
            return []
        numbers = [_number(self._cell(line, column)) or 0.0 for line in data]
        if not all(0 < number < math.inf for number in numbers):
            return []
        rates = [1 / n if self._roles[column] == "mean" else n for n in numbers]
        if "count" in self._roles:
            counts = (_number(self._cell(line, self._roles.index("count"))) for line in data)
            rates = [rate * (count or 1) for rate, count in zip(rates, counts, strict=True)]
        return [data[index] for index in _totals_among(rates)]

    @staticmethod
    def _cell(line: GridLine, index: int) -> Any:
        return line.cells[index] if index < len(line.cells) else ""

    def _is_plain_link(self, line: GridLine) -> bool:
        if not self._is_links:
            return False
        start, end = self._cell(line, self._keys[0]), self._cell(line, self._keys[1])
        return "" != start != end != "" and (self._uses[start] > 1 or self._uses[end] > 1)

    def _stands_apart(self, line: GridLine) -> bool:
        """Whether a line of a list of links names no node that another does."""
        ends = [self._cell(line, index) for index in self._keys]
        own = int(_is_whole(ends))
        if any(self._uses[end] > own for end in ends):
            return False
        return all(self._cell(line, index) == "" for index in self._parts)

    def _is_title(self, line: GridLine) -> bool:
        keys = [self._cell(line, index) for index in self._keys]
        if self._is_links and _is_whole(keys):
            return False
        filled = line.filled
        if any(map(is_number, filled)) or _is_link(line, len(self._roles)):
            return False
        is_one_text = len({*map(str, filled)}) == 1
        if self._is_links:
            return (
                (is_one_text or {*keys} == {""})
                and self._stands_apart(line)
                and self._is_idle(line, is_one_text)
            )
        # A name alone may be a part whose life is missing; in series, that changes nothing.
        is_heading = self._is_series and len(self._roles) > 2 and len(filled) == 1
        return is_one_text and (is_heading or len(filled) > 2 or {*keys} == {""})

    def _is_idle(self, line: GridLine, is_one_text: bool) -> bool:
        """Whether it says nothing in the columns that have a use."""
        used = (
            cell for cell, role in zip(line.cells, self._roles, strict=False) if role != "ignore"
        )
        return is_one_text or all(cell == "" for cell in used)

    def _is_total(self, line: GridLine, data: list[GridLine], starts: list[int]) -> bool:
        keys = [self._cell(line, index) for index in self._keys]
        is_loose = not _is_whole(keys)
        if self._is_links and not self._stands_apart(line):
            return False
        labels = [cell for cell in line.filled if isinstance(cell, str) and not is_number(cell)]
        if _says_total(labels[:2]):
            is_named = not self._is_links and _is_only_total(keys[0])
            return is_loose or is_named or self._adds_up(line, data, starts, least=1)
        if is_loose and (self._is_links or {*keys} == {""}):
            # After a title or another total, a section may have a single row.
            return self._adds_up(line, data, starts, least=1 if starts[1:] or labels else 2)
        is_sparse = bool(data) and len(line.filled) < min(len(o.filled) for o in data[-9:])
        return (
            self._is_series and is_sparse and self._adds_up(line, data, starts, 2, sums_only=True)
        )

    def _may_be_total(self, line: GridLine, data: list[GridLine], starts: list[int]) -> bool:
        keys = [self._cell(line, index) for index in self._keys]
        if self._is_links:
            return "" in keys and self._stands_apart(line) and any(map(is_number, line.filled))
        if not self._is_series:
            return False
        if line is self._lines[-1]:
            return self._adds_up(line, data, starts, 2, sums_only=True)
        # A subtotal stands before the title of the next section, which has no numbers.
        following = self._following[line.number]
        is_before_title = len(following.filled) == 1
        return is_before_title and self._adds_up(line, data, starts, 2, sums_only=True)

    def _adds_up(
        self,
        line: GridLine,
        data: list[GridLine],
        starts: list[int],
        least: int,
        *,
        sums_only: bool = False,
    ) -> bool:
        """Whether its numbers follow from those of a section, or of all the rows."""
        # Each look costs a pass over the rows, which must not make a long table take hours.
        self._summed += len(data) or len(self._lines)
        if self._summed > _MOST_ROWS_SUMMED:
            return False
        columns = [i for i in range(len(self._roles)) if _number(self._cell(line, i)) is not None]
        lives = [i for i in columns if self._roles[i] in LIFE_ROLES]
        columns = lives or [i for i in columns if self._roles[i] in (*MEASURES, "ignore")]
        spans = [data[start:] for start in {0, *starts[-3:]}]
        if not data:
            spans = [
                [other for other in self._lines[1:] if self._cell(other, self._keys[-1]) != ""]
            ]
        return bool(columns) and any(
            all(self._follows(line, rows, column, sums_only=sums_only) for column in columns)
            for rows in spans
            if len(rows) >= (least if data else 2)
        )

    def _follows(
        self, line: GridLine, rows: list[GridLine], column: int, *, sums_only: bool
    ) -> bool:
        count = self._roles.index("count") if "count" in self._roles else None
        pairs = [
            (number, 1.0 if count is None else _number(self._cell(row, count)) or 1.0)
            for row in rows
            if (number := _number(self._cell(row, column))) is not None
        ]
        stated = _number(line.cells[column]) or 0.0
        if not pairs:
            return False
        found = _summaries(pairs, MEASURES.get(self._roles[column], ""), sums_only=sums_only)
        return any(math.isclose(stated, x, rel_tol=_ROUNDING) for x in found)


def total_ignores_quantities(
    totals: Sequence[GridLine], data: list[GridLine], rate: int, count: int
) -> bool:
    """Whether a total is the sum of the rates in a column, and none that of rate times quantity."""

    def number(line: GridLine, column: int) -> float:
        return (_number(line.cells[column]) if column < len(line.cells) else None) or 0.0

    plain_sum = sum(number(line, rate) for line in data)
    weighted = sum(number(line, rate) * (number(line, count) or 1) for line in data)
    is_plain, is_weighted = (
        any(math.isclose(number(line, rate), total, rel_tol=_ROUNDING) for line in totals)
        for total in (plain_sum, weighted)
    )
    return plain_sum > 0 and is_plain and not is_weighted


def _is_whole(ends: list[Any]) -> bool:
    return "" not in ends and len(set(ends)) == len(ends)


def _number(cell: object) -> float | None:
    numeral = None if is_blank(cell) else parse_numeral(cell)
    return float(max(numeral.values.values())) if numeral else None


def _says_total(labels: Sequence[Any]) -> bool:
    return any(TOTALS & {*words_in(str(label))} or label == "Σ" for label in labels)


def _is_only_total(label: object) -> bool:
    return {*words_in(str(label))} <= TOTALS | {"system", "grand", "sub"} and bool(
        words_in(str(label))
    )


def _summaries(
    pairs: list[tuple[float, float]], quantity: str, *, sums_only: bool
) -> Iterator[float]:
    """What a sheet may show for a column of numbers with their quantities."""
    numbers = [number for number, _ in pairs]
    if quantity == "probability":
        # A product that is hardly below its least factor could be just another part.
        product = math.prod(numbers)
        if not sums_only or product < min(numbers) * (1 - 2 * _ROUNDING):
            yield product
    yield from (sum(numbers), sum(number * count for number, count in pairs))
    if quantity == "time" and all(0 < number < math.inf for number in numbers):
        yield from (1 / sum(1 / n for n in numbers), 1 / sum(count / n for n, count in pairs))
    if not sums_only:
        yield sum(numbers) / len(numbers)


def _totals_among(rates: Sequence[float]) -> list[int]:
    """The places of totals, if the whole list falls into groups that each have one.

    A total may stand above or below its parts, and a grand total at either end. One rate that
    happens to equal the sum of its neighbours is no sign: round numbers often do.
    """
    places = list(range(len(rates)))
    for order in (places, places[::-1]):
        if found := _group_heads(rates, order):
            return sorted(found)
        for grand, rest in ((order[:1], order[1:]), (order[-1:], order[:-1])):
            found = _group_heads(rates, rest)
            if found and math.isclose(
                rates[grand[0]], sum(rates[i] for i in found), rel_tol=_ROUNDING
            ):
                return sorted(grand + found)
    return []


def _group_heads(rates: Sequence[float], order: list[int]) -> list[int]:
    """A group may have one part, but pairs of like parts alone are no groups."""
    heads: list[int] = []
    is_sum = False
    total, members, is_open = 0.0, 0, False
    for place, following in zip_longest(order, order[1:]):
        if not is_open:
            heads.append(place)
            total, members, is_open = 0.0, 0, True
            continue
        total, members = total + rates[place], members + 1
        gap = abs(rates[heads[-1]] - total)
        # A small part may follow that brings the sum closer still.
        is_best = following is None or gap <= abs(rates[heads[-1]] - total - rates[following])
        is_open = not (is_best and gap <= _ROUNDING * total)
        is_sum = is_sum or (members > 1 and not is_open)
    return heads if is_sum and not is_open else []
