"""How one history starts: as new, or for the long run in about its stationary state."""

import math

from relcore.engines.repair.simulation.events import schedule_failure
from relcore.engines.repair.simulation.hazard_tables import TABULATED, life_in_progress, time_at
from relcore.engines.repair.simulation.importance_function import ImportanceFunction
from relcore.engines.repair.simulation.schedules import next_on_schedule, schedule_service
from relcore.engines.repair.simulation.state import (
    NONE,
    RUNNING,
    STANDING_BY,
    HistoryState,
    Row,
    SimulationRules,
    uniform,
)
from relcore.numerics.compiled import helper
from relcore.numerics.random_streams import split_mix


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
    status["idle_time"] = status["downtime"] = 0.0
    status["unforced_failures"] = status["had_outage"] = status["units_stopped"] = 0
    status["up_since"], status["stopped_unit"] = -1e300, NONE
    status["down"] = status["stages_down"] = rules.never_up
    status["free_crews"], status["queue_head"] = rules.crews, NONE
    status["shift"] = rules.most_shift * uniform(status) if rules.long_run else 0.0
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
        part["standing_by"], part["stopped"] = part["end"] - part["first"] - part["count"], 0
        for number in range(part["first"], part["end"]):
            unit = state.units[number]
            unit["stream"], unit["draws"] = split_mix(unit["key"], trial), 0
            unit["phase"] = RUNNING if number < part["first"] + part["count"] else STANDING_BY
            part["likelihood_ratio"] *= _first_life(rules, unit, rules.policies[number], is_biased)
            unit["failure_rank"], unit["run_left"], unit["stop_at"] = 0, math.inf, math.inf
            if rules.has_stops:
                _first_stop(rules, state, number)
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
def _first_life(rules: SimulationRules, unit: Row, policy: Row, is_biased: bool) -> float:
    """Draw the unit's first life and its age. Returns the likelihood ratio of `_biased_uniform`.

    In the long run a unit that ages starts in its stationary state: at a uniformly random point of
    a length-biased life. A cold spare that hands back ages too, in its many short runs.
    """
    drawn, ratio = _biased_uniform(uniform(unit), unit["initial_q"], unit["biased_q"], is_biased)
    ages = unit["phase"] == RUNNING or unit["dormancy"] > 0 or policy["hands_back"] > 0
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
def _first_stop(rules: SimulationRules, state: HistoryState, number: int) -> None:
    """Plan the unit's first stop.

    Units that are stopped by age stay in step for very long. So in the long run each starts in its
    stationary state: at a uniformly random point of its cycle, given that its life reaches that.
    """
    unit, policy, status = state.units[number], rules.policies[number], state.status[0]
    unit["run_left"], duration = policy["stop_age"], policy["stop_duration"]
    while rules.long_run and policy["reaches_stop"]:
        passed = (policy["stop_age"] + duration) * uniform(unit) - duration
        unit["age"], unit["run_left"] = max(passed, 0.0), policy["stop_age"] - passed
        unit["failure_age"] = time_at(rules.tables, unit["life"], -math.log(uniform(unit)))
        if unit["failure_age"] > (passed if passed > 0 else policy["stop_age"]):
            break
    unit["stop_at"] = next_on_schedule(rules, status, policy["stop_schedule"], status["now"])
    schedule_service(rules, state, number, math.inf)
