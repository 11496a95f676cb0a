"""The simulation as a method of `relcore.engines.repair.contract`.

Each group is first simulated plainly. Where that has probably missed outages, it is simulated again
with steering, and each figure comes from the run that knows it better.
"""

import math
from collections.abc import Callable, Collection
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from relcore.engines.contract import Request
from relcore.engines.repair.contract import Findings, Group, OverTime, PartShares
from relcore.engines.repair.simulation import accumulators, runs
from relcore.engines.repair.simulation.accumulators import DOWN, DOWNTIME, FIRST_OUTAGES, OUTAGES
from relcore.engines.repair.simulation.cut_set_approximation import CutSetApproximation
from relcore.engines.repair.simulation.model import (
    MOST_UNITS,
    RunSettings,
    SimulationModel,
    TimeScales,
    long_run,
)
from relcore.engines.repair.simulation.run_results import FromNew, RunResults
from relcore.engines.repair.simulation.runs import PowerSums
from relcore.errors import LimitError
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.numerics.interval_arithmetic import clipped, complement, correlated_quotient, scaled
from relcore.results.availability import SteadyState
from relcore.results.estimate import Estimate

_FEWEST_FIRST_OUTAGES = 400
_UNDEFINED_SHARE = Estimate(math.nan, 0.0, 1.0)
_NO_OUTAGE = Note(
    "No outage began in the simulated long run, so it gives no mean up time or mean down time.",
    "no-outage-simulated",
)
_SHORT_WARM_UP = Note(
    "Some parts have spares or constant lives, and cycles too long for the simulation to warm up "
    "over. Its long run may still show the start, which the intervals do not allow for.",
    "warm-up-short",
    "warning",
)
_FROM_RATE = Note(
    "Outages are too rare to wait for, so the mean time to the first is found from their long-run "
    "rate. Its interval is widened by the most that the start is likely to matter.",
    "mttff-from-rate",
)


def solve(network: Network, request: Request, wanted: Collection[Group]) -> Findings:
    try:
        plant = SimulationModel.of_network(network, request.seed)
    except LimitError as refusal:
        if refusal.code != "too-many-units":
            raise
        reason = f"the simulation follows each unit, and takes at most {MOST_UNITS:,}"
        return Findings(declined=dict.fromkeys(wanted, reason))
    return Simulation(plant, request).findings(wanted)


class Simulation:
    """One request's runs, each made once however many groups read it."""

    def __init__(self, plant: SimulationModel, request: Request) -> None:
        self.plant, self.request = plant, request
        self.scales = TimeScales.of(plant)
        self.times, self.places = np.unique(request.times, return_inverse=True)
        self.notes: list[Note] = []

    def findings(self, wanted: Collection[Group]) -> Findings:
        groups: dict[Group, Callable[[], Any]] = {
            "steady": self.steady,
            "over-time": self.over_time,
            "first-outage": self.first_outage,
            "mttff": self.mttff,
            "importance": self.importance,
        }
        found, declined = {}, dict[Group, str]()
        for group in (group for group in groups if group in wanted):
            try:
                found[group.replace("-", "_")] = groups[group]()
            except runs.TooLong as refusal:
                declined[group] = str(refusal)
        return Findings(**found, notes=tuple(dict.fromkeys(self.notes)), declined=declined)

    def _gather(self, study: RunSettings, figures: str) -> RunResults:
        evidence = RunResults.gather(self.plant, study, self.request)
        self.notes += runs.fewer_trials(evidence.plain, self.request, figures)
        self.notes += evidence.notes(figures)
        if study.is_long_run and not self.scales.warms_up_fully:
            self.notes.append(_SHORT_WARM_UP)
        return evidence

    @cached_property
    def _long_run(self) -> RunResults:
        return self._gather(long_run(self.scales, importance=False), "the long run")

    @cached_property
    def _from_new(self) -> FromNew:
        found = FromNew(self.plant, self.times, self.request)
        self.notes += found.notes
        return found

    def steady(self) -> SteadyState:
        evidence = self._long_run
        down, tally = evidence.downtime()
        outages, source = evidence.outages(prefer=tally)
        up, frequency = complement(down), scaled(outages, 1 / float(evidence.study.times[0]))
        if not frequency.value:
            self.notes.append(_NO_OUTAGE)
            return SteadyState(up, down, frequency)
        together = tally.figures[DOWNTIME, 0].correlation(tally.figures[OUTAGES, 0])
        together *= source is tally
        means = (
            correlated_quotient(up, frequency, -together),
            correlated_quotient(down, frequency, together),
        )
        return SteadyState(up, down, frequency, *means)

    def over_time(self) -> tuple[OverTime, ...]:
        found, points = self._from_new, []
        for place, down in enumerate(found.down()):
            mean, outages = down, Estimate.exactly(0)
            if self.times[place]:
                mean, outages = found.downtime(place), found.outages(place)
            points.append(OverTime(complement(down), down, mean, outages))
        return tuple(points[place] for place in self.places)

    def first_outage(self) -> tuple[tuple[Estimate, Estimate], ...]:
        some = [self._from_new.some_outage(place) for place in range(self.times.size)]
        return tuple((complement(some[place]), some[place]) for place in self.places)

    def mttff(self) -> Estimate:
        parts, lasts = self.plant.parts, self.plant.ever_fails < 1
        lasting = np.bincount(self.plant.units["part"], lasts, parts.size) >= parts["needed"]
        if self.plant.graph.works(np.flatnonzero(~lasting).tolist()):
            return Estimate.exactly(math.inf)
        try:
            return self._waited_for()
        except runs.TooLong:
            return self._from_rate()

    def _waited_for(self) -> Estimate:
        plant, request = self.plant, self.request
        study = RunSettings(times=np.array([np.inf]), until_outage=True)
        first = runs.pilot(plant, study, request)
        trials = runs.affordable(first, runs.budget(request) / 2)
        if trials < _FEWEST_FIRST_OUTAGES and self._is_stationary:
            raise runs.TooLong
        tally = runs.extended(plant, study, request, first, min(trials, request.trials))
        self.notes += runs.fewer_trials(tally, request, "the time to the first outage")
        lives = tally.figures[DOWN, 0]
        if math.isinf(lives.mean):
            return Estimate.exactly(math.inf)
        return lives.estimate(request.confidence, unseen=math.inf if self.plant.works else 0)

    @property
    def _is_stationary(self) -> bool:
        """Whether no unit wears out for good, which would change the rate of outages."""
        spent = self.plant.units["life"][self.plant.units["restored"] == 0]
        return not any(self.plant.lives[law].timed for law in spent)

    def _from_rate(self) -> Estimate:
        """One over the rate of outages, to which a rare one's mean tends.

        Several outages during one spell of repairs count as one.

        What is drawn once for all time is taken at its best. The other cases count for nothing
        in the lower bound, and as much as the best in the upper.
        """
        if not self._is_stationary:
            raise runs.TooLong
        plant, scales = self.plant, self.scales
        chances = plant.ever_fails[plant.units["restored"] == 0]
        best = float(np.prod(1 - chances[chances < 1]))
        evidence = self._long_run
        if best < 1 or evidence.steered is None:
            study = replace(evidence.study, best_case=True)
            forecast = CutSetApproximation(plant, study, self.request.work)
            evidence = replace(evidence, study=study, forecast=forecast)
            evidence = evidence.with_steering(self.request, runs.budget(self.request))
        tally = evidence.steered
        if tally is None or not (episodes := tally.figures[FIRST_OUTAGES, 0]).hits:
            raise runs.TooLong
        self.notes.append(_FROM_RATE)
        window, start = Estimate.exactly(evidence.study.times[0]), scales.memory + scales.settling
        mean = correlated_quotient(window, evidence.weighted_estimate(episodes), 0)
        return Estimate(best * mean.value, best * max(mean.low - start, 0), mean.high + start)

    def importance(self) -> tuple[PartShares, ...]:
        study = long_run(self.scales, importance=True)
        if self.times.size:
            study = RunSettings(times=self.times[-1:], at_point=True, importance=True)
        evidence = self._gather(study, "the parts' importance")
        return tuple(self._shares(evidence, part) for part in range(self.plant.parts.size))

    def _shares(self, evidence: RunResults, part: int) -> PartShares:
        self.request.work.check()
        whole = evidence.unseen
        with_it, without, critical = evidence.forecast.unseen_with_part(evidence.plain.trials, part)

        def chance(measure: int, unseen: float) -> Estimate:
            return evidence.best(lambda t: t.shares[measure, part], most=1, unseen=unseen)[0]

        def share(
            measure: int, total: Callable[[runs.RunTotals], PowerSums], unseen: float, of_all: float
        ) -> Estimate:
            """The shares come from one run if they can, so that they add up as they should."""
            bottom, tally = evidence.best(total, unseen=of_all)
            if not total(tally).hits:
                return _UNDEFINED_SHARE
            top, source = evidence.best(
                lambda t: t.shares[measure, part], unseen=unseen, prefer=tally
            )
            own = tally.shares[measure, part]
            if not top.value:
                typical = bottom.value * tally.trials / total(tally).hits
                top = own.estimate(evidence.confidence, unseen=typical)
                top = replace(top, high=top.high + unseen * (tally is evidence.plain))
            together = own.correlation(total(tally)) if source is tally else 0.0
            return clipped(correlated_quotient(top, bottom, together), most=1)

        return PartShares(
            birnbaum=chance(accumulators.CRITICAL, critical.downtime),
            downtime_share=share(
                accumulators.CRITICAL_AND_DOWN, lambda t: t.down, with_it.downtime, whole.downtime
            ),
            outage_share=share(
                accumulators.CAUSED, lambda t: t.caused, with_it.frequency, whole.frequency
            ),
            if_failed=chance(accumulators.IF_FAILED, without.downtime + critical.downtime),
            if_perfect=chance(accumulators.IF_PERFECT, without.downtime),
        )
