"""How one history starts, and moves from event to event.

Between events, each working unit has its failure in the tree, each unit that is hidden or in
repair has its service there, and a part has units standing by only if `count` are running.
"""

import math

import numpy as np

from relcore.arrays import Floats
from relcore.engines.repair.simulation.hazard_tables import TABULATED, life_in_progress, time_at
from relcore.engines.repair.simulation.importance_function import ImportanceFunction
from relcore.engines.repair.simulation.state import (
    FAILURES,
    HIDDEN,
    IN_REPAIR,
    LOST,
    NONE,
    OLDER_FAILURE,
    QUEUED,
    RUNNING,
    SERVICES,
    STANDING_BY,
    Reach,
    Row,
    Rules,
    State,
    age_at,
    earliest,
    flip,
    is_down,
    schedule,
    uniform,
)
from relcore.numerics.compiled import helper
from relcore.numerics.random_streams import split_mix

# The long run meets the tests at a random point of this many of the longest interval.
_TEST_PERIODS = 5040
# When a forced failure calls on a spare, its switch fails at least this often.
_SWITCH_FAILURES = 0.3


@helper
def start(rules: Rules, guide: ImportanceFunction, state: State, trial: int, now: float) -> None:
    """Begin a history at `now`, with every failure still to come, even those due at once.

    In the parts of one of the guide's groups, what happens once for all time is drawn with the
    tilted chances. The weight is that of the mixture of all the groups.
    """
    clock = state.clock[0]
    clock["stream"], clock["draws"], clock["mark"] = split_mix(rules.key, trial), 0, 0
    clock["now"] = clock["operating"] = now
    clock["lag"] = clock["downtime"] = clock["test_shift"] = 0.0
    clock["older_failures"] = clock["had_outage"] = clock["broken"] = 0
    clock["free_crews"], clock["queue_head"] = rules.crews, NONE
    if rules.long_run:
        for test in range(rules.tests.shape[0]):
            clock["test_shift"] = max(clock["test_shift"], rules.tests[test, 1])
        clock["test_shift"] *= _TEST_PERIODS * uniform(clock)
    for node in range(state.due.size):
        state.due[node] = math.inf
    _choose_group(guide, state)
    for index in range(state.parts.size):
        part = state.parts[index]
        tilts, part["ratio"] = part["is_tilted"] > 0, 1.0
        part["running"], part["down"], part["is_tilted"] = part["count"], 0, 0
        part["standing_by"] = part["end"] - part["first"] - part["count"]
        for number in range(part["first"], part["end"]):
            unit = state.units[number]
            unit["stream"], unit["draws"] = split_mix(unit["key"], trial), 0
            unit["phase"] = RUNNING if number < part["first"] + part["count"] else STANDING_BY
            part["ratio"] *= _first_life(rules, unit, tilts)
            unit["level"] = 0
            plan_failure(state.due, unit, number, now)
    clock["weight"] = 1 / _mixture_ratio(guide, state)


@helper
def _choose_group(guide: ImportanceFunction, state: State) -> None:
    drawn, group = uniform(state.clock[0]), 0
    for place in range(guide.groups.size):
        if guide.groups[place] == NONE:
            drawn, group = drawn - guide.group_shares[group], group + 1
        elif 0 <= drawn < guide.group_shares[group]:
            state.parts[guide.groups[place]]["is_tilted"] = 1


@helper
def _mixture_ratio(guide: ImportanceFunction, state: State) -> float:
    total, ratio, group = 0.0, 1.0, 0
    for place in range(guide.groups.size):
        if guide.groups[place] == NONE:
            total, ratio, group = total + guide.group_shares[group] * ratio, 1.0, group + 1
        else:
            ratio *= state.parts[guide.groups[place]]["ratio"]
    return total


@helper
def _tilted(drawn: float, chance: float, tilted: float, tilts: bool) -> tuple[float, float]:
    """A uniform number, below `chance` with probability `tilted` if it tilts; and their ratio."""
    if tilted == chance:
        return drawn, 1.0
    if tilts and drawn < tilted:
        drawn *= chance / tilted
    elif tilts:
        drawn = chance + (drawn - tilted) * (1 - chance) / (1 - tilted)
    return drawn, tilted / chance if drawn < chance else (1 - tilted) / (1 - chance)


@helper
def _first_life(rules: Rules, unit: Row, tilts: bool) -> float:
    """In the long run, a unit that ages is met part of the way through a length-biased life."""
    drawn, ratio = _tilted(uniform(unit), unit["chance"], unit["tilted"], tilts)
    ages = unit["phase"] == RUNNING or unit["dormancy"] > 0
    unit["age"] = 0.0
    if unit["settled"]:
        unit["span"] = 0.0 if drawn < unit["chance"] else math.inf
    elif rules.long_run and ages and rules.tables.laws[unit["life"]]["kind"] == TABULATED:
        unit["span"] = life_in_progress(rules.tables, unit["life"], drawn)
        unit["age"] = min(unit["span"], 1e300) * uniform(unit)
    else:
        hazard = -math.log1p(-drawn) if drawn < 1e-4 else -math.log(1 - drawn)
        unit["span"] = time_at(rules.tables, unit["life"], hazard)
    return ratio


@helper
def plan_failure(due: Floats, unit: Row, number: int, operating: float) -> None:
    """Schedule the failure of a working unit, whose `age` is that at `operating`."""
    left = unit["span"] - unit["age"]
    unit["since"], unit["pace"] = operating, 1.0
    if unit["phase"] != RUNNING:
        unit["pace"] = unit["dormancy"]
        left = left / unit["pace"] if left > 0 else 0.0
    schedule(due, FAILURES, number, operating + max(left, 0.0))


@helper
def next_event(rules: Rules, state: State) -> tuple[float, int, bool]:
    """The time and the unit of the next event, and whether it is a failure. Services win ties."""
    clock, due = state.clock[0], state.due
    failure = max(due[FAILURES] + clock["lag"], clock["now"])
    if rules.idles and clock["down"]:
        failure = clock["now"] if due[FAILURES] <= clock["operating"] else math.inf
    fails = failure < due[SERVICES]
    return min(failure, due[SERVICES]), earliest(due, SERVICES - fails), fails


@helper
def advance(rules: Rules, clock: Row, time: float) -> None:
    clock["now"] = time
    if rules.idles and clock["down"]:
        clock["lag"] = time - clock["operating"]
    else:
        clock["operating"] = time - clock["lag"]


@helper
def happen(rules: Rules, reach: Reach, state: State, number: int, fails: bool) -> bool:
    """Carry out the unit's event, at the clock's time. True if an outage begins."""
    unit, clock = state.units[number], state.clock[0]
    index = unit["part"]
    part = state.parts[index]
    reach.steps[0] += 1
    if fails:
        _fail(rules, state, number)
        clock["forcing"] = 0
    else:
        _serve(rules, state, number)
    if (part["running"] < part["needed"]) == part["down"]:
        return False
    flip(state, index)
    if part["down"] == clock["down"]:
        return False
    clock["down"] = is_down(reach, state)
    return bool(fails and clock["down"])


@helper
def _fail(rules: Rules, state: State, number: int) -> None:
    """Take the unit out, and after it each spare whose switch fails."""
    clock, part = state.clock[0], state.parts[state.units[number]["part"]]
    if state.units[number]["phase"] == RUNNING:
        part["running"] -= 1
    else:
        part["standing_by"] -= 1
    spare, level = part["first"], 0
    if clock["forcing"]:
        level = clock["depth"]
    elif state.units[number]["covered"] and clock["now"] < clock["covered_until"]:
        level = OLDER_FAILURE
    while True:
        _take_out(rules, state, number, level)
        if part["running"] == part["count"] or not part["standing_by"]:
            return
        while state.units[spare]["phase"] != STANDING_BY:
            spare += 1
        number, unit = spare, state.units[spare]
        part["standing_by"] -= 1
        if _switches(unit, clock):
            unit["age"], unit["phase"] = age_at(unit, clock["operating"]), RUNNING
            plan_failure(state.due, unit, number, clock["operating"])
            part["running"] += 1
            return


@helper
def _switches(unit: Row, clock: Row) -> bool:
    sticks = drawn_as = 1 - unit["switch"]
    if clock["forcing"] and sticks > 0:
        drawn_as = max(sticks, _SWITCH_FAILURES)
    stuck = uniform(unit) < drawn_as
    clock["weight"] *= sticks / drawn_as if stuck else (1 - sticks) / (1 - drawn_as)
    clock["switch_failed"] |= stuck
    return not stuck


@helper
def _take_out(rules: Rules, state: State, number: int, level: int) -> None:
    """The failure is found by a service of its own: at the next test, or at once."""
    unit, clock = state.units[number], state.clock[0]
    part = state.parts[unit["part"]]
    schedule(state.due, FAILURES, number, math.inf)
    # A settled spare whose switch fails never comes back, and must not hold a branch open.
    unit["level"], unit["repair_time"] = 0 if unit["settled"] else level, NONE
    clock["older_failures"] += unit["level"] == OLDER_FAILURE
    if not unit["restored"]:
        unit["phase"] = LOST
    elif part["first_test"] == part["end_test"]:
        _call_crew(rules, state, number)
    else:
        unit["phase"] = HIDDEN
        schedule(state.due, SERVICES, number, next_test(rules, clock, part, clock["now"]))


@helper
def next_test(rules: Rules, clock: Row, part: Row, time: float) -> float:
    """When a failure of the part at `time` is found."""
    found = math.inf if part["first_test"] < part["end_test"] else time
    for test in range(part["first_test"], part["end_test"]):
        first, interval = rules.tests[test, 0] - clock["test_shift"], rules.tests[test, 1]
        passed = np.ceil((time - first) / interval)
        found = min(found, first + interval * (passed if rules.long_run else max(passed, 0.0)))
    return float(max(found, time))


@helper
def _call_crew(rules: Rules, state: State, number: int) -> None:
    unit, clock = state.units[number], state.clock[0]
    if clock["free_crews"]:
        clock["free_crews"] -= 1
        _begin_repair(rules, state, number)
        return
    unit["phase"], unit["behind"] = QUEUED, NONE
    if clock["queue_head"] == NONE:
        clock["queue_head"] = number
    else:
        state.units[clock["queue_tail"]]["behind"] = number
    clock["queue_tail"] = number


@helper
def _begin_repair(rules: Rules, state: State, number: int) -> None:
    unit, clock = state.units[number], state.clock[0]
    duration = unit["repair_time"]
    if duration == NONE:
        duration = time_at(rules.tables, unit["repair"], -math.log(uniform(unit)))
    unit["phase"] = IN_REPAIR
    schedule(state.due, SERVICES, number, clock["now"] + duration)


@helper
def _serve(rules: Rules, state: State, number: int) -> None:
    """A test finds the unit's failure, or its repair ends."""
    unit, clock = state.units[number], state.clock[0]
    schedule(state.due, SERVICES, number, math.inf)
    if unit["phase"] == HIDDEN and unit["repair"] != NONE:
        _call_crew(rules, state, number)
        return
    if unit["phase"] == IN_REPAIR:
        waiting = clock["queue_head"]
        if waiting == NONE:
            clock["free_crews"] += 1
        else:
            clock["queue_head"] = state.units[waiting]["behind"]
            _begin_repair(rules, state, waiting)
    part = state.parts[unit["part"]]
    if part["running"] < part["count"]:
        unit["phase"] = RUNNING
        part["running"] += 1
    else:
        unit["phase"] = STANDING_BY
        part["standing_by"] += 1
    _end_failure(rules, state, unit)
    unit["age"], unit["span"] = 0.0, time_at(rules.tables, unit["life"], -math.log(uniform(unit)))
    plan_failure(state.due, unit, number, clock["operating"])


@helper
def _end_failure(rules: Rules, state: State, unit: Row) -> None:
    """A branch ends when the last unit that one of its forced failures took out is restored."""
    clock, part, level = state.clock[0], state.parts[unit["part"]], unit["level"]
    unit["level"] = 0
    clock["older_failures"] -= level == OLDER_FAILURE
    if level > 0:
        clock["ended"] = 1
        for number in range(part["first"], part["end"]):
            clock["ended"] &= state.units[number]["level"] != level
    elif rules.long_run and not (clock["depth"] or clock["older_failures"]):
        clock["had_outage"] = 0
