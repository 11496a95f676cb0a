"""The compiled loop over histories, and over the branches that they send out."""

import math
from typing import NamedTuple

from relcore.arrays import Floats, Ints
from relcore.engines.repair.simulation.branches import (
    bias_event,
    measure_window,
    open_branch,
    weigh_picks,
)
from relcore.engines.repair.simulation.events import advance, happen, next_event, start
from relcore.engines.repair.simulation.guide import Guide
from relcore.engines.repair.simulation.ledger import (
    DOWN,
    NO_CAUSE,
    Ledger,
    book_downtime,
    book_outage,
    book_shares,
    first_not_below,
    log_changes,
)
from relcore.engines.repair.simulation.plant import Rules
from relcore.engines.repair.simulation.reach import Reach, is_down
from relcore.engines.repair.simulation.state import State, copy_state, uniform
from relcore.numerics.compiled import helper, inlined_kernel

# A branch that has grown this much heavier is biased no further, which bounds its weight.
_HEAVIEST = 30.0
_CUT_PARTS_IN_A_STEP = 16


class Plan(NamedTuple):
    """A `Study` with room to work. With `until_outage`, DOWN takes the time of the first outage.

    `opened[0]` counts the branches.
    """

    begin: float
    until_outage: bool
    edges: Floats
    branches: Floats
    least_weight: float
    guide: Guide
    most_steps: int
    stretch_hazards: Floats
    window_hazards: Floats
    phases: Ints
    opened: Ints


@inlined_kernel
def simulate(
    rules: Rules,
    reach: Reach,
    plan: Plan,
    ledger: Ledger,
    history: State,
    branch: State,
    first: int,
) -> int:
    """Fill the ledger with trials from `first` on. Returns how many the steps and the log allow.

    One loop moves the history and its branches alike, so that its code is compiled once. The
    history waits at the start of a stretch until the `pending` branches of that have run.
    """
    horizon, branching = ledger.times[-1], plan.edges.size > 0
    guiding = plan.guide.cuts.size // _CUT_PARTS_IN_A_STEP
    history.clock[0]["broken"] = 1
    never_up = is_down(reach, history)
    for row in range(ledger.figures.shape[0]):
        start(rules, history, first + row, plan.begin)
        reach.steps[0] += 4 + history.units.size
        main, state, in_branch = history.clock[0], history, False
        main["down"] = main["broken"] = never_up
        if never_up:
            book_outage(rules, ledger, row, main, 0)
            main["had_outage"] = 1
        pending, serial, measured, cause = 0, 0, False, NO_CAUSE
        total, exposed, expected, heaviest = 0.0, 0, 0.0, 0.0
        while not (plan.until_outage and main["down"]):
            if reach.steps[0] > plan.most_steps:
                return row
            if ledger.log.size:
                if ledger.logged[0] + plan.phases.size > ledger.log.shape[0]:
                    return row
                log_changes(ledger, history, plan.phases, cause)
                reach.steps[0] += plan.phases.size // 32
            clock = state.clock[0]
            time, number, fails = next_event(rules, state)
            last = math.inf if in_branch and rules.long_run else horizon
            pauses = opens = False
            if in_branch:
                if not (clock["down"] or clock["reached"]) and clock["weight"] < heaviest:
                    event = time, number, fails
                    time, number, fails = bias_event(
                        rules, plan.guide, state, event, last, plan.window_hazards
                    )
                    reach.steps[0] += 2 + state.units.size + guiding
            elif branching and not clock["open"] and clock["now"] < horizon:
                edge, density = _next_edge(plan, clock["now"])
                pauses = edge < time and edge < horizon
                time, end = edge if pauses else time, min(time, edge)
                if not measured:
                    expected, measured = density * (end - clock["now"]), True
                    pending = int(expected + uniform(clock))
                    if pending:
                        total, exposed = measure_window(rules, state, end, plan.stretch_hazards)
                        weigh_picks(plan.guide, state, plan.stretch_hazards, total, exposed)
                        reach.steps[0] += guiding
                if pending and exposed:
                    pending, serial, state, clock = pending - 1, serial + 1, branch, branch.clock[0]
                    copy_state(history, branch)
                    number = open_branch(rules, branch, serial, end, plan.stretch_hazards)
                    clock["weight"] /= expected
                    clock["downtime"] += main["down"] * (clock["now"] - main["now"])
                    heaviest, in_branch, opens, fails = (
                        _HEAVIEST * clock["weight"],
                        True,
                        True,
                        True,
                    )
                    reach.steps[0] += 4 + 2 * state.units.size
                    plan.opened[0] += 1
                else:
                    measured = False
            books = in_branch or not (branching and clock["open"])
            if not opens:
                if books and ledger.shares.shape[2]:
                    book_shares(rules, reach, ledger, row, state, time)
                if clock["down"]:
                    if books:
                        book_downtime(rules, ledger, row, clock, time)
                    clock["downtime"] += time - clock["now"]
                if time > last or time == math.inf:
                    if not in_branch:
                        break
                    state, in_branch = history, False
                    continue
                advance(rules, clock, time)
                if pauses:
                    reach.steps[0] += 1
                    continue
            if happen(rules, reach, state, number, fails):
                cause = state.units[number]["part"]
                if in_branch or not (branching and clock["open"]):
                    book_outage(rules, ledger, row, clock, cause)
                clock["had_outage"], clock["reached"] = in_branch or not rules.long_run, in_branch
            if in_branch and not (clock["open"] and _survives_roulette(plan, state)):
                state, in_branch = history, False
        if plan.until_outage:
            ledger.figures[row, DOWN, 0] = main["now"] if main["down"] else math.inf
    return int(ledger.figures.shape[0])


@helper
def _next_edge(plan: Plan, now: float) -> tuple[float, float]:
    """The first edge after `now`, and the density of branches up to it."""
    place = first_not_below(plan.edges, now)
    place += plan.edges[place] == now
    return plan.edges[place], plan.branches[place]


@helper
def _survives_roulette(plan: Plan, branch: State) -> bool:
    clock = branch.clock[0]
    if clock["weight"] >= plan.least_weight:
        return True
    survives = uniform(clock) * plan.least_weight < clock["weight"]
    clock["weight"] = plan.least_weight
    return bool(survives)
