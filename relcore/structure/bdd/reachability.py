"""The frontier states of a network with one-way links or votes: which slots lead to which.

A state is a word of memory bits (see `schedule`) and then these fields, packed into words. All but
the counters are sets of slots, stored as bit masks.

- reached: the slots that the source reaches.
- predecessors: for each slot that is not reached, the slots from which a path leads to it.
- counters: for each vote that is not yet decided, how many of its inputs are reached.
- needs: for each sink that is not reached, the slots from which a path leads to it. Such a need is
  met when any one of its slots is reached.

Information that can no longer affect the outcome is cleared, so that equivalent states are equal.
"""

import numpy as np

from relcore.arrays import Indices, Ints
from relcore.numerics.compiled import helper, kernel
from relcore.structure.bdd.levels import Levels, build_levels
from relcore.structure.bdd.schedule import (
    CAN_ENTER,
    CAN_LEAVE,
    COUNTER,
    FAILS,
    GUARD,
    HEAD,
    INPUTS_TO_COME,
    NEW_SINKS,
    OVERFLOW,
    REMEMBERED,
    SINKS_TO_COME,
    SOURCE_SLOT,
    TAIL,
    TWO_WAY,
    UNDECIDED,
    VOTES_NEEDED,
    WORKS,
    Schedule,
)

_EXTRA_NEEDS = 2  # One operation can bring in two sinks.


class Reachability:
    """The start state and the step."""

    def __init__(self, schedule: Schedule, sink_count: int) -> None:
        slots = schedule.slot_count
        needs = min(sink_count, 2 * slots)
        bits = max(slots, int(schedule.operations[:, VOTES_NEEDED].max()).bit_length())
        fields = 1 + slots + schedule.counter_count + needs
        self.start = np.zeros((1, 1 + -(-fields // (63 // bits))), dtype=np.int64)
        self.start[0, 1] = 1 << SOURCE_SLOT
        self._workspace = [bits, slots, schedule.counter_count, needs] + [0] * (
            fields + _EXTRA_NEEDS
        )
        self.build_levels = _build_levels

    def workspace(self) -> Ints:
        """Four numbers that describe the layout of a state, and then room for its fields."""
        return np.array(self._workspace)


@kernel
def _build_levels(levels: Levels, level: int, most_nodes: int) -> int:
    return build_levels(_step, levels.states.shape[1], levels, level, most_nodes)


@helper
def _step(
    states: Ints, bit: int, operations: Ints, workspace: Ints, children: Ints, outcomes: Indices
) -> None:
    """A `Step` that unpacks one state at a time into its fields."""
    bits, slots, counter_count, most_needs = workspace[0], workspace[1], workspace[2], workspace[3]
    stored = 1 + slots + counter_count + most_needs
    fields = workspace[4:]
    predecessors, counters = fields[1 : 1 + slots], fields[1 + slots : 1 + slots + counter_count]
    needs = fields[1 + slots + counter_count :]
    for child in range(2 * states.shape[0]):
        word, shift = 1, 0
        for field in range(stored):
            fields[field] = states[child >> 1, word] >> shift & (1 << bits) - 1
            word, shift = (word, shift + bits) if shift + 2 * bits <= 63 else (word + 1, 0)
        needs[most_needs], needs[most_needs + 1] = 0, 0
        memory, reached, outcome = states[child >> 1, 0] | bit * (child & 1), fields[0], UNDECIDED
        for at in range(operations.shape[0]):
            tail, head = operations[at, TAIL], operations[at, HEAD]
            needs[most_needs] = operations[at, NEW_SINKS] & 1 << tail
            needs[most_needs + 1] = operations[at, NEW_SINKS] & 1 << head
            up = memory & operations[at, GUARD] == operations[at, GUARD]
            memory &= operations[at, REMEMBERED]
            needed = operations[at, VOTES_NEEDED]
            if needed > 1:
                counter, to_come = operations[at, COUNTER], operations[at, INPUTS_TO_COME]
                count = min(counters[counter] + (reached >> tail & 1 if up else 0), needed)
                if count == needed:
                    reached = _reach(head, reached, predecessors, needs)
                counters[counter] = count if to_come > 0 and count + to_come >= needed else 0
            elif up:
                for _ in range(1 + operations[at, TWO_WAY]):
                    reached = _connect(tail, head, reached, predecessors, needs)
                    tail, head = head, tail
            reached &= operations[at, CAN_LEAVE]
            unmet = _normalise_needs(needs, operations[at, CAN_ENTER])
            if unmet == 0 and operations[at, SINKS_TO_COME] == 0:
                outcome = WORKS
            elif unmet < 0 or reached == 0:
                outcome = FAILS
            elif unmet > most_needs:
                outcome = OVERFLOW
            if outcome != UNDECIDED:
                break
            # With one sink, the other arcs of a slot that already leads to it no longer matter.
            lead_to_sink = needs[0] if most_needs == 1 else 0
            starts, ends = (
                operations[at, CAN_ENTER] & ~lead_to_sink,
                operations[at, CAN_LEAVE] & ~lead_to_sink,
            )
            for slot in range(slots):
                predecessors[slot] &= starts * (ends >> slot & 1)
        outcomes[child], fields[0], children[child, 0] = outcome, reached, memory
        word, shift, packed = 1, 0, 0
        for field in range(stored):
            packed = (packed if shift else 0) | fields[field] << shift
            children[child, word] = packed
            word, shift = (word, shift + bits) if shift + 2 * bits <= 63 else (word + 1, 0)


@helper
def _connect(tail: int, head: int, reached: int, predecessors: Ints, needs: Ints) -> int:
    """Add an arc, keeping the transitive closure. Returns the new `reached`."""
    if reached >> head & 1:
        return reached
    if reached >> tail & 1:
        return _reach(head, reached, predecessors, needs)
    upstream = predecessors[tail] | 1 << tail
    for slot in range(predecessors.size):
        if slot == head or predecessors[slot] >> head & 1:
            predecessors[slot] |= upstream & ~(1 << slot)
    for need in range(needs.size):
        needs[need] |= upstream * (needs[need] >> head & 1)
    return reached


@helper
def _reach(head: int, reached: int, predecessors: Ints, needs: Ints) -> int:
    """Mark `head` and all that it leads to as reached. Returns the new `reached`."""
    reached |= 1 << head
    for slot in range(predecessors.size):
        reached |= (predecessors[slot] >> head & 1) << slot
    for slot in range(predecessors.size):
        predecessors[slot] = 0 if reached >> slot & 1 else predecessors[slot] & ~reached
    for need in range(needs.size):
        needs[need] = 0 if needs[need] >> head & 1 else needs[need]
    return reached


@helper
def _normalise_needs(needs: Ints, can_enter: int) -> int:
    """Sort the needs, and drop any that another implies.

    Returns their count, or -1 if one can no longer be met.
    """
    count = 0
    for at in range(needs.size):
        need, needs[at] = needs[at], 0
        if need == 0:
            continue
        need &= can_enter
        if need == 0:
            return -1
        place = count
        while place > 0 and needs[place - 1] > need:
            needs[place], place = needs[place - 1], place - 1
        needs[place], count = need, count + 1
    kept = 0
    for at in range(count):
        need, needs[at], implied = needs[at], 0, False
        for other in range(kept):
            implied |= needs[other] & ~need == 0
        if not implied:
            needs[kept], kept = need, kept + 1
    return kept
