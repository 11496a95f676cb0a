"""Running trials within a budget, and the sums and confidence intervals over them.

Work is counted in *steps*, each about the cost of one event. It is never timed, so a budget allows
the same trials on every machine. A short pilot run measures the steps of a trial. The other trials
then run in chunks whose sizes depend only on the request, so one seed gives one result on any
number of threads or workers. Only sums are kept, so the memory does not grow with the trials.
"""

import math
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import partial, reduce
from operator import add
from typing import NamedTuple

import numpy as np

from relcore.engines.contract import Request
from relcore.engines.flow_sums import FlowSums
from relcore.engines.repair.simulation.accumulators import (
    CAUSED,
    COST,
    COST_OF_WORK,
    COUNTS,
    DOWN,
    DOWNTIME,
    FIGURES,
    HIDDEN_OUTAGES,
    MEASURES,
    OUTAGES,
    PLANNED_DOWNTIME,
    UNPLANNED_DOWNTIME,
    UNPLANNED_OUTAGES,
    Accumulators,
)
from relcore.engines.repair.simulation.event_loop import LoopWorkspace, simulate
from relcore.engines.repair.simulation.failure_biasing import CELL_COLUMNS, CELLS, FORCED_FAILURE
from relcore.engines.repair.simulation.fast_path import (
    MOST_FAST_UNITS,
    fast_path_workspace,
    simulate_independent,
)
from relcore.engines.repair.simulation.flow_losses import FlowLosses
from relcore.engines.repair.simulation.model import RunSettings, SimulationModel
from relcore.engines.repair.simulation.state import NONE, RUNNING, new_state
from relcore.errors import Declined
from relcore.notes import Note
from relcore.numerics.power_sums import PowerSums
from relcore.work import Chunks

MOST_STEPS_IN_HISTORY = 10_000_000
# The budget of a run grows with the number of trials that are asked for.
STEPS_FOR_A_TRIAL = ContextVar("STEPS_FOR_A_TRIAL", default=10_000)
LEAST_BUDGET = ContextVar("LEAST_BUDGET", default=20_000_000)
# A chunk has about this many steps, so that it can be cancelled soon, and at most this many cells
# in its accumulators.
_STEPS_IN_CHUNK, _CELLS_IN_CHUNK = 1_500_000, 1 << 18
# Summing this many cells costs about one step.
_CELLS_IN_A_STEP = 4
_PILOT_TRIALS, _FEWEST_TRIALS = 32, 16
# A biased run aims at this relative half-width when this many trials are asked for.
_PRECISION, _USUAL_TRIALS = 0.03, 10_000
# It has spent these shares of its budget by the end of each round. Only the last round stops early,
# when the earlier ones have measured the variance.
_ROUNDS = (0.01, 0.05, 1)
# The branches of a history should together take this many times the history's own steps.
_STEPS_IN_BRANCHES = 4
_PILOT_BRANCHES, _MOST_BRANCHES = 4, 512
# The number of branches should leave room in the budget for this many histories.
_MANY_HISTORIES = 1000
# A biased run does not stop before this many histories, which its interval needs.
_ENOUGH_HISTORIES = 400


class TooLong(Declined):
    """One history has too many events to be simulated."""

    def __init__(self, *_: object) -> None:
        super().__init__(f"one simulated history takes over {MOST_STEPS_IN_HISTORY:,} steps")


@dataclass(frozen=True)
class RunTotals:
    """The sums over the trials of a run. See `Accumulators` for the figures and their axes.

    Attributes
    ----------
    figures
        Counted from time 0, with the downtime as a share of the time. Their y is the outages.
    shares
        The y of CAUSED is `caused`, and that of the other measures is `down`.
    down, caused
        The unavailability, and the outages that all the parts together cause.
    flows
        The flow that is lost, if the run records the throughput.
    steps, branches, branch_steps
        The work in all, the number of planned branches, and the work in those.
    """

    figures: PowerSums
    exceedances: PowerSums
    shares: PowerSums
    down: PowerSums
    caused: PowerSums
    flows: FlowSums
    steps: int
    branches: int
    branch_steps: int

    @property
    def trials(self) -> int:
        return self.figures.count

    def at(self, places: slice) -> "RunTotals":
        """The same totals, with the `figures` at only these of the times."""
        return replace(self, figures=PowerSums(self.trials, self.figures.powers[..., places]))

    def __add__(self, other: "RunTotals") -> "RunTotals":
        return RunTotals(*map(add, vars(self).values(), vars(other).values()))


def has_fast_path(model: SimulationModel, settings: RunSettings) -> bool:
    """Whether `simulate_independent` can make this run, and is worth compiling for it.

    It is no faster than the general loop unless the units fail about once each in a history.
    """
    units, rules = model.units, model.rules
    if settings.is_long_run or settings.until_outage or settings.importance or settings.branches:
        return False
    if (
        settings.throughput
        or rules.idle_when_down
        or rules.schedules.size
        or not model.graph.has_path
    ):
        return False
    if rules.has_stops or model.delays.any() or model.costly_parts:
        return False
    if np.sum(settings.times[-1] / (model.mean_lives + model.down_times)) < units.size:
        return False
    are_single = 0 < units.size == model.parts.size <= min(MOST_FAST_UNITS, rules.crews)
    return bool(are_single and (units["can_be_forced"] & (units["repair"] != NONE)).all())


def run_kernel(
    model: SimulationModel, settings: RunSettings, trials: range, most_steps: int, log_size: int = 0
) -> tuple[Accumulators, int, int, int]:
    """Simulate the `trials` in compiled code.

    Returns the accumulators, the number of trials completed, the steps in all, and those in
    branches.
    """
    units, parts, rules = model.prepared(settings)
    count, search = len(trials), model.search.for_a_chunk()
    stages = search.sinks_needed.size
    accumulators = Accumulators(
        times=np.array(settings.times, float),
        levels=settings.levels,
        figures=np.zeros((count, _figure_count(model, settings), settings.times.size)),
        exceedances=np.zeros((count, settings.levels.size)),
        shares=np.zeros((count, len(MEASURES), parts.size * settings.importance)),
        log=np.zeros((log_size, 3)),
        logged=np.zeros(1, np.int64),
        losses=FlowLosses.with_room(
            most_steps * settings.throughput,
            count,
            parts.size * settings.losses_by_part,
            len(search.places),
        ),
    )
    if has_fast_path(model, settings) and not log_size:
        state, scratch = new_state(units, parts, stages), fast_path_workspace(units.size)
        done = simulate_independent(
            rules, search, accumulators, state, scratch, trials.start, most_steps
        )
        return accumulators, done, int(search.steps[0]), 0
    biasing = settings.biasing
    workspace = LoopWorkspace(
        begin=-settings.warm_up if settings.warm_up else 0.0,
        until_outage=settings.until_outage,
        biasing=biasing._replace(units=biasing.units.copy(), parts=biasing.parts.copy()),
        most_steps=most_steps,
        history_failures=np.zeros(settings.branches, FORCED_FAILURE),
        branch_failures=np.zeros(1, FORCED_FAILURE),
        cells=np.zeros((CELLS, len(CELL_COLUMNS))),
        phases=np.full(units.size + 1, RUNNING, np.int64),
        branch_steps=np.zeros(1, np.int64),
    )
    history, branch, waiting, stops_only = (new_state(units, parts, stages) for _ in range(4))
    done = simulate(
        rules, search, workspace, accumulators, history, branch, waiting, stops_only, trials.start
    )
    return accumulators, done, int(search.steps[0]), int(workspace.branch_steps[0])


def _run_chunk(
    model: SimulationModel, settings: RunSettings, trials: range, pilot_steps: int = 0
) -> RunTotals:
    """The totals of the `trials`. Raises `TooLong` unless they are all completed.

    A pilot, which gives `pilot_steps`, keeps as many as it completes within those steps.
    """
    most_steps = pilot_steps or 3 * MOST_STEPS_IN_HISTORY
    accumulators, done, steps, branch_steps = run_kernel(model, settings, trials, most_steps)
    if done < (1 if pilot_steps else len(trials)):
        raise TooLong
    figures = accumulators.figures[:done]
    shares = accumulators.shares[:done]
    long_run = settings.is_long_run
    if settings.times.size > 1:
        figures[:, DOWNTIME:] = np.cumsum(figures[:, DOWNTIME:], axis=2)
    if figures.shape[1] > COUNTS:
        figures[:, COST] = figures[:, COST_OF_WORK] + model.downtime_cost * figures[:, DOWNTIME]
    split = (PLANNED_DOWNTIME, UNPLANNED_DOWNTIME) if model.rules.has_stops else ()
    for figure in (DOWNTIME, *split):
        figures[:, figure] /= np.where(settings.times > 0, settings.times, 1)
    if long_run:
        shares /= settings.times[0]
    down, caused = figures[:, DOWNTIME if long_run else DOWN, 0], shares[:, CAUSED].sum(axis=1)
    denominators = np.empty_like(shares)
    denominators[:], denominators[:, CAUSED] = down[:, None, None], caused[:, None]
    with np.errstate(over="ignore", invalid="ignore"):
        return RunTotals(
            PowerSums.of(figures, figures[:, None, OUTAGES]),
            PowerSums.of(accumulators.exceedances[:done]),
            PowerSums.of(shares, denominators),
            PowerSums.of(down),
            PowerSums.of(caused),
            accumulators.losses.sums(done, settings.times[0] if long_run else 1.0),
            steps + done * _cells(model, settings) // _CELLS_IN_A_STEP,
            done * settings.branches,
            branch_steps,
        )


def _figure_count(model: SimulationModel, settings: RunSettings) -> int:
    """The number of figures that a trial records at each time. Branches count no costs."""
    is_for_costs = not (settings.branches or settings.until_outage or settings.importance)
    if model.costly_parts and is_for_costs:
        return COUNTS + 2 * len(model.costly_parts)
    return UNPLANNED_OUTAGES + 1 if model.rules.has_stops else len(FIGURES)


def main_figures(model: SimulationModel) -> tuple[int, int]:
    """The figures of the downtime and of the outages that failures cause, and that may be rare."""
    return (UNPLANNED_DOWNTIME, UNPLANNED_OUTAGES) if model.rules.has_stops else (DOWNTIME, OUTAGES)


def _cells(model: SimulationModel, settings: RunSettings) -> int:
    """The number of values that one trial records."""
    shares = model.parts.size * (len(MEASURES) * settings.importance + settings.losses_by_part)
    return _figure_count(model, settings) * settings.times.size + settings.levels.size + shares


def budget(request: Request) -> int:
    """The steps that one run may take."""
    return max(request.trials * STEPS_FOR_A_TRIAL.get(), LEAST_BUDGET.get())


def run_pilot(
    model: SimulationModel,
    settings: RunSettings,
    request: Request,
    trials: int = _PILOT_TRIALS,
    *,
    patient: bool = True,
) -> RunTotals:
    """The first few trials, which show what a trial costs.

    Unless it is `patient`, it raises `TooLong` once one history has taken the steps of two chunks.
    """
    request.work.check()
    count = min(trials, request.trials, max(_CELLS_IN_CHUNK // _cells(model, settings), 2))
    try:
        return _run_chunk(model, settings, range(count), 2 * _STEPS_IN_CHUNK)
    except TooLong:
        if not patient:
            raise
    request.work.check()
    return _run_chunk(model, settings, range(1), MOST_STEPS_IN_HISTORY)


def _run_later_chunk(
    model: SimulationModel, settings: RunSettings, first: int, trials: range
) -> RunTotals:
    return _run_chunk(model, settings, range(first + trials.start, first + trials.stop))


def extend_run(
    model: SimulationModel, settings: RunSettings, request: Request, so_far: RunTotals, trials: int
) -> RunTotals:
    """`so_far` with the trials that follow it, up to `trials` in all."""
    fitting = _STEPS_IN_CHUNK * so_far.trials // so_far.steps
    size = max(min(fitting, _CELLS_IN_CHUNK // _cells(model, settings)), 1)
    stage = "Simulating rare outages" if settings.branches else "Simulating"
    task = partial(_run_later_chunk, model, settings, so_far.trials)
    chunks = Chunks(max(trials - so_far.trials, 0), size)
    return reduce(add, request.work.map(task, chunks, stage), so_far)


def affordable_trials(so_far: RunTotals, steps: float) -> int:
    """How many trials like those `so_far` fit into `steps`."""
    return max(int(steps * so_far.trials / so_far.steps), _FEWEST_TRIALS)


def run_plain(model: SimulationModel, settings: RunSettings, request: Request) -> RunTotals:
    """The trials asked for, or as many as the budget allows."""
    first = run_pilot(model, settings, request)
    trials = min(request.trials, affordable_trials(first, budget(request)))
    return extend_run(model, settings, request, first, trials)


class Aim(NamedTuple):
    """The figures that a biased run is for, and the relative half-width at 95% that is enough."""

    figures: tuple[int, ...]
    precision: float

    @classmethod
    def usual(cls, model: SimulationModel, settings: RunSettings, request: Request) -> "Aim":
        precision = _PRECISION * math.sqrt(min(_USUAL_TRIALS / request.trials, 10))
        if settings.hidden:
            return cls((HIDDEN_OUTAGES,), precision)
        return cls((DOWN,) if settings.at_point else main_figures(model), precision)

    def shortfall(self, totals: RunTotals) -> float:
        """How many times as many trials as those of `totals` would reach the precision."""
        variance = max(totals.figures[figure, -1].relative_variance for figure in self.figures)
        return variance / (self.precision / 2) ** 2


def run_biased(
    model: SimulationModel, settings: RunSettings, request: Request, steps: float, aim: Aim
) -> RunTotals | None:
    """Trials with branches, in rounds, until they are precise enough or the `steps` are spent.

    Returns None if the branches are too long to follow.
    """
    try:
        settings = replace(settings, branches=_branch_count(model, settings, request, steps))
        totals = run_pilot(model, settings, request, _FEWEST_TRIALS)
        for share in _ROUNDS:
            trials: float = affordable_trials(totals, share * steps)
            if share == 1:
                # A part's figures are rarer than the system's, so importance needs more trials.
                precise = totals.trials * aim.shortfall(totals) * (1 + 4 * settings.importance)
                trials = min(trials, max(precise, min(_ENOUGH_HISTORIES, request.trials)))
            totals = extend_run(model, settings, request, totals, int(trials))
    except TooLong:
        return None
    return totals


def _branch_count(
    model: SimulationModel, settings: RunSettings, request: Request, steps: float
) -> int:
    """The number of branches of a history: enough to justify its cost, but not too many.

    The `steps` must still be enough for many histories.
    """
    first = run_pilot(model, replace(settings, branches=_PILOT_BRANCHES), request, _FEWEST_TRIALS)
    history_steps = max(first.steps - first.branch_steps, 1) / first.trials
    in_branches = min(
        _STEPS_IN_BRANCHES * history_steps,
        max(steps / _MANY_HISTORIES - history_steps, history_steps),
    )
    in_branches = min(in_branches, (MOST_STEPS_IN_HISTORY - history_steps) / 2)
    steps_in_branch = max(first.branch_steps / first.branches, 1)
    return int(min(max(in_branches / steps_in_branch, 2), _MOST_BRANCHES))


def fewer_trials_notes(totals: RunTotals, request: Request, figures: str) -> tuple[Note, ...]:
    """A note if the budget allowed fewer plain trials than were asked for."""
    if totals.trials >= request.trials:
        return ()
    text = (
        f"The histories are long, so {totals.trials:,} of the {request.trials:,} trials were run "
        f"for {figures}. The intervals allow for that."
    )
    return (Note(text, "simulation-capped", option="trials"),)
