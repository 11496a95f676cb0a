"""What a parallel copy, or a cold spare, of each part would gain, for all parts at once.

Either lowers the part's q: a copy by p x q. R is linear in q, so the gain at any time is Birnbaum
times that fall, and the gain in MTTF is the integral of that.
"""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from relcore.analyses import requests
from relcore.analyses.importance.importance import importance
from relcore.analyses.redundancy.duplication import duplicate, on_common_causes
from relcore.analyses.redundancy.spares import add_spare, with_spares
from relcore.analyses.repair import what_if
from relcore.arrays import Floats
from relcore.engines import arguments
from relcore.engines.contract import Request
from relcore.engines.curves.landmarks import panel_edges
from relcore.engines.exact import ExactSystem, NestedSystem, exact_system
from relcore.model import checks
from relcore.model.kinds import Model
from relcore.model.lifetimes.life_table import LifeTable
from relcore.model.networks import nesting
from relcore.model.networks.network import Network
from relcore.model.parts.part import Spare
from relcore.notes import Note
from relcore.numerics.interval_arithmetic import scaled
from relcore.numerics.quadrature import integrate
from relcore.results.design import Gains, PartGain
from relcore.results.estimate import Estimate
from relcore.results.measures import AVAILABILITY
from relcore.structure.expansion import expand
from relcore.wording import quoted_list
from relcore.work import CancelEvent, Progress, Work

_TOLERANCE, _MOST_ROUNDING = 3e-7, 1e-7


def duplication_gains(
    model: Model,
    time: float | None = None,
    *,
    adding: str = "copy",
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
    adding : {"copy", "spare"}
        With "spare", the gains are those of `add_spare`: a cold spare that always takes over.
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
        The parts, the one with the largest gain first. A common cause is not among them.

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
    parts, left_out = _improvable(network)
    add = add_spare if checks.one_of(adding, "adding", ("copy", "spare")) == "spare" else duplicate
    on_causes = (*on_common_causes(network, parts, adding), *left_out)
    if arguments.is_availability(measure):
        request = requests.long_run_request(time, trials, seed, confidence, work)
        found = _availability_gains(network, parts, add, engine, request)
        return replace(found, notes=(*found.notes, *on_causes))
    time = arguments.time_or_mission(network, time)
    request = requests.checked_request(time, trials, seed, confidence, work)
    weights = importance(network, time, engine=engine, **requests.run_options(request))
    old = expand(network)
    new = expand(with_spares(network, parts, Spare())) if add is add_spare else None
    sampled = set(parts).intersection((*old.sampled, *(new.sampled if new else ())))
    improved = None
    if new is not None:
        lives = (old.units[name] if name in sampled else new.units[name] for name in old.units)
        improved = LifeTable(list(lives), old.numbers)
    if weights.exact:
        longer, notes = _exact_mttf_gains(network, improved, request)
    else:
        from relcore.analyses.measures.sampled_gains import sampled_mttf_gains

        longer, notes = sampled_mttf_gains(network, improved, request)
    falls, shares = (each[:, 0].tolist() for each in _falls(old.lives, improved, request.times))
    row_of, direct = dict(zip(old.units, old.numbers.tolist(), strict=True)), set(parts) - sampled
    gains = [
        PartGain(
            part.id,
            scaled(part._estimate("birnbaum"), falls[row_of[part.id]]),
            scaled(part._estimate("criticality"), shares[row_of[part.id]]),
            longer.get(part.id),
        )
        for part in weights.components
        if part.id in direct
    ]
    if sampled:
        from relcore.analyses.measures.sampled_gains import paired_gain

        notes += (_on_sampled(sorted(sampled), left_out=engine == "exact"),)
        sampled = set() if engine == "exact" else sampled
        gains += (paired_gain(name, network, add(network, name), request) for name in sampled)
    return Gains(
        **requests.heading(request, exact=weights.exact and not sampled),
        time=time,
        components=tuple(sorted(gains, key=_rank)),
        notes=(*weights.notes, *notes, *on_causes),
    )


def _improvable(network: Network) -> tuple[list[str], tuple[Note, ...]]:
    """The parts, but for those whose group's factors hold only for the members that it has."""
    groups = (each for each in nesting.groups(network) if each[1].beta is None)
    if not (bound := {prefix + name: None for prefix, group in groups for name in group.members}):
        return list(network.parts), ()
    text = (
        f"No gain is given for {quoted_list(bound)}: one more unit would need new 'mgl' or 'alpha'."
    )
    return [name for name in network.parts if name not in bound], (
        Note(text, "gain-not-given", parts=bound),
    )


def _on_sampled(parts: list[str], *, left_out: bool) -> Note:
    text = f"The gains of {quoted_list(parts)} have no exact method, so they are"
    if left_out:
        return Note(f"{text} left out. Use 'auto'.", "gain-not-given", parts=parts, option="engine")
    return Note(f"{text} simulated one by one.", "gain-simulated", parts=parts)


def _availability_gains(
    network: Network,
    parts: list[str],
    add: Callable[[Network, str], Network],
    engine: str,
    request: Request,
) -> Gains[Any]:
    at_once = (
        what_if.gains_of_independent_copies(network, engine, request) if add is duplicate else None
    )
    gains, heading = at_once or what_if.gains(network, parts, add, engine, request)
    gains.sort(key=lambda gain: (-float(f"{gain.availability_gain.value:.7e}"), gain.id))
    return Gains(**heading, time=np.inf, components=tuple(gains), _measure=AVAILABILITY)


def _falls(lives: LifeTable, improved: LifeTable | None, times: Floats) -> tuple[Floats, Floats]:
    """The fall in each part's q, and that as a share of q. With no `improved` lives, a copy's."""
    p, q = lives.probabilities(times)
    if improved is None:
        return p * q, p
    new_p, new_q = improved.probabilities(times)
    falls = np.maximum(np.where(q < new_p, q - new_q, new_p - p), 0)
    return falls, np.divide(falls, q, out=np.ones_like(q), where=q > 0)


def _rank(gain: PartGain) -> tuple[float, float, str]:
    # Rounded, so that parts that are alike stand in the order of their ids.
    longer = gain.mttf_gain.value if gain.mttf_gain else 0.0
    return -float(f"{gain.reliability_gain.value:.9e}"), -float(f"{longer:.5e}"), gain.id


def _exact_mttf_gains(
    network: Network, improved: LifeTable | None, request: Request
) -> tuple[dict[str, Estimate], tuple[Note, ...]]:
    system, work = exact_system(network), request.work
    curve = system.curve()
    if no_mttf := curve.solution(replace(request, mttf=False)).notes:
        return {}, no_mttf
    edges = panel_edges(system.lives)
    if improved is None:
        # No copy's gain exceeds R, so the integrals end where R has reached 0.
        edges = edges[: np.count_nonzero(system.probabilities(edges, work)[0]) + 1]
    else:
        edges = np.union1d(edges, panel_edges(improved))
    for precise in (False, True):
        integrands = partial(_gains_at, system, improved, work, precise)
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


def _gains_at(
    system: ExactSystem | NestedSystem,
    improved: LifeTable | None,
    work: Work,
    precise: bool,
    times: Floats,
) -> Floats:
    """A row for each part's gain in R, and then one for each gain's rounding error."""
    falls, _ = _falls(system.lives, improved, times)
    found = system.sensitivity_at(times, work, precise=precise)
    return np.concatenate([found.birnbaum * falls, found.error * falls])
