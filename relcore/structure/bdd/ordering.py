"""An order of the links that keeps the frontier, and so the BDD, small.

Greedy sweeps across the network each give an order, and the size of its BDD is predicted from the
frontier alone. A sweep costs about as much as ten BDD nodes for each link. More sweeps are tried
only while they cost much less than building the BDD would.

An item is a node or a shared part. The frontier holds the items that have both links that are
already placed in the order and links that are not.
"""

from typing import NamedTuple

import numpy as np

from relcore.arrays import Flags, Floats, Ints
from relcore.numerics.compiled import allocating_kernel, helper
from relcore.structure.graph import Graph

_TINY_EDGES = 16
_MOST_LINK_VISITS = 200_000
# Below this predicted size, searching for a better order would cost more than it could save.
_THIN_NODES_PER_LINK = 20
_WIDEST_FRONTIER = 58
# The low bits of a sweep's number choose its variant. All but the first few sweeps add random
# noise.
_INNER_LINKS_FIRST, _AWAY_FROM_SOURCE, _ONE_ITEM_AT_A_TIME = 1, 2, 4
_DETERMINISTIC_SWEEPS = 8
_HUB_LINKS = 64


class Incidence(NamedTuple):
    """Which items each edge touches, and which edges each item has.

    `of_edge[edge]` has its tail, its head and its shared parts, padded with -1. An item's edges are
    `edges[first_edge[item] : first_edge[item + 1]]`. The nodes are the first `node_count` items.
    """

    of_edge: Ints
    first_edge: Ints
    edges: Ints
    directed: Flags
    node_count: int
    source: int
    sink: int
    one_way: bool
    has_votes: bool


def has_one_way_links(core: Graph) -> bool:
    """Whether direction matters, which it does not out of the source or into the only sink."""
    sink = -1 if core.require_all else core.sinks[0]
    tails, heads, directed, _ = core.edge_table.T
    return bool(np.any((directed == 1) & (tails != core.sources[0]) & (heads != sink)))


def incidence_of(core: Graph) -> Incidence:
    nodes = len(core.node_names)
    shared = {part: item for item, part in enumerate(sorted(core.shared_parts), nodes)}
    of_edge = np.full((core.edge_count, 5 if shared else 2), -1, dtype=np.int64)
    of_edge[:, :2] = core.edge_table[:, :2]
    for row, edge in zip(of_edge, core.edges if shared else (), strict=False):
        parts = {edge.part, core.node_parts[edge.tail], core.node_parts[edge.head]}
        used = sorted(shared[part] for part in parts if part in shared)
        row[2 : 2 + len(used)] = used
    by_item = np.argsort(of_edge, axis=None, kind="stable")
    return Incidence(
        of_edge=of_edge,
        first_edge=np.searchsorted(of_edge.ravel()[by_item], np.arange(nodes + len(shared) + 1)),
        edges=by_item // of_edge.shape[1],
        directed=core.edge_table[:, 2] == 1,
        node_count=nodes,
        source=core.sources[0],
        sink=-1 if core.require_all else core.sinks[0],
        one_way=has_one_way_links(core),
        has_votes=core.has_votes,
    )


@allocating_kernel
def _predict_kernel(items: Incidence, order: Ints, log_states: Floats) -> float:
    return _predict_size(items, order, log_states)


@helper
def _predict_size(items: Incidence, order: Ints, log_states: Floats) -> float:
    """The BDD's predicted size. `log_states` is set to the predicted ln(states) after each edge.

    The weights were fitted to grids, backbone networks and complete graphs. With two-way links, a
    frontier node multiplies the states by a factor that grows with the number of its placed links.
    With one-way links, each pair of an entry to the placed part and an exit from it may or may not
    be connected.
    """
    count = items.first_edge.size - 1
    # For each item: the links placed, the arcs in and out that are placed, and those in and out
    # that are not.
    counts = np.zeros((count, 5), np.int64)
    for edge in order:
        _count_arcs(items, edge, counts, 3, 1)
    size, logarithm, entries, exits = 0.0, 0.0, 0, 0
    for at in range(order.size):
        edge = order[at]
        for sign in range(-1, 2, 2):
            for item in items.of_edge[edge]:
                if item < 0 or counts[item, 0] == 0:
                    continue
                unfinished = counts[item, 0] < items.first_edge[item + 1] - items.first_edge[item]
                if item == items.source or item == items.sink:
                    logarithm += sign * 0.6
                elif unfinished and item >= items.node_count:
                    logarithm += sign * 0.7
                elif unfinished and items.one_way:
                    entries += sign * int(counts[item, 2] > 0 and counts[item, 3] > 0)
                    exits += sign * int(counts[item, 1] > 0 and counts[item, 4] > 0)
                elif unfinished:
                    logarithm += sign * (1.55 - 1.6 / (1 + counts[item, 0]))
            if sign < 0:
                _count_arcs(items, edge, counts, 3, -1)
                _count_arcs(items, edge, counts, 1, 1)
                for item in items.of_edge[edge]:
                    if item >= 0:
                        counts[item, 0] += 1
        log_states[at] = min(logarithm + 0.6 * (entries + exits) + 0.1 * entries * exits, 600.0)
        size += np.exp(log_states[at])
    return size


@helper
def _count_arcs(items: Incidence, edge: int, counts: Ints, column: int, change: int) -> None:
    tail, head = items.of_edge[edge, 0], items.of_edge[edge, 1]
    counts[head, column] += change
    counts[tail, column + 1] += change
    if not items.directed[edge]:
        counts[tail, column] += change
        counts[head, column + 1] += change


class Order(NamedTuple):
    """Edge numbers in order, and the predicted ln(states) after each."""

    edges: Ints
    log_states: Floats


def find_order(core: Graph) -> Order | None:
    """A good order for a reduced graph, or None if every one tried is far too wide."""
    items = incidence_of(core)
    count = core.edge_count
    tiny = count <= _TINY_EDGES
    best, log_states = np.empty(count, dtype=np.int64), np.empty(count)
    size, done, wanted = np.inf, 0, 2
    while done < wanted:
        size = _try_sweeps.sized(tiny=tiny)(items, done, wanted, size, best, log_states)
        worthwhile = min(size / 40, _MOST_LINK_VISITS) // count if size < 1e12 else 16
        at_least = _DETERMINISTIC_SWEEPS if size > _THIN_NODES_PER_LINK * count else 0
        done, wanted = wanted, 0 if tiny else max(min(int(worthwhile), 4 * wanted), at_least)
    if size == np.inf:
        return None
    if core.has_votes:
        best = _with_vote_inputs_delayed(core, best)
        _predict_kernel.sized(tiny=tiny)(items, best, log_states)
    return Order(best, log_states)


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


class _SweepState(NamedTuple):
    """A sweep in progress.

    By item: `left` counts its unplaced links, `next_edge` is the first of them, and `entered` is
    the step at which it joined the frontier, or 0. By edge: `placed`.
    """

    left: Ints
    next_edge: Ints
    entered: Ints
    placed: Ints
    order: Ints


@allocating_kernel
def _try_sweeps(
    items: Incidence, first: int, last: int, size: float, best: Ints, best_states: Floats
) -> float:
    """Try the sweeps numbered `first` to `last`, forwards and reversed.

    An order that predicts less than `size` replaces `best`. Returns the smallest size.
    """
    order, log_states = np.empty_like(best), np.empty_like(best_states)
    for attempt in range(first, last):
        if not _sweep(items, attempt, order):
            continue
        for _ in range(1 if items.has_votes else 2):
            predicted = _predict_size(items, order, log_states)
            if predicted < size:
                size = predicted
                for at in range(order.size):
                    best[at], best_states[at] = order[at], log_states[at]
            for at in range(order.size // 2):
                order[at], order[-1 - at] = order[-1 - at], order[at]
    return size


@helper
def _random(attempt: int, draw: int) -> float:
    """A number in [0, 1) that depends only on its arguments, so that orders are repeatable."""
    z = (np.int64(attempt) * 1_000_003 + draw + 1) * 0x2545F4914F6CDD1D
    z = (z ^ (z >> 29)) * 0x369DEA0F31A53F85
    return float((z >> 20) & 0xFFFFFF) / 0x1000000


@helper
def _sweep(items: Incidence, attempt: int, order: Ints) -> bool:
    """Fill `order`, by repeatedly placing the links of the item that widens the frontier least.

    Returns False if the frontier becomes too wide. With `_INNER_LINKS_FIRST`, the links from a new
    item to the frontier are placed at once. With `_ONE_ITEM_AT_A_TIME`, the choice is made again
    after each new item, so that a node with many links does not bring in all its neighbours
    together.
    """
    count = items.first_edge.size - 1
    left, next_edge = np.empty(count, np.int64), np.empty(count, np.int64)
    for item in range(count):
        next_edge[item] = items.first_edge[item]
        left[item] = items.first_edge[item + 1] - next_edge[item]
    entered, link_counts = np.zeros(count, np.int64), np.zeros(count, np.int64)
    state = _SweepState(left, next_edge, entered, np.zeros(order.size, np.int64), order)
    is_deterministic, start = attempt < _DETERMINISTIC_SWEEPS, items.source
    if attempt & _AWAY_FROM_SOURCE and not items.has_votes:
        anywhere = int(_random(attempt, 0) * items.node_count)
        start = items.sink if is_deterministic and items.sink >= 0 else anywhere
    noise = 0.0 if is_deterministic else 2.0 * _random(attempt, 1) ** 2
    age_weight = 1e-3 if is_deterministic else 0.4 * _random(attempt, 2) ** 3
    frontier = np.empty(count, np.int64)
    width, done, step = 0, 0, 0
    while done < order.size:
        step += 1
        # Start the frontier. This happens again if removing the source splits the graph.
        while width == 0:
            if left[start]:
                frontier[0], entered[start], width = start, step, 1
            start = (start + 1) % count
        chosen, least = frontier[0], np.inf
        for at in range(width):
            item = frontier[at]
            cost = _growth(items, state, item, link_counts) + age_weight * entered[item]
            cost += noise * _random(attempt, 3 + item)
            if cost < least:
                chosen, least = item, cost
        # Place the links within the frontier first, because that may remove an item from it.
        if left[chosen] <= _HUB_LINKS:
            done = _place_inside(items, state, chosen, done)
        while left[chosen]:
            edge = items.edges[next_edge[chosen]]
            done, known = _place(items, state, edge, done), width
            for item in items.of_edge[edge]:
                if item >= 0 and not entered[item]:
                    frontier[width], entered[item], width = item, step, width + 1
            for at in range(known, width if attempt & _INNER_LINKS_FIRST else known):
                done = _place_inside(items, state, frontier[at], done)
            if attempt & _ONE_ITEM_AT_A_TIME and width > known:
                break
        known, width = width, 0
        for at in range(known):
            if left[frontier[at]]:
                frontier[width], width = frontier[at], width + 1
        if width > _WIDEST_FRONTIER:
            return False
    return True


@helper
def _place_inside(items: Incidence, state: _SweepState, item: int, done: int) -> int:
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
def _place(items: Incidence, state: _SweepState, edge: int, done: int) -> int:
    state.order[done], state.placed[edge] = edge, 1
    for column in range(items.of_edge.shape[1]):
        item = items.of_edge[edge, column]
        if item >= 0:
            state.left[item] -= 1
            while state.left[item] and state.placed[items.edges[state.next_edge[item]]]:
                state.next_edge[item] += 1
    return done + 1


@helper
def _growth(items: Incidence, state: _SweepState, item: int, link_counts: Ints) -> int:
    """How much wider the frontier becomes if all of `item`'s links are placed.

    `link_counts` is working space, and is zero on entry and on return.
    """
    if state.left[item] > _HUB_LINKS:
        return state.left[item]
    growth = 0
    for counting in range(2):
        for k in range(state.next_edge[item], items.first_edge[item + 1]):
            for column in range(0 if state.placed[items.edges[k]] else items.of_edge.shape[1]):
                other = items.of_edge[items.edges[k], column]
                if other >= 0 and counting == 0:
                    link_counts[other] += 1
                elif other >= 0 and link_counts[other]:
                    growth += int(link_counts[other] < state.left[other]) - int(
                        state.entered[other] > 0
                    )
                    link_counts[other] = 0
    return growth
