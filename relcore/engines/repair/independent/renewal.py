"""The alternating renewal process: a unit that is repaired as soon as it fails.

Let f be the density of a life, c that of a whole cycle (a repair and then a life), and * be
convolution. The failure intensity w satisfies the renewal equation

    w = f + c * w

and the probability of being down is q = w * S, where S(t) is the probability that a repair lasts
longer than t. All the terms are positive, so a small q keeps its relative accuracy.

The equation is solved by collocation, one panel after another, until w reaches its known limit,
which is 1 / (mean cycle). That takes at most O(n²) time for n panels. `Duration` and `Cycle`, which
tabulate f, c and S, also serve the proof tests and maintenance by age.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from relcore.arrays import Floats
from relcore.engines.repair.independent import kernels
from relcore.engines.repair.independent.component_process import (
    AVERAGING_WIDTH,
    NARROW,
    ComponentProcess,
    DurationSummary,
    alternating_limit,
)
from relcore.engines.repair.independent.piecewise import (
    FEW_PANELS,
    INACCURATE,
    Piecewise,
    constant_series,
    distinct_times,
    fit,
    relative_error,
)
from relcore.engines.repair.independent.schedules import NO_TIMES, TOO_MANY_EVENTS
from relcore.errors import Declined
from relcore.model.lifetimes import Life
from relcore.work import Work

SETTLED_TOLERANCE = 6e-8
"""A solution has reached its long-run limit once its relative distance stays below this."""
MOSTLY_DOWN = 0.9
"""Up to this q, p = 1 - q loses at most one digit. Above it, p is computed directly."""
# The tables ignore probabilities below a floor, which is this share of the smallest result.
_FLOOR_MARGIN = 1e-9
# A lower floor would underflow.
_LOWEST_FLOOR = 1e-290
# The first edges of a duration's table are at these cumulative hazards, and at these shares of the
# earliest of those times.
_HAZARDS = np.append([0.02, 0.2, 0.7, 2], np.arange(5.0, 690, 5))
_EARLY_SHARES = 3.0 ** -np.arange(1, 600)
# The most panels of w, and the fewest that are added between two tests for its limit.
MOST_PANELS, _PANELS_AT_ONCE = 40_000, 16
# Rounding errors add up from cycle to cycle, and beyond this many they would show in the result.
_MOST_CYCLES = 1e7
# A delay leaves a kink in w in each cycle, each smoother than the last. Only this many need edges.
_KINKS = 6


class Duration(DurationSummary):
    """A life or a repair time as piecewise polynomials.

    The tables have a small relative error, except for probabilities below about `floor`.

    If a life is cut short at the age `until`, its tables end there. `chance` is the probability
    that it ends sooner, and `density` is conditional on that.
    """

    def __init__(self, life: Life, floor: float, until: float = math.inf) -> None:
        super().__init__(life)
        self.mean, self.floor, self._until = life.mean_time, floor, until - self.delay
        self.chance = float(life.probabilities(until)[1]) if until < math.inf else 1.0
        if not math.isfinite(self.mean):
            raise Declined(INACCURATE)

    @cached_property
    def edges(self) -> Floats:
        """The first edges for the tables of `rest`: 0, and then its range without the tails."""
        late = self.rest.time_at_reliability(np.exp(-_HAZARDS))
        # The late tail must be negligible both in probability and in its share of the mean.
        weights = np.exp(-_HAZARDS) * (1 + late / self.mean)
        late = late[: np.count_nonzero(weights > self.floor / 10) + 1]
        early = late[0] * _EARLY_SHARES[late[0] * _EARLY_SHARES > 1e-295]
        # The first 40 early times are usually enough, and are cheaper than all of them.
        for count in (40, early.size):
            failed = self.rest.probabilities(early[:count])[1]
            if not failed.size or failed[-1] <= self.floor:
                break
        early = early[: np.count_nonzero(failed > self.floor) + 1]
        edges = np.append(early[::-1], late)
        if self._until < math.inf:
            # The start of this table recurs after each stop, where times have less resolution.
            is_steep = math.isinf(self.rest.density(0))
            edges = np.unique(
                edges.clip(10 * AVERAGING_WIDTH * self._until * is_steep, self._until)
            )
        return np.append(0, edges)

    @cached_property
    def density(self) -> Piecewise:
        """The density of `rest`. On the first panel, where it may be infinite, it is its mean."""
        start = self.edges[1]
        mean = float(self.rest.probabilities(start)[1]) / start

        def density(times: Floats) -> Floats:
            return np.where(times < start, mean, self.rest.density(times)) / self.chance

        return _normalised(density, self.edges, self.floor, self.mean)

    @cached_property
    def survival(self) -> Piecewise:
        """The probability that the whole duration, with its delay, is longer than a time."""
        if self.is_constant:
            return Piecewise(np.array([0, self.delay]), constant_series(1)[None])

        def survival(times: Floats) -> Floats:
            return self.rest.probabilities(np.maximum(times - self.delay, 0))[0]

        return fit(survival, np.append(0, self.delay + self.edges), relative_error(self.floor))[0]


class Cycle:
    """A repair, if there is one, followed by a life. At most one of the two is constant.

    With `until`, it is a cycle whose life ends before that age.
    """

    def __init__(
        self, life: Life, repair: Life | None, floor: float, until: float = math.inf
    ) -> None:
        self.life, self.floor, self._is_cut = Duration(life, floor, until), floor, until < math.inf
        self.repair = Duration(repair, floor) if repair else None
        self.durations = both = [self.life, self.repair] if self.repair else [self.life]
        self._random = [duration for duration in both if not duration.is_constant]
        self.delay, self.mean = sum(d.delay for d in both), sum(d.mean for d in both)
        self.median, self.spread = sum(d.median for d in both), sum(d.spread for d in both)
        self.is_narrow = self.spread < NARROW * (self.delay + self.median)

    @cached_property
    def density(self) -> Piecewise:
        """The density of the cycle's length less its delay."""
        if len(self._random) == 1:
            return self._random[0].density
        one, other = (duration.density for duration in self._random)
        longer = max(self._random, key=lambda duration: duration.median)
        edges = _edges_of_sum(longer.density, one.end + other.end, self.median)
        if self._is_cut:
            edges = np.append(edges, [one.end, one.end + self._random[1].median])
            edges = edges[edges <= one.end + other.end]
        return _normalised(lambda t: one.convolved(other, t), edges, self.floor, self.mean)

    @cached_property
    def working(self) -> Piecewise:
        """The probability that the repair is over and the life is not.

        Its argument is the time since the start of the cycle, less the repair's delay.
        """
        survival = self.life.survival
        if self.repair is None or self.repair.is_constant:
            return survival
        repair_density = self.repair.density
        edges = np.append(
            repair_density.edges,
            _edges_of_sum(survival, survival.end + repair_density.end, self.median),
        )
        return fit(
            lambda t: survival.convolved(repair_density, t), edges, relative_error(self.floor)
        )[0]


def solve_with_lower_floors(solve: Callable[[float], float], guess: float) -> None:
    """Call `solve(floor)` with lower floors until its result is far above the floor.

    `solve` returns the smallest probability that it found, and `guess` is a first estimate of that.
    A result that is close to the floor may itself be wrong, so the floor is then squared.
    """
    floor = max(_FLOOR_MARGIN * min(guess, 0.01), _LOWEST_FLOOR)
    while (least := solve(floor)) * _FLOOR_MARGIN * 30 < floor and floor > _LOWEST_FLOOR:
        floor = max(least * _FLOOR_MARGIN if least > 100 * floor else floor**2, _LOWEST_FLOOR)


def _edges_of_sum(longer: Piecewise, end: float, median: float) -> Floats:
    """The first edges for a convolution, from those of its `longer` factor."""
    return np.append(longer.edges[:-1], [median, end])


def _normalised(
    density: Callable[[Floats], Floats], edges: Floats, floor: float, mean: float
) -> Piecewise:
    """The table of a density, scaled to an area of 1 so that errors do not add up over cycles."""
    (table,) = fit(density, edges, relative_error(floor, mean))
    if not abs((area := table.areas.sum()) - 1) < 1e-7:
        raise Declined(INACCURATE)
    return Piecewise(table.edges, table.series / area)


class AlternatingRenewal(ComponentProcess):
    """Any life with any repair time, unless both are constant.

    No failure can come before `_start`, the life's delay. The table `_w` counts its time from
    `_start + _lag`.
    """

    is_tabulated = True

    def __init__(self, life: Life, repair: Life, work: Work) -> None:
        self.life, self.repair, self.work = life, repair, work
        self._means = life.mean_time, repair.mean_time

    def long_run(self, times: Floats) -> Floats:
        return alternating_limit(*self._means, times)

    def prepare(self, times: Floats) -> None:
        failed = self.life.probabilities(times)[1]
        possible, repair = times[failed > 0], self._means[1]
        # A first estimate of q: the unit has failed, and within the last repair time.
        early = failed[failed > 0] * np.minimum(repair / possible, 1)

        def least(floor: float) -> float:
            self._solve(cycle := Cycle(self.life, self.repair, floor), float(times[-1]))
            # A constant life is certainly down until its first repair can end, which needs no
            # accuracy.
            uncertain = possible[possible > cycle.delay] if cycle.life.is_constant else possible
            # Without delays or narrow peaks, q is smallest at the first time.
            has_minima = cycle.delay or any(duration.is_narrow for duration in cycle.durations)
            return float(self.at(uncertain if has_minima else uncertain[:1])[:2].min(initial=1))

        solve_with_lower_floors(least, early[:1].min(initial=repair / sum(self._means)))

    def _solve(self, cycle: Cycle, horizon: float) -> None:
        assert cycle.repair
        life, repair_survival = cycle.life, cycle.repair.survival
        self._cycle, self._start = cycle, life.delay
        # The first failure of a constant life has no density, so w begins with the second.
        self._lag = cycle.delay if life.is_constant else 0.0
        first = cycle.density if life.is_constant else life.density
        end = max(horizon * (1 + 1e-6) - self._start, 1e-6 * horizon)
        self._breakpoints = kinks_and_peaks(cycle, end)
        w, settled_from = _intensity(first, cycle, self._breakpoints, end, self.work)
        self._w = w
        self._averaged_w = w.averaged_until(AVERAGING_WIDTH * self._start) if self._start else w
        self._repair_survival = repair_survival
        self.settling_time = self._start + self._lag + settled_from + repair_survival.end

    def at(self, times: Floats) -> Floats:
        since = times - self._start
        q = self._w.convolved(self._repair_survival, since - self._lag)
        if self._cycle.life.is_constant:
            q[since >= 0] += self.repair.probabilities(since[since >= 0])[0]
        q = np.minimum(q, 1)
        state = np.array([1 - q, q, self._averaged_w(since - self._lag)])
        if (down := q > MOSTLY_DOWN).any():
            state[0, down] = self._working(times[down])
        if (late := times >= self.settling_time * (1 - AVERAGING_WIDTH)).any():
            state[:, late] = self.long_run(times[late])
        return state

    def _working(self, times: Floats) -> Floats:
        """p, computed directly: the first life, or that of a later cycle, is under way."""
        cycle = self._cycle
        since = times - cycle.delay
        p = self.life.probabilities(times)[0] + self._w.convolved(cycle.working, since - self._lag)
        return p + cycle.working(since) * (since > 0) if cycle.life.is_constant else p

    def breakpoints(self, end: float) -> Floats:
        assert self._cycle.repair
        start, delay = self._start, self._cycle.repair.delay
        points = start + self._lag + self._breakpoints
        end_of_average = [start + self._lag + self._averaged_w.edges[1]] if start else []
        points = np.concatenate([[start, start + delay], end_of_average, points, points + delay])
        return points[points < self.settling_time]

    def sudden_failures(self, end: float) -> Floats:
        return np.array([self._start]) if self._cycle.life.is_constant else NO_TIMES


class OrdinaryRenewal(ComponentProcess):
    """A life that is not constant, and is restored at once. The unit is always up, and c = f."""

    def __init__(self, life: Life, work: Work) -> None:
        self.life, self.work = life, work

    def long_run(self, times: Floats) -> Floats:
        return alternating_limit(self.life.mean_time, 0.0, times)

    def prepare(self, times: Floats) -> None:
        failed, horizon = self.life.probabilities(times)[1], float(times[-1])
        floor = max(_FLOOR_MARGIN * failed[failed > 0].min(initial=0.01), _LOWEST_FLOOR)
        cycle = Cycle(self.life, None, floor)
        self._start = start = cycle.delay
        end = max(horizon * (1 + 1e-6) - start, 1e-6 * horizon)
        self._breakpoints = kinks_and_peaks(cycle, end)
        w, settled_from = _intensity(cycle.density, cycle, self._breakpoints, end, self.work)
        self._w = w.averaged_until(AVERAGING_WIDTH * start) if start else w
        self.settling_time = start + settled_from

    def at(self, times: Floats) -> Floats:
        state = self.long_run(times)
        early = times < self.settling_time * (1 - AVERAGING_WIDTH)
        state[2, early] = self._w(times[early] - self._start)
        return state

    def breakpoints(self, end: float) -> Floats:
        end_of_average = [self._w.edges[1]] if self._start else []
        points = self._start + np.append(self._breakpoints, end_of_average)
        return points[points < self.settling_time]


def kinks_and_peaks(cycle: Cycle, end: float) -> Floats:
    """The times at which w is not smooth, and those of its peaks while they are still distinct."""
    points = [cycle.delay * np.arange(_KINKS)]
    if cycle.is_narrow or cycle.life.is_narrow:
        # The width of peak n grows as √n, so the peaks merge after about (mean / spread)² cycles.
        distinct_peaks = (
            min((cycle.mean / cycle.spread) ** 2 / 4, end / (cycle.delay + cycle.median)) + 1
        )
        if distinct_peaks > MOST_PANELS / 4:
            raise Declined(TOO_MANY_EVENTS)
        first = cycle.median if cycle.life.is_constant else cycle.life.median
        rounds = np.arange(distinct_peaks)
        # The first peaks lie near sums of medians, and later ones near sums of means.
        points += [first + (cycle.delay + cycle.median) * rounds[:30], first + cycle.mean * rounds]
    return np.unique(np.concatenate(points))


def _intensity(
    first: Piecewise, cycle: Cycle, points: Floats, end: float, work: Work
) -> tuple[Piecewise, float]:
    equation = kernels.RenewalEquation(
        first.panels, cycle.density.panels, float(cycle.delay), points, cycle.floor
    )
    return solve_equation(equation, 1 / cycle.mean, cycle.mean, end, work)


def solve_equation(
    equation: kernels.RenewalEquation, limit: float, mean_cycle: float, end: float, work: Work
) -> tuple[Piecewise, float]:
    """w up to `end`, and the time from which it equals its `limit`, or infinity if it does not."""
    first, last = equation.first, min(end, _MOST_CYCLES * mean_cycle)
    breakpoints = np.append(first.edges, equation.breakpoints)
    if equation.stop_chance:
        last = min(last, MOST_PANELS * equation.stop_cycle)
        breakpoints = np.append(breakpoints, np.arange(0, last, equation.stop_cycle))
    breakpoints = distinct_times(np.append(breakpoints[breakpoints < last], last))
    equation = equation._replace(breakpoints=breakpoints)
    w = kernels.Panels(np.zeros(1), *np.zeros((2, 1, kernels.ORDER)))
    matrix, scratch = np.empty((kernels.ORDER, kernels.ORDER + 1)), np.empty(kernels.SCRATCH)
    count, width, unresolved = 0, float(breakpoints[1]), 0.0
    while w.edges[count] < last:
        work.check()
        most = count + max(_PANELS_AT_ONCE, min(count // 8, 200), first.edges.size - count)
        if most >= w.edges.size:
            w = kernels.Panels(*(np.resize(a, (2 * most, *a.shape[1:])) for a in w))
        # The edges that are not yet known must come after every time.
        w.edges[count + 1 :] = np.inf
        solve = kernels.solve_renewal_equation.sized(tiny=most <= FEW_PANELS)
        count, width, more = solve(equation, w, count, most, width, matrix, scratch)
        edges, series, unresolved = w.edges[: count + 1], w.series[:count], unresolved + more
        if not unresolved < 1e-8:
            raise Declined(INACCURATE)
        if settled_from := _first_settled_panel(edges, series / limit, mean_cycle):
            series = np.vstack([series[:settled_from], constant_series(limit)])
            solution = Piecewise(np.append(edges[: settled_from + 1], end), series)
            return solution, float(edges[settled_from])
        if count > MOST_PANELS:
            break
    if edges[-1] < end:
        raise Declined(TOO_MANY_EVENTS)
    return Piecewise(edges, series), math.inf


def _first_settled_panel(edges: Floats, series: Floats, cycle: float) -> int:
    """The first panel from which `series` stays at 1, or 0 if there is none.

    It must stay there for two cycles and for 30% of the time so far, because an oscillation can
    pass through its limit.
    """
    off_limit = np.abs(series - constant_series(1)).sum(axis=1) > SETTLED_TOLERANCE
    since = np.maximum.accumulate(np.where(off_limit, np.arange(off_limit.size), 0)) + 1
    settled = since[edges[1:] > 1.3 * edges[since] + 2 * cycle]
    return int(settled[0]) if settled.size else 0
