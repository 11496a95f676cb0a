"""A system's life from its parts' lives, without listing any path.

A path lasts as long as its shortest-lived part, and the system as long as its longest-lived path.
That is the widest-path (or bottleneck) problem. A node's life is the time until it is no longer
reached.
"""

from contextvars import ContextVar
from typing import NamedTuple

import numpy as np

from relcore.arrays import Floats, Ints
from relcore.numerics.compiled import allocating_kernel, helper
from relcore.structure.graph import Graph

LANES = 64
"""The number of trials solved together, so that every inner loop uses vector instructions."""
DEEPEST_SWEPT = ContextVar("DEEPEST_SWEPT", default=40)
_TRIALS_TRANSPOSED = 8


class ArcTable(NamedTuple):
    """A graph as arrays for kernels: arcs sorted by tail, nodes numbered outwards from the sources.

    `first_input` and `inputs` list the arcs into each node. `depth` is the number of links on a
    shortest path to the farthest node.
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
    def of(cls, graph: Graph) -> "ArcTable":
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


def system_lives(arcs: ArcTable, lives: Floats, out: Floats) -> None:
    """Set out[trial] from lives[part, trial]. The number of trials is a multiple of LANES.

    `_sweep` solves many trials at once, but a longer network needs more sweeps, so its cost grows
    with the square of the length. `_best_first` solves one trial at a time, and visits each arc at
    most once.
    """
    (_sweep if arcs.depth <= DEEPEST_SWEPT.get() else _best_first)(arcs, lives, out)


@allocating_kernel
def _best_first(arcs: ArcTable, lives: Floats, out: Floats) -> None:
    """Dijkstra's algorithm for the widest path.

    The search follows every arc that outlives `threshold`, and the other arcs wait in a max-heap.
    Only when it can go no further is `threshold` lowered, to the top of the heap. So the system's
    life is the threshold at which the sinks are reached.
    """
    life = np.full((_TRIALS_TRANSPOSED, lives.shape[0] + 1), np.inf)
    inputs_needed, reached = np.empty_like(arcs.votes), np.empty(arcs.votes.size + 1, np.int64)
    keys = np.empty(arcs.heads.size + arcs.source_count + 1)
    waiting = np.empty(keys.size, np.int64)
    is_sink = np.zeros(arcs.votes.size, np.bool_)
    for sink in arcs.sinks:
        is_sink[sink] = True
    for trial in range(out.size):
        if trial % _TRIALS_TRANSPOSED == 0:
            for part in range(lives.shape[0]):
                for lane in range(_TRIALS_TRANSPOSED):
                    life[lane, part] = lives[part, trial + lane]
        part_lives, size = life[trial % _TRIALS_TRANSPOSED], 0
        for node in range(inputs_needed.size):
            inputs_needed[node] = arcs.votes[node]
        for source in range(arcs.source_count):
            size = _push(keys, waiting, size, part_lives[arcs.node_parts[source]], source)
        threshold, sinks_needed = np.inf, arcs.sinks.size if arcs.require_all else 1
        while sinks_needed > 0 and size > 0:
            threshold, node = keys[1], waiting[1]
            size = _pop(keys, waiting, size)
            inputs_needed[node] -= 1
            reached[0], done, count = node, 0, int(inputs_needed[node] == 0)
            while done < count and sinks_needed > 0:
                node, done = reached[done], done + 1
                sinks_needed -= is_sink[node]
                for arc in range(arcs.first_arc[node], arcs.first_arc[node + 1]):
                    head = arcs.heads[arc]
                    if inputs_needed[head] > 0:
                        arc_life = _smaller(
                            part_lives[arcs.arc_parts[arc]], part_lives[arcs.node_parts[head]]
                        )
                        if arc_life < threshold:
                            size = _push(keys, waiting, size, arc_life, head)
                        else:
                            inputs_needed[head] -= 1
                            reached[count] = head
                            count += inputs_needed[head] == 0
        out[trial] = threshold if sinks_needed <= 0 else 0.0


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


@allocating_kernel
def _sweep(arcs: ArcTable, lives: Floats, out: Floats) -> None:
    """The Bellman-Ford algorithm for the widest path, on LANES trials at once.

    node_life[node] is a lower bound that only increases. Sweeps alternate outwards and inwards.
    They pass on each increase that could still lengthen the system's life, until there is none.
    """
    nodes = arcs.votes.size
    node_life, ranked = np.empty((nodes, LANES)), np.empty((arcs.votes.max() + 1, LANES))
    # PERFECT is -1, so a perfect node or link reads the last row, which stays infinite.
    life = np.full((lives.shape[0] + 1, LANES), np.inf)
    has_changed, is_sink = np.zeros(nodes, np.bool_), np.zeros(nodes, np.bool_)
    for sink in arcs.sinks:
        is_sink[sink] = True
    for start in range(0, out.size, LANES):
        for part in range(lives.shape[0]):
            _copy(lives[part, start : start + LANES], life[part])
        system = out[start : start + LANES]
        system.fill(0.0)
        node_life.fill(0.0)
        for source in range(arcs.source_count):
            _copy(life[arcs.node_parts[source]], node_life[source])
            has_changed[source] = True
        outwards, busy = True, True
        while busy:
            busy = False
            for step in range(nodes):
                node = step if outwards else nodes - 1 - step
                if not has_changed[node]:
                    continue
                has_changed[node], busy = False, True
                if arcs.votes[node] > 1:
                    _count_votes(arcs, node, life, node_life, ranked)
                if is_sink[node] and not arcs.require_all:
                    for lane in range(LANES):
                        system[lane] = _larger(system[lane], node_life[node, lane])
                    continue
                for arc in range(arcs.first_arc[node], arcs.first_arc[node + 1]):
                    head = arcs.heads[arc]
                    if arcs.votes[head] > 1:
                        has_changed[head] = True
                        continue
                    link, block = life[arcs.arc_parts[arc]], life[arcs.node_parts[head]]
                    here, there, improves = node_life[node], node_life[head], False
                    for lane in range(LANES):
                        through_arc = _smaller(here[lane], _smaller(link[lane], block[lane]))
                        improves |= through_arc > _larger(there[lane], system[lane])
                        there[lane] = _larger(there[lane], through_arc)
                    has_changed[head] |= improves
            if arcs.require_all:
                system.fill(np.inf)
                for sink in arcs.sinks:
                    for lane in range(LANES):
                        system[lane] = _smaller(system[lane], node_life[sink, lane])
            outwards = not outwards


@helper
def _count_votes(
    arcs: ArcTable, node: int, life: Floats, node_life: Floats, ranked: Floats
) -> None:
    """A k-out-of-n vote lives as long as its k-th longest-lived input, found by insertion sort."""
    needed = arcs.votes[node]
    ranked.fill(0.0)
    inserted = ranked[needed]
    for arc in arcs.inputs[arcs.first_input[node] : arcs.first_input[node + 1]]:
        tail, link = node_life[arcs.tails[arc]], life[arcs.arc_parts[arc]]
        for lane in range(LANES):
            inserted[lane] = _smaller(tail[lane], link[lane])
        for place in range(needed):
            for lane in range(LANES):
                held = ranked[place, lane]
                ranked[place, lane] = _larger(held, inserted[lane])
                inserted[lane] = _smaller(held, inserted[lane])
    for lane in range(LANES):
        node_life[node, lane] = _smaller(
            ranked[needed - 1, lane], life[arcs.node_parts[node], lane]
        )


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
