"""`availability`: from a repaired system to its downtime and its outages."""

import math
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

from relcore.analyses import requests
from relcore.analyses.model_notes import notes_with_repair
from relcore.analyses.uncertainty import summary
from relcore.engines import arguments
from relcore.engines.contract import Request
from relcore.engines.repair import choice
from relcore.engines.repair.contract import Findings, Group
from relcore.model.kinds import Model
from relcore.model.network import Network
from relcore.notes import Note
from relcore.results.availability import Availability, AvailabilityPoint, SteadyState
from relcore.work import CancelEvent, Progress, Work

_LONG_RUN_SKIPPED = Note(
    "The long run and the mean time to the first outage were not asked for.",
    "not-asked",
    option="long_run",
)
_FIRST_OUTAGE_SKIPPED = Note(
    "The figures on the first outage were not asked for.", "not-asked", option="first_outage"
)
_NEVER_OUT = Note(
    "The mean time to the first outage is infinite: the system may never be down.", "mttff-infinite"
)


def availability(
    model: Model,
    engine: str = "auto",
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
) -> Availability:
    """How much of the time a repaired system is down, how often, and how soon.

    Parameters
    ----------
    model : Network
        Its parts may have a `repair` and a proof `test`. All are new and working at time 0.
    engine : {"auto", "exact", "bounds", "monte-carlo"}
        "exact" leaves None, with a note, where it has no exact method. "auto" simulates those.
        "bounds" gives only the availability and the unavailability, of independent parts.
    times : float or iterable of float, optional
        By default, the mission time if there is one.
    long_run : bool
        False saves the work of `steady` and `mttff`.
    first_outage : bool
        False saves the work of `mttff`, and of the points' reliability and unreliability. These
        need a simulation more often than the other figures do.
    uncertainty : bool
        Adds the band that fitted lives and error factors leave on the long-run availability.
    precision, draws, trials, seed, confidence, progress, cancel, executor, threads : optional
        As for `analyze`.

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
    network = arguments.checked_network(model, "Availability", coherent=False)
    if times is None:
        times = [] if network.mission_time is None else [network.mission_time]
    work = Work(progress, cancel, executor, threads)
    request = requests.checked_request(times, trials, seed, confidence, work)
    request = replace(request, precision=arguments.checked_precision(precision))
    draws = summary.checked_draws(draws)
    result = solved(network, engine, request, long_run=long_run, first_outage=first_outage)
    if not uncertainty:
        return result
    from relcore.analyses.uncertainty.with_repair import with_uncertainty

    carry = partial(with_uncertainty, result, request=request)
    banded, notes = summary.carried(network, carry, draws, seed, work, repaired=True)
    return replace(banded or result, notes=(*result.notes, *notes))


def solved(
    network: Network, engine: str, request: Request, *, long_run: bool, first_outage: bool = False
) -> Availability:
    asked: dict[Group, object] = {
        "steady": long_run,
        "over-time": request.times.size,
        "first-outage": request.times.size and first_outage,
        "mttff": long_run and first_outage,
    }
    find = choice.find
    if not network.is_coherent:
        from relcore.engines.noncoherent import with_repair

        find = with_repair.find
    chosen = find(network, engine, request, [group for group in asked if asked[group]])
    found = chosen.findings
    never_out = found.mttff is not None and math.isinf(found.mttff.low)
    remarks = {
        _NEVER_OUT: never_out,
        _LONG_RUN_SKIPPED: not long_run,
        _FIRST_OUTAGE_SKIPPED: not first_outage,
    }
    heading = requests.heading(request, exact=chosen.exact or engine == "bounds")
    if engine == "bounds":
        heading.update(engine=engine, exact=False)
    return Availability(
        **heading,
        steady=found.steady or SteadyState(),
        points=tuple(_point(found, at, time) for at, time in enumerate(request.times.tolist())),
        mttff=None if never_out else found.mttff,
        crews=network.crews,
        idle_when_down=network.idle_when_down,
        methods=chosen.methods,
        notes=(*found.notes, *(n for n in remarks if remarks[n]), *notes_with_repair(network)),
    )


def _point(found: Findings, at: int, time: float) -> AvailabilityPoint:
    up, out = found.first_outage[at] if found.first_outage else (None, None)
    figures = vars(found.over_time[at]) if found.over_time else {}
    return AvailabilityPoint(time, **figures, reliability=up, unreliability=out)
