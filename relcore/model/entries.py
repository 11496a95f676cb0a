"""Nodes, links, gates and events as they stand in a model file."""

from collections.abc import Iterable, Mapping
from typing import Any

from relcore.errors import ModelError
from relcore.model import checks, fields
from relcore.model.checks import at, keyed
from relcore.model.networks.diagram import Diagram, check_size
from relcore.model.networks.elements import Link, Node
from relcore.model.parts.part import PART_FIELDS
from relcore.model.trees.gates import Event, Gate
from relcore.wording import quote

_NODE_KEYS = (*PART_FIELDS, "component", "subsystem", "vote", "x", "y")
_LINK_KEYS = ("id", "directed", *PART_FIELDS, "component")
_GATE_KEYS = ("id", "type", "min", "inputs", "label")
_EVENT_KEYS = (*PART_FIELDS, "state", "label")


def diagram_entries(diagram: Diagram) -> dict[str, Any]:
    nodes = [given({k: getattr(n, k) for k in ("id", *_NODE_KEYS)}) for n in diagram.nodes]
    return {"nodes": nodes, "links": [_link_entry(link) for link in diagram.links]}


def read_diagram(document: Mapping[str, Any]) -> dict[str, Any]:
    nodes, links = _entries(document, "nodes"), _entries(document, "links")
    check_size(links=len(links), nodes=len(nodes))
    return {
        "nodes": [_read_node(entry, row) for row, entry in enumerate(nodes, 1)],
        "links": [_read_link(entry, row) for row, entry in enumerate(links, 1)],
        "sources": document["sources"],
        "sinks": document["sinks"],
    }


def tree_entries(gates: Iterable[Gate], events: Iterable[Event]) -> dict[str, Any]:
    return {
        "gates": [given({key: getattr(gate, key) for key in _GATE_KEYS}) for gate in gates],
        "events": [_event_entry(event) for event in events],
    }


def read_tree(document: Mapping[str, Any]) -> dict[str, Any]:
    gates, events = _entries(document, "gates"), _entries(document, "events")
    check_size(nodes=len(gates) + len(events))
    return {
        "top": document["top"],
        "gates": [_read_gate(entry, row) for row, entry in enumerate(gates, 1)],
        "events": [_read_event(entry, row) for row, entry in enumerate(events, 1)],
    }


def _event_entry(event: Event) -> dict[str, Any]:
    entry = given({key: getattr(event, key) for key in ("id", *_EVENT_KEYS)})
    return entry if event.state is None else entry | {"state": event.state}


def _read_gate(entry: Any, row: int) -> Gate:
    with at(_place("Gate", entry, row)):
        keyed(entry, required=("id", "type", "inputs"), optional=_GATE_KEYS)
    return Gate(entry["id"], entry["type"], entry["inputs"], **present(entry, ("min", "label")))


def _read_event(entry: Any, row: int) -> Event:
    place = _place("Event", entry, row)
    with at(place):
        keyed(entry, required=("id",), optional=_EVENT_KEYS)
    return Event(entry["id"], **with_part(present(entry, _EVENT_KEYS), place))


def _link_entry(link: Link) -> dict[str, Any]:
    ends = {"id": link.id, "from": link.start, "to": link.end}
    return given(ends | {key: getattr(link, key) for key in _LINK_KEYS})


def given(values: Mapping[str, Any]) -> dict[str, Any]:
    return {
        key: fields.as_entry(value)
        for key, value in values.items()
        if value is not None and value is not False and value != ""
    }


def _read_node(entry: Any, row: int) -> Node:
    place = _place("Node", entry, row)
    with at(place):
        keyed(entry, required=("id",), optional=_NODE_KEYS)
        checks.identifier(entry["id"], "id")
    return Node(entry["id"], **with_part(present(entry, _NODE_KEYS), place))


def _read_link(entry: Any, row: int) -> Link:
    place = _place("Link", entry, row)
    with at(place):
        keyed(entry, required=("from", "to"), optional=_LINK_KEYS)
    return Link(entry["from"], entry["to"], **with_part(present(entry, _LINK_KEYS), place))


def _entries(document: Mapping[str, Any], key: str) -> list[Any]:
    entries = document.get(key)
    if not isinstance(entries, list | tuple | None):
        raise ModelError(f"'{key}' must be a list in square brackets, not {quote(entries)}.")
    return list(entries or ())


def present(entry: Mapping[str, Any], keys: tuple[str, ...]) -> dict[str, Any]:
    """The optional keys that have a value; null counts as left out."""
    return {key: entry[key] for key in keys if entry.get(key) is not None}


def with_part(values: dict[str, Any], place: str) -> dict[str, Any]:
    return fields.read_fields(values, PART_FIELDS, place)


def _place(kind: str, entry: object, row: int) -> str:
    if isinstance(entry, Mapping):
        if isinstance(entry.get("id"), str) and entry["id"].strip():
            return f"{kind} {quote(entry['id'])}"
        if "from" in entry and "to" in entry:
            return f"{kind} {row}, from {quote(entry['from'])} to {quote(entry['to'])}"
    return f"{kind} {row}"
