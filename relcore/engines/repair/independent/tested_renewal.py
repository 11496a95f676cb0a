"""The process of a unit with any life, whose failures stay hidden until a proof test.

A new cycle (a repair, and then a life) can begin only at a test. So the renewal equation becomes a
sum: test k finds a failure with the probability

    renewals[k] = P(the first life ends between tests k - 1 and k)
                  + Σ_j<k renewals[j] P(a cycle that begins at test j ends between them).

The state at any time is the sum over the earlier tests of the cycles that began there. That takes
O(n²) time for n tests, and stops early once the probabilities have reached their limits. Between
two tests, only the latest cycle changes quickly. The sum of the others is smooth, so it is
tabulated once, and the state at a time then costs the same however many tests have passed.

In the long run the probabilities repeat with the period of the tests. The cycles that began whole
periods apart are then added up first, which leaves one linear equation for each test in a period.
"""

import math
from collections.abc import Iterator, Sequence
from contextvars import ContextVar
from functools import cached_property
from typing import NamedTuple

import numpy as np

from relcore.arrays import Floats
from relcore.engines.repair.independent import kernels
from relcore.engines.repair.independent.component_process import AVERAGING_WIDTH, constant_state
from relcore.engines.repair.independent.piecewise import INACCURATE, Piecewise, fit, relative_error
from relcore.engines.repair.independent.proof_tests import ProofTested
from relcore.engines.repair.independent.renewal import (
    MOSTLY_DOWN,
    SETTLED_TOLERANCE,
    Cycle,
    solve_with_lower_floors,
)
from relcore.engines.repair.independent.schedules import (
    NO_TIMES,
    SAME_TIME,
    TOO_MANY_EVENTS,
    time_since_last,
)
from relcore.errors import Declined
from relcore.model.lifetimes import Constant, Life
from relcore.model.parts.records import ProofTest
from relcore.work import Chunks, Work

_MOST_TESTS_IN_PERIOD = 1000
# A repair's transient lasts from the first of these probabilities of not being over to the second.
_TRANSIENT = np.array([0.9, 1e-5])
# The tests that are followed between two comparisons with the long run.
_TESTS_AT_ONCE = 64
# A density that starts less than this share of an interval before a test is not yet smooth there.
_JUST_STARTED = 1e-4
# The most periods that a periodic sum adds term by term.
_MOST_PERIODS = 2_000_000
# On a panel that is this many periods wide, the Euler-Maclaurin formula gives the sum over the
# periods to nine digits.
_SMOOTH = 60
# That formula for the midpoint rule, with its derivatives as central differences: the weights of
# the three terms on each side of the start of the integral.
_END_CORRECTION = (
    np.array([0, 0, -1, 1, 0, 0]) / 24
    - np.array([0, -1, 3, -3, 1, 0]) * 17 / 5760
    + np.array([-1, 5, -10, 10, -5, 1]) * 367 / 967680
)
# The terms that are summed between two checks for cancelling.
TERMS_AT_ONCE = ContextVar("TERMS_AT_ONCE", default=10_000_000)


class _Copies(NamedTuple):
    """Weighted copies of a density, which start at the sorted `shifts`.

    `averaged` is the density with its mean in place of its first values: see `AVERAGING_WIDTH`.
    """

    density: Piecewise
    averaged: Piecewise
    shifts: Floats
    weights: Floats


class _HiddenFailures:
    """The failure intensity that copies of densities add up to, and its integral since a test.

    `bounds` are 0, the later tests, and the last time. `kinks` are the copies' other breakpoints. A
    copy is *recent* from its start until the next test. After that it is part of one table, which
    has all the older copies.
    """

    def __init__(
        self, sources: Sequence[_Copies], bounds: Floats, kinks: Floats, cycles: "_Cycles"
    ) -> None:
        self._recent, older = [], []
        for copies in sources:
            following = bounds.searchsorted(copies.shifts + _JUST_STARTED * cycles.shortest)
            until = np.append(bounds, np.inf)[following]
            integral = copies.density.antiderivative()
            self._recent.append((copies, integral, np.array([copies.shifts, until])))
            older.append((copies, np.array([until, np.full(until.size, np.inf)])))

        def older_copies(times: Floats) -> Floats:
            sums = np.zeros(times.size)
            for (density, _, shifts, weights), spans in older:
                for chunk in _chunks(times.size, shifts.size, cycles.work):
                    density.add_copies(sums[chunk], times[chunk], shifts, weights, spans)
            return sums

        # `fit` keeps the last of two edges that are almost equal, but a test must stay an edge.
        kinks = kinks[(kinks > 0) & (kinks < bounds[-1])]
        after_test = kinks - bounds[bounds.searchsorted(kinks) - 1]
        kinks = kinks[after_test > kernels.NARROWEST * (cycles.period + kinks)]
        allowed = relative_error(cycles.cycle.floor, cycles.cycle.mean)
        (self._older,) = fit(older_copies, np.append(bounds, kinks), allowed, cycles.period)
        edges, areas = self._older.edges, self._older.areas
        interval = bounds.searchsorted(edges, side="right") - 1
        # The integral starts again at each test, and leaves out what the recent copies had by then.
        before_test = np.zeros((3, bounds.size))
        self._add_recent(before_test, bounds)
        bases = -before_test[1, interval]
        place = np.arange(edges.size) - edges.searchsorted(bounds[interval])
        for number in range(1, place.max() + 1):
            panels = np.flatnonzero(place == number)
            bases[panels] = bases[panels - 1] + areas[panels - 1]
        self._older_since_test = self._older.antiderivative(bases)

    def _add_recent(self, state: Floats, times: Floats) -> None:
        for (_, averaged, shifts, weights), integral, spans in self._recent:
            if times[0] < spans[1, -1]:
                integral.add_copies(state[1], times, shifts, weights, spans)
                averaged.add_copies(state[2], times, shifts, weights, spans)

    def state(self, times: Floats) -> Floats:
        """A state with the integral as q, and no p. `times` are sorted."""
        state = np.zeros((3, times.size))
        self._older_since_test.add_copies(state[1], times)
        self._older.add_copies(state[2], times)
        self._add_recent(state, times)
        return state


class _Cycles:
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
        self.cycle, self.tests, self.shortest = cycle, tests, shortest
        self.work, self.period = work, period
        self.renewals = np.zeros(tests.size)
        self.density = self._periodic_sum(cycle.density, cycle.mean)
        self.repairing = cycle.repair and self._periodic_sum(cycle.repair.survival)
        self.averaged_density = self.density.averaged_until(10 * AVERAGING_WIDTH * shortest)

    @cached_property
    def working(self) -> Piecewise:
        return self._periodic_sum(self.cycle.working)

    def _periodic_sum(self, table: Piecewise, mean: float | None = None) -> Piecewise:
        return (
            _periodic_sum(table, self.period, self.cycle.floor, mean, self.work)
            if self.period
            else table
        )

    def shifts(self, delay: float) -> Floats:
        """The times at which the cycles' tables start, for a table with this `delay`."""
        return self.tests + (delay % self.period if self.period else delay)

    @cached_property
    def offsets(self) -> Floats:
        """The breakpoints of one cycle, as times since it began."""
        cycle, heights = self.cycle, self.averaged_density.series[:2, 0]
        offsets = [0, cycle.delay, cycle.repair.delay if cycle.repair else 0]
        # A density that falls steeply at first jumps at the end of its averaged panel.
        if heights[0] > 1.001 * heights[-1]:
            offsets.append(cycle.delay + self.averaged_density.edges[1])
        return np.unique(offsets + [cycle.delay + cycle.median] * cycle.is_narrow)

    def tabulate(self, end: float, *, first_life: bool) -> None:
        """Prepare `state` up to `end`, once the renewals are known."""
        cycle, life, self._has_first_life = self.cycle, self.cycle.life, first_life
        shifts = self.shifts(cycle.delay)
        sources = [_Copies(self.density, self.averaged_density, shifts, self.renewals)]
        # The table of a periodic sum ends where the next one starts.
        kinks = [shifts] * bool(self.period)
        kinks += [self.shifts(cycle.delay + cycle.median)] * cycle.is_narrow
        if first_life:
            averaged = life.density.averaged_until(AVERAGING_WIDTH * life.delay)
            sources.append(_Copies(life.density, averaged, np.array([life.delay]), np.ones(1)))
            kinks += [np.array([life.delay + life.median])] * life.is_narrow
        bounds = np.append(self.tests[(self.tests >= 0) & (self.tests < end)], end)
        self._hidden = _HiddenFailures(sources, bounds, np.concatenate([NO_TIMES, *kinks]), self)

    def state(self, times: Floats) -> Floats:
        """The unit is down if it has failed since the last test, or is still under repair."""
        if (times[1:] < times[:-1]).any():
            order, state = np.argsort(times, kind="stable"), np.empty((3, times.size))
            state[:, order] = self.state(times[order])
            return state
        times, repair = self._moved_onto_tests(times), self.cycle.repair
        p, q, _ = state = self._hidden.state(times)
        if self.repairing:
            for chunk in _chunks(times.size, self.tests.size, self.work):
                self.repairing.add_copies(q[chunk], times[chunk], self.tests, self.renewals)
        np.maximum(state[1:], 0, out=state[1:])
        np.subtract(1, q, out=p)
        if q.max() > MOSTLY_DOWN:
            down, shifts = (
                np.flatnonzero(q > MOSTLY_DOWN),
                self.shifts(repair.delay if repair else 0),
            )
            for chunk in _chunks(down.size, shifts.size, self.work):
                p[down[chunk]] = self.working(times[down[chunk]], shifts, self.renewals)
            if self._has_first_life:
                life = self.cycle.life
                p[down] += life.rest.probabilities(np.maximum(times[down] - life.delay, 0))[0]
            np.minimum(state[:2], 1, out=state[:2])
        return state

    def _moved_onto_tests(self, times: Floats) -> Floats:
        """The sorted `times`. One that is a test's but for rounding becomes the test's."""
        slack = SAME_TIME * (self.tests + self.period)
        first = times.searchsorted(self.tests - slack)
        stop = times.searchsorted(self.tests + slack, side="right")
        times = times.copy()
        for test in np.flatnonzero(first < stop):
            times[first[test] : stop[test]] = self.tests[test]
        return times


class TestedRenewal(ProofTested):
    """Any life that is not constant, with any repair time or none."""

    is_tabulated = True

    def __init__(
        self, life: Life, repair: Life | None, tests: tuple[ProofTest, ...], work: Work
    ) -> None:
        super().__init__(tests, work)
        self.life, self.repair = life, repair
        self._shortest = self.schedule.shortest_interval
        # A low estimate of q, from which the floor of the tables follows.
        self._typical_q = min(self._shortest / life.mean_time, 1) / 100
        if repair and not isinstance(repair, Constant):
            early, late = repair.time_at_reliability(_TRANSIENT).tolist()
            self.transient = early, late

    @cached_property
    def _cycle(self) -> Cycle:
        """The tables for the long run, which are usually accurate enough over time too."""
        return Cycle(self.life, self.repair, 1e-10 * self._typical_q)

    @cached_property
    def _long_run_cycles(self) -> _Cycles:
        """The cycles of the long run, with their times counted from the first test of a period.

        The test at which one cycle begins, and that at which the next does, form a Markov chain on
        the tests of a period. Its stationary distribution gives the renewals up to a factor, which
        follows from the mean length of a cycle.
        """
        period, phases = self.period, self.schedule.phases - self.schedule.phases[0]
        if (size := phases.size) > _MOST_TESTS_IN_PERIOD:
            raise Declined(TOO_MANY_EVENTS)
        # A cycle's delay is reduced to less than a period, so two earlier periods hold every cycle
        # that reaches into this one.
        tests = (phases + period * np.arange(-2, 1)[:, None]).ravel()
        cycles = _Cycles(self._cycle, tests, self._shortest, self.work, period)
        transitions, waits = np.empty((size, size)), np.empty(size)
        for phase, shift in enumerate(cycles.shifts(self._cycle.delay)[-size:]):
            self.work.check()
            transitions[phase], waits[phase] = _next_test(cycles.density, phases - shift, period)
        balance = np.vstack([transitions.T - np.eye(size), np.ones(size)])
        shares, _, rank, _ = np.linalg.lstsq(balance, np.eye(size + 1)[-1], rcond=1e-8)
        if rank < size:
            raise Declined(INACCURATE)
        shares = np.maximum(shares, 0)
        # All time is spent in a repair, in a life, or failed and waiting for a test.
        cycles.renewals = np.tile(shares, 3) * period / (self._cycle.mean + shares @ waits)
        cycles.tabulate(period, first_life=False)
        return cycles

    def long_run(self, times: Floats) -> Floats:
        first = self.schedule.phases[0] - self.period
        return self._long_run_cycles.state(time_since_last(first, self.period, times))

    def long_run_breakpoints(self) -> Floats:
        offsets = self._long_run_cycles.offsets
        return np.mod(np.add.outer(self.schedule.phases, offsets).ravel(), self.period)

    def prepare(self, times: Floats) -> None:
        failed = self.life.probabilities(times)[1]
        since = self.schedule.time_since_test(times)
        # At the other times q is exactly 0, which needs no accuracy.
        possible = times[(failed > 0) & ((since > 0) | (self.repair is not None))]

        def least(floor: float) -> float:
            is_lower = floor < self._cycle.floor
            cycle = Cycle(self.life, self.repair, floor) if is_lower else self._cycle
            self._solve(cycle, float(times[-1]))
            return float(self.at(possible)[:2].min(initial=1))

        solve_with_lower_floors(least, failed[failed > 0].min(initial=self._typical_q))

    def _solve(self, cycle: Cycle, horizon: float) -> None:
        """Find the renewals test by test, up to `horizon` or until they reach their limits."""
        tests = self.schedule.times(min(horizon, self.schedule.last_followed))
        self._cycles = cycles = _Cycles(cycle, tests, self._shortest, self.work)
        self.settling_time, renewals = math.inf, cycles.renewals
        starts, ends, delay = tests[:-1], tests[1:], cycle.life.delay
        renewals[1:] = cycle.life.density.integrals(starts - delay, ends - delay)
        shifts = cycles.shifts(cycle.delay)
        for chunk in Chunks(ends.size, _TESTS_AT_ONCE):
            self.work.check()
            new, known = slice(chunk.start, chunk.stop), slice(chunk.stop + 1)
            # Each sum is the weight of a cycle in the later ones.
            cycle.density.add_integrals(renewals[1:][new], starts[new], ends[new], shifts, renewals)
            if chunk.stop < ends.size and self._has_settled(tests[known], renewals[known]):
                break
        else:
            if horizon > self.schedule.last_followed:
                raise Declined(TOO_MANY_EVENTS)
        cycles.tabulate(min(horizon, self.settling_time) * (1 + 1e-6), first_life=True)

    def _has_settled(self, tests: Floats, renewals: Floats) -> bool:
        """Whether the renewals in the last third of the time so far equal those of the long run."""
        recent = tests >= tests[-1] * 2 / 3
        if tests[-1] < 3 * (self.schedule.latest_start + self.period):
            return False
        expected = self._long_run_cycles.renewals[self.schedule.last_phase(tests[recent])]
        if np.allclose(renewals[recent], expected, rtol=SETTLED_TOLERANCE, atol=0):
            self.settling_time = float(tests[recent][0])
        return self.settling_time < math.inf

    def at(self, times: Floats) -> Floats:
        if times.size and times.min() > 0 and times.max() < self.settling_time:
            return self._cycles.state(times)
        state = constant_state((1, 0, float(self.life.density(0))), times)
        if (late := times >= self.settling_time).any():
            state[:, late] = self.long_run(times[late])
        if (early := (times > 0) & ~late).any():
            state[:, early] = self._cycles.state(times[early])
        return state

    def breakpoints(self, end: float) -> Floats:
        life = self._cycles.cycle.life
        averaged = life.density.averaged_until(AVERAGING_WIDTH * life.delay)
        first = [life.delay, life.delay + averaged.edges[1]] if life.delay else []
        later = np.add.outer(self.schedule.times(end), self._cycles.offsets).ravel()
        return np.concatenate([first, [life.delay + life.median] * life.is_narrow, later])


def _chunks(times: int, copies: int, work: Work) -> Iterator[slice]:
    """Slices of the times for a sum of copies, with a check for cancelling before each."""
    for chunk in Chunks(times, TERMS_AT_ONCE.get() // copies + 1):
        work.check()
        yield slice(chunk.start, chunk.stop)


def _next_test(density: Piecewise, tests: Floats, period: float) -> tuple[Floats, float]:
    """The probability that each test of a period finds a failure, and the mean wait for that test.

    `density` is that of the time of the failure within the period. `tests` count from its start.
    """
    tests = np.mod(tests, period)
    order = np.argsort(tests)
    edges = np.union1d(density.edges, tests)
    widths = np.diff(edges)[:, None]
    times = edges[:-1, None] + widths * kernels.GAUSS
    failures = density(times.ravel()).reshape(times.shape) * widths * kernels.WEIGHTS
    following = tests[order].searchsorted(edges[1:])
    waits = np.append(tests[order], tests.min() + period)[following, None] - times
    found = np.bincount(order[following % tests.size], failures.sum(axis=1), tests.size)
    return found.astype(float), float((failures * waits).sum())


def _periodic_sum(
    table: Piecewise, period: float, floor: float, mean: float | None, work: Work
) -> Piecewise:
    """The function t → Σ_k table(t + k period), on one period.

    The first `count` terms are added up, and the smooth tail after them is integrated.
    """
    widths = np.diff(table.edges)
    # A table of one panel is that of a constant time, which ends in a jump.
    is_rough = (widths < _SMOOTH * period) | (widths.size == 1)
    count = math.ceil(table.edges[1:][is_rough].max(initial=0) / period) + 4
    if count > _MOST_PERIODS:
        raise Declined(TOO_MANY_EVENTS)
    shifts, weights = -period * np.arange(count + 3.0), np.append(np.ones(count), np.zeros(3))
    weights[-6:] += _END_CORRECTION
    tail_start = (count - 0.5) * period
    far_tail = table.integrals(np.array([tail_start + period]), np.array([table.end]))

    def total(times: Floats) -> Floats:
        near_tail = table.integrals(tail_start + times, np.full(times.size, tail_start + period))
        sums = (near_tail + far_tail) / period
        for chunk in _chunks(times.size, count, work):
            table.add_copies(sums[chunk], times[chunk], shifts, weights)
        return sums

    sharp = table.edges[1:][widths < period / 4] % period
    return fit(total, np.append(sharp, [0, period]), relative_error(floor, mean))[0]
