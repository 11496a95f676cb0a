"""The parts whose course needs no equation to be solved."""

from functools import cached_property

import numpy as np

from relcore.arrays import Floats
from relcore.engines.repair.independent.course import (
    NO_TIMES,
    SAME_TIME,
    Course,
    alternating,
    constant,
    repeated,
    since_last,
)
from relcore.engines.repair.independent.durations import SLIVER, Outline
from relcore.engines.repair.markov import pool
from relcore.model.lifetimes import Life
from relcore.structure.derived_lives.derived_life import DerivedLife
from relcore.structure.expanded_part import ExpandedPart
from relcore.work import Work

# After so many time constants, what is left of a transient is lost in rounding.
_FORGOTTEN = 40


class Unrepaired(Course):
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


class Memoryless(Course):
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


class Clockwork(Course):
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


class Pool(Course):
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
