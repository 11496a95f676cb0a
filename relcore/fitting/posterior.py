"""Draws of a family's parameters, each as likely as it makes the data.

The prior is flat in the likelihood's coordinates. For the exponential, Weibull, lognormal and
normal families, that gives bounds which cover exactly for complete samples. Where units were
suspended, longer lives would have given fewer failures, so as in Jeffreys' rule the prior falls
with the root of the share expected to fail. The density is tabulated, not taken to be normal: with
few failures it is a long, bent ridge.
"""

from functools import lru_cache

import numpy as np

from relcore.arrays import Floats
from relcore.fitting.likelihood import Likelihood
from relcore.model.lifetimes import Life
from relcore.model.lifetimes.life_data import LifeData

_ROWS, _REACH = 81, 4.0  # The rows reach sinh(4), or 27, standard errors to either side.
_ZOOMS, _COARSE, _FINE = 12, 13, 97
_NEGLIGIBLE, _FARTHEST = 14.0, 1e4


class Posterior:
    """A row for each value of the spread, along which the other coordinate is tabulated."""

    def __init__(self, family: type[Life], data: LifeData) -> None:
        self.likelihood = likelihood = Likelihood(family, data)
        best, outer = likelihood.maximum, likelihood.outer
        self._spreads, widths = np.zeros(1), np.ones(1)
        self._inner = (outer + 1) % best.point.size
        if best.point.size > 1:
            error = np.sqrt(abs(np.linalg.pinv(best.information)[outer, outer]))
            steps = np.linspace(-_REACH, _REACH, _ROWS)
            spreads = best.point[outer] + min(error, 1) * np.sinh(steps)
            inside = np.clip(spreads, *likelihood.limits[outer]) == spreads
            self._spreads, widths = spreads[inside], np.cosh(steps[inside])
        self._places = self._grids()
        heights = self._heights(self._places)
        density = np.exp(heights - heights.max())
        if data.suspensions:
            points = self._points(self._spreads[:, None], self._places).reshape(density.size, -1)
            with np.errstate(all="ignore"):
                end = np.array([[max(data.suspensions)]])
                _, failed = family._probabilities(end, *likelihood.arguments(points))
            density *= np.sqrt(np.nan_to_num(failed)).reshape(density.shape)
        areas = (density[:, 1:] + density[:, :-1]) * np.diff(self._places)
        self._within = np.pad(areas.cumsum(axis=1), ((0, 0), (1, 0)))
        self._across = np.cumsum(self._within[:, -1] * widths)

    def _points(self, spreads: Floats, places: Floats) -> Floats:
        if len(self.likelihood.parameters) == 1:
            return places[..., None]
        pair = np.broadcast_arrays(spreads, places)
        return np.stack(pair if self._inner else pair[::-1], axis=-1)

    def _heights(self, places: Floats) -> Floats:
        return self.likelihood.log_likelihood(self._points(self._spreads[:, None], places))

    def _grids(self) -> Floats:
        """Each row has one peak, so a coarse grid closes in on all that is not negligible."""
        ends = np.clip(self.likelihood.limits[self._inner], -_FARTHEST, _FARTHEST)
        low, high = np.tile(ends[:, None], self._spreads.size)
        rows = np.arange(low.size)
        for _ in range(_ZOOMS):
            heights = self._heights(places := np.linspace(low, high, _COARSE, axis=1))
            kept = heights >= heights.max(axis=1, keepdims=True) - _NEGLIGIBLE
            low = places[rows, np.maximum(kept.argmax(axis=1) - 1, 0)]
            high = places[rows, np.minimum(_COARSE - kept[:, ::-1].argmax(axis=1), _COARSE - 1)]
            if kept.sum(axis=1).min() > _COARSE // 2:
                break
        return np.linspace(low, high, _FINE, axis=1)

    def points(self, first: Floats, second: Floats) -> Floats:
        """The draws, [draw, coordinate], that two uniform numbers each stand for."""
        rows, places = (
            np.searchsorted(self._across, second * self._across[-1]),
            np.empty(first.size),
        )
        for row in np.unique(rows):
            own, areas = rows == row, self._within[row]
            places[own] = np.interp(first[own] * areas[-1], areas, self._places[row])
        return self._points(self._spreads[rows], places)


posterior_of = lru_cache(maxsize=512)(Posterior)
