"""Things that recur at fixed times: proof tests, planned stops, and cycles of constant length.

They keep parts synchronised, so this module also finds their common period. Times that only
rounding separates from an event count as that event's, and are just after it.
"""

import math
from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from relcore.arrays import Flags, Floats, Ints
from relcore.engines.repair.independent.piecewise import distinct_times
from relcore.errors import Declined
from relcore.model.parts.records import ProofTest

TOO_MANY_EVENTS = "too many tests, stops or cycles pass before it reaches its long-run state"
MOST_EVENTS = 100_000
"""The most tests, stops or cycles that an integral follows one by one."""
NO_TIMES = np.empty(0)
SAME_TIME = 2e-15
"""Times with a smaller relative difference count as equal: 3 * 0.1 is meant to be 0.3."""
JUST_BEFORE, JUST_AFTER = 1 - 3e-13, 1 + 1e-14
"""The states on both sides of a jump are read at these multiples of its time."""
# Two sawtooth functions whose periods are in the ratio a : b have a correlation of at most 1 / (a
# b). Where a b is larger than this, they are treated as independent.
_UNRELATED = 10**8
# A common period that is a larger multiple of the shortest period counts as infinite.
_LONGEST = 10**100
# The most tests of one schedule that are followed from time 0.
_MOST_TESTS = 4000


def periodic_times(firsts: Floats, period: float, end: float) -> Floats:
    """Each of `firsts` plus every whole number of periods, up to `end`, in order."""
    if not firsts.size or end < firsts.min():
        return NO_TIMES
    if (rounds := (end - firsts.min()) / period + 2) * firsts.size > 4 * MOST_EVENTS:
        raise Declined(TOO_MANY_EVENTS)
    times = (firsts + period * np.arange(int(rounds))[:, None]).ravel()
    return np.sort(times[times <= end * (1 + SAME_TIME)])


def time_since_last(first: float, period: float, times: Floats) -> Floats:
    """The time since the last of the events at `first`, `first + period`, and so on.

    It is infinite before the first event, and 0 where only rounding separates a time from an event.
    """
    slack = SAME_TIME * times
    since = np.mod(times - first, period)
    since[(since <= slack) | (period - since <= slack)] = 0
    return np.where(times + slack < first, np.inf, since)


@lru_cache(maxsize=4096)
def period_ratio(period: float, other: float) -> Fraction | None:
    """`period` / `other` as a fraction, or None if it is not a simple one.

    Two schedules with such periods meet at all relative phases equally often.
    """
    if period < other:
        inverse = period_ratio(other, period)
        return inverse and 1 / inverse
    exact = Fraction(period) / Fraction(other)
    simple = exact.limit_denominator(math.isqrt(_UNRELATED))
    close = abs(simple / exact - 1) < 1e-14
    return simple if close and simple.numerator * simple.denominator <= _UNRELATED else None


def common_period(periods: Iterable[float]) -> float:
    """The least common multiple of the periods that are not 0, or infinity if there is none."""
    first, *others = sorted(set(periods) - {0}) or [0.0]
    multiple = 1
    for period in others:
        if (simple := period_ratio(period, first)) is None:
            return math.inf
        if (multiple := math.lcm(multiple, simple.numerator)) > _LONGEST:
            return math.inf
    return first * multiple


def is_among(times: Floats, events: Floats, period: float = 0.0) -> Flags:
    """Whether each time is that of one of the `events`, which may repeat with a `period`."""
    events, slack = np.sort(events), (1 - JUST_BEFORE) * times
    if period:
        events, times = np.concatenate([events - period, events, events + period]), times % period
    return events.searchsorted(times + slack) > events.searchsorted(times - slack)


class Schedule:
    """One schedule of tests or several. A test of any of them finds a unit's failure."""

    def __init__(self, tests: tuple[ProofTest, ...]) -> None:
        self.tests = tests
        self.period = common_period(test.interval for test in tests)
        self.shortest_interval = min(test.interval for test in tests)
        self.latest_start = max(test.start for test in tests)
        self.last_followed = min(test.start + _MOST_TESTS * test.interval for test in tests)

    def times(self, end: float) -> Floats:
        """0, and the times of the tests up to `end`."""
        by_schedule = [
            periodic_times(np.array([test.start]), test.interval, end) for test in self.tests
        ]
        return distinct_times(np.concatenate([[0.0], *by_schedule]))

    @cached_property
    def phases(self) -> Floats:
        """The times of the tests within a period."""
        if math.isinf(self.period):
            raise Declined("the tests that find one failure have no common period")
        by_schedule = [
            test.start % test.interval
            + periodic_times(np.zeros(1), test.interval, self.period)[:-1]
            for test in self.tests
        ]
        return distinct_times(np.concatenate(by_schedule), self.period)

    @cached_property
    def gaps(self) -> Floats:
        """The time from each of the `phases` to the next test."""
        return np.diff(self.phases, append=self.phases[0] + self.period)

    @cached_property
    def shortest_gap(self) -> float:
        return float(self.gaps.min())

    def time_since_test(self, times: Floats, *, long_run: bool = False) -> Floats:
        """The time since the last test, or since 0 before the first."""
        since = np.inf if long_run else times
        for test in self.tests:
            first = test.start % test.interval - test.interval if long_run else test.start
            since = np.minimum(since, time_since_last(first, test.interval, times))
        return np.asarray(since)

    def last_phase(self, times: Floats) -> Ints:
        """The index in `phases` of the last test at or before each time, in the long run.

        If there is only one phase, the result is one index for all the times.
        """
        if self.phases.size == 1:
            return np.zeros(1, dtype=np.int64)
        tested = times - self.time_since_test(times, long_run=True)
        middles = self.phases + self.gaps / 2
        place = middles[0] + np.mod(tested - middles[0], self.period)
        return np.searchsorted(middles, place) % middles.size


schedule_of = lru_cache(maxsize=4096)(Schedule)


class Stops(NamedTuple):
    """Planned stops, which are numbered from 0. Each lasts `duration`."""

    first: float
    interval: float
    duration: float

    def starts(self, end: float) -> Floats:
        return periodic_times(np.array([self.first]), self.interval, end)

    def ends(self, numbers: Ints) -> Floats:
        """When these stops end. The number -1 stands for time 0, when a unit is new too."""
        return np.where(numbers < 0, 0, self.first + self.duration + self.interval * numbers)

    def last(self, times: Floats) -> tuple[Ints, Floats]:
        """The last stop that has begun, and the time since its end: negative while it lasts."""
        since = time_since_last(self.first, self.interval, times)
        has_begun = since < np.inf
        numbers = np.where(has_begun, np.round((times - since - self.first) / self.interval), -1)
        since = np.where(has_begun, since - self.duration, times)
        since[np.abs(since) <= SAME_TIME * times] = 0
        return numbers.astype(np.int64), since
