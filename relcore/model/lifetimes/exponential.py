"""The exponential distribution."""

import math
from dataclasses import dataclass

import numpy as np

from relcore.arrays import Floats
from relcore.errors import ModelError
from relcore.model.lifetimes.life import Life
from relcore.model.lifetimes.parameters import LifeForm, Parameter

_RATE = Parameter(
    "rate",
    "Rate λ",
    "λ",
    "rate",
    headings="rate failurerate failrate hazardrate lambda λ ausfallrate tauxdedéfaillance 고장률 "
    "failurefrequency failureintensity faultrate ausfallhäufigkeit "
    "fehlerrate störungsrate tauxdepanne tasadefallos tasadefallo "
    "tasadefallas tasadefalla taxadefalha taxadefalhas tassodiguasto "
    "faalfrequentie felfrekvens felintensitet intensywnośćuszkodzeń "
    "arızaoranı интенсивностьотказов частотаотказов 고장율 고장빈도 故障率 失效率",
)
_MTBF = Parameter(
    "mean",
    "MTBF",
    "MTBF",
    "time",
    headings="mean mtbf mttf meantimebetweenfailures meantimebetweenfailure meantimetofailure "
    "mtbo mittlerelebensdauer tempsmoyenentrepannes "
    "tiempomedioentrefallos tempomédioentrefalhas наработканаотказ "
    "наработкадоотказа 평균고장간격 평균고장시간 平均故障間隔 平均故障间隔 平均无故障时间 平均寿命",
)


@dataclass(frozen=True, repr=False)
class Exponential(Life):
    """A constant failure rate.

    Parameters
    ----------
    rate, mean : float
        Give one: the failure rate λ, or its inverse, the mean life (MTBF).
    """

    dist, aliases = "exponential", ("exp", "expon")
    example = (None, 1)
    forms = (LifeForm("Exponential, rate", (_RATE,)), LifeForm("Exponential, MTBF", (_MTBF,)))
    rate: float | None = None
    mean: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 1e-300 <= self._parameters()[0] <= 1e300:
            raise ModelError("the failure rate must be between 1e-300 and 1e300.")

    def _equivalents(self) -> dict[str, float]:
        (rate,) = self._parameters()
        return {"mean": self.mean or 1 / rate, "rate": rate}

    def _parameters(self) -> tuple[float, ...]:
        return (self.rate or 1 / (self.mean or math.nan),)

    @classmethod
    def _log_reliability(cls, t: Floats, rate: Floats) -> Floats:
        return -rate * t

    @classmethod
    def _log_density(cls, t: Floats, rate: Floats) -> Floats:
        return np.log(rate) - rate * t

    @staticmethod
    def _probabilities(t: Floats, rate: Floats) -> tuple[Floats, Floats]:
        return np.exp(-rate * t), -np.expm1(-rate * t)

    @staticmethod
    def _density(t: Floats, rate: Floats) -> Floats:
        return rate * np.exp(-rate * t)

    @staticmethod
    def _mean(rate: Floats) -> Floats:
        return 1 / rate

    @staticmethod
    def _inverse(r: Floats, rate: Floats) -> Floats:
        life = np.log(r, out=r)
        life *= -1 / rate
        return life

    @staticmethod
    def _power_law(rate: Floats) -> tuple[float, Floats, float]:
        return 1.0, 1 / rate, 0.0
