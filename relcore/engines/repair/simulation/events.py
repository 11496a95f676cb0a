"""How one history starts, and what each event does.

There are two kinds of event. A *failure* takes a unit down. A *service* is either a proof test that
finds a hidden failure, or the end of a repair. Tests that find nothing are not events.

Between events these invariants hold: each working unit has its failure in the calendar; each unit
that is hidden or under repair has its service there; and a part has units standing by only if
`count` of them are running.
"""

import math

import numpy as np

from relcore.arrays import Floats
from relcore.engines.repair.simulation.hazard_tables import TABULATED, life_in_progress, time_at
from relcore.engines.repair.simulation.importance_function import ImportanceFunction
from relcore.engines.repair.simulation.path_search import PathSearch, toggle_part
from relcore.engines.repair.simulation.state import (
    FAILURES,
    HIDDEN,
    IN_REPAIR,
    NONE,
    QUEUED,
    RUNNING,
    SERVICES,
    STANDING_BY,
    UNFORCED,
    UNREPAIRED,
    HistoryState,
    Row,
    SimulationRules,
    age_at,
    earliest_unit,
    schedule,
    uniform,
)
from relcore.numerics.compiled import helper
from relcore.numerics.random_streams import split_mix

# In the long run, the tests start at a random point within this many of the longest interval. The
# number has many divisors, so it is a whole number of common periods of most schedules.
_TEST_PERIODS = 5040
# When a forced failure calls on a spare, its switch is made to fail at least this often.
_SWITCH_FAILURES = 0.3


@helper
def start_history(
    rules: SimulationRules, biasing: ImportanceFunction, state: HistoryState, trial: int, now: float
) -> None:
    """Begin the history `trial` at `now`, with every unit working.

    A unit that is down from the start has its failure at `now`, as the first event.

    In a biased run, the trial chooses one of the importance function's groups of parts, and draws
    the first lives of their units with the biased probabilities. The weight is the likelihood ratio
    against the mixture of all the groups (multiple importance sampling).
    """
    status = state.status[0]
    status["stream"], status["draws"] = split_mix(rules.key, trial), 0
    status["now"] = status["operating"] = now
    status["idle_time"] = status["downtime"] = status["test_shift"] = 0.0
    status["unforced_failures"] = status["had_outage"] = 0
    status["down"] = status["stages_down"] = rules.never_up
    status["free_crews"], status["queue_head"] = rules.crews, NONE
    if rules.long_run:
        for test in range(rules.tests.shape[0]):
            status["test_shift"] = max(status["test_shift"], rules.tests[test, 1])
        status["test_shift"] *= _TEST_PERIODS * uniform(status)
    for node in range(state.calendar.size):
        state.calendar[node] = math.inf
    for index in range(state.stages.size):
        stage = state.stages[index]
        # A system that is never up has one stage.
        stage["down"] = stage["down_on_path"] = rules.never_up
        stage["hash"] = 0
    _choose_group(biasing, state)
    for index in range(state.parts.size):
        part = state.parts[index]
        is_biased, part["likelihood_ratio"] = part["is_biased"] > 0, 1.0
        part["running"], part["down"], part["is_biased"] = part["count"], 0, 0
        part["standing_by"] = part["end"] - part["first"] - part["count"]
        for number in range(part["first"], part["end"]):
            unit = state.units[number]
            unit["stream"], unit["draws"] = split_mix(unit["key"], trial), 0
            unit["phase"] = RUNNING if number < part["first"] + part["count"] else STANDING_BY
            part["likelihood_ratio"] *= _first_life(rules, unit, is_biased)
            unit["failure_rank"] = 0
            schedule_failure(state.calendar, unit, number, now)
    status["weight"] = 1 / _mixture_ratio(biasing, state)


@helper
def _choose_group(biasing: ImportanceFunction, state: HistoryState) -> None:
    """Choose a group at random by its share, and set `is_biased` for its parts."""
    drawn, group = uniform(state.status[0]), 0
    for place in range(biasing.groups.size):
        if biasing.groups[place] == NONE:
            drawn, group = drawn - biasing.group_shares[group], group + 1
        elif 0 <= drawn < biasing.group_shares[group]:
            state.parts[biasing.groups[place]]["is_biased"] = 1


@helper
def _mixture_ratio(biasing: ImportanceFunction, state: HistoryState) -> float:
    """The probability of the first lives under the mixture of groups, over their true one."""
    total, ratio, group = 0.0, 1.0, 0
    for place in range(biasing.groups.size):
        if biasing.groups[place] == NONE:
            total, ratio, group = total + biasing.group_shares[group] * ratio, 1.0, group + 1
        else:
            ratio *= state.parts[biasing.groups[place]]["likelihood_ratio"]
    return total


@helper
def _biased_uniform(
    drawn: float, chance: float, biased: float, is_biased: bool
) -> tuple[float, float]:
    """Map a uniform number so that it is below `chance` with the probability `biased`.

    The number is changed only if `is_biased`. Either way, the second result is its biased density
    over its true one.
    """
    if biased == chance:
        return drawn, 1.0
    if is_biased and drawn < biased:
        drawn *= chance / biased
    elif is_biased:
        drawn = chance + (drawn - biased) * (1 - chance) / (1 - biased)
    return drawn, biased / chance if drawn < chance else (1 - biased) / (1 - chance)


@helper
def _first_life(rules: SimulationRules, unit: Row, is_biased: bool) -> float:
    """Draw the unit's first life and its age. Returns the likelihood ratio of `_biased_uniform`.

    In the long run a unit that ages starts in its stationary state: at a uniformly random point of
    a length-biased life.
    """
    drawn, ratio = _biased_uniform(uniform(unit), unit["initial_q"], unit["biased_q"], is_biased)
    ages = unit["phase"] == RUNNING or unit["dormancy"] > 0
    unit["age"] = 0.0
    if unit["is_static"]:
        unit["failure_age"] = 0.0 if drawn < unit["initial_q"] else math.inf
    elif rules.long_run and ages and rules.tables.distributions[unit["life"]]["kind"] == TABULATED:
        unit["failure_age"] = life_in_progress(rules.tables, unit["life"], drawn)
        unit["age"] = min(unit["failure_age"], 1e300) * uniform(unit)
    else:
        hazard = -math.log1p(-drawn) if drawn < 1e-4 else -math.log(1 - drawn)
        unit["failure_age"] = time_at(rules.tables, unit["life"], hazard)
    return ratio


@helper
def schedule_failure(calendar: Floats, unit: Row, number: int, operating: float) -> None:
    """Schedule the failure of a working unit, whose `age` is that at `operating`."""
    left = unit["failure_age"] - unit["age"]
    unit["since"], unit["ageing_rate"] = operating, 1.0
    if unit["phase"] != RUNNING:
        unit["ageing_rate"] = unit["dormancy"]
        left = left / unit["ageing_rate"] if left > 0 else 0.0
    schedule(calendar, FAILURES, number, operating + max(left, 0.0))


@helper
def next_event(rules: SimulationRules, state: HistoryState) -> tuple[float, int, bool]:
    """The time and the unit of the next event, and whether it is a failure.

    A service comes before a failure at the same time. While the parts idle, only a failure that is
    already due can happen.
    """
    status, calendar = state.status[0], state.calendar
    failure = max(calendar[FAILURES] + status["idle_time"], status["now"])
    if rules.idle_when_down and status["down"]:
        failure = status["now"] if calendar[FAILURES] <= status["operating"] else math.inf
    fails = failure < calendar[SERVICES]
    return min(failure, calendar[SERVICES]), earliest_unit(calendar, SERVICES - fails), fails


@helper
def advance(rules: SimulationRules, status: Row, time: float) -> None:
    """Move the clock to `time`. The operating time stands still while the parts idle."""
    status["now"] = time
    if rules.idle_when_down and status["down"]:
        status["idle_time"] = time - status["operating"]
    else:
        status["operating"] = time - status["idle_time"]


@helper
def process_event(
    rules: SimulationRules, search: PathSearch, state: HistoryState, number: int, fails: bool
) -> bool:
    """Carry out the unit's failure or service now. Returns whether an outage begins."""
    unit, status = state.units[number], state.status[0]
    index = unit["part"]
    part = state.parts[index]
    search.steps[0] += 1
    if fails:
        _fail(rules, state, number)
        status["forcing"] = 0
    else:
        _end_service(rules, state, number)
    if (part["running"] < part["needed"]) == part["down"]:
        return False
    was_down = status["down"]
    status["down"] = toggle_part(search, state, index)
    return bool(status["down"] > was_down)


@helper
def _fail(rules: SimulationRules, state: HistoryState, number: int) -> None:
    """Take the unit down, and try the spares in order. Each whose switch fails goes down too."""
    status, part = state.status[0], state.parts[state.units[number]["part"]]
    if state.units[number]["phase"] == RUNNING:
        part["running"] -= 1
    else:
        part["standing_by"] -= 1
    spare, rank = part["first"], 0
    if status["forcing"]:
        rank = status["depth"]
    elif state.units[number]["is_tracked"] and status["now"] < status["tracked_until"]:
        rank = UNFORCED
    while True:
        _take_out(rules, state, number, rank)
        if part["running"] == part["count"] or not part["standing_by"]:
            return
        while state.units[spare]["phase"] != STANDING_BY:
            spare += 1
        number, unit = spare, state.units[spare]
        part["standing_by"] -= 1
        if _takes_over(unit, status):
            unit["age"], unit["phase"] = age_at(unit, status["operating"]), RUNNING
            schedule_failure(state.calendar, unit, number, status["operating"])
            part["running"] += 1
            return


@helper
def _takes_over(unit: Row, status: Row) -> bool:
    """Draw whether a spare's switch works. After a forced failure, the draw is biased."""
    fails = biased = 1 - unit["switch"]
    if status["forcing"] and fails > 0:
        biased = max(fails, _SWITCH_FAILURES)
    has_failed = uniform(unit) < biased
    status["weight"] *= fails / biased if has_failed else (1 - fails) / (1 - biased)
    status["switch_failed"] |= has_failed
    return not has_failed


@helper
def _take_out(rules: SimulationRules, state: HistoryState, number: int, rank: int) -> None:
    """Take one unit down. Its failure is found at once, or at its part's next proof test.

    A unit that is restored at once has no repair, so the service that finds it also restores it.
    """
    unit, status = state.units[number], state.status[0]
    part = state.parts[unit["part"]]
    schedule(state.calendar, FAILURES, number, math.inf)
    # A static spare whose switch fails never comes back, and must not keep a branch from ending.
    unit["failure_rank"], unit["repair_time"] = 0 if unit["is_static"] else rank, NONE
    status["unforced_failures"] += unit["failure_rank"] == UNFORCED
    if not unit["is_restored"]:
        unit["phase"] = UNREPAIRED
    elif part["first_test"] == part["end_test"] and unit["repair"] != NONE:
        _call_crew(rules, state, number)
    else:
        unit["phase"] = HIDDEN
        schedule(state.calendar, SERVICES, number, next_test(rules, status, part, status["now"]))


@helper
def next_test(rules: SimulationRules, status: Row, part: Row, time: float) -> float:
    """When a failure of the part at `time` is found. Without tests, that is `time` itself."""
    earliest = math.inf if part["first_test"] < part["end_test"] else time
    for test in range(part["first_test"], part["end_test"]):
        first, interval = rules.tests[test, 0] - status["test_shift"], rules.tests[test, 1]
        passed = np.ceil((time - first) / interval)
        earliest = min(
            earliest, first + interval * (passed if rules.long_run else max(passed, 0.0))
        )
    return float(max(earliest, time))


@helper
def _call_crew(rules: SimulationRules, state: HistoryState, number: int) -> None:
    """Begin the unit's repair, or put it at the end of the queue if no crew is free."""
    unit, status = state.units[number], state.status[0]
    if status["free_crews"]:
        status["free_crews"] -= 1
        _begin_repair(rules, state, number)
        return
    unit["phase"], unit["next_in_queue"] = QUEUED, NONE
    if status["queue_head"] == NONE:
        status["queue_head"] = number
    else:
        state.units[status["queue_tail"]]["next_in_queue"] = number
    status["queue_tail"] = number


@helper
def _begin_repair(rules: SimulationRules, state: HistoryState, number: int) -> None:
    unit, status = state.units[number], state.status[0]
    duration = unit["repair_time"]
    if duration == NONE:
        duration = time_at(rules.tables, unit["repair"], -math.log(uniform(unit)))
    unit["phase"] = IN_REPAIR
    schedule(state.calendar, SERVICES, number, status["now"] + duration)


@helper
def _end_service(rules: SimulationRules, state: HistoryState, number: int) -> None:
    """A test finds the unit's failure, or its repair ends.

    Unless a repair must follow the test, the unit is then as good as new. It runs if its part is
    short of one, and otherwise stands by.
    """
    unit, status = state.units[number], state.status[0]
    schedule(state.calendar, SERVICES, number, math.inf)
    if unit["phase"] == HIDDEN and unit["repair"] != NONE:
        _call_crew(rules, state, number)
        return
    if unit["phase"] == IN_REPAIR:
        waiting = status["queue_head"]
        if waiting == NONE:
            status["free_crews"] += 1
        else:
            status["queue_head"] = state.units[waiting]["next_in_queue"]
            _begin_repair(rules, state, waiting)
    part = state.parts[unit["part"]]
    if part["running"] < part["count"]:
        unit["phase"] = RUNNING
        part["running"] += 1
    else:
        unit["phase"] = STANDING_BY
        part["standing_by"] += 1
    _end_failure(rules, state, unit)
    unit["age"] = 0.0
    unit["failure_age"] = time_at(rules.tables, unit["life"], -math.log(uniform(unit)))
    schedule_failure(state.calendar, unit, number, status["operating"])


@helper
def _end_failure(rules: SimulationRules, state: HistoryState, unit: Row) -> None:
    """Update the counts of failures for a unit that has been restored.

    A branch ends when all the units that one of its forced failures took down are restored. In the
    long run, a history's next outage counts as a first one again once no tracked unit is down.
    """
    status, part, rank = state.status[0], state.parts[unit["part"]], unit["failure_rank"]
    unit["failure_rank"] = 0
    status["unforced_failures"] -= rank == UNFORCED
    if rank > 0:
        status["ended"] = 1
        for number in range(part["first"], part["end"]):
            status["ended"] &= state.units[number]["failure_rank"] != rank
    elif rules.long_run and not (status["depth"] or status["unforced_failures"]):
        status["had_outage"] = 0
