"""The integral of R(t) from 0 to infinity.

Adaptive Clenshaw-Curtis panels in ln t. Their points include both ends, and R never rises, so
no drop can hide between points however sharp it is. Each round asks for all its new times at
once, because a decision diagram evaluates many times for the price of one; general-purpose
integrators offer neither.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np

from relcore.arrays import Floats

# On the error estimate, which overstates the error of a smooth curve about a thousandfold.
_TOLERANCE = 5e-8
_WIDEST_PANEL = 3.0
_MOST_INTERVALS = 32
_LOWEST = math.log(1e-305)


@dataclass(frozen=True)
class _Panel:
    """From ln t = `low` to `high`, sampled at `intervals` + 1 Chebyshev points."""

    low: float
    high: float
    intervals: int = 1

    def log_times(self) -> list[float]:
        inner = self.low + (self.high - self.low) * rule(self.intervals)[0][1:-1]
        return [self.low, *inner.tolist(), self.high]

    def integrate(self, r: Floats) -> tuple[float, float]:
        """The integral, and an estimate of its error, from R at the panel's points."""
        times = np.exp(self.log_times())
        steps = np.diff(times)
        lower, upper = float(r[1:] @ steps), float(r[:-1] @ steps)
        bracketed = (lower + upper) / 2, abs(upper - lower) / 2
        if self.intervals == 1:
            return bracketed
        _, weights, last_coefficients = rule(self.intervals)
        integrand = r * times * (self.high - self.low) / 2
        fitted = float(weights @ integrand), float(np.abs(last_coefficients @ integrand).max())
        return min(bracketed, fitted, key=lambda pair: pair[1])

    def refined(self, r: Floats) -> list["_Panel"]:
        middle = (self.low + self.high) / 2
        steep = r[len(r) // 2] < 1e-9 * r[0]
        if self.low == _LOWEST and not steep:  # Most of its time lies at its late end.
            middle = max(middle, self.high - _WIDEST_PANEL)
        if steep or self.high - self.low > _WIDEST_PANEL or self.intervals == _MOST_INTERVALS:
            return [_Panel(self.low, middle), _Panel(middle, self.high)]
        return [_Panel(self.low, self.high, max(8, 2 * self.intervals))]


@cache
def rule(intervals: int) -> tuple[Floats, Floats, Floats]:
    """Points on [0, 1]; weights on [-1, 1]; rows that give the last Chebyshev coefficients."""
    degrees = np.arange(intervals + 1)
    points: Floats = -np.cos(np.pi * (degrees / intervals))
    coefficients: Any = np.linalg.inv(np.polynomial.chebyshev.chebvander(points, intervals))
    integrals = np.zeros(intervals + 1)
    integrals[::2] = 2 / (1 - degrees[::2] ** 2)
    return (points + 1) / 2, integrals @ coefficients, coefficients[-2:]


def mean_life(reliability: Callable[[Floats], Floats], landmarks: Sequence[float]) -> float:
    """The integral of `reliability` up to the last of `landmarks`, which are positive and rise."""
    known: dict[float, float] = {}
    settled: dict[_Panel, tuple[float, float]] = {}
    edges = [_LOWEST, *(math.log(time) for time in landmarks)]
    panels = [_Panel(low, high) for low, high in pairwise(edges) if low < high]

    def values(panel: _Panel) -> Floats:
        return np.array([known[u] for u in panel.log_times()])

    while panels:
        new = sorted({u for panel in panels for u in panel.log_times()} - known.keys())
        known.update(zip(new, reliability(np.exp(new)).tolist(), strict=True))
        settled.update((panel, panel.integrate(values(panel))) for panel in panels)
        allowed = _TOLERANCE * sum(value for value, _ in settled.values())
        panels = []
        for panel in sorted(settled, key=lambda panel: settled[panel][1]):
            # A bracket's error is real, while a fit's is overstated.
            allowed -= settled[panel][1] * (1000 if panel.intervals == 1 else 1)
            if allowed < 0 and panel.high - panel.low > 1e-12:
                panels += panel.refined(values(panel))
                del settled[panel]
    return math.fsum(value for value, _ in settled.values()) + known[_LOWEST] * math.exp(_LOWEST)
