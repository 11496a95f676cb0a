"""The normal distribution, truncated at 0."""

import math
from dataclasses import dataclass, replace

import numpy as np

from relcore.arrays import Floats
from relcore.model.lifetimes.life import ROOT_TWO_PI, Life, special
from relcore.model.lifetimes.parameters import MEAN, SD, LifeForm

_NOTABLE_TRUNCATION = 1e-3


@dataclass(frozen=True, repr=False)
class Normal(Life):
    """A normal life, truncated at 0.

    Parameters
    ----------
    mean, sd : float
        The mean and the standard deviation before truncation.
    """

    dist, aliases = "normal", ("gaussian", "norm")
    example = (1, 0.2)
    forms = (LifeForm("Normal", (replace(MEAN, least=0), SD)),)
    mean: float
    sd: float

    @property
    def truncated_share(self) -> float:
        """The share of the untruncated distribution that lies below 0."""
        return 0.5 * math.erfc(self.mean / self.sd / math.sqrt(2))

    def caveat(self) -> str:
        notable = self.truncated_share > _NOTABLE_TRUNCATION
        return f"truncating it at 0 removes {self.truncated_share:.2%}" if notable else ""

    def _hazards(self, t: Floats) -> tuple[Floats, Floats]:
        z, early = (t - self.mean) / self.sd, super()._hazards(t)[0]
        late = special().log_ndtr(self.mean / self.sd) - special().log_ndtr(-z)
        rate = 2 / (ROOT_TWO_PI * special().erfcx(z / math.sqrt(2)) * self.sd)
        return np.where(early < 1, early, late), rate

    @classmethod
    def _log_reliability(cls, t: Floats, mean: Floats, sd: Floats) -> Floats:
        return special().log_ndtr((mean - t) / sd) - special().log_ndtr(mean / sd)

    @classmethod
    def _log_density(cls, t: Floats, mean: Floats, sd: Floats) -> Floats:
        normaliser = special().ndtr(mean / sd)
        return -0.5 * ((t - mean) / sd) ** 2 - np.log(sd * ROOT_TWO_PI * normaliser)

    @staticmethod
    def _probabilities(t: Floats, mean: Floats, sd: Floats) -> tuple[Floats, Floats]:
        cdf = special().ndtr
        start, width, normaliser = -mean / sd, t / sd, cdf(mean / sd)
        # Close to 0 the difference of two tail areas loses its digits, so integrate the density.
        points, weights = np.polynomial.legendre.leggauss(6)
        integral = sum(
            weight * np.exp(-0.5 * (start + width * (point + 1) / 2) ** 2)
            for point, weight in zip(points, weights, strict=True)
        ) * (width / 2 / ROOT_TWO_PI)
        failed = np.where(width * (1 - start) < 0.2, integral, cdf((t - mean) / sd) - cdf(start))
        return cdf((mean - t) / sd) / normaliser, np.minimum(failed / normaliser, 1)

    @staticmethod
    def _density(t: Floats, mean: Floats, sd: Floats) -> Floats:
        normaliser = special().ndtr(mean / sd)
        return np.exp(-0.5 * ((t - mean) / sd) ** 2) / (sd * ROOT_TWO_PI * normaliser)

    @staticmethod
    def _mean(mean: Floats, sd: Floats) -> Floats:
        return mean + sd * np.exp(-0.5 * (mean / sd) ** 2) / (
            ROOT_TWO_PI * special().ndtr(mean / sd)
        )

    @staticmethod
    def _inverse(r: Floats, mean: Floats, sd: Floats) -> Floats:
        return np.maximum(mean - sd * special().ndtri(r * special().ndtr(mean / sd)), 0)
