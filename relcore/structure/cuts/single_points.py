"""The single points of failure: the parts whose failure alone fails the system.

One search from the sources tests thousands of parts at once. Bit i of a long integer stands for the
state in which only part i has failed.
"""

import heapq
from collections.abc import Iterable
from contextvars import ContextVar
from functools import reduce
from operator import and_, or_

from relcore.structure.cuts.small_cuts import cuts_of_order
from relcore.structure.graph import Graph

PARTS_AT_ONCE = ContextVar("PARTS_AT_ONCE", default=8192)


def single_points(graph: Graph) -> list[int]:
    """The minimal cut sets of one part; none if the system does not work to begin with."""
    if not graph.has_path:
        return []
    if graph.flow:
        return sorted(part for (part,) in cuts_of_order(graph.flow, 1, ()))
    order, at_once = graph.reached(), PARTS_AT_ONCE.get()
    single = []
    for start in range(0, len(graph.part_names), at_once):
        parts = range(start, min(start + at_once, len(graph.part_names)))
        reached = _reached_without(graph, parts, order)
        works = reduce(and_ if graph.require_all else or_, (reached[n] for n in graph.sinks))
        single += [part for part in parts if not works >> (part - start) & 1]
    return single


def _reached_without(graph: Graph, parts: range, order: list[int]) -> list[int]:
    """For each node a number whose bit i says that it is reached when only parts[i] has failed."""
    all_bits = (1 << len(parts)) - 1

    def through(part: int, bits: int) -> int:
        return bits & ~(1 << (part - parts.start)) if part in parts else bits

    rank = {node: place for place, node in enumerate(order)}
    reached = [0] * len(graph.votes)
    vote_inputs: dict[int, dict[int, int]] = {}
    for node in graph.sources:
        reached[node] = through(graph.node_parts[node], all_bits)
    waiting = set(graph.sources)
    heap = sorted(rank[node] for node in waiting)
    while heap:
        node = order[heapq.heappop(heap)]
        waiting.remove(node)
        if node in vote_inputs:
            enough = _at_least(graph.votes[node], vote_inputs[node].values(), all_bits)
            reached[node] = through(graph.node_parts[node], enough)
        for head, number in graph.arcs_from[node]:
            bits = through(graph.edges[number].part, reached[node])
            if graph.votes[head] > 1:
                inputs = vote_inputs.setdefault(head, {})
                before, inputs[number] = inputs.get(number, 0), bits
                changed = bits != before
            else:
                before = reached[head]
                reached[head] |= through(graph.node_parts[head], bits)
                changed = reached[head] != before
            if changed and head in rank and head not in waiting:
                waiting.add(head)
                heapq.heappush(heap, rank[head])
    return reached


def _at_least(needed: int, inputs: Iterable[int], all_bits: int) -> int:
    """The bits set in at least `needed` of the inputs, by a binary counter for each bit."""
    width = needed.bit_length()
    # Each counter starts `needed` short of overflowing.
    counters = [all_bits * ((2**width - needed) >> place & 1) for place in range(width)]
    overflowed = 0
    for carry in inputs:
        for place in range(width):
            counters[place], carry = counters[place] ^ carry, counters[place] & carry
        overflowed |= carry
    return overflowed
