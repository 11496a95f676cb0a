"""A fixed probability of working."""

from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np

from relcore.arrays import Floats
from relcore.model.lifetimes.life import Life
from relcore.model.lifetimes.parameters import LifeForm, Parameter

_RELIABILITY = Parameter(
    "reliability",
    "Reliability",
    "R",
    "probability",
    least=0,
    most=1,
    headings="reliability rel survivalprobability successprobability probabilityofsuccess "
    "probabilityofsurvival psuccess zuverlässigkeit fiabilité fiabilidad 신뢰도 p "
    "überlebenswahrscheinlichkeit confiabilidad confiabilidade "
    "affidabilità betrouwbaarheid niezawodność güvenilirlik надёжность "
    "вероятностьбезотказнойработы 信頼度 可靠度",
)
_UNRELIABILITY = replace(
    _RELIABILITY,
    name="unreliability",
    label="Unreliability",
    symbol="Q",
    headings="unreliability failureprobability failureprob failprob probabilityoffailure "
    "probfailure proboffailure pfail pfailure pof pfd ausfallwahrscheinlichkeit "
    "불신뢰도 고장확률 q "
    "pfdavg probabilitédedéfaillance probabilidaddefallo "
    "вероятностьотказа 故障確率 故障概率 失效概率",
)


@dataclass(frozen=True, repr=False)
class Fixed(Life):
    """A part that either works for ever or has failed from the start.

    Parameters
    ----------
    reliability, unreliability : float
        Give one. Only `unreliability` can hold a value as small as 1e-18.
    """

    dist, aliases, timed = "fixed", ("probability", "static"), False
    can_be_fitted = False
    example = (0.9,)
    forms = (
        LifeForm("Fixed reliability", (_RELIABILITY,)),
        LifeForm("Fixed unreliability", (_UNRELIABILITY,)),
    )
    reliability: float | None = None
    unreliability: float | None = None

    def _equivalents(self) -> dict[str, float]:
        return dict(zip(self.__match_args__, self._parameters(), strict=True))

    def _parameters(self) -> tuple[float, ...]:
        (given,) = self._given().values()
        # In decimal, the complement of 0.999999999 is the 1e-9 that its author meant.
        other = float(1 - Decimal(repr(given)))
        return (other, given) if self.reliability is None else (given, other)

    @staticmethod
    def _probabilities(t: Floats, p: Floats, q: Floats) -> tuple[Floats, Floats]:
        return p * np.ones_like(t), q * np.ones_like(t)

    @staticmethod
    def _density(t: Floats, p: Floats, q: Floats) -> Floats:
        return p * np.zeros_like(t)

    @staticmethod
    def _mean(p: Floats, q: Floats) -> Floats:
        return np.where(p > 0, np.inf, 0.0)

    @staticmethod
    def _inverse(r: Floats, p: Floats, q: Floats) -> Floats:
        return np.where(r < p, np.inf, 0.0)
