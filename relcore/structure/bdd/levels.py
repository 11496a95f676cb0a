"""The inner loop of frontier search: from the states of one level to those of the next.

The step is applied to every state twice, with the level's part failed and with it working, and the
equal results are merged. Each kind of state has a kernel that calls `build_levels` with its step.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from relcore.arrays import Indices, Ints
from relcore.numerics.compiled import helper, kernel
from relcore.numerics.llvm import prefetch
from relcore.structure.bdd.diagram import TERMINALS
from relcore.structure.bdd.schedule import OVERFLOW, UNDECIDED

Step = Callable[[Ints, int, Ints, Ints, Ints, Indices], None]
"""Takes states, the bit of the level's part, operations, a workspace, next states and outcomes.

Rows 2i and 2i+1 of the last two are set to state i with the part failed, and with it working.
"""

_AHEAD = 16
_CACHED_BITS = 18


class Levels(NamedTuple):
    """A BDD under construction. The first three fields are from its schedule.

    `states` begins with those of the level to be built, and `starts` runs to the end of that level.
    `outcomes` are the BDD's `children` in one row. The other arrays are working space.
    """

    bits: Ints
    first_operations: Ints
    operations: Ints
    workspace: Ints
    starts: Ints
    outcomes: Indices
    states: Ints
    next_states: Ints
    table: Indices

    def with_room(self, states: Ints, rows: int) -> "Levels":
        """The same, with `states` as the next to be built, and room for `rows` next states."""
        if rows > len(self.states):
            shape = (2 * rows, states.shape[1])
            return self._replace(
                states=np.empty(shape, dtype=np.int64),
                next_states=np.empty(shape, dtype=np.int64),
                table=_empty_table(shape[0]),
            ).with_room(states, rows)
        self.states[: len(states)] = states
        return self


@helper
def build_levels(step: Step, words: int, levels: Levels, level: int, most_nodes: int) -> int:
    """Build `level`, and the later ones that fit the arrays and end within `most_nodes`.

    Returns the number of the next level, or its negative if a state has just overflowed.
    """
    starts, first_operations = levels.starts, levels.first_operations
    while True:
        first, end = starts[level], starts[level + 1]
        outcomes = levels.outcomes[2 * first : 2 * end]
        operations = levels.operations[first_operations[level] : first_operations[level + 1]]
        states, next_states = levels.states[: end - first], levels.next_states[: outcomes.size]
        step(states, levels.bits[level], operations, levels.workspace, next_states, outcomes)
        count, overflowed = _merge(next_states, words, outcomes, levels.table, levels.states)
        level += 1
        starts[level + 1] = end + count
        fits = end + count <= most_nodes and 2 * count <= len(levels.states)
        if overflowed:
            return -level
        if level == levels.bits.size or not fits:
            return level


def merge_equal(states: Ints, outcomes: Indices, *, tiny: bool) -> Ints:
    """The distinct undecided `states`, whose numbers replace UNDECIDED in `outcomes`.

    `states` is overwritten.
    """
    return states[: _merge_in_place.sized(tiny=tiny)(states, outcomes, _empty_table(len(states)))]


def _empty_table(rows: int) -> Indices:
    return np.empty(_AHEAD + (2 << rows.bit_length()), dtype=np.int32)


@kernel
def _merge_in_place(states: Ints, outcomes: Indices, table: Indices) -> int:
    return _merge(states, states.shape[1], outcomes, table, states)[0]


@helper
def _merge(
    states: Ints, words: int, outcomes: Indices, space: Indices, distinct: Ints
) -> tuple[int, bool]:
    """Copy the undecided states to `distinct`, once each, and put their numbers in `outcomes`.

    Returns their count, and whether any state has overflowed. `space` holds a ring with the places
    of the next few rows, and a hash table with open addressing. The places are prefetched, because
    a wide level spends most of its time waiting for memory. Unsigned indices are quicker.
    """
    bits = 1
    while 1 << bits <= 2 * outcomes.size:
        bits += 1
    mask = (1 << bits) - 1
    for at in range(_AHEAD + mask + 1):
        space[at] = 0
    ring, table = space[:_AHEAD], space[_AHEAD:]
    count, overflowed = 0, False
    for ahead in range(outcomes.size + _AHEAD):
        place = np.uint32(ring[ahead & _AHEAD - 1])
        if ahead < outcomes.size:
            mixed: Any = 0
            for word in range(words):
                mixed = ((mixed ^ mixed >> 31) + states[ahead, word]) * 0x369DEA0F31A53F85
            ring[ahead & _AHEAD - 1] = mixed >> 64 - bits & mask
            prefetch(table, mixed >> 64 - bits & mask)
        if bits > _CACHED_BITS:
            soon = table[np.uint32(ring[ahead + _AHEAD // 2 & _AHEAD - 1])]
            prefetch(distinct, (soon - TERMINALS) * words)
        if ahead < _AHEAD:
            continue
        row = np.uint32(ahead - _AHEAD)
        if outcomes[row] != UNDECIDED:
            overflowed |= outcomes[row] == OVERFLOW
            continue
        while table[place]:
            known, differs = np.uint32(table[place] - TERMINALS), 0
            for word in range(words):
                differs |= distinct[known, word] ^ states[row, word]
            if not differs:
                break
            place = np.uint32(place + 1 & mask)
        else:
            for word in range(words):
                distinct[np.uint32(count), word] = states[row, word]
            table[place], count = count + TERMINALS, count + 1
        outcomes[row] = table[place]
    return count, overflowed
