"""The parts whose failure alone fails the system."""

import heapq
from collections.abc import Iterable
from functools import reduce
from operator import and_, or_

from relcore.structure.graph import Graph

_PARTS_AT_ONCE = 8192


def single_points(graph: Graph) -> list[int]:
    """The minimal cut sets of one part; none if the system does not work to begin with."""
    if not graph.works():
        return []
    order = graph.reached()
    found = []
    for start in range(0, len(graph.part_names), _PARTS_AT_ONCE):
        parts = range(start, min(start + _PARTS_AT_ONCE, len(graph.part_names)))
        reached = _reached_without(graph, parts, order)
        works = reduce(and_ if graph.require_all else or_, (reached[n] for n in graph.sinks))
        found += [part for part in parts if not works >> (part - start) & 1]
    return found


def _reached_without(graph: Graph, parts: range, order: list[int]) -> list[int]:
    """For each node a number whose bit i says that it is reached when only parts[i] has failed."""
    everything = (1 << len(parts)) - 1

    def through(part: int, signal: int) -> int:
        return signal & ~(1 << (part - parts.start)) if part in parts else signal

    rank = {node: place for place, node in enumerate(order)}
    reached = [0] * len(graph.votes)
    vote_inputs: dict[int, dict[int, int]] = {}
    for node in graph.sources:
        reached[node] = through(graph.node_parts[node], everything)
    waiting = set(graph.sources)
    heap = sorted(rank[node] for node in waiting)
    while heap:
        node = order[heapq.heappop(heap)]
        waiting.remove(node)
        if node in vote_inputs:
            quorum = _at_least(graph.votes[node], vote_inputs[node].values(), everything)
            reached[node] = through(graph.node_parts[node], quorum)
        for following, number in graph.arcs_from[node]:
            signal = through(graph.edges[number].part, reached[node])
            if graph.votes[following] > 1:
                inputs = vote_inputs.setdefault(following, {})
                before, inputs[number] = inputs.get(number, 0), signal
                changed = signal != before
            else:
                before = reached[following]
                reached[following] |= through(graph.node_parts[following], signal)
                changed = reached[following] != before
            if changed and following in rank and following not in waiting:
                waiting.add(following)
                heapq.heappush(heap, rank[following])
    return reached


def _at_least(needed: int, signals: Iterable[int], everything: int) -> int:
    """The bits set in at least `needed` of the signals, by one binary counter for each bit."""
    width = needed.bit_length()
    # Each counter starts `needed` short of overflowing.
    counters = [everything * ((2**width - needed) >> place & 1) for place in range(width)]
    overflowed = 0
    for carry in signals:
        for place in range(width):
            counters[place], carry = counters[place] ^ carry, counters[place] & carry
        overflowed |= carry
    return overflowed
