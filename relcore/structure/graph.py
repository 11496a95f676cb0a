"""A network's logic as arrays of numbers, without the lives of its parts.

Models that differ only in their lives have equal graphs, so a graph is the key under which a BDD is
cached. An edge is a link. An arc is one direction in which an edge can be used.
"""

from array import array
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, pairwise
from typing import NamedTuple
from zlib import crc32

import numpy as np

from relcore.arrays import Ints
from relcore.structure.flow.flow_graph import FlowGraph
from relcore.structure.flow.max_flow import delivered

PERFECT = -1
"""In place of a part's number: this node or link never fails."""
HELPER = ""
"""The name of a node or link that the expansion added. No result shows it."""


class Adjacency(NamedTuple):
    """Arcs `first[node]` to `first[node + 1]` leave `node` for `heads`, along `edges`."""

    first: Sequence[int]
    heads: Sequence[int]
    edges: Sequence[int]

    @classmethod
    def of(cls, arcs: Ints, node_count: int) -> "Adjacency":
        """From rows of tail, head and edge. Each node's arcs keep their order."""
        tails, heads, edges = arcs.take(arcs[:, 0].argsort(kind="stable"), axis=0).T
        first = tails.searchsorted(np.arange(node_count + 1))
        return cls(packed(first), packed(heads), packed(edges))


def packed(numbers: Ints) -> "array[int]":
    """`numbers` as a C array, which is more compact than a list and so quicker to index."""
    return array("i", numbers.astype(np.intc).tobytes())


def hop_counts(neighbours: Sequence[Sequence[int]], starts: Sequence[int]) -> list[int]:
    """The fewest arcs from any start to each node, or the number of nodes where no path leads."""
    size, queue = len(neighbours), list(starts)
    hops = [size] * size
    for node in queue:
        hops[node] = 0
    for node in queue:
        for other in neighbours[node]:
            if hops[other] == size:
                hops[other] = hops[node] + 1
                queue.append(other)
    return hops


class Edge(NamedTuple):
    """A link from `tail` to `head`, and back unless `directed`, that fails with `part`."""

    tail: int
    head: int
    directed: bool
    part: int
    name: str


def edge_table_of(edges: Sequence[Edge]) -> Ints:
    """A row for each edge: tail, head, directed and part."""
    numbers = chain.from_iterable(edge[:4] for edge in edges)
    return np.fromiter(numbers, np.int64, 4 * len(edges)).reshape(-1, 4)


@dataclass(frozen=True, eq=False)
class Graph:
    """Nodes, links and parts, each numbered in the order of their ids, whatever the row order.

    A node is reached if it works and is a source, or if at least `votes[node]` working links
    lead to it from reached nodes; that is 1 except at a vote. A part's number appears more than
    once in `node_parts` and `edges` only if the part is shared. No link joins a node to itself.
    `edge_table` has the numbers of `edges`, in the columns tail, head, directed and part.

    A fault tree's graph `is_tree`. With 'not' or 'xor' gates it has `negated` nodes, which count as
    reached when they are not; only `structure.gates` handles those.

    With a demand, `flow` says what each node and link carries, and the system works when the
    maximum flow meets the demand. All the parts are then in `flow`, and none is in `node_parts` or
    `edge_table`, so a search along the links must not be used on such a graph.
    """

    node_names: tuple[str, ...]
    node_parts: tuple[int, ...]
    votes: tuple[int, ...]
    edge_table: Ints
    edge_names: tuple[str, ...]
    part_names: tuple[str, ...]
    sources: tuple[int, ...]
    sinks: tuple[int, ...]
    require_all: bool
    is_tree: bool = False
    negated: tuple[int, ...] = ()
    flow: FlowGraph | None = None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Graph) and self._key == other._key

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _key(self) -> tuple[object, ...]:
        numbers = self.edge_table.tobytes(), self.node_parts, self.votes, self.sources, self.sinks
        return (
            *numbers,
            self.require_all,
            self.is_tree,
            self.negated,
            self.flow,
            self.node_names,
            self.edge_names,
            self.part_names,
        )

    @cached_property
    def _hash(self) -> int:
        # Strings hash differently in each process, so only numbers go into this cached value.
        links = crc32(self.edge_table.tobytes())
        return hash((links, self.node_parts, self.sources, self.sinks, self.flow or 0))

    @property
    def has_bypassed_pool(self) -> bool:
        """If so, the parts that are down do not tell whether the system is."""
        return bool(self.flow and any(pool.bypass for pool in self.flow.pools))

    @property
    def by_place(self) -> "Graph":
        """The graph of `FlowGraph.by_place`. It is this one unless it has pools.

        A place has the name of its part, and so the same random numbers.
        """
        if not (self.flow and self.flow.pools):
            return self
        names = tuple(self.part_names[owner] for owner in self.flow.owners)
        return replace(self, flow=self.flow.by_place, part_names=names)

    @property
    def has_votes(self) -> bool:
        return max(self.votes, default=1) > 1

    @cached_property
    def has_one_way_links(self) -> bool:
        """Whether direction matters, which it does not out of the source or into the only sink.

        This is for a graph with one source, and one sink unless all are required.
        """
        tails, heads, directed, _ = self.edge_table.T
        sink = -1 if self.require_all else self.sinks[0]
        return bool((directed & (tails != self.sources[0]) & (heads != sink)).any())

    @cached_property
    def shared_parts(self) -> frozenset[int]:
        """The parts that appear in more than one node or link."""
        if flow := self.flow:
            return frozenset(part for bank in flow.shared_banks for part in flow.banks[bank].parts)
        places = np.concatenate([self.node_parts, self.edge_table[:, 3]])
        return frozenset(np.flatnonzero(np.bincount(places[places != PERFECT]) > 1).tolist())

    @property
    def edge_count(self) -> int:
        return len(self.edge_names)

    @cached_property
    def edges(self) -> tuple[Edge, ...]:
        tails, heads, directed, parts = self.edge_table.T.tolist()
        return tuple(map(Edge, tails, heads, map(bool, directed), parts, self.edge_names))

    @property
    def both_directions(self) -> Ints:
        """Rows of tail, head and edge number: each edge forwards, then backwards."""
        rows = self.edge_table.take([0, 1, 2, 1, 0, 2], axis=1).reshape(-1, 3)
        rows[:, 2] = np.arange(len(rows)) >> 1
        return rows

    @property
    def arcs(self) -> Ints:
        """The rows of `both_directions`, without those that run against a one-way link."""
        is_usable = np.ones(2 * self.edge_count, dtype=bool)
        is_usable[1::2] = self.edge_table[:, 2] == 0
        return self.both_directions.compress(is_usable, axis=0)

    @cached_property
    def _adjacency(self) -> Adjacency:
        return Adjacency.of(self.arcs, len(self.node_names))

    @cached_property
    def _arc_parts(self) -> Sequence[int]:
        return packed(self.edge_table[:, 3].take(self._adjacency.edges))

    @cached_property
    def arcs_from(self) -> Sequence[Sequence[tuple[int, int]]]:
        """For each node, (next node, edge number) for each arc that leaves it."""
        first, heads, edges = self._adjacency
        arcs = list(zip(heads, edges, strict=True))
        return [arcs[start:end] for start, end in pairwise(first)]

    @cached_property
    def arcs_into(self) -> Sequence[Sequence[tuple[int, int]]]:
        """For each node, (previous node, edge number) for each arc that enters it."""
        arcs: list[list[tuple[int, int]]] = [[] for _ in self.node_names]
        for tail, leaving in enumerate(self.arcs_from):
            for head, edge in leaving:
                arcs[head].append((tail, edge))
        return arcs

    def reached(self, failed: Iterable[int] = (), stop_at: Container[int] = ()) -> list[int]:
        """The nodes reached when the parts `failed` have failed, nearest to a source first.

        The nodes `stop_at` can be reached, but lead no further.
        """
        (first, heads, edges), parts, down = self._adjacency, self._arc_parts, set(failed)
        node_parts: Sequence[int] = self.node_parts
        if self.flow:
            # The nodes and links that can carry nothing all get the one failed part, 0.
            at_nodes, at_edges = self.flow.capacities(self.flow.states(down))
            node_parts, parts, down = at_nodes[0].tolist(), at_edges[0].take(edges).tolist(), {0}
        inputs_needed = list(self.votes)
        queue = [node for node in self.sources if node_parts[node] not in down]
        for node in queue:
            inputs_needed[node] = 0
        for node in queue:
            for arc in () if node in stop_at else range(first[node], first[node + 1]):
                head = heads[arc]
                if parts[arc] not in down and node_parts[head] not in down:
                    inputs_needed[head] -= 1
                    if inputs_needed[head] == 0:
                        queue.append(head)
        return queue

    def works(self, failed: Iterable[int] = ()) -> bool:
        """Whether the system works when the parts `failed`, and no others, have failed."""
        if flow := self.flow:
            return bool(delivered(flow, flow.states(failed))[0] == flow.total)
        reached_sinks = set(self.reached(failed)).intersection(self.sinks)
        return len(reached_sinks) == len(self.sinks) if self.require_all else bool(reached_sinks)

    @cached_property
    def has_path(self) -> bool:
        """Whether the system works when no part has failed."""
        return self.works()
