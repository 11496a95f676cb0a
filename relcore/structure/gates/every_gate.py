"""The probability of every gate of a fault tree, from BDDs that share their nodes."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import islice

import numpy as np

from relcore.arrays import Floats
from relcore.structure.bdd.build import TooLarge
from relcore.structure.gates.apply import candidate_orders, conjunction_program
from relcore.structure.gates.circuit import FALSE, Circuit, ThresholdGate, circuit_of_nodes
from relcore.structure.gates.node_table import NodeTable, SharedBDD
from relcore.structure.graph import Graph
from relcore.work import Work

_STEPS, _ORDERS = 1_500_000, 4
# If the BDDs of all the gates do not fit, only gates with at most this many leaves are tried.
_MOST_LEAVES = (np.inf, 1000, 100, 20, 1)


def failure_probabilities(
    graph: Graph, names: Sequence[str], p: Floats, q: Floats, work: Work
) -> dict[str, float]:
    """The probability that each named node is not reached, for as many as the budget allows."""
    work.report(0, "Applying the gates")
    solved, order, diagrams = _shared_bdd(graph, tuple(names))
    work.report(1, "Applying the gates")
    failed = diagrams.probabilities(p[order, None], q[order, None])[:, 0]
    return dict(zip(solved, failed.tolist(), strict=True))


@lru_cache(maxsize=2)
def _shared_bdd(graph: Graph, names: tuple[str, ...]) -> tuple[list[str], list[int], SharedBDD]:
    """The names that could be solved, the variable order, and a BDD for each of those names."""
    translated = circuit_of_nodes(graph)
    assert translated is not None
    circuit, reached = translated
    literal_of = dict(zip(graph.node_names, reached, strict=True))
    leaves = circuit.leaf_counts()
    for most in _MOST_LEAVES:
        wanted = [x for x in names if literal_of[x] < 0 or leaves[literal_of[x] >> 1] <= most]
        roots = [literal_of[name] ^ 1 for name in wanted]
        # An order lists the variables under the top, so a dummy top is put over all the roots.
        over_roots = ThresholdGate(1, tuple(dict.fromkeys(x for x in roots if x > FALSE)))
        top = 2 * (circuit.first_gate + len(circuit.gates))
        whole = Circuit(circuit.first_gate, [*circuit.gates, over_roots], top)
        for order in islice(candidate_orders(whole), _ORDERS):
            table = NodeTable(len(order), *conjunction_program(circuit, order, roots))
            try:
                if table.run(_STEPS):
                    return wanted, order, table.shared_bdd()
            except TooLarge:
                continue
    raise TooLarge("it has too many gates")
