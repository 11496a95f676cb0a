"""The integrals over time of many functions that rise and fall, each to its own precision.

The functions are polynomials in the parts' reliabilities. So they are smooth wherever the lives
are, and a panel's edge at each sudden life leaves no peak unseen: the rule samples both edges.
"""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from relcore.arrays import Flags, Floats
from relcore.model.life_table import LifeTable
from relcore.numerics.quadrature import rule
from relcore.work import Chunks, Work

Integrands = Callable[[Floats], tuple[Floats, Floats]]
"""From times to the functions' values and the rounding errors in them, each [function, time]."""

_TOLERANCE = 3e-7
_INTERVALS = 16
_WIDEST_PANEL, _NARROWEST_PANEL = 2.5, 1e-12
_SUDDEN = 0.25
_VALUES_AT_ONCE = 2_000_000
_EARLIEST, _LATEST = 1e-290, 1e300
_NEGLIGIBLE = 1e-280


def panel_edges(lives: LifeTable) -> Floats:
    """In ln t: from well before any part is likely to fail until all that wear out have failed."""
    levels = [1.0, 1 - 0.1 / lives.size, 0.75, 0.5, 0.25, 1e-300]
    quantiles = lives.times_at(np.tile(levels, (lives.size, 1)))[lives.timed]
    start, early, lower, median, upper, last = np.log(np.clip(quantiles, _EARLIEST, _LATEST)).T
    first, end = early.min(), last.max()
    even = np.linspace(first, end, math.ceil((end - first) / _WIDEST_PANEL) + 1)
    # Rounded to their own width, sudden lives that are alike share an edge.
    width = 2 ** np.floor(np.log2(np.maximum(upper - lower, _NARROWEST_PANEL)))
    sudden = (np.round(median / width) * width)[width < _SUDDEN]
    kinks = start[quantiles[:, 0] > 0]
    return np.unique(np.concatenate([first - np.array([32, 12, 4]), even, sudden, kinks]))


def integrals(
    integrands: Integrands, edges: Floats, size: int, work: Work
) -> tuple[Floats, Floats]:
    """The integrals of `size` functions, which are never negative, and of their rounding errors."""
    waiting = np.array(list(pairwise(edges)))
    panels, sums = np.empty((0, 2)), np.empty((3, size, 0))
    while waiting.size:
        found = [sums]
        for batch in Chunks(len(waiting), max(_VALUES_AT_ONCE // (size * _INTERVALS), 1)):
            work.check()
            found.append(_over_panels(integrands, waiting[batch.start : batch.stop]))
        panels, sums = np.concatenate([panels, waiting]), np.concatenate(found, axis=2)
        rough = _too_rough(*sums) & (panels[:, 1] - panels[:, 0] > _NARROWEST_PANEL)
        low, high = panels[rough].T
        middle = (low + high) / 2
        waiting = np.concatenate([np.stack([low, middle], 1), np.stack([middle, high], 1)])
        panels, sums = panels[~rough], sums[:, :, ~rough]
    return np.maximum(sums[0].sum(axis=1), 0), sums[2].sum(axis=1)


def _over_panels(integrands: Integrands, panels: Floats) -> Floats:
    """[(integral, estimate of its error, integral of the rounding), function, panel]."""
    points, weights, last_coefficients = rule(_INTERVALS)
    low, width = panels[:, :1], panels[:, 1:] - panels[:, :1]
    times = np.exp(low + width * points)
    values, rounding = (
        found.reshape(-1, *times.shape) * (times * width / 2) for found in integrands(times.ravel())
    )
    error = np.abs(values @ last_coefficients.T).max(axis=2)
    return np.array([values @ weights, error, rounding @ weights])


def _too_rough(value: Floats, error: Floats, rounding: Floats) -> Flags:
    """The panels that hold more than their share of some function's excess error."""
    allowed = _TOLERANCE * value.sum(axis=1) + 4 * rounding.sum(axis=1) + _NEGLIGIBLE
    unsettled = error.sum(axis=1) > allowed
    return (error[unsettled] > allowed[unsettled, None] / error.shape[1]).any(axis=0)
