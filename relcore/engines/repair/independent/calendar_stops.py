"""The process of a unit with planned stops on a calendar.

The unit is new at time 0 and at the end of each stop. Until the next stop it follows the process
that it has without maintenance, so that process is solved only for the length of one such *run*.
If the unit has proof tests too, the runs differ in when their tests come. Each different run of the
common period is then solved.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from relcore.arrays import Flags, Floats, Ints
from relcore.engines.repair.independent.component_process import (
    AVERAGING_WIDTH,
    DOWN,
    FAILED,
    FAILURES,
    ROWS_WITH_STOPS,
    STOPPED,
    ComponentProcess,
)
from relcore.engines.repair.independent.schedules import (
    JUST_BEFORE,
    MOST_EVENTS,
    NO_TIMES,
    SAME_TIME,
    TOO_MANY_EVENTS,
    Stops,
    common_period,
    schedule_of,
    time_since_last,
)
from relcore.errors import Declined
from relcore.model.parts.records import ProofTest
from relcore.structure.expanded_part import ExpandedPart

_MOST_RUNS = 1000
# After a stop, q reaches its level within this range of mean repair times.
_TRANSIENT = np.array([1.0, 16])


class Runs:
    """The processes of a unit without its maintenance, by its tests. Staggered units share them."""

    def __init__(
        self, unit: ExpandedPart, process_of: Callable[[ExpandedPart], ComponentProcess]
    ) -> None:
        self._unit, self._process_of = replace(unit, maintenance=None), process_of
        self._solved: dict[tuple[ProofTest, ...], tuple[ComponentProcess, Floats]] = {}

    def process(self, tests: tuple[ProofTest, ...], ages: Floats = NO_TIMES) -> ComponentProcess:
        """The process with these tests, prepared for the range of `ages` and all earlier ones."""
        process, known = self._solved.get(tests, (None, NO_TIMES))
        process = process or self._process_of(replace(self._unit, tests=tests))
        if ages.size and not (known.size and known[0] <= ages.min() <= ages.max() <= known[-1]):
            process.prepare(known := np.union1d(known, ages))
        self._solved[tests] = process, known
        return process


class CalendarStops(ComponentProcess):
    """A run has the number of the stop before it, and the first run has -1.

    From the run `_repeating` on, the runs repeat after every `_count` of them.
    """

    def __init__(self, unit: ExpandedPart, runs: Runs) -> None:
        assert unit.calendar
        plan, self._tests, self._runs = unit.calendar, unit.tests, runs
        self._stops = Stops(plan.start, plan.interval, plan.duration)
        self.period = common_period(schedule.interval for schedule in unit.schedules)
        latest = max(schedule.start for schedule in unit.schedules)
        if (self.period + latest - plan.start) / plan.interval > _MOST_RUNS:
            raise Declined("the common period of its tests and its stops is too long")
        self._repeating = math.ceil((latest - plan.start) / plan.interval)
        self._count = round(self.period / plan.interval)
        self.settling_time = plan.start + plan.interval * self._repeating
        if unit.repair and unit.repair.mean_time:
            self.transient = tuple((_TRANSIENT * unit.repair.mean_time).tolist())
        # An infinite density at the start of a run is replaced by its mean: see AVERAGING_WIDTH.
        self._averaged = 10 * AVERAGING_WIDTH * self.period * math.isinf(unit.life.density(0))
        self._early_failures = float(unit.life.probabilities(self._averaged)[1])
        self._tests_by_run = {-1: unit.tests}
        self.is_tabulated = runs.process(unit.tests).is_tabulated

    def _tests_in(self, run: int) -> tuple[ProofTest, ...]:
        """The tests of a run, with their times counted from its start."""
        if run not in self._tests_by_run:
            start, tests = self._stops.ends(np.array([run])), []
            for test in self._tests:
                since = time_since_last(test.start, test.interval, start)[0]
                first = test.interval - since if since < np.inf else test.start - start[0]
                tests.append(ProofTest(test.interval, float(first)))
            self._tests_by_run[run] = tuple(tests)
        return self._tests_by_run[run]

    def _length(self, run: int) -> float:
        return self._stops.first if run < 0 else self._stops.interval - self._stops.duration

    def _alike(self, runs: Ints) -> Iterator[tuple[int, Flags]]:
        """Each different run by its first number, and which of `runs` are like it."""
        repeated = self._repeating + (runs - self._repeating) % self._count
        firsts = np.where(runs < self._repeating, runs, repeated)
        return ((run, firsts == run) for run in np.unique(firsts).tolist())

    def prepare(self, times: Floats) -> None:
        runs, ages = self._stops.last(times)
        # The state just after the last time may be in one more run.
        for run in range(-1, min(runs[-1] + 2, self._repeating + self._count)):
            if length := min(self._length(run), float(times[-1])):
                self._runs.process(self._tests_in(run), np.array([length]))
        for run, here in self._alike(runs):
            self._runs.process(self._tests_in(run), ages[here & (ages > 0)])

    def at(self, times: Floats) -> Floats:
        return self._state(times, *self._stops.last(times), long_run=False)

    def long_run(self, times: Floats) -> Floats:
        earlier, phase = divmod(self._stops.first, self._stops.interval)
        runs, ages = self._stops._replace(first=phase - self._stops.interval).last(times)
        runs = self._repeated_runs[(runs - 1 - int(earlier) - self._repeating) % self._count]
        return self._state(times, runs, ages, long_run=True)

    def _state(self, times: Floats, runs: Ints, ages: Floats, *, long_run: bool) -> Floats:
        state = np.zeros((ROWS_WITH_STOPS, times.size))
        for run, here in self._alike(runs):
            if (here := here & (ages >= 0)).any():
                state[:3, here] = self._in_run(run, times[here], ages[here], long_run)
        if self._averaged:
            is_early = (runs >= 0) & (ages >= 0) & (ages < self._averaged)
            state[FAILURES, is_early] = self._early_failures / self._averaged
        state[FAILED], state[STOPPED] = state[DOWN], ages < 0
        state[DOWN] += state[STOPPED]
        return state

    def _in_run(self, run: int, times: Floats, ages: Floats, long_run: bool) -> Floats:
        tests = self._tests_in(run)
        # An age has the rounding error of a much later time, which must not move it before a test.
        for stated, test in zip(self._tests, tests, strict=True):
            on_test = (schedule_of((stated,)).time_since_test(times, long_run=long_run) == 0) & (
                ages > 0
            )
            nearest = np.round((ages - test.start) / test.interval) * test.interval + test.start
            ages = np.where(on_test, np.maximum(nearest, 0), ages)
        return self._runs.process(tests).at(ages).reshape(3, -1)

    @cached_property
    def _repeated_runs(self) -> Ints:
        """The runs of one period of the long run, which this also solves."""
        runs = self._repeating + np.arange(self._count)
        for run in runs.tolist():
            self._runs.process(self._tests_in(run), np.array([self._length(run)]))
        return runs

    def _in_runs(
        self, runs: Ints, ages_of: Callable[[ComponentProcess, float], Floats], end: float
    ) -> Floats:
        """The times up to `end` at which the `runs` have the ages that their processes give."""
        times = [NO_TIMES]
        for run, here in self._alike(runs):
            if length := min(self._length(run), end):
                ages = ages_of(self._runs.process(self._tests_in(run)), length)
                ages = ages[(ages <= length) & (ages < self._length(run) * JUST_BEFORE)]
                if ages.size * here.sum() > 4 * MOST_EVENTS:
                    raise Declined(TOO_MANY_EVENTS)
                times.append(np.add.outer(self._stops.ends(runs[here]), ages).ravel())
        return np.concatenate(times)

    def _breakpoints_of_run(self, process: ComponentProcess, length: float) -> Floats:
        return np.append([0, self._averaged], process.breakpoints(length))

    def _runs_until(self, end: float) -> Ints:
        return np.arange(-1, self._stops.starts(end).size)

    def breakpoints(self, end: float) -> Floats:
        within = self._in_runs(self._runs_until(end), self._breakpoints_of_run, end)
        return np.append(within, self._stops.starts(end))

    def sudden_failures(self, end: float) -> Floats:
        return self._in_runs(self._runs_until(end), _sudden_failures_of_run, end)

    def sudden_stops(self, end: float) -> Floats:
        return self._stops.starts(end) if self._stops.duration else NO_TIMES

    def _in_period(self, ages_of: Callable[[ComponentProcess, float], Floats]) -> Floats:
        return self._in_runs(self._repeated_runs, ages_of, math.inf) % self.period

    @cached_property
    def _starts_in_period(self) -> Floats:
        first, interval, _ = self._stops
        return first % interval + interval * np.arange(self._count)

    def long_run_breakpoints(self) -> Floats:
        return np.append(self._in_period(self._breakpoints_of_run), self._starts_in_period)

    def long_run_failures(self) -> Floats:
        return self._in_period(_sudden_failures_of_run)

    def long_run_stops(self) -> Floats:
        return self._starts_in_period if self._stops.duration else NO_TIMES

    def stop_counts(self, times: Floats) -> Floats:
        return self._stops.last(times * (1 + SAME_TIME))[0].astype(float) + 1

    @property
    def stop_rate(self) -> float:
        return 1 / self._stops.interval


def _sudden_failures_of_run(process: ComponentProcess, length: float) -> Floats:
    return process.sudden_failures(length)
