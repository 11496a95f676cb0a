"""The model and the exact figure of each plan, and what both searches need to know of a part."""

import math
from collections.abc import Iterable, Mapping
from typing import TypeAlias

import numpy as np

from relcore.analyses.repair.solution import exact_long_run
from relcore.arrays import Floats
from relcore.errors import Declined, ModelError
from relcore.model.lifetimes import Life
from relcore.model.networks.network import Network
from relcore.model.parts.maintenance import Maintenance
from relcore.results.availability import SteadyState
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


def with_intervals(network: Network, plan: Mapping[str, float | None]) -> Network:
    """The model with these intervals. One that is None or infinite removes the maintenance."""
    changes = {}
    for name, interval in plan.items():
        if interval in (None, math.inf):
            changes[name] = {"maintenance": None}
        elif interval and interval != (present := maintenance_of(network, name)).interval:
            changes[name] = {"maintenance": present.every(interval)}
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


class Plans:
    """The plans for the parts with these `names`, judged by the cost rate or the unavailability.

    `present` is the model's own plan. `events` has, for each part, the independent units that its
    stops renew. `has_gaps` becomes true once a plan has had no exact figure.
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
        self.has_gaps, self._losses = False, dict[tuple[float, ...], float]()

    def can_gain(self, name: str) -> bool:
        """Whether a stop prevents failures of the part, or finds or restores a failed unit."""
        return any(x.tests or not x.repair or wears_out(x.life) for x in self.events[name])

    def steady(self, plan: Plan) -> SteadyState:
        """Raises `Declined` if the plan has no exact figures."""
        return exact_long_run(with_intervals(self.network, plan), self.work.quiet())

    def loss_in(self, steady: SteadyState) -> float:
        figure = steady.cost_rate if self.by_cost else steady.unavailability
        return figure.value if figure else 0.0

    def loss(self, plan: Plan) -> float:
        """The figure to make small. It is infinite for a plan that has no exact one."""
        self.work.check()
        if (key := tuple(plan[name] for name in self.stops)) not in self._losses:
            try:
                self._losses[key] = self.loss_in(self.steady(plan))
            except Declined:
                self.has_gaps, self._losses[key] = True, math.inf
        return self._losses[key]
