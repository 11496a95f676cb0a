"""The likeliest cut set, given the parts already decided, as a minimum cut under weights -ln q.

The maximum flow is found by shortest augmenting paths (Edmonds and Karp). Each search starts from
the flow that the last one left, so a small change of state costs only a few augmentations. Where an
arc has lost capacity, the flow that no longer fits becomes an excess at its tail and a deficit at
its head. These act as a source and a sink of limited size (Kohli and Torr's dynamic graph cuts).

Weights are integers, and the minimum cut taken is the one nearest the source. So the answer depends
only on the state, and never on earlier searches.
"""

from typing import NamedTuple

import numpy as np

from relcore.arrays import Flags, Floats, Indices, Ints
from relcore.numerics.compiled import helper, kernel
from relcore.structure.cuts.flow_network import (
    ABSENT,
    AS_IT_IS,
    ASSUMED_FAILED,
    SINK,
    SOURCE,
    Codes,
    FlowNetwork,
)

# What is known of a part. An open part is one that is not yet decided.
OPEN, WORKING, FAILED = range(3)
NO_CUT = -1

_WEIGHT_SCALE = 2**28
_UNCUTTABLE = 2**61
_LARGEST_FLOW_KEPT = 2**37
_WEIGHT_IF_IMPOSSIBLE = 800.0  # More than -ln of the smallest float.
_UNSEEN, _ROOT = -2, -1


class CutSearch(NamedTuple):
    """The flows that are kept between searches, and working space.

    `steps[0]` counts the arcs visited. `weight` and `status` have a last entry for the part number
    PERFECT, which is -1. `cases` is a copy of the network's, which a search may change. The last
    three arrays are working space for the searches that build on this one.
    """

    weight: Ints
    status: Codes
    flow: Ints
    excess: Ints
    capacity: Ints
    parent_arc: Indices
    queue: Indices
    is_listed: Flags
    listed: Indices
    cut: Indices
    steps: Ints
    cases: Codes
    inputs_needed: Indices
    vertex_values: Floats
    input_strengths: Floats


def cut_weights(q: Floats) -> Floats:
    """-ln q, kept finite. It is also kept positive, so that a minimum cut has no needless part."""
    with np.errstate(divide="ignore"):
        return np.clip(-np.log(q), 1 / _WEIGHT_SCALE, _WEIGHT_IF_IMPOSSIBLE)


def start_search(net: FlowNetwork, q: Floats) -> CutSearch:
    """A search in which every part is open."""
    cases, arcs = net.cases.shape
    nodes = len(net.first) - 1
    return CutSearch(
        weight=np.append(np.rint(cut_weights(q) * _WEIGHT_SCALE), 0).astype(np.int64),
        status=np.append(np.full(len(q), OPEN), WORKING).astype(np.int8),
        flow=np.zeros((cases, arcs), dtype=np.int64),
        excess=np.zeros((cases, nodes), dtype=np.int64),
        capacity=np.zeros(arcs, dtype=np.int64),
        parent_arc=np.zeros(nodes, dtype=np.int32),
        queue=np.zeros(nodes, dtype=np.int32),
        is_listed=np.zeros(len(q), dtype=bool),
        listed=np.zeros(len(q), dtype=np.int32),
        cut=np.zeros(len(q), dtype=np.int32),
        steps=np.zeros(1, dtype=np.int64),
        cases=net.cases.copy(),
        inputs_needed=np.zeros(nodes, dtype=np.int32),
        vertex_values=np.zeros((2, nodes)),
        input_strengths=np.zeros(arcs),
    )


@helper
def find_cut(net: FlowNetwork, search: CutSearch) -> int:
    """Put the open parts of the likeliest cut in `search.cut`, and return how many they are.

    That is 0 if the system has failed already, and NO_CUT if it no longer can.
    """
    weight, listed, cut = search.weight, search.listed, search.cut
    size, lightest = NO_CUT, _UNCUTTABLE
    for case in range(len(net.cases)):
        if _set_capacities(net, search, case) and _maximise_flow(net, search, case):
            count = _list_cut(net, search, case)
            total = 0
            for i in range(count):
                total += weight[listed[i]]
            if total < lightest:
                size, lightest = count, total
                for i in range(count):
                    cut[i] = listed[i]
    return size


@kernel
def likeliest_cut(net: FlowNetwork, search: CutSearch) -> int:
    """`find_cut`, for callers in Python."""
    return find_cut(net, search)


@helper
def _set_capacities(net: FlowNetwork, search: CutSearch, case: int) -> bool:
    """Set the capacities and reduce the flow to fit them. False if the state excludes this case."""
    head, mate, part, cases = net.head, net.mate, net.part, search.cases
    weight, status, flow, excess = search.weight, search.status, search.flow, search.excess
    capacity = search.capacity
    search.steps[0] += 2 * len(head)
    largest = 0
    for arc in range(len(head)):
        largest = max(largest, flow[case, arc])
    # Flow around a cycle of uncuttable arcs can double with each search, so it is reset before it
    # overflows.
    if largest > _LARGEST_FLOW_KEPT:
        for arc in range(len(head)):
            flow[case, arc] = 0
        for node in range(excess.shape[1]):
            excess[case, node] = 0
    for arc in range(len(head)):
        code, state = cases[case, arc], status[part[arc]]
        if code == ASSUMED_FAILED and state == WORKING:
            return False
        if code == ABSENT or code == ASSUMED_FAILED or state == FAILED:  # noqa: SIM109
            arc_capacity = 0
        elif code == AS_IT_IS and state == OPEN:
            arc_capacity = weight[part[arc]]
        else:
            arc_capacity = _UNCUTTABLE
        capacity[arc] = arc_capacity
        surplus = flow[case, arc] - arc_capacity
        if surplus > 0:
            flow[case, arc] = arc_capacity
            flow[case, mate[arc]] = -arc_capacity
            excess[case, head[mate[arc]]] += surplus
            excess[case, head[arc]] -= surplus
    return True


@helper
def _maximise_flow(net: FlowNetwork, search: CutSearch, case: int) -> bool:
    """Augment until `parent_arc` marks the source's side of the cut; False if there is no cut."""
    head, mate, parent_arc, capacity = net.head, net.mate, search.parent_arc, search.capacity
    flow, excess = search.flow, search.excess
    while True:
        end = _nearest_demand(net, search, case)
        if end == SOURCE:
            return True
        amount = _UNCUTTABLE if end == SINK else -excess[case, end]
        node = end
        while parent_arc[node] != _ROOT:
            arc = parent_arc[node]
            amount = min(amount, capacity[arc] - flow[case, arc])
            node = head[mate[arc]]
        if node != SOURCE:
            amount = min(amount, excess[case, node])
        if amount > _UNCUTTABLE // 2:
            return False
        excess[case, node] -= amount
        excess[case, end] += amount
        node = end
        while parent_arc[node] != _ROOT:
            arc = parent_arc[node]
            flow[case, arc] += amount
            flow[case, mate[arc]] -= amount
            node = head[mate[arc]]


@helper
def _nearest_demand(net: FlowNetwork, search: CutSearch, case: int) -> int:
    """Search breadth first from the source and every excess, to the sink or a deficit.

    Returns the vertex found, or SOURCE if there is none.
    """
    first, head, parent_arc, queue = net.first, net.head, search.parent_arc, search.queue
    capacity, flow, excess, steps = search.capacity, search.flow, search.excess, search.steps
    parent_arc[SOURCE], parent_arc[SINK], queue[0] = _ROOT, _UNSEEN, SOURCE
    queued, done = 1, 0
    for node in range(SINK + 1, len(parent_arc)):
        parent_arc[node] = _UNSEEN
        if excess[case, node] > 0:
            parent_arc[node], queue[queued] = _ROOT, node
            queued += 1
    steps[0] += len(parent_arc)
    while done < queued:
        start, stop = first[queue[done]], first[queue[done] + 1]
        steps[0] += stop - start
        done += 1
        for arc in range(start, stop):
            node = head[arc]
            if parent_arc[node] == _UNSEEN and capacity[arc] > flow[case, arc]:
                parent_arc[node], queue[queued] = arc, node
                queued += 1
                if node == SINK or excess[case, node] < 0:
                    return node
    return SOURCE


@helper
def _list_cut(net: FlowNetwork, search: CutSearch, case: int) -> int:
    """List the open parts on arcs that leave the source's side, and return their number."""
    first, head, part, cases = net.first, net.head, net.part, search.cases
    parent_arc, status, steps = search.parent_arc, search.status, search.steps
    listed, is_listed = search.listed, search.is_listed
    count = 0
    for node in range(len(parent_arc)):
        if parent_arc[node] == _UNSEEN:
            continue
        steps[0] += first[node + 1] - first[node]
        for arc in range(first[node], first[node + 1]):
            crosses = parent_arc[head[arc]] == _UNSEEN and cases[case, arc] != ABSENT
            if crosses and status[part[arc]] == OPEN and not is_listed[part[arc]]:
                is_listed[part[arc]] = True
                listed[count] = part[arc]
                count += 1
    for i in range(count):
        is_listed[listed[i]] = False
    return count
