"""A table of BDD nodes with complement edges, which runs a program of conjunctions.

This is Bryant's apply algorithm, with a unique table, a cache of results and garbage collection.
One step is one recursive call that the cache does not answer. With negation, conjunction is enough
for every gate.

A reference is twice a node's number, plus 1 for its negation. Node 0 is "true". A node's children
have lower numbers than the node, and its HIGH child (the part works) is never negated.

No BDD library is used, because this kernel can pause, which lets it be cancelled and lets variable
orders take turns. It also writes directly into the arrays that the evaluator reads.
docs/methods/fault-trees.md compares its speed with a library's.
"""

from functools import cached_property

import numpy as np

from relcore.arrays import Floats, Indices, Ints
from relcore.numerics.compiled import helper, kernel
from relcore.structure.bdd.build import TooLarge
from relcore.structure.bdd.diagram import BDD

LEVEL, LOW, HIGH, NEXT = range(4)
ONE, ZERO = 0, 1
LAST_LEVEL = 2**30
# The entries of the state that `_conjoin` keeps between calls, and the reasons why it returns.
USED, DONE, STEPS = range(3)
FINISHED, FULL, PAUSED = range(3)
MOST_NODES = 1 << 25
_MOST_PROBABILITIES = 1 << 22
_TINY_ROWS, _TINY_STEPS = 150, 3000


@helper
def hash_triple(a: int, b: int, c: int) -> int:
    mixed = (np.int64(a) * 0x2545F4914F6CDD1D + b) * 0x369DEA0F31A53F85
    mixed += np.int64(c) * 0x1CE4E5B9BF58476D
    return int((mixed ^ mixed >> 32) * 0x2545F4914F6CDD1D >> 30)


@helper
def find_node(nodes: Indices, buckets: Indices, used: int, level: int, low: int, high: int) -> int:
    """The number of the node with these fields. If there is none, it is added as number `used`."""
    bucket = hash_triple(low, high, level) & buckets.size - 1
    node = buckets[bucket]
    while node and (
        nodes[node, LOW] != low or nodes[node, HIGH] != high or nodes[node, LEVEL] != level
    ):
        node = nodes[node, NEXT]
    if node:
        return int(node)
    nodes[used, LEVEL], nodes[used, LOW], nodes[used, HIGH] = level, low, high
    nodes[used, NEXT], buckets[bucket] = buckets[bucket], used
    return used


@kernel
def _conjoin(
    nodes: Indices,
    buckets: Indices,
    cache: Indices,
    program: Ints,
    slots: Indices,
    state: Ints,
    pause: int,
    stack: Ints,
) -> int:
    """Run `program`, in which each row sets a slot to the conjunction of two literals.

    It returns when the table is full, or after `pause` steps. The interrupted row then starts
    again, and finds most of its work in the cache.
    """
    used, steps, mask = state[USED], state[STEPS], cache.shape[0] - 1
    for row in range(state[DONE], program.shape[0]):
        f = slots[program[row, 1] >> 1] ^ program[row, 1] & 1
        g = slots[program[row, 2] >> 1] ^ program[row, 2] & 1
        depth = 0
        while True:
            # Recurse on the LOW children until the conjunction of f and g is known.
            f, g = min(f, g), max(f, g)
            if f == ONE or f == g:  # noqa: SIM109
                result = g
            elif f == ZERO or f ^ g == 1:
                result = ZERO
            else:
                place = hash_triple(f, g, 0) & mask
                result = cache[place, 2] if cache[place, 0] == f and cache[place, 1] == g else -1
            if result < 0:
                steps += 1
                level = min(nodes[f >> 1, LEVEL], nodes[g >> 1, LEVEL])
                stack[depth, 0], stack[depth, 1], stack[depth, 2], stack[depth, 3] = f, g, level, -1
                f, g = _child(nodes, f, level, LOW), _child(nodes, g, level, LOW)
                depth += 1
                continue
            # Return from each call that now has both its results.
            while depth and stack[depth - 1, 3] >= 0:
                depth -= 1
                low = stack[depth, 3]
                if low != result:
                    if used == nodes.shape[0] or steps > pause:
                        state[USED], state[DONE], state[STEPS] = used, row, steps
                        return FULL if used == nodes.shape[0] else PAUSED
                    sign = result & 1
                    node = find_node(
                        nodes, buckets, used, stack[depth, 2], low ^ sign, result ^ sign
                    )
                    used, result = used + (node == used), 2 * node + sign
                place = hash_triple(stack[depth, 0], stack[depth, 1], 0) & mask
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
def _compact(nodes: Indices, used: int, roots: Indices) -> int:
    """Keep only the nodes that `roots` lead to, renumber them, and return their count."""
    for node in range(used):
        nodes[node, NEXT] = 0
    for root in roots:
        nodes[root >> 1, NEXT] = 1
    for node in range(used - 1, 0, -1):
        if nodes[node, NEXT]:
            nodes[nodes[node, LOW] >> 1, NEXT] = nodes[nodes[node, HIGH] >> 1, NEXT] = 1
    # NEXT is not moved with its node. It now records each old node's new number.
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
def _rehash(nodes: Indices, used: int, buckets: Indices) -> None:
    for node in range(1, used):
        bucket = (
            hash_triple(nodes[node, LOW], nodes[node, HIGH], nodes[node, LEVEL]) & buckets.size - 1
        )
        nodes[node, NEXT], buckets[bucket] = buckets[bucket], node


@kernel
def _write_levels(
    nodes: Indices, root: int, space: Indices, starts: Ints, children: Indices
) -> bool:
    """Write the levels of a `BDD`, in which no edge skips a level. False if they do not fit.

    `space` has four rows of zeros, with a column for each reference.
    """
    place, placed_in, here, below = space[0], space[1], space[2], space[3]
    here[0], width = root, 1
    for level in range(starts.size - 1):
        first, count = starts[level], 0
        starts[level + 1] = first + width
        if first + width > children.shape[0]:
            return False
        for at in range(width):
            for side in range(2):
                child = _child(nodes, here[at], level, LOW + side)
                if child > ZERO and placed_in[child] != level + 1:
                    placed_in[child], place[child], below[count] = level + 1, count + 2, child
                    count += 1
                children[first + at, side] = place[child] if child > ZERO else 1 - child
        here, below, width = below, here, count
    return True


class NodeTable:
    """A program in progress.

    Slot 0 holds "true", slot i + 1 the variable of level i, and each later slot the result of a
    row. A literal is twice a slot's number, plus 1 for its negation. A row of `program` is its slot
    and two literals. `roots` are the literals whose BDDs are wanted.
    """

    def __init__(self, levels: int, program: Ints, roots: Ints) -> None:
        self._levels, self._program, self._roots = levels, program, roots
        self._slots = np.zeros(levels + 1 + len(program), dtype=np.int32)
        self._slots[1 : levels + 1] = 2 * np.arange(1, levels + 1)
        self._last_use = np.zeros(self._slots.size, dtype=np.int64)
        for column in (1, 2):
            np.maximum.at(self._last_use, program[:, column] >> 1, np.arange(len(program)))
        self._last_use[roots >> 1] = len(program)
        self._state, self._collected_at = np.array([levels + 1, 0, 0]), -1
        self._stack = np.empty((levels + 1, 4), dtype=np.int64)
        self._nodes = np.zeros((levels + 1, 4), dtype=np.int32)
        self._nodes[:, LEVEL], self._nodes[1:, LOW] = [LAST_LEVEL, *range(levels)], ZERO
        self._cache = np.zeros((1, 4), dtype=np.int32)
        self._resize(min(1 << (16 * (levels + len(program))).bit_length(), MOST_NODES // 8))

    @property
    def steps(self) -> int:
        return int(self._state[STEPS])

    @property
    def share_done(self) -> float:
        return float(self._state[DONE] / max(len(self._program), 1))

    @property
    def rows_left(self) -> int:
        """At least 1, since the result has still to be written."""
        return max(len(self._program) - int(self._state[DONE]), 1)

    @property
    def capacity(self) -> int:
        """The number of nodes for which memory is held."""
        return len(self._nodes)

    @property
    def _is_tiny(self) -> bool:
        return len(self._program) <= _TINY_ROWS and self.steps <= _TINY_STEPS

    def run(self, steps: int) -> bool:
        """Continue for about `steps`, and return whether the program has ended."""
        end = self.steps + steps
        while self._state[DONE] < len(self._program) and self.steps < end:
            arrays = (
                self._nodes,
                self._buckets,
                self._cache,
                self._program,
                self._slots,
                self._state,
            )
            pause = min(end, _TINY_STEPS + 1) if self._is_tiny else end
            if _conjoin.sized(tiny=self._is_tiny)(*arrays, pause, self._stack) == FULL:
                self._grow()
        return bool(self._state[DONE] == len(self._program))

    def _grow(self) -> None:
        """Enlarge the table. If it is already large, collect the garbage first."""
        size, row = len(self._nodes), int(self._state[DONE])
        if size >= MOST_NODES // 4:
            if size == MOST_NODES and self._collected_at == row:
                raise TooLarge(f"applying its gates needs over {MOST_NODES:,} nodes at once")
            self._slots[self._last_use < row], self._collected_at = 0, row
            self._state[USED] = _compact(self._nodes, size, self._slots)
            self._cache = np.zeros((1, 4), dtype=np.int32)
        self._resize(min(4 * size if size < MOST_NODES // 32 else 2 * size, MOST_NODES))

    def _resize(self, size: int) -> None:
        used = int(self._state[USED])
        if size != len(self._nodes):
            self._nodes, old = np.empty((size, 4), dtype=np.int32), self._nodes
            self._nodes[:used] = old[:used]
        self._buckets = np.zeros(size, dtype=np.int32)
        _rehash.sized(tiny=self._is_tiny)(self._nodes, used, self._buckets)
        # An entry's place is the low bits of a hash, so it can be found in a repetition of the old
        # cache.
        self._cache = np.tile(self._cache, (size // 4 // len(self._cache), 1))

    @cached_property
    def _results(self) -> tuple[Indices, Indices]:
        """The nodes that the roots lead to, and the roots. The table cannot grow afterwards."""
        roots = (self._slots[self._roots >> 1] ^ self._roots & 1).astype(np.int32)
        used = _compact.sized(tiny=self._is_tiny)(self._nodes, int(self._state[USED]), roots)
        del self._buckets, self._cache
        return self._nodes[:used], roots

    def diagram(self, parts: list[int], most: int) -> BDD | None:
        """The BDD of the only root, in which level i decides `parts[i]`; None past `most` nodes."""
        kept, (root,) = self._results
        starts = np.zeros(self._levels + 1, dtype=np.int64)
        # The operating system allocates a page of this array only when it is written.
        children = np.empty((min(most, 2 * len(kept) * self._levels), 2), dtype=np.int32)
        space = np.zeros((4, 2 * len(kept)), dtype=np.int32)
        if not _write_levels.sized(tiny=self._is_tiny)(kept, int(root), space, starts, children):
            return None
        used_rows = children[: starts[-1]]
        return BDD(
            np.array(parts), starts, used_rows.copy() if len(used_rows) < 1 << 22 else used_rows
        )

    def shared_bdd(self) -> "SharedBDD":
        return SharedBDD(*self._results)


class SharedBDD:
    """Several finished BDDs that share their nodes."""

    def __init__(self, table: Indices, roots: Indices) -> None:
        self._table, self._roots = table.copy(), roots
        order = np.argsort(-table[1:, LEVEL], kind="stable") + 1
        self._layers = (
            np.split(order, np.flatnonzero(np.diff(table[order, LEVEL])) + 1) if order.size else []
        )

    def probabilities(self, true: Floats, false: Floats) -> Floats:
        """The probability that each root is true, [root, case], from those of the variables."""
        size = max(_MOST_PROBABILITIES // len(self._table), 1)
        batches = (slice(first, first + size) for first in range(0, max(true.shape[1], 1), size))
        return np.hstack([self._probabilities(true[:, at], false[:, at]) for at in batches])

    def _probabilities(self, true: Floats, false: Floats) -> Floats:
        probability = np.zeros((2 * len(self._table), true.shape[1]))
        probability[0] = 1
        for layer in self._layers:
            level, low, high = self._table[layer[0], LEVEL], *self._table[layer][:, [LOW, HIGH]].T
            for sign in (0, 1):
                probability[2 * layer + sign] = (
                    false[level] * probability[low ^ sign] + true[level] * probability[high ^ sign]
                )
        return probability[self._roots]
