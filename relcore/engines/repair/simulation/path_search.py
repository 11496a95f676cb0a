"""Whether the system is up, as its parts fail and are restored.

That needs a search of the changed part's stage (see `stages`), in time linear in the stage's size.
Most events need none. A stage stays up while every part of the last working path that was found in
it is up; a failure cannot bring it up; and a repair cannot take it down. The results of earlier
searches are also cached, by a hash of the set of the stage's parts that are down.

With a demand, the search is for a maximum flow, and the *path* is the parts that carry it.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from relcore.arrays import Ints
from relcore.engines.repair.simulation.hazard_tables import Records
from relcore.engines.repair.simulation.stages import Stages
from relcore.engines.repair.simulation.state import NONE, HistoryState, Row, record
from relcore.numerics.compiled import called_helper, helper
from relcore.structure.flow.flow_graph import FlowGraph
from relcore.structure.flow.max_flow import (
    CapacityNetwork,
    ResidualFlow,
    capacity_network,
    carries_flow,
    lost_flow,
    toggle,
)
from relcore.structure.graph import PERFECT, Graph

# A node's outgoing arcs are those from `first` to before `end`. During a search, `missing` counts
# the inputs that it still needs for its vote. `support` is the last arc that gave it one, and an
# arc's `next_support` is the one before. `traced` marks the nodes of the working path.
_NODE = record("", "part votes is_source is_sink first end missing support traced")
_ARC = record("", "tail head part next_support")
# An entry in the cache of searches, and their number.
_MEMO = record("", "answer hash")
_MEMO_SIZE = 1 << 13
_UNKNOWN, _UP, _DOWN = range(3)
# A search of this many arcs or nodes costs about as much as one event.
_ARCS_IN_A_STEP = 8
_NO_DEMAND = FlowGraph((), ((),), (), (), (), (), (), Fraction(1), 0)


class PathSearch(NamedTuple):
    """The graph of each stage, with the working arrays and the cache of its searches.

    A stage has the nodes from `first_nodes[stage]` to before `first_nodes[stage + 1]`. It needs
    `sinks_needed[stage]` of its sinks. `steps[0]` counts all the work of the compiled code, in
    steps of about one event.

    `capacities` is an empty network unless there is a demand. One state of the `flows` serves all
    the histories and branches, and is brought up to date for each search. Its parts are those of
    `FlowGraph.by_place`. `places` has a row for each: the part that it belongs to and, in a pool,
    the number of running units below which it is empty. If a pool `is_bypassed`, the parts that
    are down do not tell whether the system is, so neither the path nor the cache is used.
    """

    nodes: Records
    arcs: Records
    first_nodes: Ints
    sinks_needed: Ints
    queue: Ints
    memo: Records
    steps: Ints
    capacities: CapacityNetwork
    flows: ResidualFlow
    places: Ints
    is_bypassed: bool

    def for_a_chunk(self) -> "PathSearch":
        """The same with working arrays of its own."""
        arrays = ("nodes", "arcs", "queue", "memo", "steps")
        copies = {name: getattr(self, name).copy() for name in arrays}
        return self._replace(flows=ResidualFlow.of(self.capacities), **copies)


def path_search_of(graph: Graph, stages: Stages) -> PathSearch:
    """The node that ends a stage is its sink, and a copy that never fails is the next's source."""
    count, joins = len(graph.node_names), stages.ends.size
    nodes = np.zeros(count + joins, _NODE)
    nodes["part"], nodes["votes"] = (
        graph.node_parts + (PERFECT,) * joins,
        graph.votes + (1,) * joins,
    )
    nodes["is_source"][[*graph.sources, *range(count, nodes.size)]] = 1
    nodes["is_sink"][[*graph.sinks, *stages.ends]] = 1
    stage_of = np.append(stages.of_nodes, np.arange(1, joins + 1))
    order = np.argsort(stage_of, kind="stable")
    nodes, (ends, edges) = nodes[order], np.hsplit(graph.arcs, [2])
    stage = stages.of_edges[edges]
    ends = np.argsort(order)[np.where(stage_of[ends] < stage, count + stage - 1, ends)]
    arcs = np.zeros(len(ends), _ARC)
    arcs["tail"], arcs["head"], arcs["part"] = *ends.T, graph.edge_table[edges[:, 0], 3]
    arcs = arcs[np.argsort(arcs["tail"], kind="stable")]
    first = np.searchsorted(arcs["tail"], np.arange(nodes.size + 1))
    nodes["first"], nodes["end"] = first[:-1], first[1:]
    flow = graph.flow or _NO_DEMAND
    capacities = capacity_network(flow.by_place)
    places = np.column_stack([flow.owners, np.zeros_like(flow.owners)])
    for of_pool in flow.places.values():
        places[of_pool, 1] = range(len(of_pool), 0, -1)
    return PathSearch(
        nodes,
        arcs,
        first_nodes=np.searchsorted(stage_of[order], np.arange(joins + 2)),
        sinks_needed=np.array([1] * joins + [len(graph.sinks) if graph.require_all else 1]),
        queue=np.zeros(nodes.size, np.int64),
        memo=np.zeros(_MEMO_SIZE, _MEMO),
        steps=np.zeros(1, np.int64),
        capacities=capacities,
        flows=ResidualFlow.of(capacities),
        places=places,
        is_bypassed=graph.has_bypassed_pool,
    )


@helper
def flip_part(state: HistoryState, part: Row) -> None:
    """Like `toggle_part`, for a change that is known to leave the part's stage as it is."""
    stage = state.stages[np.uint64(part["stage"])]
    part["down"] ^= 1
    stage["hash"] ^= part["hash"]
    stage["down_on_path"] += (part["path"] == stage["path"]) * (2 * part["down"] - 1)


@helper
def toggle_part(search: PathSearch, state: HistoryState, number: int) -> bool:
    """Change a part from up to down, or back. Returns whether the system is then down.

    The caller must update the system's `down`.
    """
    part, status = state.parts[number], state.status[0]
    stage = state.stages[np.uint64(part["stage"])]
    flip_part(state, part)
    if part["down"] != stage["down"] or search.is_bypassed:
        down = False
        if stage["down_on_path"] or search.is_bypassed:
            memo = search.memo[stage["hash"] & (_MEMO_SIZE - 1)]
            if memo["answer"] == _UNKNOWN or memo["hash"] != stage["hash"] or search.is_bypassed:
                if search.capacities.demand:
                    is_up = _find_flow(search, state)
                else:
                    is_up = _find_path(search, state, part["stage"])
                memo["hash"], memo["answer"] = stage["hash"], _UP if is_up else _DOWN
            down = memo["answer"] == _DOWN
        status["stages_down"] += down - stage["down"]
        stage["down"] = down
    return bool(status["stages_down"])


@helper
def needs_toggle(search: PathSearch, state: HistoryState, part: Row) -> bool:
    """Whether `toggle_part` must follow a change in the number of the part's running units.

    A bypassed pool that stays down may carry more or less than before. It is flipped here, so that
    the toggle brings it back and searches again.
    """
    if (part["running"] < part["needed"]) != part["down"]:
        return True
    if search.is_bypassed and part["down"] and part["count"] > 1:
        flip_part(state, part)
        return True
    return False


@helper
def flow_lost_in(search: PathSearch, state: HistoryState) -> int:
    """Bring `flows` to the state, and return the flow that its failures lose."""
    net, flows = search.capacities, search.flows
    # The repairs come first, because a search is shortest while no flow is lost.
    for failing in range(2):
        for place in range(flows.is_down.size):
            part, least = state.parts[search.places[place, 0]], search.places[place, 1]
            is_down = part["down"] > 0
            # Importance changes `down` alone. That decides the places on its side of `needed`.
            if least and (least < part["needed"] if is_down else least > part["needed"]):
                is_down = part["running"] < least
            if is_down == failing and flows.is_down[place] != failing:
                toggle(net, flows, place)
    lost = lost_flow(net, flows)
    search.steps[0] += 1 + (flows.steps[0] + 2 * state.parts.size) // _ARCS_IN_A_STEP
    flows.steps[0] = 0
    return lost


@called_helper
def _find_flow(search: PathSearch, state: HistoryState) -> bool:
    """Whether the demand is met. If it is, the working parts that carry flow become the path."""
    net, stage = search.capacities, state.stages[0]
    if net.full_flow < net.demand or flow_lost_in(search, state):
        return False
    stage["path"] += 1
    stage["down_on_path"] = 0
    for number in range(state.parts.size):
        if not state.parts[number]["down"] and carries_flow(net, search.flows, number):
            state.parts[number]["path"] = stage["path"]
    return True


@helper
def _works(state: HistoryState, part: int) -> bool:
    return part == PERFECT or not state.parts[part]["down"]


@helper
def _find_path(search: PathSearch, state: HistoryState, stage: int) -> bool:
    """Search a stage breadth first, and mark the working path. Returns whether there is one."""
    nodes, queue, sinks = search.nodes, search.queue, search.sinks_needed[stage]
    first, end = search.first_nodes[stage], search.first_nodes[stage + 1]
    arc_count = nodes[end - 1]["end"] - nodes[first]["first"]
    search.steps[0] += 1 + (arc_count + end - first) // _ARCS_IN_A_STEP
    size = done = 0
    for number in range(first, end):
        node = nodes[number]
        node["missing"], node["support"], node["traced"] = node["votes"], NONE, node["is_sink"]
        if node["is_source"] and _works(state, node["part"]):
            node["missing"], queue[size] = 0, number
            size += 1
    while done < size:
        node = nodes[queue[done]]
        done += 1
        sinks -= node["is_sink"]
        if sinks == 0:
            _mark_path(search, state, stage, done)
            return True
        for number in range(node["first"], node["end"]):
            arc = search.arcs[number]
            head = nodes[arc["head"]]
            if head["missing"] and _works(state, arc["part"]) and _works(state, head["part"]):
                arc["next_support"], head["support"] = head["support"], number
                head["missing"] -= 1
                if head["missing"] == 0:
                    queue[size] = arc["head"]
                    size += 1
    return False


@helper
def _mark_path(search: PathSearch, state: HistoryState, number: int, visited: int) -> None:
    """Give a new `path` number to the stage, and to the parts by which its sinks were reached.

    It follows the supports backwards from the sinks. One pass over the `visited` nodes of the queue
    is enough, because a node's supports all come before it.
    """
    stage = state.stages[number]
    stage["path"] += 1
    stage["down_on_path"] = 0
    while visited:
        visited -= 1
        node = search.nodes[search.queue[visited]]
        if node["traced"]:
            if node["part"] != PERFECT:
                state.parts[node["part"]]["path"] = stage["path"]
            support = node["support"]
            while support != NONE:
                arc = search.arcs[support]
                if arc["part"] != PERFECT:
                    state.parts[arc["part"]]["path"] = stage["path"]
                search.nodes[arc["tail"]]["traced"], support = 1, arc["next_support"]
