"""The one signature of every engine: `solve(model, request) -> Solution`."""

from collections.abc import Callable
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
    should stop early when more work gains little.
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
