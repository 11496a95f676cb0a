"""Undo and redo."""

from collections import deque
from typing import NamedTuple

from dashboard.editing.draft.drafts import Draft

MOST_STEPS = 200
MOST_ENTRIES = 500_000
"""Nodes and links over all the steps kept, so that a large model keeps fewer steps."""


class Step(NamedTuple):
    draft: Draft
    model_number: int
    """Which opened model the draft descends from."""


class History:
    """The present step, with a bounded past and the future that was undone."""

    def __init__(self, first: Step) -> None:
        self.present = first
        self.past: deque[Step] = deque(maxlen=MOST_STEPS)
        self.future: list[Step] = []

    def push(self, step: Step) -> None:
        self.past.append(self.present)
        self.present = step
        self.future.clear()
        entries = sum(map(_size, self.past))
        while entries > MOST_ENTRIES and len(self.past) > 1:
            entries -= _size(self.past.popleft())

    def undo(self) -> None:
        if self.past:
            self.future.append(self.present)
            self.present = self.past.pop()

    def redo(self) -> None:
        if self.future:
            self.past.append(self.present)
            self.present = self.future.pop()


def _size(step: Step) -> int:
    return len(step.draft["nodes"]) + len(step.draft["links"])
