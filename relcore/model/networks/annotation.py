"""Text on a drawing."""

from dataclasses import dataclass
from typing import Any

from relcore.errors import ModelError
from relcore.model import checks
from relcore.wording import quote

MAX_TEXT = 2000


@dataclass(frozen=True)
class Annotation:
    """A text note on the drawing of a network. No analysis reads it.

    Parameters
    ----------
    text : str
        Plain text, of up to 2,000 characters.
    x, y : float
        Its middle, in the nodes' coordinates.
    subsystem : str, optional
        The subsystem on whose drawing it appears; by default, it is on the main drawing.

    Examples
    --------
    >>> relcore.Annotation("Pump room", 120, -60).to_dict()
    {'text': 'Pump room', 'x': 120.0, 'y': -60.0}
    """

    text: str
    x: float
    y: float
    subsystem: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.text, str) or not self.text.strip():
            raise ModelError(f"'text' must be some text, not {quote(self.text)}.")
        if len(self.text) > MAX_TEXT:
            raise ModelError(f"The text of a note has at most {MAX_TEXT:,} characters.")
        checks.store(self, x=checks.number(self.x, "x"), y=checks.number(self.y, "y"))
        if self.subsystem is not None:
            checks.identifier(self.subsystem, "subsystem")

    def to_dict(self) -> dict[str, Any]:
        """The note's entry in a model file."""
        return {key: value for key, value in vars(self).items() if value is not None}


def read_annotations(entries: object) -> tuple[Annotation, ...]:
    if not isinstance(entries, list | tuple):
        raise ModelError(f"expected a list in square brackets, not {quote(entries)}.")
    notes = []
    for number, entry in enumerate(entries, 1):
        with checks.at(f"note {number}"):
            known = checks.keyed(entry, required=["text", "x", "y"], optional=["subsystem"])
            notes.append(Annotation(**known))
    return tuple(notes)


def checked_annotations(notes: object) -> tuple[Annotation, ...] | None:
    if not isinstance(notes, list | tuple | None):
        raise ModelError(f"'annotations' must be a list, not {quote(notes)}.")
    for note in notes or ():
        checks.instance_of(note, "annotations", Annotation)
    return tuple(notes or ()) or None
