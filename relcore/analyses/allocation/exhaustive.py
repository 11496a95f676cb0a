"""Allocation by evaluating every design, for parts that depend on each other.

Crews, idling, proof tests and calendar stops cause such dependence. A copy can then even do harm,
by keeping a crew from other work, so only its cost can rule a design out. The work is one exact
solution of the whole system for each design, and the number of designs is limited.
"""

from collections.abc import Callable
from heapq import nsmallest
from typing import NamedTuple

import numpy as np

from relcore.analyses.allocation.designs import model_of
from relcore.analyses.allocation.pareto_fronts import Front, pareto_rows
from relcore.analyses.allocation.problem import DesignSpace, Goal, SolvedFront
from relcore.arrays import Floats, Ints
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
    """The Pareto front. `evaluate` gives a model's exact p and q, or None if it has none."""
    options, cost, (p, q), is_complete = evaluate_all(
        space, evaluate, goal.cost_limit, why_dependent, effort, work
    )
    rows = pareto_rows(cost, p, q)
    front = Front(cost, p, q).take(rows)
    if not is_complete and goal.best_row(front) is None:
        raise _too_many(why_dependent, effort)
    return SolvedFront(front, options[:, rows], is_complete)


def evaluate_all(
    space: DesignSpace,
    evaluate: Callable[[Network], tuple[float, ...] | None],
    cost_limit: int | None,
    why_dependent: str,
    effort: float,
    work: Work,
) -> tuple[Ints, Ints, Floats, bool]:
    """Evaluate all the designs or, if they are too many, the cheap ones up to `cost_limit`.

    Returns the option numbers by part and design, the extra costs, the figures by figure and
    design, and whether these are all the designs.
    """
    most = _most_designs(effort)
    designs = _cheapest_designs(space, most + 1, work)
    if not (is_complete := len(designs) <= most):
        # The list has every design that is cheaper than its last, but may lack some of that cost.
        last_cost = designs[-1].extra_cost
        cost_limit = last_cost - 1 if cost_limit is None else cost_limit
        if not 0 <= cost_limit < last_cost:
            raise _too_many(why_dependent, effort)
        designs = [design for design in designs if design.extra_cost <= cost_limit]
    figures: list[tuple[float, ...]] = []
    # The largest design is the most likely to be refused, so it goes first.
    for design in reversed(designs):
        work.report(len(figures) / len(designs), "Solving each design")
        model = model_of(space.network, *space.describe(design.option_numbers))
        if (of_design := evaluate(model._without_mission_time())) is None:
            raise LimitError(
                f"{_because(why_dependent)}, and one has no exact figure. Simulate and compare a "
                "few designs, or allocate for reliability.",
                code="no-exact-method",
            )
        figures.append(of_design)
    costs, options = zip(*designs, strict=True)
    return np.array(options).T, np.array(costs), np.array(figures[::-1]).T, is_complete


def _most_designs(effort: float) -> int:
    return max(int(effort * MOST_DESIGNS), 1)


def _because(why_dependent: str) -> str:
    return f"Since {why_dependent}, each design must be solved on its own"


def _too_many(why_dependent: str, effort: float) -> LimitError:
    return LimitError(
        f"{_because(why_dependent)}, and there are over {_most_designs(effort):,} of them. Set a "
        "lower budget or target, allow fewer copies, or give fewer parts a cost.",
        code="too-many-designs",
        option="max_copies",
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
