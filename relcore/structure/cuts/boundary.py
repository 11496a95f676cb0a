"""Minimal cut sets where each part stands once and one path is enough.

A minimal cut set is then the boundary of a region around the sources: one that no perfect arc
leaves, and whose every neighbour can reach a sink without entering it. Growing the region one
neighbour at a time meets each cut once, and the work between two cuts is polynomial.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

from relcore.structure.adjacency import hop_counts
from relcore.structure.bounded_search import SearchBudget
from relcore.structure.graph import PERFECT, Graph

_Arc = tuple[int, int]
"""The vertex that an arc leads to, and its part."""

_START, _END = 0, 1


@dataclass
class _Region:
    """One step of growth: what it took in, and which of its neighbours have been added in turn."""

    added: list[int]
    boundary: list[_Arc]
    least_distance: int
    untried: list[int] = field(default_factory=list)
    tried: list[int] = field(default_factory=list)


def boundary_cuts(graph: Graph, budget: SearchBudget) -> Iterator[tuple[int, ...]]:
    """The minimal cut sets of a system that works when nothing has failed."""
    search = _Search(graph, budget)
    stack: list[_Region] = []
    region = search.grow(_Region([], [], len(search.arcs)), _START)
    while region or stack:
        if region:
            yield tuple(part for _, part in region.boundary)
            stack.append(region)
        top, region = stack[-1], None
        if top.untried:
            region = search.grow(top, search.next_neighbour(top))
        else:
            search.undo(stack.pop())


class _Search:
    def __init__(self, graph: Graph, budget: SearchBudget) -> None:
        self._budget = budget
        arcs = _split_arcs(graph)
        self.distance = distance = _distances_to_end(arcs)
        self.arcs = [
            sorted(
                (arc for arc in leaving if distance[arc[0]] < len(arcs)),
                key=lambda a: distance[a[0]],
            )
            for leaving in arcs
        ]
        self._inside: set[int] = set()
        self._barred = {_END}

    def grow(self, parent: _Region, vertex: int) -> _Region | None:
        """The least valid region around `parent` and `vertex`; None if it needs a barred vertex."""
        region = _Region([], list(parent.boundary), parent.least_distance)
        if self._close(region, [vertex]):
            region.untried = list({head for head, _ in region.boundary} - self._barred)
            return region
        self.undo(region)
        return None

    def next_neighbour(self, region: _Region) -> int:
        """An untried neighbour. Earlier ones are barred, as all regions with them were met."""
        self._barred.update(region.tried[-1:])
        region.tried.append(region.untried.pop())
        return region.tried[-1]

    def undo(self, region: _Region) -> None:
        self._inside.difference_update(region.added)
        self._barred.difference_update(region.tried)

    def _close(self, region: _Region, queue: list[int]) -> bool:
        while queue:
            for vertex in queue:
                if vertex in self._barred:
                    return False
                if vertex not in self._inside:
                    self._inside.add(vertex)
                    region.added.append(vertex)
                    region.least_distance = min(region.least_distance, self.distance[vertex])
                    queue += [head for head, part in self.arcs[vertex] if part == PERFECT]
                    region.boundary += self.arcs[vertex]
            region.boundary = [arc for arc in region.boundary if arc[0] not in self._inside]
            queue = self._stranded(region)
        return True

    def _stranded(self, region: _Region) -> list[int]:
        """The vertices by the boundary that the region cuts off from the end."""
        free: set[int] = set()
        stranded: set[int] = set()
        looked_at = 0
        for head, _ in region.boundary:
            seen, route = {head}, [head]
            # From a vertex no farther than any inside, a shortest way never enters the region.
            while route and (
                route[-1] not in free and self.distance[route[-1]] > region.least_distance
            ):
                for vertex, _ in self.arcs[route[-1]]:
                    if not (vertex in seen or vertex in self._inside or vertex in stranded):
                        seen.add(vertex)
                        route.append(vertex)
                        break
                else:
                    route.pop()
            free.update(route)
            looked_at += len(seen)
            if not route:
                stranded |= seen
        self._budget.spend(3 * looked_at)
        return list(stranded)


def _split_arcs(graph: Graph) -> list[list[_Arc]]:
    """The arcs from each vertex, with a node that can fail made an arc between two vertices."""
    entry = range(2, 2 + len(graph.node_names))
    way_out = list(entry)
    arcs: list[list[_Arc]] = [[] for _ in range(entry.stop)]
    for node, part in enumerate(graph.node_parts):
        if part != PERFECT:
            way_out[node] = len(arcs)
            arcs[entry[node]].append((len(arcs), part))
            arcs.append([])
    for node, leaving in enumerate(graph.arcs_from):
        arcs[way_out[node]] += [(entry[head], graph.edges[edge].part) for head, edge in leaving]
    arcs[_START] += [(entry[source], PERFECT) for source in graph.sources]
    for sink in graph.sinks:
        arcs[way_out[sink]].append((_END, PERFECT))
    return arcs


def _distances_to_end(arcs: list[list[_Arc]]) -> list[int]:
    tails: list[list[int]] = [[] for _ in arcs]
    for tail, leaving in enumerate(arcs):
        for head, _ in leaving:
            tails[head].append(tail)
    return hop_counts(tails, [_END])
