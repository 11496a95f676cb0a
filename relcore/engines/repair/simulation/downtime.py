"""The distribution of the total downtime over a period.

The downtime only grows, so it ends above a level exactly when one outage carries it across that
level. The simulation records these crossings, which a biased run finds however rare they are. A
short pilot run with logarithmically spaced levels finds the range of the histogram. The main run
adds evenly spaced levels across that range.
"""

import math
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from relcore.arrays import Floats
from relcore.engines import arguments
from relcore.engines.contract import Request
from relcore.errors import LimitError
from relcore.model import checks
from relcore.model.kinds import Model
from relcore.notes import Note
from relcore.results.display import Table
from relcore.results.estimate import Estimate
from relcore.results.record import Record
from relcore.work import CancelEvent, Progress, Work

if TYPE_CHECKING:
    from relcore.engines.repair.simulation.model import SimulationModel
    from relcore.engines.repair.simulation.run_results import RunResults

_QUANTILES = (0.05, 0.5, 0.9, 0.95, 0.99)
# The evenly spaced levels in each bin of the histogram, and about the most bins.
_LEVELS_IN_BIN, _BINS = 20, 30
# The logarithmically spaced levels reach this many powers of ten below the period.
_DECADES, _LEVELS_IN_DECADE = 14, 25
# The histogram leaves out about this share of the periods with downtime, at each end.
_TAIL = 0.001
# Levels are raised by this factor, so that rounding cannot carry a downtime that equals a level
# across it.
_MARGIN = 1 + 1e-9
_FIGURES = "the distribution of the downtime"


@dataclass(frozen=True, slots=True)
class DowntimeBin(Record):
    """One bar of the histogram.

    Attributes
    ----------
    start, end, probability : float
        The probability of a downtime above `start` and at most `end`.
    """

    start: float
    end: float
    probability: float


@dataclass(frozen=True, slots=True)
class DowntimeQuantile(Record):
    """The downtime that is not exceeded with some probability.

    Attributes
    ----------
    probability : float
    downtime : Estimate
    """

    probability: float
    downtime: Estimate


@dataclass(frozen=True, kw_only=True)
class DowntimeDistribution(Record, Table):
    """The total downtime from time 0, with everything new, to `time`.

    Attributes
    ----------
    time : float
    mean : Estimate
    none, some : Estimate
        The probabilities of no downtime at all, and of some.
    histogram : tuple of DowntimeBin
        Bins of equal width that hold nearly all of `some`; empty if no outage was simulated.
    quantiles : tuple of DowntimeQuantile
        At 5%, 50%, 90%, 95% and 99%.
    trials, seed, confidence, notes
        As in `Result`.
    """

    time: float
    mean: Estimate
    none: Estimate
    some: Estimate
    histogram: tuple[DowntimeBin, ...]
    quantiles: tuple[DowntimeQuantile, ...]
    trials: int
    seed: int
    confidence: float
    notes: tuple[Note, ...] = ()
    _levels: Floats = field(repr=False, compare=False)
    _exceedance: Floats = field(repr=False, compare=False)

    _rows_field = "histogram"

    def exceeding(self, target: float) -> Estimate:
        """The probability of more downtime than `target`.

        Parameters
        ----------
        target : float
            In the model's unit of time.

        Returns
        -------
        Estimate
            Between two tabulated downtimes, the interval spans those of both.
        """
        target, (value, low, high) = checks.number(target, "target", least=0), self._exceedance
        if target >= self.time:
            return Estimate.exactly(0)
        before = np.searchsorted(self._levels, target * _MARGIN, side="right") - 1
        after = np.searchsorted(self._levels, target / _MARGIN)
        bounds = float(low[after]), float(high[before])
        return Estimate(float(np.clip(np.interp(target, self._levels, value), *bounds)), *bounds)

    def quantile(self, probability: float) -> Estimate:
        """The least downtime that is not exceeded with that probability.

        Parameters
        ----------
        probability : float

        Returns
        -------
        Estimate
        """
        chance = checks.number(probability, "probability", least=0, most=1)
        return _quantile(self._levels, self._exceedance, chance)


def downtime_distribution(
    model: Model,
    time: float | None = None,
    *,
    trials: int = 10_000,
    seed: int | None = None,
    confidence: float = 0.95,
    progress: Progress | None = None,
    cancel: CancelEvent | None = None,
    executor: Executor | None = None,
    threads: int | None = None,
) -> DowntimeDistribution:
    """Simulate how the downtime of one period, such as a year, varies.

    Parameters
    ----------
    model : Network
    time : float, optional
        The length of the period; by default, the mission time.
    trials, seed, confidence, progress, cancel, executor, threads : optional
        See the common parameters in `help(relcore)`.

    Returns
    -------
    DowntimeDistribution

    Examples
    --------
    >>> pump = relcore.Link("s", "t", relcore.Exponential(mean=8760), repair=relcore.Constant(8))
    >>> model = relcore.Network(links=[pump], sources=["s"], sinks=["t"])
    >>> year = relcore.downtime_distribution(model, 8760, seed=1)
    >>> round(year.none.value, 1), round(year.exceeding(12).value, 1)
    (0.4, 0.3)
    """
    from relcore.engines.repair.simulation.model import SimulationModel
    from relcore.engines.repair.simulation.runs import fewer_trials_notes
    from relcore.numerics.interval_arithmetic import complement, scaled

    network = arguments.checked_network(
        model, "The distribution of the downtime", method="histories"
    )
    period = checks.number(arguments.time_or_mission(network, time), "time", above=0)
    request = Request(
        times=np.array([period]),
        trials=arguments.checked_trials(trials),
        seed=arguments.seed_or_drawn(seed),
        confidence=arguments.checked_confidence(confidence),
        work=Work(progress, cancel, executor, threads),
    )
    simulation_model = SimulationModel.of_network(network, request.seed)
    logarithmic = np.append(0, period * np.logspace(-_DECADES, 0, _DECADES * _LEVELS_IN_DECADE + 1))
    pilot = replace(request, trials=min(request.trials, 2000))
    even = _even_levels(
        logarithmic, _exceedance(_simulate(simulation_model, logarithmic, pilot))[0]
    )
    levels = np.union1d(logarithmic, even)
    results = _simulate(simulation_model, levels, request)
    exceedance = _exceedance(results)
    edges = even[::_LEVELS_IN_BIN]
    masses = -np.diff(np.interp(edges, levels, exceedance[0])) + 0.0
    some = Estimate(*exceedance[:, 0].tolist())
    return DowntimeDistribution(
        time=period,
        mean=scaled(results.downtime()[0], period),
        none=complement(some),
        some=some,
        histogram=tuple(map(DowntimeBin, edges.tolist(), edges[1:].tolist(), masses.tolist())),
        quantiles=tuple(DowntimeQuantile(p, _quantile(levels, exceedance, p)) for p in _QUANTILES),
        trials=request.trials,
        seed=request.seed,
        confidence=request.confidence,
        notes=(*fewer_trials_notes(results.plain, request, _FIGURES), *results.notes(_FIGURES)),
        _levels=levels,
        _exceedance=exceedance,
    )


def _simulate(
    simulation_model: "SimulationModel", levels: Floats, request: Request
) -> "RunResults":
    from relcore.engines.repair.simulation.model import RunSettings
    from relcore.engines.repair.simulation.run_results import RunResults
    from relcore.engines.repair.simulation.runs import TooLong

    settings = RunSettings(times=request.times, levels=levels * _MARGIN)
    try:
        return RunResults.gather(simulation_model, settings, request)
    except TooLong as refusal:
        message = f"The period is too long to simulate: {refusal}. Choose a shorter time."
        raise LimitError(message, option="time") from None


def _exceedance(results: "RunResults") -> Floats:
    """The probability of exceeding each level, as the rows value, low and high.

    The rows are made monotone, the values by isotonic regression.
    """
    from scipy.optimize import isotonic_regression

    def at(level: int) -> tuple[float, float, float]:
        chance, _ = results.best(lambda totals: totals.exceedances[level], most=1, counted=True)
        return chance.value, chance.low, chance.high

    value, low, high = np.array([at(level) for level in range(results.settings.levels.size)]).T
    value = isotonic_regression(value, increasing=False).x
    # The chance of passing a level is at most that of passing a lower one.
    high = np.maximum(np.minimum.accumulate(high), value)
    return np.array([value, np.minimum.accumulate(np.minimum(low, value)), high])


def _even_levels(levels: Floats, exceedance: Floats) -> Floats:
    """Evenly spaced, round levels that span nearly all the downtimes that are not zero."""
    if not exceedance[0]:
        return np.empty(0)
    start = levels[np.count_nonzero(exceedance >= (1 - _TAIL) * exceedance[0]) - 1]
    end = levels[np.count_nonzero(exceedance > _TAIL * exceedance[0])]
    power = 10.0 ** math.floor(math.log10((end - start) / _BINS))
    width = next(power * step for step in (1, 2, 5, 10) if power * step * _BINS >= end - start)
    first, last = (_LEVELS_IN_BIN * n for n in (math.floor(start / width), math.ceil(end / width)))
    return np.arange(first, last + 1) * width / _LEVELS_IN_BIN


def _quantile(levels: Floats, exceedance: Floats, probability: float) -> Estimate:
    value, low, high = np.count_nonzero(exceedance[:, :-1] > 1 - probability, axis=1)
    return Estimate(*levels[[value, max(low - 1, 0), high]].tolist())
