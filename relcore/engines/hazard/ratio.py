"""Crude simulation's variance over that of Jun's total hazard, exact and sampled."""

from relcore.engines.contract import Request
from relcore.engines.hazard.kernel import Problem
from relcore.engines.hazard.trials import CutTable
from relcore.engines.hazard.variance import Recursion
from relcore.model.lifetimes.life_table import LifeTable
from relcore.structure.graph import Graph
from relcore.work import Work


class HazardRatios:
    """One graph's ratios for any lives. Infinite means no variance.

    Raises LimitError if the graph has too many minimal cut sets.
    """

    def __init__(self, graph: Graph, work: Work) -> None:
        self._work, self._table = work, CutTable.of(graph, work)
        self._recursion = Recursion(self._table.cuts, work)

    def problem(self, lives: LifeTable, request: Request) -> Problem:
        """The problem at the request's one time, by its cut rule."""
        p, q = lives.probabilities(request.times)
        return self._table.problem(p[:, 0], q[:, 0], request.cut_rule)

    def exact(self, problem: Problem) -> float | None:
        """None if the recursion is too large."""
        spread = self._recursion.spread(problem)
        return None if spread is None else spread.variance_ratio(survival=False)

    def sampled(self, problem: Problem, seed: int, trials: int) -> float:
        """From the sample variance, as in Jun's Table 2; too high where rare branches go unseen."""
        (sample,) = self._table.sample([problem], trials, seed, self._work)
        return sample.variance_ratio()
