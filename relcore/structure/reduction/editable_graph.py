"""A graph from which nodes and links can be removed, and to which they can be added."""

from collections.abc import Iterable

import numpy as np

from relcore.arrays import Flags, Ints
from relcore.structure.graph import Adjacency, Edge, Graph, edge_table_of


class EditableGraph:
    """A graph under reduction. Edges are numbered as in the graph, and then as they are added.

    An `Edge` object is made only when its edge is first read. In a large mesh few edges can be
    reduced, so most are never read.
    """

    def __init__(self, graph: Graph) -> None:
        self.new_edges: list[Edge] = []
        """The edges that became objects since this list was last emptied."""
        self._graph = graph
        self._node_count = len(graph.node_names)
        self._at_nodes = Adjacency.of(graph.both_directions, self._node_count)
        self._touching: dict[int, dict[Edge, None]] = {}
        self._edges: dict[int, Edge] = {}
        self._numbers: dict[Edge, int] = {}
        self._added: list[Edge] = []
        self._removed_edges: list[int] = []
        self._removed_nodes: set[int] = set()
        self._listed: tuple[Ints, Ints] | None = None

    def edge(self, number: int) -> Edge:
        if number not in self._edges:
            tail, head, directed, part = self._graph.edge_table[number].tolist()
            name = self._graph.edge_names[number]
            self._register(number, Edge(tail, head, directed == 1, part, name))
        return self._edges[number]

    def names(self, numbers: Ints) -> tuple[str, ...]:
        names = (*self._graph.edge_names, *(edge.name for edge in self._added))
        return tuple(map(names.__getitem__, numbers.tolist()))

    def touching(self, node: int) -> dict[Edge, None]:
        """The edges at `node`, oldest first."""
        # Removing an edge reads both its ends, so a node that was never read still has all its
        # edges.
        if node not in self._touching:
            first, _, numbers = self._at_nodes
            at_node = numbers[first[node] : first[node + 1]]
            self._touching[node] = dict.fromkeys(map(self.edge, at_node))
        return self._touching[node]

    def has_edge(self, edge: Edge) -> bool:
        return edge in self._numbers

    def has_node(self, node: int) -> bool:
        return node not in self._removed_nodes

    def add_node(self) -> int:
        self._touching[self._node_count] = {}
        self._node_count += 1
        return self._node_count - 1

    def add_edge(self, edge: Edge) -> None:
        self.touching(edge.tail)[edge] = self.touching(edge.head)[edge] = None
        self._register(self._graph.edge_count + len(self._added), edge)
        self._added.append(edge)
        self._listed = None

    def remove_edge(self, edge: Edge) -> None:
        del self.touching(edge.tail)[edge], self.touching(edge.head)[edge]
        self._removed_edges.append(self._numbers.pop(edge))
        self._listed = None

    def remove_nodes(self, nodes: Iterable[int]) -> None:
        self._removed_nodes.update(nodes)

    def nodes(self) -> Flags:
        """For each node, including those added, whether it remains."""
        left = np.ones(self._node_count, dtype=bool)
        left[list(self._removed_nodes)] = False
        return left

    def edges(self) -> tuple[Ints, Ints]:
        """The numbers of the remaining edges, sorted by tail, and their table. Do not edit them."""
        if self._listed is None:
            table = np.concatenate([self._graph.edge_table, edge_table_of(self._added)])
            table[self._removed_edges, 0] = -1
            numbers = table[:, 0].argsort(kind="stable")[len(self._removed_edges) :]
            self._listed = numbers, table.take(numbers, axis=0)
        return self._listed

    def _register(self, number: int, edge: Edge) -> None:
        self._edges[number], self._numbers[edge] = edge, number
        self.new_edges.append(edge)
