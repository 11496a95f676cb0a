"""`flow_with`: what still gets through while some parts are out of service."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from relcore.analyses.capacity.sink_models import with_every_sink
from relcore.engines import arguments
from relcore.engines.registry import method_named, require
from relcore.errors import ModelError
from relcore.model import checks
from relcore.model.kinds import Model
from relcore.model.networks import nesting
from relcore.model.networks.elements import Link, Node
from relcore.model.networks.network import Network
from relcore.model.parts.part import PartData
from relcore.notes import Note
from relcore.results.capacity import ElementFlow, FlowState, SinkFlow
from relcore.structure.expansion import expand
from relcore.wording import format_count, quote

_ONE_OF_MANY = Note(
    "The total is the most that can get through. It may also be reached by other routes, or be "
    "divided differently among the sinks.",
    "one-maximum-flow",
)


def flow_with(
    model: Model, out_of_service: Iterable[str] | Mapping[str, int] | str = ()
) -> FlowState:
    """What still gets through while some parts are out of service, and all others work.

    Parameters
    ----------
    model : Network
        If no sink has a `demand`, the result says only what is still reached.
    out_of_service : str, iterable of str, or mapping of str to int
        Nodes, links and shared parts. One within a subsystem is named NODE/PART. A mapping says how
        many of the units of each are out of service, where a spare counts as a unit.

    Returns
    -------
    FlowState

    Examples
    --------
    >>> trains = relcore.Link("s", "t", relcore.Fixed(0.9), id="trains", count=3, capacity=50)
    >>> nodes = [relcore.Node("s"), relcore.Node("t", demand=100)]
    >>> plant = relcore.Network(nodes=nodes, links=[trains], sources=["s"], sinks=["t"])
    >>> state = relcore.flow_with(plant, out_of_service={"trains": 2})
    >>> state.flow, state.bottleneck
    (50.0, ('trains',))
    """
    network = arguments.checked_network(model, "Taking parts out of service", method=None)
    require(method_named("outage"), network)
    outage = _Outage(network, out_of_service)
    connections, ends = with_every_sink(network, demands=False)
    reached = outage.reached(connections)
    sinks = tuple(SinkFlow(sink, end in reached) for sink, end in ends.items())
    state = FlowState(
        out_of_service=tuple(outage.running),
        works=(all if network.require == "all" else any)(sink.reached for sink in sinks),
        flow=None,
        demand=None,
        flow_unit=network.flow_unit,
        sinks=sinks,
        elements=(),
        bottleneck=(),
        reached=tuple(name for name in outage.elements if name in reached),
    )
    return _with_flows(state, outage) if network.demands else state


class _Outage:
    """`running` has the number of units that still run, for each name that is out of service.

    It is 0 where too few are left for the part to work. `elements` has every node and link.
    """

    def __init__(self, network: Network, out_of_service: object) -> None:
        self.network = network
        self.elements = {
            prefix + element.id: element
            for prefix, diagram in nesting.copies(network)
            for element in diagram.elements
        }
        self._parts: dict[str, PartData] = {**self.elements, **network._used_components}
        if not isinstance(out_of_service, Mapping):
            names = checks.tuple_of(checks.several(out_of_service), "out_of_service", str)
            out_of_service = dict.fromkeys(names)
        self.running = {name: self._running(name, out) for name, out in out_of_service.items()}

    def _running(self, name: str, out: object) -> int:
        if name not in self._parts:
            hint = checks.suggestion(name, self._parts)
            text = f"There is no node, link or shared part {quote(name)}.{hint}"
            raise ModelError(text, code="unknown-part", option="out_of_service")
        part = self._parts[name]
        count = part.count or 1
        units = count + len(part.spares or ())
        lost = units if out is None else checks.whole_number(out, "out_of_service", least=0)
        if lost > units:
            text = f"{quote(name)} has only {format_count(units, 'unit')}, so {lost} cannot be out."
            raise ModelError(text, parts=[name], option="out_of_service")
        return min(units - lost, count) if units - lost >= part.units_needed else 0

    def is_closed(self, name: str) -> bool:
        return self.running.get(name) == 0

    def failed_events(self, network: Network) -> list[int]:
        """Their part numbers in the expansion of `network`, which is a variant of the model."""
        expansion, events = expand(network), list[str]()
        for name, running in self.running.items():
            if logic := expansion.logic.get(name):
                # Units that the expansion does not tell apart matter only when the part is down.
                is_by_unit = len(logic.units) == (self._parts[name].count or 1)
                rows = logic.units[running:] if is_by_unit or not running else ()
                events += (event for row in rows for event in row)
            elif not running:
                events.append(name)
        failed = set(events)
        return [number for number, name in enumerate(expansion.graph.part_names) if name in failed]

    def reached(self, connections: Network) -> set[str]:
        """A node or link that is closed gets an extra part, which has failed."""
        graph = expand(connections).graph
        extra, table = len(graph.part_names), graph.edge_table.copy()
        table[np.fromiter(map(self.is_closed, graph.edge_names), bool), 3] = extra
        parts = zip(graph.node_names, graph.node_parts, strict=True)
        node_parts = tuple(extra if self.is_closed(name) else part for name, part in parts)
        graph = replace(graph, node_parts=node_parts, edge_table=table)
        nodes = graph.reached([*self.failed_events(connections), extra])
        return {graph.node_names[node] for node in nodes}

    def capacity(self, name: str) -> float | None:
        """The lower of a node's or a link's own capacity and that of its shared part."""
        limits = []
        for owner in filter(None, (name, self.elements[name].component)):
            part = self._parts[owner]
            if self.is_closed(owner):
                return 0.0
            if part.capacity is not None:
                limits.append(part.capacity * self.running.get(owner, part.count or 1))
        return min(limits, default=None)


def _with_flows(state: FlowState, outage: _Outage) -> FlowState:
    from relcore.structure.flow.routing import routing

    # Units that have no life are no events of the expansion, so they are removed from the model.
    # So are the spares of a pool, since the expansion then tells its running units apart.
    stated = expand(outage.network).capacities
    assert stated
    fewer: dict[str, dict[str, int | None]] = {
        name: {"count": running}
        for name, running in outage.running.items()
        if running and name in outage.elements and name not in outage.network.parts
    }
    fewer |= {name: {"spares": None, "hand_back": None} for name in stated.pools}
    model = outage.network.with_fields(fewer) if fewer else outage.network
    model, ends = with_every_sink(model, demands=True)
    graph = expand(model).graph
    flow = graph.flow
    assert flow
    (at_nodes,), (at_edges,) = flow.capacities(flow.states(outage.failed_events(model)))
    names = (*graph.node_names, *graph.edge_names)
    capacities = np.append(at_nodes, at_edges) * ~np.fromiter(map(outage.is_closed, names), bool)
    routed = routing(flow, *np.split(capacities, [at_nodes.size]))
    is_cut = np.append(routed.cut_nodes, routed.cut_edges) & (capacities > 0)
    cut = {name for name, marked in zip(names, is_cut, strict=True) if marked}
    carried = Counter(dict(zip(graph.node_names, routed.node_flows.tolist(), strict=True)))
    # A link at a subsystem may be two edges, one for each direction.
    for edge, steps in zip(graph.edges, routed.edge_flows.tolist(), strict=True):
        if isinstance(link := outage.elements.get(edge.name), Link):
            start = edge.name.removesuffix(link.id) + link.start
            carried[edge.name] += -steps if graph.node_names[edge.head] == start else steps
    sink_names = (graph.node_names[node] for node in flow.sinks)
    received = Counter(dict(zip(sink_names, routed.sink_flows.tolist(), strict=True)))
    demands = outage.network.demands
    return replace(
        state,
        works=bool(routed.total == flow.total),
        flow=flow.amount(float(routed.total)),
        demand=flow.amount(float(flow.total)),
        sinks=tuple(
            replace(sink, flow=flow.amount(received[ends[sink.id]]), demand=demands[sink.id])
            if sink.id in demands
            else sink
            for sink in state.sinks
        ),
        elements=tuple(
            ElementFlow(
                name,
                "node" if isinstance(element, Node) else "link",
                flow.amount(abs(carried[name])),
                outage.capacity(name),
                backwards=carried[name] < 0,
            )
            for name, element in outage.elements.items()
        ),
        bottleneck=tuple(name for name in outage.elements if name in cut),
        notes=(_ONE_OF_MANY,),
    )
