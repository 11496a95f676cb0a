"""What was typed into a model's tables and is not in the model yet, with the reasons."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from dashboard.editing.draft.drafts import Draft
from dashboard.editing.tables import cell_edits, part_cells, rows
from dashboard.editing.tables.edit_result import CellEditResult
from dashboard.editing.tables.rows import Row

_CAUSE_COLUMNS = rows.CAUSE, rows.BETA


class PendingCell(NamedTuple):
    typed: str
    reason: str
    model_text: str
    """What the model has there. If that changes, the typed text is out of date."""


@dataclass
class PendingCells:
    """One table's refused cells, by row and column, and its new rows that could not be added."""

    table: str
    refused: dict[tuple[str, str], PendingCell] = field(default_factory=dict)
    unfinished: list[tuple[Row, str]] = field(default_factory=list)

    def rows(self, draft: Draft) -> dict[str, Row]:
        """The model's rows by name. Refused cells that are out of date are dropped."""
        model_rows = {rows.key(row): row for row in rows.rows(draft, self.table)}
        self.refused = {
            (name, column): cell
            for (name, column), cell in self.refused.items()
            if name in model_rows and rows.text(model_rows[name].get(column)) == cell.model_text
        }
        return model_rows

    def enter(
        self,
        draft: Draft,
        edited: Mapping[str, Row],
        added: Sequence[Row] = (),
        deleted: Sequence[str] = (),
    ) -> CellEditResult:
        """Apply cells together with the refused cells of their rows, which may now be valid.

        `added` takes the place of the unfinished rows.
        """
        before = self.rows(draft)
        typed: dict[str, Row] = {name: {} for name in edited if name in before}
        # A common cause is refused until it has a second member, which is in another row.
        for name, column in [(n, c) for n, c in self.refused if n in edited or c in _CAUSE_COLUMNS]:
            typed.setdefault(name, {})[column] = self.refused.pop((name, column)).typed
        for name, earlier in typed.items():
            cells = earlier | edited.get(name, {})
            typed[name] = {
                column: cell
                for column, cell in cells.items()
                if rows.text(cell) != rows.text(before[name].get(column))
                or _states_a_life(cells, column)
            }
        outcome = cell_edits.changed(draft, self.table, typed, added, deleted)
        self.unfinished = []
        for cells, result in zip(added, outcome.added, strict=True):
            if isinstance(result, str):
                typed[result] = cells
            elif any(cells.values()):
                self.unfinished.append((cells, result.note.text))
        self.refused = {
            (outcome.renamed.get(n, n), c): cell for (n, c), cell in self.refused.items()
        }
        after = self.rows(outcome.draft) if outcome.refused else {}
        for (old, column), reason in outcome.refused.items():
            name = outcome.renamed.get(old, old)
            if name not in after:  # The row of a mode went with another edit.
                continue
            model_text = rows.text(after[name].get(column))
            self.refused[name, column] = PendingCell(
                rows.text(typed[old].get(column)), reason, model_text
            )
        return outcome

    def problems(self) -> list[str]:
        cells = (
            f"{name}, {column}: {f'“{cell.typed}”' if cell.typed else 'an empty cell'} was not "
            f"applied: {cell.reason}"
            for (name, column), cell in self.refused.items()
        )
        new = (
            f"The row with {', '.join(f'“{v}”' for v in row.values() if v and v is not True)} is "
            f"not added yet: {reason}"
            for row, reason in self.unfinished
        )
        return [*cells, *new]

    def written(self) -> dict[str, Any]:
        """As JSON, for the browser to keep over a reload."""
        held = [[*place, *cell] for place, cell in self.refused.items()]
        return {"table": self.table, "held": held, "unfinished": list(map(list, self.unfinished))}

    @classmethod
    def read(cls, saved: Mapping[str, Any]) -> "PendingCells":
        held = {(name, column): PendingCell(*cell) for name, column, *cell in saved["held"]}
        return cls(saved["table"], held, [(row, reason) for row, reason in saved["unfinished"]])

    def discard(self) -> None:
        self.refused, self.unfinished = {}, []


def _states_a_life(cells: Row, column: str) -> bool:
    """A parameter counts even if unchanged where it comes with a distribution, which may be new."""
    is_of_life = column == "Distribution" or column in part_cells.PARAMETERS
    return is_of_life and bool(cells[column]) and "Distribution" in cells
