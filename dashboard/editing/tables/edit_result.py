"""What the steps that change a table's cells share."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field

from dashboard.editing.draft import tree_drafts
from dashboard.editing.draft.drafts import Draft, Entry
from dashboard.editing.tables.rows import Row, text
from relcore import ModelError

IS_SUBSYSTEM = "it is a subsystem. Open it to change its parts."


@dataclass
class CellEditResult:
    """The result of changing cells. Rows are named as they were before, or as they were added."""

    draft: Draft
    refused: dict[tuple[str, str], str] = field(default_factory=dict)
    """Why a cell was not taken, by its row and column."""
    added: list[str | ModelError] = field(default_factory=list)
    """The name of each new row, or why it has none."""
    renamed: dict[str, str] = field(default_factory=dict)

    @contextmanager
    def cell(self, name: str, column: str) -> Iterator[None]:
        """Record a ModelError that is raised inside as the refusal of this cell."""
        try:
            yield
        except ModelError as error:
            self.refused[name, column] = error.note.text


def column_of(edited: Mapping[str, Row], column: str) -> dict[str, str]:
    return {name: text(cells[column]) for name, cells in edited.items() if column in cells}


def check_can_have_life(entry: Entry) -> None:
    if "subsystem" in entry:
        raise ModelError(IS_SUBSYSTEM)
    if tree_drafts.is_gate(entry):
        raise ModelError("it is a gate, which follows from its inputs.")
