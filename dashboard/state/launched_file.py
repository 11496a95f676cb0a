"""The model that a new visitor sees: the launcher's file, or else the first sample."""

import hashlib

from dashboard.editing.draft import drafts
from dashboard.editing.draft.drafts import Draft
from dashboard.state import model_files, samples
from relcore import Network

model: model_files.Editable | None = None
"""The model in the file that the launcher was given, if any. The launcher sets it and `notes`."""
notes: tuple[str, ...] = ()


def notes_on(shown: Draft) -> tuple[str, ...]:
    """What was assumed or dropped in reading the launcher's file, if `shown` is still that."""
    return notes if notes and shown == model else ()


def draft() -> Draft:
    if isinstance(model, dict):
        return model
    first = samples.load(samples.FIRST)
    assert isinstance(first, Network)
    return drafts.from_model(first)


def fingerprint() -> str:
    """A hash of the launcher's model, or an empty string if there is none."""
    return hashlib.sha256(model_files.write(model)).hexdigest() if model else ""
