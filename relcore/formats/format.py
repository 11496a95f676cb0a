"""What a file format declares. Each reader's module has one as `FORMAT`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from relcore.formats.draft import FileDraft
from relcore.formats.options import Options
from relcore.model.kinds import Model
from relcore.notes import Note

COMMENTS = r"(?:\s|//[^\r\n]*|#[^\r\n]*|/\*.*?\*/)*+"
"""What may stand before the first word of a graph file."""
XML_PROLOGUE = r"(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>\[]*+(?:\[.*?\]\s*)?>)*+"
"""What may stand before the first element of an XML file."""


@dataclass(frozen=True)
class FileFormat:
    """A format that relcore reads. `FORMATS` has them by name.

    Attributes
    ----------
    title : str
        Its name in a menu.
    suffixes : tuple of str
        The endings of its files' names, the usual one first.
    writable : bool
        Whether `export` and `save` write it.
    """

    title: str
    suffixes: tuple[str, ...]
    writable: bool


@dataclass(frozen=True)
class Format:
    """`read` fills the draft, or returns a finished model. `write` gives the text and its notes.

    `start` is a pattern for how the text begins, or else the first bytes of a binary format,
    whose `read` gets bytes. A format that `is_lossless` gives back the very model that `write`
    was given; what any other loses is found by reading its file again. A format that `has_sheets`
    takes the option `sheet`.
    """

    name: str
    title: str
    suffixes: tuple[str, ...]
    read: Callable[[FileDraft, Any, Options], Model | None]
    start: str | bytes = "(?!)"
    write: Callable[[Any], tuple[str, list[Note]]] | None = None
    media_type: str = ""
    is_lossless: bool = False
    has_sheets: bool = False
    is_xml: bool = False
