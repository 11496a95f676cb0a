"""The model that a new visitor sees: the launcher's file, or else the first sample."""

import hashlib

import relcore
from dashboard.state import samples
from relcore import Model, Network

model: Model | None = None
"""The model in the file that the launcher was given, if any. The launcher sets it and `notes`."""
notes: tuple[str, ...] = ()


def notes_on(shown: Model | None) -> tuple[str, ...]:
    """What was assumed or dropped in reading the launcher's file, if `shown` is still that."""
    return notes if notes and shown == model else ()


def network() -> Network:
    first = model if isinstance(model, Network) else samples.load(samples.FIRST)
    assert isinstance(first, Network)
    return first


def fingerprint() -> str:
    """A hash of the launcher's model, or an empty string if there is none."""
    return hashlib.sha256(relcore.export(model, "json").data).hexdigest() if model else ""
