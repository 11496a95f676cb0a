"""Functions of time as piecewise Chebyshev series, which can be convolved and integrated exactly.

`fit` approximates any function adaptively: it samples each panel at 16 Chebyshev points, and
divides the panels whose last coefficients are too large. The allowed error is usually relative, so
that very small values keep their digits.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from relcore.arrays import Floats
from relcore.engines.repair.independent import kernels
from relcore.engines.repair.independent.kernels import NODES, ORDER, Panels
from relcore.errors import Declined

INACCURATE = "its equations cannot be solved to six digits"

FEW_PANELS, _FEW_TIMES, _FEW_TERMS = 200, 3000, 500_000
"""Up to these sizes, a kernel's job may be interpreted."""

_MOST_PANELS, _TIMES_AT_ONCE = 400_000, 512
# A series times this vector is its mean.
_MEAN = chebyshev.chebvander(2 * kernels.GAUSS - 1, ORDER - 1).T @ kernels.WEIGHTS
# A series times this matrix is the series of its mean from the start of the panel to each time.
_RUNNING_MEAN = (
    chebyshev.chebvander(2 * np.outer(kernels.GAUSS, NODES) - 1, ORDER - 1).transpose(2, 1, 0)
    @ kernels.WEIGHTS
    @ kernels.TO_SERIES
)
# A panel with a singularity at its start is divided at these shares of its width.
_TOWARDS_START = 3.0 ** np.arange(-4, 0)
# The edges that follow a transient are this factor apart, and there are at most this many.
_GRADING, _MOST_GRADES = 4.0, 6
_NO_SHIFT, _UNIT_WEIGHT = np.zeros(1), np.ones(1)
_NO_BASES = np.empty(0)


@dataclass(frozen=True, eq=False)
class Piecewise:
    """A function that is never negative, with a Chebyshev series between each two `edges`.

    `series` is [panel, degree]. The edges begin at 0, and outside them the function is 0.

    An integral has `bases`. Its value is the panel's base plus the series times the time since the
    panel's start, so it keeps its digits just after an edge. It can only be evaluated.
    """

    edges: Floats
    series: Floats
    bases: Floats = field(default_factory=lambda: _NO_BASES)

    @cached_property
    def panels(self) -> Panels:
        panels = Panels(self.edges, self.series, np.zeros((self.edges.size, ORDER)))
        fill = kernels.fill_prefix_weights.sized(tiny=self.edges.size <= FEW_PANELS)
        fill(panels, np.empty(kernels.SCRATCH))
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
        """The values, or those of a weighted sum of copies that start at `shifts`."""
        order, sums = np.argsort(times, kind="stable"), np.zeros((2, times.size))
        self.add_copies(sums[0], times[order], shifts, weights)
        sums[1, order] = sums[0]
        return np.maximum(sums[1], 0)

    def add_copies(
        self,
        sums: Floats,
        times: Floats,
        shifts: Floats = _NO_SHIFT,
        weights: Floats = _UNIT_WEIGHT,
        spans: Floats | None = None,
    ) -> None:
        """Add the same to `sums`, for sorted `times`.

        With `spans`, each copy counts only from the time in the first row to that in the second.
        """
        if spans is None:
            windows = np.zeros((2, shifts.size), dtype=np.int64)
            windows[0], windows[1] = times.searchsorted(shifts), times.size
        else:
            windows = times.searchsorted(spans)
        kernels.shifted_sums.sized(tiny=(times.size + 1000) * shifts.size <= _FEW_TERMS)(
            self.edges, self.series, self.bases, shifts, weights, windows, times, sums
        )

    def integrals(self, starts: Floats, ends: Floats) -> Floats:
        """The integrals from `starts` to `ends`."""
        sums = np.zeros(starts.size)
        self.add_integrals(sums, starts, ends, _NO_SHIFT, _UNIT_WEIGHT)
        return np.maximum(sums, 0)

    def add_integrals(
        self, sums: Floats, starts: Floats, ends: Floats, shifts: Floats, weights: Floats
    ) -> None:
        """Add to `sums` the integrals of copies that start at the sorted `shifts`, in order."""
        kernels.shifted_areas.sized(tiny=starts.size * shifts.size <= _FEW_TIMES)(
            self.edges, self.series, shifts, weights, starts, ends, sums, np.zeros(ORDER)
        )

    def convolved(self, other: "Piecewise", times: Floats) -> Floats:
        is_tiny = times.size <= _FEW_TIMES and self.edges.size + other.edges.size <= FEW_PANELS
        values, terms = np.empty(times.size), np.zeros((_TIMES_AT_ONCE, ORDER))
        kernels.convolution.sized(tiny=is_tiny)(self.panels, other.panels, times, values, terms)
        return np.maximum(values, 0)

    def antiderivative(self, bases: Floats | None = None) -> "Piecewise":
        """The integral from 0. With `bases`, it starts from that value at each edge."""
        if bases is None:
            bases = np.append(0, self.areas.cumsum())
        series = np.vstack([self.series @ _RUNNING_MEAN, np.zeros(ORDER)])
        return Piecewise(np.append(self.edges, np.inf), series, bases)

    def running_integral(self, times: Floats) -> Floats:
        """The values of the `antiderivative` within the edges. It needs no compiled code."""
        integral, panel = self.antiderivative(), self.edges[1:-1].searchsorted(times, side="right")
        since = times - self.edges[panel]
        x = 2 * since / np.diff(self.edges)[panel] - 1
        mean = chebyshev.chebval(x, integral.series[panel].T, tensor=False)
        return np.asarray(integral.bases[panel] + since * mean)

    def scaled(self, factor: float) -> "Piecewise":
        return Piecewise(self.edges, factor * self.series)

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
        noise = kernels.ROUNDING * true_ends / widths * (values.max(axis=2) - values.min(axis=2))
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


def graded(edges: Floats, transients: list[tuple[float, float]]) -> Floats:
    """`edges`, with more after each one, at distances that cover all the `transients`."""
    first = min((first for first, _ in transients), default=math.inf)
    last = max((last for _, last in transients), default=0.0)
    widths = np.diff(edges)
    if not 0 < first < (last := min(last * _GRADING, widths.max(initial=0) / 2)):
        return edges
    steps = first * _GRADING ** np.arange(min(math.log(last / first, _GRADING), _MOST_GRADES))
    fits = (steps < widths[:, None] / 2) & (steps > 1e-9 * edges[:-1, None])
    return np.union1d(edges, (edges[:-1, None] + steps)[fits])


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
    low, high = starts[:, None], ends[:, None]
    margin = kernels.END_MARGIN * (origin + high)
    times = np.minimum(np.maximum(low + (high - low) * NODES, low + margin), high - margin)
    return SampledPanels(starts, ends, functions(times.ravel()).reshape(-1, *times.shape))
