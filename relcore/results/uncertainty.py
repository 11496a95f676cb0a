"""What the parts' data leave unknown about the system."""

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
    """How much of the doubt about the system comes from one uncertain life.

    Attributes
    ----------
    parts : tuple of str
        Those that have it.
    of : {"life", "repair"}
        What it is to them.
    share : float
        Of the variance in the log odds of the system's failure. The shares add up to 1.
    """

    parts: tuple[str, ...]
    of: str
    share: float
