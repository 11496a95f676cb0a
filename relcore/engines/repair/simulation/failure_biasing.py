"""Importance sampling of rare outages, by forcing failures in copies of a history.

At any moment, list the failures whose units are still down, oldest first. A history books a state
only while that list is empty. At random moments it sends out *branches*: copies in which a unit is
made to fail, weighted by the unit's hazard. A branch lasts until one of its forced failures is
repaired. It books a state only while the list consists of exactly its forced failures, and it sends
out one branch of its own for the next failure on the list. So every state is booked by exactly one
sequence of forced failures. Between them the process is not biased at all, so a long repair may
overlap any number of short ones, and no regeneration is needed.

Only *covered* failures are listed: those of the units, and up to the time, that the branch chooses
when it begins. All other failures happen by themselves, and the branch books what follows. A branch
that has brought the system down covers nothing.
"""

import math

from relcore.arrays import Floats, Ints
from relcore.engines.repair.simulation.events import advance, next_test
from relcore.engines.repair.simulation.hazard_tables import CERTAIN, Records, hazard_at, time_at
from relcore.engines.repair.simulation.importance_function import ImportanceFunction, weigh_units
from relcore.engines.repair.simulation.state import (
    HIDDEN,
    IN_REPAIR,
    LOST,
    NONE,
    OLDER_FAILURE,
    QUEUED,
    SERVICES,
    STANDING_BY,
    Row,
    Rules,
    State,
    age_at,
    copy_state,
    record,
    schedule,
    service_due,
    uniform,
)
from relcore.numerics.compiled import helper
from relcore.numerics.random_streams import split_mix

# The failure of `unit` at `time`, which was drawn with a constant `density` from `start` to `stop`.
# An outage needs about `further` more failures while the unit is down, and before `deadline`.
FORCED_FAILURE = record("time start stop density further deadline", "unit")

# The time of a forced failure is drawn from cells that shrink towards the end of the branch, down
# to this share of the unit's down time. A row of `cells` has a cell's start and its two weights.
CELLS, _SMALLEST_CELL = 20, 1 / 16
_START, _FOR_ALONE, _FOR_FURTHER = CELL_COLUMNS = range(3)
# The shares of the draws that leave no time for further failures, and that take any cell alike.
# They fall with the number of those failures, because each of them multiplies the weights again.
# A queue makes it hard to tell when a unit failed that is down at a given time.
_ALONE, _ANY_CELL, _ANY_CELL_WITH_QUEUE = 0.3, 0.05, 0.2
# Where a branch may last longer because of the queue, this share of its failures comes then.
_DURING_WAIT = 0.2
# Over a smaller relative gain the hazard rate is constant, and its inverse would lose digits.
_LEAST_GAIN = 1e-6
_DEEPEST = 48
_STEPS_FOR_A_TIME, _STEPS_FOR_A_REPAIR = 20, 15


@helper
def plan_failures(
    rules: Rules,
    guide: ImportanceFunction,
    state: State,
    last: float,
    forced: Records,
    cells: Floats,
    steps: Ints,
) -> bool:
    """Choose what a new history or branch covers, and fill `forced` with failures to force.

    Nothing is booked after the time `last`. Returns False if the branch cannot book anything.
    """
    clock = state.clock[0]
    for place in range(forced.size):
        forced[place]["time"] = math.inf
    clock["covered_until"] = -math.inf
    end, latest, wait = last, last, 0.0
    if clock["depth"]:
        bias_repairs(rules, guide, state, last, cells)
        steps[0] += _STEPS_FOR_A_REPAIR
        wait = _wait_for_crew(state) if guide.longest_wait else 0.0
        soonest, latest = _end_of_branch(guide, state, wait)
        if rules.at_point and latest <= last and not guide.longest_wait:
            return False
        end, latest = (last, last) if rules.at_point else (min(soonest, last), min(latest, last))
        # With a queue, the latest end is only an estimate.
        if clock["older_failures"] and _is_outlasted(state, last if guide.longest_wait else latest):
            return False
        if (clock["down"] and not clock["older_failures"]) or clock["depth"] == _DEEPEST:
            return True
    # The history of a long run covers its warm-up too, but sends out no branch then.
    endless = rules.long_run and not clock["depth"]
    begin = 0.0 if endless else clock["now"]
    span = math.inf if endless else latest - begin if end <= begin else end - begin
    if not (span > 0 and weigh_units(rules.tables, guide, state, span, wait, steps)):
        return True
    clock["covered_until"] = math.inf if endless else latest
    # Systematic sampling gives each unit its share of the failures.
    number, reached, offset = NONE, 0.0, uniform(clock)
    for place in range(forced.size):
        while reached < (place + offset) / forced.size and number + 1 < state.units.size:
            number += 1
            reached += guide.units[number]["pick"]
        failure = forced[place]
        failure["unit"], failure["density"] = number, forced.size * guide.units[number]["pick"]
        failure["further"] = guide.units[number]["further"]
        failure["deadline"] = begin + span
        if endless:
            failure["start"], failure["stop"] = begin, end
        else:
            _draw_cell(rules, guide, state, failure, end, latest, wait, cells)
            steps[0] += _STEPS_FOR_A_TIME
        width = failure["stop"] - failure["start"]
        if width > 0 and failure["density"] > 0:
            failure["time"] = failure["start"] + width * uniform(clock)
            failure["density"] /= width
    return True


@helper
def _is_outlasted(state: State, end: float) -> bool:
    """Whether an older failure is sure to last until `end`."""
    for number in range(state.units.size):
        unit = state.units[number]
        is_older = unit["level"] == OLDER_FAILURE and unit["phase"] != QUEUED
        if is_older and service_due(state, number) > end:
            return True
    return False


@helper
def _wait_for_crew(state: State) -> float:
    """The time until the first crew is free."""
    clock, free = state.clock[0], math.inf
    if clock["free_crews"]:
        return 0.0
    for number in range(state.units.size):
        if state.units[number]["phase"] == IN_REPAIR:
            free = min(free, service_due(state, number))
    return float(free - clock["now"])


@helper
def _end_of_branch(guide: ImportanceFunction, state: State, wait: float) -> tuple[float, float]:
    """The soonest and about the latest time at which a forced failure is over.

    One that took out several units, because switches failed, lasts until all of them are back.
    """
    now, soonest, latest = state.clock[0]["now"], math.inf, math.inf
    for number in range(state.units.size):
        level = state.units[number]["level"]
        if level <= 0:
            continue
        part, back, back_at_latest = state.parts[state.units[number]["part"]], now, now
        for other in range(part["first"], part["end"]):
            unit = state.units[other]
            if unit["level"] != level:
                continue
            time = now + wait if unit["phase"] == QUEUED else service_due(state, other)
            may_wait = unit["phase"] not in (IN_REPAIR, LOST) and unit["repair"] != NONE
            time += unit["repair_time"] if may_wait else 0.0
            back = max(back, time)
            back_at_latest = max(back_at_latest, time + may_wait * guide.longest_wait)
        soonest, latest = min(soonest, back), min(latest, back_at_latest)
    return soonest, latest


@helper
def _draw_cell(
    rules: Rules,
    guide: ImportanceFunction,
    state: State,
    failure: Row,
    end: float,
    latest: float,
    wait: float,
    cells: Floats,
) -> None:
    """Choose the interval in which the failure comes, and multiply its density by the chance."""
    clock, unit, own = state.clock[0], state.units[failure["unit"]], guide.units[failure["unit"]]
    room, beyond = end - clock["now"], latest - end
    during_wait = 0.0 if beyond <= 0 else _DURING_WAIT if room > 0 else 1.0
    if uniform(clock) < during_wait:
        smallest = _SMALLEST_CELL * min(max(room, guide.scales[0]), beyond)
        shrink, cell = (smallest / beyond) ** (1 / (CELLS - 1)), int(uniform(clock) * CELLS)
        failure["start"] = end + (beyond * shrink ** (cell + 1) if cell + 1 < CELLS else 0.0)
        failure["stop"] = end + beyond * shrink**cell
        failure["density"] *= during_wait / CELLS
        return
    scale = own["down_time"] + wait
    shrink = (_SMALLEST_CELL * min(scale / room, 1.0)) ** (1 / (CELLS - 1))
    # A longer outage counts for more, unless only the state at one time is booked.
    power = own["further"] + (0.0 if rules.at_point else 0.5)
    # The unit may also be down at the end because it has waited in the queue.
    queue_time = guide.usual_wait + wait + own["down_time"]
    far, alone, further = room, 0.0, 0.0
    for cell in range(CELLS):
        near = far * shrink if cell + 1 < CELLS else 0.0
        weight = far - near
        if rules.at_point:
            found = next_test(rules, clock, state.parts[unit["part"]], end - near)
            under_way = end - max(found, clock["now"] + wait)
            stays = math.exp(-repair_hazard(rules, unit, under_way)) if under_way else 1.0
            if guide.longest_wait and unit["repair"] != NONE:
                busy = 1.0 if wait else guide.all_busy
                stays += (1 - stays) * busy * math.exp(-max(under_way, 0.0) / queue_time)
            weight *= stays
        time_left = -math.expm1(-(far + near) / 2 / min(scale, 4 * room))
        cells[cell, _START], cells[cell, _FOR_ALONE] = end - far, weight
        cells[cell, _FOR_FURTHER] = weight * time_left**power
        far, alone, further = near, alone + weight, further + cells[cell, _FOR_FURTHER]
    any_cell = _ANY_CELL / (1 + own["further"])
    if guide.longest_wait and rules.at_point:
        any_cell = _ANY_CELL_WITH_QUEUE
    any_cell, unhurried = any_cell if further > 0 else 1.0, _ALONE / (1 + own["further"])
    drawn, cell, chance = uniform(clock), -1, 0.0
    while drawn > 0 and cell + 1 < CELLS:
        cell, chance = cell + 1, any_cell / CELLS
        if further > 0:
            chance += (1 - unhurried - any_cell) * cells[cell, _FOR_FURTHER] / further
            chance += unhurried * cells[cell, _FOR_ALONE] / alone
        drawn -= chance
    failure["start"] = cells[cell, _START]
    failure["stop"] = cells[cell + 1, _START] if cell + 1 < CELLS else end
    failure["density"] *= (1 - during_wait) * chance


@helper
def earliest_failure(forced: Records) -> int:
    first = 0
    for place in range(1, forced.size):
        if forced[place]["time"] < forced[first]["time"]:
            first = place
    return first


@helper
def open_branch(
    rules: Rules, parent: State, branch: State, failure: Row, next_time: float, serial: int
) -> bool:
    """Make `branch` a copy of `parent` at a failure before its next event, if the unit can fail.

    The failure stands for the whole time that its cell shares with this gap between two events.
    So its weight is a difference of cumulative hazards, which is finite where the rate is not.
    """
    clock, unit = parent.clock[0], parent.units[failure["unit"]]
    start, stop = max(clock["now"], failure["start"]), min(next_time, failure["stop"])
    if unit["phase"] > STANDING_BY or (rules.idles and clock["down"]) or stop <= start:
        return False
    age = age_at(unit, start - clock["lag"])
    hazard = hazard_at(rules.tables, unit["life"], age)
    gain = hazard_at(rules.tables, unit["life"], age_at(unit, stop - clock["lag"])) - hazard
    if gain <= 0:
        return False
    copy_state(parent, branch)
    own, time = branch.clock[0], failure["time"]
    own["stream"] = split_mix(~own["stream"], serial)
    for number in range(branch.units.size):
        branch.units[number]["stream"] = split_mix(~branch.units[number]["stream"], serial)
    if gain > _LEAST_GAIN * hazard:
        failing_age = time_at(rules.tables, unit["life"], hazard + gain * uniform(own))
        time = min(max(start + (failing_age - age) / unit["pace"], start), stop)
    own["downtime"] += own["down"] * (time - own["now"])
    advance(rules, own, time)
    own["weight"] *= gain / ((stop - start) * failure["density"])
    own["depth"], own["forced_unit"], own["forcing"] = own["depth"] + 1, failure["unit"], 1
    own["further"], own["deadline"] = failure["further"], failure["deadline"]
    own["switch_failed"] = 0
    return True


# A biased repair is drawn given that its cumulative hazard exceeds one of these.
_THRESHOLDS = (0.0, 0.2, 0.45, 0.75, 1.1, 1.5, 2.0, 2.7, 3.6, 4.8, 6.5, 9.0, 13.0, 20.0)
# The share of the repairs that are not biased. It falls with the number of further failures.
_UNBIASED = 0.3


@helper
def repair_hazard(rules: Rules, unit: Row, duration: float) -> float:
    """The cumulative hazard of the unit's repair, once it has been under way for `duration`."""
    if duration < 0 or not unit["restored"]:
        return 0.0
    if unit["repair"] == NONE:
        return math.inf
    law = rules.tables.laws[unit["repair"]]
    if law["kind"] == CERTAIN:
        return 0.0 if duration < law["scale"] else math.inf
    return hazard_at(rules.tables, unit["repair"], duration)


@helper
def bias_repairs(
    rules: Rules, guide: ImportanceFunction, state: State, last: float, scratch: Floats
) -> None:
    """Draw the repair times of the units that the latest forced failure took out."""
    clock = state.clock[0]
    part = state.parts[state.units[clock["forced_unit"]]["part"]]
    for number in range(part["first"], part["end"]):
        unit = state.units[number]
        if unit["level"] != clock["depth"] or unit["repair"] == NONE:
            continue
        hazard = -math.log(uniform(unit))
        begins = service_due(state, number) if unit["phase"] == HIDDEN else clock["now"]
        if unit["phase"] != QUEUED and rules.at_point:
            may_wait = unit["phase"] == HIDDEN and guide.longest_wait > 0
            needed = repair_hazard(rules, unit, last - begins)
            hazard = _outlasting(clock, hazard, needed, may_wait or clock["switch_failed"] > 0)
        elif unit["phase"] != QUEUED and rules.tables.laws[unit["repair"]]["kind"] != CERTAIN:
            # Once every crew is busy, the units that fail later stay down as long as this one.
            scale = guide.units[number]["down_time"]
            scale *= 100 if guide.longest_wait and not clock["free_crews"] else 1
            hazard = _lengthened(rules, unit, clock, hazard, begins, scale, scratch)
        unit["repair_time"] = time_at(rules.tables, unit["repair"], hazard)
        if unit["phase"] == IN_REPAIR:
            schedule(state.due, SERVICES, number, clock["now"] + unit["repair_time"])


@helper
def _outlasting(clock: Row, hazard: float, needed: float, is_optional: bool) -> float:
    """A repair's hazard given that it exceeds `needed`; in half the draws, if that is optional."""
    if not is_optional:
        clock["weight"] *= math.exp(-needed)
        return hazard + needed
    if needed < math.inf:
        hazard += needed if uniform(clock) < 0.5 else 0.0
        clock["weight"] *= 2 / (1 + (math.exp(needed) if hazard >= needed else 0.0))
    return hazard


@helper
def _lengthened(
    rules: Rules, unit: Row, clock: Row, hazard: float, begins: float, scale: float, scratch: Floats
) -> float:
    """A repair's hazard, drawn in proportion to the outage time that such a repair leads to.

    The further failures are down after a time t with a probability that grows as (1 - exp(-t /
    `scale`)) to the power of their number. Its integral over the repair is a sum of steps, one at
    each threshold, so the draw is a mixture of repairs that exceed one threshold each.
    """
    start, room, total = 0.0, clock["deadline"] - clock["now"], 0.0
    for step in range(len(_THRESHOLDS) - 1):
        lasts = begins - clock["now"] + time_at(rules.tables, unit["repair"], _THRESHOLDS[step + 1])
        stop, gain = max(min(lasts, room), start), 0.0
        if stop > start:
            gain = (stop - start) * (-math.expm1(-(start + stop) / 2 / scale)) ** clock["further"]
        scratch[step, 0], scratch[step, 1] = gain, gain * math.exp(-_THRESHOLDS[step])
        start, total = stop, total + scratch[step, 1]
    if not 0 < total < math.inf:
        return hazard
    unbiased = _UNBIASED / (1 + clock["further"])
    drawn, threshold = (uniform(clock) - unbiased) / (1 - unbiased) * total, 0.0
    for step in range(len(_THRESHOLDS) - 1):
        threshold = _THRESHOLDS[step] if drawn >= 0 else threshold
        drawn -= scratch[step, 1]
    hazard, reached = hazard + threshold, 0.0
    for step in range(len(_THRESHOLDS) - 1):
        reached += scratch[step, 0] if hazard >= _THRESHOLDS[step] else 0.0
    clock["weight"] /= unbiased + (1 - unbiased) * reached / total
    return hazard
