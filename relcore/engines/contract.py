"""The one signature of every engine: `solve(model, request) -> Solution`."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from relcore.arrays import Floats
from relcore.notes import Note
from relcore.results.estimate import Estimate
from relcore.results.point import Point
from relcore.results.result import Curve
from relcore.work import Work

INTERVALS = ("clopper-pearson", "wilson", "normal")
CUT_RULES = ("likeliest", "first", "fewest", "least-likely")


def unwatched(solution: "Solution") -> None:
    pass


@dataclass(frozen=True, kw_only=True)
class Request:
    """What is asked of an engine, already checked. `times` may be empty, and in any order.

    Without `mttf`, an engine may save the work of finding it. One that improves its answer as it
    goes passes each on to `interim`. If `modest`, other engines are to be tried too, so it should
    give up early where it gains little.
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
    interim: Callable[["Solution"], object] = unwatched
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
