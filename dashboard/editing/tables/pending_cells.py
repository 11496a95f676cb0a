"""What was typed into a model's tables and is not in the model yet, with the reasons."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from dashboard.editing.draft.drafts import Draft
from dashboard.editing.tables import cell_edits, part_cells, rows
from dashboard.editing.tables.cell_edits import Outcome
from dashboard.editing.tables.rows import Row

_OF_GROUPS = rows.CAUSE, rows.BETA


class HeldCell(NamedTuple):
    typed: str
    reason: str
    instead: str
    """What the model has there. If that changes, the typed text is out of date."""


@dataclass
class HeldCells:
    """One table's refused cells, by row and column, and its new rows that could not be added."""

    table: str
    held: dict[tuple[str, str], HeldCell] = field(default_factory=dict)
    unfinished: list[tuple[Row, str]] = field(default_factory=list)

    def rows(self, draft: Draft) -> dict[str, Row]:
        """The model's rows by name. Held cells that it has overtaken are dropped."""
        found = {row["Name"]: row for row in rows.rows(draft, self.table)}
        self.held = {
            (name, column): cell
            for (name, column), cell in self.held.items()
            if name in found and rows.text(found[name].get(column)) == cell.instead
        }
        return found

    def enter(
        self,
        draft: Draft,
        edited: Mapping[str, Row],
        added: Sequence[Row] = (),
        deleted: Sequence[str] = (),
    ) -> Outcome:
        """Apply cells, and with them the held ones of their rows, which may have waited for them.

        `added` takes the place of the unfinished rows.
        """
        before = self.rows(draft)
        typed: dict[str, Row] = {name: {} for name in edited if name in before}
        # A common cause waits for its second member, which is in another row.
        for name, column in [(n, c) for n, c in self.held if n in edited or c in _OF_GROUPS]:
            typed.setdefault(name, {})[column] = self.held.pop((name, column)).typed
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
        self.held = {(outcome.renamed.get(n, n), c): cell for (n, c), cell in self.held.items()}
        after = self.rows(outcome.draft) if outcome.refused else {}
        for (old, column), reason in outcome.refused.items():
            name = outcome.renamed.get(old, old)
            instead = rows.text(after[name].get(column))
            self.held[name, column] = HeldCell(rows.text(typed[old][column]), reason, instead)
        return outcome

    def problems(self) -> list[str]:
        cells = (
            f"{name}, {column}: {f'“{cell.typed}”' if cell.typed else 'an empty cell'} was not "
            f"applied: {cell.reason}"
            for (name, column), cell in self.held.items()
        )
        new = (
            f"The row with {', '.join(f'“{v}”' for v in row.values() if v and v is not True)} is "
            f"not added yet: {reason}"
            for row, reason in self.unfinished
        )
        return [*cells, *new]

    def written(self) -> dict[str, Any]:
        """As JSON, for the browser to keep over a reload."""
        held = [[*place, *cell] for place, cell in self.held.items()]
        return {"table": self.table, "held": held, "unfinished": list(map(list, self.unfinished))}

    @classmethod
    def read(cls, saved: Mapping[str, Any]) -> "HeldCells":
        held = {(name, column): HeldCell(*cell) for name, column, *cell in saved["held"]}
        return cls(saved["table"], held, [(row, reason) for row, reason in saved["unfinished"]])

    def discard(self) -> None:
        self.held, self.unfinished = {}, []


def _states_a_life(cells: Row, column: str) -> bool:
    """A parameter counts even if unchanged where it comes with a distribution, which may be new."""
    is_of_life = column == "Distribution" or column in part_cells.PARAMETERS
    return is_of_life and bool(cells[column]) and "Distribution" in cells
