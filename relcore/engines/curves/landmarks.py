"""Landmarks: times that cover the range in which the parts' reliabilities change.

Integrals over time use them as their first breakpoints, and searches as their starting points.
"""

import math

import numpy as np

from relcore.arrays import Floats
from relcore.model.lifetimes.life_table import LifeTable

EARLIEST, LATEST = 1e-300, 1e300
# These are widths in ln t.
_WIDEST_PANEL, _NARROWEST_PANEL, _NARROW_LIFE = 2.5, 1e-12, 0.25


def landmarks_and_jumps(lives: LifeTable) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """Rising times that span the lives, and the times at which a life is certain to end.

    By the last landmark, every part that wears out has failed.
    """
    if not lives.timed.any():
        return (), ()
    quantiles = lives.quantiles([0.9999, 0.5, 1e-9, 1e-300])
    first, median, late, last = quantiles.clip(EARLIEST, LATEST).T
    early, latest = float(max(first.min(), median.min() / 1e3)), float(late.max())
    span = math.log(latest) - math.log(early)
    steps = min(1 + int(span / 1.4), 29)
    between = (math.exp(math.log(early) + span * step / steps) for step in range(1, steps))
    landmarks = (early, *between, latest, 1.01 * float(last.max()))
    return landmarks, tuple(sorted(set(last[first == last].tolist())))


def panel_edges(lives: LifeTable) -> Floats:
    """Breakpoints for an integral, from before any part fails until all timed parts have failed.

    They suit polynomials in the parts' reliabilities, which can have narrow peaks. Such a peak
    occurs only where a life has a narrow distribution, so each such life gets its own breakpoint.
    """
    levels = [1.0, 1 - 0.1 / lives.size, 0.75, 0.5, 0.25, 1e-300]
    quantiles = lives.quantiles(levels)
    start, early, lower, median, upper, last = np.log(np.clip(quantiles, 1e-290, LATEST)).T
    first, end = early.min(), last.max()
    even = np.linspace(first, end, math.ceil((end - first) / _WIDEST_PANEL) + 1)
    # Narrow lives are rounded to their own width, so that similar ones share a breakpoint.
    width = 2 ** np.floor(np.log2(np.maximum(upper - lower, _NARROWEST_PANEL)))
    narrow = (np.round(median / width) * width)[width < _NARROW_LIFE]
    kinks = start[quantiles[:, 0] > 0]
    edges = np.concatenate([first - np.array([32, 12, 4]), even, narrow, kinks])
    return np.unique(np.exp(edges))
