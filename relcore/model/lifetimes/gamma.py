"""The gamma distribution."""

from dataclasses import dataclass

import numpy as np

from relcore.arrays import Floats
from relcore.model.lifetimes.life import Life, special
from relcore.model.lifetimes.parameters import LifeForm, Parameter

_SHAPE = Parameter("shape", "Shape k", headings="shape")
_SCALE = Parameter("scale", "Scale θ", quantity="time", headings="scale")


def _far_tail(age: Floats, shape: Floats | float) -> tuple[Floats, Floats]:
    """The cumulative hazard where R underflows, and the continued fraction that gives it.

    That is Legendre's fraction for the upper incomplete gamma function, with 30 terms.
    """
    fraction = age + 61 - shape
    for term in range(30, 0, -1):
        fraction = age + 2 * term - 1 - shape - term * (term - shape) / fraction
    return age - shape * np.log(age) + special().gammaln(shape) + np.log(fraction), fraction


@dataclass(frozen=True, repr=False)
class Gamma(Life):
    """A gamma life.

    Parameters
    ----------
    shape, scale : float
        k and θ, whose product is the mean.
    """

    dist, forms = "gamma", (LifeForm("Gamma", (_SHAPE, _SCALE)),)
    example = (2, 0.5)
    shape: float
    scale: float

    def _hazards(self, t: Floats) -> tuple[Floats, Floats]:
        (hazard, rate), age = super()._hazards(t), t / self.scale
        late, fraction = _far_tail(age, self.shape)
        far = (hazard > 500) & np.isfinite(age)
        return np.where(far, late, hazard), np.where(far, fraction / t, rate)

    @classmethod
    def _log_reliability(cls, t: Floats, shape: Floats, scale: Floats) -> Floats:
        age, shape = np.broadcast_arrays(t / scale, shape)
        log_r = np.log1p(-special().gammainc(shape, age))
        if (late := log_r < -5).any():
            log_r[late] = np.log(special().gammaincc(shape[late], age[late]))
        if (far := log_r < -500).any():
            log_r[far] = -_far_tail(age[far], shape[far])[0]
        return log_r

    @classmethod
    def _log_density(cls, t: Floats, shape: Floats, scale: Floats) -> Floats:
        age = t / scale
        return shape * np.log(age) - age - special().gammaln(shape) - np.log(t)

    @staticmethod
    def _probabilities(t: Floats, shape: Floats, scale: Floats) -> tuple[Floats, Floats]:
        return special().gammaincc(shape, t / scale), special().gammainc(shape, t / scale)

    @staticmethod
    def _density(t: Floats, shape: Floats, scale: Floats) -> Floats:
        age = t / scale
        logarithm = special().xlogy(shape - 1, age) - age - special().gammaln(shape)
        return np.where(np.isfinite(age), np.exp(logarithm) / scale, 0.0)

    @staticmethod
    def _mean(shape: Floats, scale: Floats) -> Floats:
        return shape * scale

    @staticmethod
    def _inverse(r: Floats, shape: Floats, scale: Floats) -> Floats:
        return special().gammainccinv(shape, r) * scale
