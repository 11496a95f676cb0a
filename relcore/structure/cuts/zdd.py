"""A BDD's minimal cut sets as a zero-suppressed decision diagram (ZDD), after Rauzy (1993).

A ZDD represents a family of sets. Node 0 is the empty family, and node 1 the family whose only
member is the empty set. Any other node has the sets of its LOW child, and the sets of its HIGH
child with its level's part added to each. Children have lower numbers than their parents.

The size is often close to that of the BDD, even where there are far too many cut sets to list.
"""

from typing import NamedTuple

import numpy as np

from relcore.arrays import Indices, Ints
from relcore.numerics.compiled import helper, kernel
from relcore.structure.bdd.build import TooLarge
from relcore.structure.bdd.diagram import BDD, TERMINALS
from relcore.structure.gates.node_table import HIGH, LAST_LEVEL, LEVEL, LOW, find_node, hash_triple
from relcore.structure.graph import PERFECT
from relcore.work import Work

_MOST_NODES, _STEPS_PER_NODE = 1 << 23, 8
_FULL = -1


class ZDD(NamedTuple):
    """`nodes` has a row of level, low and high for each node that `root` leads to."""

    nodes: Ints
    root: int


def minimal_cut_zdd(diagram: BDD, work: Work) -> ZDD:
    """Build the ZDD from the bottom level up. Raises `TooLarge` if it does not fit.

    A BDD node's minimal cut sets are those of its "working" child, and those of its "failed" child
    with the part added, unless they are also cut sets of the "working" child.
    """
    size = min(1 << (8 * diagram.size).bit_length(), _MOST_NODES)
    while (zdd := _build_with_capacity(size, diagram, work)) is None:
        if size == _MOST_NODES:
            raise TooLarge("its minimal cut sets do not fit in a decision diagram")
        size = min(8 * size, _MOST_NODES)
    return zdd


def _build_with_capacity(size: int, diagram: BDD, work: Work) -> ZDD | None:
    """The ZDD, or None if it needs more than `size` nodes or too many steps."""
    nodes, buckets = np.zeros((size, 4), dtype=np.int32), np.zeros(size, dtype=np.int32)
    cache, stack = (
        np.zeros((size // 2, 4), dtype=np.int32),
        np.empty((diagram.parts.size + 2, 4), np.int64),
    )
    nodes[:2, LEVEL] = LAST_LEVEL
    # `counters` has the number of nodes used and the number of steps left.
    counters, below = np.array([2, _STEPS_PER_NODE * size]), np.array([1, 0], dtype=np.int32)
    for level in reversed(range(diagram.parts.size)):
        work.report(1 - level / diagram.parts.size, "Finding the minimal cut sets")
        failed, working = below[
            diagram.children[diagram.starts[level] : diagram.starts[level + 1]]
        ].T.copy()
        step = _build_level.sized(tiny=diagram.is_tiny)
        if diagram.parts[level] != PERFECT and not step(
            nodes, buckets, cache, stack, counters, level, failed, working
        ):
            return None
        below = np.append(below[:TERMINALS], working)
    return _reachable(nodes[: counters[0], [LEVEL, LOW, HIGH]], int(below[TERMINALS]))


def _reachable(nodes: Indices, root: int) -> ZDD:
    """The nodes that `root` leads to, renumbered."""
    kept = np.zeros(len(nodes), dtype=bool)
    kept[[0, 1, root]], queue = True, np.array([root])
    while queue.size:
        queue = np.unique(nodes[queue, 1:])
        queue = queue[~kept[queue]]
        kept[queue] = True
    number, table = np.cumsum(kept) - 1, nodes[kept].astype(np.int64)
    table[:, 1:] = number[table[:, 1:]]
    return ZDD(table, int(number[root]))


@kernel
def _build_level(
    nodes: Indices,
    buckets: Indices,
    cache: Indices,
    stack: Ints,
    counters: Ints,
    level: int,
    failed: Indices,
    working: Indices,
) -> bool:
    """Replace each of `working` by the ZDD of its BDD node. False if nodes or steps run out."""
    for at in range(failed.size):
        with_part = _difference(nodes, buckets, cache, stack, counters, failed[at], working[at])
        working[at] = (
            with_part
            if with_part == _FULL
            else _node(nodes, buckets, counters, level, working[at], with_part)
        )
        if working[at] == _FULL:
            return False
    return True


@helper
def _node(nodes: Indices, buckets: Indices, counters: Ints, level: int, low: int, high: int) -> int:
    if high == 0:
        return int(low)
    if counters[0] == nodes.shape[0] or counters[1] < 0:
        return _FULL
    node = find_node(nodes, buckets, counters[0], level, low, high)
    counters[0] += node == counters[0]
    return node


@helper
def _difference(
    nodes: Indices,
    buckets: Indices,
    cache: Indices,
    stack: Ints,
    counters: Ints,
    first: int,
    second: int,
) -> int:
    """The sets of `first` that are not in `second`. The recursion uses `stack`, and is cached."""
    a, b, depth, mask = np.int64(first), np.int64(second), 0, cache.shape[0] - 1
    while True:
        while nodes[b, LEVEL] < nodes[a, LEVEL]:
            b = np.int64(nodes[b, LOW])
        place = hash_triple(int(a), int(b), 0) & mask
        if a == 0 or a == b or b == 0:
            result = a * (a != b)
        elif cache[place, 0] == a and cache[place, 1] == b:
            result = np.int64(cache[place, 2])
        else:
            stack[depth, 0], stack[depth, 1], stack[depth, 2] = a, b, -1
            counters[1], depth, a = counters[1] - 1, depth + 1, np.int64(nodes[a, LOW])
            continue
        while depth and stack[depth - 1, 2] >= 0:
            depth -= 1
            a, b = stack[depth, 0], stack[depth, 1]
            result = np.int64(
                _node(nodes, buckets, counters, nodes[a, LEVEL], stack[depth, 2], result)
            )
            if result == _FULL:
                return _FULL
            place = hash_triple(int(a), int(b), 0) & mask
            cache[place, 0], cache[place, 1], cache[place, 2] = a, b, result
        if not depth:
            return int(result)
        stack[depth - 1, 2], a, b = result, stack[depth - 1, 0], stack[depth - 1, 1]
        a, b = (
            np.int64(nodes[a, HIGH]),
            np.int64(nodes[b, HIGH] * (nodes[a, LEVEL] == nodes[b, LEVEL])),
        )
