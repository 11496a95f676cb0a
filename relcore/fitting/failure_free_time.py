"""The three-parameter Weibull, as a two-parameter one at each failure-free time γ.

Its likelihood has no global maximum: with a shape below 1, it grows without limit as γ approaches
the first failure. The estimate is therefore the highest local maximum of the profile over γ, and
some data have none.

The profile changes fastest near the first failure t₁, so γ is searched by its closeness to that,
−ln(1 − γ/t₁).
"""

import math
from dataclasses import replace
from functools import cache, lru_cache

import numpy as np

from relcore.arrays import Floats
from relcore.errors import ModelError
from relcore.fitting.likelihood import Likelihood
from relcore.fitting.line_search import maximise
from relcore.fitting.profile_bounds import ConfidenceRegion, normal_deviations
from relcore.model.lifetimes import Weibull
from relcore.model.lifetimes.life_data import LifeData
from relcore.results.estimate import Estimate

_FIRST_CLOSENESS, _STEP, _MOST_CLOSENESS = 1e-3, 0.35, 30.0
# The search ends this far from the first failure, as a share of the range of the later ages.
_LEAST_GAP = 1e-7
_FLAT = 1e-7
_SLICES, _INTERPOLATED = 16, 2000
_TAIL_WIDENING = 3


class LocationProfile:
    """The profile log likelihood of γ. Raises ModelError, with the reason, if it has no maximum.

    Attributes
    ----------
    best : Likelihood
        The likelihood of the other parameters, with γ at its estimate.
    """

    def __init__(self, data: LifeData) -> None:
        plain = Likelihood(Weibull, data)
        plain.check_enough(len(plain.parameters) + 1)
        self.first_failure = first = float(plain.observations.found_failed[0])
        self.slice_at = cache(lambda closeness: Likelihood(Weibull, data, self.location(closeness)))
        spread = min(plain.observations.exits.max() / first - 1, 1) or 1
        last = min(-math.log(_LEAST_GAP * spread), _MOST_CLOSENESS)
        self._grid = np.append(0, np.arange(_FIRST_CLOSENESS, last, _STEP))
        self._values = np.array([self.at(closeness) for closeness in self._grid])
        self._top = self._highest_peak()
        around = self._grid[self._top - 1], self._grid[self._top + 1]
        self._closeness, self.peak = maximise(self.at, self._grid[self._top], _STEP, around)
        self.best = self.slice_at(self._closeness)

    def location(self, closeness: float) -> float:
        return -self.first_failure * math.expm1(-closeness)

    def at(self, closeness: float) -> float:
        """The profile, or minus infinity where the other parameters have no maximum."""
        try:
            return self.slice_at(closeness).maximum.log_likelihood
        except ModelError:
            return -math.inf

    def _highest_peak(self) -> int:
        values = self._values
        peaks = [
            k
            for k in range(1, values.size - 1)
            if np.isfinite(values[k - 1 : k + 2]).all()
            and values[k - 1] < values[k] > values[k + 1] + _FLAT
        ]
        if peaks and values[top := max(peaks, key=values.__getitem__)] > values[0]:
            return top
        if values[0] > values[1] + _FLAT * _FIRST_CLOSENESS:
            raise ModelError(
                "the data show no failure-free time. The likelihood has its maximum at 0, which is "
                "the two-parameter Weibull.",
                code="no-failure-free-time",
            )
        raise ModelError(
            "the likelihood has no maximum: it keeps rising, or stays level, as the failure-free "
            f"time approaches the first failure, at {self.first_failure:g}. This is usual with few "
            "failures, or a shape near or below 1. Use the two-parameter Weibull.",
            code="no-maximum",
        )

    def interval(self, fall: float) -> tuple[float, float, bool]:
        """The range of closeness in which the profile is within `fall` of the peak.

        The last value says whether the profile does fall that far before the first failure. If it
        does not, the range ends where the profile is lowest, before its final rise.
        """
        from scipy.optimize import brentq

        def margin(closeness: float) -> float:
            return max(self.at(closeness) - self.peak + fall, -fall)

        valley = self._top + int(self._values[self._top :].argmin())
        grid = np.union1d(self._grid[: valley + 1], [self._closeness])
        first, last = np.flatnonzero([margin(closeness) > 0 for closeness in grid])[[0, -1]]
        is_closed = bool(last < grid.size - 1)
        low = brentq(margin, grid[first - 1], grid[first], xtol=1e-8) if first else 0.0
        high = brentq(margin, grid[last], grid[last + 1], xtol=1e-8) if is_closed else grid[-1]
        return low, high, is_closed

    def cells(self, count: int) -> list[tuple[Likelihood, float]]:
        """Slices for an integral over γ, each with its width. They are dense where it is likely."""
        from scipy.interpolate import CubicSpline

        is_finite = np.isfinite(self._values)
        grid = self._grid[is_finite]
        fine = np.linspace(grid[0], grid[-1], 10 * _INTERPOLATED)
        log_density = CubicSpline(grid, self._values[is_finite])(fine) - fine
        cumulative = np.cumsum(np.exp((log_density - log_density.max()) / _TAIL_WIDENING))
        levels = np.linspace(0, 1, 2 * count + 1).clip(1e-6, 1 - 1e-6)
        places = np.interp(levels * cumulative[-1], cumulative, fine)
        widths = np.diff([self.location(edge) for edge in places[::2]])
        return [
            (self.slice_at(middle), width)
            for middle, width in zip(places[1::2], widths, strict=True)
            if math.isfinite(self.at(middle))
        ]


location_profile_of = lru_cache(maxsize=16)(LocationProfile)


class LocationRegion:
    """The confidence region of the three parameters, as the regions of slices through it.

    If the region reaches a first failure at an exact age, the likelihood is unbounded there for
    every shape below 1, so the shape has no lower bound. The other bounds stop short of that.
    """

    def __init__(self, profile: LocationProfile, confidence: float) -> None:
        low, high, is_closed = profile.interval(normal_deviations(confidence) ** 2 / 2)
        highest = profile.location(high) if is_closed else profile.first_failure
        self._location = Estimate(profile.best.location, profile.location(low), highest)
        self._is_unbounded = not is_closed and profile.first_failure in profile.best.data.failures
        self._best = ConfidenceRegion(profile.best, confidence)
        self._region_at = cache(
            lambda x: ConfidenceRegion(profile.slice_at(x), confidence, profile.peak)
        )
        # A slice's bounds are smooth functions of this angle, even at the ends of the region.
        angles = np.linspace(0, np.pi, _SLICES + 1)
        places = low + (high - low) * (1 - np.cos(angles)) / 2
        self._places = [x for x in places if math.isfinite(profile.at(x))]

    def parameters(self) -> dict[str, Estimate]:
        """As for a `ConfidenceRegion`."""
        found = {
            name: Estimate(best.value, self._bound(k, -1), self._bound(k, 1))
            for k, (name, best) in enumerate(self._best.parameters().items())
        }
        if "shape" in found and self._is_unbounded:
            found["shape"] = replace(found["shape"], low=0.0)
        return found | {"location": self._location}

    def _bound(self, k: int, direction: int) -> float:
        """The farthest bound that the k-th parameter has in any slice."""
        from scipy.optimize import minimize_scalar

        def shortfall(closeness: float) -> float:
            try:
                return -direction * self._region_at(closeness).bound(k, direction)
            except ModelError:
                return math.inf

        values = [shortfall(place) for place in self._places]
        best = int(np.argmin(values))
        low, high = self._places[max(best - 1, 0)], self._places[min(best + 1, len(values) - 1)]
        if math.isfinite(values[best]):
            options = {"xatol": 1e-4 * (high - low)}
            values.append(minimize_scalar(shortfall, bounds=(low, high), options=options).fun)
        return abs(float(min(values)))

    def times_at(self, reliabilities: Floats) -> list[Estimate]:
        """As for a `ConfidenceRegion`. There are many, so they are interpolated between slices."""
        by_slice = [self._region_at(place).times_at(reliabilities) for place in self._places]
        return [
            Estimate(
                best.value,
                min(-_largest([-each.low for each in slices]), best.low),
                max(_largest([each.high for each in slices]), best.high),
            )
            for best, *slices in zip(self._best.times_at(reliabilities), *by_slice, strict=True)
        ]


def _largest(values: list[float]) -> float:
    """The maximum of a smooth curve through evenly spaced values, which all have one sign."""
    from scipy.interpolate import CubicSpline

    with np.errstate(all="ignore"):
        logs = np.log(np.abs(values))
    if len(values) <= _SLICES or not np.isfinite(logs).all():
        return max(values)
    curve = CubicSpline(np.arange(logs.size), logs)(np.linspace(0, logs.size - 1, _INTERPOLATED))
    return float((np.sign(values[0]) * np.exp(curve)).max())
