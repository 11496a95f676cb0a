"""The time scales of a model: how long it takes to forget that it started as new."""

from dataclasses import dataclass

import numpy as np

from relcore.arrays import Floats, Ints
from relcore.engines.repair.simulation.hazard_tables import (
    CONSTANT,
    EXPONENTIAL,
    life_in_progress,
    time_at,
)
from relcore.engines.repair.simulation.model import RunSettings, SimulationModel
from relcore.engines.repair.simulation.state import NONE

# A warm-up should last this many cycles of each unit whose age matters.
_WARM_UP_CYCLES = 12
# It is usually cut short after about this many events.
_WARM_UP_EVENTS = 5000
# The window of a long run has at least about this many events.
_WATCHED_EVENTS = 400
# The longest window, in multiples of the shortest down time. A float must still resolve that time
# at the end of the window.
_LONGEST_IN_REPAIRS = 1e11
# Proof tests and stops on a calendar settle within this many of the longest interval.
_SETTLING_INTERVALS = 4
# Units soon fall out of step if the 90th percentile of a life is this many times the 10th, as with
# a Weibull shape of up to 6.
_LEAST_SPREAD = 1.65
# Moments with no unit down are frequent if the mean number of units down is at most this.
_MOST_DOWN = 2


@dataclass(frozen=True)
class TimeScales:
    """The time scales of a model, from which the warm-up and the window of a long run follow.

    Attributes
    ----------
    down_times
        The mean down time of each unit that is restored.
    event_rate
        The rate of failures and restorations of all those units.
    settling
        The time within which repairs, schedules and queues reach their long-run behaviour.
    ageing_cycle
        The longest mean cycle of a unit whose age matters, or that takes turns with spares.
    nonstationary_cycle
        The longest mean cycle of a unit that cannot be started in its stationary state, because it
        takes turns with spares, is renewed when its switch fails, or has a constant life.
    is_usual
        Whether no life is nearly constant or has a very long tail, the schedules soon repeat, and
        there are often moments with no unit down.
    """

    down_times: Floats
    event_rate: float
    settling: float
    ageing_cycle: float
    nonstationary_cycle: float
    is_usual: bool

    @classmethod
    def of(cls, model: SimulationModel) -> "TimeScales":
        restored = model.units["is_restored"] > 0
        units, rules = model.units[restored], model.rules
        if not units.size:
            return cls(np.ones(1), 0.0, 0.0, 0.0, 0.0, is_usual=False)
        parts = model.parts[units["part"]]
        policies, lives = rules.policies[restored], model.mean_lives[restored]
        longest = _longest(model, units["repair"]) + _longest(model, policies["delay"])
        on_calendar = policies["stop_schedule"] != NONE
        stop_intervals = model.stop_intervals[restored][on_calendar]
        intervals = np.append(model.test_intervals[restored], stop_intervals)
        longest += model.first_stops[restored][on_calendar].max(initial=0)
        longest += policies["stop_duration"].max()
        repairs, down_times = model.repair_times[restored], model.down_times[restored]
        failed = down_times * np.where(
            policies["stop_age"] < np.inf, model.failed_before_stop[restored], 1
        )
        cycles = lives + failed + policies["stop_duration"]
        queueing = 10 * repairs.sum() / rules.crews if rules.crews < units.size else 0.0
        take_turns = (parts["end"] - parts["first"] > parts["count"]) & (
            policies["hands_back"] == 0
        )
        ageing = rules.tables.distributions["kind"][units["life"]] != EXPONENTIAL
        is_renewed = model.fails_when_called[restored] & ageing
        by_age = policies["stop_age"] < np.inf
        finite = np.maximum(cycles, _cycles_between_calls(model)[restored] * ageing)
        finite[~np.isfinite(finite)] = 0
        # The cycle of a unit on a calendar ends with its next stop, whatever it was.
        finite[on_calendar & ~take_turns] = 0
        return cls(
            down_times,
            float(np.sum(2 / cycles)),
            float(longest + _SETTLING_INTERVALS * intervals.max() + queueing),
            float(finite[ageing | take_turns | by_age].max(initial=0)),
            float(finite[take_turns | is_renewed | (units["can_be_forced"] == 0)].max(initial=0)),
            is_usual=np.sum(failed / cycles) <= min(_MOST_DOWN, rules.crews / 2)
            and _schedules_repeat(rules.schedules[:, 1])
            and all(_is_usual_life(model, life) for life in set(units["life"].tolist())),
        )

    @property
    def warm_up(self) -> float:
        events = _WARM_UP_EVENTS + 2 * _WARM_UP_CYCLES * self.down_times.size
        affordable = events / self.event_rate if self.event_rate else 0.0
        wanted = max(min(self.ageing_cycle, affordable / _WARM_UP_CYCLES), 0.0) * _WARM_UP_CYCLES
        # A start that is not stationary biases the result, so it is worth a much longer warm-up.
        wanted = max(wanted, min(_WARM_UP_CYCLES * self.nonstationary_cycle, 40 * affordable))
        return max(self.settling, wanted, float(self.down_times.min()))

    @property
    def warms_up_fully(self) -> bool:
        return self.warm_up >= _WARM_UP_CYCLES * self.nonstationary_cycle / 2

    @property
    def start_effect(self) -> float:
        """About the most by which starting as new moves the time of a much later event."""
        return self.ageing_cycle + self.settling

    @property
    def forgets_start(self) -> bool:
        """Whether a history that starts as new behaves as in the long run after the warm-up."""
        return self.is_usual and self.warm_up >= _WARM_UP_CYCLES * self.ageing_cycle / 2


def _longest(model: SimulationModel, distributions: Ints) -> float:
    """A time that none of the repairs or delays with these numbers is likely to exceed."""
    used = (model.lives[number] for number in set(distributions.tolist()) - {NONE})
    return max((max(10 * x.mean_time, float(x.time_at_reliability(1e-7))) for x in used), default=0)


def _cycles_between_calls(model: SimulationModel) -> Floats:
    """For each spare that hands back, about the time until it is new again; 0 for other units.

    It ages only slowly, since it seldom runs. That matters only if a failed switch renews it too,
    because it then does not start at its stationary age.
    """
    units, cycles = model.units, np.zeros(model.units.size)
    for number in np.flatnonzero(model.fails_when_called):
        unit, part = units[number], units["part"][number]
        pace = max(unit["dormancy"], model.replaced_shares[part])
        rate = pace / model.mean_lives[number] + model.call_rates[part] * (1 - unit["switch"])
        cycles[number] = 1 / max(rate, 1e-300)
    return cycles


def _schedules_repeat(intervals: Floats) -> bool:
    """Whether all the schedules have a short common period."""
    periods = intervals.max(initial=0) * np.arange(1, _SETTLING_INTERVALS + 1)
    tests = periods[:, None] / intervals
    return bool(np.isclose(tests, np.round(tests), rtol=1e-9, atol=0).all(axis=1).any())


def _is_usual_life(model: SimulationModel, number: int) -> bool:
    """Whether the life is widely spread, and is seldom longer than a warm-up."""
    tables = model.rules.tables
    if (kind := tables.distributions["kind"][number]) in (CONSTANT, EXPONENTIAL):
        return bool(kind == EXPONENTIAL)
    short, long = (time_at(tables, number, -np.log(reliability)) for reliability in (0.9, 0.1))
    longest = _WARM_UP_CYCLES * model.lives[number].mean_time
    return long >= _LEAST_SPREAD * short and life_in_progress(tables, number, 0.9) <= longest


def long_run_settings(scales: TimeScales, *, importance: bool) -> RunSettings:
    """The settings of a run that estimates the long run from a window after a warm-up."""
    watched = _WATCHED_EVENTS / scales.event_rate if scales.event_rate else 1.0
    window = min(max(watched, scales.warm_up), _LONGEST_IN_REPAIRS * float(scales.down_times.min()))
    return RunSettings(times=np.array([window]), warm_up=scales.warm_up, importance=importance)
