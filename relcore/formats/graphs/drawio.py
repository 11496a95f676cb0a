"""Read draw.io diagrams, in which shapes are blocks and connectors are links."""

import base64
import re
import zlib
from collections import ChainMap, Counter, defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import unquote_to_bytes
from xml.etree.ElementTree import Element

from relcore.errors import ModelError
from relcore.formats.draft import FileDraft
from relcore.formats.format import XML_PROLOGUE, Format
from relcore.formats.graphs import labels
from relcore.formats.graphs.attributes import FileEdge, FileGraph, direction_of_arrowheads, fill
from relcore.formats.graphs.groups import states_life
from relcore.formats.limits import MAX_BYTES, MAX_ROWS, check_depth, check_items, check_length
from relcore.formats.options import Options
from relcore.formats.text import xml_text
from relcore.formats.text.numerals import parse_numeral
from relcore.formats.text.xml_text import XmlSource
from relcore.formats.unsupported import AS_TREE
from relcore.model.checks import at, one_of
from relcore.wording import format_count, quote, quoted_list

# Other line ends, such as dots, diamonds and crow's feet, show no direction.
_ARROWHEADS = ("classic", "block", "open", "async", "doubleBlock")

_BUILT_IN_PROPERTIES = (
    "id",
    "label",
    "placeholders",
    "placeholder",
    "link",
    "linkTarget",
    "tooltip",
    "tags",
)
_LONGEST_LABEL = 100_000
_RANDOM_ID = re.compile(r"[\w-]{20}-\d+")
_LONGEST_GATE_LINE = 200
# The logic symbols of draw.io's libraries, and the words that people write in or beside a gate.
_GATE_SHAPE = re.compile(r"x?or|.*(?:logic_gate|fault_?tree).*", re.I)
_GATE_LINE = re.compile(
    r"(?:[^:(\[]*[:(\[] ?|g\w*\d )?(?:gate )?(?:n?and|[nx]?or|und|oder|&|(?:≥|>=) ?1)(?:[ -]gate)?"
    r"[)\]]?(?::.*)?|.*fault.tree.*",
    re.I,
)


@dataclass(eq=False)
class DiagramCell:
    """A shape, connector or layer. `ancestors` has its parent first.

    `stand_in` is the name of a shape that has no label, if its id will not do.
    """

    id: str
    xml: Element
    label: str
    properties: dict[str, str]
    style: dict[str, str]
    ancestors: list["DiagramCell"] = field(default_factory=list)
    stand_in: str = ""

    def has(self, flag: str) -> bool:
        return self.xml.get(flag) == "1"

    @property
    def box(self) -> dict[str, str]:
        return next((geometry.attrib for geometry in xml_text.children(self.xml, "mxGeometry")), {})

    @property
    def is_hidden(self) -> bool:
        return any(cell.xml.get("visible") == "0" for cell in (self, *self.ancestors))

    @property
    def looks_like_gate(self) -> bool:
        is_symbol = _GATE_SHAPE.fullmatch(self.style.get("shape", "")[:_LONGEST_GATE_LINE])
        short = (line for line in self.lines if len(line) <= _LONGEST_GATE_LINE)
        return bool(is_symbol) or any(map(_GATE_LINE.fullmatch, short))

    @property
    def lines(self) -> list[str]:
        """The lines of the label as they are displayed."""
        text = self.label
        if self.style.get("html") == "1" or self.style.get("whiteSpace") == "wrap":
            text = labels.without_markup(text)
        return [" ".join(line.split()) for line in text.splitlines() if line.strip()]


def _pages(source: XmlSource) -> dict[str, Element]:
    root = xml_text.parse(source)
    if xml_text.tag(root) == "svg":
        if "content" not in root.attrib:
            raise ModelError("This SVG is only a picture. In draw.io, save the diagram as .drawio.")
        root = xml_text.parse(XmlSource.of_text(root.attrib["content"]))
    if xml_text.tag(root) == "mxGraphModel":
        return {"Page-1": root}
    pages: dict[str, Element] = {}
    bytes_left = MAX_BYTES
    for number, page in enumerate(xml_text.children(root, "diagram"), 1):
        name = page.get("name") or f"Page-{number}"
        if len(page) == 0 and (compressed := (page.text or "").strip()):
            with at(f"Page {quote(name)}"):
                content = _decompressed(compressed, bytes_left)
                bytes_left -= len(content)
                page.append(xml_text.parse(XmlSource(content)))
        pages[f"{name} #{number}" if name in pages else name] = page
    if not pages:
        raise ModelError("The file holds no draw.io diagram.")
    return pages


def _decompressed(compressed: str, bytes_left: int) -> bytes:
    inflater = zlib.decompressobj(-zlib.MAX_WBITS)
    try:
        content = inflater.decompress(base64.b64decode(compressed), bytes_left + 1)
    except (ValueError, zlib.error):
        content = b""
    check_length(MAX_BYTES - bytes_left + len(content))
    if not inflater.eof or not content:
        raise ModelError("its compressed diagram is damaged or cut short.")
    return content if content.startswith(b"<") else unquote_to_bytes(content)


def _cells_of(page: Element) -> dict[str, DiagramCell]:
    cells: dict[str, DiagramCell] = {}
    for element in next(page.iter("root"), ()):
        wrapped = element.tag != "mxCell"
        xml = element.find("mxCell") if wrapped else element
        if xml is None:
            continue
        key = element.get("id", f"cell {len(cells) + 1}")
        if key in cells:
            raise ModelError(f"Two shapes have the id {quote(key)}.")
        properties = {k: v for k, v in element.items() if wrapped and k not in _BUILT_IN_PROPERTIES}
        style = dict(entry.partition("=")[::2] for entry in xml.get("style", "").split(";"))
        cells[key] = DiagramCell(
            key, xml, element.get("label" if wrapped else "value", ""), properties, style
        )
        if element.get("placeholders") == "1":
            style |= {"placeholders": "1", "placeholder": element.get("placeholder", "")}
        check_items(len(cells), "shapes and connectors", 2 * MAX_ROWS)
    for cell in cells.values():
        above = cell
        while parent := cells.get(above.xml.get("parent", "")):
            cell.ancestors.append(above := parent)
            check_depth(len(cell.ancestors))
        if "placeholders" in cell.style:
            _fill_placeholders(cell)
    # Only a shape with no label is named by its id, and a random id would tell the user nothing.
    shapes = (x for x in cells.values() if x.has("vertex") and _RANDOM_ID.fullmatch(x.id))
    for number, cell in enumerate((x for x in shapes if not labels.split(x.lines)[0]), 1):
        cell.stand_in = f"Unlabelled {number}"
    return cells


def _fill_placeholders(cell: DiagramCell) -> None:
    """The label is the property that `placeholder` names, or else has each %name% replaced."""
    properties = ChainMap(*(owner.properties for owner in (cell, *cell.ancestors)))
    if source := cell.style.get("placeholder"):
        cell.label = properties.get(source, "")
        return
    length = len(cell.label)

    def value(name: re.Match[str]) -> str:
        nonlocal length
        length += len(text := properties.get(name[1], name[0]))
        check_items(length, "characters in one label", _LONGEST_LABEL)
        return text

    cell.label = re.sub(r"%([^%\s<>]{1,80})%", value, cell.label)


def _read(draft: FileDraft, source: XmlSource, options: Options) -> None:
    pages = _pages(source)
    draft.sheets = list(pages)
    if wanted := options.get("sheet"):
        draft.sheet = one_of(wanted, "sheet", pages)
    else:
        linked = (name for name, page in pages.items() if page.find(".//*[@edge='1']") is not None)
        draft.sheet = next(linked, draft.sheets[0])
        if others := [name for name in pages if name != draft.sheet]:
            text = f"Page {quote(draft.sheet)} was read. Pages not used: {quoted_list(others)}."
            draft.note(text, "sheets-unused", option="sheet")
    fill(draft, _Page(_cells_of(pages[draft.sheet]), draft).graph())


class _Page:
    def __init__(self, cells: dict[str, DiagramCell], draft: FileDraft) -> None:
        self._draft = draft
        self._root = next((cell for cell in cells.values() if not cell.ancestors), None)
        drawn = [cell for cell in cells.values() if cell.has("vertex") or cell.has("edge")]
        if hidden := [_title(cell) for cell in drawn if cell.is_hidden]:
            text = f"Hidden shapes and connectors were left out: {quoted_list(hidden)}."
            draft.note(text, "hidden")
        self._cells = {cell.id: cell for cell in drawn if not cell.is_hidden}
        self._inside: dict[DiagramCell, list[DiagramCell]] = defaultdict(list)
        for cell in self._cells.values():
            for ancestor in cell.ancestors if cell.has("vertex") else ():
                self._inside[ancestor].append(cell)

    def graph(self) -> FileGraph:
        graph = FileGraph(attributes=dict(self._root.properties) if self._root else {})
        graph.edges = self._links()
        ends = {end for edge in graph.edges for end in edge[:2]}
        blocks = {cell for cell in self._cells.values() if cell.id in ends}
        frames = {
            ancestor for cell in blocks for ancestor in cell.ancestors if ancestor.has("vertex")
        }
        members: dict[Hashable, set[Hashable]] = {}
        unconnected = []
        captioned = self._captioned(frames, blocks)
        frames -= set(captioned.values())
        whole_blocks = blocks | set(captioned.values())
        for cell in self._cells.values():
            if cell in frames:
                name, attributes = _content([cell])
                graph.add_node(cell.id, attributes, name or cell.stand_in)
                members[cell.id] = {inner.id for inner in self._inside[cell]}
            elif cell in blocks:
                whole = captioned.get(cell, cell)
                name, attributes = _content([whole, *self._inside[whole]])
                graph.add_node(cell.id, attributes | _centre(cell), name or cell.stand_in)
            elif cell.has("vertex") and not any(
                ancestor in whole_blocks or ancestor.has("edge")
                for ancestor in (cell, *cell.ancestors)
            ):
                unconnected.append(cell)
        self._refuse_fault_tree(graph)
        graph.extract_groups(members)
        self._note_unconnected(unconnected)
        return graph

    def _refuse_fault_tree(self, graph: FileGraph) -> None:
        """A block diagram may have a junction named "OR" too, so the layout is also checked.

        In a block diagram the parts are links, or lie between two ends that have no life. In a
        fault tree they are the ends of the branches.
        """
        marked = (x for x in self._cells.values() if x.looks_like_gate)
        gates = {x.id: x for x in marked if not states_life(graph.nodes.get(x.id, {}))}
        if not gates or any(states_life(edge.attributes) for edge in graph.edges):
            return
        parts = {key for key, attributes in graph.nodes.items() if states_life(attributes)}
        connectors = Counter(end for edge in graph.edges for end in edge[:2])
        ends = {key for key, count in connectors.items() if count == 1}
        junctions = connectors.keys() - parts - gates.keys()
        if parts & ends or len(ends) > 2 or len(junctions) < 2:
            words = [" ".join(gate.lines) for gate in gates.values() if gate.lines]
            raise ModelError(
                f"This drawing is a fault tree: it has {quoted_list(words) or 'gate symbols'}. "
                f"relcore reads only block diagrams and networks from draw.io. {AS_TREE} "
                "If it is not a tree, change those shapes.",
                code="not-read",
            )

    def _captioned(
        self, frames: set[DiagramCell], blocks: set[DiagramCell]
    ) -> dict[DiagramCell, DiagramCell]:
        """The group of each block that is grouped only with text."""
        group_of = {}
        for frame in frames - blocks:
            shapes = [c for c in self._inside[frame] if c in blocks or "text" not in c.style]
            if "group" in frame.style and len(shapes) == 1 and not frame.properties:
                group_of[shapes[0]] = frame
        return group_of

    def _links(self) -> list[FileEdge]:
        links, loose = [], []
        for cell in (cell for cell in self._cells.values() if cell.has("edge")):
            start, end = (self._shape_at(cell, side) for side in ("source", "target"))
            if start is None or end is None:
                attached_end = start or end
                own_name = " ".join(cell.lines) or "attached to nothing"
                loose.append(f"at {_title(attached_end)}" if attached_end else own_name)
                continue
            name, attributes = _content([cell, *self._inside[cell]])
            if name:
                # A bare number may be a length or a cost, so it is not guessed to be a life.
                attributes.setdefault("label" if parse_numeral(name) else "id", name)
            links.append(FileEdge(start.id, end.id, _direction(cell), attributes))
        if loose:
            self._draft.note(
                f"Left out {format_count(len(loose), 'loose connector')}: {quoted_list(loose)}. "
                "A connector is a link only if both of its ends are attached to shapes.",
                "loose-connectors",
            )
        return links

    def _shape_at(self, connector: DiagramCell, side: str) -> DiagramCell | None:
        """The shape at one end of a connector. A port counts as the shape that it belongs to."""
        cell = self._cells.get(connector.xml.get(side, ""))
        while cell and cell.has("vertex") and cell.box.get("relative") == "1" and cell.ancestors:
            cell = cell.ancestors[0]
        return cell if cell and cell.has("vertex") else None

    def _note_unconnected(self, cells: list[DiagramCell]) -> None:
        shown = [cell for cell in cells if "group" not in cell.style]
        texts = {cell: _title(cell) for cell in shown if "text" in cell.style}
        if shapes := [_title(cell) for cell in shown if cell not in texts]:
            text = f"Shapes with no connector attached were left out: {quoted_list(shapes)}."
            self._draft.note(text, "shapes-unconnected")
        if texts:
            # Text with a number in it may be a life or a vote that was written beside a block.
            matters = any(re.search(r"\d", text) for text in texts.values())
            text = f"Text that belongs to no shape was not used: {quoted_list(texts.values())}."
            self._draft.note(text, "text-unused", "warning" if matters else "info")


def _title(cell: DiagramCell) -> str:
    return " ".join(cell.lines) or cell.stand_in or cell.id


def _content(cells: list[DiagramCell]) -> tuple[str, dict[str, Any]]:
    """The name and attributes of cells that form one element, such as a symbol and its caption."""
    name, attributes, has_life = "", dict[str, Any](), False
    for cell in cells:
        words, stated = labels.split(cell.lines)
        # The property that gives a shape its name is not an attribute too, unless it is a life.
        properties, shown = dict(cell.properties), cell.style.get("placeholder")
        if shown in properties and not states_life({shown: cell.label}):
            del properties[shown]
        stated = [*properties.items(), *stated]
        name = name or " ".join(words)
        if states_life(dict(stated)):
            if has_life:
                raise ModelError(
                    f"{quote(_title(cells[0]))} holds several lives. Attach the connectors to "
                    "the shapes inside it, or give it one life."
                )
            has_life = True
        for key, value in stated:
            # A label may show a property again, with its unit.
            known = attributes.get(key, value)
            if value != known and not value.startswith(f"{known} "):
                raise ModelError(
                    f"{quote(_title(cells[0]))} gives {quote(key)} twice: "
                    f"{quote(known)} and {quote(value)}."
                )
            attributes[key] = value
    return name, attributes


def _direction(connector: DiagramCell) -> str:
    style = connector.style
    if style.get("shape") == "link":
        return "both"
    at_start = style.get("startArrow", "none").startswith(_ARROWHEADS)
    at_end = style.get("endArrow", "classic").startswith(_ARROWHEADS)
    return direction_of_arrowheads(at_start=at_start, at_end=at_end)


def _centre(cell: DiagramCell) -> dict[str, float]:
    """A shape's position is measured from the corner of its container."""
    try:
        return {
            axis: sum(float(container.box.get(axis, 0)) for container in (cell, *cell.ancestors))
            + float(cell.box.get(side, 0)) / 2
            for axis, side in (("x", "width"), ("y", "height"))
        }
    except ValueError:
        raise ModelError(f"Shape {quote(_title(cell))} has no valid position.") from None


_START = XML_PROLOGUE + r"<(?:mxfile|mxGraphModel|svg)\b"
FORMAT = Format(
    "drawio", "draw.io diagram", (".drawio", ".dio"), _read, _START, has_sheets=True, is_xml=True
)
