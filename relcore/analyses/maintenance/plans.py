"""The model and the exact figure of each plan, and what both searches need to know of a part."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple, TypeAlias

import numpy as np

from relcore.analyses.repair.solution import exact_long_run
from relcore.arrays import Floats
from relcore.errors import Declined, ModelError
from relcore.model.lifetimes import Life
from relcore.model.networks.network import Network
from relcore.model.parts.maintenance import Maintenance
from relcore.model.parts.records import ProofTest
from relcore.structure.expanded_part import ExpandedPart
from relcore.structure.expansion import expand
from relcore.wording import quote
from relcore.work import Work

Plan: TypeAlias = dict[str, float]

# Values of a life's cumulative hazard, from far before its first failures to far after its last.
_HAZARDS = np.geomspace(1e-12, 30, 125)


def maintenance_of(network: Network, name: str) -> Maintenance:
    if (maintenance := network.part(name).maintenance) is None:
        raise ModelError(
            f"{quote(name)} has no maintenance. Give it a planned stop with any interval, and with "
            "its duration and cost.",
            code="no-maintenance",
            parts=[name],
        )
    return maintenance


def with_intervals(
    network: Network,
    plan: Mapping[str, float | None],
    stops: Mapping[str, Maintenance] | None = None,
) -> Network:
    """The model with these intervals. One that is None or infinite removes the maintenance.

    `stops` has the parts' present maintenance, if the caller knows it.
    """
    changes: dict[str, dict[str, Maintenance | None]] = {}
    for name, interval in plan.items():
        if interval is None or interval == math.inf:
            changes[name] = {"maintenance": None}
        elif interval != (stop := stops[name] if stops else maintenance_of(network, name)).interval:
            changes[name] = {"maintenance": stop.every(interval)}
    return network.with_fields(changes) if changes else network


def ages_of(life: Life) -> Floats:
    """Rising ages that are close together wherever the life's probabilities change."""
    ages = life.time_at_reliability(np.exp(-_HAZARDS))
    return np.unique(ages[(ages > 0) & (ages < math.inf)])


def wears_out(life: Life) -> bool:
    """Whether its hazard rate rises at any age."""
    if life._from_onset()[0] > 0:
        return True
    with np.errstate(all="ignore"):
        rates = life._hazards(ages_of(life))[1]
    return bool((rates[1:] > rates[:-1] * (1 + 1e-9)).any())


def lowest_minimum(values: Floats, *, may_be_first: bool) -> int | None:
    """The index of the lowest local minimum among the figures at rising intervals.

    The last is never one. The first is one if it `may_be_first`, or if the figures only rise. It
    may not if a stop takes time, since a unit that is always stopped saves failures by not working.
    """
    may_be_first = may_be_first or bool((values[1:] >= values[:-1] * (1 - 1e-9)).all())
    before = np.append(np.inf if may_be_first else -np.inf, values[:-2])
    minima = np.flatnonzero((values[:-1] <= before) & (values[:-1] < values[1:]))
    return int(minima[values[minima].argmin()]) if minima.size else None


class SolvedPlan(NamedTuple):
    """`loss` is the figure to make small. `birnbaum` is by part, or empty if it was not asked."""

    loss: float
    cost_rate: float
    unavailability: float
    birnbaum: dict[str, float]


class Plans:
    """The plans for the parts with these `names`, judged by the cost rate or the unavailability.

    `present` is the model's own plan. `events` has, for each part, the independent units that its
    stops renew.
    """

    def __init__(self, network: Network, names: Iterable[str], by_cost: bool, work: Work) -> None:
        self.network, self.by_cost, self.work = network, by_cost, work
        self.stops = {name: maintenance_of(network, name) for name in names}
        self.present = {name: stop.interval for name, stop in self.stops.items()}
        self.events: dict[str, list[ExpandedPart]] = {name: [] for name in self.stops}
        expansion = expand(network)
        for name, part in expansion.parts_by_name.items():
            if part.maintenance and (owner := expansion.part_of.get(name, name)) in self.events:
                self.events[owner].append(part)
        self._solved: dict[tuple[float, ...], SolvedPlan | str] = {}

    def tests_of(self, name: str) -> list[ProofTest]:
        return [test for event in self.events[name] for test in event.tests]

    def can_gain(self, name: str) -> bool:
        """Whether a stop prevents failures of the part, or finds or restores a failed unit."""
        return any(x.tests or not x.repair or wears_out(x.life) for x in self.events[name])

    def solve(self, plan: Plan, *, importance: bool = False) -> SolvedPlan:
        """Raises `Declined` if the plan has no exact figures. Each plan is solved once."""
        self.work.check()
        known = self._solved.get(key := tuple(plan[name] for name in self.stops))
        if known is None or (importance and isinstance(known, SolvedPlan) and not known.birnbaum):
            try:
                known = self._solved[key] = self._solve(plan, importance)
            except Declined as reason:
                known = self._solved[key] = str(reason)
        if isinstance(known, str):
            raise Declined(known)
        return known

    def _solve(self, plan: Plan, importance: bool) -> SolvedPlan:
        model = with_intervals(self.network, plan, self.stops)
        steady, shares = exact_long_run(model, self.work.quiet(), importance=importance)
        assert steady.unavailability
        cost_rate, down = (
            steady.cost_rate.value if steady.cost_rate else 0,
            steady.unavailability.value,
        )
        names = expand(model).graph.part_names
        birnbaum = {name: x.birnbaum.value for name, x in zip(names, shares, strict=False)}
        return SolvedPlan(cost_rate if self.by_cost else down, cost_rate, down, birnbaum)

    def loss(self, plan: Plan) -> float:
        """It is infinite for a plan that has no exact figures."""
        try:
            return self.solve(plan).loss
        except Declined:
            return math.inf

    @property
    def has_gaps(self) -> bool:
        """Whether some plan has had no exact figures."""
        return any(isinstance(known, str) for known in self._solved.values())
