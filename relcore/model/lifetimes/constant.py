"""A time that does not vary."""

from dataclasses import dataclass

import numpy as np

from relcore.arrays import Floats
from relcore.model.lifetimes.fixed import Fixed
from relcore.model.lifetimes.life import Life
from relcore.model.lifetimes.parameters import LifeForm, Parameter


@dataclass(frozen=True, repr=False)
class Constant(Life):
    """A life, or a repair, that always takes the same time.

    Parameters
    ----------
    time : float
        R(t) is 1 before this time, and 0 from it on.
    """

    dist, aliases = "constant", ("deterministic",)
    can_be_fitted = False
    example = (1,)
    forms = (LifeForm("Constant time", (Parameter("time", "Time", quantity="time"),)),)
    time: float

    def _from_onset(self) -> tuple[float, Life]:
        return self.time, Fixed(0.0)

    @staticmethod
    def _probabilities(t: Floats, time: Floats) -> tuple[Floats, Floats]:
        return np.where(t < time, 1.0, 0.0), np.where(t < time, 0.0, 1.0)

    @staticmethod
    def _density(t: Floats, time: Floats) -> Floats:
        return np.where(t == time, np.inf, 0.0)

    @staticmethod
    def _mean(time: Floats) -> Floats:
        return time

    @staticmethod
    def _inverse(r: Floats, time: Floats) -> Floats:
        return np.ones_like(r) * time
