"""Find the rows of a table that are not data: comments, footnotes, section titles and totals.

A title is recognised because it joins no nodes and holds no numbers. A total is recognised by its
label, or because its numbers are the sum, product or mean of other rows. Each such test is linear
in the number of rows, and their total cost is limited.
"""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise, takewhile, zip_longest
from typing import Any

from relcore.formats.draft import FileDraft
from relcore.formats.tables.cells import GridLine
from relcore.formats.text.headings import meaning_of
from relcore.formats.text.lexicon import TOTALS
from relcore.formats.text.numerals import is_number, size_of
from relcore.formats.text.spelling import normalised_key, words_in
from relcore.formats.text.vocabulary import LIFE_ROLES, MEASURES, NAME_ROLES
from relcore.wording import quoted_list

_MOST_ROWS_SUMMED = 500_000

ROUNDING = 0.005


def split_comments(
    lines: list[GridLine], width: int, labels: Collection[str] = TOTALS
) -> tuple[list[GridLine], list[GridLine]]:
    """Separate the data from the comments among them, and from the totals and footnotes below.

    A total starts with one of the `labels`.
    """
    data: list[GridLine] = []
    comments: list[GridLine] = []
    for line in lines:
        marked = str(line.cells[0]).startswith("#")
        is_comment = marked and (len(line.cells) != width or len(line.filled) == 1)
        (comments if is_comment else data).append(line)
    while len(data) > 1 and _is_footer(data[-1], width, labels):
        comments.append(data.pop())
    return data, sorted(comments, key=lambda line: line.number)


def _is_footer(line: GridLine, width: int, labels: Collection[str]) -> bool:
    first, *others = line.filled
    if normalised_key(str(first)).removeprefix("grand") in labels:
        return all(map(is_number, others))
    if is_number(first):
        return False
    words = re.split(r"[\s,;|]+", str(first))
    return not others and not _is_link(line, width) and (len(words) > 2 or ": " in str(first))


def _is_link(line: GridLine, width: int) -> bool:
    """Whether a line is a link typed with the wrong separator. That is an error, not a comment."""
    words = re.split(r"[\s,;|]+", str(line.filled[0]))
    return 2 < len(words) <= width and is_number(words[-1]) and ":" not in words[0]


def note_skipped(lines: Sequence[GridLine], draft: FileDraft, *, among_data: bool = False) -> None:
    """Lines among the data could have been meant as data, so they get a warning."""
    if lines:
        what = "section titles or totals" if among_data else "titles, comments or totals"
        text = f"Skipped as {what}: {quoted_list([line.text for line in lines])}."
        draft.note(text, "rows-skipped", "warning" if among_data else "info")


class Outline:
    """Separates the section titles and the totals from the data rows of one table."""

    def __init__(self, lines: list[GridLine], roles: Sequence[str], kind: str) -> None:
        self._lines, self._roles = lines, roles
        self._is_links, self._is_series = kind == "links", kind == "nodes"
        wanted = ("from", "to") if self._is_links else NAME_ROLES
        self._keys = [roles.index(role) for role in wanted if role in roles]
        if not self._is_links:
            self._keys = self._keys or [i for i, role in enumerate(roles) if role == "ignore"][:1]
        self._parts = [i for i, role in enumerate(roles) if role in ("node", "shared")]
        self._mode = roles.index("mode") if "mode" in roles else None
        pairs = ([self._cell(line, index) for index in self._keys] for line in lines)
        self._rows_summed = 0
        needs_following = self._is_series or self._mode is not None
        self._following = {a.number: b for a, b in pairwise(lines)} if needs_following else {}
        self._uses = Counter(end for ends in pairs if _has_distinct_keys(ends) for end in ends)

    def split(self) -> tuple[list[GridLine], list[GridLine], list[GridLine]]:
        """The data rows, the other rows, and those data rows that might be totals."""
        if len(self._keys) < 1 + self._is_links:
            return self._lines, [], []
        data: list[GridLine] = []
        others: list[GridLine] = []
        possible_totals: list[GridLine] = []
        section_starts = [0]
        results = list(takewhile(self._is_result, self._lines[:0:-1]))[::-1]
        self._lines = self._lines[: len(self._lines) - len(results)]
        for line in self._lines:
            is_link = self._is_plain_link(line) or self._is_of_modes(line)
            if not is_link and (self._is_title(line) or self._is_total(line, data, section_starts)):
                others.append(line)
                section_starts.append(len(data))
                continue
            if data and not is_link and self._may_be_total(line, data, section_starts):
                possible_totals.append(line)
            data.append(line)
        if self._is_series and not others and self._mode is None:
            possible_totals = self._unmarked_totals(data) or possible_totals
        return (
            (data, others + results, possible_totals) if data else (self._lines + results, [], [])
        )

    def _is_result(self, line: GridLine) -> bool:
        """Below a parts list, a row named "System MTBF" or "Mission time" is not a part."""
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
        numbers = [size_of(self._cell(line, column)) or 0.0 for line in data]
        if not all(0 < number < math.inf for number in numbers):
            return []
        rates = [1 / n if self._roles[column] == "mean" else n for n in numbers]
        if "count" in self._roles:
            counts = (size_of(self._cell(line, self._roles.index("count"))) for line in data)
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

    def _is_of_modes(self, line: GridLine) -> bool:
        """Whether it has a failure mode, or names the part whose modes follow without a name."""
        if self._mode is None:
            return False
        if (mode := self._cell(line, self._mode)) != "":
            return not _is_only_total(mode) and len({*map(str, line.filled)}) > 1
        below = self._following.get(line.number)
        if below is None or self._cell(below, self._mode) == "":
            return False
        name, name_below = (self._cell(each, self._keys[0]) for each in (line, below))
        return name != "" and name_below in ("", name)

    def _shares_no_node(self, line: GridLine) -> bool:
        """Whether no other line of a list of links names one of this line's nodes."""
        ends = [self._cell(line, index) for index in self._keys]
        own_uses = int(_has_distinct_keys(ends))
        if any(self._uses[end] > own_uses for end in ends):
            return False
        return all(self._cell(line, index) == "" for index in self._parts)

    def _is_title(self, line: GridLine) -> bool:
        keys = [self._cell(line, index) for index in self._keys]
        if self._is_links and _has_distinct_keys(keys):
            return False
        filled = line.filled
        if any(map(is_number, filled)) or _is_link(line, len(self._roles)):
            return False
        is_one_text = len({*map(str, filled)}) == 1
        if self._is_links:
            return (
                (is_one_text or {*keys} == {""})
                and self._shares_no_node(line)
                and self._has_no_used_cell(line, is_one_text)
            )
        # A name alone may be a part without a life. In a series, skipping it does not change the
        # result.
        is_heading = self._is_series and len(self._roles) > 2 and len(filled) == 1
        return is_one_text and (is_heading or len(filled) > 2 or {*keys} == {""})

    def _has_no_used_cell(self, line: GridLine, is_one_text: bool) -> bool:
        """Whether the line has only one text, or is empty in all the columns that have a role."""
        used = (
            cell for cell, role in zip(line.cells, self._roles, strict=False) if role != "ignore"
        )
        return is_one_text or all(cell == "" for cell in used)

    def _is_total(self, line: GridLine, data: list[GridLine], section_starts: list[int]) -> bool:
        keys = [self._cell(line, index) for index in self._keys]
        lacks_keys = not _has_distinct_keys(keys)
        if self._is_links and not self._shares_no_node(line):
            return False
        labels = [cell for cell in line.filled if isinstance(cell, str) and not is_number(cell)]
        if _mentions_total(labels[:2]):
            is_named = not self._is_links and _is_only_total(keys[0])
            return (
                lacks_keys or is_named or self._summarises_rows(line, data, section_starts, least=1)
            )
        if lacks_keys and (self._is_links or {*keys} == {""}):
            # After a title or another total, a section may have a single row.
            return self._summarises_rows(
                line, data, section_starts, least=1 if section_starts[1:] or labels else 2
            )
        is_sparse = bool(data) and len(line.filled) < min(len(o.filled) for o in data[-9:])
        return (
            self._is_series
            and is_sparse
            and self._summarises_rows(line, data, section_starts, 2, sums_only=True)
        )

    def _may_be_total(
        self, line: GridLine, data: list[GridLine], section_starts: list[int]
    ) -> bool:
        keys = [self._cell(line, index) for index in self._keys]
        if self._is_links:
            return "" in keys and self._shares_no_node(line) and any(map(is_number, line.filled))
        if not self._is_series:
            return False
        if line is self._lines[-1]:
            return self._summarises_rows(line, data, section_starts, 2, sums_only=True)
        # A subtotal stands before the title of the next section, which has no numbers.
        following = self._following[line.number]
        is_before_title = len(following.filled) == 1
        return is_before_title and self._summarises_rows(
            line, data, section_starts, 2, sums_only=True
        )

    def _summarises_rows(
        self,
        line: GridLine,
        data: list[GridLine],
        section_starts: list[int],
        least: int,
        *,
        sums_only: bool = False,
    ) -> bool:
        """Whether the line's numbers summarise those of a section, or of all rows.

        The section must have at least `least` rows.
        """
        # Each test is a pass over the rows. The limit keeps a long table from taking quadratic
        # time.
        self._rows_summed += len(data) or len(self._lines)
        if self._rows_summed > _MOST_ROWS_SUMMED:
            return False
        columns = [i for i in range(len(self._roles)) if size_of(self._cell(line, i)) is not None]
        lives = [i for i in columns if self._roles[i] in LIFE_ROLES]
        columns = lives or [i for i in columns if self._roles[i] in (*MEASURES, "ignore")]
        spans = [data[start:] for start in {0, *section_starts[-3:]}]
        if not data:
            spans = [
                [other for other in self._lines[1:] if self._cell(other, self._keys[-1]) != ""]
            ]
        return bool(columns) and any(
            all(self._is_summary(line, rows, column, sums_only=sums_only) for column in columns)
            for rows in spans
            if len(rows) >= (least if data else 2)
        )

    def _is_summary(
        self, line: GridLine, rows: list[GridLine], column: int, *, sums_only: bool
    ) -> bool:
        count = self._roles.index("count") if "count" in self._roles else None
        pairs = [
            (number, 1.0 if count is None else size_of(self._cell(row, count)) or 1.0)
            for row in rows
            if (number := size_of(self._cell(row, column))) is not None
        ]
        stated = size_of(line.cells[column]) or 0.0
        if not pairs:
            return False
        summaries = _summaries(pairs, MEASURES.get(self._roles[column], ""), sums_only=sums_only)
        return any(math.isclose(stated, x, rel_tol=ROUNDING) for x in summaries)


def _has_distinct_keys(ends: list[Any]) -> bool:
    return "" not in ends and len(set(ends)) == len(ends)


def _mentions_total(labels: Sequence[Any]) -> bool:
    return any(TOTALS & {*words_in(str(label))} or label == "Σ" for label in labels)


def _is_only_total(label: object) -> bool:
    return {*words_in(str(label))} <= TOTALS | {"system", "grand", "sub"} and bool(
        words_in(str(label))
    )


def _summaries(
    pairs: list[tuple[float, float]], quantity: str, *, sums_only: bool
) -> Iterator[float]:
    """The totals that a sheet could show for a column, from pairs of a number and its quantity."""
    numbers = [number for number, _ in pairs]
    if quantity == "probability":
        # A product that is almost equal to its smallest factor could be just another part.
        product = math.prod(numbers)
        if not sums_only or product < min(numbers) * (1 - 2 * ROUNDING):
            yield product
    yield from (sum(numbers), sum(number * count for number, count in pairs))
    if quantity == "time" and all(0 < number < math.inf for number in numbers):
        yield from (1 / sum(1 / n for n in numbers), 1 / sum(count / n for n, count in pairs))
    if not sums_only:
        yield sum(numbers) / len(numbers)


def _totals_among(rates: Sequence[float]) -> list[int]:
    """The indices of the totals, if the whole list divides into groups that each have a total.

    A total may be above or below its parts, and a grand total may be at either end. A single rate
    that equals the sum of its neighbours is not enough, because round numbers often do.
    """
    indices = list(range(len(rates)))
    for order in (indices, indices[::-1]):
        if totals := _group_totals(rates, order):
            return sorted(totals)
        for grand, rest in ((order[:1], order[1:]), (order[-1:], order[:-1])):
            totals = _group_totals(rates, rest)
            if totals and math.isclose(
                rates[grand[0]], sum(rates[i] for i in totals), rel_tol=ROUNDING
            ):
                return sorted(grand + totals)
    return []


def _group_totals(rates: Sequence[float], order: list[int]) -> list[int]:
    """The index of each group's total, if every total comes before its parts in `order`.

    At least one group must have several parts, or else pairs of equal parts would count as groups.
    """
    totals: list[int] = []
    is_sum = False
    running_sum, members, is_open = 0.0, 0, False
    for index, following in zip_longest(order, order[1:]):
        if not is_open:
            totals.append(index)
            running_sum, members, is_open = 0.0, 0, True
            continue
        running_sum, members = running_sum + rates[index], members + 1
        gap = abs(rates[totals[-1]] - running_sum)
        # A small part may follow that brings the sum closer still.
        is_best = following is None or gap <= abs(
            rates[totals[-1]] - running_sum - rates[following]
        )
        is_open = not (is_best and gap <= ROUNDING * running_sum)
        is_sum = is_sum or (members > 1 and not is_open)
    return totals if is_sum and not is_open else []
