"""What `analyze` returns."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, ClassVar, Protocol

import numpy as np

from relcore.arrays import Floats
from relcore.errors import LimitError
from relcore.model import checks
from relcore.results.display import Table
from relcore.results.estimate import Estimate
from relcore.results.measures import RELIABILITY, Measure
from relcore.results.point import Point
from relcore.results.record import Analysis
from relcore.results.uncertainty import Band, DataPriority
from relcore.work import CancelEvent, Progress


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
class Result(Analysis, Table):
    """Reliability at the times asked for, the MTTF, and how they were found.

    Attributes
    ----------
    points : tuple of Point
        One for each time.
    mttf : Estimate or None
        None, with a note, where it is infinite, undefined or not given by the engine.
    kind : {"network", "fault-tree", "consecutive"}
        The kind of model.
    mean_failures, cost_rate : Estimate or None
        For a consecutive line: the mean number of failed units when it fails, and the cost per
        unit of time.
    guaranteed : bool
        Whether every figure's bounds hold with certainty. `trials`, `seed` and `confidence` are
        then None.
    mttf_uncertainty : Band or None
        The uncertainty of the MTTF that comes from the parts' data, if that was asked for.
    data_priorities : tuple of DataPriority
        The uncertain lives, the largest contributor to the uncertainty first. They are ranked at
        the point nearest to the mission time, or at the middle point if there is no mission time.
    engine : str
        The engine that ran. Where "auto" used several, it is that of most points.
    exact : bool
        Whether that engine is exact, not a simulation.
    trials, seed : int or None
        The values that repeat a simulation; None for an exact engine.
    confidence : float or None
        The level of the intervals; None for an exact engine.
    notes : tuple of Note
        What a reader of the figures should know.
    """

    points: tuple[Point, ...]
    mttf: Estimate | None
    kind: str = "network"
    guaranteed: bool = False
    mean_failures: Estimate | None = None
    cost_rate: Estimate | None = None
    mttf_uncertainty: Band | None = None
    data_priorities: tuple[DataPriority, ...] = ()
    _curve: Curve | None = field(default=None, repr=False, compare=False)
    _measure: ClassVar[Measure] = RELIABILITY

    _rows_field = "points"

    @property
    def has_curve(self) -> bool:
        """Whether the result holds the whole life distribution.

        `b_life`, `hazard_rate`, `conditional_reliability` and `life_histogram` need it. The engines
        "hazard" and "rare-event" give single points only.
        """
        return self._curve is not None

    def b_life(
        self,
        percent: float = 10,
        *,
        progress: Progress | None = None,
        cancel: CancelEvent | None = None,
    ) -> Estimate:
        """The time by which a given percentage of systems have failed.

        Parameters
        ----------
        percent : float
            Above 0 and below 100. The default gives the B10 life.
        progress, cancel : optional
            See the common parameters in `help(relcore)`.

        Returns
        -------
        Estimate
            Infinite if so many never fail.

        Examples
        --------
        >>> pump = relcore.Link("s", "t", relcore.Exponential(rate=0.001))
        >>> model = relcore.Network(links=[pump], sources=["s"], sinks=["t"])
        >>> result = relcore.analyze(model, times=[100])
        >>> round(result.b_life(10).value, 2)
        105.36
        """
        share = checks.number(percent, "percent", above=0, most=100 - 1e-13) / 100
        return self._whole_curve("B-life", progress, cancel).time_at_failed(share)

    def hazard_rate(
        self,
        times: Iterable[float] | None = None,
        *,
        progress: Progress | None = None,
        cancel: CancelEvent | None = None,
    ) -> tuple[Estimate, ...]:
        """The failure rate of the systems that still work.

        Parameters
        ----------
        times : iterable of float, optional
            By default, the result's own times.
        progress, cancel : optional
            See the common parameters in `help(relcore)`.

        Returns
        -------
        tuple of Estimate
            NaN where it is undefined. A simulation gives the mean rate around each time.

        Examples
        --------
        >>> pump = relcore.Link("s", "t", relcore.Exponential(rate=0.001))
        >>> model = relcore.Network(links=[pump], sources=["s"], sinks=["t"])
        >>> result = relcore.analyze(model, times=[100])
        >>> round(result.hazard_rate([500])[0].value, 6)
        0.001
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
        """The probability of lasting a further time, given survival to an age.

        Parameters
        ----------
        time : float
            The further time.
        age : float
            The time already survived.
        progress, cancel : optional
            See the common parameters in `help(relcore)`.

        Returns
        -------
        Estimate
            R(age + time) / R(age).

        Examples
        --------
        >>> pump = relcore.Link("s", "t", relcore.Exponential(rate=0.001))
        >>> model = relcore.Network(links=[pump], sources=["s"], sinks=["t"])
        >>> result = relcore.analyze(model, times=[100])
        >>> round(result.conditional_reliability(100, age=5000).value, 4)
        0.9048
        """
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
        """The distribution of the system's life over intervals of time.

        Parameters
        ----------
        edges : iterable of float
            The intervals' edges, in any order.
        progress, cancel : optional
            See the common parameters in `help(relcore)`.

        Returns
        -------
        tuple of Estimate
            The share of systems that fail after each edge and by the next.

        Examples
        --------
        >>> pump = relcore.Link("s", "t", relcore.Exponential(rate=0.001))
        >>> model = relcore.Network(links=[pump], sources=["s"], sinks=["t"])
        >>> result = relcore.analyze(model, times=[100])
        >>> [round(share.value, 3) for share in result.life_histogram([0, 1000, 2000])]
        [0.632, 0.233]
        """
        ordered = np.sort(times_array(edges))
        return tuple(self._whole_curve("a life histogram", progress, cancel).shares(ordered))

    def to_dict(self) -> dict[str, Any]:
        """The result as strict JSON values.

        Returns
        -------
        dict
            What `relcore analyze --json` prints. Only a line has `mean_failures` and `cost_rate`,
            and `guaranteed` and the keys on uncertainty are there only where they hold.
        """
        document = super().to_dict()
        for key in ("guaranteed", "mttf_uncertainty", "data_priorities"):
            if not document[key]:
                del document[key]
        if document.pop("kind") != "consecutive":
            del document["mean_failures"], document["cost_rate"]
        return document

    def _whole_curve(
        self, wanted: str, progress: Progress | None, cancel: CancelEvent | None
    ) -> Curve:
        if self._curve is None:
            raise LimitError(
                f"The '{self.engine}' engine estimates single times, so it does not give "
                f"{wanted}. Use 'auto'.",
                code="engine-refuses",
                option="engine",
            )
        return self._curve.watched(progress, cancel)


def times_array(times: object) -> Floats:
    """A caller's time, or times, as an array."""
    if isinstance(times, np.ndarray):
        times = times.tolist()
    checked = [checks.number(time, "time", least=0) for time in checks.several(times)]
    return np.array(checked, dtype=float)
