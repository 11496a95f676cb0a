"""A part that is repaired as soon as it fails, by its renewal equation.

With f the density of a life and c that of a whole cycle, the failure intensity is w = f + c * w,
where * is convolution. Then q = w * P(a repair lasts longer), a sum of positive terms.
"""

import math

import numpy as np

from relcore.arrays import Floats
from relcore.engines.repair.independent import kernels
from relcore.engines.repair.independent.course import (
    INACCURATE,
    NO_TIMES,
    TOO_MANY_EVENTS,
    Course,
    alternating,
)
from relcore.engines.repair.independent.durations import SLIVER, Cycle, deepened
from relcore.engines.repair.independent.piecewise import Piecewise, distinct, level
from relcore.engines.repair.markov.chain import Declined
from relcore.model.lifetimes import Life
from relcore.work import Work

SETTLED = 6e-8
MOSTLY_DOWN = 0.9
"""Up to this q, 1 - q keeps all but one of its digits."""
_MOST_PANELS, _PANELS_AT_ONCE = 40_000, 16
# Rounding adds up from cycle to cycle, and beyond this many it would show.
_MOST_CYCLES = 1e7
# Each cycle smooths the kink that a delay leaves, so later ones are easily found.
_KINKS = 6


class Renewed(Course):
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
