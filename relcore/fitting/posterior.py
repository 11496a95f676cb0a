"""The posterior distribution of a family's parameters, tabulated so that it can be sampled.

The prior is flat in the likelihood's coordinates. For the exponential, Weibull, lognormal and
normal families, that gives bounds with exact coverage for complete samples. Where units were
suspended, longer lives would have given fewer failures. So, as in Jeffreys' rule, the prior is
proportional to the square root of the fraction expected to fail.

If every unit entered late, the likelihood of two parameters stays level towards lives that almost
no unit survives until its entry, and a flat prior would put all the probability there. So the prior
is also proportional to the square root of the probability of surviving to the earliest entry.

The prior of a failure-free time is flat between 0 and the first failure.

The density is tabulated on a grid, because with few failures it is far from normal.
"""

from contextlib import suppress
from functools import lru_cache

import numpy as np

from relcore.arrays import Floats
from relcore.errors import ModelError
from relcore.fitting.failure_free_time import location_profile_of
from relcore.fitting.likelihood import Likelihood
from relcore.model.lifetimes import Life
from relcore.model.lifetimes.life_data import LifeData

# The rows extend to sinh(4), or 27, standard errors on each side.
_ROWS, _LARGEST_SINH_ARGUMENT = 81, 4.0
_REFINEMENTS, _COARSE, _FINE = 12, 13, 97
_NEGLIGIBLE, _FARTHEST = 14.0, 1e4
_LOCATIONS = 32


class Posterior:
    """A table for each value of the failure-free time, or a single table if that is not fitted.

    Attributes
    ----------
    likelihood : Likelihood
        That of the best fit.
    """

    def __init__(self, family: type[Life], data: LifeData, has_location: bool) -> None:
        self.likelihood = Likelihood(family, data)
        cells = [(self.likelihood, 1.0)]
        if has_location:
            # If the data give no failure-free time, the life is not their fit, which a note says.
            with suppress(ModelError):
                profile = location_profile_of(data)
                self.likelihood, cells = profile.best, profile.cells(_LOCATIONS)
        self._tables = [_Table(likelihood) for likelihood, _ in cells]
        log_masses = np.array([table.log_mass for table in self._tables])
        masses = np.exp(log_masses - log_masses.max()) * [width for _, width in cells]
        self._cdf = np.append(0, masses.cumsum() / masses.sum())

    def arguments(self, first: Floats, second: Floats) -> list[Floats]:
        """The family's arguments, each [draw, 1], at the quantiles given by two uniform numbers."""
        chosen = np.searchsorted(self._cdf, second) - 1
        drawn = np.empty((len(self.likelihood.family.forms[0].parameters), first.size, 1))
        for k in np.unique(chosen):
            table, in_table, (low, high) = self._tables[k], chosen == k, self._cdf[k : k + 2]
            points = table.points(first[in_table], (second[in_table] - low) / (high - low))
            drawn[:, in_table] = table.likelihood.arguments(points)
        return list(drawn)


class _Table:
    """A row for each value of the spread, and columns for the other coordinate."""

    def __init__(self, likelihood: Likelihood) -> None:
        self.likelihood = likelihood
        best, spread_index = likelihood.maximum, likelihood.spread_index
        self._spreads, widths = np.zeros(1), np.ones(1)
        self._inner = (spread_index + 1) % best.point.size
        if best.point.size > 1:
            error = np.sqrt(abs(np.linalg.pinv(best.information)[spread_index, spread_index]))
            steps = np.linspace(-_LARGEST_SINH_ARGUMENT, _LARGEST_SINH_ARGUMENT, _ROWS)
            spreads = best.point[spread_index] + min(error, 1) * np.sinh(steps)
            inside = np.clip(spreads, *likelihood.limits[spread_index]) == spreads
            self._spreads, widths = spreads[inside], min(error, 1) * np.cosh(steps[inside])
        self._grid = self._grids()
        log_values = self._log_likelihoods(self._grid)
        log_values = log_values + self._log_prior()
        density = np.exp(log_values - log_values.max())
        areas = (density[:, 1:] + density[:, :-1]) * np.diff(self._grid)
        self._row_cdfs = np.pad(areas.cumsum(axis=1), ((0, 0), (1, 0)))
        self._cdf_of_rows = np.cumsum(self._row_cdfs[:, -1] * widths)
        self.log_mass = log_values.max() + np.log(self._cdf_of_rows[-1])

    def _log_prior(self) -> Floats:
        likelihood, seen = self.likelihood, self.likelihood.observations
        points = self._points(self._spreads[:, None], self._grid).reshape(self._grid.size, -1)
        ages = np.array([seen.entries.min(), seen.suspensions.max(initial=0)])
        with np.errstate(all="ignore"):
            to_entry, to_end = likelihood.family._log_reliability(
                ages, *likelihood.arguments(points)
            ).T
            log_square = np.zeros(self._grid.size)
            if ages[0] > 0 and len(likelihood.parameters) > 1:
                log_square += to_entry
            if ages[1] > max(ages[0], likelihood.location):
                log_square += np.log(-np.expm1(to_end - to_entry))
        return np.where(np.isnan(log_square), -np.inf, log_square / 2).reshape(self._grid.shape)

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
