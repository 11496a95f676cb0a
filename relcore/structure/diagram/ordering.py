"""An order of the links that keeps the frontier, and so the diagram, small.

The frontier holds the items, nodes and shared parts alike, that have some links dealt with and
some to come. Greedy sweeps from random starts are scored by the size they predict, and the
search goes on only while it costs much less than the diagram would.
"""

from typing import NamedTuple

import numpy as np

from relcore.arrays import Flags, Floats, Ints
from relcore.compiled import helper, kernel
from relcore.structure.graph import Graph

WIDEST_FRONTIER = 58
_TINY_EDGES = 16
_FIRST_SWEEPS = 4
_MOST_LINK_VISITS = 200_000
_HUB = 64


class Order(NamedTuple):
    """Edge numbers in order, and the predicted ln(states) after each."""

    edges: Ints
    log_states: Floats


class _Items(NamedTuple):
    """Each edge's tail, head and shared parts (or -1), and each item's edges."""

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
    return any(e.directed and e.tail != core.sources[0] and e.head != sink for e in core.edges)


def find_order(core: Graph) -> Order | None:
    """A good order for a reduced graph, or None if every one tried is far too wide."""
    items = _items(core)
    count = len(core.edges)
    tiny = count <= _TINY_EDGES
    best, log_states = np.empty(count, dtype=np.int64), np.empty(count)
    size, done, wanted = np.inf, 0, _FIRST_SWEEPS
    while done < wanted:
        size = _search.sized(tiny=tiny)(items, done, wanted, size, best, log_states)
        # A sweep costs about as much as ten diagram nodes a link.
        worthwhile = min(size / 40, _MOST_LINK_VISITS) // count if size < 1e12 else 16
        done, wanted = wanted, 0 if tiny else min(int(worthwhile), 4 * wanted)
    if size == np.inf:
        return None
    if core.has_votes:
        best = _with_votes_settled(core, best)
        _predict_order.sized(tiny=tiny)(items, best, log_states)
    return Order(best, log_states)


def _items(core: Graph) -> _Items:
    nodes = len(core.node_names)
    shared = {part: item for item, part in enumerate(sorted(core.shared_parts), nodes)}
    of_edge = np.full((len(core.edges), 5 if shared else 2), -1, dtype=np.int64)
    of_edge[:, :2] = [edge[:2] for edge in core.edges]
    for row, edge in zip(of_edge, core.edges if shared else (), strict=False):
        parts = {edge.part, core.node_parts[edge.tail], core.node_parts[edge.head]}
        used = sorted(shared[part] for part in parts if part in shared)
        row[2 : 2 + len(used)] = used
    by_item = np.argsort(of_edge, axis=None, kind="stable")
    return _Items(
        of_edge=of_edge,
        first_edge=np.searchsorted(of_edge.ravel()[by_item], np.arange(nodes + len(shared) + 1)),
        edges=by_item // of_edge.shape[1],
        directed=np.array([edge.directed for edge in core.edges]),
        node_count=nodes,
        source=core.sources[0],
        sink=-1 if core.require_all else core.sinks[0],
        one_way=has_one_way_links(core),
        has_votes=core.has_votes,
    )


def _with_votes_settled(core: Graph, order: Ints) -> Ints:
    """Delay each input of a vote until all that feeds it is dealt with, so a count is enough."""
    place = np.argsort(order).astype(float).tolist()
    settled = [-1.0] * len(core.node_names)
    nudge = 1 / (len(place) + 1)
    waiting = dict.fromkeys(core.reached())
    while waiting:
        current, waiting = waiting, {}
        for tail in current:
            for head, edge in core.arcs_from[tail]:
                if core.votes[head] > 1:
                    place[edge] = max(place[edge], settled[tail] + nudge)
                latest = max(settled[tail], place[edge])
                if latest > settled[head] and head != core.sources[0]:
                    settled[head], waiting[head] = latest, None
    return np.argsort(place, kind="stable")


@kernel
def _search(
    items: _Items, first: int, last: int, size: float, best: Ints, best_states: Floats
) -> float:
    """Try the sweeps numbered `first` to `last`, each both ways; keep any that beats `size`."""
    order, log_states = np.empty_like(best), np.empty_like(best_states)
    for attempt in range(first, last):
        if not _sweep(items, attempt, order):
            continue
        for _ in range(1 if items.has_votes else 2):
            predicted = _predict(items, order, log_states)
            if predicted < size:
                size = predicted
                for at in range(order.size):
                    best[at], best_states[at] = order[at], log_states[at]
            for at in range(order.size // 2):
                order[at], order[-1 - at] = order[-1 - at], order[at]
    return size


@kernel
def _predict_order(items: _Items, order: Ints, log_states: Floats) -> float:
    return _predict(items, order, log_states)


@helper
def _random(attempt: int, draw: int) -> float:
    """A number in [0, 1) that depends on its arguments alone, so one graph has one order."""
    z = (np.int64(attempt) * 1_000_003 + draw + 1) * 0x2545F4914F6CDD1D
    z = (z ^ (z >> 29)) * 0x369DEA0F31A53F85
    return float((z >> 20) & 0xFFFFFF) / 0x1000000


@helper
def _sweep(items: _Items, attempt: int, order: Ints) -> bool:
    """Again and again, finish the frontier item that widens the frontier least."""
    count = items.first_edge.size - 1
    left = np.empty(count, np.int64)
    for item in range(count):
        left[item] = items.first_edge[item + 1] - items.first_edge[item]
    entered, met = np.zeros(count, np.int64), np.zeros(count, np.int64)
    placed = np.zeros(order.size, np.int64)
    frontier = np.empty(count, np.int64)
    start = items.source
    if attempt & 2 and not items.has_votes:
        start = int(_random(attempt, 0) * items.node_count)
        start = items.sink if attempt < _FIRST_SWEEPS and items.sink >= 0 else start
    noise = 0.0 if attempt < _FIRST_SWEEPS else 2.0 * _random(attempt, 1) ** 2
    patience = 1e-3 if attempt < _FIRST_SWEEPS else 0.4 * _random(attempt, 2) ** 3
    frontier[0], entered[start], width, done, step = start, 1, 1, 0, 1
    while done < order.size:
        step += 1
        chosen, least = frontier[0], np.inf
        for at in range(width):
            item = frontier[at]
            cost = _growth(items, item, left, entered, placed, met) + patience * entered[item]
            cost += noise * _random(attempt, 3 + item)
            if cost < least:
                chosen, least = item, cost
        for opening in range(2):  # Links within the frontier first: they may free a place.
            for k in range(items.first_edge[chosen], items.first_edge[chosen + 1]):
                edge = items.edges[k]
                if placed[edge] or not (opening or _is_inside(items, edge, entered)):
                    continue
                done, known = _place(items, edge, order, done, placed, left), width
                for item in items.of_edge[edge]:
                    if item >= 0 and not entered[item]:
                        frontier[width], entered[item], width = item, step, width + 1
                # Every other sweep also takes a newcomer's links to the frontier at once.
                for at in range(known, width if attempt & 1 else known):
                    for j in range(
                        items.first_edge[frontier[at]], items.first_edge[frontier[at] + 1]
                    ):
                        if not placed[items.edges[j]] and _is_inside(
                            items, items.edges[j], entered
                        ):
                            done = _place(items, items.edges[j], order, done, placed, left)
        known, width = width, 0
        for at in range(known):
            if left[frontier[at]]:
                frontier[width], width = frontier[at], width + 1
        if width > WIDEST_FRONTIER:
            return False
        while width == 0 and done < order.size:  # A core may fall apart at its source.
            start = (start + 1) % count
            if left[start]:
                frontier[0], entered[start], width = start, step, 1
    return True


@helper
def _is_inside(items: _Items, edge: int, entered: Ints) -> bool:
    inside = True
    for column in range(items.of_edge.shape[1]):
        item = items.of_edge[edge, column]
        inside = inside and (item < 0 or entered[item] > 0)
    return inside


@helper
def _place(items: _Items, edge: int, order: Ints, done: int, placed: Ints, left: Ints) -> int:
    order[done], placed[edge] = edge, 1
    for column in range(items.of_edge.shape[1]):
        if items.of_edge[edge, column] >= 0:
            left[items.of_edge[edge, column]] -= 1
    return done + 1


@helper
def _growth(items: _Items, item: int, left: Ints, entered: Ints, placed: Ints, met: Ints) -> int:
    """How much wider the frontier is once all of `item`'s links are placed. `met` ends zero."""
    if left[item] > _HUB:
        return left[item]
    growth = 0
    for counting in range(2):
        for k in range(items.first_edge[item], items.first_edge[item + 1]):
            for column in range(0 if placed[items.edges[k]] else items.of_edge.shape[1]):
                other = items.of_edge[items.edges[k], column]
                if other >= 0 and counting == 0:
                    met[other] += 1
                elif other >= 0 and met[other]:
                    growth += int(met[other] < left[other]) - int(entered[other] > 0)
                    met[other] = 0
    return growth


@helper
def _predict(items: _Items, order: Ints, log_states: Floats) -> float:
    """The diagram's size, from weights fitted to grids, backbones and complete graphs.

    A node of a two-way frontier multiplies the states by more, the more links it already has.
    On a one-way frontier, each pair of a way in and a way out may be connected or not.
    """
    count = items.first_edge.size - 1
    # Per item: links placed; ways in and out placed; ways in and out to come.
    tally = np.zeros((count, 5), np.int64)
    for edge in order:
        _count_ways(items, edge, tally, 3, 1)
    size, logarithm, ins, outs = 0.0, 0.0, 0, 0
    for at in range(order.size):
        edge = order[at]
        for sign in range(-1, 2, 2):
            for item in items.of_edge[edge]:
                if item < 0 or tally[item, 0] == 0:
                    continue
                unfinished = tally[item, 0] < items.first_edge[item + 1] - items.first_edge[item]
                if item == items.source or item == items.sink:
                    logarithm += sign * 0.6
                elif unfinished and item >= items.node_count:
                    logarithm += sign * 0.7
                elif unfinished and items.one_way:
                    ins += sign * int(tally[item, 2] > 0 and tally[item, 3] > 0)
                    outs += sign * int(tally[item, 1] > 0 and tally[item, 4] > 0)
                elif unfinished:
                    logarithm += sign * (1.55 - 1.6 / (1 + tally[item, 0]))
            if sign < 0:
                _count_ways(items, edge, tally, 3, -1)
                _count_ways(items, edge, tally, 1, 1)
                for item in items.of_edge[edge]:
                    if item >= 0:
                        tally[item, 0] += 1
        log_states[at] = min(logarithm + 0.6 * (ins + outs) + 0.1 * ins * outs, 600.0)
        size += np.exp(log_states[at])
    return size


@helper
def _count_ways(items: _Items, edge: int, tally: Ints, column: int, change: int) -> None:
    tail, head = items.of_edge[edge, 0], items.of_edge[edge, 1]
    tally[head, column] += change
    tally[tail, column + 1] += change
    if not items.directed[edge]:
        tally[tail, column] += change
        tally[head, column + 1] += change
