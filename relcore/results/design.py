"""What `duplication_gains`, `sweep` and `compare` return, and their rows for each measure."""

from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic

from typing_extensions import TypeVar

from relcore.results.availability import Availability, SteadyState
from relcore.results.display import Table
from relcore.results.estimate import Estimate
from relcore.results.measures import COST, RELIABILITY, Measure
from relcore.results.record import Analysis, Record, table_row
from relcore.results.result import Result
from relcore.results.service_levels import Safety

# The JSON and the table leave out such a field while it is None.
_OPTIONAL = {"optional": True}


@dataclass(frozen=True, kw_only=True)
class _GenericRow(Record):
    """A row for a measure that has no row classes of its own. `figures` are by key."""

    figures: dict[str, Estimate | None] = field(hash=False)

    @property
    def _figures(self) -> dict[str, Estimate | None]:
        return self.figures

    def _columns(self) -> dict[str, Any]:
        row = Record._columns(self)
        del row["figures"]
        return row | table_row(self.figures)


@dataclass(frozen=True, kw_only=True)
class PricedAvailability(Availability):
    """One design under the measure "cost"."""

    life_cycle_cost: Estimate | None
    _measure: ClassVar[Measure] = COST


@dataclass(frozen=True, slots=True)
class PartGain(Record):
    """What duplicating one part would gain.

    Attributes
    ----------
    id : str
        The part.
    reliability_gain : Estimate
        The rise in R.
    risk_removed : Estimate
        The share of 1-R that is removed.
    mttf_gain : Estimate or None
        The rise in MTTF, or None where the system has no finite MTTF.
    """

    id: str
    reliability_gain: Estimate
    risk_removed: Estimate
    mttf_gain: Estimate | None


@dataclass(frozen=True, slots=True)
class AvailabilityGain(Record):
    """What a change to one part would gain in the long run.

    Attributes
    ----------
    id : str
        The part.
    availability_gain : Estimate
        The rise in availability. It can be negative, if the new unit delays other repairs.
    downtime_removed : Estimate
        The share of the downtime that is removed.
    """

    id: str
    availability_gain: Estimate
    downtime_removed: Estimate


@dataclass(frozen=True, slots=True)
class CostGain(Record):
    """What a change to one part would do to the costs. A negative gain in a cost is a saving.

    Attributes
    ----------
    id : str
        The part.
    cost_rate_gain : Estimate
        The rise in the long-run running cost per unit of time.
    cost_removed : Estimate
        The share of the running cost that is removed.
    life_cycle_cost_gain : Estimate or None
        The price of the new unit, plus the rise in the running cost over the mission time. It is
        None without a mission time.
    availability_gain : Estimate
        The rise in availability.
    """

    id: str
    cost_rate_gain: Estimate
    cost_removed: Estimate
    life_cycle_cost_gain: Estimate | None
    availability_gain: Estimate


@dataclass(frozen=True, kw_only=True)
class GenericGain(_GenericRow):
    id: str


Gain = TypeVar("Gain", bound=Record, default=PartGain)


@dataclass(frozen=True, kw_only=True)
class Gains(Analysis, Table, Generic[Gain]):
    """What duplicating each part would gain.

    Attributes
    ----------
    time : float
        The time at which R is taken; infinite for the long run of a repaired system.
    components : tuple of PartGain, AvailabilityGain or CostGain
        One for each part, the largest gain first.
    engine, exact, trials, seed, confidence, notes
        How the figures were found, as in `Result`.
    """

    time: float
    components: tuple[Gain, ...]
    _measure: Measure = field(default=RELIABILITY, repr=False)

    _rows_field = "components"


@dataclass(frozen=True, slots=True)
class SweepPoint(Record):
    """The system at one value of the swept parameter.

    Attributes
    ----------
    value : float
        The parameter's value, or its factor in a relative sweep.
    engine : str
        The engine that solved this point.
    reliability, unreliability : Estimate
        R and 1-R.
    mttf : Estimate or None
        None where it is infinite, undefined or not given by the engine.
    """

    value: float
    engine: str
    reliability: Estimate
    unreliability: Estimate
    mttf: Estimate | None


@dataclass(frozen=True, slots=True)
class AvailabilitySweepPoint(Record):
    """A repaired system at one value of the swept parameter.

    Attributes
    ----------
    value : float
        The parameter's value, or its factor in a relative sweep.
    engine : str
        The engine that solved this point.
    steady : SteadyState
    pfd_avg, pfh : Estimate or None
        With proof tests, the figures that decide the SIL bands: the mission's if the model has one.
        Otherwise they are None, and the JSON leaves them out.
    life_cycle_cost : Estimate or None
        For the measure "cost", the purchase cost plus the cost rate times the mission time.
    """

    value: float
    engine: str
    steady: SteadyState
    pfd_avg: Estimate | None = field(default=None, metadata=_OPTIONAL)
    pfh: Estimate | None = field(default=None, metadata=_OPTIONAL)
    life_cycle_cost: Estimate | None = field(default=None, metadata=_OPTIONAL)


@dataclass(frozen=True, kw_only=True)
class GenericSweepPoint(_GenericRow):
    value: float
    engine: str


Swept = TypeVar("Swept", bound=Record, default=SweepPoint)


@dataclass(frozen=True, kw_only=True)
class Sweep(Analysis, Table, Generic[Swept]):
    """The system over a range of one parameter.

    Attributes
    ----------
    parameter : str
        What was swept.
    parts : tuple of str
        The parts whose parameter was changed.
    relative : bool
        Whether the values are factors on each part's own value.
    time : float or None
        The time at which R is taken, or None where the mission time is what is swept. It is
        infinite for the long run of a repaired system.
    points : tuple of SweepPoint or AvailabilitySweepPoint
        One for each value.
    engine, exact, trials, seed, confidence, notes
        How the figures were found, as in `Result`.
    """

    parameter: str
    parts: tuple[str, ...]
    relative: bool
    time: float | None
    points: tuple[Swept, ...]
    _measure: Measure = field(default=RELIABILITY, repr=False)

    _rows_field = "points"


@dataclass(frozen=True, kw_only=True)
class ComparedDesign(Record):
    """One design's figures, and their differences from the first design's.

    Attributes
    ----------
    name : str
        The design's name.
    parts : int
        The number of its parts.
    reliability, unreliability : Estimate
        R and 1-R at the comparison's time.
    mttf, b10 : Estimate or None
        The MTTF and the B10 life, where the design has them.
    parts_difference : int or None
        Its parts minus the first design's; None for the first.
    reliability_difference, mttf_difference, b10_difference : Estimate or None
        Its figure minus the first design's; None for the first, and where either figure is None.
    curve : Result
        Its R(t) at the times that all the designs share.
    units : int
        The number of units in its parts, with every count and spare.
    total_cost : float or None
        The total cost of the units that have one, or None if none has.
    units_difference, total_cost_difference : int, float or None
        Its units and its cost minus the first design's; None for the first, or without a cost.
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
    units: int | None = None
    units_difference: int | None = None
    total_cost: float | None = None
    total_cost_difference: float | None = None


@dataclass(frozen=True, kw_only=True)
class ComparedAvailability(Record):
    """One design's long run, and its differences from the first design's.

    Attributes
    ----------
    name : str
    parts : int
        The number of its parts.
    steady : SteadyState
    parts_difference : int or None
    unavailability_difference, failure_frequency_difference : Estimate or None
        Its figure minus the first design's; None for the first, and where either figure is None.
        A design that stays down has no outages, so its frequency is not compared.
    curve : Availability
        Its availability at the times that all the designs share.
    units, units_difference, total_cost, total_cost_difference
        As in `ComparedDesign`.
    pfd_avg, pfh, pfd_avg_difference, pfh_difference : Estimate or None
        With proof tests, the figures that decide the SIL bands, and their differences. They are for
        the mission if the designs share one, and otherwise for the long run.
    safety : Safety or None
        With proof tests, the SIL bands. The JSON leaves out those of these five that are None.
    trip_frequency_difference : Estimate or None
        That of the spurious trips. The JSON leaves it out if it is None.
    cost_rate_difference, life_cycle_cost, life_cycle_cost_difference : Estimate or None
        For the measure "cost". The life-cycle cost is `total_cost` plus the cost rate times the
        design's mission time. The JSON leaves out those that are None.
    """

    name: str
    parts: int
    steady: SteadyState
    parts_difference: int | None = None
    unavailability_difference: Estimate | None = None
    failure_frequency_difference: Estimate | None = None
    curve: Availability
    units: int | None = None
    units_difference: int | None = None
    total_cost: float | None = None
    total_cost_difference: float | None = None
    pfd_avg: Estimate | None = field(default=None, metadata=_OPTIONAL)
    pfh: Estimate | None = field(default=None, metadata=_OPTIONAL)
    pfd_avg_difference: Estimate | None = field(default=None, metadata=_OPTIONAL)
    pfh_difference: Estimate | None = field(default=None, metadata=_OPTIONAL)
    safety: Safety | None = field(default=None, metadata=_OPTIONAL)
    trip_frequency_difference: Estimate | None = field(default=None, metadata=_OPTIONAL)
    cost_rate_difference: Estimate | None = field(default=None, metadata=_OPTIONAL)
    life_cycle_cost: Estimate | None = field(default=None, metadata=_OPTIONAL)
    life_cycle_cost_difference: Estimate | None = field(default=None, metadata=_OPTIONAL)


@dataclass(frozen=True, kw_only=True)
class GenericComparedDesign(_GenericRow):
    name: str
    parts: int
    parts_difference: int | None
    curve: Analysis
    units: int | None = None
    units_difference: int | None = None
    total_cost: float | None = None
    total_cost_difference: float | None = None


Design = TypeVar("Design", bound=Record, default=ComparedDesign)


@dataclass(frozen=True, kw_only=True)
class Comparison(Analysis, Table, Generic[Design]):
    """Several designs side by side.

    Attributes
    ----------
    time : float
        The time at which R is taken; infinite for the long run of a repaired system.
    time_unit : str
        The unit that the designs share.
    flow_unit : str or None
        The unit of flow, if they are judged by throughput and state the same one.
    designs : tuple of ComparedDesign or ComparedAvailability
        In the order given.
    engine, exact, trials, seed, confidence, notes
        How the figures were found, as in `Result`.
    """

    time: float
    time_unit: str
    flow_unit: str | None = field(default=None, metadata={"optional": True})
    designs: tuple[Design, ...]
    _measure: Measure = field(default=RELIABILITY, repr=False)

    _rows_field = "designs"
