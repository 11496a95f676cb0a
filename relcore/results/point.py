"""The state of the system at one time."""

from dataclasses import dataclass
from typing import Any

from relcore.results.display import Summary
from relcore.results.estimate import Estimate
from relcore.results.record import Record
from relcore.results.uncertainty import Band


@dataclass(frozen=True, slots=True)
class VarianceRatio(Record):
    """The variance of crude Monte Carlo divided by an engine's, per trial.

    Attributes
    ----------
    value : float
        Infinite where the engine's estimator has no variance.
    exact : bool
        Whether it was computed exactly, not estimated from the trials.
    """

    value: float
    exact: bool

    def _cells(self, name: str) -> dict[str, Any]:
        return {name: self.value, f"{name}_exact": self.exact}


@dataclass(frozen=True, slots=True)
class Point(Record, Summary):
    """The system's reliability at one time.

    Attributes
    ----------
    time : float
        In the model's time unit.
    reliability, unreliability : Estimate
        R(t) and 1-R(t), each computed directly and with its pointwise interval.
    variance_ratio : VarianceRatio or None
        From the engines "hazard" and "rare-event".
    band : Estimate or None
        Bounds on R(t) that hold at all times at once, where one set of trials gave the curve.
    guaranteed : bool
        Whether the bounds hold with certainty, not with a confidence.
    engine : str or None
        The engine that gave this point, where "auto" used several.
    uncertainty, unreliability_uncertainty : Band or None
        The uncertainty of R(t) and of 1-R(t) that comes from the parts' data, if it was asked for.
    """

    time: float
    reliability: Estimate
    unreliability: Estimate
    variance_ratio: VarianceRatio | None = None
    band: Estimate | None = None
    guaranteed: bool = False
    engine: str | None = None
    uncertainty: Band | None = None
    unreliability_uncertainty: Band | None = None

    def to_dict(self) -> dict[str, Any]:
        """The point as strict JSON values.

        Returns
        -------
        dict
            It has the fields after `unreliability` only where they are given.
        """
        return _given(Record.to_dict(self))

    def _columns(self) -> dict[str, Any]:
        row = _given(Record._columns(self))
        row.pop("band", None)  # Its centre is R again, so only its bounds are kept.
        return row

    def _cells(self, name: str) -> dict[str, Any]:
        """The row that holds a point says itself at what time, and by which engine."""
        row = self._columns()
        return {column: row[column] for column in row if column not in ("time", "engine")}


def _given(values: dict[str, Any]) -> dict[str, Any]:
    return {
        name: value for name, value in values.items() if value is not None and value is not False
    }
