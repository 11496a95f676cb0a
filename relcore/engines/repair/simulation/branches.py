"""Importance sampling of the busy periods that branch off an ordinary history.

A busy period opens with the failure of a sampled unit, and closes when none is down. The history
books nothing during its own. Instead, each quiet stretch sends out branches: copies in which a
unit is made to fail, weighted by its hazard over the stretch. So no regeneration is needed. In a
branch, further failures are forced until the system is down, and the weight undoes the bias.
"""

import math

from relcore.arrays import Floats
from relcore.engines.repair.simulation.events import advance, plan_failure
from relcore.engines.repair.simulation.plant import Rules
from relcore.engines.repair.simulation.state import (
    FAILURES,
    NONE,
    SERVICES,
    STANDING_BY,
    Row,
    State,
    age_at,
    uniform,
)
from relcore.engines.repair.simulation.tables import hazard_at, time_at
from relcore.numerics.compiled import helper
from relcore.numerics.random_streams import split_mix

# The rows of `hazards`: each unit's cumulative hazard now, and what it gains in the window.
_NOW, _GAIN = range(2)
_FORCED, _LEAST_FORCED = 0.6, 0.05
# The share of forced failures that is spread evenly; the rest go by the units' hazards.
_EVENLY = 0.5


@helper
def _at_risk(unit: Row) -> bool:
    return bool(unit["sampled"] and unit["phase"] <= STANDING_BY and not unit["immune"])


@helper
def measure_window(rules: Rules, state: State, end: float, hazards: Floats) -> tuple[float, int]:
    """Fill in `hazards` from now to `end`. Returns the total gain, and how many units gain any."""
    clock, total, exposed = state.clock[0], 0.0, 0
    length = 0.0 if rules.idles and clock["down"] else end - clock["now"]
    for number in range(state.units.size):
        unit, gain = state.units[number], 0.0
        if _at_risk(unit):
            age = age_at(unit, clock["operating"])
            hazards[_NOW, number] = hazard_at(rules.tables, unit["life"], age)
            later = hazard_at(rules.tables, unit["life"], age + unit["pace"] * length)
            gain = max(later - hazards[_NOW, number], 0.0)
        hazards[_GAIN, number] = gain
        total += gain
        exposed += gain > 0
    return total, exposed


@helper
def _chance_of_pick(gain: float, total: float, exposed: int) -> float:
    return _EVENLY / exposed + (1 - _EVENLY) * gain / total if gain > 0 else 0.0


@helper
def _pick(hazards: Floats, total: float, exposed: int, drawn: float) -> int:
    picked = NONE
    for number in range(hazards.shape[1]):
        if hazards[_GAIN, number] > 0 and drawn > 0:
            picked = number
            drawn -= _chance_of_pick(hazards[_GAIN, number], total, exposed)
    return picked


@helper
def _time_of_hazard(rules: Rules, state: State, number: int, hazard: float, end: float) -> float:
    unit, clock = state.units[number], state.clock[0]
    left = time_at(rules.tables, unit["life"], hazard) - age_at(unit, clock["operating"])
    return float(min(clock["now"] + max(left, 0.0) / unit["pace"], end))


@helper
def _redraw(rules: Rules, state: State, operating: float, due_by: float) -> None:
    """Draw again, given that they last to `operating`, the lives that end by `due_by`."""
    leaves = FAILURES * (state.due.size >> 2)
    for number in range(state.units.size):
        unit = state.units[number]
        if _at_risk(unit) and state.due[leaves + number] <= due_by:
            unit["age"] = age_at(unit, operating)
            hazard = hazard_at(rules.tables, unit["life"], unit["age"]) - math.log(uniform(unit))
            unit["span"] = time_at(rules.tables, unit["life"], hazard)
            plan_failure(state.due, unit, number, operating)


@helper
def open_branch(
    rules: Rules,
    branch: State,
    serial: int,
    end: float,
    hazards: Floats,
    total: float,
    exposed: int,
) -> int:
    """Make a fresh copy of a history a branch, at a failure before `end`. Returns the unit.

    `hazards` are those of the stretch. The weight becomes that of the stretch's only branch.
    """
    clock = branch.clock[0]
    clock["stream"] = split_mix(~clock["stream"], serial)
    for number in range(branch.units.size):
        branch.units[number]["stream"] = split_mix(~branch.units[number]["stream"], serial)
    number = _pick(hazards, total, exposed, uniform(clock))
    gain = hazards[_GAIN, number]
    hazard = hazards[_NOW, number] + gain * uniform(clock)
    advance(rules, clock, _time_of_hazard(rules, branch, number, hazard, end))
    _redraw(rules, branch, clock["operating"], math.inf)
    clock["weight"] *= gain / _chance_of_pick(gain, total, exposed)
    clock["is_branch"] = clock["tilt_repair"] = 1
    return number


@helper
def bias_event(
    rules: Rules, state: State, event: tuple[float, int, bool], horizon: float, hazards: Floats
) -> tuple[float, int, bool]:
    """The next event of a branch whose system is up: `event`, or a forced failure in its place.

    The window runs to the next event that is already certain. The draw is a mixture of the true
    law and of one unit failing in the window, and the weight takes their likelihood ratio.
    """
    clock, (time, number, fails) = state.clock[0], event
    end, leaves = min(state.due[SERVICES], horizon), FAILURES * (state.due.size >> 2)
    for other in range(state.units.size):
        if not state.units[other]["sampled"]:
            end = min(end, state.due[leaves + other] + clock["lag"])
    total, exposed = measure_window(rules, state, end, hazards)
    if not exposed:
        return event
    forced = max(_FORCED + math.expm1(-total), _LEAST_FORCED)
    if uniform(clock) < forced:
        number, fails = _pick(hazards, total, exposed, uniform(clock)), True
        extra = -math.log1p(uniform(clock) * math.expm1(-hazards[_GAIN, number]))
        time = _time_of_hazard(rules, state, number, hazards[_NOW, number] + extra, end)
        operating = time - clock["lag"]
        others = _gained_by_others(rules, state, number, operating, hazards)
        _redraw(rules, state, operating, operating)
    elif fails and time <= end and hazards[_GAIN, number] > 0:
        others = _gained_by_others(rules, state, number, time - clock["lag"], hazards)
    else:
        clock["weight"] /= 1 - forced
        return event
    gain = hazards[_GAIN, number]
    true_chance = -math.expm1(-gain) * math.exp(-others)
    clock["weight"] /= 1 - forced + forced * _chance_of_pick(gain, total, exposed) / true_chance
    return time, number, fails


@helper
def _gained_by_others(
    rules: Rules, state: State, failing: int, operating: float, hazards: Floats
) -> float:
    gained = 0.0
    for number in range(state.units.size):
        if number != failing and hazards[_GAIN, number] > 0:
            unit = state.units[number]
            hazard = hazard_at(rules.tables, unit["life"], age_at(unit, operating))
            gained += hazard - hazards[_NOW, number]
    return gained
