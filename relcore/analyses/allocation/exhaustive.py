"""Allocation by evaluating every design, for parts that depend on each other.

Crews, idling and proof tests cause such dependence. A copy can then even do harm, by keeping a crew
from other work, so only its cost can rule a design out. The work is one exact solution of the whole
system for each design, and the number of designs is limited.
"""

from collections.abc import Callable
from heapq import nsmallest
from typing import NamedTuple

import numpy as np

from relcore.analyses.allocation.designs import model_of
from relcore.analyses.allocation.pareto_fronts import Front, pareto_rows
from relcore.analyses.allocation.problem import DesignSpace, Goal, SolvedFront
from relcore.errors import LimitError
from relcore.model.networks.network import Network
from relcore.work import Work

MOST_DESIGNS = 256


class _Design(NamedTuple):
    extra_cost: int
    option_numbers: tuple[int, ...]


def solve(
    space: DesignSpace,
    evaluate: Callable[[Network], tuple[float, float] | None],
    goal: Goal,
    why_dependent: str,
    effort: float,
    work: Work,
) -> SolvedFront:
    """Evaluate all the designs or, if they are too many, the cheap ones that the goal needs.

    `evaluate` gives a model's exact p and q, or None if it has none.
    """
    most = max(int(effort * MOST_DESIGNS), 1)
    because = f"Since {why_dependent}, each design must be solved on its own"
    too_many = LimitError(
        f"{because}, and there are over {most:,} of them. Set a lower budget or target, allow "
        "fewer copies, or give fewer parts a cost.",
        code="too-many-designs",
        option="max_copies",
    )
    designs = _cheapest_designs(space, most + 1, work)
    if not (is_complete := len(designs) <= most):
        # The list has every design that is cheaper than its last, but may lack some of that cost.
        last_cost = designs[-1].extra_cost
        cost_limit = last_cost - 1 if goal.cost_limit is None else goal.cost_limit
        if not 0 <= cost_limit < last_cost:
            raise too_many
        designs = [design for design in designs if design.extra_cost <= cost_limit]
    cost = np.array([design.extra_cost for design in designs])
    p, q = np.zeros(cost.size), np.ones(cost.size)
    # The largest design is the most likely to be refused, so it goes first.
    for done, row in enumerate(reversed(range(cost.size))):
        work.report(done / cost.size, "Solving each design")
        model = model_of(space.network, *space.describe(designs[row].option_numbers))
        if (probabilities := evaluate(model._without_mission_time())) is None:
            raise LimitError(
                f"{because}, and one has no exact figure. Simulate and compare a few designs, or "
                "allocate for reliability.",
                code="no-exact-method",
            )
        p[row], q[row] = probabilities
    rows = pareto_rows(cost, p, q)
    front = Front(cost, p, q).take(rows)
    if not is_complete and goal.best_row(front) is None:
        raise too_many
    return SolvedFront(
        front, np.array([designs[row].option_numbers for row in rows]).T, is_complete
    )


def _cheapest_designs(space: DesignSpace, count: int, work: Work) -> list[_Design]:
    """The `count` cheapest designs in order, built up one part at a time."""
    designs = [_Design(0, ())]
    for options in space.options.values():
        work.check()
        extended = (
            (extra_cost + option.cost - options[0].cost, (*numbers, number))
            for extra_cost, numbers in designs
            for number, option in enumerate(options)
        )
        designs = [_Design(*design) for design in nsmallest(count, extended)]
    return designs
