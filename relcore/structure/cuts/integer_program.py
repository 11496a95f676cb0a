"""The likeliest minimal cut sets of any network, as a sequence of integer programs.

There is a variable from 0 to 1 for each part (it has failed), each node (it is reached) and each
input of a vote (it works). The program minimises the weight of the failed parts, given that the
sinks are not reached. After each solution, a constraint forbids every superset of that cut set, so
the next optimum is the next minimal cut set.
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
_MOST_CONSTRAINTS, _MOST_CONSTRAINTS_IF_ALL_SINKS, _MOST_NODES_PER_CUT = 20_000, 2500, 200
_SOLVED, _INFEASIBLE = 0, 2


class _Constraints:
    """Constraints of the form: sum of coefficient × variable >= least."""

    def __init__(self, variables: int) -> None:
        self.variables = variables
        self.terms: list[tuple[int, int, int]] = []
        self.least: list[int] = []

    def add(self, terms: Iterable[tuple[int, int]], least: int) -> None:
        row = len(self.least)
        self.terms += [(factor, row, variable) for factor, variable in terms if variable != PERFECT]
        self.least.append(least)

    def forbid(self, variables: Sequence[int]) -> None:
        """Not all of these may be 1."""
        self.add([(-1, variable) for variable in variables], 1 - len(variables))


def cuts_by_integer_program(
    graph: Graph, weights: Floats, known: Iterable[Sequence[int]], work: Work
) -> Iterator[tuple[int, ...]]:
    """The minimal cut sets other than `known`, lightest first."""
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import csr_array

    rows = _failure_constraints(graph)
    if len(rows.least) > (
        _MOST_CONSTRAINTS_IF_ALL_SINKS if graph.require_all else _MOST_CONSTRAINTS
    ):
        raise LimitError("the network is too large for so many votes, sinks or shared parts")
    is_integer = _integrality(graph, rows.variables)
    for cut in known:
        rows.forbid(cut)
    while True:
        work.check()
        factors, *places = np.array(rows.terms).T
        matrix = csr_array((factors, tuple(places)), shape=(len(rows.least), rows.variables))
        answer = milp(
            np.pad(weights, (0, rows.variables - len(weights))),
            integrality=is_integer,
            bounds=Bounds(0, 1),
            constraints=LinearConstraint(matrix, lb=rows.least),
            options={"mip_rel_gap": 0, "node_limit": _MOST_NODES_PER_CUT},
        )
        if answer.status == _INFEASIBLE:
            return
        if answer.status != _SOLVED:
            raise LimitError("the search for the next one would take too long")
        cut = _minimal(graph, np.flatnonzero(answer.x[: len(weights)] > 0.5).tolist(), weights)
        rows.forbid(cut)
        yield cut


def _failure_constraints(graph: Graph) -> _Constraints:
    """A node with enough working inputs is reached unless it has failed. The system is down."""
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
                inputs[head].append(rows.variables)
                rows.add([*blocked, (1, rows.variables)], 0)
                rows.variables += 1
    for node, delivering in inputs.items():
        slack = max(len(delivering) - graph.votes[node] + 1, 0)
        reached_or_failed = [(slack, first_node + node), (slack, graph.node_parts[node])]
        rows.add(
            [*reached_or_failed, *((-1, variable) for variable in delivering)],
            1 - graph.votes[node],
        )
    sinks = [first_node + node for node in graph.sinks]
    for group in [sinks] if graph.require_all else [[sink] for sink in sinks]:
        rows.forbid(group)
    return rows


def _integrality(graph: Graph, variables: int) -> Flags:
    """Which variables must be integers: those of parts and votes. The rest then follow."""
    is_integer = [True] * len(graph.part_names) + [needed > 1 for needed in graph.votes]
    return np.pad(is_integer, (0, variables - len(is_integer)))


def _minimal(graph: Graph, cut: list[int], weights: Floats) -> tuple[int, ...]:
    """Drop needless parts whose weight is so small that it is within the solver's tolerance."""
    kept = set(cut)
    for part in cut:
        if weights[part] < 1e-3 and not graph.works(kept - {part}):
            kept.remove(part)
    return tuple(sorted(kept))
