"""The probability of every gate and event of a fault tree, from diagrams that share their nodes."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from relcore.analyses.repair.availability import availability
from relcore.engines import arguments
from relcore.engines.repair.independent.method import unit_probabilities
from relcore.errors import Declined, LimitError, ModelError
from relcore.model import checks
from relcore.model.trees.fault_tree import FaultTree
from relcore.structure.bdd.build import TooLarge
from relcore.structure.expansion import expand
from relcore.structure.gates.every_gate import failure_probabilities
from relcore.structure.structure_function import structure_of
from relcore.work import CancelEvent, Progress, Work

_MOST_SOLVED_APART = 60


def gate_probabilities(
    tree: FaultTree,
    time: float | None = None,
    *,
    measure: str = "reliability",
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
        As for `analyze`.

    Returns
    -------
    mapping of str to float
        By id. One is left out if it has no exact figure within a moment's work.

    Examples
    --------
    >>> events = [relcore.Event(name, relcore.Fixed(unreliability=0.1)) for name in "ABC"]
    >>> gates = [relcore.Gate("top", "or", ["C", "both"]), relcore.Gate("both", "and", ["A", "B"])]
    >>> found = relcore.gate_probabilities(relcore.FaultTree(top="top", gates=gates, events=events))
    >>> round(found["both"], 9), round(found["top"], 9)
    (0.01, 0.109)
    """
    if not isinstance(arguments.checked_model(tree), FaultTree):
        raise ModelError("Only a fault tree has gates. Use to_fault_tree first.", code="wrong-kind")
    expansion, work = expand(tree), Work(progress, cancel)
    if not arguments.is_availability(measure):
        if expansion.sampled:
            return {}
        p, q = expansion.lives.probabilities([arguments.time_or_mission(tree, time)])
    else:
        time = None if time is None else checks.number(time, "time", least=0)
        try:
            p, q = unit_probabilities(tree, time, work)
        except Declined:
            return _each_apart(tree, time, work)
    # A coherent tree's graph leaves out the negations that are not under its top.
    names = enumerate(expansion.graph.node_names)
    negated = tuple(node for node, name in names if name in tree._wiring.negated)
    found = failure_probabilities(
        replace(expansion.graph, negated=negated), tree.ids, p[:, 0], q[:, 0], work
    )
    if tree.top not in found:
        # Alone, and with its modules, the top may fit where all the gates together do not.
        with suppress(TooLarge):
            _, down = structure_of(expansion.graph, work).of(p, q, work)
            found[tree.top] = float(down[0])
    return {name: found[name] for name in tree.ids if name in found}


def _each_apart(tree: FaultTree, time: float | None, work: Work) -> dict[str, float]:
    """With idling, the top event decides when parts age, so no other gate can take its place."""
    is_small = len(tree.ids) <= _MOST_SOLVED_APART and not tree.idle_when_down
    names, found = tree.ids if is_small else [tree.top], {}
    for done, name in enumerate(names):
        work.report(done / len(names), "Solving each gate")
        with suppress(LimitError):
            result = availability(
                replace(tree, top=name, mission_time=None),
                "exact",
                times=[] if time is None else time,
                long_run=time is None,
                first_outage=False,
                cancel=work.cancel,
            )
            if down := (result.steady if time is None else result.points[0]).unavailability:
                found[name] = down.value
    return found
