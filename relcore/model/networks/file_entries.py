"""The entries of nodes and links in a model file, and the helpers that all such entries use."""

from collections.abc import Collection, Mapping
from typing import Any

from relcore.errors import ModelError
from relcore.model import checks, fields
from relcore.model.checks import at, keyed
from relcore.model.networks.diagram import Diagram, check_size
from relcore.model.networks.elements import SINK_FIELDS, Link, Node
from relcore.model.parts.part import PART_FIELDS, PartData
from relcore.wording import quote

_NODE_KEYS = (*PART_FIELDS, "component", "subsystem", "vote", *SINK_FIELDS, "x", "y")
_LINK_KEYS = ("id", "directed", *PART_FIELDS, "component")


def diagram_entries(diagram: Diagram) -> dict[str, Any]:
    nodes = [entry_with(stated_values(node, ("id", *_NODE_KEYS))) for node in diagram.nodes]
    return {"nodes": nodes, "links": [_link_entry(link) for link in diagram.links]}


def _link_entry(link: Link) -> dict[str, Any]:
    ends = {"id": link.id, "from": link.start, "to": link.end}
    return entry_with(ends | stated_values(link, _LINK_KEYS))


def stated_values(element: PartData, keys: Collection[str]) -> dict[str, Any]:
    """The element's values under `keys`, without a life that follows from its modes."""
    values = {key: getattr(element, key) for key in keys}
    return values | {"life": None} if element.modes else values


def entry_with(values: Mapping[str, Any]) -> dict[str, Any]:
    """An entry with these values, leaving out each that is None, False or an empty text."""
    return {
        key: fields.as_entry(value)
        for key, value in values.items()
        if value is not None and value is not False and value != ""
    }


def read_diagram(document: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments for the nodes, links, sources and sinks of a network or a subsystem."""
    nodes, links = entries_under(document, "nodes"), entries_under(document, "links")
    check_size(links=len(links), nodes=len(nodes))
    return {
        "nodes": [_read_node(entry, row) for row, entry in enumerate(nodes, 1)],
        "links": [_read_link(entry, row) for row, entry in enumerate(links, 1)],
        "sources": document["sources"],
        "sinks": document["sinks"],
    }


def _read_node(entry: Any, row: int) -> Node:
    place = place_of("Node", entry, row)
    with at(place):
        keyed(entry, required=("id",), optional=_NODE_KEYS)
        checks.identifier(entry["id"], "id")
    return Node(entry["id"], **read_part_arguments(entry, _NODE_KEYS, place))


def _read_link(entry: Any, row: int) -> Link:
    place = place_of("Link", entry, row)
    with at(place):
        keyed(entry, required=("from", "to"), optional=_LINK_KEYS)
    return Link(entry["from"], entry["to"], **read_part_arguments(entry, _LINK_KEYS, place))


def entries_under(document: Mapping[str, Any], key: str) -> list[Any]:
    entries = document.get(key)
    if not isinstance(entries, list | tuple | None):
        raise ModelError(f"'{key}' must be a list in square brackets, not {quote(entries)}.")
    return list(entries or ())


def present(entry: Mapping[str, Any], keys: Collection[str]) -> dict[str, Any]:
    """Those of the optional `keys` that have a value. A null counts as left out."""
    return {key: entry[key] for key in keys if entry.get(key) is not None}


def read_part_arguments(
    entry: Mapping[str, Any], keys: Collection[str], place: str
) -> dict[str, Any]:
    """The values under `keys`, of which those that are fields of a part are converted."""
    return fields.read_fields(present(entry, keys), PART_FIELDS, place)


def place_of(kind: str, entry: object, row: int) -> str:
    """How messages name an entry: by its id if it has one, and otherwise by its number."""
    if isinstance(entry, Mapping):
        if isinstance(entry.get("id"), str) and entry["id"].strip():
            return f"{kind} {quote(entry['id'])}"
        if "from" in entry and "to" in entry:
            return f"{kind} {row}, from {quote(entry['from'])} to {quote(entry['to'])}"
    return f"{kind} {row}"
