"""Functions of time as piecewise Chebyshev series, which can be convolved and integrated exactly.

`fit` approximates any function adaptively: it samples each panel at 16 Chebyshev points, and
divides the panels whose last coefficients are too large. The allowed error is usually relative, so
that very small values keep their digits.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from relcore.arrays import Floats
from relcore.engines.repair.independent import kernels
from relcore.engines.repair.independent.kernels import NODES, ORDER, Panels
from relcore.errors import Declined

INACCURATE = "its equations cannot be solved to six digits"

_MOST_PANELS = 400_000
# A series times the first matrix is the series of its integral, for a panel of width 1. A series
# times the second vector is its mean.
_ANTIDERIVATIVE = chebyshev.chebint(np.eye(ORDER), lbnd=-1).T / 2
_MEAN = _ANTIDERIVATIVE.sum(axis=1)
# A panel with a singularity at its start is divided at these shares of its width.
_TOWARDS_START = 3.0 ** np.arange(-4, 0)
_NO_SHIFT, _UNIT_WEIGHT = np.zeros(1), np.ones(1)


@dataclass(frozen=True, eq=False)
class Piecewise:
    """A function that is never negative, with a Chebyshev series between each two `edges`.

    `series` is [panel, degree]. The edges begin at 0, and outside them the function is 0.
    """

    edges: Floats
    series: Floats

    @cached_property
    def panels(self) -> Panels:
        panels = Panels(self.edges, self.series, np.zeros((self.edges.size, ORDER)))
        kernels.fill_prefix_weights(panels, np.empty(kernels.SCRATCH))
        return panels

    @property
    def end(self) -> float:
        return float(self.edges[-1])

    @property
    def areas(self) -> Floats:
        """The integral over each panel."""
        return np.diff(self.edges) * (self.series @ _MEAN)

    def __call__(
        self, times: Floats, shifts: Floats = _NO_SHIFT, weights: Floats = _UNIT_WEIGHT
    ) -> Floats:
        """The values, or those of a weighted sum of copies that start at the sorted `shifts`."""
        kernels.shifted_sums(self.panels, shifts, weights, times, sums := np.zeros(times.size))
        return np.maximum(sums, 0)

    def integrals(
        self,
        starts: Floats,
        ends: Floats,
        shifts: Floats = _NO_SHIFT,
        weights: Floats = _UNIT_WEIGHT,
    ) -> Floats:
        """The integrals of the same sum from `starts` to `ends`."""
        sums = np.zeros(starts.size)
        kernels.shifted_areas(self.panels, shifts, weights, starts, ends, sums)
        return np.maximum(sums, 0)

    def convolved(self, other: "Piecewise", times: Floats) -> Floats:
        kernels.convolution(self.panels, other.panels, times, values := np.empty(times.size))
        return np.maximum(values, 0)

    def running_integral(self, times: Floats) -> Floats:
        """The integral from 0 to each of `times`, which lie within the edges."""
        panel = np.searchsorted(self.edges[1:-1], times, side="right")
        width = np.diff(self.edges)[panel]
        x = 2 * (times - self.edges[panel]) / width - 1
        rise = chebyshev.chebval(x, (self.series[panel] @ _ANTIDERIVATIVE).T, tensor=False)
        return np.append(0, self.areas.cumsum())[panel] + np.where(x > -1, rise * width, 0)

    def averaged_until(self, time: float) -> "Piecewise":
        """The function, replaced by its mean before the first edge that is not before `time`."""
        kept = min(max(int(np.searchsorted(self.edges, time)), 1), len(self.series))
        series = self.series[kept - 1 :].copy()
        series[0] = constant_series(self.areas[:kept].sum() / self.edges[kept])
        return Piecewise(np.append(0, self.edges[kept:]), series)


def constant_series(value: float) -> Floats:
    """The series of a constant."""
    return value * np.eye(1, ORDER)[0]


class SampledPanels(NamedTuple):
    """Panels in order of time, with `values` as [function, panel, node]."""

    starts: Floats
    ends: Floats
    values: Floats

    @property
    def areas(self) -> Floats:
        return (self.ends - self.starts) * (self.values @ (kernels.TO_SERIES @ _MEAN))


AllowedError = Callable[[SampledPanels], Floats]
"""Gives the absolute error that is allowed in the values, as [function, panel]."""


def relative_error(floor: float, mean: float | None = None) -> AllowedError:
    """Allows a relative error in each value, plus an absolute error of `floor` in probability.

    If `mean` is given, the function is a density with that mean. The floor then applies to each
    panel's integral, and falls in the far tail so that the mean stays right too.
    """

    def allowed(sampled: SampledPanels) -> Floats:
        starts, ends, values = sampled
        least: Floats = kernels.TOLERANCE * np.abs(values).min(axis=2)
        return least + (floor if mean is None else floor / (ends - starts) / (1 + ends / mean))

    return allowed


def fit(
    functions: Callable[[Floats], Floats], edges: Floats, allowed: AllowedError, origin: float = 0.0
) -> list[Piecewise]:
    """Approximate the rows of `functions(times)` on panels that are divided as `allowed` needs.

    `edges` must include each jump and each narrow peak. If the functions add an `origin` to the
    times, pass it too, because it limits how finely the times can be resolved. Raises `Declined` if
    the accuracy cannot be reached.
    """
    edges = distinct_times(edges, origin)
    sampled, rounds = _sample(functions, edges[:-1], edges[1:], origin), 0
    while True:
        starts, ends, values = sampled
        widths, true_ends = ends - starts, origin + ends
        series = values @ kernels.TO_SERIES
        errors = np.abs(series[..., -1]) + np.abs(series[..., -2])
        noise = kernels.ROUNDING * true_ends / widths * np.ptp(values, axis=2)
        divisible = widths > np.maximum(kernels.NARROWEST * true_ends, 1e-300)
        too_rough = (errors > allowed(sampled) + noise).any(axis=0) & divisible
        if starts.size > _MOST_PANELS or not np.isfinite(errors).all():
            raise Declined(INACCURATE)
        if not too_rough.any():
            if not divisible.all() and np.any(
                errors @ (widths * ~divisible)
                > kernels.TOLERANCE * np.abs(sampled.areas).sum(axis=1)
            ):
                raise Declined(INACCURATE)
            return [Piecewise(np.append(starts, ends[-1]), coefficients) for coefficients in series]
        low, width = starts[too_rough], widths[too_rough]
        # A panel that starts at a given edge, and still fails after two rounds, probably has a
        # singularity there.
        singular = (low == 0) | (np.isin(low, edges) if rounds > 1 else False)
        singular &= width > 100 * kernels.NARROWEST * true_ends[too_rough]
        graded = low[singular, None] + width[singular, None] * _TOWARDS_START
        cuts = np.concatenate([(low + width / 2)[~singular], graded.ravel()])
        divided = np.sort(np.append(low, cuts)), np.sort(np.append(cuts, ends[too_rough]))
        more = _sample(functions, *divided, origin)
        order = np.argsort(starts := np.append(starts[~too_rough], more.starts))
        values = np.concatenate([values[:, ~too_rough], more.values], axis=1)[:, order]
        sampled = SampledPanels(
            starts[order], np.append(ends[~too_rough], more.ends)[order], values
        )
        rounds += 1


def distinct_times(times: Floats, origin: float = 0.0) -> Floats:
    """`times` in order. Of several that differ only by rounding, the last is kept.

    The earliest of all the times is always kept as it is.
    """
    times = np.sort(times)
    kept = np.append(np.diff(times) > kernels.NARROWEST / 4 * (origin + times[1:]), True)
    first, times = times[0], times[kept]
    times[0] = first
    return times


def _sample(
    functions: Callable[[Floats], Floats], starts: Floats, ends: Floats, origin: float
) -> SampledPanels:
    times = starts[:, None] + (ends - starts)[:, None] * NODES
    margin = kernels.END_MARGIN * (origin + ends)
    times[:, 0] += margin
    times[:, -1] -= margin
    return SampledPanels(starts, ends, functions(times.ravel()).reshape(-1, *times.shape))
