"""What a trial books: its figures at each time, its downtime, and its critical parts."""

from typing import NamedTuple

from relcore.arrays import Floats, Ints
from relcore.engines.repair.simulation.hazard_tables import hazard_at
from relcore.engines.repair.simulation.state import (
    RUNNING,
    STANDING_BY,
    Reach,
    Row,
    Rules,
    State,
    age_at,
    flip,
    is_down,
)
from relcore.numerics.compiled import helper

DOWN, DOWNTIME, OUTAGES, FIRST_OUTAGES = range(4)
CRITICAL, CRITICAL_AND_DOWN, CAUSED, IF_FAILED, IF_PERFECT = range(5)
SYSTEM = -1
"""In place of a unit's number in the log."""
SYSTEM_UP, NO_CAUSE = -1, -2

_AGE_STEP = 1e-6


class Accumulators(NamedTuple):
    """Sums of weights, with a first index for the trial.

    `figures` is by figure and time; all but DOWN have what was added since the time before. In
    the long run, FIRST_OUTAGES are the first since no covered unit was down. `crossed` is by level
    of downtime, and `shares` by measure and part. `log` has rows of time, unit, and its new phase;
    or of time, SYSTEM, and the part that took it down or SYSTEM_UP. `logged[0]` counts them.
    """

    times: Floats
    levels: Floats
    figures: Floats
    crossed: Floats
    shares: Floats
    log: Floats
    logged: Ints


@helper
def first_not_below(rising: Floats, value: float) -> int:
    low, high = 0, rising.size
    while low < high:
        middle = (low + high) >> 1
        if rising[middle] < value:
            low = middle + 1
        else:
            high = middle
    return low


@helper
def book_downtime(rules: Rules, ledger: Accumulators, row: int, clock: Row, end: float) -> None:
    """The system is down from now until just before `end`, which may be past the last time."""
    begin, weight, times = clock["now"], clock["weight"], ledger.times
    if rules.long_run:
        end = end if clock["depth"] else min(end, times[0])
        ledger.figures[row, DOWNTIME, 0] += weight * max(end - max(begin, 0.0), 0.0)
        return
    total = clock["downtime"] + (min(end, times[-1]) - begin)
    for level in range(first_not_below(ledger.levels, clock["downtime"]), ledger.levels.size):
        if ledger.levels[level] >= total:
            break
        ledger.crossed[row, level] += weight
    for place in range(first_not_below(times, begin), times.size):
        ledger.figures[row, DOWNTIME, place] += weight * (min(end, times[place]) - begin)
        if end <= times[place]:
            break
        ledger.figures[row, DOWN, place] += weight
        begin = times[place]


@helper
def book_outage(rules: Rules, ledger: Accumulators, row: int, clock: Row, part: int) -> None:
    """An outage begins now. Being down from the start is a first outage, but no failure."""
    place = 0 if rules.long_run else first_not_below(ledger.times, clock["now"])
    if clock["now"] > 0:
        ledger.figures[row, OUTAGES, place] += clock["weight"]
        if rules.long_run and ledger.shares.shape[2]:
            ledger.shares[row, CAUSED, part] += clock["weight"]
    if clock["now"] >= 0 and not clock["had_outage"]:
        ledger.figures[row, FIRST_OUTAGES, place] += clock["weight"]


@helper
def book_shares(
    rules: Rules, reach: Reach, ledger: Accumulators, row: int, state: State, end: float
) -> None:
    """Try each part the other way, in a state that lasts from now until just before `end`."""
    clock, time = state.clock[0], ledger.times[0]
    weight, down = clock["weight"], clock["down"]
    if rules.long_run:
        weight *= (end if clock["depth"] else min(end, time)) - max(clock["now"], 0.0)
    if weight <= 0 or not (rules.long_run or clock["now"] <= time < end):
        return
    reach.steps[0] += state.parts.size // 4
    for index in range(state.parts.size):
        part, critical = state.parts[index], False
        if part["down"] == down:
            flip(state, index)
            critical = is_down(reach, state) != down
            flip(state, index)
        ledger.shares[row, IF_FAILED, index] += weight * (down or critical)
        ledger.shares[row, IF_PERFECT, index] += weight * (down and not critical)
        ledger.shares[row, CRITICAL, index] += weight * critical
        ledger.shares[row, CRITICAL_AND_DOWN, index] += weight * (critical and down)
        if critical and not down and not rules.long_run:
            rate = _failure_rate(rules, state, part, time - clock["lag"])
            ledger.shares[row, CAUSED, index] += weight * rate


@helper
def _failure_rate(rules: Rules, state: State, part: Row, operating: float) -> float:
    """The rate at which a working part goes down: its last unit fails, and so do the switches."""
    rate, unaided = 0.0, 1.0 if part["running"] == part["needed"] else 0.0
    for number in range(part["first"], part["end"]):
        unit = state.units[number]
        if unit["phase"] == STANDING_BY:
            unaided *= 1 - unit["switch"]
        elif unit["phase"] == RUNNING:
            age = age_at(unit, operating)
            step = _AGE_STEP * (age if age > 0 else rules.tables.laws[unit["life"]]["scale"])
            later = hazard_at(rules.tables, unit["life"], age + step)
            rate += (later - hazard_at(rules.tables, unit["life"], age)) / step
    return rate * unaided


@helper
def log_changes(ledger: Accumulators, state: State, phases: Ints, cause: int) -> None:
    """Log what differs from `phases`, whose last entry is the system's. The caller leaves room."""
    clock = state.clock[0]
    for place in range(phases.size):
        of_system = place == state.units.size
        phase = clock["down"] if of_system else state.units[place]["phase"]
        if phase != phases[place]:
            phases[place], entry = phase, ledger.logged[0]
            ledger.log[entry, 0] = clock["now"]
            ledger.log[entry, 1] = SYSTEM if of_system else place
            ledger.log[entry, 2] = (cause if phase else SYSTEM_UP) if of_system else phase
            ledger.logged[0] += 1
