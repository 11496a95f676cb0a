"""Kim and Choi's first phase: replace series and parallel links by equivalents until none is left.

It also drops whatever lies on no path from a source to a sink. Every change is recorded as a
`Step`, for the trace that teaches the method. Each change removes a link or a node, and only its
neighbours are examined again, so the cost is close to linear.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import permutations
from typing import NamedTuple

import numpy as np

from relcore.arrays import Flags, Floats, Ints
from relcore.model.unique_names import numbered_names
from relcore.structure.graph import PERFECT, Edge, Graph
from relcore.structure.reduction.blocks import Block, Blocks
from relcore.structure.reduction.editable_graph import EditableGraph
from relcore.structure.reduction.relevance import relevant_edges


class Step(NamedTuple):
    """One change. `rule` is "terminal", "junction", "unused", "series" or "parallel".

    Node numbers index `Reduction.node_names`, and an edge's `part` is a term of `blocks`.
    """

    rule: str
    removed_nodes: tuple[int, ...] = ()
    removed_edges: tuple[Edge, ...] = ()
    added_nodes: tuple[int, ...] = ()
    added_edges: tuple[Edge, ...] = ()


@dataclass(frozen=True)
class Reduction:
    """A smaller graph, `core`, that works exactly when the original does.

    The core has one source and, unless it must feed several, one other node as its sink; these
    never fail and are not votes. Its part number i is the term `terms[i]` of `blocks`.
    """

    core: Graph
    terms: tuple[int, ...]
    blocks: Blocks
    node_names: tuple[str, ...]
    steps: tuple[Step, ...]

    def probabilities(self, p: Floats, q: Floats) -> tuple[Floats, Floats]:
        """p and q of the core's parts, [part, time], from those of the original's."""
        p, q = self.blocks.probabilities(p, q)
        return p[list(self.terms)], q[list(self.terms)]


def reduce(graph: Graph) -> Reduction:
    """Reduce `graph` as far as possible. Shared parts and a vote's inputs are never merged."""
    assert not graph.flow, "With a demand, a path is not enough."
    reducer = _Reducer(graph)
    reducer.join_stages()
    reducer.combine()
    core, terms = reducer.snapshot()
    while not _is_one_link(core) and reducer.drop_all_but(relevant_edges(core)):
        reducer.combine()
        core, terms = reducer.snapshot()
    blocks = Blocks(len(graph.part_names), reducer.blocks)
    return Reduction(core, terms, blocks, tuple(reducer.names), tuple(reducer.steps))


def _is_one_link(core: Graph) -> bool:
    """Whether all that is left is a link from the source to the sink."""
    if core.edge_count != 1 or len(core.node_names) != 2:
        return False
    return core.edges[0][:2] == (*core.sources, *core.sinks)


class _Reducer:
    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.names = list(graph.node_names)
        self.node_terms = list(graph.node_parts)
        self.votes = list(graph.votes)
        self.remaining = EditableGraph(graph)
        self.blocks: list[Block] = []
        self.steps: list[Step] = []
        self.shared = graph.shared_parts
        self.changed: set[int] = set()
        self.used_names = {*graph.node_names, *graph.part_names, *graph.edge_names}
        self.edge_names = numbered_names("r", self.used_names)
        self.between: dict[tuple[int, int, bool], Edge] = {}
        for number in _between_the_same_nodes(graph):
            self.remaining.edge(number)
        self.source = self._terminal("source", graph.sources)
        sinks = [sink for sink in graph.sinks if sink != self.source or not graph.require_all]
        self.require_all = graph.require_all and len(sinks) > 1
        self.sinks = set(sinks) if self.require_all else {self._terminal("sink", sinks)}

    def _terminal(self, role: str, nodes: Sequence[int]) -> int:
        """A single perfect node, not a vote, that represents `nodes`. It is added if necessary."""
        only = nodes[0]
        plain = len(nodes) == 1 and self.node_terms[only] == PERFECT and self.votes[only] == 1
        if plain and (role == "source" or only != self.source):
            return only
        added = self._new_node(role)
        ends = [(added, node) if role == "source" else (node, added) for node in nodes]
        edges = tuple(Edge(*pair, True, PERFECT, next(self.edge_names)) for pair in ends)
        self._apply(Step("terminal", added_nodes=(added,), added_edges=edges))
        return added

    def _new_node(self, name: str) -> int:
        while name in self.used_names:
            name += "′"
        self.names.append(name)
        self.node_terms.append(PERFECT)
        self.votes.append(1)
        return self.remaining.add_node()

    def join_stages(self) -> None:
        """Add a junction where m nodes each have perfect links to the same n nodes.

        The m × n links become m + n, and each of the two stages can then be merged in parallel.
        """
        stages: dict[frozenset[int], dict[int, list[Edge]]] = {}
        starts, _, directed, parts = self.remaining.edges()[1].T
        perfect_out = np.bincount(starts[(directed == 1) & (parts == PERFECT)])
        for node in np.flatnonzero(perfect_out > 1).tolist():
            perfect_links = [
                e
                for e in self.remaining.touching(node)
                if e.tail == node and e.directed and e.part == PERFECT
            ]
            perfect_links = [link for link in perfect_links if self.votes[link.head] == 1]
            if len(perfect_links) > 1:
                stages.setdefault(frozenset(link.head for link in perfect_links), {})[node] = (
                    perfect_links
                )
        worthwhile = [
            (heads, tails)
            for heads, tails in stages.items()
            if len(heads) * len(tails) >= len(heads) + len(tails)
        ]
        for number, (heads, tails) in enumerate(worthwhile, 1):
            junction = self._new_node(f"j{number}")
            ends = [(tail, junction) for tail in tails] + [(junction, h) for h in sorted(heads)]
            removed = tuple(link for perfect_links in tails.values() for link in perfect_links)
            added = tuple(Edge(*pair, True, PERFECT, next(self.edge_names)) for pair in ends)
            self._apply(Step("junction", (), removed, (junction,), added))

    def _apply(self, step: Step) -> None:
        self.steps.append(step)
        for edge in step.removed_edges:
            self.remaining.remove_edge(edge)
            self.changed.update(edge[:2])
        self.remaining.remove_nodes(step.removed_nodes)
        for edge in step.added_edges:
            self.remaining.add_edge(edge)

    def _degrees(self, table: Ints) -> Ints:
        return np.bincount(table[:, :2].ravel(), minlength=len(self.names))

    def combine(self) -> None:
        """Work in rounds that change a node only once, so that a chain gives a shallow tree."""
        self.changed = set(np.flatnonzero(self._degrees(self.remaining.edges()[1]) <= 2).tolist())
        while self.changed or self.remaining.new_edges:
            while self.remaining.new_edges:
                self._merge_parallel()
            waiting, self.changed = sorted(self.changed), set()
            for node in waiting:
                if node not in self.changed and self._is_series_node(node):
                    self._series(node)

    def _is_series_node(self, node: int) -> bool:
        plain = node != self.source and node not in self.sinks and self.votes[node] == 1
        return plain and self.remaining.has_node(node) and len(self.remaining.touching(node)) <= 2

    def _series(self, node: int) -> None:
        edges = tuple(self.remaining.touching(node))
        directions = [
            (before, after)
            for before, after in permutations(edges, 2)
            if (before.head == node or not before.directed)
            and (after.tail == node or not after.directed)
            and _far_end(before, node) != _far_end(after, node)
        ]
        if not directions:
            self._apply(Step("unused", (node,), edges))
            return
        before, after = directions[0]
        in_series = dict.fromkeys((before.part, self.node_terms[node], after.part))
        terms = [term for term in in_series if term != PERFECT]
        if len(terms) > 1 and self.shared.intersection(terms):
            return
        ends = _far_end(before, node), _far_end(after, node)
        joined = Edge(*ends, len(directions) == 1, self._block(True, terms), next(self.edge_names))
        self._apply(Step("series", (node,), (before, after), added_edges=(joined,)))

    def _merge_parallel(self) -> None:
        """Pair each new link with a parallel one, if there is one."""
        new_edges, self.remaining.new_edges = self.remaining.new_edges, []
        for edge in filter(self.remaining.has_edge, new_edges):
            if self.votes[edge.head] > 1 or edge.part in self.shared:
                continue
            key = self._parallel_key(edge)
            other = self.between.pop(key, None)
            if other is None or not self.remaining.has_edge(other):
                self.between[key] = edge
                continue
            terms = [other.part, edge.part]
            term = PERFECT if PERFECT in terms else self._block(False, terms)
            joined = max(other, edge, key=lambda candidate: candidate.directed)
            joined = joined._replace(part=term, name=next(self.edge_names))
            self._apply(Step("parallel", (), (other, edge), added_edges=(joined,)))

    def _parallel_key(self, edge: Edge) -> tuple[int, int, bool]:
        """A key that parallel links share. At a source or a sink, only one direction matters."""
        if edge.directed:
            return edge.tail, edge.head, True
        for tail, head in ((edge.tail, edge.head), (edge.head, edge.tail)):
            if tail == self.source or (head in self.sinks and not self.require_all):
                return tail, head, True
        return (tail, head, False) if tail < head else (head, tail, False)

    def _block(self, series: bool, terms: Sequence[int]) -> int:
        combined = terms[0] if terms else PERFECT
        for term in terms[1:]:
            self.blocks.append(Block(series, combined, term))
            combined = len(self.graph.part_names) + len(self.blocks) - 1
        return combined

    def drop_all_but(self, wanted: Flags) -> bool:
        """Keep the `wanted` edges of the last snapshot and their nodes. True if any was removed."""
        numbers, table = self.remaining.edges()
        isolated = self.remaining.nodes() & (self._degrees(table[wanted]) == 0)
        isolated[[self.source, *self.sinks]] = False
        nodes, edges = np.flatnonzero(isolated).tolist(), numbers[~wanted].tolist()
        if nodes or edges:
            self._apply(Step("unused", tuple(nodes), tuple(map(self.remaining.edge, edges))))
        return bool(nodes or edges)

    def snapshot(self) -> tuple[Graph, tuple[int, ...]]:
        """What is left, as a graph, and the term of each of its parts."""
        (numbers, edges), is_left = self.remaining.edges(), self.remaining.nodes()
        nodes, edge_names = is_left.nonzero()[0], self.remaining.names(numbers)
        node_terms, edge_terms, names = (
            np.array(self.node_terms)[nodes],
            edges[:, 3],
            self.graph.part_names,
        )
        # The extra last entry of the arrays by term is that of PERFECT.
        is_used = np.zeros(len(names) + len(self.blocks) + 1, dtype=bool)
        is_used[node_terms] = is_used[edge_terms] = True
        part_numbers, node_numbers = is_used.cumsum() - 1, is_left.cumsum() - 1
        part_numbers[PERFECT], used = PERFECT, tuple(is_used[:-1].nonzero()[0].tolist())
        labels = dict(zip(edge_terms.tolist(), edge_names, strict=True))
        table = edges.copy()
        table[:, :2], table[:, 3] = node_numbers[edges[:, :2]], part_numbers[edge_terms]
        source, *sinks = node_numbers[[self.source, *sorted(self.sinks)]].tolist()
        core = Graph(
            node_names=tuple(map(self.names.__getitem__, nodes.tolist())),
            node_parts=tuple(part_numbers[node_terms].tolist()),
            votes=tuple(np.array(self.votes)[nodes].tolist()),
            edge_table=table,
            edge_names=edge_names,
            part_names=tuple([names[term] if term < len(names) else labels[term] for term in used]),
            sources=(source,),
            sinks=tuple(sinks),
            require_all=self.require_all,
        )
        return core, used


def _between_the_same_nodes(graph: Graph) -> list[int]:
    """The numbers of the edges that have both ends in common with another."""
    tails, heads = graph.edge_table.T[:2]
    pairs = np.minimum(tails, heads) * len(graph.node_names) + np.maximum(tails, heads)
    order = pairs.argsort()
    repeats = pairs[order[1:]] == pairs[order[:-1]]
    return sorted({*order[1:][repeats].tolist(), *order[:-1][repeats].tolist()})


def _far_end(edge: Edge, node: int) -> int:
    return edge.tail + edge.head - node
