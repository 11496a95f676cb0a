"""Simple paths, found by Lee's method: backwards from a sink, never through a node twice.

A path starts at the last source on it and ends at the first sink. Where one path is not enough,
it branches: into k inputs at a vote, and to each sink if all are required. The search never
explores a dead end twice, so the work between two paths is polynomial.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from relcore.structure.graph import PERFECT, Graph
from relcore.structure.search_budget import (
    MAX_SEARCH_STEPS,
    Listing,
    SearchBudget,
    natural_ranks,
    take,
)
from relcore.work import Work

_Arc = tuple[int, int]
"""The node that an arc comes from, and its edge."""

_STEPS_PER_SEGMENT = 30
_PATHS_PER_BUDGET = 5000


class Route(NamedTuple):
    """The nodes and edges of a path by number; in order from the source, unless it branches."""

    nodes: tuple[int, ...]
    edges: tuple[int, ...]

    def parts(self, graph: Graph) -> tuple[int, ...]:
        """The parts that must work, each once, in the order of the path."""
        parts = [graph.node_parts[self.nodes[0]]]
        for place, edge in enumerate(self.edges, 1):
            parts.append(graph.edges[edge].part)
            parts += [graph.node_parts[node] for node in self.nodes[place : place + 1]]
        parts += [graph.node_parts[node] for node in self.nodes[len(self.edges) + 1 :]]
        return tuple(part for part in dict.fromkeys(parts) if part != PERFECT)


class _Segment(NamedTuple):
    """A section of a path, listed backwards, and the nodes that must be reached for it."""

    nodes: Sequence[int] = ()
    edges: Sequence[int] = ()
    needs: tuple[int, ...] = ()


def list_paths(graph: Graph, most: int, work: Work) -> Listing[Route]:
    """Up to `most` paths, the shortest first."""
    budget = SearchBudget(work, MAX_SEARCH_STEPS.get() * max(most // _PATHS_PER_BUDGET, 1))
    listing = take(iter_paths(graph, budget), most, lambda r: len(r.nodes), work, "Listing paths")
    node_rank = natural_ranks(graph.node_names).__getitem__
    edge_rank = natural_ranks(graph.edge_names).__getitem__

    def order(route: Route) -> tuple[int, list[int], list[int]]:
        nodes, edges = route
        return len(edges), list(map(node_rank, nodes)), list(map(edge_rank, edges))

    return Listing(sorted(listing.items, key=order), listing.complete)


def iter_paths(graph: Graph, budget: SearchBudget) -> Iterator[Route]:
    """Each path once. Raises `BudgetExhausted` where paths branch too often for `budget`."""
    reachable = set(graph.reached(stop_at=() if graph.require_all else set(graph.sinks)))
    may_be_passed = reachable if graph.require_all else reachable.difference(graph.sinks)
    arcs = [[arc for arc in into if arc[0] in may_be_passed] for into in graph.arcs_into]
    search = _PathEnumeration(graph, arcs, budget)
    for goal in [graph.sinks] if graph.require_all else [(sink,) for sink in graph.sinks]:
        if reachable.issuperset(goal):
            yield from search.routes(goal)


class _PathEnumeration:
    def __init__(self, graph: Graph, arcs: list[list[_Arc]], budget: SearchBudget) -> None:
        self._votes, self._arcs, self._budget = graph.votes, arcs, budget
        self._sources = set(graph.sources)
        self._origins = self._sources | {n for n, needed in enumerate(graph.votes) if needed > 1}
        self._on_path: set[int] = set()

    def routes(self, goal: tuple[int, ...]) -> Iterator[Route]:
        """Every way to reach all of `goal`: each combination of a segment for each node needed."""
        chosen: list[_Segment] = []
        stack = [(self._segments(goal[-1]), goal[:-1])]
        while stack:
            self._budget.spend(_STEPS_PER_SEGMENT)
            if len(chosen) == len(stack):
                self._on_path.difference_update(chosen.pop().nodes)
            segments, waiting = stack[-1]
            if (segment := next(segments, None)) is None:
                stack.pop()
                continue
            chosen.append(segment)
            self._on_path.update(segment.nodes)
            if needed := waiting + segment.needs:
                stack.append((self._segments(needed[-1]), needed[:-1]))
            else:
                self._budget.found()
                yield Route(
                    tuple(node for segment in chosen[::-1] for node in segment.nodes[::-1]),
                    tuple(edge for segment in chosen[::-1] for edge in segment.edges[::-1]),
                )

    def _segments(self, node: int) -> Iterator[_Segment]:
        if node in self._on_path:
            yield _Segment()
        elif node in self._sources:
            yield _Segment([node])
        elif self._votes[node] > 1:
            for inputs in combinations(self._arcs[node], self._votes[node]):
                tails, edges = zip(*inputs, strict=True)
                yield _Segment([node], edges, tails)
        else:
            yield from self._walks_back(node)

    def _walks_back(self, start: int) -> Iterator[_Segment]:
        """Simple paths back from `start` to a source, a vote or a node already on the path.

        As in Johnson's algorithm for cycles, a node that led to no path stays blocked until one of
        the nodes that obstructed it is unblocked.
        """
        edges: list[int] = []
        nodes, untried, led_to_path = [start], [iter(self._arcs[start])], [False]
        blocked = {start}
        waiting_for: defaultdict[int, list[int]] = defaultdict(list)
        while nodes:
            for tail, edge in untried[-1]:
                if tail in self._origins or tail in self._on_path:
                    led_to_path[-1] = True
                    yield _Segment(nodes[:], [*edges, edge], (tail,))
                elif tail not in blocked:
                    blocked.add(tail)
                    nodes.append(tail)
                    edges.append(edge)
                    untried.append(iter(self._arcs[tail]))
                    led_to_path.append(False)
                    break
            else:
                node = nodes.pop()
                del untried[-1], edges[-1:]
                if led_to_path.pop():
                    led_to_path[-1:] = [True]
                    _unblock(node, blocked, waiting_for)
                else:
                    for tail, _ in self._arcs[node]:
                        waiting_for[tail].append(node)


def _unblock(node: int, blocked: set[int], waiting_for: dict[int, list[int]]) -> None:
    queue = [node]
    for freed in queue:
        if freed in blocked:
            blocked.remove(freed)
            queue += waiting_for.pop(freed, ())
