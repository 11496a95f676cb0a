"""Compiled loops on piecewise polynomials: integrals, convolutions and the renewal equation.

A function is a Chebyshev series of degree 15 on each of its *panels*, the intervals between its
edges. The product of two such series has degree 30, which the Gauss-Legendre rule of 16 points
integrates exactly. So the only error in a convolution is that of its two tables. One value of a
convolution costs O(n + m) for tables of n and m panels.

The kernels allocate nothing: the caller passes in the arrays for results and for working space.
Their loops are over `lanes`, so a few parts are solved quickly without compiling anything.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, legendre

from relcore.arrays import Floats, Ints
from relcore.numerics.compiled import helper, inlined_kernel
from relcore.numerics.lanes import choose, lanes, larger, last_not_above, rows, smaller, some

ORDER = 16
"""The number of coefficients in a series, and of points in a panel."""
NODES = (1 - np.cos(np.pi * np.arange(ORDER) / (ORDER - 1))) / 2
"""The Chebyshev points on [0, 1], at which a panel is sampled."""
_AT_NODES = np.ascontiguousarray(chebyshev.chebvander(2 * NODES - 1, ORDER - 1))
TO_SERIES = np.ascontiguousarray(np.linalg.inv(_AT_NODES).T)
"""The values at `NODES`, times this matrix, are the coefficients of their series."""
# The Gauss-Legendre points and weights on [0, 1].
GAUSS, WEIGHTS = (legendre.leggauss(ORDER)[0] + 1) / 2, legendre.leggauss(ORDER)[1] / 2

TOLERANCE = 1e-7
"""The relative size allowed for a series' last two coefficients, about ten times its error."""
END_MARGIN = 2e-14
"""A panel is sampled this share of the time inside its ends, where the function may jump."""
NARROWEST = 1e-12
"""The least width of a panel, as a share of the time."""
ROUNDING = 3e-14
"""The relative error that rounding may leave in a time. Times the slope, it is a value's noise."""
_MOMENTS = ORDER * ORDER
SCRATCH = (ORDER, _MOMENTS + ORDER)
"""The shape of the working array of `_chebyshev_moments`, with a row for each node of a panel."""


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
def _polynomial(series: Floats, panel: Any, x: Any) -> Any:
    """The panel's series at x in [-1, 1], by Clenshaw's recurrence.

    The even and the odd terms have a recurrence each, in T_2(x), which a processor runs together.
    """
    t2 = 2 * x * x - 1
    twice, even, odd = 2 * t2, series[panel, ORDER - 2], series[panel, ORDER - 1]
    last_even = last_odd = 0.0
    for degree in range(ORDER - 4, 0, -2):
        even, last_even = twice * even + (series[panel, degree] - last_even), even
        odd, last_odd = twice * odd + (series[panel, degree + 1] - last_odd), odd
    odd_terms = x * ((twice - 1) * odd + (series[panel, 1] - last_odd))
    return t2 * even + (series[panel, 0] - last_even) + odd_terms


@helper
def _local_coordinates(edges: Floats, panel: Any, start: Any, width: Any) -> tuple[Any, Any]:
    """A start and a width in the coordinates of the panel, which run from -1 to 1."""
    scale = 2 / (edges[panel + 1] - edges[panel])
    return (start - edges[panel]) * scale - 1, width * scale


@helper
def _nearest_panel(edges: Floats, last: int, time: Any) -> Any:
    """The panel that has the time, or else the first panel or the `last`."""
    return larger(smaller(last_not_above(edges, time), last), 0)


@inlined_kernel
def shifted_sums(
    edges: Floats,
    series: Floats,
    bases: Floats,
    shifts: Floats,
    weights: Floats,
    windows: Ints,
    times: Floats,
    sums: Floats,
) -> None:
    """Add to `sums` the weighted copies of a table that start at `shifts`.

    `times` are sorted. A copy counts for the range of them in windows[:, copy], after its shift.
    With `bases`, a panel's value is its base plus its series times the time since its start.
    """
    for copy in range(shifts.size):
        shift, weight, first = shifts[copy], weights[copy], windows[0, copy]
        while first < windows[1, copy] and times[first] - shift < edges[-1]:
            panel, stop = last_not_above(edges, times[first] - shift), first + 1
            start, end = edges[panel], edges[panel + 1]
            while stop < windows[1, copy] and times[stop] - shift < end:
                stop += 1
            scale, base = 2 / (end - start), bases[panel] if bases.size else 0.0
            for index in lanes(first, stop):
                since = times[index] - shift - start
                value = _polynomial(series, panel, since * scale - 1)
                sums[index] += weight * (base + since * value if bases.size else value)
            first = stop


@inlined_kernel
def shifted_areas(
    edges: Floats,
    series: Floats,
    shifts: Floats,
    weights: Floats,
    starts: Floats,
    ends: Floats,
    sums: Floats,
    terms: Floats,
) -> None:
    """Add to `sums` the integrals from `starts` to `ends` of copies that start at sorted `shifts`.

    Nothing is subtracted. The sums are made in order, so a sum may be the weight of a later copy.
    `terms` has a zero for each Gauss point.
    """
    for index in range(starts.size):
        earliest = larger(last_not_above(shifts, starts[index] - edges[-1]), 0)
        for copy in range(earliest, last_not_above(shifts, ends[index]) + 1):
            start = larger(starts[index] - shifts[copy], 0.0)
            end = smaller(ends[index] - shifts[copy], edges[-1])
            panel = last_not_above(edges, start)
            while start < end:
                stop = smaller(end, edges[panel + 1])
                x, dx = _local_coordinates(edges, panel, start, stop - start)
                weight = weights[copy] * (stop - start)
                for k in lanes(0, ORDER):
                    terms[k] += weight * WEIGHTS[k] * _polynomial(series, panel, x + dx * GAUSS[k])
                start, panel = stop, panel + 1
        for k in range(ORDER):
            sums[index] += terms[k]
            terms[k] = 0.0


@helper
def _chebyshev_moments(
    table: Panels, panel: Any, end: Any, x: Any, slope: Any, scratch: Floats, row: Any
) -> None:
    """Set scratch[row, _MOMENTS + n] = ∫ table(s) T_n(x + slope s) ds from 0 to `end` in `panel`.

    T_n is the Chebyshev polynomial. The integral uses Gauss points within `panel`, and the prefix
    rule before it. The start of the row holds the terms, for each n and each pair of those points.
    """
    start, series, prefix_weights = table.edges[panel], table.series, table.prefix_weights
    local, step = _local_coordinates(table.edges, panel, start, end - start)
    for k in lanes(0, ORDER):
        within = WEIGHTS[k] * (end - start) * _polynomial(series, panel, local + step * GAUSS[k])
        before = prefix_weights[panel, k]
        y, z = x + slope * (start + (end - start) * GAUSS[k]), x + slope * start * NODES[k]
        last_within, last_before, y, z = y * within, z * before, 2 * y, 2 * z
        for degree in range(ORDER):
            scratch[row, degree * ORDER + k] = within + before
            within, last_within = y * within - last_within, within
            before, last_before = z * before - last_before, before
    for degree in lanes(0, ORDER):
        total = 0.0
        for k in range(ORDER):
            total = total + scratch[row, degree * ORDER + k]
        scratch[row, _MOMENTS + degree] = total


@helper
def _extend_prefix_weights(table: Panels, panel: int, scratch: Floats) -> None:
    """Find the prefix rule up to the end of `panel`, from the rule up to its start."""
    end, prefix_weights = table.edges[panel + 1], table.prefix_weights
    _chebyshev_moments(table, panel, end, -1.0, 2 / end, scratch, np.int64(0))
    for node in lanes(0, ORDER):
        weight = 0.0
        for degree in range(ORDER):
            weight = weight + TO_SERIES[node, degree] * scratch[0, _MOMENTS + degree]
        prefix_weights[panel + 1, node] = weight


@inlined_kernel
def fill_prefix_weights(table: Panels, scratch: Floats) -> None:
    for panel in range(table.edges.size - 1):
        _extend_prefix_weights(table, panel, scratch)


@helper
def _add_half_convolution(
    early: Panels, last_i: int, late: Panels, last_j: int, time: Any, terms: Floats, row: Any
) -> None:
    """Add ∫ early(s) late(time - s) ds, for s from 0 to time / 2, to the sum of terms[row].

    A convolution is the sum of two such halves. Each function is then read near 0, where it may be
    singular, at an argument s that has all its digits. The loop merges the edges of both functions:
    `i` is the panel of s, and `j` that of time - s. The functions end with the panels `last_i` and
    `last_j`.
    """
    start = larger(0.0, time - late.edges[last_j + 1])
    end = smaller(time / 2, early.edges[last_i + 1])
    unfinished = start < end
    if not some(unfinished):
        return
    early_series, late_series, prefix_weights = early.series, late.series, early.prefix_weights
    j = _nearest_panel(late.edges, last_j, time - start)
    from_zero = unfinished & (start == 0)
    reached = choose(from_zero, smaller(end, time - late.edges[j]), start)
    i = _nearest_panel(early.edges, last_i + 1, reached)
    if some(from_zero):
        # The panels of `early` before i all meet one panel of `late`, so the prefix rule integrates
        # them at once.
        start = choose(from_zero, early.edges[i], start)
        y, dy = _local_coordinates(late.edges, j, time, -start)
        for k in lanes(0, ORDER):
            term = prefix_weights[i, k] * _polynomial(late_series, j, y + dy * NODES[k])
            terms[row, k] += choose(from_zero, term, 0.0)
    unfinished, i = unfinished & (start < end), smaller(i, last_i)
    while some(unfinished):
        stop = smaller(smaller(end, early.edges[i + 1]), time - late.edges[j])
        overlaps = unfinished & (stop > start)
        if some(overlaps):
            x, dx = _local_coordinates(early.edges, i, start, stop - start)
            y, dy = _local_coordinates(late.edges, j, time - start, start - stop)
            for k in lanes(0, ORDER):
                one = _polynomial(early_series, i, x + dx * GAUSS[k])
                other = _polynomial(late_series, j, y + dy * GAUSS[k])
                terms[row, k] += choose(overlaps, (stop - start) * WEIGHTS[k] * one * other, 0.0)
            start = choose(overlaps, stop, start)
        i, j = i + (early.edges[i + 1] <= start), j - (time - late.edges[j] <= start)
        unfinished = unfinished & (start < end) & (j >= 0)
        i, j = smaller(i, last_i), larger(j, 0)


@helper
def _add_convolution(
    one: Panels, last: int, other: Panels, other_last: int, time: Any, terms: Floats, row: Any
) -> None:
    for _ in range(2):
        _add_half_convolution(one, last, other, other_last, time, terms, row)
        one, last, other, other_last = other, other_last, one, last


@inlined_kernel
def convolution(one: Panels, other: Panels, times: Floats, values: Floats, terms: Floats) -> None:
    """Set `values`. `terms` is [time, Gauss point] for a batch of the times, and is all zeros."""
    last, other_last = one.edges.size - 2, other.edges.size - 2
    for first in range(0, times.size, terms.shape[0]):
        for row in rows(0, smaller(terms.shape[0], times.size - first)):
            _add_convolution(one, last, other, other_last, times[first + row], terms, row)
            total = 0.0
            for k in range(ORDER):
                total, terms[row, k] = total + terms[row, k], 0.0
            values[first + row] = total


@helper
def _solve_linear(matrix: Floats, series: Floats, panel: int) -> None:
    """Gaussian elimination with partial pivoting. The right-hand side is the column ORDER.

    The solution goes to series[panel]. LAPACK is not used because it would load SciPy.
    """
    for column in range(ORDER):
        pivot = column
        for row in range(column + 1, ORDER):
            if abs(matrix[row, column]) > abs(matrix[pivot, column]):
                pivot = row
        for k in lanes(column, ORDER + 1):
            matrix[column, k], matrix[pivot, k] = matrix[pivot, k], matrix[column, k]
        for row in rows(column + 1, ORDER):
            factor = matrix[row, column] / matrix[column, column]
            for k in lanes(column, ORDER + 1):
                matrix[row, k] -= factor * matrix[column, k]
    for row in range(ORDER - 1, -1, -1):
        rest = matrix[row, ORDER]
        for k in range(row + 1, ORDER):
            rest -= matrix[row, k] * series[panel, k]
        series[panel, row] = rest / matrix[row, row]


class RenewalEquation(NamedTuple):
    """The equation w(t) = first(t) + ∫ cycle(s) w(t - delay - s) ds.

    Each of `breakpoints` must be an edge of the solution. An error in the integral of w that is
    below `floor` does not matter.

    A cycle that ends in a planned stop has the fixed length `stop_cycle`. If that has a positive
    `stop_chance`, the equation has the further term stop_chance w(t - stop_cycle), and each
    multiple of that length must be a breakpoint. The first term is then the sum of
    stop_chance^k first(t - k stop_cycle) over all k.
    """

    first: Panels
    cycle: Panels
    delay: float
    breakpoints: Floats
    floor: float
    stop_cycle: float = 0.0
    stop_chance: float = 0.0


@helper
def _value(table: Panels, last: int, time: Any) -> Any:
    """The value of a function that ends with the panel `last`."""
    panel = _nearest_panel(table.edges, last, time)
    x, _ = _local_coordinates(table.edges, panel, time, 0.0)
    is_inside = (time >= 0) & (time < table.edges[last + 1])
    return choose(is_inside, _polynomial(table.series, panel, choose(is_inside, x, 0.0)), 0.0)


@helper
def _collocate(
    equation: RenewalEquation, w: Panels, panel: int, matrix: Floats, scratch: Floats
) -> None:
    """Find the series of `w` on `panel` that satisfies the equation at the panel's nodes.

    The convolution with the earlier panels is known, and goes to the right-hand side. The
    convolution with this panel is linear in its coefficients, and goes into the matrix.
    """
    first, cycle = equation.first, equation.cycle
    start, end, last = w.edges[panel], w.edges[panel + 1], cycle.edges.size - 2
    margin = END_MARGIN * end
    # Without a delay, no rounding can put the start on the wrong side of a jump. The prefix rule
    # then takes all the narrow panels of the cycle at that node.
    earliest = start + margin if equation.delay or equation.stop_chance else start
    first_copy, last_copy = 0, 0
    if equation.stop_chance:
        first_copy = int(larger(start - first.edges[-1], 0.0) / equation.stop_cycle)
        last_copy = int(end / equation.stop_cycle)
    for node in rows(0, ORDER):
        time = smaller(larger(start + (end - start) * NODES[node], earliest), end - margin)
        known = 0.0
        for copy in range(first_copy, last_copy + 1):
            value = _value(first, first.edges.size - 2, time - copy * equation.stop_cycle)
            known = known + equation.stop_chance ** float(copy) * value
        if equation.stop_chance:
            known = known + equation.stop_chance * _value(w, panel - 1, time - equation.stop_cycle)
        time = time - equation.delay
        for k in lanes(0, ORDER):
            matrix[node, k] = 0.0
        _add_convolution(cycle, last, w, panel - 1, time, matrix, node)
        for k in range(ORDER):
            known = known + matrix[node, k]
        matrix[node, ORDER] = known
        if some(time > start):
            overlap = smaller(time - start, cycle.edges[-1])
            piece = _nearest_panel(cycle.edges, last, overlap)
            x, slope = _local_coordinates(w.edges, panel, time, -1.0)
            _chebyshev_moments(cycle, piece, overlap, x, slope, scratch, node)
        for degree in lanes(0, ORDER):
            moment = choose(time > start, scratch[node, _MOMENTS + degree], 0.0)
            matrix[node, degree] = _AT_NODES[node, degree] - moment
    _solve_linear(matrix, w.series, panel)


@inlined_kernel
def solve_renewal_equation(
    equation: RenewalEquation,
    w: Panels,
    panel: int,
    most: int,
    width: float,
    matrix: Floats,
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
        following = breakpoints[last_not_above(breakpoints, start) + 1]
        room = following - start
        fills_room = room <= 1.3 * width
        step = room if fills_room else smaller(width, room / 2)
        w.edges[panel + 1] = following if fills_room else start + step
        _collocate(equation, w, panel, matrix, scratch)
        least, largest, end = np.inf, 0.0, start + step
        for node in range(ORDER):
            size = abs(_polynomial(w.series, panel, 2 * NODES[node] - 1))
            least, largest = smaller(least, size), larger(largest, size)
        error = abs(w.series[panel, -1]) + abs(w.series[panel, -2])
        noise = ROUNDING * end * (largest - least)
        allowed = TOLERANCE * least + (equation.floor + noise) / step
        if not error <= allowed:
            if step > NARROWEST * end:
                width = step / (2 if error < 1e4 * allowed else 4)
                continue
            unresolved += error * step
        _extend_prefix_weights(w, panel, scratch)
        growth = 0.85 * (allowed / (error + 1e-9 * allowed)) ** (1 / 12)
        grown = step * smaller(larger(growth, 0.8), 3.0)
        width = larger(larger(grown, width if fills_room else 0.0), NARROWEST * end)
        panel += 1
    return panel, width, unresolved
