"""Importance sampling of rare outages, by splitting a history and forcing failures in the copies.

**The decomposition.** At any moment, list the failures whose units are still down, oldest first.
The history itself records a state only while that list is empty. At random moments it is split: a
copy, called a *branch*, is made in which one unit is forced to fail. The branch's weight is the
unit's hazard rate divided by the density with which the unit and the moment were chosen.

A branch lasts until one of its forced failures is over, by a repair or a stop. It
records a state only while the list
consists of exactly its forced failures, and it is split once more, for the next failure on the
list. So each state is recorded by exactly one sequence of forced failures, and the estimate is
unbiased.

Between forced failures the process runs without bias, so a long repair may overlap any number of
short ones. Unlike regenerative failure biasing, this needs no regeneration, and so works for any
lives.

**Tracked failures.** Only the failures of *tracked* units are on the list. Each branch chooses
those units, and a time until which they are tracked, when it begins. All other failures happen by
themselves, and the branch records what follows. A branch that has taken the system down tracks
nothing.

Planned stops are never forced. They happen by themselves, like the failures that are not tracked.

**What is biased.** `importance_function` chooses the unit. This module chooses the moment, early
enough for the further failures that an outage needs, and `repair_biasing` lengthens the repair.
Each choice is mixed with an unbiased or uniform one, which bounds the weights.
"""

import math

from relcore.arrays import Floats, Ints
from relcore.engines.repair.simulation.events import advance
from relcore.engines.repair.simulation.hazard_tables import Records, hazard_at, time_at
from relcore.engines.repair.simulation.importance_function import (
    ImportanceFunction,
    set_selection_probabilities,
)
from relcore.engines.repair.simulation.repair_biasing import bias_repairs, repair_hazard
from relcore.engines.repair.simulation.schedules import (
    next_on_schedule,
    next_test,
)
from relcore.engines.repair.simulation.state import (
    DELAYED,
    IN_REPAIR,
    LATENT,
    NONE,
    QUEUED,
    STANDING_BY,
    UNFORCED,
    HistoryState,
    Row,
    SimulationRules,
    age_at,
    copy_state,
    record,
    service_due,
    uniform,
)
from relcore.numerics.compiled import helper
from relcore.numerics.random_streams import split_mix

# A planned failure of `unit` at `time`. The time was drawn uniformly from `start` to `stop`, and
# `density` is the expected number of planned failures of that unit for each unit of time there. An
# outage needs about `further` more failures while the unit is down, and before `deadline`.
FORCED_FAILURE = record("time start stop density further deadline", "unit")

# The time of a forced failure is drawn from this many cells. They shrink geometrically towards the
# end of the branch, down to the given share of the unit's down time.
CELLS, _SMALLEST_CELL = 20, 1 / 16
_CELL_ROOT = 1 / (CELLS - 1)
# A row of `cells` has the cell's start, and its weights without and with regard to the time that is
# left for further failures.
_START, _FOR_ANY_TIME, _FOR_FURTHER = CELL_COLUMNS = range(3)
# The shares of the draws that use the first of those weights, and that take all cells equally. Both
# are divided by 1 + the number of further failures, because each of those multiplies the weights
# again.
_ANY_TIME, _ANY_CELL = 0.3, 0.05
# The second share where there is a queue, because a unit that is down at a given time may then have
# failed much earlier.
_ANY_CELL_WITH_QUEUE = 0.2
# If the queue may make a branch last longer, this share of its failures comes in that extra time.
_DURING_WAIT = 0.2
# If the cumulative hazard grows by less than this share, its inverse would lose digits, and the
# hazard rate is taken to be constant.
_LEAST_GAIN = 1e-6
# The most forced failures in one branch.
_MOST_DEPTH = 48
# The cost, in events, of drawing the time of a failure and a biased repair.
_STEPS_FOR_A_TIME, _STEPS_FOR_A_REPAIR = 20, 15


@helper
def plan_failures(
    rules: SimulationRules,
    biasing: ImportanceFunction,
    state: HistoryState,
    last: float,
    forced: Records,
    cells: Floats,
    steps: Ints,
) -> bool:
    """Choose the units that a new history or branch tracks, and fill `forced` with its failures.

    A new branch first draws the repairs of its forced failure, which decide when it ends. Nothing
    is recorded after the time `last`. Returns False if the branch cannot record anything.
    """
    status = state.status[0]
    for place in range(forced.size):
        forced[place]["time"] = math.inf
    status["tracked_until"] = -math.inf
    end, latest, wait = last, last, 0.0
    if status["depth"]:
        bias_repairs(rules, biasing, state, last, cells)
        steps[0] += _STEPS_FOR_A_REPAIR
        wait = _wait_for_crew(state) if biasing.longest_wait else 0.0
        soonest, latest = _end_of_branch(biasing, state, wait)
        if rules.at_point and latest <= last and not biasing.longest_wait:
            return False
        end, latest = (last, last) if rules.at_point else (min(soonest, last), min(latest, last))
        # Nothing is recorded while an unforced failure lasts. With a queue, `latest` is only an
        # estimate, so it cannot prove that.
        certain_end = last if biasing.longest_wait else latest
        if status["unforced_failures"] and _unforced_failure_lasts(state, certain_end):
            return False
        if (status["down"] and not status["unforced_failures"]) or status["depth"] == _MOST_DEPTH:
            return True
    # In the long run, a history tracks failures during its warm-up too, but is split only after
    # time 0.
    is_whole_window = rules.long_run and not status["depth"]
    begin = 0.0 if is_whole_window else status["now"]
    duration = math.inf if is_whole_window else latest - begin if end <= begin else end - begin
    if not duration > 0:
        return True
    if not set_selection_probabilities(rules.tables, biasing, state, duration, wait, steps):
        return True
    status["tracked_until"] = math.inf if is_whole_window else latest
    # Systematic sampling: evenly spaced points with one random offset give each unit close to its
    # expected number of failures.
    number, reached, offset = NONE, 0.0, uniform(status)
    for place in range(forced.size):
        while reached < (place + offset) / forced.size and number + 1 < state.units.size:
            number += 1
            reached += biasing.units[number]["selection"]
        failure = forced[place]
        failure["unit"] = number
        failure["density"] = forced.size * biasing.units[number]["selection"]
        failure["further"] = biasing.units[number]["further"]
        failure["deadline"] = begin + duration
        if is_whole_window:
            failure["start"], failure["stop"] = begin, end
        else:
            _draw_cell(rules, biasing, state, failure, end, latest, wait, cells)
            steps[0] += _STEPS_FOR_A_TIME
        width = failure["stop"] - failure["start"]
        if width > 0 and failure["density"] > 0:
            failure["time"] = failure["start"] + width * uniform(status)
            failure["density"] /= width
    return True


@helper
def _unforced_failure_lasts(state: HistoryState, end: float) -> bool:
    """Whether a tracked failure that was not forced is certain to last until `end`."""
    for number in range(state.units.size):
        unit = state.units[number]
        is_certain = unit["phase"] != QUEUED and unit["phase"] != LATENT
        if unit["failure_rank"] == UNFORCED and is_certain and service_due(state, number) > end:
            return True
    return False


@helper
def _wait_for_crew(state: HistoryState) -> float:
    """The time until the first crew is free."""
    status, free = state.status[0], math.inf
    if status["free_crews"]:
        return 0.0
    for number in range(state.units.size):
        if state.units[number]["phase"] == IN_REPAIR:
            free = min(free, service_due(state, number))
    return float(free - status["now"])


@helper
def _end_of_branch(
    biasing: ImportanceFunction, state: HistoryState, wait: float
) -> tuple[float, float]:
    """When the first forced failure is over: at the soonest, and about the latest with a queue.

    A failure that took several units down, because switches failed, lasts until all are restored.
    """
    now, soonest, latest = state.status[0]["now"], math.inf, math.inf
    for number in range(state.units.size):
        rank = state.units[number]["failure_rank"]
        if rank <= 0:
            continue
        part, restored, restored_at_latest = state.parts[state.units[number]["part"]], now, now
        for other in range(part["first"], part["end"]):
            unit = state.units[other]
            if unit["failure_rank"] != rank:
                continue
            time = now + wait if unit["phase"] == QUEUED else service_due(state, other)
            time += unit["delay_time"] if unit["phase"] < DELAYED else 0.0
            may_wait = unit["phase"] < IN_REPAIR and unit["repair"] != NONE
            time += unit["repair_time"] if may_wait else 0.0
            restored = max(restored, min(time, unit["stop_at"]))
            time += may_wait * biasing.longest_wait
            restored_at_latest = max(restored_at_latest, min(time, unit["stop_at"]))
        soonest, latest = min(soonest, restored), min(latest, restored_at_latest)
    return soonest, latest


@helper
def _draw_cell(
    rules: SimulationRules,
    biasing: ImportanceFunction,
    state: HistoryState,
    failure: Row,
    end: float,
    latest: float,
    wait: float,
    cells: Floats,
) -> None:
    """Choose the interval in which `failure` comes, and multiply its density by that probability.

    The branch ends at `end`, or as late as `latest` if there is a queue. `far` and `near` are the
    distances from a cell's two edges to `end`.
    """
    status = state.status[0]
    unit = state.units[failure["unit"]]
    estimate = biasing.units[failure["unit"]]
    room, beyond = end - status["now"], latest - end
    during_wait = 0.0 if beyond <= 0 else _DURING_WAIT if room > 0 else 1.0
    if uniform(status) < during_wait:
        smallest = _SMALLEST_CELL * min(max(room, biasing.scales[0]), beyond)
        shrink = math.pow(smallest / beyond, _CELL_ROOT)
        cell = math.floor(uniform(status) * CELLS)
        far = beyond * math.pow(shrink, float(cell))
        failure["start"] = end + (far * shrink if cell + 1 < CELLS else 0.0)
        failure["stop"] = end + far
        failure["density"] *= during_wait / CELLS
        return
    scale = estimate["down_time"] + wait
    shrink = math.pow(_SMALLEST_CELL * min(scale / room, 1.0), _CELL_ROOT)
    # The time that is left enters once for each further failure. A longer outage also counts for
    # more, unless only the state at one time is recorded.
    power = estimate["further"] + (0.0 if rules.at_point else 0.5)
    # The unit may also be down at the end because it has waited in the queue.
    queue_time = biasing.usual_wait + wait + estimate["down_time"]
    far, any_time, further = room, 0.0, 0.0
    for cell in range(CELLS):
        near = far * shrink if cell + 1 < CELLS else 0.0
        weight = far - near
        if rules.at_point:
            # The unit must still be down at the one time, which it is with the probability `stays`.
            test_time = next_test(rules, status, state.parts[unit["part"]], end - near)
            under_way = end - max(test_time, status["now"] + wait)
            stays = math.exp(-repair_hazard(rules, unit, under_way)) if under_way else 1.0
            if biasing.longest_wait and unit["repair"] != NONE:
                busy = 1.0 if wait else biasing.all_busy
                stays += (1 - stays) * busy * math.exp(-max(under_way, 0.0) / queue_time)
            weight *= _with_policy(rules, status, failure["unit"], estimate, end, near, stays)
        time_left = -math.expm1(-(far + near) / 2 / min(scale, 4 * room))
        cells[cell, _START], cells[cell, _FOR_ANY_TIME] = end - far, weight
        cells[cell, _FOR_FURTHER] = weight * math.pow(time_left, power)
        far, any_time, further = near, any_time + weight, further + cells[cell, _FOR_FURTHER]
    any_cell = _ANY_CELL / (1 + estimate["further"])
    if biasing.longest_wait and rules.at_point:
        any_cell = _ANY_CELL_WITH_QUEUE
    any_cell, any_time_share = (
        any_cell if further > 0 else 1.0,
        _ANY_TIME / (1 + estimate["further"]),
    )
    # Draw a cell from the mixture of the three weightings. `chance` ends as its probability.
    drawn, cell, chance = uniform(status), -1, 0.0
    while drawn > 0 and cell + 1 < CELLS:
        cell, chance = cell + 1, any_cell / CELLS
        if further > 0:
            chance += (1 - any_time_share - any_cell) * cells[cell, _FOR_FURTHER] / further
            chance += any_time_share * cells[cell, _FOR_ANY_TIME] / any_time
        drawn -= chance
    failure["start"] = cells[cell, _START]
    failure["stop"] = cells[cell + 1, _START] if cell + 1 < CELLS else end
    failure["density"] *= (1 - during_wait) * chance


@helper
def _with_policy(
    rules: SimulationRules,
    status: Row,
    number: int,
    estimate: Row,
    end: float,
    near: float,
    stays: float,
) -> float:
    """Adjust the probability that a unit which fails `near` before `end` `stays` down until then.

    A delay, or a wait for a spare's test or for a stop, raises it. A stop ends the failure.
    """
    policy = rules.policies[number]
    if next_on_schedule(rules, status, policy["stop_schedule"], end - near) < end:
        return 0.0
    waits = not policy["has_repair"] and policy["stop_schedule"] != NONE
    if waits or policy["delay"] != NONE or policy["standby_test"] != NONE:
        return max(stays, math.exp(-near / estimate["down_time"]))
    return stays


@helper
def earliest_failure(forced: Records) -> int:
    """The index of the planned failure that comes first."""
    first = 0
    for place in range(1, forced.size):
        if forced[place]["time"] < forced[first]["time"]:
            first = place
    return first


@helper
def open_branch(
    rules: SimulationRules,
    parent: HistoryState,
    branch: HistoryState,
    failure: Row,
    next_time: float,
    serial: int,
) -> bool:
    """Make `branch` a copy of `parent` that is about to process the forced `failure`.

    The failure comes before the parent's next event at `next_time`. Returns False if the unit
    cannot fail then.

    The failure represents the whole time that its cell shares with this gap between two events. So
    its weight is a difference of cumulative hazards, which is finite even where the hazard rate is
    not. Its exact time is drawn again within that interval, in proportion to the hazard rate.
    """
    status, unit = parent.status[0], parent.units[failure["unit"]]
    start, stop = max(status["now"], failure["start"]), min(next_time, failure["stop"])
    if unit["phase"] > STANDING_BY or (rules.idle_when_down and status["down"]) or stop <= start:
        return False
    age = age_at(unit, start - status["idle_time"])
    hazard = hazard_at(rules.tables, unit["life"], age)
    added_hazard = (
        hazard_at(rules.tables, unit["life"], age_at(unit, stop - status["idle_time"])) - hazard
    )
    if added_hazard <= 0:
        return False
    copy_state(parent, branch)
    branch_status, time = branch.status[0], failure["time"]
    # The branch needs random numbers of its own, different for each `serial` number.
    branch_status["stream"] = split_mix(~branch_status["stream"], serial)
    for number in range(branch.units.size):
        branch.units[number]["stream"] = split_mix(~branch.units[number]["stream"], serial)
    if added_hazard > _LEAST_GAIN * hazard:
        failing_age = time_at(
            rules.tables, unit["life"], hazard + added_hazard * uniform(branch_status)
        )
        time = min(max(start + (failing_age - age) / unit["ageing_rate"], start), stop)
    branch_status["downtime"] += branch_status["down"] * (time - branch_status["now"])
    advance(rules, branch_status, time)
    branch_status["weight"] *= added_hazard / ((stop - start) * failure["density"])
    branch_status["depth"] = branch_status["depth"] + 1
    branch_status["forced_unit"] = failure["unit"]
    branch_status["forcing"] = 1
    branch_status["further"], branch_status["deadline"] = failure["further"], failure["deadline"]
    branch_status["switch_failed"] = 0
    return True
