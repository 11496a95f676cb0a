"""Searches along one coordinate of a likelihood, which need no derivative and no good start."""

import math
from collections.abc import Callable

Curve = Callable[[float], float]
Limits = tuple[float, float]

_GROWTH = 2.5
_MORE_THAN_ANY = 1e3


def summit(curve: Curve, start: float, step: float, limits: Limits) -> tuple[float, float]:
    """Where a curve with one peak is highest within `limits`, and its height there."""
    from scipy.optimize import minimize_scalar

    def within(x: float) -> float:
        return min(max(x, limits[0]), limits[1])

    best, height = _foothold(curve, within(start), step, limits)
    ends = [best, best]
    for side, way in enumerate((-1, 1)):
        stride, first = way * step, best
        while (ahead := within(best + stride)) != best and (found := curve(ahead)) > height:
            ends[1 - side], best, height, stride = best, ahead, found, stride * _GROWTH
        ends[side] = ahead
        if best != first:
            break

    def depth(offset: float) -> float:
        # The inverse sine tames the cliffs of a likelihood, and leaves its peak a parabola.
        return min(math.asinh(height - curve(best + offset)), _MORE_THAN_ANY)

    if not math.isfinite(height):
        return best, height
    span = ends[0] - best, ends[1] - best
    if span[0] < 0 < span[1] and min(map(depth, span)) > 0:
        tolerance = {"xtol": 1e-7}
        peak = minimize_scalar(depth, bracket=(span[0], 0, span[1]), options=tolerance)
    else:
        peak = minimize_scalar(depth, bounds=span, options={"xatol": 1e-9})
    if peak.fun >= 0:
        return best, height
    return best + float(peak.x), height - math.sinh(peak.fun)


def _foothold(curve: Curve, start: float, step: float, limits: Limits) -> tuple[float, float]:
    """The nearest place at which the curve has not underflowed, if there is one."""
    place, height = start, curve(start)
    while height == -math.inf and abs(step) < 4 * (limits[1] - limits[0]):
        place = min(max(start + step, limits[0]), limits[1])
        height, step = curve(place), -step * 1.5
    return place, height


def crossing(curve: Curve, start: float, step: float, limits: Limits) -> float:
    """Where a curve that is positive at `start` falls to 0, going the way of `step`.

    The answer is infinite if it is still positive at the limit.
    """
    from scipy.optimize import brentq

    def tamed(x: float) -> float:
        return max(math.asinh(curve(x)), -_MORE_THAN_ANY)

    tolerance, limit = abs(step) * 1e-9, limits[1 if step > 0 else 0]
    while start != limit:
        ahead = min(start + step, limit) if step > 0 else max(start + step, limit)
        if curve(ahead) <= 0:
            return float(brentq(tamed, start, ahead, xtol=tolerance)) if tamed(start) > 0 else start
        start, step = ahead, step * _GROWTH
    return math.copysign(math.inf, step)
