"""The likeliest minimal cut sets as a sequence of integer programs, for any network.

There is an unknown from 0 to 1 for each part (it fails), each node (it is reached) and each input
of a vote (it delivers). Forbidding every superset of the cuts found makes the next optimum the
next minimal cut set.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from relcore.arrays import Flags, Floats
from relcore.errors import LimitError
from relcore.structure.graph import PERFECT, Graph
from relcore.work import Work

# The solver's work is limited by counts, so that no list depends on the machine's speed. One of
# its branch-and-bound nodes can take minutes on a large program, so the size is limited as well.
_MOST_CONSTRAINTS, _MOST_IF_ALL_FED, _MOST_NODES_FOR_A_CUT = 20_000, 2500, 200
_SOLVED, _INFEASIBLE = 0, 2


class _Constraints:
    """Constraints of the form: sum of coefficient x unknown >= least."""

    def __init__(self, unknowns: int) -> None:
        self.unknowns = unknowns
        self.terms: list[tuple[int, int, int]] = []
        self.least: list[int] = []

    def add(self, terms: Iterable[tuple[int, int]], least: int) -> None:
        row = len(self.least)
        self.terms += [(factor, row, unknown) for factor, unknown in terms if unknown != PERFECT]
        self.least.append(least)

    def forbid(self, unknowns: Sequence[int]) -> None:
        """Not all of these may be 1."""
        self.add([(-1, unknown) for unknown in unknowns], 1 - len(unknowns))


def cuts_by_integer_program(
    graph: Graph, weights: Floats, known: Iterable[Sequence[int]], work: Work
) -> Iterator[tuple[int, ...]]:
    """The minimal cut sets other than `known`, lightest first."""
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import csr_array

    rows = _failure_constraints(graph)
    if len(rows.least) > (_MOST_IF_ALL_FED if graph.require_all else _MOST_CONSTRAINTS):
        raise LimitError("the network is too large for so many votes, sinks or shared parts")
    whole = _integrality(graph, rows.unknowns)
    for cut in known:
        rows.forbid(cut)
    while True:
        work.check()
        factors, *places = np.array(rows.terms).T
        matrix = csr_array((factors, tuple(places)), shape=(len(rows.least), rows.unknowns))
        answer = milp(
            np.pad(weights, (0, rows.unknowns - len(weights))),
            integrality=whole,
            bounds=Bounds(0, 1),
            constraints=LinearConstraint(matrix, lb=rows.least),
            options={"mip_rel_gap": 0, "node_limit": _MOST_NODES_FOR_A_CUT},
        )
        if answer.status == _INFEASIBLE:
            return
        if answer.status != _SOLVED:
            raise LimitError("the search for the next one went past its budget")
        cut = _minimal(graph, np.flatnonzero(answer.x[: len(weights)] > 0.5).tolist(), weights)
        rows.forbid(cut)
        yield cut


def _failure_constraints(graph: Graph) -> _Constraints:
    first_node = len(graph.part_names)
    rows = _Constraints(first_node + len(graph.votes))
    inputs: dict[int, list[int]] = defaultdict(list)
    for node in graph.sources:
        rows.add([(1, first_node + node), (1, graph.node_parts[node])], 1)
    for tail, arcs in enumerate(graph.arcs_from):
        for head, number in arcs:
            blocked = [(-1, first_node + tail), (1, graph.edges[number].part)]
            if graph.votes[head] == 1:
                rows.add([*blocked, (1, first_node + head), (1, graph.node_parts[head])], 0)
            else:
                inputs[head].append(rows.unknowns)
                rows.add([*blocked, (1, rows.unknowns)], 0)
                rows.unknowns += 1
    for node, delivering in inputs.items():
        spare = max(len(delivering) - graph.votes[node] + 1, 0)
        excused = [(spare, first_node + node), (spare, graph.node_parts[node])]
        rows.add([*excused, *((-1, unknown) for unknown in delivering)], 1 - graph.votes[node])
    sinks = [first_node + node for node in graph.sinks]
    for group in [sinks] if graph.require_all else [[sink] for sink in sinks]:
        rows.forbid(group)
    return rows


def _integrality(graph: Graph, unknowns: int) -> Flags:
    """The unknowns of parts and votes. The rest follow, and making them integers is slow."""
    whole = [True] * len(graph.part_names) + [needed > 1 for needed in graph.votes]
    return np.pad(whole, (0, unknowns - len(whole)))


def _minimal(graph: Graph, cut: list[int], weights: Floats) -> tuple[int, ...]:
    """Drop needless parts so light that the solver's tolerance let them in."""
    kept = set(cut)
    for part in cut:
        if weights[part] < 1e-3 and not graph.works(kept - {part}):
            kept.remove(part)
    return tuple(sorted(kept))
