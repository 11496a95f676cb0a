"""One pass over the pieces of a plan, within an allowance of work that reads no clock."""

from collections.abc import Callable, Sequence

import numpy as np

from relcore.analyses.allocation import dominance
from relcore.analyses.allocation import pareto_fronts as fronts
from relcore.analyses.allocation.decomposition import Chain, Core, Plan
from relcore.analyses.allocation.dominance import States
from relcore.analyses.allocation.pareto_fronts import Front, count_pairs
from relcore.arrays import Floats
from relcore.structure.bdd.schedule import FAILS, WORKS
from relcore.work import Work

# A unit of work is one pair of designs joined in a chain, which takes about 0.1 µs.
_MOST_IN_A_STEP = 4_000_000
_WORK_OF_A_STATE, _NODES_A_UNIT = 6, 4
_FAIR_SHARES = 3
_CUT_ONCE_INEXACT = 3


class Search:
    """Finds the system's front up to an extra cost of `ceiling`.

    A step that would take more than its share of the `allowance` first drops designs, and the pass
    is then no longer `exact`. With `guides`, which gives the p and q of all terms in some good
    designs, it keeps the promising ones. Without `keeps_designs` it finds a bound: a front that no
    design beats.
    """

    def __init__(
        self,
        plan: Plan,
        ceiling: int,
        allowance: float,
        guides: Callable[[], tuple[Floats, Floats]],
        work: Work,
        *,
        keeps_designs: bool = True,
    ) -> None:
        self.exact = True
        self._plan, self._ceiling = plan, ceiling
        self._allowance = self._left = allowance
        self._guides, self._work, self._keeps_designs = guides, work, keeps_designs
        self._steps, self._done = 1, 0

    def front(self, parts: Sequence[Front]) -> Front:
        found = {
            number: part.take(np.flatnonzero(part.cost <= self._ceiling))
            for number, part in enumerate(parts)
        }
        varies = {number for number, part in found.items() if part.size > 1}
        for term, piece in self._plan.pieces.items():
            if choosing := sum(member in varies for member in piece.members):
                varies.add(term)
                self._steps += choosing if isinstance(piece, Chain) else len(piece.members)
        for term, piece in self._plan.pieces.items():
            members = [found.pop(member) for member in piece.members]
            if isinstance(piece, Chain):
                found[term] = self._of_chain(piece, members)
            else:
                found[term] = self._of_core(piece, members, counts=term in varies)
        return found[self._plan.top]

    def _room(self, wanted: int, each: float, *, counts: bool) -> int:
        """How many of the `wanted` candidates, at `each` units of work, the next step may try."""
        self._work.report(min(self._done / self._steps, 1), "Searching")
        if not counts:
            return wanted
        # With no proof left to be had, more designs would gain little.
        share = self._allowance / self._steps / (_CUT_ONCE_INEXACT if self._keeps_designs else 1)
        if self.exact:
            fair = min(_FAIR_SHARES / max(self._steps - self._done, 1), 0.5)
            share = max(share, self._left * fair)
        room = int(min(share, _MOST_IN_A_STEP) / each)
        self.exact = self.exact and wanted <= room
        self._left, self._done = self._left - min(wanted, room) * each, self._done + 1
        return room

    def _of_chain(self, chain: Chain, members: list[Front]) -> Front:
        series = chain.series
        front = Front(np.zeros(1, np.int64), np.full(1, float(series)), np.full(1, 1.0 - series))
        # Those with no choice go first, and then the largest, while the front is still short.
        for member in sorted(members, key=lambda member: (member.size > 1, -member.size)):
            wanted = count_pairs(front.cost, member.cost, self._ceiling)
            is_work = member.size > 1 and front.size > 1
            if wanted > (room := self._room(wanted, 1, counts=is_work)):
                if not self._keeps_designs:
                    return fronts.hull_bound(members, self._ceiling, series=series)
                member = fronts.thinned(member, max(int(room**0.5), 4), series=series)
                front = fronts.thinned(front, max(room // member.size, 4), series=series)
            front = fronts.joined(front, member, self._ceiling, series=series)
        return front

    def _of_core(self, core: Core, members: list[Front], *, counts: bool) -> Front:
        # Where even the best design mostly fails, -p has the digits that q lacks.
        by_p = dominance.least_unreliability(core, members) > 0.5
        ends = np.zeros(2)
        ends[WORKS if by_p else FAILS] = -1 if by_p else 1
        shares, weights = dominance.shares_of(core, members), list[Floats]()
        states = States(np.zeros(1, np.int64), np.empty((1, 0)))
        for at in reversed(range(len(members))):
            level, member = core.levels[at], members[at]
            nodes = max(len(level.children), states.values.shape[1])
            wanted = count_pairs(states.cost, member.cost, self._ceiling)
            room = self._room(wanted, _WORK_OF_A_STATE + nodes / _NODES_A_UNIT, counts=counts)
            if wanted > room:
                member = self._fewer(member, max(int(room**0.5), 8))
                most = max(
                    room * states.cost.size // count_pairs(states.cost, member.cost, self._ceiling),
                    4,
                )
                if states.cost.size > most:
                    weights = weights or dominance.weights_of(core, *self._guides())
                    cut = dominance.restricted if self._keeps_designs else dominance.relaxed
                    states = cut(states, weights[at + 1], most)
            states = dominance.step_up(states, level, member, shares[at], ends, self._ceiling)
        own = np.minimum(np.abs(states.values[:, 0]), 1)
        p, q = (own, 1 - own) if by_p else (1 - own, own)
        return Front(states.cost, p, q, states.picks).pareto()

    def _fewer(self, front: Front, most: int) -> Front:
        """For a bound, each run of designs gets the cost of its first and the p of its last."""
        if self._keeps_designs or front.size <= most:
            return fronts.thinned(front, most, series=False)
        edges = np.arange(most + 1) * front.size // most
        return Front(front.cost[edges[:-1]], front.p[edges[1:] - 1], front.q[edges[1:] - 1])
