"""What the planned stops of a model do by themselves, for planning its runs.

Stops on a calendar come at known times, so the sets of units that are stopped together can be
listed. Stops by age fall out of step as the units fail, so in time any of them may overlap. Stops
that take no time are left out here.
"""

import math
from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

import numpy as np

from relcore.arrays import Flags, Floats, Ints
from relcore.engines.repair.independent.schedules import common_period
from relcore.engines.repair.simulation.model import RunSettings, SimulationModel
from relcore.engines.repair.simulation.schedules import SAME_INSTANT
from relcore.engines.repair.simulation.state import NONE

# The calendar is followed for about this many stops, or for two of each schedule if that is more.
_MOST_STOPS = 4000
_MOST_PATTERNS = 256


class StopPattern(NamedTuple):
    """Just these numbers of units of each part are `stopped`, for this `share` of the time.

    That lasts for `duration` on average.
    """

    stopped: Ints
    share: float
    duration: float


class PlannedStops:
    """The stops from time 0 to the `horizon`, or in the long run if that is infinite.

    `by_age` marks the units that can be stopped by age within that time.
    """

    def __init__(self, model: SimulationModel, horizon: float) -> None:
        self.model, self.horizon, self.policies = model, horizon, model.rules.policies
        self.durations: Floats = self.policies["stop_duration"]
        ages = self.policies["stop_age"]
        self.by_age: Flags = (self.durations > 0) & (ages <= horizon) & (ages < math.inf)

    @cached_property
    def age_shares(self) -> Floats:
        """About the share of the time for which each unit is stopped by age."""
        durations = self.durations * self.by_age * (1 - self.model.failed_before_stop)
        return np.asarray(durations / (self.model.mean_lives + durations + 1e-300))

    @cached_property
    def shares(self) -> Floats:
        """The same for stops of both kinds."""
        on_calendar = self.durations * (self.policies["stop_schedule"] != NONE)
        is_due = self.model.first_stops <= self.horizon
        return np.asarray(self.age_shares + is_due * on_calendar / self.model.stop_intervals)

    @cached_property
    def time_in_step(self) -> Floats:
        """For each unit with stops by age, about the time until a failure first moves them."""
        with np.errstate(divide="ignore", over="ignore"):
            times = self.policies["stop_age"] / self.model.failed_before_stop
        return np.where(self.by_age, times, 0.0)

    @cached_property
    def patterns(self) -> list[StopPattern]:
        """The commonest patterns of the calendar.

        A system that starts new has its stops by age on a calendar too, until its units fail.
        """
        is_timed = self.by_age & (self.horizon < math.inf)
        patterns, _ = self._patterns(is_timed | self._on_calendar)
        return sorted(patterns, key=lambda pattern: -pattern.share)[:_MOST_PATTERNS]

    @cached_property
    def may_cause_downtime(self) -> bool:
        """False if the stops can never bring the system down alone."""
        by_age = self._by_part(self.by_age)
        return any(self._bring_down(by_age + stopped) for stopped in self._calendar_counts)

    @cached_property
    def always_cause_downtime(self) -> bool:
        """Whether the calendar, or the stop by age of one unit, brings the system down alone."""
        patterns, _ = self._patterns(self._on_calendar)
        on_calendar = (self._bring_down(pattern.stopped) for pattern in patterns)
        return bool(self._single_points.any()) or any(on_calendar)

    @cached_property
    def overlaps_cause_downtime(self) -> bool:
        """Whether a stop by age can bring the system down by overlapping other stops."""
        by_age = self._by_part(self.by_age) * ~self._single_points
        return bool(by_age.any()) and any(
            self._bring_down(by_age + stopped) for stopped in self._calendar_counts
        )

    @cached_property
    def _single_points(self) -> Flags:
        """The parts of which one unit's stop by age brings the system down."""
        own_units, parts = self.model.parts["first"], np.arange(self.model.parts.size)
        return np.array(
            [self.by_age[own_units[n]] and self._bring_down(1 * (parts == n)) for n in parts], bool
        )

    @cached_property
    def _calendar_counts(self) -> list[Ints]:
        """The numbers of units of each part that the calendar stops together, first with none.

        If the patterns are too many to list, all the units are taken to stop together.
        """
        patterns, is_complete = self._patterns(self._on_calendar)
        every = self._by_part(self._on_calendar)
        return [0 * every, *([pattern.stopped for pattern in patterns] if is_complete else [every])]

    def _bring_down(self, stopped: Ints) -> bool:
        """Whether the system is down with these numbers of stopped units in each part."""
        parts, flow = self.model.parts, self.model.graph.flow
        running = parts["end"] - parts["first"] - stopped
        down = np.flatnonzero(running < parts["needed"]).tolist()
        if flow and flow.pools:
            empty = (parts["count"] - running).tolist()
            down = [place for n in down for place in flow.places.get(n, (n,))[: empty[n]]]
        return bool(down) and not self.model.works_without(tuple(down))

    def allows_biasing(self, settings: RunSettings) -> bool:
        """Whether a biased run would meet every kind of outage.

        Branches force failures, and end when the unit is restored. So they miss a switch that
        seldom fails at a stop, and what follows from a rare failure at a later stop: that it has
        moved a stop by age, or that the planned downtime then carries the total across a level.
        """
        can_fail_to_start = self._by_part(self.model.is_spare & (self.model.units["switch"] < 1))
        if (can_fail_to_start * self._by_part(self.shares > 0)).any():
            return False
        if self.by_age.any() and (settings.at_point or self.overlaps_cause_downtime):
            return False
        return not (settings.levels.size and self.may_cause_downtime)

    @property
    def _on_calendar(self) -> Flags:
        return np.asarray((self.durations > 0) & (self.policies["stop_schedule"] != NONE))

    def _by_part(self, units: Flags | Ints) -> Ints:
        return np.bincount(self.model.units["part"][units], minlength=self.model.parts.size)

    def _patterns(self, units: Flags) -> tuple[list[StopPattern], bool]:
        """The patterns of these units' stops, and whether those are all that there are."""
        if not units.any():
            return [], True
        model, numbers = self.model, np.flatnonzero(units)
        periods = model.stop_intervals + self.durations * self.by_age
        timings = np.column_stack([model.first_stops, periods, self.durations])[numbers]
        timings, schedule_of = np.unique(timings, axis=0, return_inverse=True)
        firsts, periods, durations = timings.T
        # After the last of the first stops, the calendar repeats.
        whole = min(self.horizon, firsts.max() + common_period(periods.tolist()) + durations.max())
        if self.horizon == math.inf:
            firsts = firsts % periods
        end = min(whole, firsts.min() + max(_MOST_STOPS, 2 * len(timings)) / np.sum(1 / periods))
        changes = [(end * (1 + 4 * SAME_INSTANT) + 1e-300, NONE)]
        for schedule, (first, period) in enumerate(zip(firsts, periods, strict=True)):
            starts = first + period * np.arange((end - first) // period + 1)
            changes += [(time, schedule) for time in (*starts, *(starts + durations[schedule]))]
        spans, active, last = defaultdict(list), set[int](), 0.0
        for time, schedule in sorted(changes):
            if active and time - last > SAME_INSTANT * time:
                spans[frozenset(active)].append(time - last)
            if schedule == NONE:
                break
            active ^= {schedule}
            last = time
        patterns = [
            StopPattern(
                self._by_part(numbers[np.isin(schedule_of.ravel(), list(schedules))]),
                min(sum(lengths) / (end or 1e-300), 1.0),
                sum(lengths) / len(lengths),
            )
            for schedules, lengths in spans.items()
        ]
        return patterns, bool(end == whole)
