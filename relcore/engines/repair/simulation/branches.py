"""Importance sampling of the busy periods that branch off an ordinary history.

A busy period opens with the failure of a sampled unit, and closes when none is down. The history
books nothing during its own. Instead, each quiet stretch sends out branches: copies in which a
unit is made to fail, weighted by its hazard over the stretch. So no regeneration is needed. In a
branch, further failures are forced until the system is down, and the weight undoes the bias.
"""

import math

from relcore.arrays import Floats
from relcore.engines.repair.simulation.events import advance, plan_failure
from relcore.engines.repair.simulation.guide import Guide, find_leads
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

# The rows of `hazards`: each unit's cumulative hazard now, what it gains in the window, and the
# chance that a forced failure is its own.
_NOW, _GAIN, _PICK = HAZARD_ROWS = range(3)
_FORCED, _LEAST_FORCED = 0.6, 0.05
# This share of forced failures follows the guide. Half the rest is spread evenly, and half goes
# by the units' hazards.
_GUIDED = 0.7
# Where more failures must follow in the same window, this share comes early in it.
_EARLY = 0.75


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
def weigh_picks(guide: Guide, state: State, hazards: Floats, total: float, exposed: int) -> float:
    """Fill in the chances of the picks. Returns about how many failures must follow the next."""
    following, leads = find_leads(guide, state), 0.0
    for number in range(state.units.size):
        lead = guide.parts[state.units[number]["part"]]["lead"] if guide.parts.size else 0.0
        hazards[_PICK, number] = lead * hazards[_GAIN, number]
        leads += hazards[_PICK, number]
    for number in range(state.units.size):
        gain = hazards[_GAIN, number]
        blind = (1 / exposed + gain / total) / 2 if gain > 0 else 0.0
        guided = hazards[_PICK, number] / leads if leads > 0 else blind
        hazards[_PICK, number] = _GUIDED * guided + (1 - _GUIDED) * blind
    return following


@helper
def _pick(hazards: Floats, drawn: float) -> int:
    picked = NONE
    for number in range(hazards.shape[1]):
        if hazards[_GAIN, number] > 0 and drawn > 0:
            picked = number
            drawn -= hazards[_PICK, number]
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
def open_branch(rules: Rules, branch: State, serial: int, end: float, hazards: Floats) -> int:
    """Make a fresh copy of a history a branch, at a failure before `end`. Returns the unit.

    `hazards` are those of the stretch. The weight becomes that of the stretch's only branch.
    """
    clock = branch.clock[0]
    clock["stream"] = split_mix(~clock["stream"], serial)
    for number in range(branch.units.size):
        branch.units[number]["stream"] = split_mix(~branch.units[number]["stream"], serial)
    number = _pick(hazards, uniform(clock))
    gain = hazards[_GAIN, number]
    hazard = hazards[_NOW, number] + gain * uniform(clock)
    advance(rules, clock, _time_of_hazard(rules, branch, number, hazard, end))
    _redraw(rules, branch, clock["operating"], math.inf)
    clock["weight"] *= gain / hazards[_PICK, number]
    clock["is_branch"] = clock["tilt_repair"] = 1
    return number


@helper
def bias_event(
    rules: Rules,
    guide: Guide,
    state: State,
    event: tuple[float, int, bool],
    horizon: float,
    hazards: Floats,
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
    following = weigh_picks(guide, state, hazards, total, exposed)
    # `share` is that of the unit's chance of failing in the window which lies before its failure.
    if uniform(clock) < forced:
        number, fails, share = _pick(hazards, uniform(clock)), True, uniform(clock)
        if uniform(clock) < _EARLY:
            share = 1 - share ** (1 / (following + 1))
        extra = -math.log1p(share * math.expm1(-hazards[_GAIN, number]))
        time = _time_of_hazard(rules, state, number, hazards[_NOW, number] + extra, end)
        operating = time - clock["lag"]
        others = _gained_by_others(rules, state, number, operating, hazards)
        _redraw(rules, state, operating, operating)
    elif fails and time <= end and hazards[_GAIN, number] > 0:
        others = _gained_by_others(rules, state, number, time - clock["lag"], hazards)
        extra = _gained(rules, state, number, time - clock["lag"], hazards)
        share = min(max(math.expm1(-extra) / math.expm1(-hazards[_GAIN, number]), 0.0), 1.0)
    else:
        clock["weight"] /= 1 - forced
        return event
    density = 1 - _EARLY + _EARLY * (following + 1) * (1 - share) ** following
    true_chance = -math.expm1(-hazards[_GAIN, number]) * math.exp(-others)
    clock["weight"] /= 1 - forced + forced * hazards[_PICK, number] * density / true_chance
    return time, number, fails


@helper
def _gained(rules: Rules, state: State, number: int, operating: float, hazards: Floats) -> float:
    unit = state.units[number]
    hazard = hazard_at(rules.tables, unit["life"], age_at(unit, operating))
    return float(hazard - hazards[_NOW, number])


@helper
def _gained_by_others(
    rules: Rules, state: State, failing: int, operating: float, hazards: Floats
) -> float:
    gained = 0.0
    for number in range(state.units.size):
        if number != failing and hazards[_GAIN, number] > 0:
            gained += _gained(rules, state, number, operating, hazards)
    return gained
