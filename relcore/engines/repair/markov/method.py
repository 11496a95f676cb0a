"""The figures of a repaired system, as weighted means over the Markov chains of its mixture.

The *mixture* has one system for each outcome of the parts with a fixed probability: see `lumping`.
"""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from relcore.arrays import Floats
from relcore.engines.contract import FlowFigures, Request
from relcore.engines.repair.contract import (
    MEAN_TOO_LONG,
    Findings,
    Group,
    GroupFinder,
    OverTime,
    PartShares,
)
from relcore.engines.repair.costs import running_cost
from relcore.engines.repair.markov.lumping import Mixture
from relcore.errors import Declined
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.results.availability import SteadyState
from relcore.results.costs import CostBreakdown
from relcore.results.estimate import Estimate
from relcore.structure.markov.truncation import (
    BUDGET,
    TEN_DIGITS,
    ChainFigure,
    ChainSolution,
    TruncationSolver,
)

_STAGE = "Solving the Markov chain"
_exactly = Estimate.exactly
_Pricing = Callable[
    [Sequence[Estimate], Sequence[Estimate], Estimate], tuple[Estimate, CostBreakdown]
]


def solve(network: Network, request: Request, wanted: Collection[Group]) -> Findings:
    try:
        mixture = Mixture.of_network(network, by_place="throughput" in wanted)
    except Declined as refusal:
        return Findings(declined=dict.fromkeys(wanted, str(refusal)))
    pricing = partial(running_cost, network) if network.has_running_costs else None
    return solve_mixture(mixture, request, wanted, pricing)


def solve_mixture(
    mixture: Mixture, request: Request, wanted: Collection[Group], pricing: _Pricing | None = None
) -> Findings:
    """With `pricing`, which is `running_cost` for the network, the findings have costs too."""
    finder = _MixtureFigures(mixture, request, wanted, pricing)
    findings = finder.findings()
    request.work.report(1.0, _STAGE)
    return replace(findings, notes=(*findings.notes, *_accuracy_notes(finder.solutions)))


class _MixtureFigures(GroupFinder):
    """`solutions` collects every solved chain, for the notes on accuracy."""

    def __init__(
        self,
        mixture: Mixture,
        request: Request,
        wanted: Collection[Group],
        pricing: _Pricing | None,
    ) -> None:
        super().__init__(wanted)
        self.pricing = pricing
        self.mixture, self.times = mixture, np.asarray(request.times, dtype=float)
        self.work, self._solvers = request.work, dict[tuple[object, ...], TruncationSolver]()
        self.solutions: list[ChainSolution] = []
        self._by_part = request.by_part

    def find(self, group: Group) -> Any:
        self.work.report(self.wanted.index(group) / len(self.wanted), _STAGE)
        # Importance needs at least the chain that the availability does.
        basis: Group = "over-time" if self.times.size else "steady"
        if group == "importance" and basis in self.declined:
            raise Declined(self.declined[basis])
        return super().find(group)

    def steady(self) -> SteadyState:
        constants = np.array([1.0, 0, 0]), np.array([0.0, 1, 0])
        up, down, frequency = self._weighted_mean(lambda chain: chain.steady(), constants)
        ((cost, breakdown),) = self._costs(np.array([down]), None)
        steady = SteadyState(
            _probability(up),
            _probability(down),
            _exactly(frequency),
            cost_rate=cost,
            cost_breakdown=breakdown,
        )
        if frequency > 0 and math.isfinite(1 / float(frequency)):
            mean_up, mean_down = _exactly(up / frequency), _exactly(down / frequency)
            return replace(steady, mean_up_time=mean_up, mean_down_time=mean_down)
        cause = (
            "the system stays down"
            if not up
            else "the system has no outages, or too few to be computed"
        )
        text = f"In the long run {cause}, so it has no mean up time or mean down time."
        self.notes.append(Note(text, "no-long-run-outages"))
        return steady

    def over_time(self) -> tuple[OverTime, ...]:
        times = self.times
        always_up, always_down = np.zeros((2, times.size, 5))
        always_up[:, 0], always_down[:, 1], always_down[:, 3] = 1, 1, times
        values = self._weighted_mean(
            lambda chain: chain.over_time(times), (always_up, always_down), times
        )
        return tuple(
            OverTime(
                _probability(up),
                _probability(down),
                _probability(downtime / t if t else down),
                _exactly(outages),
                expected_cost=cost,
                cost_breakdown=breakdown,
            )
            for t, (up, down, _, downtime, outages), (cost, breakdown) in zip(
                times, values, self._costs(values[:, 3], times), strict=True
            )
        )

    def _costs(
        self, downtimes: Floats, times: Floats | None
    ) -> Sequence[tuple[Estimate | None, CostBreakdown | None]]:
        """The cost up to each time, or without `times` the long-run cost rate."""
        if self.pricing is None:
            return [(None, None)] * downtimes.size
        members = self.mixture.members
        by_group = self._weighted_mean(lambda chain: chain.unit_failures(times), None, times)
        failures = np.zeros((downtimes.size, sum(map(len, members))))
        for group, parts in enumerate(members):
            failures[:, parts] = by_group[:, [group]] / len(parts)
        no_stops = [_exactly(0)] * failures.shape[1]
        return [
            self.pricing([*map(_exactly, of_parts)], no_stops, _exactly(downtime))
            for of_parts, downtime in zip(failures, downtimes, strict=True)
        ]

    def first_outage(self) -> tuple[tuple[Estimate, Estimate], ...]:
        times = self.times
        constants = np.tile([1.0, 0, 0], (times.size, 1)), np.tile([0.0, 1, 0], (times.size, 1))
        values = self._weighted_mean(
            lambda chain: chain.first_outage(times), constants, times, until_outage=True
        )
        return tuple(
            (_probability(reliability), _probability(unreliability))
            for reliability, unreliability, _ in values
        )

    def mttff(self) -> Estimate:
        if not all(system.can_go_down for system in self.mixture.systems):
            return _exactly(math.inf)
        constants = np.array([math.inf]), np.zeros(1)
        (mean,) = self._weighted_mean(lambda chain: chain.mttff(), constants, until_outage=True)
        if math.isinf(mean):
            raise Declined(MEAN_TOO_LONG)
        return _exactly(mean)

    def importance(self) -> tuple[PartShares, ...]:
        members, times = self.mixture.members, self.times
        if self.mixture.logic.places:
            raise Declined("a part that flow can bypass is more than up or down")
        if not members:
            return ()
        sizes = [len(parts) for parts in members]
        values = self._weighted_mean(lambda chain: chain.importance(times, sizes), None, times[:1])
        # Divide by the system's unavailability and its rate of outages. For any one part, the
        # system is down either because that part is critical and down, or even if it works.
        values[:, 1] /= values[0, 1] + values[0, 4] or 1
        values[:, 2] /= values[:, 2] @ sizes or 1
        shares = {
            part: PartShares(*map(_probability, row))
            for parts, row in zip(members, values, strict=True)
            for part in parts
        }
        return tuple(shares[part] for part in range(len(shares)))

    def throughput(self) -> FlowFigures:
        from relcore.engines.repair.markov.lost_flow import LostFlow

        lost = LostFlow(self.mixture, self.times, self.work, by_part=self._by_part)
        means = self._weighted_mean(lost.of_chain, None, self.times[:1])
        return lost.figures(means, max(solution.bounded.error for solution in self.solutions))

    def _weighted_mean(
        self,
        figure: ChainFigure,
        constants: tuple[Floats, Floats] | None,
        times: Floats | None = None,
        *,
        until_outage: bool = False,
    ) -> Floats:
        """The mean of `figure` over the systems of the mixture.

        `constants` has the figure's values for a system that is always up and for one that is
        always down, if those need no chain. Without `times`, the figure is one of the long run.
        """
        systems = self.mixture.systems
        horizon = math.inf if times is None or not times.size else float(times.max())
        if math.isinf(horizon) and not until_outage:
            # Parts without repair have all failed in the long run, unless they stop ageing when the
            # system stays down. Only the importance and the costs depend on that.
            systems = [
                system if constants is None and system.idle_when_down else system.in_long_run()
                for system in systems
            ]
        # A system that is down from the start, or can never be, needs no chain.
        solved = [
            constants is None or (system.starts_up and system.can_go_down) for system in systems
        ]
        terms, solutions = [], []
        for system, is_solved in zip(systems, solved, strict=True):
            if constants and not is_solved:
                terms.append(constants[0 if system.starts_up else 1])
                continue
            solver = self._solvers.setdefault(system.groups, TruncationSolver(system, self.work))
            solver.budget = BUDGET // sum(solved)
            solutions.append(solver.solve(figure, until_outage=until_outage, horizon=horizon))
            terms.append(solutions[-1].bounded.values)
        self.solutions += solutions
        return np.tensordot(self.mixture.weights, terms, axes=1)


def _probability(value: float) -> Estimate:
    return _exactly(min(value, 1.0))


def _accuracy_notes(solutions: list[ChainSolution]) -> Iterator[Note]:
    """A note if the truncation may have changed any of the first ten digits."""
    inexact = [solution for solution in solutions if solution.bounded.error > TEN_DIGITS]
    if not inexact:
        return
    error = max(solution.bounded.error for solution in inexact)
    if any(solution.truncation.random_service for solution in inexact):
        yield Note(
            "The longest queues for a crew have too many orders to list, so the Markov chain "
            "extrapolates their effect from shorter ones. The relative error from this is "
            f"estimated, not proved, to be below {error:.1e}.",
            "queue-order-cut",
        )
    else:
        depth = min(solution.truncation.depth for solution in inexact)
        yield Note(
            f"The Markov chain leaves out the states with more than {depth} units down. "
            f"The relative error from this is at most {error:.1e}.",
            "chain-cut",
        )
