"""The availability of a repaired system, as a measure."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from relcore.analyses.importance.with_repair import availability_importance
from relcore.analyses.measures.evaluator import (
    EvaluatedDesign,
    GainRows,
    ProbabilityEvaluator,
    no_exact_method,
)
from relcore.analyses.model_notes import notes_with_repair
from relcore.analyses.repair.availability import with_safety
from relcore.analyses.repair.solution import solve_with_repair
from relcore.arrays import Floats
from relcore.engines import arguments
from relcore.engines.contract import Request
from relcore.engines.repair.independent import over_time
from relcore.engines.repair.independent.system import IndependentSystem
from relcore.engines.repair.proof_test_times import just_after
from relcore.errors import Declined
from relcore.model.lifetimes import Constant
from relcore.model.networks.network import Network
from relcore.model.parts.maintenance import Basis
from relcore.notes import Note
from relcore.numerics.interval_arithmetic import scaled
from relcore.options import EngineName
from relcore.results.availability import Availability
from relcore.results.design import (
    AvailabilityGain,
    AvailabilitySweepPoint,
    ComparedAvailability,
)
from relcore.results.importance import Importance
from relcore.results.measures import AVAILABILITY
from relcore.results.record import Analysis
from relcore.structure.expanded_part import ExpandedPart
from relcore.structure.expansion import expand
from relcore.work import Work

_MISSIONS_DIFFER = Note(
    "The designs with proof tests do not share a mission time, so their PFDavg, PFH and SIL bands "
    "are those of the long run.",
    "missions-differ",
    option="mission_time",
)


class AvailabilityEvaluator(ProbabilityEvaluator):
    measure = AVAILABILITY
    sweep_row = AvailabilitySweepPoint
    gain_row = AvailabilityGain
    comparison_row = ComparedAvailability
    hidden_notes = ("not-asked", "time-on-test")

    def evaluate(self, network: Network, engine: EngineName, request: Request) -> Availability:
        return solve_with_repair(network, engine, request, long_run=True, trips=True)

    def engine_for_sweep(
        self, networks: Iterable[Network], engine: EngineName, work: Work
    ) -> tuple[EngineName, bool]:
        arguments.check_engine_gives(engine, "availability")
        return engine, False

    def engines_used(self, results: Sequence[Analysis]) -> str:
        """Like one `Availability`, a summary counts as simulated if any of its figures is."""
        return next((result.engine for result in results if not result.exact), "exact")

    def with_safety(
        self, network: Network, result: Analysis, engine: EngineName, request: Request
    ) -> Analysis:
        assert isinstance(result, Availability)
        return with_safety(result, network, engine, request) if network.has_proof_tests else result

    def with_safety_figures(
        self, designs: Mapping[str, EvaluatedDesign], engine: EngineName, request: Request
    ) -> tuple[dict[str, EvaluatedDesign], list[Note]]:
        """They are for the mission if the designs share one, and otherwise for the long run."""
        tested = {name: d for name, d in designs.items() if d.network.has_proof_tests}
        missions_differ = len({design.network.mission_time for design in tested.values()}) > 1
        assessed = dict(designs)
        for name, (network, result, _) in tested.items():
            judged = network._without_mission_time() if missions_differ else network
            result = self.with_safety(judged, result, engine, request)
            assessed[name] = EvaluatedDesign(network, result, self.figures(result, None))
        return assessed, [_MISSIONS_DIFFER] if missions_differ else []

    def gains(
        self,
        network: Network,
        parts: Sequence[str],
        adding: str,
        time: float,
        engine: EngineName,
        request: Request,
    ) -> GainRows:
        """If each part is down with a constant probability q, one pass gives all the gains.

        A copy then turns q into q², so its gain is Birnbaum × p × q.
        """
        if adding != "copy" or not _has_independent_single_units(network):
            return super().gains(network, parts, adding, time, engine, request)
        (importance,) = self.importance(network, engine, request)
        expanded, rows = expand(network).parts_by_name, []
        for part in importance.components:
            p, q = _long_run_probabilities(expanded[part.id])
            gain = scaled(part._estimate("birnbaum"), p * q)
            rows.append(AvailabilityGain(part.id, gain, scaled(part._estimate("criticality"), p)))
        return GainRows(rows, importance.exact, self.summary_notes(importance.notes))

    def importance(
        self, network: Network, engine: EngineName, request: Request, by: str = "part"
    ) -> tuple[Importance, ...]:
        return availability_importance(network, engine, request, by)

    def model_notes(self, network: Network, time: float | None) -> tuple[Note, ...]:
        return notes_with_repair(network, () if time is None else (time,))

    def part_probabilities(self, network: Network, time: float | None, work: Work) -> Floats:
        try:
            system, time = IndependentSystem(network, work.quiet()), just_after(network, time)
            if time is not None:
                over_time.prepare(system, np.array([time]))
            states = system.states(np.array([time or 0.0]), long_run=time is None)
        except Declined as reason:
            raise no_exact_method(str(reason)) from None
        return states[:2, system.kind_of, 0]

    def why_dependent(
        self, network: Network, copies: Mapping[str, int], time: float | None
    ) -> str | None:
        alternatives = [
            alternative for name in copies for alternative in network.part(name).alternatives or ()
        ]
        if not (network.is_repairable or any(other.repair or other.test for other in alternatives)):
            return None
        parts, part_of = expand(network).parts_by_name, expand(network).part_of
        repaired_units = sum(
            (part.count + len(part.spares)) * copies.get(part_of.get(name, name), 1)
            for name, part in parts.items()
            if part_of.get(name, name) in copies or part.repair or part.spares
        )
        if network.idle_when_down:
            return "parts idle while the system is down"
        if network.crews is not None and network.crews < repaired_units:
            return "parts can wait for a crew"
        if time is None and (network.has_proof_tests or any(a.test for a in alternatives)):
            return "proof tests synchronise the parts"
        if time is None and any(_is_stopped_by_date(part) for part in parts.values()):
            return "stops on a calendar synchronise the parts"
        lives = [part.life for part in parts.values()] + [other.life for other in alternatives]
        if time is None and any(isinstance(life, Constant) for life in lives):
            return "constant lives can synchronise the parts"
        return None

    def exact_probabilities(
        self, network: Network, time: float | None, work: Work
    ) -> tuple[float, float] | None:
        request = Request(times=np.array([] if time is None else [time]), work=work)
        result = solve_with_repair(network, "exact", request, long_run=time is None)
        state = result.steady if time is None else result.points[0]
        up, down = state.availability, state.unavailability
        return (up.value, down.value) if up and down else None


def _has_independent_single_units(network: Network) -> bool:
    """Crews, idling, common causes and proof tests make parts depend on each other."""
    parts, capacities = expand(network).parts_by_name, expand(network).capacities
    if capacities and capacities.limited:
        return False  # A copy would add capacity too.
    if network.crews or network.idle_when_down or parts.keys() != network.parts.keys():
        return False
    return all(
        part.is_one_unit and not (part.tests or part.maintenance or part.delay)
        for part in parts.values()
    )


def _is_stopped_by_date(part: ExpandedPart) -> bool:
    """Without a repair, stops by age also come at fixed times."""
    return bool(part.maintenance and (part.maintenance.basis == Basis.CALENDAR or not part.repair))


def _long_run_probabilities(part: ExpandedPart) -> tuple[float, float]:
    """The shares of time for which a single unit is up and down."""
    if part.repair is None:
        p, q = part.life.probabilities(np.inf)
        return float(p), float(q)
    mttf, mttr = part.life.mean_time, part.repair.mean_time
    return mttf / (mttf + mttr), mttr / (mttf + mttr)


EVALUATOR = AvailabilityEvaluator()
