"""`safety_stages`: what each stage of a safety function adds to its PFDavg.

Two parts are in the same stage if a minimal cut set or a common cause has them both. So the stages
are independent and in series, and no stage can be divided further. Each is solved on its own.
"""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace

from relcore.analyses import requests
from relcore.analyses.conversion.to_fault_tree import tree_of_failures
from relcore.analyses.repair.availability import assessed_safety
from relcore.engines import arguments
from relcore.errors import LimitError
from relcore.model.kinds import Model
from relcore.model.networks.network import Network
from relcore.model.trees.fault_tree import FaultTree
from relcore.model.trees.gates import Event
from relcore.notes import Note
from relcore.numerics.interval_arithmetic import shares_of_total
from relcore.options import EngineName
from relcore.results.estimate import Estimate
from relcore.results.safety_function import Stage, Stages
from relcore.structure.cut_search import list_and_count_cuts
from relcore.structure.expansion.rolled_up import expand_by
from relcore.work import CancelEvent, Progress, Work

_MOST_CUTS, _MOST_STAGES = 20_000, 200
_OWN_CREWS = Note(
    "Each stage is solved on its own, so it has all the crews and is idle only in its own outages.",
    "stages-on-their-own",
)


def safety_stages(
    model: Model,
    engine: EngineName = "auto",
    *,
    trials: int = 10_000,
    seed: int | None = None,
    confidence: float = 0.95,
    progress: Progress | None = None,
    cancel: CancelEvent | None = None,
    executor: Executor | None = None,
    threads: int | None = None,
) -> Stages:
    """The PFDavg and PFH of each stage of a safety function, and its share of PFDavg.

    The stages are the groups of parts that are in series, such as the sensors, the logic and the
    final elements. Parts that have a common cause are in one stage.

    Parameters
    ----------
    model : Network
        With a mission time the figures are the mission's, and otherwise those of the long run.
    engine : optional
        As for `availability`.
    trials, seed, confidence, progress, cancel, executor, threads : optional
        See the common parameters in `help(relcore)`.

    Returns
    -------
    Stages

    Examples
    --------
    >>> yearly = relcore.ProofTest(8760)
    >>> sensor = relcore.Link("s", "a", relcore.Exponential(1e-8), id="sensor", test=yearly)
    >>> valve = relcore.Link("a", "t", relcore.Exponential(3e-8), id="valve", test=yearly)
    >>> trip = relcore.Network(links=[sensor, valve], sources=["s"], sinks=["t"])
    >>> [(x.parts, round(x.share.value, 2)) for x in relcore.safety_stages(trip).stages]
    [(('sensor',), 0.25), (('valve',), 0.75)]
    """
    network = arguments.checked_network(model, "Finding the stages", method="fault-tree")
    work = Work(progress, cancel, executor, threads)
    request = requests.checked_request([], trials, seed, confidence, work)
    stages, tree, results = _stages_of(network, work), tree_of_failures(network), []
    for done, parts in enumerate(stages):
        step = replace(
            request, work=requests.step_of(work, done, len(stages), "Solving each stage")
        )
        results.append(assessed_safety(_alone(tree, set(parts)), engine, step))
    figures = [result.safety for result in results if result.safety]
    pfds = [safety.assessed_pfd_avg for safety in figures]
    shares = _shares(pfds)
    notes = [_OWN_CREWS] * bool(network.crews or network.idle_when_down)
    notes += (
        n for r in results for n in r.notes if n.code in ("figure-not-given", "no-exact-method")
    )
    return Stages(
        **requests.heading(request, exact=all(result.exact for result in results)),
        stages=tuple(
            Stage(parts, pfds[at], figures[at].assessed_pfh, shares[at])
            for at, parts in enumerate(stages)
        ),
        mission_time=network.mission_time or None,
        notes=tuple(dict.fromkeys(notes)),
    )


def _stages_of(network: Network, work: Work) -> list[tuple[str, ...]]:
    import networkx as nx

    expansion = expand_by(network, "whole-part", work)
    cuts, is_complete, *_ = list_and_count_cuts(expansion.graph, _MOST_CUTS, work)
    if not is_complete:
        raise LimitError(
            f"The stages are found from the minimal cut sets, and this model has over "
            f"{_MOST_CUTS:,}. Use the importance for availability, by part or by subsystem.",
            code="too-many-stages",
        )
    together, names = nx.utils.UnionFind(), expansion.graph.part_names
    for cut in cuts:
        together.union(*(names[part] for part in cut))
    in_cuts = set(together)
    for cause in expansion.groups:
        together.union(cause.id, *cause.members)
    can_fail = {together[name] for name in in_cuts}
    stages: dict[str, list[str]] = {}
    for name in (name for name in network.parts if together[name] in can_fail):
        stages.setdefault(together[name], []).append(name)
    if len(stages) > _MOST_STAGES:
        raise LimitError(
            f"The model has {len(stages):,} stages in series, and at most {_MOST_STAGES} are "
            "solved one by one. Use the importance for availability, by part or by subsystem.",
            code="too-many-stages",
        )
    return list(map(tuple, stages.values()))


def _alone(tree: FaultTree, parts: set[str]) -> FaultTree:
    """The tree in which only `parts` can fail."""
    events = [
        event if event.id in parts or event.state is not None else Event(event.id, state=False)
        for event in tree.events
    ]
    groups = [
        replace(group, members=members)
        for group in tree.common_cause
        if (members := [name for name in group.members if tree._part_of(name) in parts])
    ]
    return replace(tree, events=events, common_cause=groups)


def _shares(pfds: list[Estimate | None]) -> Sequence[Estimate | None]:
    known = [pfd for pfd in pfds if pfd]
    if len(known) < len(pfds) or not any(pfd.value for pfd in known):
        return [None] * len(pfds)
    return shares_of_total(known)
