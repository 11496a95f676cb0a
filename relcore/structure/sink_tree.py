"""The figures of every sink of a graph, each judged alone, with the work shared among them.

A node through which all paths to some others must pass splits the graph. The biconnected components
between such nodes form a tree, and a sink is reached if each component on the way to it is passed.
So each component is solved once, from its entry to all its other nodes, and the results are
multiplied along the tree. A component that is a single link needs no BDD, so the cost of a radial
network is about linear.

Two components on one way are not independent if they share a part. They are then solved as one
*piece*, together with those between them.
"""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from relcore.arrays import Flags, Floats, Ints
from relcore.structure.bdd.build import TooLarge
from relcore.structure.bdd.every_sink import SinkDiagram
from relcore.structure.graph import PERFECT, Graph
from relcore.structure.reduction.blocks import combined_states
from relcore.structure.reduction.relevance import relevant_edges, with_one_source
from relcore.work import Work

_ALWAYS_UP, _ALWAYS_DOWN = np.eye(3)[:2, :, None, None]
# The rounding error of an intensity, relative to the size of the terms that it is the sum of.
_ROUNDING = 4e-15


class _Piece(NamedTuple):
    """Edges that are entered only by the node `entry`."""

    entry: int
    edges: list[int]


class SinkTree:
    """A function from the parts' states to those of the `sinks`, which are node numbers.

    States are arrays [p, q or failure intensity; part or sink; case]. The sinks in and after a
    piece whose BDD does not fit have no valid state, and are marked in `is_unsolved`.
    """

    def __init__(self, graph: Graph, sinks: Ints, work: Work) -> None:
        graph = with_one_source(graph)
        (source,), order = graph.sources, graph.reached()
        self._sinks, self._is_reached = sinks, np.isin(sinks, order)
        graph = replace(graph, sinks=tuple(sinks[self._is_reached].tolist()), require_all=True)
        pieces = _pieces(graph, order) if graph.sinks else []
        is_wanted = np.zeros(len(graph.node_names), dtype=bool)
        is_wanted[[*graph.sinks, *(piece.entry for piece in pieces)]] = True
        # For each node, the entry of its piece. After a single link, also the two parts in series.
        self._entries = np.full(is_wanted.size, source)
        self._in_series = np.full((2, is_wanted.size), PERFECT)
        self._diagrams: list[tuple[Ints, Ints, SinkDiagram]] = []
        is_unsolved = np.zeros_like(is_wanted)
        for done, piece in enumerate(pieces):
            if len(piece.edges) == 1:
                tail, head, _, part, _ = graph.edges[piece.edges[0]]
                node = tail + head - piece.entry
                own_part = graph.node_parts[node]
                self._entries[node], is_unsolved[node] = piece.entry, is_unsolved[piece.entry]
                self._in_series[:, node] = own_part, PERFECT if part == own_part else part
                continue
            work.report(done / len(pieces), "Building the decision diagram")
            inner, nodes, parts = _graph_of(graph, piece, is_wanted)
            ends = nodes[list(inner.sinks)]
            self._entries[ends], is_unsolved[ends] = piece.entry, is_unsolved[piece.entry]
            try:
                self._diagrams.append((ends, parts, SinkDiagram.of(inner, work.quiet())))
            except TooLarge:
                is_unsolved[ends] = True
        self.is_unsolved = is_unsolved[sinks]

    def __call__(self, states: Floats, work: Work) -> Floats:
        with_perfect = np.concatenate([states, _ALWAYS_UP.repeat(states.shape[2], 2)], axis=1)
        nodes = combined_states(*(with_perfect[:, parts] for parts in self._in_series), series=True)
        for ends, parts, diagram in self._diagrams:
            of_ends = diagram.figures(states[:, parts], work)
            of_ends[2] *= of_ends[2] > intensity_error(of_ends, states[2, parts].sum(axis=0))
            nodes[:, ends] = of_ends
        # Each round doubles the number of pieces that a node's state covers.
        entries = self._entries
        while (entries != entries[-1]).any():
            nodes, entries = (
                combined_states(nodes, nodes[:, entries], series=True),
                entries[entries],
            )
        sinks = np.where(self._is_reached[:, None], nodes[:, self._sinks], _ALWAYS_DOWN)
        np.minimum(sinks[:2], 1, out=sinks[:2])
        return sinks


def intensity_error(states: Floats, total_intensity: Floats | float) -> Floats:
    """How much rounding may change the sinks' intensities, given the sum of the parts' own."""
    error: Floats = _ROUNDING * states[:2].min(axis=0) * total_intensity
    return error


def _pieces(graph: Graph, order: list[int]) -> list[_Piece]:
    """The pieces on the ways to the sinks. `order` has the nodes, nearest to the source first."""
    import networkx as nx

    between = defaultdict(list)
    for number in np.flatnonzero(relevant_edges(graph)).tolist():
        between[frozenset(graph.edges[number][:2])].append(number)
    rank = {node: place for place, node in enumerate(order)}
    components = [
        _Piece(
            min((node for pair in pairs for node in pair), key=rank.__getitem__),
            [number for pair in pairs for number in between[frozenset(pair)]],
        )
        for pairs in nx.biconnected_component_edges(nx.Graph(map(tuple, between)))
    ]
    components.sort(key=lambda component: rank[component.entry])
    return _joined_by_shared_parts(graph, components) if graph.shared_parts else components


def _joined_by_shared_parts(graph: Graph, components: list[_Piece]) -> list[_Piece]:
    """Each of the `components` comes after its parent, which is the one that has its entry."""
    component_of: dict[int, int] = {}
    parents: list[int | None] = []
    shared: list[frozenset[int]] = []
    joins_parent: set[int] = set()
    for number, (entry, edges) in enumerate(components):
        nodes = {node for edge in edges for node in graph.edges[edge][:2]} - {entry}
        parts = {graph.edges[edge].part for edge in edges} | {graph.node_parts[n] for n in nodes}
        component_of |= dict.fromkeys(nodes, number)
        parents.append(component_of.get(entry))
        shared.append(graph.shared_parts & parts)
        # The nearest ancestor that has a part is already joined to the others that have it.
        sought, way = shared[number], [number]
        while sought and (ancestor := parents[way[-1]]) is not None:
            if sought & shared[ancestor]:
                sought -= shared[ancestor]
                joins_parent.update(way)
            way.append(ancestor)
    piece_of: dict[int | None, _Piece] = {}
    for number, component in enumerate(components):
        piece_of[number] = piece_of[parents[number]] if number in joins_parent else component
        if number in joins_parent:
            piece_of[number].edges.extend(component.edges)
    return [piece for number, piece in enumerate(components) if number not in joins_parent]


def _graph_of(graph: Graph, piece: _Piece, is_wanted: Flags) -> tuple[Graph, Ints, Ints]:
    """A graph from the piece's entry to its wanted nodes, and its nodes' and parts' old numbers."""
    table = graph.edge_table[sorted(piece.edges)]
    nodes = np.unique(table[:, :2])
    is_entry = nodes == piece.entry
    node_parts = np.where(is_entry, PERFECT, [graph.node_parts[node] for node in nodes])
    parts = np.setdiff1d(np.append(node_parts, table[:, 3]), [PERFECT])

    def renumbered(old: Ints) -> Ints:
        return np.where(old == PERFECT, PERFECT, parts.searchsorted(old))

    table[:, :2], table[:, 3] = nodes.searchsorted(table[:, :2]), renumbered(table[:, 3])
    inner = Graph(
        node_names=tuple(graph.node_names[node] for node in nodes),
        node_parts=tuple(renumbered(node_parts).tolist()),
        votes=tuple(np.where(is_entry, 1, [graph.votes[node] for node in nodes]).tolist()),
        edge_table=table,
        edge_names=tuple(graph.edge_names[edge] for edge in sorted(piece.edges)),
        part_names=tuple(graph.part_names[part] for part in parts),
        sources=tuple(np.flatnonzero(is_entry).tolist()),
        sinks=tuple(np.flatnonzero(is_wanted[nodes] & ~is_entry).tolist()),
        require_all=True,
    )
    return inner, nodes, parts
