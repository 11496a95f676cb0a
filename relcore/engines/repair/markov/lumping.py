"""Parts that can change places without changing whether the system works.

Each rule proves that two parts can be swapped. Swaps that overlap generate every permutation, so
only the number down matters in each set. A symmetry that is missed costs time, not accuracy.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from relcore.arrays import Flags, Ints
from relcore.errors import Declined
from relcore.model.lifetimes.life import special
from relcore.model.networks.network import Network
from relcore.numerics.markov_chain import TOO_LARGE
from relcore.structure.expanded_part import ExpandedPart
from relcore.structure.expansion import expand
from relcore.structure.graph import PERFECT, Edge, Graph
from relcore.structure.markov.unit_groups import Group, System
from relcore.wording import quote

_CELLS_AT_ONCE = 20_000_000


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


def interchangeable(graph: Graph, kinds: Sequence[Hashable]) -> list[list[int]]:
    """The part numbers, in sets that are interchangeable and of one kind."""
    parts = range(len(kinds))
    if len(set(kinds)) == len(kinds):
        return [[part] for part in parts]
    leaders = list(parts)

    def leader(part: int) -> int:
        while leaders[part] != part:
            leaders[part] = leaders[leaders[part]]
            part = leaders[part]
        return part

    first: dict[Hashable, int] = {}
    for place, part in _places(graph):
        leaders[leader(part)] = leader(first.setdefault(place, part))
    sets = defaultdict(list)
    for part in parts:
        sets[leader(part), kinds[part]].append(part)
    return list(sets.values())


def _places(graph: Graph) -> Iterator[tuple[Hashable, int]]:
    """Parts, each with a description of its place. Those with equal ones can be swapped."""
    count = len(graph.part_names)
    alone = Logic(graph, [[part] for part in range(count)])(np.eye(count, dtype=np.int8))
    for part in np.flatnonzero(~alone).tolist():
        yield "single point of failure", part

    def is_own(part: int) -> bool:
        return part != PERFECT and part not in graph.shared_parts

    # Two more nodes feed the sources and collect the sinks, which then are nodes like any other.
    nodes = len(graph.node_names)
    edges = [*graph.edges, *(Edge(nodes, node, True, PERFECT, "") for node in graph.sources)]
    edges += [Edge(node, nodes + 1, True, PERFECT, "") for node in graph.sinks]
    ends: list[list[tuple[int, int]]] = [[] for _ in range(nodes + 2)]
    for number, edge in enumerate(edges):
        ends[edge.tail].append((number, edge.head))
        ends[edge.head].append((number, edge.tail))

    def ways(number: int, start: int) -> tuple[bool, bool]:
        """Whether a link leads away from `start`, and whether it leads there."""
        edge = edges[number]
        return not edge.directed or edge.tail == start, not edge.directed or edge.head == start

    def is_passage(node: int) -> bool:
        return node < nodes and len(ends[node]) == 2 and graph.votes[node] == 1

    for node, part in enumerate(graph.node_parts):
        if is_own(part):
            around = sorted((other, ways(at, node), edges[at].part) for at, other in ends[node])
            yield ("twin", graph.votes[node], *around), part
    for start in (node for node in range(nodes + 2) if not is_passage(node)):
        for first, node in ends[start]:
            number, parts, passes = first, [edges[first].part], [ways(first, start)]
            while is_passage(node):
                ((number, following),) = (end for end in ends[node] if end[0] != number)
                parts += [graph.node_parts[node], edges[number].part]
                passes.append(ways(number, node))
                node = following
            own = [part for part in parts if is_own(part)]
            yield from ((("series", first), part) for part in own)
            if len(own) == 1:
                shared = frozenset(parts) - {PERFECT, *own}
                directions = tuple(map(all, zip(*passes, strict=True)))
                yield ("parallel", start, node, directions, shared), own[0]


_MOST_PARTS, _MOST_SYSTEMS = 3000, 256


@dataclass(frozen=True)
class Mixture:
    """`members` has the part numbers of each group, which are the same in all the `systems`."""

    members: list[list[int]]
    weights: list[float]
    systems: list[System]

    @classmethod
    def of(cls, network: Network) -> "Mixture":
        """Raises `Declined` if the network has no Markov chain, or plainly too large a one."""
        expansion = expand(network)
        graph, names = expansion.graph, expansion.graph.part_names
        if len(names) > _MOST_PARTS:
            raise Declined(TOO_LARGE)
        parts = expansion.parts
        kinds = [_kind(part, name) for part, name in zip(parts, names, strict=True)]
        members = interchangeable(graph, kinds)
        draws = [_draws(parts[each[0]], names[each[0]], len(each)) for each in members]
        if math.prod(map(len, draws)) > _MOST_SYSTEMS:
            raise Declined("it has too many parts with fixed probabilities for a Markov chain")
        logic, weights, systems = Logic(graph, members), [], []
        for drawn in product(*draws):
            groups = tuple(group for _, group in drawn)
            weights.append(math.prod(weight for weight, _ in drawn))
            idle = bool(network.idle_when_down)
            systems.append(System(groups, logic, network.crews, idle, logic.cost))
        return cls(members, weights, systems)


def _kind(part: ExpandedPart, name: str) -> object:
    """What two parts must share to be lumped. One of several units has only its own name."""
    if not part.life.timed:
        return _fixed_probabilities(part, name)
    group = Group.of(part, name)
    return group if part.is_one_unit else name


def _fixed_probabilities(part: ExpandedPart, name: str) -> tuple[float, float]:
    if part.spares:
        raise Declined(f"{quote(name)} has a fixed probability and spares")
    p, q = map(float, part.life.probabilities(0.0))
    if part.count > 1:
        fatal, tail = part.count - part.needed + 1, special().betainc
        p, q = float(tail(part.needed, fatal, p)), float(tail(fatal, part.needed, q))
    return p, q


def _draws(part: ExpandedPart, name: str, copies: int) -> list[tuple[float, Group]]:
    """What `copies` of a part can be for all time, each with its probability."""
    if part.life.timed:
        return [(1.0, Group.of(part, name, copies))]
    if copies > _MOST_SYSTEMS:
        raise Declined(TOO_LARGE)
    p, q = _fixed_probabilities(part, name)
    draws = [
        (math.comb(copies, dead) * q**dead * p ** (copies - dead), Group(dead=dead))
        for dead in range(copies + 1)
    ]
    return [draw for draw in draws if draw[0] > 0]
