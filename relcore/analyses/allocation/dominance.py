"""Dynamic programming up a decision diagram, over the designs of the levels passed so far.

To the levels above, such a design is only its cost and a value for each node: the unreliability
from that node on. The system's unreliability is a constant plus the sum of those values, each
weighted by the probability of reaching its node. A design is dropped when another, no dearer, has
no larger a sum for any weights that the levels above could give.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from relcore.analyses.allocation.decomposition import Core, Level
from relcore.analyses.allocation.pareto_fronts import Front, Picks, pairs, promising, taken
from relcore.arrays import Flags, Floats, Ints
from relcore.numerics.compiled import summing_kernel
from relcore.structure.bdd.levels import TERMINALS
from relcore.structure.bdd.schedule import FAILS

_ROUNDING, _MARGIN = 1e-14, 1e-12
_VALUES_COMPARED, _FEWEST_RIVALS, _MOST_RIVALS = 2048, 8, 192
_TINY = 2000


class States(NamedTuple):
    """Designs of the levels passed, the cheapest first. `values` are by design and node."""

    cost: Ints
    values: Floats
    picks: Picks = ()

    def take(self, rows: Ints) -> "States":
        return States(self.cost[rows], self.values[rows], taken(self.picks, rows))


class Shares(NamedTuple):
    """Bounds on each node's share of the probability that reaches its level."""

    low: Floats
    high: Floats


def _passed_down(level: Level, mass: Floats, p: Floats, q: Floats, width: int) -> Floats:
    """What reaches each of the `width` nodes below. A node that skips the level passes on all."""
    failed, working = level.children.T
    skips, size = failed == working, TERMINALS + width
    down = np.bincount(failed, mass * np.where(skips, 0, q), size)
    up = np.bincount(working, mass * np.where(skips, 1, p), size)
    return np.add(down, up, dtype=float)[TERMINALS:]


def least_unreliability(core: Core, members: Sequence[Front]) -> float:
    values = np.empty(0)
    for level, front in zip(core.levels[::-1], members[::-1], strict=True):
        below = np.append(np.arange(TERMINALS) == FAILS, values)
        values = below[level.children] @ (front.q[-1], front.p[-1])
    return float(values[0])


def shares_of(core: Core, members: Sequence[Front]) -> list[Shares]:
    """For each level, whichever design of each member above it is chosen."""
    found = [Shares(np.ones(1), np.ones(1))]
    for level, below, front in zip(core.levels, core.levels[1:], members, strict=False):
        (low, high), width = found[-1], len(below.children)
        ending = level.children < TERMINALS
        least, most = (front.q[-1], front.p[0]), (front.q[0], front.p[-1])
        new_low = _passed_down(level, low, least[1], least[0], width)
        new_high = _passed_down(level, high, most[1], most[0], width)
        least_left = max(new_low.sum(), 1 - high @ (ending @ most) - _MARGIN, 1e-300)
        most_left = max(min(new_high.sum(), 1 - low @ (ending @ least) + _MARGIN), 1e-300)
        low, high = new_low / most_left, np.minimum(new_high, least_left) / least_left
        # The shares add up to 1.
        tighter_low = np.maximum(low, 1 - (high.sum() - high) - _MARGIN)
        tighter_high = np.minimum(high, 1 - (low.sum() - low) + _MARGIN)
        found.append(Shares(tighter_low, np.maximum(tighter_high, tighter_low)))
    return found


def weights_of(core: Core, p: Floats, q: Floats) -> list[Floats]:
    """For each level, the probability of reaching each node, by node and column of p and q."""
    found = [np.ones((1, p.shape[1]))]
    for level, below in zip(core.levels, core.levels[1:], strict=False):
        columns = zip(found[-1].T, p[level.term], q[level.term], strict=True)
        found.append(
            np.column_stack([_passed_down(level, *each, len(below.children)) for each in columns])
        )
    return found


def step_up(
    states: States, level: Level, front: Front, shares: Shares, ends: Floats, ceiling: int
) -> States:
    """The undominated designs with one more level. `ends` are the values of the terminals."""
    cost, old, option = pairs(states.cost, front.cost, ceiling)
    below = np.hstack([np.broadcast_to(ends, (len(states.cost), TERMINALS)), states.values])
    failed, working = below[:, level.children[:, 0]], below[:, level.children[:, 1]]
    p, q, middle = front.p[option], front.q[option], shares.low + shares.high
    score = q * (failed @ middle)[old] + p * (working @ middle)[old]
    order = np.lexsort((score, cost))
    cost, old, option = cost[order], old[order], option[order]
    values = np.ascontiguousarray(q[order, None] * failed[old] + p[order, None] * working[old])
    rivals = int(np.clip(_VALUES_COMPARED // middle.size, _FEWEST_RIVALS, _MOST_RIVALS))
    kept = np.zeros(cost.size, dtype=bool)
    room = np.zeros((2, rivals), dtype=np.int64)
    _keep_undominated.sized(tiny=values.size <= _TINY)(values, score[order], *shares, room, kept)
    candidates = States(cost, values, ((states.picks, old), (front.picks, option)))
    return candidates.take(np.flatnonzero(kept))


@summing_kernel
def _keep_undominated(
    values: Floats, score: Floats, low: Floats, high: Floats, rivals: Ints, kept: Flags
) -> None:
    """Rows come cheapest first. Only a row with no higher a score can dominate another.

    `rivals[0]` holds the kept rows of lowest score, in order, and `rivals[1]` the latest ones. To
    miss a row that dominates costs time, but never the best design.
    """
    room, count = rivals.shape[1], 0
    for row in range(score.size):
        beaten, held = False, min(count, room)
        highest = score[row] + _ROUNDING * abs(score[row])
        for attempt in range(2 * held):
            at = attempt >> 1
            rival = rivals[1, (count - 1 - at) % room] if attempt & 1 else rivals[0, at]
            if score[rival] <= highest:
                excess = 0.0
                for node in range(low.size):
                    own = values[row, node]
                    more = values[rival, node] - own - _ROUNDING * abs(own)
                    excess += more * (high[node] if more > 0 else low[node])
                if excess <= 0:
                    beaten = True
                    break
        if not beaten:
            kept[row], rivals[1, count % room], count = True, row, count + 1
            while held and score[rivals[0, held - 1]] > score[row]:
                if held < room:
                    rivals[0, held] = rivals[0, held - 1]
                held -= 1
            if held < room:
                rivals[0, held] = row


def _regret(states: States, weights: Floats) -> Floats:
    """How far each design is from the best that is no dearer, under the weights that suit it."""
    scores = states.values @ weights
    best = np.minimum.accumulate(scores, axis=0)
    return ((scores - best) / np.maximum(np.abs(scores), 1e-300)).min(axis=1)


def restricted(states: States, weights: Floats, most: int) -> States:
    """The `most` promising designs, which may not include the best."""
    return states.take(promising(states.cost, _regret(states, weights), most))


def relaxed(states: States, weights: Floats, most: int) -> States:
    """`most` made-up designs, one of which is at least as cheap and as good as each of `states`.

    The promising designs stay as they are. Of the others, each run with like costs and scores
    becomes one, with the least of their costs and of each of their values.
    """
    is_kept = np.zeros(states.cost.size, dtype=bool)
    is_kept[promising(states.cost, _regret(states, weights), most // 2)] = True
    rest, runs = np.flatnonzero(~is_kept), most - most // 2
    cost = states.cost[rest]
    band = (cost / (cost[-1] + 1.0) * max(runs // 16, 1)).astype(np.int64)
    rest = rest[np.lexsort((states.values[rest] @ weights[:, 0], band))]
    starts = np.arange(runs) * rest.size // runs
    cost = np.append(states.cost[is_kept], np.minimum.reduceat(states.cost[rest], starts))
    values = np.vstack([states.values[is_kept], np.minimum.reduceat(states.values[rest], starts)])
    return States(cost, values).take(np.argsort(cost, kind="stable"))
