"""An order of links, translated into operations on a frontier of numbered slots.

A node holds a slot from its first link to its last, and the slot is then reused. Each level of the
BDD decides one part and stores the outcome in a bit of the state's memory. It then runs one
operation for each link, up to the next link that needs an undecided part.

A link's guard is the mask of the memory bits of the parts that it needs. The link works if all
those bits are set. So failing links, failing nodes and shared parts are all treated alike.
"""

from dataclasses import dataclass

import numpy as np

from relcore.arrays import Ints
from relcore.structure.graph import PERFECT, Graph

SOURCE_SLOT, SINK_SLOT = 0, 1
FAILS, WORKS, UNDECIDED, OVERFLOW = 0, 1, 2, -1
"""The outcomes of a step. The first two are also the numbers of the terminals in each level."""

_MOST_BITS = 62

# The columns of an operation. The masks of slots describe the frontier after it.
(
    TAIL,
    HEAD,
    TWO_WAY,
    GUARD,
    REMEMBERED,  # The bits of memory that later operations read.
    NEW_SINKS,  # Slots of sinks that appear with this operation.
    SINKS_TO_COME,
    CAN_ENTER,  # Slots with a link into them still to come.
    CAN_LEAVE,
    VOTES_NEEDED,
    INPUTS_TO_COME,
    COUNTER,  # Which counter the vote at HEAD uses.
) = range(12)


@dataclass(frozen=True)
class Schedule:
    """Level l decides `parts[l]` into `bits[l]` and runs operations `starts[l]` to `starts[l+1]`.

    Level 0 decides nothing: its part is PERFECT.
    """

    parts: Ints
    bits: Ints
    starts: Ints
    operations: Ints
    slot_count: int
    bit_count: int
    counter_count: int


def make_schedule(core: Graph, order: Ints) -> Schedule | None:
    """The schedule of a reduced graph, or None if its frontier does not fit a machine word."""
    edges = core.edge_table[order]
    count, nodes, ends = len(edges), len(core.node_names), edges[:, :2]
    steps, two_way = np.arange(count), edges[:, 2] == 0
    operations = np.zeros((count, COUNTER + 1), dtype=np.int64)

    # A part is decided at its first link, and its bit is held until its last.
    guards = _guarding_parts(core, edges)
    first_use, last_use = _first_and_last(guards, len(core.part_names))
    decided = (last_use >= 0).nonzero()[0]
    decided = decided[first_use[decided].argsort()]
    decided_at, needed_until = first_use[decided] // 3, last_use[decided] // 3
    bit_numbers = np.zeros(len(first_use) + 1, dtype=np.int64)
    bit_numbers[decided] = lowest_free_numbers(decided_at, needed_until)

    # A node holds a slot from its first link to its last. The terminals' slots are fixed.
    first_end, last_end = _first_and_last(ends, nodes)
    fixed = [core.sources[0]] if core.require_all else [core.sources[0], core.sinks[0]]
    last_end[fixed] = -1
    passing = (last_end >= 0).nonzero()[0]
    passing = passing[first_end[passing].argsort()]
    entry, slots = first_end // 2, np.zeros(nodes, dtype=np.int64)
    slots[passing] = 2 + lowest_free_numbers(entry[passing], last_end[passing] // 2)
    slots[fixed[1:]] = SINK_SLOT
    slot_count, bit_count = max(int(slots.max()) + 1, 2), int(bit_numbers.max()) + 1
    if max(slot_count, bit_count) > _MOST_BITS:
        return None

    bits, slot_bits = 1 << bit_numbers, 1 << slots
    bits[PERFECT] = 0
    operations[:, TAIL : HEAD + 1], operations[:, TWO_WAY] = slots[ends], two_way
    operations[:, GUARD] = bits[guards].sum(axis=1)
    operations[:, REMEMBERED] = _masks(bits[decided], decided_at, needed_until, count)
    for column, end in ((CAN_ENTER, 1), (CAN_LEAVE, 0)):
        until = entry.copy()
        np.maximum.at(until, ends[:, end], steps)
        np.maximum.at(until, ends[two_way, 1 - end], steps[two_way])
        since = entry.copy()
        if column == CAN_LEAVE:  # The source is reached even before its first link.
            since[core.sources[0]] = 0
        operations[:, column] = _masks(slot_bits, since, until, count)
    sinks = list(core.sinks)
    np.add.at(operations[:, NEW_SINKS], entry[sinks], slot_bits[sinks])
    operations[:, SINKS_TO_COME] = len(sinks) - np.bincount(entry[sinks], minlength=count).cumsum()
    counter_count = _add_votes(core, ends[:, 1], operations) if core.has_votes else 0
    return Schedule(
        np.concatenate([[PERFECT], decided]),
        np.concatenate([[0], bits[decided]]),
        np.concatenate([[0], decided_at, [count]]),
        operations,
        slot_count,
        bit_count,
        counter_count,
    )


def _add_votes(core: Graph, heads: Ints, operations: Ints) -> int:
    """Fill in the columns about votes, whose links are one-way. Returns the number of counters."""
    needed = np.array(core.votes)
    first, last = _first_and_last(heads, len(needed))
    votes = np.flatnonzero((needed > 1) & (last >= 0))
    votes = votes[first[votes].argsort()]
    counters, by_head = np.zeros_like(needed), heads.argsort(kind="stable")
    counters[votes] = lowest_free_numbers(first[votes], last[votes])
    operations[:, VOTES_NEEDED], operations[:, COUNTER] = needed[heads], counters[heads]
    ends_of_groups = np.bincount(heads).cumsum()[heads[by_head]]
    operations[by_head, INPUTS_TO_COME] = ends_of_groups - np.arange(1, len(heads) + 1)
    return int(counters.max()) + 1


def _first_and_last(holders: Ints, count: int) -> tuple[Ints, Ints]:
    """The first and the last flat index of each number below `count` in `holders`.

    They are its size and -1 for a number that is absent. PERFECT is ignored.
    """
    flat, places = holders.ravel(), np.arange(holders.size)
    first, last = np.full(count + 1, holders.size), np.full(count + 1, -1)
    np.minimum.at(first, flat, places)
    np.maximum.at(last, flat, places)
    return first[:-1], last[:-1]


def lowest_free_numbers(starts: Ints, ends: Ints) -> Ints:
    """Give each holder the lowest number that is free at its start. It is freed after its end."""
    count, in_use = len(starts), 0
    numbers = [0] * count
    for event in np.concatenate([starts, ends]).argsort(kind="stable").tolist():
        if event < count:
            numbers[event] = (~in_use & in_use + 1).bit_length() - 1
            in_use |= in_use + 1
        else:
            in_use ^= 1 << numbers[event - count]
    return np.array(numbers, dtype=np.int64)


def _masks(bits: Ints, starts: Ints, ends: Ints, count: int) -> Ints:
    """For each of `count` operations, the sum of the `bits` that have started and not ended."""
    changes = np.zeros(count + 1, dtype=np.int64)
    np.add.at(changes, starts, bits)
    np.subtract.at(changes, ends, bits)
    return changes[:-1].cumsum()


def _guarding_parts(core: Graph, edges: Ints) -> Ints:
    """For each edge, the parts of its tail, its head and itself. A repeat is replaced by PERFECT.

    A one-way link does not need its tail's part: if that has failed, the tail is not reached.
    """
    guards = np.empty((len(edges), 3), dtype=np.int64)
    guards[:, :2], guards[:, 2] = np.array(core.node_parts)[edges[:, :2]], edges[:, 3]
    tail, head, own = guards.T
    tail[edges[:, 2] == 1] = PERFECT
    own[(own == tail) | (own == head)] = head[head == tail] = PERFECT
    return guards
