"""The mean of a life: the integral of its reliability R(t), from as few values of R as possible.

R at a few landmarks shows where it falls. If it falls smoothly and in one place, the trapezoidal
rule converges exponentially after a double-exponential change of variable. It then needs 48 more
values, or 104 if its spacing must be halved. The rule checks its own error. Where that is too
large, as at a kink, a jump or a second drop, adaptive `quadrature` takes over.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relcore.arrays import Floats
from relcore.numerics.quadrature import integrate

FIRST_TIME = 1e-305
# The rule's nodes are at these steps of its variable. At the early ones t is so small that R is
# taken to be constant. Each attempt has a spacing, and the first step at which it evaluates R.
_EARLIEST_STEP, _LAST_STEP = -32, 47
_ATTEMPTS = ((1.0, 0.0), (0.5, -4.5))
# The rule ends where t R(t) has fallen by e to this power.
_LAST_HAZARD = 29.0
# The estimate for the spacing is pessimistic. The bound for the two ends is not.
_SPACING_TOLERANCE, _ENDS_TOLERANCE = 1e-8, 2e-10
# Halving the spacing squares the error of a smooth function, which is of no use above this.
_WORTH_HALVING = 3e-5


def mean_life(
    reliability: Callable[[Floats], Floats],
    landmarks: Sequence[float],
    jumps: Sequence[float] = (),
    first_values: Floats | None = None,
) -> float:
    """The integral of `reliability` from 0 to the last of `landmarks`, which are positive and rise.

    `first_values` are R at `FIRST_TIME` and at the landmarks, if the caller has them.
    """
    edges = [FIRST_TIME, *landmarks]
    values = reliability(np.array(edges)) if first_values is None else first_values
    known = dict(zip(edges, values.tolist(), strict=True))
    if not jumps and (area := _trapezoidal(reliability, known)) is not None:
        return area
    # The panels are laid out in ln t, which rounds their ends.
    known = dict(zip(np.exp(np.log(edges)).tolist(), values.tolist(), strict=True))

    def cached(times: Floats) -> Floats:
        if new := [time for time in times.tolist() if time not in known]:
            known.update(zip(new, reliability(np.array(new)).tolist(), strict=True))
        return np.array([[known[time] for time in times.tolist()]])

    (area,) = integrate(cached, edges, 5e-8, jumps=jumps, logarithmic=True, falling=True)
    return float(area + values[0] * FIRST_TIME)


def _trapezoidal(
    reliability: Callable[[Floats], Floats], known: dict[float, float]
) -> float | None:
    """The integral, or None if the rule is not accurate enough for this function."""
    start = known[FIRST_TIME]
    # On a Weibull plot, of ln(-ln R) against ln t, most lives are nearly straight.
    plot = [
        (math.log(-math.log(r / start)), math.log(time))
        for time, r in known.items()
        if 0 < r < start * (1 - 1e-14)
    ]
    if len(plot) < 2:
        return None
    middle = _on_line(plot, 0)
    end = _on_line(plot, math.log(_LAST_HAZARD))
    end = _on_line(plot, math.log(_LAST_HAZARD + max(end - middle, 0)))
    end = min(end, math.log(max(known)))
    if not end > middle:
        return None
    values = np.empty(0)
    for spacing, first_step in _ATTEMPTS:
        log_times, weights, waves = _rule(spacing)
        times = np.exp(end + (end - middle) * log_times)
        first = round((first_step - _EARLIEST_STEP) / spacing)
        # Every other node from the last is one of the attempt before.
        before, values = values, np.full(times.size - first, np.nan)
        values[::-2][: before.size] = before[::-1]
        values[np.isnan(values)] = reliability(times[first:][np.isnan(values)])
        terms = (end - middle) * weights * times
        terms[:first] *= values[0]
        terms[first:] *= values
        area = float(terms.sum())
        # R never rises, so its values at the ends of the rule bound what lies beyond them.
        beyond = times[0] * start + times[first] * (start - values[0])
        beyond += _most_after(times[-1], values[-1], known)
        # The error is the terms' Fourier transform at twice the frequency of these waves. That is
        # far smaller than this estimate if R is smooth, and about the same if R has a small jump.
        estimate = np.abs(waves @ terms).max()
        if estimate <= _SPACING_TOLERANCE * area and beyond <= _ENDS_TOLERANCE * area:
            return area
        if not estimate + beyond <= _WORTH_HALVING * area:
            break
    return None


@cache
def _rule(spacing: float) -> tuple[Floats, Floats, NDArray[Any]]:
    """ln t at each node, its weight in ln t, and waves of the highest frequencies on the nodes.

    ln t is measured from the last node, in units of the span from R = 1/e to there. The nodes are
    evenly spaced in ln t at the end, and ever further apart towards t = 0. The constants were tuned
    on networks of exponential, Weibull and lognormal lives. One wave alone could cancel by chance.
    """
    steps = np.arange(_EARLIEST_STEP, _LAST_STEP + spacing, spacing)
    slope, decay = 0.046, 5.2
    stretch = 4.6 * np.exp(-steps / decay)
    log_times = slope * steps - stretch
    waves = np.exp(1j * np.pi / spacing * np.outer([1, 0.98, 0.95], steps))
    return log_times - log_times[-1], spacing * (slope + stretch / decay), waves


def _most_after(time: float, r: float, known: dict[float, float]) -> float:
    """An upper bound on the integral from `time`, at which R is `r`, to the last known time."""
    area = 0.0
    for later, r_later in known.items():
        if later > time:
            area, time, r = area + r * (later - time), later, r_later
    return area


def _on_line(points: Sequence[tuple[float, float]], x: float) -> float:
    """y at `x` on the broken line through `points`, whose end pieces are extended."""
    after = min(max(sum(point[0] < x for point in points), 1), len(points) - 1)
    (x0, y0), (x1, y1) = points[after - 1 : after + 1]
    return y0 + (x - x0) * (y1 - y0) / (x1 - x0) if x1 > x0 else y1
