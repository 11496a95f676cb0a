"""A plain run and, if it may have missed outages, a steered run; and which to believe."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from relcore.arrays import Floats
from relcore.engines.contract import Request
from relcore.engines.repair.simulation import runs
from relcore.engines.repair.simulation.accumulators import DOWN, DOWNTIME, FIRST_OUTAGES, OUTAGES
from relcore.engines.repair.simulation.cut_set_approximation import CutSetApproximation, Unseen
from relcore.engines.repair.simulation.event_loop import (
    has_shortcut,
)
from relcore.engines.repair.simulation.model import RunSettings, SimulationModel
from relcore.engines.repair.simulation.runs import PowerSums, RunTotals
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
class RunResults:
    study: RunSettings
    forecast: CutSetApproximation
    plain: RunTotals
    steered: RunTotals | None
    confidence: float

    @classmethod
    def gather(cls, plant: SimulationModel, study: RunSettings, request: Request) -> "RunResults":
        """Run the study plainly, and again with steering if that was not enough."""
        plain = runs.run_plain(plant, study, request)
        forecast = CutSetApproximation(plant, study, request.work)
        found = cls(study, forecast, plain, None, request.confidence)
        return found if found.is_enough else found.with_steering(request, runs.budget(request))

    def with_steering(self, request: Request, steps: float) -> "RunResults":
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

    def downtime(self, place: int = 0) -> tuple[Estimate, RunTotals]:
        """The share of the time down, from the start to that one of the study's times."""
        return self.best(lambda t: t.figures[DOWNTIME, place], most=1, unseen=self.unseen.downtime)

    def outages(
        self, place: int = 0, prefer: RunTotals | None = None
    ) -> tuple[Estimate, RunTotals]:
        """The number of outages, from the start to that one of the study's times."""
        unseen = self.unseen.frequency * float(self.study.times[place])
        return self.best(lambda t: t.figures[OUTAGES, place], unseen=unseen, prefer=prefer)

    def best(
        self,
        figure: Callable[[RunTotals], PowerSums],
        *,
        most: float = math.inf,
        counted: bool = False,
        unseen: float = 0.0,
        prefer: RunTotals | None = None,
    ) -> tuple[Estimate, RunTotals]:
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

    def weighted_estimate(self, weighted: PowerSums, most: float = math.inf) -> Estimate:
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


# The last time of a window is less than this many times its first, unless there are too many.
_WINDOW_RATIO, _MOST_WINDOWS = 4.0, 16
# The state at a time is steered if fewer trials than this were down then. It gets the whole budget
# if the mean unavailability is below that, and otherwise as many steps as the plain run took.
_ENOUGH_DOWN, _RARE = 100, 5e-4
# Each steered time needs the steps of this many plain histories.
_HISTORIES_FOR_A_POINT, _MOST_POINTS = 100, 256
_OVER_TIME = "the figures over time"


class FromNew:
    """The figures at the rising `times`, each by its place among them."""

    def __init__(self, plant: SimulationModel, times: Floats, request: Request) -> None:
        self.plant, self.times, self.request = plant, times, request
        self.plain = runs.run_plain(plant, RunSettings(times=times), request)
        self._windows: list[tuple[RunResults, int]] = []
        windows = [self._window(places) for places in _windows(times)]
        wanting = sum(not window.is_enough for window in windows)
        for window in windows:
            if not window.is_enough and window.study.times[-1]:
                window = window.with_steering(request, runs.budget(request) / wanting)
            self._windows += [(window, place) for place in range(window.study.times.size)]

    def _window(self, places: slice) -> RunResults:
        study = RunSettings(times=self.times[places])
        forecast = CutSetApproximation(self.plant, study, self.request.work)
        return RunResults(study, forecast, self.plain.at(places), None, self.request.confidence)

    @property
    def notes(self) -> tuple[Note, ...]:
        capped = runs.fewer_trials(self.plain, self.request, _OVER_TIME)
        return (*capped, *self._windows[-1][0].notes(_OVER_TIME))

    def downtime(self, place: int) -> Estimate:
        window, own = self._windows[place]
        return window.downtime(own)[0]

    def outages(self, place: int) -> Estimate:
        window, own = self._windows[place]
        return window.outages(own)[0]

    def some_outage(self, place: int) -> Estimate:
        if not self.times[place]:
            return self._down_at(place, runs.budget(self.request) / self.times.size)
        window, own = self._windows[place]
        unseen = window.unseen.downtime + window.unseen.frequency * float(self.times[place])
        some, _ = window.best(
            lambda tally: tally.figures[FIRST_OUTAGES, own], most=1, counted=True, unseen=unseen
        )
        return some

    def down(self) -> list[Estimate]:
        """The unavailability at every time. The budget may allow steering at only some of them."""
        figures, places = self.plain.figures, range(self.times.size)
        few = [p for p in places if figures[DOWN, p].hits < _ENOUGH_DOWN and not self._is_known(p)]
        steps, history = runs.budget(self.request), self.plain.steps / self.plain.trials
        if figures[DOWNTIME, -1].mean >= _RARE and not self._windows[-1][0].steered:
            # The shortcut is so quick that any steering would take many times as long.
            took_shortcut = has_shortcut(self.plant, RunSettings(times=self.times))
            steps = 0 if took_shortcut else self.plain.steps
        most = int(np.clip(steps / history / _HISTORIES_FOR_A_POINT, 1, _MOST_POINTS))
        steered = set(few[:: -math.ceil(len(few) / most)]) if few else set()
        return [self._down_at(p, steps / len(steered) if p in steered else 0) for p in places]

    def _is_known(self, place: int) -> bool:
        """Whether the time is 0, and nothing can have failed by then."""
        return not self.times[place] and not self.plant.failed_by(0.0).any()

    def _down_at(self, place: int, steps: float) -> Estimate:
        if self._is_known(place):
            return Estimate.exactly(0.0 if self.plant.works else 1.0)
        places = slice(place, place + 1)
        point = replace(
            self._windows[place][0],
            study=RunSettings(times=self.times[places], at_point=True),
            plain=self.plain.at(places),
            steered=None,
        )
        if steps:
            point = point.with_steering(self.request, steps)
        unseen = self._windows[place][0].unseen.downtime
        return point.best(lambda t: t.figures[DOWN, 0], most=1, counted=True, unseen=unseen)[0]


def _windows(times: Floats) -> list[slice]:
    positive = times[times > 0]
    orders = math.log(positive[-1]) - math.log(positive[0]) if positive.size else 0.0
    ratio = max(_WINDOW_RATIO, math.exp(orders / _MOST_WINDOWS))
    windows, stop = [], times.size
    while stop:
        start = min(int(np.searchsorted(times, times[stop - 1] / ratio, side="right")), stop - 1)
        windows.append(slice(start, stop))
        stop = start
    return windows[::-1]
