"""The one signature of every method for a repaired system.

`solve(network, request, wanted) -> Findings` gives those of the `wanted` groups of figures that the
method can. A group that it cannot give is left out, with the reason in `declined`, and the next
method is asked for it. A method never raises an error because a model is too large. It need not
test for features, since it is given only models that its entry in the registry takes.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, get_args

from relcore.engines.contract import FlowFigures
from relcore.errors import Declined
from relcore.notes import Note
from relcore.results.availability import SteadyState
from relcore.results.costs import CostBreakdown
from relcore.results.estimate import Estimate

Group = Literal["steady", "over-time", "first-outage", "mttff", "importance", "throughput"]
# The reason for declining "mttff" when its value is finite but too large for a float.
MEAN_TOO_LONG = "the mean is too long to be computed"


@dataclass(frozen=True)
class OverTime:
    """The figures of the group "over-time" at one time. At time 0 the mean is the point's value.

    `expected_hidden_failures` counts the outages that begin with the failure of a unit that has
    proof tests. Like the `hidden_failure_frequency` of a `SteadyState`, a method may leave it None
    if no unit has tests. The planned and unplanned terms are for a model with maintenance, and the
    costs for one with running costs.
    """

    availability: Estimate
    unavailability: Estimate
    mean_unavailability: Estimate | None
    expected_failures: Estimate | None
    expected_hidden_failures: Estimate | None = None
    mean_planned_unavailability: Estimate | None = None
    mean_unplanned_unavailability: Estimate | None = None
    expected_cost: Estimate | None = None
    cost_breakdown: CostBreakdown | None = None


@dataclass(frozen=True)
class PartShares:
    """One part's importance at the request's one time, or in the long run if it has no time.

    The part is critical while the system would be up with it and down without it.
    `downtime_share` is P(critical and the part is down) / U, and `outage_share` is the share of
    the system's outages that begin with this part's failure. `if_failed` and `if_perfect` are the
    probabilities that the other parts, as they are, leave the system down if this part has failed,
    and if it works.
    """

    birnbaum: Estimate
    downtime_share: Estimate
    outage_share: Estimate
    if_failed: Estimate
    if_perfect: Estimate


@dataclass(frozen=True, kw_only=True)
class Findings:
    """Tuples over times follow `request.times`, and `importance` is by part number.

    `first_outage` has the probabilities of no outage, and of at least one, by each time. An `mttff`
    that is known to be infinite is an infinite Estimate. Like `importance`, `throughput` is at the
    request's one time, or in the long run if it has no time.
    """

    steady: SteadyState | None = None
    over_time: tuple[OverTime, ...] | None = None
    first_outage: tuple[tuple[Estimate, Estimate], ...] | None = None
    mttff: Estimate | None = None
    importance: tuple[PartShares, ...] | None = None
    throughput: FlowFigures | None = None
    notes: tuple[Note, ...] = ()
    declined: Mapping[Group, str] = field(default_factory=dict)
    """For a group left out, a clause such as "the repair of 'pump' is not exponential"."""


class GroupFinder:
    """The base of a method's work on one request.

    A subclass has a method for each group of figures, with the name of its field in `Findings`.
    That returns the figures or raises `Declined`, and may add to `notes`.
    """

    def __init__(self, wanted: Collection[Group]) -> None:
        self.wanted: list[Group] = [group for group in get_args(Group) if group in wanted]
        self.notes: list[Note] = []
        self.declined: dict[Group, str] = {}

    def find(self, group: Group) -> Any:
        return getattr(self, group.replace("-", "_"))()

    def findings(self) -> Findings:
        figures = {}
        for group in self.wanted:
            try:
                figures[group.replace("-", "_")] = self.find(group)
            except Declined as reason:
                self.declined[group] = str(reason)
        return Findings(**figures, notes=tuple(dict.fromkeys(self.notes)), declined=self.declined)


@dataclass(frozen=True)
class Chosen:
    """The findings of all the methods used, with each group's method by name."""

    findings: Findings
    methods: dict[str, str]
    exact: bool
