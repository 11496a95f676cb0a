"""Profile-likelihood bounds: the extremes of a quantity over all the lives that the data allow.

Those are the lives whose log likelihood is within half a chi-square quantile, with one degree of
freedom, of the maximum (Meeker and Escobar, Statistical Methods for Reliability Data, 1998).
"""

import math
from functools import cached_property
from statistics import NormalDist

import numpy as np

from relcore.arrays import Floats
from relcore.fitting.likelihood import Likelihood
from relcore.fitting.search import Limits, crossing
from relcore.results.estimate import Estimate

_SLICES = 24
_LONGEST_STEP = 1.0


class Region:
    """The lives of one family that the data allow at a level of confidence."""

    def __init__(self, likelihood: Likelihood, confidence: float) -> None:
        self._likelihood, self._best = likelihood, likelihood.maximum.point
        deviations = -NormalDist().inv_cdf((1 - confidence) / 2)
        self._floor = likelihood.maximum.log_likelihood - deviations**2 / 2
        # The curvature only suggests first steps, so any will do where it is of no use.
        information = likelihood.maximum.information
        with np.errstate(all="ignore"):
            variances = (
                1 / np.diag(information),
                np.diag(np.linalg.pinv(np.nan_to_num(information))),
            )
            steps = np.fmin(deviations * np.sqrt(variances), _LONGEST_STEP)
        self._inner_steps, self._steps = steps[0], np.maximum(*steps)

    def parameter(self, k: int) -> Estimate:
        """A bound that the data do not set is 0 or infinite."""
        low, high = self._span(k)
        least = self._likelihood.limits[k][0]
        places = self._best[k], max(low, 0) if least == 0 else low, high
        return Estimate(*(float(self._likelihood.value(k, place)) for place in places))

    def times_at(self, reliabilities: Floats) -> list[Estimate]:
        """When R(t) falls to each of the values."""
        arguments = self._likelihood.arguments(np.vstack([self._best, self._outline]))
        levels = np.tile(reliabilities, (len(self._outline) + 1, 1))
        with np.errstate(all="ignore"):
            times = self._likelihood.family._inverse(levels, *arguments)
            logs = np.log(times[1:])
            bounds = np.exp(-_highest(-logs)), np.exp(_highest(logs))
        return [Estimate(*map(float, each)) for each in zip(times[0], *bounds, strict=True)]

    def _span(self, k: int) -> Limits:
        return self._bound(k, -1), self._bound(k, 1)

    def _bound(self, k: int, way: int) -> float:
        likelihood, near = self._likelihood, self._best

        def margin(coordinate: float) -> float:
            nonlocal near
            point, height = likelihood.profile(k, coordinate, near, self._inner_steps[k - 1])
            near = point if math.isfinite(height) else near
            return height - self._floor

        found = crossing(margin, self._best[k], way * self._steps[k], likelihood.limits[k])
        # If the other parameter has run to the end of the search, that made the profile fall.
        return found if likelihood.is_inside(near) else way * math.inf

    @cached_property
    def _outline(self) -> Floats:
        """Points around the edge, at equal angles if it were a circle."""
        likelihood, k = self._likelihood, self._likelihood.outer
        low, high = np.clip(self._span(k), *likelihood.limits[k])
        if len(self._best) == 1:
            return np.array([[low], [high]])
        places = (low + high) / 2 - (high - low) / 2 * np.cos(np.linspace(0, np.pi, _SLICES + 1))
        sides, near, step = [], self._best, self._inner_steps[1 - k]
        for place in places:
            near = likelihood.profile(k, place, near, step)[0]
            sides.append([self._edge(near, 1 - k, way * step) for way in (-1, 1)])
        return np.array([below for below, _ in sides] + [above for _, above in sides[-2:0:-1]])

    def _edge(self, inside: Floats, k: int, step: float) -> Floats:
        point, limits = inside.copy(), self._likelihood.limits[k]

        def margin(coordinate: float) -> float:
            point[k] = coordinate
            return self._likelihood.at(*point) - self._floor

        point[k] = np.clip(crossing(margin, inside[k], step, limits), *limits)
        return point


def _highest(values: Floats) -> Floats:
    """The top of each column's closed curve, by a parabola through its highest three points."""
    rows, columns = np.nanargmax(values, axis=0), np.arange(values.shape[1])
    before, top, after = (values[(rows + shift) % len(values), columns] for shift in (-1, 0, 1))
    gain = (after - before) ** 2 / (8 * (2 * top - before - after))
    return top + np.where(np.isfinite(gain), gain, 0)
