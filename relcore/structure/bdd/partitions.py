"""Frontier states of a two-way network: which slots are connected to which.

A state is two words. The first has four bits a slot, holding the lowest slot of its group, so
equal partitions are equal words and a merge is a few word operations. The second has a flag for
each group that holds a sink not yet fed, and above those the memory.
"""

from typing import Any

import numpy as np

from relcore.arrays import Indices, Ints
from relcore.numerics.compiled import helper, kernel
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

_SLOTS = 16
_UNFED = (1 << _SLOTS) - 1
_EACH_SLOT = 0x1111111111111111
_ALL_APART = 0xFEDCBA9876543210 - (1 << 64)


class Partitions:
    """The start state and the step, for a schedule that `fits`."""

    def __init__(self) -> None:
        self.start = np.array([[_ALL_APART, 0]], dtype=np.int64)
        self.layout = np.empty(0, dtype=np.int64)
        self.step = _step

    @staticmethod
    def fits(schedule: Schedule) -> bool:
        return schedule.slot_count <= _SLOTS and schedule.bit_count < 63 - _SLOTS


@kernel
def _step(
    states: Ints, bit: int, operations: Ints, layout: Ints, children: Ints, outcomes: Indices
) -> None:
    """Rows 2i and 2i+1 of `children` and `outcomes`: state i with the part failed, and working."""
    for child in range(2 * states.shape[0]):
        children[child, 0] = states[child >> 1, 0]
        children[child, 1] = states[child >> 1, 1] | (bit << _SLOTS) * (child & 1)
        outcomes[child] = UNDECIDED
    for operation in operations:
        tail, head, guard = operation[TAIL], operation[HEAD], operation[GUARD] << _SLOTS
        kept, new_sinks = operation[REMEMBERED] << _SLOTS | _UNFED, operation[NEW_SINKS]
        unfinished = operation[CAN_ENTER] | operation[CAN_LEAVE]
        last_sink_seen = operation[SINKS_TO_COME] == 0
        tail_leaves = tail > SINK_SLOT and not unfinished >> tail & 1
        head_leaves = head > SINK_SLOT and not unfinished >> head & 1
        for child in range(2 * states.shape[0]):
            groups, flags = children[child, 0], children[child, 1] | new_sinks
            a, b = groups >> 4 * tail & 15, groups >> 4 * head & 15
            low, high = min(a, b), max(a, b)
            high = high if flags & guard == guard else low
            groups ^= _members(groups, high) * (high ^ low)
            flags = move_flag(flags, high, low) & kept & ~(1 << SOURCE_SLOT)
            works = last_sink_seen & (flags & _UNFED == 0)
            fails = False
            if tail_leaves:
                groups, flags, fails = _retire(groups, flags, tail)
            if head_leaves:
                groups, flags, stranded = _retire(groups, flags, head)
                fails |= stranded
            for slot in range(2):  # The source and the sink, once they have no links to come.
                fails |= (_members(groups, slot) == 1 << 4 * slot) & (
                    (unfinished >> slot & 1 == 0) & (slot == SOURCE_SLOT or flags >> slot & 1 == 1)
                )
            outcome = WORKS if works else FAILS if fails else UNDECIDED
            outcomes[child] = outcome if outcomes[child] == UNDECIDED else outcomes[child]
            children[child, 0], children[child, 1] = groups, flags


@helper
def _members(groups: int, group: int) -> int:
    """The lowest of the four bits of each slot in `group`."""
    differs: Any = groups ^ (np.int64(_EACH_SLOT) * group)
    differs |= differs >> 2
    return ~(differs | differs >> 1) & _EACH_SLOT


@helper
def move_flag(flags: int, old: int, new: int) -> int:
    return flags & ~(1 << old) | (flags >> old & 1) << new


@helper
def _retire(groups: int, flags: int, slot: int) -> tuple[int, int, bool]:
    """Free a slot, handing its group to the next member. Say if that strands a sink."""
    others = _members(groups, slot) & ~(1 << 4 * slot)
    heir = (others & -others) * 0x0123456789ABCDEF >> 60 & 15
    stranded = (others == 0) & (flags >> slot & 1 == 1)
    groups ^= others * (slot ^ heir)
    groups ^= ((groups >> 4 * slot & 15) ^ slot) << 4 * slot
    return groups, move_flag(flags, slot, heir), stranded
