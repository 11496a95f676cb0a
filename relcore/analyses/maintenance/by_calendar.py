"""The best intervals of parts whose stops can stay synchronised, each plan solved in full.

Stops whose periods are in a simple ratio keep their order for ever: those in series can share one
outage, and those of redundant parts can always miss each other. So the system's figure jumps at
each such ratio, and no smooth search finds one. This search repeats three moves until none gains.

- One part takes its best interval, or runs to failure.
- One part takes a multiple or a whole fraction of another period, near that best interval.
- The periods that are synchronised are scaled together.

Parts that the model staggers, by one period and different first stops, count as one part.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, combinations

import numpy as np

from relcore.analyses.maintenance.plans import Plan, Plans, lowest_minimum, wears_out
from relcore.engines.repair.independent.schedules import period_ratio
from relcore.model.parts.maintenance import Basis
from relcore.structure.expansion import expand

# A smaller share of the system's figure is within the error of its integrals.
_NO_GAIN = 2e-7
# The ratio between the periods of a scan over all values, and of one near the present value.
_WIDE_STEP, _NEAR_STEP = 1.6, 1.25
_MOST_SCANNED, _MOST_MULTIPLE = 30, 12
# Periods this close to one of these ratios drift too slowly for the long run to be reached.
_NEAR_RATIO, _SIMPLEST_RATIOS = 0.04, (1.0, 1.5, 2.0, 3.0)

Group = tuple[str, ...]


class CalendarSearch:
    """Changes the intervals of the parts with these `names`, to within a share `precision`.

    `groups` are the parts that keep one period. `at_limit` has those for which the shortest period
    that was tried was the best.
    """

    def __init__(self, plans: Plans, names: Iterable[str], precision: float) -> None:
        self._plans, self._precision, self.at_limit = plans, precision, set[str]()
        stops = {name: plans.stops[name] for name in names}
        # By age, the stop is not a part of the interval, but it is a part of the period.
        self._offsets = {n: x.duration * (x.basis == Basis.AGE) for n, x in stops.items()}
        sharing = defaultdict[float, list[str]](list)
        for name, stop in stops.items():
            sharing[stop.interval + self._offsets[name]].append(name)
        self.groups: list[Group] = []
        for period, members in sharing.items():
            phases = {round((stops[name].first or 0) / period % 1, 9) for name in members}
            self.groups += [tuple(members)] if len(phases) > 1 else [(name,) for name in members]
        expansion = expand(plans.network)
        # The periods that stay as they are: proof tests, and the stops of the other parts.
        self._fixed_periods = {
            schedule.interval
            for name, part in expansion.details.items()
            for schedule in (
                part.tests
                if expansion.part_of.get(name, name) in plans.stops
                else part.with_certain_stops_on_calendar().schedules
            )
        }

    def periods(self, plan: Plan, names: Iterable[str] | None = None) -> dict[str, float]:
        """The periods of those of the parts, by default of all, that have stops in the plan."""
        chosen = self._offsets if names is None else names
        return {name: plan[name] + self._offsets[name] for name in chosen if plan[name] < math.inf}

    def with_periods(self, plan: Plan, periods: dict[str, float]) -> Plan:
        return plan | {name: period - self._offsets[name] for name, period in periods.items()}

    def synchronised(self, plan: Plan) -> list[Group]:
        """The parts that have stops, grouped by the simple ratios between their periods."""
        periods, groups = self.periods(plan), list[Group]()
        for name, period in periods.items():
            related = [g for g in groups if any(period_ratio(period, periods[x]) for x in g)]
            groups = [g for g in groups if g not in related] + [(*chain(*related), name)]
        return groups

    def loss(self, plan: Plan) -> float:
        """It is infinite if a stop would never end, or if two would drift apart too slowly."""
        stops, periods = self._plans.stops, self.periods(plan)
        if any(period <= stops[name].duration for name, period in periods.items()):
            return math.inf
        lasting = sorted({period for name, period in periods.items() if stops[name].duration})
        for shorter, longer in combinations(lasting, 2):
            if any(
                1e-12 < abs(longer / shorter / r - 1) < _NEAR_RATIO / r for r in _SIMPLEST_RATIOS
            ):
                return math.inf
        return self._plans.loss(plan)

    def common_interval(self, plan: Plan) -> Plan:
        """The best plan in which all these parts have one period, as in a plant's shutdown."""
        ratios = dict.fromkeys(self._offsets, 1.0)
        return self._scaled(plan, ratios, max(self._plans.present[x] for x in ratios), wide=True)

    def improve(self, plan: Plan, *, wide: bool, regroup: bool = True) -> Plan:
        """One round of the moves. A `wide` one scans all periods, and not only the nearest."""
        for group in self.synchronised(plan):
            if not regroup or not any({*group} <= {*other} for other in self.groups):
                periods = self.periods(plan, group)
                shortest = min(periods.values())
                ratios = {name: period / shortest for name, period in periods.items()}
                plan = self._best(plan, [self._scaled(plan, ratios, shortest, wide=wide)])
        for group in self.groups if regroup else ():
            plan = self._best(plan, self._moves_of(group, plan, wide))
        for name in self.periods(plan):
            if self.loss(without := plan | {name: math.inf}) <= self.loss(plan) * (1 + _NO_GAIN):
                plan = without
        return plan

    def _best(self, plan: Plan, others: Iterable[Plan]) -> Plan:
        other = min(others, key=self.loss, default=plan)
        return other if self.loss(other) < self.loss(plan) * (1 - _NO_GAIN) else plan

    def _moves_of(self, group: Group, plan: Plan, wide: bool) -> Iterator[Plan]:
        members = group if wide else self.periods(plan, group) or group
        now = [*self.periods(plan, group).values()][:1] or [self._plans.present[group[0]]]
        yield (free := self._scaled(plan, dict.fromkeys(members, 1.0), now[0], wide=wide))
        others = {period for name, period in self.periods(plan).items() if name not in group}
        near = {*now, *self.periods(free, members).values()}
        for period in sorted(
            {x for a in others | self._fixed_periods for b in near for x in _beside(b, a)}
        ):
            yield self.with_periods(plan, dict.fromkeys(members, period))

    def _scaled(self, plan: Plan, ratios: dict[str, float], now: float, *, wide: bool) -> Plan:
        """The best plan in which these parts' periods are their `ratios` times one period."""

        def at(period: float) -> Plan:
            return self.with_periods(plan, {name: period * r for name, r in ratios.items()})

        wearing = [
            (event.life, ratio)
            for name, ratio in ratios.items()
            for event in self._plans.events[name]
            if wide and wears_out(event.life)
        ]
        step = _WIDE_STEP if wide else _NEAR_STEP
        top = max((2.5 * life.mean_time / r for life, r in wearing), default=now * step)
        young = min((float(life.time_at_reliability(0.5)) / r for life, r in wearing), default=now)
        is_instant = not any(self._plans.stops[name].duration for name in ratios)
        period, is_limit = _line_search(
            lambda period: self.loss(at(period)), top, young, step, is_instant, self._precision
        )
        self.at_limit = self.at_limit | {*ratios} if is_limit else self.at_limit - {*ratios}
        return at(period)


def _beside(period: float, other: float) -> list[float]:
    """The multiples, or the whole fractions, of the `other` period on both sides of `period`."""
    if (ratio := max(period / other, other / period)) > _MOST_MULTIPLE:
        return []
    wholes = {math.floor(ratio * (1 - 1e-9)) or 1, round(ratio), math.ceil(ratio * (1 + 1e-9))}
    return [other * n if period >= other else other / n for n in wholes]


def _line_search(
    loss: Callable[[float], float],
    top: float,
    young: float,
    step: float,
    may_be_shortest: bool,
    precision: float,
) -> tuple[float, bool]:
    """The period with the lowest minimum of the loss, and whether it is the shortest one tried.

    The scan goes down from `top` until it is below `young` and the loss rises. If it has found no
    minimum, it goes up from `top` while the loss falls. With still none, the period is infinite.
    """
    from scipy.optimize import minimize_scalar

    periods = [top / step, top]
    while len(periods) < _MOST_SCANNED and not (
        periods[0] < young and loss(periods[0]) >= loss(periods[1])
    ):
        periods.insert(0, periods[0] / step)
    for _ in range(_MOST_SCANNED // 2):
        losses = np.array([*map(loss, periods)])
        at = lowest_minimum(losses[losses < math.inf], may_be_first=may_be_shortest)
        if at is not None or not losses[-1] < losses[-2] * (1 - _NO_GAIN) or top > 2 * young * step:
            break
        periods.append(periods[-1] * step)
    if at is None:
        return math.inf, False
    periods = [period for period in periods if loss(period) < math.inf]
    if at == 0:
        return periods[0], True
    highest = max(loss(periods[at - 1]), loss(periods[at + 1]))
    refined = minimize_scalar(
        lambda x: min(loss(math.exp(x)), highest),
        bounds=np.log([periods[at - 1], periods[at + 1]]),
        method="bounded",
        options={"xatol": precision},
    )
    return min(math.exp(refined.x), periods[at], key=loss), False
