"""What `best_intervals` and `interval_curve` return."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from relcore.errors import ModelError
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.results.display import Table
from relcore.results.estimate import Estimate
from relcore.results.record import Analysis, Record
from relcore.results.uncertainty import Band


@dataclass(frozen=True, kw_only=True)
class BestIntervals(Record, Table):
    """The best maintenance intervals, and the system's exact long-run figures before and after.

    Attributes
    ----------
    measure : {"cost", "availability"}
    intervals : dict of str to float or None
        By part. None means that running to failure is best.
    cost_rate, unavailability : Estimate
        With those intervals. The cost rate is None if the model has no running costs.
    current_intervals, current_cost_rate, current_unavailability
        The same for the model as it was given.
    uncertainty : dict of str to Band
        By part, where its best interval lies, given the fitted lives' data and the error factors.
        An end is infinite, and None in JSON, if running to failure is best there. It is empty if
        nothing is uncertain.
    notes : tuple of Note
    """

    measure: str
    intervals: dict[str, float | None] = field(hash=False)
    cost_rate: Estimate | None
    unavailability: Estimate
    current_intervals: dict[str, float] = field(hash=False)
    current_cost_rate: Estimate | None
    current_unavailability: Estimate
    uncertainty: dict[str, Band] = field(hash=False)
    notes: tuple[Note, ...] = ()
    _network: Network = field(repr=False, compare=False)
    _build: Callable[[Network, Mapping[str, float | None]], Network] = field(
        repr=False, compare=False
    )

    _rows_field = "current_intervals"

    def model(self, base: Network | None = None) -> Network:
        """The model with the best intervals, to analyse, save or compare.

        Parameters
        ----------
        base : Network, optional
            Another model with the same maintained parts, which is to get these intervals.

        Returns
        -------
        Network
            A part that runs to failure has no `maintenance`. A first stop has moved in proportion
            to its interval.
        """
        return self._build(base or self._network, self.intervals)

    def _row(self, item: str) -> dict[str, Any]:
        row = {"part": item, "current": self.current_intervals[item], "best": self.intervals[item]}
        return row | {"best_uncertainty": self.uncertainty[item]} if self.uncertainty else row


@dataclass(frozen=True, slots=True)
class IntervalPoint(Record):
    """The system's long-run figures at one interval.

    Attributes
    ----------
    interval : float
        It is infinite, and None in JSON, for running to failure.
    cost_rate : Estimate or None
        None if the model has no running costs.
    unavailability : Estimate or None
    """

    interval: float
    cost_rate: Estimate | None
    unavailability: Estimate | None


@dataclass(frozen=True, kw_only=True)
class IntervalCurve(Analysis, Table):
    """The system's long-run figures against one part's maintenance interval.

    Attributes
    ----------
    part : str
    measure : {"cost", "availability"}
    points : tuple of IntervalPoint
        By rising interval. `best` and `current` are among them.
    best : IntervalPoint or None
        It is `run_to_failure` if that is best. It is None if the model has no exact figures.
    current : IntervalPoint or None
        At the model's own interval. It is None for a life alone.
    run_to_failure : IntervalPoint
        Without the part's maintenance.
    uncertainty : Band or None
        Where the best interval lies, as in `BestIntervals`.
    engine, exact, trials, seed, confidence, notes
        How the figures were found, as in `Result`.
    """

    part: str
    measure: str
    points: tuple[IntervalPoint, ...]
    best: IntervalPoint | None
    current: IntervalPoint | None
    run_to_failure: IntervalPoint
    uncertainty: Band | None
    _found: BestIntervals | None = field(repr=False, compare=False)

    _rows_field = "points"

    def model(self, base: Network | None = None) -> Network:
        """The model with the best interval. It is an error if there is no `best`.

        Parameters
        ----------
        base : Network, optional
            As for `BestIntervals.model`.

        Returns
        -------
        Network
        """
        if self._found is None:
            raise ModelError("A simulated curve has no best interval.", code="no-best-interval")
        return self._found.model(base)
