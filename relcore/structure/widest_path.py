"""A system's life from its parts' lives, without listing any path.

A path lasts as long as its shortest-lived part, and the system as long as its longest-lived path.
That is the widest-path (or bottleneck) problem. A node's life is the time until it is no longer
reached.
"""

from contextvars import ContextVar
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from relcore.arrays import Flags, Floats, Ints
from relcore.numerics.compiled import helper, inlined_kernel, kernel
from relcore.numerics.elementary import larger, smaller
from relcore.numerics.llvm import LANES, widen
from relcore.structure.graph import PERFECT, Graph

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


class SweepSpace(NamedTuple):
    """The working space of `sweep`, which reads the lives of `parts` and writes those of `nodes`.

    The last part never fails. The last node is the system, whose inputs are the sinks. A node's
    inputs are numbered from `first[node]`, and each has its tail and the part of its link.
    """

    parts: NDArray[Any]
    nodes: NDArray[Any]
    ranked: NDArray[Any]
    votes: Ints
    first: Ints
    tails: Ints
    links: Ints
    is_sink: Flags
    is_due: Flags
    improved: Flags

    @classmethod
    def of(cls, arcs: ArcTable, part_count: int, kind: type[np.floating[Any]]) -> "SweepSpace":
        votes = np.append(arcs.votes, arcs.sinks.size if arcs.require_all else 1)
        links = np.append(arcs.arc_parts[arcs.inputs], np.full(arcs.sinks.size, PERFECT))
        is_sink, is_due, improved = np.zeros((3, votes.size), dtype=bool)
        is_sink[arcs.sinks] = True
        return cls(
            parts=lane_rows(part_count + 1, kind),
            nodes=lane_rows(votes.size, kind),
            ranked=lane_rows(votes.max() + 1, kind),
            votes=votes,
            first=np.append(arcs.first_input, links.size),
            tails=np.append(arcs.tails[arcs.inputs], arcs.sinks),
            links=links % (part_count + 1),
            is_sink=is_sink,
            is_due=is_due,
            improved=improved,
        )


class _SearchSpace(NamedTuple):
    """The working space of `_best_first`. `keys` and `waiting` are its heap."""

    lives: Floats
    inputs_needed: Ints
    reached: Ints
    keys: Floats
    waiting: Ints
    is_sink: Flags

    @classmethod
    def of(cls, arcs: ArcTable, part_count: int) -> "_SearchSpace":
        nodes, entries = arcs.votes.size, arcs.heads.size + arcs.source_count + 1
        return cls(
            lives=np.full((_TRIALS_TRANSPOSED, part_count + 1), np.inf),
            inputs_needed=np.empty(nodes, np.int64),
            reached=np.empty(nodes + 1, np.int64),
            keys=np.empty(entries),
            waiting=np.empty(entries, np.int64),
            is_sink=np.bincount(arcs.sinks, minlength=nodes) > 0,
        )


def lane_rows(count: int, kind: type[np.floating[Any]]) -> NDArray[Any]:
    """Rows of LANES infinities, aligned with a cache line of 64 bytes."""
    room = np.full((count + 1) * LANES, np.inf, dtype=kind)
    start = -room.ctypes.data % 64 // room.itemsize
    return room[start : start + count * LANES].reshape(count, LANES)


def is_swept(arcs: ArcTable) -> bool:
    """Whether `sweep` is quicker than `_best_first`.

    `sweep` solves many trials at once, but a longer network needs more sweeps, so its cost grows
    with the square of the length. `_best_first` solves one trial at a time, and visits each arc at
    most once.
    """
    return arcs.depth <= DEEPEST_SWEPT.get()


def system_lives(arcs: ArcTable, lives: Floats, out: Floats) -> None:
    """Set out[trial] from lives[part, trial]. The number of trials is a multiple of LANES."""
    if is_swept(arcs):
        _sweep_all(arcs, lives, SweepSpace.of(arcs, len(lives), np.float64), out)
    else:
        _best_first(arcs, lives, _SearchSpace.of(arcs, len(lives)), out)


@kernel
def _best_first(arcs: ArcTable, lives: Floats, space: _SearchSpace, out: Floats) -> None:
    """Dijkstra's algorithm for the widest path.

    The search follows every arc that outlives `threshold`, and the other arcs wait in a max-heap.
    Only when it can go no further is `threshold` lowered, to the top of the heap. So the system's
    life is the threshold at which the sinks are reached.
    """
    life, inputs_needed, reached = space.lives, space.inputs_needed, space.reached
    keys, waiting, is_sink = space.keys, space.waiting, space.is_sink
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
                        arc_life = smaller(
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


@inlined_kernel
def _sweep_all(arcs: ArcTable, lives: Floats, space: SweepSpace, out: Floats) -> None:
    for start in range(0, out.size, LANES):
        for part in range(lives.shape[0]):
            _copy(lives[part, start:], space.parts[part])
        sweep(arcs, space)
        _copy(space.nodes[-1], out[start:])


@helper
def sweep(arcs: ArcTable, space: SweepSpace) -> None:
    """The Bellman-Ford algorithm for the widest path, on LANES trials at once.

    Each node's life is a lower bound that only increases. Sweeps alternate outwards and inwards.
    They pass on each increase that could still lengthen the system's life, until there is none.
    """
    nodes, parts = space.nodes, space.parts
    system, perfect = len(nodes) - 1, len(parts) - 1
    for node in range(system + 1):
        _fill(nodes[node], 0.0)
    for source in range(arcs.source_count):
        _copy(parts[arcs.node_parts[source]], nodes[source])
        _wake_heads(arcs, space, source)
    outwards, busy = True, True
    while busy:
        busy = False
        for step in range(system + 1):
            node = step if outwards else system - step
            if not space.is_due[node]:
                continue
            space.is_due[node], busy = False, True
            part = arcs.node_parts[node] if node < system else PERFECT
            part = perfect if part == PERFECT else part
            if space.votes[node] > 1:
                _count_votes(space, node, part)
            else:
                first, last = space.first[node], space.first[node + 1]
                widen(
                    nodes, parts, space.tails, space.links, space.improved, node, part, first, last
                )
            if space.improved[node] and node < system:
                _wake_heads(arcs, space, node)
        outwards = not outwards


@helper
def _wake_heads(arcs: ArcTable, space: SweepSpace, node: int) -> None:
    for arc in range(arcs.first_arc[node], arcs.first_arc[node + 1]):
        space.is_due[arcs.heads[arc]] = True
    space.is_due[-1] |= space.is_sink[node]


@helper
def _count_votes(space: SweepSpace, node: int, part: int) -> None:
    """A k-out-of-n vote lives as long as its k-th longest-lived input, found by insertion sort.

    Where k is large, the lives are negated, so that only the n - k + 1 shortest are kept.
    """
    first, last, ranked = space.first[node], space.first[node + 1], space.ranked
    kept, sign = space.votes[node], np.float32(1)
    if kept <= last - first < 2 * kept:
        kept, sign = last - first + 1 - kept, np.float32(-1)
    for place in range(kept):
        _fill(ranked[place], -np.inf if sign < 0 else 0.0)
    inserted, life = ranked[kept], space.nodes[node]
    for arc in range(first, last):
        tail, link = space.nodes[space.tails[arc]], space.parts[space.links[arc]]
        for lane in range(life.size):
            inserted[lane] = sign * smaller(tail[lane], link[lane])
        for place in range(kept):
            for lane in range(life.size):
                held = ranked[place, lane]
                ranked[place, lane] = larger(held, inserted[lane])
                inserted[lane] = smaller(held, inserted[lane])
    improved = False
    for lane in range(life.size):
        voted = smaller(sign * ranked[kept - 1, lane], space.parts[part, lane])
        improved |= voted > life[lane]
        life[lane] = voted
    space.improved[node] = improved


# With a constant length, LLVM would unroll these two loops before it could vectorise them.
@helper
def _copy(source: NDArray[Any], target: NDArray[Any]) -> None:
    for lane in range(min(source.size, target.size)):
        target[lane] = source[lane]


@helper
def _fill(row: NDArray[Any], value: float) -> None:
    for lane in range(row.size):
        row[lane] = value
