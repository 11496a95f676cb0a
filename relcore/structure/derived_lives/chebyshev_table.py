"""A life that is slow to compute, stored as piecewise Chebyshev series that are quick to read.

A life is smooth except just after a few times, its `starts`, where it may jump or rise like a
power. The time from one start to the next is a *segment*, and the time since the start an *offset*.
Each segment is divided into *panels* in the logarithm of the offset, in which a power is a straight
line. On each panel, series are fitted to the logarithms of R, of 1 - R, and of the density times
the offset. So all three keep their relative accuracy in both tails.

Fitting costs 17 values of the life for each panel. Reading costs a binary search and one series.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from relcore.arrays import Floats, Ints
from relcore.errors import LimitError

LifeFunction = Callable[[Floats, Floats], Floats]
"""Takes starts and the offsets after them, and gives the rows R, 1 - R and the density."""

_DEGREE = 16
# The Chebyshev points on [-1, 1], and the matrix that turns the values there into a series.
_POINTS = -np.cos(np.pi * np.arange(_DEGREE + 1) / _DEGREE)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_POINTS, _DEGREE)).T
# The relative errors allowed in R, in 1 - R and in the density.
_TOLERANCE = np.array([[2e-8], [2e-8], [1e-7]])
# Values below the first have lost digits to underflow. A panel that is wholly below the second is
# stored as the third, which reads as 0.
_LOG_UNDERFLOW, _LOG_NEGLIGIBLE, _LOG_ZERO = np.log(1e-290), np.log(1e-250), -1e4
# This absolute error is always allowed. It is larger than the step down to 0 in a table, which a
# table that is computed from it would otherwise try to resolve.
_ABSOLUTE_ERROR = 1e-240
# The first edges of the panels, as logarithms of the offset over a typical life.
_FIRST_EDGES = np.array([-138, -60, -24, -10, -4, -1.5, 0, 1.5, 3, 6, 12, 24, 48, 96, 200, 400])
# The least width of a panel, and the most panels that are tried for each segment.
_NARROWEST, _MOST_PANELS = 1e-10, 3000
# One binary search finds both segment and panel, with the key segment * this + ln(offset). No
# float's logarithm is half as large, so the keys of different segments do not overlap.
_SEGMENT_SPACING = 2048


@dataclass(frozen=True, eq=False)
class ChebyshevTable:
    """R, 1 - R and the density of one life, which are called its three *rows*.

    Attributes
    ----------
    starts, at_starts
        The starts of the segments, from 0; and the rows R and 1 - R at each.
    panels
        A column for each panel: its segment, and its least and greatest ln(offset).
    series
        The Chebyshev coefficients, as [term, row, panel].
    end, final
        After the time `end`, R and 1 - R keep the values `final`.
    peaks
        The times of the density's narrow peaks.
    """

    starts: Floats
    at_starts: Floats
    panels: Floats
    series: Floats
    end: float
    final: tuple[float, float]
    peaks: Floats

    def at(self, times: Floats) -> Floats:
        """The three rows at `times`."""
        segment = np.maximum(np.searchsorted(self.starts, times, side="right") - 1, 0)
        return self.after(segment, times - self.starts[segment])

    def after(self, segment: Any, offsets: Floats) -> Floats:
        """The three rows at offsets within a segment. An offset keeps digits that a time loses."""
        segments, lows, highs = self.panels
        first = np.searchsorted(segments, segment)
        logs = np.log(offsets)
        within = np.clip(logs, lows[first], _SEGMENT_SPACING / 4 + 200)
        panel = (
            np.searchsorted(
                segments * _SEGMENT_SPACING + lows, segment * _SEGMENT_SPACING + within, "right"
            )
            - 1
        )
        x = np.clip(2 * (within - lows[panel]) / (highs - lows)[panel] - 1, -1, 1)
        values = np.exp(_clenshaw(self.series, panel, x))
        values[2] /= np.exp(within)
        if (early := logs < within).any():
            # Before the first panel, the probability of having failed since the start is a power of
            # the offset. The exponent is the slope of the series at its left end.
            slopes = np.arange(_DEGREE + 1) ** 2 * -((-1.0) ** np.arange(_DEGREE + 1))
            power = np.round(slopes @ self.series[:, 2] * 2 / (highs - lows), 6)[panel]
            power = np.where(values[2] > 0, np.maximum(power, 1e-3), 1)
            density = values[2] * (offsets / np.exp(within)) ** (power - 1)
            failed_since = np.where(offsets > 0, density * offsets / power, 0)
            r, q = self.at_starts[:, segment]
            values = np.where(early, [r - failed_since, q + failed_since, density], values)
        values[:2] = np.minimum(values[:2], 1)
        late = self.starts[segment] + offsets > self.end
        return np.where(late, np.reshape([*self.final, 0], (3,) + (1,) * late.ndim), values)


def _clenshaw(series: Floats, panel: Ints, x: Floats) -> Floats:
    """The series of each `panel` at its x in [-1, 1], by Clenshaw's recurrence."""
    twice, later, latest = 2 * x, series[-1].take(panel, axis=1), 0.0
    for terms in series[-2:0:-1]:
        now = twice * later
        now += terms.take(panel, axis=1)
        now -= latest
        later, latest = now, later
    return series[0].take(panel, axis=1) + x * later - latest


def tabulate(
    function: LifeFunction, starts: Floats, scale: float, end: float, final: tuple[float, float]
) -> ChebyshevTable:
    """Fit a table to `function`, dividing the panels until all are accurate.

    `starts` begin with 0, and `scale` is a typical life. After `end`, R and 1 - R are `final`.
    """
    end = min(max(end, 1.001 * starts[-1], scale), 1e300)
    # A segment stops just before the next start, where the life may jump.
    widths = np.diff([*starts, end]) - np.minimum(
        1e-11 * np.append(starts[1:], 0), np.diff([*starts, end]) / 2
    )
    pending = []
    for segment, last in enumerate(np.log(widths)):
        edges = np.maximum(min(np.log(scale), last) + _FIRST_EDGES, -680)
        pending += [(segment, *pair) for pair in pairwise(np.unique([*edges[edges < last], last]))]
    accepted, count = [], 0
    while pending:
        if (count := count + len(pending)) > _MOST_PANELS * starts.size:
            raise LimitError(
                "The life of a part with spares cannot be computed accurately enough.",
                code="no-convergence",
            )
        panels = np.array(pending).T
        logs = panels[1, :, None] + np.outer(panels[2] - panels[1], (_POINTS + 1) / 2)
        origins, offsets = np.repeat(starts[panels[0].astype(int)], _DEGREE + 1), np.exp(logs)
        values = function(origins, offsets.ravel()).reshape(3, *logs.shape)
        values[2] *= offsets
        series, good, pending = _fit_panels(
            panels, logs, np.maximum(np.log(values), _LOG_UNDERFLOW)
        )
        times = origins.reshape(logs.shape) + offsets
        accepted.append((panels[:, good], series[:, good], times[None, good], values[:, good]))
    panels, series, times, values = (np.hstack(arrays) for arrays in zip(*accepted, strict=True))
    order = np.lexsort(panels[1::-1])
    times, values = times[0, order, 1:].ravel(), values[:, order, 1:].reshape(3, -1)
    changing = np.flatnonzero(series[2, order, 0] > _LOG_ZERO)
    last = times[(changing[-1] + 1) * _DEGREE - 1] if changing.size else 0.0
    return ChebyshevTable(
        starts,
        function(starts, np.zeros_like(starts))[:2],
        panels[:, order],
        np.ascontiguousarray(series[:, order].transpose(2, 0, 1)),
        max(last, starts[-1]),
        final,
        _peaks(times, values),
    )


def _fit_panels(panels: Floats, logs: Floats, values: Floats) -> tuple[Floats, Any, list[Any]]:
    """Fit series to the logarithms `values`, which are [row, panel, point].

    Returns the series, which panels are accurate, and the pieces into which the others are divided.
    A panel is divided where its values begin to underflow, or else evenly.
    """
    negligible, underflows = values.max(axis=2) < _LOG_NEGLIGIBLE, values <= _LOG_UNDERFLOW
    series, widths = values @ _TO_SERIES, panels[2] - panels[1]
    series[negligible] = np.eye(1, _DEGREE + 1) * _LOG_ZERO
    # A steep life magnifies the rounding of its times.
    allowed = _TOLERANCE + 2e-14 * np.ptp(values, axis=2) / widths
    allowed += _ABSOLUTE_ERROR * np.exp(-values.max(axis=2))
    excess = (np.abs(series[..., -2:]).max(axis=2) / allowed).max(axis=0)
    good = (excess <= 1) | (widths < _NARROWEST)
    crossings = (np.diff(underflows, axis=2) & ~negligible[..., None]).any(axis=0)
    pending = []
    for panel in np.flatnonzero(~good).tolist():
        if (crossed := np.flatnonzero(crossings[panel])).size:
            edges = logs[panel, sorted({0, crossed[0], crossed[-1] + 1, _DEGREE})]
        if not crossed.size or edges.size == 2:
            edges = np.linspace(panels[1, panel], panels[2, panel], 3 if excess[panel] < 1e4 else 4)
        pending += [(panels[0, panel], *pair) for pair in pairwise(edges)]
    return series, good, pending


def _peaks(times: Floats, values: Floats) -> Floats:
    """The first 32 local maxima of the density that are narrow.

    A peak is narrow if the density times the offset is far above the smaller of R and 1 - R.
    """
    r, q, density = values
    middle = density[1:-1]
    highest = (middle > density[:-2]) & (middle >= density[2:]) & (middle > 1e-200)
    return times[1:-1][highest & (middle > 20 * np.minimum(r, q)[1:-1])][:32]
