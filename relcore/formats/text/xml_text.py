"""Parse XML of a limited size, with no entities, and write it."""

import re
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError, indent, tostring

from relcore.errors import ModelError
from relcore.formats.draft import question
from relcore.formats.limits import check_items
from relcore.formats.questions import Choice
from relcore.formats.text.decoding import DecodedText, decode, without_code_fence

_FORBIDDEN_CHARACTER = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_CUT_SHORT = ("no element found", "unclosed token", "unclosed CDATA section")


class XmlSource(NamedTuple):
    """XML as bytes. The parser follows their declaration, unless `encoding` overrides it.

    `choices` are the encodings to offer if the parser cannot decode the bytes.
    """

    data: bytes
    encoding: str | None = None
    choices: tuple[Choice, ...] = ()

    @classmethod
    def of_text(cls, text: str) -> "XmlSource":
        return cls(text.encode(), "utf-8")

    @classmethod
    def of_file(cls, data: bytes, decoded: DecodedText) -> "XmlSource":
        """An editor that saves a file as Unicode does not update its declaration."""
        if not decoded.was_detected:
            return cls.of_text(decoded.text)
        data = without_code_fence(data)
        if decoded.encoding in ("utf-8", "utf-16"):
            return cls(data, decoded.encoding)
        choices = decoded.choices or [Choice(decoded.encoding, {"encoding": decoded.encoding})]
        return cls(data, None, tuple(choices))


def parse(source: XmlSource) -> Element:
    from defusedxml import DefusedXmlException, ElementTree

    check_items(source.data.count(b"<"), "XML tags")
    parser = ElementTree.DefusedXMLParser(encoding=source.encoding)
    declared: list[str] = []
    parser.parser.XmlDeclHandler = lambda _version, name, _standalone: declared.append(name)
    try:
        parser.feed(source.data.lstrip())
        return parser.close()
    except DefusedXmlException:
        raise ModelError(
            "The file defines XML entities, which are never expanded. Remove its <!DOCTYPE …>."
        ) from None
    except ParseError as error:
        line, column = error.position
        cause = str(error).partition(":")[0]
        cause = "the file is cut short" if cause in _CUT_SHORT else cause
        problem = f"Line {line}, column {column + 1}: not valid XML ({cause})."
    except (ValueError, LookupError):
        # expat has no multi-byte code pages, such as Shift JIS, and leaves them to its caller.
        return parse(XmlSource.of_text(decode(source.data, declared[0]).text))
    if source.choices:
        text = f"{problem} Choose the file's encoding, or save it as UTF-8."
        raise question(text, "encoding-wrong", "encoding", choices=source.choices)
    raise ModelError(problem)


def to_text(root: Element, format_title: str) -> str:
    """The indented document, with its declaration."""
    indent(root)
    text = tostring(root, encoding="unicode")
    if control := _FORBIDDEN_CHARACTER.search(text):
        raise ModelError(
            f"{format_title} cannot hold the control character U+{ord(control[0]):04X} that is in "
            "a name or a label. Remove it, or save as JSON.",
            code="format-cannot-hold",
        )
    # A parser turns a bare carriage return into a line feed.
    text = text.replace("\r", "&#13;")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'


def tag(element: Element) -> str:
    """An element's name without its namespace."""
    return element.tag.rpartition("}")[2]


def children(element: Element, name: str) -> Iterator[Element]:
    return (child for child in element if tag(child) == name)
