"""The compiled loop over the trials of one chunk.

It moves a history from event to event, and follows the branches that it is split into. An event
costs O(log n) for n units, plus at times a search of the graph.
"""

import math
from typing import NamedTuple

from relcore.arrays import Floats, Ints
from relcore.engines.repair.simulation.accumulators import (
    COUNTS,
    DOWN,
    NO_CAUSE,
    Accumulators,
    are_stops_enough,
    log_changes,
    record_downtime,
    record_importance,
    record_outage,
    record_work,
    state_weight,
)
from relcore.engines.repair.simulation.events import (
    advance,
    next_event,
    process_event,
)
from relcore.engines.repair.simulation.failure_biasing import (
    earliest_failure,
    open_branch,
    plan_failures,
)
from relcore.engines.repair.simulation.flow_losses import record_loss
from relcore.engines.repair.simulation.hazard_tables import Records
from relcore.engines.repair.simulation.importance_function import ImportanceFunction
from relcore.engines.repair.simulation.path_search import PathSearch
from relcore.engines.repair.simulation.start import start_history
from relcore.engines.repair.simulation.state import (
    NONE,
    HistoryState,
    SimulationRules,
)
from relcore.numerics.compiled import helper, large_kernel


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
    stops_only: HistoryState,
    first: int,
) -> int:
    """Fill the accumulators with the trials from number `first` on.

    Returns the number of trials that were completed before the steps or the log ran out.

    One loop moves both the history and its branches, so that its code is compiled only once.
    `state` is the one that is being moved. A new branch is kept in `waiting` until the branch that
    it was split from has ended. The history pauses until all its branches have. `stops_only` is
    for `are_stops_enough`.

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
                        is_planned = are_stops_enough(search, state, stops_only)
                        record_downtime(rules, accumulators, row, status, time, is_planned)
                        if accumulators.losses.rows.size:
                            weight = state_weight(rules, accumulators, status, time)
                            record_loss(search, accumulators.losses, row, state, weight)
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
                cause += state.parts.size * (status["stopped_unit"] != NONE)
            if accumulators.figures.shape[1] > COUNTS:
                record_work(rules, accumulators, row, status, number)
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
    if accumulators.logged[0] + workspace.phases.size >= accumulators.log.shape[0]:
        return False
    log_changes(accumulators, history, workspace.phases, cause)
    steps[0] += workspace.phases.size // 32
    return True
