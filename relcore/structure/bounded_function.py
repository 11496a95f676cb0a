"""Guaranteed bounds on a structure function whose exact diagram is too large."""

import math
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from relcore.arrays import Floats, Ints
from relcore.structure.bdd.build import FrontierSearch, build_diagram
from relcore.structure.bdd.evaluate import empty_p_and_q, evaluate
from relcore.structure.bdd.levels import BDD
from relcore.structure.bdd.pruning import Pruner
from relcore.structure.bdd.schedule import FAILS, WORKS
from relcore.structure.graph import Graph
from relcore.structure.reduction.series_parallel import Reduction, reduce
from relcore.work import Chunks, Work

PartProbabilities = Callable[[Ints], tuple[Floats, Floats]]
"""From the numbers of some questions, such as times, to p and q by part and question."""

MOST_NODES = 120_000_000
_WORDS_IN_NODE = 10  # Wider states cost more time, so they count for more against a budget.
_MOST_LEVEL_WORDS = 6_000_000
FIRST_WIDTH = ContextVar("FIRST_WIDTH", default=256)
_FIRST_NODES = 300_000
_LEAST_GROWTH, _MOST_GROWTH = 1.4, 6.0
MOST_GUIDES = ContextVar("MOST_GUIDES", default=4)
_PROBABILITIES_AT_ONCE = 4_000_000
# A part's p and q, with the series and parallel steps on them, are right to this share or better.
_ROUNDING_A_PART = 2e-13
_UNDERFLOW = 1e-300


class Bracket(NamedTuple):
    """Bounds on R and on Q = 1-R, for each question."""

    r_low: Floats
    r_high: Floats
    q_low: Floats
    q_high: Floats

    def within(self, other: "Bracket") -> "Bracket":
        tighter = (np.maximum, np.minimum) * 2
        return Bracket(*(best(*pair) for best, *pair in zip(tighter, self, other, strict=True)))

    @property
    def relative_width(self) -> Floats:
        """On the smaller of R and Q. It is infinite while that may still be 0."""
        smaller = self.q_high <= self.r_high
        low, high = np.where(smaller, self[2:], self[:2])
        with np.errstate(all="ignore"):
            return np.where(high > 1e10 * _UNDERFLOW, (high - low) / low, 0.0)


@dataclass(frozen=True)
class BoundedFunction:
    """A pruned diagram over the reduction's core. Its extra, last part decides what is unknown."""

    reduction: Reduction
    diagram: BDD

    def bracket(self, parts: PartProbabilities, count: int, work: Work) -> Bracket:
        """The bounds for the questions numbered below `count`, with rounding allowed for."""
        size = max(_PROBABILITIES_AT_ONCE // (self.reduction.blocks.part_count + 1), 4)
        found = [self._bounds(*parts(np.array(some)), work) for some in Chunks(count, size)]
        return Bracket(*np.concatenate([np.empty((4, 0)), *found], axis=1))

    def _bounds(self, p: Floats, q: Floats, work: Work) -> Floats:
        count = p.shape[1]
        core_p, core_q = self.reduction.probabilities(p, q)
        p_and_q = empty_p_and_q(len(core_p) + 1, 2 * count)
        p_and_q[:-2, FAILS, : 2 * count] = np.tile(core_q, 2)
        p_and_q[:-2, WORKS, : 2 * count] = np.tile(core_p, 2)
        p_and_q[-2, :, : 2 * count] = np.repeat(np.eye(2), count, axis=1)
        totals = evaluate(self.diagram, p_and_q, work)[:, : 2 * count]
        (q_high, q_low), (r_low, r_high) = totals[[FAILS, WORKS]].reshape(2, 2, count)
        # Nothing is subtracted, and a node adds at most two roundings to any sum.
        slack = np.finfo(float).eps * self.diagram.size + _ROUNDING_A_PART * len(p)
        chance = ((core_p > 0) & (core_q > 0)).any(axis=0)
        lows = np.maximum(np.array([r_low, q_low]) * (1 - slack) - _UNDERFLOW, 0)
        highs = np.minimum(np.array([r_high, q_high]) * (1 + slack) + _UNDERFLOW, 1)
        # The smaller of the two has the finer margin, and lends it to the other.
        lows, highs = (
            np.maximum(lows, np.nextafter(1 - highs[::-1], 0)),
            np.minimum(highs, np.nextafter(1 - lows[::-1], 1)),
        )
        rounded = [lows[0], highs[0], lows[1], highs[1]]
        return np.where(chance, rounded, [r_low, r_high, q_low, q_high])


class Round(NamedTuple):
    """The latest diagram, the best bounds so far, and how far each question is from its goal."""

    function: BoundedFunction
    bracket: Bracket
    shortfall: Floats


@dataclass(frozen=True)
class Goal:
    """`shortfall` gives each question's width over that wanted. Guides go by it if `weighted`.

    The work goes on up to `patience` nodes in any case, and up to `budget` while some question
    looks like reaching its goal by then.
    """

    shortfall: Callable[[Bracket], Floats]
    budget: int = MOST_NODES
    patience: int = MOST_NODES
    weighted: bool = False


@lru_cache(maxsize=2)
def planned(graph: Graph) -> tuple[Reduction, FrontierSearch | None]:
    """Raises `TooLarge` if even a pruned diagram cannot be built."""
    reduction = reduce(graph)
    return reduction, FrontierSearch.of(reduction.core)


def tighten(
    graph: Graph, parts: PartProbabilities, count: int, goal: Goal, work: Work
) -> Iterator[Round]:
    """Wider and wider diagrams, until the goal is met or the budget is spent. No clock is read."""
    reduction, search = planned(graph)
    if search is None:
        function = BoundedFunction(reduction, build_diagram(reduction.core, work))
        yield Round(function, best := function.bracket(parts, count, work), goal.shortfall(best))
        return
    levels, words = len(search.schedule.parts), search.problem.start.shape[1]
    cost = levels * max(words / _WORDS_IN_NODE, 1)
    widest = int(min(goal.budget / cost - 2, _MOST_LEVEL_WORDS / words))
    width = max(min(FIRST_WIDTH.get(), _FIRST_NODES // levels, widest), MOST_GUIDES.get())
    best = Bracket(*np.repeat([[0.0], [1.0]] * 2, count, axis=1))
    shortfall, earlier, growth = np.full(count, 2.0), np.full(count, np.inf), _MOST_GROWTH
    while True:
        guides = reduction.probabilities(*parts(_guides(shortfall, goal.weighted)))
        diagram = search.build(work, (width + 2) * (levels + 1), Pruner(*guides, width))
        function, is_whole = (
            BoundedFunction(reduction, diagram),
            diagram.width < width // MOST_GUIDES.get(),
        )
        best = best.within(function.bracket(parts, count, work))
        shortfall = goal.shortfall(best)
        yield Round(function, best, shortfall)
        del function, diagram  # The next one needs the room.
        if is_whole or not (unmet := shortfall > 1).any() or width * _LEAST_GROWTH > widest:
            return
        needed = _growth_needed(earlier[unmet], shortfall[unmet], growth)
        hopeful = needed[needed * width <= 3 * widest]
        growth = float(
            np.clip(hopeful.max() if hopeful.size else np.inf, _LEAST_GROWTH, _MOST_GROWTH)
        )
        if not hopeful.size and width * growth * cost > goal.patience:
            growth = goal.patience / (width * cost)
        growth = min(growth, widest / width)
        if growth < _LEAST_GROWTH:
            return
        width, earlier = int(width * growth), shortfall


def _guides(shortfall: Floats, weighted: bool) -> Ints:
    """A few of the questions not yet answered, spread evenly over them or over their shortfall."""
    weights = np.cumsum(np.where(shortfall > 1, np.minimum(shortfall, 1e30) if weighted else 1, 0))
    shares = (np.arange(MOST_GUIDES.get()) + 0.5) / MOST_GUIDES.get()
    return np.unique(np.searchsorted(weights, shares * weights[-1]))


def _growth_needed(before: Floats, now: Floats, growth: float) -> Floats:
    """The factor on the width that would meet each goal, if the gap goes on falling as a power."""
    with np.errstate(all="ignore"):
        power = np.log(before / now) / math.log(growth)
        needed = 1.1 * now ** (1 / np.where(np.isfinite(power), np.maximum(power, 1e-3), 2.0))
    return needed
