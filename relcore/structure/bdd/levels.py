"""The diagram itself, and the one way its levels are made: by merging equal states."""

from dataclasses import dataclass

import numpy as np

from relcore.arrays import Indices, Ints
from relcore.numerics.compiled import helper, kernel
from relcore.numerics.llvm import prefetch
from relcore.structure.bdd.schedule import OVERFLOW, UNDECIDED

TERMINALS = 2
_TINY_NODES = 600
_BATCH = 32


@dataclass(frozen=True)
class BDD:
    """Level l decides `parts[l]` and holds the nodes `starts[l]` to `starts[l+1]`.

    children[node] is where the next level is entered if the part has failed, and if it works:
    at FAILS, at WORKS, or at that level's own nodes, numbered from TERMINALS.
    """

    parts: Ints
    starts: Ints
    children: Indices

    @property
    def size(self) -> int:
        return int(self.starts[-1])

    @property
    def width(self) -> int:
        """The places that the widest level needs, terminals included."""
        return int(np.diff(self.starts).max()) + TERMINALS

    @property
    def is_tiny(self) -> bool:
        return self.size <= _TINY_NODES


def merge_equal(states: Ints, outcomes: Indices, *, tiny: bool) -> Ints | None:
    """The distinct undecided `states`, whose numbers replace UNDECIDED in `outcomes`.

    None if a state overflowed. `states` is overwritten.
    """
    table = np.zeros(2 << len(states).bit_length(), dtype=np.int32)
    count = _merge.sized(tiny=tiny)(states, outcomes, table)
    return states[:count] if count >= 0 else None


@kernel
def _merge(states: Ints, outcomes: Indices, table: Indices) -> int:
    """Open addressing; distinct states move to the front, in order of first appearance.

    Rows go in batches whose places are fetched together, as a wide level mostly waits for memory.
    """
    words, count, mask = states.shape[1], 0, table.size - 1
    rows, places = np.empty(_BATCH, np.int64), np.empty(_BATCH, np.int64)
    flat = states.ravel()
    for first in range(0, states.shape[0], _BATCH):
        waiting = 0
        for row in range(first, min(first + _BATCH, states.shape[0])):
            if outcomes[row] == OVERFLOW:
                return -1
            rows[waiting], places[waiting] = row, _digest(states, row) & mask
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
def _digest(states: Ints, row: int) -> int:
    digest: int = states[row, 0]
    for word in range(1, states.shape[1]):
        digest = (digest ^ digest >> 31) * 0x2545F4914F6CDD1D + states[row, word]
    return (digest ^ digest >> 29) * 0x369DEA0F31A53F85 >> 33


@helper
def _differ(states: Ints, one: int, other: int) -> bool:
    differs = 0
    for word in range(states.shape[1]):
        differs |= states[one, word] ^ states[other, word]
    return differs != 0
