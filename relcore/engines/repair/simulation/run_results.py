"""The results of a plain run and, where needed, a biased one; and the choice between them.

A biased run is made if the plain run saw few outages, or if `cut_set_approximation` says that it
has probably missed some. Each figure then comes from the run with the smaller relative variance,
with an upper bound that allows for what that run may have missed.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from relcore.arrays import Floats
from relcore.engines.contract import Request
from relcore.engines.repair.simulation import runs
from relcore.engines.repair.simulation.accumulators import (
    DOWN,
    DOWNTIME,
    FIRST_OUTAGES,
    HIDDEN_OUTAGES,
    OUTAGES,
)
from relcore.engines.repair.simulation.cut_set_approximation import (
    CutSetApproximation,
    MissedOutages,
)
from relcore.engines.repair.simulation.model import RunSettings, SimulationModel
from relcore.engines.repair.simulation.runs import RunTotals
from relcore.notes import Note
from relcore.numerics.power_sums import PowerSums
from relcore.results.estimate import Estimate

# The sizes here are effective sample sizes.
# A plain run is enough if it has this size, or this share of its trials.
_ENOUGH_SIZE, _ENOUGH_SHARE = 400, 0.1
# It must also have probably missed less than this share of what it found.
_MOST_MISSED = 0.005
# Below this size, a run says little about a figure.
_SMALL_SIZE = 10
# The weights of a biased run are skewed. Its upper bound is trusted from this size on, or from this
# share of its trials.
_TRUSTED_SIZE, _TRUSTED_SHARE = 50, 0.25
# Below that, the bound is this many times the larger of its own and of the cut sets' estimate.
_CAUTION = 10
# The hidden failures get a biased run of their own if the one that was made would need this many
# times its trials for them.
_MOST_SHORTFALL = 2

# The last time of a window is less than this many times its first, unless that would make more than
# this many windows.
_WINDOW_RATIO, _MOST_WINDOWS = 4.0, 16
# The state at a time gets a biased run if fewer trials than this were down then.
_ENOUGH_DOWN = 100
# Those runs share a whole budget if the mean unavailability is below this. Otherwise they share as
# many steps as the plain run took.
_RARE = 5e-4
# Each such run needs the steps of this many plain histories.
_HISTORIES_FOR_A_POINT = 100
_MOST_POINTS = 256
_OVER_TIME = "the figures over time"


@dataclass(frozen=True)
class BiasedRun:
    """The totals of a biased run, and what it has probably `missed` relative to what it found."""

    totals: RunTotals
    missed: float

    @classmethod
    def make(
        cls,
        approximation: CutSetApproximation,
        settings: RunSettings,
        request: Request,
        steps: float,
        aim: runs.Aim | None = None,
    ) -> "BiasedRun | None":
        """A run of at most about that many `steps`, or None if its branches are too long."""
        biased, aim = approximation.with_biasing(settings), aim or runs.Aim.usual(settings, request)
        totals = runs.run_biased(approximation.model, biased, request, steps, aim)
        return cls(totals, approximation.missed_by_biasing(totals.branches)) if totals else None

    def estimate(self, weighted: PowerSums, confidence: float, most: float = math.inf) -> Estimate:
        """The mean of one of its figures, with an upper bound that allows for what it missed."""
        estimate = weighted.estimate(confidence, most=most)
        return replace(estimate, high=min(estimate.high * (1 + self.missed), most))


@dataclass(frozen=True)
class RunResults:
    """The totals of the plain run with these `settings`, and of the biased run if there is one."""

    settings: RunSettings
    approximation: CutSetApproximation
    plain: RunTotals
    biased: BiasedRun | None
    confidence: float

    @classmethod
    def gather(
        cls, model: SimulationModel, settings: RunSettings, request: Request
    ) -> "RunResults":
        """Make the plain run, and a biased one if that is not enough."""
        plain = runs.run_plain(model, settings, request)
        approximation = CutSetApproximation(model, settings, request.work)
        results = cls(settings, approximation, plain, None, request.confidence)
        return (
            results if results.is_enough else results.with_biased_run(request, runs.budget(request))
        )

    def with_biased_run(self, request: Request, steps: float) -> "RunResults":
        return replace(
            self, biased=BiasedRun.make(self.approximation, self.settings, request, steps)
        )

    def for_hidden_failures(self, request: Request, steps: float) -> "RunResults":
        """These results, with a biased run that aims at the hidden failures if they need one.

        They may begin only a small share of the outages, and yet decide a safety function's PFH.
        """
        model = self.approximation.model
        if model.is_tested.all() or not self.settings.times[-1]:
            return self
        settings = replace(self.settings, hidden=True)
        approximation = CutSetApproximation(model, settings, request.work)
        results = replace(self, settings=settings, approximation=approximation)
        aim = runs.Aim.usual(settings, request)
        if results.is_enough or (
            self.biased and aim.shortfall(self.biased.totals) < _MOST_SHORTFALL
        ):
            return results
        return results.with_biased_run(request, steps)

    @property
    def is_enough(self) -> bool:
        """Whether the plain run needs no biased one. The parts' importance always needs one."""
        if self.settings.importance or not self.approximation.is_reliable:
            return False
        enough = min(_ENOUGH_SIZE, _ENOUGH_SHARE * self.plain.trials)

        def has_seen(figure: int, missed: float, *, may_be_none: bool = False) -> bool:
            sums = self.plain.figures[figure, -1]
            is_large = sums.effective_size >= enough or (may_be_none and not sums.effective_size)
            return is_large and missed <= _MOST_MISSED * sums.mean

        missed_outages = self.missed.frequency * float(self.settings.times[-1])
        if self.settings.hidden:
            return has_seen(HIDDEN_OUTAGES, missed_outages)
        # A system that stays down has downtime, but no outage begins.
        return has_seen(DOWNTIME, self.missed.downtime) and has_seen(
            OUTAGES, missed_outages, may_be_none=True
        )

    @cached_property
    def missed(self) -> MissedOutages:
        """What the plain run has probably missed."""
        return self.approximation.missed(self.plain.trials)

    def downtime(self, place: int = 0) -> tuple[Estimate, RunTotals]:
        """The share of the time down from 0 to the time at `place`, and the run that gave it."""
        return self.best(lambda t: t.figures[DOWNTIME, place], most=1, missed=self.missed.downtime)

    def outages(
        self, place: int = 0, prefer: RunTotals | None = None
    ) -> tuple[Estimate, RunTotals]:
        """The number of outages from 0 to the time at `place`, and the run that gave it."""
        missed = self.missed.frequency * float(self.settings.times[place])
        return self.best(lambda t: t.figures[OUTAGES, place], missed=missed, prefer=prefer)

    def hidden_outages(self, place: int, of_all: tuple[Estimate, RunTotals]) -> Estimate:
        """The number of those outages that begin with a hidden failure. `of_all` is `outages`."""
        (outages, source), time = of_all, float(self.settings.times[place])
        hidden, _ = self.best(
            lambda t: t.figures[HIDDEN_OUTAGES, place],
            missed=self.missed.frequency * time,
            prefer=source,
        )
        # The two may come from different runs, and a part cannot exceed the whole.
        value = min(hidden.value, outages.value)
        return Estimate(value, min(hidden.low, value), min(hidden.high, outages.high))

    def best(
        self,
        figure: Callable[[RunTotals], PowerSums],
        *,
        most: float = math.inf,
        counted: bool = False,
        missed: float = 0.0,
        prefer: RunTotals | None = None,
    ) -> tuple[Estimate, RunTotals]:
        """The mean of a figure, from the run that estimates it better, and that run.

        Parameters
        ----------
        figure
            Selects the figure's sums from a run's totals.
        most
            The largest value that is possible.
        counted
            The figure is 0 or 1 in each plain trial. Its bounds then hold whatever was missed.
        missed
            What the plain run has probably missed of it, which raises that run's upper bound.
        prefer
            This run is chosen unless the other has a quarter of its relative variance.
        """
        sums, confidence = figure(self.plain), self.confidence
        plain = sums.share(confidence) if counted else sums.estimate(confidence, most=most)
        plain = replace(plain, high=min(plain.high + missed * (not counted), most))
        if self.biased is None:
            return plain, self.plain
        biased = self.biased.totals
        weighted = figure(biased)
        if not weighted.effective_size or (
            sums.effective_size and weighted.effective_size < _SMALL_SIZE
        ):
            return plain, self.plain
        from_biased = self.biased.estimate(weighted, confidence, most)
        trusted = max(min(_TRUSTED_SIZE, _TRUSTED_SHARE * weighted.count), _SMALL_SIZE)
        if sums.effective_size >= _SMALL_SIZE and from_biased.high < plain.low:
            # The plain run found more than the biased one can explain.
            from_biased = replace(from_biased, high=plain.high)
        elif weighted.effective_size < trusted:
            # A few weighted values say little about the weights that were not seen.
            has_approximation = missed and weighted.effective_size >= _SMALL_SIZE
            cautious = _CAUTION * max(from_biased.high, missed) if has_approximation else math.inf
            from_biased = replace(
                from_biased, high=max(from_biased.high, min(plain.high, cautious))
            )
        # Relative variances are compared, because the widths of the intervals would favour
        # whichever run came out low.
        missed_share = (missed / (sums.mean + missed)) ** 2 if missed and not counted else 0.0
        advantage = 4 if prefer is biased else 1 / 4 if prefer is self.plain else 1
        if (
            weighted.relative_variance < advantage * (sums.relative_variance + missed_share)
            or from_biased.low > plain.high
        ):
            return from_biased, biased
        return plain, self.plain

    def notes(self, figures: str) -> tuple[Note, ...]:
        """A warning if neither run saw more than a few outages."""
        recorded = (DOWN,) if self.settings.at_point else (DOWNTIME, FIRST_OUTAGES)
        effective_size = max(
            totals.figures[figure, -1].effective_size
            for totals in ((self.plain, self.biased.totals) if self.biased else (self.plain,))
            for figure in recorded
        )
        if effective_size >= min(_SMALL_SIZE, self.plain.trials / 2) or not self.settings.times[-1]:
            return ()
        text = f"Few or no outages were simulated for {figures}: rely on the upper bounds."
        return (Note(text, "few-outages", "warning", option="trials"),)


class TransientResults:
    """The figures over time of a system that starts new. Each time is given by its `place`.

    One plain run serves all the sorted `times`. An outage that is rare at an early time needs other
    biasing than one much later. So the times are divided into windows, and each window has its own
    biased run if it needs one. The state at one time needs failures just before that time, so it
    has its own biased run too.
    """

    def __init__(self, model: SimulationModel, times: Floats, request: Request) -> None:
        self.model, self.times, self.request = model, times, request
        self.plain = runs.run_plain(model, RunSettings(times=times), request)
        self._windows: list[tuple[RunResults, int]] = []
        # By the first place of each window.
        self._for_hidden: dict[int, RunResults] = {}
        windows = [self._window(places) for places in _windows(times)]
        insufficient = sum(not window.is_enough for window in windows)
        for window in windows:
            if not window.is_enough and window.settings.times[-1]:
                window = window.with_biased_run(request, runs.budget(request) / insufficient)
            self._windows += [(window, place) for place in range(window.settings.times.size)]

    def _window(self, places: slice) -> RunResults:
        settings = RunSettings(times=self.times[places])
        approximation = CutSetApproximation(self.model, settings, self.request.work)
        return RunResults(
            settings, approximation, self.plain.at(places), None, self.request.confidence
        )

    @property
    def notes(self) -> tuple[Note, ...]:
        capped = runs.fewer_trials_notes(self.plain, self.request, _OVER_TIME)
        return (*capped, *self._windows[-1][0].notes(_OVER_TIME))

    def downtime(self, place: int) -> Estimate:
        window, place_in_window = self._windows[place]
        return window.downtime(place_in_window)[0]

    def outages(self, place: int) -> Estimate:
        window, place_in_window = self._windows[place]
        return window.outages(place_in_window)[0]

    def hidden_outages(self, place: int) -> Estimate:
        window, place_in_window = self._windows[place]
        first = place - place_in_window
        if first not in self._for_hidden:
            steps = runs.budget(self.request) / len(_windows(self.times))
            self._for_hidden[first] = window.for_hidden_failures(self.request, steps)
        of_all = window.outages(place_in_window)
        return self._for_hidden[first].hidden_outages(place_in_window, of_all)

    def some_outage(self, place: int) -> Estimate:
        """The probability of at least one outage by that time."""
        if not self.times[place]:
            return self._down_at(place, runs.budget(self.request) / self.times.size)
        window, place_in_window = self._windows[place]
        missed = window.missed.downtime + window.missed.frequency * float(self.times[place])
        some, _ = window.best(
            lambda totals: totals.figures[FIRST_OUTAGES, place_in_window],
            most=1,
            counted=True,
            missed=missed,
        )
        return some

    def down(self) -> list[Estimate]:
        """The unavailability at every time. The budget may allow biased runs at only some."""
        figures, places = self.plain.figures, range(self.times.size)
        few = [
            place
            for place in places
            if figures[DOWN, place].effective_size < _ENOUGH_DOWN and not self._is_known(place)
        ]
        steps, history = runs.budget(self.request), self.plain.steps / self.plain.trials
        if figures[DOWNTIME, -1].mean >= _RARE and not self._windows[-1][0].biased:
            # The fast path is so quick that any biased run would take many times as long.
            took_fast_path = runs.has_fast_path(self.model, RunSettings(times=self.times))
            steps = 0 if took_fast_path else self.plain.steps
        most = int(np.clip(steps / history / _HISTORIES_FOR_A_POINT, 1, _MOST_POINTS))
        biased = set(few[:: -math.ceil(len(few) / most)]) if few else set()
        return [
            self._down_at(place, steps / len(biased) if place in biased else 0) for place in places
        ]

    def _is_known(self, place: int) -> bool:
        """Whether the time is 0, and nothing can have failed by then."""
        return not self.times[place] and not self.model.failed_by(0.0).any()

    def _down_at(self, place: int, steps: float) -> Estimate:
        """The unavailability at one time, with a biased run of that many `steps`, if any."""
        if self._is_known(place):
            return Estimate.exactly(0.0 if self.model.graph.has_path else 1.0)
        places = slice(place, place + 1)
        point = replace(
            self._windows[place][0],
            settings=RunSettings(times=self.times[places], at_point=True),
            plain=self.plain.at(places),
            biased=None,
        )
        if steps:
            point = point.with_biased_run(self.request, steps)
        missed = self._windows[place][0].missed.downtime
        return point.best(lambda t: t.figures[DOWN, 0], most=1, counted=True, missed=missed)[0]


def _windows(times: Floats) -> list[slice]:
    """The sorted `times`, divided into windows that each span a bounded ratio."""
    positive = times[times > 0]
    orders = math.log(positive[-1]) - math.log(positive[0]) if positive.size else 0.0
    ratio = max(_WINDOW_RATIO, math.exp(orders / _MOST_WINDOWS))
    windows, stop = [], times.size
    while stop:
        start = min(int(np.searchsorted(times, times[stop - 1] / ratio, side="right")), stop - 1)
        windows.append(slice(start, stop))
        stop = start
    return windows[::-1]
