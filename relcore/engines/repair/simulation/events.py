"""What each event of a history does.

There are three kinds of event. A *failure* takes a unit down. A *stop* takes it down as planned,
whatever its phase. A *service* ends a phase in which it is down: a test finds its failure, or a
delay, a repair or a stop ends. Tests that find nothing are not events.

Between events these invariants hold: each working unit has its failure or its stop by age in the
calendar; each unit has its next service or stop there; and a part has units standing by only if
`count` of them are running.
"""

import math

from relcore.arrays import Floats
from relcore.engines.repair.simulation.hazard_tables import time_at
from relcore.engines.repair.simulation.path_search import PathSearch, needs_toggle, toggle_part
from relcore.engines.repair.simulation.schedules import (
    end_of_instant,
    next_on_schedule,
    next_test,
    place_of_stop,
    schedule_service,
)
from relcore.engines.repair.simulation.state import (
    DELAYED,
    FAILURES,
    HIDDEN,
    IN_REPAIR,
    LATENT,
    NONE,
    QUEUED,
    RUNNING,
    SERVICES,
    STANDING_BY,
    STOPPED,
    UNFORCED,
    UNREPAIRED,
    HistoryState,
    Row,
    SimulationRules,
    age_at,
    earliest_unit,
    schedule,
    service_due,
    uniform,
)
from relcore.numerics.compiled import helper

# When a forced failure calls on a spare, its switch is made to fail at least this often.
_SWITCH_FAILURES = 0.3


@helper
def schedule_failure(calendar: Floats, unit: Row, number: int, operating: float) -> None:
    """Schedule the failure or the stop by age of a working unit, with its `age` at `operating`."""
    left = unit["failure_age"] - unit["age"]
    unit["since"], unit["ageing_rate"] = operating, 1.0
    if unit["phase"] != RUNNING:
        unit["ageing_rate"] = unit["dormancy"]
        left = left / unit["ageing_rate"] if left > 0 else 0.0
    else:
        left = min(left, unit["run_left"])
    schedule(calendar, FAILURES, number, operating + max(left, 0.0))


@helper
def next_event(rules: SimulationRules, state: HistoryState) -> tuple[float, int, bool]:
    """The time and the unit of the next event, and whether it is in the subtree FAILURES.

    A service comes before a failure at the same time. While the parts idle, only a failure that is
    already due can happen.
    """
    status, calendar = state.status[0], state.calendar
    failure = max(calendar[FAILURES] + status["idle_time"], status["now"])
    if rules.idle_when_down and status["down"]:
        failure = status["now"] if calendar[FAILURES] <= status["operating"] else math.inf
    fails = failure < calendar[SERVICES]
    time, number = min(failure, calendar[SERVICES]), earliest_unit(calendar, SERVICES - fails)
    if rules.has_stops and fails:
        # A life that ends just as the unit's stop on a calendar begins is no failure.
        fails = failure < state.units[number]["stop_at"]
    if rules.has_stops and not fails:
        # A stop is in the calendar at the end of its instant.
        time = max(min(time, state.units[number]["stop_at"]), status["now"])
    return time, number, fails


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
    """Carry out the event that `next_event` gave, now. Returns whether an outage begins."""
    unit, status = state.units[number], state.status[0]
    index, phase = unit["part"], unit["phase"]
    part = state.parts[index]
    search.steps[0] += 1
    stops = rules.has_stops and _is_stop(rules, state, number, fails)
    status["stopped_unit"], status["new_failures"] = number if stops else NONE, 0
    if phase == RUNNING:
        part["running"] -= 1
    elif phase <= LATENT:
        part["standing_by"] -= 1
    elif phase == IN_REPAIR:
        _free_crew(rules, state)
    is_restored = False
    if stops:
        is_restored = _begin_stop(rules, state, number)
    elif not fails:
        is_restored = _end_phase(rules, state, number)
    if is_restored:
        _restore(rules, state, number)
    elif fails or stops:
        _replace(rules, state, number, not stops)
        status["forcing"] = 0
    if not needs_toggle(search, state, part):
        return False
    was_down = status["down"]
    status["down"] = toggle_part(search, state, index)
    if status["down"] < was_down:
        status["up_since"] = status["now"]
    # A stop continues an outage that ended in the same instant.
    continues = stops and status["now"] <= end_of_instant(status, status["up_since"])
    return bool(status["down"] > was_down) and not continues


@helper
def _is_stop(rules: SimulationRules, state: HistoryState, number: int, fails: bool) -> bool:
    """Whether the unit's event is a stop. A life that ends at the age of the stop is a failure."""
    if not fails:
        return service_due(state, number) >= place_of_stop(rules, state, number)
    unit = state.units[number]
    is_due = unit["phase"] == RUNNING and unit["run_left"] < unit["failure_age"] - unit["age"]
    return bool(is_due and not state.status[0]["forcing"])


@helper
def _begin_stop(rules: SimulationRules, state: HistoryState, number: int) -> bool:
    """Stop the unit, which ends any failure that it has. Returns whether the stop takes no time."""
    unit, policy, status = state.units[number], rules.policies[number], state.status[0]
    part, row, duration = (
        state.parts[unit["part"]],
        policy["stop_schedule"],
        policy["stop_duration"],
    )
    if unit["phase"] == QUEUED:
        _leave_queue(state, number)
    elif unit["phase"] == RUNNING and row == NONE:
        # Other stops of this instant must be due too, although idling may now stop the clock.
        status["operating"] = max(status["operating"], unit["since"] + unit["run_left"])
    elif unit["phase"] == STOPPED:
        part["stopped"] -= 1
        status["units_stopped"] -= 1
    unit["stop_at"] = math.inf
    if row != NONE:
        halfway = status["now"] + rules.schedules[row, 1] / 2
        unit["stop_at"] = next_on_schedule(rules, status, row, halfway)
    if not duration:
        return True
    _end_failure(rules, state, unit)
    unit["phase"] = STOPPED
    part["stopped"] += 1
    status["units_stopped"] += 1
    schedule(state.calendar, FAILURES, number, math.inf)
    schedule_service(rules, state, number, status["now"] + duration)
    return False


@helper
def _replace(rules: SimulationRules, state: HistoryState, number: int, has_failed: bool) -> None:
    """Try the spares in order for a unit that has failed or stopped, and take out all that fail.

    A spare fails if its switch does. The failure of a LATENT spare is found when it is tried.
    """
    status, part = state.status[0], state.parts[state.units[number]["part"]]
    spare, rank, was_waiting = part["first"], 0, state.units[number]["phase"] == STANDING_BY
    if status["forcing"]:
        rank = status["depth"]
    elif has_failed and state.units[number]["is_tracked"]:
        rank = UNFORCED if status["now"] < status["tracked_until"] else 0
    while True:
        if has_failed:
            _take_out(rules, state, number, rank, was_waiting)
        if part["running"] == part["count"] or not part["standing_by"]:
            return
        while not STANDING_BY <= state.units[spare]["phase"] <= LATENT:
            spare += 1
        number, unit, was_waiting = spare, state.units[spare], False
        part["standing_by"] -= 1
        has_failed = unit["phase"] == STANDING_BY
        if not has_failed:
            unit["phase"] = HIDDEN
            if rules.policies[number]["has_repair"]:
                schedule_service(rules, state, number, status["now"])
        elif _takes_over(unit, status):
            _change_role(state, number, RUNNING)
            part["running"] += 1
            return


@helper
def _change_role(state: HistoryState, number: int, phase: int) -> None:
    """Let a working unit run or stand by from now on."""
    unit, operating = state.units[number], state.status[0]["operating"]
    unit["age"], unit["phase"] = age_at(unit, operating), phase
    schedule_failure(state.calendar, unit, number, operating)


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
def _take_out(
    rules: SimulationRules, state: HistoryState, number: int, rank: int, was_waiting: bool
) -> None:
    """Take one failed unit down. Its failure is found at once, or at a test.

    A unit that is restored at once has no `repair`, so the service that finds it also restores it.
    """
    unit, policy, status = state.units[number], rules.policies[number], state.status[0]
    part, now = state.parts[unit["part"]], status["now"]
    schedule(state.calendar, FAILURES, number, math.inf)
    # A static spare whose switch fails never comes back, and must not keep a branch from ending.
    unit["failure_rank"], unit["repair_time"] = 0 if unit["is_static"] else rank, NONE
    status["unforced_failures"] += unit["failure_rank"] == UNFORCED
    status["new_failures"] += 1
    unit["delay_time"] = 0.0
    if policy["delay"] != NONE:
        unit["delay_time"] = time_at(rules.tables, policy["delay"], -math.log(uniform(unit)))
    is_tested = part["first_test"] < part["end_test"] and unit["is_restored"] > 0
    is_latent = was_waiting and policy["standby_test"] != NONE
    if policy["has_repair"] and not (is_tested or is_latent):
        if unit["repair"] != NONE and not unit["delay_time"]:
            _call_crew(rules, state, number)
            return
        unit["phase"], due = DELAYED, now + unit["delay_time"]
    else:
        due = next_test(rules, status, part, now) if is_tested else math.inf
        if is_latent or not is_tested:
            due = min(due, next_on_schedule(rules, status, policy["standby_test"], now))
        # Nobody repairs the unit, or nobody knows of its failure. So its stop by age still comes.
        stop_at = now + unit["run_left"]
        if unit["phase"] == RUNNING:
            stop_at -= status["operating"] - unit["since"]
        if stop_at < due and not is_latent:
            unit["stop_at"] = max(stop_at, now)
        unit["phase"] = LATENT if is_latent else HIDDEN if is_tested else UNREPAIRED
        part["standing_by"] += is_latent
    schedule_service(rules, state, number, due)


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
    schedule_service(rules, state, number, status["now"] + duration)


@helper
def _free_crew(rules: SimulationRules, state: HistoryState) -> None:
    """A repair is over, so its crew goes to the first unit that waits, if there is one."""
    status = state.status[0]
    waiting = status["queue_head"]
    if waiting == NONE:
        status["free_crews"] += 1
    else:
        status["queue_head"] = state.units[waiting]["next_in_queue"]
        _begin_repair(rules, state, waiting)


@helper
def _leave_queue(state: HistoryState, number: int) -> None:
    status, behind = state.status[0], state.units[number]["next_in_queue"]
    ahead = status["queue_head"]
    if ahead == number:
        status["queue_head"] = behind
        return
    while state.units[ahead]["next_in_queue"] != number:
        ahead = state.units[ahead]["next_in_queue"]
    state.units[ahead]["next_in_queue"] = behind
    if behind == NONE:
        status["queue_tail"] = ahead


@helper
def _end_phase(rules: SimulationRules, state: HistoryState, number: int) -> bool:
    """Move a unit that is down on to its delay or its repair. Returns True if neither follows."""
    unit, status = state.units[number], state.status[0]
    phase = unit["phase"]
    if phase == STOPPED:
        state.parts[unit["part"]]["stopped"] -= 1
        status["units_stopped"] -= 1
    if phase > DELAYED:
        return True
    is_delayed = phase < DELAYED and unit["delay_time"] > 0
    if not is_delayed and unit["repair"] == NONE:
        return True
    schedule_service(
        rules, state, number, status["now"] + unit["delay_time"] if is_delayed else math.inf
    )
    if is_delayed:
        unit["phase"] = DELAYED
    else:
        _call_crew(rules, state, number)
    return False


@helper
def _restore(rules: SimulationRules, state: HistoryState, number: int) -> None:
    """Make the unit new. It runs if its part is short of one or hands back, or else stands by."""
    unit, policy, status = state.units[number], rules.policies[number], state.status[0]
    part = state.parts[unit["part"]]
    schedule_service(rules, state, number, math.inf)
    unit["phase"] = RUNNING
    if part["running"] < part["count"]:
        part["running"] += 1
    else:
        part["standing_by"] += 1
        last = part["end"] - 1 if policy["hands_back"] else number
        while last > number and state.units[last]["phase"] != RUNNING:
            last -= 1
        if last > number:
            _change_role(state, last, STANDING_BY)
        else:
            unit["phase"] = STANDING_BY
    _end_failure(rules, state, unit)
    unit["age"], unit["run_left"] = 0.0, policy["stop_age"]
    unit["failure_age"] = time_at(rules.tables, unit["life"], -math.log(uniform(unit)))
    schedule_failure(state.calendar, unit, number, status["operating"])


@helper
def _end_failure(rules: SimulationRules, state: HistoryState, unit: Row) -> None:
    """Update the counts of failures for a unit that has been restored or stopped.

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
