"""The base class of lives that follow from others, such as that of a part with its spares.

A subclass gives R(t), 1 - R(t) and the density. The base class finds the mean by quadrature, and
the quantiles by interpolation in a table of ln H against ln t, where H is the cumulative hazard.
That curve is a straight line for a Weibull life, and nearly straight for most others.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from relcore.arrays import Floats
from relcore.model.lifetimes.fixed import Fixed
from relcore.model.lifetimes.life import Life
from relcore.numerics.mean_life import mean_life

# Values of ln H. A random sample never falls outside the first two, so the table of quantiles is
# accurate only between them. Beyond the other two, R or 1 - R underflows.
_LOG_EARLY, _LOG_LATE = -42.0, 4.0
_LOG_ALL_FAILED, _LOG_NONE_FAILED = math.log(750), -750.0
# The error allowed in ln H when interpolating in that table.
_TOLERANCE = 1e-5


@dataclass(frozen=True, repr=False)
class DerivedLife(Life):
    """A life that engines use like any other, but that never appears in a model or a file.

    It has no parameters: its formulas are ordinary methods. Equal derived lives are evaluated only
    once. It always depends on time, because one that does not is made a `Fixed` life.
    """

    dist = "derived"

    def __post_init__(self) -> None:
        pass

    @property
    def exact(self) -> bool:
        """False if it can only be sampled, so that its probabilities are estimates."""
        return True

    @property
    def source_lives(self) -> tuple[Life, ...]:
        """The lives that it is derived from."""
        return tuple(value for value in vars(self).values() if isinstance(value, Life))

    def caveat(self) -> str:
        return next(filter(None, (life.caveat() for life in self.source_lives)), "")

    def _parameters(self) -> tuple[float, ...]:
        return ()

    def _jumps(self) -> Floats:
        """The times at which R may jump down."""
        return np.empty(0)

    def _seed_times(self) -> Floats:
        """Positive times that resolve the life's shape. The table of quantiles starts with them."""
        return np.empty(0)

    def _inverse(self, r: Floats) -> Floats:  # type: ignore[override]
        """The times at which R equals `r`, to within a few parts in a million of the hazard."""
        log_hazards, log_times = _quantiles(self)
        wanted = np.log(-np.log(r))
        quantiles = np.exp(np.interp(wanted, log_hazards, log_times, left=-np.inf, right=np.inf))
        if (late := wanted > _LOG_LATE).any():
            # The table is coarse in the far tail. Integrals end at such a time, so it is rounded up
            # to the next entry.
            after = np.append(log_times, np.inf)[np.searchsorted(log_hazards, wanted)]
            quantiles = np.where(late, np.exp(after), quantiles)
        for jump in self._jumps():
            quantiles = np.where(np.abs(quantiles - jump) <= 1e-12 * jump, jump, quantiles)
        return quantiles

    def _mean(self) -> float:  # type: ignore[override]
        if self.probabilities(np.inf)[0] > 0:
            return math.inf
        times = np.clip(self.time_at_reliability([0.9999, 0.5, 1e-9, 1e-300]), 1e-300, 1e300)
        return mean_life(lambda t: self.probabilities(t)[0], np.unique(times).tolist())


def fixed(p: Any, q: Any) -> Fixed:
    """The fixed life that works with probability p and fails with q.

    It is given by the smaller of the two, which then keeps all its digits.
    """
    return Fixed(unreliability=float(q)) if q < p else Fixed(min(float(p), 1.0))


def is_exact(life: Life) -> bool:
    """Whether the life's probabilities are computed, and not estimated from a sample."""
    return not isinstance(life, DerivedLife) or life.exact


@lru_cache(maxsize=1024)
def _quantiles(life: DerivedLife) -> tuple[Floats, Floats]:
    """The table of ln H and ln t. Its intervals are halved until the curve is straight on each."""

    def log_hazard(log_times: Floats) -> Floats:
        p, q = life.probabilities(np.exp(log_times))
        hazards = np.log(np.where(q < 0.5, -np.log1p(-q), -np.log(p)))
        return np.clip(hazards, _LOG_NONE_FAILED, _LOG_ALL_FAILED)

    jumps = np.log(life._jumps()[life._jumps() > 0])
    grid = np.union1d(np.linspace(-690, 690, 173), np.add.outer(jumps, [-2e-13, 2e-13]))
    grid = np.union1d(grid, np.log(life._seed_times()))
    points = np.stack([grid, log_hazard(grid)])
    table, left, right = [points], points[:, :-1], points[:, 1:]
    while left.size:
        narrowest = np.where(left[1] > _LOG_LATE, 1e-3, 5e-13)
        matters = (right[1] > np.maximum(left[1], _LOG_EARLY)) & (right[0] - left[0] > narrowest)
        left, right = left[:, matters], right[:, matters]
        straight = (left + right) / 2
        middle = np.stack([straight[0], log_hazard(straight[0])])
        table.append(middle)
        is_curved = (np.abs(middle[1] - straight[1]) > _TOLERANCE) & (left[1] < _LOG_LATE)
        # A wide interval may look straight at its middle by chance.
        is_curved |= right[1] - np.maximum(left[1], _LOG_EARLY) > 0.5
        left, right = (
            np.hstack([a[:, is_curved], b[:, is_curved]])
            for a, b in ((left, middle), (middle, right))
        )
    log_times, hazards = np.hstack(table)
    order = np.argsort(log_times)
    return np.maximum.accumulate(hazards[order]), log_times[order]
