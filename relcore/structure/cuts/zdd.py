"""A diagram's minimal cut sets as a zero-suppressed decision diagram (ZDD), after Rauzy (1993).

Node 0 is the empty family, and node 1 the family of the empty set alone. Any other node has the
sets of LOW, and those of HIGH with its level's part added. Children come before their parents.
"""

from typing import NamedTuple

import numpy as np

from relcore.arrays import Indices, Ints
from relcore.numerics.compiled import helper, kernel
from relcore.structure.bdd.build import TooLarge
from relcore.structure.bdd.levels import BDD, TERMINALS
from relcore.structure.gates.nodes import HIGH, LAST_LEVEL, LEVEL, LOW, find_node, spread_hash
from relcore.structure.graph import PERFECT
from relcore.work import Work

_MOST_NODES, _STEPS_A_NODE = 1 << 23, 8
_FULL = -1


class Family(NamedTuple):
    """`nodes` has a row of level, low and high for each node that `root` leads to."""

    nodes: Ints
    root: int


def minimal_cut_family(diagram: BDD, work: Work) -> Family:
    """From the bottom up: a cut set with a node's part is minimal unless it is one without it."""
    size = min(1 << (8 * diagram.size).bit_length(), _MOST_NODES)
    while (family := _within(size, diagram, work)) is None:
        if size == _MOST_NODES:
            raise TooLarge("its minimal cut sets are too varied to be held as a diagram")
        size = min(8 * size, _MOST_NODES)
    return family


def _within(size: int, diagram: BDD, work: Work) -> Family | None:
    nodes, heads = np.zeros((size, 4), dtype=np.int32), np.zeros(size, dtype=np.int32)
    cache, stack = (
        np.zeros((size // 2, 4), dtype=np.int32),
        np.empty((diagram.parts.size + 2, 4), np.int64),
    )
    nodes[:2, LEVEL] = LAST_LEVEL
    # The used nodes, and the steps left.
    state, below = np.array([2, _STEPS_A_NODE * size]), np.array([1, 0], dtype=np.int32)
    for level in reversed(range(diagram.parts.size)):
        work.report(1 - level / diagram.parts.size, "Finding the minimal cut sets")
        failed, working = below[
            diagram.children[diagram.starts[level] : diagram.starts[level + 1]]
        ].T.copy()
        step = _level.sized(tiny=diagram.is_tiny)
        if diagram.parts[level] != PERFECT and not step(
            nodes, heads, cache, stack, state, level, failed, working
        ):
            return None
        below = np.append(below[:TERMINALS], working)
    return _reachable(nodes[: state[0], [LEVEL, LOW, HIGH]], int(below[TERMINALS]))


def _reachable(nodes: Indices, root: int) -> Family:
    kept = np.zeros(len(nodes), dtype=bool)
    kept[[0, 1, root]], front = True, np.array([root])
    while front.size:
        front = np.unique(nodes[front, 1:])
        front = front[~kept[front]]
        kept[front] = True
    number, table = np.cumsum(kept) - 1, nodes[kept].astype(np.int64)
    table[:, 1:] = number[table[:, 1:]]
    return Family(table, int(number[root]))


@kernel
def _level(
    nodes: Indices,
    heads: Indices,
    cache: Indices,
    stack: Ints,
    state: Ints,
    level: int,
    failed: Indices,
    working: Indices,
) -> bool:
    """Replace each of `working` by the family of its node. False if room or steps run out."""
    for at in range(failed.size):
        own = _difference(nodes, heads, cache, stack, state, failed[at], working[at])
        working[at] = own if own == _FULL else _node(nodes, heads, state, level, working[at], own)
        if working[at] == _FULL:
            return False
    return True


@helper
def _node(nodes: Indices, heads: Indices, state: Ints, level: int, low: int, high: int) -> int:
    if high == 0:
        return int(low)
    if state[0] == nodes.shape[0] or state[1] < 0:
        return _FULL
    node = find_node(nodes, heads, state[0], level, low, high)
    state[0] += node == state[0]
    return node


@helper
def _difference(
    nodes: Indices,
    heads: Indices,
    cache: Indices,
    stack: Ints,
    state: Ints,
    first: int,
    second: int,
) -> int:
    """The sets of `first` that are not in `second`."""
    a, b, depth, mask = np.int64(first), np.int64(second), 0, cache.shape[0] - 1
    while True:
        while nodes[b, LEVEL] < nodes[a, LEVEL]:
            b = np.int64(nodes[b, LOW])
        place = spread_hash(int(a), int(b), 0) & mask
        if a == 0 or a == b or b == 0:
            result = a * (a != b)
        elif cache[place, 0] == a and cache[place, 1] == b:
            result = np.int64(cache[place, 2])
        else:
            stack[depth, 0], stack[depth, 1], stack[depth, 2] = a, b, -1
            state[1], depth, a = state[1] - 1, depth + 1, np.int64(nodes[a, LOW])
            continue
        while depth and stack[depth - 1, 2] >= 0:
            depth -= 1
            a, b = stack[depth, 0], stack[depth, 1]
            result = np.int64(_node(nodes, heads, state, nodes[a, LEVEL], stack[depth, 2], result))
            if result == _FULL:
                return _FULL
            place = spread_hash(int(a), int(b), 0) & mask
            cache[place, 0], cache[place, 1], cache[place, 2] = a, b, result
        if not depth:
            return int(result)
        stack[depth - 1, 2], a, b = result, stack[depth - 1, 0], stack[depth - 1, 1]
        a, b = (
            np.int64(nodes[a, HIGH]),
            np.int64(nodes[b, HIGH] * (nodes[a, LEVEL] == nodes[b, LEVEL])),
        )
