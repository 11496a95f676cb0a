"""The likeliest cut set, given the parts already decided, as a minimum cut under weights -ln q.

Each search starts from the flow that the last one left, so a small change of state costs only a
few augmentations (see `flow.augmenting_paths`).

Weights are integers, and the minimum cut taken is the one nearest the source. So the answer depends
only on the state, and never on earlier searches.
"""

from typing import NamedTuple

import numpy as np

from relcore.arrays import Flags, Floats, Indices, Ints
from relcore.numerics.compiled import helper, kernel
from relcore.structure.cuts.flow_network import ABSENT, AS_IT_IS, ASSUMED_FAILED, Codes, FlowNetwork
from relcore.structure.flow.augmenting_paths import (
    EVERY_EXCESS,
    SINK,
    SOURCE,
    UNLIMITED,
    UNSEEN,
    augment,
    set_capacity,
)

# What is known of a part. An open part is one that is not yet decided.
OPEN, WORKING, FAILED = range(3)
NO_CUT = -1

_WEIGHT_SCALE = 2**28
_LARGEST_FLOW_KEPT = 2**37
_WEIGHT_IF_IMPOSSIBLE = 800.0  # More than -ln of the smallest float.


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
        steps=np.zeros(2, dtype=np.int64),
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
    size, lightest = NO_CUT, UNLIMITED
    for case in range(len(net.cases)):
        if not _set_capacities(net, search, case):
            continue
        if augment(net, search, search.flow[case], search.excess[case], EVERY_EXCESS) < UNLIMITED:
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
    part, cases, weight, status = net.part, search.cases, search.weight, search.status
    flow, excess = search.flow[case], search.excess[case]
    search.steps[0] += 2 * len(part)
    largest = 0
    for arc in range(len(part)):
        largest = max(largest, flow[arc])
    # Flow around a cycle of uncuttable arcs can double with each search, so it is reset before it
    # overflows.
    if largest > _LARGEST_FLOW_KEPT:
        for arc in range(len(part)):
            flow[arc] = 0
        for node in range(len(excess)):
            excess[node] = 0
    excess[SOURCE], excess[SINK] = UNLIMITED, -UNLIMITED
    for arc in range(len(part)):
        code, state = cases[case, arc], status[part[arc]]
        if code == ASSUMED_FAILED and state == WORKING:
            return False
        if code == ABSENT or code == ASSUMED_FAILED or state == FAILED:  # noqa: SIM109
            capacity = 0
        elif code == AS_IT_IS and state == OPEN:
            capacity = weight[part[arc]]
        else:
            capacity = UNLIMITED
        set_capacity(net, search, flow, excess, arc, capacity)
    return True


@helper
def _list_cut(net: FlowNetwork, search: CutSearch, case: int) -> int:
    """List the open parts on arcs that leave the source's side, and return their number."""
    first, head, part, cases = net.first, net.head, net.part, search.cases
    parent_arc, status, steps = search.parent_arc, search.status, search.steps
    listed, is_listed = search.listed, search.is_listed
    count = 0
    for node in range(len(parent_arc)):
        if parent_arc[node] == UNSEEN:
            continue
        steps[0] += first[node + 1] - first[node]
        for arc in range(first[node], first[node + 1]):
            crosses = parent_arc[head[arc]] == UNSEEN and cases[case, arc] != ABSENT
            if crosses and status[part[arc]] == OPEN and not is_listed[part[arc]]:
                is_listed[part[arc]] = True
                listed[count] = part[arc]
                count += 1
    for i in range(count):
        is_listed[listed[i]] = False
    return count
