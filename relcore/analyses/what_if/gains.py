"""What duplicating each part would gain, for all parts at once.

A copy turns the part's q into q², and R is linear in q, so the gain at any time is
Birnbaum x p x q. The gain in MTTF is the integral of that.
"""

from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from relcore.analyses import requests
from relcore.analyses.repair import what_if
from relcore.analyses.weak_points.importance import importance
from relcore.analyses.what_if.duplication import duplicate
from relcore.arrays import Floats
from relcore.engines import arguments
from relcore.engines.contract import Request
from relcore.engines.curves.landmarks import panel_edges
from relcore.engines.exact import ExactSystem
from relcore.model.kinds import Model
from relcore.model.lifetimes import Life
from relcore.model.network import Network
from relcore.notes import Note
from relcore.numerics.quadrature import integrate
from relcore.results.design import Gains, PartGain
from relcore.results.estimate import Estimate
from relcore.results.importance import PartImportance
from relcore.structure.expansion import expand
from relcore.work import CancelEvent, Progress, Work

_TOLERANCE, _MOST_ROUNDING = 3e-7, 1e-7


def duplication_gains(
    model: Model,
    time: float | None = None,
    *,
    measure: str = "reliability",
    engine: str = "auto",
    trials: int = 10_000,
    seed: int | None = None,
    confidence: float = 0.95,
    progress: Progress | None = None,
    cancel: CancelEvent | None = None,
    executor: Executor | None = None,
    threads: int | None = None,
) -> Gains[Any]:
    """For each part, what `duplicate` would add to the reliability at a time, and to the MTTF.

    Parameters
    ----------
    model : Network
        The network or block diagram.
    time : float, optional
        By default the mission time.
    measure : {"reliability", "availability"}
        Availability is that of the long run, with repair, and takes no `time`.
    engine : str
        "exact", "monte-carlo", or "auto" for the first where it fits.
    trials : int
        The number of trials of a simulation.
    seed : int, optional
        One seed gives one result. Without one, a seed is drawn and reported.
    confidence : float
        The level of the intervals, such as 0.95.
    progress : callable, optional
        Called as `progress(share_done, stage)` while the work goes on.
    cancel : threading.Event, optional
        Setting it stops the work and raises `Cancelled`.
    executor : concurrent.futures.Executor, optional
        Where simulations run. It does not change the result.
    threads : int, optional
        How many threads to use; by default one for each core.

    Returns
    -------
    Gains
        The parts, the one with the largest gain first.

    Examples
    --------
    >>> import relcore
    >>> pump = relcore.Link("s", "t", relcore.Exponential(mean=1000), id="pump")
    >>> alone = relcore.Network(links=[pump], sources=["s"], sinks=["t"])
    >>> round(relcore.duplication_gains(alone, 100).components[0].mttf_gain.value, 3)
    500.0
    """
    network = arguments.checked_network(model, "Ranking the gains")
    work = Work(progress, cancel, executor, threads)
    if arguments.is_availability(measure):
        request = requests.long_run_request(time, trials, seed, confidence, work)
        return _availability_gains(network, engine, request)
    time = arguments.time_or_mission(network, time)
    request = requests.checked_request(time, trials, seed, confidence, work)
    weights = importance(network, time, engine=engine, **requests.run_options(request))
    if weights.exact:
        longer, notes = _exact_mttf_gains(network, request)
    else:
        from relcore.analyses.what_if.sampled_gains import sampled_mttf_gains

        longer, notes = sampled_mttf_gains(network, request)
    units = expand(network).units
    gains = [_gain(p, units[p.id], time, longer.get(p.id)) for p in weights.components]
    return Gains(
        **requests.heading(request, exact=weights.exact),
        time=time,
        components=tuple(sorted(gains, key=_rank)),
        notes=(*weights.notes, *notes),
    )


def _availability_gains(network: Network, engine: str, request: Request) -> Gains[Any]:
    gains, heading = what_if.gains_of_independent_copies(network, engine, request) or what_if.gains(
        network, {part: duplicate(network, part) for part in network.parts}, engine, request
    )
    gains.sort(key=lambda gain: (-float(f"{gain.availability_gain.value:.7e}"), gain.id))
    return Gains(**heading, time=np.inf, components=tuple(gains))


def _gain(part: PartImportance, life: Life, time: float, mttf: Estimate | None) -> PartGain:
    p, q = map(float, life.probabilities(time))
    return PartGain(part.id, part._times("birnbaum", p * q), part._times("criticality", p), mttf)


def _rank(gain: PartGain) -> tuple[float, float, str]:
    # Rounded, so that parts that are alike stand in the order of their ids.
    longer = gain.mttf_gain.value if gain.mttf_gain else 0.0
    return -float(f"{gain.reliability_gain.value:.9e}"), -float(f"{longer:.5e}"), gain.id


def _exact_mttf_gains(
    network: Network, request: Request
) -> tuple[dict[str, Estimate], tuple[Note, ...]]:
    system, work = ExactSystem(network), request.work
    curve = system.curve()
    if no_mttf := curve.solution(replace(request, mttf=False)).notes:
        return {}, no_mttf
    edges = panel_edges(system.lives)
    # No gain exceeds R, so the integrals end where R has reached 0.
    edges = edges[: np.count_nonzero(system.probabilities(edges, work)[0]) + 1]
    for precise in (False, True):
        integrands = partial(_gains_at, system, work, precise)
        found = integrate(
            integrands,
            edges,
            _allowed,
            jumps=curve.jumps,
            logarithmic=True,
            size=2 * system.lives.size,
        )
        gains, errors = np.maximum(found, 0).reshape(2, -1)
        errors[errors <= _MOST_ROUNDING * gains] = 0
        if not errors.any():
            break
    bounds = gains.tolist(), np.maximum(gains - errors, 0).tolist(), (gains + errors).tolist()
    blurred = "Rounding blurs the smallest gains in MTTF; their intervals say by how much."
    by_part = dict(zip(system.graph.part_names, map(Estimate, *bounds), strict=True))
    return by_part, (Note(blurred, "rounding", "warning"),) if errors.any() else ()


def _allowed(integrals: Floats) -> Floats:
    """No gain can be known better than its rounding error, which itself needs no precision."""
    gains, rounding = integrals.reshape(2, -1)
    return np.append(_TOLERANCE * gains + 4 * rounding + 1e-280, np.full_like(rounding, np.inf))


def _gains_at(system: ExactSystem, work: Work, precise: bool, times: Floats) -> Floats:
    """A row for each part's gain in R, and then one for each gain's rounding error."""
    p, q = system.lives.probabilities(times)
    found = system.structure(work).sensitivity(p, q, work, precise=precise)
    return np.concatenate([found.birnbaum * p * q, found.error * p * q])
