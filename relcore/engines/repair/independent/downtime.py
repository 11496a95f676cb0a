"""The time from finding a failure to the end of its repair: a delay, and then the repair.

With a crew for every unit, a delay only makes the repair longer. So the processes see one time.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relcore.arrays import Floats
from relcore.engines.repair.independent.piecewise import INACCURATE
from relcore.errors import Declined
from relcore.model.lifetimes import Constant, Life
from relcore.model.parts.records import Spare
from relcore.structure.derived_lives import life_of
from relcore.structure.derived_lives.derived_life import DerivedLife, is_exact
from relcore.structure.expanded_part import ExpandedPart


def downtime_of(delay: Life, repair: Life) -> Life:
    (first, one), (second, other) = delay._from_onset(), repair._from_onset()
    return _sum(first + second, tuple(time for time in (one, other) if time.timed))


def _sum(fixed: float, random: tuple[Life, ...]) -> Life:
    if not random:
        return Constant(fixed)
    return Downtime(fixed, random) if fixed or random[1:] else random[0]


@dataclass(frozen=True)
class Downtime(DerivedLife):
    """A `fixed` time plus one or two `random` times. Its mean needs no table."""

    fixed: float
    random: tuple[Life, ...]

    @cached_property
    def _rest(self) -> Life:
        """The sum of two times is the life of a unit with a cold spare."""
        first, *others = self.random
        total = life_of(ExpandedPart(first, spares=tuple(map(Spare, others)))) if others else first
        if not is_exact(total):
            raise Declined(INACCURATE)
        return total

    def _from_onset(self) -> tuple[float, Life]:
        return self.fixed, self._rest

    def _probabilities(self, t: Floats) -> tuple[Floats, Floats]:  # type: ignore[override]
        return self._rest.probabilities(np.maximum(t - self.fixed, 0))

    def _density(self, t: Floats) -> Floats:  # type: ignore[override]
        return np.where(t < self.fixed, 0, self._rest.density(np.maximum(t - self.fixed, 0)))

    def _inverse(self, r: Floats) -> Floats:  # type: ignore[override]
        return self.fixed + self._rest.time_at_reliability(r)

    def _mean(self) -> float:  # type: ignore[override]
        return self.fixed + sum(time.mean_time for time in self.random)
