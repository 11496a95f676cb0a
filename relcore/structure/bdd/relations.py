"""Frontier states of any network: one-way links, votes, or a frontier too wide to partition.

A state is a word of memory and then these fields, packed; all but the counters are sets of slots.

- reached: the slots that the source feeds.
- needs: for each sink not yet fed, the slots of which any one would feed it.
- feeders: for each slot not reached, the slots that lead to it.
- counters: for each open vote, its inputs that delivered.

Whatever can no longer matter is forgotten, so that equivalent states are equal.
"""

import numpy as np

from relcore.arrays import Indices, Ints
from relcore.numerics.compiled import helper, kernel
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

_SPARE_NEEDS = 2  # One operation can bring in two sinks.


class Relations:
    """The start state and the step."""

    def __init__(self, schedule: Schedule, sink_count: int) -> None:
        slots = schedule.slot_count
        needs = min(sink_count, 2 * slots)
        bits = max(slots, int(schedule.operations[:, VOTES_NEEDED].max()).bit_length())
        fields = 1 + slots + schedule.counter_count + needs
        self.start = np.zeros((1, 1 + -(-fields // (63 // bits))), dtype=np.int64)
        self.start[0, 1] = 1 << SOURCE_SLOT
        self.layout = np.array([bits, slots, schedule.counter_count, needs])
        self.step = _step


@kernel
def _step(
    states: Ints, bit: int, operations: Ints, layout: Ints, children: Ints, outcomes: Indices
) -> None:
    """Rows 2i and 2i+1 of `children` and `outcomes`: state i with the part failed, and working."""
    bits, slots, counter_count, most_needs = layout[0], layout[1], layout[2], layout[3]
    stored = 1 + slots + counter_count + most_needs
    fields = np.zeros(stored + _SPARE_NEEDS, np.int64)
    feeders, counters = fields[1 : 1 + slots], fields[1 + slots : 1 + slots + counter_count]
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
                    reached = _reach(head, reached, feeders, needs)
                counters[counter] = count if to_come > 0 and count + to_come >= needed else 0
            elif up:
                for _ in range(1 + operations[at, TWO_WAY]):
                    reached = _connect(tail, head, reached, feeders, needs)
                    tail, head = head, tail
            reached &= operations[at, CAN_LEAVE]
            unmet = _tidy_needs(needs, operations[at, CAN_ENTER])
            if unmet == 0 and operations[at, SINKS_TO_COME] == 0:
                outcome = WORKS
            elif unmet < 0 or reached == 0:
                outcome = FAILS
            elif unmet > most_needs:
                outcome = OVERFLOW
            if outcome != UNDECIDED:
                break
            # With one sink, the arcs of a slot that would already feed it no longer matter.
            winning = needs[0] if most_needs == 1 else 0
            starts, ends = (
                operations[at, CAN_ENTER] & ~winning,
                operations[at, CAN_LEAVE] & ~winning,
            )
            for slot in range(slots):
                feeders[slot] &= starts * (ends >> slot & 1)
        outcomes[child], fields[0], children[child, 0] = outcome, reached, memory
        word, shift, packed = 1, 0, 0
        for field in range(stored):
            packed = (packed if shift else 0) | fields[field] << shift
            children[child, word] = packed
            word, shift = (word, shift + bits) if shift + 2 * bits <= 63 else (word + 1, 0)


@helper
def _connect(tail: int, head: int, reached: int, feeders: Ints, needs: Ints) -> int:
    """Add the arc from `tail` to `head`, keeping every set closed under "leads to"."""
    if reached >> head & 1:
        return reached
    if reached >> tail & 1:
        return _reach(head, reached, feeders, needs)
    upstream = feeders[tail] | 1 << tail
    for slot in range(feeders.size):
        if slot == head or feeders[slot] >> head & 1:
            feeders[slot] |= upstream & ~(1 << slot)
    for need in range(needs.size):
        needs[need] |= upstream * (needs[need] >> head & 1)
    return reached


@helper
def _reach(head: int, reached: int, feeders: Ints, needs: Ints) -> int:
    reached |= 1 << head
    for slot in range(feeders.size):
        reached |= (feeders[slot] >> head & 1) << slot
    for slot in range(feeders.size):
        feeders[slot] = 0 if reached >> slot & 1 else feeders[slot] & ~reached
    for need in range(needs.size):
        needs[need] = 0 if needs[need] >> head & 1 else needs[need]
    return reached


@helper
def _tidy_needs(needs: Ints, can_enter: int) -> int:
    """Sort the needs and drop any that another implies. Return their count; -1 if one is lost."""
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
