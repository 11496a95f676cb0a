"""The tested units whose process has a closed form.

An exponential life has no memory. If its repair has none either, or always ends before the next
test, then a unit has only two states just after a test: up, or at the start of a repair. Its p and
q follow from those after the last test, and from the time since then.
"""

import math
from collections.abc import Hashable, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import accumulate

import numpy as np

from relcore.arrays import Floats
from relcore.engines.repair.independent.component_process import ComponentProcess
from relcore.engines.repair.independent.schedules import (
    MOST_EVENTS,
    TOO_MANY_EVENTS,
    periodic_times,
    schedule_of,
)
from relcore.errors import Declined
from relcore.model.lifetimes import Constant
from relcore.model.parts.records import ProofTest
from relcore.structure.expanded_part import ExpandedPart
from relcore.structure.markov.unit_groups import rate_of
from relcore.work import Work

# A closed form has reached the long run once its relative distance from that is below this.
_SETTLED_TOLERANCE = 1e-10
# A repair counts as ending before the next test if it leaves this share of the time between them.
_SPARE_TIME = 1e-6
# p and q of a new unit, for any number of units and times.
_NEW = np.array([1.0, 0.0]).reshape(2, 1, 1)


class ProofTested(ComponentProcess):
    """A unit whose failure stays hidden until a test."""

    def __init__(self, tests: tuple[ProofTest, ...], work: Work) -> None:
        self.schedule, self.work = schedule_of(tests), work
        self.period = self.schedule.period


def closed_form_key(unit: ExpandedPart) -> Hashable | None:
    """What the units of one `TestedExponential` have in common, or None if it cannot solve this."""
    if unit.spares or unit.maintenance or not (unit.tests and rate_of(unit.life)):
        return None
    if isinstance(unit.repair, Constant):
        with suppress(Declined):
            if unit.repair.time < schedule_of(unit.tests).shortest_gap * (1 - _SPARE_TIME):
                return unit.tests, "constant"
        return None
    if unit.repair is None:
        return unit.tests, None
    return (unit.tests, "exponential") if rate_of(unit.repair) else None


class TestedExponential(ProofTested):
    """Several units with one `closed_form_key`. Their states are [p, q or intensity; unit; time].

    Solving them together takes hardly more calls to NumPy than solving one.
    """

    def __init__(self, units: Sequence[ExpandedPart], work: Work) -> None:
        super().__init__(units[0].tests, work)
        self._rates = np.array([[rate_of(unit.life)] for unit in units], dtype=float)
        repairs = [unit.repair for unit in units if unit.repair]
        self._is_repaired = bool(repairs)
        self._constant_repairs = isinstance(units[0].repair, Constant)
        self._repair_times = np.array([repair.mean_time for repair in repairs])[:, None]
        self._offsets = np.union1d([0], self._repair_times if self._constant_repairs else [])
        self.settling_time = self.schedule.latest_start
        if repairs and not self._constant_repairs:
            self.transient = 6 * self._repair_times.min(), 16 * self._repair_times.max()

    def _state_after(self, tested: Floats, since: Floats) -> Floats:
        """The state at times `since` a test, just after which p and q were the rows of `tested`."""
        state = np.empty((3, self._rates.size, since.size))
        p, q, intensity = state
        exponent = np.multiply(-self._rates, since, out=intensity)
        np.negative(np.expm1(exponent, out=q), out=q)
        surviving = np.subtract(1, q, out=p) if q.max(initial=0) < 0.9 else np.exp(exponent, out=p)
        if self._is_repaired:
            restored = self._restored(since, surviving)
            restored *= tested[1]
            p *= tested[0]
            p += restored
            q *= tested[0]
            q += np.subtract(tested[1], restored, out=restored)
        np.multiply(self._rates, p, out=intensity)
        return state

    def _restored(self, since: Floats, surviving: Floats) -> Floats:
        """The probability of being up at times `since` a repair began.

        `surviving` is the probability that a life lasts that long.
        """
        if self._constant_repairs:
            age = since - self._repair_times
            return np.exp(-self._rates * np.maximum(age, 0)) * (age >= 0)
        # μ (exp(-λt) - exp(-μt)) / (μ - λ), in a form that also holds for equal rates.
        repair_rates = 1 / self._repair_times
        if (repair_rates < self._rates).any():
            surviving = np.exp(-np.minimum(self._rates, repair_rates) * since)
        difference = np.maximum(np.abs(repair_rates - self._rates), 1e-20 * repair_rates)
        restored: Floats = np.expm1(-difference * since)
        restored *= -repair_rates / difference
        restored *= surviving
        return np.minimum(restored, 1, out=restored)

    @cached_property
    def _limits(self) -> Floats:
        """p and q just after the tests of a period in the long run, as [p or q, unit, test]."""
        gaps = self.schedule.gaps
        # The matrices [gap, unit, state after one test, state after the next].
        steps = np.stack([self._state_after(start, gaps)[:2].T for start in np.eye(2)], axis=2)
        *within_period, whole_period = accumulate(steps, np.matmul)
        # A chain of two states is in each in proportion to the probability of entering it.
        entering = whole_period[:, None, [1, 0], [0, 1]]
        first = entering / entering.sum(axis=2, keepdims=True)
        return np.array([first, *(first @ step for step in within_period)])[:, :, 0].T

    def long_run(self, times: Floats) -> Floats:
        tested = self._limits[..., self.schedule.last_phase(times)] if self._is_repaired else _NEW
        return self._state_after(tested, self.schedule.time_since_test(times, long_run=True))

    def prepare(self, times: Floats) -> None:
        """Follow p and q from test to test, until they reach those of the long run."""
        if not self._is_repaired:
            return
        schedule, horizon = self.schedule, float(times[-1])
        tests = schedule.times(min(horizon, schedule.last_followed))
        can_settle = horizon > schedule.latest_start + self.period
        phases = np.broadcast_to(schedule.last_phase(tests) if can_settle else 0, tests.size)
        tested, self.settling_time = [_NEW.repeat(self._rates.size, axis=1)], math.inf
        for test, gap in enumerate(np.diff(tests)[:, None], 1):
            self.work.check()
            tested.append(self._state_after(tested[-1], gap)[:2])
            if can_settle and tests[test] >= schedule.latest_start:
                # Each step takes means, so the relative distance from the limit cannot grow again.
                limit = self._limits[..., phases[test], None]
                if (np.abs(tested[-1] - limit) <= _SETTLED_TOLERANCE * limit).all():
                    self.settling_time = float(tests[test])
                    tested.append(self._limits)
                    break
        else:
            if horizon > schedule.last_followed:
                raise Declined(TOO_MANY_EVENTS)
        self._tested = np.concatenate(tested, axis=2)
        self._middles = (tests[:-1] + tests[1:]) / 2

    def at(self, times: Floats) -> Floats:
        since = self.schedule.time_since_test(times)
        if not self._is_repaired:
            return self._state_after(_NEW, since)
        columns = np.searchsorted(self._middles, times - since)
        if (late := times > self.settling_time).any():
            columns[late] = self.schedule.last_phase(times[late]) - self.schedule.phases.size
        return self._state_after(self._tested.take(columns, axis=2), since)

    def breakpoints(self, end: float) -> Floats:
        return np.concatenate(
            [periodic_times(t.start + self._offsets, t.interval, end) for t in self.schedule.tests]
        )

    def long_run_breakpoints(self) -> Floats:
        if self.schedule.phases.size * self._offsets.size > 4 * MOST_EVENTS:
            raise Declined(TOO_MANY_EVENTS)
        return np.mod(np.add.outer(self.schedule.phases, self._offsets).ravel(), self.period)
