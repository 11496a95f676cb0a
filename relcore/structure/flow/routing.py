"""One maximum flow in full: what each node and link carries, and where the bottleneck is."""

from typing import NamedTuple

import numpy as np

from relcore.arrays import Flags, Ints
from relcore.structure.flow.augmenting_paths import UNSEEN
from relcore.structure.flow.flow_graph import FlowGraph
from relcore.structure.flow.max_flow import Arcs, ResidualFlow, fill


class Routing(NamedTuple):
    """Flows in whole steps. That of an edge is negative if it runs from the head to the tail.

    `sink_flows` follows the `sinks` of the `FlowGraph`. `cut_nodes` and `cut_edges` mark the
    minimum cut that is nearest to the sources. It is empty if the demand is met.
    """

    total: int
    node_flows: Ints
    edge_flows: Ints
    sink_flows: Ints
    cut_nodes: Flags
    cut_edges: Flags


def routing(flow: FlowGraph, node_capacities: Ints, edge_capacities: Ints) -> Routing:
    """A maximum flow under these capacities. Others may deliver as much by other routes."""
    arcs = Arcs.of(flow, [True] * len(node_capacities))
    # The last entry of each array by arc stands for the missing reverse of a one-way edge.
    capacity = np.append(arcs.limits, 0)
    capacity[arcs.of_nodes] = node_capacities
    capacity[arcs.forwards] = capacity[arcs.backwards] = edge_capacities
    state = ResidualFlow.empty(arcs)
    state.capacity[:] = np.minimum(capacity[:-1], flow.total)
    total = fill(arcs, state, flow.total)
    carried, is_reached = np.append(state.flow, 0), state.parent_arc != UNSEEN
    is_cut = np.append(is_reached[arcs.head[arcs.mate]] & ~is_reached[arcs.head], False)
    # What passes along an edge in both directions cancels, in the edge and in both its nodes.
    forwards, backwards = carried[arcs.forwards], carried[arcs.backwards]
    node_flows = carried[arcs.of_nodes]
    ends = np.array([edge[:2] for edge in flow.edges], np.int64).reshape(-1, 2)
    np.subtract.at(node_flows, ends, np.minimum(forwards, backwards)[:, None])
    return Routing(
        total,
        node_flows,
        forwards - backwards,
        carried[arcs.of_sinks],
        is_cut[arcs.of_nodes],
        is_cut[arcs.forwards] | is_cut[arcs.backwards],
    )
