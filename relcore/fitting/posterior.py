"""The posterior distribution of a family's parameters, tabulated so that it can be sampled.

The prior is flat in the likelihood's coordinates. For the exponential, Weibull, lognormal and
normal families, that gives bounds with exact coverage for complete samples. Where units were
suspended, longer lives would have given fewer failures. So, as in Jeffreys' rule, the prior is
proportional to the square root of the fraction expected to fail.

The density is tabulated on a grid, because with few failures it is far from normal.
"""

from functools import lru_cache

import numpy as np

from relcore.arrays import Floats
from relcore.fitting.likelihood import Likelihood
from relcore.model.lifetimes import Life
from relcore.model.lifetimes.life_data import LifeData

# The rows extend to sinh(4), or 27, standard errors on each side.
_ROWS, _LARGEST_SINH_ARGUMENT = 81, 4.0
_REFINEMENTS, _COARSE, _FINE = 12, 13, 97
_NEGLIGIBLE, _FARTHEST = 14.0, 1e4


class Posterior:
    """A table with a row for each value of the spread, and columns for the other coordinate."""

    def __init__(self, family: type[Life], data: LifeData) -> None:
        self.likelihood = likelihood = Likelihood(family, data)
        best, spread_index = likelihood.maximum, likelihood.spread_index
        self._spreads, widths = np.zeros(1), np.ones(1)
        self._inner = (spread_index + 1) % best.point.size
        if best.point.size > 1:
            error = np.sqrt(abs(np.linalg.pinv(best.information)[spread_index, spread_index]))
            steps = np.linspace(-_LARGEST_SINH_ARGUMENT, _LARGEST_SINH_ARGUMENT, _ROWS)
            spreads = best.point[spread_index] + min(error, 1) * np.sinh(steps)
            inside = np.clip(spreads, *likelihood.limits[spread_index]) == spreads
            self._spreads, widths = spreads[inside], np.cosh(steps[inside])
        self._grid = self._grids()
        log_values = self._log_likelihoods(self._grid)
        density = np.exp(log_values - log_values.max())
        if data.suspensions:
            points = self._points(self._spreads[:, None], self._grid).reshape(density.size, -1)
            with np.errstate(all="ignore"):
                end = np.array([[max(data.suspensions)]])
                _, failed = family._probabilities(end, *likelihood.arguments(points))
            density *= np.sqrt(np.nan_to_num(failed)).reshape(density.shape)
        areas = (density[:, 1:] + density[:, :-1]) * np.diff(self._grid)
        self._row_cdfs = np.pad(areas.cumsum(axis=1), ((0, 0), (1, 0)))
        self._cdf_of_rows = np.cumsum(self._row_cdfs[:, -1] * widths)

    def _points(self, spreads: Floats, coordinates: Floats) -> Floats:
        if len(self.likelihood.parameters) == 1:
            return coordinates[..., None]
        pair = np.broadcast_arrays(spreads, coordinates)
        return np.stack(pair if self._inner else pair[::-1], axis=-1)

    def _log_likelihoods(self, coordinates: Floats) -> Floats:
        return self.likelihood.log_likelihood(self._points(self._spreads[:, None], coordinates))

    def _grids(self) -> Floats:
        """Each row has one maximum, so a coarse grid is narrowed to where the density matters."""
        ends = np.clip(self.likelihood.limits[self._inner], -_FARTHEST, _FARTHEST)
        low, high = np.tile(ends[:, None], self._spreads.size)
        rows = np.arange(low.size)
        for _ in range(_REFINEMENTS):
            log_values = self._log_likelihoods(
                coordinates := np.linspace(low, high, _COARSE, axis=1)
            )
            kept = log_values >= log_values.max(axis=1, keepdims=True) - _NEGLIGIBLE
            low = coordinates[rows, np.maximum(kept.argmax(axis=1) - 1, 0)]
            high = coordinates[
                rows, np.minimum(_COARSE - kept[:, ::-1].argmax(axis=1), _COARSE - 1)
            ]
            if kept.sum(axis=1).min() > _COARSE // 2:
                break
        return np.linspace(low, high, _FINE, axis=1)

    def points(self, first: Floats, second: Floats) -> Floats:
        """The draws, [draw, coordinate], by inverting the distribution at two uniform numbers."""
        rows, coordinates = (
            np.searchsorted(self._cdf_of_rows, second * self._cdf_of_rows[-1]),
            np.empty(first.size),
        )
        for row in np.unique(rows):
            in_row, areas = rows == row, self._row_cdfs[row]
            coordinates[in_row] = np.interp(first[in_row] * areas[-1], areas, self._grid[row])
        return self._points(self._spreads[rows], coordinates)


posterior_of = lru_cache(maxsize=512)(Posterior)
