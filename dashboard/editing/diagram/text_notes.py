"""The text notes on a drawing. Each is identified by its index in the draft's "annotations"."""

from collections.abc import Collection

from dashboard.editing.draft.drafts import Draft, Entry, with_value
from relcore import Annotation


def on_sheet(draft: Draft) -> dict[int, Entry]:
    notes = enumerate(draft.get("annotations", ()))
    return {k: note for k, note in notes if note.get("subsystem") == draft.get("opened")}


def add(draft: Draft, text: str, x: float, y: float) -> Draft:
    note = Annotation(text, x, y, draft.get("opened")).to_dict()
    return draft | {"annotations": [*draft.get("annotations", ()), note]}


def change(draft: Draft, number: int, **values: object) -> Draft:
    """Set a note's `text`, `x` or `y`."""
    notes = [
        Annotation(**note | values).to_dict() if k == number else note
        for k, note in enumerate(draft.get("annotations", ()))
    ]
    return with_value(draft, "annotations", notes or None)


def delete(draft: Draft, numbers: Collection[int]) -> Draft:
    notes = [note for k, note in enumerate(draft.get("annotations", ())) if k not in numbers]
    return with_value(draft, "annotations", notes or None)
