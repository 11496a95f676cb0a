"""From a network to the systems of unit groups that a Markov chain can describe.

**Lumping.** Identical parts that can be swapped without changing the structure function are put in
one group, so that a state records only how many of them are down. Each rule in `_places` proves
that two parts can be swapped, and swaps that share a part generate every permutation of the group.
A symmetry that the rules miss costs time, but no accuracy. The work is about that of evaluating the
network once for each part.

**Mixture.** A part with a fixed probability is either up or down for all time. So the network is a
mixture of systems, one for each outcome of those parts.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from relcore.arrays import Flags, Ints
from relcore.errors import Declined
from relcore.model.lifetimes.life import special
from relcore.model.networks.network import Network
from relcore.numerics.markov_chain import TOO_LARGE
from relcore.structure.expanded_part import ExpandedPart
from relcore.structure.expansion import expand
from relcore.structure.flow.flow_graph import FlowGraph
from relcore.structure.flow.max_flow import delivered
from relcore.structure.graph import PERFECT, Edge, Graph
from relcore.structure.markov.unit_groups import MarkovSystem, UnitGroup

# A network with more parts, or a mixture of more systems, is declined at once.
_MOST_PARTS, _MOST_SYSTEMS = 3000, 256
# The structure function takes states in batches of about this many pairs of a state and a node or
# link, which bounds the memory.
_CELLS_AT_ONCE = 20_000_000


class GraphLogic:
    """The structure function of a graph, evaluated for many states at once.

    It is called with the numbers of parts down, as [state, group]. `members` has the part numbers
    of each group. They are interchangeable, so the parts that are down are taken to be the first
    ones. With `by_place`, the parts are those of `FlowGraph.by_place`.
    """

    def __init__(
        self, graph: Graph, members: Sequence[Sequence[int]], *, by_place: bool = False
    ) -> None:
        self.graph, self.cost = graph, len(graph.node_names) + graph.edge_count
        self.flow, self.places = graph.flow, {}
        if by_place and graph.flow:
            self.flow, self.places = graph.flow.by_place, graph.flow.places
        self.groups, self.ranks = np.zeros(
            (2, self.flow.part_count if self.flow else len(graph.part_names)), np.int64
        )
        for group, parts in enumerate(members):
            rows = [place for part in parts for place in self.places.get(part, [part])]
            self.groups[rows], self.ranks[rows] = group, range(len(rows))
        # The nodes are visited in the order in which a search reaches them. Without loops, one pass
        # is then enough.
        order = {node: place for place, node in enumerate(graph.reached())}
        self._nodes, self._has_loops = [], False
        for node in () if graph.flow else order:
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
        up = np.ones((self.groups.size + 1, len(failed)), dtype=bool)
        up[:-1] = np.ascontiguousarray(failed.T)[self.groups] <= self.ranks[:, None]
        if self.flow:
            return np.asarray(delivered(self.flow, up[:-1].T) == self.flow.total)
        reached = np.zeros((len(graph.node_names), len(failed)), dtype=bool)
        reached[list(graph.sources)] = up[[graph.node_parts[node] for node in graph.sources]]
        # With loops, the passes go forwards and backwards until no further node is reached.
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
    """The part numbers, in sets whose members can be swapped and have equal `kinds`."""
    parts = range(len(kinds))
    if len(set(kinds)) == len(kinds):
        return [[part] for part in parts]
    # A union-find structure joins the parts that share a place.
    roots = list(parts)

    def root(part: int) -> int:
        while roots[part] != part:
            roots[part] = roots[roots[part]]
            part = roots[part]
        return part

    first: dict[Hashable, int] = {}
    for place, part in _places_in_flow(graph.flow) if graph.flow else _places(graph):
        roots[root(part)] = root(first.setdefault(place, part))
    sets = defaultdict(list)
    for part in parts:
        sets[root(part), kinds[part]].append(part)
    return list(sets.values())


def _places(graph: Graph) -> Iterator[tuple[Hashable, int]]:
    """Pairs of a description of a place and a part. Parts with equal places can be swapped.

    There are four rules. The parts are single points of failure; or nodes with the same vote and
    the same links to the same neighbours; or in one series; or each the only unshared part of a
    series, where those series run in parallel between the same two nodes.
    """
    count = len(graph.part_names)
    works_without = GraphLogic(graph, [[part] for part in range(count)])(
        np.eye(count, dtype=np.int8)
    )
    for part in np.flatnonzero(~works_without).tolist():
        yield "single point of failure", part

    def is_unshared(part: int) -> bool:
        return part != PERFECT and part not in graph.shared_parts

    # One extra node feeds the sources and another collects the sinks, so that the sources and sinks
    # need no special rule.
    nodes = len(graph.node_names)
    edges = [*graph.edges, *(Edge(nodes, node, True, PERFECT, "") for node in graph.sources)]
    edges += [Edge(node, nodes + 1, True, PERFECT, "") for node in graph.sinks]
    # For each node, its links as pairs of the link's number and the node at the other end.
    ends: list[list[tuple[int, int]]] = [[] for _ in range(nodes + 2)]
    for number, edge in enumerate(edges):
        ends[edge.tail].append((number, edge.head))
        ends[edge.head].append((number, edge.tail))

    def directions_of(number: int, start: int) -> tuple[bool, bool]:
        """Whether a link leads away from `start`, and whether it leads there."""
        edge = edges[number]
        return not edge.directed or edge.tail == start, not edge.directed or edge.head == start

    def is_inside_series(node: int) -> bool:
        return node < nodes and len(ends[node]) == 2 and graph.votes[node] == 1

    for node, part in enumerate(graph.node_parts):
        if is_unshared(part):
            around = sorted(
                (other, directions_of(number, node), edges[number].part)
                for number, other in ends[node]
            )
            yield ("same neighbours", graph.votes[node], *around), part
    for start in (node for node in range(nodes + 2) if not is_inside_series(node)):
        for first, node in ends[start]:
            number, parts, passed = first, [edges[first].part], [directions_of(first, start)]
            while is_inside_series(node):
                ((number, following),) = (end for end in ends[node] if end[0] != number)
                parts += [graph.node_parts[node], edges[number].part]
                passed.append(directions_of(number, node))
                node = following
            unshared = [part for part in parts if is_unshared(part)]
            yield from ((("series", first), part) for part in unshared)
            if len(unshared) == 1:
                shared = frozenset(parts) - {PERFECT, *unshared}
                directions = tuple(map(all, zip(*passed, strict=True)))
                yield ("parallel", start, node, directions, shared), unshared[0]


def _places_in_flow(flow: FlowGraph) -> Iterator[tuple[Hashable, int]]:
    """The same for a network with a demand, where a swap must not change the flow in any state.

    The parts are units of one bank. Or they are equal banks of one unit, on parallel links or at
    nodes that have the same links to the same neighbours.
    """
    probe_of = dict(flow.bypasses)
    for number, bank in enumerate(flow.banks):
        units = (unit[0] for unit in bank.units if len(unit) == 1)
        yield from ((("unit", number, probe_of.get(part)), part) for part in units)

    def described(banks: Sequence[int]) -> frozenset[Hashable]:
        """A capacity that has no life is equal to any other of its size."""
        return frozenset(x if flow.banks[x].parts else flow.banks[x] for x in banks)

    places: list[tuple[Hashable, Sequence[int]]] = []
    around: list[Counter[Hashable]] = [Counter() for _ in flow.node_banks]
    for (tail, head, directed), banks in zip(flow.edges, flow.edge_banks, strict=True):
        places.append(((tail, head) if directed else frozenset((tail, head)), banks))
        around[tail][head, directed, described(banks)] += 1
        around[head][tail, -directed, described(banks)] += 1
    demands = dict(zip(flow.sinks, flow.demands, strict=True))
    for node, banks in enumerate(flow.node_banks):
        links = frozenset(around[node].items())
        places.append(((links, node in flow.sources, demands.get(node)), banks))
    for place, there in places:
        for number in set(there) - flow.shared_banks:
            bank, others = flow.banks[number], described([x for x in there if x != number])
            if len(bank.parts) == len(bank.units) == 1 and bank.parts[0] not in probe_of:
                yield (place, others, bank.capacity), bank.parts[0]


@dataclass(frozen=True)
class Mixture:
    """A network as `systems` with the probabilities `weights`.

    `members` has the part numbers in `graph` of each group. All the systems have the same groups,
    and the same `logic`.
    """

    graph: Graph
    members: list[list[int]]
    weights: list[float]
    systems: list[MarkovSystem]
    logic: GraphLogic

    @classmethod
    def of_network(cls, network: Network, *, by_place: bool = False) -> "Mixture":
        expansion, rules = expand(network), (network.crews, bool(network.idle_when_down))
        return cls.of(expansion.graph, expansion.parts, *rules, by_place=by_place)

    @classmethod
    def of(
        cls,
        graph: Graph,
        parts: Sequence[ExpandedPart],
        crews: int | None,
        idle_when_down: bool,
        *,
        by_place: bool = False,
    ) -> "Mixture":
        """Raises `Declined` if the parts' Markov chain is clearly too large.

        With `by_place`, a pool's empty places are counted. So they are if flow can bypass one.
        """
        names = graph.part_names
        if len(names) > _MOST_PARTS:
            raise Declined(TOO_LARGE)
        kinds = [_lumping_key(part, name) for part, name in zip(parts, names, strict=True)]
        members = interchangeable(graph, kinds)
        logic = GraphLogic(graph, members, by_place=by_place or graph.has_bypassed_pool)
        outcomes = [
            _outcomes(parts[numbers[0]], len(numbers), by_place=numbers[0] in logic.places)
            for numbers in members
        ]
        if math.prod(map(len, outcomes)) > _MOST_SYSTEMS:
            raise Declined("it has too many parts with fixed probabilities for a Markov chain")
        weights, systems = [], []
        for outcome in product(*outcomes):
            groups = tuple(group for _, group in outcome)
            weights.append(math.prod(weight for weight, _ in outcome))
            systems.append(MarkovSystem(groups, logic, crews, idle_when_down, logic.cost))
        return cls(graph, members, weights, systems, logic)


def _lumping_key(part: ExpandedPart, name: str) -> object:
    """A value that two parts must share to be lumped. A part of several units is never lumped."""
    if not part.life.timed:
        return _fixed_probabilities(part)
    group = UnitGroup.of(part)
    return group if part.is_one_unit else name


def _fixed_probabilities(part: ExpandedPart) -> tuple[float, float]:
    """The probabilities that a part with a fixed probability, and its count, is up and down."""
    p, q = map(float, part.life.probabilities(0.0))
    if part.count > 1:
        units_to_fail, tail = part.count - part.needed + 1, special().betainc
        p = float(tail(part.needed, units_to_fail, p))
        q = float(tail(units_to_fail, part.needed, q))
    return p, q


def _outcomes(part: ExpandedPart, copies: int, *, by_place: bool) -> list[tuple[float, UnitGroup]]:
    """The groups that `copies` of a part can be, each with its probability."""
    if part.life.timed:
        group = UnitGroup.of(part, copies)
        return [(1.0, replace(group, needed=None) if by_place else group)]
    if copies > _MOST_SYSTEMS:
        raise Declined(TOO_LARGE)
    p, q = _fixed_probabilities(part)
    outcomes = [
        (math.comb(copies, down) * q**down * p ** (copies - down), UnitGroup(always_down=down))
        for down in range(copies + 1)
    ]
    return [outcome for outcome in outcomes if outcome[0] > 0]
