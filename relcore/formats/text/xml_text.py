"""XML of a bounded size, with no entities."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError

from relcore.errors import ModelError
from relcore.formats.limits import check_items


def parse(text: str) -> Element:
    from defusedxml import DefusedXmlException, ElementTree

    check_items(text.count("<"), "XML tags")
    try:
        return ElementTree.fromstring(text.lstrip())
    except DefusedXmlException:
        raise ModelError(
            "The file defines XML entities, which are never expanded. Remove its <!DOCTYPE …>."
        ) from None
    except ParseError as error:
        line, column = error.position
        cause = str(error).partition(":")[0]
        if cause in ("no element found", "unclosed token", "unclosed CDATA section"):
            cause = "the file is cut short"
        raise ModelError(f"Line {line}, column {column + 1}: not valid XML ({cause}).") from None


def tag(element: Element) -> str:
    """An element's name without its namespace."""
    return element.tag.rpartition("}")[2]


def children(element: Element, name: str) -> Iterator[Element]:
    return (child for child in element if tag(child) == name)
