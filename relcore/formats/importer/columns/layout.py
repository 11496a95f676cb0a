"""A table with the roles of its columns, and summaries of the values in each column."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import Any

from relcore.formats.draft import FileTable
from relcore.formats.questions import Choice, Question
from relcore.formats.text import numerals
from relcore.formats.text.spelling import without_accents
from relcore.formats.text.units import parse_unit
from relcore.formats.text.vocabulary import LIFE_ROLES, Meaning
from relcore.notes import Severity

_SAMPLED = 200
_FEW_UNITS = 12


class ColumnContent:
    """The values of one column, as evidence of its role. Each summary is computed when needed.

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
        return self.is_whole and (1 in self.numbers or self.is_within(0, _FEW_UNITS))

    def is_within(self, least: float, most: float) -> bool:
        return self.is_numeric and all(least <= number <= most for number in self.numbers)

    @cached_property
    def has_gaps(self) -> bool:
        return any(numerals.is_blank(row.cells.get(self._heading, "")) for row in self._rows)

    @property
    def varies(self) -> bool:
        """Whether the rows do not all have the same value."""
        return len(self.cells) + self.has_gaps > 1

    @property
    def repeats(self) -> bool:
        return len(self.texts) < len(self._rows)


class TableContents(dict[str, ColumnContent]):
    """The content of each column, by heading."""

    def __init__(self, table: FileTable) -> None:
        super().__init__((heading, ColumnContent(table, heading)) for heading in table.headings)


@dataclass
class Layout:
    """A table and the meaning of each of its columns.

    `set_by_user` has the headings whose roles the user gave. `ambiguities` collects questions and
    warnings until all columns have been examined. A table that `lists_types` gives a life for each
    type of part, and not for each name.
    """

    table: FileTable
    contents: TableContents
    meanings: dict[str, Meaning] = field(default_factory=dict)
    set_by_user: set[str] = field(default_factory=set)
    ambiguities: list[Question] = field(default_factory=list)
    lists_types: bool = False

    @property
    def roles(self) -> set[str]:
        return {meaning.role for meaning in self.meanings.values()}

    @property
    def life_headings(self) -> list[str]:
        return self.headings(*LIFE_ROLES, "life")

    def headings(self, *roles: str) -> list[str]:
        return [heading for heading, meaning in self.meanings.items() if meaning.role in roles]

    def guessed(self) -> dict[str, Meaning]:
        """The meanings of the columns to which the user gave no role."""
        return {h: meaning for h, meaning in self.meanings.items() if h not in self.set_by_user}

    def unused(self) -> list[str]:
        """The headings that have no role, except those that the user chose to ignore."""
        return [heading for heading in self.headings("ignore") if heading not in self.set_by_user]

    def is_ambiguous(self, heading: str) -> bool:
        return any(ambiguity.column == heading for ambiguity in self.ambiguities)

    def add_ambiguity(
        self, heading: str, text: str, code: str, choices: list[Choice], *, must_ask: bool
    ) -> None:
        """Record a question if the file cannot be opened without an answer, and else a warning."""
        severity: Severity = "question" if must_ask else "warning"
        self.ambiguities.append(Question(text, code, severity, column=heading, choices=choices))
