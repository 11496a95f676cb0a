"""The figures of a repaired system by simulation, as `contract` defines them.

The long run is estimated from a window of time after a warm-up, in each of many independent
histories. The figures over time come from histories that start new.
"""

import math
from collections.abc import Callable, Collection
from dataclasses import replace
from functools import cached_property

import numpy as np

from relcore.arrays import Flags, Ints
from relcore.engines.contract import Request
from relcore.engines.repair.contract import Findings, Group, GroupFinder, OverTime, PartShares
from relcore.engines.repair.simulation import accumulators, runs
from relcore.engines.repair.simulation.accumulators import DOWN, DOWNTIME, FIRST_OUTAGES, OUTAGES
from relcore.engines.repair.simulation.cut_set_approximation import CutSetApproximation
from relcore.engines.repair.simulation.model import (
    TOO_MANY_UNITS,
    RunSettings,
    SimulationModel,
    TimeScales,
    long_run_settings,
)
from relcore.engines.repair.simulation.run_results import RunResults, TransientResults
from relcore.engines.repair.simulation.runs import PowerSums
from relcore.errors import LimitError
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.numerics.interval_arithmetic import clipped, complement, correlated_quotient, scaled
from relcore.results.availability import SteadyState
from relcore.results.estimate import Estimate

# If the budget allows fewer histories than this to reach their first outage, the mean time to it is
# found from the long-run rate of outages.
_FEWEST_FIRST_OUTAGES = 400
_UNDEFINED_SHARE = Estimate(math.nan, 0.0, 1.0)
_NO_OUTAGE = Note(
    "No outage began in the simulated long run, so it gives no mean up time or mean down time.",
    "no-outage-simulated",
)
_SHORT_WARM_UP = Note(
    "Some parts have spares or constant lives, and their cycles are too long for the simulation's "
    "warm-up. The long-run figures may still depend on the start, and the intervals do not allow "
    "for that.",
    "warm-up-short",
    "warning",
)
_FROM_RATE = Note(
    "Outages are too rare to simulate up to the first one, so the mean time to it is found from "
    "their long-run rate. The interval is widened to allow for the effect of starting as new.",
    "mttff-from-rate",
)


def solve(network: Network, request: Request, wanted: Collection[Group]) -> Findings:
    try:
        model = SimulationModel.of_network(network, request.seed)
    except LimitError as refusal:
        if refusal.code != "too-many-units":
            raise
        return Findings(declined=dict.fromkeys(wanted, TOO_MANY_UNITS))
    return Simulation(model, request, wanted).findings()


class Simulation(GroupFinder):
    """A run that several groups of figures need is made once.

    `times` are the distinct times of the request in order, and `places` has the index in them of
    each time that was asked for.
    """

    def __init__(self, model: SimulationModel, request: Request, wanted: Collection[Group]) -> None:
        super().__init__(wanted)
        self.model, self.request = model, request
        self.scales = TimeScales.of(model)
        self.times, self.places = np.unique(request.times, return_inverse=True)

    def _gather(self, settings: RunSettings, figures: str) -> RunResults:
        results = RunResults.gather(self.model, settings, self.request)
        self.notes += runs.fewer_trials_notes(results.plain, self.request, figures)
        self.notes += results.notes(figures)
        if settings.is_long_run and not self.scales.warms_up_fully:
            self.notes.append(_SHORT_WARM_UP)
        return results

    @cached_property
    def _long_run(self) -> RunResults:
        return self._gather(long_run_settings(self.scales, importance=False), "the long run")

    @cached_property
    def _transient(self) -> TransientResults:
        results = TransientResults(self.model, self.times, self.request)
        self.notes += results.notes
        return results

    def steady(self) -> SteadyState:
        results = self._long_run
        down, totals = results.downtime()
        outages, source = results.outages(prefer=totals)
        up, frequency = complement(down), scaled(outages, 1 / float(results.settings.times[0]))
        if not frequency.value:
            self.notes.append(_NO_OUTAGE)
            return SteadyState(up, down, frequency)
        correlation = totals.figures[DOWNTIME, 0].correlation(totals.figures[OUTAGES, 0])
        correlation *= source is totals
        means = (
            correlated_quotient(up, frequency, -correlation),
            correlated_quotient(down, frequency, correlation),
        )
        return SteadyState(up, down, frequency, *means)

    def over_time(self) -> tuple[OverTime, ...]:
        results, points = self._transient, []
        for place, down in enumerate(results.down()):
            mean, outages = down, Estimate.exactly(0)
            if self.times[place]:
                mean, outages = results.downtime(place), results.outages(place)
            points.append(OverTime(complement(down), down, mean, outages))
        return tuple(points[place] for place in self.places)

    def first_outage(self) -> tuple[tuple[Estimate, Estimate], ...]:
        some = [self._transient.some_outage(place) for place in range(self.times.size)]
        return tuple((complement(some[place]), some[place]) for place in self.places)

    def mttff(self) -> Estimate:
        if self._may_never_fail():
            return Estimate.exactly(math.inf)
        try:
            return self._simulated_mttff()
        except runs.TooLong:
            return self._mttff_from_rate()

    def _may_never_fail(self) -> bool:
        """Whether the parts that may last for ever, or are restored at once, keep the system up.

        Units that are restored at once are down one at a time, unless their lives are constant.
        """
        model, parts, units = self.model, self.model.parts, self.model.units

        def by_part(of_units: Flags) -> Ints:
            return np.bincount(units["part"][of_units], minlength=parts.size)

        is_lost = by_part(model.ever_fails < 1) < parts["needed"]
        is_brief = by_part(~(model.is_restored_at_once & (units["can_be_forced"] > 0))) == 0
        is_spare = np.arange(units.size) >= (parts["first"] + parts["count"])[units["part"]]
        has_sure_spare = by_part(is_spare & (units["switch"] == 1)) > 0
        drops_out = is_brief & (parts["needed"] == parts["count"]) & ~has_sure_spare
        lost = np.flatnonzero(is_lost & ~is_brief).tolist()
        return model.graph.works(lost) and all(
            model.graph.works([*lost, part]) for part in np.flatnonzero(drops_out).tolist()
        )

    def _simulated_mttff(self) -> Estimate:
        """The mean over histories that each run until their first outage."""
        model, request = self.model, self.request
        settings = RunSettings(times=np.array([np.inf]), until_outage=True)
        first = runs.run_pilot(model, settings, request)
        trials = runs.affordable_trials(first, runs.budget(request) / 2)
        if trials < _FEWEST_FIRST_OUTAGES and self._is_stationary:
            raise runs.TooLong
        totals = runs.extend_run(model, settings, request, first, min(trials, request.trials))
        self.notes += runs.fewer_trials_notes(totals, request, "the time to the first outage")
        lives = totals.figures[DOWN, 0]
        if math.isinf(lives.mean):
            return Estimate.exactly(math.inf)
        return lives.estimate(
            request.confidence, missed=math.inf if self.model.graph.has_path else 0
        )

    @property
    def _is_stationary(self) -> bool:
        """Whether every unit that can wear out is restored, so that the outage rate settles."""
        unrepaired = self.model.units["life"][self.model.units["is_restored"] == 0]
        return not any(self.model.lives[distribution].timed for distribution in unrepaired)

    def _mttff_from_rate(self) -> Estimate:
        """1 / the long-run rate of outages, to which the mean time to a rare first outage tends.

        Several outages before all the repairs are finished count as one.

        The units with a fixed probability are all taken to work, which has the probability `best`.
        The other cases count as 0 in the lower bound, and as much as this case in the upper bound.
        """
        if not self._is_stationary:
            raise runs.TooLong
        model, scales = self.model, self.scales
        chances = model.ever_fails[model.units["is_restored"] == 0]
        best = float(np.prod(1 - chances[chances < 1]))
        results = self._long_run
        if best < 1 or results.biased is None:
            settings = replace(results.settings, best_case=True)
            approximation = CutSetApproximation(model, settings, self.request.work)
            results = replace(results, settings=settings, approximation=approximation)
            results = results.with_biased_run(self.request, runs.budget(self.request))
        totals = results.biased
        if totals is None or not (episodes := totals.figures[FIRST_OUTAGES, 0]).effective_size:
            raise runs.TooLong
        self.notes.append(_FROM_RATE)
        window = Estimate.exactly(results.settings.times[0])
        start = scales.ageing_cycle + scales.settling
        mean = correlated_quotient(window, results.weighted_estimate(episodes), 0)
        return Estimate(best * mean.value, best * max(mean.low - start, 0), mean.high + start)

    def importance(self) -> tuple[PartShares, ...]:
        settings = long_run_settings(self.scales, importance=True)
        if self.times.size:
            settings = RunSettings(times=self.times[-1:], at_point=True, importance=True)
        results = self._gather(settings, "the parts' importance")
        return tuple(self._shares(results, part) for part in range(self.model.parts.size))

    def _shares(self, results: RunResults, part: int) -> PartShares:
        """The importance of one part."""
        self.request.work.check()
        of_system = results.missed
        with_it, without, critical = results.approximation.missed_with_part(
            results.plain.trials, part
        )

        def chance(measure: int, missed: float) -> Estimate:
            return results.best(lambda t: t.shares[measure, part], most=1, missed=missed)[0]

        def share(
            measure: int, total: Callable[[runs.RunTotals], PowerSums], missed: float, of_all: float
        ) -> Estimate:
            """A ratio of two figures. Both come from one run if possible, for consistent sums."""
            denominator, totals = results.best(total, missed=of_all)
            if not total(totals).effective_size:
                return _UNDEFINED_SHARE
            numerator, source = results.best(
                lambda t: t.shares[measure, part], missed=missed, prefer=totals
            )
            sums = totals.shares[measure, part]
            if not numerator.value:
                typical = denominator.value * totals.trials / total(totals).effective_size
                numerator = sums.estimate(results.confidence, missed=typical)
                numerator = replace(
                    numerator, high=numerator.high + missed * (totals is results.plain)
                )
            correlation = sums.correlation(total(totals)) if source is totals else 0.0
            return clipped(correlated_quotient(numerator, denominator, correlation), most=1)

        return PartShares(
            birnbaum=chance(accumulators.CRITICAL, critical.downtime),
            downtime_share=share(
                accumulators.CRITICAL_AND_DOWN,
                lambda t: t.down,
                with_it.downtime,
                of_system.downtime,
            ),
            outage_share=share(
                accumulators.CAUSED, lambda t: t.caused, with_it.frequency, of_system.frequency
            ),
            if_failed=chance(accumulators.IF_FAILED, without.downtime + critical.downtime),
            if_perfect=chance(accumulators.IF_PERFECT, without.downtime),
        )
