"""The BDD as arrays, and the merging of equal states that makes each of its levels.

No edge skips a level, so every pass over a BDD needs only two levels in memory at a time.
"""

from dataclasses import dataclass

import numpy as np

from relcore.arrays import Indices, Ints
from relcore.numerics.compiled import allocating_kernel, helper
from relcore.numerics.llvm import prefetch
from relcore.structure.bdd.schedule import OVERFLOW, UNDECIDED

TERMINALS = 2
_TINY_NODES = 600
_BATCH = 32


@dataclass(frozen=True)
class BDD:
    """Level l decides `parts[l]` and holds the nodes `starts[l]` to `starts[l+1]`.

    `children[node]` has the node's successor if the part has failed, and its successor if the part
    works. Each is a terminal (FAILS or WORKS) or a node of the next level. A level's nodes are
    numbered from TERMINALS.
    """

    parts: Ints
    starts: Ints
    children: Indices

    @property
    def size(self) -> int:
        return int(self.starts[-1])

    @property
    def width(self) -> int:
        """The number of nodes in the widest level, terminals included."""
        return int(np.diff(self.starts).max()) + TERMINALS

    @property
    def is_tiny(self) -> bool:
        """Whether interpreting a kernel on it is quicker than loading the compiler."""
        return self.size <= _TINY_NODES


def merge_equal(states: Ints, outcomes: Indices, *, tiny: bool) -> Ints | None:
    """The distinct undecided `states`, whose numbers replace UNDECIDED in `outcomes`.

    None if a state overflowed. `states` is overwritten.
    """
    table = np.zeros(2 << len(states).bit_length(), dtype=np.int32)
    count = _merge.sized(tiny=tiny)(states, outcomes, table)
    return states[:count] if count >= 0 else None


@allocating_kernel
def _merge(states: Ints, outcomes: Indices, table: Indices) -> int:
    """Move the distinct states to the front, in order of first appearance, and return their count.

    `table` is a hash table with open addressing. Rows are handled in batches whose table entries
    are prefetched together, because a wide level spends most of its time waiting for memory.
    """
    words, count, mask = states.shape[1], 0, table.size - 1
    rows, places = np.empty(_BATCH, np.int64), np.empty(_BATCH, np.int64)
    flat = states.ravel()
    for first in range(0, states.shape[0], _BATCH):
        waiting = 0
        for row in range(first, min(first + _BATCH, states.shape[0])):
            if outcomes[row] == OVERFLOW:
                return -1
            rows[waiting], places[waiting] = row, _hash(states, row) & mask
            prefetch(table, places[waiting])
            waiting += outcomes[row] == UNDECIDED
        for at in range(waiting):
            prefetch(flat, max(table[places[at]] - TERMINALS, 0) * words)
        for at in range(waiting):
            row, place = rows[at], places[at]
            while table[place] and _differ(states, table[place] - TERMINALS, row):
                place = (place + 1) & mask
            if not table[place]:
                for word in range(words):
                    states[count, word] = states[row, word]
                table[place], count = count + TERMINALS, count + 1
            outcomes[row] = table[place]
    return count


@helper
def _hash(states: Ints, row: int) -> int:
    mixed: int = states[row, 0]
    for word in range(1, states.shape[1]):
        mixed = (mixed ^ mixed >> 31) * 0x2545F4914F6CDD1D + states[row, word]
    return (mixed ^ mixed >> 29) * 0x369DEA0F31A53F85 >> 33


@helper
def _differ(states: Ints, one: int, other: int) -> bool:
    differs = 0
    for word in range(states.shape[1]):
        differs |= states[one, word] ^ states[other, word]
    return differs != 0
