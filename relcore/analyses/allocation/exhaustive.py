"""Solving each design in turn, where crews, idling or proof tests tie the parts together.

A copy can then even do harm, by keeping a crew from other work, so only cost rules a design out.
"""

from dataclasses import replace
from heapq import nsmallest

import numpy as np

from relcore.analyses.allocation.choices import Choices, Option, model_of
from relcore.analyses.allocation.goal import Found, Goal
from relcore.analyses.allocation.pareto_fronts import Front, pareto_rows
from relcore.analyses.measures.evaluator import ProbabilityEvaluator
from relcore.errors import LimitError
from relcore.work import Work

MOST_DESIGNS = 256


def solve(
    evaluator: ProbabilityEvaluator,
    choices: Choices,
    time: float | None,
    goal: Goal,
    tie: str,
    effort: float,
    work: Work,
) -> Found:
    """All the designs, or if they are too many, the cheapest as far as the goal needs.

    `tie` says why the parts are not independent.
    """
    options, most = list(choices.options.values()), max(int(effort * MOST_DESIGNS), 1)
    refusal = LimitError(
        f"Since {tie}, each design must be solved on its own, and over {most:,} would have to be. "
        "Set a lower budget or target, allow fewer copies, or give fewer parts a cost.",
        code="too-many-designs",
        option="max_copies",
    )
    designs = _cheapest(options, most + 1, work)
    if not (is_whole := len(designs) <= most):
        ceiling = designs[-1][0] - 1 if goal.ceiling is None else goal.ceiling
        if not 0 <= ceiling < designs[-1][0]:
            raise refusal
        designs = [design for design in designs if design[0] <= ceiling]
    cost = np.array([extra for extra, _ in designs])
    p, q = np.zeros(cost.size), np.ones(cost.size)
    # The largest design is the likeliest to be refused, so it goes first.
    for done, row in enumerate(reversed(range(cost.size))):
        work.report(done / cost.size, "Solving each design")
        chosen = [own[number] for own, number in zip(options, designs[row][1], strict=True)]
        model = replace(model_of(choices.network, *choices.described(chosen)), mission_time=None)
        if (probabilities := evaluator.exact_probabilities(model, time, work.quiet())) is None:
            raise LimitError(
                f"Since {tie}, each design must be solved on its own, and one has no exact figure. "
                "Simulate and compare a few designs, or allocate for reliability.",
                code="no-exact-method",
            )
        p[row], q[row] = probabilities
    front = Front(cost, p, q).take(rows := pareto_rows(cost, p, q))
    if not is_whole and goal.best(front) is None:
        raise refusal
    return Found(front, np.array([designs[row][1] for row in rows]).T, is_whole)


def _cheapest(
    options: list[list[Option]], count: int, work: Work
) -> list[tuple[int, tuple[int, ...]]]:
    """Each with its cost over the least, and the number of each part's option."""
    designs: list[tuple[int, tuple[int, ...]]] = [(0, ())]
    for own in options:
        work.check()
        longer = (
            (extra + option.cost - own[0].cost, (*numbers, number))
            for extra, numbers in designs
            for number, option in enumerate(own)
        )
        designs = nsmallest(count, longer)
    return designs
