"""A time that does not vary."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from relcore.arrays import Floats
from relcore.errors import ModelError
from relcore.model import checks
from relcore.model.lifetimes.fixed import Fixed
from relcore.model.lifetimes.life import Life
from relcore.model.lifetimes.parameters import LifeForm, Parameter


@dataclass(frozen=True, repr=False)
class Constant(Life):
    """A life, or a repair, that always takes the same time.

    Parameters
    ----------
    time : float
        R(t) is 1 before this time, and 0 from it on. A repair may take no time; a life may not.
    """

    dist, aliases = "constant", ("deterministic",)
    can_be_fitted = False
    example = (1,)
    forms = (LifeForm("Constant time", (Parameter("time", "Time", quantity="time", least=0),)),)
    time: float

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.time:
            # Any multiple of 0 is 0, so there is no uncertainty to state.
            checks.store(self, time=0.0, error_factor=None)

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


AT_ONCE = Constant(0)
"""The repair of a part that is restored at once. The part still fails, but is never down."""


def duration_from_dict(entry: object) -> Life:
    """`Life.from_dict` for a repair time. An exponential one with a mean of 0 is `AT_ONCE`."""
    if isinstance(entry, Mapping) and entry.get("dist") == "exponential":
        mean, others = entry.get("mean"), entry.keys() - {"dist", "mean", "error_factor"}
        if mean == 0 and not isinstance(mean, bool) and not others:
            return AT_ONCE
    return Life.from_dict(entry)


def check_lasts(life: Life | None) -> None:
    """Refuse `AT_ONCE` as a life, which would fail again without end."""
    if life == AT_ONCE:
        raise ModelError("a life must be longer than 0. Only a repair may take no time.")
