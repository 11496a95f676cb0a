"""Building as much of a chain as its figures need, or finding out early that it is too much."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from relcore.engines.repair.markov.chain import TOO_LARGE, Declined
from relcore.engines.repair.markov.explore import Extent, explore
from relcore.engines.repair.markov.figures import Bounded, Figures, largest_share
from relcore.engines.repair.markov.system import System
from relcore.work import Work

SIX_DIGITS, TEN_DIGITS = 5e-7, 1e-11
BUDGET = 3_000_000
_SMALL, _CHEAP = 20_000, 150_000
_FIRST_DEPTH = 128
_SHUFFLED_BUDGETS = 2

Measure = Callable[[Figures], Bounded]


class Answer(NamedTuple):
    """The error that `found` states is proved, unless the `extent` shuffles long queues."""

    found: Bounded
    extent: Extent


@dataclass
class Solver:
    """The figures of one system. Its chains are kept, as several figures need the same ones."""

    system: System
    work: Work
    budget: int = BUDGET
    _chains: dict[Extent, Figures] = field(default_factory=dict)
    _refused: dict[Extent, int] = field(default_factory=dict)

    def solve(self, measure: Measure, *, until_outage: bool, any_time: bool = False) -> Answer:
        """`any_time` says that the figure looks to the end of time. Raises `Declined`."""
        # Only a system that renews has a bound that holds for ever.
        if any_time and not self.system.renews:
            extent = Extent(self.system.units, until_outage)
            return Answer(measure(self._figures(extent, self.budget // 3)), extent)
        try:
            return self._deepened(measure, Extent(_FIRST_DEPTH, until_outage), self.budget)
        except Declined:
            if not self.system.has_queue:
                raise
        return self._shuffled(measure, until_outage)

    def _figures(self, extent: Extent, budget: int) -> Figures:
        extent = extent._replace(depth=min(extent.depth, self.system.units))
        if extent not in self._chains:
            if self._refused.get(extent, -1) >= budget:
                raise Declined(TOO_LARGE)
            self._refused[extent] = budget
            space = explore(self.system, extent, budget, self.work)
            self._chains[extent] = Figures(self.system, space, extent.depth, self.work)
        return self._chains[extent]

    def _deepened(self, measure: Measure, extent: Extent, budget: int) -> Answer:
        """Deepens the cut until ten digits are proved, or six where more would be slow."""
        try:
            self._figures(extent, min(_SMALL, budget))
        except Declined:
            extent = extent._replace(depth=2)
        before = Extent(0), 1, math.inf
        while True:
            figures = self._figures(extent, budget)
            found, effort = measure(figures), max(figures.space.effort, 1)
            levels = extent.depth - before[0].depth
            growth = max((effort / before[1]) ** (1 / levels), 1.001)
            if found.error <= (TEN_DIGITS if effort * growth < _CHEAP else SIX_DIGITS):
                return Answer(found, extent)
            if figures.is_whole:
                raise Declined(TOO_LARGE)
            if effort > _SMALL and before[0].depth:
                gain = (before[2] / found.error) ** (1 / levels)
                if self._is_hopeless(extent, effort / budget, growth, found.error, gain):
                    raise Declined(TOO_LARGE)
            before = extent, effort, found.error
            more = min(max(int(math.log(2) / math.log(growth)), 1), extent.depth)
            extent = extent._replace(depth=extent.depth + more)

    def _is_hopeless(
        self, extent: Extent, spent: float, growth: float, error: float, gain: float
    ) -> bool:
        """Whether the share `spent` of the budget will pass 1 before the error is small enough.

        Each level multiplies the one by `growth` and divides the other by `gain`. The forecast
        leans to hope: growth slows as units run out, and the gain rises.
        """
        units = self.system.units
        for depth in range(extent.depth, units):
            growth *= (units - depth) / (units - depth + 1)
            if not self.system.has_queue or extent.ordered is not None:
                growth *= depth / (depth + 1)
            spent, gain = spent * max(growth, 1), gain * 1.2
            if spent > 1.2:
                return True
            if not 1 < gain < math.inf:
                # Until the chain is as deep as the smallest cut set, its error says nothing.
                error, gain = min(error, 1.0), 300.0
            if (error := error / gain) <= SIX_DIGITS or growth <= 1:
                break
        return False

    def _shuffled(self, measure: Measure, until_outage: bool) -> Answer:
        """Keeps the order of ever longer queues, until the figures have stopped changing.

        The orders of a long queue are too many to list, but nearly equally likely. What is lost
        by taking them as equal is estimated from how fast the changes shrink, and doubled.
        """
        budget = _SHUFFLED_BUDGETS * self.budget
        before, extent = self._deepened(measure, Extent(_FIRST_DEPTH, until_outage, 1), budget // 3)
        changes: list[float] = []
        for ordered in range(2, self.system.units):
            extent = extent._replace(ordered=ordered)
            found = measure(self._figures(extent, budget))
            changes.append(largest_share(abs(found.values - before.values), found.scales))
            before = found
            if len(changes) < 2:
                continue
            ratio = max(changes[-1] / changes[-2] if changes[-2] else 0, 0.05)
            error = found.error + 2 * changes[-1] * ratio / (1 - ratio) if ratio < 0.5 else math.inf
            if min(error, found.error + sum(changes[-2:])) <= 2 * SIX_DIGITS:
                error = min(error, found.error + sum(changes[-2:]))
                return Answer(found._replace(error=error), extent)
            if changes[-1] * ratio**2 > 10 * SIX_DIGITS:
                break
        raise Declined(TOO_LARGE)
