"""A table with the roles of its columns, as far as they are known."""

from dataclasses import dataclass, field

from relcore.formats.draft import Table
from relcore.formats.importer.columns.content import Contents
from relcore.formats.questions import Choice, Question
from relcore.formats.text.vocabulary import OF_LIFE, Meaning
from relcore.notes import Severity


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
