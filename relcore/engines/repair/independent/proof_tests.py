"""A part whose failures stay hidden until a proof test.

Cycles begin only at tests, so the renewal equation is a sum. Each test finds a failure with some
probability, and the state is the sum of the cycles that began so. In the long run, those that began
whole periods apart are added up first.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from relcore.arrays import Floats
from relcore.engines.repair.independent.component_process import (
    SAME_TIME,
    SLIVER,
    TOO_MANY_EVENTS,
    ComponentProcess,
    common_period,
    repeated,
    since_last,
)
from relcore.engines.repair.independent.piecewise import (
    INACCURATE,
    Piecewise,
    distinct,
    fit,
    relative,
)
from relcore.engines.repair.independent.renewal import MOSTLY_DOWN, SETTLED, Cycle, deepened
from relcore.errors import Declined
from relcore.model.lifetimes import Life
from relcore.model.parts.part import ProofTest
from relcore.numerics.quadrature import integrate
from relcore.work import Chunks, Work

_MOST_TESTS, _MOST_TESTS_IN_PERIOD, _MOST_PERIODS = 4000, 1000, 2_000_000
# Over a panel this many periods wide, a sum over the periods is an integral to nine digits.
_SMOOTH = 3000
_TERMS_AT_ONCE = 1_000_000


class Scheduled(ComponentProcess):
    """A part with one schedule of tests, or with several."""

    def __init__(self, tests: tuple[ProofTest, ...]) -> None:
        self.tests = tests
        self.period = common_period(test.interval for test in tests)
        self._all_begun = max(test.start for test in tests)

    def test_times(self, end: float) -> Floats:
        """0, and the times of the tests up to `end`."""
        each = [repeated(np.array([test.start]), test.interval, end) for test in self.tests]
        return distinct(np.concatenate([[0.0], *each]))

    @cached_property
    def phases(self) -> Floats:
        """The times of the tests within a period."""
        if math.isinf(self.period):
            raise Declined("the tests that find one failure have no common period")
        each = [
            test.start % test.interval + repeated(np.zeros(1), test.interval, self.period)[:-1]
            for test in self.tests
        ]
        return distinct(np.concatenate(each), self.period)

    def landmarks(self, end: float) -> Floats:
        return self.test_times(end)

    def long_run_landmarks(self) -> Floats:
        return self.phases


class TestedExponential(Scheduled):
    """An exponential life with no repair time, which each test leaves as good as new."""

    def __init__(self, rate: float, tests: tuple[ProofTest, ...]) -> None:
        super().__init__(tests)
        self.rate, self.settled = rate, self._all_begun

    def _aged(self, ages: list[Floats]) -> Floats:
        hazard = self.rate * np.min(ages, axis=0)
        return np.array([np.exp(-hazard), -np.expm1(-hazard), self.rate * np.exp(-hazard)])

    def at(self, times: Floats) -> Floats:
        return self._aged([times, *(since_last(t.start, t.interval, times) for t in self.tests)])

    def long_run(self, times: Floats) -> Floats:
        return self._aged(
            [since_last(t.start % t.interval - t.interval, t.interval, times) for t in self.tests]
        )


class _Cycles:
    """The cycles that begin at `tests`, with the probabilities `found`.

    With a `period`, each stands for all that began whole periods before it too.
    """

    def __init__(
        self, cycle: Cycle, tests: Floats, shortest: float, work: Work, period: float = 0.0
    ) -> None:
        self._work = work
        self.cycle, self.tests, self.period, self.found = cycle, tests, period, np.zeros(tests.size)
        self.density = self._folded(cycle.density, cycle.mean)
        self.repairing = cycle.repair and self._folded(cycle.repair.survival)
        self.shown = self.density.level_until(10 * SLIVER * shortest)

    @cached_property
    def working(self) -> Piecewise:
        return self._folded(self.cycle.working)

    def _folded(self, table: Piecewise, mean: float | None = None) -> Piecewise:
        return (
            _folded(table, self.period, self.cycle.floor, mean, self._work)
            if self.period
            else table
        )

    def begun(self, delay: float) -> Floats:
        return self.tests + (delay % self.period if self.period else delay)

    def failed(self, starts: Floats, ends: Floats, found: Floats) -> Floats:
        self._work.check()
        return self.density.between(starts, ends, self.begun(self.cycle.delay), found)

    def last_test(self, times: Floats) -> tuple[Floats, Floats]:
        """The last test by each time, and the times with those of tests made exact."""
        slack = SAME_TIME * (times + self.period)
        last = self.tests[np.searchsorted(self.tests, times + slack, side="right") - 1]
        return last, np.where(times - last <= slack, last, times)

    def state(self, times: Floats, first: Callable[[Floats, Floats], Floats] | None) -> Floats:
        """`first` gives what the first life adds, from the last tests and the times."""
        last, times = self.last_test(times)
        state = first(last, times) if first else np.zeros((3, times.size))
        state[1] += self.failed(last, times, self.found)
        if self.repairing:
            state[1] += self.repairing(times, self.tests, self.found)
        state[2] += self.shown(times, self.begun(self.cycle.delay), self.found)
        down = state[1] > MOSTLY_DOWN
        state[0, ~down] = 1 - state[1, ~down]
        if down.any():
            begun = self.begun(self.cycle.repair.delay if self.cycle.repair else 0)
            state[0, down] += self.working(times[down], begun, self.found)
        state[:2] = np.minimum(state[:2], 1)
        return state

    def offsets(self) -> Floats:
        """The landmarks of a cycle, from its beginning."""
        cycle, heights = self.cycle, self.shown.series[:2, 0]
        offsets = [0, cycle.delay, cycle.repair.delay if cycle.repair else 0]
        if heights[0] > 1.001 * heights[-1]:
            offsets.append(cycle.delay + self.shown.edges[1])
        return np.unique(offsets + [cycle.delay + cycle.median] * cycle.narrow)


class Tested(Scheduled):
    """Any life that is not constant, with any repair or none."""

    def __init__(
        self, life: Life, repair: Life | None, tests: tuple[ProofTest, ...], work: Work
    ) -> None:
        super().__init__(tests)
        self.life, self.repair, self.work = life, repair, work
        self._shortest = min(test.interval for test in tests)
        self._typical = min(self._shortest / life.mean_time, 1) / 100

    @cached_property
    def _limit(self) -> _Cycles:
        period, phases = self.period, self.phases
        if phases.size > _MOST_TESTS_IN_PERIOD:
            raise Declined(TOO_MANY_EVENTS)
        cycle = Cycle(self.life, self.repair, 1e-10 * self._typical)
        # Three periods hold every cycle that, with its delay, reaches into the last one.
        tests = (phases + period * np.arange(-3, 1)[:, None]).ravel()
        cycles, size = _Cycles(cycle, tests, self._shortest, self.work, period), phases.size
        before = tests[-size - 1 : -1].copy()
        onward = np.array([cycles.failed(before, phases, np.tile(row, 4)) for row in np.eye(size)])
        balance = np.vstack([onward.T - np.eye(size), np.ones(size)])
        shares, _, rank, _ = np.linalg.lstsq(balance, np.eye(size + 1)[-1], rcond=1e-8)
        if rank < size:
            raise Declined(INACCURATE)
        shares = np.tile(np.maximum(shares, 0), 4)

        def hidden(times: Floats) -> Floats:
            return cycles.failed(*cycles.last_test(times - period), shares)[None]

        marks = period + np.mod(np.add.outer(phases, cycles.offsets()).ravel(), period)
        (waiting,) = integrate(hidden, [period, 2 * period], 1e-9, jumps=marks)
        # Repairs, lives and waits for a test fill all the time.
        cycles.found = shares * period / (cycle.mean + waiting)
        return cycles

    def long_run(self, times: Floats) -> Floats:
        return self._limit.state(since_last(0, self.period, times), None)

    def long_run_landmarks(self) -> Floats:
        return np.mod(np.add.outer(self.phases, self._limit.offsets()).ravel(), self.period)

    def prepare(self, times: Floats) -> None:
        failed = self.life.probabilities(times)[1]
        since = np.min([since_last(t.start, t.interval, times) for t in self.tests], axis=0)
        possible = times[(failed > 0) & ((since > 0) | (self.repair is not None))]

        def least(floor: float) -> float:
            self._solve(Cycle(self.life, self.repair, floor), float(times[-1]))
            return float(self.at(possible)[:2].min(initial=1))

        deepened(least, failed[failed > 0].min(initial=self._typical))

    def _solve(self, cycle: Cycle, horizon: float) -> None:
        reach = min(test.start + _MOST_TESTS * test.interval for test in self.tests)
        tests = self.test_times(min(horizon, reach))
        self._cycles = cycles = _Cycles(cycle, tests, self._shortest, self.work)
        self._first = cycle.life.density
        self._first_shown = self._first.level_until(SLIVER * cycle.life.delay)
        self.settled, found = math.inf, cycles.found
        first = self._first.between(tests[:-1] - cycle.life.delay, tests[1:] - cycle.life.delay)
        for test in range(1, tests.size):
            later = cycles.failed(tests[test - 1 : test], tests[test : test + 1], found)
            found[test] = first[test - 1] + later[0]
            if test % 64 == 0 and self._has_settled(tests[: test + 1], found[: test + 1]):
                return
        if horizon > reach:
            raise Declined(TOO_MANY_EVENTS)

    def _has_settled(self, tests: Floats, found: Floats) -> bool:
        """Whether the last third of `tests` found what they would in the long run."""
        self.work.check()
        recent = tests >= tests[-1] * 2 / 3
        if tests[-1] < 3 * (self._all_begun + self.period):
            return False
        limit = self._limit
        last, _ = limit.last_test(np.mod(tests[recent] + 1e-9 * self._shortest, self.period))
        expected = limit.found[np.searchsorted(limit.tests, last)]
        if np.allclose(found[recent], expected, rtol=SETTLED, atol=0):
            self.settled = float(tests[recent][0])
        return self.settled < math.inf

    def _first_life(self, last: Floats, times: Floats) -> Floats:
        delay = self._cycles.cycle.life.delay
        hidden = self._first.between(last - delay, times - delay)
        intensity = self._first_shown(times - delay) if delay else self.life.density(times)
        return np.array([self.life.probabilities(times)[0], hidden, intensity])

    def at(self, times: Floats) -> Floats:
        state, late = np.empty((3, times.size)), times >= self.settled
        if late.any():
            state[:, late] = self.long_run(times[late])
        early = np.flatnonzero(~late)
        for some in Chunks(early.size, _TERMS_AT_ONCE // self._cycles.tests.size + 1):
            self.work.check()
            chosen = early[some.start : some.stop]
            state[:, chosen] = self._cycles.state(times[chosen], self._first_life)
        return state

    def landmarks(self, end: float) -> Floats:
        life = self._cycles.cycle.life
        first = [life.delay, life.delay + self._first_shown.edges[1]] if life.delay else []
        later = np.add.outer(self.test_times(end), self._cycles.offsets()).ravel()
        return np.concatenate([first, [life.delay + life.median] * life.narrow, later])


def _folded(
    table: Piecewise, period: float, floor: float, mean: float | None, work: Work
) -> Piecewise:
    """The sum of `table` over all times that are whole periods apart."""
    widths = np.diff(table.edges)
    count = math.ceil(table.edges[1:][widths < _SMOOTH * period].max(initial=0) / period) + 1
    if count > _MOST_PERIODS:
        raise Declined(TOO_MANY_EVENTS)
    shifts, weights = period * np.arange(1.0 - count, 1), np.ones(count)

    def total(times: Floats) -> Floats:
        sums = (
            table.between(times + (count - 0.5) * period, np.full(times.size, table.end)) / period
        )
        for some in Chunks(times.size, _TERMS_AT_ONCE // count + 1):
            work.check()
            sums[some.start : some.stop] += table(times[some.start : some.stop], shifts, weights)
        return sums

    sharp = table.edges[1:][widths < period / 4] % period
    return fit(total, np.append(sharp, [0, period]), relative(floor, mean))[0]
