"""The process of one component: whether it is up or down, as a function of time.

`ComponentProcess` is all that the system needs to know of a part. This module also has the
processes that need no equation to be solved.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from relcore.arrays import Flags, Floats
from relcore.engines.repair.independent.schedules import (
    JUST_AFTER,
    NO_TIMES,
    SAME_TIME,
    is_among,
    periodic_times,
    time_since_last,
)
from relcore.errors import Declined
from relcore.model.lifetimes import Life
from relcore.structure.derived_lives.derived_life import DerivedLife
from relcore.structure.expanded_part import ExpandedPart
from relcore.structure.markov import pool
from relcore.work import Work

UP, DOWN, FAILURES, STOPPED, FAILED, STOPS = range(ROWS_WITH_STOPS := 6)
"""The rows of a state."""
MEANS_TOO_LONG = "a mean life or repair time is too long to be computed"
AVERAGING_WIDTH = 1e-10
"""A density can be infinite where it starts, and floats cannot resolve the times just after a
start that is not 0. So it is replaced by its mean over this share of the starting time."""
NARROW = 0.25
"""A distribution has a narrow peak if its interquartile range is below this share of its median."""
_QUARTILES = np.array([0.75, 0.5, 0.25])
# After this many time constants, a transient is lost in rounding: exp(-40) is 4e-18.
_TIME_CONSTANTS = 40


class ComponentProcess(ABC):
    """One unit's alternation between up and down, starting as new at time 0.

    A *state* is an array with three rows and a column for each time. The rows are the probability p
    that the unit is up, the probability q that it is down, and its failure intensity w, the
    expected number of failures for each unit of time. A unit with maintenance has three more rows:
    the two terms of q, which are the probabilities that it is stopped and that it has failed, and
    the intensity of those stops that take time and do not come at fixed times.

    From `settling_time` on, the state equals that of `long_run`. The long-run state repeats with
    `period`, or is constant if `period` is 0.

    If the state changes quickly after each breakpoint, `transient` has the first and the last time
    since then at which an integral should have an edge. It only saves work.

    The state `is_tabulated` if it has the error of a table, and not only that of rounding.
    """

    period = 0.0
    settling_time = math.inf
    transient = math.inf, 0.0
    is_tabulated = False

    @abstractmethod
    def at(self, times: Floats) -> Floats:
        """The state just after each time."""

    @abstractmethod
    def long_run(self, times: Floats) -> Floats:
        """The state at each time plus a very large whole number of periods."""

    def prepare(self, times: Floats) -> None:  # noqa: B027
        """Solve what `at` needs up to the last of `times`, which are positive and sorted."""

    def breakpoints(self, end: float) -> Floats:
        """The times up to `end` at which the state jumps, or has a kink or a narrow peak."""
        return NO_TIMES

    def long_run_breakpoints(self) -> Floats:
        """The breakpoints of the long-run state within one period."""
        return NO_TIMES

    def sudden_failures(self, end: float) -> Floats:
        """The times, at least up to `end`, at which q jumps upwards because a constant life ends.

        The failure intensity does not include these failures.
        """
        return NO_TIMES

    def sudden_stops(self, end: float) -> Floats:
        """The times up to `end` at which q jumps upwards because a stop begins."""
        return NO_TIMES

    def long_run_failures(self) -> Floats:
        """The sudden failures of the long-run state within one period."""
        return NO_TIMES

    def long_run_stops(self) -> Floats:
        """The sudden stops of the long-run state within one period."""
        return NO_TIMES

    def stop_counts(self, times: Floats) -> Floats:
        """The expected number of stops that have begun by each time."""
        return np.zeros(times.size)

    @property
    def stop_rate(self) -> float:
        """The stops for each unit of time in the long run."""
        return 0.0

    @property
    def units(self) -> Sequence["ComponentProcess"]:
        """The processes of the different units that this one stands for."""
        return (self,)

    def state(self, times: Floats, *, long_run: bool) -> Floats:
        return self.long_run(times) if long_run else self.at(times)

    def is_dropping(self, times: Floats, *, long_run: bool) -> Flags:
        """Whether q jumps upwards at each time, for either reason."""
        if long_run:
            drops = np.append(self.long_run_failures(), self.long_run_stops())
            return is_among(times, drops, self.period)
        end = float(times.max()) * JUST_AFTER
        return is_among(times, np.append(self.sudden_failures(end), self.sudden_stops(end)))


def constant_state(state: tuple[Floats | float, ...], times: Floats) -> Floats:
    """The same rows at all the times."""
    column = np.array(state)[:, None]
    return column if times.size == 1 else column.repeat(times.size, axis=1)


def with_no_stops(state: Floats) -> Floats:
    """The state of a unit that has no maintenance, with the rows of one that has."""
    zeros = np.zeros_like(state[DOWN])
    return np.array([*state, zeros, state[DOWN], zeros])


def alternating_limit(up: float, down: float, times: Floats) -> Floats:
    """The long-run state of an alternating renewal process with these mean times up and down."""
    if not math.isfinite(cycle := up + down):
        raise Declined(MEANS_TOO_LONG)
    return constant_state((up / cycle, down / cycle, 1 / cycle), times)


class DurationSummary:
    """A life or a repair time, as a fixed `delay` followed by a random time `rest`.

    `median` and `spread`, the interquartile range, are those of `rest`. If the duration
    `is_constant`, it is the delay alone.
    """

    def __init__(self, life: Life) -> None:
        self.delay, self.rest = life._from_onset()
        self.is_constant = not self.rest.timed
        quartiles = np.zeros(3) if self.is_constant else self.rest.time_at_reliability(_QUARTILES)
        lower, self.median, upper = quartiles.tolist()
        self.spread = upper - lower
        self.is_narrow = self.spread < NARROW * (self.delay + self.median)


class Unrepaired(ComponentProcess):
    """A unit that is never repaired, or that has a fixed probability."""

    def __init__(self, life: Life) -> None:
        self.life = life

    @cached_property
    def _starts(self) -> Floats:
        """The positive times at which R may jump down, or begin to fall."""
        jumps = self.life._jumps() if isinstance(self.life, DerivedLife) else NO_TIMES
        starts = np.union1d(jumps, self.life._from_onset()[0])
        return starts[starts > 0]

    def prepare(self, times: Floats) -> None:
        last = self.life.time_at_reliability(np.exp(-_TIME_CONSTANTS)) if self.life.timed else 0
        self.settling_time = float(last) * (1 + AVERAGING_WIDTH)

    def at(self, times: Floats) -> Floats:
        state = np.array([*self.life.probabilities(times), self.life.density(times)])
        # Just after a start, the density is replaced by its mean: see AVERAGING_WIDTH.
        for start in self._starts:
            end = start * (1 + AVERAGING_WIDTH)
            before, after = self.life.probabilities([start, end])[1]
            state[2, (start <= times) & (times < end)] = max(after - before, 0) / (end - start)
        return state

    def long_run(self, times: Floats) -> Floats:
        p, q = self.life.probabilities(np.inf if self.life.timed else 0.0)
        return constant_state((float(p), float(q), 0), times)

    def breakpoints(self, end: float) -> Floats:
        if not self.life.timed:
            return NO_TIMES
        summary = DurationSummary(self.life)
        peak = [summary.delay + summary.median] * summary.is_narrow
        return np.concatenate([self._starts, self._starts * (1 + AVERAGING_WIDTH), peak])

    def sudden_failures(self, end: float) -> Floats:
        before, after = self.life.probabilities(np.outer([1 - SAME_TIME, 1], self._starts))[1]
        return self._starts[after > before * (1 + AVERAGING_WIDTH)]


class ExponentialRenewal(ComponentProcess):
    """An exponential life with an exponential repair: the Markov chain of two states."""

    def __init__(self, failure_rate: float, repair_rate: float) -> None:
        self.failure_rate, self.repair_rate = failure_rate, repair_rate
        self.settling_time = _TIME_CONSTANTS / repair_rate

    def at(self, times: Floats) -> Floats:
        rate = self.failure_rate + self.repair_rate
        p = (self.repair_rate + self.failure_rate * np.exp(-rate * times)) / rate
        q = self.failure_rate / rate * -np.expm1(-rate * times)
        return np.array([p, q, self.failure_rate * p])

    def long_run(self, times: Floats) -> Floats:
        return alternating_limit(1 / self.failure_rate, 1 / self.repair_rate, times)


class PoissonProcess(ComponentProcess):
    """An exponential life that is restored at once. It is always up, and fails at its rate."""

    settling_time = 0.0

    def __init__(self, rate: float) -> None:
        self.rate = rate

    def at(self, times: Floats) -> Floats:
        return constant_state((1.0, 0.0, self.rate), times)

    def long_run(self, times: Floats) -> Floats:
        return self.at(times)


class DeterministicRenewal(ComponentProcess):
    """A constant life with a constant repair time, which repeat exactly."""

    settling_time = 0.0

    def __init__(self, life: float, repair: float) -> None:
        self.life, self.repair, self.period = life, repair, life + repair

    def at(self, times: Floats) -> Floats:
        down = time_since_last(self.life, self.period, times) < self.repair - SAME_TIME * times
        return np.array([~down, down, np.zeros(times.size)], dtype=float)

    def long_run(self, times: Floats) -> Floats:
        return self.at(times)

    def breakpoints(self, end: float) -> Floats:
        return periodic_times(self.long_run_breakpoints(), self.period, end)

    def long_run_breakpoints(self) -> Floats:
        return np.array([0, self.life])

    def sudden_failures(self, end: float) -> Floats:
        return periodic_times(self.long_run_failures(), self.period, end)

    def long_run_failures(self) -> Floats:
        return np.array([self.life % self.period])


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
        return constant_state(self._limit, times)
