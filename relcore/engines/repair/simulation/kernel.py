"""The compiled loop over histories, and over the branches that they send out."""

import math
from typing import NamedTuple

from relcore.arrays import Floats, Ints
from relcore.engines.repair.simulation.branches import earliest_failure, open_branch, plan_failures
from relcore.engines.repair.simulation.events import advance, happen, next_event, start
from relcore.engines.repair.simulation.guide import Guide
from relcore.engines.repair.simulation.ledger import (
    DOWN,
    NO_CAUSE,
    Ledger,
    book_downtime,
    book_outage,
    book_shares,
    log_changes,
)
from relcore.engines.repair.simulation.plant import Rules
from relcore.engines.repair.simulation.reach import Reach, is_down
from relcore.engines.repair.simulation.state import State, copy_state
from relcore.engines.repair.simulation.tables import Records
from relcore.numerics.compiled import helper, inlined_kernel


class Plan(NamedTuple):
    """A `Study` with room to work. With `until_outage`, DOWN takes the time of the first outage.

    `history_failures` has a row for each branch that a history sends out, and so none in a plain
    run. `branch_failures` has one row. `branch_steps[0]` counts the steps spent in branches.
    """

    begin: float
    until_outage: bool
    guide: Guide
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
    ledger: Ledger,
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
def _log(ledger: Ledger, plan: Plan, history: State, cause: int, steps: Ints) -> bool:
    """Log the latest changes, if a log is kept. Returns False once it is full."""
    if not ledger.log.size:
        return True
    if ledger.logged[0] + plan.phases.size > ledger.log.shape[0]:
        return False
    log_changes(ledger, history, plan.phases, cause)
    steps[0] += plan.phases.size // 32
    return True
