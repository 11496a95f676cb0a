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
from itertools import chain, combinations, product
from typing import NamedTuple

import numpy as np

from relcore.analyses.maintenance.plans import Plan, Plans, lowest_minimum, wears_out
from relcore.engines.repair.independent.schedules import period_ratio
from relcore.model.parts.maintenance import Basis
from relcore.structure.expansion import expand

# A smaller share of the system's figure is within the error of its integrals.
_NO_GAIN = 2e-7
# The ratio between the periods of a scan over all values, and of one near the present value.
_WIDE_STEP, _NEAR_STEP = 1.6, 1.25
# No period is tried below this share of the present interval and of the mean life.
_SHORTEST = 1e-4
# The precision of a period that is only to show where the simple ratios are worth trying.
_ROUGHLY = 0.03
_MOST_STEPS_UP, _MOST_MULTIPLE, _STEPS_IN_TEST = 15, 12, 12
# Periods this close to one of these ratios drift too slowly for the long run to be reached.
_NEAR_RATIO, _SIMPLEST_RATIOS = 0.04, (1.0, 1.5, 2.0, 3.0)

Group = tuple[str, ...]


class CalendarSearch:
    """Changes the intervals of the parts with these `names`, to within a share `precision`.

    `groups` are the parts that keep one period. `shortest` has the periods that were the best of
    a scan only because it could go no lower.
    """

    def __init__(self, plans: Plans, names: Iterable[str], precision: float) -> None:
        self._plans, self._precision, self.shortest = plans, precision, set[float]()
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
        periods = dict.fromkeys(self._offsets, max(self._plans.present[x] for x in self._offsets))
        return self._scaled(plan, periods, _ROUGHLY, wide=True)

    def improve(self, plan: Plan, *, wide: bool, regroup: bool = True) -> Plan:
        """One round of the moves. A `wide` one scans all periods, and not only the nearest."""
        for group in self.synchronised(plan):
            scaled = self._scaled(plan, self.periods(plan, group), self._precision, wide=wide)
            plan = self._best(plan, [scaled])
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
        running = self.periods(plan, group)
        now = next(iter(running.values()), self._plans.present[group[0]])
        members = group if wide else running or group
        yield (alone := self._scaled(plan, dict.fromkeys(members, now), _ROUGHLY, wide=wide))
        others = {period for name, period in self.periods(plan).items() if name not in group}
        pairs = product({now, *self.periods(alone, members).values()}, others | self._fixed_periods)
        for period in sorted({period for pair in pairs for period in _beside(*pair)}):
            yield self.with_periods(plan, dict.fromkeys(members, period))

    def _scaled(
        self, plan: Plan, periods: dict[str, float], precision: float, *, wide: bool
    ) -> Plan:
        """The best plan in which these parts have these `periods` times one factor."""
        plans = self._plans
        tests = [test.interval / periods[x] for x in periods for test in plans.tests_of(x)]

        def at(factor: float) -> Plan:
            factor = _in_step(factor, min(tests)) if tests and factor < math.inf else factor
            return self.with_periods(plan, {name: factor * periods[name] for name in periods})

        lives = [(event.life, periods[name]) for name in periods for event in plans.events[name]]
        wearing = [life.mean_time / period for life, period in lives if wide and wears_out(life)]
        step = _WIDE_STEP if wide else _NEAR_STEP
        stopped = max(plans.stops[name].duration / periods[name] for name in periods)
        shortest = _SHORTEST * min([*wearing, *(plans.present[x] / periods[x] for x in periods)])
        scan = _Scan(
            top=2.5 * max(wearing) if wearing else step,
            young=0.8 * min(wearing) if wearing else 1.0,
            bottom=max(stopped, shortest),
            step=step,
            may_rise=not wearing,
        )
        factor = _line_search(lambda x: self.loss(at(x)), scan, not stopped, precision)
        if factor <= scan.bottom * step:
            self.shortest |= {*self.periods(at(factor), periods).values()}
        return at(factor)


class _Scan(NamedTuple):
    """A scan goes down from `top` by a ratio `step`, until it is below `young` and the loss rises.

    It stays above `bottom`. If it finds no minimum and `may_rise`, it then goes up from `top`.
    """

    top: float
    young: float
    bottom: float
    step: float
    may_rise: bool


def _in_step(period: float, test_interval: float) -> float:
    """The nearest period in a simple ratio to the part's own tests, as exact figures need."""
    if period >= test_interval:
        return test_interval * round(_STEPS_IN_TEST * period / test_interval) / _STEPS_IN_TEST
    return test_interval * _STEPS_IN_TEST / round(_STEPS_IN_TEST * test_interval / period)


def _beside(period: float, other: float) -> list[float]:
    """The multiples, or the whole fractions, of the `other` period on both sides of `period`."""
    if (ratio := max(period / other, other / period)) > _MOST_MULTIPLE:
        return []
    wholes = {math.floor(ratio * (1 - 1e-9)) or 1, round(ratio), math.ceil(ratio * (1 + 1e-9))}
    return [other * n if period >= other else other / n for n in wholes]


def _line_search(
    loss: Callable[[float], float], scan: _Scan, may_be_bottom: bool, precision: float
) -> float:
    """Where the loss has its lowest minimum, or infinity if it has none."""
    from scipy.optimize import minimize_scalar

    points = [scan.top]
    while points[0] / scan.step > scan.bottom and not (
        len(points) > 1 and points[0] < scan.young and loss(points[0]) >= loss(points[1])
    ):
        points.insert(0, points[0] / scan.step)
    for _ in range(_MOST_STEPS_UP):
        solved = [point for point in points if loss(point) < math.inf]
        losses = np.array([*map(loss, solved)])
        at = lowest_minimum(losses, may_be_first=may_be_bottom) if len(solved) > 1 else None
        is_flat = len(solved) > 1 and losses[-1] >= losses[-2] * (1 - _NO_GAIN)
        if at is not None or is_flat or not scan.may_rise:
            break
        points.append(points[-1] * _WIDE_STEP)
    if not at:
        return math.inf if at is None else solved[0]
    highest = max(losses[at - 1], losses[at + 1])
    refined = minimize_scalar(
        lambda x: min(loss(math.exp(x)), highest),
        bounds=np.log([solved[at - 1], solved[at + 1]]),
        method="bounded",
        options={"xatol": precision},
    )
    return min(math.exp(refined.x), solved[at], key=loss)
