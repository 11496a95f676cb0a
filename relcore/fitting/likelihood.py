"""The likelihood of field data under one family of lives, and its maximum.

A point has a coordinate for each parameter that the family's first form requires: its logarithm,
or the parameter itself if it is a logarithm already. So the Weibull has (ln β, ln η) and the
lognormal (μ, ln σ), which are the location and the log scale of ln t. A time that may be 0, such as
the normal's mean, is measured in units of the data's typical age, and has 0 as its lower limit.
A known shape and a failure-free time are held fixed, and have no coordinate.

The searches take thousands of values, so for large data they use the `condensed` rows.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from relcore.arrays import Floats
from relcore.errors import ModelError
from relcore.fitting.condensed import condensed
from relcore.fitting.line_search import Limits, maximise
from relcore.fitting.observations import Terms, observations_of
from relcore.model.lifetimes import Life, Weibull
from relcore.model.lifetimes.life_data import LifeData
from relcore.model.lifetimes.parameters import Parameter

_VALUES_AT_ONCE = 1 << 18
_SHAPES = (math.log(1e-3), math.log(1e8))
_LOG_TIMES = (-600.0, 600.0)
_FIRST_STEP = 0.25
_FLAT = 1e-7
_NEGLIGIBLE = 1e-3
_MOST_HAZARD_TO_ENTRY = 1e8
# Around its maximum, the log likelihood of the condensed rows may differ from that of all the rows
# by this much, and by rounding. An estimate or a bound then moves by 1e-6 standard errors.
_CONDENSED_ERROR, _ROUNDING = 2e-6, 1e-14


@dataclass(frozen=True)
class Maximum:
    """`information` is the observed information matrix at `point`: the inverse covariance."""

    point: Floats
    log_likelihood: float
    information: Floats


class Likelihood:
    """The log likelihood of exact, right-censored and interval-censored ages.

    Each unit's term is conditional on its survival to its entry. `location` is a Weibull's
    failure-free time, which must be before the first failure.
    """

    def __init__(self, family: type[Life], data: LifeData, location: float = 0.0) -> None:
        self.family, self.data, self.location = family, data, location
        self.observations = observations_of(data)
        form = family.forms[0].parameters
        stated = {"shape": data.known_shape, "location": location}
        self.fixed = {name: value for name, value in stated.items() if value}
        # The family's arguments, with None for each that has a coordinate.
        self._arguments = [self.fixed.get(each.name, each.default) for each in form]
        self.parameters = [p for p, x in zip(form, self._arguments, strict=True) if x is None]
        ages = self.observations.exits[self.observations.exits > location] - location
        self._typical_age = float(np.exp(np.log(ages).mean())) if ages.size else 1.0
        # The rows that the searches use, and the constant that their log likelihood lacks.
        self._terms, self._offset = self.observations.terms, 0.0
        self.limits = [_limits(parameter) for parameter in self.parameters]

    def log_likelihood(self, points: ArrayLike) -> Floats:
        """At each of points[..., coordinate]; minus infinity outside `limits`."""
        points = np.asarray(points, dtype=float)
        rows = points.reshape(-1, len(self.parameters))
        total = np.empty(len(rows))
        at_once = max(_VALUES_AT_ONCE // sum(each.size for each in self._terms), 1)
        with np.errstate(all="ignore"):
            for first in range(0, len(rows), at_once):
                batch = slice(first, first + at_once)
                total[batch] = self._total(self.arguments(rows[batch]), self._terms) + self._offset
        low, high = np.transpose(self.limits)
        is_valid = ((low <= rows) & (rows <= high)).all(axis=1) & (total < np.inf)
        return np.where(is_valid, total, -np.inf).reshape(points.shape[:-1])

    def at(self, *point: float) -> float:
        """The log likelihood at one point within `limits`. It is quicker than `log_likelihood`."""
        with np.errstate(all="ignore"):
            values = [self.value(k, x) for k, x in enumerate(point)]
            total = float(self._total(self._with_fixed(values), self._terms)) + self._offset
        return total if total < math.inf else -math.inf

    def arguments(self, points: Floats) -> list[Floats]:
        """The arguments of the family's functions, each [point, 1], for points[point, k]."""
        values = [self.value(k, points[:, k, None]) for k in range(len(self.parameters))]
        return [np.broadcast_to(each, (len(points), 1)) for each in self._with_fixed(values)]

    def _with_fixed(self, values: Sequence[Floats]) -> list[Floats | float]:
        free = iter(values)
        return [next(free) if fixed is None else fixed for fixed in self._arguments]

    def value(self, k: int, coordinate: ArrayLike) -> Floats:
        """The value of the k-th parameter."""
        if self.parameters[k].quantity == "log time":
            return np.positive(coordinate)
        if self.parameters[k].least == 0:
            return np.multiply(coordinate, self._typical_age)
        return np.exp(coordinate)

    def coordinates(self, life: Life) -> Floats:
        """The point of a life of this family, in whatever form it is stated."""
        point, pairs = [], zip(life._parameters(), self._arguments, strict=True)
        values = [value for value, fixed in pairs if fixed is None]
        for parameter, value in zip(self.parameters, values, strict=True):
            if parameter.quantity == "log time":
                point.append(value)
            else:
                point.append(value / self._typical_age if parameter.least == 0 else math.log(value))
        return np.array(point)

    def life_at(self, point: ArrayLike) -> Life:
        """The life at a point, without data."""
        coordinates = enumerate(np.asarray(point, dtype=float))
        values = {self.parameters[k].name: float(self.value(k, x)) for k, x in coordinates}
        return Life.from_dict({"dist": self.family.dist} | self.fixed | values)

    def is_fitted(self, life: Life) -> bool:
        """Whether `life` has the maximum likelihood for these data, or negligibly less."""
        if life._from_onset()[0] and not self.location:
            return False
        if self.data.known_shape and not math.isclose(life._parameters()[0], self.data.known_shape):
            return False
        return abs(self.maximum.log_likelihood - self.of_life(life)) < _NEGLIGIBLE

    def of_life(self, life: Life) -> float:
        """The log likelihood of any life of the family, whatever is held fixed here."""
        with np.errstate(all="ignore"):
            total = float(self._total(life._parameters(), self.observations.terms))
        return total if total < math.inf else -math.inf

    def profile(self, k: int, coordinate: float, near: Floats, step: float) -> tuple[Floats, float]:
        """The likeliest point with this k-th coordinate, and its log likelihood.

        The search for the other coordinate starts from `near`.
        """
        if len(self.parameters) == 1:
            return np.array([coordinate]), self.at(coordinate)

        if self.family is Weibull and k == 0 and not self.observations.ends.size:
            best = (coordinate, self._likeliest_log_scale(math.exp(coordinate)))
            return np.array(best), self.at(*best)

        def point(other: float) -> tuple[float, float]:
            return (other, coordinate) if k else (coordinate, other)

        other, log_value = maximise(
            lambda x: self.at(*point(x)), float(near[1 - k]), step, self.limits[1 - k]
        )
        return np.array(point(other)), log_value

    def _likeliest_log_scale(self, shape: float) -> float:
        """A Weibull's, for exact ages: η^β is the sum of t^β under observation, per failure.

        It saves a search, which matters because a failure-free time takes a hundred fits.
        """
        failures, suspensions, _, late_entries = self._terms
        ages, counts = np.hstack([failures, suspensions, late_entries * [[1], [-1]]])
        ages = np.maximum(ages - self.location, 0)
        longest = ages.max()
        total = (ages / longest) ** shape @ counts
        log_total = math.log(total) if total > 0 else -math.inf
        log_scale = math.log(longest) + (log_total - math.log(failures[1].sum())) / shape
        return min(max(log_scale, _LOG_TIMES[0]), _LOG_TIMES[1])

    @property
    def spread_index(self) -> int:
        """Which coordinate sets the spread. With it fixed, the other has a single maximum."""
        is_shape = [not parameter.quantity for parameter in self.parameters]
        return is_shape.index(True) if any(is_shape) else len(is_shape) - 1

    @cached_property
    def maximum(self) -> Maximum:
        """Raises ModelError, with the reason, if the data do not determine a maximum."""
        self.check_enough(len(self.parameters))
        terms = condensed(self.observations, self.location > 0)
        if terms is not self.observations.terms:
            # The condensed rows are tried on a copy, because threads may share this object.
            trial = copy(self)
            trial._terms, trial._offset = terms, 0.0
            with suppress(ModelError):
                if confirmed := trial._confirmed(trial._search()):
                    self._terms, self._offset = terms, trial._offset
                    return confirmed
        return self._search()

    def _confirmed(self, maximum: Maximum) -> Maximum | None:
        """The maximum of the condensed rows, if all the rows agree within two standard errors."""
        curvatures, axes = np.linalg.eigh(np.nan_to_num(maximum.information, posinf=0, neginf=0))
        steps = (axes * 2 / np.sqrt(np.maximum(np.abs(curvatures), 4))).T
        points = maximum.point + np.vstack([0 * steps[0], steps, -steps])
        points = np.clip(points, *np.transpose(self.limits))
        with np.errstate(all="ignore"):
            whole = self._total(self.arguments(points), self.observations.terms)
            offsets = whole - self.log_likelihood(points)
            error = np.abs(offsets - offsets[0]).max()
        if not error <= _CONDENSED_ERROR + _ROUNDING * abs(whole[0]):
            return None
        self._offset = float(offsets[0])
        return replace(maximum, log_likelihood=float(whole[0]))

    def _search(self) -> Maximum:
        k, example = self.spread_index, self.family(*self.family.example)
        best, largest = self.coordinates(example.scaled(self._typical_age)), -math.inf

        def profile_at(coordinate: float) -> float:
            nonlocal best, largest
            point, log_value = self.profile(k, coordinate, best, _FIRST_STEP)
            if log_value > largest:
                best, largest = point, log_value
            return log_value

        maximise(profile_at, float(best[k]), _FIRST_STEP, self.limits[k])
        point, log_value = best, largest
        nearby = max(profile_at(point[k] - 1), profile_at(point[k] + 1))
        if not self.is_inside(point) or nearby > log_value - _FLAT:
            raise ModelError(
                "the likelihood has no maximum: it keeps rising, or stays level, as "
                f"'{self.parameters[k].name}' goes to an extreme.",
                code="no-maximum",
            )
        return self._refined(point, log_value)

    def is_inside(self, point: Floats) -> bool:
        """Whether `point` is away from the artificial limits of the search. 0 is a real limit."""
        entries, counts = self._terms.late_entries
        if entries.size:
            with np.errstate(all="ignore"):
                logs = self.family._log_reliability(entries, *self.arguments(point[None]))
            if -np.average(logs[0], weights=counts) > _MOST_HAZARD_TO_ENTRY / 100:
                return False
        pairs = zip(point, self.limits, strict=True)
        return all(x < high - 1 and (x > low + 1 or low == 0) for x, (low, high) in pairs)

    def check_enough(self, needed: int) -> None:
        """Raises ModelError if the data are too few to determine `needed` parameters."""
        seen = self.observations
        failed = int(seen.found_counts.sum())
        if failed < needed:
            raise ModelError(
                f"too few failures. It takes at least {needed}, and there "
                f"{'is' if failed == 1 else 'are'} {failed or 'none'}.",
                code="too-few-failures",
            )
        # Only survival after a unit's entry says anything about the life.
        last_working = seen.last_working[seen.last_working > seen.entries].max(initial=0)
        first_failed = seen.found_failed[0]
        if needed > 1 and last_working <= first_failed:
            raise ModelError(
                f"too few different times. Every life could be {first_failed:g}, so the data show "
                "no spread.",
                code="too-few-failures",
            )

    def _total(self, arguments: Sequence[Floats | float], terms: Terms) -> Floats:
        log_reliability, total = self.family._log_reliability, np.zeros(())
        failures, suspensions, intervals, entries = terms
        if failures.size:
            total = total + self.family._log_density(failures[0], *arguments) @ failures[1]
        if suspensions.size:
            total = total + log_reliability(suspensions[0], *arguments) @ suspensions[1]
        if intervals.size:
            before, after = (log_reliability(ages, *arguments) for ages in intervals[:2])
            total = total + (before + np.log(-np.expm1(after - before))) @ intervals[2]
        if entries.size:
            to_entry = log_reliability(entries[0], *arguments) @ entries[1]
            # Where survival to entry is all but impossible, the difference has no correct digits.
            is_reliable = to_entry > -_MOST_HAZARD_TO_ENTRY * entries[1].sum()
            total = np.where(is_reliable, total - to_entry, -np.inf)
        return total

    def _refined(self, point: Floats, log_value: float) -> Maximum:
        """One Newton step, because function values alone locate a maximum to only half the digits.

        The derivatives are central differences, with steps over which the log likelihood falls by
        about 1e-4.
        """
        size = len(point)
        steps = np.full(size, 1e-2)
        for _ in range(3):
            sides = [
                self.at(*(point + direction * s)) for s in np.diag(steps) for direction in (-1, 1)
            ]
            falls = log_value - np.reshape(sides, (size, 2)).mean(axis=1)
            steps = np.minimum(steps * np.sqrt(1e-4 / np.clip(falls, 1e-8, 1e4)), 0.1)

        def second_difference(one: Floats, two: Floats) -> float:
            corners = ((a * b, point + a * one + b * two) for a in (-1, 1) for b in (-1, 1))
            return -sum(sign * self.at(*corner) for sign, corner in corners) / 4

        def first_difference(move: Floats) -> float:
            return self.at(*(point + move)) - self.at(*(point - move))

        moves = np.diag(steps)
        curvature = np.array([[second_difference(a, b) for a in moves] for b in moves])
        slopes = np.array(
            [(8 * first_difference(move) - first_difference(2 * move)) / 12 for move in moves]
        )
        if np.isfinite([*slopes, *curvature.flat]).all():
            shift = np.linalg.lstsq(curvature, slopes)[0]
            if np.abs(shift).max() < 0.01 and self.log_likelihood(point + shift * steps) > -np.inf:
                point = point + shift * steps
        return Maximum(point, self.at(*point), curvature / np.outer(steps, steps))


def _limits(parameter: Parameter) -> Limits:
    if parameter.least == 0:
        return 0.0, 1e30
    return _LOG_TIMES if parameter.quantity else _SHAPES
