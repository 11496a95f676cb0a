"""Guaranteed bounds on R, for a network whose exact BDD is too large.

A pruned BDD (`bdd/pruning.py`) keeps at most a given number of states in each level, its width. It
is built again with a greater width until the bounds are narrow enough or the budget of nodes is
spent. Each round costs about width × levels.

The bounds are wanted for several cases at once. A case is a set of probabilities for the parts,
usually those at one time. A few of the cases are the scenarios that decide which states are kept.
"""

import math
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from relcore.arrays import Floats, Ints
from relcore.structure.bdd.build import FrontierSearch, build_diagram
from relcore.structure.bdd.diagram import BDD
from relcore.structure.bdd.evaluate import empty_p_and_q, evaluate
from relcore.structure.bdd.pruning import Pruner
from relcore.structure.bdd.schedule import FAILS, WORKS
from relcore.structure.graph import Graph
from relcore.structure.reduction.series_parallel import Reduction, reduce
from relcore.work import Chunks, Work

PartProbabilities = Callable[[Ints], tuple[Floats, Floats]]
"""From the numbers of some cases to p and q, by part and case."""

MOST_NODES = 120_000_000
# A state of more words than this takes longer, so it counts as more than one node of a budget.
_WORDS_IN_NODE = 10
_MOST_LEVEL_WORDS = 6_000_000
FIRST_WIDTH = ContextVar("FIRST_WIDTH", default=256)
_FIRST_NODES = 300_000
_LEAST_GROWTH, _MOST_GROWTH = 1.4, 6.0
MOST_SCENARIOS = ContextVar("MOST_SCENARIOS", default=4)
_PROBABILITIES_AT_ONCE = 4_000_000
# The relative error that one part can add, through its p and q and the series and parallel steps.
_ROUNDING_PER_PART = 2e-13
_UNDERFLOW = 1e-300


class ReliabilityBounds(NamedTuple):
    """Bounds on R and on Q = 1-R, for each case."""

    r_low: Floats
    r_high: Floats
    q_low: Floats
    q_high: Floats

    def intersection(self, other: "ReliabilityBounds") -> "ReliabilityBounds":
        narrower = (np.maximum, np.minimum) * 2
        return ReliabilityBounds(
            *(best(*pair) for best, *pair in zip(narrower, self, other, strict=True))
        )

    @property
    def relative_width(self) -> Floats:
        """The width relative to the smaller of R and Q. It is infinite if that may be 0."""
        smaller = self.q_high <= self.r_high
        low, high = np.where(smaller, self[2:], self[:2])
        with np.errstate(all="ignore"):
            return np.where(high > 1e10 * _UNDERFLOW, (high - low) / low, 0.0)


@dataclass(frozen=True)
class PrunedFunction:
    """A pruned BDD of the reduction's core. Its last, dummy part decides the dropped states."""

    reduction: Reduction
    diagram: BDD

    def bracket(self, parts: PartProbabilities, count: int, work: Work) -> ReliabilityBounds:
        """The bounds for the cases numbered below `count`, widened to allow for rounding."""
        size = max(_PROBABILITIES_AT_ONCE // (self.reduction.blocks.part_count + 1), 4)
        batches = [self._bounds(*parts(np.array(cases)), work) for cases in Chunks(count, size)]
        return ReliabilityBounds(*np.concatenate([np.empty((4, 0)), *batches], axis=1))

    def _bounds(self, p: Floats, q: Floats, work: Work) -> Floats:
        """Evaluate each case twice: with the dummy part failed, and with it working."""
        count = p.shape[1]
        core_p, core_q = self.reduction.probabilities(p, q)
        p_and_q = empty_p_and_q(len(core_p) + 1, 2 * count)
        p_and_q[:-2, FAILS, : 2 * count] = np.tile(core_q, 2)
        p_and_q[:-2, WORKS, : 2 * count] = np.tile(core_p, 2)
        p_and_q[-2, :, : 2 * count] = np.repeat(np.eye(2), count, axis=1)
        totals = evaluate(self.diagram, p_and_q, work)[:, : 2 * count]
        (q_high, q_low), (r_low, r_high) = totals[[FAILS, WORKS]].reshape(2, 2, count)
        # Nothing is subtracted, and a node adds at most two roundings to any sum.
        rounding = np.finfo(float).eps * self.diagram.size + _ROUNDING_PER_PART * len(p)
        is_random = ((core_p > 0) & (core_q > 0)).any(axis=0)
        lows = np.maximum(np.array([r_low, q_low]) * (1 - rounding) - _UNDERFLOW, 0)
        highs = np.minimum(np.array([r_high, q_high]) * (1 + rounding) + _UNDERFLOW, 1)
        # R + Q = 1, so a bound on either gives a bound on the other. That narrows the bounds of the
        # larger one, whose rounding margin is larger in absolute terms.
        lows, highs = (
            np.maximum(lows, np.nextafter(1 - highs[::-1], 0)),
            np.minimum(highs, np.nextafter(1 - lows[::-1], 1)),
        )
        rounded = [lows[0], highs[0], lows[1], highs[1]]
        return np.where(is_random, rounded, [r_low, r_high, q_low, q_high])


class Refinement(NamedTuple):
    """The latest pruned BDD, the narrowest bounds so far, and each case's `shortfall`."""

    function: PrunedFunction
    bracket: ReliabilityBounds
    shortfall: Floats


@dataclass(frozen=True)
class PrecisionGoal:
    """When to stop refining.

    `shortfall` gives each case's width divided by the width wanted, so a case is done at 1 or less.
    Refining goes on up to `unconditional_budget` nodes while any case is not done, and up to
    `budget` only while some case is projected to be done by then. If `weighted`, the scenarios are
    chosen in proportion to the shortfall.
    """

    shortfall: Callable[[ReliabilityBounds], Floats]
    budget: int = MOST_NODES
    unconditional_budget: int = MOST_NODES
    weighted: bool = False


@lru_cache(maxsize=2)
def plan_search(graph: Graph) -> tuple[Reduction, FrontierSearch | None]:
    """Raises `TooLarge` if even a pruned diagram cannot be built."""
    reduction = reduce(graph)
    return reduction, FrontierSearch.of(reduction.core)


def refine_bounds(
    graph: Graph, parts: PartProbabilities, count: int, goal: PrecisionGoal, work: Work
) -> Iterator[Refinement]:
    """Wider and wider pruned BDDs, until the goal is met or the budget of nodes is spent."""
    reduction, search = plan_search(graph)
    if search is None:
        function = PrunedFunction(reduction, build_diagram(reduction.core, work))
        yield Refinement(
            function, best := function.bracket(parts, count, work), goal.shortfall(best)
        )
        return
    levels, words = len(search.schedule.parts), search.problem.start.shape[1]
    cost = levels * max(words / _WORDS_IN_NODE, 1)
    widest = int(min(goal.budget / cost - 2, _MOST_LEVEL_WORDS / words))
    width = max(min(FIRST_WIDTH.get(), _FIRST_NODES // levels, widest), MOST_SCENARIOS.get())
    best = ReliabilityBounds(*np.repeat([[0.0], [1.0]] * 2, count, axis=1))
    shortfall, earlier, growth = np.full(count, 2.0), np.full(count, np.inf), _MOST_GROWTH
    while True:
        scenarios = reduction.probabilities(*parts(_scenarios(shortfall, goal.weighted)))
        diagram = search.build(work, (width + 2) * (levels + 1), Pruner(*scenarios, width))
        function, is_exact = (
            PrunedFunction(reduction, diagram),
            diagram.width < width // MOST_SCENARIOS.get(),
        )
        best = best.intersection(function.bracket(parts, count, work))
        shortfall = goal.shortfall(best)
        yield Refinement(function, best, shortfall)
        # Free the memory before the next BDD is built.
        del function, diagram
        if is_exact or not (unmet := shortfall > 1).any() or width * _LEAST_GROWTH > widest:
            return
        needed = _growth_needed(earlier[unmet], shortfall[unmet], growth)
        attainable = needed[needed * width <= 3 * widest]
        growth = float(
            np.clip(attainable.max() if attainable.size else np.inf, _LEAST_GROWTH, _MOST_GROWTH)
        )
        if not attainable.size and width * growth * cost > goal.unconditional_budget:
            growth = goal.unconditional_budget / (width * cost)
        growth = min(growth, widest / width)
        if growth < _LEAST_GROWTH:
            return
        width, earlier = int(width * growth), shortfall


def _scenarios(shortfall: Floats, weighted: bool) -> Ints:
    """A few of the cases that are not done, spread evenly over them or over their shortfall."""
    weights = np.cumsum(np.where(shortfall > 1, np.minimum(shortfall, 1e30) if weighted else 1, 0))
    shares = (np.arange(MOST_SCENARIOS.get()) + 0.5) / MOST_SCENARIOS.get()
    return np.unique(np.searchsorted(weights, shares * weights[-1]))


def _growth_needed(before: Floats, now: Floats, growth: float) -> Floats:
    """The factor on the width that would meet each goal, if the gap follows a power law."""
    with np.errstate(all="ignore"):
        power = np.log(before / now) / math.log(growth)
        needed = 1.1 * now ** (1 / np.where(np.isfinite(power), np.maximum(power, 1e-3), 2.0))
    return needed
