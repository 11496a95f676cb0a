"""The cells of a sheet or a text before a table is found in them, and the escaping of a cell."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from relcore.formats.text.spelling import name_of

DITTOS = frozenset(('"', "''", "”", "〃", '-"-', "ditto", "Ditto", "同上", "상동"))
"""Ditto marks, which repeat the cell above."""

_FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")

HEADER_WITHIN = 50


class GridLine(NamedTuple):
    """A row that is not empty, with its number in the file. An empty cell is ""."""

    number: int
    cells: list[Any]

    @property
    def filled(self) -> list[Any]:
        return [cell for cell in self.cells if cell != ""]

    @property
    def text(self) -> str:
        return " ".join(map(name_of, self.filled))


class CellGrid(NamedTuple):
    """The rows of one sheet or text.

    `where` names the sheet or file in messages, and `decimal` is the decimal mark that the
    separator implies. In a `spaced` grid, spaces separate the cells, so no cell can be empty.
    `invalid_cells` has the reason for each error value or uncalculated formula, by its text.
    """

    lines: list[GridLine]
    where: str = ""
    decimal: str = ""
    spaced: bool = False
    invalid_cells: Mapping[str, str] = {}
    has_control_characters: bool = False

    @property
    def has_commas(self) -> bool:
        """Whether commas separate the cells."""
        return self.decimal == "." and not self.spaced

    def place(self, line: GridLine) -> str:
        return f"{self.where}, row {line.number}" if self.where else f"Row {line.number}"


def escape_cell(text: str) -> str:
    """`text` for a CSV cell, with an apostrophe in front if a spreadsheet would run it.

    Parameters
    ----------
    text : str

    Returns
    -------
    str

    Examples
    --------
    >>> import relcore
    >>> relcore.escape_cell("=1+1"), relcore.escape_cell("pump")
    ("'=1+1", 'pump')
    """
    return f"'{text}" if _FORMULA.match(text) else text


def unescape_cell(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
