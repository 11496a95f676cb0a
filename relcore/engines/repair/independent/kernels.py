"""Compiled loops on piecewise polynomials: integrals, convolutions and the renewal equation.

A function is a Chebyshev series of degree 15 on each of its *panels*, the intervals between its
edges. The product of two such series has degree 30, which the Gauss-Legendre rule of 16 points
integrates exactly. So the only error in a convolution is that of its two tables. One value of a
convolution costs O(n + m) for tables of n and m panels.

The kernels allocate nothing: the caller passes in the arrays for results and for working space.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, legendre

from relcore.arrays import Floats
from relcore.numerics.compiled import helper, summing_kernel

ORDER = 16
"""The number of coefficients in a series, and of points in a panel."""
NODES = (1 - np.cos(np.pi * np.arange(ORDER) / (ORDER - 1))) / 2
"""The Chebyshev points on [0, 1], at which a panel is sampled."""
_AT_NODES = np.ascontiguousarray(chebyshev.chebvander(2 * NODES - 1, ORDER - 1))
TO_SERIES = np.ascontiguousarray(np.linalg.inv(_AT_NODES).T)
"""The values at `NODES`, times this matrix, are the coefficients of their series."""
# The Gauss-Legendre points and weights on [0, 1].
_GAUSS, _WEIGHTS = (legendre.leggauss(ORDER)[0] + 1) / 2, legendre.leggauss(ORDER)[1] / 2

TOLERANCE = 1e-7
"""The relative size allowed for a series' last two coefficients, about ten times its error."""
END_MARGIN = 2e-14
"""A panel is sampled this share of the time inside its ends, where the function may jump."""
NARROWEST = 1e-12
"""The least width of a panel, as a share of the time."""
ROUNDING = 3e-14
"""The relative error that rounding may leave in a time. Times the slope, it is a value's noise."""
SCRATCH = (ORDER, 2 * ORDER)
"""The shape of the kernels' working arrays."""


class Panels(NamedTuple):
    """A function that is 0 outside `edges`, with a Chebyshev series on each panel.

    `series` is [panel, degree]. `prefix_weights[i]` is a quadrature rule at the `NODES` of [0,
    edges[i]], which integrates the function times any polynomial of degree 15 exactly. With it, a
    convolution treats the many narrow panels near 0 as one.
    """

    edges: Floats
    series: Floats
    prefix_weights: Floats


@helper
def _polynomial(series: Floats, panel: int, x: float) -> float:
    """The panel's series at x in [-1, 1], by Clenshaw's recurrence."""
    later = last = 0.0
    for degree in range(ORDER - 1, 0, -1):
        later, last = 2 * x * later + (series[panel, degree] - last), later
    return float(x * later + series[panel, 0] - last)


@helper
def _panel_at(edges: Floats, time: float) -> int:
    """The index of the last edge at or before `time`, or -1. NumPy's search is slow to compile."""
    low, high = -1, edges.size
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if edges[middle] <= time else (low, middle)
    return low


@helper
def _local_coordinates(
    edges: Floats, panel: int, start: float, width: float
) -> tuple[float, float]:
    """A start and a width in the coordinates of the panel, which run from -1 to 1."""
    scale = 2 / (edges[panel + 1] - edges[panel])
    return (start - edges[panel]) * scale - 1, width * scale


@helper
def _value(edges: Floats, series: Floats, time: float) -> float:
    if not edges[0] <= time < edges[-1]:
        return 0.0
    panel = _panel_at(edges, time)
    return _polynomial(series, panel, _local_coordinates(edges, panel, time, 0.0)[0])


@helper
def _area(edges: Floats, series: Floats, start: float, end: float) -> float:
    """The integral from `start` to `end`."""
    start, end, total = max(start, edges[0]), min(end, edges[-1]), 0.0
    panel = _panel_at(edges, start)
    while start < end:
        stop, mean = min(end, edges[panel + 1]), 0.0
        x, dx = _local_coordinates(edges, panel, start, stop - start)
        for k in range(ORDER):
            mean += _WEIGHTS[k] * _polynomial(series, panel, x + dx * _GAUSS[k])
        total, start, panel = total + mean * (stop - start), stop, panel + 1
    return total


@summing_kernel
def shifted_sums(
    table: Panels, shifts: Floats, weights: Floats, times: Floats, sums: Floats
) -> None:
    """Add to `sums` the weighted copies of `table` that start at the sorted `shifts`."""
    edges, series = table.edges, table.series
    for index, time in enumerate(times):
        for copy in range(max(_panel_at(shifts, time - edges[-1]), 0), _panel_at(shifts, time) + 1):
            sums[index] += weights[copy] * _value(edges, series, time - shifts[copy])


@summing_kernel
def shifted_areas(
    table: Panels, shifts: Floats, weights: Floats, starts: Floats, ends: Floats, sums: Floats
) -> None:
    """Like `shifted_sums`, for the integrals from `starts` to `ends`. Nothing is subtracted."""
    edges, series = table.edges, table.series
    for index in range(starts.size):
        start, end = starts[index], ends[index]
        for copy in range(max(_panel_at(shifts, start - edges[-1]), 0), _panel_at(shifts, end) + 1):
            sums[index] += weights[copy] * _area(
                edges, series, start - shifts[copy], end - shifts[copy]
            )


@helper
def _chebyshev_moments(
    table: Panels, panel: int, end: float, x: float, slope: float, out: Floats
) -> None:
    """Set out[0, k] = ∫ table(s) T_k(x + slope s) ds from 0 to `end`, which lies in `panel`.

    T_k is the Chebyshev polynomial. The integral uses 32 points: Gauss points within `panel`, and
    the prefix rule before it. out[2] holds the arguments of T_k at those points, and out[1] and
    out[3] the weighted T_k and T_(k-1) of the three-term recurrence.
    """
    start = table.edges[panel]
    local, step = _local_coordinates(table.edges, panel, start, end - start)
    for k in range(ORDER):
        weight = _WEIGHTS[k] * (end - start)
        out[1, k] = weight * _polynomial(table.series, panel, local + step * _GAUSS[k])
        out[2, k] = x + slope * (start + (end - start) * _GAUSS[k])
        out[1, ORDER + k] = table.prefix_weights[panel, k]
        out[2, ORDER + k] = x + slope * start * NODES[k]
    for k in range(2 * ORDER):
        out[3, k] = out[1, k] * out[2, k]
    for degree in range(ORDER):
        total = 0.0
        for k in range(2 * ORDER):
            term = out[1, k]
            total += term
            out[1, k], out[3, k] = 2 * out[2, k] * term - out[3, k], term
        out[0, degree] = total


@helper
def _extend_prefix_weights(table: Panels, panel: int, scratch: Floats) -> None:
    """Find the prefix rule up to the end of `panel`, from the rule up to its start."""
    end = table.edges[panel + 1]
    _chebyshev_moments(table, panel, end, -1.0, 2 / end, scratch)
    for node in range(ORDER):
        weight = 0.0
        for degree in range(ORDER):
            weight += TO_SERIES[node, degree] * scratch[0, degree]
        table.prefix_weights[panel + 1, node] = weight


@summing_kernel
def fill_prefix_weights(table: Panels, scratch: Floats) -> None:
    for panel in range(table.edges.size - 1):
        _extend_prefix_weights(table, panel, scratch)


@helper
def _half_convolution(early: Panels, late: Panels, time: float) -> float:
    """∫ early(s) late(time - s) ds for s from 0 to time / 2.

    A convolution is the sum of two such halves. Each function is then read near 0, where it may be
    singular, at an argument s that has all its digits. The loop merges the edges of both functions:
    `i` is the panel of s, and `j` that of time - s.
    """
    early_edges = early.edges
    late_edges = late.edges
    early_series = early.series
    late_series = late.series
    start, end, total = max(0.0, time - late_edges[-1]), min(time / 2, early_edges[-1]), 0.0
    if start >= end:
        return 0.0
    j = min(_panel_at(late_edges, time - start), late_edges.size - 2)
    i = _panel_at(early_edges, start if start else min(end, time - late_edges[j]))
    if not start:
        # The panels of `early` before i all meet one panel of `late`, so the prefix rule integrates
        # them at once.
        start = early_edges[i]
        y, dy = _local_coordinates(late_edges, j, time, -start)
        for k in range(ORDER):
            total += early.prefix_weights[i, k] * _polynomial(late_series, j, y + dy * NODES[k])
    while start < end and j >= 0:
        stop = min(end, early_edges[i + 1], time - late_edges[j])
        if stop > start:
            x, dx = _local_coordinates(early_edges, i, start, stop - start)
            y, dy = _local_coordinates(late_edges, j, time - start, start - stop)
            mean = 0.0
            for k in range(ORDER):
                one = _polynomial(early_series, i, x + dx * _GAUSS[k])
                mean += _WEIGHTS[k] * one * _polynomial(late_series, j, y + dy * _GAUSS[k])
            total, start = total + mean * (stop - start), stop
        i, j = i + (early_edges[i + 1] <= start), j - (time - late_edges[j] <= start)
    return total


@summing_kernel
def convolution(one: Panels, other: Panels, times: Floats, values: Floats) -> None:
    for index, time in enumerate(times):
        values[index] = _half_convolution(one, other, time) + _half_convolution(other, one, time)


@helper
def _solve_linear(rows: Floats, solution: Floats) -> None:
    """Gaussian elimination with partial pivoting. The right-hand side is the column ORDER.

    LAPACK is not used because it would load SciPy.
    """
    for column in range(ORDER):
        pivot = column
        for row in range(column + 1, ORDER):
            if abs(rows[row, column]) > abs(rows[pivot, column]):
                pivot = row
        for k in range(column, ORDER + 1):
            rows[column, k], rows[pivot, k] = rows[pivot, k], rows[column, k]
        for row in range(column + 1, ORDER):
            factor = rows[row, column] / rows[column, column]
            for k in range(column, ORDER + 1):
                rows[row, k] -= factor * rows[column, k]
    for row in range(ORDER - 1, -1, -1):
        rest = rows[row, ORDER]
        for k in range(row + 1, ORDER):
            rest -= rows[row, k] * solution[k]
        solution[row] = rest / rows[row, row]


class RenewalEquation(NamedTuple):
    """The equation w(t) = first(t) + ∫ cycle(s) w(t - delay - s) ds.

    Each of `breakpoints` must be an edge of the solution. An error in the integral of w that is
    below `floor` does not matter.
    """

    first: Panels
    cycle: Panels
    delay: float
    breakpoints: Floats
    floor: float


@helper
def _collocate(
    equation: RenewalEquation, w: Panels, panel: int, rows: Floats, scratch: Floats
) -> None:
    """Find the series of `w` on `panel` that satisfies the equation at the panel's nodes.

    The convolution with the earlier panels is known, and goes to the right-hand side. The
    convolution with this panel is linear in its coefficients, and goes into the matrix `rows`.
    """
    first, cycle = equation.first, equation.cycle
    past = Panels(w.edges[: panel + 1], w.series, w.prefix_weights)
    start, end = w.edges[panel], w.edges[panel + 1]
    margin = END_MARGIN * end
    for node in range(ORDER):
        time = min(max(start + (end - start) * NODES[node], start + margin), end - margin)
        known, time = _value(first.edges, first.series, time), time - equation.delay
        rows[node, ORDER] = (
            known + _half_convolution(cycle, past, time) + _half_convolution(past, cycle, time)
        )
        for degree in range(ORDER):
            rows[node, degree] = _AT_NODES[node, degree]
        if time > start:
            overlap = min(time - start, cycle.edges[-1])
            last = min(_panel_at(cycle.edges, overlap), cycle.edges.size - 2)
            x, slope = _local_coordinates(w.edges, panel, time, -1.0)
            _chebyshev_moments(cycle, last, overlap, x, slope, scratch)
            for degree in range(ORDER):
                rows[node, degree] -= scratch[0, degree]
    _solve_linear(rows, w.series[panel])


@summing_kernel
def solve_renewal_equation(
    equation: RenewalEquation,
    w: Panels,
    panel: int,
    most: int,
    width: float,
    rows: Floats,
    scratch: Floats,
) -> tuple[int, float, float]:
    """Add panels to `w` from `panel` on, until it has `most` or reaches the last breakpoint.

    The width of the panels adapts as in a solver for differential equations: a panel whose error is
    too large is tried again narrower, and the next width follows from the last error.

    Returns the number of panels, the width to try next, and the integral of the error on those
    panels that were too narrow to divide.
    """
    breakpoints, unresolved = equation.breakpoints, 0.0
    while panel < most and w.edges[panel] < breakpoints[-1]:
        start = w.edges[panel]
        room = breakpoints[_panel_at(breakpoints, start) + 1] - start
        fills_room = room <= 1.3 * width
        step = room if fills_room else min(width, room / 2)
        w.edges[panel + 1] = (
            breakpoints[_panel_at(breakpoints, start) + 1] if fills_room else start + step
        )
        _collocate(equation, w, panel, rows, scratch)
        least, largest, end = np.inf, 0.0, start + step
        for node in range(ORDER):
            size = abs(_polynomial(w.series, panel, 2 * NODES[node] - 1))
            least, largest = min(least, size), max(largest, size)
        error = abs(w.series[panel, -1]) + abs(w.series[panel, -2])
        noise = ROUNDING * end * (largest - least)
        allowed = TOLERANCE * least + (equation.floor + noise) / step
        if not error <= allowed:
            if step > NARROWEST * end:
                width = step / (2 if error < 1e4 * allowed else 4)
                continue
            unresolved += error * step
        _extend_prefix_weights(w, panel, scratch)
        growth = min(max(0.85 * (allowed / (error + 1e-9 * allowed)) ** (1 / 12), 0.8), 3.0)
        width = max(step * growth, width if fills_room else 0.0, NARROWEST * end)
        panel += 1
    return panel, width, unresolved
