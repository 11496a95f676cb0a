"""One pass up the tree of modules, which finds the system's Pareto front within a budget of work.

Each step merges one more member into a module's front. Work is counted in pairs of designs and not
in seconds, so the result is the same on every machine. A step that would take more than its share
of the budget first drops or merges some designs, and the pass is then no longer exact.
"""

from collections.abc import Callable, Sequence

import numpy as np

from relcore.analyses.allocation import dominance, pareto_fronts
from relcore.analyses.allocation.decomposition import Decomposition, PrimeModule, SeriesParallel
from relcore.analyses.allocation.dominance import PartialDesigns
from relcore.analyses.allocation.pareto_fronts import Front, count_affordable_pairs
from relcore.arrays import Floats
from relcore.structure.bdd.schedule import FAILS, WORKS
from relcore.work import Work

# A unit of work is one pair of designs merged in series or in parallel, which takes about 0.1 µs.
_MOST_WORK_IN_STEP = 4_000_000
_WORK_PER_PARTIAL_DESIGN, _NODES_PER_UNIT_OF_WORK = 6, 4
# While the pass is exact, a step may take this many times its equal share of the remaining work.
_SHARES_WHILE_EXACT = 3
# Once it is not exact, more designs would gain little, so each step's share is divided by this.
_SHARE_DIVISOR_WHEN_INEXACT = 3


class FrontSearch:
    """Finds the system's front up to an extra cost of `cost_limit`.

    `reference_terms` gives the p and q of every term in a few good designs. They show which partial
    designs are promising, and are asked for only if some must be dropped.

    If `relaxed`, the search merges designs where it would otherwise drop them. Its front is then
    not made of real designs, but is a bound: at every cost it is at least as good as the true one.
    """

    def __init__(
        self,
        decomposition: Decomposition,
        cost_limit: int,
        work_budget: float,
        reference_terms: Callable[[], tuple[Floats, Floats]],
        work: Work,
        *,
        relaxed: bool,
    ) -> None:
        self.is_exact = True
        self._decomposition, self._cost_limit = decomposition, cost_limit
        self._work_budget = self._work_left = work_budget
        self._reference_terms, self._work, self._relaxed = reference_terms, work, relaxed
        self._steps, self._steps_done = 1, 0

    def front(self, part_fronts: Sequence[Front]) -> Front:
        """The system's front, from the front of each part by its number."""
        fronts = {
            number: front.take(np.flatnonzero(front.cost <= self._cost_limit))
            for number, front in enumerate(part_fronts)
        }
        has_choice = {number for number, front in fronts.items() if front.size > 1}
        modules = self._decomposition.modules
        for term, module in modules.items():
            if choices := sum(member in has_choice for member in module.members):
                has_choice.add(term)
                self._steps += (
                    choices if isinstance(module, SeriesParallel) else len(module.members)
                )
        for term, module in modules.items():
            members = [fronts.pop(member) for member in module.members]
            if isinstance(module, SeriesParallel):
                fronts[term] = self._series_parallel_front(module, members)
            else:
                fronts[term] = self._prime_front(module, members, is_charged=term in has_choice)
        return fronts[self._decomposition.top]

    def _allowed_pairs(self, wanted: int, work_per_pair: float, *, is_charged: bool) -> int:
        """How many pairs of designs the next step may form. This charges the step to the budget."""
        self._work.report(min(self._steps_done / self._steps, 1), "Searching")
        if not is_charged:
            return wanted
        divisor = 1 if self._relaxed else _SHARE_DIVISOR_WHEN_INEXACT
        share = self._work_budget / self._steps / divisor
        if self.is_exact:
            steps_left = max(self._steps - self._steps_done, 1)
            share = max(share, self._work_left * min(_SHARES_WHILE_EXACT / steps_left, 0.5))
        allowed = int(min(share, _MOST_WORK_IN_STEP) / work_per_pair)
        self.is_exact = self.is_exact and wanted <= allowed
        self._work_left -= min(wanted, allowed) * work_per_pair
        self._steps_done += 1
        return allowed

    def _count_pairs(self, designs: Front | PartialDesigns, member: Front) -> int:
        return count_affordable_pairs(designs.cost, member.cost, self._cost_limit)

    def _series_parallel_front(self, module: SeriesParallel, members: list[Front]) -> Front:
        series = module.series
        front = Front(np.zeros(1, np.int64), np.full(1, float(series)), np.full(1, 1.0 - series))
        # Members with no choice go first, and then the largest, while the front is still short.
        for member in sorted(members, key=lambda member: (member.size > 1, -member.size)):
            wanted = self._count_pairs(front, member)
            allowed = self._allowed_pairs(wanted, 1, is_charged=member.size > 1 and front.size > 1)
            if wanted > allowed:
                if self._relaxed:
                    return pareto_fronts.convex_hull_bound(members, self._cost_limit, series=series)
                member = pareto_fronts.thin(member, max(int(allowed**0.5), 4), series=series)
                front = pareto_fronts.thin(front, max(allowed // member.size, 4), series=series)
            front = pareto_fronts.merge(front, member, self._cost_limit, series=series)
        return front

    def _prime_front(self, module: PrimeModule, members: list[Front], *, is_charged: bool) -> Front:
        # The value to minimise is q. If even the best design mostly fails, -p is more precise.
        uses_p = dominance.least_unreliability(module, members) > 0.5
        terminal_values = np.zeros(2)
        terminal_values[WORKS if uses_p else FAILS] = -1 if uses_p else 1
        bounds, weights = dominance.weight_bounds(module, members), list[Floats]()
        designs = PartialDesigns(np.zeros(1, np.int64), np.empty((1, 0)))
        for index in reversed(range(len(members))):
            level, member = module.levels[index], members[index]
            nodes = max(len(level.children), designs.values.shape[1])
            work_per_pair = _WORK_PER_PARTIAL_DESIGN + nodes / _NODES_PER_UNIT_OF_WORK
            wanted = self._count_pairs(designs, member)
            allowed = self._allowed_pairs(wanted, work_per_pair, is_charged=is_charged)
            if wanted > allowed:
                member = self._reduced(member, max(int(allowed**0.5), 8))
                most = max(allowed * designs.cost.size // self._count_pairs(designs, member), 4)
                if designs.cost.size > most:
                    weights = weights or dominance.node_weights(module, *self._reference_terms())
                    reduce = dominance.relax if self._relaxed else dominance.restrict
                    designs = reduce(designs, weights[index + 1], most)
            designs = dominance.add_level(
                designs, level, member, bounds[index], terminal_values, self._cost_limit
            )
        at_root = np.minimum(np.abs(designs.values[:, 0]), 1)
        p, q = (at_root, 1 - at_root) if uses_p else (1 - at_root, at_root)
        return Front(designs.cost, p, q, designs.origins).pareto()

    def _reduced(self, front: Front, most: int) -> Front:
        """At most `most` designs of a member's front.

        A relaxed search merges neighbours into one with the least of their costs and the best p.
        """
        if not self._relaxed or front.size <= most:
            return pareto_fronts.thin(front, most, series=False)
        edges = np.arange(most + 1) * front.size // most
        return Front(front.cost[edges[:-1]], front.p[edges[1:] - 1], front.q[edges[1:] - 1])
