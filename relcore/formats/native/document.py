"""The `relcore/1` document: a model as plain dictionaries and lists, and back without loss."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from relcore.errors import ModelError
from relcore.model import checks, fields
from relcore.model.checks import at, keyed, quote
from relcore.model.elements import Link, Node
from relcore.model.kinds import Model
from relcore.model.line import ConsecutiveLine, Costs, Load
from relcore.model.network import NETWORK_FIELDS, Network, check_size
from relcore.model.part import PART_FIELDS, Part

FORMAT = "relcore/1"
HEADING = ("name", "description", "time_unit", "mission_time")
_NODE_KEYS = (*PART_FIELDS, "component", "vote", "x", "y")
_LINK_KEYS = ("id", "directed", *PART_FIELDS, "component")


def from_dict(document: object) -> Model:
    """The model that a `relcore/1` document describes.

    Parameters
    ----------
    document : mapping
        A model file's content, as `json.load` gives it.

    Returns
    -------
    Network or ConsecutiveLine

    Examples
    --------
    >>> import relcore
    >>> line = {"format": "relcore/1", "kind": "consecutive", "n": 5, "k": 2}
    >>> relcore.from_dict(line | {"life": {"dist": "fixed", "reliability": 0.9}}).life
    Fixed(reliability=0.9)
    """
    if not isinstance(document, Mapping) or "format" not in document:
        raise ModelError(f'The key \'format\' is missing: a model starts {{"format": "{FORMAT}".')
    check_version(document["format"], FORMAT)
    if "kind" not in document:
        raise ModelError("The key 'kind' is missing: it is 'network' or 'consecutive'.")
    kind = checks.one_of(document["kind"], "kind", ("network", "consecutive"))
    return _read_network(document) if kind == "network" else _read_line(document)


def check_version(stated: object, known: str) -> None:
    if stated != known:
        raise ModelError(
            f"'format' is {quote(stated)}, and this release reads '{known}'. "
            "A newer file needs a newer relcore."
        )


def to_dict(model: Model) -> dict[str, Any]:
    """The `relcore/1` document of a model.

    Parameters
    ----------
    model : Network or ConsecutiveLine

    Returns
    -------
    dict
        Plain JSON values, from which `from_dict` makes the same model.

    Examples
    --------
    >>> import relcore
    >>> wire = relcore.Network(links=[relcore.Link("s", "t")], sources=["s"], sinks=["t"])
    >>> relcore.to_dict(wire)["links"]
    [{'id': 's-t', 'from': 's', 'to': 't'}]
    """
    heading = _given({key: getattr(model, key) for key in HEADING})
    if isinstance(model, ConsecutiveLine):
        body: dict[str, Any] = {
            "n": model.n,
            "k": model.k,
            "load": model.load,
            "life": model.life,
            "costs": model.costs and asdict(model.costs),
        }
        return {"format": FORMAT, "kind": "consecutive", **heading, **_given(body)}
    body = {
        "sources": list(model.sources),
        "sinks": list(model.sinks),
        "require": model.require,
        **fields.given(model, NETWORK_FIELDS),
        "components": model.components or None,
        "nodes": [_given({k: getattr(n, k) for k in ("id", *_NODE_KEYS)}) for n in model.nodes],
        "links": [_link_entry(link) for link in model.links],
    }
    return {"format": FORMAT, "kind": "network", **heading, **_given(body)}


def _link_entry(link: Link) -> dict[str, Any]:
    ends = {"id": link.id, "from": link.start, "to": link.end}
    return _given(ends | {key: getattr(link, key) for key in _LINK_KEYS})


def _given(values: Mapping[str, Any]) -> dict[str, Any]:
    return {
        key: fields.as_entry(value)
        for key, value in values.items()
        if value is not None and value is not False and value != ""
    }


def _read_network(document: Mapping[str, Any]) -> Network:
    with at("Model"):
        keyed(
            document,
            required=("format", "kind", "sources", "sinks", "links"),
            optional=(*HEADING, "require", "components", "nodes", *NETWORK_FIELDS),
        )
    nodes, links = _entries(document, "nodes"), _entries(document, "links")
    check_size(links=len(links), nodes=len(nodes))
    components = document.get("components")
    if isinstance(components, Mapping):
        components = {name: _component(name, entry) for name, entry in components.items()}
    return Network(
        **fields.read_fields(
            _present(document, (*HEADING, "require", *NETWORK_FIELDS)), NETWORK_FIELDS
        ),
        nodes=[_read_node(entry, row) for row, entry in enumerate(nodes, 1)],
        links=[_read_link(entry, row) for row, entry in enumerate(links, 1)],
        sources=document["sources"],
        sinks=document["sinks"],
        components={} if components is None else components,
    )


def _read_node(entry: Any, row: int) -> Node:
    place = _place("Node", entry, row)
    with at(place):
        keyed(entry, required=("id",), optional=_NODE_KEYS)
        checks.identifier(entry["id"], "id")
    return Node(entry["id"], **_with_part(_present(entry, _NODE_KEYS), place))


def _read_link(entry: Any, row: int) -> Link:
    place = _place("Link", entry, row)
    with at(place):
        keyed(entry, required=("from", "to"), optional=_LINK_KEYS)
    return Link(entry["from"], entry["to"], **_with_part(_present(entry, _LINK_KEYS), place))


def _read_line(document: Mapping[str, Any]) -> ConsecutiveLine:
    with at("Model"):
        keyed(
            document,
            required=("format", "kind", "n", "k"),
            optional=(*HEADING, "load", "life", "costs"),
        )
    values = _with_part(_present(document, (*HEADING, "load", "life", "costs")), "Line")
    if "load" in values:
        with at("'load'"):
            values["load"] = Load.from_dict(values["load"])
    if "costs" in values:
        with at("'costs'"):
            values["costs"] = Costs(
                **keyed(values["costs"], required=("system", "unit", "capacity"))
            )
    return ConsecutiveLine(n=document["n"], k=document["k"], **values)


def _entries(document: Mapping[str, Any], key: str) -> list[Any]:
    entries = document.get(key)
    if not isinstance(entries, list | tuple | None):
        raise ModelError(f"'{key}' must be a list in square brackets, not {quote(entries)}.")
    return list(entries or ())


def _present(entry: Mapping[str, Any], keys: tuple[str, ...]) -> dict[str, Any]:
    """The optional keys that have a value; null counts as left out."""
    return {key: entry[key] for key in keys if entry.get(key) is not None}


def _with_part(values: dict[str, Any], place: str) -> dict[str, Any]:
    return fields.read_fields(values, PART_FIELDS, place)


def _component(name: object, entry: object) -> Part:
    with at(f"Component {quote(name)}"):
        return Part.from_dict(entry)


def _place(kind: str, entry: object, row: int) -> str:
    if isinstance(entry, Mapping):
        if isinstance(entry.get("id"), str) and entry["id"].strip():
            return f"{kind} {quote(entry['id'])}"
        if "from" in entry and "to" in entry:
            return f"{kind} {row}, from {quote(entry['from'])} to {quote(entry['to'])}"
    return f"{kind} {row}"
