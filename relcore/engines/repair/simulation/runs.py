"""Sums over trials of figures that are never negative, and the intervals that follow."""

import math
from contextlib import suppress
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import partial, reduce
from operator import add

import numpy as np
from scipy import special

from relcore.arrays import Floats
from relcore.engines.contract import Request
from relcore.engines.repair.simulation.accumulators import (
    CAUSED,
    DOWN,
    DOWNTIME,
    OUTAGES,
    Accumulators,
)
from relcore.engines.repair.simulation.event_loop import (
    Plan,
    has_shortcut,
    shortcut_scratch,
    simulate,
    simulate_independent,
)
from relcore.engines.repair.simulation.failure_biasing import CELL_COLUMNS, CELLS, FORCED_FAILURE
from relcore.engines.repair.simulation.model import RunSettings, SimulationModel
from relcore.engines.repair.simulation.state import RUNNING, new_reach, new_state
from relcore.errors import LimitError
from relcore.notes import Note
from relcore.numerics import confidence_intervals
from relcore.results.estimate import Estimate
from relcore.work import Chunks

Index = int | tuple[int, int]


@dataclass(frozen=True)
class PowerSums:
    """`powers` has the sums of the values, their squares, their cubes, and their products with
    the values of another figure, to which they may be compared. The rest of its shape is theirs.
    """

    count: int
    powers: Floats

    @classmethod
    def of(cls, values: Floats, other: Floats | float = 0.0) -> "PowerSums":
        """From values by trial."""
        if not values.size:
            return cls(len(values), np.zeros((4, *values.shape[1:])))
        other, values = np.broadcast_to(other, values.shape).T, values.T.copy()
        sums = [np.einsum("...i,...i", values, x).T for x in (values, values * values, other)]
        return cls(values.shape[-1], np.array([values.sum(axis=-1).T, *sums]))

    def __add__(self, other: "PowerSums") -> "PowerSums":
        return PowerSums(self.count + other.count, self.powers + other.powers)

    def __getitem__(self, index: Index) -> "PowerSums":
        return PowerSums(self.count, self.powers[:, *np.atleast_1d(index)])

    @property
    def mean(self) -> float:
        return float(self.powers[0]) / self.count

    @property
    def variance(self) -> float:
        """Of the mean."""
        return max(float(self.powers[1]) / self.count - self.mean**2, 0.0) / (self.count - 1)

    @property
    def spread(self) -> float:
        """The variance of the mean, relative to its square."""
        return self.variance / self.mean**2 if self.hits else math.inf

    @property
    def hits(self) -> float:
        """The effective number of trials that added anything."""
        return float(self.powers[0] ** 2 / self.powers[1]) if self.powers[1] > 0 else 0.0

    def share(self, confidence: float) -> Estimate:
        """The mean of values that are all 0 or 1."""
        return confidence_intervals.share(round(float(self.powers[0])), self.count, confidence)

    def estimate(self, confidence: float, unseen: float = 1.0, most: float = math.inf) -> Estimate:
        """The mean, with Fay and Feuer's (1997) gamma interval.

        Its upper bound allows for one more large value than was seen, so it holds with few hits;
        with none, such a value is taken to be `unseen`. With many it is Student's interval.
        """
        tail, mean = (1 - confidence) / 2, self.mean
        missed = confidence_intervals.unseen_trials(confidence) / self.count
        if not self.hits:
            return Estimate(mean, 0.0, min(mean + unseen * missed, most))
        student = special.stdtrit(self.count - 1, tail) / special.ndtri(tail)
        spread = max(self.spread * student**2, 1e-14)
        large = max(float(self.powers[2] / self.powers[1]) / self.count / mean, 1 / self.count)
        low = min(float(special.gammaincinv(1 / spread, tail) * spread), max(1 - missed, 0))
        scale = (spread + large**2) / (1 + large)
        high = float(special.gammainccinv((1 + large) / scale, tail) * scale)
        return Estimate(min(mean, most), min(mean * low, most), min(mean * high, most))

    def correlation(self, other: "PowerSums") -> float:
        """With the figure whose products these sums hold."""
        covariance = (float(self.powers[3]) / self.count - self.mean * other.mean) / (
            self.count - 1
        )
        scale = math.sqrt(self.variance) * math.sqrt(other.variance)
        # The bounds are not quite those of the variances, so they must never cancel in full.
        return min(max(covariance / scale, -1.0), 1 - 1 / max(other.hits, 1)) if scale else 0.0


MOST_STEPS_IN_HISTORY = 10_000_000
STEPS_FOR_A_TRIAL = ContextVar("STEPS_FOR_A_TRIAL", default=10_000)
LEAST_BUDGET = ContextVar("LEAST_BUDGET", default=20_000_000)
_STEPS_IN_CHUNK, _CELLS_IN_CHUNK, _CELLS_IN_A_STEP = 1_500_000, 1 << 18, 4
_PILOT_TRIALS, _FEWEST_TRIALS = 32, 16
# A steered run stops at this half-width, for 10,000 trials. It spends these shares of its budget
# in all by the end of each round, and only the last round stops early.
_PRECISION, _USUAL_TRIALS = 0.03, 10_000
_ROUNDS = (0.01, 0.05, 1)
# A history sends out as many branches as take this many times its own steps.
_STEPS_IN_BRANCHES, _PILOT_BRANCHES, _MOST_BRANCHES = 4, 4, 512
# The budget should allow many histories, and an interval needs enough of them.
_MANY_HISTORIES, _ENOUGH_HISTORIES = 1000, 400


class TooLong(LimitError):
    """A history has too many events. The message is a clause."""

    def __init__(self, *_: object) -> None:
        super().__init__(f"one simulated history takes over {MOST_STEPS_IN_HISTORY:,} steps")


@dataclass(frozen=True)
class RunTotals:
    """Sums over trials. `figures` run from time 0, with the downtime as a share of the time.

    The products in `figures` are with the outages. `caused` has the outages that the parts cause
    in all, with which their CAUSED have products; their other `shares` have them with `down`.
    """

    figures: PowerSums
    crossed: PowerSums
    shares: PowerSums
    down: PowerSums
    caused: PowerSums
    steps: int
    branches: int
    branch_steps: int

    @property
    def trials(self) -> int:
        return self.figures.count

    def at(self, places: slice) -> "RunTotals":
        """With the `figures` at these of its times only."""
        return replace(self, figures=PowerSums(self.trials, self.figures.powers[..., places]))

    def __add__(self, other: "RunTotals") -> "RunTotals":
        return RunTotals(*map(add, vars(self).values(), vars(other).values()))


def run_kernel(
    plant: SimulationModel, study: RunSettings, trials: range, most_steps: int, log_size: int = 0
) -> tuple[Accumulators, int, int, int]:
    """The ledger of `trials`; and how many were completed, the steps, and those in branches."""
    units, parts, rules = plant.prepared(study)
    count, reach = len(trials), new_reach(*plant.searched)
    ledger = Accumulators(
        times=np.array(study.times, float),
        levels=study.levels,
        figures=np.zeros((count, 4, study.times.size)),
        crossed=np.zeros((count, study.levels.size)),
        shares=np.zeros((count, 5, parts.size * study.importance)),
        log=np.zeros((log_size, 3)),
        logged=np.zeros(1, np.int64),
    )
    if has_shortcut(plant, study) and not log_size:
        state, scratch = new_state(units, parts), shortcut_scratch(units.size)
        done = simulate_independent(rules, reach, ledger, state, scratch, trials.start, most_steps)
        return ledger, done, int(reach.steps[0]), 0
    guide = study.guide
    plan = Plan(
        begin=-study.warm_up if study.warm_up else 0.0,
        until_outage=study.until_outage,
        guide=guide._replace(units=guide.units.copy(), parts=guide.parts.copy()),
        most_steps=most_steps,
        history_failures=np.zeros(study.branches, FORCED_FAILURE),
        branch_failures=np.zeros(1, FORCED_FAILURE),
        cells=np.zeros((CELLS, len(CELL_COLUMNS))),
        phases=np.full(units.size + 1, RUNNING, np.int64),
        branch_steps=np.zeros(1, np.int64),
    )
    history, branch, waiting = (new_state(units, parts) for _ in range(3))
    done = simulate(rules, reach, plan, ledger, history, branch, waiting, trials.start)
    return ledger, done, int(reach.steps[0]), int(plan.branch_steps[0])


def _tally(
    plant: SimulationModel, study: RunSettings, trials: range, pilot_steps: int = 0
) -> RunTotals:
    """A pilot keeps the trials that it completes in its steps. Any other chunk needs them all."""
    most_steps = pilot_steps or 3 * MOST_STEPS_IN_HISTORY
    ledger, done, steps, branch_steps = run_kernel(plant, study, trials, most_steps)
    if done < (1 if pilot_steps else len(trials)):
        raise TooLong
    figures, shares, long_run = ledger.figures[:done], ledger.shares[:done], study.is_long_run
    if study.times.size > 1:
        figures[:, DOWNTIME:] = np.cumsum(figures[:, DOWNTIME:], axis=2)
    figures[:, DOWNTIME] /= np.where(study.times > 0, study.times, 1)
    if long_run:
        shares /= study.times[0]
    down, caused = figures[:, DOWNTIME if long_run else DOWN, 0], shares[:, CAUSED].sum(axis=1)
    wholes = np.empty_like(shares)
    wholes[:], wholes[:, CAUSED] = down[:, None, None], caused[:, None]
    with np.errstate(over="ignore", invalid="ignore"):
        return RunTotals(
            PowerSums.of(figures, figures[:, None, OUTAGES]),
            PowerSums.of(ledger.crossed[:done]),
            PowerSums.of(shares, wholes),
            PowerSums.of(down),
            PowerSums.of(caused),
            steps + done * _cells(plant, study) // _CELLS_IN_A_STEP,
            done * study.branches,
            branch_steps,
        )


def _cells(plant: SimulationModel, study: RunSettings) -> int:
    return 4 * study.times.size + study.levels.size + 5 * plant.parts.size * study.importance


def budget(request: Request) -> int:
    return max(request.trials * STEPS_FOR_A_TRIAL.get(), LEAST_BUDGET.get())


def pilot(
    plant: SimulationModel, study: RunSettings, request: Request, trials: int = _PILOT_TRIALS
) -> RunTotals:
    """The first few trials, which show what a trial costs."""
    request.work.check()
    count = min(trials, request.trials, max(_CELLS_IN_CHUNK // _cells(plant, study), 2))
    with suppress(TooLong):
        return _tally(plant, study, range(count), 2 * _STEPS_IN_CHUNK)
    request.work.check()
    return _tally(plant, study, range(1), MOST_STEPS_IN_HISTORY)


def _shifted(plant: SimulationModel, study: RunSettings, first: int, trials: range) -> RunTotals:
    return _tally(plant, study, range(first + trials.start, first + trials.stop))


def extended(
    plant: SimulationModel, study: RunSettings, request: Request, so_far: RunTotals, trials: int
) -> RunTotals:
    """`so_far` with the trials that follow it, up to `trials` in all."""
    fitting = _STEPS_IN_CHUNK * so_far.trials // so_far.steps
    size = max(min(fitting, _CELLS_IN_CHUNK // _cells(plant, study)), 1)
    stage = "Simulating rare outages" if study.branches else "Simulating"
    task = partial(_shifted, plant, study, so_far.trials)
    chunks = Chunks(max(trials - so_far.trials, 0), size)
    return reduce(add, request.work.map(task, chunks, stage), so_far)


def affordable(so_far: RunTotals, steps: float) -> int:
    return max(int(steps * so_far.trials / so_far.steps), _FEWEST_TRIALS)


def run_plain(plant: SimulationModel, study: RunSettings, request: Request) -> RunTotals:
    """The trials asked for, or as many as the budget allows."""
    first = pilot(plant, study, request)
    trials = min(request.trials, affordable(first, budget(request)))
    return extended(plant, study, request, first, trials)


def run_steered(
    plant: SimulationModel, study: RunSettings, request: Request, steps: float
) -> RunTotals | None:
    """Trials with branches, in rounds, until they are precise or the `steps` are spent.

    None if the branches are too long to follow.
    """
    watched = [(DOWN, -1)] if study.at_point else [(DOWNTIME, -1), (OUTAGES, -1)]
    wanted = (_PRECISION / 2) ** 2 * min(_USUAL_TRIALS / request.trials, 10)
    try:
        study = replace(study, branches=_branches_in_history(plant, study, request, steps))
        tally = pilot(plant, study, request, _FEWEST_TRIALS)
        for share in _ROUNDS:
            trials: float = affordable(tally, share * steps)
            if share == 1:
                spread = max(tally.figures[figure].spread for figure in watched)
                # The parts' own figures are rarer than the system's.
                precise = tally.trials * spread / wanted * (1 + 4 * study.importance)
                trials = min(trials, max(precise, min(_ENOUGH_HISTORIES, request.trials)))
            tally = extended(plant, study, request, tally, int(trials))
    except TooLong:
        return None
    return tally


def _branches_in_history(
    plant: SimulationModel, study: RunSettings, request: Request, steps: float
) -> int:
    """Enough to be worth the history's own cost, and few enough to leave many histories."""
    first = pilot(plant, replace(study, branches=_PILOT_BRANCHES), request, _FEWEST_TRIALS)
    own = max(first.steps - first.branch_steps, 1) / first.trials
    in_branches = min(_STEPS_IN_BRANCHES * own, max(steps / _MANY_HISTORIES - own, own))
    in_branches = min(in_branches, (MOST_STEPS_IN_HISTORY - own) / 2)
    each = max(first.branch_steps / first.branches, 1)
    return int(min(max(in_branches / each, 2), _MOST_BRANCHES))


def fewer_trials(tally: RunTotals, request: Request, figures: str) -> tuple[Note, ...]:
    """The note on a plain run that the budget cut short, if it did."""
    if tally.trials >= request.trials:
        return ()
    text = (
        f"The histories are long, so {tally.trials:,} of the {request.trials:,} trials were run "
        f"for {figures}. The intervals allow for that."
    )
    return (Note(text, "simulation-capped", option="trials"),)
