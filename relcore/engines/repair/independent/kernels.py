"""Exact integrals of piecewise polynomials, and the march through a renewal equation.

Two polynomials of degree 15 have a product that 16 Gauss points integrate exactly, so the only
error in a convolution is that of its two tables.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, legendre

from relcore.arrays import Floats
from relcore.numerics.compiled import helper, summing_kernel

ORDER = 16
NODES = (1 - np.cos(np.pi * np.arange(ORDER) / (ORDER - 1))) / 2
_AT_NODES = np.ascontiguousarray(chebyshev.chebvander(2 * NODES - 1, ORDER - 1))
TO_SERIES = np.ascontiguousarray(np.linalg.inv(_AT_NODES).T)
_GAUSS, _WEIGHTS = (legendre.leggauss(ORDER)[0] + 1) / 2, legendre.leggauss(ORDER)[1] / 2

TOLERANCE = 1e-7
"""On a panel's last two coefficients, which overstate its error about tenfold."""
NUDGE, NARROWEST = 2e-14, 1e-12
"""Relative to the time: how far inside its ends a panel is sampled, and its least width."""
ROUNDING = 3e-14
SCRATCH = (ORDER, 2 * ORDER)
"""The shape of the arrays that kernels work in."""


class Panels(NamedTuple):
    """A function that is 0 outside `edges`, with a Chebyshev series between each two.

    `heads[i]` are weights at `NODES` on [0, edges[i]] that integrate the function times any
    polynomial there. They replace the many narrow panels near 0 by one.
    """

    edges: Floats
    series: Floats
    heads: Floats


@helper
def _polynomial(series: Floats, panel: int, x: float) -> float:
    later = last = 0.0
    for degree in range(ORDER - 1, 0, -1):
        later, last = 2 * x * later + (series[panel, degree] - last), later
    return float(x * later + series[panel, 0] - last)


@helper
def _panel_at(edges: Floats, time: float) -> int:
    """The place of the last of `edges` by `time`. NumPy's search is slow to compile."""
    low, high = -1, edges.size
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if edges[middle] <= time else (low, middle)
    return low


@helper
def _place(edges: Floats, panel: int, start: float, width: float) -> tuple[float, float]:
    """A stretch of time on the panel's own scale of -1 to 1."""
    scale = 2 / (edges[panel + 1] - edges[panel])
    return (start - edges[panel]) * scale - 1, width * scale


@helper
def _value(edges: Floats, series: Floats, time: float) -> float:
    if not edges[0] <= time < edges[-1]:
        return 0.0
    panel = _panel_at(edges, time)
    return _polynomial(series, panel, _place(edges, panel, time, 0.0)[0])


@helper
def _area(edges: Floats, series: Floats, start: float, end: float) -> float:
    start, end, total = max(start, edges[0]), min(end, edges[-1]), 0.0
    panel = _panel_at(edges, start)
    while start < end:
        stop, mean = min(end, edges[panel + 1]), 0.0
        x, dx = _place(edges, panel, start, stop - start)
        for k in range(ORDER):
            mean += _WEIGHTS[k] * _polynomial(series, panel, x + dx * _GAUSS[k])
        total, start, panel = total + mean * (stop - start), stop, panel + 1
    return total


@summing_kernel
def shifted_sums(
    table: Panels, shifts: Floats, weights: Floats, times: Floats, sums: Floats
) -> None:
    """At each time, the weighted sum of copies of `table` that begin at the rising `shifts`."""
    edges, series = table.edges, table.series
    for at, time in enumerate(times):
        for copy in range(max(_panel_at(shifts, time - edges[-1]), 0), _panel_at(shifts, time) + 1):
            sums[at] += weights[copy] * _value(edges, series, time - shifts[copy])


@summing_kernel
def shifted_areas(
    table: Panels, shifts: Floats, weights: Floats, starts: Floats, ends: Floats, sums: Floats
) -> None:
    """The integrals of `shifted_sums`, with no subtraction."""
    edges, series = table.edges, table.series
    for at in range(starts.size):
        start, end = starts[at], ends[at]
        for copy in range(max(_panel_at(shifts, start - edges[-1]), 0), _panel_at(shifts, end) + 1):
            sums[at] += weights[copy] * _area(
                edges, series, start - shifts[copy], end - shifts[copy]
            )


@helper
def _moments(table: Panels, panel: int, end: float, x: float, slope: float, out: Floats) -> None:
    """out[0, k] = ∫ table(s) T_k(x + slope s) ds from 0 to `end`, which lies in `panel`."""
    start = table.edges[panel]
    own, step = _place(table.edges, panel, start, end - start)
    for k in range(ORDER):
        weight = _WEIGHTS[k] * (end - start)
        out[1, k] = weight * _polynomial(table.series, panel, own + step * _GAUSS[k])
        out[2, k] = x + slope * (start + (end - start) * _GAUSS[k])
        out[1, ORDER + k], out[2, ORDER + k] = table.heads[panel, k], x + slope * start * NODES[k]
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
def _extend_heads(table: Panels, panel: int, scratch: Floats) -> None:
    end = table.edges[panel + 1]
    _moments(table, panel, end, -1.0, 2 / end, scratch)
    for node in range(ORDER):
        weight = 0.0
        for degree in range(ORDER):
            weight += TO_SERIES[node, degree] * scratch[0, degree]
        table.heads[panel + 1, node] = weight


@summing_kernel
def fill_heads(table: Panels, scratch: Floats) -> None:
    for panel in range(table.edges.size - 1):
        _extend_heads(table, panel, scratch)


@helper
def _half(young: Panels, old: Panels, time: float) -> float:
    """∫ young(s) old(time - s) ds over the first half of `time`, where s keeps its digits."""
    near, far, first, second = young.edges, old.edges, young.series, old.series
    start, end, total = max(0.0, time - far[-1]), min(time / 2, near[-1]), 0.0
    if start >= end:
        return 0.0
    j = min(_panel_at(far, time - start), far.size - 2)
    i = _panel_at(near, start if start else min(end, time - far[j]))
    if not start:
        start = near[i]
        y, dy = _place(far, j, time, -start)
        for k in range(ORDER):
            total += young.heads[i, k] * _polynomial(second, j, y + dy * NODES[k])
    while start < end and j >= 0:
        stop = min(end, near[i + 1], time - far[j])
        if stop > start:
            x, dx = _place(near, i, start, stop - start)
            y, dy = _place(far, j, time - start, start - stop)
            mean = 0.0
            for k in range(ORDER):
                one = _polynomial(first, i, x + dx * _GAUSS[k])
                mean += _WEIGHTS[k] * one * _polynomial(second, j, y + dy * _GAUSS[k])
            total, start = total + mean * (stop - start), stop
        i, j = i + (near[i + 1] <= start), j - (time - far[j] <= start)
    return total


@summing_kernel
def convolution(one: Panels, other: Panels, times: Floats, found: Floats) -> None:
    for at, time in enumerate(times):
        found[at] = _half(one, other, time) + _half(other, one, time)


@helper
def _eliminate(rows: Floats, solution: Floats) -> None:
    """Solve the equations whose right sides are the last column. LAPACK would load SciPy."""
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


class Equation(NamedTuple):
    """w(t) = first(t) + ∫ cycle(s) w(t - delay - s) ds. No panel may straddle one of `stops`."""

    first: Panels
    cycle: Panels
    delay: float
    stops: Floats
    floor: float


@helper
def _collocate(equation: Equation, w: Panels, panel: int, rows: Floats, scratch: Floats) -> None:
    """Find the series on `panel` that meets the equation at its nodes."""
    first, cycle = equation.first, equation.cycle
    past = Panels(w.edges[: panel + 1], w.series, w.heads)
    start, end = w.edges[panel], w.edges[panel + 1]
    nudge = NUDGE * end
    for node in range(ORDER):
        time = min(max(start + (end - start) * NODES[node], start + nudge), end - nudge)
        known, time = _value(first.edges, first.series, time), time - equation.delay
        rows[node, ORDER] = known + _half(cycle, past, time) + _half(past, cycle, time)
        for degree in range(ORDER):
            rows[node, degree] = _AT_NODES[node, degree]
        if time > start:
            reach = min(time - start, cycle.edges[-1])
            last = min(_panel_at(cycle.edges, reach), cycle.edges.size - 2)
            x, slope = _place(w.edges, panel, time, -1.0)
            _moments(cycle, last, reach, x, slope, scratch)
            for degree in range(ORDER):
                rows[node, degree] -= scratch[0, degree]
    _eliminate(rows, w.series[panel])


@summing_kernel
def march(
    equation: Equation,
    w: Panels,
    panel: int,
    most: int,
    width: float,
    rows: Floats,
    scratch: Floats,
) -> tuple[int, float, float]:
    """Add panels to `w` from `panel` on, until it has `most` or reaches the last stop.

    Gives their number, the width to try next, and the area in doubt on panels too narrow to halve.
    """
    stops, doubt = equation.stops, 0.0
    while panel < most and w.edges[panel] < stops[-1]:
        start = w.edges[panel]
        room = stops[_panel_at(stops, start) + 1] - start
        whole = room <= 1.3 * width
        step = room if whole else min(width, room / 2)
        w.edges[panel + 1] = stops[_panel_at(stops, start) + 1] if whole else start + step
        _collocate(equation, w, panel, rows, scratch)
        least, largest, clock = np.inf, 0.0, start + step
        for node in range(ORDER):
            size = abs(_polynomial(w.series, panel, 2 * NODES[node] - 1))
            least, largest = min(least, size), max(largest, size)
        error = abs(w.series[panel, -1]) + abs(w.series[panel, -2])
        noise = ROUNDING * clock * (largest - least)
        allowed = TOLERANCE * least + (equation.floor + noise) / step
        if not error <= allowed:
            if step > NARROWEST * clock:
                width = step / (2 if error < 1e4 * allowed else 4)
                continue
            doubt += error * step
        _extend_heads(w, panel, scratch)
        growth = min(max(0.85 * (allowed / (error + 1e-9 * allowed)) ** (1 / 12), 0.8), 3.0)
        width = max(step * growth, width if whole else 0.0, NARROWEST * clock)
        panel += 1
    return panel, width, doubt
