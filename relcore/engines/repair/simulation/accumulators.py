"""What a trial records: its figures at each time, its downtime, and which parts are critical.

Everything is added with the weight of the history or branch, so the same code serves plain and
biased runs.
"""

from typing import NamedTuple

from relcore.arrays import Floats, Ints
from relcore.engines.repair.simulation.flow_losses import FlowLosses
from relcore.engines.repair.simulation.hazard_tables import hazard_at
from relcore.engines.repair.simulation.path_search import PathSearch, needs_toggle, toggle_part
from relcore.engines.repair.simulation.state import (
    NONE,
    RUNNING,
    STANDING_BY,
    STOPPED,
    HistoryState,
    Row,
    SimulationRules,
    age_at,
)
from relcore.numerics.compiled import helper

DOWN, DOWNTIME, OUTAGES, FIRST_OUTAGES, HIDDEN_OUTAGES = FIGURES = range(5)
"""The figures: being down at a time, the time spent down, and the numbers of outages, of first
outages, and of outages that begin with the failure of a unit that has proof tests."""
PLANNED_DOWNTIME, UNPLANNED_DOWNTIME, PLANNED_OUTAGES, UNPLANNED_OUTAGES = range(5, 9)
"""The further figures of a model with stops. Downtime is planned while the stops in progress would
alone bring the system down, and an outage is planned if it begins as a stop begins."""
COST, COST_OF_WORK, COUNTS = range(9, 12)
"""The further figures of a plain run that has costs: the cost with that of the downtime, and
without it. From COUNTS on, each part that has costs has its numbers of failures and of stops."""
CRITICAL, CRITICAL_AND_DOWN, CAUSED, IF_FAILED, IF_PERFECT = MEASURES = range(5)
"""The measures of a part, from which the fields of `PartShares` follow in the same order."""
SYSTEM = -1
"""In the log, in place of a unit's number."""
SYSTEM_UP, NO_CAUSE = -1, -2
"""In the log, in place of the number of the part that took the system down."""

# The relative step in age of the finite difference that gives a hazard rate.
_AGE_STEP = 1e-6


class Accumulators(NamedTuple):
    """The sums of a chunk of trials, each of which has one `row`.

    Attributes
    ----------
    times, levels
        As in `RunSettings`.
    figures
        [row, figure, time]. All but DOWN hold what was added since the previous time. In the long
        run, FIRST_OUTAGES counts the outages that are the first since no tracked unit was down.
    exceedances
        [row, level]: the weight with which the total downtime passed the level.
    shares
        [row, measure, part]. It has no parts unless importance is recorded.
    log, logged
        The changes in one history, and in `logged[0]` their number. A row has the time, a unit and
        its new phase; or the time, SYSTEM, and the part that took it down or SYSTEM_UP. If a
        stop did that, the number of parts is added to the part's number.
    losses
        The records for the throughput.
    """

    times: Floats
    levels: Floats
    figures: Floats
    exceedances: Floats
    shares: Floats
    log: Floats
    logged: Ints
    losses: FlowLosses


@helper
def first_not_below(rising: Floats, value: float) -> int:
    """The first index at which `rising` is at least `value`. NumPy's search is slow to compile."""
    low, high = 0, rising.size
    while low < high:
        middle = (low + high) >> 1
        if rising[middle] < value:
            low = middle + 1
        else:
            high = middle
    return low


@helper
def are_stops_enough(search: PathSearch, state: HistoryState, stops_only: HistoryState) -> bool:
    """Whether the stops in progress would alone bring the system down.

    `stops_only` is kept between the calls. Its parts are down just where the stops take them down.
    """
    if not state.status[0]["units_stopped"]:
        return False
    search.steps[0] += state.parts.size // 16
    status = stops_only.status[0]
    for index in range(state.parts.size):
        part = stops_only.parts[index]
        part["running"] = part["end"] - part["first"] - state.parts[index]["stopped"]
        if needs_toggle(search, stops_only, part):
            status["down"] = toggle_part(search, stops_only, index)
    return bool(status["down"])


@helper
def record_downtime(
    rules: SimulationRules,
    accumulators: Accumulators,
    row: int,
    status: Row,
    end: float,
    is_planned: bool,
) -> None:
    """Record that the system is down from now until `end`, which may be after the last time."""
    begin, weight, times = status["now"], status["weight"], accumulators.times
    kind = PLANNED_DOWNTIME if is_planned else UNPLANNED_DOWNTIME
    if rules.long_run:
        # A branch that began within the window is followed to its end, since branches that began
        # before the window are left out.
        end = end if status["depth"] else min(end, times[0])
        added = weight * max(end - max(begin, 0.0), 0.0)
        accumulators.figures[row, DOWNTIME, 0] += added
        if rules.has_stops:
            accumulators.figures[row, kind, 0] += added
        return
    total = status["downtime"] + (min(end, times[-1]) - begin)
    for level in range(
        first_not_below(accumulators.levels, status["downtime"]), accumulators.levels.size
    ):
        if accumulators.levels[level] >= total:
            break
        accumulators.exceedances[row, level] += weight
    for place in range(first_not_below(times, begin), times.size):
        added = weight * (min(end, times[place]) - begin)
        accumulators.figures[row, DOWNTIME, place] += added
        if rules.has_stops:
            accumulators.figures[row, kind, place] += added
        if end <= times[place]:
            break
        accumulators.figures[row, DOWN, place] += weight
        begin = times[place]


@helper
def record_outage(
    rules: SimulationRules, accumulators: Accumulators, row: int, state: HistoryState, part: int
) -> None:
    """Record that `part` begins an outage now.

    Being down from time 0 counts as a first outage, but not as a failure of the system, unless a
    stop is the cause.
    """
    status = state.status[0]
    place = 0 if rules.long_run else first_not_below(accumulators.times, status["now"])
    is_planned = rules.has_stops and status["stopped_unit"] != NONE
    if status["now"] > 0 or (is_planned and status["now"] == 0):
        accumulators.figures[row, OUTAGES, place] += status["weight"]
        if rules.has_stops:
            kind = PLANNED_OUTAGES if is_planned else UNPLANNED_OUTAGES
            accumulators.figures[row, kind, place] += status["weight"]
        if state.parts[part]["first_test"] < state.parts[part]["end_test"] and not is_planned:
            accumulators.figures[row, HIDDEN_OUTAGES, place] += status["weight"]
        if rules.long_run and accumulators.shares.shape[2]:
            accumulators.shares[row, CAUSED, part] += status["weight"]
    if status["now"] >= 0 and not status["had_outage"]:
        accumulators.figures[row, FIRST_OUTAGES, place] += status["weight"]


@helper
def record_work(
    rules: SimulationRules, accumulators: Accumulators, row: int, status: Row, number: int
) -> None:
    """Record the failures and the stop of the latest event, which was that of unit `number`.

    A unit that is down from time 0 has not failed in the run, and costs nothing.
    """
    policy = rules.policies[number]
    if policy["cost_place"] == NONE or status["now"] < 0:
        return
    place = 0 if rules.long_run else first_not_below(accumulators.times, status["now"])
    failures, stops = status["new_failures"], status["stopped_unit"] != NONE
    failures *= stops or status["now"] > 0
    figures, counts = accumulators.figures, COUNTS + 2 * policy["cost_place"]
    figures[row, counts, place] += failures
    figures[row, counts + 1, place] += stops
    figures[row, COST_OF_WORK, place] += (
        failures * policy["failure_cost"] + stops * policy["stop_cost"]
    )


@helper
def state_weight(
    rules: SimulationRules, accumulators: Accumulators, status: Row, end: float
) -> float:
    """The weight of a state that lasts from now until `end`. It may be negative in place of 0.

    In the long run the state is weighted by its length, and otherwise it counts if it covers the
    one time.
    """
    time, weight = accumulators.times[0], float(status["weight"])
    if rules.long_run:
        return weight * float(
            (end if status["depth"] else min(end, time)) - max(status["now"], 0.0)
        )
    return weight if status["now"] <= time < end else 0.0


@helper
def record_importance(
    rules: SimulationRules,
    search: PathSearch,
    accumulators: Accumulators,
    row: int,
    state: HistoryState,
    end: float,
) -> None:
    """Record which parts are critical, in a state that lasts from now until `end`.

    A part is critical if changing its state changes that of the system.
    """
    status, time = state.status[0], accumulators.times[0]
    weight, down = state_weight(rules, accumulators, status, end), status["down"]
    if weight <= 0:
        return
    search.steps[0] += state.parts.size // 4
    for index in range(state.parts.size):
        part, critical = state.parts[index], False
        # The part is changed and changed back. In a loop, that code is compiled only once.
        for _ in range(2 * (part["down"] == down)):
            critical |= toggle_part(search, state, index) != down
        accumulators.shares[row, IF_FAILED, index] += weight * (down or critical)
        accumulators.shares[row, IF_PERFECT, index] += weight * (down and not critical)
        accumulators.shares[row, CRITICAL, index] += weight * critical
        accumulators.shares[row, CRITICAL_AND_DOWN, index] += weight * (critical and down)
        if critical and not down and not rules.long_run:
            rate = _failure_rate(rules, state, part, time - status["idle_time"])
            accumulators.shares[row, CAUSED, index] += weight * rate


@helper
def _failure_rate(
    rules: SimulationRules, state: HistoryState, part: Row, operating: float
) -> float:
    """The rate at which a working part goes down.

    That needs exactly `needed` units to be running, one of them to fail, and every switch to fail.
    """
    rate, no_spare_helps = 0.0, 1.0 if part["running"] == part["needed"] else 0.0
    for number in range(part["first"], part["end"]):
        unit = state.units[number]
        if unit["phase"] == STANDING_BY:
            no_spare_helps *= 1 - unit["switch"]
        elif unit["phase"] == RUNNING:
            age = age_at(unit, operating)
            step = _AGE_STEP * (
                age if age > 0 else rules.tables.distributions[unit["life"]]["scale"]
            )
            later = hazard_at(rules.tables, unit["life"], age + step)
            rate += (later - hazard_at(rules.tables, unit["life"], age)) / step
    return rate * no_spare_helps


@helper
def log_changes(accumulators: Accumulators, state: HistoryState, phases: Ints, cause: int) -> None:
    """Log the phases that differ from `phases`, and update those. The last one is the system's.

    A stop that took no time is logged too. The caller must make sure that the log has room.
    """
    status = state.status[0]
    stopped, status["stopped_unit"] = status["stopped_unit"], NONE
    if stopped != NONE:
        phases[stopped] = STOPPED
        _log(accumulators, status["now"], stopped, STOPPED)
    for place in range(phases.size):
        of_system = place == state.units.size
        phase = status["down"] if of_system else state.units[place]["phase"]
        if phase != phases[place]:
            phases[place] = phase
            code = (cause if phase else SYSTEM_UP) if of_system else phase
            _log(accumulators, status["now"], SYSTEM if of_system else place, code)


@helper
def _log(accumulators: Accumulators, time: float, unit: int, code: int) -> None:
    entry = accumulators.logged[0]
    accumulators.log[entry, 0], accumulators.log[entry, 1] = time, unit
    accumulators.log[entry, 2] = code
    accumulators.logged[0] += 1
