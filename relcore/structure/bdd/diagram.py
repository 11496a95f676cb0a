"""The BDD as arrays, and the merging of equal states that makes each of its levels.

No edge skips a level, so every pass over a BDD needs only two levels in memory at a time.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from relcore.arrays import Indices, Ints
from relcore.numerics.compiled import helper, inlined_kernel
from relcore.numerics.llvm import prefetch
from relcore.structure.bdd.schedule import OVERFLOW, UNDECIDED

TERMINALS = 2
_TINY_NODES = 600
_AHEAD = 16
_CACHED_BITS = 18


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

    @cached_property
    def size(self) -> int:
        return int(self.starts[-1])

    @cached_property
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
    bits = len(states).bit_length() + 1
    table = np.zeros((1 << bits) + _AHEAD, dtype=np.int32)
    count = _merge.sized(tiny=tiny)(states.ravel(), states.shape[1], outcomes, table, bits)
    return states[:count] if count >= 0 else None


@inlined_kernel
def _merge(states: Ints, words: int, outcomes: Indices, table: Indices, bits: int) -> int:
    # Most states have two words, and a copy of the loop for that constant is twice as fast.
    if words == 2:
        return _merge_rows(states, np.int64(2), outcomes, table, bits)
    return _merge_rows(states, words, outcomes, table, bits)


@helper
def _merge_rows(states: Ints, words: Any, outcomes: Indices, table: Indices, bits: int) -> int:
    """Move the distinct states to the front, in order of first appearance, and return their count.

    `table` is a hash table of 2^`bits` entries with open addressing, and then a ring with the places
    of the next few rows. They are prefetched, because a wide level spends most of its time waiting
    for memory. An unsigned index spares the test for a negative one.
    """
    count, mask = 0, (1 << bits) - 1
    ring = table[mask + 1 :]
    for ahead in range(outcomes.size + _AHEAD):
        row, place = ahead - _AHEAD, np.uint32(ring[ahead & _AHEAD - 1])
        if ahead < outcomes.size:
            mixed = 0
            for word in range(words):
                mixed = ((mixed ^ mixed >> 31) + states[ahead * words + word]) * 0x369DEA0F31A53F85
            ring[ahead & _AHEAD - 1] = mixed >> 64 - bits & mask
            prefetch(table, mixed >> 64 - bits & mask)
        if bits > _CACHED_BITS:
            soon = table[np.uint32(ring[ahead + _AHEAD // 2 & _AHEAD - 1])]
            prefetch(states, (soon - TERMINALS) * words)
        if row < 0 or outcomes[row] < UNDECIDED:
            continue
        if outcomes[row] == OVERFLOW:
            return -1
        while table[place]:
            differs = 0
            for word in range(words):
                known = states[np.uint32((table[place] - TERMINALS) * words + word)]
                differs |= known ^ states[np.uint32(row * words + word)]
            if not differs:
                break
            place = np.uint32(place + 1 & mask)
        else:
            for word in range(words):
                states[np.uint32(count * words + word)] = states[np.uint32(row * words + word)]
            table[place], count = count + TERMINALS, count + 1
        outcomes[row] = table[place]
    return count
