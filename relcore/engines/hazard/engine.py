"""Jun's method: the total hazard H, summed over the minimal cuts a trial picks, has mean 1-R.

1 - H says little about an R near 0. There the same steps run in survival form: the picked cut
is sampled given that it does not fail, and the product of the chances of that has mean R.

Crude simulation's variance over that of Jun's total hazard, exact and sampled.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from relcore.engines.contract import Request, Solution
from relcore.engines.hazard import intervals
from relcore.engines.hazard.intervals import Bounds
from relcore.engines.hazard.kernel import Problem
from relcore.engines.hazard.trials import CutTable, Sample
from relcore.engines.hazard.variance import Recursion, Spread
from relcore.model.lifetimes.life_table import LifeTable
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.numerics.interval_arithmetic import complement_rounded_outward
from relcore.results.point import Point, VarianceRatio
from relcore.structure.expansion import expand
from relcore.structure.graph import Graph
from relcore.work import Work

SURVIVAL_BELOW = 0.1

_EXACT_SPREAD = Note(
    "Where the variance ratio is exact, the interval rests on the estimator's exact variance, "
    "widened for skewness, and not on the sample variance, which misses rare branches.",
    "variance-exact",
)
_SAMPLED_SPREAD = Note(
    "Where the variance ratio is sampled, the exact variance was out of reach. The sample "
    "variance misses rare branches, so the ratio may be far too high; the interval is widened "
    "by what those branches could hold.",
    "variance-sampled",
)
_SURVIVAL = Note(
    f"Where R is below {SURVIVAL_BELOW}, it is estimated directly, by the product of the chances "
    "that the picked cuts hold. The variance ratio there is that estimator's.",
    "survival-form",
)
_POOR = Note(
    "The trials met rare branches far more or less often than is typical, so an estimate is "
    "poor: rely on its interval.",
    "estimate-poor",
    "warning",
)


@dataclass
class _Case:
    """One set of part probabilities, and what has been found for it."""

    problem: Problem
    sample: Sample | None = None
    spread: Spread | None = None

    @cached_property
    def bounds(self) -> Bounds:
        return Bounds.of(self.problem)

    @property
    def needs_survival_form(self) -> bool:
        least, most = self.bounds.reliability
        guess = most if self.sample is None else min(most, 1 - self.sample.values.mean)
        return max(least, guess) < SURVIVAL_BELOW

    @property
    def proven(self) -> tuple[float, float]:
        return self.bounds.reliability if self.problem.survival else self.bounds.unreliability

    def point(self, time: float, confidence: float) -> Point:
        assert self.sample is not None
        sample, spread, survival = self.sample, self.spread, self.problem.survival
        if spread is None:
            ends = intervals.from_sample(sample, self.bounds, confidence, survival=survival)
            ratio = VarianceRatio(sample.variance_ratio(), exact=False)
        else:
            ends = intervals.from_exact_spread(sample.values, spread, confidence, survival=survival)
            ratio = VarianceRatio(spread.variance_ratio(survival=survival), exact=True)
        direct = intervals.within(sample.values.mean, ends, self.proven)
        other = complement_rounded_outward(direct)
        return Point(time, direct, other, ratio) if survival else Point(time, other, direct, ratio)

    @property
    def is_poor(self) -> bool:
        """Whether the estimate is a quarter or more off what the bounds or the recursion show."""
        assert self.sample is not None
        least, most = self.proven
        if self.spread is not None:
            least = most = self.spread.mean(survival=self.problem.survival)
        return not 0.8 * least <= self.sample.values.mean <= 1.25 * most


def solve(network: Network, request: Request) -> Solution:
    expansion = expand(network)
    table = CutTable.of(expansion.graph, request.work)
    p, q = expansion.lives.probabilities(request.times)
    problems = [table.problem(p[:, at], q[:, at], request.cut_rule) for at in range(p.shape[1])]
    keys = [problem.p.tobytes() + problem.q.tobytes() for problem in problems]
    case_of = {key: _Case(problem) for key, problem in zip(keys, problems, strict=True)}
    cases = list(case_of.values())

    _simulate(table, [case for case in cases if not case.needs_survival_form], request)
    unreliable = [case for case in cases if case.needs_survival_form]
    for case in unreliable:
        case.problem = case.problem._replace(survival=True)
    _simulate(table, unreliable, request)
    recursion = Recursion(table.cuts, request.work)
    for done, case in enumerate(cases, 1):
        case.spread = recursion.spread(case.problem)
        request.work.report(done / len(cases), "Finding the exact variance")

    points = tuple(
        case_of[key].point(float(time), request.confidence)
        for key, time in zip(keys, request.times, strict=True)
    )
    return Solution(points=points, notes=tuple(_notes(expansion.graph, cases)))


def _simulate(table: CutTable, cases: list[_Case], request: Request) -> None:
    if cases:
        problems = [case.problem for case in cases]
        samples = table.sample(problems, request.trials, request.seed, request.work)
        for case, sample in zip(cases, samples, strict=True):
            case.sample = sample


def _notes(graph: Graph, cases: list[_Case]) -> Iterator[Note]:
    if any(case.spread is not None for case in cases):
        yield _EXACT_SPREAD
    if any(case.spread is None for case in cases):
        yield _SAMPLED_SPREAD
    if any(case.problem.survival for case in cases) and graph.works():
        yield _SURVIVAL
    if any(case.is_poor for case in cases):
        yield _POOR


class HazardRatios:
    """One graph's ratios for any lives. Infinite means no variance.

    Raises LimitError if the graph has too many minimal cut sets.
    """

    def __init__(self, graph: Graph, work: Work) -> None:
        self._work, self._table = work, CutTable.of(graph, work)
        self._recursion = Recursion(self._table.cuts, work)

    def problem(self, lives: LifeTable, request: Request) -> Problem:
        """The problem at the request's one time, by its cut rule."""
        p, q = lives.probabilities(request.times)
        return self._table.problem(p[:, 0], q[:, 0], request.cut_rule)

    def exact(self, problem: Problem) -> float | None:
        """None if the recursion is too large."""
        spread = self._recursion.spread(problem)
        return None if spread is None else spread.variance_ratio(survival=False)

    def sampled(self, problem: Problem, seed: int, trials: int) -> float:
        """From the sample variance, as in Jun's Table 2; too high where rare branches go unseen."""
        (sample,) = self._table.sample([problem], trials, seed, self._work)
        return sample.variance_ratio()
