"""Functions of time as piecewise polynomials, which can be convolved and integrated exactly."""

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
_ANTIDERIVATIVE = chebyshev.chebint(np.eye(ORDER), lbnd=-1).T / 2
_MEAN = _ANTIDERIVATIVE.sum(axis=1)
_TOWARDS_START = 3.0 ** np.arange(-4, 0)
_HERE, _WHOLE = np.zeros(1), np.ones(1)


@dataclass(frozen=True, eq=False)
class Piecewise:
    """A Chebyshev series between each two `edges`, which begin at 0. Outside them it is 0."""

    edges: Floats
    series: Floats

    @cached_property
    def panels(self) -> Panels:
        panels = Panels(self.edges, self.series, np.zeros((self.edges.size, ORDER)))
        kernels.fill_heads(panels, np.empty(kernels.SCRATCH))
        return panels

    @property
    def end(self) -> float:
        return float(self.edges[-1])

    @property
    def areas(self) -> Floats:
        return np.diff(self.edges) * (self.series @ _MEAN)

    def __call__(self, times: Floats, shifts: Floats = _HERE, weights: Floats = _WHOLE) -> Floats:
        """The values, or those of a weighted sum of copies that begin at the rising `shifts`."""
        kernels.shifted_sums(self.panels, shifts, weights, times, sums := np.zeros(times.size))
        return np.maximum(sums, 0)

    def between(
        self, starts: Floats, ends: Floats, shifts: Floats = _HERE, weights: Floats = _WHOLE
    ) -> Floats:
        """The integrals of the same sum."""
        sums = np.zeros(starts.size)
        kernels.shifted_areas(self.panels, shifts, weights, starts, ends, sums)
        return np.maximum(sums, 0)

    def convolved(self, other: "Piecewise", times: Floats) -> Floats:
        kernels.convolution(self.panels, other.panels, times, found := np.empty(times.size))
        return np.maximum(found, 0)

    def running_integral(self, times: Floats) -> Floats:
        """From 0 to each of `times`, which lie within the edges."""
        panel = np.searchsorted(self.edges[1:-1], times, side="right")
        width = np.diff(self.edges)[panel]
        x = 2 * (times - self.edges[panel]) / width - 1
        rise = chebyshev.chebval(x, (self.series[panel] @ _ANTIDERIVATIVE).T, tensor=False)
        return np.append(0, self.areas.cumsum())[panel] + np.where(x > -1, rise * width, 0)

    def level_until(self, time: float) -> "Piecewise":
        """The same area, spread evenly up to the first edge from `time` on."""
        kept = min(max(int(np.searchsorted(self.edges, time)), 1), len(self.series))
        series = self.series[kept - 1 :].copy()
        series[0] = level(self.areas[:kept].sum() / self.edges[kept])
        return Piecewise(np.append(0, self.edges[kept:]), series)


def level(value: float) -> Floats:
    """The series of a constant."""
    return value * np.eye(1, ORDER)[0]


class Sampled(NamedTuple):
    """Panels in order, with `values` by function, panel and node."""

    starts: Floats
    ends: Floats
    values: Floats

    @property
    def areas(self) -> Floats:
        return (self.ends - self.starts) * (self.values @ (kernels.TO_SERIES @ _MEAN))


Allowance = Callable[[Sampled], Floats]
"""The error allowed in each function's values on each panel."""


def relative(floor: float, mean: float | None = None) -> Allowance:
    """A relative error in each value, however small, until it makes less difference than `floor`.

    That is a probability. With a `mean`, the function is a density, whose far tail must also
    leave that mean right.
    """

    def allowed(sampled: Sampled) -> Floats:
        starts, ends, values = sampled
        least: Floats = kernels.TOLERANCE * np.abs(values).min(axis=2)
        return least + (floor if mean is None else floor / (ends - starts) / (1 + ends / mean))

    return allowed


def fit(
    functions: Callable[[Floats], Floats], edges: Floats, allowed: Allowance, origin: float = 0.0
) -> list[Piecewise]:
    """Each of `functions` on panels that are divided until their errors are `allowed`.

    Put one of `edges` at each jump and each narrow peak. The functions add `origin` to the times,
    which limits how finely these can be told apart.
    """
    edges = distinct(edges, origin)
    found, rounds = _sample(functions, edges[:-1], edges[1:], origin), 0
    while True:
        starts, ends, values = found
        widths, clock = ends - starts, origin + ends
        series = values @ kernels.TO_SERIES
        errors = np.abs(series[..., -1]) + np.abs(series[..., -2])
        noise = kernels.ROUNDING * clock / widths * np.ptp(values, axis=2)
        divisible = widths > np.maximum(kernels.NARROWEST * clock, 1e-300)
        rough = (errors > allowed(found) + noise).any(axis=0) & divisible
        if starts.size > _MOST_PANELS or not np.isfinite(errors).all():
            raise Declined(INACCURATE)
        if not rough.any():
            if not divisible.all() and np.any(
                errors @ (widths * ~divisible) > kernels.TOLERANCE * np.abs(found.areas).sum(axis=1)
            ):
                raise Declined(INACCURATE)
            return [Piecewise(np.append(starts, ends[-1]), each) for each in series]
        low, width = starts[rough], widths[rough]
        # What stays rough beside an edge that was given is likely to be singular there.
        singular = (low == 0) | (np.isin(low, edges) if rounds > 1 else False)
        singular &= width > 100 * kernels.NARROWEST * clock[rough]
        graded = low[singular, None] + width[singular, None] * _TOWARDS_START
        cuts = np.concatenate([(low + width / 2)[~singular], graded.ravel()])
        fresh = np.sort(np.append(low, cuts)), np.sort(np.append(cuts, ends[rough]))
        more = _sample(functions, *fresh, origin)
        order = np.argsort(starts := np.append(starts[~rough], more.starts))
        values = np.concatenate([values[:, ~rough], more.values], axis=1)[:, order]
        found = Sampled(starts[order], np.append(ends[~rough], more.ends)[order], values)
        rounds += 1


def distinct(times: Floats, origin: float = 0.0) -> Floats:
    """`times` in order, keeping the last of those that only rounding tells apart."""
    times = np.sort(times)
    kept = np.append(np.diff(times) > kernels.NARROWEST / 4 * (origin + times[1:]), True)
    first, times = times[0], times[kept]
    times[0] = first
    return times


def _sample(
    functions: Callable[[Floats], Floats], starts: Floats, ends: Floats, origin: float
) -> Sampled:
    times = starts[:, None] + (ends - starts)[:, None] * NODES
    nudge = kernels.NUDGE * (origin + ends)
    times[:, 0] += nudge
    times[:, -1] -= nudge
    return Sampled(starts, ends, functions(times.ravel()).reshape(-1, *times.shape))
