"""The errors a caller is meant to catch. Each message is complete and fit to show."""

from typing import Any, ClassVar, Self

from relcore.notes import Note


class RelcoreError(Exception):
    """Base of every error that relcore raises on purpose.

    Attributes
    ----------
    note : Note
        The message, with the parts that it is about and the option that would settle it.
    code : str
        The note's code.
    """

    _usual_code: ClassVar[str] = "error"

    def __init__(self, message: object = "", *args: object, **details: Any) -> None:
        details = {"code": self._usual_code, "severity": "error"} | details
        self.note = message if isinstance(message, Note) else Note(str(message), **details)
        self.code = self.note.code
        super().__init__(self.note, *args)

    def at(self, place: str) -> Self:
        """The same error with `place` in front of its message.

        Parameters
        ----------
        place : str

        Returns
        -------
        RelcoreError
        """
        return type(self)(self.note.reworded(f"{place}: {self.note.text}"))


class ModelError(RelcoreError, ValueError):
    """Bad input. The message names the place and the cause."""

    _usual_code = "invalid-input"


class LimitError(RelcoreError):
    """A refusal for size, or of a feature an engine lacks. The message names the way out."""

    _usual_code = "too-large"


class Declined(LimitError):
    """A method does not apply, or would take too long, so the caller should try another.

    It is private: the message is a clause, which the caller puts into a sentence of its own.
    """


class ClusterError(RelcoreError):
    """The Dask scheduler cannot be used."""

    _usual_code = "cluster"


class Cancelled(RelcoreError):
    """The caller's cancel event was set."""

    _usual_code = "cancelled"
