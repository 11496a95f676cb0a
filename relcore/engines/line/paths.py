"""Yun and Kim's method: sum over every order in which the units can fail."""

from dataclasses import replace

from relcore.engines.contract import Request, Solution
from relcore.engines.line.costs import NO_FAILURE_TIME, with_exact_means
from relcore.engines.line.durations import ExponentialStages, OrderStatistics
from relcore.engines.line.orders import list_orders
from relcore.model.line import ConsecutiveLine


def solve(line: ConsecutiveLine, request: Request) -> Solution:
    base_rate, orders = list_orders(line, request.work)
    lengths = tuple(group.length for group in orders)
    shares = tuple(float(group.probabilities.sum()) for group in orders)
    life: float | None
    if line.life is None:
        curve = ExponentialStages(base_rate, orders).curve()
        solution = curve.solution(replace(request, mttf=False))
        life = sum(float(group.probabilities @ group.mean_times) for group in orders) / base_rate
    else:
        curve = OrderStatistics(line.n, line.life, lengths, shares).curve()
        solution = curve.solution(request)
        life = None if solution.mttf is None else solution.mttf.value
    if not line.is_timed:
        return solution.noted(NO_FAILURE_TIME)
    beyond_k = sum(share * (j - line.k) for share, j in zip(shares, lengths, strict=True))
    return with_exact_means(solution, line, life, line.k + beyond_k)
