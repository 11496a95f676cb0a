"""A graph under construction, in which parts still have names and not numbers."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field

import numpy as np

from relcore.arrays import Ints
from relcore.structure.graph import HELPER, PERFECT, Graph


@dataclass
class Wiring:
    """The columns of the nodes and of the links. A node is identified by its index."""

    node_names: list[str] = field(default_factory=list)
    node_parts: list[str | None] = field(default_factory=list)
    votes: list[int] = field(default_factory=list)
    starts: list[int] = field(default_factory=list)
    ends: list[int] = field(default_factory=list)
    directed: list[bool] = field(default_factory=list)
    link_parts: list[str | None] = field(default_factory=list)
    link_names: list[str] = field(default_factory=list)
    sources: list[int] = field(default_factory=list)
    sinks: list[int] = field(default_factory=list)
    require_all: bool = False

    def add_node(self, vote: int = 1) -> int:
        self.node_names.append(HELPER)
        self.node_parts.append(None)
        self.votes.append(vote)
        return len(self.votes) - 1

    def add_link(
        self,
        start: int,
        end: int,
        part: str | None = None,
        name: str = HELPER,
        *,
        directed: bool = True,
    ) -> None:
        self.starts.append(start)
        self.ends.append(end)
        self.directed.append(directed)
        self.link_parts.append(part)
        self.link_names.append(name)

    def copy(self) -> "Wiring":
        return Wiring(**{key: copy(column) for key, column in vars(self).items()})

    def loops(self) -> list[int]:
        """For each node, a number that it shares with exactly the nodes that are on a loop with it.

        A two-way link is a loop. No link leads from a higher number to a lower one.
        """
        import networkx as nx

        flow = nx.DiGraph()
        flow.add_nodes_from(range(len(self.votes)))
        for start, end, directed in zip(self.starts, self.ends, self.directed, strict=True):
            flow.add_edges_from([(start, end), (end, start)][: 2 - directed])
        loops = nx.condensation(flow)
        ranks = {loop: rank for rank, loop in enumerate(nx.topological_sort(loops))}
        return [ranks[loops.graph["mapping"][node]] for node in range(len(self.votes))]

    def without_arcs_into(self, nodes: Iterable[int]) -> "Wiring":
        """The wiring in which no link leads into one of `nodes`. Two-way links then lead out."""
        new, closed = self.copy(), set(nodes)
        for link, (start, end) in enumerate(zip(self.starts, self.ends, strict=True)):
            if end in closed:
                # A link from a node to itself has no effect.
                is_useless = self.directed[link] or start in closed
                new.starts[link], new.ends[link] = end, end if is_useless else start
            new.directed[link] |= start in closed or end in closed
        return new

    def with_causes_in_series(self, cause_ids: Mapping[str, Sequence[str]]) -> "Wiring":
        """The wiring in which each part of `cause_ids` also needs its common causes not to occur.

        A cause goes in series with each link of the part, and with every link into each node of the
        part.
        """
        if not cause_ids:
            return self
        new = self.copy()
        at_nodes = [cause_ids.get(part or "", ()) for part in self.node_parts]

        def before(node: int, parts: Iterable[str], *, directed: bool = True) -> int:
            for part in dict.fromkeys(parts):
                node, end = new.add_node(), node
                new.add_link(node, end, part, directed=directed)
            return node

        for link, (start, end, directed) in enumerate(
            zip(self.starts, self.ends, self.directed, strict=True)
        ):
            at_link = cause_ids.get(self.link_parts[link] or "", ())
            if start != end:
                needed = (*at_link, *at_nodes[end], *(() if directed else at_nodes[start]))
                new.ends[link] = before(end, needed, directed=directed)
        new.sources = [before(source, at_nodes[source]) for source in self.sources]
        return new

    def numbered(self, parts: Sequence[str]) -> tuple[Graph, Ints]:
        """The graph, numbered in the order of the names, and the numbers of `parts` in it."""
        (by_node, node), (by_part, numbers) = ranked(self.node_names), ranked(parts)
        number_of = dict(zip((*parts, None), (*numbers.tolist(), PERFECT), strict=True))

        def numbers_of(names: Iterable[str | None]) -> Ints:
            return np.fromiter(map(number_of.__getitem__, names), np.int64)

        def in_order(names: Sequence[str], order: Ints) -> tuple[str, ...]:
            return tuple(np.array(names, dtype=object)[order])

        starts, ends, directed = np.array([self.starts, self.ends, self.directed], np.int64)
        table = np.stack([node[starts], node[ends], directed, numbers_of(self.link_parts)], axis=1)
        by_edge, _ = ranked(self.link_names)
        by_edge = by_edge[(starts != ends)[by_edge]]
        graph = Graph(
            node_names=in_order(self.node_names, by_node),
            node_parts=tuple(numbers_of(self.node_parts)[by_node].tolist()),
            votes=tuple(np.array(self.votes)[by_node].tolist()),
            edge_table=table[by_edge],
            edge_names=in_order(self.link_names, by_edge),
            part_names=in_order(parts, by_part),
            sources=tuple(sorted(node[self.sources].tolist())),
            sinks=tuple(sorted(node[self.sinks].tolist())),
            require_all=self.require_all,
        )
        return graph, numbers


def ranked(names: Sequence[str]) -> tuple[Ints, Ints]:
    """The indices that sort the names, and each name's rank in that order."""
    order = np.array(sorted(range(len(names)), key=names.__getitem__), np.int64)
    ranks = np.empty_like(order)
    ranks[order] = np.arange(order.size)
    return order, ranks
