"""The reliability of each part, and of each subsystem block, on its own."""

from dataclasses import replace

from relcore.analyses.capacity.sink_models import without_demands
from relcore.analyses.reliability.analysis import analyze
from relcore.engines import arguments
from relcore.model.networks.network import Network
from relcore.options import EngineName
from relcore.results.estimate import Estimate
from relcore.results.point import Point
from relcore.structure.derived_lives.spares import SAMPLES
from relcore.structure.expansion import expand
from relcore.structure.expansion.rolled_up import expand_by
from relcore.work import CancelEvent, Work

_CONFIDENCE = 0.95


def part_reliabilities(network: Network, time: float | None = None) -> dict[str, Point]:
    """Each part's own reliability with its count, spares and modes, and each common cause's.

    Parameters
    ----------
    network : Network
    time : float, optional
        By default the mission time.

    Returns
    -------
    dict of str to Point
        A member of a common cause counts only its independent failures. Those of spares that have
        no exact method are sampled, with 95% intervals.

    Examples
    --------
    >>> fans = relcore.Link("s", "t", relcore.Fixed(0.9), id="fans", count=3, needed=2)
    >>> model = relcore.Network(links=[fans], sources=["s"], sinks=["t"])
    >>> round(relcore.part_reliabilities(model)["fans"].reliability.value, 6)
    0.972
    """
    network = arguments.checked_network(
        network, "The parts' reliability", coherent=False, method="parts"
    )
    time = arguments.time_or_mission(network, time)
    expansion = expand_by(without_demands(network), "whole-part", Work(), time)
    p, q = (table[expansion.numbers, 0].tolist() for table in expansion.lives.probabilities([time]))
    points = {
        name: Point(time, Estimate.exactly(up), Estimate.exactly(down))
        for name, up, down in zip(expansion.units, p, q, strict=True)
    }
    for name in expand(network).sampled:
        from relcore.numerics.confidence_intervals import share  # It imports scipy.

        failed = round(points[name].unreliability.value * SAMPLES)
        works, fails = (share(hits, SAMPLES, _CONFIDENCE) for hits in (SAMPLES - failed, failed))
        points[name] = Point(time, works, fails)
    return points


def subsystem_reliabilities(
    network: Network,
    time: float | None = None,
    *,
    engine: EngineName = "auto",
    trials: int = 10_000,
    seed: int | None = None,
    cancel: CancelEvent | None = None,
) -> dict[str, Point]:
    """The reliability of each node that is a subsystem, with the shared parts and causes it has.

    Parameters
    ----------
    network : Network
    time : float, optional
        By default the mission time.
    engine : optional
        As for `analyze`.
    trials, seed, cancel : optional
        See the common parameters in `help(relcore)`.

    Returns
    -------
    dict of str to Point
        By the node's id. For those inside one, ask about `network.subsystem(name)`.

    Examples
    --------
    >>> pumps = [relcore.Link("in", "out", relcore.Fixed(0.9))] * 2
    >>> pair = relcore.Subsystem(links=pumps, sources=["in"], sinks=["out"])
    >>> nodes, ends = [relcore.Node("A", subsystem="pair")], {"sources": ["A"], "sinks": ["A"]}
    >>> model = relcore.Network(nodes=nodes, links=[], **ends, subsystems={"pair": pair})
    >>> round(relcore.subsystem_reliabilities(model)["A"].reliability.value, 6)
    0.99
    """
    network = arguments.checked_network(network, "The subsystems' reliability", method="parts")
    time = arguments.time_or_mission(network, time)
    members = {network._part_of(name) for group in network.common_cause for name in group.members}
    blocks_with_members = {network._block_of(member) for member in members}
    alone = {name: network.subsystem(name) for name in set(network._blocks.values())}
    # Copies of a subsystem share one solution, unless a common cause outside them acts on them.
    solved: dict[tuple[str, str | None], Point] = {}
    points = {}
    for block, name in network._blocks.items():
        has_outside_cause = block in blocks_with_members or not members.isdisjoint(
            alone[name].components
        )
        if (key := (name, block if has_outside_cause else None)) not in solved:
            model = _with_block_as_system(network, block) if has_outside_cause else alone[name]
            result = analyze(
                model, engine, times=[time], mttf=False, trials=trials, seed=seed, cancel=cancel
            )
            solved[key] = result.points[0]
        points[block] = solved[key]
    return points


def _with_block_as_system(network: Network, block: str) -> Network:
    """The network that works when `block` does. The other parts stay in its common causes."""
    nodes = [replace(node, vote=None) for node in without_demands(network).nodes]
    return replace(network, nodes=nodes, sources=[block], sinks=[block])
