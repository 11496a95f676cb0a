"""A table of BDD nodes that runs a program of conjunctions, a few steps at a time.

The kernel is our own because it can pause, and so be cancelled and take turns, and because it
writes straight into the arrays that the evaluator reads. docs/methods/fault-trees.md has figures.
"""

import numpy as np

from relcore.arrays import Floats, Indices, Ints
from relcore.structure.bdd.build import TooLarge
from relcore.structure.bdd.levels import BDD
from relcore.structure.gates import nodes
from relcore.structure.gates.nodes import (
    DONE,
    FINISHED,
    FULL,
    HIGH,
    LAST_LEVEL,
    LEVEL,
    LOW,
    STEPS,
    USED,
    ZERO,
)

_MOST_NODES = 1 << 25
_TINY_ROWS, _TINY_STEPS = 150, 3000


class Table:
    """Slot 0 holds "true", slot i + 1 the variable of level i, and each later one a row's result.

    A row of `program` is its slot and two literals over slots. `roots` are the literals wanted.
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
        self._make_room(min(1 << (16 * (levels + len(program))).bit_length(), _MOST_NODES // 8))

    @property
    def steps(self) -> int:
        return int(self._state[STEPS])

    @property
    def share_done(self) -> float:
        return float(self._state[DONE] / max(len(self._program), 1))

    @property
    def _is_tiny(self) -> bool:
        return len(self._program) <= _TINY_ROWS and self.steps <= _TINY_STEPS

    def run(self, steps: int) -> bool:
        """Go on for about `steps`, and say whether the program has ended."""
        end = self.steps + steps
        while self.steps < end:
            arrays = self._nodes, self._heads, self._cache, self._program, self._slots, self._state
            pause = min(end, _TINY_STEPS + 1) if self._is_tiny else end
            outcome = nodes.conjoin.sized(tiny=self._is_tiny)(*arrays, pause, self._stack)
            if outcome == FINISHED:
                return True
            if outcome == FULL:
                self._grow()
        return False

    def _grow(self) -> None:
        """Once that is costly, first drop the nodes that are no longer needed."""
        size, row = len(self._nodes), int(self._state[DONE])
        if size >= _MOST_NODES // 4:
            if size == _MOST_NODES and self._collected_at == row:
                raise TooLarge(f"applying its gates needs over {_MOST_NODES:,} nodes at once")
            self._slots[self._last_use < row], self._collected_at = 0, row
            self._state[USED] = nodes.compact(self._nodes, size, self._slots)
            self._cache = np.zeros((1, 4), dtype=np.int32)
        self._make_room(min(4 * size if size < _MOST_NODES // 32 else 2 * size, _MOST_NODES))

    def _make_room(self, size: int) -> None:
        used = int(self._state[USED])
        if size != len(self._nodes):
            self._nodes, old = np.empty((size, 4), dtype=np.int32), self._nodes
            self._nodes[:used] = old[:used]
        self._heads = np.zeros(size, dtype=np.int32)
        nodes.rehash.sized(tiny=self._is_tiny)(self._nodes, used, self._heads)
        # Entries are found by the low bits of a hash, so copies of the old cache hold them all.
        self._cache = np.tile(self._cache, (size // 4 // len(self._cache), 1))

    def _results(self) -> tuple[Indices, Indices]:
        """The nodes that the roots lead to, and the roots. The table is spent by this."""
        roots = (self._slots[self._roots >> 1] ^ self._roots & 1).astype(np.int32)
        used = nodes.compact.sized(tiny=self._is_tiny)(self._nodes, int(self._state[USED]), roots)
        del self._heads, self._cache
        return self._nodes[:used], roots

    def diagram(self, parts: list[int], most: int) -> BDD:
        """That of the one root, in which level i decides `parts[i]`."""
        kept, (root,) = self._results()
        starts = np.zeros(self._levels + 1, dtype=np.int64)
        # Pages are taken from the system only as they are written.
        children = np.empty((min(most, 2 * len(kept) * self._levels), 2), dtype=np.int32)
        if not nodes.lay_out.sized(tiny=self._is_tiny)(
            kept, len(kept), int(root), starts, children
        ):
            raise TooLarge(f"its decision diagram would exceed {most:,} nodes")
        own = children[: starts[-1]]
        return BDD(np.array(parts), starts, own.copy() if len(own) < 1 << 22 else own)

    def forest(self) -> "Forest":
        return Forest(*self._results())


class Forest:
    """Several finished diagrams that share their nodes."""

    def __init__(self, table: Indices, roots: Indices) -> None:
        self._table, self._roots = table.copy(), roots
        order = np.argsort(-table[1:, LEVEL], kind="stable") + 1
        self._layers = (
            np.split(order, np.flatnonzero(np.diff(table[order, LEVEL])) + 1) if order.size else []
        )

    def probabilities(self, true: Floats, false: Floats) -> Floats:
        """That each root is true, from the probabilities that each variable is and is not."""
        chance = np.zeros(2 * len(self._table))
        chance[0] = 1
        for layer in self._layers:
            level, low, high = self._table[layer[0], LEVEL], *self._table[layer][:, [LOW, HIGH]].T
            for sign in (0, 1):
                chance[2 * layer + sign] = (
                    false[level] * chance[low ^ sign] + true[level] * chance[high ^ sign]
                )
        return chance[self._roots]
