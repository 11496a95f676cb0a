"""The figures over time of a system that starts new.

One plain run serves all the times. An outage that is rare early on needs other steering than one
much later, so the times are cut into windows, each with a steered run if it needs one. The state at
one time needs failures just before it, so it has a steered run of its own too.
"""

import math
from dataclasses import replace

import numpy as np

from relcore.arrays import Floats
from relcore.engines.contract import Request
from relcore.engines.repair.simulation import independent, runs
from relcore.engines.repair.simulation.evidence import Evidence
from relcore.engines.repair.simulation.forecast import Forecast
from relcore.engines.repair.simulation.ledger import DOWN, DOWNTIME, FIRST_OUTAGES
from relcore.engines.repair.simulation.plant import Plant, Study
from relcore.notes import Note
from relcore.results.estimate import Estimate

# The last time of a window is less than this many times its first, unless there are too many.
_WINDOW_RATIO, _MOST_WINDOWS = 4.0, 16
# The state at a time is steered if fewer trials than this were down then. It gets the whole budget
# if the mean unavailability is below that, and otherwise as many steps as the plain run took.
_ENOUGH_DOWN, _RARE = 100, 5e-4
# Each steered time needs the steps of this many plain histories.
_HISTORIES_FOR_A_POINT, _MOST_POINTS = 100, 256
_FIGURES = "the figures over time"


class FromNew:
    """The figures at the rising `times`, each by its place among them."""

    def __init__(self, plant: Plant, times: Floats, request: Request) -> None:
        self.plant, self.times, self.request = plant, times, request
        self.plain = runs.run_plain(plant, Study(times=times), request)
        self._windows: list[tuple[Evidence, int]] = []
        windows = [self._window(places) for places in _windows(times)]
        wanting = sum(not window.is_enough for window in windows)
        for window in windows:
            if not window.is_enough and window.study.times[-1]:
                window = window.with_steering(request, runs.budget(request) / wanting)
            self._windows += [(window, place) for place in range(window.study.times.size)]

    def _window(self, places: slice) -> Evidence:
        study = Study(times=self.times[places])
        forecast = Forecast(self.plant, study, self.request.work)
        return Evidence(study, forecast, self.plain.at(places), None, self.request.confidence)

    @property
    def notes(self) -> tuple[Note, ...]:
        capped = runs.fewer_trials(self.plain, self.request, _FIGURES)
        return (*capped, *self._windows[-1][0].notes(_FIGURES))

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
            took_shortcut = independent.applies(self.plant, Study(times=self.times))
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
            study=Study(times=self.times[places], at_point=True),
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
