"""Allocation for the least life-cycle cost: the purchase, plus the running cost over a time.

With independent parts, the cost of a part's failures and stops depends only on its own option. With
its purchase that makes its *own cost*, and the life-cycle cost is the sum of the own costs plus a
multiple of the system's unavailability.

A small problem is solved by evaluating all its designs at once. In a large one, the best design is
on the Pareto front of own cost against unavailability, which `independent` finds. A budget limits
the purchase alone. If the best design is over it, the purchase is given more weight until the
design fits (Lagrangian relaxation), and each weight gives a lower bound.
"""

import math
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from relcore.analyses.allocation import exhaustive, independent
from relcore.analyses.allocation.problem import DesignSpace, Goal
from relcore.analyses.measures import availability
from relcore.analyses.measures.evaluator import no_exact_method
from relcore.analyses.repair.solution import exact_long_run
from relcore.arrays import Floats, Ints
from relcore.errors import Declined
from relcore.model.networks import nesting
from relcore.model.networks.network import Network
from relcore.work import Chunks, Work

ROUNDING = 1e-9
"""Two life-cycle costs whose relative difference is smaller than this count as equal."""

# The most pairs of a part and a design that are all evaluated, and the most in one batch.
_MOST_EVALUATED, _BATCH = 4_000_000, 200_000
_MOST_WEIGHTS = 12
# A weighted cost is rounded to a whole number of steps, and the highest has this many.
_STEPS = 1e15


class Designs(NamedTuple):
    """Evaluated designs: the option numbers by part and design, and each design's figures."""

    options: Ints
    extra_cost: Ints
    p: Floats
    q: Floats
    cost_rate: Floats

    def take(self, rows: Ints) -> "Designs":
        return Designs(self.options[:, rows], *(column[rows] for column in self[1:]))  # type: ignore[arg-type]


class LifeCycleFront(NamedTuple):
    """The best design found for each purchase cost, and whether the front lacks none.

    No design within the budget has a life-cycle cost below `bound`. It is infinite if the best one
    is known to be among the `designs`.
    """

    designs: Designs
    is_complete: bool
    bound: float = math.inf


def solve(
    space: DesignSpace, cost_limit: int, time: float, effort: float, work: Work
) -> LifeCycleFront:
    """The designs of least life-cycle cost over `time`, for an extra cost up to `cost_limit`."""
    if reason := _why_dependent(space):
        options, extra_cost, figures, is_complete = exhaustive.evaluate_all(
            space, partial(_figures, work=work.quiet()), cost_limit, reason, effort, work
        )
        return LifeCycleFront(
            _front(space, Designs(options, extra_cost, *figures), time), is_complete
        )
    problem = _IndependentProblem(space, time, work)
    sizes = [len(options) for options in space.options.values()]
    if math.prod(sizes) * len(problem.table.part_fronts) <= effort * _MOST_EVALUATED:
        return LifeCycleFront(problem.front(_all_designs(sizes, work)), is_complete=True)
    return problem.search(cost_limit, effort)


def _why_dependent(space: DesignSpace) -> str | None:
    network = space.network
    for prefix, group in nesting.groups(network):
        for name in (network._part_of(prefix + member) for member in group.members):
            if name in space.parts and space.parts[name].failure_cost:
                return "a common cause adds to the failure costs"
    return space.why_copies_depend or availability.EVALUATOR.why_dependent(
        network, space.most_copies, None
    )


def _figures(network: Network, work: Work) -> tuple[float, ...] | None:
    try:
        steady, _ = exact_long_run(network, work)
    except Declined:
        return None
    figures = steady.availability, steady.unavailability, steady.cost_rate
    return tuple(figure.value if figure else 0.0 for figure in figures)


def _all_designs(sizes: list[int], work: Work) -> Iterator[Ints]:
    for batch in Chunks(count := math.prod(sizes), max(_BATCH // len(sizes), 1)):
        work.report(batch.start / count, "Solving each design")
        numbers, strides = np.arange(batch.start, batch.stop), np.cumprod([1, *sizes[:-1]])
        yield numbers // strides[:, None] % np.array(sizes)[:, None]


def life_cycle_costs(space: DesignSpace, designs: Designs, time: float) -> Floats:
    return space.total_cost(0) + space.cost_step * designs.extra_cost + time * designs.cost_rate


def _front(space: DesignSpace, designs: Designs, time: float) -> Designs:
    """In order of their purchase cost, the designs that cost less in all than any cheaper one."""
    totals = life_cycle_costs(space, designs, time)
    order = np.lexsort((totals, designs.extra_cost))
    least_before = np.minimum.accumulate(np.append(np.inf, totals[order][:-1]))
    return designs.take(order[totals[order] < least_before * (1 - ROUNDING)])


class _IndependentProblem:
    """`_extra_costs` and `_own_rates` have a value for each option of each part with a cost."""

    def __init__(self, space: DesignSpace, time: float, work: Work) -> None:
        self._space, self._time, self._work = space, time, work
        self._probabilities: Callable[[Network], Floats] = cache(
            partial(availability.EVALUATOR.part_probabilities, time=None, work=work)
        )
        self.table = independent.OptionTable(space, self._probabilities, work)
        rates = cache(lambda unit_type: _own_rates(space.with_unit_type(unit_type), work))
        self._fixed_rate = sum(rate for name, rate in rates(0).items() if name not in space.parts)
        self._own_rates = [
            np.array([option.copies * rates(option.unit_type).get(name, 0.0) for option in options])
            for name, options in space.options.items()
        ]
        self._extra_costs = [
            np.array([option.cost - options[0].cost for option in options])
            for options in space.options.values()
        ]
        self._downtime_cost = space.network.downtime_cost or 0.0

    def _evaluated(self, options: Ints) -> Designs:
        p, q = self.table.system_probabilities(options)
        extra_cost, own_rate = (
            np.sum([values[row] for values, row in zip(by_part, options, strict=True)], axis=0)
            for by_part in (self._extra_costs, self._own_rates)
        )
        return Designs(
            options, extra_cost, p, q, self._fixed_rate + own_rate + self._downtime_cost * q
        )

    def front(self, batches: Iterator[Ints]) -> Designs:
        kept = [
            _front(self._space, self._evaluated(batch), self._time).options for batch in batches
        ]
        return _front(self._space, self._evaluated(np.hstack(kept)), self._time)

    def search(self, cost_limit: int, effort: float) -> LifeCycleFront:
        space, budget = self._space, self._space.cost_step * cost_limit
        # This first search leaves the own running costs out, so it is exact if they are all equal.
        purchases = [space.cost_step * costs for costs in self._extra_costs]
        found, bound = self._weighted(purchases, budget, effort)
        bound += self._time * sum(rates.min() for rates in self._own_rates)
        batches, weight, too_light, too_heavy = [found], 0.0, 0.0, math.inf
        for _ in range(_MOST_WEIGHTS):
            own_costs = [
                (1 + weight) * purchase + self._time * rates
                for purchase, rates in zip(purchases, self._own_rates, strict=True)
            ]
            found, least = self._weighted(own_costs, math.inf, effort)
            batches.append(found)
            bound = max(bound, least - weight * budget)
            designs = self._evaluated(found)
            weighted = life_cycle_costs(space, designs, self._time)
            weighted += weight * space.cost_step * designs.extra_cost
            if designs.extra_cost[weighted.argmin()] > cost_limit:
                too_light = weight
            elif not (too_heavy := weight):
                break
            weight = (too_light + too_heavy) / 2 if too_heavy < math.inf else 4 * weight + 0.25
        bound += space.total_cost(0) + self._time * self._fixed_rate
        return LifeCycleFront(self.front(iter(batches)), False, bound)

    def _weighted(self, costs: list[Floats], limit: float, effort: float) -> tuple[Ints, float]:
        """The front of the options' `costs` against the unavailability, and a lower bound.

        That is on the sum of the `costs` and the cost of the downtime, where the first is at most
        `limit` above its least value.
        """
        least, highest = (sum(extreme(cost) for cost in costs) for extreme in (np.min, np.max))
        step = (highest - least) / _STEPS or 1.0
        steps = [np.round((cost - cost.min()) / step).astype(np.int64) for cost in costs]
        table = independent.OptionTable(self._space, self._probabilities, self._work, steps)
        most = int(min(limit / step + len(costs), table.highest_cost))
        goal = Goal(most, None, self._time * self._downtime_cost / step)
        solved = independent.search_table(table, goal, effort, self._work)
        front = solved.front if solved.bound is None else solved.bound
        row = goal.best_row(front) or 0
        return solved.options, least + step * (front.cost[row] + (goal.q_cost or 0) * front.q[row])


def _own_rates(network: Network, work: Work) -> dict[str, float]:
    """By part, the long-run cost of its failures and stops per unit of time."""
    try:
        steady, _ = exact_long_run(network, work.quiet())
    except Declined as reason:
        raise no_exact_method(str(reason)) from None
    parts = steady.cost_breakdown.parts if steady.cost_breakdown else ()
    return {part.id: part.total.value for part in parts}
