"""The uncertainty that the parts' data leave in the system's figures."""

from dataclasses import dataclass
from typing import Any

from relcore.results.record import Record


@dataclass(frozen=True, slots=True)
class Band(Record):
    """Where a figure lies, given the fitted lives' data and the error factors.

    Attributes
    ----------
    low, high : float
        The range of the draws, at the confidence asked for.
    """

    low: float
    high: float

    def _cells(self, name: str) -> dict[str, Any]:
        return {f"{name}_low": self.low, f"{name}_high": self.high}


@dataclass(frozen=True, slots=True)
class DataPriority(Record):
    """How much of the uncertainty in the system's figure comes from one uncertain life.

    Attributes
    ----------
    parts : tuple of str
        The parts that have this distribution.
    of : {"life", "repair", "delay"}
        Whether it is their life, their repair time or their delay.
    share : float
        Its share of the variance of the system's log odds of failure. The shares add up to 1.
    """

    parts: tuple[str, ...]
    of: str
    share: float
