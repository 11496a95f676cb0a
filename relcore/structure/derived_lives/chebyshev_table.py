"""A life that is costly to compute, as Chebyshev series that are cheap to read.

A life is smooth except just after a few times, its `starts`, where it may jump or rise like a
power. So each stretch is fitted in the logarithm of the time since its start, its offset. What is
fitted is the logarithms of R, of 1-R and of the density, so each keeps its relative accuracy.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from relcore.arrays import Floats, Ints
from relcore.errors import LimitError

Function = Callable[[Floats, Floats], Floats]
"""From starts and the offsets after them to the rows R, 1-R and density."""

_DEGREE = 16
_POINTS = -np.cos(np.pi * np.arange(_DEGREE + 1) / _DEGREE)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_POINTS, _DEGREE)).T
_TOLERANCE = np.array([[2e-8], [2e-8], [1e-7]])
# Values below the first have lost digits, and a panel wholly below the second counts as 0.
_LOG_LOST, _LOG_NEGLIGIBLE, _LOG_ZERO = np.log(1e-290), np.log(1e-250), -1e4
# It exceeds the step down to 0, which the next table would otherwise try to follow.
_ABSOLUTE_ERROR = 1e-240
_FIRST_EDGES = np.array([-138, -60, -24, -10, -4, -1.5, 0, 1.5, 3, 6, 12, 24, 48, 96, 200, 400])
_NARROWEST, _MOST_PANELS = 1e-10, 3000
# No logarithm of a float is half as large, so stretches this far apart never overlap.
_APART = 2048


@dataclass(frozen=True, eq=False)
class CurveTable:
    """A panel is a column of `panels`: its stretch, and its least and greatest log offset.

    `series` is [term, row, panel], and `at_starts` has R and 1-R at each start. After `end` the
    life has the values `final`. `peaks` are the times of its narrow peaks of density.
    """

    starts: Floats
    at_starts: Floats
    panels: Floats
    series: Floats
    end: float
    final: tuple[float, float]
    peaks: Floats

    def at(self, times: Floats) -> Floats:
        """The rows R, 1-R and density."""
        stretch = np.maximum(np.searchsorted(self.starts, times, side="right") - 1, 0)
        return self.after(stretch, times - self.starts[stretch])

    def after(self, stretch: Any, offsets: Floats) -> Floats:
        """The same, at offsets too small for a time to hold."""
        owners, lows, highs = self.panels
        first = np.searchsorted(owners, stretch)
        logs = np.log(offsets)
        within = np.clip(logs, lows[first], _APART / 4 + 200)
        panel = np.searchsorted(owners * _APART + lows, stretch * _APART + within, "right") - 1
        place = np.clip(2 * (within - lows[panel]) / (highs - lows)[panel] - 1, -1, 1)
        values = np.exp(_summed(self.series, panel, place))
        values[2] /= np.exp(within)
        if (early := logs < within).any():
            # So soon after a start, the share that has failed since is a power of the offset.
            slopes = np.arange(_DEGREE + 1) ** 2 * -((-1.0) ** np.arange(_DEGREE + 1))
            power = np.round(slopes @ self.series[:, 2] * 2 / (highs - lows), 6)[panel]
            power = np.where(values[2] > 0, np.maximum(power, 1e-3), 1)
            density = values[2] * (offsets / np.exp(within)) ** (power - 1)
            lost = np.where(offsets > 0, density * offsets / power, 0)
            r, q = self.at_starts[:, stretch]
            values = np.where(early, [r - lost, q + lost, density], values)
        values[:2] = np.minimum(values[:2], 1)
        late = self.starts[stretch] + offsets > self.end
        return np.where(late, np.reshape([*self.final, 0], (3,) + (1,) * late.ndim), values)


def _summed(series: Floats, panel: Ints, place: Floats) -> Floats:
    """Clenshaw's recurrence, with each place in its own panel."""
    twice, later, latest = 2 * place, series[-1].take(panel, axis=1), 0.0
    for terms in series[-2:0:-1]:
        now = twice * later
        now += terms.take(panel, axis=1)
        now -= latest
        later, latest = now, later
    return series[0].take(panel, axis=1) + place * later - latest


def tabulate(
    function: Function, starts: Floats, scale: float, end: float, final: tuple[float, float]
) -> CurveTable:
    """`starts` begin with 0. `scale` is a typical life, and nothing changes after `end`."""
    end = min(max(end, 1.001 * starts[-1], scale), 1e300)
    # A stretch stops just short of the next, where the life may jump.
    widths = np.diff([*starts, end]) - np.minimum(
        1e-11 * np.append(starts[1:], 0), np.diff([*starts, end]) / 2
    )
    waiting = []
    for stretch, last in enumerate(np.log(widths)):
        edges = np.maximum(min(np.log(scale), last) + _FIRST_EDGES, -680)
        waiting += [(stretch, *pair) for pair in pairwise(np.unique([*edges[edges < last], last]))]
    settled, count = [], 0
    while waiting:
        if (count := count + len(waiting)) > _MOST_PANELS * starts.size:
            raise LimitError(
                "The life of a part with spares does not settle.", code="no-convergence"
            )
        panels = np.array(waiting).T
        logs = panels[1, :, None] + np.outer(panels[2] - panels[1], (_POINTS + 1) / 2)
        origins, offsets = np.repeat(starts[panels[0].astype(int)], _DEGREE + 1), np.exp(logs)
        values = function(origins, offsets.ravel()).reshape(3, *logs.shape)
        values[2] *= offsets
        series, good, waiting = _fitted(panels, logs, np.maximum(np.log(values), _LOG_LOST))
        times = origins.reshape(logs.shape) + offsets
        settled.append((panels[:, good], series[:, good], times[None, good], values[:, good]))
    panels, series, times, values = (np.hstack(each) for each in zip(*settled, strict=True))
    order = np.lexsort(panels[1::-1])
    times, values = times[0, order, 1:].ravel(), values[:, order, 1:].reshape(3, -1)
    changing = np.flatnonzero(series[2, order, 0] > _LOG_ZERO)
    last = times[(changing[-1] + 1) * _DEGREE - 1] if changing.size else 0.0
    return CurveTable(
        starts,
        function(starts, np.zeros_like(starts))[:2],
        panels[:, order],
        np.ascontiguousarray(series[:, order].transpose(2, 0, 1)),
        max(last, starts[-1]),
        final,
        _peaks(times, values),
    )


def _fitted(panels: Floats, logs: Floats, values: Floats) -> tuple[Floats, Any, list[Any]]:
    """Series through the logarithms `values`, which panels they suit, and parts of the others."""
    negligible, lost = values.max(axis=2) < _LOG_NEGLIGIBLE, values <= _LOG_LOST
    series, widths = values @ _TO_SERIES, panels[2] - panels[1]
    series[negligible] = np.eye(1, _DEGREE + 1) * _LOG_ZERO
    # A steep life magnifies the rounding of its times.
    allowed = _TOLERANCE + 2e-14 * np.ptp(values, axis=2) / widths
    allowed += _ABSOLUTE_ERROR * np.exp(-values.max(axis=2))
    excess = (np.abs(series[..., -2:]).max(axis=2) / allowed).max(axis=0)
    good = (excess <= 1) | (widths < _NARROWEST)
    crossings = (np.diff(lost, axis=2) & ~negligible[..., None]).any(axis=0)
    waiting = []
    for at in np.flatnonzero(~good).tolist():
        if (crossed := np.flatnonzero(crossings[at])).size:
            edges = logs[at, sorted({0, crossed[0], crossed[-1] + 1, _DEGREE})]
        if not crossed.size or edges.size == 2:
            edges = np.linspace(panels[1, at], panels[2, at], 3 if excess[at] < 1e4 else 4)
        waiting += [(panels[0, at], *pair) for pair in pairwise(edges)]
    return series, good, waiting


def _peaks(times: Floats, values: Floats) -> Floats:
    r, q, density = values
    middle = density[1:-1]
    highest = (middle > density[:-2]) & (middle >= density[2:]) & (middle > 1e-200)
    return times[1:-1][highest & (middle > 20 * np.minimum(r, q)[1:-1])][:32]
