"""The delivered share of the demand, as a measure: in the long run, or at a time without repair."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

from relcore.analyses import requests
from relcore.analyses.capacity.period import Period
from relcore.analyses.capacity.throughput import check_has_demand, solve_throughput
from relcore.analyses.measures.evaluator import EvaluatedDesign, Evaluator, FigureValues
from relcore.arrays import Floats
from relcore.engines import arguments
from relcore.engines.contract import Request
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.options import EngineName
from relcore.results.capacity import Throughput
from relcore.results.estimate import Estimate
from relcore.results.measures import AVAILABILITY, RELIABILITY, THROUGHPUT, Measure
from relcore.results.record import Analysis
from relcore.work import Work

_NEVER_MET = Note(
    "Several of these designs do not meet their demand even with every part working.",
    "demand-never-met",
    "warning",
)


@dataclass(frozen=True, kw_only=True)
class ThroughputCurve(Analysis):
    """The throughput in the long run, if the measure is for that, and at each time asked."""

    steady: Throughput | None
    points: tuple[Throughput, ...]


class ThroughputEvaluator(Evaluator):
    hidden_notes = ("time-on-test", "no-time-unit")

    def __init__(self, measure: Measure) -> None:
        self.measure = measure

    def suited_to(self, models: Iterable[object], time: object) -> Evaluator:
        """As in `throughput`, a time, or designs with no repair, mean that nothing is repaired."""
        networks = [model for model in models if isinstance(model, Network)]
        for network in networks:
            check_has_demand(network)
        is_repaired = time is None and any(network.is_repairable for network in networks)
        return EVALUATOR if is_repaired else _WITHOUT_REPAIR

    def evaluate(self, network: Network, engine: EngineName, request: Request) -> ThroughputCurve:
        arguments.check_engine_gives(engine, "throughput")
        long_run = self.measure.long_run
        basis = AVAILABILITY if self.measure.with_repair else RELIABILITY
        times, results = [*[None] * long_run, *request.times.tolist()], []
        for done, time in enumerate(times):
            step = requests.step_of(request.work, done, len(times), "Finding the throughput")
            asked = replace(request, by_part=False, work=step)
            results.append(solve_throughput(network, engine, Period(basis, time), asked))
        return ThroughputCurve(
            **requests.heading(request, exact=all(result.exact for result in results)),
            steady=results[0] if long_run else None,
            points=tuple(results[long_run:]),
            notes=tuple(dict.fromkeys(note for result in results for note in result.notes)),
        )

    def differences(
        self, old: EvaluatedDesign, new: EvaluatedDesign, request: Request
    ) -> FigureValues:
        """Two exact figures that differ only by rounding error are the same."""
        changes = super().differences(old, new, request)
        if not (old.result.exact and new.result.exact):
            return changes
        for figure in self.measure.compared_figures:
            key = (figure.better == "higher" and figure.complement_key) or figure.key
            before, after = old.figures[key], new.figures[key]
            if before and after and math.isclose(before.value, after.value, rel_tol=1e-14):
                changes[figure.key] = Estimate.exactly(0.0)
        return changes

    def summary_notes(self, notes: Iterable[Note]) -> tuple[Note, ...]:
        """Several designs that can never meet their demand get one note."""
        every = super().summary_notes(notes)
        others = tuple(note for note in every if note.code != _NEVER_MET.code)
        return every if len(every) - len(others) < 2 else (_NEVER_MET, *others)

    def curve_times(
        self, networks: Iterable[Network], times: object, time: float, work: Work
    ) -> Floats:
        """Each time is solved separately, so there is a curve only if one is asked for."""
        return super().curve_times(networks, [] if times is None else times, time, work)


EVALUATOR = ThroughputEvaluator(THROUGHPUT)
_WITHOUT_REPAIR = ThroughputEvaluator(replace(THROUGHPUT, with_repair=False, long_run=False))
