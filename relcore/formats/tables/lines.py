"""The cells of a sheet or a text, before anything is known of them."""

from typing import Any, NamedTuple

from relcore.formats.importer.records.entries import name_of

HEADER_WITHIN = 50


class Line(NamedTuple):
    """A row that is not empty. Its cells are trimmed, and an empty one is ""."""

    number: int
    cells: list[Any]

    @property
    def filled(self) -> list[Any]:
        return [cell for cell in self.cells if cell != ""]

    @property
    def text(self) -> str:
        return " ".join(map(name_of, self.filled))


class Grid(NamedTuple):
    """`where` names the sheet or file in messages. In a `spaced` grid no cell can be empty."""

    lines: list[Line]
    where: str = ""
    decimal: str = ""
    spaced: bool = False

    @property
    def has_commas(self) -> bool:
        """Whether commas separate the cells."""
        return self.decimal == "." and not self.spaced

    def place(self, line: Line) -> str:
        return f"{self.where}, row {line.number}" if self.where else f"Row {line.number}"
