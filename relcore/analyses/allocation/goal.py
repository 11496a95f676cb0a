"""What is asked of a front, and what a method hands back."""

from decimal import Decimal
from typing import NamedTuple

import numpy as np

from relcore.analyses.allocation.pareto_fronts import Front
from relcore.arrays import Ints

TOLERANCE = 1e-12


class Goal(NamedTuple):
    """The best design up to an extra cost of `ceiling`, or else the cheapest to meet `target`."""

    ceiling: int | None
    target: float | None

    def best(self, front: Front) -> int | None:
        """Its row, if there is one. A design that meets the target but for rounding does."""
        if self.target is None:
            return int(np.searchsorted(front.cost, self.ceiling or 0, side="right")) - 1
        if self.target < 0.5:
            meets = front.p >= self.target * (1 - TOLERANCE)
        else:
            meets = front.q <= float(1 - Decimal(repr(self.target))) * (1 + TOLERANCE)
            meets |= (front.p >= self.target) & (self.target < 1)
        return int(meets.argmax()) if meets.any() else None


class Found(NamedTuple):
    """A front, and the number of each of its designs' options, by priced part and design.

    Without a `bound`, which is a front that no design beats, the goal's best design is on it.
    """

    front: Front
    options: Ints
    whole_front: bool
    bound: Front | None = None
