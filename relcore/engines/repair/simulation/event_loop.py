"""The compiled loop over histories, and over the branches that they send out."""

import math
from typing import NamedTuple

import numpy as np

from relcore.arrays import Floats, Ints
from relcore.engines.repair.simulation.accumulators import (
    DOWN,
    NO_CAUSE,
    Accumulators,
    book_downtime,
    book_outage,
    book_shares,
    log_changes,
)
from relcore.engines.repair.simulation.events import advance, happen, next_event, start
from relcore.engines.repair.simulation.failure_biasing import (
    earliest_failure,
    open_branch,
    plan_failures,
)
from relcore.engines.repair.simulation.hazard_tables import Records, time_at
from relcore.engines.repair.simulation.importance_function import ImportanceFunction
from relcore.engines.repair.simulation.model import RunSettings, SimulationModel
from relcore.engines.repair.simulation.state import (
    NONE,
    Reach,
    Row,
    Rules,
    State,
    as_uniform,
    copy_state,
    flip,
    is_down,
    record,
    uniform,
)
from relcore.numerics.compiled import helper, inlined_kernel
from relcore.numerics.random_streams import split_mix


class Plan(NamedTuple):
    """The arrays that one call of `simulate` works in."""

    begin: float
    until_outage: bool
    guide: ImportanceFunction
    most_steps: int
    history_failures: Records
    branch_failures: Records
    cells: Floats
    phases: Ints
    branch_steps: Ints


@inlined_kernel
def simulate(
    rules: Rules,
    reach: Reach,
    plan: Plan,
    ledger: Accumulators,
    history: State,
    branch: State,
    waiting: State,
    first: int,
) -> int:
    """Fill the ledger with trials from `first` on. Returns how many the steps and the log allow.

    One loop moves the history and its branches alike, so that its code is compiled once. A new
    branch is kept in `waiting` until the branch that sent it out has ended. The history itself
    pauses until all of them have.
    """
    horizon, steered, steps = ledger.times[-1], plan.history_failures.size > 0, reach.steps
    history.clock[0]["broken"] = 1
    never_up = is_down(reach, history)
    for row in range(ledger.figures.shape[0]):
        start(rules, plan.guide, history, first + row, plan.begin)
        steps[0] += 4 + history.units.size
        main, state, forced = history.clock[0], history, plan.history_failures
        main["down"] = main["broken"] = never_up
        if never_up:
            book_outage(rules, ledger, row, main, 0)
            main["had_outage"] = 1
        serial, cause, last = 0, NO_CAUSE, horizon
        needs_plan, is_waiting, force_at, place = steered, False, math.inf, 0
        while not (plan.until_outage and main["down"]):
            if steps[0] > plan.most_steps or not _log(ledger, plan, history, cause, steps):
                return row
            clock = state.clock[0]
            if needs_plan:
                may_book = plan_failures(rules, plan.guide, state, last, forced, plan.cells, steps)
                needs_plan, clock["ended"], force_at = False, not may_book, -math.inf
            if clock["ended"] or (is_waiting and not clock["depth"]):
                # The steps from leaving the history until returning to it are the branches'.
                plan.branch_steps[0] -= 0 if clock["depth"] else steps[0]
                if is_waiting:
                    copy_state(waiting, branch)
                    steps[0] += 8 + 2 * state.units.size
                    state, forced, force_at = branch, plan.branch_failures, math.inf
                    last, is_waiting = math.inf if rules.long_run else horizon, False
                else:
                    plan.branch_steps[0] += steps[0]
                    state, forced, force_at = history, plan.history_failures, -math.inf
                    last = horizon
                continue
            if force_at == -math.inf:
                place = earliest_failure(forced)
                force_at = forced[place]["time"]
                steps[0] += forced.size // 32
            time, number, fails = next_event(rules, state)
            if force_at < time:
                serial += 1
                is_waiting = open_branch(rules, state, waiting, forced[place], time, serial)
                forced[place]["time"], force_at = math.inf, -math.inf
                steps[0] += 1
                continue
            if clock["forcing"]:
                number, fails, needs_plan = clock["forced_unit"], True, True
            else:
                if not clock["older_failures"]:
                    if ledger.shares.shape[2]:
                        book_shares(rules, reach, ledger, row, state, time)
                    if clock["down"]:
                        book_downtime(rules, ledger, row, clock, time)
                if clock["down"]:
                    clock["downtime"] += time - clock["now"]
                if time > last or time == math.inf:
                    if not clock["depth"]:
                        break
                    clock["ended"] = 1
                    continue
                advance(rules, clock, time)
            if happen(rules, reach, state, number, fails):
                cause = state.units[number]["part"]
                if not clock["older_failures"]:
                    book_outage(rules, ledger, row, clock, cause)
                clock["had_outage"] = 1
        if plan.until_outage:
            ledger.figures[row, DOWN, 0] = main["now"] if main["down"] else math.inf
    return int(ledger.figures.shape[0])


@helper
def _log(ledger: Accumulators, plan: Plan, history: State, cause: int, steps: Ints) -> bool:
    """Log the latest changes, if a log is kept. Returns False once it is full."""
    if not ledger.log.size:
        return True
    if ledger.logged[0] + plan.phases.size > ledger.log.shape[0]:
        return False
    log_changes(ledger, history, plan.phases, cause)
    steps[0] += plan.phases.size // 32
    return True


# A unit's number takes the last bits of its failure time, so the least key names the unit too.
_MOST_UNITS = 256
_NEVER = np.iinfo(np.int64).max
# The next failure, the end of its repair and the failure after it are drawn ahead, so that the
# processor need not wait for them. `back` is the end of the repair of the latest failure.
_CYCLE = record("fails mended fails_again back", "fatal drawn")
# Each unit's cumulative hazards are drawn this many at a time, by vector instructions.
_BATCH = 24
_ROOT_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))

Scratch = tuple[Records, Ints, Ints, Floats]


def has_shortcut(plant: SimulationModel, study: RunSettings) -> bool:
    units, parts, rules = plant.units, plant.parts, plant.rules
    plain = study.warm_up is None and not (study.until_outage or study.importance)
    single = 0 < units.size == parts.size <= min(_MOST_UNITS, rules.crews)
    simple = (units["sampled"] & units["restored"]).all() and not rules.tests.size
    return bool(plain and single and simple and plant.works and not (rules.idles or study.branches))


def shortcut_scratch(units: int) -> Scratch:
    """The cycles, a tournament tree of keys, a list of the units that are out, and the draws."""
    leaves = 1 << (units - 1).bit_length()
    keys, out = np.full(2 * leaves, _NEVER), np.zeros(units, np.int64)
    return np.zeros(units, _CYCLE), keys, out, np.zeros((units, _BATCH))


@inlined_kernel
def simulate_independent(
    rules: Rules,
    reach: Reach,
    ledger: Accumulators,
    state: State,
    scratch: Scratch,
    first: int,
    most_steps: int,
) -> int:
    """As `kernel.simulate`. The state has the first `size` of `out` down; `lone` is left out."""
    cycles, keys, out, hazards = scratch
    clock, horizon = state.clock[0], ledger.times[-1]
    clock["broken"], clock["weight"] = 1, 1.0
    is_down(reach, state)
    for number in range(cycles.size):
        flip(state, number)
        cycles[number]["fatal"] = is_down(reach, state)
        flip(state, number)
    for row in range(ledger.figures.shape[0]):
        for number in range(cycles.size):
            unit, cycle = state.units[number], cycles[number]
            unit["stream"], unit["draws"] = split_mix(unit["key"], first + row), 0
            cycle["fails_again"] = time_at(
                rules.tables, unit["life"], -_logarithm(1 - uniform(unit))
            )
            cycle["drawn"] = _BATCH
            _move_on(rules, unit, cycle, keys, hazards, number)
        clock["downtime"], clock["had_outage"] = 0.0, 0
        size, lone, quiet_from, steps = 0, NONE, 0.0, reach.steps[0] + 1
        while True:
            number = keys[1] & (_MOST_UNITS - 1)
            cycle = cycles[np.uint64(number)]
            now, steps = cycle["fails"], steps + 1
            if steps > most_steps:
                return row
            if now < quiet_from or now > horizon or cycle["fatal"]:
                reach.steps[0] = steps
                if lone != NONE:
                    flip(state, lone)
                    out[0], size = lone, 1
                size = _mend_until(rules, reach, ledger, row, state, scratch, size, now)
                if now > horizon:
                    break
                flip(state, number)
                if not clock["down"] and is_down(reach, state):
                    clock["down"], clock["now"] = 1, now
                    book_outage(rules, ledger, row, clock, number)
                    clock["had_outage"] = 1
                out[size], lone, quiet_from, steps = number, NONE, math.inf, reach.steps[0]
                size += 1
                if size == 1 and not clock["down"]:
                    flip(state, number)
                    size, lone, quiet_from = 0, number, cycle["mended"]
            else:
                lone, quiet_from = number, cycle["mended"]
            cycle["back"] = cycle["mended"]
            _move_on(rules, state.units[np.uint64(number)], cycle, keys, hazards, number)
    return int(ledger.figures.shape[0])


@helper
def _move_on(rules: Rules, unit: Row, cycle: Row, keys: Ints, hazards: Floats, number: int) -> None:
    fails = cycle["fails"] = cycle["fails_again"]
    key = np.float64(fails).view(np.int64) & -_MOST_UNITS | number
    node = np.uint64((keys.size >> 1) + number)
    keys[node] = key
    while node > np.uint64(1):
        key = min(key, keys[node ^ np.uint64(1)])
        node >>= np.uint64(1)
        keys[node] = key
    drawn, own = np.uint64(cycle["drawn"]), np.uint64(number)
    if drawn == _BATCH:
        stream, first = unit["stream"], unit["draws"] + 1
        for place in range(hazards.shape[1]):
            hazards[own, place] = -_logarithm(as_uniform(split_mix(stream, first + place)))
        drawn, unit["draws"] = np.uint64(0), unit["draws"] + _BATCH
    repair, life = hazards[own, drawn], hazards[own, drawn + np.uint64(1)]
    cycle["drawn"] = drawn + np.uint64(2)
    cycle["mended"] = fails + time_at(rules.tables, unit["repair"], repair)
    cycle["fails_again"] = cycle["mended"] + time_at(rules.tables, unit["life"], life)


@helper
def _logarithm(x: float) -> float:
    """The logarithm, by the series for artanh. A call to the C library would not be vectorised."""
    bits = np.float64(x).view(np.int64)
    exponent = (bits - _ROOT_HALF) >> 52
    near_one = np.int64(bits - (exponent << 52)).view(np.float64)
    ratio = (near_one - 1) / (near_one + 1)
    square, series = ratio * ratio, 0.0
    for odd in range(19, 0, -2):
        series = series * square + 2 / odd
    return float(ratio * series + exponent * math.log(2))


@helper
def _mend_until(
    rules: Rules,
    reach: Reach,
    ledger: Accumulators,
    row: int,
    state: State,
    scratch: Scratch,
    size: int,
    now: float,
) -> int:
    """End the repairs due by `now`, or all if that is past the last time. Returns those left."""
    (cycles, _, out, _), clock = scratch, state.clock[0]
    while size:
        soonest = 0
        for place in range(1, size):
            if cycles[out[place]]["back"] < cycles[out[soonest]]["back"]:
                soonest = place
        back = cycles[out[soonest]]["back"]
        if back > now and now <= ledger.times[-1]:
            break
        flip(state, out[soonest])
        size -= 1
        out[soonest] = out[size]
        if clock["down"] and not is_down(reach, state):
            book_downtime(rules, ledger, row, clock, back)
            clock["down"] = 0
            clock["downtime"] += back - clock["now"]
    return size
