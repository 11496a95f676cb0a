"""Pareto fronts of cost against unreliability, and their merging in series and in parallel.

A better module never makes a coherent system worse. So a non-dominated design of the system is made
of non-dominated designs of its independent modules, and no others need to be kept. Merging fronts
of m and n designs forms the m × n pairs and sorts them by cost, which takes O(mn log mn).

Where that is too much work, `thin` keeps only the most promising designs of a front, and
`convex_hull_bound` bounds how much better the true front can be.
"""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from relcore.arrays import Floats, Ints

BackPointers: TypeAlias = "tuple[tuple[BackPointers | int, Ints], ...]"
"""How some designs were put together, so that a front need not list every part's option.

Each entry is a pair: the back-pointers of an earlier front, and the row of that front that each
design uses. A part's number in place of back-pointers means that the rows are that part's options.
"""

_ROUNDING = 1e-13
_SMALLEST_FLOAT = 5e-324
_ROWS_PER_COST_BAND = 16
_POINTS_ON_BOUND = 4096


class Front(NamedTuple):
    """Designs of one module, one a row: the extra cost, and the probabilities p and q."""

    cost: Ints
    p: Floats
    q: Floats
    origins: BackPointers = ()

    @property
    def size(self) -> int:
        return self.cost.size

    def take(self, rows: Ints) -> "Front":
        return Front(self.cost[rows], self.p[rows], self.q[rows], take_origins(self.origins, rows))

    def pareto(self) -> "Front":
        """The designs that no other dominates, the cheapest first."""
        return self.take(pareto_rows(self.cost, self.p, self.q))


def take_origins(origins: BackPointers, rows: Ints) -> BackPointers:
    return tuple((source, used[rows]) for source, used in origins)


def backtrack(origins: BackPointers, designs: Ints) -> None:
    """Write each design's option for each part into `designs`, by part and design."""
    waiting = list(origins)
    while waiting:
        source, rows = waiting.pop()
        if isinstance(source, int):
            designs[source] = rows
        else:
            waiting += take_origins(source, rows)


def _log(x: Floats) -> Floats:
    return np.log(np.maximum(x, _SMALLEST_FLOAT))


def pareto_rows(cost: Ints, p: Floats, q: Floats) -> Ints:
    """The rows of the non-dominated designs, the cheapest first.

    Designs are compared by their log odds of failure, which stay precise when p or q is tiny.
    """
    order = np.argsort(cost, kind="stable")
    odds = (_log(q) - _log(p))[order]
    rows = order[np.append(True, odds[1:] < np.minimum.accumulate(odds)[:-1] - _ROUNDING)]
    return rows[np.append(cost[rows[1:]] != cost[rows[:-1]], True)]


def affordable_pairs(first: Ints, second: Ints, cost_limit: int) -> tuple[Ints, Ints, Ints]:
    """Every affordable pair from two ascending lists of costs: its cost, and its row in each."""
    counts = np.searchsorted(first, cost_limit - second, side="right")
    second_rows = np.repeat(np.arange(second.size), counts)
    first_rows = np.arange(second_rows.size) - (np.cumsum(counts) - counts)[second_rows]
    return first[first_rows] + second[second_rows], first_rows, second_rows


def count_affordable_pairs(first: Ints, second: Ints, cost_limit: int) -> int:
    return int(np.searchsorted(first, cost_limit - second, side="right").sum())


def merge(first: Front, second: Front, cost_limit: int, *, series: bool) -> Front:
    """The Pareto front of two modules in series, or else in parallel."""
    cost, rows1, rows2 = affordable_pairs(first.cost, second.cost, cost_limit)
    p1, q1, p2, q2 = first.p[rows1], first.q[rows1], second.p[rows2], second.q[rows2]
    p, q = (p1 * p2, q1 + p1 * q2) if series else (p1 + q1 * p2, q1 * q2)
    return Front(cost, p, q, ((first.origins, rows1), (second.origins, rows2))).pareto()


def most_promising(cost: Ints, regret: Floats, most: int) -> Ints:
    """`most` rows in order: the cheapest, and those of least `regret` in each band of cost.

    A design's regret is how much worse it is than the best that is known at its cost.
    """
    band = (cost / (cost[-1] + 1.0) * max(most // _ROWS_PER_COST_BAND, 1)).astype(np.int64)
    # Multiples of the golden ratio break ties evenly over the costs.
    tie_breaker = np.arange(cost.size) * 0.6180339887498949 % 1
    order = np.lexsort((tie_breaker, regret, band))
    rank = np.empty(cost.size)
    rank[order] = (
        np.arange(cost.size) - np.searchsorted(band[order], band[order]) + tie_breaker[order]
    )
    rank[0] = -1
    return np.sort(np.argsort(rank)[:most])


def _loss(front: Front, *, series: bool) -> Floats:
    """The objective that is a sum over the modules: -ln p in series, and ln q in parallel."""
    factor, complement = (front.p, front.q) if series else (front.q, front.p)
    logarithm = np.where(complement < 0.5, np.log1p(-np.minimum(complement, 0.5)), _log(factor))
    return -logarithm if series else logarithm


def _hull_corners(cost: Ints, loss: Floats) -> Ints:
    """The rows at the corners of the lower convex hull, where the slopes increase."""
    from scipy.optimize import isotonic_regression

    if cost.size < 3:
        return np.arange(cost.size)
    widths = np.diff(cost).astype(float)
    return isotonic_regression(np.diff(loss) / widths, weights=widths).blocks


def thin(front: Front, most: int, *, series: bool) -> Front:
    """At most `most` designs of the front: those nearest to its convex hull.

    Combinations of such designs are near the convex hull of the merged front too.
    """
    if front.size <= most:
        return front
    loss = _loss(front, series=series)
    corners = _hull_corners(front.cost, loss)
    regret = loss - np.interp(front.cost, front.cost[corners], loss[corners])
    return front.take(most_promising(front.cost, regret, most))


def convex_hull_bound(members: Sequence[Front], cost_limit: int, *, series: bool) -> Front:
    """A front that is at least as good as the true one of these members, at every cost.

    It is the linear relaxation of the multiple-choice knapsack problem: if a fraction of an option
    could be bought, it would be best to buy the members' hull segments in order of their slopes.
    """
    widths, drops, least_loss = [], [], 0.0
    for front in members:
        loss = _loss(front, series=series)
        corners = _hull_corners(front.cost, loss)
        widths.append(np.diff(front.cost[corners]))
        drops.append(-np.diff(loss[corners]))
        least_loss += loss[-1]
    width, drop = np.concatenate(widths), np.concatenate(drops)
    order = np.argsort(-drop / width)
    spent = np.append(0, np.cumsum(width[order]))
    # Summing from the most reliable end keeps small losses precise.
    losses = least_loss + np.append(np.cumsum(drop[order][::-1])[::-1], 0)
    end = min(cost_limit, int(spent[-1]))
    steps = np.linspace(0, end, _POINTS_ON_BOUND, endpoint=False).astype(np.int64)
    cost = np.unique(np.append(steps, end))
    loss = np.interp(np.append(cost[1:] - 1, end), spent, losses)
    logarithm = -loss if series else loss
    product, complement = np.exp(logarithm), -np.expm1(logarithm)
    p, q = (product, complement) if series else (complement, product)
    return Front(cost, p, q).pareto()
