"""A table that has a row for each figure, with its meaning and its unit."""

from collections.abc import Sequence
from typing import NamedTuple

from dashboard.formatting.html_tables import Cell
from dashboard.formatting.spreadsheets import Table, estimate_columns
from dashboard.sections.blocks import DataTable
from relcore import Estimate


class FigureRow(NamedTuple):
    """A row of a table of figures. `complement` decides how many digits a probability shows."""

    label: str
    meaning: str
    value: Estimate | None
    unit: str = ""
    complement: Estimate | None = None


def figure_table(name: str, caption: str, rows: Sequence[FigureRow]) -> DataTable:
    rows = [row for row in rows if row.value]
    texts: Table = {"Figure": [r.label for r in rows], "Meaning": [r.meaning for r in rows]}
    units: Table = {"Unit": [row.unit for row in rows]}
    cells = [Cell.of(r.value, r.complement) if r.complement else Cell.brief(r.value) for r in rows]
    data = texts | estimate_columns("Value", [row.value for row in rows]) | units
    return DataTable(name, caption, data, {**texts, "Value": cells, **units}, text_columns=2)
