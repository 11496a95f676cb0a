"""What is left of a graph as nodes and links are taken out and put in."""

from collections.abc import Iterable

import numpy as np

from relcore.arrays import Flags, Ints
from relcore.structure.adjacency import Adjacency
from relcore.structure.graph import Edge, Graph, edge_table_of


class EditableGraph:
    """A graph under reduction. Edges become objects only when read, which few in a mesh are.

    Edges are numbered as in the graph, and then as they are added.
    """

    def __init__(self, graph: Graph) -> None:
        self.arrivals: list[Edge] = []
        """The edges that became objects since this list was last emptied."""
        self._graph = graph
        self._node_count = len(graph.node_names)
        self._at_nodes = Adjacency.of(graph.ways, self._node_count)
        self._touching: dict[int, dict[Edge, None]] = {}
        self._edges: dict[int, Edge] = {}
        self._numbers: dict[Edge, int] = {}
        self._added: list[Edge] = []
        self._lost_edges: list[int] = []
        self._lost_nodes: set[int] = set()

    def edge(self, number: int) -> Edge:
        if number not in self._edges:
            tail, head, directed, part = self._graph.edge_table[number].tolist()
            self._enter(number, Edge(tail, head, directed == 1, part, self.name(number)))
        return self._edges[number]

    def name(self, number: int) -> str:
        names = self._graph.edge_names
        return names[number] if number < len(names) else self._edges[number].name

    def touching(self, node: int) -> dict[Edge, None]:
        """The edges at `node`, oldest first."""
        # Removing an edge looks at both its ends, so a node never looked at has all of its own.
        if node not in self._touching:
            first, _, numbers = self._at_nodes
            own = numbers[first[node] : first[node + 1]]
            self._touching[node] = dict.fromkeys(map(self.edge, own))
        return self._touching[node]

    def has_edge(self, edge: Edge) -> bool:
        return edge in self._numbers

    def has_node(self, node: int) -> bool:
        return node not in self._lost_nodes

    def add_node(self) -> int:
        self._touching[self._node_count] = {}
        self._node_count += 1
        return self._node_count - 1

    def add_edge(self, edge: Edge) -> None:
        self.touching(edge.tail)[edge] = self.touching(edge.head)[edge] = None
        self._enter(self._graph.edge_count + len(self._added), edge)
        self._added.append(edge)

    def remove_edge(self, edge: Edge) -> None:
        del self.touching(edge.tail)[edge], self.touching(edge.head)[edge]
        self._lost_edges.append(self._numbers.pop(edge))

    def remove_nodes(self, nodes: Iterable[int]) -> None:
        self._lost_nodes.update(nodes)

    def nodes(self) -> Flags:
        """For each node there ever was, whether it is left."""
        left = np.ones(self._node_count, dtype=bool)
        left[list(self._lost_nodes)] = False
        return left

    def edges(self) -> tuple[Ints, Ints]:
        """The numbers of the edges left, in the order of their tails, and their table."""
        table = np.concatenate([self._graph.edge_table, edge_table_of(self._added)])
        numbers = np.delete(np.arange(len(table)), self._lost_edges)
        numbers = numbers[np.argsort(table[numbers, 0], kind="stable")]
        return numbers, table[numbers]

    def _enter(self, number: int, edge: Edge) -> None:
        self._edges[number], self._numbers[edge] = edge, number
        self.arrivals.append(edge)
