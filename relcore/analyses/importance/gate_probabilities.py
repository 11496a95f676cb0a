"""The probability of every gate and event of a fault tree, from diagrams that share their nodes."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from relcore.analyses.measures.evaluator import ProbabilityEvaluator
from relcore.analyses.measures.registry import AnyMeasure, probability_evaluator_for
from relcore.engines import arguments
from relcore.engines.repair.independent.method import unit_probabilities
from relcore.errors import Declined, LimitError, ModelError
from relcore.model.kinds import checked_model
from relcore.model.trees.fault_tree import FaultTree
from relcore.structure.bdd.build import TooLarge
from relcore.structure.expansion import expand
from relcore.structure.gates.every_gate import failure_probabilities
from relcore.structure.structure_function import structure_of
from relcore.work import CancelEvent, Progress, Work

_MOST_GATES_SOLVED_SEPARATELY = 60


def gate_probabilities(
    tree: FaultTree,
    time: float | None = None,
    *,
    measure: AnyMeasure = "reliability",
    progress: Progress | None = None,
    cancel: CancelEvent | None = None,
) -> Mapping[str, float]:
    """The exact probability that each gate and event has occurred, with its common causes.

    Parameters
    ----------
    tree : FaultTree
    time : float, optional
        By default, the mission time; for availability, the long run.
    measure : {"reliability", "availability"}
        With "availability" the parts are repaired, and each figure is an unavailability.
    progress, cancel : optional
        See the common parameters in `help(relcore)`.

    Returns
    -------
    mapping of str to float
        By id. A gate is left out if its exact probability would take long to compute.

    Examples
    --------
    >>> events = [relcore.Event(name, relcore.Fixed(unreliability=0.1)) for name in "ABC"]
    >>> gates = [relcore.Gate("top", "or", ["C", "both"]), relcore.Gate("both", "and", ["A", "B"])]
    >>> tree = relcore.FaultTree(top="top", gates=gates, events=events)
    >>> probabilities = relcore.gate_probabilities(tree)
    >>> round(probabilities["both"], 9), round(probabilities["top"], 9)
    (0.01, 0.109)
    """
    if not isinstance(checked_model(tree), FaultTree):
        raise ModelError("Only a fault tree has gates. Use to_fault_tree first.", code="wrong-kind")
    evaluator = probability_evaluator_for(measure, "The probability of a gate")
    arguments.checked_network(
        tree, "The probability of a gate", coherent=False, method="gates", measure=evaluator.measure
    )
    expansion, work = expand(tree), Work(progress, cancel)
    if not evaluator.measure.with_repair:
        if expansion.sampled:
            return {}
        p, q = expansion.lives.probabilities([arguments.time_or_mission(tree, time)])
    else:
        time = evaluator.optional_time(tree, time)
        try:
            p, q = unit_probabilities(tree, time, work)
        except Declined:
            return _solve_each_gate(evaluator, tree, time, work)
    # A coherent tree's graph leaves out the negations that are not under its top.
    names = enumerate(expansion.graph.node_names)
    negated = tuple(node for node, name in names if name in tree._wiring.negated)
    probabilities = failure_probabilities(
        replace(expansion.graph, negated=negated), tree.ids, p[:, 0], q[:, 0], work
    )
    if tree.top not in probabilities:
        # The top event's own BDD is split into modules, so it may still fit.
        with suppress(TooLarge):
            _, down = structure_of(expansion.graph, work).of(p, q, work)
            probabilities[tree.top] = float(down[0])
    return {name: probabilities[name] for name in tree.ids if name in probabilities}


def _solve_each_gate(
    evaluator: ProbabilityEvaluator, tree: FaultTree, time: float | None, work: Work
) -> dict[str, float]:
    """For dependent parts: solve the tree again with each gate in turn as its top event.

    If parts are idle while the system is down, the top event affects how they age. Changing the top
    event would then change the model, so only the real one is solved.
    """
    is_small = len(tree.ids) <= _MOST_GATES_SOLVED_SEPARATELY and not tree.idle_when_down
    names, probabilities = tree.ids if is_small else [tree.top], {}
    for done, name in enumerate(names):
        work.report(done / len(names), "Solving each gate")
        with suppress(LimitError):
            gate = replace(tree._without_mission_time(), top=name)
            if both := evaluator.exact_probabilities(gate, time, work.quiet()):
                probabilities[name] = both[1]
    return probabilities
