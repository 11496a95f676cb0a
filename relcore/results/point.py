"""The state of the system at one time."""

from dataclasses import dataclass
from typing import Any

from relcore.results.estimate import Estimate, json_number


@dataclass(frozen=True, slots=True)
class VarianceRatio:
    """Crude simulation's variance over an engine's, per trial; `exact`, or else sampled.

    The value is infinite where the engine's estimator has no variance.
    """

    value: float
    exact: bool

    def to_dict(self) -> dict[str, Any]:
        return {"value": json_number(self.value), "exact": self.exact}


@dataclass(frozen=True, slots=True)
class Point:
    """R(t) and 1-R(t), each with its pointwise interval.

    `band` bounds R(t) at all times at once, where one set of trials gave the whole curve.
    """

    time: float
    reliability: Estimate
    unreliability: Estimate
    variance_ratio: VarianceRatio | None = None
    band: Estimate | None = None

    def to_dict(self) -> dict[str, Any]:
        entry: dict[str, Any] = {
            "time": self.time,
            "reliability": self.reliability.to_dict(),
            "unreliability": self.unreliability.to_dict(),
        }
        if self.variance_ratio is not None:
            entry["variance_ratio"] = self.variance_ratio.to_dict()
        if self.band is not None:
            entry["band"] = self.band.to_dict()
        return entry
