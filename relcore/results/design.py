"""What `duplication_gains`, `sweep` and `compare` return."""

from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

from relcore.results.estimate import Estimate
from relcore.results.json_values import json_fields
from relcore.results.result import Result

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True)
class _Study:
    """`trials`, `seed` and `confidence` are None where the answer is exact."""

    engine: str
    exact: bool
    trials: int | None
    seed: int | None
    confidence: float | None
    notes: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """The result as strict JSON values."""
        return json_fields(self)


@dataclass(frozen=True, slots=True)
class PartGain:
    """What duplicating one part adds to R and to the MTTF, and the share of 1-R that it removes.

    `mttf_gain` is None where the system has no finite MTTF.
    """

    id: str
    reliability_gain: Estimate
    risk_removed: Estimate
    mttf_gain: Estimate | None


@dataclass(frozen=True, kw_only=True)
class Gains(_Study):
    """Every part's gain, the largest gain in R at `time` first."""

    time: float
    components: tuple[PartGain, ...]

    def to_frame(self) -> "pd.DataFrame":
        """A row for each part."""
        return _frame(self.components)


@dataclass(frozen=True, slots=True)
class SweepPoint:
    """The system at one value of the parameter, and the engine that solved it."""

    value: float
    engine: str
    reliability: Estimate
    unreliability: Estimate
    mttf: Estimate | None


@dataclass(frozen=True, kw_only=True)
class Sweep(_Study):
    """A point for each value. `time` is None where the mission time is what is swept."""

    parameter: str
    parts: tuple[str, ...]
    relative: bool
    time: float | None
    points: tuple[SweepPoint, ...]

    def to_frame(self) -> "pd.DataFrame":
        """A row for each value."""
        return _frame(self.points)


@dataclass(frozen=True, kw_only=True)
class ComparedDesign:
    """One design's figures, and each less the first design's.

    A difference is None for the first design, and where either figure is None. `curve` holds the
    design's R(t) at the times that all the designs share.
    """

    name: str
    parts: int
    reliability: Estimate
    unreliability: Estimate
    mttf: Estimate | None
    b10: Estimate | None
    parts_difference: int | None = None
    reliability_difference: Estimate | None = None
    mttf_difference: Estimate | None = None
    b10_difference: Estimate | None = None
    curve: Result


@dataclass(frozen=True, kw_only=True)
class Comparison(_Study):
    """The designs in the order given, with R at `time`."""

    time: float
    time_unit: str
    designs: tuple[ComparedDesign, ...]

    def to_frame(self) -> "pd.DataFrame":
        """A row for each design."""
        return _frame(self.designs)


def _frame(records: tuple[Any, ...]) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame([_row(record) for record in records])


def _row(record: Any) -> dict[str, Any]:
    row: dict[str, Any] = {}
    for field in fields(record):
        name, value = field.name, getattr(record, field.name)
        if isinstance(value, Estimate):
            row |= {name: value.value, f"{name}_low": value.low, f"{name}_high": value.high}
        elif not isinstance(value, Result):
            row[name] = value
    return row
