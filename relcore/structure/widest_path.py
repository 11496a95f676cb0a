"""A system's life from its parts' lives.

A path lasts as long as its weakest part and the system as long as its best path. That is a
widest-path problem, solved here without listing any path.
"""

from contextvars import ContextVar
from typing import NamedTuple

import numpy as np

from relcore.arrays import Floats, Ints
from relcore.numerics.compiled import helper, kernel
from relcore.structure.graph import Graph

LANES = 64
"""Trials solved side by side, so that every inner loop is a run of vector instructions."""
DEEPEST_SWEPT = ContextVar("DEEPEST_SWEPT", default=40)
_TRANSPOSED = 8


class Routes(NamedTuple):
    """A graph's arcs by tail, its nodes numbered outwards from the sources.

    `first_input` and `inputs` list the arcs into each vote. `depth` counts the links on the way
    to the farthest node.
    """

    first_arc: Ints
    tails: Ints
    heads: Ints
    arc_parts: Ints
    node_parts: Ints
    votes: Ints
    first_input: Ints
    inputs: Ints
    source_count: int
    sinks: Ints
    require_all: bool
    depth: int

    @classmethod
    def of(cls, graph: Graph) -> "Routes":
        nodes = list(dict.fromkeys([*graph.reached(), *graph.sinks]))
        rank = {node: number for number, node in enumerate(nodes)}
        arcs = [
            (rank[tail], rank[head], graph.edges[number].part)
            for tail in nodes
            for head, number in graph.arcs_from[tail]
            if head in rank and head not in graph.sources
        ]
        tails, heads, parts = np.array(arcs, dtype=np.int64).reshape(-1, 3).T.copy()
        hops = [0] * len(nodes)
        for tail, head, _ in arcs:
            hops[head] = hops[head] or hops[tail] + 1
        inputs, boundaries = np.argsort(heads, kind="stable"), np.arange(len(nodes) + 1)
        return cls(
            first_arc=np.searchsorted(tails, boundaries),
            tails=tails,
            heads=heads,
            arc_parts=parts,
            node_parts=np.array([graph.node_parts[node] for node in nodes]),
            votes=np.array([graph.votes[node] for node in nodes]),
            first_input=np.searchsorted(heads[inputs], boundaries),
            inputs=inputs,
            source_count=len(graph.sources),
            sinks=np.array([rank[sink] for sink in graph.sinks]),
            require_all=graph.require_all,
            depth=max(hops),
        )


def system_lives(routes: Routes, lives: Floats, out: Floats) -> None:
    """Set out[trial] from lives[part, trial]; the trials are a multiple of LANES.

    Sweeps serve many trials at once, but a longer network needs more of them, so their cost grows
    with its square. Flooding takes one trial at a time, and visits each arc once at most.
    """
    (_sweep if routes.depth <= DEEPEST_SWEPT.get() else _flood)(routes, lives, out)


@kernel
def _flood(routes: Routes, lives: Floats, out: Floats) -> None:
    """Spread from the sources over what outlasts `level`, and lower that only when stuck.

    So `level` is how long every node reached so far is fed. Arcs that it has not come down to wait
    in a heap, the longest-lived on top.
    """
    life = np.full((_TRANSPOSED, lives.shape[0] + 1), np.inf)
    missing, reached = np.empty_like(routes.votes), np.empty(routes.votes.size + 1, np.int64)
    keys = np.empty(routes.heads.size + routes.source_count + 1)
    waiting = np.empty(keys.size, np.int64)
    is_sink = np.zeros(routes.votes.size, np.bool_)
    for sink in routes.sinks:
        is_sink[sink] = True
    for trial in range(out.size):
        if trial % _TRANSPOSED == 0:
            for part in range(lives.shape[0]):
                for lane in range(_TRANSPOSED):
                    life[lane, part] = lives[part, trial + lane]
        own, size = life[trial % _TRANSPOSED], 0
        for node in range(missing.size):
            missing[node] = routes.votes[node]
        for source in range(routes.source_count):
            size = _push(keys, waiting, size, own[routes.node_parts[source]], source)
        level, unfed = np.inf, routes.sinks.size if routes.require_all else 1
        while unfed > 0 and size > 0:
            level, node = keys[1], waiting[1]
            size = _pop(keys, waiting, size)
            missing[node] -= 1
            reached[0], done, count = node, 0, int(missing[node] == 0)
            while done < count and unfed > 0:
                node, done = reached[done], done + 1
                unfed -= is_sink[node]
                for arc in range(routes.first_arc[node], routes.first_arc[node + 1]):
                    head = routes.heads[arc]
                    if missing[head] > 0:
                        lasts = _smaller(own[routes.arc_parts[arc]], own[routes.node_parts[head]])
                        if lasts < level:
                            size = _push(keys, waiting, size, lasts, head)
                        else:
                            missing[head] -= 1
                            reached[count] = head
                            count += missing[head] == 0
        out[trial] = level if unfed <= 0 else 0.0


@helper
def _push(keys: Floats, items: Ints, size: int, key: float, item: int) -> int:
    """Add to a binary heap that is numbered from 1, and return its new size."""
    place = size + 1
    while place > 1 and keys[place >> 1] < key:
        keys[place], items[place], place = keys[place >> 1], items[place >> 1], place >> 1
    keys[place], items[place] = key, item
    return size + 1


@helper
def _pop(keys: Floats, items: Ints, size: int) -> int:
    place, key, item = 1, keys[size], items[size]
    while 2 * place < size:
        child = 2 * place + (2 * place + 1 < size and keys[2 * place + 1] > keys[2 * place])
        if keys[child] <= key:
            break
        keys[place], items[place], place = keys[child], items[child], child
    keys[place], items[place] = key, item
    return size - 1


@kernel
def _sweep(routes: Routes, lives: Floats, out: Floats) -> None:
    """fed[node] is how long the node is known to be reached; it only rises. Sweeps outwards and
    back pass on each rise that could still lengthen the system's life, until none is left.
    """
    nodes = routes.votes.size
    fed, ranked = np.empty((nodes, LANES)), np.empty((routes.votes.max() + 1, LANES))
    # The last row is infinite, which is where a perfect node or link's -1 points.
    life = np.full((lives.shape[0] + 1, LANES), np.inf)
    risen, is_sink = np.zeros(nodes, np.bool_), np.zeros(nodes, np.bool_)
    for sink in routes.sinks:
        is_sink[sink] = True
    for start in range(0, out.size, LANES):
        for part in range(lives.shape[0]):
            _copy(lives[part, start : start + LANES], life[part])
        system = out[start : start + LANES]
        system.fill(0.0)
        fed.fill(0.0)
        for source in range(routes.source_count):
            _copy(life[routes.node_parts[source]], fed[source])
            risen[source] = True
        outwards, busy = True, True
        while busy:
            busy = False
            for step in range(nodes):
                node = step if outwards else nodes - 1 - step
                if not risen[node]:
                    continue
                risen[node], busy = False, True
                if routes.votes[node] > 1:
                    _count_votes(routes, node, life, fed, ranked)
                if is_sink[node] and not routes.require_all:
                    for lane in range(LANES):
                        system[lane] = _larger(system[lane], fed[node, lane])
                    continue
                for arc in range(routes.first_arc[node], routes.first_arc[node + 1]):
                    head = routes.heads[arc]
                    if routes.votes[head] > 1:
                        risen[head] = True
                        continue
                    link, block = life[routes.arc_parts[arc]], life[routes.node_parts[head]]
                    here, there, gains = fed[node], fed[head], False
                    for lane in range(LANES):
                        offered = _smaller(here[lane], _smaller(link[lane], block[lane]))
                        gains |= offered > _larger(there[lane], system[lane])
                        there[lane] = _larger(there[lane], offered)
                    risen[head] |= gains
            if routes.require_all:
                system.fill(np.inf)
                for sink in routes.sinks:
                    for lane in range(LANES):
                        system[lane] = _smaller(system[lane], fed[sink, lane])
            outwards = not outwards


@helper
def _count_votes(routes: Routes, node: int, life: Floats, fed: Floats, ranked: Floats) -> None:
    """A k-vote is fed as long as its k-th longest-lived input."""
    needed = routes.votes[node]
    ranked.fill(0.0)
    moving = ranked[needed]
    for arc in routes.inputs[routes.first_input[node] : routes.first_input[node + 1]]:
        tail, link = fed[routes.tails[arc]], life[routes.arc_parts[arc]]
        for lane in range(LANES):
            moving[lane] = _smaller(tail[lane], link[lane])
        for place in range(needed):
            for lane in range(LANES):
                held = ranked[place, lane]
                ranked[place, lane] = _larger(held, moving[lane])
                moving[lane] = _smaller(held, moving[lane])
    for lane in range(LANES):
        fed[node, lane] = _smaller(ranked[needed - 1, lane], life[routes.node_parts[node], lane])


@helper
def _copy(source: Floats, target: Floats) -> None:
    for lane in range(LANES):
        target[lane] = source[lane]


# Unlike min and max, these ignore NaN, and so compile to one vector instruction.
@helper
def _smaller(a: float, b: float) -> float:
    return a if a < b else b


@helper
def _larger(a: float, b: float) -> float:
    return a if a > b else b
