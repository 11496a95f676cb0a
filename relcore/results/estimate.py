"""A number with its uncertainty."""

from dataclasses import dataclass

from relcore.results.json_values import json_number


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
        return {name: json_number(getattr(self, name)) for name in ("value", "low", "high")}
