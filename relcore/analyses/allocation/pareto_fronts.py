"""Pareto fronts of cost against unreliability, and their merging in series and in parallel.

A better piece never makes a coherent system worse. So a best design of the whole is made of best
designs of its independent pieces, and no others need be kept.
"""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from relcore.arrays import Floats, Ints

Picks: TypeAlias = "tuple[tuple[Picks | int, Ints], ...]"
"""How some designs were made: pairs of earlier picks and the row that each design takes of them.

A part's number in place of earlier picks means that the rows are that part's options.
"""

ROUNDING = 1e-13
_TINY = 5e-324
_ROWS_A_BAND = 16
_STEPS_OF_A_BOUND = 4096


class Front(NamedTuple):
    """Designs of one piece, with whole-number costs over that of its cheapest design."""

    cost: Ints
    p: Floats
    q: Floats
    picks: Picks = ()

    @property
    def size(self) -> int:
        return self.cost.size

    def take(self, rows: Ints) -> "Front":
        return Front(self.cost[rows], self.p[rows], self.q[rows], taken(self.picks, rows))

    def pareto(self) -> "Front":
        """The designs that no other beats, the cheapest first."""
        return self.take(pareto_rows(self.cost, self.p, self.q))


def taken(picks: Picks, rows: Ints) -> Picks:
    return tuple((source, own[rows]) for source, own in picks)


def trace(picks: Picks, designs: Ints) -> None:
    """Write each design's option for each part into `designs`, by part and design."""
    waiting = list(picks)
    while waiting:
        source, rows = waiting.pop()
        if isinstance(source, int):
            designs[source] = rows
        else:
            waiting += taken(source, rows)


def _log(x: Floats) -> Floats:
    return np.log(np.maximum(x, _TINY))


def pareto_rows(cost: Ints, p: Floats, q: Floats) -> Ints:
    """Designs are compared by their odds, which keep their digits when p or q is tiny."""
    order = np.argsort(cost, kind="stable")
    odds = (_log(q) - _log(p))[order]
    rows = order[np.append(True, odds[1:] < np.minimum.accumulate(odds)[:-1] - ROUNDING)]
    return rows[np.append(cost[rows[1:]] != cost[rows[:-1]], True)]


def pairs(first: Ints, second: Ints, ceiling: int) -> tuple[Ints, Ints, Ints]:
    """Every affordable pair of two rising lists of costs: its cost, and its row in each."""
    counts = np.searchsorted(first, ceiling - second, side="right")
    other = np.repeat(np.arange(second.size), counts)
    one = np.arange(other.size) - (np.cumsum(counts) - counts)[other]
    return first[one] + second[other], one, other


def count_pairs(first: Ints, second: Ints, ceiling: int) -> int:
    return int(np.searchsorted(first, ceiling - second, side="right").sum())


def joined(first: Front, second: Front, ceiling: int, *, series: bool) -> Front:
    cost, one, other = pairs(first.cost, second.cost, ceiling)
    p1, q1, p2, q2 = first.p[one], first.q[one], second.p[other], second.q[other]
    p, q = (p1 * p2, q1 + p1 * q2) if series else (p1 + q1 * p2, q1 * q2)
    return Front(cost, p, q, ((first.picks, one), (second.picks, other))).pareto()


def promising(cost: Ints, regret: Floats, most: int) -> Ints:
    """`most` rows in order: the first, and those of least `regret` in each band of cost."""
    band = (cost / (cost[-1] + 1.0) * max(most // _ROWS_A_BAND, 1)).astype(np.int64)
    # Multiples of the golden ratio break ties evenly over the costs.
    scatter = np.arange(cost.size) * 0.6180339887498949 % 1
    order = np.lexsort((scatter, regret, band))
    rank = np.empty(cost.size)
    rank[order] = np.arange(cost.size) - np.searchsorted(band[order], band[order]) + scatter[order]
    rank[0] = -1
    return np.sort(np.argsort(rank)[:most])


def _loss(front: Front, *, series: bool) -> Floats:
    """What adds up over the pieces: -ln p in series, and ln q in parallel."""
    own, other = (front.p, front.q) if series else (front.q, front.p)
    logarithm = np.where(other < 0.5, np.log1p(-np.minimum(other, 0.5)), _log(own))
    return -logarithm if series else logarithm


def _hull(cost: Ints, loss: Floats) -> Ints:
    """The rows at the corners of the lower convex hull."""
    from scipy.optimize import isotonic_regression

    if cost.size < 3:
        return np.arange(cost.size)
    widths = np.diff(cost).astype(float)
    return isotonic_regression(np.diff(loss) / widths, weights=widths).blocks


def thinned(front: Front, most: int, *, series: bool) -> Front:
    """Those nearest to the convex hull stay, as sums of them are near the hull of the sum."""
    if front.size <= most:
        return front
    loss = _loss(front, series=series)
    corners = _hull(front.cost, loss)
    regret = loss - np.interp(front.cost, front.cost[corners], loss[corners])
    return front.take(promising(front.cost, regret, most))


def hull_bound(members: Sequence[Front], ceiling: int, *, series: bool) -> Front:
    """A front that no design of the members beats: the best if fractions could be bought."""
    widths, falls, least = [], [], 0.0
    for front in members:
        loss = _loss(front, series=series)
        corners = _hull(front.cost, loss)
        widths.append(np.diff(front.cost[corners]))
        falls.append(-np.diff(loss[corners]))
        least += loss[-1]
    width, fall = np.concatenate(widths), np.concatenate(falls)
    order = np.argsort(-fall / width)
    spent = np.append(0, np.cumsum(width[order]))
    # Summed from the best end, small losses keep their digits.
    losses = least + np.append(np.cumsum(fall[order][::-1])[::-1], 0)
    end = min(ceiling, int(spent[-1]))
    steps = np.linspace(0, end, _STEPS_OF_A_BOUND, endpoint=False).astype(np.int64)
    cost = np.unique(np.append(steps, end))
    loss = np.interp(np.append(cost[1:] - 1, end), spent, losses)
    logarithm = -loss if series else loss
    own, other = np.exp(logarithm), -np.expm1(logarithm)
    return (Front(cost, own, other) if series else Front(cost, other, own)).pareto()
