"""A network as arcs whose minimum cut, under the weights -ln q, is its likeliest cut set.

A node that can fail becomes an arc between two vertices. A plain network then needs one maximum
flow. Each of the other features splits the problem into cases, and the likeliest cut set is the
best of the cases' minimum cuts.

- A k-out-of-n vote fails when all but k-1 of its inputs have. So each case removes k-1 of the
  inputs, and treats the vote as an ordinary node.
- Requiring all sinks is a vote of every sink.
- A shared part is either assumed to have failed, and its weight is counted once, or assumed to
  work.

Where the cases are too many, `heuristic_cut` uses one case that it adapts to each state.
"""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relcore.arrays import Indices
from relcore.structure.flow.augmenting_paths import SINK, SOURCE, sorted_arcs
from relcore.structure.graph import PERFECT, Graph

# How a case treats an arc.
AS_IT_IS, ABSENT, ASSUMED_FAILED, ASSUMED_WORKING = range(4)

MOST_CASES = 1024
_MOST_ARCS_IN_ALL_CASES = 4_000_000

Codes = NDArray[np.int8]


class FlowNetwork(NamedTuple):
    """The arcs `first[v]` to `first[v + 1]` leave vertex v, and `mate` is each arc's reverse.

    `cases[case, arc]` says how a case treats an arc. A vertex is reached if `needed[v]` of the arcs
    into it work and come from reached vertices.
    """

    first: Indices
    head: Indices
    mate: Indices
    part: Indices
    cases: Codes
    needed: Indices


class _ArcList:
    """Arcs as they are added, each followed by its reverse."""

    def __init__(self, graph: Graph) -> None:
        self.tails: list[int] = []
        self.parts: list[int] = []
        self.absent: list[int] = []
        self.vote_inputs: dict[int, list[int]] = defaultdict(list)
        numbers = itertools.count(SINK + 1)
        entry = [next(numbers) for _ in graph.node_parts]
        exit_of = list(entry)
        for node, part in enumerate(graph.node_parts):
            if part != PERFECT:
                exit_of[node] = next(numbers)
                self._add(entry[node], exit_of[node], part)
        self.node_count = next(numbers)
        self.needed = np.ones(self.node_count, dtype=np.int32)
        self.needed[entry], self.needed[SINK] = graph.votes, len(graph.sinks) ** graph.require_all
        for tail, head, directed, part, _ in graph.edges:
            perfect_ends = entry[tail] == exit_of[tail] and entry[head] == exit_of[head]
            arc = self._add(exit_of[tail], entry[head], part, two_way=perfect_ends and not directed)
            if not directed and not perfect_ends:
                self._add(exit_of[head], entry[tail], part)
            if graph.votes[head] > 1:
                self.vote_inputs[head].append(arc)
        for node in graph.sources:
            self._add(SOURCE, entry[node], PERFECT)
        self.sink_inputs = [self._add(exit_of[node], SINK, PERFECT) for node in graph.sinks]

    def _add(self, tail: int, head: int, part: int, *, two_way: bool = False) -> int:
        arc = len(self.tails)
        self.tails += tail, head
        self.parts += part, part if two_way else PERFECT
        if not two_way:
            self.absent.append(arc + 1)
        return arc


def fits(graph: Graph, most_cases: int = MOST_CASES) -> bool:
    """Whether the cases, which each need a flow, are few enough. A single case always is."""
    inputs = Counter(edge.head for edge in graph.edges)
    removals = [
        math.comb(inputs[node], min(needed - 1, inputs[node]))
        for node, needed in enumerate(graph.votes)
        if needed > 1
    ]
    sinks = len(graph.sinks) if graph.require_all else 1
    cases = math.prod(removals) * sinks * 2 ** len(graph.shared_parts)
    arcs = 4 * (len(graph.edges) + len(graph.votes))
    return cases == 1 or cases <= min(most_cases, _MOST_ARCS_IN_ALL_CASES // arcs)


def flow_network(graph: Graph, *, all_cases: bool = True) -> FlowNetwork:
    """Without `all_cases` there is one case, which removes no input and assumes nothing."""
    arcs = _ArcList(graph)
    only_case = np.full(len(arcs.parts), AS_IT_IS, dtype=np.int8)
    only_case[arcs.absent] = ABSENT
    order, first, head, mate = sorted_arcs(arcs.tails, arcs.node_count)
    return FlowNetwork(
        first=first,
        head=head,
        mate=mate,
        part=np.array(arcs.parts, dtype=np.int32)[order],
        cases=np.array(
            [case[order] for case in (_cases(graph, arcs) if all_cases else [only_case])]
        ),
        needed=arcs.needed,
    )


def _cases(graph: Graph, arcs: _ArcList) -> Iterator[Codes]:
    votes = [(inputs, graph.votes[node]) for node, inputs in arcs.vote_inputs.items()]
    if graph.require_all:
        votes.append((arcs.sink_inputs, len(arcs.sink_inputs)))
    removals = [itertools.combinations(inputs, min(k - 1, len(inputs))) for inputs, k in votes]
    parts = np.array(arcs.parts)
    places = [np.flatnonzero(parts == part) for part in sorted(graph.shared_parts)]
    for removed in itertools.product(*removals):
        for assumed in itertools.product((ASSUMED_WORKING, ASSUMED_FAILED), repeat=len(places)):
            case = np.full(len(parts), AS_IT_IS, dtype=np.int8)
            for where, code in zip(places, assumed, strict=True):
                case[where] = code
            case[list(itertools.chain(arcs.absent, *removed))] = ABSENT
            yield case
