"""Adaptive Clenshaw-Curtis quadrature of many functions at once.

Each round evaluates all its new times in one call, because a decision diagram evaluates many times
almost as quickly as one. A panel's points include both its ends, so no drop in a non-increasing
function is missed, however sharp it is. General-purpose integrators do neither.

A panel is a row (low, high, intervals), sampled at `intervals` + 1 Chebyshev points.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np

from relcore.arrays import Flags, Floats
from relcore.errors import LimitError
from relcore.work import Chunks

_INTERVALS, _MOST_INTERVALS = 16, 32
_WIDEST, _NARROWEST = 3.0, 1e-12
_MOST_PANELS = 1_000_000
_VALUES_AT_ONCE = 2_000_000


def integrate(
    functions: Callable[[Floats], Floats],
    edges: Sequence[float] | Floats,
    tolerance: float | Callable[[Floats], Floats],
    *,
    jumps: Sequence[float] | Floats = (),
    logarithmic: bool = False,
    falling: bool = False,
    size: int = 1,
) -> Floats:
    """The integral of each function from the first of `edges` to the last.

    Parameters
    ----------
    functions : callable
        From rising times to the values there, [function, time].
    edges : sequence of float
        The ends of the first panels. Put one at each kink and each narrow peak.
    tolerance : float or callable
        The error allowed, relative to each integral; or a function from the integrals to the
        absolute errors allowed. The error of a smooth function is overstated about a thousandfold.
    jumps : sequence of float
        Where a function may be discontinuous. Each is sampled just before and just after.
    logarithmic : bool
        Lay the panels out in ln t, for times that are positive and span many decades.
    falling : bool
        There is one function, it never rises, and `logarithmic` is set. Panels then start from
        their ends alone and double their points, so `functions` should cache its values.
    size : int
        How many functions there are, which bounds the times asked for in one call.
    """

    def narrowest(places: Floats) -> Floats:
        return _NARROWEST * (np.ones_like(places) if logarithmic else np.abs(places))

    ends, steps = (np.log(x) if logarithmic else np.array(x, float) for x in (edges, jumps))
    beside = steps + np.outer([-0.25, 0.25], narrowest(steps))
    ends = np.union1d(ends, beside.clip(ends.min(), ends.max()))
    pending = np.column_stack([ends[:-1], ends[1:], np.ones(ends.size - 1)])
    # A jump lies within a very narrow panel, for which the trapezoidal rule is enough.
    pending[np.diff(ends) > narrowest(ends[1:]), 2] = 1 if falling else _INTERVALS
    panels, sums = np.empty((0, 3)), []
    while pending.size:
        if len(panels) + len(pending) > _MOST_PANELS:
            raise LimitError("An integral over time does not converge.", code="no-convergence")
        pending = pending[np.argsort(pending[:, 2], kind="stable")]
        for rows in Chunks(len(pending), max(_VALUES_AT_ONCE // (size * _INTERVALS), 1)):
            sums.append(_sums(functions, pending[rows.start : rows.stop], logarithmic, falling))
        panels, results = np.concatenate([panels, pending]), np.concatenate(sums, axis=2)
        totals = results[0].sum(axis=1)
        allowed = tolerance(totals) if callable(tolerance) else tolerance * np.abs(totals)
        divisible = panels[:, 1] - panels[:, 0] > narrowest(panels[:, 1])
        to_refine = _panels_to_refine(results[1] * divisible, allowed)
        pending = _refined(panels[to_refine], results[2, 0, to_refine] > 0, ends[0], falling)
        panels, sums = panels[~to_refine], [results[:, :, ~to_refine]]
    return totals if sums else np.zeros(size)


@cache
def _rule(intervals: int) -> tuple[Floats, Floats]:
    """Points on [0, 1], and columns that give the mean and the last two Chebyshev coefficients."""
    degrees = np.arange(intervals + 1)
    points: Floats = -np.cos(np.pi * (degrees / intervals))
    coefficients: Any = np.linalg.inv(np.polynomial.chebyshev.chebvander(points, intervals))
    means = np.zeros(intervals + 1)
    means[::2] = 1 / (1 - degrees[::2] ** 2)
    return (points + 1) / 2, np.column_stack([means @ coefficients, *coefficients[-2:] / 2])


def _sums(
    functions: Callable[[Floats], Floats], panels: Floats, logarithmic: bool, falling: bool
) -> Floats:
    """[(integral, its error, whether it falls steeply), function, panel].

    `panels` are in order of their intervals, so that those with the same rule lie together.
    """
    grids = []
    for intervals in sorted(set(panels[:, 2].tolist())):
        low, high, _ = panels[panels[:, 2] == intervals].T[:, :, None]
        points = _rule(int(intervals))[0]
        grid = np.where(points < 1, low + (high - low) * points, high)
        grids.append((np.exp(grid) if logarithmic else grid, high - low))
    asked = np.unique(np.concatenate([times.ravel() for times, _ in grids]))
    answers, sums = functions(asked), []
    for times, widths in grids:
        values, intervals = answers[:, np.searchsorted(asked, times)], times.shape[1] - 1
        fit = values * (widths * times if logarithmic else widths) @ _rule(intervals)[1]
        area, error = fit[..., 0], np.abs(fit[..., 1:]).max(axis=2)
        if falling:
            # A non-increasing function's integral lies between its right and left Riemann sums.
            steps = times[:, 1:] - times[:, :-1]
            lower, upper = (values[..., 1:] * steps).sum(2), (values[..., :-1] * steps).sum(2)
            # A fit's error estimate is about 1000 times too large and this bound is not. So where
            # there is no fit, the bound is multiplied by 1000 to meet the same tolerance.
            bound = np.abs(upper - lower) / 2 * (1000 if intervals == 1 else 1)
            bounded = (bound <= error) | (intervals == 1)
            area, error = np.where(bounded, [(lower + upper) / 2, bound], [area, error])
        sums.append([area, error, values[..., (intervals + 1) // 2] < 1e-9 * values[..., 0]])
    return np.concatenate(sums, axis=2)


def _panels_to_refine(errors: Floats, allowed: Floats) -> Flags:
    """The fewest panels whose removal brings the sum of each function's `errors` within bounds."""
    not_converged = errors.sum(axis=1) > allowed
    order = np.argsort(errors[not_converged], axis=1, kind="stable")
    excess = np.sort(errors[not_converged], axis=1).cumsum(axis=1) > allowed[not_converged, None]
    return np.bincount(order[excess], minlength=errors.shape[1]) > 0


def _refined(panels: Floats, steep: Flags, start: float, falling: bool) -> Floats:
    """Each panel in halves or, where a falling function looks smooth, with twice the points."""
    refined = []
    for (low, high, intervals), is_steep in zip(panels.tolist(), steep.tolist(), strict=True):
        middle, new_intervals = (low + high) / 2, 1 if falling else intervals
        if falling and not is_steep:
            if high - low <= _WIDEST and intervals < _MOST_INTERVALS:
                refined.append((low, high, max(8, 2 * intervals)))
                continue
            if low == start:  # Nearly all of the first panel's time lies at its late end.
                middle = max(middle, high - _WIDEST)
        refined += [(low, middle, new_intervals), (middle, high, new_intervals)]
    return np.array(refined)
