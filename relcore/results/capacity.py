"""What `throughput`, `per_sink` and `flow_with` return."""

from dataclasses import dataclass, field
from typing import Any, Literal

from relcore.notes import Note
from relcore.results.availability import AvailabilityPoint
from relcore.results.display import Summary, Table
from relcore.results.estimate import Estimate
from relcore.results.point import Point
from relcore.results.record import Analysis, Record, public_values, table_row

# The JSON and the table leave out such a field while it is None.
_OPTIONAL = {"optional": True}


@dataclass(frozen=True, slots=True)
class FlowLevel(Record, Summary):
    """One level of output.

    Attributes
    ----------
    flow : float
        What the sinks receive together. It is never more than their demand.
    probability : Estimate
        The probability of exactly this flow. In the long run, it is a share of the time.
    """

    flow: float
    probability: Estimate


@dataclass(frozen=True, slots=True)
class LostOutput(Record, Summary):
    """The output that is lost because of one part or common cause.

    Where several units are down together, they are taken out of service one by one, and each is
    charged the flow that is lost at its turn. The mean over all orders is the Shapley value.

    Attributes
    ----------
    id : str
    share : Estimate
        Its share of all the output that failures and stops lose. The shares add up to 1.
    lost_share : Estimate
        The same loss as a share of the demand.
    """

    id: str
    share: Estimate
    lost_share: Estimate


@dataclass(frozen=True, kw_only=True)
class Throughput(Analysis, Table):
    """How much of the demand gets through. A figure that is None has a note that says why.

    Attributes
    ----------
    measure : {"reliability", "availability"}
        Whether failed parts stay failed, or are repaired.
    time : float or None
        None stands for the long run.
    demand : float
        That of all the sinks together.
    flow_unit : str
    levels : tuple of FlowLevel
        The highest flow first. A simulation lists only the levels that it has seen.
    shortfall, demand_met : Estimate
        The probabilities that the flow is below the demand (the loss-of-load probability), and
        that it is not.
    delivered_share, lost_share : Estimate
        The mean flow over the demand (the production availability), and the rest. Each is computed
        directly.
    mean_flow : Estimate
    not_delivered_per_year : Estimate or None
        The mean flow that is lost, times the 8,760 hours of a year. It is given for the long run,
        if the model's time unit is a time.
    amount_unit : str
        The unit of `not_delivered_per_year`, such as "MW·h".
    lost_by_design : float
        The share of the demand that is not delivered even when every part works.
    parts : tuple of LostOutput
        The largest loss first. Their `lost_share` and `lost_by_design` add up to `lost_share`.
    engine, exact, trials, seed, confidence, notes
        How the figures were found, as in `Result`.
    """

    measure: str
    time: float | None
    demand: float
    flow_unit: str
    levels: tuple[FlowLevel, ...]
    shortfall: Estimate
    demand_met: Estimate
    delivered_share: Estimate
    lost_share: Estimate
    mean_flow: Estimate
    not_delivered_per_year: Estimate | None
    amount_unit: str
    lost_by_design: float
    parts: tuple[LostOutput, ...]

    _rows_field = "levels"


@dataclass(frozen=True, slots=True)
class SinkFigures(Record, Summary):
    """One sink, judged as if it were the only one. Figures that do not apply are None.

    Attributes
    ----------
    id : str
    customers : float
    demand : float or None
        With one, the sink is served while the maximum flow to it alone meets this.
    reliability, unreliability : Estimate or None
        Without repair, the probabilities that it is still served, and that it is not.
    availability, unavailability : Estimate or None
        The same with repair.
    failure_frequency, mean_down_time : Estimate or None
        In the long run, its interruptions per unit of time, and their mean length.
    outages_per_year, hours_down_per_year : Estimate or None
        The same in a year of 8,760 hours, if the model's time unit is a time.
    points : tuple of Point, tuple of AvailabilityPoint, or None
        Its probabilities at each of the `times`, if those were given.
    """

    id: str
    customers: float
    demand: float | None = field(default=None, metadata=_OPTIONAL)
    reliability: Estimate | None = field(default=None, metadata=_OPTIONAL)
    unreliability: Estimate | None = field(default=None, metadata=_OPTIONAL)
    availability: Estimate | None = field(default=None, metadata=_OPTIONAL)
    unavailability: Estimate | None = field(default=None, metadata=_OPTIONAL)
    failure_frequency: Estimate | None = None
    mean_down_time: Estimate | None = None
    outages_per_year: Estimate | None = field(default=None, metadata=_OPTIONAL)
    hours_down_per_year: Estimate | None = field(default=None, metadata=_OPTIONAL)
    points: tuple[Point, ...] | tuple[AvailabilityPoint, ...] | None = field(
        default=None, metadata=_OPTIONAL
    )

    def _columns(self) -> dict[str, Any]:
        return table_row({k: v for k, v in public_values(self).items() if k != "points"})


@dataclass(frozen=True, kw_only=True)
class PerSink(Analysis, Table):
    """Every sink's own figures, and the customer indices of IEEE 1366.

    The indices are given for the long run, if the model's time unit is a time.

    Attributes
    ----------
    measure : {"reliability", "availability"}
        Whether failed parts stay failed, or are repaired.
    time : float or None
        None stands for the long run.
    sinks : tuple of SinkFigures
        In the model's order.
    saifi : Estimate or None
        Interruptions per customer and year.
    saidi : Estimate or None
        Hours of interruption per customer and year.
    caidi : Estimate or None
        Hours per interruption: SAIDI over SAIFI.
    engine, exact, trials, seed, confidence, notes
        How the figures were found, as in `Result`. `exact` is false if any was simulated.
    """

    measure: str
    time: float | None
    sinks: tuple[SinkFigures, ...]
    saifi: Estimate | None
    saidi: Estimate | None
    caidi: Estimate | None

    _rows_field = "sinks"


@dataclass(frozen=True, slots=True)
class SinkFlow(Record, Summary):
    """One sink while some parts are out of service.

    Attributes
    ----------
    id : str
    reached : bool
        Whether a path from a source still leads to it.
    flow, demand : float or None
        What it receives, and what it must receive. Both are None if it has no demand.
    """

    id: str
    reached: bool
    flow: float | None = None
    demand: float | None = None


@dataclass(frozen=True, slots=True)
class ElementFlow(Record, Summary):
    """What one node or link carries.

    Attributes
    ----------
    id : str
    kind : {"node", "link"}
    flow : float
    capacity : float or None
        That of its units that are in service. None stands for no limit.
    backwards : bool
        Whether a two-way link carries the flow from its end to its start.
    """

    id: str
    kind: Literal["node", "link"]
    flow: float
    capacity: float | None
    backwards: bool = False


@dataclass(frozen=True, kw_only=True)
class FlowState(Record, Table):
    """What still gets through while some parts are out of service, and all others work.

    The total flow is the most that can get through. Its routes, and its division among sinks that
    cannot all be served, are only one of the ways to reach that total.

    Attributes
    ----------
    out_of_service : tuple of str
    works : bool
        Whether the system still works.
    flow, demand : float or None
        What the sinks receive together, and must receive. Both are None if no sink has a demand.
    flow_unit : str
    sinks : tuple of SinkFlow
        In the model's order.
    elements : tuple of ElementFlow
        Every node and link. It is empty if no sink has a demand.
    bottleneck : tuple of str
        If the demand is not met, the nodes and links of a minimum cut that are still in service.
        They run at full capacity.
    reached : tuple of str
        The nodes to which a path from a source still leads.
    notes : tuple of Note
    """

    out_of_service: tuple[str, ...]
    works: bool
    flow: float | None
    demand: float | None
    flow_unit: str
    sinks: tuple[SinkFlow, ...]
    elements: tuple[ElementFlow, ...]
    bottleneck: tuple[str, ...]
    reached: tuple[str, ...]
    notes: tuple[Note, ...] = ()

    _rows_field = "sinks"
