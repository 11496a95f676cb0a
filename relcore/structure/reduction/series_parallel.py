"""Kim and Choi's first phase: replace series and parallel links by equivalents until none is left.

It also drops whatever lies on no path from a source to a sink. Every change is kept as a `Step`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count, permutations
from typing import NamedTuple

import numpy as np

from relcore.arrays import Flags, Floats, Ints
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
    never fail and are no votes. Its part number i is the term `terms[i]` of `blocks`.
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
    """Reduce `graph` as far as the rules go. Shared parts and a vote's inputs stay apart."""
    reducer = _Reducer(graph)
    reducer.join_stages()
    reducer.combine()
    core, terms = reducer.snapshot()
    while reducer.drop_all_but(relevant_edges(core)):
        reducer.combine()
        core, terms = reducer.snapshot()
    blocks = Blocks(len(graph.part_names), reducer.blocks)
    return Reduction(core, terms, blocks, tuple(reducer.names), tuple(reducer.steps))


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
        self.taken = {*graph.node_names, *graph.part_names, *graph.edge_names}
        self.edge_names = (name for n in count(1) if (name := f"r{n}") not in self.taken)
        self.between: dict[tuple[int, int, bool], Edge] = {}
        for number in _between_the_same_nodes(graph):
            self.remaining.edge(number)
        self.source = self._terminal("source", graph.sources)
        sinks = [sink for sink in graph.sinks if sink != self.source or not graph.require_all]
        self.require_all = graph.require_all and len(sinks) > 1
        self.sinks = set(sinks) if self.require_all else {self._terminal("sink", sinks)}

    def _terminal(self, role: str, nodes: Sequence[int]) -> int:
        """The one plain node that stands for `nodes`, added if none of them can."""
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
        while name in self.taken:
            name += "′"
        self.names.append(name)
        self.node_terms.append(PERFECT)
        self.votes.append(1)
        return self.remaining.add_node()

    def join_stages(self) -> None:
        """Where several nodes each feed the same several nodes, let them meet in one junction."""
        stages: dict[frozenset[int], dict[int, list[Edge]]] = {}
        starts, _, directed, parts = self.remaining.edges()[1].T
        wires_out = np.bincount(starts[(directed == 1) & (parts == PERFECT)])
        for node in np.flatnonzero(wires_out > 1).tolist():
            wires = [
                e
                for e in self.remaining.touching(node)
                if e.tail == node and e.directed and e.part == PERFECT
            ]
            wires = [wire for wire in wires if self.votes[wire.head] == 1]
            if len(wires) > 1:
                stages.setdefault(frozenset(wire.head for wire in wires), {})[node] = wires
        saving = [
            (heads, tails)
            for heads, tails in stages.items()
            if len(heads) * len(tails) >= len(heads) + len(tails)
        ]
        for number, (heads, tails) in enumerate(saving, 1):
            junction = self._new_node(f"j{number}")
            ends = [(tail, junction) for tail in tails] + [(junction, h) for h in sorted(heads)]
            removed = tuple(wire for wires in tails.values() for wire in wires)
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
        """Work in rounds that touch a node once, so a long chain becomes a shallow tree."""
        self.changed = set(np.flatnonzero(self._degrees(self.remaining.edges()[1]) <= 2).tolist())
        while self.changed or self.remaining.arrivals:
            while self.remaining.arrivals:
                self._merge_arrivals()
            waiting, self.changed = sorted(self.changed), set()
            for node in waiting:
                if node not in self.changed and self._is_passage(node):
                    self._series(node)

    def _is_passage(self, node: int) -> bool:
        plain = node != self.source and node not in self.sinks and self.votes[node] == 1
        return plain and self.remaining.has_node(node) and len(self.remaining.touching(node)) <= 2

    def _series(self, node: int) -> None:
        edges = tuple(self.remaining.touching(node))
        ways = [
            (before, after)
            for before, after in permutations(edges, 2)
            if (before.head == node or not before.directed)
            and (after.tail == node or not after.directed)
            and _far_end(before, node) != _far_end(after, node)
        ]
        if not ways:
            self._apply(Step("unused", (node,), edges))
            return
        before, after = ways[0]
        passed = dict.fromkeys((before.part, self.node_terms[node], after.part))
        terms = [term for term in passed if term != PERFECT]
        if len(terms) > 1 and self.shared.intersection(terms):
            return
        ends = _far_end(before, node), _far_end(after, node)
        joined = Edge(*ends, len(ways) == 1, self._block(True, terms), next(self.edge_names))
        self._apply(Step("series", (node,), (before, after), added_edges=(joined,)))

    def _merge_arrivals(self) -> None:
        """Pair each new link with a parallel one, if there is one."""
        arrivals, self.remaining.arrivals = self.remaining.arrivals, []
        for edge in filter(self.remaining.has_edge, arrivals):
            if self.votes[edge.head] > 1 or edge.part in self.shared:
                continue
            way = self._way(edge)
            other = self.between.pop(way, None)
            if other is None or not self.remaining.has_edge(other):
                self.between[way] = edge
                continue
            terms = [other.part, edge.part]
            term = PERFECT if PERFECT in terms else self._block(False, terms)
            joined = max(other, edge, key=lambda candidate: candidate.directed)
            joined = joined._replace(part=term, name=next(self.edge_names))
            self._apply(Step("parallel", (), (other, edge), added_edges=(joined,)))

    def _way(self, edge: Edge) -> tuple[int, int, bool]:
        """What parallel links have in common. At a terminal only one way is of any use."""
        if edge.directed:
            return edge.tail, edge.head, True
        for tail, head in permutations(edge[:2]):
            if tail == self.source or (head in self.sinks and not self.require_all):
                return tail, head, True
        return min(edge.tail, edge.head), max(edge.tail, edge.head), False

    def _block(self, series: bool, terms: Sequence[int]) -> int:
        combined = terms[0] if terms else PERFECT
        for term in terms[1:]:
            self.blocks.append(Block(series, combined, term))
            combined = len(self.graph.part_names) + len(self.blocks) - 1
        return combined

    def drop_all_but(self, wanted: Flags) -> bool:
        """Keep the `wanted` edges of the last snapshot and their nodes; say if anything went."""
        numbers, table = self.remaining.edges()
        bare = self.remaining.nodes() & (self._degrees(table[wanted]) == 0)
        bare[[self.source, *self.sinks]] = False
        nodes, edges = np.flatnonzero(bare).tolist(), numbers[~wanted].tolist()
        if nodes or edges:
            self._apply(Step("unused", tuple(nodes), tuple(map(self.remaining.edge, edges))))
        return bool(nodes or edges)

    def snapshot(self) -> tuple[Graph, tuple[int, ...]]:
        """What is left, as a graph, and the term of each of its parts."""
        (numbers, table), nodes = self.remaining.edges(), np.flatnonzero(self.remaining.nodes())
        edge_names = tuple(map(self.remaining.name, numbers.tolist()))
        node_terms, edge_terms = np.array(self.node_terms)[nodes], table[:, 3]
        # PERFECT sorts first, so that each term's place, less one, is its part's number.
        terms = np.unique(np.concatenate([[PERFECT], node_terms, edge_terms]))
        names = self.graph.part_names
        blocks = np.flatnonzero(edge_terms >= len(names)).tolist()
        labels = {int(edge_terms[at]): edge_names[at] for at in blocks}
        table[:, :2] = np.searchsorted(nodes, table[:, :2])
        table[:, 3] = np.searchsorted(terms, edge_terms) - 1
        source, *sinks = np.searchsorted(nodes, [self.source, *sorted(self.sinks)]).tolist()
        used = tuple(terms[1:].tolist())
        core = Graph(
            node_names=tuple(self.names[node] for node in nodes.tolist()),
            node_parts=tuple((np.searchsorted(terms, node_terms) - 1).tolist()),
            votes=tuple(np.array(self.votes)[nodes].tolist()),
            edge_table=table,
            edge_names=edge_names,
            part_names=tuple(labels.get(term) or names[term] for term in used),
            sources=(source,),
            sinks=tuple(sinks),
            require_all=self.require_all,
        )
        return core, used


def _between_the_same_nodes(graph: Graph) -> list[int]:
    """The numbers of the edges that have both ends in common with another."""
    pairs = np.sort(graph.edge_table[:, :2]) @ (len(graph.node_names), 1)
    _, pair, counts = np.unique(pairs, return_inverse=True, return_counts=True)
    numbers: list[int] = np.flatnonzero(counts[pair] > 1).tolist()
    return numbers


def _far_end(edge: Edge, node: int) -> int:
    return edge.tail + edge.head - node
