"""The state of the system at one time."""

from dataclasses import dataclass
from typing import Any

from relcore.results.estimate import Estimate
from relcore.results.json_values import json_fields


@dataclass(frozen=True, slots=True)
class VarianceRatio:
    """Crude simulation's variance over an engine's, per trial; `exact`, or else sampled.

    The value is infinite where the engine's estimator has no variance.
    """

    value: float
    exact: bool

    def to_dict(self) -> dict[str, Any]:
        return json_fields(self)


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
        return {name: value for name, value in json_fields(self).items() if value is not None}
