"""The main result for a system without repair: its reliability over time, MTTF and B10 life."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import relcore
from dashboard.computing.settings import Settings
from relcore import Estimate, Network, Note, Point, Result

# An engine that runs again for every time is given only this many times, and the mission time.
_FEW_TIMES = 8
_ROUND_STEPS = (1, 1.5, 2, 3, 5, 7)
_MOST_DECADES = 12
# The product of trials and parts at which each kind of simulation takes a few seconds.
_MOST_CURVE_EFFORT, _MOST_POINT_EFFORT = 2e8, 1e7


@dataclass(frozen=True, eq=False)
class ReliabilityAnswer:
    """`curve` covers the system's life, and `point` is its point at the mission time, if any.

    An interim answer is valid, but the final one is more precise and may have more figures.
    """

    curve: Result
    point: Point | None
    b10: Estimate | None = None
    is_interim: bool = False

    @property
    def reliability(self) -> Estimate | None:
        return self.point.reliability if self.point else None

    @property
    def unreliability(self) -> Estimate | None:
        return self.point.unreliability if self.point else None

    @property
    def mttf(self) -> Estimate | None:
        return self.curve.mttf

    @property
    def notes(self) -> tuple[Note, ...]:
        return self.curve.notes

    @property
    def analysis_point(self) -> Point:
        """The point at the mission time, or else where 1 − R is about a tenth of its maximum."""
        if self.point is not None:
            return self.point
        later = [point for point in self.curve.points if point.time > 0]
        tenth = max(point.unreliability.value for point in later) / 10
        return min(later, key=lambda point: abs(point.unreliability.value - tenth))

    @property
    def analysis_time(self) -> float:
        return self.analysis_point.time

    def at_analysis_time(self) -> Self:
        return replace(self, point=self.analysis_point)


def is_slow(network: Network, settings: Settings) -> bool:
    """Whether to wait for Run. An exact engine's time is unknown, so it starts at once."""
    effort = settings.trials * len(network.parts)
    if settings.samples and not settings.gives_curve:
        return effort * (_FEW_TIMES if network.is_timed else 1) > _MOST_POINT_EFFORT
    return settings.samples and effort > _MOST_CURVE_EFFORT


def solve(
    network: Network,
    settings: Settings,
    interim: Callable[[ReliabilityAnswer], object] | None = None,
    **work: Any,
) -> ReliabilityAnswer:
    time = network.mission_time if network.is_timed else 0.0
    times = _times(network, settings, work.get("cancel"))

    def report_interim(result: Result) -> None:
        if interim:
            interim(ReliabilityAnswer(result, point_at(result, time), is_interim=True))

    callback = report_interim if interim else None
    curve = relcore.analyze(network, times=times, interim=callback, **settings.options, **work)
    has_b10 = curve.has_curve and network.is_timed and network.is_coherent
    b10 = curve.b_life(10, cancel=work.get("cancel")) if has_b10 else None
    return ReliabilityAnswer(curve, point_at(curve, time), b10)


def point_at(result: Result, time: float | None) -> Point | None:
    return next((point for point in result.points if point.time == time), None)


def _times(network: Network, settings: Settings, cancel: Any) -> Sequence[float]:
    """The default time grid, with extra early times for the log axes and for rare failures."""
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
