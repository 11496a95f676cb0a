"""What `availability` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

from relcore.notes import Note
from relcore.results.costs import CostBreakdown
from relcore.results.display import Summary, Table
from relcore.results.estimate import Estimate
from relcore.results.measures import AVAILABILITY, Measure
from relcore.results.record import Analysis, Record, public_values, table_row
from relcore.results.service_levels import Safety
from relcore.results.uncertainty import Band, DataPriority

_UNCERTAINTY_KEYS = ("uncertainty", "unavailability_uncertainty", "data_priorities")
# The JSON and the table leave out such a field while it is None.
_OPTIONAL = {"optional": True}


@dataclass(frozen=True, slots=True)
class SteadyState(Record, Summary):
    """A repaired system in the long run. A figure that is None has a note that says why.

    Attributes
    ----------
    availability, unavailability : Estimate or None
        Shares of time, each computed directly. With proof tests, the unavailability is PFDavg.
    failure_frequency : Estimate or None
        System outages per unit of time.
    mean_up_time, mean_down_time : Estimate or None
        The availability and the unavailability, over the failure frequency.
    hidden_failure_frequency : Estimate or None
        The outages per unit of time that begin with a hidden failure. In hours, it is PFH as
        IEC 61508-6 Annex B has it, which assumes that a detected failure shuts the plant down.
    trip_frequency : Estimate or None
        Spurious trips per unit of time, from the failure modes whose effect is "trip". Dangerous
        failures are ignored in it.
    planned_unavailability, unplanned_unavailability : Estimate or None
        With maintenance, the share of time in which the planned stops alone bring the system
        down, and the rest of the unavailability. Otherwise they are None, and left out.
    planned_outage_frequency : Estimate or None
        With maintenance, the outages per unit of time that begin as a planned stop begins.
    cost_rate : Estimate or None
        If the model has running costs, their sum per unit of time.
    cost_breakdown : CostBreakdown or None
        The terms of `cost_rate`.
    """

    availability: Estimate | None = None
    unavailability: Estimate | None = None
    failure_frequency: Estimate | None = None
    mean_up_time: Estimate | None = None
    mean_down_time: Estimate | None = None
    hidden_failure_frequency: Estimate | None = None
    trip_frequency: Estimate | None = None
    planned_unavailability: Estimate | None = field(default=None, metadata=_OPTIONAL)
    unplanned_unavailability: Estimate | None = field(default=None, metadata=_OPTIONAL)
    planned_outage_frequency: Estimate | None = field(default=None, metadata=_OPTIONAL)
    cost_rate: Estimate | None = field(default=None, metadata=_OPTIONAL)
    cost_breakdown: CostBreakdown | None = field(default=None, metadata=_OPTIONAL)
    # The model's reasons to withhold a SIL band. `service_level` sees only this record.
    _band_restrictions: tuple[Note, ...] = field(
        default=(), repr=False, compare=False, kw_only=True
    )

    def _cells(self, name: str) -> dict[str, Any]:
        return self._columns()

    def _columns(self) -> dict[str, Any]:
        """A table leaves out the figures of a safety function where the model gives none."""
        values = public_values(self)
        for key in ("hidden_failure_frequency", "trip_frequency"):
            if not (values[key] and values[key].high):
                del values[key]
        return table_row(values)


@dataclass(frozen=True, slots=True)
class AvailabilityPoint(Record, Summary):
    """A repaired system at one time. A figure that is None has a note that says why.

    Attributes
    ----------
    time : float
        At the time of a proof test, the figures are those just after it.
    availability, unavailability : Estimate or None
        The probabilities that the system is up, and down, at `time`.
    mean_unavailability, expected_failures : Estimate or None
        The share of time down, and the number of outages, from 0 to `time`.
    reliability, unreliability : Estimate or None
        The probabilities of no outage, and of some, by `time`, with parts being repaired.
    availability_before_test, unavailability_before_test : Estimate or None
        If `time` falls on a proof test, the probabilities just before that test. Otherwise they
        are None, and the JSON and the table leave them out.
    expected_hidden_failures : Estimate or None
        The number of outages from 0 to `time` that begin with a hidden failure. Without proof
        tests it is None, and left out.
    mean_planned_unavailability, mean_unplanned_unavailability : Estimate or None
        With maintenance, the two terms of `mean_unavailability`, as in `SteadyState`.
    expected_cost : Estimate or None
        If the model has running costs, their sum from 0 to `time`.
    cost_breakdown : CostBreakdown or None
        The terms of `expected_cost`.
    """

    time: float
    availability: Estimate | None = None
    unavailability: Estimate | None = None
    mean_unavailability: Estimate | None = None
    expected_failures: Estimate | None = None
    reliability: Estimate | None = None
    unreliability: Estimate | None = None
    availability_before_test: Estimate | None = field(default=None, metadata=_OPTIONAL)
    unavailability_before_test: Estimate | None = field(default=None, metadata=_OPTIONAL)
    expected_hidden_failures: Estimate | None = field(default=None, metadata=_OPTIONAL)
    mean_planned_unavailability: Estimate | None = field(default=None, metadata=_OPTIONAL)
    mean_unplanned_unavailability: Estimate | None = field(default=None, metadata=_OPTIONAL)
    expected_cost: Estimate | None = field(default=None, metadata=_OPTIONAL)
    cost_breakdown: CostBreakdown | None = field(default=None, metadata=_OPTIONAL)


@dataclass(frozen=True, kw_only=True)
class Availability(Analysis, Table):
    """The availability of a repaired system. Everything is new and working at time 0.

    Attributes
    ----------
    steady : SteadyState
    points : tuple of AvailabilityPoint
        One for each time asked.
    mttff : Estimate or None
        The mean time to the first outage. It is not the mean up time.
    safety : Safety or None
        PFDavg, PFH and their SIL bands, if the model has proof tests.
    crews, idle_when_down
        The model's assumptions, which differ between reliability tools.
    methods : mapping of str to str
        For each group of figures that was found ("steady", "over-time", "first-outage", "mttff",
        "trips"), the method: "decision-diagram", "markov-chain", "bounds" or "simulation".
    uncertainty, unavailability_uncertainty : Band or None
        The uncertainty that the parts' data leave in the long-run figures, if that was asked for.
    data_priorities : tuple of DataPriority
        The uncertain lives and repair times, the one that adds most uncertainty first.
    engine, exact, trials, seed, confidence, notes
        How the figures were found, as in `Result`. `exact` is false if any was simulated.
    """

    steady: SteadyState
    points: tuple[AvailabilityPoint, ...]
    mttff: Estimate | None
    crews: int | None
    idle_when_down: bool
    methods: Mapping[str, str] = field(hash=False)
    uncertainty: Band | None = None
    unavailability_uncertainty: Band | None = None
    data_priorities: tuple[DataPriority, ...] = ()
    safety: Safety | None = field(default=None, metadata=_OPTIONAL)
    _measure: ClassVar[Measure] = AVAILABILITY

    _rows_field = "points"
    _empty_columns = ("time",)

    @property
    def _figures(self) -> dict[str, Estimate | None]:
        return self.safety._figures if self.safety else {}

    def to_dict(self) -> dict[str, Any]:
        """The result as strict JSON values.

        Returns
        -------
        dict
            It has the keys on uncertainty only where there is a band, and `safety` only with
            proof tests.
        """
        left_out = () if self.uncertainty else _UNCERTAINTY_KEYS
        return {key: value for key, value in super().to_dict().items() if key not in left_out}
