"""The diagram itself, and the one way its levels are made: by merging equal states."""

from dataclasses import dataclass

import numpy as np

from relcore.arrays import Indices, Ints
from relcore.compiled import kernel
from relcore.structure.diagram.schedule import OVERFLOW, UNDECIDED

TERMINALS = 2
_TINY_NODES = 600


@dataclass(frozen=True)
class Diagram:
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
    """Open addressing; distinct states move to the front, in order of first appearance."""
    words, count, mask = states.shape[1], 0, table.size - 1
    for row in range(states.shape[0]):
        if outcomes[row] == OVERFLOW:
            return -1
        if outcomes[row] != UNDECIDED:
            continue
        digest = states[row, 0]
        for word in range(1, words):
            digest = (digest ^ digest >> 31) * 0x2545F4914F6CDD1D + states[row, word]
        place = (digest ^ digest >> 29) * 0x369DEA0F31A53F85 >> 33 & mask
        while table[place]:
            differs = 0
            for word in range(words):
                differs |= states[table[place] - TERMINALS, word] ^ states[row, word]
            if differs == 0:
                break
            place = (place + 1) & mask
        if not table[place]:
            for word in range(words):
                states[count, word] = states[row, word]
            table[place], count = count + TERMINALS, count + 1
        outcomes[row] = table[place]
    return count
