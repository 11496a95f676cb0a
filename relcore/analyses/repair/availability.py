"""`availability`: from a repaired system to its downtime and its outages."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

import numpy as np

from relcore.analyses import requests
from relcore.analyses.repair.service_level import safety_of
from relcore.analyses.repair.solution import solve_with_repair
from relcore.analyses.uncertainty.propagation import checked_draws, with_uncertainty
from relcore.engines import arguments
from relcore.engines.contract import Request
from relcore.errors import LimitError
from relcore.model.kinds import Model
from relcore.model.networks.network import Network
from relcore.options import EngineName
from relcore.results.availability import Availability, AvailabilityPoint
from relcore.work import CancelEvent, Progress, Work


def availability(
    model: Model,
    engine: EngineName = "auto",
    *,
    times: Iterable[float] | float | None = None,
    long_run: bool = True,
    first_outage: bool = True,
    precision: float = 1e-4,
    uncertainty: bool = False,
    draws: int = 1000,
    trials: int = 10_000,
    seed: int | None = None,
    confidence: float = 0.95,
    progress: Progress | None = None,
    cancel: CancelEvent | None = None,
    executor: Executor | None = None,
    threads: int | None = None,
    interim: Callable[[Availability], object] | None = None,
) -> Availability:
    """How much of the time a repaired system is down, how often, and how soon.

    Parameters
    ----------
    model : Network
        Its parts may have a `repair`, a `delay`, a proof `test`, `maintenance`, failure `modes`
        and running costs. All are new and working at time 0.
    engine : {"auto", "exact", "bounds", "monte-carlo"}
        "exact" leaves None, with a note, where it has no exact method. "auto" simulates those.
        "bounds" gives only the availability and the unavailability, of independent parts.
    times : float or iterable of float, optional
        By default, the mission time if there is one. With proof tests, `safety` has the
        mission's figures whatever these times are.
    long_run : bool
        False saves the work of `steady` and `mttff`.
    first_outage : bool
        False saves the work of `mttff`, and of the points' reliability and unreliability. These
        need a simulation more often than the other figures do.
    uncertainty : bool
        Adds a band for the uncertainty of the long-run availability that comes from fitted lives
        and error factors.
    precision, draws : optional
        As for `analyze`.
    trials, seed, confidence, progress, cancel, executor, threads : optional
        See the common parameters in `help(relcore)`.
    interim : callable, optional
        If some figures are exact and others need a simulation, it is called once with a result
        that has the exact ones, before the simulation starts.

    Returns
    -------
    Availability

    Examples
    --------
    >>> life, repair = relcore.Exponential(mean=1000), relcore.Exponential(mean=10)
    >>> pump = relcore.Link("s", "t", life, repair=repair)
    >>> pair = relcore.Network(links=[pump, pump], sources=["s"], sinks=["t"])
    >>> result = relcore.availability(pair)
    >>> round(result.steady.mean_up_time.value), round(result.mttff.value)
    (51000, 51500)
    """
    network = arguments.checked_network(model, "Availability", coherent=False, method=None)
    arguments.check_lives_known(network)
    if times is None:
        times = [] if network.mission_time is None else [network.mission_time]
    work = Work(progress, cancel, executor, threads)
    request = requests.checked_request(times, trials, seed, confidence, work)
    request = replace(request, precision=arguments.checked_precision(precision))
    draws = checked_draws(draws)
    result = solve_with_repair(
        network,
        engine,
        request,
        long_run=long_run,
        first_outage=first_outage,
        trips=True,
        downtime_shares=True,
        interim=partial(_pass_on, interim, network, engine, request) if interim else None,
    )
    if uncertainty:
        from relcore.analyses.repair.drawn_availability import drawn_availability

        result = with_uncertainty(result, network, drawn_availability, draws, seed, request)
    return with_safety(result, network, engine, request) if network.has_proof_tests else result


def _pass_on(
    interim: Callable[[Availability], object],
    network: Network,
    engine: str,
    request: Request,
    exact: Availability,
) -> None:
    """Give `interim` the exact figures, with the safety figures if those need no more work."""
    mission = network.mission_time
    has_mission = not mission or ("over-time" in exact.methods and mission in request.times)
    has_safety = network.has_proof_tests and "steady" in exact.methods and has_mission
    interim(with_safety(exact, network, engine, request) if has_safety else exact)


def assessed_safety(network: Network, engine: str, request: Request) -> Availability:
    """A result with only the work that the figures behind the SIL bands need, in its `safety`."""
    mission = [network.mission_time] if network.mission_time else []
    request = replace(request, times=np.array(mission))
    result = solve_with_repair(network, engine, request, long_run=not mission)
    return with_safety(result, network, engine, request)


def with_safety(
    result: Availability, network: Network, engine: str, request: Request
) -> Availability:
    """The result with its PFDavg, PFH and SIL bands.

    If the mission time is not among the times, it is solved separately. It then changes no other
    figure.
    """
    time = network.mission_time
    mission = next((point for point in result.points if time and point.time == time), None)
    if time and mission is None:
        try:
            separate = solve_with_repair(
                network, engine, replace(request, times=np.array([time])), long_run=False
            )
        except LimitError:  # A tree with negations refuses what it cannot solve exactly.
            mission = AvailabilityPoint(time)
        else:
            (mission,) = separate.points
            warnings = (
                n for n in separate.notes if n.severity == "warning" and n not in result.notes
            )
            result = replace(result, notes=(*result.notes, *warnings))
            if result.exact and not separate.exact:
                result = replace(result, **requests.heading(request, exact=False))
    safety = safety_of(network, result, mission)
    return replace(result, safety=safety, notes=(*safety.notes, *result.notes))
