"""A plain run and, if its outages were few, a run with branches; and which to believe."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from relcore.engines.contract import Request
from relcore.engines.repair.simulation import runs
from relcore.engines.repair.simulation.ledger import DOWNTIME, FIRST_OUTAGES, OUTAGES
from relcore.engines.repair.simulation.plant import Plant, Study
from relcore.engines.repair.simulation.runs import Tally
from relcore.engines.repair.simulation.studies import TimeScales, with_branches
from relcore.engines.repair.simulation.sums import Sums
from relcore.notes import Note
from relcore.results.estimate import Estimate

# A plain run is enough with this many effective hits, or with that share of its trials.
_ENOUGH_HITS, _ENOUGH_SHARE = 400, 0.1
# Below this unavailability, a plain run is seldom down at a given time. Branches then get
# a few times its steps, for the sake of those figures alone.
_SELDOM_DOWN, _ENOUGH_DOWN, _STEPS_FOR_POINTS = 5e-4, 30, 5
_FEW_HITS = 10
# Weights are skewed. Their upper bound holds with this many effective hits, or that share.
_TRUSTED_HITS, _TRUSTED_SHARE = 50, 0.25


@dataclass(frozen=True)
class Evidence:
    study: Study
    plain: Tally
    branching: Tally | None
    confidence: float

    @classmethod
    def gather(cls, plant: Plant, study: Study, scales: TimeScales, request: Request) -> "Evidence":
        plain, branching = runs.run_plain(plant, study, request), None
        if steps := _steps_for_branches(plain, study, request):
            branched = with_branches(plant, study, scales, request.work)
            branching = runs.run_branching(plant, branched, request, steps)
        return cls(study, plain, branching, request.confidence)

    def best(
        self,
        figure: Callable[[Tally], Sums],
        *,
        most: float = math.inf,
        counted: bool = False,
        prefer: Tally | None = None,
    ) -> tuple[Estimate, Tally]:
        """The figure's mean, and the run that gave it. A `counted` one is 0 or 1 in plain trials.

        A few weighted hits say little of the weights that were missed, so the upper bound is
        then the plain run's.
        """
        sums, confidence = figure(self.plain), self.confidence
        plain = sums.share(confidence) if counted else sums.estimate(confidence, most=most)
        if self.branching is None or prefer is self.plain:
            return plain, self.plain
        weighted = figure(self.branching)
        rare = weighted.estimate(confidence, most=most)
        if weighted.hits < max(min(_TRUSTED_HITS, _TRUSTED_SHARE * weighted.count), _FEW_HITS):
            rare = Estimate(rare.value, rare.low, max(rare.high, plain.high))
        if not weighted.hits or (sums.hits and weighted.hits < _FEW_HITS):
            return plain, self.plain
        # Comparing the widths themselves would favour whichever run came out low.
        if prefer or not sums.hits or weighted.spread < sums.spread:
            return rare, self.branching
        return plain, self.plain

    def notes(self, request: Request, figures: str) -> tuple[Note, ...]:
        notes = runs.fewer_trials(self.plain, request, figures)
        hits = max(
            tally.figures[figure, -1].hits
            for tally in filter(None, (self.plain, self.branching))
            for figure in (DOWNTIME, FIRST_OUTAGES)
        )
        if hits >= min(_FEW_HITS, self.plain.trials / 2) or not self.study.times[-1]:
            return notes
        text = f"Few or no outages were simulated for {figures}: rely on the upper bounds."
        return (*notes, Note(text, "few-outages", "warning", option="trials"))


def _steps_for_branches(plain: Tally, study: Study, request: Request) -> int:
    downtime, outages = plain.figures[DOWNTIME, -1], plain.figures[OUTAGES, -1]
    enough = min(_ENOUGH_HITS, _ENOUGH_SHARE * plain.trials)
    if downtime.hits < enough or 0 < outages.hits < enough:
        return runs.budget(request)
    at_points = study.warm_up is None and not study.levels.size
    if at_points and downtime.mean < min(_SELDOM_DOWN, _ENOUGH_DOWN / plain.trials):
        return _STEPS_FOR_POINTS * plain.steps
    return 0
