"""A system as the chain sees it: groups of units, and the logic that joins them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from relcore.arrays import Flags, Ints
from relcore.engines.repair.markov.groups import Group, Make
from relcore.structure.graph import Graph

_CELLS_AT_ONCE = 20_000_000


@dataclass(frozen=True, eq=False)
class System:
    """`works` takes the numbers of parts down, as [state, group], at `cost` steps for a state."""

    groups: tuple[Group, ...]
    works: Callable[[Ints], Flags]
    crews: int | None = None
    idle_when_down: bool = False
    cost: int = 1

    @cached_property
    def makes(self) -> list[Make]:
        return [make for group in self.groups for make in group.makes]

    @cached_property
    def units(self) -> int:
        return sum(make.units for make in self.makes)

    @cached_property
    def has_queue(self) -> bool:
        """Whether units of different makes can wait for a crew, so that their order matters."""
        repaired = [make.units for make in self.makes if make.repair_rate]
        return self.crews is not None and len(repaired) > 1 and sum(repaired) > self.crews

    @cached_property
    def renews(self) -> bool:
        """Whether the system is as new whenever there is nothing to repair."""
        alike = all(len(group.makes) <= 1 for group in self.groups)
        return alike and all(make.repair_rate for make in self.makes)

    @cached_property
    def starts_up(self) -> bool:
        return bool(self.works(np.array([[group.dead for group in self.groups]], np.int64))[0])

    @cached_property
    def can_go_down(self) -> bool:
        return not self.works(np.array([[each.most_failed for each in self.groups]], np.int64))[0]

    def aged(self) -> "System":
        """A system with the same long run, in which what is never repaired has already failed."""
        groups = tuple(
            Group(dead=group.most_failed)
            if group.makes and not any(make.repair_rate for make in group.makes)
            else group
            for group in self.groups
        )
        return self if groups == self.groups else replace(self, groups=groups)


class Logic:
    """Whether a graph works, for many states at once.

    The parts in each of `members` are interchangeable, so those down are taken to be the first.
    """

    def __init__(self, graph: Graph, members: Sequence[Sequence[int]]) -> None:
        self.graph, self.cost = graph, len(graph.node_names) + graph.edge_count
        self._groups, self._ranks = np.zeros((2, len(graph.part_names)), np.int64)
        for group, parts in enumerate(members):
            self._groups[list(parts)], self._ranks[list(parts)] = group, range(len(parts))
        order = {node: place for place, node in enumerate(graph.reached())}
        self._nodes, self._has_loops = [], False
        for node in order:
            arcs = [arc for arc in graph.arcs_into[node] if arc[0] in order]
            if node not in graph.sources:
                tails, edges = np.array(arcs).T
                self._nodes.append((node, tails, graph.edge_table[edges, 3]))
                self._has_loops |= any(order[tail] > order[node] for tail, _ in arcs)

    def __call__(self, failed: Ints) -> Flags:
        step = max(_CELLS_AT_ONCE // self.cost, 1)
        starts = range(0, max(len(failed), 1), step)
        return np.concatenate([self._works(failed[start : start + step]) for start in starts])

    def _works(self, failed: Ints) -> Flags:
        graph = self.graph
        # The last row is that of the nodes and links that never fail.
        up = np.ones((self._groups.size + 1, len(failed)), dtype=bool)
        up[:-1] = np.ascontiguousarray(failed.T)[self._groups] <= self._ranks[:, None]
        reached = np.zeros((len(graph.node_names), len(failed)), dtype=bool)
        reached[list(graph.sources)] = up[[graph.node_parts[node] for node in graph.sources]]
        nodes, count = self._nodes, -1
        while count < (count := int(np.count_nonzero(reached))):
            for node, tails, parts in nodes:
                inputs, vote = reached[tails] & up[parts], graph.votes[node]
                fed = inputs.any(axis=0) if vote == 1 else inputs.sum(axis=0) >= vote
                reached[node] = fed & up[graph.node_parts[node]]
            nodes = nodes[::-1] if self._has_loops else []
        sinks = reached[list(graph.sinks)]
        return np.asarray(sinks.all(axis=0) if graph.require_all else sinks.any(axis=0))
