"""The frontier states of a network of two-way links: a partition into connected groups.

Each frontier node has a numbered slot. A group's label is its lowest slot, and a state stores each
slot's label, so equal partitions have equal words. A state also has a flag for each group that
contains a sink not yet connected to the source, and the memory bits that `schedule` describes.

There are two encodings of the same step. Both change all the labels in a word at once, by bit
operations.

- `Partitions` takes up to 16 slots in two words. The first has four bits for each label. The second
  has the flags, above them the memory, and at the top two bits for the outcome.
- `WidePartitions` takes more slots. It has a word of memory, a word of flags, and then a byte for
  each label.
"""

from typing import Any

import numpy as np

from relcore.arrays import Indices, Ints
from relcore.numerics.compiled import helper, inlined_kernel, kernel
from relcore.structure.bdd.levels import Levels, build_levels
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
_HAS_FAILED, _HAS_WORKED = 1 << 61, 1 << 62
# A sink that joins the source's group is reached, so that group's flag is not kept.
_ALWAYS_KEPT = _HAS_FAILED | _HAS_WORKED | _SINK_FLAGS & ~(1 << SOURCE_SLOT)
_BLOCK = 256
_EACH_SLOT = 0x1111111111111111
_ALL_SEPARATE = 0xFEDCBA9876543210 - (1 << 64)
_MEMORY_WORD, _UNREACHED_WORD, _LABEL_WORDS = range(3)
_EACH_BYTE = 0x0101010101010101
_LOW_BITS = 0x7F7F7F7F7F7F7F7F


class Partitions:
    """The start state and the step, for a schedule that `fits`."""

    def __init__(self) -> None:
        self.start = np.array([[_ALL_SEPARATE, 0]], dtype=np.int64)
        self.build_levels = _build_levels

    @staticmethod
    def fits(schedule: Schedule) -> bool:
        return schedule.slot_count <= _SLOTS and 1 << _SLOTS + schedule.bit_count <= _HAS_FAILED

    def workspace(self) -> Ints:
        return np.empty(4 * _BLOCK, dtype=np.int64)


@inlined_kernel
def _build_levels(levels: Levels, level: int, most_nodes: int) -> int:
    return build_levels(_step, 2, levels, level, most_nodes)


@helper
def _step(
    states: Ints, bit: int, operations: Ints, workspace: Ints, children: Ints, outcomes: Indices
) -> None:
    """A `Step` that works on a block of states at a time.

    The two words of those states are copied to two separate arrays, and each change is a loop
    over them with no branch. The compiler turns such a loop into vector instructions.
    """
    groups, flags = workspace[: 2 * _BLOCK], workspace[2 * _BLOCK :]
    states, children = states.reshape(-1), children.reshape(-1)
    for first in range(0, states.size, 2 * _BLOCK):
        count = _smaller(2 * _BLOCK, states.size - first)
        parents, rows, results = states[first:], children[2 * first :], outcomes[first:]
        for at in range(count >> 1):
            labels, marks = parents[2 * at], parents[2 * at + 1]
            groups[2 * at], groups[2 * at + 1] = labels, labels
            flags[2 * at], flags[2 * at + 1] = marks, marks | bit << _SLOTS
        for row in range(len(operations)):
            tail, head = operations[row, TAIL], operations[row, HEAD]
            guard, new_sinks = operations[row, GUARD] << _SLOTS, operations[row, NEW_SINKS]
            kept = operations[row, REMEMBERED] << _SLOTS | _ALWAYS_KEPT
            if_all_reached = _HAS_WORKED * (operations[row, SINKS_TO_COME] == 0)
            for at in range(count):
                labels, marks = groups[at], flags[at] | new_sinks
                a, b = labels >> 4 * tail & 15, labels >> 4 * head & 15
                low = _smaller(a, b)
                high = a ^ b ^ low if marks & guard == guard else low
                groups[at] = _relabelled(labels, _members(labels, high), high ^ low)
                marks = _move_flag(marks, high, low) & kept
                flags[at] = marks | (0 if marks & (_SINK_FLAGS | _HAS_FAILED) else if_all_reached)
            finished = ~(operations[row, CAN_ENTER] | operations[row, CAN_LEAVE])
            for end in range(2):
                slot = head if end else tail
                for at in range(count if slot > SINK_SLOT and finished >> slot & 1 else 0):
                    groups[at], flags[at] = _free_slot(groups[at], flags[at], slot)
            for slot in range(2):  # Fail if the source, or a sink that is not reached, is isolated.
                for at in range(count if finished >> slot & 1 else 0):
                    is_isolated = _members(groups[at], slot) == 1 << 4 * slot
                    is_needed = (flags[at] | 1 << SOURCE_SLOT) >> slot & 1
                    flags[at] |= _HAS_FAILED * is_needed if is_isolated else 0
        for at in range(count):
            marks = flags[at]
            rows[2 * at], rows[2 * at + 1] = groups[at], marks
            results[at] = (
                WORKS if marks & _HAS_WORKED else FAILS if marks & _HAS_FAILED else UNDECIDED
            )


@helper
def _smaller(one: int, other: int) -> int:
    return one if one < other else other


@helper
def _members(groups: int, group: int) -> int:
    """A mask with the lowest of the four bits of each slot whose label is `group`."""
    differs: Any = groups ^ (np.int64(_EACH_SLOT) * group)
    differs |= differs >> 2
    return ~(differs | differs >> 1) & _EACH_SLOT


@helper
def _relabelled(groups: int, members: int, change: int) -> int:
    """Flip the bits `change` in the label of each of `members`."""
    return groups ^ members * (change & 15)


@helper
def _move_flag(flags: int, old: int, new: int) -> int:
    return flags & ~(1 << old) | (flags >> old & 1) << new


@helper
def _free_slot(groups: int, flags: int, slot: int) -> tuple[int, int]:
    """Remove a slot from its group, whose next member becomes the label.

    The state has failed if the group is then empty, and had a sink that was not reached.
    """
    others = _members(groups, slot) & ~(1 << 4 * slot)
    # The multiplication turns the lowest set bit into the number of its slot.
    new_label = (others & -others) * 0x0123456789ABCDEF >> 60 & 15
    flags |= 0 if others else _HAS_FAILED * (flags >> slot & 1)
    groups = _relabelled(groups, others, slot ^ new_label)
    return groups & ~(15 << 4 * slot) | slot << 4 * slot, _move_flag(flags, slot, new_label)


class WidePartitions:
    """The start state and the step, for any schedule of two-way links."""

    def __init__(self, schedule: Schedule) -> None:
        separate = np.arange(-(-schedule.slot_count // 8) * 8, dtype=np.uint8).view("<i8")
        self.start = np.array([[0, 0, *separate]], dtype=np.int64)
        self.build_levels = _build_wide_levels

    def workspace(self) -> Ints:
        return np.empty(0, dtype=np.int64)


@kernel
def _build_wide_levels(levels: Levels, level: int, most_nodes: int) -> int:
    return build_levels(_wide_step, levels.states.shape[1], levels, level, most_nodes)


@helper
def _wide_step(
    states: Ints, bit: int, operations: Ints, workspace: Ints, children: Ints, outcomes: Indices
) -> None:
    """A `Step` that works on one state at a time."""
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
