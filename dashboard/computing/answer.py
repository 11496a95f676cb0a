"""What the Design page asks of relcore. Nothing here draws, so all of it can run in a thread."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import relcore
from dashboard.computing.settings import Settings
from relcore import Estimate, Network, Note, Point, Result

# An engine that spends its trials again at every time is asked for this many, and the mission's.
_FEW_TIMES = 8
_ASK_ALONE = "few-failures-at-mission"
_ROUND_STEPS = (1, 1.5, 2, 3, 5, 7)
_MOST_DECADES = 12
# The product of trials and parts that each kind of simulation gets through in a few seconds.
_QUICK_CURVE, _QUICK_POINTS = 2e8, 1e7


@dataclass(frozen=True, eq=False)
class Answer:
    """`curve` spans the system's life. `mission` gave `point`, R at the mission time."""

    curve: Result
    mission: Result
    point: Point | None
    b10: Estimate | None

    @property
    def notes(self) -> tuple[Note, ...]:
        extra = () if self.mission is self.curve else self.mission.notes
        # The curve gives the MTTF, so the second engine's notes on that do not apply.
        notes = (*self.curve.notes, *(n for n in extra if not n.code.startswith("mttf-")))
        return tuple(note for note in notes if note.code != _ASK_ALONE)


def is_slow(network: Network, settings: Settings) -> bool:
    """Whether to wait for Run. An exact engine's time is unknown, so it starts at once."""
    effort = settings.trials * len(network.parts)
    if not settings.gives_curve:
        return effort * (_FEW_TIMES if network.is_timed else 1) > _QUICK_POINTS
    return settings.samples and effort > _QUICK_CURVE


def solve(network: Network, settings: Settings, **work: Any) -> Answer:
    time = network.mission_time if network.is_timed else 0.0
    times = _times(network, settings, work.get("cancel"))
    curve = mission = relcore.analyze(network, times=times, **settings.options, **work)
    if time and any(note.code == _ASK_ALONE for note in curve.notes):
        # For one time alone, auto can turn to an engine that sees rarer failures.
        alone = relcore.analyze(network, times=[time], **settings.options, **work)
        mission = alone if alone.engine != curve.engine else curve
    has_b10 = curve.has_curve and network.is_timed
    b10 = curve.b_life(10, cancel=work.get("cancel")) if has_b10 else None
    return Answer(curve, mission, point_at(mission, time), b10)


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
