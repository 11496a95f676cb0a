"""The figures of a repaired system by simulation, as `contract` defines them.

The long run is estimated from a window of time after a warm-up, in each of many independent
histories. The figures over time come from histories that start new.
"""

import math
from collections.abc import Callable, Collection
from dataclasses import replace
from functools import cached_property

import numpy as np

from relcore.engines.contract import FlowFigures, Request
from relcore.engines.repair.contract import Findings, Group, GroupFinder, OverTime, PartShares
from relcore.engines.repair.simulation import accumulators, runs, with_demand
from relcore.engines.repair.simulation.accumulators import DOWNTIME, OUTAGES
from relcore.engines.repair.simulation.first_outage import mean_time_to_first_outage
from relcore.engines.repair.simulation.model import TOO_MANY_UNITS, RunSettings, SimulationModel
from relcore.engines.repair.simulation.planned_stops import PlannedStops
from relcore.engines.repair.simulation.run_results import RunResults
from relcore.engines.repair.simulation.running_costs import simulated_cost
from relcore.engines.repair.simulation.time_scales import TimeScales, long_run_settings
from relcore.engines.repair.simulation.transient import TransientResults
from relcore.errors import LimitError
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.numerics.interval_arithmetic import clipped, complement, correlated_quotient, scaled
from relcore.numerics.power_sums import PowerSums
from relcore.results.availability import SteadyState
from relcore.results.estimate import Estimate

_UNDEFINED_SHARE = Estimate(math.nan, 0.0, 1.0)
_NO_OUTAGE = Note(
    "No outage began in the simulated long run, so it gives no mean up time or mean down time.",
    "no-outage-simulated",
)
_STOPS_NOT_SHARED = Note(
    "At one time, the simulated shares of the outages count only the outages that begin with a "
    "failure, and none that begin with a stop by age. The long-run shares count both.",
    "stops-not-in-outage-share",
    "warning",
)
_SHORT_WARM_UP = Note(
    "Some parts have spares or constant lives, and their cycles are too long for the simulation's "
    "warm-up. The long-run figures may still depend on the start, and the intervals do not allow "
    "for that.",
    "warm-up-short",
    "warning",
)


def solve(network: Network, request: Request, wanted: Collection[Group]) -> Findings:
    # The compiled code does not check its indices, and without a demand its flow tables are empty.
    assert network.demands or "throughput" not in wanted, "The throughput needs a demand."
    if set(wanted) == {"throughput"} and (
        figures := with_demand.of_independent_parts(network, request)
    ):
        return Findings(throughput=figures)
    try:
        model = SimulationModel.of_network(network, request.seed)
    except LimitError as refusal:
        if refusal.code != "too-many-units":
            raise
        return Findings(declined=dict.fromkeys(wanted, TOO_MANY_UNITS))
    priced = network if network.has_running_costs else None
    findings = Simulation(model, request, wanted, priced).findings()
    if network.demands:
        return with_demand.with_narrower_long_run(findings, network, request)
    return findings


class Simulation(GroupFinder):
    """A run that several groups of figures need is made once.

    `times` are the distinct times of the request in order, and `places` has the index in them of
    each time that was asked for. `priced` is the network, if it has running costs.
    """

    def __init__(
        self,
        model: SimulationModel,
        request: Request,
        wanted: Collection[Group],
        priced: Network | None = None,
    ) -> None:
        super().__init__(wanted)
        self.model, self.request, self.priced = model, request, priced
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
        only_first = self.model.rules.has_stops and "over-time" not in self.wanted
        results = TransientResults(
            self.model, self.times, self.request, only_first_outage=only_first
        )
        self.notes += results.notes
        return results

    @property
    def _has_long_run(self) -> bool:
        return "steady" in self.wanted and "steady" not in self.declined

    def steady(self) -> SteadyState:
        results = self._long_run
        down, totals = results.downtime()
        outages, source = results.outages(prefer=totals)
        per_time = 1 / float(results.settings.times[0])
        up, frequency, hidden = complement(down), scaled(outages, per_time), None
        if self.model.is_tested.any():
            aimed = results.for_hidden_failures(self.request, runs.budget(self.request))
            hidden = scaled(aimed.hidden_outages(0, (outages, source)), per_time)
        steady = SteadyState(up, down, frequency, hidden_failure_frequency=hidden)
        if self.model.rules.has_stops:
            planned, unplanned = results.planned_and_unplanned()
            steady = replace(
                steady,
                planned_unavailability=planned,
                unplanned_unavailability=unplanned,
                planned_outage_frequency=scaled(
                    results.planned_outages(0, (outages, source)), per_time
                ),
            )
        if self.priced:
            cost, breakdown = simulated_cost(self.priced, results)
            steady = replace(steady, cost_rate=cost, cost_breakdown=breakdown)
        if not frequency.value:
            self.notes.append(_NO_OUTAGE)
            return steady
        correlation = totals.figures[DOWNTIME, 0].correlation(totals.figures[OUTAGES, 0])
        correlation *= source is totals and not (self.model.rules.has_stops and results.biased)
        mean_up = correlated_quotient(up, frequency, -correlation)
        mean_down = correlated_quotient(down, frequency, correlation)
        return replace(steady, mean_up_time=mean_up, mean_down_time=mean_down)

    def over_time(self) -> tuple[OverTime, ...]:
        points = [self._point(place, down) for place, down in enumerate(self._transient.down())]
        return tuple(points[place] for place in self.places)

    def _point(self, place: int, down: Estimate) -> OverTime:
        """The figures at the time at `place`, where the unavailability is `down`."""
        results, model, none = self._transient, self.model, Estimate.exactly(0)
        window, at = results.window_of(place)
        time, hidden = self.times[place], none if model.is_tested.any() else None
        mean, outages = down, none
        if model.rules.has_stops and not time:
            outages = window.planned_outages(at, window.outages(at))
        if time:
            mean, outages = window.downtime(at)[0], window.outages(at)[0]
            hidden = hidden and results.hidden_outages(place)
        point = OverTime(complement(down), down, mean, outages, hidden)
        if model.rules.has_stops:
            if time:
                planned, unplanned = window.planned_and_unplanned(at)
            elif PlannedStops(model, 0.0).may_cause_downtime:
                planned, unplanned = Estimate.exactly(1), none
            else:
                planned, unplanned = none, down
            point = replace(
                point, mean_planned_unavailability=planned, mean_unplanned_unavailability=unplanned
            )
        if self.priced:
            cost, breakdown = simulated_cost(self.priced, window, at)
            point = replace(point, expected_cost=cost, cost_breakdown=breakdown)
        return point

    def first_outage(self) -> tuple[tuple[Estimate, Estimate], ...]:
        some = [self._transient.some_outage(place) for place in range(self.times.size)]
        return tuple((complement(some[place]), some[place]) for place in self.places)

    def mttff(self) -> Estimate:
        long_run = self._long_run.biased if self._has_long_run else None
        mean, notes = mean_time_to_first_outage(self.model, self.scales, self.request, long_run)
        self.notes += notes
        return mean

    def importance(self) -> tuple[PartShares, ...]:
        settings = long_run_settings(self.scales, importance=True)
        if self.times.size:
            settings = RunSettings(times=self.times[-1:], at_point=True, importance=True)
            if PlannedStops(self.model, self.times[-1]).by_age.any():
                self.notes.append(_STOPS_NOT_SHARED)
        results = self._gather(settings, "the parts' importance")
        return tuple(self._shares(results, part) for part in range(self.model.parts.size))

    def throughput(self) -> FlowFigures:
        long_run = long_run_settings(self.scales, importance=False)
        settings = with_demand.recording_flow(long_run, self.request)
        return with_demand.of_histories(self._gather(settings, "the throughput"))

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
