"""The maximum and the zero of a function of one variable, without derivatives.

Each search takes growing steps until it has bracketed the answer, and then uses Brent's method. So
it needs no good starting point, and it accepts a log likelihood that is minus infinity in places.
"""

import math
from collections.abc import Callable

Curve = Callable[[float], float]
Limits = tuple[float, float]

_GROWTH = 2.5
_IN_PLACE_OF_INFINITY = 1e3


def maximise(curve: Curve, start: float, step: float, limits: Limits) -> tuple[float, float]:
    """Where a function with one maximum is largest within `limits`, and its value there."""
    from scipy.optimize import minimize_scalar

    def clipped(x: float) -> float:
        return min(max(x, limits[0]), limits[1])

    best, value = _starting_point(curve, clipped(start), step, limits)
    ends = [best, best]
    for side, direction in enumerate((-1, 1)):
        stride, first = direction * step, best
        while (ahead := clipped(best + stride)) != best and (next_value := curve(ahead)) > value:
            ends[1 - side], best, value, stride = best, ahead, next_value, stride * _GROWTH
        ends[side] = ahead
        if best != first:
            break

    def shortfall(offset: float) -> float:
        # asinh compresses the very steep sides of a likelihood, and is nearly linear at the
        # maximum, so Brent's parabolic steps still work there.
        return min(math.asinh(value - curve(best + offset)), _IN_PLACE_OF_INFINITY)

    if not math.isfinite(value):
        return best, value
    span = ends[0] - best, ends[1] - best
    if span[0] < 0 < span[1] and min(map(shortfall, span)) > 0:
        tolerance = {"xtol": 1e-7}
        peak = minimize_scalar(shortfall, bracket=(span[0], 0, span[1]), options=tolerance)
    else:
        peak = minimize_scalar(shortfall, bounds=span, options={"xatol": 1e-9})
    if peak.fun >= 0:
        return best, value
    return best + float(peak.x), value - math.sinh(peak.fun)


def _starting_point(curve: Curve, start: float, step: float, limits: Limits) -> tuple[float, float]:
    """A point near `start` at which the function is finite, if there is one, and its value."""
    point, value = start, curve(start)
    while value == -math.inf and abs(step) < 4 * (limits[1] - limits[0]):
        point = min(max(start + step, limits[0]), limits[1])
        value, step = curve(point), -step * 1.5
    return point, value


def find_zero(curve: Curve, start: float, step: float, limits: Limits) -> float:
    """Where a function that is positive at `start` falls to 0, in the direction of `step`.

    The answer is infinite if the function is still positive at the limit.
    """
    from scipy.optimize import brentq

    def compressed(x: float) -> float:
        return max(math.asinh(curve(x)), -_IN_PLACE_OF_INFINITY)

    tolerance, limit = abs(step) * 1e-9, limits[1 if step > 0 else 0]
    while start != limit:
        ahead = min(start + step, limit) if step > 0 else max(start + step, limit)
        if curve(ahead) <= 0:
            return (
                float(brentq(compressed, start, ahead, xtol=tolerance))
                if compressed(start) > 0
                else start
            )
        start, step = ahead, step * _GROWTH
    return math.copysign(math.inf, step)
