"""What the system needs to know of one part: its course over time, and in the long run."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property, lru_cache

import numpy as np

from relcore.arrays import Floats
from relcore.errors import Declined
from relcore.model.lifetimes import Life
from relcore.structure.derived_lives.derived_life import DerivedLife
from relcore.structure.expanded_part import ExpandedPart
from relcore.structure.markov import pool
from relcore.work import Work

TOO_MANY_EVENTS = "too many tests or cycles pass before it settles"
MOST_EVENTS = 100_000
NO_TIMES = np.empty(0)
SAME_TIME = 2e-15
"""Times this close, relatively, are one: the third test at intervals of 0.1 is at 0.3."""


class ComponentProcess(ABC):
    """A *state* is an array of p, q and the failure intensity, by time.

    From `settled` on, the state is that of `long_run`, which repeats with `period` or, if that is
    0, is constant.
    """

    period = 0.0
    settled = math.inf

    @abstractmethod
    def at(self, times: Floats) -> Floats:
        """The state just after each time."""

    @abstractmethod
    def long_run(self, times: Floats) -> Floats:
        """The state a great many periods after each time."""

    def prepare(self, times: Floats) -> None:  # noqa: B027
        """Get ready for `at` up to the last of `times`, which are positive and rise."""

    def landmarks(self, end: float) -> Floats:
        """The times up to `end` at which the state jumps, or has a kink or a narrow peak."""
        return NO_TIMES

    def long_run_landmarks(self) -> Floats:
        """The same within one period."""
        return NO_TIMES

    def sudden_failures(self, end: float) -> Floats:
        """The times, up to `end` at least, at which q may rise with no intensity."""
        return NO_TIMES


def constant(state: tuple[float, float, float], times: Floats) -> Floats:
    return np.array(state)[:, None].repeat(times.size, axis=1)


def alternating(up: float, down: float, times: Floats) -> Floats:
    """The long run of a part with these mean times up and down."""
    if not math.isfinite(cycle := up + down):
        raise Declined("a mean life or repair time is too long for any number to hold")
    return constant((up / cycle, down / cycle, 1 / cycle), times)


def repeated(firsts: Floats, period: float, end: float) -> Floats:
    """Each of `firsts` and every `period` after it, up to `end`."""
    if not firsts.size or end < firsts.min():
        return NO_TIMES
    if (rounds := (end - firsts.min()) / period + 2) * firsts.size > 4 * MOST_EVENTS:
        raise Declined(TOO_MANY_EVENTS)
    times = (firsts + period * np.arange(int(rounds))[:, None]).ravel()
    return np.sort(times[times <= end * (1 + SAME_TIME)])


def since_last(first: float, period: float, times: Floats) -> Floats:
    """The time since the last of `first` and every `period` after it; infinite before `first`."""
    slack = SAME_TIME * times
    since = np.mod(times - first, period)
    since[(since <= slack) | (period - since <= slack)] = 0
    return np.where(times + slack < first, np.inf, since)


# Two sawteeth whose periods are as a to b have a correlation of at most 1 / (a b).
_UNRELATED = 10**8
_LONGEST = 10**100


@lru_cache(maxsize=4096)
def ratio(period: float, other: float) -> Fraction | None:
    """`period` over `other` in lowest terms, or None if they drift through all phases alike."""
    if period < other:
        inverse = ratio(other, period)
        return inverse and 1 / inverse
    exact = Fraction(period) / Fraction(other)
    simple = exact.limit_denominator(math.isqrt(_UNRELATED))
    close = abs(simple / exact - 1) < 1e-14
    return simple if close and simple.numerator * simple.denominator <= _UNRELATED else None


def common_period(periods: Iterable[float]) -> float:
    """The least common multiple of those that are not 0. It is infinite if there is none."""
    first, *others = sorted(set(periods) - {0}) or [0.0]
    multiple = 1
    for period in others:
        if (simple := ratio(period, first)) is None:
            return math.inf
        if (multiple := math.lcm(multiple, simple.numerator)) > _LONGEST:
            return math.inf
    return first * multiple


SLIVER = 1e-10
"""Relative to the time, the stretch over which a density that starts there is averaged."""


_QUARTILES = np.array([0.75, 0.5, 0.25])
NARROW = 0.25


class Outline:
    """A time that is a certain `delay` and then a random `rest`, which has the `median`."""

    def __init__(self, life: Life) -> None:
        self.delay, self.rest = life._from_onset()
        self.certain = not self.rest.timed
        quartiles = np.zeros(3) if self.certain else self.rest.time_at_reliability(_QUARTILES)
        lower, self.median, upper = quartiles.tolist()
        self.spread = upper - lower
        self.narrow = self.spread < NARROW * (self.delay + self.median)


# After so many time constants, what is left of a transient is lost in rounding.
_FORGOTTEN = 40


class Unrepaired(ComponentProcess):
    """A life that ends for good, or a fixed probability."""

    def __init__(self, life: Life) -> None:
        self.life = life

    @cached_property
    def _starts(self) -> Floats:
        """The times at which R may drop, or begin to fall."""
        jumps = self.life._jumps() if isinstance(self.life, DerivedLife) else NO_TIMES
        starts = np.union1d(jumps, self.life._from_onset()[0])
        return starts[starts > 0]

    def prepare(self, times: Floats) -> None:
        last = self.life.time_at_reliability(np.exp(-_FORGOTTEN)) if self.life.timed else 0
        self.settled = float(last) * (1 + SLIVER)

    def at(self, times: Floats) -> Floats:
        state = np.array([*self.life.probabilities(times), self.life.density(times)])
        # Times cannot come close enough to a start to follow a density that is infinite there.
        for start in self._starts:
            end = start * (1 + SLIVER)
            before, after = self.life.probabilities([start, end])[1]
            state[2, (start <= times) & (times < end)] = max(after - before, 0) / (end - start)
        return state

    def long_run(self, times: Floats) -> Floats:
        p, q = self.life.probabilities(np.inf if self.life.timed else 0.0)
        return constant((float(p), float(q), 0), times)

    def landmarks(self, end: float) -> Floats:
        if not self.life.timed:
            return NO_TIMES
        outline = Outline(self.life)
        peak = [outline.delay + outline.median] * outline.narrow
        return np.concatenate([self._starts, self._starts * (1 + SLIVER), peak])

    def sudden_failures(self, end: float) -> Floats:
        before, after = self.life.probabilities(np.outer([1 - SAME_TIME, 1], self._starts))[1]
        return self._starts[after > before * (1 + SLIVER)]


class ExponentialRenewal(ComponentProcess):
    """An exponential life with an exponential repair."""

    def __init__(self, failure_rate: float, repair_rate: float) -> None:
        self.failure_rate, self.repair_rate = failure_rate, repair_rate
        self.settled = _FORGOTTEN / repair_rate

    def at(self, times: Floats) -> Floats:
        rate = self.failure_rate + self.repair_rate
        p = (self.repair_rate + self.failure_rate * np.exp(-rate * times)) / rate
        q = self.failure_rate / rate * -np.expm1(-rate * times)
        return np.array([p, q, self.failure_rate * p])

    def long_run(self, times: Floats) -> Floats:
        return alternating(1 / self.failure_rate, 1 / self.repair_rate, times)


class DeterministicRenewal(ComponentProcess):
    """A constant life with a constant repair."""

    settled = 0.0

    def __init__(self, life: float, repair: float) -> None:
        self.life, self.repair, self.period = life, repair, life + repair

    def at(self, times: Floats) -> Floats:
        down = since_last(self.life, self.period, times) < self.repair - SAME_TIME * times
        return np.array([~down, down, np.zeros(times.size)], dtype=float)

    def long_run(self, times: Floats) -> Floats:
        return self.at(times)

    def landmarks(self, end: float) -> Floats:
        return repeated(self.long_run_landmarks(), self.period, end)

    def long_run_landmarks(self) -> Floats:
        return np.array([0, self.life])

    def sudden_failures(self, end: float) -> Floats:
        return repeated(np.array([self.life]), self.period, end)


class SparePool(ComponentProcess):
    """Exponential units with spares, by the Markov chain of this one part."""

    def __init__(self, part: ExpandedPart, work: Work) -> None:
        self.part, self.work = part, work.quiet()

    def at(self, times: Floats) -> Floats:
        return np.array(pool.over_time(self.part, times, self.work))

    @cached_property
    def _limit(self) -> tuple[float, float, float]:
        return pool.long_run(self.part, self.work)

    def long_run(self, times: Floats) -> Floats:
        return constant(self._limit, times)
