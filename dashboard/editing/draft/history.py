"""The history of a draft, for undo and redo."""

from collections import deque
from contextvars import ContextVar
from typing import NamedTuple

from dashboard.editing.draft import differences
from dashboard.editing.draft.drafts import Draft

MOST_STEPS = 200
MOST_ENTRIES = ContextVar("MOST_ENTRIES", default=500_000)
"""The limit on the nodes and links of all steps together. A large model keeps fewer steps."""


class HistoryEntry(NamedTuple):
    draft: Draft
    model_number: int
    """Identifies the model that was opened, of which this draft is an edited version."""
    description: str = ""
    """The step that led to it, as a phrase that can follow "Undo"."""


class RefusedValue(NamedTuple):
    """What was entered in a field and not applied. Undo clears it before it undoes any step."""

    label: str
    entry: object
    reason: str

    @property
    def name(self) -> str:
        is_text = isinstance(self.entry, str) and self.entry.strip()
        return f"value '{self.entry}' in {self.label}" if is_text else f"entry in {self.label}"

    @property
    def sentence(self) -> str:
        return self.reason[:1].upper() + self.reason[1:]


class History:
    """The current step, a limited number of earlier steps, and the steps that were undone."""

    def __init__(self, first: HistoryEntry) -> None:
        self.present = first
        self.past: deque[HistoryEntry] = deque(maxlen=MOST_STEPS)
        self.future: list[HistoryEntry] = []

    def push(self, step: HistoryEntry) -> None:
        if step.model_number == self.present.model_number:
            description = differences.describe(self.present.draft, step.draft)
        else:
            description = f"opening '{step.draft.get('name') or 'Unnamed model'}'"
        self.past.append(self.present)
        self.present = step._replace(description=description)
        self.future.clear()
        entries = sum(map(_size, self.past))
        while entries > MOST_ENTRIES.get() and len(self.past) > 1:
            entries -= _size(self.past.popleft())

    def undo(self) -> None:
        if self.past:
            self.future.append(self.present)
            self.present = self.past.pop()

    def redo(self) -> None:
        if self.future:
            self.past.append(self.present)
            self.present = self.future.pop()


def _size(step: HistoryEntry) -> int:
    return len(step.draft["nodes"]) + len(step.draft["links"])
