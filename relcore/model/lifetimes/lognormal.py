"""The lognormal distribution."""

import math
from dataclasses import dataclass

import numpy as np

from relcore.arrays import Floats
from relcore.errors import ModelError
from relcore.model.lifetimes.life import ROOT_TWO_PI, Life, special
from relcore.model.lifetimes.parameters import MEAN, SD, LifeForm, Parameter

_MU = Parameter("mu", "μ of ln t", "μ", "log time", headings="mu μ meanlog", least=-690, most=690)
_SIGMA = Parameter("sigma", "σ of ln t", "σ", headings="sigma σ sdlog")
_MEDIAN = Parameter("median", "Median", quantity="time")


@dataclass(frozen=True, repr=False)
class Lognormal(Life):
    """A life whose logarithm is normal. Give one of the three pairs.

    Parameters
    ----------
    mu, sigma : float
        The mean and the standard deviation of ln t.
    mean, sd : float
        The mean and the standard deviation of t itself.
    median : float
        exp(`mu`), with `sigma`.
    """

    dist, aliases = "lognormal", ("lognorm",)
    example = (0, 0.5)
    forms = (
        LifeForm("Lognormal", (_MU, _SIGMA)),
        LifeForm("Lognormal, mean and SD", (MEAN, SD)),
        LifeForm("Lognormal, median and σ", (_MEDIAN, _SIGMA)),
    )
    mu: float | None = None
    sigma: float | None = None
    mean: float | None = None
    sd: float | None = None
    median: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 0 < self._parameters()[1] < math.inf:
            raise ModelError("the mean and the standard deviation are too far apart to compute σ.")

    def _equivalents(self) -> dict[str, float]:
        mu, sigma = self._parameters()
        mean = math.exp(mu + sigma**2 / 2)
        sd = mean * math.sqrt(math.expm1(sigma**2))
        return {"mu": mu, "sigma": sigma, "mean": mean, "sd": sd, "median": math.exp(mu)}

    @property
    def _absolute_tolerances(self) -> tuple[float, ...]:
        """A change in mu is a relative change in time, also where mu is 0."""
        return 1e-12, 0.0

    def _parameters(self) -> tuple[float, ...]:
        if self.mean and self.sd:
            variance = math.log1p((self.sd / self.mean) * (self.sd / self.mean))
            return math.log(self.mean) - variance / 2, math.sqrt(variance)
        return math.log(self.median) if self.median else self.mu or 0.0, self.sigma or math.nan

    def _hazards(self, t: Floats) -> tuple[Floats, Floats]:
        mu, sigma = self._parameters()
        z = (np.log(t) - mu) / sigma
        rate = 2 / (ROOT_TWO_PI * special().erfcx(z / math.sqrt(2)) * sigma * t)
        return -special().log_ndtr(-z), np.where(t > 0, rate, 0.0)

    @classmethod
    def _log_reliability(cls, t: Floats, mu: Floats, sigma: Floats) -> Floats:
        return special().log_ndtr((mu - np.log(t)) / sigma)

    @classmethod
    def _log_density(cls, t: Floats, mu: Floats, sigma: Floats) -> Floats:
        return -0.5 * ((np.log(t) - mu) / sigma) ** 2 - np.log(t * sigma * ROOT_TWO_PI)

    @staticmethod
    def _probabilities(t: Floats, mu: Floats, sigma: Floats) -> tuple[Floats, Floats]:
        z = (np.log(t) - mu) / sigma
        return special().ndtr(-z), special().ndtr(z)

    @staticmethod
    def _density(t: Floats, mu: Floats, sigma: Floats) -> Floats:
        z = (np.log(t) - mu) / sigma
        return np.where(t > 0, np.exp(-0.5 * z * z) / (t * sigma * ROOT_TWO_PI), 0.0)

    @staticmethod
    def _mean(mu: Floats, sigma: Floats) -> Floats:
        return np.exp(mu + sigma**2 / 2)

    @staticmethod
    def _inverse(r: Floats, mu: Floats, sigma: Floats) -> Floats:
        return np.exp(mu - sigma * special().ndtri(r))
