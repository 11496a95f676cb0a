"""The mean time to the first outage.

It is the mean over histories that each run until their first outage. Where outages are rare those
histories are long, and the mean tends to 1 / the long-run rate of outages, which a biased run finds
at a cost that does not depend on how rare they are. That estimate is used if the histories are too
long, or if it is quicker and at least as precise.
"""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy import special

from relcore.arrays import Flags, Ints
from relcore.engines.contract import Request
from relcore.engines.repair.simulation import runs
from relcore.engines.repair.simulation.accumulators import DOWN, FIRST_OUTAGES
from relcore.engines.repair.simulation.cut_set_approximation import CutSetApproximation
from relcore.engines.repair.simulation.model import RunSettings, SimulationModel
from relcore.engines.repair.simulation.planned_stops import PlannedStops
from relcore.engines.repair.simulation.run_results import BiasedRun
from relcore.engines.repair.simulation.time_scales import TimeScales, long_run_settings
from relcore.notes import Note
from relcore.numerics.interval_arithmetic import correlated_quotient
from relcore.results.estimate import Estimate

# If the budget allows fewer histories than this to reach their first outage, the rate is used.
_FEWEST_HISTORIES = 400
# The rate is tried if the histories would take over this share of the budget, and if the effect of
# starting as new would take up less than this share of the width of their interval.
_COSTLY, _MOST_FOR_START = 0.1, 1 / 3
# Its run aims at this share of the width that is left, so that it seldom falls short.
_MARGIN = 0.75
# The probability of an early outage is found to this precision, within this share of the steps.
_EARLY_PRECISION, _EARLY_STEPS = 0.05, 0.2
# The histories in which a failure has moved some stops by age are too few below this number.
_FEWEST_OUT_OF_STEP = 20
# Stops by age are out of step after this many times the mean time until a failure moves them.
_OUT_OF_STEP = 5
_IN_STEP = Note(
    "Units that are maintained by age stop together in nearly every simulated history. A rare "
    "early failure puts them out of step, and the first outage may then come much later. So the "
    "mean time to it has no upper bound here. To avoid that outage, stagger the stops on a "
    "calendar.",
    "mttff-unbounded",
    "warning",
)
_FROM_RATE = Note(
    "The first outage is rare, so the mean time to it is found from the long-run rate of outages. "
    "The interval is widened to allow for the effect of starting as new.",
    "mttff-from-rate",
)


def mean_time_to_first_outage(
    model: SimulationModel, scales: TimeScales, request: Request, long_run: BiasedRun | None
) -> tuple[Estimate, tuple[Note, ...]]:
    """The estimate and its notes. `long_run` is the biased run of the long run, if one was made."""
    stops = PlannedStops(model, math.inf)
    if _may_never_fail(model, stops):
        return Estimate.exactly(math.inf), ()
    try:
        mean, notes = _from_histories(model, scales, request, _is_stationary(model, stops))
    except runs.TooLong:
        if not _is_stationary(model, stops):
            raise
        return _from_rate(model, scales, request, runs.budget(request), run=long_run), (_FROM_RATE,)
    if _may_miss_long_histories(stops, mean.value, request.trials):
        return replace(mean, high=math.inf), (*notes, _IN_STEP)
    return mean, notes


def _may_never_fail(model: SimulationModel, stops: PlannedStops) -> bool:
    """Whether the parts that may last for ever, or are restored at once, keep the system up.

    Units that are restored at once are down one at a time, unless their lives are constant. A unit
    with stops is taken to be lost, unless no unit ever fails.
    """
    parts, units, is_stopped = model.parts, model.units, stops.durations > 0
    if is_stopped.any() and not model.ever_fails.any() and (units["switch"] == 1).all():
        return model.graph.has_path and not stops.may_cause_downtime

    def by_part(of_units: Flags) -> Ints:
        return np.bincount(units["part"][of_units], minlength=parts.size)

    is_lost = (
        by_part((model.ever_fails < 1) & ~is_stopped & ~model.fails_when_called) < parts["needed"]
    )
    is_brief = (
        by_part(~(model.is_restored_at_once & ~is_stopped & (units["can_be_forced"] > 0))) == 0
    )
    has_sure_spare = by_part(model.is_spare & (units["switch"] == 1)) > 0
    drops_out = is_brief & (parts["needed"] == parts["count"]) & ~has_sure_spare
    lost = np.flatnonzero(is_lost & ~is_brief).tolist()
    return model.graph.works(lost) and all(
        model.graph.works([*lost, part]) for part in np.flatnonzero(drops_out).tolist()
    )


def _is_stationary(model: SimulationModel, stops: PlannedStops) -> bool:
    """Whether outages come at random, at a rate that settles.

    Every unit that can wear out must be restored, and stops alone must cause no outage. The rate
    comes from a biased run, so the stops must allow one.
    """
    timed = np.array([life.timed for life in model.lives], bool)[model.units["life"]]
    wears_out = (timed | model.fails_when_called)[model.units["is_restored"] == 0].any()
    has_rate = stops.allows_biasing(RunSettings(times=np.zeros(1)))
    return has_rate and not (wears_out or stops.may_cause_downtime)


def _may_miss_long_histories(stops: PlannedStops, mean: float, trials: int) -> bool:
    """Whether stops that are in step end nearly all the histories, but need not end the others.

    A failure moves a unit's stops by age. The few histories in which that happens in time may then
    last so long that they decide the mean.
    """
    if not (stops.by_age.any() and stops.may_cause_downtime) or stops.always_cause_downtime:
        return False
    with np.errstate(divide="ignore"):
        moved = float(np.sum(mean / stops.time_in_step[stops.by_age]))
    return trials * moved < _FEWEST_OUT_OF_STEP


def _from_histories(
    model: SimulationModel, scales: TimeScales, request: Request, is_stationary: bool
) -> tuple[Estimate, tuple[Note, ...]]:
    """The mean over histories, unless their pilot shows that the rate gives it sooner."""
    settings, budget = (
        RunSettings(times=np.array([np.inf]), until_outage=True),
        runs.budget(request),
    )
    first = runs.run_pilot(model, settings, request, patient=not is_stationary)
    trials = runs.affordable_trials(first, budget / 2)
    if trials < _FEWEST_HISTORIES and is_stationary:
        raise runs.TooLong
    trials = min(trials, request.trials)
    steps = trials * first.steps / first.trials
    if steps > _COSTLY * budget and is_stationary and scales.forgets_start:
        with suppress(runs.TooLong):
            rough = first.figures[DOWN, 0].mean
            return _as_precise_as(model, scales, request, trials, steps / 2, rough), (_FROM_RATE,)
    totals = runs.extend_run(model, settings, request, first, trials)
    notes = runs.fewer_trials_notes(totals, request, "the time to the first outage")
    lives = totals.figures[DOWN, 0]
    if math.isinf(lives.mean):
        return Estimate.exactly(math.inf), notes
    return lives.estimate(request.confidence, missed=math.inf if model.graph.has_path else 0), notes


def _as_precise_as(
    model: SimulationModel,
    scales: TimeScales,
    request: Request,
    trials: int,
    steps: float,
    rough_mean: float,
) -> Estimate:
    """The estimate from the rate. Raises `TooLong` unless it is as precise as `trials` histories.

    The time to a rare outage is about exponential, so its standard deviation is its mean.
    """
    error = 1 / math.sqrt(trials)
    half_width = float(special.ndtri((1 + request.confidence) / 2)) * error
    if not scales.start_effect < _MOST_FOR_START * half_width * rough_mean:
        raise runs.TooLong
    left = 1 - scales.start_effect / (half_width * rough_mean)
    # The budget may have cut the histories short of the precision that was asked for.
    precision = 2 * _MARGIN * min(left * error, 1 / math.sqrt(request.trials))
    mean = _from_rate(model, scales, request, steps, runs.Aim((FIRST_OUTAGES,), precision))
    if mean.high - mean.low > 2 * half_width * mean.value:
        raise runs.TooLong
    return mean


def _from_rate(
    model: SimulationModel,
    scales: TimeScales,
    request: Request,
    steps: float,
    aim: runs.Aim | None = None,
    run: BiasedRun | None = None,
) -> Estimate:
    """1 / the long-run rate of outages, from the `run` that was made or from a new one.

    Several outages before all the repairs are finished count as one.

    The units with a fixed probability are all taken to work, which has the probability `best`. The
    other cases count as 0 in the lower bound, and as much as this case in the upper bound.
    """
    chances = model.ever_fails[model.units["is_restored"] == 0]
    best = float(np.prod(1 - chances[chances < 1]))
    settings = long_run_settings(scales, importance=False)
    if best < 1 or run is None:
        run = _best_case_run(model, settings, request, steps, aim)
    if run is None or not (episodes := run.totals.figures[FIRST_OUTAGES, 0]).effective_size:
        raise runs.TooLong
    window = Estimate.exactly(settings.times[0])
    mean = correlated_quotient(window, run.estimate(episodes, request.confidence), 0)
    stops, length = PlannedStops(model, math.inf), scales.warm_up
    if np.count_nonzero(stops.durations) > 1:
        length = max(length, min(_OUT_OF_STEP * stops.time_in_step.max(), mean.value))
    early = 0.0
    if scales.ageing_cycle or model.rules.has_stops:
        early = _early_outage(model, length, request, _EARLY_STEPS * steps)
    excess = max(early + math.expm1(-length / mean.value), 0.0)
    low = max(mean.low * (1 - excess) - scales.start_effect, 0)
    return Estimate(best * mean.value, best * low, mean.high * (1 + excess) + scales.start_effect)


def _early_outage(model: SimulationModel, length: float, request: Request, steps: float) -> float:
    """An upper bound on the probability of an outage within a time of that `length` from new.

    New units can fail together far more often than the long-run rate says, because their hazard
    rates are high at first, their lives are nearly equal, or their stops by age are in step. What
    this probability has beyond that rate is the relative error that follows for the mean.
    """
    settings = RunSettings(times=np.array([length]))
    aim = runs.Aim((FIRST_OUTAGES,), _EARLY_PRECISION)
    run = _best_case_run(model, settings, request, steps, aim)
    if run is None and model.rules.has_stops:
        raise runs.TooLong
    if run is None or not (outages := run.totals.figures[FIRST_OUTAGES, 0]).effective_size:
        return 0.0
    return run.estimate(outages, request.confidence, most=1).high


def _best_case_run(
    model: SimulationModel,
    settings: RunSettings,
    request: Request,
    steps: float,
    aim: runs.Aim | None,
) -> BiasedRun | None:
    settings = replace(settings, best_case=True)
    approximation = CutSetApproximation(model, settings, request.work)
    return BiasedRun.make(approximation, settings, request, steps, aim)
