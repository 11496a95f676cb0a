"""The process of a unit whose failures stay hidden until a proof test.

A new cycle (a repair, and then a life) can begin only at a test. So the renewal equation becomes a
sum: test k finds a failure with the probability

    renewals[k] = P(the first life ends between tests k - 1 and k)
                  + Σ_j<k renewals[j] P(a cycle that begins at test j ends between them).

The state at any time is the sum over the earlier tests of the cycles that began there. That takes
O(n²) time for n tests, and stops early once the probabilities have reached their limits.

In the long run the probabilities repeat with the period of the tests. The cycles that began whole
periods apart are then added up first, which leaves one linear equation for each test in a period.
"""

import math
from collections.abc import Callable
from contextvars import ContextVar
from functools import cached_property

import numpy as np

from relcore.arrays import Floats
from relcore.engines.repair.independent.component_process import (
    AVERAGING_WIDTH,
    SAME_TIME,
    TOO_MANY_EVENTS,
    ComponentProcess,
    common_period,
    periodic_times,
    time_since_last,
)
from relcore.engines.repair.independent.piecewise import (
    INACCURATE,
    Piecewise,
    distinct_times,
    fit,
    relative_error,
)
from relcore.engines.repair.independent.renewal import (
    MOSTLY_DOWN,
    SETTLED_TOLERANCE,
    Cycle,
    solve_with_lower_floors,
)
from relcore.errors import Declined
from relcore.model.lifetimes import Life
from relcore.model.parts.records import ProofTest
from relcore.numerics.quadrature import integrate
from relcore.work import Chunks, Work

# The most tests that are followed from time 0, and the most in one period.
_MOST_TESTS, _MOST_TESTS_IN_PERIOD = 4000, 1000
# The most periods that a periodic sum adds term by term.
_MOST_PERIODS = 2_000_000
# On a panel that is this many periods wide, the sum over the periods equals an integral to nine
# digits.
_SMOOTH = 3000
# The terms that are summed between two checks for cancelling.
TERMS_AT_ONCE = ContextVar("TERMS_AT_ONCE", default=1_000_000)


class _ProofTested(ComponentProcess):
    """A unit with one schedule of tests or several. A test of any schedule finds its failure."""

    def __init__(self, tests: tuple[ProofTest, ...]) -> None:
        self.tests = tests
        self.period = common_period(test.interval for test in tests)
        self._latest_start = max(test.start for test in tests)

    def test_times(self, end: float) -> Floats:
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

    def breakpoints(self, end: float) -> Floats:
        return self.test_times(end)

    def long_run_breakpoints(self) -> Floats:
        return self.phases


class TestedExponential(_ProofTested):
    """An exponential life with no repair time, so that each test leaves the unit as good as new."""

    def __init__(self, rate: float, tests: tuple[ProofTest, ...]) -> None:
        super().__init__(tests)
        self.rate, self.settling_time = rate, self._latest_start

    def _state_at_age(self, ages: list[Floats]) -> Floats:
        """The state from the times since the last test of each schedule."""
        hazard = self.rate * np.min(ages, axis=0)
        return np.array([np.exp(-hazard), -np.expm1(-hazard), self.rate * np.exp(-hazard)])

    def at(self, times: Floats) -> Floats:
        return self._state_at_age(
            [times, *(time_since_last(t.start, t.interval, times) for t in self.tests)]
        )

    def long_run(self, times: Floats) -> Floats:
        return self._state_at_age(
            [
                time_since_last(t.start % t.interval - t.interval, t.interval, times)
                for t in self.tests
            ]
        )


class _RenewalSum:
    """The sum of the cycles that begin at `tests`, with the probabilities `renewals`.

    If a `period` is given, each cycle includes all those that began whole periods before it.
    `shortest` is the shortest interval between tests.

    The tables are functions of the time since a cycle began: `density` for the end of its life,
    `repairing` for the probability that its repair is still under way, and `working` for the
    probability that its life is.
    """

    def __init__(
        self, cycle: Cycle, tests: Floats, shortest: float, work: Work, period: float = 0.0
    ) -> None:
        self._work = work
        self.cycle = cycle
        self.tests = tests
        self.period = period
        self.renewals = np.zeros(tests.size)
        self.density = self._periodic_sum(cycle.density, cycle.mean)
        self.repairing = cycle.repair and self._periodic_sum(cycle.repair.survival)
        self.averaged_density = self.density.averaged_until(10 * AVERAGING_WIDTH * shortest)

    @cached_property
    def working(self) -> Piecewise:
        return self._periodic_sum(self.cycle.working)

    def _periodic_sum(self, table: Piecewise, mean: float | None = None) -> Piecewise:
        return (
            _periodic_sum(table, self.period, self.cycle.floor, mean, self._work)
            if self.period
            else table
        )

    def shifts(self, delay: float) -> Floats:
        """The times at which the cycles' tables start, for a table with this `delay`."""
        return self.tests + (delay % self.period if self.period else delay)

    def failed(self, starts: Floats, ends: Floats, renewals: Floats) -> Floats:
        """The probability that some cycle's life ends between each of `starts` and `ends`."""
        self._work.check()
        return self.density.integrals(starts, ends, self.shifts(self.cycle.delay), renewals)

    def last_test(self, times: Floats) -> tuple[Floats, Floats]:
        """The last test at or before each time, and the times.

        A time that differs from a test's only by rounding is replaced by the test's.
        """
        slack = SAME_TIME * (times + self.period)
        last = self.tests[np.searchsorted(self.tests, times + slack, side="right") - 1]
        return last, np.where(times - last <= slack, last, times)

    def state(self, times: Floats, first: Callable[[Floats, Floats], Floats] | None) -> Floats:
        """The state at `times`. `first(last tests, times)` gives what the first life adds to it.

        The unit is down if it has failed since the last test, or is still under repair.
        """
        last, times = self.last_test(times)
        state = first(last, times) if first else np.zeros((3, times.size))
        state[1] += self.failed(last, times, self.renewals)
        if self.repairing:
            state[1] += self.repairing(times, self.tests, self.renewals)
        state[2] += self.averaged_density(times, self.shifts(self.cycle.delay), self.renewals)
        down = state[1] > MOSTLY_DOWN
        state[0, ~down] = 1 - state[1, ~down]
        if down.any():
            shifts = self.shifts(self.cycle.repair.delay if self.cycle.repair else 0)
            state[0, down] += self.working(times[down], shifts, self.renewals)
        state[:2] = np.minimum(state[:2], 1)
        return state

    def offsets(self) -> Floats:
        """The breakpoints of one cycle, as times since it began."""
        cycle, heights = self.cycle, self.averaged_density.series[:2, 0]
        offsets = [0, cycle.delay, cycle.repair.delay if cycle.repair else 0]
        # A density that falls steeply at first jumps at the end of its averaged panel.
        if heights[0] > 1.001 * heights[-1]:
            offsets.append(cycle.delay + self.averaged_density.edges[1])
        return np.unique(offsets + [cycle.delay + cycle.median] * cycle.is_narrow)


class TestedRenewal(_ProofTested):
    """Any life that is not constant, with any repair time or none."""

    def __init__(
        self, life: Life, repair: Life | None, tests: tuple[ProofTest, ...], work: Work
    ) -> None:
        super().__init__(tests)
        self.life, self.repair, self.work = life, repair, work
        self._shortest = min(test.interval for test in tests)
        # A low estimate of q, from which the floor of the tables follows.
        self._typical_q = min(self._shortest / life.mean_time, 1) / 100

    @cached_property
    def _long_run_sum(self) -> _RenewalSum:
        """The cycles of the long run.

        The test at which one cycle begins, and that at which the next does, form a Markov chain on
        the tests of a period. Its stationary distribution gives the renewals up to a factor, which
        follows from the mean length of a cycle.
        """
        period, phases = self.period, self.phases
        if phases.size > _MOST_TESTS_IN_PERIOD:
            raise Declined(TOO_MANY_EVENTS)
        cycle = Cycle(self.life, self.repair, 1e-10 * self._typical_q)
        # A cycle's delay is reduced to less than a period, so three earlier periods hold every
        # cycle that reaches into the last one.
        tests = (phases + period * np.arange(-3, 1)[:, None]).ravel()
        cycles, size = _RenewalSum(cycle, tests, self._shortest, self.work, period), phases.size
        before = tests[-size - 1 : -1].copy()
        transitions = np.array(
            [cycles.failed(before, phases, np.tile(row, 4)) for row in np.eye(size)]
        )
        balance = np.vstack([transitions.T - np.eye(size), np.ones(size)])
        shares, _, rank, _ = np.linalg.lstsq(balance, np.eye(size + 1)[-1], rcond=1e-8)
        if rank < size:
            raise Declined(INACCURATE)
        shares = np.tile(np.maximum(shares, 0), 4)

        def hidden(times: Floats) -> Floats:
            return cycles.failed(*cycles.last_test(times - period), shares)[None]

        breakpoints = period + np.mod(np.add.outer(phases, cycles.offsets()).ravel(), period)
        (hidden_time,) = integrate(hidden, [period, 2 * period], 1e-9, jumps=breakpoints)
        # All time is spent in a repair, in a life, or failed and waiting for a test.
        cycles.renewals = shares * period / (cycle.mean + hidden_time)
        return cycles

    def long_run(self, times: Floats) -> Floats:
        return self._long_run_sum.state(time_since_last(0, self.period, times), None)

    def long_run_breakpoints(self) -> Floats:
        return np.mod(np.add.outer(self.phases, self._long_run_sum.offsets()).ravel(), self.period)

    def prepare(self, times: Floats) -> None:
        failed = self.life.probabilities(times)[1]
        since = np.min([time_since_last(t.start, t.interval, times) for t in self.tests], axis=0)
        # At the other times q is exactly 0, which needs no accuracy.
        possible = times[(failed > 0) & ((since > 0) | (self.repair is not None))]

        def least(floor: float) -> float:
            self._solve(Cycle(self.life, self.repair, floor), float(times[-1]))
            return float(self.at(possible)[:2].min(initial=1))

        solve_with_lower_floors(least, failed[failed > 0].min(initial=self._typical_q))

    def _solve(self, cycle: Cycle, horizon: float) -> None:
        """Find the renewals test by test, up to `horizon` or until they reach their limits."""
        latest = min(test.start + _MOST_TESTS * test.interval for test in self.tests)
        tests = self.test_times(min(horizon, latest))
        self._cycles = cycles = _RenewalSum(cycle, tests, self._shortest, self.work)
        self._first = cycle.life.density
        self._averaged_first = self._first.averaged_until(AVERAGING_WIDTH * cycle.life.delay)
        self.settling_time, renewals = math.inf, cycles.renewals
        first = self._first.integrals(tests[:-1] - cycle.life.delay, tests[1:] - cycle.life.delay)
        for test in range(1, tests.size):
            later = cycles.failed(tests[test - 1 : test], tests[test : test + 1], renewals)
            renewals[test] = first[test - 1] + later[0]
            if test % 64 == 0 and self._has_settled(tests[: test + 1], renewals[: test + 1]):
                return
        if horizon > latest:
            raise Declined(TOO_MANY_EVENTS)

    def _has_settled(self, tests: Floats, renewals: Floats) -> bool:
        """Whether the renewals in the last third of the time so far equal those of the long run."""
        self.work.check()
        recent = tests >= tests[-1] * 2 / 3
        if tests[-1] < 3 * (self._latest_start + self.period):
            return False
        limit = self._long_run_sum
        last, _ = limit.last_test(np.mod(tests[recent] + 1e-9 * self._shortest, self.period))
        expected = limit.renewals[np.searchsorted(limit.tests, last)]
        if np.allclose(renewals[recent], expected, rtol=SETTLED_TOLERANCE, atol=0):
            self.settling_time = float(tests[recent][0])
        return self.settling_time < math.inf

    def _first_life(self, last: Floats, times: Floats) -> Floats:
        """The first life's terms of the state: it still lasts, or ended since the `last` test."""
        delay = self._cycles.cycle.life.delay
        hidden = self._first.integrals(last - delay, times - delay)
        intensity = self._averaged_first(times - delay) if delay else self.life.density(times)
        return np.array([self.life.probabilities(times)[0], hidden, intensity])

    def at(self, times: Floats) -> Floats:
        state, late = np.empty((3, times.size)), times >= self.settling_time
        if late.any():
            state[:, late] = self.long_run(times[late])
        early = np.flatnonzero(~late)
        for chunk in Chunks(early.size, TERMS_AT_ONCE.get() // self._cycles.tests.size + 1):
            self.work.check()
            chosen = early[chunk.start : chunk.stop]
            state[:, chosen] = self._cycles.state(times[chosen], self._first_life)
        return state

    def breakpoints(self, end: float) -> Floats:
        life = self._cycles.cycle.life
        first = [life.delay, life.delay + self._averaged_first.edges[1]] if life.delay else []
        later = np.add.outer(self.test_times(end), self._cycles.offsets()).ravel()
        return np.concatenate([first, [life.delay + life.median] * life.is_narrow, later])


def _periodic_sum(
    table: Piecewise, period: float, floor: float, mean: float | None, work: Work
) -> Piecewise:
    """The function t → Σ_k table(t + k period), on one period.

    The first `count` terms are added up, and the smooth tail after them is integrated.
    """
    widths = np.diff(table.edges)
    count = math.ceil(table.edges[1:][widths < _SMOOTH * period].max(initial=0) / period) + 1
    if count > _MOST_PERIODS:
        raise Declined(TOO_MANY_EVENTS)
    shifts, weights = period * np.arange(1.0 - count, 1), np.ones(count)

    def total(times: Floats) -> Floats:
        sums = (
            table.integrals(times + (count - 0.5) * period, np.full(times.size, table.end)) / period
        )
        for chunk in Chunks(times.size, TERMS_AT_ONCE.get() // count + 1):
            work.check()
            sums[chunk.start : chunk.stop] += table(
                times[chunk.start : chunk.stop], shifts, weights
            )
        return sums

    sharp = table.edges[1:][widths < period / 4] % period
    return fit(total, np.append(sharp, [0, period]), relative_error(floor, mean))[0]
