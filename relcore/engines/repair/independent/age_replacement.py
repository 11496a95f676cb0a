"""The process of a unit that is stopped and renewed when it reaches an age T, or else at failure.

A cycle ends in a stop with the probability ρ = R(T), and then has the fixed length c = T + the
duration of the stop. Otherwise it ends in a repair. Let g be the density of the life up to T, and h
that of a cycle that ends in a repair. The long run follows from the mean cycle.

Over time, a unit that has never failed is new at each multiple kc with the probability ρ^k, so the
state jumps at the stops of such a unit. The intensity u with which a unit that has failed before
becomes new, and the failure intensity w, satisfy

    u = Σ_k ρ^k h(t - kc) + h * u + ρ u(t - c)          w = Σ_k ρ^k g(t - kc) + u * g

The unit is under repair with the probability w * S, as in `renewal`, which is w with g * S in place
of g. It is stopped with ρ times the probability that it became new between t - c and t - T. All the
terms are positive. The sums over k have the sharp features, and are found from the table of one
cycle. The convolutions with u are smoother, so their tables need few panels.
"""

import math
from collections.abc import Iterable
from functools import cache, cached_property, lru_cache, partial
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from relcore.arrays import Floats
from relcore.engines.repair.independent import kernels
from relcore.engines.repair.independent.component_process import (
    DOWN,
    FAILED,
    FAILURES,
    MEANS_TOO_LONG,
    ROWS_WITH_STOPS,
    STOPPED,
    STOPS,
    UP,
    ComponentProcess,
    constant_state,
)
from relcore.engines.repair.independent.piecewise import INACCURATE, Piecewise, fit, relative_error
from relcore.engines.repair.independent.renewal import (
    MOST_PANELS,
    MOSTLY_DOWN,
    SETTLED_TOLERANCE,
    Cycle,
    kinks_and_peaks,
    solve_equation,
    solve_with_lower_floors,
)
from relcore.engines.repair.independent.schedules import NO_TIMES, TOO_MANY_EVENTS, Stops
from relcore.errors import Declined
from relcore.model.lifetimes import Life
from relcore.model.lifetimes.constant import AT_ONCE
from relcore.model.lifetimes.life import special
from relcore.model.parts.maintenance import Maintenance
from relcore.work import Work

_Values = Floats | float
# The panels of the integral of R end at these cumulative hazards. The first has R = 1 to 15 digits.
_HAZARDS = np.concatenate([np.geomspace(1e-15, 1, 36), np.arange(2.0, 50, 2), [100, 300, 690]])
# A kink that follows more repairs than this is smooth enough to need no edge.
_REPAIRS_IN_KINKS = 3
# With a smaller probability of failing before the stop, the tables would underflow.
_LEAST_CHANCE = 1e-250


class AgeLimits(NamedTuple):
    """A unit's long run. `down` is `stopped` plus `failed`, and the rates are per unit of time."""

    up: Floats
    down: Floats
    stopped: Floats
    failed: Floats
    failure_rate: Floats
    stop_rate: Floats


def age_limits(life: Life, downtime: float, duration: float, intervals: Floats) -> AgeLimits:
    """The long run for each of the `intervals`, of which an infinite one means no maintenance.

    `downtime` is the mean time from a failure to the end of its repair.
    """
    if law := _power_law(life):
        return _limits(*_runs_by_power_law(*law, intervals), downtime, duration)
    edges, integrals = _integrals_of_reliability(life)
    ages = np.minimum(intervals, edges[-1])
    panel = edges.searchsorted(ages, side="right") - 1
    running = integrals[panel] + _integrals(life, edges[panel], ages)
    return _limits(running, *life.probabilities(intervals), downtime, duration)


def _limits(
    running: Floats, p: Floats, q: Floats, downtime: _Values, duration: _Values
) -> AgeLimits:
    """From the mean time that a cycle runs, and the chances of a stop and of a failure."""
    stopped, failed = p * duration, q * downtime
    rate = 1 / (running + stopped + failed)
    return AgeLimits(*(rate * x for x in (running, stopped + failed, stopped, failed, q, p)))


def _power_law(life: Life) -> tuple[float, float, float] | None:
    """The power, scale and location of a Weibull or exponential life, unless Γ would overflow."""
    law: Any = life._power_law(*life._parameters())
    return law if law and law[0] < 100 else None


def _runs_by_power_law(
    power: _Values, scale: _Values, location: _Values, ages: Floats
) -> tuple[Floats, Floats, Floats]:
    """The integral of R up to each age, and R and 1 - R there."""
    with np.errstate(over="ignore"):
        hazards = (np.maximum(ages - location, 0) / scale) ** (1 / power)
    p, q = np.exp(-hazards), -np.expm1(-hazards)
    # The lives that reach the age, and by the incomplete gamma function those that do not.
    shorter = scale * special().gamma(1 + power) * special().gammainc(1 + power, hazards)
    return np.where(p > 0, ages, 0) * p + location * q + shorter, p, q


def find_limits_together(processes: Iterable[ComponentProcess]) -> None:
    """Give the units by age their `limits` where there is a closed form, as quickly as for one."""
    units, rows, mean_of = [], [], cache(attrgetter("mean_time"))
    for unit in processes:
        if isinstance(unit, AgeReplacement) and (law := _power_law(unit.life)):
            units.append(unit)
            rows.append((*law, unit.stops.first, mean_of(unit.repair), unit.stops.duration))
    if units:
        power, scale, location, ages, *times = np.array(rows).T
        with np.errstate(invalid="ignore"):
            limits = _limits(*_runs_by_power_law(power, scale, location, ages), *times)
        for unit, own in zip(units, np.array(limits).T.tolist(), strict=True):
            unit.limits = AgeLimits(*own)


@lru_cache(maxsize=1024)
def _integrals_of_reliability(life: Life) -> tuple[Floats, Floats]:
    """Edges between which R is smooth, and its integral up to each."""
    onset, rest = life._from_onset()
    edges = np.zeros(1)
    if rest.timed:
        times = rest.time_at_reliability(np.exp(-_HAZARDS)).clip(1e-300, 1e300)
        doubling = np.exp2(np.arange(math.log2(times[0]), math.log2(times[-1])))
        edges = np.concatenate([edges, times, doubling])
    edges = np.union1d(0, onset + edges)
    return edges, np.append(0, _integrals(life, edges[:-1], edges[1:]).cumsum())


def _integrals(life: Life, starts: Floats, ends: Floats) -> Floats:
    times = starts[..., None] + (ends - starts)[..., None] * kernels.GAUSS
    return (ends - starts) * (life.probabilities(times)[0] @ kernels.WEIGHTS)


def _under_repair(density: Piecewise, cycle: Cycle) -> Piecewise:
    """g * S: the probability that a unit that was new at time 0 is in its first repair."""
    assert cycle.repair
    survival = cycle.repair.survival
    edges = np.concatenate(
        [density.edges, cycle.repair.delay + cycle.density.edges, [density.end + survival.end]]
    )
    return fit(partial(density.convolved, survival), edges, relative_error(cycle.floor))[0]


class AgeReplacement(ComponentProcess):
    """A life that can end before the age of its stop, and is not constant, with any repair time.

    `_first` has the tables of g and g * S, which count their time from the life's delay. `_u`
    counts from the delay of a whole cycle, and `_later`, their convolutions, from both delays.
    """

    is_tabulated = True

    def __init__(self, life: Life, repair: Life, plan: Maintenance, work: Work) -> None:
        self.life, self.repair, self.work = life, repair, work
        self.stops = Stops(plan.interval, plan.interval + plan.duration, plan.duration)

    @cached_property
    def limits(self) -> AgeLimits:
        age, _, duration = self.stops
        with np.errstate(invalid="ignore"):
            return age_limits(self.life, self.repair.mean_time, duration, np.array(age))

    @property
    def stop_rate(self) -> float:
        return float(self.limits.stop_rate)

    def long_run(self, times: Floats) -> Floats:
        up, down, stopped, failed, failures, stops = self.limits
        if not up > 0:
            raise Declined(MEANS_TOO_LONG)
        outages = stops if self.stops.duration else 0.0
        return constant_state((up, down, failures, stopped, failed, outages), times)

    @cached_property
    def _stop_chance(self) -> float:
        return float(self.life.probabilities(self.stops.first)[0])

    @cached_property
    def _hazard(self) -> float:
        """-ln ρ, with all its digits. Beyond the limit here, ρ is 0 anyway."""
        with np.errstate(all="ignore"):
            return min(float(self.life._hazards(np.array(self.stops.first))[0]), 1e3)

    @cached_property
    def _last_jump(self) -> float:
        """From this time on, the units that have never failed are too few to matter."""
        least = SETTLED_TOLERANCE * min(float(self.limits.down) or 1, float(self.limits.up)) / 10
        return self.stops.interval * (1 - math.log(least) / self._hazard)

    def stops_to_solve(self, end: float) -> float:
        """About how many cycles pass until `end`, or until the unit has reached its long run."""
        return min(end, self._last_jump if self._hazard else end) / self.stops.interval

    def prepare(self, times: Floats) -> None:
        failed = self.life.probabilities(np.minimum(times, self.stops.first))[1]
        if (chance := float(self.life.probabilities(self.stops.first)[1])) < _LEAST_CHANCE:
            raise Declined(INACCURATE)
        possible, repair = times[failed > 0], None if self.repair == AT_ONCE else self.repair

        def least(floor: float) -> float:
            self._solve(Cycle(self.life, repair, floor, self.stops.first), float(times[-1]))
            failing = self.at(possible)[FAILED] if repair else failed
            return float(failing[failing > 0].min(initial=chance))

        share = min(self.repair.mean_time / self.stops.first, 1) or 1
        solve_with_lower_floors(least, share * failed[failed > 0].min(initial=chance) / 30)

    def _solve(self, cycle: Cycle, horizon: float) -> None:
        self._cycle, end = cycle, horizon * (1 + 1e-6)
        self._u, settled = self._renewals(end)
        density = cycle.life.density.scaled(cycle.life.chance)
        self._first = [density, *([_under_repair(density, cycle)] if cycle.repair else [])]
        settled += max(table.end for table in self._first)
        self.settling_time = max(
            cycle.delay + settled + max(cycle.life.delay, self.stops.interval), self._last_jump
        )

        def later(times: Floats) -> Floats:
            self.work.check()
            return np.array([self._u.convolved(table, times) for table in self._first])

        # A narrow peak of u, where its edges are close together, recurs after one more life.
        peaks = self._u.edges[::8] + min(cycle.life.median, density.end)
        kinks = self._kinks(1, end := min(end, self.settling_time))
        edges = np.concatenate([kinks, kinks + density.end, peaks, [end]])
        self._later = fit(later, edges[edges <= end], relative_error(cycle.floor))

    def _renewals(self, end: float) -> tuple[Piecewise, float]:
        """u up to `end`, and the time from which it equals its limit."""
        cycle, chance = self._cycle, self._cycle.life.chance
        density, kinks = cycle.density.scaled(chance).panels, self._kinks(_REPAIRS_IN_KINKS, end)
        equation = kernels.RenewalEquation(
            density,
            density,
            float(cycle.delay),
            np.append(kinks, kinks_and_peaks(cycle, end) if chance > 0.5 else NO_TIMES),
            cycle.floor,
            self.stops.interval,
            self._stop_chance,
        )
        limit = float(self.limits.failure_rate + self.limits.stop_rate)
        return solve_equation(equation, limit, 1 / limit, end, self.work)

    def _kinks(self, most_repairs: int, end: float) -> Floats:
        """The times up to `end` at which w and u may jump or have a kink or a peak.

        They follow any number of stops and a few repairs, where each life that ends in a failure is
        as short or as long as it can be.
        """
        cycle, period = self._cycle, self.stops.interval
        if (cycles := min(end, 1.5 * self._last_jump) / period + 1) > MOST_PANELS / 4:
            raise Declined(TOO_MANY_EVENTS)
        longest = cycle.life.density.end
        # A random repair time makes a kink one degree smoother than a constant one does.
        if cycle.repair and not cycle.repair.is_constant:
            most_repairs = (most_repairs + 1) // 2
        offsets = [
            repairs * cycle.delay + lives * longest
            for repairs in range(most_repairs + 1)
            for lives in range(repairs + 2)
        ]
        if cycle.life.is_narrow and cycle.life.median < longest:
            offsets += [n * (cycle.delay + cycle.median) + cycle.life.median for n in range(4)]
        kinks = np.add.outer(period * np.arange(int(cycles)), offsets).ravel()
        return kinks[kinks <= end]

    def at(self, times: Floats) -> Floats:
        cycle, (age, period, duration) = self._cycle, self.stops
        since, state = times - cycle.life.delay, np.zeros((ROWS_WITH_STOPS, times.size))
        numbers = np.arange(min(since.max(initial=0), 2 * self._last_jump) // period + 1)
        copies = period * numbers, self._stop_chance**numbers
        for row, own, later in zip((FAILURES, FAILED), self._first, self._later, strict=False):
            state[row] = own(since, *copies) + later(since - cycle.delay)
        stops, since_stop = self.stops.last(times)
        never_failed = self._stop_chance ** (stops + 1.0)
        if duration:
            since = times - cycle.delay - age
            renewed = self._u.integrals(since - duration, since)
            state[STOPPED] = self._stop_chance * renewed + never_failed * (since_stop < 0)
            state[STOPS] = self._stop_chance * self._u(since)
        state[DOWN] = np.minimum(state[FAILED] + state[STOPPED], 1)
        state[UP] = 1 - state[DOWN]
        if (down := state[DOWN] > MOSTLY_DOWN).any():
            first = never_failed * self.life.probabilities(abs(since_stop))[0] * (since_stop >= 0)
            renewed = self._u.convolved(cycle.life.survival, times[down] - cycle.delay)
            state[UP, down] = first[down] + renewed
        if (late := times >= self.settling_time).any():
            state[:, late] = self.long_run(times[late])
        return state

    def breakpoints(self, end: float) -> Floats:
        cycle, (age, period, _) = self._cycle, self.stops
        end = min(end, self.settling_time)
        of_w, of_u = cycle.life.delay + self._kinks(0, end), cycle.delay + self._kinks(0, end)
        stops = self.stops.starts(min(end, self._last_jump))
        points = [of_w, of_u, stops, stops + self.stops.duration]
        if self.stops.duration:
            points += [of_u + age, of_u + period]
        return np.concatenate(points)

    def sudden_stops(self, end: float) -> Floats:
        return self.stops.starts(min(end, self._last_jump)) if self.stops.duration else NO_TIMES

    def stop_counts(self, times: Floats) -> Floats:
        """Each renewal leads to a stop with the probability ρ, at the age T."""
        stops = self.stops.last(times)[0] + 1
        never_failed = np.expm1(-self._hazard * stops) / math.expm1(-self._hazard)
        since = times - self._cycle.delay - self.stops.first
        renewals: Floats = never_failed + self._u.integrals(np.zeros(times.size), since)
        return self._stop_chance * renewals
