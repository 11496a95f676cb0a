"""The flow that a network delivers, as its parts fail and are restored one by one.

The flow of the last state is kept. A failure needs no search if the flow still fits, and otherwise
the flow is led around it, which mostly visits only the vertices nearby. A repair needs none unless
flow is being lost and the part is on the minimum cut.

Flows are in the whole steps of the `FlowGraph`. The *lost* flow is counted from what the network
delivers when every part works.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import accumulate, chain, pairwise
from typing import NamedTuple

import numpy as np

from relcore.arrays import Flags, Indices, Ints
from relcore.numerics.compiled import helper, kernel
from relcore.structure.flow.augmenting_paths import (
    EVERY_EXCESS,
    SINK,
    SOURCE,
    UNSEEN,
    augment,
    set_capacity,
    sorted_arcs,
)
from relcore.structure.flow.flow_graph import FlowGraph

_MOST_ARCS_INTERPRETED = 20_000
LOST, _IS_STALE = _STATUS = range(2)


class Arcs(NamedTuple):
    """A `FlowGraph` as arcs between vertices, sorted as in `sorted_arcs`.

    `of_nodes` has the arc that passes through each node, or -1 if the node is one vertex. An edge
    has the arcs `forwards` and `backwards`, and the second is -1 if the edge is one-way. `of_sinks`
    lead to the vertex SINK. `limits` has the capacity of each arc before any bank limits it.
    """

    first: Indices
    head: Indices
    mate: Indices
    limits: Ints
    of_nodes: Ints
    forwards: Ints
    backwards: Ints
    of_sinks: Ints

    @classmethod
    def of(cls, flow: FlowGraph, is_split: Sequence[bool]) -> "Arcs":
        """A node that `is_split` becomes two vertices, with an arc between them."""
        tails: list[int] = []
        limits: list[int] = []

        def add(tail: int, head: int, limit: int = flow.total, back: int = 0) -> int:
            tails.extend((tail, head))
            limits.extend((limit, back))
            return len(tails) - 2

        outlets = (SINK + np.cumsum(np.add(is_split, 1))).tolist()
        inlets = [outlet - split for outlet, split in zip(outlets, is_split, strict=True)]
        of_nodes = [add(a, b) if a != b else -1 for a, b in zip(inlets, outlets, strict=True)]
        forwards, backwards = [], []
        for tail, head, directed in flow.edges:
            is_one_pair = not (directed or is_split[tail] or is_split[head])
            forwards.append(add(outlets[tail], inlets[head], back=flow.total * is_one_pair))
            if directed or is_one_pair:
                backwards.append(forwards[-1] + 1 if is_one_pair else -1)
            else:
                backwards.append(add(outlets[head], inlets[tail]))
        for source in flow.sources:
            add(SOURCE, inlets[source])
        demands = zip(flow.sinks, flow.demands, strict=True)
        of_sinks = [add(outlets[sink], SINK, demand) for sink, demand in demands]
        order, first, heads, mates = sorted_arcs(tails, outlets[-1] + 1)
        place = np.append(np.argsort(order), -1)
        numbers = (place[arcs] for arcs in (of_nodes, forwards, backwards, of_sinks))
        return cls(first, heads, mates, np.array(limits, np.int64)[order], *numbers)


class Lists(NamedTuple):
    """List i is `items[first[i] : first[i + 1]]`."""

    first: Ints
    items: Ints

    @classmethod
    def of(cls, lists: Sequence[Sequence[int]]) -> "Lists":
        first = np.cumsum([0, *map(len, lists)], dtype=np.int64)
        return cls(first, np.fromiter(chain.from_iterable(lists), np.int64, first[-1]))


class CapacityNetwork(NamedTuple):
    """The arcs, and the way from a part to the arcs that it limits.

    A *row* is one unit of a bank, or all the bank's causes, and is down while any of its parts is.
    It then takes `row_units` units from its bank. `rows_of_parts` lists each part's rows, and
    `partners` has beside each the part that must be down too: a bypass, or else the part itself.
    The network delivers `full_flow` when every part works, and `start` has the `values` of that
    state.
    """

    arcs: Arcs
    rows_of_parts: Lists
    partners: Ints
    row_banks: Ints
    row_units: Ints
    unit_capacities: Ints
    unit_counts: Ints
    units_needed: Ints
    arcs_of_banks: Lists
    banks_of_arcs: Lists
    demand: int
    full_flow: int
    start: Ints


class ResidualFlow(NamedTuple):
    """Which parts are down, and a flow. The arrays up to `status` are views of `values`.

    `failures` counts the parts that are down in each row, and `working` the units of each bank that
    work. `status[LOST]` may be out of date until `lost_flow` is called. The last three arrays are
    the working space of `augment`.
    """

    values: Ints
    capacity: Ints
    flow: Ints
    excess: Ints
    is_down: Ints
    failures: Ints
    working: Ints
    status: Ints
    parent_arc: Indices
    queue: Indices
    steps: Ints

    @classmethod
    def empty(cls, arcs: Arcs, parts: int = 0, rows: int = 0, banks: int = 0) -> "ResidualFlow":
        """A state with no capacity and no flow."""
        count, vertices = arcs.head.size, arcs.first.size - 1
        sizes = (count, count, vertices, parts, rows, banks, len(_STATUS))
        values = np.zeros(sum(sizes), np.int64)
        views = (values[start:end] for start, end in pairwise(accumulate(sizes, initial=0)))
        parent_arc, queue = np.full(vertices, UNSEEN, np.int32), np.zeros(vertices, np.int32)
        return cls._make([values, *views, parent_arc, queue, np.zeros(2, np.int64)])

    @classmethod
    def of(cls, net: CapacityNetwork) -> "ResidualFlow":
        """The state in which every part works."""
        parts = net.rows_of_parts.first.size - 1
        state = cls.empty(net.arcs, parts, net.row_banks.size, net.units_needed.size)
        state.values[:] = net.start
        return state


@lru_cache(maxsize=8)
def capacity_network(flow: FlowGraph) -> CapacityNetwork:
    arcs = Arcs.of(flow, [bool(banks) for banks in flow.node_banks])
    banks_of_arcs: list[Sequence[int]] = [()] * arcs.head.size
    arcs_of_banks: list[list[int]] = [[] for _ in flow.banks]
    numbers = np.concatenate([arcs.of_nodes, arcs.forwards, arcs.backwards]).tolist()
    for arc, banks in zip(numbers, flow.node_banks + 2 * flow.edge_banks, strict=True):
        for bank in banks if arc >= 0 else ():
            banks_of_arcs[arc] = banks
            arcs_of_banks[bank].append(arc)
    rows = [
        (number, units, parts)
        for number, bank in enumerate(flow.banks)
        for units, parts in (*((1, row) for row in bank.units), (len(bank.units), bank.causes))
    ]
    rows_of_parts, partners = _rows_of_parts(flow, (parts for _, _, parts in rows))
    net = CapacityNetwork(
        arcs,
        rows_of_parts,
        partners,
        row_banks=np.array([row[0] for row in rows], np.int64),
        row_units=np.array([row[1] for row in rows], np.int64),
        unit_capacities=np.array([bank.capacity for bank in flow.banks], np.int64),
        unit_counts=np.array([len(bank.units) for bank in flow.banks], np.int64),
        units_needed=np.array([bank.needed for bank in flow.banks], np.int64),
        arcs_of_banks=Lists.of(arcs_of_banks),
        banks_of_arcs=Lists.of(banks_of_arcs),
        demand=flow.total,
        full_flow=flow.total,
        start=np.zeros(0, np.int64),
    )
    state = ResidualFlow.empty(arcs, flow.part_count, len(rows), len(flow.banks))
    state.working[:] = net.unit_counts
    state.capacity[:] = [_arc_capacity(net, state, arc) for arc in range(arcs.head.size)]
    full_flow = fill(arcs, state, flow.total)
    state.excess[:] = 0
    return net._replace(full_flow=full_flow, start=state.values)


def _rows_of_parts(flow: FlowGraph, rows: Iterable[Sequence[int]]) -> tuple[Lists, Ints]:
    bypass_of = dict(flow.bypasses)
    numbers: list[list[int]] = [[] for _ in range(flow.part_count)]
    partners: list[list[int]] = [[] for _ in range(flow.part_count)]
    for number, row in enumerate(rows):
        for part in row:
            bypass = bypass_of.get(part, part)
            for one, other in {part: bypass, bypass: part}.items():
                numbers[one].append(number)
                partners[one].append(other)
    return Lists.of(numbers), Lists.of(partners).items


def is_tiny(arcs: Arcs, searches: int) -> bool:
    """Whether that many searches of the network can be interpreted; see `Kernel.sized`."""
    return arcs.head.size * searches <= _MOST_ARCS_INTERPRETED


def fill(arcs: Arcs, state: ResidualFlow, demand: int) -> int:
    """Send as much of the demand as possible through a network that carries nothing yet."""
    state.excess[SOURCE], state.excess[SINK] = demand, -demand
    return int(_fill.sized(tiny=is_tiny(arcs, arcs.of_sinks.size + 4))(arcs, state))


@kernel
def _fill(arcs: Arcs, state: ResidualFlow) -> int:
    return augment(arcs, state, state.flow, state.excess, EVERY_EXCESS)


def amount_when_new(flow: FlowGraph) -> float:
    """What is delivered when every part works, in the model's unit of flow."""
    return flow.amount(float(delivered(flow, flow.states(()))[0]))


def delivered(flow: FlowGraph, up: Flags) -> Ints:
    """The flow in each case of up[case, part]. It is quickest if each case is like the last."""
    net, lost = capacity_network(flow), np.empty(len(up), np.int64)
    find = _lost_in_cases.sized(tiny=is_tiny(net.arcs, 4 * len(up)))
    find(net, ResidualFlow.of(net), np.logical_not(up, order="C"), lost)
    return net.full_flow - lost


@kernel
def _lost_in_cases(net: CapacityNetwork, state: ResidualFlow, is_down: Flags, lost: Ints) -> None:
    for case in range(lost.size):
        # The repairs come first, because a search is shortest while no flow is lost.
        for failing in range(2):
            for part in range(state.is_down.size):
                if is_down[case, part] == failing and state.is_down[part] != failing:
                    toggle(net, state, part)
        lost[case] = lost_flow(net, state)


@helper
def restore_all(net: CapacityNetwork, state: ResidualFlow) -> None:
    for place in range(state.values.size):
        state.values[place] = net.start[place]


@helper
def toggle(net: CapacityNetwork, state: ResidualFlow, part: int) -> None:
    """Change a part from up to down, or back."""
    change = 1 - 2 * state.is_down[part]
    state.is_down[part] += change
    for place in range(net.rows_of_parts.first[part], net.rows_of_parts.first[part + 1]):
        row, partner = net.rows_of_parts.items[place], net.partners[place]
        if partner != part and not state.is_down[partner]:
            continue
        state.failures[row] += change
        if state.failures[row] == (change > 0):
            bank = net.row_banks[row]
            state.working[bank] -= change * net.row_units[row]
            for at in range(net.arcs_of_banks.first[bank], net.arcs_of_banks.first[bank + 1]):
                _update_arc(net, state, net.arcs_of_banks.items[at])


@helper
def _update_arc(net: CapacityNetwork, state: ResidualFlow, arc: int) -> None:
    """While flow is lost and the state is not stale, `parent_arc` marks the side of a full cut."""
    arcs, status, capacity = net.arcs, state.status, _arc_capacity(net, state, arc)
    tail = arcs.head[arcs.mate[arc]]
    surplus = set_capacity(arcs, state, state.flow, state.excess, arc, capacity)
    if status[LOST]:
        is_on_cut = state.parent_arc[tail] != UNSEEN and state.parent_arc[arcs.head[arc]] == UNSEEN
        if surplus or (is_on_cut and capacity > state.flow[arc]):
            status[_IS_STALE] = 1
    elif surplus:
        augment(arcs, state, state.flow, state.excess, tail)
        status[LOST] = state.excess[tail]


@helper
def lost_flow(net: CapacityNetwork, state: ResidualFlow) -> int:
    """The lost flow. If there is any, `parent_arc` marks the source's side of a minimum cut."""
    if state.status[_IS_STALE]:
        augment(net.arcs, state, state.flow, state.excess, EVERY_EXCESS)
        lost = 0
        for vertex in range(state.excess.size):
            lost += max(state.excess[vertex], 0)
        state.status[LOST], state.status[_IS_STALE] = lost, 0
    return int(state.status[LOST])


@helper
def bank_capacity(net: CapacityNetwork, state: ResidualFlow, bank: int) -> int:
    working = state.working[bank]
    return int(net.unit_capacities[bank] * working) if working >= net.units_needed[bank] else 0


@helper
def _arc_capacity(net: CapacityNetwork, state: ResidualFlow, arc: int) -> int:
    capacity = net.arcs.limits[arc]
    for place in range(net.banks_of_arcs.first[arc], net.banks_of_arcs.first[arc + 1]):
        capacity = min(capacity, bank_capacity(net, state, net.banks_of_arcs.items[place]))
    return int(capacity)


@helper
def carries_flow(net: CapacityNetwork, state: ResidualFlow, part: int) -> bool:
    """Whether any arc that the part limits is in use. If none is, its failure loses nothing."""
    for place in range(net.rows_of_parts.first[part], net.rows_of_parts.first[part + 1]):
        bank = net.row_banks[net.rows_of_parts.items[place]]
        for at in range(net.arcs_of_banks.first[bank], net.arcs_of_banks.first[bank + 1]):
            if state.flow[net.arcs_of_banks.items[at]] > 0:
                return True
    return False
