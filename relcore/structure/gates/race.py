"""A fault tree's BDD, from whichever builder finishes first: applying gates, or frontier search.

Applying gates suits nearly every tree, so it starts alone and gets most of the work. Frontier
search has orders of its own, and builds no BDD but that of the top. It takes no 'not' or 'xor'
gates. It cannot pause, so it starts again each time, with a budget that grows geometrically. If
applying the gates fails, it gets the whole budget of nodes.
"""

from contextlib import suppress
from functools import cache

from relcore.structure.bdd.build import FrontierSearch, TooLarge
from relcore.structure.bdd.diagram import BDD
from relcore.structure.gates.apply import Effort
from relcore.structure.gates.circuit import Circuit
from relcore.structure.gates.modules import Modules, next_turn, solve_in_turns
from relcore.structure.graph import Graph
from relcore.structure.reduction.blocks import Blocks
from relcore.structure.reduction.series_parallel import Reduction, reduce
from relcore.work import Work

_STEPS_BEFORE_SEARCH, _GROWTH = 4_000_000, 4
# Frontier search may build one node for this many steps that applying the gates has taken.
_STEPS_PER_NODE = 8


def build_tree(
    graph: Graph, circuit: Circuit, effort: Effort, work: Work
) -> tuple[Reduction | Modules, BDD]:
    """`circuit` is that of `graph`. Raises `TooLarge` if neither builder fits in `effort`."""
    steps, nodes, due = effort.steps, effort.nodes, _STEPS_BEFORE_SEARCH

    @cache
    def planned() -> tuple[Reduction, FrontierSearch] | None:
        with suppress(TooLarge):
            if not graph.negated and (plan := FrontierSearch.of((reduction := reduce(graph)).core)):
                return reduction, plan
        return None

    def searched(budget: int) -> tuple[Reduction, BDD] | None:
        with suppress(TooLarge):
            if plan := planned():
                return plan[0], plan[1].build(work, budget)
        return None

    parts = Modules(Blocks(circuit.first_gate, ()), tuple(range(circuit.first_gate)))
    turns = solve_in_turns(circuit, parts, effort, work)
    solved: tuple[Reduction | Modules, BDD] | None = None
    while solved is None:
        try:
            solved = next_turn(turns)
        except TooLarge as cause:
            # Only the text is kept, because the exception holds the node tables.
            refusal = str(cause)
            break
        if solved is None and (spent := steps - effort.steps) >= due:
            solved, due = searched(min(spent // _STEPS_PER_NODE, nodes)), _GROWTH * due
    if solved := solved or searched(nodes):
        return solved
    raise TooLarge(refusal)
