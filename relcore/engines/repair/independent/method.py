"""The figures of a repaired system whose parts are independent, as `contract` defines them."""

import math
from collections.abc import Collection
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from relcore.arrays import Floats
from relcore.engines.contract import FlowFigures, Request, Solution
from relcore.engines.exact import ExactSystem
from relcore.engines.repair.contract import (
    MEAN_TOO_LONG,
    Findings,
    Group,
    GroupFinder,
    OverTime,
    PartShares,
)
from relcore.engines.repair.independent import long_run, over_time, running_costs
from relcore.engines.repair.independent.component_process import DOWN
from relcore.engines.repair.independent.piecewise import INACCURATE
from relcore.engines.repair.independent.system import (
    OUTAGES,
    PLANNED,
    SYSTEM_ROWS,
    IndependentSystem,
    check_exact,
    naming_part,
)
from relcore.engines.repair.proof_test_times import just_after
from relcore.errors import Declined, LimitError
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.results.availability import SteadyState
from relcore.results.estimate import Estimate
from relcore.structure.bdd.build import TooLarge
from relcore.structure.expansion import Expansion, expand
from relcore.structure.reduction.relevance import parts_on_no_path
from relcore.structure.structure_function import structure_of
from relcore.work import Work


def solve(network: Network, request: Request, wanted: Collection[Group]) -> Findings:
    return _IndependentFigures(network, request, wanted).findings()


def unit_probabilities(network: Network, time: float | None, work: Work) -> tuple[Floats, Floats]:
    """The probabilities that each part is up and down, at `time` or, if None, in the long run.

    Raises `Declined` unless the system's availability follows from these alone.
    """
    p, q = unit_states(network, time, work)[:2]
    return p, q


def unit_states(network: Network, time: float | None, work: Work) -> Floats:
    """Like `unit_probabilities`, with all the rows of a state, as [row, part, 1]."""
    system, time = IndependentSystem(network, work), just_after(network, time)
    if time is not None:
        over_time.prepare(system, np.array([time]))
    elif any(process.period for process in system.processes):
        raise Declined("proof tests, planned stops or constant lives keep the parts synchronised")
    return system.states(np.array([time or 0.0]), long_run=time is None)[:, system.kind_of]


class _IndependentFigures(GroupFinder):
    """Work that several groups of figures need is done once."""

    def __init__(self, network: Network, request: Request, wanted: Collection[Group]) -> None:
        super().__init__(wanted)
        self.network, self.request, self.expansion = network, request, expand(network)

    def find(self, group: Group) -> Any:
        try:
            return super().find(group)
        except (Declined, TooLarge) as reason:
            raise Declined(str(reason)) from None
        except LimitError:
            # An integral has not converged.
            raise Declined(INACCURATE) from None

    @cached_property
    def _system(self) -> IndependentSystem:
        structure_of(self.expansion.graph, self.request.work)
        return IndependentSystem(self.network, self.request.work)

    @cached_property
    def _prepared(self) -> IndependentSystem:
        over_time.prepare(self._system, self.request.times)
        return self._system

    @cached_property
    def _averages(self) -> Floats:
        shares = "importance" in self.wanted and not self.request.times.size
        return long_run.averages(self._system, shares=shares)

    def steady(self) -> SteadyState:
        up, down, frequency, hidden = self._averages[:SYSTEM_ROWS].tolist()
        figures = [min(up, 1), min(down, 1) if up else 1, frequency]
        if frequency and math.isfinite(1 / frequency):
            figures += [up / frequency, down / frequency]
        else:
            behaviour = "stays down" if not up else "stays up" if not down else "keeps its state"
            if any(part.count > 1 for part in self.expansion.parts):
                behaviour += ", or changes too rarely to be computed"
            text = (
                f"In the long run the system {behaviour}, so it has no mean up time or down time."
            )
            self.notes.append(Note(text, "no-outages-in-long-run"))
        estimates: list[Any] = [Estimate.exactly(figure) for figure in figures]
        steady = SteadyState(*estimates)
        steady = replace(steady, hidden_failure_frequency=Estimate.exactly(hidden))
        if self._system.splits_downtime:
            planned, unplanned, stops = self._averages[PLANNED:].tolist()
            steady = replace(
                steady,
                planned_unavailability=Estimate.exactly(min(planned, 1)),
                unplanned_unavailability=Estimate.exactly(min(unplanned, 1)),
                planned_outage_frequency=Estimate.exactly(stops),
            )
        return running_costs.in_long_run(self.network, self._system, steady)

    def over_time(self) -> tuple[OverTime, ...]:
        over_time.check_size(self._system, self.request.times)
        points = over_time.over_time(self._prepared, self.request.times)
        self.notes += over_time.lost_digits_notes(self._prepared, self.request.times)
        return running_costs.until(self.network, self._prepared, self.request.times, points)

    def importance(self) -> tuple[PartShares, ...]:
        if (times := self.request.times).size:
            figures = self._prepared.figures(self._prepared.states(times[:1]), shares=True)[:, 0]
        else:
            figures = self._averages
        # The five blocks of `IndependentSystem.figures` become the five fields of `PartShares`.
        blocks = figures[SYSTEM_ROWS:][: 5 * len(self.expansion.parts)].reshape(5, -1).copy()
        blocks[1] /= figures[DOWN] or 1
        blocks[2] /= figures[OUTAGES] or 1
        rows = np.minimum(blocks, 1).T.tolist()
        return tuple(PartShares(*map(Estimate.exactly, row)) for row in rows)

    def throughput(self) -> FlowFigures:
        """It needs the parts' states, but not the decision diagram of whether the system is up."""
        from relcore.engines.throughput import exact_figures

        system = IndependentSystem(self.network, self.request.work, "flow-levels")
        graph = self.expansion.graph
        assert graph.flow
        pools = {part: self.expansion.parts[part] for part in graph.flow.places}
        if not (times := self.request.times).size:
            return exact_figures(graph, pools, partial(long_run.mean_of, system), self.request)
        over_time.prepare(system, times)
        p, q = system.states(times)[:2, system.kind_of]
        return exact_figures(graph, pools, lambda figures, _: figures(p, q)[:, 0], self.request)

    @cached_property
    def _unrepaired(self) -> Expansion:
        return self.expansion.until_repair()

    @cached_property
    def _without_repair(self) -> Solution:
        """The system without repair, where that has the same first outage.

        Repairs cannot delay the first outage if every failure of a repaired part is an outage at
        once. Otherwise this raises `Declined`.
        """
        graph, parts, work = self.expansion.graph, self.expansion.parts, self.request.work
        restored = {number for number, part in enumerate(parts) if part.is_restored}
        structure = structure_of(graph, work)
        if restored and graph.has_path:
            new = np.ones((len(parts), 1))
            birnbaum = structure.sensitivity(new, 1 - new, work.quiet(), precise=False).birnbaum
            repairable_in_time = {
                n
                for n in restored
                if not birnbaum[n, 0] or parts[n].spares or parts[n].needed < parts[n].count
            }
            if repairable_in_time and not repairable_in_time <= set(parts_on_no_path(graph)):
                raise Declined("a part can be repaired before the system fails")
        for name in self.expansion.details:
            with naming_part(name):
                check_exact(self._unrepaired.units[name])
        times = self.request.times if "first-outage" in self.wanted else np.empty(0)
        request = replace(self.request, times=times, mttf="mttff" in self.wanted)
        return ExactSystem(self._unrepaired).curve().solution(request)

    def first_outage(self) -> tuple[tuple[Estimate, Estimate], ...]:
        return tuple((p.reliability, p.unreliability) for p in self._without_repair.points)

    def mttff(self) -> Estimate:
        if (mean := self._without_repair.mttf) is not None:
            return mean
        forever = np.array([np.inf])
        never_fails, _ = ExactSystem(self._unrepaired).probabilities(forever, self.request.work)
        if never_fails[0]:
            return Estimate.exactly(math.inf)
        if not self._unrepaired.lives.timed.any():
            return Estimate.exactly(0)
        raise Declined(MEAN_TOO_LONG)
