"""The search for the best plan, and for how far it moves with the uncertain lives."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from relcore.analyses.maintenance.by_age import AgeSearch, is_by_age
from relcore.analyses.maintenance.by_calendar import CalendarSearch
from relcore.analyses.maintenance.plans import Plan, Plans
from relcore.analyses.uncertainty.draws import Draws
from relcore.engines.repair.independent.schedules import period_ratio
from relcore.errors import LimitError, ModelError
from relcore.notes import Note
from relcore.results.uncertainty import Band
from relcore.wording import quoted_list

MOST_ON_CALENDAR = 20
# Each draw of a plan with calendars takes a search of its own, so there are only this many.
_DRAWS_ON_CALENDAR = 40
_PRECISION, _PRECISION_IN_A_DRAW = 2e-4, 1e-2
_MOST_ROUNDS, _SETTLED = 12, 1e-6
_DIGITS = 6
# A period on a calendar is found to four digits. To stay out of a simple ratio, those that drift
# need a fifth, and may have to be moved apart by a small share.
_ROUNDINGS = (4, 0), (5, 0), (5, 5e-5), (5, -5e-5), (5, 1e-4), (5, -1e-4)
_STAGE = "Searching for the intervals"


class PlanSearch:
    """The parts are searched `by_age` or `by_calendar`, or are `unworn`: a stop gains nothing."""

    def __init__(self, plans: Plans, precision: float = _PRECISION) -> None:
        self._plans = plans
        self.unworn = [name for name in plans.stops if not plans.can_gain(name)]
        searched = [name for name in plans.stops if name not in self.unworn]
        self.by_age = AgeSearch(plans, (name for name in searched if is_by_age(plans, name)))
        others = [name for name in searched if name not in self.by_age.curves]
        self.by_calendar = CalendarSearch(plans, others, precision)
        if len(self.by_calendar.groups) > MOST_ON_CALENDAR:
            raise LimitError(
                f"The intervals of {len(others):,} parts depend on which stops coincide, and at "
                f"most {MOST_ON_CALENDAR} of those are searched together. Name some in 'parts'.",
                code="too-many-calendars",
                option="parts",
            )

    def best(self) -> Plan:
        start = self._plans.present | dict.fromkeys(self.unworn, math.inf)
        self._plans.work.report(0, _STAGE)
        best = self.by_age.best(start, thorough=True)
        if groups := len(self.by_calendar.groups):
            found = [self._descend(best, 0)]
            if groups > 1:
                found.append(self._descend(self.by_calendar.common_interval(best), 0.5))
            best = min(found, key=self._plans.loss)
        return self._rounded(best)

    def _descend(self, plan: Plan, done: float) -> Plan:
        for number in range(_MOST_ROUNDS):
            self._plans.work.report(done + 0.5 * number / (number + 1), _STAGE)
            before = self.by_calendar.loss(plan)
            plan = self.by_age.best(self.by_calendar.improve(plan, wide=not number), thorough=False)
            if not self.by_calendar.loss(plan) < before * (1 - _SETTLED):
                break
        return plan

    def _rounded(self, plan: Plan) -> Plan:
        """With fewer digits, unless that costs something or puts unrelated periods in a ratio."""
        rounded = plan | {name: _round(plan[name], _DIGITS) for name in self.by_age.curves}
        calendar = self.by_calendar
        groups = calendar.synchronised(plan)
        for digits, shift in _ROUNDINGS if groups else ():
            periods: dict[str, float] = {}
            for number, group in enumerate(groups):
                own = calendar.periods(plan, group)
                shortest = min(own.values())
                base = _round(shortest * (1 + number * shift), digits)
                periods |= {n: _round(base * _ratio(x, shortest), 15) for n, x in own.items()}
            with_both = calendar.with_periods(rounded, periods)
            still_drift = len(calendar.synchronised(with_both)) == len(groups)
            if still_drift and calendar.loss(with_both) <= self._plans.loss(plan) * (1 + 2e-7):
                return with_both
        return rounded if self._plans.loss(rounded) <= self._plans.loss(plan) * (1 + 1e-9) else plan

    def near(self, plan: Plan) -> Plan:
        """The best plan with the same stops together as in `plan`, which is for other lives."""
        plan = self.by_age.best(plan | dict.fromkeys(self.unworn, math.inf), thorough=False)
        if not self.by_calendar.groups:
            return plan
        is_alone = len(self.by_calendar.groups) == 1 and not self.by_calendar.periods(plan)
        return self.by_calendar.improve(plan, wide=is_alone, regroup=is_alone)

    def notes(self, plan: Plan) -> Iterator[Note]:
        plans, calendar = self._plans, self.by_calendar
        if self.unworn:
            text = (
                "These parts do not wear out, so a planned stop prevents no failure, and they run "
                f"to failure: {quoted_list(self.unworn)}."
            )
            yield Note(text, "no-wear-out", parts=self.unworn)
        unmaintained = [x for x in plan if plan[x] == math.inf and x not in self.unworn]
        if unmaintained:
            text = f"No interval is better than running to failure for {quoted_list(unmaintained)}."
            yield Note(text, "run-to-failure", parts=unmaintained)
        if lost := [
            name
            for name in unmaintained
            if any(x.life.timed and not (x.repair or x.tests) for x in plans.events[name])
        ]:
            text = (
                f"Only a planned stop restores {quoted_list(lost)}. With this plan, a unit that "
                "fails stays failed for ever. Give the part a repair, or state what downtime costs."
            )
            yield Note(text, "never-restored", "warning", parts=lost)
        periods, limits = calendar.periods(plan), calendar.shortest
        at_limit = [n for n in periods if any(abs(x / periods[n] - 1) < 1e-3 for x in limits)]
        shortest = [
            n for n, curve in self.by_age.curves.items() if plan[n] <= 1.01 * curve.shortest
        ]
        if shortest := shortest + at_limit:
            text = (
                f"A shorter interval is always better for {quoted_list(shortest)}, so the shortest "
                "that was tried is given. State what a stop costs, how long it takes, and what "
                "downtime costs."
            )
            yield Note(text, "interval-at-limit", "warning", parts=shortest)
        if tested := [name for name in periods if plans.tests_of(name)]:
            text = (
                "Only intervals in a simple ratio to their proof tests, such as 13 to 12, were "
                f"tried for {quoted_list(tested)}."
            )
            yield Note(text, "intervals-follow-tests", parts=tested)
        if stopped := [name for name in plan if plan[name] < 4 * plans.stops[name].duration]:
            text = (
                f"With these intervals, {quoted_list(stopped)} would be stopped for over a fifth "
                "of the time. Check the cost of a stop, and whether that much work is possible."
            )
            yield Note(text, "often-stopped", "warning", parts=stopped)
        if plans.loss(plan) > plans.loss(plans.present) * (1 + _SETTLED):
            text = (
                "The present intervals give a lower figure, but only because their stops keep "
                "units out of service, cut repairs short or nearly coincide. The search does not "
                "count that as a gain."
            )
            yield Note(text, "present-is-lower", "warning")
        if len(calendar.groups) > 1:
            text = (
                "Stops on a calendar gain or lose by coinciding, so this is the best plan found, "
                "and is not proved to be the best. First stops move in proportion to their "
                "intervals: staggering is kept, but none is added."
            )
            yield Note(text, "best-plan-found")
        lasting = [
            g for g in calendar.synchronised(plan) if any(plans.stops[n].duration for n in g)
        ]
        if len(lasting) > 1:
            names = [group[0] for group in lasting]
            text = (
                f"The stops of {quoted_list(names)} drift against each other, and sometimes "
                "coincide. Redundant parts may do better with one interval and different first "
                "stops. The intervals are found to about four digits, and any further digits only "
                "keep them out of a simple ratio."
            )
            yield Note(text, "stops-drift", parts=names)
        if plans.has_gaps:
            text = "Some plans have no exact figure, so they were left out of the search."
            yield Note(text, "plans-left-out", "warning")


def _round(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


def _ratio(period: float, other: float) -> float:
    return float(period_ratio(period, other) or period / other)


def bands(
    plans: Plans, search: PlanSearch, best: Plan, count: int, seed: int, confidence: float
) -> tuple[dict[str, Band], list[Note]]:
    """Where each part's best interval lies among the draws, or no bands if nothing is uncertain."""
    work, is_slow = plans.work, bool(search.by_calendar.groups)
    count = min(count, _DRAWS_ON_CALENDAR) if is_slow else count
    draws = Draws(plans.network, count, seed, work, repaired=True)
    if not draws.by_life:
        return {}, []
    intervals = np.empty((count, len(best)))
    try:
        for draw in range(count):
            work.report(draw / count, "Propagating the uncertainty")
            drawn = Plans(draws.model(draw), best, plans.by_cost, replace(work, progress=None))
            intervals[draw] = [*PlanSearch(drawn, _PRECISION_IN_A_DRAW).near(best).values()]
            if drawn.has_gaps:
                raise LimitError("each draw needs an exact method, and one has none.")
    except (LimitError, ModelError) as reason:
        text = f"There is no band of uncertainty: {str(reason).rstrip('.')}."
        return {}, [Note(text, "no-uncertainty-band", "warning", option="uncertainty")]
    low = np.quantile(intervals, (1 - confidence) / 2, axis=0, method="lower")
    high = np.quantile(intervals, (1 + confidence) / 2, axis=0, method="higher")
    text = (
        f"The bands hold the best intervals of {100 * confidence:.10g}% of {count:,} draws of the "
        "uncertain lives."
    )
    if is_slow:
        text += " In each draw, the same parts stop together on a calendar."
    notes = [*draws.notes, Note(text, "interval-band")]
    shares = zip(best, np.isinf(intervals).mean(axis=0).tolist(), strict=True)
    for name, share in shares:
        if (1 - confidence) / 2 <= share <= (1 + confidence) / 2:
            text = (
                f"The data leave open whether to maintain {quoted_list([name])} at all: running to "
                f"failure is best in {share:.0%} of the draws."
            )
            notes.append(Note(text, "maintenance-in-doubt", "warning", parts=[name]))
    return dict(zip(best, map(Band, low.tolist(), high.tolist()), strict=True)), notes
