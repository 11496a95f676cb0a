"""The best intervals of repaired parts that are maintained by age.

In the long run such a part is down with a constant probability q, and the system's unavailability
is linear in it, with the part's Birnbaum importance as the slope. So with the other parts as they
are, the best interval minimises the part's own cost rate plus a weight times q. That needs only the
renewal-reward formulas of one unit, and is searched over all intervals.

One solution of the system gives every part's weight. All parts then take their best interval at
once, and this repeats until none can gain. Where that would overshoot, fewer of them move.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from relcore.analyses.maintenance.plans import Plan, Plans, ages_of, lowest_minimum
from relcore.arrays import Floats
from relcore.engines.repair.independent.age_replacement import age_limits
from relcore.errors import Declined
from relcore.model.lifetimes import Constant
from relcore.model.parts.maintenance import Basis
from relcore.structure.derived_lives.k_out_of_n import binomial_tails
from relcore.structure.expanded_part import ExpandedPart
from relcore.structure.expansion import expand

# A part runs to failure unless maintenance saves this share of its term in the system's figure.
_NO_GAIN = 1e-7
# The search ends when no interval would change by more than this share.
_SETTLED = 1e-6
_MOST_STEPS, _ZOOMS = 200, 3
_ZOOM = np.linspace(0, 1, 41)
# A part can take over the work of a redundant one if it can change its own q by this factor.
_ROOM_TO_TRADE, _MOST_TRADES = 1.2, 8


def is_by_age(plans: Plans, name: str) -> bool:
    """Whether the part is one independent term of the structure function, renewed at random."""
    part = expand(plans.network).parts_by_name.get(name)
    return bool(
        part
        and plans.stops[name].basis == Basis.AGE
        and part.repair
        and not (part.tests or part.spares or isinstance(part.life, Constant))
        and (part.count == 1 or not plans.network.demands)
    )


class _PartCurve:
    """One part's own cost rate and its q, as functions of its interval."""

    def __init__(self, part: ExpandedPart, by_cost: bool) -> None:
        assert part.maintenance
        assert part.repair
        self._part, self._duration = part, part.maintenance.duration
        self._downtime = part.repair.mean_time + (part.delay.mean_time if part.delay else 0)
        self._costs = (part.failure_cost or 0, part.maintenance.cost) if by_cost else (0, 0)
        ages = ages_of(part.life)
        ages = np.append(ages[:1] / 2, ages)
        self._grid = np.append(ages[ages > self._duration / 100], math.inf)
        self._on_grid = self.at(self._grid)
        self.shortest = float(self._grid[0])

    def at(self, intervals: Floats) -> tuple[Floats, Floats]:
        part, (failure_cost, stop_cost) = self._part, self._costs
        unit = age_limits(part.life, self._downtime, self._duration, intervals)
        q = unit.down
        if part.count > 1:
            _, q = binomial_tails(part.count, part.needed, unit.up, q)
        return part.count * (failure_cost * unit.failure_rate + stop_cost * unit.stop_rate), q

    def _term(self, intervals: Floats, weight: float) -> Floats:
        rate, q = self.at(intervals)
        return rate + weight * q

    def best(self, weight: float, zooms: int = _ZOOMS) -> float:
        """The interval at which the own cost rate plus `weight` times q is least."""
        intervals, terms = self._grid, self._on_grid[0] + weight * self._on_grid[1]
        at, unmaintained = lowest_minimum(terms, may_be_first=not self._duration), terms[-1]
        if at is None or intervals[at + 1] == math.inf:
            return math.inf
        for _ in range(zooms if at else 0):
            low, high = intervals[max(at - 1, 0)], intervals[min(at + 1, intervals.size - 1)]
            terms = self._term(intervals := low + (high - low) * _ZOOM, weight)
            at = int(terms.argmin())
        if terms[at] >= unmaintained * (1 - _NO_GAIN):
            return math.inf
        if (
            zooms
            and 0 < at < terms.size - 1
            and (bend := terms[at - 1] - 2 * terms[at] + terms[at + 1]) > 0
        ):
            # The vertex of the parabola through the three lowest points.
            shift = (terms[at - 1] - terms[at + 1]) / (2 * bend)
            return float(intervals[at] + shift * (intervals[1] - intervals[0]))
        return float(intervals[at])

    def saving(self, old: float, new: float, weight: float) -> float:
        before, after = self._term(np.array([old, new]), weight)
        return float(before - after)


class _Solved(NamedTuple):
    loss: float
    plan: Plan
    weights: dict[str, float]


class AgeSearch:
    """Changes the intervals of the parts with these `names`, for which `is_by_age` holds."""

    def __init__(self, plans: Plans, names: Iterable[str]) -> None:
        parts, self._plans = expand(plans.network).parts_by_name, plans
        self.curves = {name: _PartCurve(parts[name], plans.by_cost) for name in names}
        self._price = (plans.network.downtime_cost or 0) if plans.by_cost else 1.0

    def best(self, plan: Plan, *, thorough: bool) -> Plan:
        """The plan in which none of these parts can gain by another interval.

        A `thorough` search also starts from plans in which a part is at one of its extremes, since
        it can be best to maintain one of two redundant parts well and to neglect the other.
        """
        if not (self._price and self.curves):
            return plan | {name: curve.best(0) for name, curve in self.curves.items()}
        best = self._descend(self._solve(plan))
        for name, interval in self._extremes(best) if thorough and self._plans.by_cost else ():
            other = self._descend(self._solve(best.plan | {name: interval}), held=name)
            best = other if other.loss < best.loss * (1 - _NO_GAIN) else best
        return best.plan

    def _solve(self, plan: Plan) -> _Solved:
        try:
            loss, *_, birnbaum = self._plans.solve(plan, importance=True)
        except Declined:
            loss, birnbaum = math.inf, {}
        return _Solved(loss, plan, {x: self._price * birnbaum.get(x, 1) for x in self.curves})

    def _descend(self, start: _Solved, held: str | None = None) -> _Solved:
        """All the parts but the `held` one make the first step, whether or not it gains."""
        now = self._solve(start.plan | self._moves(start, held))
        for _ in range(_MOST_STEPS):
            moves = self._moves(now)
            while moves and not (trial := self._solve(now.plan | moves)).loss < now.loss:
                savings = {
                    name: self.curves[name].saving(now.plan[name], new, now.weights[name])
                    for name, new in moves.items()
                }
                if sum(savings.values()) < 1e-13 * now.loss:
                    # The system's figure cannot show so small a gain, but the parts' terms do.
                    return trial
                ranked = sorted(moves, key=lambda name: -savings[name])
                moves = {name: moves[name] for name in ranked[: len(ranked) // 2]}
            if not moves:
                break
            now = trial
        return now

    def _moves(self, now: _Solved, held: str | None = None) -> Plan:
        """The best interval of each part that does not have it yet."""
        self._plans.work.check()
        best = {name: curve.best(now.weights[name]) for name, curve in self.curves.items()}
        return {
            name: interval
            for name, interval in best.items()
            if name != held and not math.isclose(interval, now.plan[name], rel_tol=_SETTLED)
        }

    def _extremes(self, now: _Solved) -> list[tuple[str, float]]:
        """The intervals of least own cost and of least q that change a part's q most."""
        candidates = []
        for name, curve in self.curves.items():
            # A part that is nearly always critical has no redundant part to trade with.
            if len(self.curves) > 1 and now.weights[name] < 0.5 * self._price:
                extremes = curve.best(0, zooms=0), curve.best(self._price, zooms=0)
                _, (q, *others) = curve.at(np.array([now.plan[name], *extremes]))
                for interval, other in zip(extremes, others, strict=True):
                    if max(q, other) > _ROOM_TO_TRADE * min(q, other):
                        candidates.append((abs(q - other) * now.weights[name], name, interval))
        return [(name, interval) for _, name, interval in sorted(candidates)[-_MOST_TRADES:]]
