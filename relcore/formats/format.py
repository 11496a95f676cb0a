"""The declaration of a file format. The module of each reader has one, named `FORMAT`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from relcore.formats.draft import FileDraft
from relcore.formats.options import Options
from relcore.model.kinds import Model
from relcore.notes import Note
from relcore.options import FormatName

COMMENTS = r"(?:\s|//[^\r\n]*|#[^\r\n]*|/\*.*?\*/)*+"
"""The white space and comments that may come before the first word of a graph file."""
XML_PROLOGUE = r"(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>\[]*+(?:\[.*?\]\s*)?>)*+"
"""The declarations and comments that may come before the first element of an XML file."""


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
    """How a format is recognised, read and written.

    `read` fills the draft, or returns a finished model. `write` returns the text and its notes.
    `start` is a pattern for the beginning of the text, or the first bytes of a binary format.
    `read` gets bytes for a binary format, an `XmlSource` if the format `is_xml`, and otherwise
    text.

    A format that `is_lossless` reads back exactly the model that was written. For any other, the
    losses are found by reading the file again. A format that `has_sheets` takes the option `sheet`.
    """

    name: FormatName
    title: str
    suffixes: tuple[str, ...]
    read: Callable[[FileDraft, Any, Options], Model | None]
    start: str | bytes = "(?!)"
    write: Callable[[Any], tuple[str, list[Note]]] | None = None
    media_type: str = ""
    is_lossless: bool = False
    has_sheets: bool = False
    is_xml: bool = False
