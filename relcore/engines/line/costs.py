"""The cost per unit time, C(k) = (C0 + N(k) (C1 + C2 k)) / L(k), and what it is made of."""

from dataclasses import replace
from typing import TypeVar

from relcore.arrays import Floats
from relcore.engines.contract import Solution
from relcore.model.line import ConsecutiveLine, Costs
from relcore.notes import Note
from relcore.results.estimate import Estimate

Amount = TypeVar("Amount", float, Floats)

NO_COSTS = Note("The cost rate is not given: the line has no costs.", "no-costs")
NO_FAILURE_TIME = Note(
    "The mean failures and the cost rate are undefined too: units with a fixed probability have no "
    "time of failure.",
    "cost-rate-undefined",
)


def renewal_cost(costs: Costs, k: Amount, failures: Amount) -> Amount:
    """What one failure of the line costs, when `failures` units are replaced."""
    return costs.system + failures * (costs.unit + costs.capacity * k)


def most_failures(n: int, k: int) -> int:
    """The most units that can have failed when the line fails: one more than it can survive."""
    return n - n // k + 1


def with_exact_means(
    solution: Solution, line: ConsecutiveLine, life: float | None, failures: float
) -> Solution:
    """`solution` with L(k), N(k) and C(k). Where `life` is None, a note already says why."""
    solution = replace(solution, mean_failures=Estimate.exactly(failures))
    if life is None:
        return solution
    solution = replace(solution, mttf=Estimate.exactly(life))
    if line.costs is None:
        return solution.noted(NO_COSTS)
    cost = renewal_cost(line.costs, float(line.k), failures)
    return replace(solution, cost_rate=Estimate.exactly(cost / life))
