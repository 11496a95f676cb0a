"""draw.io diagrams: shapes are blocks, and connectors are links."""

import re
from collections import defaultdict
from collections.abc import Hashable
from typing import Any

from relcore.errors import ModelError
from relcore.formats.draft import Draft
from relcore.formats.format import XML_PROLOGUE, Format
from relcore.formats.graphs import labels
from relcore.formats.graphs.attributes import Edge, Graph, fill
from relcore.formats.graphs.drawio_cells import Cell, cells_of, pages
from relcore.formats.graphs.groups import states_life
from relcore.formats.options import Options
from relcore.formats.text.numerals import parse_numeral
from relcore.model.checks import one_of
from relcore.wording import format_count, quote, quoted_list

# Dots, diamonds and crow's feet at the end of a line point nowhere.
_ARROWHEADS = ("classic", "block", "open", "async", "doubleBlock")


def _read(draft: Draft, text: str, options: Options) -> None:
    found = pages(text)
    draft.sheets = list(found)
    if wanted := options.get("sheet"):
        draft.sheet = one_of(wanted, "sheet", found)
    else:
        linked = (name for name, page in found.items() if page.find(".//*[@edge='1']") is not None)
        draft.sheet = next(linked, draft.sheets[0])
        if others := [name for name in found if name != draft.sheet]:
            text = f"Page {quote(draft.sheet)} was read. Pages not used: {quoted_list(others)}."
            draft.note(text, "sheets-unused", option="sheet")
    fill(draft, _Page(cells_of(found[draft.sheet]), draft).graph())


class _Page:
    def __init__(self, cells: dict[str, Cell], draft: Draft) -> None:
        self._draft = draft
        self._root = next((cell for cell in cells.values() if not cell.ancestors), None)
        drawn = [cell for cell in cells.values() if cell.has("vertex") or cell.has("edge")]
        if hidden := [_title(cell) for cell in drawn if cell.is_hidden]:
            text = f"Hidden shapes and connectors were left out: {quoted_list(hidden)}."
            draft.note(text, "hidden")
        self._cells = {cell.id: cell for cell in drawn if not cell.is_hidden}
        self._inside: dict[Cell, list[Cell]] = defaultdict(list)
        for cell in self._cells.values():
            for ancestor in cell.ancestors if cell.has("vertex") else ():
                self._inside[ancestor].append(cell)

    def graph(self) -> Graph:
        graph = Graph(attributes=dict(self._root.properties) if self._root else {})
        graph.edges = self._links()
        ends = {end for edge in graph.edges for end in edge[:2]}
        blocks = {cell for cell in self._cells.values() if cell.id in ends}
        frames = {up for cell in blocks for up in cell.ancestors if up.has("vertex")}
        members: dict[Hashable, set[Hashable]] = {}
        apart = []
        captioned = self._captioned(frames, blocks)
        frames -= set(captioned.values())
        wholes = blocks | set(captioned.values())
        for cell in self._cells.values():
            if cell in frames:
                name, attributes = _content([cell])
                graph.add_node(cell.id, attributes, name)
                members[cell.id] = {inner.id for inner in self._inside[cell]}
            elif cell in blocks:
                whole = captioned.get(cell, cell)
                name, attributes = _content([whole, *self._inside[whole]])
                graph.add_node(cell.id, attributes | _centre(cell), name)
            elif cell.has("vertex") and not any(
                up in wholes or up.has("edge") for up in (cell, *cell.ancestors)
            ):
                apart.append(cell)
        graph.set_groups_apart(members)
        self._note_apart(apart)
        return graph

    def _captioned(self, frames: set[Cell], blocks: set[Cell]) -> dict[Cell, Cell]:
        """Each block that is grouped with nothing but text, and its group."""
        found = {}
        for frame in frames - blocks:
            shapes = [c for c in self._inside[frame] if c in blocks or "text" not in c.style]
            if "group" in frame.style and len(shapes) == 1 and not frame.properties:
                found[shapes[0]] = frame
        return found

    def _links(self) -> list[Edge]:
        links, loose = [], []
        for cell in (cell for cell in self._cells.values() if cell.has("edge")):
            start, end = (self._shape_at(cell, side) for side in ("source", "target"))
            if start is None or end is None:
                held = start or end
                loose.append(f"at {_title(held)}" if held else _title(cell))
                continue
            name, attributes = _content([cell, *self._inside[cell]])
            if name:
                # A bare number may be a length or a cost, so it is not guessed to be a life.
                attributes.setdefault("label" if parse_numeral(name) else "id", name)
            links.append(Edge(start.id, end.id, _way(cell), attributes))
        if loose:
            self._draft.note(
                f"Left out {format_count(len(loose), 'loose connector')}: {quoted_list(loose)}. "
                "A connector is a link only if both of its ends are attached to shapes.",
                "loose-connectors",
            )
        return links

    def _shape_at(self, connector: Cell, side: str) -> Cell | None:
        """A port, which is placed relative to its shape, stands for that shape."""
        cell = self._cells.get(connector.xml.get(side, ""))
        while cell and cell.has("vertex") and cell.box.get("relative") == "1" and cell.ancestors:
            cell = cell.ancestors[0]
        return cell if cell and cell.has("vertex") else None

    def _note_apart(self, cells: list[Cell]) -> None:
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


def _title(cell: Cell) -> str:
    return " ".join(cell.lines) or cell.id


def _content(cells: list[Cell]) -> tuple[str, dict[str, Any]]:
    """The name and attributes of cells that make one thing, such as a symbol and its caption."""
    name, attributes, has_life = "", dict[str, Any](), False
    for cell in cells:
        words, stated = labels.split(cell.lines)
        stated = [*cell.properties.items(), *stated]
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


def _way(connector: Cell) -> str:
    style = connector.style
    if style.get("shape") == "link":
        return "both"
    at_start = style.get("startArrow", "none").startswith(_ARROWHEADS)
    at_end = style.get("endArrow", "classic").startswith(_ARROWHEADS)
    return "both" if at_start == at_end else "forward" if at_end else "back"


def _centre(cell: Cell) -> dict[str, float]:
    """A shape's position is measured from the corner of its container."""
    try:
        return {
            axis: sum(float(each.box.get(axis, 0)) for each in (cell, *cell.ancestors))
            + float(cell.box.get(side, 0)) / 2
            for axis, side in (("x", "width"), ("y", "height"))
        }
    except ValueError:
        raise ModelError(f"Shape {quote(_title(cell))} has no valid position.") from None


_START = XML_PROLOGUE + r"<(?:mxfile|mxGraphModel|svg)\b"
FORMAT = Format("drawio", "draw.io diagram", (".drawio", ".dio"), _read, _START, has_sheets=True)
