"""`availability`: from a repaired system to its downtime and its outages."""

import math
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

import numpy as np

from relcore.analyses import requests
from relcore.analyses.model_notes import notes_with_repair
from relcore.analyses.repair.service_level import safety_of
from relcore.analyses.repair.sil_bands import objections_to
from relcore.analyses.uncertainty import summary
from relcore.arrays import Flags, Floats
from relcore.engines import arguments
from relcore.engines.contract import Request
from relcore.engines.repair import choice, proof_test_times
from relcore.engines.repair.contract import Findings, Group
from relcore.errors import LimitError
from relcore.model.kinds import Model
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.results.availability import Availability, AvailabilityPoint, SteadyState
from relcore.results.digits import format_estimate, format_number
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
        By default, the mission time if there is one. With proof tests, `safety` has the
        mission's figures whatever these times are.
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
    if uncertainty:
        from relcore.analyses.uncertainty.with_repair import with_uncertainty

        carry = partial(with_uncertainty, result, request=request)
        banded, notes = summary.carried(network, carry, draws, seed, work, repaired=True)
        result = replace(banded or result, notes=(*result.notes, *notes))
    return _with_safety(result, network, engine, request) if network.has_proof_tests else result


def _with_safety(
    result: Availability, network: Network, engine: str, request: Request
) -> Availability:
    """A mission that is not among the times is solved apart, so that it changes no other figure."""
    time = network.mission_time
    mission = next((point for point in result.points if time and point.time == time), None)
    if time and mission is None:
        try:
            apart = solved(
                network, engine, replace(request, times=np.array([time])), long_run=False
            )
        except LimitError:  # A tree with negations refuses what it cannot solve exactly.
            mission = AvailabilityPoint(time)
        else:
            (mission,) = apart.points
            about = (n for n in apart.notes if n.severity == "warning" and n not in result.notes)
            result = replace(result, notes=(*result.notes, *about))
            if result.exact and not apart.exact:
                result = replace(result, **requests.heading(request, exact=False))
    safety = safety_of(network, result, mission)
    return replace(result, safety=safety, notes=(*safety.notes, *result.notes))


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
        from relcore.engines.repair import noncoherent

        find = noncoherent.find
    sides = proof_test_times.sides(network, request.times)
    both_sides = replace(request, times=np.append(sides.after, sides.before))
    chosen = find(network, engine, both_sides, [group for group in asked if asked[group]])
    found = chosen.findings
    points = _points(found, request.times, sides.on_test)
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
        steady=replace(found.steady or SteadyState(), _objections=objections_to(network)),
        points=points,
        mttff=None if never_out else found.mttff,
        crews=network.crews,
        idle_when_down=network.idle_when_down,
        methods=chosen.methods,
        notes=(
            *found.notes,
            *(n for n in remarks if remarks[n]),
            *_on_tests(points),
            *notes_with_repair(network),
        ),
    )


def _point(found: Findings, at: int, time: float) -> AvailabilityPoint:
    up, out = found.first_outage[at] if found.first_outage else (None, None)
    figures = vars(found.over_time[at]) if found.over_time else {}
    return AvailabilityPoint(time, **figures, reliability=up, unreliability=out)


def _points(found: Findings, times: Floats, on_test: Flags) -> tuple[AvailabilityPoint, ...]:
    """The findings are for all the `times`, and then for just before each that is `on_test`."""
    points = [_point(found, at, time) for at, time in enumerate(times.tolist())]
    befores = (found.over_time or ())[times.size :]
    for at, before in zip(np.flatnonzero(on_test).tolist(), befores, strict=False):
        points[at] = replace(
            points[at],
            availability_before_test=before.availability,
            unavailability_before_test=before.unavailability,
        )
    return tuple(points)


def _on_tests(points: Iterable[AvailabilityPoint]) -> Iterator[Note]:
    befores = {p.time: p.unavailability_before_test for p in points if p.unavailability_before_test}
    if not befores:
        return
    time = max(befores, key=lambda each: befores[each].value)
    when, down = format_number(time, 12), format_estimate(befores[time])
    text = (
        f"The time {when} falls on a proof test, so its figures are those just after the test. "
        f"Just before it, the unavailability is {down}."
        if len(befores) == 1
        else "At a proof test the figures are those just after it, and the unavailability just "
        f"before it is given too. That is highest before the test at {when}, where it is {down}."
    )
    yield Note(text, "time-on-test")
