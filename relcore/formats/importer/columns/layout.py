"""A table with the roles of its columns, as far as they are known."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import Any

from relcore.formats.draft import Table
from relcore.formats.questions import Choice, Question
from relcore.formats.text import numerals
from relcore.formats.text.spelling import folded
from relcore.formats.text.units import parse_unit
from relcore.formats.text.vocabulary import OF_LIFE, Meaning
from relcore.notes import Severity

_SAMPLED = 200
_FEW_UNITS = 12


class Content:
    """`texts` are all the different values, and `cells` the first of them as they stand."""

    def __init__(self, table: Table, heading: str) -> None:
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
        return {folded(str(cell)) for cell in self.cells}

    @cached_property
    def numbers(self) -> list[float]:
        """Those of `cells` that are numbers, with percentages as fractions."""
        found = []
        for numeral in filter(None, map(numerals.parse_numeral, self.cells)):
            unit = numeral.unit
            if unit == "%" or parse_unit(unit, "time") or parse_unit(unit, "rate"):
                found.append(float(min(numeral.values.values())) / (100 if unit == "%" else 1))
        return found

    @property
    def is_numeric(self) -> bool:
        return len(self.numbers) * 2 >= len(self.cells) > 0

    @property
    def is_whole(self) -> bool:
        return self.is_numeric and all(number.is_integer() for number in self.numbers)

    @property
    def could_count(self) -> bool:
        """Numbers of units are small, or have a 1 among them."""
        return self.is_whole and (1 in self.numbers or self.is_within(0, _FEW_UNITS))

    def is_within(self, least: float, most: float) -> bool:
        return self.is_numeric and all(least <= number <= most for number in self.numbers)

    @cached_property
    def has_gaps(self) -> bool:
        return any(numerals.is_blank(row.cells.get(self._heading, "")) for row in self._rows)

    @property
    def varies(self) -> bool:
        """Whether it tells some rows from others."""
        return len(self.cells) + self.has_gaps > 1

    @property
    def repeats(self) -> bool:
        return len(self.texts) < len(self._rows)


class Contents(dict[str, Content]):
    """By heading, each looked at only when it is asked for."""

    def __init__(self, table: Table) -> None:
        super().__init__((heading, Content(table, heading)) for heading in table.headings)


@dataclass
class Layout:
    """`chosen` are the headings whose roles the user gave. `doubts` wait to be raised or noted.

    A table that `is_library` gives lives by type, not by name.
    """

    table: Table
    contents: Contents
    meanings: dict[str, Meaning] = field(default_factory=dict)
    chosen: set[str] = field(default_factory=set)
    doubts: list[Question] = field(default_factory=list)
    is_library: bool = False

    @property
    def roles(self) -> set[str]:
        return {meaning.role for meaning in self.meanings.values()}

    @property
    def life_headings(self) -> list[str]:
        return self.headings(*OF_LIFE, "life")

    def headings(self, *roles: str) -> list[str]:
        return [heading for heading, meaning in self.meanings.items() if meaning.role in roles]

    def guessed(self) -> dict[str, Meaning]:
        return {h: meaning for h, meaning in self.meanings.items() if h not in self.chosen}

    def unused(self) -> list[str]:
        """The headings that have no role, and none from the user."""
        return [heading for heading in self.headings("ignore") if heading not in self.chosen]

    def doubt(
        self, heading: str, text: str, code: str, choices: list[Choice], *, blocks: bool
    ) -> None:
        """Ask about a column if the doubt `blocks` the reading, and otherwise warn of it."""
        severity: Severity = "question" if blocks else "warning"
        self.doubts.append(Question(text, code, severity, column=heading, choices=choices))
