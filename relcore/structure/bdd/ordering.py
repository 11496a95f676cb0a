"""An order of the links that keeps the frontier, and so the BDD, small.

Greedy sweeps across the network each give an order, and the size of its BDD is predicted from the
frontier alone. A sweep costs about as much as five BDD nodes for each link. More sweeps are tried
only while they cost much less than building the BDD would.

An item is a node or a shared part. The frontier holds the items that have both links that are
already placed in the order and links that are not.
"""

import math
from typing import NamedTuple

import numpy as np

from relcore.arrays import Flags, Floats, Ints
from relcore.numerics.compiled import helper, inlined_kernel
from relcore.structure.graph import Graph

_TINY_EDGES = 16
_MOST_LINK_VISITS = 400_000
# Below this predicted size, searching for a better order would cost more than it could save.
_THIN_NODES_PER_LINK = 20
_WIDEST_FRONTIER = 58
# The low bits of a sweep's number choose its variant. All but the first few sweeps add random
# noise.
_INNER_LINKS_FIRST, _AWAY_FROM_SOURCE, _ONE_ITEM_AT_A_TIME = 1, 2, 4
# The first sweeps start at a terminal, and the next far from both. Those two groups are tried for
# all but a thin network. A third starts at a terminal again, and takes one item at a time.
_GROUP, _DETERMINISTIC_SWEEPS = 4, 12
_GIVEN_ORDER = -1
_HUB_LINKS = 64
_PLACED, _ARCS_IN, _ARCS_OUT = range(3)


class Incidence(NamedTuple):
    """Which items each edge touches, and which edges each item has.

    `of_edge[edge]` has its tail, its head and its shared parts, padded with -1. An item's edges are
    `edges[first_edge[item] : first_edge[item + 1]]`. The nodes are the first `node_count` items.
    `arcs_in` and `arcs_out` count each node's arcs, if there are links that are `one_way`.
    """

    of_edge: Ints
    first_edge: Ints
    edges: Ints
    directed: Flags
    arcs_in: Ints
    arcs_out: Ints
    node_count: int
    source: int
    sink: int
    one_way: bool
    has_votes: bool


def incidence_of(core: Graph) -> Incidence:
    nodes = len(core.node_names)
    shared = {part: item for item, part in enumerate(sorted(core.shared_parts), nodes)}
    of_edge = np.full((core.edge_count, 5 if shared else 2), -1, dtype=np.int64)
    of_edge[:, :2] = core.edge_table[:, :2]
    for row, edge in zip(of_edge, core.edges if shared else (), strict=False):
        parts = {edge.part, core.node_parts[edge.tail], core.node_parts[edge.head]}
        used = sorted(shared[part] for part in parts if part in shared)
        row[2 : 2 + len(used)] = used
    by_item = of_edge.argsort(axis=None, kind="stable")
    arcs = core.arcs if core.has_one_way_links else of_edge[:0]
    return Incidence(
        of_edge=of_edge,
        first_edge=of_edge.ravel()[by_item].searchsorted(np.arange(nodes + len(shared) + 1)),
        edges=by_item // of_edge.shape[1],
        directed=core.edge_table[:, 2] == 1,
        arcs_in=np.bincount(arcs[:, 1], minlength=nodes),
        arcs_out=np.bincount(arcs[:, 0], minlength=nodes),
        node_count=nodes,
        source=core.sources[0],
        sink=-1 if core.require_all else core.sinks[0],
        one_way=core.has_one_way_links,
        has_votes=core.has_votes,
    )


class Order(NamedTuple):
    """Edge numbers in order, and the predicted ln(states) after each."""

    edges: Ints
    log_states: Floats


class _Sweep(NamedTuple):
    """The working space of a sweep, and of the prediction for its `order`.

    By item: `left` counts its unplaced links, `next_edge` is the first of them, and `entered` is
    the step at which it joined the `frontier`, or 0. `link_counts` is for `_growth`, and `counts`
    for `_predict_size` and `_remote_node`. By edge: `placed`.
    """

    left: Ints
    next_edge: Ints
    entered: Ints
    link_counts: Ints
    frontier: Ints
    counts: Ints
    placed: Ints
    order: Ints
    log_states: Floats

    @classmethod
    def of(cls, items: Incidence) -> "_Sweep":
        count, edges = items.first_edge.size - 1, len(items.of_edge)
        by_item = (np.zeros(shape, np.int64) for shape in (*[count] * 5, (count, 3), edges, edges))
        return cls._make((*by_item, np.empty(edges)))


def find_order(core: Graph) -> Order | None:
    """A good order for a reduced graph, or None if every one tried is far too wide."""
    items = incidence_of(core)
    count = core.edge_count
    tiny = count <= _TINY_EDGES
    sweep, best = _Sweep.of(items), Order(np.empty(count, dtype=np.int64), np.empty(count))
    size, done, wanted = np.inf, 0, 2
    while done < wanted:
        size = _try_sweeps.sized(tiny=tiny)(items, sweep, done, wanted, size, best)
        worthwhile = min(size / 40, _MOST_LINK_VISITS) // count if size < 1e12 else 16
        at_least = 2 * _GROUP if size > _THIN_NODES_PER_LINK * count else 0
        done, wanted = wanted, 0 if tiny else max(min(int(worthwhile), 4 * wanted), at_least)
    if size == np.inf:
        return None
    if core.has_votes:
        sweep.order[:] = _with_vote_inputs_delayed(core, best.edges)
        _try_sweeps.sized(tiny=tiny)(items, sweep, _GIVEN_ORDER, _GIVEN_ORDER + 1, np.inf, best)
    return best


def _with_vote_inputs_delayed(core: Graph, order: Ints) -> Ints:
    """Place each input of a vote after all links upstream of it, so that a counter is enough."""
    place = np.argsort(order).astype(float).tolist()
    complete_at = [-1.0] * len(core.node_names)
    epsilon = 1 / (len(place) + 1)
    waiting = dict.fromkeys(core.reached())
    while waiting:
        current, waiting = waiting, {}
        for tail in current:
            for head, edge in core.arcs_from[tail]:
                if core.votes[head] > 1:
                    place[edge] = max(place[edge], complete_at[tail] + epsilon)
                latest = max(complete_at[tail], place[edge])
                if latest > complete_at[head] and head != core.sources[0]:
                    complete_at[head], waiting[head] = latest, None
    return np.argsort(place, kind="stable")


@inlined_kernel
def _try_sweeps(
    items: Incidence, sweep: _Sweep, first: int, last: int, size: float, best: Order
) -> float:
    """Try the sweeps numbered `first` to `last`, forwards and reversed.

    An order that predicts less than `size` replaces `best`. Returns the smallest size.
    """
    order = sweep.order
    for attempt in range(first, last):
        if attempt != _GIVEN_ORDER and not _sweep(items, sweep, attempt):
            continue
        for _ in range(1 if items.has_votes else 2):
            predicted = _predict_size(items, sweep, size)
            if predicted < size:
                size = predicted
                for at in range(order.size):
                    best.edges[at], best.log_states[at] = order[at], sweep.log_states[at]
            for at in range(order.size >> 1):
                order[at], order[-1 - at] = order[-1 - at], order[at]
    return size


@helper
def _predict_size(items: Incidence, sweep: _Sweep, limit: float) -> float:
    """The predicted size of the BDD for the sweep's order, or part of it that is above `limit`.

    The weights were fitted to grids, backbone networks, random graphs and complete graphs. With
    two-way links, a frontier node multiplies the states by a factor that grows with the number of
    its placed links. With one-way links, each pair of an entry to the placed part and an exit from
    it may or may not be connected.
    """
    counts, of_edge = sweep.counts, items.of_edge
    for item in range(len(counts)):
        counts[item, _PLACED] = counts[item, _ARCS_IN] = counts[item, _ARCS_OUT] = 0
    size, logarithm, entries, exits = 0.0, 0.0 if items.one_way else -2.5, 0, 0
    for at in range(sweep.order.size):
        edge = sweep.order[at]
        for column in range(of_edge.shape[1]):
            item = of_edge[edge, column]
            if item < 0:
                break
            links = items.first_edge[item + 1] - items.first_edge[item]
            for sign in range(-1, 2, 2):  # Take out the item's old share, and add its new one.
                if sign > 0:
                    counts[item, _PLACED] += 1
                    counts[item, _ARCS_IN] += column == 1 or not items.directed[edge]
                    counts[item, _ARCS_OUT] += column == 0 or not items.directed[edge]
                placed = counts[item, _PLACED]
                if placed and (item == items.source or item == items.sink):
                    logarithm += sign * (0.6 if items.one_way else 0.85)
                elif not 0 < placed < links:
                    continue
                elif item >= items.node_count:
                    logarithm += sign * 0.7
                elif items.one_way:
                    arcs_in, arcs_out = counts[item, _ARCS_IN], counts[item, _ARCS_OUT]
                    entries += sign * (arcs_out > 0) * (arcs_in < items.arcs_in[item])
                    exits += sign * (arcs_in > 0) * (arcs_out < items.arcs_out[item])
                else:
                    logarithm += sign * (1.47 - 0.7 / (1 + placed))
        states = logarithm + 0.6 * (entries + exits) + 0.1 * entries * exits
        sweep.log_states[at] = 0.0 if states < 0 else 600.0 if states > 600 else states
        size += math.exp(sweep.log_states[at])
        if size > limit:
            break
    return size


@helper
def _random(attempt: int, draw: int) -> float:
    """A number in [0, 1) that depends only on its arguments, so that orders are repeatable."""
    z = (np.int64(attempt) * 1_000_003 + draw + 1) * 0x2545F4914F6CDD1D
    z = (z ^ (z >> 29)) * 0x369DEA0F31A53F85
    return float((z >> 20) & 0xFFFFFF) / 0x1000000


@helper
def _sweep(items: Incidence, state: _Sweep, attempt: int) -> bool:
    """Make an order, by repeatedly placing the links of the item that widens the frontier least.

    Returns False if the frontier becomes too wide. With `_INNER_LINKS_FIRST`, the links from a new
    item to the frontier are placed at once. With `_ONE_ITEM_AT_A_TIME`, the choice is made again
    after each new item, so that a node with many links does not bring in all its neighbours
    together.
    """
    count = items.first_edge.size - 1
    left, next_edge, entered, frontier = state.left, state.next_edge, state.entered, state.frontier
    for item in range(count):
        next_edge[item], entered[item] = items.first_edge[item], 0
        left[item] = items.first_edge[item + 1] - next_edge[item]
    for edge in range(state.placed.size):
        state.placed[edge] = 0
    is_deterministic, start = attempt < _DETERMINISTIC_SWEEPS, items.source
    if attempt & _AWAY_FROM_SOURCE and not items.has_votes:
        anywhere = int(_random(attempt, 0) * items.node_count)
        start = items.sink if is_deterministic and items.sink >= 0 else anywhere
    one_at_a_time = attempt >= _GROUP if is_deterministic else attempt & _ONE_ITEM_AT_A_TIME > 0
    if _GROUP <= attempt < 2 * _GROUP and not items.has_votes:
        one_at_a_time = False
        start = _remote_node(items, state, 2 if attempt & _AWAY_FROM_SOURCE else 1)
    noise = 0.0 if is_deterministic else 2.0 * _random(attempt, 1) ** 2.0
    age_weight = 1e-3 if is_deterministic else 0.4 * _random(attempt, 2) ** 3.0
    width, done, step = 0, 0, 0
    while done < state.order.size:
        step += 1
        # Start the frontier. This happens again if removing the source splits the graph.
        while width == 0:
            if left[start]:
                frontier[0], entered[start], width = start, step, 1
            start = (start + 1) % count
        chosen, least = frontier[0], np.inf
        for at in range(width):
            item = frontier[at]
            cost = _growth(items, state, item) + age_weight * entered[item]
            cost += noise * _random(attempt, 3 + item)
            if cost < least:
                chosen, least = item, cost
        # Place the links within the frontier first, because that may remove an item from it.
        if left[chosen] <= _HUB_LINKS:
            done = _place_inside(items, state, chosen, done)
        while left[chosen]:
            edge = items.edges[next_edge[chosen]]
            done, known = _place(items, state, edge, done), width
            for column in range(items.of_edge.shape[1]):
                item = items.of_edge[edge, column]
                if item >= 0 and not entered[item]:
                    frontier[width], entered[item], width = item, step, width + 1
            for at in range(known, width if attempt & _INNER_LINKS_FIRST else known):
                done = _place_inside(items, state, frontier[at], done)
            if one_at_a_time and width > known:
                break
        known, width = width, 0
        for at in range(known):
            if left[frontier[at]]:
                frontier[width], width = frontier[at], width + 1
        if width > _WIDEST_FRONTIER:
            return False
    return True


@helper
def _remote_node(items: Incidence, state: _Sweep, moves: int) -> int:
    """A node at the rim of the network, far from the terminals.

    A sweep from there meets the terminals late, which spares the states that say what is connected
    to them. The first choice is the node that is furthest from them. Each move goes to the one that
    is furthest from them and from the last choice.
    """
    hops, queue, remote = state.counts, state.frontier, items.source
    for move in range(moves + 1):
        column = 1 if move else 0
        for node in range(items.node_count):
            hops[node, 1] = hops[node, column] = -1
        queue[0], hops[remote, column], length = remote, 0, 1
        if not move and items.sink >= 0:
            queue[1], hops[items.sink, column], length = items.sink, 0, 2
        at = furthest = 0
        while at < length:
            node, at = queue[at], at + 1
            if hops[node, 0] + hops[node, 1] >= furthest:
                remote, furthest = node, hops[node, 0] + hops[node, 1]
            for k in range(items.first_edge[node], items.first_edge[node + 1]):
                other = items.of_edge[items.edges[k], 0] + items.of_edge[items.edges[k], 1] - node
                if hops[other, column] < 0:
                    hops[other, column] = hops[node, column] + 1
                    queue[length], length = other, length + 1
    return remote


@helper
def _place_inside(items: Incidence, state: _Sweep, item: int, done: int) -> int:
    """Place those of `item`'s links that bring nothing new into the frontier."""
    for k in range(state.next_edge[item], items.first_edge[item + 1]):
        edge = items.edges[k]
        inside = state.placed[edge] == 0
        for column in range(items.of_edge.shape[1]):
            other = items.of_edge[edge, column]
            inside = inside and (other < 0 or state.entered[other] > 0)
        if inside:
            done = _place(items, state, edge, done)
    return done


@helper
def _place(items: Incidence, state: _Sweep, edge: int, done: int) -> int:
    state.order[done], state.placed[edge] = edge, 1
    for column in range(items.of_edge.shape[1]):
        item = items.of_edge[edge, column]
        if item >= 0:
            state.left[item] -= 1
            while state.left[item] and state.placed[items.edges[state.next_edge[item]]]:
                state.next_edge[item] += 1
    return done + 1


@helper
def _growth(items: Incidence, state: _Sweep, item: int) -> int:
    """How much wider the frontier becomes if all of `item`'s links are placed.

    The `link_counts` are zero on entry and on return.
    """
    if state.left[item] > _HUB_LINKS:
        return state.left[item]
    growth, link_counts = 0, state.link_counts
    for counting in range(2):
        for k in range(state.next_edge[item], items.first_edge[item + 1]):
            for column in range(0 if state.placed[items.edges[k]] else items.of_edge.shape[1]):
                other = items.of_edge[items.edges[k], column]
                if other >= 0 and counting == 0:
                    link_counts[other] += 1
                elif other >= 0 and link_counts[other]:
                    growth += 1 if link_counts[other] < state.left[other] else 0
                    growth -= 1 if state.entered[other] else 0
                    link_counts[other] = 0
    return growth
