"""A number with its uncertainty."""

import math
from dataclasses import dataclass


def json_number(value: float | None) -> float | None:
    """`value` for strict JSON, in which infinite and undefined numbers are null."""
    return float(value) if value is not None and math.isfinite(value) else None


@dataclass(frozen=True, slots=True)
class Estimate:
    """A value and its confidence interval. An exact value has `low` = `high` = `value`."""

    value: float
    low: float
    high: float

    @classmethod
    def exactly(cls, value: float) -> "Estimate":
        return cls(float(value), float(value), float(value))

    def to_dict(self) -> dict[str, float | None]:
        return {
            "value": json_number(self.value),
            "low": json_number(self.low),
            "high": json_number(self.high),
        }
