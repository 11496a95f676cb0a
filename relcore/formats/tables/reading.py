"""What the reading of a model, of parts and of life data have in common."""

from dataclasses import dataclass

from relcore.errors import LimitError, ModelError
from relcore.formats.draft import BadCell
from relcore.formats.questions import Question
from relcore.formats.tables.columns import Column
from relcore.notes import Note


@dataclass(frozen=True, kw_only=True)
class TableReading:
    """What every reading reports. Its subclasses document the fields."""

    columns: tuple[Column, ...] = ()
    notes: tuple[Note, ...] = ()
    error: ModelError | LimitError | None = None
    bad_cells: tuple[BadCell, ...] = ()
    time_unit: str = ""

    @property
    def problem(self) -> str:
        """The message of `error`, or nothing."""
        return str(self.error or "")

    @property
    def question(self) -> Question | None:
        """What must be answered before there is a result, if that is why there is none."""
        return self.error.note if self.error and isinstance(self.error.note, Question) else None
