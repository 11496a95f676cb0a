"""Minimal cut sets with votes, shared parts or "all".

Such a network can express any coherent system, and no known search lists its cuts without dead
ends. This one decides, part by part outwards from the sources, whether it is in the cut, and
leaves a branch once a failed part can no longer matter.
"""

from collections.abc import Collection, Iterator, Sequence

from relcore.structure.bounded_search import SearchBudget
from relcore.structure.graph import PERFECT, Graph

_Parts = frozenset[int]


def branching_cuts(graph: Graph, budget: SearchBudget) -> Iterator[tuple[int, ...]]:
    """The minimal cut sets of a system that works when nothing has failed."""
    search = _Search(graph, budget)
    if graph.require_all:
        # Each cut is met under the first sink that it cuts off.
        for number, sink in enumerate(graph.sinks):
            yield from search.cuts([sink], still_fed=graph.sinks[:number])
    else:
        yield from search.cuts(graph.sinks, still_fed=())


class _Search:
    def __init__(self, graph: Graph, budget: SearchBudget) -> None:
        self._graph, self._budget = graph, budget
        self._size = len(graph.node_names) + len(graph.edges)

    def cuts(self, cut_off: Sequence[int], still_fed: Sequence[int]) -> Iterator[tuple[int, ...]]:
        """The minimal cut sets that leave none of `cut_off` reached, and all of `still_fed`."""
        graph = self._graph
        stack: list[tuple[_Parts, _Parts]] = [(_Parts(), _Parts(range(len(graph.part_names))))]
        while stack:
            failed, undecided = stack.pop()
            possible = self._reached(failed)
            fed = set(possible)
            if not fed.issuperset(still_fed):
                continue
            if fed.isdisjoint(cut_off):
                if all(self._works(failed - {part}) for part in failed):
                    yield tuple(failed)
            elif not graph.require_all or fed.issuperset(graph.sinks):
                # While parts are only taken to work, `possible` stands.
                while narrowed := self._narrow(failed, undecided, cut_off):
                    undecided, certain = narrowed
                    part = self._frontier_part(possible, certain, undecided)
                    undecided -= {part}
                    stack.append((failed | {part}, undecided))

    def _narrow(
        self, failed: _Parts, undecided: _Parts, cut_off: Sequence[int]
    ) -> tuple[_Parts, set[int]] | None:
        """The undecided parts that can still matter and the nodes sure to be reached, or None."""
        while True:
            certain = set(self._reached(failed | undecided))
            if not certain.isdisjoint(cut_off):
                return None
            relevant = self._relevant_parts(failed, certain, cut_off)
            if not failed <= relevant:
                return None
            if undecided <= relevant:
                return undecided, certain
            undecided &= relevant

    def _relevant_parts(
        self, failed: _Parts, certain: Collection[int], cut_off: Sequence[int]
    ) -> set[int]:
        """The parts from which a sink can be reached past nothing failed and nothing certain."""
        graph = self._graph
        relevant, seen, queue = set(), set(cut_off), list(cut_off)
        for node in queue:
            relevant.add(graph.node_parts[node])
            if graph.node_parts[node] not in failed:
                for tail, edge in graph.arcs_into[node]:
                    relevant.add(part := graph.edges[edge].part)
                    if not (part in failed or tail in certain or tail in seen):
                        seen.add(tail)
                        queue.append(tail)
        return relevant - {PERFECT}

    def _frontier_part(self, possible: list[int], certain: set[int], undecided: _Parts) -> int:
        """An undecided part that holds up the first node that may or may not be reached."""
        graph = self._graph
        node = next(node for node in possible if node not in certain)
        ways_in = [graph.edges[e].part for tail, e in graph.arcs_into[node] if tail in certain]
        return next(part for part in (graph.node_parts[node], *ways_in) if part in undecided)

    def _reached(self, failed: _Parts) -> list[int]:
        self._budget.spend(self._size)
        return self._graph.reached(failed)

    def _works(self, failed: _Parts) -> bool:
        self._budget.spend(self._size)
        return self._graph.works(failed)
