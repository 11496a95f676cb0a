"""Which parts matter most: Birnbaum, criticality, and risk achievement and reduction worth."""

from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

import numpy as np

from relcore.analyses import requests
from relcore.analyses.importance import signed_importance
from relcore.analyses.importance.block_importance import by_subsystem
from relcore.analyses.importance.downtime_shares import downtime_shares
from relcore.analyses.importance.fussell_vesely import NOT_WEIGHED, fussell_vesely
from relcore.analyses.model_notes import notes_with_repair, notes_without_repair
from relcore.engines import arguments
from relcore.engines.contract import Request
from relcore.engines.exact import RELATIVE_ERROR, exact_system
from relcore.model import checks
from relcore.model.kinds import Model
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.results.estimate import Estimate
from relcore.results.importance import Importance, PartImportance
from relcore.structure.expansion import expand, has_sampled_lives
from relcore.structure.expansion.rolled_up import is_by_subsystem
from relcore.work import CancelEvent, Progress, Work

_ENOUGH_FAILURES, _FEW_TIMES = 100, 8
_Measures = tuple[Estimate, dict[str, PartImportance], list[Note]]


def importance(
    model: Model,
    time: float | None = None,
    *,
    measure: str = "reliability",
    by: str = "part",
    engine: str = "auto",
    trials: int = 10_000,
    seed: int | None = None,
    confidence: float = 0.95,
    progress: Progress | None = None,
    cancel: CancelEvent | None = None,
    executor: Executor | None = None,
    threads: int | None = None,
) -> Importance:
    """Every part's Birnbaum, criticality and Fussell-Vesely importance, RAW and RRW, at one time.

    Parameters
    ----------
    model : Network
        The system.
    time : float, optional
        By default, the model's mission time; for availability, the long run.
    measure : {"reliability", "availability"}
        Availability takes repair into account, and adds the shares of downtime and of outages.
    by : {"part", "subsystem"}
        With "subsystem", each node that is a subsystem is measured whole, in place of its parts.
    engine : {"auto", "exact", "monte-carlo"}
        "auto" is "exact" where that fits, and otherwise "monte-carlo", or "rare-event" for up to
        eight times at which few trials fail.
    trials : int
        The number of trials in a simulation.
    seed : int, optional
        Repeats a simulation. By default one is drawn, and reported in the result.
    confidence : float
        The level of a simulation's intervals.
    progress : callable, optional
        Called as `progress(share_done, stage)` while the work goes on.
    cancel : threading.Event, optional
        Setting it stops the work with `Cancelled`.
    executor : concurrent.futures.Executor, optional
        Where a simulation runs, such as a cluster from `connect`.
    threads : int, optional
        By default, one for each core.

    Returns
    -------
    Importance or AvailabilityImportance

    Examples
    --------
    >>> pump = relcore.Link("s", "a", relcore.Exponential(rate=0.001), id="pump")
    >>> valve = relcore.Link("a", "t", relcore.Fixed(0.99), id="valve")
    >>> model = relcore.Network(links=[pump, valve], sources=["s"], sinks=["t"])
    >>> [(part.id, round(part.birnbaum, 4)) for part in relcore.importance(model, 100).components]
    [('pump', 0.99), ('valve', 0.9048)]
    """
    network = arguments.checked_network(model, "Importance", coherent=False)
    work = Work(progress, cancel, executor, threads)
    if arguments.is_availability(measure):
        times = [] if time is None else [checks.number(time, "time", least=0)]
        request = requests.checked_request(times, trials, seed, confidence, work)
        return _with_repair(network, by, engine, [request])[0]
    time = arguments.time_or_mission(network, time)
    request = requests.checked_request(time, trials, seed, confidence, work)
    return _without_repair(network, by, engine, request)[0]


def importance_over_time(
    model: Model,
    times: Iterable[float],
    *,
    measure: str = "reliability",
    by: str = "part",
    engine: str = "auto",
    trials: int = 10_000,
    seed: int | None = None,
    confidence: float = 0.95,
    progress: Progress | None = None,
    cancel: CancelEvent | None = None,
    executor: Executor | None = None,
    threads: int | None = None,
) -> tuple[Importance, ...]:
    """Every part's importance at several times.

    Parameters
    ----------
    model : Network
        The system.
    times : iterable of float
        A simulation uses one set of trials for all of them.
    measure : {"reliability", "availability"}
        As for `importance`.
    by : {"part", "subsystem"}
        With "subsystem", each node that is a subsystem is measured whole, in place of its parts.
    engine : {"auto", "exact", "monte-carlo"}
        "auto" is "exact" where that fits, and otherwise "monte-carlo", or "rare-event" for up to
        eight times at which few trials fail.
    trials : int
        The number of trials in a simulation.
    seed : int, optional
        Repeats a simulation. By default one is drawn, and reported in the result.
    confidence : float
        The level of a simulation's intervals.
    progress : callable, optional
        Called as `progress(share_done, stage)` while the work goes on.
    cancel : threading.Event, optional
        Setting it stops the work with `Cancelled`.
    executor : concurrent.futures.Executor, optional
        Where a simulation runs, such as a cluster from `connect`.
    threads : int, optional
        By default, one for each core.

    Returns
    -------
    tuple of Importance
        One for each time.

    Examples
    --------
    >>> pump = relcore.Link("s", "a", relcore.Exponential(rate=0.001), id="pump")
    >>> valve = relcore.Link("a", "t", relcore.Fixed(0.99), id="valve")
    >>> model = relcore.Network(links=[pump, valve], sources=["s"], sinks=["t"])
    >>> early, late = relcore.importance_over_time(model, [100, 1000])
    >>> round(early.components[1].birnbaum, 4), round(late.components[1].birnbaum, 4)
    (0.9048, 0.3679)
    """
    network = arguments.checked_network(model, "Importance", coherent=False)
    work = Work(progress, cancel, executor, threads)
    request = requests.checked_request(times, trials, seed, confidence, work)
    if arguments.is_availability(measure):
        each = [replace(request, times=np.array([time])) for time in request.times]
        return _with_repair(network, by, engine, each)
    return _without_repair(network, by, engine, request)


def _with_repair(
    network: Network, by: str, engine: str, each: list[Request]
) -> tuple[Importance, ...]:
    def solve(network: Network) -> tuple[Importance, ...]:
        weigh = downtime_shares if network.is_coherent else signed_importance.with_repair
        return tuple(weigh(network, engine, request) for request in each)

    return (
        by_subsystem(network, solve, notes_with_repair) if is_by_subsystem(by) else solve(network)
    )


def _without_repair(
    network: Network, by: str, engine: str, request: Request
) -> tuple[Importance, ...]:
    if is_by_subsystem(by):
        solve = partial(_importances, engine=engine, request=request)
        return by_subsystem(network, solve, notes_without_repair)
    results = _importances(network, engine, request)
    rare = [
        at
        for at, each in enumerate(results)
        if not each.exact and each.unreliability.value * request.trials < _ENOUGH_FAILURES
    ]
    if engine != "auto" or len(rare) > _FEW_TIMES or has_sampled_lives(network):
        return results
    return tuple(
        _if_rare(network, each, request) if at in rare else each for at, each in enumerate(results)
    )


def _importances(network: Network, engine: str, request: Request) -> tuple[Importance, ...]:
    if not network.is_coherent:
        return signed_importance.without_repair(network, engine, request)
    exact, notes = (
        requests.solves_exactly([network], engine, request.work),
        notes_without_repair(network),
    )
    if exact:
        found = _exact_importance(network, request)
    else:
        from relcore.analyses.importance.sampled_importance import sampled_importance

        found = sampled_importance(network, request)
        if engine == "auto":
            text = f"'auto' chose 'monte-carlo': {requests.why_simulated(network)}."
            notes = (Note(text, "engine-chosen", option="engine"), *notes)
    return tuple(
        Importance(
            **requests.heading(request, exact=exact),
            time=time,
            unreliability=unreliability,
            components=tuple(parts[name] for name in expand(network).units),
            notes=(*notes, *own_notes),
        )
        for time, (unreliability, parts, own_notes) in zip(
            request.times.tolist(), found, strict=True
        )
    )


def _if_rare(network: Network, crude: Importance, request: Request) -> Importance:
    from relcore.analyses.importance.rare_importance import rare_importance

    if (found := rare_importance(network, crude.time, request)) is None:
        return crude
    text = "'auto' chose 'rare-event': the model is too large for 'exact', and failures are rare."
    return replace(
        crude,
        engine="rare-event",
        unreliability=found[0],
        components=tuple(found[1][name] for name in expand(network).units),
        notes=(Note(text, "engine-chosen", option="engine"), *notes_without_repair(network)),
    )


def _exact_importance(network: Network, request: Request) -> Iterator[_Measures]:
    system = exact_system(network)
    found = system.sensitivity(request.times, request.work)
    p, q = system.lives.probabilities(request.times)
    total = found.unreliability
    with np.errstate(all="ignore"):
        # `ranges` is indexed by measure, (value, low, high), part and time.
        # RAW follows because Q with a part failed is Q + p x Birnbaum.
        birnbaum = np.maximum(found.birnbaum + np.multiply.outer([0, -1, 1], found.error), 0)
        criticality = np.minimum(birnbaum * q / total, 1)
        ranges = np.array([birnbaum, criticality, 1 + birnbaum * p / total])
        rrw = np.maximum(total / found.unreliability_if_perfect, 1)
    with_cuts = fussell_vesely(system.graph, p, q, total, request.work)
    imprecise = found.error > RELATIVE_ERROR * found.birnbaum
    for at in range(request.times.size):
        columns = (*ranges[:, 0, :, at].tolist(), rrw[:, at].tolist())
        intervals: list[dict[str, Estimate]] = [{} for _ in system.graph.part_names]
        for part in np.flatnonzero(imprecise[:, at]):
            bounds = (Estimate(*row) for row in ranges[:, :, part, at].tolist())
            intervals[part] = dict(zip(("birnbaum", "criticality", "raw"), bounds, strict=True))
        parts = map(PartImportance, system.graph.part_names, *columns, intervals, with_cuts[at])
        notes = [NOT_WEIGHED] if None in with_cuts[at] else []
        if names := [system.graph.part_names[part] for part in np.flatnonzero(imprecise[:, at])]:
            text = (
                f"The importance of {len(names):,} parts is so far below the system's "
                "unreliability that rounding blurs it; their intervals say by how much."
            )
            notes.append(Note(text, "rounding", parts=names))
        if total[at] == 0:
            text = "The system cannot have failed by this time, so ratios to 1-R are undefined."
            notes.append(Note(text, "ratios-undefined", option="time"))
        yield Estimate.exactly(total[at]), {part.id: part for part in parts}, notes
