"""The base of lives that follow from others, such as that of a part with its spares."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from relcore.arrays import Floats
from relcore.model.lifetimes.fixed import Fixed
from relcore.model.lifetimes.life import Life
from relcore.numerics.quadrature import mean_life

# These are values of ln H, where H is the cumulative hazard. No sample falls outside the first two.
_EARLY, _LATE, _ALL_FAILED, _NONE_FAILED = -42.0, 4.0, math.log(750), -750.0
_TOLERANCE = 1e-5


@dataclass(frozen=True, repr=False)
class DerivedLife(Life):
    """Engines read it like any life, but it stands in no model or file.

    Its mathematics is in methods and takes no parameters, and equal ones are evaluated once. It
    always depends on time: what would not is made a `Fixed` life.
    """

    dist = "derived"

    def __post_init__(self) -> None:
        pass

    @property
    def exact(self) -> bool:
        """False if it can only be sampled, so that its probabilities are estimates."""
        return True

    @property
    def made_of(self) -> tuple[Life, ...]:
        return tuple(value for value in vars(self).values() if isinstance(value, Life))

    def caveat(self) -> str:
        return next(filter(None, (life.caveat() for life in self.made_of)), "")

    def _parameters(self) -> tuple[float, ...]:
        return ()

    def _jumps(self) -> Floats:
        """The times at which R may drop at once."""
        return np.empty(0)

    def _outline(self) -> Floats:
        """Positive times known to follow the life closely, which spare a search for them."""
        return np.empty(0)

    def _inverse(self, r: Floats) -> Floats:  # type: ignore[override]
        """A sample's probability is within a few millionths of the one asked for."""
        hazards, times = _quantiles(self)
        wanted = np.log(-np.log(r))
        found = np.exp(np.interp(wanted, hazards, times, left=-np.inf, right=np.inf))
        if (late := wanted > _LATE).any():
            # The table is coarse here, and integrals end at such a time, so it must not be early.
            after = np.append(times, np.inf)[np.searchsorted(hazards, wanted)]
            found = np.where(late, np.exp(after), found)
        for jump in self._jumps():
            found = np.where(np.abs(found - jump) <= 1e-12 * jump, jump, found)
        return found

    def _mean(self) -> float:  # type: ignore[override]
        if self.probabilities(np.inf)[0] > 0:
            return math.inf
        times = np.clip(self.time_at_reliability([0.9999, 0.5, 1e-9, 1e-300]), 1e-300, 1e300)
        return mean_life(lambda t: self.probabilities(t)[0], np.unique(times).tolist())


def fixed(p: Any, q: Any) -> Fixed:
    """The fixed life that keeps the digits of the smaller of the two."""
    return Fixed(unreliability=float(q)) if q < p else Fixed(min(float(p), 1.0))


def is_exact(life: Life) -> bool:
    return not isinstance(life, DerivedLife) or life.exact


@lru_cache(maxsize=1024)
def _quantiles(life: DerivedLife) -> tuple[Floats, Floats]:
    """ln H and ln t, at so many times that a straight line serves between them."""

    def log_hazard(log_times: Floats) -> Floats:
        p, q = life.probabilities(np.exp(log_times))
        hazards = np.log(np.where(q < 0.5, -np.log1p(-q), -np.log(p)))
        return np.clip(hazards, _NONE_FAILED, _ALL_FAILED)

    jumps = np.log(life._jumps()[life._jumps() > 0])
    grid = np.union1d(np.linspace(-690, 690, 173), np.add.outer(jumps, [-2e-13, 2e-13]))
    grid = np.union1d(grid, np.log(life._outline()))
    points = np.stack([grid, log_hazard(grid)])
    found, left, right = [points], points[:, :-1], points[:, 1:]
    while left.size:
        narrowest = np.where(left[1] > _LATE, 1e-3, 5e-13)
        wanted = (right[1] > np.maximum(left[1], _EARLY)) & (right[0] - left[0] > narrowest)
        left, right = left[:, wanted], right[:, wanted]
        straight = (left + right) / 2
        middle = np.stack([straight[0], log_hazard(straight[0])])
        found.append(middle)
        bent = (np.abs(middle[1] - straight[1]) > _TOLERANCE) & (left[1] < _LATE)
        # A wide span may be straight at its middle by chance.
        bent |= right[1] - np.maximum(left[1], _EARLY) > 0.5
        left, right = (
            np.hstack([a[:, bent], b[:, bent]]) for a, b in ((left, middle), (middle, right))
        )
    log_times, hazards = np.hstack(found)
    order = np.argsort(log_times)
    return np.maximum.accumulate(hazards[order]), log_times[order]
