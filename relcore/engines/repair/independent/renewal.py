"""A life, a repair and the cycle of both, as piecewise polynomials."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from relcore.arrays import Floats
from relcore.engines.repair.independent import kernels
from relcore.engines.repair.independent.component_process import (
    NARROW,
    NO_TIMES,
    SLIVER,
    TOO_MANY_EVENTS,
    ComponentProcess,
    Outline,
    alternating,
)
from relcore.engines.repair.independent.piecewise import (
    INACCURATE,
    Piecewise,
    distinct,
    fit,
    level,
    relative,
)
from relcore.errors import Declined
from relcore.model.lifetimes import Life
from relcore.work import Work

DEEPEST = 1e-290
_MARGIN = 1e-9
_HAZARDS = np.append([0.02, 0.2, 0.7, 2], np.arange(5.0, 690, 5))
_GRADED = 3.0 ** -np.arange(1, 600)


class Duration(Outline):
    """Its tables are right relatively, but for probabilities of about `floor`."""

    def __init__(self, life: Life, floor: float) -> None:
        super().__init__(life)
        self.mean, self.floor = life.mean_time, floor
        if not math.isfinite(self.mean):
            raise Declined(INACCURATE)

    @cached_property
    def edges(self) -> Floats:
        """From 0, by the end of the negligible start, to where the tail is negligible."""
        late = self.rest.time_at_reliability(np.exp(-_HAZARDS))
        weights = np.exp(-_HAZARDS) * (1 + late / self.mean)
        late = late[: np.count_nonzero(weights > self.floor / 10) + 1]
        early = late[0] * _GRADED[late[0] * _GRADED > 1e-295]
        for count in (40, early.size):
            failed = self.rest.probabilities(early[:count])[1]
            if not failed.size or failed[-1] <= self.floor:
                break
        early = early[: np.count_nonzero(failed > self.floor) + 1]
        return np.concatenate([[0], early[::-1], late])

    @cached_property
    def density(self) -> Piecewise:
        """Of the rest."""
        start = self.edges[1]
        mean = float(self.rest.probabilities(start)[1]) / start

        def density(times: Floats) -> Floats:
            return np.where(times < start, mean, self.rest.density(times))

        return _normalised(density, self.edges, self.floor, self.mean)

    @cached_property
    def survival(self) -> Piecewise:
        """Of the whole time, with its delay."""
        if self.certain:
            return Piecewise(np.array([0, self.delay]), level(1)[None])

        def survival(times: Floats) -> Floats:
            return self.rest.probabilities(np.maximum(times - self.delay, 0))[0]

        return fit(survival, np.append(0, self.delay + self.edges), relative(self.floor))[0]


class Cycle:
    """A repair, if there is one, and then a life. At most one of them is certain."""

    def __init__(self, life: Life, repair: Life | None, floor: float) -> None:
        self.life, self.floor = Duration(life, floor), floor
        self.repair = Duration(repair, floor) if repair else None
        self.durations = both = [self.life, self.repair] if self.repair else [self.life]
        self._random = [each for each in both if not each.certain]
        self.delay, self.mean = sum(d.delay for d in both), sum(d.mean for d in both)
        self.median, self.spread = sum(d.median for d in both), sum(d.spread for d in both)
        self.narrow = self.spread < NARROW * (self.delay + self.median)

    @cached_property
    def density(self) -> Piecewise:
        """Of its length after the delay."""
        if len(self._random) == 1:
            return self._random[0].density
        one, other = (each.density for each in self._random)
        longer = max(self._random, key=lambda each: each.median)
        edges = _edges_of_sum(longer.density, one.end + other.end, self.median)
        return _normalised(lambda t: one.convolved(other, t), edges, self.floor, self.mean)

    @cached_property
    def working(self) -> Piecewise:
        """The probability that the life is under way, by the time since the repair's delay."""
        alive = self.life.survival
        if self.repair is None or self.repair.certain:
            return alive
        done = self.repair.density
        edges = np.append(done.edges, _edges_of_sum(alive, alive.end + done.end, self.median))
        return fit(lambda t: alive.convolved(done, t), edges, relative(self.floor))[0]


def deepened(solve: Callable[[float], float], guess: float) -> None:
    """Call `solve` with lower floors until the least probability that it returns is far above."""
    floor = max(_MARGIN * min(guess, 0.01), DEEPEST)
    while (least := solve(floor)) * _MARGIN * 30 < floor and floor > DEEPEST:
        floor = max(least * _MARGIN if least > 100 * floor else floor**2, DEEPEST)


def _edges_of_sum(longer: Piecewise, end: float, median: float) -> Floats:
    return np.append(longer.edges[:-1], [median, end])


def _normalised(
    density: Callable[[Floats], Floats], edges: Floats, floor: float, mean: float
) -> Piecewise:
    """An area of exactly 1 keeps errors from adding up over many cycles."""
    (table,) = fit(density, edges, relative(floor, mean))
    if not abs((area := table.areas.sum()) - 1) < 1e-7:
        raise Declined(INACCURATE)
    return Piecewise(table.edges, table.series / area)


SETTLED = 6e-8
MOSTLY_DOWN = 0.9
"""Up to this q, 1 - q keeps all but one of its digits."""
_MOST_PANELS, _PANELS_AT_ONCE = 40_000, 16
# Rounding adds up from cycle to cycle, and beyond this many it would show.
_MOST_CYCLES = 1e7
# Each cycle smooths the kink that a delay leaves, so later ones are easily found.
_KINKS = 6


class AlternatingRenewal(ComponentProcess):
    """Its tables count time from the end of the life's delay, before which nothing happens."""

    def __init__(self, life: Life, repair: Life, work: Work) -> None:
        self.life, self.repair, self.work = life, repair, work
        self._means = life.mean_time, repair.mean_time

    def long_run(self, times: Floats) -> Floats:
        return alternating(*self._means, times)

    def prepare(self, times: Floats) -> None:
        failed = self.life.probabilities(times)[1]
        possible, repair = times[failed > 0], self._means[1]
        early = failed[failed > 0] * np.minimum(repair / possible, 1)

        def least(floor: float) -> float:
            self._solve(cycle := Cycle(self.life, self.repair, floor), float(times[-1]))
            # Until a constant life's first repair can end, the part is certain to be down.
            doubtful = possible[possible > cycle.delay] if cycle.life.certain else possible
            has_valleys = cycle.delay or any(each.narrow for each in cycle.durations)
            return float(self.at(doubtful if has_valleys else doubtful[:1])[:2].min(initial=1))

        deepened(least, early[:1].min(initial=repair / sum(self._means)))

    def _solve(self, cycle: Cycle, horizon: float) -> None:
        assert cycle.repair
        life, lasting = cycle.life, cycle.repair.survival
        self._cycle, self._start = cycle, life.delay
        # The first failure of a constant life has no density, so w begins with the second.
        self._lag = cycle.delay if life.certain else 0.0
        first = cycle.density if life.certain else life.density
        end = max(horizon * (1 + 1e-6) - self._start, 1e-6 * horizon)
        self._marks = _kinks_and_peaks(cycle, end)
        w, calm = _intensity(first, cycle, self._marks, end, self.work)
        self._w = w
        self._shown = w.level_until(SLIVER * self._start) if self._start else w
        self._lasting = lasting
        self.settled = self._start + self._lag + calm + lasting.end

    def at(self, times: Floats) -> Floats:
        since = times - self._start
        q = self._w.convolved(self._lasting, since - self._lag)
        if self._cycle.life.certain:
            q[since >= 0] += self.repair.probabilities(since[since >= 0])[0]
        q = np.minimum(q, 1)
        state = np.array([1 - q, q, self._shown(since - self._lag)])
        if (down := q > MOSTLY_DOWN).any():
            state[0, down] = self._working(times[down])
        if (late := times >= self.settled * (1 - SLIVER)).any():
            state[:, late] = self.long_run(times[late])
        return state

    def _working(self, times: Floats) -> Floats:
        cycle = self._cycle
        since = times - cycle.delay
        p = self.life.probabilities(times)[0] + self._w.convolved(cycle.working, since - self._lag)
        return p + cycle.working(since) * (since > 0) if cycle.life.certain else p

    def landmarks(self, end: float) -> Floats:
        assert self._cycle.repair
        start, delay = self._start, self._cycle.repair.delay
        marks = start + self._lag + self._marks
        sliver = [start + self._lag + self._shown.edges[1]] if start else []
        marks = np.concatenate([[start, start + delay], sliver, marks, marks + delay])
        return marks[marks < self.settled]

    def sudden_failures(self, end: float) -> Floats:
        return np.array([self._start]) if self._cycle.life.certain else NO_TIMES


def _kinks_and_peaks(cycle: Cycle, end: float) -> Floats:
    """Where w is not smooth, and where it peaks while the cycles are still apart."""
    marks = [cycle.delay * np.arange(_KINKS)]
    if cycle.narrow or cycle.life.narrow:
        apart = min((cycle.mean / cycle.spread) ** 2 / 4, end / (cycle.delay + cycle.median)) + 1
        if apart > _MOST_PANELS / 4:
            raise Declined(TOO_MANY_EVENTS)
        first, rounds = cycle.median if cycle.life.certain else cycle.life.median, np.arange(apart)
        # The first peaks lie near sums of medians, and later ones near sums of means.
        marks += [first + (cycle.delay + cycle.median) * rounds[:30], first + cycle.mean * rounds]
    return np.unique(np.concatenate(marks))


def _intensity(
    first: Piecewise, cycle: Cycle, marks: Floats, end: float, work: Work
) -> tuple[Piecewise, float]:
    """w up to `end`, and the time from which it is constant, which is infinite if not reached."""
    limit, last = 1 / cycle.mean, min(end, _MOST_CYCLES * cycle.mean)
    stops = np.append(first.edges, marks)
    stops = distinct(np.append(stops[stops < last], last))
    equation = kernels.Equation(
        first.panels, cycle.density.panels, float(cycle.delay), stops, cycle.floor
    )
    w = kernels.Panels(np.zeros(1), *np.zeros((2, 1, kernels.ORDER)))
    count, width, doubt = 0, float(stops[1]), 0.0
    while w.edges[count] < last:
        work.check()
        most = count + max(_PANELS_AT_ONCE, min(count // 8, 200), first.edges.size - count)
        if most >= w.edges.size:
            w = kernels.Panels(*(np.resize(a, (2 * most, *a.shape[1:])) for a in w))
        count, width, more = kernels.march(
            equation, w, count, most, width, *np.empty((2, *kernels.SCRATCH))
        )
        edges, series, doubt = w.edges[: count + 1], w.series[:count], doubt + more
        if not doubt < 1e-8:
            raise Declined(INACCURATE)
        if calm := _first_calm(edges, series / limit, cycle.mean):
            series = np.vstack([series[:calm], level(limit)])
            return Piecewise(np.append(edges[: calm + 1], end), series), float(edges[calm])
        if count > _MOST_PANELS:
            break
    if edges[-1] < end:
        raise Declined(TOO_MANY_EVENTS)
    return Piecewise(edges, series), math.inf


def _first_calm(edges: Floats, series: Floats, cycle: float) -> int:
    """The first panel from which `series` stays at 1 for a long while, or 0 if there is none."""
    astray = np.abs(series - level(1)).sum(axis=1) > SETTLED
    since = np.maximum.accumulate(np.where(astray, np.arange(astray.size), 0)) + 1
    calm = since[edges[1:] > 1.3 * edges[since] + 2 * cycle]
    return int(calm[0]) if calm.size else 0
