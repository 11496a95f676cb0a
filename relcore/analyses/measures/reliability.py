"""The reliability at a time, with no repair, as a measure."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from relcore.analyses import requests
from relcore.analyses.importance.without_repair import reliability_importance
from relcore.analyses.measures.evaluator import (
    EvaluatedDesign,
    FigureValues,
    GainRows,
    ProbabilityEvaluator,
    no_exact_method,
)
from relcore.analyses.measures.reliability_gains import gains_from_importance
from relcore.analyses.model_notes import notes_without_repair
from relcore.analyses.redundancy.spares import ADDITIONS
from relcore.analyses.reliability.analysis import analyze
from relcore.arrays import Floats
from relcore.engines.contract import Request
from relcore.engines.registry import TABLE
from relcore.errors import LimitError
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.numerics.interval_arithmetic import clipped, difference, quotient
from relcore.options import EngineName
from relcore.results.design import ComparedDesign, PartGain, SweepPoint
from relcore.results.estimate import Estimate
from relcore.results.importance import Importance
from relcore.results.measures import RELIABILITY
from relcore.results.result import Result
from relcore.structure.expansion import expand
from relcore.wording import quoted_list
from relcore.work import Work

_ALL_SIMULATED = Note(
    "'auto' chose 'monte-carlo' for all the designs: 'exact' cannot solve one of them.",
    "engine-chosen",
)
_COMMON_NUMBERS = Note(
    "Parts with the same id get common random numbers in every design, so the differences between "
    "similar designs are more precise than the designs' own figures.",
    "common-random-numbers",
)


class ReliabilityEvaluator(ProbabilityEvaluator):
    measure = RELIABILITY
    sweep_row = SweepPoint
    gain_row = PartGain
    comparison_row = ComparedDesign

    def evaluate(self, network: Network, engine: EngineName, request: Request) -> Result:
        return analyze(network, engine, times=request.times, **requests.run_options(request))

    def engine_for_sweep(
        self, networks: Iterable[Network], engine: EngineName, work: Work
    ) -> tuple[EngineName, bool]:
        if engine in ("auto", "exact") and requests.solves_exactly(networks, engine, work):
            return "exact", True
        return engine, engine != "auto" and TABLE[engine].exact

    def engine_for_comparison(
        self, networks: Iterable[Network], engine: EngineName, work: Work
    ) -> tuple[EngineName, list[Note]]:
        """If one design must be simulated then all are, so that their trials can be paired."""
        if requests.solves_exactly(networks, engine, work):
            return "exact", []
        notes = [_ALL_SIMULATED, _COMMON_NUMBERS] if engine == "auto" else [_COMMON_NUMBERS]
        return "monte-carlo", notes

    def evaluate_design(
        self, network: Network, time: float, engine: EngineName, request: Request
    ) -> EvaluatedDesign:
        """This adds the B10 life, which is not a field of a result because it takes more work."""
        design = super().evaluate_design(network, time, engine, request)
        assert isinstance(design.result, Result)
        if network.is_timed and design.result.has_curve:
            design.figures["b10"] = design.result.b_life(10, cancel=request.work.cancel)
        return design

    def differences(
        self, old: EvaluatedDesign, new: EvaluatedDesign, request: Request
    ) -> FigureValues:
        """Simulated designs are compared trial by trial, where their trials have system lives."""
        if old.result.exact or _are_equivalent(old.network, new.network):
            return _exact_differences(old.figures, new.figures)
        if not (old.network.is_coherent and new.network.is_coherent):
            change = difference(new.figures["reliability"], old.figures["reliability"])
            return {"reliability": change}
        from relcore.analyses.measures.sampled_differences import sampled_differences

        return sampled_differences(old, new, request)

    def gains(
        self,
        network: Network,
        parts: Sequence[str],
        adding: str,
        time: float,
        engine: EngineName,
        request: Request,
    ) -> GainRows:
        """A part that is several events has no one importance, so its design is solved.

        So is that of a part whose copy adds capacity.
        """
        expansion = expand(network)
        limited = expansion.capacities.limited if expansion.capacities and adding == "copy" else ()
        apart = {*expansion.logic, *limited}
        simple = self._gains_of_units(
            network, [name for name in parts if name not in apart], adding, time, engine, request
        )
        if not (others := [name for name in parts if name in apart]):
            return simple
        solved = super().gains(network, others, adding, time, engine, request)
        notes = tuple(dict.fromkeys((*simple.notes, *solved.notes)))
        return GainRows([*simple.rows, *solved.rows], simple.exact and solved.exact, notes)

    def _gains_of_units(
        self,
        network: Network,
        parts: Sequence[str],
        adding: str,
        time: float,
        engine: EngineName,
        request: Request,
    ) -> GainRows:
        """The gains follow from the importance, except for parts whose lives must be sampled."""
        (importance,) = self.importance(network, engine, request)
        rows, sampled, notes = gains_from_importance(network, parts, adding, importance, request)
        notes = (*importance.notes, *notes)
        if not sampled:
            return GainRows(rows, importance.exact, notes)
        text = f"The gains of {quoted_list(sampled)} have no exact method, so they are"
        if engine == "exact":
            text += " left out. Use 'auto'."
            note = Note(text, "gain-not-given", parts=sampled, option="engine")
            return GainRows(rows, importance.exact, (*notes, note))
        before = self.evaluate_design(network, time, "monte-carlo", request)
        rows += (self._simulated_gain(before, part, adding, time, request) for part in sampled)
        note = Note(f"{text} simulated one by one.", "gain-simulated", parts=sampled)
        return GainRows(rows, False, (*notes, note))

    def _simulated_gain(
        self, before: EvaluatedDesign, part: str, adding: str, time: float, request: Request
    ) -> PartGain:
        changed = ADDITIONS[adding](before.network, part)
        after = self.evaluate_design(changed, time, "monte-carlo", request)
        changes, risk = self.differences(before, after, request), before.figures["unreliability"]
        assert changes["reliability"] is not None
        assert risk is not None
        # Redundancy never makes a coherent system worse.
        gain = clipped(changes["reliability"], 0, 1)
        mttf_gain = changes["mttf"] and clipped(changes["mttf"], least=0)
        return PartGain(part, gain, clipped(quotient(gain, risk), 0, 1), mttf_gain)

    @property
    def ranking_digits(self) -> Mapping[str, int]:
        return {"reliability": 10, "mttf": 6}

    def importance(
        self, network: Network, engine: EngineName, request: Request, by: str = "part"
    ) -> tuple[Importance, ...]:
        return reliability_importance(network, engine, request, by)

    def model_notes(self, network: Network, time: float | None) -> tuple[Note, ...]:
        return notes_without_repair(network)

    def part_probabilities(self, network: Network, time: float | None, work: Work) -> Floats:
        expansion = expand(network)
        if sampled := expansion.sampled:
            raise no_exact_method(
                f"the spares of {quoted_list(sampled)} can only be simulated. Make them hot, or "
                "give the units exponential lives",
                sampled,
            )
        return np.array(expansion.lives.probabilities(np.array([time])))[:, :, 0]

    def exact_probabilities(
        self, network: Network, time: float | None, work: Work
    ) -> tuple[float, float] | None:
        try:
            (point,) = analyze(network, "exact", times=time, mttf=False, cancel=work.cancel).points
        except LimitError:
            return None
        return point.reliability.value, point.unreliability.value


def _are_equivalent(first: Network, second: Network) -> bool:
    """Whether they have the same logic and lives, so that no trial can tell them apart."""
    old, new = expand(first), expand(second)
    return new.units == old.units and new.graph == old.graph


def _exact_differences(old: FigureValues, new: FigureValues) -> FigureValues:
    def minus(left: Estimate | None, right: Estimate | None) -> Estimate | None:
        return Estimate.exactly(left.value - right.value) if left and right else None

    old_q, new_q = old["unreliability"], new["unreliability"]
    changes = {key: minus(new[key], old[key]) for key in ("reliability", "mttf", "b10")}
    if old_q and new_q and old_q.value + new_q.value < 1:
        # Subtracting the smaller of R and 1 - R loses the fewest digits.
        changes["reliability"] = minus(old_q, new_q)
    return changes


EVALUATOR = ReliabilityEvaluator()
