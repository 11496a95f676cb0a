"""A life, a repair and the cycle of both, as piecewise polynomials."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from relcore.arrays import Floats
from relcore.engines.repair.independent.course import INACCURATE
from relcore.engines.repair.independent.piecewise import Piecewise, fit, level, relative
from relcore.engines.repair.markov.chain import Declined
from relcore.model.lifetimes import Life

SLIVER = 1e-10
"""Relative to the time, the stretch over which a density that starts there is averaged."""
DEEPEST = 1e-290
_MARGIN = 1e-9
_NARROW = 0.25
_QUARTILES = np.array([0.75, 0.5, 0.25])
_HAZARDS = np.append([0.02, 0.2, 0.7, 2], np.arange(5.0, 690, 5))
_GRADED = 3.0 ** -np.arange(1, 600)


class Outline:
    """A time that is a certain `delay` and then a random `rest`, which has the `median`."""

    def __init__(self, life: Life) -> None:
        self.delay, self.rest = life._from_onset()
        self.certain = not self.rest.timed
        quartiles = np.zeros(3) if self.certain else self.rest.time_at_reliability(_QUARTILES)
        lower, self.median, upper = quartiles.tolist()
        self.spread = upper - lower
        self.narrow = self.spread < _NARROW * (self.delay + self.median)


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
        self.narrow = self.spread < _NARROW * (self.delay + self.median)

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
