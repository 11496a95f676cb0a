"""Times that fall on a proof test, or on the start or end of a planned stop.

The availability jumps there. The third test at intervals of 0.1 is at 0.30000000000000004, so a
method that is asked for 0.3 could answer for either side of it. Every method is therefore asked for
times that are unambiguous.
"""

from typing import NamedTuple

import numpy as np

from relcore.arrays import Flags, Floats
from relcore.model.networks.network import Network
from relcore.model.parts.records import ProofTest
from relcore.structure.expanded_part import ExpandedPart
from relcore.structure.expansion import expand
from relcore.structure.expansion.rounded_intervals import rounding_of, with_times

# A time is on a test if it is within both these shares: of that time, and of the test's interval.
_ROUNDING, _MOST_OF_INTERVAL = 1e-11, 1e-4
# Where an interval was rounded, a time is moved onto a test only by less than this share of the
# time. So small a shift changes no figure.
_MOST_SHIFT = 1e-6
# The exact method takes times within `SAME_TIME` of a test as the test's own. The step after a test
# is inside that distance, so that an unavailability of 0 stays 0, and the step before is outside.
_AFTER, _BEFORE = 1 + 2.3e-16, 1 - 1.6e-14
# Pairs of a schedule as it was stated, and as the methods use it. The two differ where an interval
# such as 0.08333333 was taken to be 1/12.
_Schedules = set[tuple[ProofTest, ProofTest]]


class Sides(NamedTuple):
    """`after` has all the times, with those that fall on a test or a stop moved to just after it.

    `before` has a time just before each of those that are `on_test`.
    """

    on_test: Flags
    after: Floats
    before: Floats


def sides(network: Network, times: Floats) -> Sides:
    """A test at time 0 does not count, since nothing comes before it."""
    if not times.size:
        return Sides(np.zeros(0, dtype=bool), times, times)
    tests = _tests(network) if network.has_proof_tests else set()
    stops = _stops(network) if network.has_maintenance else set()
    on_test, (earliest, latest) = _range(tests, times)[1] > 0, _range(tests | stops, times)
    after = np.where(latest > 0, latest * _AFTER, times)
    return Sides(on_test, after, earliest[on_test] * _BEFORE)


def _range(schedules: _Schedules, times: Floats) -> tuple[Floats, Floats]:
    """The earliest and the latest event that each time falls on, or else infinity and 0."""
    earliest, latest = np.full(times.size, np.inf), np.zeros(times.size)
    for stated, test in schedules:
        is_on, passed = _falls_on(stated, times)
        nearest = test.start + test.interval * passed
        if stated != test:
            is_on &= (passed == 0) | (abs(nearest - times) < _MOST_SHIFT * times)
        earliest[is_on] = np.minimum(earliest, nearest)[is_on]
        latest[is_on] = np.maximum(latest, nearest)[is_on]
    return earliest, latest


def _tests(network: Network) -> _Schedules:
    expansion = expand(network)
    stated = {test for part in expansion.details.values() for test in part.tests}
    taken = {test for part in expansion.parts for test in part.tests}
    rounded = {(test, with_times(test, expansion.rounded_times)) for test in stated}
    return rounded | {(test, test) for test in taken}


def _stops(network: Network) -> _Schedules:
    """The starts and the ends of the stops. By age, those of a unit that has never failed."""
    expansion, schedules = expand(network), _Schedules()
    for name, stated in expansion.details.items():
        if stated.maintenance:
            both = _starts_and_ends(stated), _starts_and_ends(expansion.parts_by_name[name])
            schedules.update(zip(*both, strict=True))
    return schedules


def _starts_and_ends(part: ExpandedPart) -> list[ProofTest]:
    """The times of the stops, as schedules. Staggered units together stop at even intervals."""
    plan = part.maintenance
    assert plan
    interval = plan.interval if part.calendar else plan.interval + plan.duration
    interval /= part.count if part.is_staggered else 1
    return [ProofTest(interval, plan.start + offset) for offset in (0, plan.duration)]


def _falls_on(test: ProofTest, times: Floats) -> tuple[Flags, Floats]:
    """Whether each time is that of a test, and that test's number, counted from 0."""
    with np.errstate(over="ignore"):
        passed = np.maximum(np.round((times - test.start) / test.interval), 0)
    distance = abs(test.start + test.interval * passed - times)
    # Twelve intervals of 0.08333333 are meant to be 1, and so small a shift changes no figure.
    typed = rounding_of(test.interval)
    share = max(typed, _ROUNDING) if typed < _MOST_SHIFT and test.interval % 1 else _ROUNDING
    return distance < np.minimum(share * times, _MOST_OF_INTERVAL * test.interval), passed


def just_after(network: Network, time: float | None) -> float | None:
    """`time`, or if it is on a test or a stop, a time just after that. None is the long run."""
    return time and float(sides(network, np.array([time])).after[0])
