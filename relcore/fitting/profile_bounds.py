"""Profile-likelihood bounds: the extremes of a quantity over a confidence region.

The region holds the lives whose log likelihood is within half a chi-square quantile, with one
degree of freedom, of the maximum (Meeker and Escobar, Statistical Methods for Reliability Data,
1998).
"""

import math
from functools import cached_property
from statistics import NormalDist

import numpy as np

from relcore.arrays import Floats
from relcore.fitting.likelihood import Likelihood
from relcore.fitting.line_search import find_zero
from relcore.results.estimate import Estimate

_SLICES = 24
_LONGEST_STEP = 1.0


def normal_deviations(confidence: float) -> float:
    """The square root of the chi-square quantile."""
    return -NormalDist().inv_cdf((1 - confidence) / 2)


class ConfidenceRegion:
    """The lives of one family that are consistent with the data, at a level of confidence.

    If the likelihood is a slice of one with a further parameter, `peak` is the maximum of that one.
    """

    def __init__(
        self, likelihood: Likelihood, confidence: float, peak: float | None = None
    ) -> None:
        self._likelihood, self._best = likelihood, likelihood.maximum.point
        deviations = normal_deviations(confidence)
        peak = likelihood.maximum.log_likelihood if peak is None else peak
        self._threshold = peak - deviations**2 / 2
        # The curvature only sets the first steps of the searches, so a fixed step replaces it where
        # it is singular.
        information = likelihood.maximum.information
        with np.errstate(all="ignore"):
            variances = (
                1 / np.diag(information),
                np.diag(np.linalg.pinv(np.nan_to_num(information))),
            )
            steps = np.fmin(deviations * np.sqrt(variances), _LONGEST_STEP)
        steps[steps == 0] = _LONGEST_STEP
        self._inner_steps, self._steps = steps[0], np.maximum(*steps)

    def parameters(self) -> dict[str, Estimate]:
        """The fitted parameters. A bound that the data do not determine is 0 or infinite."""
        likelihood = self._likelihood
        return {
            each.name: Estimate(
                float(likelihood.value(k, self._best[k])), self.bound(k, -1), self.bound(k, 1)
            )
            for k, each in enumerate(likelihood.parameters)
        }

    def bound(self, k: int, direction: int) -> float:
        """The lower bound of the k-th parameter for a `direction` of -1, and the upper for 1."""
        coordinate = self._farthest(k, direction)
        if self._likelihood.limits[k][0] == 0:
            coordinate = max(coordinate, 0)
        return float(self._likelihood.value(k, coordinate))

    def times_at(self, reliabilities: Floats) -> list[Estimate]:
        """The time at which R(t) falls to each of the values, with its bounds."""
        arguments = self._likelihood.arguments(np.vstack([self._best, self._boundary]))
        levels = np.tile(reliabilities, (len(self._boundary) + 1, 1))
        with np.errstate(all="ignore"):
            times = self._likelihood.family._inverse(levels, *arguments)
            logs = np.log(times[1:])
            bounds = np.exp(-_column_maxima(-logs)), np.exp(_column_maxima(logs))
        return [Estimate(*map(float, numbers)) for numbers in zip(times[0], *bounds, strict=True)]

    def _farthest(self, k: int, direction: int) -> float:
        likelihood, near = self._likelihood, self._best

        def margin(coordinate: float) -> float:
            nonlocal near
            point, value = likelihood.profile(k, coordinate, near, self._inner_steps[k - 1])
            near = point if math.isfinite(value) else near
            return value - self._threshold

        bound = find_zero(margin, self._best[k], direction * self._steps[k], likelihood.limits[k])
        # If the other parameter has reached a limit of the search, then that limit made the profile
        # fall, and the data set no bound.
        return bound if likelihood.is_inside(near) else direction * math.inf

    @cached_property
    def _boundary(self) -> Floats:
        """Points around the region's boundary. On a circle they would be at equal angles."""
        likelihood, k = self._likelihood, self._likelihood.spread_index
        low, high = np.clip([self._farthest(k, -1), self._farthest(k, 1)], *likelihood.limits[k])
        if len(self._best) == 1:
            return np.array([[low], [high]])
        coordinates = (low + high) / 2 - (high - low) / 2 * np.cos(
            np.linspace(0, np.pi, _SLICES + 1)
        )
        sides, near, step = [], self._best, self._inner_steps[1 - k]
        for coordinate in coordinates:
            near = likelihood.profile(k, coordinate, near, step)[0]
            sides.append(
                [self._boundary_point(near, 1 - k, direction * step) for direction in (-1, 1)]
            )
        return np.array([below for below, _ in sides] + [above for _, above in sides[-2:0:-1]])

    def _boundary_point(self, inside: Floats, k: int, step: float) -> Floats:
        point, limits = inside.copy(), self._likelihood.limits[k]

        def margin(coordinate: float) -> float:
            point[k] = coordinate
            return self._likelihood.at(*point) - self._threshold

        point[k] = np.clip(find_zero(margin, inside[k], step, limits), *limits)
        return point


def _column_maxima(values: Floats) -> Floats:
    """The maximum of each periodic column, from a parabola through the three values around it."""
    rows, columns = np.nanargmax(values, axis=0), np.arange(values.shape[1])
    before, top, after = (values[(rows + shift) % len(values), columns] for shift in (-1, 0, 1))
    gain = (after - before) ** 2 / (8 * (2 * top - before - after))
    return top + np.where(np.isfinite(gain), gain, 0)
