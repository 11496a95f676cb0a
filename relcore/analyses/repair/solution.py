"""Solving a repaired system: from the findings of the repair methods to an `Availability`."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from relcore.analyses import requests
from relcore.analyses.model_notes import notes_with_repair
from relcore.analyses.repair.downtime_shares import with_downtime_shares
from relcore.analyses.repair.sil_bands import band_restrictions
from relcore.analyses.repair.trips import Trips, spurious_trips
from relcore.arrays import Flags, Floats
from relcore.engines.contract import Request
from relcore.engines.repair import choice, proof_test_times
from relcore.engines.repair.contract import Chosen, Findings, Group, PartShares
from relcore.errors import Declined
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.results.availability import Availability, AvailabilityPoint, SteadyState
from relcore.results.digits import format_estimate, format_number
from relcore.results.estimate import Estimate
from relcore.structure.expansion import expand
from relcore.work import Work

_ZERO = Estimate.exactly(0)
_LONG_RUN_SKIPPED = Note(
    "The long run and the mean time to the first outage were not asked for.",
    "not-asked",
    option="long_run",
)
_FIRST_OUTAGE_SKIPPED = Note(
    "The figures on the first outage were not asked for.", "not-asked", option="first_outage"
)
_MTTFF_INFINITE = Note(
    "The mean time to the first outage is infinite: the system may never be down.", "mttff-infinite"
)


def solve_with_repair(
    network: Network,
    engine: str,
    request: Request,
    *,
    long_run: bool,
    first_outage: bool = False,
    trips: bool = False,
    downtime_shares: bool = False,
    interim: Callable[[Availability], object] | None = None,
) -> Availability:
    """The figures at the request's times, with the long run, first outage and trips if asked.

    `downtime_shares` divides the cost of downtime among the parts.
    """
    has_times = request.times.size > 0
    is_wanted: dict[Group, bool] = {
        "steady": long_run,
        "over-time": has_times,
        "first-outage": has_times and first_outage,
        "mttff": long_run and first_outage,
    }
    # The availability jumps at a proof test, so a time that falls on one is solved on both sides.
    sides = proof_test_times.sides(network, request.times)
    both_sides = replace(request, times=np.append(sides.after, sides.before))
    wanted = [group for group in is_wanted if is_wanted[group]]
    skipped = [_LONG_RUN_SKIPPED] * (not long_run) + [_FIRST_OUTAGE_SKIPPED] * (not first_outage)
    result_of = partial(_result, network, engine, request, sides.on_test, skipped)

    spurious = Trips(None)

    def trips_by(engine: str) -> Trips:
        return spurious_trips(network, engine, request) if trips and long_run else Trips(None)

    def pass_on(exact: Chosen) -> None:
        nonlocal spurious
        assert interim
        if (exact_trips := trips_by("exact")).frequency:
            spurious = exact_trips
        interim(result_of(exact, spurious))

    divides = downtime_shares and long_run and bool(network.downtime_cost)
    chosen = choice.find(
        network,
        engine,
        both_sides,
        wanted,
        pass_on if interim else None,
        importance=divides and not has_times,
    )
    result = result_of(chosen, spurious if spurious.frequency else trips_by(engine))
    if divides:
        return with_downtime_shares(result, network, request, chosen.findings.importance)
    return result


def exact_long_run(
    network: Network, work: Work, *, importance: bool = False
) -> tuple[SteadyState, tuple[PartShares, ...]]:
    """For a search: the long-run figures, and the parts' importance if it is asked for and found.

    Raises `Declined` if no exact method has the long run.
    """
    request = Request(times=np.empty(0), work=work)
    findings = choice.find(network, "exact", request, ["steady"], importance=importance).findings
    if findings.steady is None:
        raise Declined(findings.declined["steady"])
    return findings.steady, findings.importance or ()


def _result(
    network: Network,
    engine: str,
    request: Request,
    on_test: Flags,
    skipped: list[Note],
    chosen: Chosen,
    spurious: Trips,
) -> Availability:
    findings = chosen.findings
    has_tests = network.has_proof_tests
    points = _points(findings, request.times, on_test, has_tests=has_tests)
    steady = findings.steady or SteadyState()
    if not (has_tests and any(part.tests for part in expand(network).parts)):
        steady = replace(steady, hidden_failure_frequency=steady.failure_frequency and _ZERO)
    mttff_is_infinite = findings.mttff is not None and math.isinf(findings.mttff.low)
    if engine == "bounds":
        heading = requests.heading(request, exact=False, engine=engine, guaranteed=True)
    else:
        heading = requests.heading(request, exact=chosen.exact and spurious.exact)
    return Availability(
        **heading,
        steady=replace(
            steady, trip_frequency=spurious.frequency, _band_restrictions=band_restrictions(network)
        ),
        points=points,
        mttff=None if mttff_is_infinite else findings.mttff,
        crews=network.crews,
        idle_when_down=network.idle_when_down,
        methods=chosen.methods | ({"trips": spurious.method} if spurious.method else {}),
        notes=(
            *findings.notes,
            *spurious.notes,
            *([_MTTFF_INFINITE] if mttff_is_infinite else []),
            *skipped,
            *_notes_on_tests(points),
            *notes_with_repair(network),
        ),
    )


def _point(findings: Findings, index: int, time: float, has_tests: bool) -> AvailabilityPoint:
    no_outage, outage = findings.first_outage[index] if findings.first_outage else (None, None)
    figures = vars(findings.over_time[index]) if findings.over_time else {}
    if not has_tests:
        figures = figures | {"expected_hidden_failures": None}
    return AvailabilityPoint(time, **figures, reliability=no_outage, unreliability=outage)


def _points(
    findings: Findings, times: Floats, on_test: Flags, *, has_tests: bool
) -> tuple[AvailabilityPoint, ...]:
    """The findings are for all the `times`, and then for just before each that is `on_test`."""
    points = [_point(findings, index, time, has_tests) for index, time in enumerate(times.tolist())]
    before_tests = (findings.over_time or ())[times.size :]
    for index, before in zip(np.flatnonzero(on_test).tolist(), before_tests, strict=False):
        points[index] = replace(
            points[index],
            availability_before_test=before.availability,
            unavailability_before_test=before.unavailability,
        )
    return tuple(points)


def _notes_on_tests(points: Iterable[AvailabilityPoint]) -> Iterator[Note]:
    before = {p.time: p.unavailability_before_test for p in points if p.unavailability_before_test}
    if not before:
        return
    worst_time = max(before, key=lambda time: before[time].value)
    when, down = format_number(worst_time, 12), format_estimate(before[worst_time])
    text = (
        f"The time {when} falls on a proof test, so its figures are those just after the test. "
        f"Just before it, the unavailability is {down}."
        if len(before) == 1
        else "At a proof test the figures are those just after it, and the unavailability just "
        f"before it is given too. That is highest before the test at {when}, where it is {down}."
    )
    yield Note(text, "time-on-test")
