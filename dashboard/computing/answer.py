"""What the Design page asks of relcore. Nothing here draws, so all of it can run in a thread."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import relcore
from dashboard.computing.settings import Settings
from relcore import Estimate, Network, Note, Point, Result

# An engine that spends its trials again at every time is asked for this many, and the mission's.
_FEW_TIMES = 8
_ROUND_STEPS = (1, 1.5, 2, 3, 5, 7)
_MOST_DECADES = 12
# The product of trials and parts that each kind of simulation gets through in a few seconds.
_QUICK_CURVE, _QUICK_POINTS = 2e8, 1e7


@dataclass(frozen=True, eq=False)
class Answer:
    """`curve` spans the system's life, and `point` is its R at the mission time.

    An interim answer is true, but more work would sharpen it and add the figures that it lacks.
    """

    curve: Result
    point: Point | None
    b10: Estimate | None = None
    is_interim: bool = False

    @property
    def notes(self) -> tuple[Note, ...]:
        return self.curve.notes

    @property
    def shown_notes(self) -> tuple[Note, ...]:
        """Without those that the headline makes needless, or that only the end can bear out."""
        needless = {"engine-chosen": self.curve.exact, "precision-not-reached": self.is_interim}
        return tuple(note for note in self.curve.notes if not needless.get(note.code))


def is_slow(network: Network, settings: Settings) -> bool:
    """Whether to wait for Run. An exact engine's time is unknown, so it starts at once."""
    effort = settings.trials * len(network.parts)
    if settings.samples and not settings.gives_curve:
        return effort * (_FEW_TIMES if network.is_timed else 1) > _QUICK_POINTS
    return settings.samples and effort > _QUICK_CURVE


def solve(
    network: Network,
    settings: Settings,
    interim: Callable[[Answer], object] | None = None,
    **work: Any,
) -> Answer:
    time = network.mission_time if network.is_timed else 0.0
    times = _times(network, settings, work.get("cancel"))

    def pass_on(found: Result) -> None:
        if interim:
            interim(Answer(found, point_at(found, time), is_interim=True))

    early = pass_on if interim else None
    curve = relcore.analyze(network, times=times, interim=early, **settings.options, **work)
    has_b10 = curve.has_curve and network.is_timed and network.is_coherent
    b10 = curve.b_life(10, cancel=work.get("cancel")) if has_b10 else None
    return Answer(curve, point_at(curve, time), b10)


def point_at(result: Result, time: float | None) -> Point | None:
    return next((point for point in result.points if point.time == time), None)


def _times(network: Network, settings: Settings, cancel: Any) -> Sequence[float]:
    """The usual grid with more times early on, where the log axes and rare failures are."""
    grid = relcore.time_grid(network, cancel=cancel)
    if not network.is_timed:
        return grid
    end, mission = grid[-1], network.mission_time
    if not settings.gives_curve:
        times = {end * (step / _FEW_TIMES) ** 2 for step in range(1, _FEW_TIMES + 1)}
    else:
        first = math.floor(math.log10(min(end / 200, (mission or end) / 5)))
        decades = range(first, math.ceil(math.log10(end)))[:_MOST_DECADES]
        early = (float(f"{step}e{decade}") for decade in decades for step in _ROUND_STEPS)
        times = {*grid, *(time for time in early if time < end / 20)}
    return sorted(times if mission is None else times | {mission})
