"""Crude simulation's variance over that of Jun's total hazard, exact and sampled."""

from relcore.arrays import Floats
from relcore.engines.hazard.trials import CutTable
from relcore.engines.hazard.variance import Recursion
from relcore.structure.graph import Graph
from relcore.work import Work


class HazardRatios:
    """One graph's ratios for any `p` and `q`, by part number. Infinite means no variance.

    Raises LimitError if the graph has too many minimal cuts.
    """

    def __init__(self, graph: Graph, *, work: Work) -> None:
        self._work = work
        self._table = CutTable.of(graph, work)
        self._recursion = Recursion(self._table.cuts, work)

    def exact(self, p: Floats, q: Floats, rule: str) -> float | None:
        """None if the recursion is too large."""
        spread = self._recursion.spread(self._table.problem(p, q, rule))
        return None if spread is None else spread.variance_ratio(survival=False)

    def sampled(self, p: Floats, q: Floats, rule: str, *, trials: int, seed: int) -> float:
        """From the sample variance, as in Jun's Table 2; too high where rare branches go unseen."""
        (sample,) = self._table.sample([self._table.problem(p, q, rule)], trials, seed, self._work)
        return sample.variance_ratio()
