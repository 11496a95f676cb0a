"""Enumerating the minimal cut sets of a network with no votes, shared parts or "all" sinks.

A minimal cut set is then the boundary of a region around the sources. The region is valid if no
perfect arc leaves it, and each of its neighbours can reach a sink without entering it. Growing the
region by one neighbour at a time finds each cut set once, and the work between two is polynomial.

The search works on vertices: `_START`, `_END`, and one for each node, or two for a node that can
fail.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

from relcore.structure.graph import PERFECT, Graph, hop_counts
from relcore.structure.search_budget import SearchBudget

_Arc = tuple[int, int]
"""The vertex that an arc leads to, and its part."""

_START, _END = 0, 1


@dataclass
class _Region:
    """One step of growth: the vertices that it added, its boundary, and the neighbours to try."""

    added: list[int]
    boundary: list[_Arc]
    least_distance: int
    untried: list[int] = field(default_factory=list)
    tried: list[int] = field(default_factory=list)


def boundary_cuts(graph: Graph, budget: SearchBudget) -> Iterator[tuple[int, ...]]:
    """The minimal cut sets of a system that works when nothing has failed."""
    search = _BoundarySearch(graph, budget)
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


class _BoundarySearch:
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
        self._excluded = {_END}

    def grow(self, parent: _Region, vertex: int) -> _Region | None:
        """The smallest valid region with `parent` and `vertex`, or None if that is excluded."""
        region = _Region([], list(parent.boundary), parent.least_distance)
        if self._close(region, [vertex]):
            region.untried = list({head for head, _ in region.boundary} - self._excluded)
            return region
        self.undo(region)
        return None

    def next_neighbour(self, region: _Region) -> int:
        """An untried neighbour. The last one is excluded, since all regions with it are listed."""
        self._excluded.update(region.tried[-1:])
        region.tried.append(region.untried.pop())
        return region.tried[-1]

    def undo(self, region: _Region) -> None:
        self._inside.difference_update(region.added)
        self._excluded.difference_update(region.tried)

    def _close(self, region: _Region, queue: list[int]) -> bool:
        """Add `queue` and whatever else makes the region valid. False if that is excluded."""
        while queue:
            for vertex in queue:
                if vertex in self._excluded:
                    return False
                if vertex not in self._inside:
                    self._inside.add(vertex)
                    region.added.append(vertex)
                    region.least_distance = min(region.least_distance, self.distance[vertex])
                    queue += [head for head, part in self.arcs[vertex] if part == PERFECT]
                    region.boundary += self.arcs[vertex]
            region.boundary = [arc for arc in region.boundary if arc[0] not in self._inside]
            queue = self._cut_off(region)
        return True

    def _cut_off(self, region: _Region) -> list[int]:
        """The vertices next to the region that can no longer reach the end without entering it."""
        reach_end: set[int] = set()
        cut_off: set[int] = set()
        visited = 0
        for head, _ in region.boundary:
            seen, route = {head}, [head]
            # If a vertex is as near to the end as any in the region, its shortest path avoids the
            # region, so the search can stop there.
            while route and (
                route[-1] not in reach_end and self.distance[route[-1]] > region.least_distance
            ):
                for vertex, _ in self.arcs[route[-1]]:
                    if not (vertex in seen or vertex in self._inside or vertex in cut_off):
                        seen.add(vertex)
                        route.append(vertex)
                        break
                else:
                    route.pop()
            reach_end.update(route)
            visited += len(seen)
            if not route:
                cut_off |= seen
        self._budget.spend(3 * visited)
        return list(cut_off)


def _split_arcs(graph: Graph) -> list[list[_Arc]]:
    """The arcs from each vertex. A node that can fail becomes an arc between two vertices."""
    entry = range(2, 2 + len(graph.node_names))
    exit_of = list(entry)
    arcs: list[list[_Arc]] = [[] for _ in range(entry.stop)]
    for node, part in enumerate(graph.node_parts):
        if part != PERFECT:
            exit_of[node] = len(arcs)
            arcs[entry[node]].append((len(arcs), part))
            arcs.append([])
    for node, leaving in enumerate(graph.arcs_from):
        arcs[exit_of[node]] += [(entry[head], graph.edges[edge].part) for head, edge in leaving]
    arcs[_START] += [(entry[source], PERFECT) for source in graph.sources]
    for sink in graph.sinks:
        arcs[exit_of[sink]].append((_END, PERFECT))
    return arcs


def _distances_to_end(arcs: list[list[_Arc]]) -> list[int]:
    tails: list[list[int]] = [[] for _ in arcs]
    for tail, leaving in enumerate(arcs):
        for head, _ in leaving:
            tails[head].append(tail)
    return hop_counts(tails, [_END])
