"""The model that a new visitor sees: the launcher's file, or else the first sample."""

from dashboard.state import samples
from relcore import Model, Network

_launched_with: Model | None = None
_launch_notes: tuple[str, ...] = ()


def open_with(model: Model, notes: tuple[str, ...]) -> None:
    global _launched_with, _launch_notes
    _launched_with, _launch_notes = model, notes


def launched_with() -> Model | None:
    """The model in the file that the launcher was given, if any."""
    return _launched_with


def notes_on(model: Model | None) -> tuple[str, ...]:
    """What was assumed or dropped in reading the launcher's file, if `model` is still that."""
    return _launch_notes if _launch_notes and model == _launched_with else ()


def network() -> Network:
    first = _launched_with if isinstance(_launched_with, Network) else samples.load(samples.FIRST)
    assert isinstance(first, Network)
    return first
