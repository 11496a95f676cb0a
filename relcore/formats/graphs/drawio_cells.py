"""The pages of a draw.io file, and the cells on a page."""

import base64
import re
import zlib
from dataclasses import dataclass, field
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from relcore.errors import ModelError
from relcore.formats.graphs import labels, xml_text
from relcore.formats.limits import MAX_BYTES, MAX_ROWS, check_depth, check_items, check_length
from relcore.model.checks import at
from relcore.wording import quote

_OWN_PROPERTIES = ("id", "label", "placeholders", "link", "linkTarget", "tooltip", "tags")
_LONGEST_LABEL = 100_000


@dataclass(eq=False)
class Cell:
    """A shape, connector or layer. `ancestors` has its parent first."""

    id: str
    xml: Element
    label: str
    properties: dict[str, str]
    style: dict[str, str]
    ancestors: list["Cell"] = field(default_factory=list)

    def has(self, flag: str) -> bool:
        return self.xml.get(flag) == "1"

    @property
    def box(self) -> dict[str, str]:
        return next((each.attrib for each in xml_text.children(self.xml, "mxGeometry")), {})

    @property
    def is_hidden(self) -> bool:
        return any(cell.xml.get("visible") == "0" for cell in (self, *self.ancestors))

    @property
    def lines(self) -> list[str]:
        """The label as it shows."""
        text = self.label
        if self.style.get("html") == "1" or self.style.get("whiteSpace") == "wrap":
            text = labels.without_markup(text)
        return [" ".join(line.split()) for line in text.splitlines() if line.strip()]


def pages(text: str) -> dict[str, Element]:
    root = xml_text.parse(text)
    if xml_text.tag(root) == "svg":
        if "content" not in root.attrib:
            raise ModelError("This SVG is only a picture. In draw.io, save the diagram as .drawio.")
        root = xml_text.parse(root.attrib["content"])
    if xml_text.tag(root) == "mxGraphModel":
        return {"Page-1": root}
    found: dict[str, Element] = {}
    room = MAX_BYTES
    for number, page in enumerate(xml_text.children(root, "diagram"), 1):
        name = page.get("name") or f"Page-{number}"
        if len(page) == 0 and (packed := (page.text or "").strip()):
            with at(f"Page {quote(name)}"):
                content = _unpacked(packed, room)
                room -= len(content)
                page.append(xml_text.parse(content))
        found[f"{name} #{number}" if name in found else name] = page
    if not found:
        raise ModelError("The file holds no draw.io diagram.")
    return found


def _unpacked(packed: str, room: int) -> str:
    inflater = zlib.decompressobj(-zlib.MAX_WBITS)
    try:
        content = inflater.decompress(base64.b64decode(packed), room + 1)
    except (ValueError, zlib.error):
        content = b""
    check_length(MAX_BYTES - room + len(content))
    if not inflater.eof or not content:
        raise ModelError("its compressed diagram is damaged or cut short.")
    text = content.decode(errors="replace")
    return text if text.startswith("<") else unquote(text)


def cells_of(page: Element) -> dict[str, Cell]:
    cells: dict[str, Cell] = {}
    for element in next(page.iter("root"), ()):
        wrapped = element.tag != "mxCell"
        xml = element.find("mxCell") if wrapped else element
        if xml is None:
            continue
        key = element.get("id", f"cell {len(cells) + 1}")
        if key in cells:
            raise ModelError(f"Two shapes have the id {quote(key)}.")
        own = {k: v for k, v in element.items() if wrapped and k not in _OWN_PROPERTIES}
        style = dict(entry.partition("=")[::2] for entry in xml.get("style", "").split(";"))
        cells[key] = Cell(key, xml, element.get("label" if wrapped else "value", ""), own, style)
        if element.get("placeholders") == "1":
            style["placeholders"] = "1"
        check_items(len(cells), "shapes and connectors", 2 * MAX_ROWS)
    for cell in cells.values():
        above = cell
        while parent := cells.get(above.xml.get("parent", "")):
            cell.ancestors.append(above := parent)
            check_depth(len(cell.ancestors))
        if "placeholders" in cell.style:
            _fill_placeholders(cell)
    return cells


def _fill_placeholders(cell: Cell) -> None:
    length = len(cell.label)

    def value(name: re.Match[str]) -> str:
        nonlocal length
        owners = (each for each in (cell, *cell.ancestors) if name[1] in each.properties)
        text = next((owner.properties[name[1]] for owner in owners), name[0])
        length += len(text)
        check_items(length, "characters in one label", _LONGEST_LABEL)
        return text

    cell.label = re.sub(r"%([^%\s<>]{1,80})%", value, cell.label)
