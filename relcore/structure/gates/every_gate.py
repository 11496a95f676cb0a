"""The diagrams of many nodes of a graph without loops, built at once."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import islice

import numpy as np

from relcore.arrays import Floats
from relcore.structure.bdd.build import TooLarge
from relcore.structure.gates.apply import program_of
from relcore.structure.gates.circuit import FALSE, Circuit, Gate, reaching
from relcore.structure.gates.orders import candidate_orders
from relcore.structure.gates.table import Forest, Table
from relcore.structure.graph import Graph
from relcore.work import Work

_STEPS, _ORDERS = 1_500_000, 3
# Where all the gates are too much, those over at most so many leaves are tried.
_MOST_LEAVES = (np.inf, 1000, 100, 20, 1)


def failure_probabilities(
    graph: Graph, names: Sequence[str], p: Floats, q: Floats, work: Work
) -> dict[str, float]:
    """That each of the named nodes is not reached, for as many as the budget allows."""
    work.report(0, "Applying the gates")
    solved, order, forest = _forest(graph, tuple(names))
    work.report(1, "Applying the gates")
    return dict(zip(solved, forest.probabilities(p[order], q[order]).tolist(), strict=True))


@lru_cache(maxsize=2)
def _forest(graph: Graph, names: tuple[str, ...]) -> tuple[list[str], list[int], Forest]:
    found = reaching(graph)
    assert found is not None
    circuit, reached = found
    literal_of = dict(zip(graph.node_names, reached, strict=True))
    leaves = [1.0] * circuit.first_gate
    for gate in circuit.gates:
        leaves.append(min(sum(leaves[x >> 1] for x in gate.inputs), 1e300))
    for most in _MOST_LEAVES:
        wanted = [x for x in names if literal_of[x] < 0 or leaves[literal_of[x] >> 1] <= most]
        roots = [literal_of[name] ^ 1 for name in wanted]
        # A gate over all the roots lets the orders find every variable.
        over = Gate(1, tuple(dict.fromkeys(x for x in roots if x > FALSE)))
        top = 2 * (circuit.first_gate + len(circuit.gates))
        whole = Circuit(circuit.first_gate, [*circuit.gates, over], top)
        for order in islice(candidate_orders(whole), _ORDERS):
            table = Table(len(order), *program_of(circuit, order, roots))
            try:
                if table.run(_STEPS):
                    return wanted, order, table.forest()
            except TooLarge:
                continue
    raise TooLarge("it has too many gates")
