"""A plain run and, if it may have missed outages, a steered run; and which to believe."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

from relcore.engines.contract import Request
from relcore.engines.repair.simulation import runs
from relcore.engines.repair.simulation.forecast import Forecast, Unseen
from relcore.engines.repair.simulation.ledger import DOWN, DOWNTIME, FIRST_OUTAGES, OUTAGES
from relcore.engines.repair.simulation.plant import Plant, Study
from relcore.engines.repair.simulation.runs import Tally
from relcore.engines.repair.simulation.sums import Sums
from relcore.notes import Note
from relcore.results.estimate import Estimate

# A plain run is enough with this many effective hits, or with that share of its trials, if what
# it has probably missed is less than this share of what it found.
_ENOUGH_HITS, _ENOUGH_SHARE, _MOST_UNSEEN = 400, 0.1, 0.005
_FEW_HITS = 10
# Weights are skewed. Their upper bound holds with this many effective hits, or that share.
_TRUSTED_HITS, _TRUSTED_SHARE = 50, 0.25
# With fewer, the bound is this many times the larger of their own and of the forecast.
_CAUTION = 10


@dataclass(frozen=True)
class Evidence:
    study: Study
    forecast: Forecast
    plain: Tally
    steered: Tally | None
    confidence: float

    @classmethod
    def gather(cls, plant: Plant, study: Study, request: Request) -> "Evidence":
        """Run the study plainly, and again with steering if that was not enough."""
        plain = runs.run_plain(plant, study, request)
        forecast = Forecast(plant, study, request.work)
        found = cls(study, forecast, plain, None, request.confidence)
        return found if found.is_enough else found.with_steering(request, runs.budget(request))

    def with_steering(self, request: Request, steps: float) -> "Evidence":
        study = self.forecast.steered(self.study)
        return replace(self, steered=runs.run_steered(self.forecast.plant, study, request, steps))

    @property
    def is_enough(self) -> bool:
        """Whether the plain run needs no steered one. The parts' importance always needs it."""
        downtime, outages = self.plain.figures[DOWNTIME, -1], self.plain.figures[OUTAGES, -1]
        enough = min(_ENOUGH_HITS, _ENOUGH_SHARE * self.plain.trials)
        if self.study.importance or downtime.hits < enough or 0 < outages.hits < enough:
            return False
        unseen = self.unseen
        unseen_outages = unseen.frequency * self.study.times[-1]
        return bool(
            self.forecast.is_reliable
            and unseen.downtime <= _MOST_UNSEEN * downtime.mean
            and unseen_outages <= _MOST_UNSEEN * outages.mean
        )

    @cached_property
    def unseen(self) -> Unseen:
        return self.forecast.unseen(self.plain.trials)

    def downtime(self, place: int = 0) -> tuple[Estimate, Tally]:
        """The share of the time down, from the start to that one of the study's times."""
        return self.best(lambda t: t.figures[DOWNTIME, place], most=1, unseen=self.unseen.downtime)

    def outages(self, place: int = 0, prefer: Tally | None = None) -> tuple[Estimate, Tally]:
        """The number of outages, from the start to that one of the study's times."""
        unseen = self.unseen.frequency * float(self.study.times[place])
        return self.best(lambda t: t.figures[OUTAGES, place], unseen=unseen, prefer=prefer)

    def best(
        self,
        figure: Callable[[Tally], Sums],
        *,
        most: float = math.inf,
        counted: bool = False,
        unseen: float = 0.0,
        prefer: Tally | None = None,
    ) -> tuple[Estimate, Tally]:
        """The figure's mean, and the run that gave it. A `counted` one is 0 or 1 in plain trials.

        `unseen` is what the plain run has probably missed. It raises that run's upper bound,
        except for a count, whose bound holds whatever was missed.
        """
        sums, confidence = figure(self.plain), self.confidence
        plain = sums.share(confidence) if counted else sums.estimate(confidence, most=most)
        plain = replace(plain, high=min(plain.high + unseen * (not counted), most))
        if self.steered is None:
            return plain, self.plain
        weighted = figure(self.steered)
        if not weighted.hits or (sums.hits and weighted.hits < _FEW_HITS):
            return plain, self.plain
        rare = self.weighted_estimate(weighted, most)
        trusted = max(min(_TRUSTED_HITS, _TRUSTED_SHARE * weighted.count), _FEW_HITS)
        if sums.hits >= _FEW_HITS and rare.high < plain.low:
            # The plain run found more than the steered one can explain.
            rare = replace(rare, high=plain.high)
        elif weighted.hits < trusted:
            # A few weighted hits say little of the weights that were missed.
            has_forecast = unseen and weighted.hits >= _FEW_HITS
            cautious = _CAUTION * max(rare.high, unseen) if has_forecast else math.inf
            rare = replace(rare, high=max(rare.high, min(plain.high, cautious)))
        # Comparing the widths themselves would favour whichever run came out low.
        missed = (unseen / (sums.mean + unseen)) ** 2 if unseen and not counted else 0.0
        advantage = 4 if prefer is self.steered else 1 / 4 if prefer is self.plain else 1
        if weighted.spread < advantage * (sums.spread + missed) or rare.low > plain.high:
            return rare, self.steered
        return plain, self.plain

    def weighted_estimate(self, weighted: Sums, most: float = math.inf) -> Estimate:
        """The mean of a figure of the steered run, with room for what that has probably missed."""
        found = weighted.estimate(self.confidence, most=most)
        return replace(found, high=min(found.high * (1 + self._missed_by_steering), most))

    @cached_property
    def _missed_by_steering(self) -> float:
        return self.forecast.missed_by_steering(self.steered.branches) if self.steered else 0.0

    def notes(self, figures: str) -> tuple[Note, ...]:
        """A warning if neither run saw more than a few outages."""
        booked = (DOWN,) if self.study.at_point else (DOWNTIME, FIRST_OUTAGES)
        hits = max(
            tally.figures[figure, -1].hits
            for tally in filter(None, (self.plain, self.steered))
            for figure in booked
        )
        if hits >= min(_FEW_HITS, self.plain.trials / 2) or not self.study.times[-1]:
            return ()
        text = f"Few or no outages were simulated for {figures}: rely on the upper bounds."
        return (Note(text, "few-outages", "warning", option="trials"),)
