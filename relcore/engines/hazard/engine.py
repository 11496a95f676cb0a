"""The `hazard` engine: Jun's total hazard estimator of the unreliability.

A trial picks one minimal cut set after another, and adds the probability that each fails to the
total hazard H. The mean of H is 1-R. A trial costs about one pass over the list of cut sets for
each cut set that it picks.

1 - H is a poor estimate of an R near 0. There the engine uses the *survival form* of the same
steps: each picked cut set is sampled on the condition that it does not fail, and the trial
multiplies the probabilities of those conditions. The mean of that product is R.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from relcore.engines.contract import Request, Solution
from relcore.engines.hazard import intervals
from relcore.engines.hazard.intervals import CutSetBounds
from relcore.engines.hazard.kernel import HazardProblem
from relcore.engines.hazard.trials import CutTable, HazardSample
from relcore.engines.hazard.variance import TrialMoments, VarianceRecursion
from relcore.model.lifetimes.life_table import LifeTable
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.numerics.interval_arithmetic import complement_rounded_outward
from relcore.results.point import Point, VarianceRatio
from relcore.structure.expansion import expand
from relcore.structure.graph import Graph
from relcore.work import Work

SURVIVAL_BELOW = 0.1

_EXACT_VARIANCE = Note(
    "Where the variance ratio is exact, the interval uses the estimator's exact variance, "
    "widened for skewness. It does not use the sample variance, which misses rare outcomes.",
    "variance-exact",
)
_SAMPLED_VARIANCE = Note(
    "Where the variance ratio is sampled, the exact variance was too costly to find. The sample "
    "variance misses rare outcomes, so the ratio may be far too high. The interval is widened "
    "by the most that those outcomes could add.",
    "variance-sampled",
)
_SURVIVAL = Note(
    f"Where R is below {SURVIVAL_BELOW}, it is estimated directly, as the product of the "
    "probabilities that the picked cut sets do not fail. The variance ratio there is that "
    "estimator's.",
    "survival-form",
)
_POOR = Note(
    "Rare outcomes occurred in the trials far more or far less often than usual, so an estimate is "
    "poor. Rely on its interval.",
    "estimate-poor",
    "warning",
)


@dataclass
class _TimeCase:
    """The parts' probabilities at one time, with the sample and the exact moments for them."""

    problem: HazardProblem
    sample: HazardSample | None = None
    moments: TrialMoments | None = None

    @cached_property
    def bounds(self) -> CutSetBounds:
        return CutSetBounds.of(self.problem)

    @property
    def needs_survival_form(self) -> bool:
        least, most = self.bounds.reliability
        guess = most if self.sample is None else min(most, 1 - self.sample.values.mean)
        return max(least, guess) < SURVIVAL_BELOW

    @property
    def proven_bounds(self) -> tuple[float, float]:
        return self.bounds.reliability if self.problem.survival else self.bounds.unreliability

    def point(self, time: float, confidence: float) -> Point:
        assert self.sample is not None
        sample, moments, survival = self.sample, self.moments, self.problem.survival
        if moments is None:
            ends = intervals.from_sample(sample, self.bounds, confidence, survival=survival)
            ratio = VarianceRatio(sample.variance_ratio(), exact=False)
        else:
            ends = intervals.from_exact_moments(
                sample.values, moments, confidence, survival=survival
            )
            ratio = VarianceRatio(moments.variance_ratio(survival=survival), exact=True)
        direct = intervals.clipped(sample.values.mean, ends, self.proven_bounds)
        other = complement_rounded_outward(direct)
        return Point(time, direct, other, ratio) if survival else Point(time, other, direct, ratio)

    @property
    def is_poor(self) -> bool:
        """Whether the estimate is 25% or more away from the proven bounds or the exact mean."""
        assert self.sample is not None
        least, most = self.proven_bounds
        if self.moments is not None:
            least = most = self.moments.mean(survival=self.problem.survival)
        return not 0.8 * least <= self.sample.values.mean <= 1.25 * most


def solve(network: Network, request: Request) -> Solution:
    expansion = expand(network)
    table = CutTable.of(expansion.graph, request.work)
    p, q = expansion.lives.probabilities(request.times)
    problems = [table.problem(p[:, at], q[:, at], request.cut_rule) for at in range(p.shape[1])]
    keys = [problem.p.tobytes() + problem.q.tobytes() for problem in problems]
    case_of = {key: _TimeCase(problem) for key, problem in zip(keys, problems, strict=True)}
    cases = list(case_of.values())

    _simulate(table, [case for case in cases if not case.needs_survival_form], request)
    unreliable = [case for case in cases if case.needs_survival_form]
    for case in unreliable:
        case.problem = case.problem._replace(survival=True)
    _simulate(table, unreliable, request)
    recursion = VarianceRecursion(table.cuts, request.work)
    for done, case in enumerate(cases, 1):
        case.moments = recursion.moments(case.problem)
        request.work.report(done / len(cases), "Finding the exact variance")

    points = tuple(
        case_of[key].point(float(time), request.confidence)
        for key, time in zip(keys, request.times, strict=True)
    )
    return Solution(points=points, notes=tuple(_notes(expansion.graph, cases)))


def _simulate(table: CutTable, cases: list[_TimeCase], request: Request) -> None:
    if cases:
        problems = [case.problem for case in cases]
        samples = table.sample(problems, request.trials, request.seed, request.work)
        for case, sample in zip(cases, samples, strict=True):
            case.sample = sample


def _notes(graph: Graph, cases: list[_TimeCase]) -> Iterator[Note]:
    if any(case.moments is not None for case in cases):
        yield _EXACT_VARIANCE
    if any(case.moments is None for case in cases):
        yield _SAMPLED_VARIANCE
    if any(case.problem.survival for case in cases) and graph.has_path:
        yield _SURVIVAL
    if any(case.is_poor for case in cases):
        yield _POOR


class HazardRatios:
    """Crude simulation's variance divided by this estimator's, for one graph and any lives.

    An infinite ratio means that the estimator has no variance. Raises LimitError if the graph has
    too many minimal cut sets.
    """

    def __init__(self, graph: Graph, work: Work) -> None:
        self._work, self._table = work, CutTable.of(graph, work)
        self._recursion = VarianceRecursion(self._table.cuts, work)

    def problem(self, lives: LifeTable, request: Request) -> HazardProblem:
        """The problem at the request's one time, with the request's cut rule."""
        p, q = lives.probabilities(request.times)
        return self._table.problem(p[:, 0], q[:, 0], request.cut_rule)

    def exact(self, problem: HazardProblem) -> float | None:
        """The exact ratio, or None if the recursion is too large."""
        moments = self._recursion.moments(problem)
        return None if moments is None else moments.variance_ratio(survival=False)

    def sampled(self, problem: HazardProblem, seed: int, trials: int) -> float:
        """The ratio from a sample, as in Jun's Table 2. Missed outcomes make it too high."""
        (sample,) = self._table.sample([problem], trials, seed, self._work)
        return sample.variance_ratio()
