"""Notes: sentences for people, with a code for programs."""

from collections.abc import Iterable
from typing import Any, Literal, Self

Severity = Literal["info", "warning", "question", "error"]


class Note(str):
    """A note on a result or a file, or the message of an error. It is a plain string too.

    Wording may change between releases, so programs should decide by `code`.

    Attributes
    ----------
    code : str
        What kind of note this is, such as "mttf-infinite".
    severity : {"info", "warning", "question", "error"}
        A warning can change the answer or its meaning. A question waits for `option`.
    parts : tuple of str
        The ids of the parts, nodes or links that it is about.
    option : str or None
        The keyword argument that would settle it.
    text : str
        The sentence without `flags`, the command-line flags that the string ends with.
    """

    code: str
    severity: Severity
    parts: tuple[str, ...]
    option: str | None
    flags: str
    text: str

    def __new__(
        cls,
        text: str,
        code: str = "",
        severity: Severity = "info",
        *,
        parts: Iterable[str] = (),
        option: str | None = None,
        flags: str = "",
    ) -> Self:
        note = super().__new__(cls, f"{text.removesuffix('.')} ({flags})." if flags else text)
        vars(note).update(
            code=code, severity=severity, parts=tuple(parts), option=option, flags=flags, text=text
        )
        return note

    def reworded(self, text: str) -> "Note":
        """The same note in other words, such as with its place in front.

        Parameters
        ----------
        text : str

        Returns
        -------
        Note
        """
        details: dict[str, Any] = vars(self) | {"text": text}
        return Note(**details)

    def to_dict(self) -> dict[str, Any]:
        """The note as JSON values."""
        details = {key: getattr(self, key) for key in ("text", "code", "severity", "option")}
        return details | {"parts": list(self.parts)}
