"""The graph that every graph reader produces, and its conversion to the tables of a draft."""

import math
import re
from collections import Counter
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from relcore.errors import ModelError
from relcore.formats.draft import FileDraft, FileRow, FileTable, part_row
from relcore.formats.graphs import labels
from relcore.formats.graphs.groups import NodeGroup, put_in_series, states_life
from relcore.formats.limits import check_columns
from relcore.formats.native.document import FORMAT
from relcore.formats.text import json_text, numerals
from relcore.formats.text.spelling import name_of, normalised_key
from relcore.formats.text.units import is_clock_time
from relcore.model.checks import at
from relcore.model.fields import Field, read_fields
from relcore.model.networks.diagram import check_size
from relcore.model.networks.elements import SINK_FIELDS
from relcore.model.networks.network import NETWORK_FIELDS
from relcore.model.parts.part import PART_FIELDS, Part
from relcore.model.unique_names import claim_with_primes
from relcore.wording import format_count, quote, quoted_list

_MAP_AXES = ("Longitude", "Latitude")
_PIXELS_A_DEGREE = 60
# A cost is read like a column, because other programs store all kinds of values under that name.
_JSON_FIELDS = {key: spec for key, spec in PART_FIELDS.items() if key not in ("life", "cost")}
_JSON_FIELDS |= {**SINK_FIELDS, "subsystem": Field("Subsystem", str)}
JSON_SETTINGS = {key: spec for key, spec in NETWORK_FIELDS.items() if spec.kind is not str}
"""The settings of a network that a graph file holds as JSON. The others are plain text."""
_SETTINGS = {
    normalised_key(key): key
    for key in ("time_unit", "mission_time", "require", "sources", "sinks", *NETWORK_FIELDS)
}
_WRAPPERS = ("data", "attributes", "attrs", "properties", "metadata")
_STYLE_ATTRIBUTE = re.compile(
    r"(?:fill|font)?colou?r|font(?:name|size)|style|(?:pen)?width|height|(?:fixed|arrow)size|margin"
    r"|(?:Label)?[gG]raphics|pos|lp|key|constraint|minlen|peripheries|tooltip|(?:head|tail)port"
)


class FileEdge(NamedTuple):
    """`direction` is "forward", "back" or "both"."""

    start: Hashable
    end: Hashable
    direction: str
    attributes: dict[str, Any]


def direction_of_arrowheads(*, at_start: bool, at_end: bool) -> str:
    return "both" if at_start == at_end else "forward" if at_end else "back"


@dataclass
class FileGraph:
    """A graph as its file states it. The key of a node is its name, unless it has a label."""

    nodes: dict[Hashable, dict[str, Any]] = field(default_factory=dict)
    edges: list[FileEdge] = field(default_factory=list)
    labels: dict[Hashable, str] = field(default_factory=dict)
    attributes: dict[str, Any] = field(default_factory=dict)
    groups: list[NodeGroup] = field(default_factory=list)
    arrowhead_conflicts: int = 0

    def add_node(self, key: Hashable, attributes: dict[str, Any], label: object = None) -> None:
        if key is None:
            raise ModelError(f"Node {len(self.nodes) + 1} has no id.")
        if key in self.nodes:
            raise ModelError(f"Two nodes have the id {quote(key)}.")
        self.nodes[key] = attributes
        if isinstance(label, str):
            label = labels.extract_life(label, attributes)
        if label is not None and name_of(label).strip():
            self.labels[key] = " ".join(name_of(label).split())

    def as_drawn(self, declared: str, *, at_start: bool, at_end: bool) -> str:
        """The direction that an edge's arrowheads show.

        Differences from the declared one are counted.
        """
        direction = direction_of_arrowheads(at_start=at_start, at_end=at_end)
        self.arrowhead_conflicts += direction != declared
        return direction

    def extract_groups(self, members: Mapping[Hashable, set[Hashable]]) -> None:
        """Turn the nodes that contain others into groups.

        An edge to a group is ambiguous, and refused.
        """
        ends = {end for edge in self.edges for end in edge[:2]}
        for key, inside in members.items():
            if key in ends:
                raise ModelError(
                    f"A link ends at the group {quote(self.labels.get(key, key))}. "
                    "Draw it to a node inside the group."
                )
            name = self.labels.get(key, name_of(key))
            self.groups.append(NodeGroup(name, self.nodes.pop(key), inside))


def fill(draft: FileDraft, graph: FileGraph) -> None:
    check_size(links=len(graph.edges), nodes=len(graph.nodes))
    draft.native = str(graph.attributes.get("format")) == FORMAT
    names = _names(graph, draft)
    _place_on_map(graph)
    nodes = [
        FileRow(f"Node {quote(names[key])}", _cells(attributes), {"node": names[key]})
        for key, attributes in graph.nodes.items()
    ]
    links = [_link(edge, number, names) for number, edge in enumerate(graph.edges, 1)]
    for row in (*nodes, *links) if draft.native else ():
        row.by_role["fields"] = _take_fields(row.cells, _JSON_FIELDS, row.place)
    joining_links = put_in_series(
        [_by_name(group, names) for group in graph.groups], nodes, links, draft
    )
    draft.tables += [_table("nodes", nodes), _table("links", links)]
    if complete_rows := [*joining_links, *_shared(graph.attributes.get("components"))]:
        draft.tables.append(FileTable("model", ["life"], complete_rows, from_graph=True))
    draft.settings = _settings(graph.attributes, {*names.values(), *draft.aliases})
    draft.settings |= _take_fields(
        _with_standard_names(graph.attributes), JSON_SETTINGS, "The graph"
    )
    if graph.arrowhead_conflicts:
        draft.note(
            f"The arrowheads of {format_count(graph.arrowhead_conflicts, 'link')} differ from the "
            "direction that the file declares. The drawing was followed: a link with no arrowhead "
            "is two-way.",
            "arrowheads",
        )


def _by_name(group: NodeGroup, names: Mapping[Hashable, str]) -> NodeGroup:
    cells = {k: v for k, v in _cells(group.attributes).items() if k not in ("x", "y")}
    return NodeGroup(group.name, cells, {names[key] for key in group.members if key in names})


def _with_standard_names(attributes: Mapping[str, Any]) -> dict[str, Any]:
    """The graph's attributes as relcore spells them: igraph writes `time_unit` as `timeunit`."""
    cells = _cells(attributes)
    return {_SETTINGS.get(normalised_key(key), key): value for key, value in cells.items()} | cells


def _as_field(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    return json_text.parse(value.lower() if value in ("True", "False") else value)


def _take_fields(cells: dict[str, Any], known: Mapping[str, Field], place: str) -> dict[str, Any]:
    """Remove the attributes that relcore wrote as JSON from `cells`, and return their values."""
    with at(place):
        entry = {key: _as_field(cells.pop(key)) for key in known if key in cells}
    return read_fields(entry, known, place)


def _names(graph: FileGraph, draft: FileDraft) -> dict[Hashable, str]:
    """A distinct name for each node. Nodes with the same label get their ids as a suffix."""
    wanted = {key: graph.labels.get(key, name_of(key)) for key in graph.nodes}
    uses = Counter(wanted.values())
    names, taken = {}, set(uses)
    for key, name in wanted.items():
        if not name.strip():
            raise ModelError("A node has an empty id.")
        if uses[name] > 1:
            name = claim_with_primes(f"{name}#{name_of(key)}", taken)
        names[key] = name
    draft.aliases |= {name_of(key): name for key, name in names.items()}
    if repeated := {names[k]: graph.nodes[k] for k, name in wanted.items() if uses[name] > 1}:
        draft.note(
            "Nodes with the same label were kept as separate nodes, with their ids added: "
            f"{quoted_list(repeated)}.",
            "renamed",
            # Blocks that can fail may have been meant as one part, drawn twice.
            "warning" if any(map(states_life, repeated.values())) else "info",
        )
    return names


def _place_on_map(graph: FileGraph) -> None:
    """Position the nodes by longitude and latitude, if each node has a distinct position."""
    places = {}
    for key, attributes in graph.nodes.items():
        degrees = [attributes.get(axis, attributes.get(axis.lower())) for axis in _MAP_AXES]
        if "x" in attributes or not all(map(numerals.is_number, degrees)):
            return
        east, north = (numerals.bare_number(value, "degrees") for value in degrees)
        places[key] = (round(east * _PIXELS_A_DEGREE, 1), round(-north * _PIXELS_A_DEGREE, 1))
    if len(set(places.values())) == len(places):
        for key, (x, y) in places.items():
            others = {k: v for k, v in graph.nodes[key].items() if str(k).title() not in _MAP_AXES}
            graph.nodes[key] = others | {"x": x, "y": y}


def _link(edge: FileEdge, number: int, names: Mapping[Hashable, str]) -> FileRow:
    for end in edge[:2]:
        if end not in names:
            problem = (
                "lacks one of its ends" if end is None else f"ends at {quote(end)}, not a node"
            )
            raise ModelError(f"Link {number} {problem}.")
    start, end = names[edge.start], names[edge.end]
    return FileRow(
        f"Link {number}, from {quote(start)} to {quote(end)}",
        _link_cells(edge.attributes),
        {"from": start, "to": end, "direction": edge.direction},
    )


def _link_cells(attributes: Mapping[Any, Any]) -> dict[str, Any]:
    cells = _cells(attributes)
    if isinstance(label := cells.get("label"), str):
        cells["label"] = labels.extract_life(label, cells)
        if not cells["label"]:
            del cells["label"]
    return cells


def _cells(attributes: Mapping[Any, Any]) -> dict[str, Any]:
    """The attributes that may have a meaning. Some programs nest them under "data"."""
    inner: Mapping[Any, Any] = next(
        (attributes[k] for k in _WRAPPERS if isinstance(attributes.get(k), Mapping)), {}
    )
    if inner and states_life(inner) and not states_life(attributes):
        attributes = {**inner, **{k: v for k, v in attributes.items() if v is not inner}}
    return {
        str(name): value
        for name, value in attributes.items()
        if not _STYLE_ATTRIBUTE.fullmatch(str(name)) and not _is_empty(value)
    }


def _is_empty(value: object) -> bool:
    if isinstance(value, float):
        return math.isnan(value)
    return value is None or (isinstance(value, str) and not value.strip())


def _table(kind: str, rows: list[FileRow]) -> FileTable:
    headings = list({heading: None for row in rows for heading in row.cells})
    check_columns(len(headings))
    return FileTable(kind, headings, rows, from_graph=True, decimal=".")


def _shared(components: object) -> list[FileRow]:
    if isinstance(components, str) and components.startswith("{"):
        with at("The graph's 'components'"):
            components = json_text.parse(components)
    if not isinstance(components, Mapping):
        return []
    rows = []
    for name, entry in components.items():
        place = f"Component {quote(name)}"
        with at(place):
            fields = (
                {"life": entry} if isinstance(entry, str) else Part.from_dict(entry).part_fields()
            )
        rows.append(part_row(place, fields, {"shared": name}))
    return rows


def _settings(attributes: Mapping[str, Any], nodes: set[str]) -> dict[str, Any]:
    values = _with_standard_names(attributes)
    settings = {
        key: str(values[key])
        for key in ("description", "time_unit", "flow_unit", "require")
        if key in values
    }
    converted: dict[str, Any] = {"name": str(values.get("name", values.get("label", "")))}
    unit = str(values.get("unit", values.get("units", "")))
    if len(unit) > 1 and is_clock_time(unit):
        settings.setdefault("time_unit", unit)
    if "mission_time" in values:
        converted["mission_time"] = numerals.bare_number(values["mission_time"], "mission_time")
    for role in ("source", "sink"):
        if f"{role}s" in values:
            converted[f"{role}s"] = _terminals(values[f"{role}s"], nodes)
        elif role in values and name_of(values[role]) in nodes:
            converted[f"{role}s"] = [values[role]]
    return settings | converted


def _terminals(value: object, nodes: set[str]) -> object:
    if not isinstance(value, str):
        return value
    if value.startswith('["'):
        with at("The graph's sources and sinks"):
            return json_text.parse(value)
    if value not in nodes and (quoted := re.fullmatch(r"[\[(]('.*'),?[\])]", value)):
        return re.findall("'([^']*)'", quoted[1])  # Python's text for a list.
    return [value] if value in nodes else [name.strip() for name in value.split(",")]
