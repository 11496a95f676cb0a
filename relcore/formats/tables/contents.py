"""Summaries of the values in a column, which show what roles the column could have."""

import re
from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from typing import Any

from relcore.formats.draft import FileTable
from relcore.formats.text import dates, keywords, numerals
from relcore.formats.text.spelling import name_of, without_accents
from relcore.formats.text.units import parse_unit

_SAMPLED = 200
_FEW = 12
_AMOUNT = re.compile(r"[<>≤≥~$€£]?=? ?-?[\d.,]*\d(?: ?%| \S{1,12})?")


class ColumnContent:
    """The values of one column. Each summary is computed when it is needed.

    `texts` has all the distinct values as text. `cells` has the first 200 of them, unchanged.
    """

    def __init__(self, table: FileTable, heading: str) -> None:
        self._rows, self._heading = table.rows, heading

    def first(self, count: int) -> list[Any]:
        cells = (row.cells[self._heading] for row in self._rows if self._heading in row.cells)
        return list(islice(cells, count))

    def _distinct(self) -> Iterator[Any]:
        seen = set()
        for row in self._rows:
            cell = row.cells.get(self._heading, "")
            if (text := str(cell)) not in seen:
                seen.add(text)
                if not numerals.is_blank(cell):
                    yield cell

    @cached_property
    def texts(self) -> list[str]:
        return list(map(str, self._distinct()))

    @cached_property
    def cells(self) -> list[Any]:
        return list(islice(self._distinct(), _SAMPLED))

    @cached_property
    def words(self) -> set[str]:
        return {without_accents(str(cell)) for cell in self.cells}

    @property
    def values(self) -> list[str]:
        """The values as a user sorts them: one spelling of each, and one for the empty cells."""
        spellings = {keywords.word_in(cell): name_of(cell) for cell in self._distinct()}
        return [*spellings.values(), *([keywords.EMPTY] if self.has_gaps else [])]

    @cached_property
    def numbers(self) -> list[float]:
        """Those of `cells` that are numbers, with percentages as fractions."""
        numbers = []
        for numeral in filter(None, map(numerals.parse_numeral, self.cells)):
            unit = numeral.unit
            if unit == "%" or parse_unit(unit, "time") or parse_unit(unit, "rate"):
                numbers.append(float(min(numeral.values.values())) / (100 if unit == "%" else 1))
        return numbers

    @property
    def is_numeric(self) -> bool:
        return len(self.numbers) * 2 >= len(self.cells) > 0

    @property
    def is_whole(self) -> bool:
        return self.is_numeric and all(number.is_integer() for number in self.numbers)

    @property
    def could_count(self) -> bool:
        """Whether the values could be quantities: whole numbers that are small or include a 1."""
        return self.is_whole and (1 in self.numbers or self.is_within(0, _FEW))

    @property
    def is_positive(self) -> bool:
        return self.is_numeric and min(self.numbers) > 0

    def is_within(self, least: float, most: float) -> bool:
        return self.is_numeric and all(least <= number <= most for number in self.numbers)

    @property
    def is_row_number(self) -> bool:
        """Whether the values count the rows, from 0 or from 1."""
        cells = [name_of(row.cells.get(self._heading)) for row in self._rows]
        return any(cells == [str(n + first) for n in range(len(cells))] for first in (0, 1))

    @property
    def is_dated(self) -> bool:
        return 2 * sum(map(dates.is_date, self.cells)) >= len(self.cells) > 0

    @property
    def has_amounts(self) -> bool:
        """Whether most values are numbers, with any unit or with a sign such as < before them."""
        amounts = sum(_AMOUNT.fullmatch(word[:60]) is not None for word in self.words)
        return self.is_numeric or 2 * amounts >= len(self.words) > 0

    @property
    def has_few_words(self) -> bool:
        """Whether the values are categories: yes and no, or a few words that repeat."""
        filled = sum(not numerals.is_blank(row.cells.get(self._heading, "")) for row in self._rows)
        is_repeated = len(self.words) < filled and len(self.texts) <= max(_FEW, filled / 3)
        return bool(self.cells) and (is_repeated or self.words <= keywords.FLAGS)

    @cached_property
    def has_gaps(self) -> bool:
        return any(numerals.is_blank(row.cells.get(self._heading, "")) for row in self._rows)

    @property
    def varies(self) -> bool:
        """Whether the rows do not all have the same value."""
        return len(self.cells) > (0 if self.has_gaps else 1)

    @property
    def repeats(self) -> bool:
        return len(self.texts) < len(self._rows)


class TableContents(dict[str, ColumnContent]):
    """The content of each column, by heading."""

    def __init__(self, table: FileTable) -> None:
        super().__init__((heading, ColumnContent(table, heading)) for heading in table.headings)
