"""What the pages ask of relcore about a repaired system. Nothing here draws."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import relcore
from dashboard.computing.settings import Settings, engine_names
from relcore import Availability, DowntimeDistribution, ModelError, Network, Note, ServiceLevel

_STEPS, _MOST_TESTS, _TESTS_SHOWN = 80, 48, 3
_FIRST_OUTAGE_STEPS = 40
# Nearly every repair has ended after this many times its mean.
_REPAIRS_DONE = 4


@dataclass(frozen=True, eq=False)
class Uptime:
    """`curve` has the long run, and the availability over the time that the charts show."""

    curve: Availability
    level: ServiceLevel

    @property
    def notes(self) -> tuple[Note, ...]:
        return tuple(note for note in self.curve.notes if note.code != "not-asked")

    def note(self, code: str) -> Note | None:
        return next((note for note in self.curve.notes if note.code == code), None)

    @property
    def unrepaired(self) -> tuple[str, ...]:
        """The parts that stay down once they have failed."""
        return note.parts if (note := self.note("never-repaired")) else ()


def options(settings: Settings) -> dict[str, Any]:
    """Where the chosen engine knows nothing of repair, 'auto' chooses one that does."""
    # The charts need every figure, and 'auto' gives the bounds too where they are narrower.
    whole = set(engine_names(gives="availability")) - {"bounds"}
    engine = settings.engine if settings.engine in whole else "auto"
    return {"engine": engine, **settings.sampling}


def solve(network: Network, settings: Settings, **work: Any) -> Uptime:
    times = curve_times(network)
    found = relcore.availability(
        network, times=times, first_outage=False, **options(settings), **work
    )
    return Uptime(found, relcore.service_level(found.steady, network.time_unit))


def first_outage(network: Network, settings: Settings, **work: Any) -> Availability:
    times = np.linspace(0, horizon(network), _FIRST_OUTAGE_STEPS + 1)
    found = relcore.availability(network, times=times, **options(settings), **work)
    # The notes on the SIL bands and on the tests stand with the figures of `solve`.
    elsewhere = found.safety.notes if found.safety else ()
    notes = (note for note in found.notes if note not in elsewhere and note.code != "time-on-test")
    return replace(found, notes=tuple(notes))


def downtime(network: Network, settings: Settings, **work: Any) -> DowntimeDistribution:
    """In the first year, or where the model's time is not in years or hours, over its horizon."""
    period = year(network) or horizon(network)
    return relcore.downtime_distribution(network, period, **settings.sampling, **work)


def horizon(network: Network) -> float:
    """The mission, or else a year or the shortest life; with proof tests, a few of the longest."""
    tests = [part.test for part in network.detailed_parts.values() if part.test]
    lives = (life.mean_time for life in network.parts.values() if life.timed)
    usual = network.mission_time or year(network) or float(f"{min(lives, default=1):.2g}")
    return max([usual, *(test.start + (_TESTS_SHOWN - 1) * test.interval for test in tests)])


def year(network: Network) -> float | None:
    """In the model's unit, if that is one of time."""
    try:
        return (
            relcore.parse_number("1 year", "time", network.time_unit) if network.time_unit else None
        )
    except ModelError:
        return None


def curve_times(*networks: Network) -> list[float]:
    """Even steps, more of them while the first repairs begin, each test and the mission."""
    end = max(map(horizon, networks))
    parts = [part for network in networks for part in network.detailed_parts.values()]
    schedules = {(part.test.start, part.test.interval) for part in parts if part.test}
    tests = sorted({start + n * step for start, step in schedules for n in range(_MOST_TESTS + 1)})
    tests = [time for time in tests if time <= end]
    if len(tests) > _MOST_TESTS:  # More teeth than this could not be told apart.
        *tests, end = tests[: _MOST_TESTS + 1]
        tests.append(end)
    times = {*np.linspace(0, end, _STEPS + 1).tolist(), *tests}
    times.update(network.mission_time for network in networks if network.mission_time)
    # A tooth falls only as fast as the repairs that the test begins.
    repairs = [part.repair.mean_time for part in parts if part.repair and part.test]
    times.update(t + _REPAIRS_DONE * max(repairs, default=0) for t in tests)
    if quickest := min((part.repair.mean_time for part in parts if part.repair), default=0):
        first, step = max(quickest / 4, end / 2000), end / _STEPS
        times.update(np.geomspace(first, max(2 * step, first), 8).tolist())
    return sorted(time for time in times if math.isfinite(time) and time <= end)
