"""The Weibull distribution."""

import math
from dataclasses import dataclass, replace

import numpy as np

from relcore.arrays import Floats
from relcore.errors import ModelError
from relcore.model.lifetimes.life import Life, special
from relcore.model.lifetimes.parameters import LifeForm, Parameter

_SHAPE = Parameter(
    "shape",
    "Shape β",
    "β",
    headings="shape beta β 형상모수 slope formparameter formfaktor forme forma 形状",
)
_SCALE = Parameter(
    "scale",
    "Scale η",
    "η",
    "time",
    headings="scale eta η characteristiclife 척도모수 "
    "charlife charakteristischelebensdauer skalenparameter échelle "
    "escala 특성수명 尺度 特征寿命",
)
_LOCATION = Parameter(
    "location",
    "Failure-free time γ",
    "γ",
    "time",
    least=0,
    default=0.0,
    headings="location gamma γ failurefreetime ausfallfreiezeit 위치모수",
    help="Optional. Nothing fails before this time.",
)
_K = Parameter(
    "K",
    "K",
    headings="k",
    help="R = exp(−K t^(M+1) / (M+1))",
    time_power=lambda v: -1 - v.get("M", 0),
)


@dataclass(frozen=True, repr=False)
class Weibull(Life):
    """A Weibull life, with R = exp(-((t - γ) / η)^β).

    Parameters
    ----------
    shape, scale : float
        β and η.
    location : float, optional
        The failure-free time γ.
    K, M : float
        Lee's form, in place of the others: R = exp(-K t^(M+1) / (M+1)).
    """

    dist, aliases = "weibull", ("weibull2p", "weibull3p")
    example = (2, 1)
    forms = (
        LifeForm("Weibull", (_SHAPE, _SCALE, _LOCATION)),
        LifeForm("Weibull, K and M", (_K, Parameter("M", "M", headings="m", above=-1))),
    )
    shape: float | None = None
    scale: float | None = None
    location: float | None = None
    K: float | None = None
    M: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 0 < self._parameters()[1] < math.inf:
            raise ModelError("'K' and 'M' give a scale that is too large or too small to compute.")

    def _equivalents(self) -> dict[str, float]:
        shape, scale, _ = self._parameters()
        return {"shape": shape, "scale": scale, "K": self.K or shape / scale**shape, "M": shape - 1}

    def _parameters(self) -> tuple[float, ...]:
        if self.K is None or self.M is None:
            return self.shape or 0.0, self.scale or 0.0, self.location or 0.0
        shape = self.M + 1
        with np.errstate(all="ignore"):
            return shape, float(np.exp((math.log(shape) - math.log(self.K)) / shape)), 0.0

    def _from_onset(self) -> tuple[float, Life]:
        return self.location or 0.0, replace(self, location=None) if self.location else self

    @classmethod
    def _log_reliability(cls, t: Floats, shape: Floats, scale: Floats, location: Floats) -> Floats:
        return -((np.maximum(t - location, 0) / scale) ** shape)

    @classmethod
    def _log_density(cls, t: Floats, shape: Floats, scale: Floats, location: Floats) -> Floats:
        log_hazard = shape * np.log((t - location) / scale)
        return np.log(shape / (t - location)) + log_hazard - np.exp(log_hazard)

    @staticmethod
    def _probabilities(
        t: Floats, shape: Floats, scale: Floats, location: Floats
    ) -> tuple[Floats, Floats]:
        hazard = (np.maximum(t - location, 0) / scale) ** shape
        return np.exp(-hazard), -np.expm1(-hazard)

    @staticmethod
    def _density(t: Floats, shape: Floats, scale: Floats, location: Floats) -> Floats:
        age = np.maximum(t - location, 0) / scale
        surviving = np.exp(-(age**shape))
        alive = (t >= location) & (surviving > 0)
        return np.where(alive, shape / scale * age ** (shape - 1) * surviving, 0.0)

    @staticmethod
    def _mean(shape: Floats, scale: Floats, location: Floats) -> Floats:
        return location + scale * special().gamma(1 + 1 / shape)

    @staticmethod
    def _inverse(r: Floats, shape: Floats, scale: Floats, location: Floats) -> Floats:
        life = np.log(r, out=r)
        life *= -1
        life **= 1 / shape
        life *= scale
        if np.any(location):
            life += location
        return life

    @staticmethod
    def _power_law(shape: Floats, scale: Floats, location: Floats) -> tuple[Floats, Floats, Floats]:
        return 1 / shape, scale, location
