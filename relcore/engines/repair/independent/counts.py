"""A part with a count, from the state of one of its units."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from relcore.arrays import Floats
from relcore.engines.repair.independent.course import NO_TIMES
from relcore.engines.repair.independent.kernels import ORDER
from relcore.engines.repair.independent.piecewise import fit, relative
from relcore.structure.derived_lives.running import binomial, binomial_tails
from relcore.structure.expanded_part import ExpandedPart

# With more units than this both needed and to spare, the part's state changes sharply.
_MANY = 30
_GRID = np.linspace(0, 1, 65)
# The binomial tail is below 1e-300 from this many standard deviations on.
_FAR = 40


def combined(state: Floats, part: ExpandedPart) -> Floats:
    """The state of `part` from that of one unit."""
    p, q, intensity = state
    if part.count > 1:
        # A failure matters while just `needed` units work, the failing one among them.
        critical = part.count * binomial(part.count - 1, part.needed - 1, p, q)
        intensity = np.where(critical > 0, intensity, 0) * critical
        p, q = binomial_tails(part.count, part.needed, p, q)
    return np.array([p, q, intensity])


def sharp_changes(
    unit: Callable[[Floats], Floats], part: ExpandedPart, edges: Floats, origin: float = 0.0
) -> Floats:
    """The times within `edges` at which a part with many units has a narrow peak of outages.

    They are where the share of units that are down crosses the share that may be, or turns close
    to it. An integral could step over them, so they are found from the smooth state of one `unit`.
    """
    fatal = part.count - part.needed + 1
    if (fewer := min(fatal, part.needed)) <= _MANY:
        return NO_TIMES
    level, row = fewer / (part.count + 1), int(fatal < part.needed)
    (table,) = fit(lambda times: unit(times)[row : row + 1], edges, relative(1e-7 * level), origin)
    times = table.edges[:-1, None] + np.diff(table.edges)[:, None] * _GRID
    values = table.series @ chebyshev.chebvander(2 * _GRID - 1, ORDER - 1).T
    deviations = (values / level - 1) * np.sqrt(fewer)
    crosses = np.diff(deviations > 0, axis=1)
    before, after = deviations[:, :-1][crosses], deviations[:, 1:][crosses]
    crossings = times[:, :-1][crosses] + np.diff(times)[crosses] * before / (before - after)
    distances = np.abs(deviations).ravel()
    # Rounding makes a level stretch turn again and again, so only steps that matter are counted.
    steps = np.round(distances * 4)
    places = np.flatnonzero(np.diff(steps, prepend=np.inf))
    around = np.pad(steps[places], 1, constant_values=np.inf)
    turns = places[
        (around[1:-1] < np.minimum(around[:-2], around[2:])) & (distances[places] < _FAR)
    ]
    return np.append(crossings, times.ravel()[turns])
