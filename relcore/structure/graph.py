"""A network as numbers, with its lives left out: the key under which structure is cached."""

import weakref
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from relcore.model.life_table import LifeTable
from relcore.model.network import Network

PERFECT = -1
"""In place of a part's number: this node or link never fails."""

_graphs: dict[int, "Graph"] = {}


class Edge(NamedTuple):
    """A link from `tail` to `head`, and back unless `directed`, that fails with `part`."""

    tail: int
    head: int
    directed: bool
    part: int
    name: str


@dataclass(frozen=True)
class Graph:
    """Nodes, links and parts, each numbered in the order of their ids, whatever the row order.

    A node is reached if it works and is a source, or if at least `votes[node]` working links
    lead to it from reached nodes; that is 1 except at a vote. A part's number stands more than
    once in `node_parts` and `edges` only if the part is shared. No link joins a node to itself.
    """

    node_names: tuple[str, ...]
    node_parts: tuple[int, ...]
    votes: tuple[int, ...]
    edges: tuple[Edge, ...]
    part_names: tuple[str, ...]
    sources: tuple[int, ...]
    sinks: tuple[int, ...]
    require_all: bool

    @classmethod
    def of(cls, network: Network) -> "Graph":
        """The graph of `network`, made once for as long as that lives."""
        if id(network) not in _graphs:
            _graphs[id(network)] = cls._made_from(network)
            weakref.finalize(network, _graphs.pop, id(network), None)
        return _graphs[id(network)]

    @classmethod
    def _made_from(cls, network: Network) -> "Graph":
        nodes = sorted(network.nodes, key=lambda node: node.id)
        index = {node.id: number for number, node in enumerate(nodes)}
        part_names = tuple(sorted(network.parts))
        part: dict[str | None, int] = {name: number for number, name in enumerate(part_names)}
        part[None] = PERFECT
        return cls(
            node_names=tuple(index),
            node_parts=tuple(part[node.part] for node in nodes),
            votes=tuple(node.vote or 1 for node in nodes),
            edges=tuple(
                Edge(index[link.start], index[link.end], link.directed, part[link.part], link.id)
                for link in sorted(network.links, key=lambda link: link.id)
                if link.start != link.end
            ),
            part_names=part_names,
            sources=tuple(sorted(index[name] for name in network.sources)),
            sinks=tuple(sorted(index[name] for name in network.sinks)),
            require_all=network.require == "all" and len(network.sinks) > 1,
        )

    def lives(self, network: Network) -> LifeTable:
        """The lives of `network`'s parts, a row for each part number."""
        return LifeTable([network.parts[name] for name in self.part_names])

    @property
    def has_votes(self) -> bool:
        return any(needed > 1 for needed in self.votes)

    @cached_property
    def shared_parts(self) -> frozenset[int]:
        """The parts that stand in more than one place."""
        seen: set[int] = set()
        shared = set()
        for part in (*self.node_parts, *(edge.part for edge in self.edges)):
            if part in seen:
                shared.add(part)
            seen.add(part)
        return frozenset(shared - {PERFECT})

    @cached_property
    def arcs_from(self) -> Sequence[Sequence[tuple[int, int]]]:
        """For each node, (next node, edge number) for every link that can be left by."""
        arcs: list[list[tuple[int, int]]] = [[] for _ in self.node_names]
        for number, edge in enumerate(self.edges):
            arcs[edge.tail].append((edge.head, number))
            if not edge.directed:
                arcs[edge.head].append((edge.tail, number))
        return arcs

    def reached(self, failed: Iterable[int] = ()) -> list[int]:
        """The nodes reached when the parts `failed` have failed, nearest to a source first."""
        down = set(failed)
        missing = list(self.votes)
        found = [node for node in self.sources if self.node_parts[node] not in down]
        for node in found:
            missing[node] = 0
        for node in found:
            for following, number in self.arcs_from[node]:
                if self.edges[number].part not in down and self.node_parts[following] not in down:
                    missing[following] -= 1
                    if missing[following] == 0:
                        found.append(following)
        return found

    def works(self, failed: Iterable[int] = ()) -> bool:
        """Whether the system works when the parts `failed`, and no others, have failed."""
        fed = set(self.reached(failed)).intersection(self.sinks)
        return len(fed) == len(self.sinks) if self.require_all else bool(fed)
