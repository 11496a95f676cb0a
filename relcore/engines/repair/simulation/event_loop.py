"""The compiled loops over the trials of one chunk.

`simulate` is the general loop. It moves a history from event to event, and follows the branches
that it is split into. An event costs O(log n) for n units, plus at times a search of the graph.

`simulate_independent` is a fast path through the same histories, for single units that never wait
for a crew or a test. Each unit's failures and repairs then depend only on its own random numbers.
So only the failures are put in order of time, and one that overlaps no other repair, and does not
take the system down alone, needs no further work.
"""

import math
from typing import NamedTuple

import numpy as np

from relcore.arrays import Floats, Ints
from relcore.engines.repair.simulation.accumulators import (
    DOWN,
    NO_CAUSE,
    Accumulators,
    log_changes,
    record_downtime,
    record_importance,
    record_outage,
)
from relcore.engines.repair.simulation.events import (
    advance,
    next_event,
    process_event,
    start_history,
)
from relcore.engines.repair.simulation.failure_biasing import (
    earliest_failure,
    open_branch,
    plan_failures,
)
from relcore.engines.repair.simulation.hazard_tables import Records, time_at
from relcore.engines.repair.simulation.importance_function import ImportanceFunction
from relcore.engines.repair.simulation.path_search import PathSearch, flip_part, toggle_part
from relcore.engines.repair.simulation.state import (
    NONE,
    HistoryState,
    Row,
    SimulationRules,
    as_uniform,
    record,
    uniform,
)
from relcore.numerics.compiled import helper, inlined_kernel, large_kernel
from relcore.numerics.random_streams import split_mix


class LoopWorkspace(NamedTuple):
    """The settings and the working arrays of `simulate`.

    Attributes
    ----------
    begin
        The time at which histories start, which is negative with a warm-up.
    until_outage
        End each history at its first outage, and record that time as its figure DOWN.
    most_steps
        The loop returns early when it has taken this many steps.
    history_failures, branch_failures
        The `FORCED_FAILURE`s that are planned: one for each branch of the history, and so none in
        a plain run; and one for the current branch.
    cells
        Working space for `plan_failures`.
    phases
        The phase of each unit, and of the system, when the log was last written.
    branch_steps
        Its one entry counts the steps that were spent in branches.
    """

    begin: float
    until_outage: bool
    biasing: ImportanceFunction
    most_steps: int
    history_failures: Records
    branch_failures: Records
    cells: Floats
    phases: Ints
    branch_steps: Ints


@large_kernel
def simulate(
    rules: SimulationRules,
    search: PathSearch,
    workspace: LoopWorkspace,
    accumulators: Accumulators,
    history: HistoryState,
    branch: HistoryState,
    waiting: HistoryState,
    first: int,
) -> int:
    """Fill the accumulators with the trials from number `first` on.

    Returns the number of trials that were completed before the steps or the log ran out.

    One loop moves both the history and its branches, so that its code is compiled only once.
    `state` is the one that is being moved. A new branch is kept in `waiting` until the branch that
    it was split from has ended. The history pauses until all its branches have.

    `force_at` is the time of the next planned failure, or minus infinity if that must be looked up.
    """
    horizon = accumulators.times[-1]
    is_biased = workspace.history_failures.size > 0
    steps = search.steps
    for row in range(accumulators.figures.shape[0]):
        start_history(rules, workspace.biasing, history, first + row, workspace.begin)
        steps[0] += 4 + history.units.size
        history_status, state, forced = history.status[0], history, workspace.history_failures
        if rules.never_up:
            record_outage(rules, accumulators, row, history, 0)
            history_status["had_outage"] = 1
        serial, cause, last, paused_at = 0, NO_CAUSE, horizon, 0
        needs_plan, is_waiting, force_at, place = is_biased, False, math.inf, 0
        while not (workspace.until_outage and history_status["down"]):
            if steps[0] > workspace.most_steps:
                return row
            if not _write_log(accumulators, workspace, history, cause, steps):
                return row
            status = state.status[0]
            if needs_plan:
                may_record = plan_failures(
                    rules, workspace.biasing, state, last, forced, workspace.cells, steps
                )
                needs_plan, status["ended"], force_at = False, not may_record, -math.inf
            if status["ended"] or (is_waiting and not status["depth"]):
                # Change to the waiting branch, or back to the history. All the steps from leaving
                # the history until returning to it count for the branches.
                paused_at = paused_at if status["depth"] else steps[0]
                if is_waiting:
                    branch, waiting = waiting, branch
                    steps[0] += 8 + 2 * state.units.size
                    state, forced, force_at = branch, workspace.branch_failures, math.inf
                    last, is_waiting = math.inf if rules.long_run else horizon, False
                else:
                    workspace.branch_steps[0] += steps[0] - paused_at
                    state, forced, force_at = history, workspace.history_failures, -math.inf
                    last = horizon
                continue
            if force_at == -math.inf:
                place = earliest_failure(forced)
                force_at = forced[place]["time"]
                steps[0] += forced.size // 32
            time, number, fails = next_event(rules, state)
            if force_at < time:
                # A planned failure comes before the next event, so split there.
                serial += 1
                is_waiting = open_branch(rules, state, waiting, forced[place], time, serial)
                forced[place]["time"], force_at = math.inf, -math.inf
                steps[0] += 1
                continue
            if status["forcing"]:
                # A new branch processes its forced failure, and then plans its own.
                number, fails, needs_plan = status["forced_unit"], True, True
            else:
                # Record the state until the next event, unless another branch accounts for it.
                if not status["unforced_failures"]:
                    if accumulators.shares.shape[2]:
                        record_importance(rules, search, accumulators, row, state, time)
                    if status["down"]:
                        record_downtime(rules, accumulators, row, status, time)
                if status["down"]:
                    status["downtime"] += time - status["now"]
                if time > last or time == math.inf:
                    if not status["depth"]:
                        break
                    status["ended"] = 1
                    continue
                advance(rules, status, time)
            if process_event(rules, search, state, number, fails):
                cause = state.units[number]["part"]
                if not status["unforced_failures"]:
                    record_outage(rules, accumulators, row, state, cause)
                status["had_outage"] = 1
        if workspace.until_outage:
            accumulators.figures[row, DOWN, 0] = (
                history_status["now"] if history_status["down"] else math.inf
            )
    return int(accumulators.figures.shape[0])


@helper
def _write_log(
    accumulators: Accumulators,
    workspace: LoopWorkspace,
    history: HistoryState,
    cause: int,
    steps: Ints,
) -> bool:
    """Log the latest changes, if a log is kept. Returns False once it is full."""
    if not accumulators.log.size:
        return True
    if accumulators.logged[0] + workspace.phases.size > accumulators.log.shape[0]:
        return False
    log_changes(accumulators, history, workspace.phases, cause)
    steps[0] += workspace.phases.size // 32
    return True


# A unit's key is its failure time as an integer, with its number in the last 8 bits. The smallest
# key thus gives the unit too.
MOST_FAST_UNITS = 256
_NEVER = np.iinfo(np.int64).max
# One unit in the fast path. It next `fails`, is `repaired` and `fails_again` at these times, which
# are drawn ahead so that the processor need not wait for them. `last_repaired` is the end of the
# repair of its latest failure. It has `drawn` that many numbers of its batch.
_CYCLE = record("fails repaired fails_again last_repaired", "is_single_point drawn")
# Each unit's cumulative hazards are drawn this many at a time, with vector instructions.
_BATCH = 24
# The bits of the float √½.
_ROOT_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))

FastPathWorkspace = tuple[Records, Ints, Ints, Floats]


def fast_path_workspace(units: int) -> FastPathWorkspace:
    """The units' cycles, a tournament tree of keys, a list of units down, and the batches."""
    leaves = 1 << (units - 1).bit_length()
    keys, down_units = np.full(2 * leaves, _NEVER), np.zeros(units, np.int64)
    return np.zeros(units, _CYCLE), keys, down_units, np.zeros((units, _BATCH))


@inlined_kernel
def simulate_independent(
    rules: SimulationRules,
    search: PathSearch,
    accumulators: Accumulators,
    state: HistoryState,
    scratch: FastPathWorkspace,
    first: int,
    most_steps: int,
) -> int:
    """Like `simulate`, where `runs.has_fast_path` is true.

    `state` shows the first `size` of `down_units` as down. If only one unit is down and the system
    is up, that unit is `only_down` and is not entered in the state. Its repair ends at
    `all_up_from`.
    """
    cycles, keys, down_units, hazards = scratch
    status, horizon = state.status[0], accumulators.times[-1]
    status["weight"] = 1.0
    for number in range(cycles.size):
        cycles[number]["is_single_point"] = toggle_part(search, state, number)
        toggle_part(search, state, number)
    for row in range(accumulators.figures.shape[0]):
        for number in range(cycles.size):
            unit, cycle = state.units[number], cycles[number]
            unit["stream"], unit["draws"] = split_mix(unit["key"], first + row), 0
            cycle["fails_again"] = time_at(
                rules.tables, unit["life"], -_logarithm(1 - uniform(unit))
            )
            cycle["drawn"] = _BATCH
            _next_cycle(rules, unit, cycle, keys, hazards, number)
        status["downtime"], status["had_outage"] = 0.0, 0
        size, only_down, all_up_from, steps = 0, NONE, 0.0, search.steps[0] + 1
        while True:
            number = keys[1] & (MOST_FAST_UNITS - 1)
            cycle = cycles[np.uint64(number)]
            now, steps = cycle["fails"], steps + 1
            if steps > most_steps:
                return row
            if now < all_up_from or now > horizon or cycle["is_single_point"]:
                search.steps[0] = steps
                if only_down != NONE:
                    flip_part(state, state.parts[only_down])
                    down_units[0], size = only_down, 1
                size = _repair_until(rules, search, accumulators, row, state, scratch, size, now)
                if now > horizon:
                    break
                if toggle_part(search, state, number) and not status["down"]:
                    status["down"], status["now"] = 1, now
                    record_outage(rules, accumulators, row, state, number)
                    status["had_outage"] = 1
                down_units[size] = number
                only_down = NONE
                all_up_from = math.inf
                steps = search.steps[0]
                size += 1
                if size == 1 and not status["down"]:
                    flip_part(state, state.parts[number])
                    size, only_down, all_up_from = 0, number, cycle["repaired"]
            else:
                only_down, all_up_from = number, cycle["repaired"]
            cycle["last_repaired"] = cycle["repaired"]
            _next_cycle(rules, state.units[np.uint64(number)], cycle, keys, hazards, number)
    return int(accumulators.figures.shape[0])


@helper
def _next_cycle(
    rules: SimulationRules, unit: Row, cycle: Row, keys: Ints, hazards: Floats, number: int
) -> None:
    """Move the unit on to its next failure, and draw the repair and the life after that."""
    fails = cycle["fails"] = cycle["fails_again"]
    key = np.float64(fails).view(np.int64) & -MOST_FAST_UNITS | number
    node = np.uint64((keys.size >> 1) + number)
    keys[node] = key
    while node > np.uint64(1):
        key = min(key, keys[node ^ np.uint64(1)])
        node >>= np.uint64(1)
        keys[node] = key
    drawn, row = np.uint64(cycle["drawn"]), np.uint64(number)
    if drawn == _BATCH:
        stream, first = unit["stream"], unit["draws"] + 1
        for place in range(hazards.shape[1]):
            hazards[row, place] = -_logarithm(as_uniform(split_mix(stream, first + place)))
        drawn, unit["draws"] = np.uint64(0), unit["draws"] + _BATCH
    repair, life = hazards[row, drawn], hazards[row, drawn + np.uint64(1)]
    cycle["drawn"] = drawn + np.uint64(2)
    cycle["repaired"] = fails + time_at(rules.tables, unit["repair"], repair)
    cycle["fails_again"] = cycle["repaired"] + time_at(rules.tables, unit["life"], life)


@helper
def _logarithm(x: float) -> float:
    """ln x, by the series for artanh. A call to the C library would not be vectorised.

    With x = m 2^e and m between √½ and √2, ln x = e ln 2 + 2 artanh((m - 1) / (m + 1)).
    """
    bits = np.float64(x).view(np.int64)
    exponent = (bits - _ROOT_HALF) >> 52
    near_one = np.int64(bits - (exponent << 52)).view(np.float64)
    ratio = (near_one - 1) / (near_one + 1)
    square, series = ratio * ratio, 0.0
    for odd in range(19, 0, -2):
        series = series * square + 2 / odd
    return float(ratio * series + exponent * math.log(2))


@helper
def _repair_until(
    rules: SimulationRules,
    search: PathSearch,
    accumulators: Accumulators,
    row: int,
    state: HistoryState,
    scratch: FastPathWorkspace,
    size: int,
    now: float,
) -> int:
    """End the repairs that are due by `now`, or all of them if that is after the last time.

    Returns the number of units that are still down.
    """
    (cycles, _, down_units, _), status = scratch, state.status[0]
    while size:
        soonest = 0
        for place in range(1, size):
            repaired = cycles[down_units[place]]["last_repaired"]
            if repaired < cycles[down_units[soonest]]["last_repaired"]:
                soonest = place
        repaired = cycles[down_units[soonest]]["last_repaired"]
        if repaired > now and now <= accumulators.times[-1]:
            break
        is_down = toggle_part(search, state, down_units[soonest])
        size -= 1
        down_units[soonest] = down_units[size]
        if status["down"] and not is_down:
            record_downtime(rules, accumulators, row, status, repaired)
            status["down"] = 0
            status["downtime"] += repaired - status["now"]
    return size
