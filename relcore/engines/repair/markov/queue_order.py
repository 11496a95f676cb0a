"""What the order of long queues adds to a figure, where the orders are too many to list.

A chain whose queues are served at random is small, and nearly right. The difference that first
come, first served makes is found exactly in shallow chains. Each further level of units down adds
to it in proportion to the rate at which that level is entered, by a factor that grows about
linearly with the level. So the levels that are out of reach can be extrapolated.
"""

import math
from collections.abc import Callable

import numpy as np

from relcore.engines.repair.markov.figures import Bounded, largest_share

AtDepth = Callable[[int], Bounded]

# The levels that the factors come from must already hold most of the figure.
_MOST_MISSING = 0.25
_NEGLIGIBLE_LEVEL = 0.01
# The factors may have no curvature by chance, so this share of their slope is always in doubt.
_DOUBTED_SLOPE, _MARGIN = 0.1, 4


def extrapolated(ordered: AtDepth, shuffled: AtDepth, depth: int, deepest: int) -> Bounded:
    """`shuffled` at `deepest`, corrected from the four `ordered` chains down to `depth`.

    The error is an estimate: the first term that a linear extrapolation leaves out.
    """
    if not ordered(depth).cut:
        return ordered(depth)
    whole, levels = shuffled(deepest), range(depth - 3, depth + 1)
    differences = np.array([ordered(each).values - shuffled(each).values for each in levels])
    entered = np.array([shuffled(each).cut for each in levels[:-1]])
    missing = largest_share(abs(whole.values - shuffled(depth - 1).values), whole.scales)
    if not entered.all() or missing > _MOST_MISSING:
        return whole._replace(error=math.inf)
    first, second, last = (np.diff(differences, axis=0).T / entered).T
    slope = last - second
    curvature = np.maximum(abs(slope - (second - first)), _DOUBTED_SLOPE * abs(slope))
    values, doubt = whole.values + differences[-1], 0.0
    for ahead, level in enumerate(range(depth, deepest + 1), start=1):
        rate = shuffled(level).cut
        values = values + rate * (last + ahead * slope)
        doubt += rate * ahead * (ahead + 1) / 2
        if rate <= _NEGLIGIBLE_LEVEL * shuffled(depth).cut:
            break
    error = whole.error + largest_share(_MARGIN * doubt * curvature, whole.scales)
    return whole._replace(values=values, error=error)
