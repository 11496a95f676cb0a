"""The frontier states of a network of two-way links: a partition into connected groups.

Each frontier node has a numbered slot. A group's label is its lowest slot, and a state stores each
slot's label, so equal partitions have equal words. A state also has a flag for each group that
contains a sink not yet connected to the source, and the memory bits that `schedule` describes.

There are two encodings of the same step. Both change all the labels in a word at once, by bit
operations.

- `Partitions` takes up to 16 slots in two words. The first has four bits for each label. The second
  has the flags, and above them the memory.
- `WidePartitions` takes more slots. It has a word of memory, a word of flags, and then a byte for
  each label.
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
_SINK_FLAGS = (1 << _SLOTS) - 1
_EACH_SLOT = 0x1111111111111111
_ALL_SEPARATE = 0xFEDCBA9876543210 - (1 << 64)
_MEMORY_WORD, _UNREACHED_WORD, _LABEL_WORDS = range(3)
_EACH_BYTE = 0x0101010101010101
_LOW_BITS = 0x7F7F7F7F7F7F7F7F


class Partitions:
    """The start state and the step, for a schedule that `fits`."""

    def __init__(self) -> None:
        self.start = np.array([[_ALL_SEPARATE, 0]], dtype=np.int64)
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
        kept, new_sinks = operation[REMEMBERED] << _SLOTS | _SINK_FLAGS, operation[NEW_SINKS]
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
            flags = _move_flag(flags, high, low) & kept & ~(1 << SOURCE_SLOT)
            works = last_sink_seen & (flags & _SINK_FLAGS == 0)
            fails = False
            if tail_leaves:
                groups, flags, fails = _free_slot(groups, flags, tail)
            if head_leaves:
                groups, flags, is_cut_off = _free_slot(groups, flags, head)
                fails |= is_cut_off
            for slot in range(2):  # Fail if the source or the sink is isolated.
                fails |= (_members(groups, slot) == 1 << 4 * slot) & (
                    (unfinished >> slot & 1 == 0) & (slot == SOURCE_SLOT or flags >> slot & 1 == 1)
                )
            outcome = WORKS if works else FAILS if fails else UNDECIDED
            outcomes[child] = outcome if outcomes[child] == UNDECIDED else outcomes[child]
            children[child, 0], children[child, 1] = groups, flags


@helper
def _members(groups: int, group: int) -> int:
    """A mask with the lowest of the four bits of each slot whose label is `group`."""
    differs: Any = groups ^ (np.int64(_EACH_SLOT) * group)
    differs |= differs >> 2
    return ~(differs | differs >> 1) & _EACH_SLOT


@helper
def _move_flag(flags: int, old: int, new: int) -> int:
    return flags & ~(1 << old) | (flags >> old & 1) << new


@helper
def _free_slot(groups: int, flags: int, slot: int) -> tuple[int, int, bool]:
    """Remove a slot from its group, whose next member becomes the label.

    The last value returned is True if the group is now empty and had a sink that was not reached.
    """
    others = _members(groups, slot) & ~(1 << 4 * slot)
    # The multiplication turns the lowest set bit into the number of its slot.
    new_label = (others & -others) * 0x0123456789ABCDEF >> 60 & 15
    is_cut_off = (others == 0) & (flags >> slot & 1 == 1)
    groups ^= others * (slot ^ new_label)
    groups ^= ((groups >> 4 * slot & 15) ^ slot) << 4 * slot
    return groups, _move_flag(flags, slot, new_label), is_cut_off


class WidePartitions:
    """The start state and the step, for any schedule of two-way links."""

    def __init__(self, schedule: Schedule) -> None:
        separate = np.arange(-(-schedule.slot_count // 8) * 8, dtype=np.uint8).view("<i8")
        self.start = np.array([[0, 0, *separate]], dtype=np.int64)
        self.layout = np.empty(0, dtype=np.int64)
        self.step = _wide_step


@kernel
def _wide_step(
    states: Ints, bit: int, operations: Ints, layout: Ints, children: Ints, outcomes: Indices
) -> None:
    """Rows 2i and 2i+1 of `children` and `outcomes`: state i with the part failed, and working."""
    for child in range(2 * states.shape[0]):
        for word in range(states.shape[1]):
            children[child, word] = states[child >> 1, word]
        memory, unreached = (
            children[child, _MEMORY_WORD] | bit * (child & 1),
            children[child, _UNREACHED_WORD],
        )
        outcome = UNDECIDED
        for at in range(operations.shape[0]):
            tail, head, guard = operations[at, TAIL], operations[at, HEAD], operations[at, GUARD]
            unfinished = operations[at, CAN_ENTER] | operations[at, CAN_LEAVE]
            unreached |= operations[at, NEW_SINKS]
            a, b = _label(children, child, tail), _label(children, child, head)
            if a != b and memory & guard == guard:
                _relabel(children, child, max(a, b), min(a, b))
                unreached = _move_flag(unreached, max(a, b), min(a, b))
            memory &= operations[at, REMEMBERED]
            unreached &= ~(1 << SOURCE_SLOT)
            if unreached == 0 and operations[at, SINKS_TO_COME] == 0:
                outcome = WORKS
                break
            for slot in (tail, head):
                if slot > SINK_SLOT and not unfinished >> slot & 1:
                    new_label = _wide_free_slot(children, child, slot)
                    outcome = FAILS if new_label < 0 and unreached >> slot & 1 else outcome
                    unreached = _move_flag(unreached, slot, max(new_label, 0))
            for slot in range(2):  # Fail if the source or the sink is isolated.
                is_needed = slot == SOURCE_SLOT or unreached >> slot & 1
                if (
                    is_needed
                    and not unfinished >> slot & 1
                    and _next_member(children, child, slot) < 0
                ):
                    outcome = FAILS
            if outcome != UNDECIDED:
                break
        children[child, _MEMORY_WORD], children[child, _UNREACHED_WORD], outcomes[child] = (
            memory,
            unreached,
            outcome,
        )


@helper
def _label(states: Ints, row: int, slot: int) -> int:
    return states[row, _LABEL_WORDS + (slot >> 3)] >> 8 * (slot & 7) & 0xFF


@helper
def _wide_members(groups: int, group: int) -> int:
    """A mask with the lowest bit of each byte that equals `group`. Labels are below 128."""
    return ~((groups ^ _EACH_BYTE * group) + _LOW_BITS) >> 7 & _EACH_BYTE


@helper
def _relabel(states: Ints, row: int, old: int, new: int) -> None:
    for word in range(_LABEL_WORDS, states.shape[1]):
        states[row, word] ^= _wide_members(states[row, word], old) * (old ^ new)


@helper
def _next_member(states: Ints, row: int, slot: int) -> int:
    """The lowest other slot in the group whose label is `slot`, or -1."""
    member = -1
    for word in range(states.shape[1] - _LABEL_WORDS - 1, -1, -1):
        itself = int(word == slot >> 3) << 8 * (slot & 7)
        others = _wide_members(states[row, _LABEL_WORDS + word], slot) & ~itself
        lowest = 8 * word + ((others & -others) * 0x0001020304050607 >> 56)
        member = lowest if others != 0 else member
    return member


@helper
def _wide_free_slot(states: Ints, row: int, slot: int) -> int:
    """Remove a slot from its group. Returns the group's new label, or -1 if it gets none."""
    new_label = _next_member(states, row, slot) if _label(states, row, slot) == slot else -1
    if new_label >= 0:
        _relabel(states, row, slot, new_label)
    states[row, _LABEL_WORDS + (slot >> 3)] ^= (_label(states, row, slot) ^ slot) << 8 * (slot & 7)
    return new_label
