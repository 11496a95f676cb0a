"""The mean of a life: the integral of its reliability R(t), from as few values of R as possible.

R at a few landmarks shows where it falls. If it falls smoothly and in one place, the trapezoidal
rule converges exponentially after a double-exponential change of variable, and 48 more
values are enough. The rule checks its own error. Where that is too large, as at a kink, a jump or a
second drop, adaptive `quadrature` takes over, with a hundred values or more.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from relcore.arrays import Floats
from relcore.numerics.quadrature import integrate

FIRST_TIME = 1e-305
_NODES, _EARLY_NODES = 48, 32
# The rule ends where t R(t) has fallen by e to this power.
_LAST_HAZARD = 29.0
# The estimate for the spacing is pessimistic. The bound for the two ends is not.
_SPACING_TOLERANCE, _ENDS_TOLERANCE = 1e-8, 2e-10

# ln t at each node, from the last one and in units of the span from R = 1/e to that one. The nodes
# are evenly spaced in ln t at the end, and ever further apart towards t = 0. The constants were
# tuned on networks of exponential, Weibull and lognormal lives. R is not evaluated at early nodes.
_STEPS = np.arange(-_EARLY_NODES, _NODES)
_STRETCH = 4.6 * np.exp(-_STEPS / 5.2)
_LOG_TIMES = 0.046 * (_STEPS - _STEPS[-1]) - (_STRETCH - _STRETCH[-1])
_SPACINGS = 0.046 + _STRETCH / 5.2
# The highest frequencies that the nodes resolve. There are several, as any one may cancel.
_WAVES = np.exp(1j * np.pi * np.outer([1, 0.98, 0.95], _STEPS))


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
    times = np.exp(end + (end - middle) * _LOG_TIMES)
    values = reliability(times[_EARLY_NODES:])
    terms = (end - middle) * _SPACINGS * times
    terms[:_EARLY_NODES] *= values[0]
    terms[_EARLY_NODES:] *= values
    area = float(terms.sum())
    # R never rises, so its values at the ends of the rule bound what lies beyond them.
    beyond, time, r = (
        times[_EARLY_NODES] * (start - values[0]) + times[0] * start,
        times[-1],
        values[-1],
    )
    for later, r_later in known.items():
        if later > time:
            beyond, time, r = beyond + r * (later - time), later, r_later
    # The rule's error is the terms' Fourier transform at twice the frequency of these waves. That
    # is far smaller than this estimate if R is smooth, and about the same if R has a small jump.
    estimate = np.abs(_WAVES @ terms).max()
    is_accurate = estimate <= _SPACING_TOLERANCE * area and beyond <= _ENDS_TOLERANCE * area
    return area if is_accurate else None


def _on_line(points: Sequence[tuple[float, float]], x: float) -> float:
    """y at `x` on the broken line through `points`, whose end pieces are extended."""
    after = min(max(sum(point[0] < x for point in points), 1), len(points) - 1)
    (x0, y0), (x1, y1) = points[after - 1 : after + 1]
    return y0 + (x - x0) * (y1 - y0) / (x1 - x0) if x1 > x0 else y1
