"""Parts that can change places without changing whether the system works.

Each rule proves that two parts can be swapped. Swaps that overlap generate every permutation, so
only the number down matters in each set. A symmetry that is missed costs time, not accuracy.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from relcore.engines.repair.markov.system import Logic
from relcore.structure.graph import PERFECT, Edge, Graph


def interchangeable(graph: Graph, kinds: Sequence[Hashable]) -> list[list[int]]:
    """The part numbers, in sets that are interchangeable and of one kind."""
    parts = range(len(kinds))
    if len(set(kinds)) == len(kinds):
        return [[part] for part in parts]
    leaders = list(parts)

    def leader(part: int) -> int:
        while leaders[part] != part:
            leaders[part] = leaders[leaders[part]]
            part = leaders[part]
        return part

    first: dict[Hashable, int] = {}
    for place, part in _places(graph):
        leaders[leader(part)] = leader(first.setdefault(place, part))
    sets = defaultdict(list)
    for part in parts:
        sets[leader(part), kinds[part]].append(part)
    return list(sets.values())


def _places(graph: Graph) -> Iterator[tuple[Hashable, int]]:
    """Parts, each with a description of its place. Those with equal ones can be swapped."""
    count = len(graph.part_names)
    alone = Logic(graph, [[part] for part in range(count)])(np.eye(count, dtype=np.int8))
    for part in np.flatnonzero(~alone).tolist():
        yield "single point of failure", part

    def is_own(part: int) -> bool:
        return part != PERFECT and part not in graph.shared_parts

    # Two more nodes feed the sources and collect the sinks, which then are nodes like any other.
    nodes = len(graph.node_names)
    edges = [*graph.edges, *(Edge(nodes, node, True, PERFECT, "") for node in graph.sources)]
    edges += [Edge(node, nodes + 1, True, PERFECT, "") for node in graph.sinks]
    ends: list[list[tuple[int, int]]] = [[] for _ in range(nodes + 2)]
    for number, edge in enumerate(edges):
        ends[edge.tail].append((number, edge.head))
        ends[edge.head].append((number, edge.tail))

    def ways(number: int, start: int) -> tuple[bool, bool]:
        """Whether a link leads away from `start`, and whether it leads there."""
        edge = edges[number]
        return not edge.directed or edge.tail == start, not edge.directed or edge.head == start

    def is_passage(node: int) -> bool:
        return node < nodes and len(ends[node]) == 2 and graph.votes[node] == 1

    for node, part in enumerate(graph.node_parts):
        if is_own(part):
            around = sorted((other, ways(at, node), edges[at].part) for at, other in ends[node])
            yield ("twin", graph.votes[node], *around), part
    for start in (node for node in range(nodes + 2) if not is_passage(node)):
        for first, node in ends[start]:
            number, parts, passes = first, [edges[first].part], [ways(first, start)]
            while is_passage(node):
                ((number, following),) = (end for end in ends[node] if end[0] != number)
                parts += [graph.node_parts[node], edges[number].part]
                passes.append(ways(number, node))
                node = following
            own = [part for part in parts if is_own(part)]
            yield from ((("series", first), part) for part in own)
            if len(own) == 1:
                shared = frozenset(parts) - {PERFECT, *own}
                directions = tuple(map(all, zip(*passes, strict=True)))
                yield ("parallel", start, node, directions, shared), own[0]
