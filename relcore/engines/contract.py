"""The one signature of every engine: `solve(model, request) -> Solution`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import get_args

from relcore.arrays import Floats
from relcore.notes import Note
from relcore.options import CutRule, IntervalMethod
from relcore.results.estimate import Estimate
from relcore.results.point import Point
from relcore.results.result import Curve
from relcore.work import Work

INTERVALS: tuple[IntervalMethod, ...] = get_args(IntervalMethod)
CUT_RULES: tuple[CutRule, ...] = get_args(CutRule)


def ignore_interim(solution: "Solution") -> None:
    pass


@dataclass(frozen=True, kw_only=True)
class Request:
    """What is asked of an engine, already checked. `times` may be empty, and in any order.

    If `mttf` is false, an engine may skip the MTTF. An engine that improves its solution in rounds
    passes each one to `interim`. If `modest` is true, other engines will be tried too, so this one
    should stop early when more work gains little. If `by_part` is false, the throughput needs no
    losses by part.
    """

    times: Floats
    trials: int = 10_000
    seed: int = 0
    confidence: float = 0.95
    interval: str = INTERVALS[0]
    cut_rule: str = CUT_RULES[0]
    mttf: bool = True
    precision: float = 1e-4
    modest: bool = False
    by_part: bool = True
    interim: Callable[["Solution"], object] = ignore_interim
    work: Work = field(default_factory=Work)


@dataclass(frozen=True, kw_only=True)
class Solution:
    """An engine's answer: a point for each time asked, and a note if `mttf` is None."""

    points: tuple[Point, ...]
    mttf: Estimate | None = None
    curve: Curve | None = None
    notes: tuple[Note, ...] = ()
    mean_failures: Estimate | None = None
    cost_rate: Estimate | None = None
    engine: str = ""

    def noted(self, note: Note) -> "Solution":
        return replace(self, notes=(*self.notes, note))


@dataclass(frozen=True, kw_only=True)
class FlowFigures:
    """A method's answer on the throughput, at one time or in the long run.

    `levels` has each flow with its probability, in any order. `losses` has the Shapley value of
    each part of the expansion, by name, as a share of the demand. They add up to `lost_share`, less
    what is lost even when every part works. They are None if they were not found.
    `best_flow` is the flow with every part working.
    """

    levels: tuple[tuple[float, Estimate], ...]
    shortfall: Estimate
    demand_met: Estimate
    lost_share: Estimate
    delivered_share: Estimate
    best_flow: float
    losses: Mapping[str, Estimate] | None = None
    notes: tuple[Note, ...] = ()
