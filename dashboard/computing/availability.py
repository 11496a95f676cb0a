"""The results for a system with repair, and the times at which they are computed."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

import relcore
from dashboard.computing.settings import Settings, engine_names
from relcore import (
    Availability,
    AvailabilityPoint,
    DowntimeDistribution,
    Mode,
    ModelError,
    Network,
    Note,
    Part,
    ProofTest,
    ServiceLevel,
    SteadyState,
)

_STEPS, _MOST_TESTS, _TESTS_SHOWN = 80, 48, 3
# Where tests miss some failures, the peaks rise until the overhaul, so more tests are shown.
_MOST_PARTIAL_TESTS = 250
_MOST_STOPS = 100
# A point this share of a stop's length before its start or end makes the curve jump there.
_JUST_BEFORE = 1e-3
_FIRST_OUTAGE_STEPS = 40
# Nearly every repair has ended after this many times its mean.
_REPAIRS_DONE = 4
_FAILURES_IN_A_HISTORY = 30


@dataclass(frozen=True, eq=False)
class AvailabilityAnswer:
    """`curve` has the long-run figures, and the availability at the times that the charts show."""

    curve: Availability
    service_level: ServiceLevel

    @property
    def steady(self) -> SteadyState:
        return self.curve.steady

    @property
    def notes(self) -> tuple[Note, ...]:
        return tuple(note for note in self.curve.notes if note.code != "not-asked")

    @property
    def analysis_time(self) -> float:
        return math.inf

    def at_analysis_time(self) -> Self:
        return self


def engine_options(settings: Settings) -> dict[str, Any]:
    # The bounds engine does not give all the figures that the charts need. "auto" does, and it
    # also uses the bounds where they are narrower.
    return settings.engine_options(set(engine_names(gives="availability")) - {"bounds"})


def solve(network: Network, settings: Settings, **work: Any) -> AvailabilityAnswer:
    times = curve_times(network)
    result = relcore.availability(
        network, times=times, first_outage=False, **engine_options(settings), **work
    )
    return AvailabilityAnswer(result, relcore.service_level(result.steady, network.time_unit))


def at_mission_time(network: Network, settings: Settings, **work: Any) -> AvailabilityPoint:
    options = engine_options(settings) | work
    return relcore.availability(network, first_outage=False, **options).points[-1]


def first_outage(network: Network, settings: Settings, **work: Any) -> Availability:
    times = np.linspace(0, horizon(network), _FIRST_OUTAGE_STEPS + 1)
    result = relcore.availability(network, times=times, **engine_options(settings), **work)
    # The notes on the SIL bands and on the tests are already shown with the result of `solve`.
    safety_notes = result.safety.notes if result.safety else ()
    notes = (
        note for note in result.notes if note not in safety_notes and note.code != "time-on-test"
    )
    return replace(result, notes=tuple(notes))


def downtime(network: Network, settings: Settings, **work: Any) -> DowntimeDistribution:
    """The downtime in the first year or, if the time unit is not one of time, up to `horizon`."""
    period = year(network) or horizon(network)
    return relcore.downtime_distribution(network, period, **settings.sampling, **work)


def horizon(network: Network) -> float:
    """The end of the time axis: the mission time, or else a year, or else the shortest mean life.

    It is extended to show at least three proof tests of every part, one full test, and the first
    planned stop of every part.
    """
    tests = [unit.test for unit in _units(network) if unit.test]
    lives = (life.mean_time for life in network.parts.values() if life.timed)
    default = network.mission_time or year(network) or float(f"{min(lives, default=1):.2g}")
    shown = (test.start + (_TESTS_SHOWN - 1) * test.interval for test in tests)
    plans = (part.maintenance for part in network.detailed_parts.values() if part.maintenance)
    stop_ends = (plan.start + plan.duration for plan in plans)
    after_stops = (float(f"{1.1 * end:.2g}") for end in stop_ends if end > default)
    return max([default, *shown, *_full_intervals(tests), *after_stops])


def _stops(part: Part, end: float) -> Iterator[tuple[float, float]]:
    """The start and the length of a part's first planned stops, as far as they come before `end`.

    By age, they are those of a unit that has never failed. Only they make A(t) jump.
    """
    plan = part.maintenance
    if plan is None or (plan.basis == "age" and part.repair and not plan.duration):
        return
    step = plan.interval + plan.duration * (plan.basis == "age")
    step /= (part.count or 1) if plan.stagger else 1
    for number in range(_MOST_STOPS + 1):
        if (start := plan.start + number * step) <= end:
            yield start, plan.duration


def _around_stops(networks: Iterable[Network], end: float) -> tuple[set[float], float]:
    """The times at which stops begin and end and just before, and an `end` that keeps them few."""
    parts = {part for network in networks for part in network.detailed_parts.values()}
    stops = sorted({stop for part in parts for stop in _stops(part, end)})
    times: set[float] = set()
    for start, length in stops[:_MOST_STOPS]:
        gap = _JUST_BEFORE * (length or end / _STEPS)
        times.update(t for edge in (start, start + length) for t in (edge - gap, edge) if t >= 0)
    if len(stops) > _MOST_STOPS:  # The chart cannot show more stops than this clearly.
        end = stops[_MOST_STOPS - 1][0] or end
    return times, end


def _units(network: Network) -> list[Part | Mode]:
    """The parts that have more than a life, and the failure modes that make them fail."""
    failing = (mode for mode in network.modes.values() if mode.effect == "fail")
    return [*network.detailed_parts.values(), *failing]


def _full_intervals(tests: Iterable[ProofTest]) -> set[float]:
    return {test.full_interval for test in tests if test.is_partial and test.full_interval}


def is_safety_function(network: Network) -> bool:
    """Whether it has proof tests together with failure modes or a test coverage."""
    return network.has_proof_tests and any(
        isinstance(unit, Mode) or (unit.test and unit.test.is_partial) for unit in _units(network)
    )


def year(network: Network) -> float | None:
    """One year in the model's time unit, or None if that unit is not one of time."""
    try:
        return (
            relcore.parse_number("1 year", "time", network.time_unit) if network.time_unit else None
        )
    except ModelError:
        return None


def curve_times(*networks: Network) -> list[float]:
    """Even steps, early times for the first repairs, the tests and stops, and the mission time."""
    around_stops, end = _around_stops(networks, max(map(horizon, networks)))
    parts = [unit for network in networks for unit in _units(network)]
    stated = [part.test for part in parts if part.test]
    schedules = {(test.start, test.interval) for test in stated}
    schedules |= {(interval, interval) for interval in _full_intervals(stated)}
    most = _MOST_PARTIAL_TESTS if any(test.is_partial for test in stated) else _MOST_TESTS
    tests = sorted(
        {
            start + n * step
            for start, step in schedules
            for n in range(min(most, math.ceil(end / step)) + 1)
            if start + n * step <= end
        }
    )
    if len(tests) > most:  # The chart cannot show more tests than this clearly.
        *tests, end = tests[: most + 1]
        tests.append(end)
    times = {*np.linspace(0, end, _STEPS + 1).tolist(), *tests, *around_stops}
    times.update(network.mission_time for network in networks if network.mission_time)
    # After a test, the unavailability falls as the repairs end, so a point is added there.
    tested = (part for part in parts if part.test or (isinstance(part, Part) and part.modes))
    repairs = [part.repair.mean_time for part in tested if part.repair]
    times.update(t + _REPAIRS_DONE * max(repairs, default=0) for t in tests)
    means = (part.repair.mean_time for part in parts if part.repair)
    if quickest := min(filter(None, means), default=0):
        first, step = max(quickest / 4, end / 2000), end / _STEPS
        times.update(np.geomspace(first, max(2 * step, first), 8).tolist())
    return sorted(time for time in times if math.isfinite(time) and time <= end)


def history_length(network: Network) -> float | None:
    """A round time in which about 30 failures or stops occur, or None if no life is in time."""
    rate = sum(1 / life.mean_time for life in network.parts.values() if life.timed)
    plans = (part.maintenance for part in network.detailed_parts.values() if part.maintenance)
    rate += sum(1 / plan.interval for plan in plans)
    return float(f"{_FAILURES_IN_A_HISTORY / rate:.1g}") if rate else None
