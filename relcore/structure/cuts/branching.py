"""Enumerating the minimal cut sets of any network, by branch and bound.

With votes, shared parts or "all" sinks, a network can express any coherent system, and no known
algorithm lists its cut sets in polynomial time for each. So this search can meet dead ends.

Each part is failed, working or undecided. A node is possibly reached if it is reached when all
undecided parts work, and surely reached if it is reached when they have all failed. The search
decides the parts one at a time, outwards from the sources. It abandons a branch if a sink is surely
reached, or if a failed part can no longer affect any sink, since the cut set would then not be
minimal.
"""

from collections.abc import Collection, Iterator, Sequence

from relcore.structure.graph import PERFECT, Graph
from relcore.structure.search_budget import SearchBudget

_Parts = frozenset[int]


def branching_cuts(graph: Graph, budget: SearchBudget) -> Iterator[tuple[int, ...]]:
    """The minimal cut sets of a system that works when nothing has failed."""
    search = _BranchingSearch(graph, budget)
    if graph.require_all:
        # Each cut set is listed with the first sink that it disconnects, so none is listed twice.
        for number, sink in enumerate(graph.sinks):
            yield from search.cuts([sink], still_reached=graph.sinks[:number])
    else:
        yield from search.cuts(graph.sinks, still_reached=())


class _BranchingSearch:
    def __init__(self, graph: Graph, budget: SearchBudget) -> None:
        self._graph, self._budget = graph, budget
        self._size = len(graph.node_names) + len(graph.edges)

    def cuts(
        self, cut_off: Sequence[int], still_reached: Sequence[int]
    ) -> Iterator[tuple[int, ...]]:
        """The minimal cut sets that disconnect all of `cut_off` and none of `still_reached`."""
        graph = self._graph
        stack: list[tuple[_Parts, _Parts]] = [(_Parts(), _Parts(range(len(graph.part_names))))]
        while stack:
            failed, undecided = stack.pop()
            possibly_reached = self._reached(failed)
            reached = set(possibly_reached)
            if not reached.issuperset(still_reached):
                continue
            if reached.isdisjoint(cut_off):
                if all(self._works(failed - {part}) for part in failed):
                    yield tuple(failed)
            elif not graph.require_all or reached.issuperset(graph.sinks):
                # Push the branch in which a part has failed, and go on with that in which it works.
                # A working part does not change `possibly_reached`.
                while pruned := self._prune(failed, undecided, cut_off):
                    undecided, surely_reached = pruned
                    part = self._branching_part(possibly_reached, surely_reached, undecided)
                    undecided -= {part}
                    stack.append((failed | {part}, undecided))

    def _prune(
        self, failed: _Parts, undecided: _Parts, cut_off: Sequence[int]
    ) -> tuple[_Parts, set[int]] | None:
        """The undecided parts that can still affect a sink, and the nodes that are surely reached.

        None if this branch has no minimal cut set.
        """
        while True:
            surely_reached = set(self._reached(failed | undecided))
            if not surely_reached.isdisjoint(cut_off):
                return None
            relevant = self._relevant_parts(failed, surely_reached, cut_off)
            if not failed <= relevant:
                return None
            if undecided <= relevant:
                return undecided, surely_reached
            undecided &= relevant

    def _relevant_parts(
        self, failed: _Parts, surely_reached: Collection[int], cut_off: Sequence[int]
    ) -> set[int]:
        """The parts with a path to `cut_off` that avoids failed parts and surely reached nodes."""
        graph = self._graph
        relevant, seen, queue = set(), set(cut_off), list(cut_off)
        for node in queue:
            relevant.add(graph.node_parts[node])
            if graph.node_parts[node] not in failed:
                for tail, edge in graph.arcs_into[node]:
                    relevant.add(part := graph.edges[edge].part)
                    if not (part in failed or tail in surely_reached or tail in seen):
                        seen.add(tail)
                        queue.append(tail)
        return relevant - {PERFECT}

    def _branching_part(
        self, possibly_reached: list[int], surely_reached: set[int], undecided: _Parts
    ) -> int:
        """An undecided part that leads to the first node that is only possibly reached."""
        graph = self._graph
        node = next(node for node in possibly_reached if node not in surely_reached)
        arc_parts = [
            graph.edges[e].part for tail, e in graph.arcs_into[node] if tail in surely_reached
        ]
        return next(part for part in (graph.node_parts[node], *arc_parts) if part in undecided)

    def _reached(self, failed: _Parts) -> list[int]:
        self._budget.spend(self._size)
        return self._graph.reached(failed)

    def _works(self, failed: _Parts) -> bool:
        self._budget.spend(self._size)
        return self._graph.works(failed)
