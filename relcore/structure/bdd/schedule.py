"""An order of links, translated into operations on a frontier of numbered slots.

A node holds a slot from its first link to its last, and the slot is then reused. Each level of the
BDD decides one part and stores the outcome in a bit of the state's memory. It then runs one
operation for each link, up to the next link that needs an undecided part.

A link's guard is the mask of the memory bits of the parts that it needs. The link works if all
those bits are set. So failing links, failing nodes and shared parts are all treated alike.
"""

import heapq
from array import array
from dataclasses import dataclass

import numpy as np

from relcore.arrays import Ints
from relcore.structure.graph import PERFECT, Graph

SOURCE_SLOT, SINK_SLOT = 0, 1
FAILS, WORKS, UNDECIDED, OVERFLOW = 0, 1, 2, 3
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

    parts: list[int]
    bits: list[int]
    starts: list[int]
    operations: Ints
    slot_count: int
    bit_count: int
    counter_count: int


class _NumberPool:
    """Gives each holder the lowest number that is free. `count` is the most ever in use."""

    def __init__(self, first: int = 0) -> None:
        self.count = first
        self.held: dict[int, int] = {}
        self._free: list[int] = []

    def take(self, holder: int) -> int:
        if holder not in self.held:
            if not self._free:
                self._free.append(self.count)
                self.count += 1
            self.held[holder] = heapq.heappop(self._free)
        return self.held[holder]

    def release(self, holder: int) -> None:
        if (place := self.held.pop(holder, None)) is not None:
            heapq.heappush(self._free, place)


def make_schedule(core: Graph, order: Ints) -> Schedule | None:
    """The schedule of a reduced graph, or None if its frontier does not fit a machine word."""
    edges = core.edge_table[order]
    guards = _guarding_parts(core, edges)
    uses = np.bincount(guards[guards != PERFECT]).tolist()
    # For each node, how many arcs out of it and into it are not yet processed.
    arcs_out, arcs_in = (
        np.bincount(ends, minlength=len(core.node_names)).tolist() for ends in core.arcs.T[:2]
    )
    fixed_slots = {core.sources[0]: SOURCE_SLOT}
    if not core.require_all:
        fixed_slots[core.sinks[0]] = SINK_SLOT
    slots, memory, counters = _NumberPool(first=2), _NumberPool(), _NumberPool()
    parts, bits, starts = [PERFECT], [0], [0]
    rows = array("q")
    unseen_sinks = set(core.sinks)
    can_enter, can_leave, remembered = 0, 1 << SOURCE_SLOT, 0
    columns = (*edges.T[:3].tolist(), *guards.T.tolist())
    for at, (tail, head, directed, *guarding) in enumerate(zip(*columns, strict=True)):
        guarding = [part for part in guarding if part != PERFECT]
        guard = new_sinks = 0
        for part in guarding:
            if part not in memory.held:
                parts.append(part)
                bits.append(1 << memory.take(part))
                starts.append(at)
            guard |= 1 << memory.held[part]
        remembered |= guard
        for part in guarding:
            uses[part] -= 1
            if not uses[part]:
                remembered ^= 1 << memory.held[part]
                memory.release(part)
        for start, end in ((tail, head), (head, tail))[: 1 if directed else 2]:
            arcs_out[start] -= 1
            arcs_in[end] -= 1
        ends = [fixed_slots[n] if n in fixed_slots else slots.take(n) for n in (tail, head)]
        for node, slot in zip((tail, head), ends, strict=True):
            can_enter = can_enter & ~(1 << slot) | (arcs_in[node] > 0) << slot
            can_leave = can_leave & ~(1 << slot) | (arcs_out[node] > 0) << slot
            new_sinks |= (node in unseen_sinks) << slot
            unseen_sinks.discard(node)
            if arcs_in[node] + arcs_out[node] == 0:
                slots.release(node)
        needed, to_come = core.votes[head], arcs_in[head]
        counter = counters.take(head) if needed > 1 else 0
        if not to_come:
            counters.release(head)
        if max(slots.count, memory.count) > _MOST_BITS:
            return None
        link = (*ends, not directed, guard, remembered, new_sinks, len(unseen_sinks))
        rows.extend((*link, can_enter, can_leave, needed, to_come, counter))
    operations = np.array(rows).reshape(len(edges), -1)
    starts.append(len(edges))
    return Schedule(parts, bits, starts, operations, slots.count, memory.count, counters.count)


def _guarding_parts(core: Graph, edges: Ints) -> Ints:
    """For each edge, the parts of its tail, its head and itself. A repeat is replaced by PERFECT.

    A one-way link does not need its tail's part: if that has failed, the tail is not reached.
    """
    tails, heads, directed, own = edges.T
    node_parts = np.array(core.node_parts)
    tail, head = np.where(directed, PERFECT, node_parts[tails]), node_parts[heads]
    own = np.where((own == tail) | (own == head), PERFECT, own)
    return np.stack([tail, np.where(head == tail, PERFECT, head), own], axis=1)
