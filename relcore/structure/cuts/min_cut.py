"""The likeliest cut of what remains of a network, as a minimum cut under the weights -ln q.

Each search starts from the flow that the last one left, so a small change of state costs a few
augmentations. Where an arc has lost capacity, its surplus stays behind as an excess at its tail
and a deficit at its head, which act as a source and a sink of limited size (Kohli and Torr's
dynamic graph cuts). Weights are whole numbers and the cut taken is the one nearest the source,
so the answer depends on the state alone, never on the searches before it.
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

# What is known of a part.
OPEN, WORKING, FAILED = range(3)
NO_CUT = -1

_UNITS_IN_ONE = 2**28
_UNCUTTABLE = 2**61
_LARGEST_FLOW_KEPT = 2**37
_WEIGHT_OF_THE_IMPOSSIBLE = 800.0  # Beyond -ln of the smallest float.
_UNSEEN, _ROOT = -2, -1


class Search(NamedTuple):
    """The flows kept between searches, and room to work. `steps[0]` counts the arcs looked at.

    `weight` and `status` have a last entry for the part number PERFECT, which is -1. `cases` are
    the network's, in a copy that a search may change.
    """

    weight: Ints
    status: Codes
    flow: Ints
    excess: Ints
    capacity: Ints
    came_by: Indices
    queue: Indices
    is_listed: Flags
    listed: Indices
    cut: Indices
    steps: Ints
    cases: Codes


def cut_weights(q: Floats) -> Floats:
    """-ln q, kept finite, and positive so that a minimum cut holds no needless part."""
    with np.errstate(divide="ignore"):
        return np.clip(-np.log(q), 1 / _UNITS_IN_ONE, _WEIGHT_OF_THE_IMPOSSIBLE)


def start_search(net: FlowNetwork, q: Floats) -> Search:
    """A search in which every part is open."""
    cases, arcs = net.cases.shape
    nodes = len(net.first) - 1
    return Search(
        weight=np.append(np.rint(cut_weights(q) * _UNITS_IN_ONE), 0).astype(np.int64),
        status=np.append(np.full(len(q), OPEN), WORKING).astype(np.int8),
        flow=np.zeros((cases, arcs), dtype=np.int64),
        excess=np.zeros((cases, nodes), dtype=np.int64),
        capacity=np.zeros(arcs, dtype=np.int64),
        came_by=np.zeros(nodes, dtype=np.int32),
        queue=np.zeros(nodes, dtype=np.int32),
        is_listed=np.zeros(len(q), dtype=bool),
        listed=np.zeros(len(q), dtype=np.int32),
        cut=np.zeros(len(q), dtype=np.int32),
        steps=np.zeros(1, dtype=np.int64),
        cases=net.cases.copy(),
    )


@helper
def find_cut(net: FlowNetwork, search: Search) -> int:
    """Put the open parts of the likeliest cut in `search.cut`, and return how many they are.

    That is 0 if the system has failed already, and NO_CUT if it no longer can.
    """
    weight, listed, cut = search.weight, search.listed, search.cut
    size, lightest = NO_CUT, _UNCUTTABLE
    for case in range(len(net.cases)):
        if _fit_capacities(net, search, case) and _fill(net, search, case):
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
def likeliest_cut(net: FlowNetwork, search: Search) -> int:
    """`find_cut`, for callers in Python."""
    return find_cut(net, search)


@helper
def _fit_capacities(net: FlowNetwork, search: Search, case: int) -> bool:
    """Set the capacities and trim the flow to them; False if the state rules the case out."""
    head, mate, part, cases = net.head, net.mate, net.part, search.cases
    weight, status, flow, excess = search.weight, search.status, search.flow, search.excess
    capacity = search.capacity
    search.steps[0] += 2 * len(head)
    largest = 0
    for arc in range(len(head)):
        largest = max(largest, flow[case, arc])
    # Flow that circles on uncuttable arcs can double from search to search, and would overflow.
    if largest > _LARGEST_FLOW_KEPT:
        for arc in range(len(head)):
            flow[case, arc] = 0
        for node in range(excess.shape[1]):
            excess[case, node] = 0
    for arc in range(len(head)):
        code, known = cases[case, arc], status[part[arc]]
        if code == ASSUMED_FAILED and known == WORKING:
            return False
        if code == ABSENT or code == ASSUMED_FAILED or known == FAILED:  # noqa: SIM109
            room = 0
        elif code == AS_IT_IS and known == OPEN:
            room = weight[part[arc]]
        else:
            room = _UNCUTTABLE
        capacity[arc] = room
        surplus = flow[case, arc] - room
        if surplus > 0:
            flow[case, arc] = room
            flow[case, mate[arc]] = -room
            excess[case, head[mate[arc]]] += surplus
            excess[case, head[arc]] -= surplus
    return True


@helper
def _fill(net: FlowNetwork, search: Search, case: int) -> bool:
    """Augment until `came_by` marks the source's side of the cut; False if there is no cut."""
    head, mate, came_by, capacity = net.head, net.mate, search.came_by, search.capacity
    flow, excess = search.flow, search.excess
    while True:
        end = _nearest_demand(net, search, case)
        if end == SOURCE:
            return True
        amount = _UNCUTTABLE if end == SINK else -excess[case, end]
        node = end
        while came_by[node] != _ROOT:
            arc = came_by[node]
            amount = min(amount, capacity[arc] - flow[case, arc])
            node = head[mate[arc]]
        if node != SOURCE:
            amount = min(amount, excess[case, node])
        if amount > _UNCUTTABLE // 2:
            return False
        excess[case, node] -= amount
        excess[case, end] += amount
        node = end
        while came_by[node] != _ROOT:
            arc = came_by[node]
            flow[case, arc] += amount
            flow[case, mate[arc]] -= amount
            node = head[mate[arc]]


@helper
def _nearest_demand(net: FlowNetwork, search: Search, case: int) -> int:
    """Breadth first from every supply to the sink or a deficit; SOURCE if none is reached."""
    first, head, came_by, queue = net.first, net.head, search.came_by, search.queue
    capacity, flow, excess, steps = search.capacity, search.flow, search.excess, search.steps
    came_by[SOURCE], came_by[SINK], queue[0] = _ROOT, _UNSEEN, SOURCE
    queued, done = 1, 0
    for node in range(SINK + 1, len(came_by)):
        came_by[node] = _UNSEEN
        if excess[case, node] > 0:
            came_by[node], queue[queued] = _ROOT, node
            queued += 1
    steps[0] += len(came_by)
    while done < queued:
        start, stop = first[queue[done]], first[queue[done] + 1]
        steps[0] += stop - start
        done += 1
        for arc in range(start, stop):
            node = head[arc]
            if came_by[node] == _UNSEEN and capacity[arc] > flow[case, arc]:
                came_by[node], queue[queued] = arc, node
                queued += 1
                if node == SINK or excess[case, node] < 0:
                    return node
    return SOURCE


@helper
def _list_cut(net: FlowNetwork, search: Search, case: int) -> int:
    """List once each open part that leads off the source's side, and return their number."""
    first, head, part, cases = net.first, net.head, net.part, search.cases
    came_by, status, steps = search.came_by, search.status, search.steps
    listed, is_listed = search.listed, search.is_listed
    count = 0
    for node in range(len(came_by)):
        if came_by[node] == _UNSEEN:
            continue
        steps[0] += first[node + 1] - first[node]
        for arc in range(first[node], first[node + 1]):
            crosses = came_by[head[arc]] == _UNSEEN and cases[case, arc] != ABSENT
            if crosses and status[part[arc]] == OPEN and not is_listed[part[arc]]:
                is_listed[part[arc]] = True
                listed[count] = part[arc]
                count += 1
    for i in range(count):
        is_listed[listed[i]] = False
    return count
