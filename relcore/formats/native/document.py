"""The `relcore/1` document: a model as plain dictionaries and lists, and back without loss."""

from collections.abc import Callable, Mapping
from dataclasses import asdict
from typing import Any

from relcore.errors import ModelError
from relcore.formats.native import unfinished
from relcore.model import checks, fields
from relcore.model.checks import at, keyed
from relcore.model.kinds import Model
from relcore.model.line import ConsecutiveLine, Costs, Load
from relcore.model.networks.file_entries import (
    diagram_entries,
    entry_with,
    present,
    read_diagram,
    read_part_arguments,
)
from relcore.model.networks.network import NETWORK_FIELDS, Network
from relcore.model.parts.part import Part
from relcore.model.trees.fault_tree import FaultTree
from relcore.model.trees.gates import read_tree, tree_entries
from relcore.wording import quote

FORMAT = "relcore/1"
HEADING = ("name", "description", "time_unit", "mission_time")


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
        raise ModelError(
            "The key 'kind' is missing: it is 'network', 'fault-tree' or 'consecutive'."
        )
    readers: dict[str, Callable[[Any], Model]] = {
        "network": _read_network,
        "fault-tree": _read_tree,
        "consecutive": _read_line,
    }
    read = readers[checks.one_of(document["kind"], "kind", readers)]
    if unfinished.KEY in document and read is not _read_line:
        return unfinished.read(document, read)
    return read(document)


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
    heading = entry_with({key: getattr(model, key) for key in HEADING})
    if isinstance(model, ConsecutiveLine):
        body: dict[str, Any] = {
            "n": model.n,
            "k": model.k,
            "load": model.load,
            "life": model.life,
            "costs": model.costs and asdict(model.costs),
        }
        return {"format": FORMAT, "kind": "consecutive", **heading, **entry_with(body)}
    optional = {key: getattr(model, key) or None for key in NETWORK_FIELDS}
    if isinstance(model, FaultTree):
        body = {"top": model.top, **entry_with(optional), **tree_entries(model.gates, model.events)}
        return {"format": FORMAT, "kind": "fault-tree", **heading, **body}
    body = {
        "sources": list(model.sources),
        "sinks": list(model.sinks),
        "require": model.require,
        **optional,
        "components": model.components or None,
    }
    return {
        "format": FORMAT,
        "kind": "network",
        **heading,
        **entry_with(body),
        **diagram_entries(model),
    }


def _read_network(document: Mapping[str, Any]) -> Network:
    with at("Model"):
        keyed(
            document,
            required=("format", "kind", "sources", "sinks", "links"),
            optional=(*HEADING, "require", "components", "nodes", *NETWORK_FIELDS),
        )
    diagram = read_diagram(document)
    components = document.get("components")
    if isinstance(components, Mapping):
        components = {name: _read_component(name, entry) for name, entry in components.items()}
    return Network(
        **fields.read_fields(
            present(document, (*HEADING, "require", *NETWORK_FIELDS)), NETWORK_FIELDS
        ),
        **diagram,
        components={} if components is None else components,
    )


def _read_tree(document: Mapping[str, Any]) -> FaultTree:
    optional = (*HEADING, *NETWORK_FIELDS)
    with at("Model"):
        keyed(document, required=("format", "kind", "top", "gates", "events"), optional=optional)
    return FaultTree(
        **fields.read_fields(present(document, optional), NETWORK_FIELDS), **read_tree(document)
    )


def _read_line(document: Mapping[str, Any]) -> ConsecutiveLine:
    with at("Model"):
        keyed(
            document,
            required=("format", "kind", "n", "k"),
            optional=(*HEADING, "load", "life", "costs"),
        )
    values = read_part_arguments(document, (*HEADING, "load", "life", "costs"), "Line")
    if "load" in values:
        with at("'load'"):
            values["load"] = Load.from_dict(values["load"])
    if "costs" in values:
        with at("'costs'"):
            values["costs"] = Costs(
                **keyed(values["costs"], required=("system", "unit", "capacity"))
            )
    return ConsecutiveLine(n=document["n"], k=document["k"], **values)


def _read_component(name: object, entry: object) -> Part:
    with at(f"Component {quote(name)}"):
        return Part.from_dict(entry)
