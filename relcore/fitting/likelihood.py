"""The likelihood of field data under one family of lives, and its maximum.

A point has a coordinate for each parameter that the family's first form requires: its logarithm,
or the parameter itself if it is a logarithm already. So the Weibull has (ln β, ln η) and the
lognormal (μ, ln σ), which are the location and the log scale of ln t. A time that may be 0, as
the normal's mean may, is counted in units of the data's typical age, and has a limit there.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from relcore.arrays import Floats
from relcore.errors import ModelError
from relcore.fitting.search import Limits, summit
from relcore.model.lifetimes import Life
from relcore.model.lifetimes.life_data import LifeData
from relcore.model.lifetimes.parameters import Parameter

_VALUES_AT_ONCE = 1 << 18
_SHAPES = (math.log(1e-3), math.log(1e8))
_LOG_TIMES = (-600.0, 600.0)
_FIRST_STEP = 0.25
_FLAT = 1e-7
_NEGLIGIBLE = 1e-3


@dataclass(frozen=True)
class Maximum:
    """`information` is minus the second derivatives at `point`: the inverse of the covariance."""

    point: Floats
    log_likelihood: float
    information: Floats


class Likelihood:
    """Units of age 0 take no part: a suspension says nothing, and no life explains a failure."""

    def __init__(self, family: type[Life], data: LifeData) -> None:
        self.family, self.data = family, data
        form = family.forms[0].parameters
        self.parameters = [each for each in form if each.default is None]
        self._defaults = [each.default for each in form if each.default is not None]
        self._failures, self._failure_counts = _after_start(data.failures, data.failure_counts)
        self._suspensions, self._suspension_counts = _after_start(
            data.suspensions, data.suspension_counts
        )
        self._starts, self._ends = np.reshape(data.intervals, (-1, 2)).T
        self._interval_counts = np.array(data.interval_counts, dtype=float)
        ages = np.concatenate([self._failures, self._ends, self._suspensions])
        self._typical_age = float(np.exp(np.log(ages).mean())) if ages.size else 1.0
        self._rows = ages.size
        self.limits = [_limits(each) for each in self.parameters]

    def log_likelihood(self, points: ArrayLike) -> Floats:
        """At each of points[..., coordinate]; minus infinity outside `limits`."""
        points = np.asarray(points, dtype=float)
        rows = points.reshape(-1, len(self.parameters))
        found, at_once = np.empty(len(rows)), max(_VALUES_AT_ONCE // max(self._rows, 1), 1)
        with np.errstate(all="ignore"):
            for first in range(0, len(rows), at_once):
                some = slice(first, first + at_once)
                found[some] = self._total(self.arguments(rows[some]))
        low, high = np.transpose(self.limits)
        is_valid = ((low <= rows) & (rows <= high)).all(axis=1) & (found < np.inf)
        return np.where(is_valid, found, -np.inf).reshape(points.shape[:-1])

    def at(self, *point: float) -> float:
        """The log likelihood at one point within `limits`, at half the cost."""
        with np.errstate(all="ignore"):
            values = [self.value(k, x) for k, x in enumerate(point)]
            found = float(self._total([*values, *self._defaults]))
        return found if found < math.inf else -math.inf

    def arguments(self, points: Floats) -> list[Floats]:
        """For points[point, coordinate], those of the family's functions, each [point, 1]."""
        values = [self.value(k, points[:, k, None]) for k in range(len(self.parameters))]
        return [*values, *(np.full((len(points), 1), each) for each in self._defaults)]

    def value(self, k: int, coordinate: ArrayLike) -> Floats:
        """The value of the k-th parameter."""
        if self.parameters[k].quantity == "log time":
            return np.positive(coordinate)
        if self.parameters[k].least == 0:
            return np.multiply(coordinate, self._typical_age)
        return np.exp(coordinate)

    def coordinates(self, life: Life) -> Floats:
        """The point of a life of this family, in whatever form it is stated."""
        point = []
        for each, value in zip(self.parameters, life._parameters(), strict=False):
            if each.quantity == "log time":
                point.append(value)
            else:
                point.append(value / self._typical_age if each.least == 0 else math.log(value))
        return np.array(point)

    def life_at(self, point: ArrayLike) -> Life:
        """The life at a point, without data."""
        coordinates = enumerate(np.asarray(point, dtype=float))
        values = {self.parameters[k].name: float(self.value(k, x)) for k, x in coordinates}
        return Life.from_dict({"dist": self.family.dist} | values)

    def is_fitted(self, life: Life) -> bool:
        """Whether `life` is the fit to these data, or so near it that they cannot tell."""
        if list(life._parameters()[len(self.parameters) :]) != self._defaults:
            return False
        shortfall = self.maximum.log_likelihood - self.log_likelihood(self.coordinates(life))
        return bool(shortfall < _NEGLIGIBLE)

    def profile(self, k: int, coordinate: float, near: Floats, step: float) -> tuple[Floats, float]:
        """The best point with this k-th coordinate, sought from `near`, and its log likelihood."""
        if len(self.parameters) == 1:
            return np.array([coordinate]), self.at(coordinate)

        def point(other: float) -> tuple[float, float]:
            return (other, coordinate) if k else (coordinate, other)

        other, height = summit(
            lambda x: self.at(*point(x)), float(near[1 - k]), step, self.limits[1 - k]
        )
        return np.array(point(other)), height

    @property
    def outer(self) -> int:
        """The coordinate of the spread. With it held, the other has a single peak."""
        is_shape = [not each.quantity for each in self.parameters]
        return is_shape.index(True) if any(is_shape) else len(is_shape) - 1

    @cached_property
    def maximum(self) -> Maximum:
        """ModelError, with the reason, if the data do not determine one."""
        self._check_enough()
        k, example = self.outer, self.family(*self.family.example)
        best, top = self.coordinates(example.scaled(self._typical_age)), -math.inf

        def ridge(coordinate: float) -> float:
            nonlocal best, top
            point, height = self.profile(k, coordinate, best, _FIRST_STEP)
            if height > top:
                best, top = point, height
            return height

        summit(ridge, float(best[k]), _FIRST_STEP, self.limits[k])
        point, height = best, top
        aside = max(ridge(point[k] - 1), ridge(point[k] + 1))
        if not self.is_inside(point) or aside > height - _FLAT:
            raise ModelError(
                "the likelihood has no maximum: it keeps rising, or stays level, as "
                f"'{self.parameters[k].name}' goes to an extreme.",
                code="no-maximum",
            )
        return self._polished(point, height)

    def is_inside(self, point: Floats) -> bool:
        """Whether it is clear of the limits that only end the search."""
        pairs = zip(point, self.limits, strict=True)
        return all(x < high - 1 and (x > low + 1 or low == 0) for x, (low, high) in pairs)

    def _check_enough(self) -> None:
        failed = int(self._failure_counts.sum() + self._interval_counts.sum())
        needed = len(self.parameters)
        if failed < needed:
            raise ModelError(
                f"too few failures. It takes at least {needed}, and there "
                f"{'is' if failed == 1 else 'are'} {failed or 'none'}.",
                code="too-few-failures",
            )
        last_working = np.concatenate([self._failures, self._suspensions, self._starts]).max()
        first_failed = np.concatenate([self._failures, self._ends]).min()
        if needed > 1 and last_working <= first_failed:
            raise ModelError(
                f"too few different times. Every life could be {first_failed:g}, so the data show "
                "no spread.",
                code="too-few-failures",
            )

    def _total(self, arguments: Sequence[Floats | float]) -> Floats:
        log_reliability, total = self.family._log_reliability, np.zeros(())
        if self._failures.size:
            densities = self.family._log_density(self._failures, *arguments)
            total = total + densities @ self._failure_counts
        if self._suspensions.size:
            total = total + log_reliability(self._suspensions, *arguments) @ self._suspension_counts
        if self._ends.size:
            before, after = (log_reliability(t, *arguments) for t in (self._starts, self._ends))
            total = total + (before + np.log(-np.expm1(after - before))) @ self._interval_counts
        return total

    def _polished(self, point: Floats, height: float) -> Maximum:
        """One Newton step, since heights alone place a peak to only half the digits.

        The derivatives are central differences, over which the likelihood falls by about 1e-4.
        """
        size = len(point)
        steps = np.full(size, 1e-2)
        for _ in range(3):
            sides = [self.at(*(point + way * s)) for s in np.diag(steps) for way in (-1, 1)]
            falls = height - np.reshape(sides, (size, 2)).mean(axis=1)
            steps = np.minimum(steps * np.sqrt(1e-4 / np.clip(falls, 1e-8, 1e4)), 0.1)

        def bend(one: Floats, two: Floats) -> float:
            corners = ((a * b, point + a * one + b * two) for a in (-1, 1) for b in (-1, 1))
            return -sum(sign * self.at(*corner) for sign, corner in corners) / 4

        def rise(move: Floats) -> float:
            return self.at(*(point + move)) - self.at(*(point - move))

        moves = np.diag(steps)
        bends = np.array([[bend(a, b) for a in moves] for b in moves])
        slopes = np.array([(8 * rise(move) - rise(2 * move)) / 12 for move in moves])
        if np.isfinite([*slopes, *bends.flat]).all():
            shift = np.linalg.lstsq(bends, slopes)[0]
            if np.abs(shift).max() < 0.01 and self.log_likelihood(point + shift * steps) > -np.inf:
                point = point + shift * steps
        return Maximum(point, self.at(*point), bends / np.outer(steps, steps))


def _after_start(ages: ArrayLike, counts: ArrayLike) -> tuple[Floats, Floats]:
    times = np.array(ages, dtype=float)
    return times[times > 0], np.array(counts, dtype=float)[times > 0]


def _limits(parameter: Parameter) -> Limits:
    if parameter.least == 0:
        return 0.0, 1e30
    return _LOG_TIMES if parameter.quantity else _SHAPES
