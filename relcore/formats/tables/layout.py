"""A vocabulary, and the layout of a table: the role of that vocabulary that each column has."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

from relcore.formats.draft import FileTable
from relcore.formats.limits import MAX_COLUMNS
from relcore.formats.options import Options
from relcore.formats.questions import Choice, Question, Sorting, read_as
from relcore.formats.tables.cells import GridLine
from relcore.formats.tables.contents import ColumnContent, TableContents
from relcore.formats.text.headings import unit_in
from relcore.formats.text.lexicon import TOTALS
from relcore.formats.text.numerals import is_number
from relcore.formats.text.spelling import normalised
from relcore.formats.text.vocabulary import Meaning

_NUMBER_MISSING = ("tbd", "tbc", "tba", "?", "unknown", "#n/a")

Rule = Callable[["Layout"], Iterable[Question]]
"""Finds what is unclear in a table. It may also settle a role that the values make certain."""


class Offer(NamedTuple):
    """How a question offers a role, and to which values. There is an answer for each of `units`."""

    label: str
    fits: Callable[[ColumnContent], bool]
    units: tuple[str, ...] = ()


class Vocabulary(ABC):
    """What the pipeline must know to read one `kind` of table, with the user's `options`."""

    quantities: ClassVar[Mapping[str, str]]
    """The roles that hold numbers, with the quantity of each."""
    main_roles: ClassVar[Collection[str]]
    """Those of them that the table is about. A unit in a title is meant for these."""
    name_roles: ClassVar[Collection[str]]
    term_roles: ClassVar[Collection[str]]
    """The roles whose terms can make a second row of headings."""
    offers: ClassVar[Mapping[str, Offer]]
    rules: ClassVar[Sequence[Rule]]
    """Its own rules, in the order in which their questions come."""
    has_sections: ClassVar[bool] = False
    """Whether section titles and subtotals may stand among the rows."""
    summary_labels: ClassVar[Collection[str]] = TOTALS
    """The words that start a row below the data that only summarises them."""

    def __init__(self, kind: str, options: Options) -> None:
        self.kind, self.options = kind, options
        self.user_roles = options.get("columns") or {}
        self._keys = {normalised(str(key)): key for key in self.user_roles}

    @property
    def name_columns(self) -> int:
        """How many columns at the left hold names in a table without known headings."""
        return 0

    @abstractmethod
    def meaning_of(self, heading: str) -> Meaning:
        """What a heading means by itself."""

    @abstractmethod
    def stated_meaning(self, heading: str, role: str) -> Meaning:
        """The meaning of a role that the user states, such as "rate per year"."""

    @abstractmethod
    def assign(self, layout: "Layout") -> None:
        """Give a role to each column that has none from the user, if heading and values agree."""

    @abstractmethod
    def sorting(self, layout: "Layout", heading: str) -> Sorting:
        """The groups into which the user can sort the values of a column."""

    def is_header(self, line: GridLine, below: Sequence[GridLine]) -> bool:
        """Whether the line certainly has the headings of such a table."""
        return False

    def is_value(self, cell: object) -> bool:
        """Whether a cell can only be data, and no heading. A missing number's mark is such."""
        return is_number(cell) or str(cell).casefold() in _NUMBER_MISSING

    def roles_by_position(self, table: FileTable) -> dict[str, str]:
        """The roles of the columns of a table that has no headings."""
        return {}

    def key_of(self, heading: str) -> str | None:
        """The key in the option `columns` that names a heading, ignoring case and extra spaces."""
        wanted = (f"{self.kind}:{heading}", heading) if self.user_roles else ()
        exact = (key for key in wanted if key in self.user_roles)
        similar = (self._keys[key] for key in map(normalised, wanted) if key in self._keys)
        return next(exact, next(similar, None))

    def user_meaning(self, heading: str) -> Meaning | None:
        key = self.key_of(heading)
        return None if key is None else self.stated_meaning(heading, str(self.user_roles[key]))

    def roles_of(self, headings: Sequence[str]) -> list[str]:
        """The roles that headings have before their columns' values are looked at."""
        return [(self.user_meaning(h) or self.meaning_of(h)).role for h in headings]

    def roles_in(self, cells: Sequence[Any]) -> set[str]:
        """The roles that these cells name, if they are headings."""
        texts = [cell for cell in cells[:MAX_COLUMNS] if isinstance(cell, str) and cell]
        return {*self.roles_of(texts)} - {"ignore"}


@dataclass
class Layout:
    """A table and the meaning of each of its columns.

    `set_by_user` has the headings whose roles the user gave, and `reported` those that a warning
    has named. `all_tables` are the layouts of the same file, this one included. A table that
    `lists_types` gives a life for each type of part, and not for each name.
    """

    table: FileTable
    vocabulary: Vocabulary
    contents: TableContents
    meanings: dict[str, Meaning] = field(default_factory=dict)
    set_by_user: set[str] = field(default_factory=set)
    reported: set[str] = field(default_factory=set)
    all_tables: Sequence["Layout"] = field(default=(), repr=False, compare=False)
    lists_types: bool = False

    @property
    def roles(self) -> set[str]:
        return {meaning.role for meaning in self.meanings.values()}

    def headings(self, *roles: str) -> list[str]:
        return [heading for heading, meaning in self.meanings.items() if meaning.role in roles]

    def recognised(self, *roles: str) -> list[str]:
        """The headings that have one of these roles, but not from the user."""
        return [heading for heading in self.headings(*roles) if heading not in self.set_by_user]

    def unused(self) -> list[str]:
        """The headings that have no role, except those that the user chose to ignore."""
        return self.recognised("ignore")

    def unexplained(self) -> list[str]:
        """The unused columns that hold something, and that no warning has named."""
        return [h for h in self.unused() if h not in self.reported and self.contents[h].cells]

    def resembling(self, *roles: str) -> list[str]:
        """The unexplained columns whose headings only resemble one of these roles."""
        return [h for h in self.unexplained() if self.meanings[h].possible_role in roles]

    def answers(self, heading: str, role: str) -> list[Choice]:
        """The answers that give a column a role: one for each usual unit, if it names none."""
        offer = self.vocabulary.offers.get(role) or Offer(f"the {role}", bool)
        quantities, meaning = self.vocabulary.quantities, self.meanings[heading]
        quantity = quantities.get(role, "")
        is_alike = quantities.get(meaning.possible_role or meaning.role) == quantity
        in_heading = meaning.unit_text if is_alike else unit_in(heading, quantity, strict=True).text
        units = [in_heading] if in_heading else offer.units or [""]
        return [
            read_as(f"{offer.label}, {unit}" if unit else offer.label, {heading: f"{role} {unit}"})
            for unit in units
        ]
