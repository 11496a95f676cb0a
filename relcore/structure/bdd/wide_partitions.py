"""Frontier states of a two-way network that has too many slots for `partitions`.

A state is a word of memory, a word with a flag for each group that holds a sink not yet fed, and
then a byte a slot, holding the lowest slot of its group.
"""

import numpy as np

from relcore.arrays import Indices, Ints
from relcore.numerics.compiled import helper, kernel
from relcore.structure.bdd.partitions import move_flag
from relcore.structure.bdd.schedule import (
    CAN_ENTER,
    CAN_LEAVE,
    FAILS,
    GUARD,
    HEAD,
    NEW_SINKS,
    REMEMBERED,
    SINK_SLOT,
    SINKS_TO_COME,
    SOURCE_SLOT,
    TAIL,
    UNDECIDED,
    WORKS,
    Schedule,
)

_MEMORY, _UNFED, _GROUPS = range(3)
_EACH_BYTE = 0x0101010101010101
_LOW_BITS = 0x7F7F7F7F7F7F7F7F


class WidePartitions:
    """The start state and the step."""

    def __init__(self, schedule: Schedule) -> None:
        apart = np.arange(-(-schedule.slot_count // 8) * 8, dtype=np.uint8).view("<i8")
        self.start = np.array([[0, 0, *apart]], dtype=np.int64)
        self.layout = np.empty(0, dtype=np.int64)
        self.step = _step


@kernel
def _step(
    states: Ints, bit: int, operations: Ints, layout: Ints, children: Ints, outcomes: Indices
) -> None:
    """Rows 2i and 2i+1 of `children` and `outcomes`: state i with the part failed, and working."""
    for child in range(2 * states.shape[0]):
        for word in range(states.shape[1]):
            children[child, word] = states[child >> 1, word]
        memory, unfed = children[child, _MEMORY] | bit * (child & 1), children[child, _UNFED]
        outcome = UNDECIDED
        for at in range(operations.shape[0]):
            tail, head, guard = operations[at, TAIL], operations[at, HEAD], operations[at, GUARD]
            unfinished = operations[at, CAN_ENTER] | operations[at, CAN_LEAVE]
            unfed |= operations[at, NEW_SINKS]
            a, b = _group(children, child, tail), _group(children, child, head)
            if a != b and memory & guard == guard:
                _rename(children, child, max(a, b), min(a, b))
                unfed = move_flag(unfed, max(a, b), min(a, b))
            memory &= operations[at, REMEMBERED]
            unfed &= ~(1 << SOURCE_SLOT)
            if unfed == 0 and operations[at, SINKS_TO_COME] == 0:
                outcome = WORKS
                break
            for slot in (tail, head):
                if slot > SINK_SLOT and not unfinished >> slot & 1:
                    heir = _retire(children, child, slot)
                    outcome = FAILS if heir < 0 and unfed >> slot & 1 else outcome
                    unfed = move_flag(unfed, slot, max(heir, 0))
            for slot in range(2):  # The source and the sink, once they have no links to come.
                matters = slot == SOURCE_SLOT or unfed >> slot & 1
                if (
                    matters
                    and not unfinished >> slot & 1
                    and _next_member(children, child, slot) < 0
                ):
                    outcome = FAILS
            if outcome != UNDECIDED:
                break
        children[child, _MEMORY], children[child, _UNFED], outcomes[child] = memory, unfed, outcome


@helper
def _group(states: Ints, row: int, slot: int) -> int:
    return states[row, _GROUPS + (slot >> 3)] >> 8 * (slot & 7) & 0xFF


@helper
def _members(groups: int, group: int) -> int:
    """The lowest bit of each byte of `groups` that holds `group`. Slots are below 128."""
    return ~((groups ^ _EACH_BYTE * group) + _LOW_BITS) >> 7 & _EACH_BYTE


@helper
def _rename(states: Ints, row: int, old: int, new: int) -> None:
    for word in range(_GROUPS, states.shape[1]):
        states[row, word] ^= _members(states[row, word], old) * (old ^ new)


@helper
def _next_member(states: Ints, row: int, slot: int) -> int:
    """The lowest other slot in the group named `slot`, or -1."""
    found = -1
    for word in range(states.shape[1] - _GROUPS - 1, -1, -1):
        itself = int(word == slot >> 3) << 8 * (slot & 7)
        others = _members(states[row, _GROUPS + word], slot) & ~itself
        lowest = 8 * word + ((others & -others) * 0x0001020304050607 >> 56)
        found = lowest if others != 0 else found
    return found


@helper
def _retire(states: Ints, row: int, slot: int) -> int:
    """Free a slot. If its group bore its name, return the member that takes it over; else -1."""
    heir = _next_member(states, row, slot) if _group(states, row, slot) == slot else -1
    if heir >= 0:
        _rename(states, row, slot, heir)
    states[row, _GROUPS + (slot >> 3)] ^= (_group(states, row, slot) ^ slot) << 8 * (slot & 7)
    return heir
