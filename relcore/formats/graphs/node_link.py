"""Read networkx graphs, from memory or from node-link JSON."""

from collections.abc import Hashable, Mapping
from typing import Any

from relcore.errors import ModelError
from relcore.formats.graphs.attributes import FileEdge, FileGraph
from relcore.formats.text.keywords import parse_direction
from relcore.model.checks import at
from relcore.model.networks.diagram import check_size
from relcore.wording import quote


def is_node_link(content: object) -> bool:
    if not isinstance(content, Mapping) or content.keys() & {"format", "kind"}:
        return False
    entries = content.get("links", content.get("edges"))
    is_model_file = isinstance(entries, list) and any(
        isinstance(e, dict) and "from" in e for e in entries
    )
    return "nodes" in content and entries is not None and not is_model_file


def parse(content: Mapping[str, Any]) -> FileGraph:
    if "links" in content and "edges" in content:
        raise ModelError("The file has both 'links' and 'edges'; keep the list that is meant.")
    nodes = _objects(content, "nodes")
    edges = _objects(content, "links" if "links" in content else "edges")
    check_size(links=len(edges), nodes=len(nodes))
    graph = FileGraph(attributes=content["graph"] if isinstance(content.get("graph"), dict) else {})
    with at("'directed'"):
        direction = parse_direction(content.get("directed") or False, "directed")
    # D3's files, and networkx's before 2.0, name the ends by their position in the list.
    keys = [_key(node.pop("id", None)) for node in nodes]
    ends = [(_key(edge.pop("source", None)), _key(edge.pop("target", None))) for edge in edges]
    by_position = all(type(end) is int for pair in ends for end in pair) and not any(
        type(key) is int for key in keys
    )
    for position, (key, node) in enumerate(zip(keys, nodes, strict=True)):
        name = node.pop("name", None) if key is None or type(key) is int else None
        if by_position:
            graph.add_node(position, node, name if key is None else key)
        else:
            graph.add_node(_key(name) if key is None else key, node, name)
    graph.edges = [FileEdge(*pair, direction, edge) for pair, edge in zip(ends, edges, strict=True)]
    return graph


def _objects(content: Mapping[str, Any], key: str) -> list[dict[str, Any]]:
    entries = content[key]
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise ModelError(f"'{key}' must be a list of objects in braces.")
    return entries


def _key(value: object) -> Hashable:
    """JSON holds a tuple, such as the (0, 1) of a grid, as a list."""
    if isinstance(value, dict):
        raise ModelError(f"A node's id must be text or a number, not {quote(value)}.")
    return tuple(map(_key, value)) if isinstance(value, list) else value


def of_networkx(source: Any) -> FileGraph:
    if not all(hasattr(source, name) for name in ("nodes", "edges", "is_directed", "graph")):
        raise ModelError(f"Expected a networkx graph, not {quote(source)}.")
    check_size(links=source.number_of_edges(), nodes=source.number_of_nodes())
    direction = "forward" if source.is_directed() else "both"
    edges = [FileEdge(start, end, direction, data) for start, end, data in source.edges(data=True)]
    for edge in edges if direction == "both" else ():
        if parse_direction(edge.attributes.get("directed") or False, "directed") != "both":
            raise ModelError(
                f"The edge {quote(edge[:2])} is marked 'directed', but an undirected graph does "
                "not keep which end is first. Use a DiGraph, with directed=False on two-way edges."
            )
    return FileGraph(dict(source.nodes(data=True)), edges, attributes=dict(source.graph))
