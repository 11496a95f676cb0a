"""The figures over time, from one plain run and the biased runs that its times need."""

import math
from dataclasses import replace

import numpy as np

from relcore.arrays import Floats
from relcore.engines.contract import Request
from relcore.engines.repair.simulation import runs
from relcore.engines.repair.simulation.accumulators import (
    DOWN,
    DOWNTIME,
    FIRST_OUTAGES,
)
from relcore.engines.repair.simulation.cut_set_approximation import (
    CutSetApproximation,
)
from relcore.engines.repair.simulation.model import RunSettings, SimulationModel
from relcore.engines.repair.simulation.run_results import RunResults
from relcore.notes import Note
from relcore.results.estimate import Estimate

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


class TransientResults:
    """The figures over time of a system that starts new. Each time is given by its `place`.

    One plain run serves all the sorted `times`. An outage that is rare at an early time needs other
    biasing than one much later. So the times are divided into windows, and each window has its own
    biased run if it needs one. The state at one time needs failures just before that time, so it
    has its own biased run too.

    If `only_first_outage` is wanted, a window needs none once most histories have had an outage.
    That is usual with planned stops, however rare the unplanned outages are.
    """

    def __init__(
        self,
        model: SimulationModel,
        times: Floats,
        request: Request,
        *,
        only_first_outage: bool = False,
    ) -> None:
        self.model, self.times, self.request = model, times, request
        self.plain = runs.run_plain(model, RunSettings(times=times), request)
        self._windows: list[tuple[RunResults, int]] = []
        # By the first place of each window.
        self._for_hidden: dict[int, RunResults] = {}
        windows = [self._window(places) for places in _windows(times)]
        insufficient = sum(not window.is_enough for window in windows)
        for window in windows:
            has_outage = only_first_outage and window.plain.figures[FIRST_OUTAGES, 0].mean > 0.5
            if not (window.is_enough or has_outage) and window.settings.times[-1]:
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

    def window_of(self, place: int) -> tuple[RunResults, int]:
        """The results of the window that has the time at `place`, and that time's place in them."""
        return self._windows[place]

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
        """Whether the time is 0, and nothing can have failed or stopped by then."""
        model = self.model
        return not (
            self.times[place] or model.failed_by(0.0).any() or (model.first_stops == 0).any()
        )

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
