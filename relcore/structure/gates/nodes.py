"""Compiled operations on a table of BDD nodes with complement edges.

A reference is twice a node's number, plus 1 for its negation. Node 0 is "true". A node's children
have lower numbers than it has, and its child for "works" is never negated.
"""

import numpy as np

from relcore.arrays import Indices, Ints
from relcore.numerics.compiled import helper, kernel

LEVEL, LOW, HIGH, NEXT = range(4)
ONE, ZERO = 0, 1
LAST_LEVEL = 2**30
# What `conjoin` keeps between calls, and why it stops.
USED, DONE, STEPS = range(3)
FINISHED, FULL, PAUSED = range(3)


@helper
def spread_hash(a: int, b: int, c: int) -> int:
    mixed = (np.int64(a) * 0x2545F4914F6CDD1D + b) * 0x369DEA0F31A53F85
    mixed += np.int64(c) * 0x1CE4E5B9BF58476D
    return int((mixed ^ mixed >> 32) * 0x2545F4914F6CDD1D >> 30)


@helper
def find_node(nodes: Indices, heads: Indices, used: int, level: int, low: int, high: int) -> int:
    """The number of the node with these fields. If it is new, that is `used`."""
    bucket = spread_hash(low, high, level) & heads.size - 1
    node = heads[bucket]
    while node and (
        nodes[node, LOW] != low or nodes[node, HIGH] != high or nodes[node, LEVEL] != level
    ):
        node = nodes[node, NEXT]
    if node:
        return int(node)
    nodes[used, LEVEL], nodes[used, LOW], nodes[used, HIGH] = level, low, high
    nodes[used, NEXT], heads[bucket] = heads[bucket], used
    return used


@kernel
def conjoin(
    nodes: Indices,
    heads: Indices,
    cache: Indices,
    program: Ints,
    slots: Indices,
    state: Ints,
    pause: int,
    stack: Ints,
) -> int:
    """Run `program`: each row sets a slot to the conjunction of two others, perhaps negated.

    A row that is interrupted starts again, and finds most of its work in the cache.
    """
    used, steps, mask = state[USED], state[STEPS], cache.shape[0] - 1
    for row in range(state[DONE], program.shape[0]):
        f = slots[program[row, 1] >> 1] ^ program[row, 1] & 1
        g = slots[program[row, 2] >> 1] ^ program[row, 2] & 1
        depth = 0
        while True:
            # Go down until the conjunction of f and g is known.
            f, g = min(f, g), max(f, g)
            if f == ONE or f == g:  # noqa: SIM109
                result = g
            elif f == ZERO or f ^ g == 1:
                result = ZERO
            else:
                place = spread_hash(f, g, 0) & mask
                result = cache[place, 2] if cache[place, 0] == f and cache[place, 1] == g else -1
            if result < 0:
                steps += 1
                level = min(nodes[f >> 1, LEVEL], nodes[g >> 1, LEVEL])
                stack[depth, 0], stack[depth, 1], stack[depth, 2], stack[depth, 3] = f, g, level, -1
                f, g = _child(nodes, f, level, LOW), _child(nodes, g, level, LOW)
                depth += 1
                continue
            # Go up while both children are known.
            while depth and stack[depth - 1, 3] >= 0:
                depth -= 1
                low = stack[depth, 3]
                if low != result:
                    if used == nodes.shape[0] or steps > pause:
                        state[USED], state[DONE], state[STEPS] = used, row, steps
                        return FULL if used == nodes.shape[0] else PAUSED
                    sign = result & 1
                    node = find_node(nodes, heads, used, stack[depth, 2], low ^ sign, result ^ sign)
                    used, result = used + (node == used), 2 * node + sign
                place = spread_hash(stack[depth, 0], stack[depth, 1], 0) & mask
                cache[place, 0], cache[place, 1], cache[place, 2] = (
                    stack[depth, 0],
                    stack[depth, 1],
                    result,
                )
            if not depth:
                break
            stack[depth - 1, 3], level = result, stack[depth - 1, 2]
            f = _child(nodes, stack[depth - 1, 0], level, HIGH)
            g = _child(nodes, stack[depth - 1, 1], level, HIGH)
        slots[program[row, 0]] = result
    state[USED], state[DONE], state[STEPS] = used, program.shape[0], steps
    return FINISHED


@helper
def _child(nodes: Indices, reference: int, level: int, side: int) -> int:
    return int(
        nodes[reference >> 1, side] ^ reference & 1
        if nodes[reference >> 1, LEVEL] == level
        else reference
    )


@kernel
def compact(nodes: Indices, used: int, roots: Indices) -> int:
    """Move the nodes that `roots` lead to to the front, renumber `roots`, and return the count."""
    for node in range(used):
        nodes[node, NEXT] = 0
    for root in roots:
        nodes[root >> 1, NEXT] = 1
    for node in range(used - 1, 0, -1):
        if nodes[node, NEXT]:
            nodes[nodes[node, LOW] >> 1, NEXT] = nodes[nodes[node, HIGH] >> 1, NEXT] = 1
    # NEXT stays where it is, and comes to hold each node's new number.
    kept, nodes[0, NEXT] = 1, 0
    for node in range(1, used):
        if nodes[node, NEXT]:
            low, high = nodes[node, LOW], nodes[node, HIGH]
            nodes[kept, LEVEL] = nodes[node, LEVEL]
            nodes[kept, LOW] = 2 * nodes[low >> 1, NEXT] + (low & 1)
            nodes[kept, HIGH] = 2 * nodes[high >> 1, NEXT] + (high & 1)
            nodes[node, NEXT], kept = kept, kept + 1
    for at in range(roots.size):
        roots[at] = 2 * nodes[roots[at] >> 1, NEXT] + (roots[at] & 1)
    return kept


@kernel
def rehash(nodes: Indices, used: int, heads: Indices) -> None:
    for node in range(1, used):
        bucket = (
            spread_hash(nodes[node, LOW], nodes[node, HIGH], nodes[node, LEVEL]) & heads.size - 1
        )
        nodes[node, NEXT], heads[bucket] = heads[bucket], node


@kernel
def lay_out(nodes: Indices, used: int, root: int, starts: Ints, children: Indices) -> bool:
    """Write the levels of a `BDD`, in which no edge skips a level. False if they do not fit."""
    place, met = np.zeros(2 * used, np.int32), np.full(2 * used, -1, np.int32)
    here, below = np.empty(2 * used, np.int32), np.empty(2 * used, np.int32)
    here[0], width = root, 1
    for level in range(starts.size - 1):
        first, count = starts[level], 0
        starts[level + 1] = first + width
        if first + width > children.shape[0]:
            return False
        for at in range(width):
            for side in range(2):
                child = _child(nodes, here[at], level, LOW + side)
                if child > ZERO and met[child] != level:
                    met[child], place[child], below[count] = level, count + 2, child
                    count += 1
                children[first + at, side] = place[child] if child > ZERO else 1 - child
        here, below, width = below, here, count
    return True
