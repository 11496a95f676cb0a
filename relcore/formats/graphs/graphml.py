"""Read and write GraphML, including yEd's.

networkx's reader is not used, because it loses default values and edges that share an id.
"""

import json
from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, SubElement

from relcore.errors import ModelError
from relcore.formats.format import Format
from relcore.formats.graphs.attributes import JSON_SETTINGS, FileEdge, FileGraph, fill
from relcore.formats.limits import check_columns, check_depth
from relcore.formats.native import document
from relcore.formats.text import xml_text
from relcore.formats.text.keywords import parse_direction
from relcore.formats.text.xml_text import XmlSource, children, tag
from relcore.model.checks import at
from relcore.model.fields import as_entry
from relcore.model.networks.diagram import check_size
from relcore.model.networks.elements import SINK_FIELDS, Link, Node
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.wording import quote

_NAMESPACE = "http://graphml.graphdrawing.org/xmlns"
_TYPES = {str: "string", float: "double", int: "int"}


class _KeyDeclarations(NamedTuple):
    """The attribute name for each <key> id, and the default values for each kind of element."""

    names: dict[str, str]
    defaults: dict[str, dict[str, str]]

    def without_defaults(self) -> "_KeyDeclarations":
        return _KeyDeclarations(self.names, {kind: {} for kind in self.defaults})


def parse(source: XmlSource) -> FileGraph:
    check_size(links=source.data.count(b"<edge "), nodes=source.data.count(b"<node "))
    root = xml_text.parse(source)
    graphs = list(children(root, "graph"))
    if tag(root) != "graphml":
        raise ModelError(f"This XML is not GraphML: it starts with <{tag(root)[:40]}>.")
    if len(graphs) != 1:
        raise ModelError(f"The GraphML must hold one <graph>; this has {len(graphs)}.")
    keys = _keys(root)
    graph = FileGraph(attributes=_data(graphs[0], keys))
    members: dict[Hashable, set[Hashable]] = {}
    scopes: list[tuple[Element, str, list[Hashable]]] = [(graphs[0], "undirected", [])]
    for scope, inherited, enclosing_groups in scopes:
        check_depth(len(enclosing_groups))
        default = scope.get("edgedefault", inherited)
        for element in scope:
            if tag(element) == "hyperedge":
                raise ModelError("The file has a hyperedge. Draw it as a node with links.")
            if tag(element) == "locator":
                raise ModelError("A graph's content is in another file (<locator>). Put it here.")
            if tag(element) == "edge":
                graph.edges.append(_edge(element, default, keys, graph))
            elif tag(element) == "node":
                key, inner = element.get("id"), list(children(element, "graph"))
                # A default is meant for the nodes, not for the frames around them too.
                _add_node(element, keys.without_defaults() if inner else keys, graph)
                for group in enclosing_groups:
                    members[group].add(key)
                for nested in inner:
                    members[key] = set()
                    graph.nodes[key] |= _data(nested, keys.without_defaults())
                    scopes.append((nested, default, [*enclosing_groups, key]))
    graph.extract_groups(members)
    return graph


def _keys(root: Element) -> _KeyDeclarations:
    keys = _KeyDeclarations({}, {"graph": {}, "node": {}, "edge": {}})
    for key in children(root, "key"):
        name = keys.names[key.get("id", "")] = key.get("attr.name", key.get("id", ""))
        for default in children(key, "default"):
            for kind, defaults in keys.defaults.items():
                if key.get("for", "all") in (kind, "all") and default.text:
                    defaults[name] = default.text
    check_columns(len(keys.names))
    return keys


def _data(element: Element, keys: _KeyDeclarations) -> dict[str, Any]:
    values: dict[str, str] = {}
    for data in children(element, "data"):
        name = keys.names.get(data.get("key", ""), data.get("key", ""))
        if len(data) == 0 and values.setdefault(name, data.text or "") != (data.text or ""):
            owner = quote(element.get("id", tag(element)))
            raise ModelError(f"{owner} gives {quote(name)} twice, with different values.")
    return keys.defaults[tag(element)] | values


def _drawing(element: Element) -> dict[str, Element]:
    """The first of each kind of yEd's drawing elements. Labels without text are skipped."""
    elements: dict[str, Element] = {}
    for data in children(element, "data"):
        for part in data.iter() if len(data) else ():
            if not tag(part).endswith("Label") or (part.text or "").strip():
                elements.setdefault(tag(part), part)
    return elements


def _add_node(element: Element, keys: _KeyDeclarations, graph: FileGraph) -> None:
    attributes, drawing = _data(element, keys), _drawing(element)
    if "Geometry" in drawing:
        box = drawing["Geometry"]
        try:
            for axis, side in (("x", "width"), ("y", "height")):
                attributes[axis] = float(box.get(axis, "")) + float(box.get(side, "0")) / 2
        except ValueError:
            raise ModelError(f"Node {quote(element.get('id'))} has no valid position.") from None
    key = next((key for key in ("label", "Label", "name", "Name") if key in attributes), "")
    label = drawing["NodeLabel"].text if "NodeLabel" in drawing else attributes.pop(key, None)
    graph.add_node(element.get("id"), attributes, label)


def _edge(element: Element, default: str, keys: _KeyDeclarations, graph: FileGraph) -> FileEdge:
    attributes, drawing = _data(element, keys), _drawing(element)
    attributes.setdefault("id", element.get("id"))
    with at(f"Link {len(graph.edges) + 1}"):
        if next(children(element, "graph"), None) is not None:
            raise ModelError("it holds a graph of its own. Draw that as nodes and links.")
        direction = parse_direction(element.get("directed", default), "directed")
    if "Arrows" in drawing:
        start, end = (drawing["Arrows"].get(e, "none") != "none" for e in ("source", "target"))
        direction = graph.as_drawn(direction, at_start=start, at_end=end)
    if "EdgeLabel" in drawing:
        attributes.setdefault("label", drawing["EdgeLabel"].text)
    return FileEdge(element.get("source"), element.get("target"), direction, attributes)


def write(network: Network) -> tuple[str, list[Note]]:
    one_way = sum(link.directed for link in network.links) * 2 > len(network.links)
    root = Element("graphml", xmlns=_NAMESPACE)
    graph = Element("graph", edgedefault="directed" if one_way else "undirected")
    keys: dict[str, Element] = {}
    _add_data(graph, _heading(network), keys)
    for node in network.nodes:
        values = _part(node) | {"vote": node.vote, "x": node.x, "y": node.y}
        values |= {key: getattr(node, key) for key in SINK_FIELDS}
        values |= _as_json({"subsystem": node.subsystem})
        _add_data(SubElement(graph, "node", id=node.id), values, keys)
    for link in network.links:
        edge = SubElement(graph, "edge", id=link.id, source=link.start, target=link.end)
        if link.directed != one_way:
            edge.set("directed", str(link.directed).lower())
        _add_data(edge, _part(link), keys)
    root.extend([*keys.values(), graph])
    return xml_text.to_text(root, "GraphML"), []


def _heading(network: Network) -> dict[str, Any]:
    values = {
        key: getattr(network, key) for key in ("sources", "sinks", "components", *JSON_SETTINGS)
    }
    heading = {key: getattr(network, key) for key in (*document.HEADING, "flow_unit", "require")}
    return {"format": document.FORMAT} | heading | _as_json(values)


def _part(element: Node | Link) -> dict[str, Any]:
    """A plain life's parameters, a capacity and the costs are numbers, for graph tools to use."""
    numbers = {"capacity": element.capacity, "failure_cost": element.failure_cost}
    life, values = element.life, _as_json(element.part_fields()) | numbers
    if life is None:
        return values | {"shared_component": element.component}
    if element.modes or life.data or life.error_factor:
        return values
    return life.to_dict() | values | {"life": None, "cost": element.cost}


def _as_json(values: Mapping[str, Any]) -> dict[str, str]:
    return {k: json.dumps(as_entry(v), ensure_ascii=False) for k, v in values.items() if v}


def _add_data(element: Element, values: Mapping[str, Any], keys: dict[str, Element]) -> None:
    for name, value in values.items():
        if value is None or value == "":
            continue
        key = f"{element.tag}_{name}"
        if key not in keys:
            kind = {"for": element.tag, "attr.name": name, "attr.type": _TYPES[type(value)]}
            keys[key] = Element("key", {"id": key} | kind)
        SubElement(element, "data", key=key).text = str(value)


FORMAT = Format(
    "graphml",
    "GraphML",
    (".graphml", ".xml"),
    lambda draft, source, _: fill(draft, parse(source)),
    r"\s*<(?:\?xml|!--|!DOCTYPE|graphml)",
    write,
    "application/graphml+xml",
    is_lossless=True,
    is_xml=True,
)
