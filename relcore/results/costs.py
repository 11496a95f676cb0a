"""What it costs to run a repaired system."""

from dataclasses import dataclass

from relcore.results.estimate import Estimate
from relcore.results.record import Record


@dataclass(frozen=True, slots=True)
class PartCost(Record):
    """One part's share of a running cost, for all its units and spares.

    Attributes
    ----------
    id : str
    repairs, planned : Estimate
        The costs of its failures, and of its planned stops.
    downtime : Estimate or None
        Its share of the cost of the system's downtime, in proportion to its long-run
        `downtime_share` in `importance`. Only `availability` finds it, along with the long run.
    total : Estimate
        The sum of these.
    """

    id: str
    repairs: Estimate
    planned: Estimate
    downtime: Estimate | None
    total: Estimate


@dataclass(frozen=True, slots=True)
class CostBreakdown(Record):
    """The terms of a cost rate, or of an expected cost up to a time.

    Attributes
    ----------
    repairs, planned, downtime : Estimate
        The costs of all the failures, of all the planned stops, and of the system's downtime.
    parts : tuple of PartCost
        The parts that cost something, the most costly first.
    """

    repairs: Estimate
    planned: Estimate
    downtime: Estimate
    parts: tuple[PartCost, ...]
