"""Dynamic programming up a decision diagram, with dominance between partial designs.

A *partial design* chooses an option for each level from some level down. The levels above see only
its cost and one value for each node of that level: the unreliability from that node on. The
system's unreliability is a constant plus the sum of those values, each weighted by the probability
of reaching its node.

The weights depend on the options above, which are not chosen yet, but interval arithmetic bounds
them. A partial design is dominated, and is dropped, if another one costs no more and has no larger
a sum for any weights within the bounds. The work at a level is the number of partial designs, times
the level's options, times its nodes, times the number of designs that each is compared with.

If too many partial designs remain, `restrict` drops some and gives a feasible answer, and `relax`
merges some and gives a bound, like the restriction and the relaxation in branch and bound.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from relcore.analyses.allocation.decomposition import DecisionLevel, PrimeModule
from relcore.analyses.allocation.pareto_fronts import (
    BackPointers,
    Front,
    affordable_pairs,
    most_promising,
    take_origins,
)
from relcore.arrays import Flags, Floats, Ints
from relcore.numerics.compiled import summing_kernel
from relcore.structure.bdd.diagram import TERMINALS
from relcore.structure.bdd.schedule import FAILS

_ROUNDING, _MARGIN = 1e-14, 1e-12
_VALUES_COMPARED, _FEWEST_COMPARATORS, _MOST_COMPARATORS = 2048, 8, 192
_MOST_VALUES_INTERPRETED = 2000


class PartialDesigns(NamedTuple):
    """Partial designs, the cheapest first. `values` are by design and node."""

    cost: Ints
    values: Floats
    origins: BackPointers = ()

    def take(self, rows: Ints) -> "PartialDesigns":
        return PartialDesigns(self.cost[rows], self.values[rows], take_origins(self.origins, rows))


class WeightBounds(NamedTuple):
    """Bounds on each node's share of the probability that reaches its level."""

    low: Floats
    high: Floats


def _probabilities_below(
    level: DecisionLevel, reaching: Floats, p: Floats, q: Floats, width: int
) -> Floats:
    """The probability of reaching each of the `width` nodes of the next level.

    A node with two equal children does not depend on this level's term, and passes on all it gets.
    """
    failed, working = level.children.T
    skips, size = failed == working, TERMINALS + width
    down = np.bincount(failed, reaching * np.where(skips, 0, q), size)
    up = np.bincount(working, reaching * np.where(skips, 1, p), size)
    return np.add(down, up, dtype=float)[TERMINALS:]


def least_unreliability(module: PrimeModule, members: Sequence[Front]) -> float:
    """The module's q when every member has its most reliable design."""
    values = np.empty(0)
    for level, front in zip(module.levels[::-1], members[::-1], strict=True):
        below = np.append(np.arange(TERMINALS) == FAILS, values)
        values = below[level.children] @ (front.q[-1], front.p[-1])
    return float(values[0])


def weight_bounds(module: PrimeModule, members: Sequence[Front]) -> list[WeightBounds]:
    """For each level, bounds that hold whichever designs are chosen for the members above it."""
    by_level = [WeightBounds(np.ones(1), np.ones(1))]
    for level, below, front in zip(module.levels, module.levels[1:], members, strict=False):
        (low, high), width = by_level[-1], len(below.children)
        is_terminal = level.children < TERMINALS
        # The least and the most that q and p can be, over the member's designs.
        least, most = (front.q[-1], front.p[0]), (front.q[0], front.p[-1])
        new_low = _probabilities_below(level, low, least[1], least[0], width)
        new_high = _probabilities_below(level, high, most[1], most[0], width)
        # Bounds on the total probability that reaches the next level.
        least_total = max(new_low.sum(), 1 - high @ (is_terminal @ most) - _MARGIN, 1e-300)
        most_total = max(min(new_high.sum(), 1 - low @ (is_terminal @ least) + _MARGIN), 1e-300)
        low, high = new_low / most_total, np.minimum(new_high, least_total) / least_total
        # The shares add up to 1, which tightens their bounds.
        tighter_low = np.maximum(low, 1 - (high.sum() - high) - _MARGIN)
        tighter_high = np.minimum(high, 1 - (low.sum() - low) + _MARGIN)
        by_level.append(WeightBounds(tighter_low, np.maximum(tighter_high, tighter_low)))
    return by_level


def node_weights(module: PrimeModule, p: Floats, q: Floats) -> list[Floats]:
    """For each level, the probability of reaching each node, by node and column of p and q."""
    by_level = [np.ones((1, p.shape[1]))]
    for level, below in zip(module.levels, module.levels[1:], strict=False):
        columns = zip(by_level[-1].T, p[level.term], q[level.term], strict=True)
        by_level.append(
            np.column_stack(
                [_probabilities_below(level, *column, len(below.children)) for column in columns]
            )
        )
    return by_level


def add_level(
    designs: PartialDesigns,
    level: DecisionLevel,
    front: Front,
    bounds: WeightBounds,
    terminal_values: Floats,
    cost_limit: int,
) -> PartialDesigns:
    """The non-dominated partial designs after adding `level`, whose term has this `front`."""
    cost, old, option = affordable_pairs(designs.cost, front.cost, cost_limit)
    below = np.hstack(
        [np.broadcast_to(terminal_values, (len(designs.cost), TERMINALS)), designs.values]
    )
    failed, working = below[:, level.children[:, 0]], below[:, level.children[:, 1]]
    p, q, middle = front.p[option], front.q[option], bounds.low + bounds.high
    # The score is the weighted sum at the middle of the bounds. It orders the comparisons.
    score = q * (failed @ middle)[old] + p * (working @ middle)[old]
    order = np.lexsort((score, cost))
    cost, old, option = cost[order], old[order], option[order]
    values = np.ascontiguousarray(q[order, None] * failed[old] + p[order, None] * working[old])
    capacity = int(np.clip(_VALUES_COMPARED // middle.size, _FEWEST_COMPARATORS, _MOST_COMPARATORS))
    kept = np.zeros(cost.size, dtype=bool)
    comparators = np.zeros((2, capacity), dtype=np.int64)
    _keep_undominated.sized(tiny=values.size <= _MOST_VALUES_INTERPRETED)(
        values, score[order], *bounds, comparators, kept
    )
    candidates = PartialDesigns(cost, values, ((designs.origins, old), (front.origins, option)))
    return candidates.take(np.flatnonzero(kept))


@summing_kernel
def _keep_undominated(
    values: Floats, score: Floats, low: Floats, high: Floats, comparators: Ints, kept: Flags
) -> None:
    """Mark as `kept` each row that no earlier row is found to dominate. Rows come cheapest first.

    Only a row whose score is no higher can dominate. Each row is compared with a limited number of
    kept rows: `comparators[0]` holds those of lowest score, in order, and `comparators[1]` the
    latest ones. Missing a row that dominates costs time later, but never loses the best design.
    """
    capacity, count = comparators.shape[1], 0
    for row in range(score.size):
        is_dominated, held = False, min(count, capacity)
        highest = score[row] + _ROUNDING * abs(score[row])
        for attempt in range(2 * held):
            place = attempt >> 1
            other = (
                comparators[1, (count - 1 - place) % capacity]
                if attempt & 1
                else comparators[0, place]
            )
            if score[other] <= highest:
                # The most by which the other row's sum can exceed this one's.
                excess = 0.0
                for node in range(low.size):
                    value = values[row, node]
                    change = values[other, node] - value - _ROUNDING * abs(value)
                    excess += change * (high[node] if change > 0 else low[node])
                if excess <= 0:
                    is_dominated = True
                    break
        if not is_dominated:
            kept[row], comparators[1, count % capacity], count = True, row, count + 1
            # Insert the row among those of lowest score.
            while held and score[comparators[0, held - 1]] > score[row]:
                if held < capacity:
                    comparators[0, held] = comparators[0, held - 1]
                held -= 1
            if held < capacity:
                comparators[0, held] = row


def _regret(designs: PartialDesigns, weights: Floats) -> Floats:
    """How much worse each design is than the best that costs no more, as a share of its own sum.

    Each column of `weights` is one guess at the levels above. The most favourable one counts.
    """
    scores = designs.values @ weights
    best = np.minimum.accumulate(scores, axis=0)
    return ((scores - best) / np.maximum(np.abs(scores), 1e-300)).min(axis=1)


def restrict(designs: PartialDesigns, weights: Floats, most: int) -> PartialDesigns:
    """Keep `most` promising designs. They may not include the one that leads to the best."""
    return designs.take(most_promising(designs.cost, _regret(designs, weights), most))


def relax(designs: PartialDesigns, weights: Floats, most: int) -> PartialDesigns:
    """`most` imaginary designs, one of which is at least as cheap and as good as each of `designs`.

    The promising designs stay as they are. Of the others, each group with similar costs and scores
    becomes one, with the least of their costs and of each of their values.
    """
    is_kept = np.zeros(designs.cost.size, dtype=bool)
    is_kept[most_promising(designs.cost, _regret(designs, weights), most // 2)] = True
    rest, groups = np.flatnonzero(~is_kept), most - most // 2
    cost = designs.cost[rest]
    band = (cost / (cost[-1] + 1.0) * max(groups // 16, 1)).astype(np.int64)
    rest = rest[np.lexsort((designs.values[rest] @ weights[:, 0], band))]
    starts = np.arange(groups) * rest.size // groups
    cost = np.append(designs.cost[is_kept], np.minimum.reduceat(designs.cost[rest], starts))
    values = np.vstack([designs.values[is_kept], np.minimum.reduceat(designs.values[rest], starts)])
    return PartialDesigns(cost, values).take(np.argsort(cost, kind="stable"))
