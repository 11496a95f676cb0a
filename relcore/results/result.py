"""What `analyze` returns."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from relcore.arrays import Floats
from relcore.errors import LimitError
from relcore.model import checks
from relcore.results.estimate import Estimate
from relcore.results.point import Point
from relcore.work import CancelEvent, Progress

if TYPE_CHECKING:
    import pandas as pd


class Curve(Protocol):
    """A system's whole life distribution, exact or sampled."""

    def watched(self, progress: Progress | None, cancel: CancelEvent | None) -> "Curve":
        """The same curve, whose long computations report their progress and can be cancelled."""

    def time_at_failed(self, share: float, *, roughly: bool = False) -> Estimate:
        """The first time at which 1-R(t) reaches `share`: infinite if it never does."""

    def hazard_rates(self, times: Floats) -> list[Estimate]: ...

    def conditional(self, time: float, age: float) -> Estimate:
        """R(age + time) / R(age)."""

    def shares(self, edges: Floats) -> list[Estimate]:
        """The probability of failing between each edge and the next."""


@dataclass(frozen=True, kw_only=True)
class Result:
    """Reliability at the times asked for, the mean life, and how they were found.

    `trials`, `seed` and `confidence` are None for an exact engine. `mttf` is None, with a note,
    where it is infinite, undefined or not given by the engine. `mean_failures` and `cost_rate`
    belong to a consecutive line.
    """

    engine: str
    exact: bool
    trials: int | None
    seed: int | None
    confidence: float | None
    points: tuple[Point, ...]
    mttf: Estimate | None
    notes: tuple[str, ...] = ()
    kind: str = "network"
    mean_failures: Estimate | None = None
    cost_rate: Estimate | None = None
    _curve: Curve | None = field(default=None, repr=False, compare=False)

    @property
    def has_curve(self) -> bool:
        """Whether the four methods below work: `hazard` and `rare-event` give points only."""
        return self._curve is not None

    def b_life(
        self,
        percent: float = 10,
        *,
        progress: Progress | None = None,
        cancel: CancelEvent | None = None,
    ) -> Estimate:
        """The time by which `percent` of systems have failed; infinite if so many never do."""
        share = checks.number(percent, "percent", above=0, most=100 - 1e-13) / 100
        return self._whole_curve("B-life", progress, cancel).time_at_failed(share)

    def hazard_rate(
        self,
        times: Iterable[float] | None = None,
        *,
        progress: Progress | None = None,
        cancel: CancelEvent | None = None,
    ) -> tuple[Estimate, ...]:
        """The failure rate of systems still working, at `times` or else at the result's own.

        A simulation gives the mean rate in a window around each time. NaN means undefined.
        """
        chosen = [point.time for point in self.points] if times is None else times
        curve = self._whole_curve("the hazard rate", progress, cancel)
        return tuple(curve.hazard_rates(times_array(chosen)))

    def conditional_reliability(
        self,
        time: float,
        *,
        age: float,
        progress: Progress | None = None,
        cancel: CancelEvent | None = None,
    ) -> Estimate:
        """The probability of lasting a further `time`, given survival to `age`."""
        return self._whole_curve("reliability given an age", progress, cancel).conditional(
            checks.number(time, "time", least=0), checks.number(age, "age", least=0)
        )

    def life_histogram(
        self,
        edges: Iterable[float],
        *,
        progress: Progress | None = None,
        cancel: CancelEvent | None = None,
    ) -> tuple[Estimate, ...]:
        """The share of systems that fail after each edge and by the next."""
        ordered = np.sort(times_array(edges))
        return tuple(self._whole_curve("a life histogram", progress, cancel).shares(ordered))

    def to_dict(self) -> dict[str, Any]:
        """The result as strict JSON values."""
        means = ["mttf", "mean_failures", "cost_rate"] if self.kind == "consecutive" else ["mttf"]
        return {
            "engine": self.engine,
            "exact": self.exact,
            "trials": self.trials,
            "seed": self.seed,
            "confidence": self.confidence,
            "points": [point.to_dict() for point in self.points],
            **{name: (mean := getattr(self, name)) and mean.to_dict() for name in means},
            "notes": list(self.notes),
        }

    def to_frame(self) -> "pd.DataFrame":
        """The points as a table, a row for each time."""
        import pandas as pd

        return pd.DataFrame([_row(point) for point in self.points])

    def _whole_curve(
        self, wanted: str, progress: Progress | None, cancel: CancelEvent | None
    ) -> Curve:
        if self._curve is None:
            raise LimitError(
                f"The '{self.engine}' engine estimates single times, so it does not give "
                f"{wanted}. Use 'exact' or 'monte-carlo'."
            )
        return self._curve.watched(progress, cancel)


def times_array(times: object) -> Floats:
    """A caller's time, or times, as an array."""
    if isinstance(times, np.ndarray):
        times = times.tolist()
    checked = [checks.number(time, "time", least=0) for time in checks.several(times)]
    return np.array(checked, dtype=float)


def _row(point: Point) -> dict[str, Any]:
    row: dict[str, Any] = {"time": point.time}
    for name in ("reliability", "unreliability"):
        estimate = getattr(point, name)
        row |= {name: estimate.value, f"{name}_low": estimate.low, f"{name}_high": estimate.high}
    if point.band is not None:
        row |= {"band_low": point.band.low, "band_high": point.band.high}
    if point.variance_ratio is not None:
        ratio = point.variance_ratio
        row |= {"variance_ratio": ratio.value, "variance_ratio_exact": ratio.exact}
    return row
