"""A share of a life's hazard, or of its probability of failure.

These are the two ways to split a life between a common cause and a member of its group.
"""

from dataclasses import dataclass

import numpy as np

from relcore.arrays import Floats
from relcore.model.lifetimes import Constant, Exponential, Fixed, Life, Weibull
from relcore.structure.derived_lives.derived_life import DerivedLife, fixed, is_exact


def hazard_share(life: Life, factor: float) -> Life:
    """The life whose R is that of `life` to the power `factor`: in the same family if possible."""
    if factor == 1 or isinstance(life, Constant):
        return life
    if isinstance(life, Exponential):
        return Exponential(min(max(life._parameters()[0] * factor, 1e-300), 1e300))
    if isinstance(life, Weibull):
        shape, scale, location = life._parameters()
        with np.errstate(over="ignore"):
            scale *= float(np.power(factor, -1 / shape))
        if 1e-300 < scale < 1e300:
            return Weibull(shape, scale, location or None)
    shared = HazardShare(life, factor)
    return shared if life.timed else fixed(*shared.probabilities(0))


def probability_share(life: Life, share: float) -> Life:
    """The life whose 1 - R is `share` times that of `life`."""
    if share == 1:
        return life
    shared = ProbabilityShare(life, share)
    if not life.timed:
        return fixed(*shared.probabilities(0))
    return shared if share else Fixed(1.0)


@dataclass(frozen=True)
class HazardShare(DerivedLife):
    """The hazard of `life` times `factor`."""

    life: Life
    factor: float

    def _probabilities(self, t: Floats) -> tuple[Floats, Floats]:  # type: ignore[override]
        hazard = self.factor * self.life._hazards(t)[0]
        return np.exp(-hazard), -np.expm1(-hazard)

    def _density(self, t: Floats) -> Floats:  # type: ignore[override]
        hazard, rate = self.life._hazards(t)
        surviving = np.exp(-self.factor * hazard)
        return np.where(surviving > 0, self.factor * rate * surviving, 0.0)

    def _from_onset(self) -> tuple[float, Life]:
        onset, life = self.life._from_onset()
        return onset, hazard_share(life, self.factor)


@dataclass(frozen=True)
class ProbabilityShare(DerivedLife):
    """With the probability `share` it is `life`, and otherwise it never ends."""

    life: Life
    share: float

    @property
    def exact(self) -> bool:
        return is_exact(self.life)

    def _probabilities(self, t: Floats) -> tuple[Floats, Floats]:  # type: ignore[override]
        p, q = self.life.probabilities(t)
        return 1 - self.share + self.share * p, self.share * q

    def _density(self, t: Floats) -> Floats:  # type: ignore[override]
        return self.share * self.life.density(t)

    def _inverse(self, r: Floats) -> Floats:  # type: ignore[override]
        ending = (r - (1 - self.share)) / self.share
        return np.where(
            ending > 0, self.life.time_at_reliability(np.clip(ending, 1e-300, 1)), np.inf
        )

    def _from_onset(self) -> tuple[float, Life]:
        onset, life = self.life._from_onset()
        return onset, probability_share(life, self.share)
