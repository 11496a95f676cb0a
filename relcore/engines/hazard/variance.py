"""The exact variance, skewness and kurtosis of a trial's value, by Jun's recursion.

The moments for a list of cut sets follow from those of the lists that can come after its next step.
Each list is solved once, but their number can grow exponentially, so the work is limited.

Here a cut set is a bit mask of parts, and a list is a tuple of masks. Cut sets are picked, and ties
broken, exactly as in the kernel.
"""

import math
from collections.abc import Iterator, Sequence
from contextvars import ContextVar
from functools import cache, reduce
from operator import or_
from typing import NamedTuple

from relcore.engines.hazard.kernel import FEWEST, FIRST, LIKELIEST, HazardProblem
from relcore.structure.cut_search import Cut
from relcore.work import Work

MAX_EFFORT = ContextVar("MAX_EFFORT", default=250_000)
"""The most cut sets that the recursion may examine in all. This takes a fraction of a second."""

_CutList = tuple[int, ...]
_SYSTEM_FAILED: _CutList = (0,)


class TrialMoments(NamedTuple):
    """1-R, R, and the central moments of a trial's value, each divided by that power of its mean.

    Such relative moments do not underflow, however rare failure is.
    """

    unreliability: float
    reliability: float
    second: float = 0.0
    third: float = 0.0
    fourth: float = 0.0

    def mean(self, *, survival: bool) -> float:
        return self.reliability if survival else self.unreliability

    def variance_ratio(self, *, survival: bool) -> float:
        """Crude simulation's variance over the trial's; infinite if the trial has none."""
        mean, complement = self.mean(survival=survival), self.mean(survival=not survival)
        return complement / mean / self.second if self.second > 0 else math.inf


class VarianceRecursion:
    """The recursion for one list of cut sets. It keeps the lists that it meets, for other q."""

    def __init__(self, cuts: Sequence[Cut], work: Work) -> None:
        affordable = len(cuts) ** 2 <= 2 * MAX_EFFORT.get()
        self._root = tuple(sum(1 << part for part in cut) for cut in cuts) if affordable else None
        self._work = work
        self._after: dict[tuple[_CutList, int], list[_CutList]] = {}

    def moments(self, problem: HazardProblem) -> TrialMoments | None:
        """The moments of a trial's value, or None if they would take more than `MAX_EFFORT`."""
        if self._root is None:
            return None
        if len(self._after) > MAX_EFFORT.get() // 10:
            self._after.clear()
        parts = _PartProbabilities(problem)
        known = {(): TrialMoments(0.0, 1.0), _SYSTEM_FAILED: TrialMoments(1.0, 0.0)}
        opened: dict[_CutList, list[tuple[float, _CutList]]] = {}
        stack, effort = [self._root], 0
        while stack:
            cuts = stack[-1]
            if cuts in known:
                stack.pop()
            elif cuts in opened:
                outcomes = [(probability, known[after]) for probability, after in opened.pop(cuts)]
                known[cuts] = _moments_before_step(outcomes, problem.survival)
            else:
                self._work.check()
                cut = parts.pick(cuts)
                common = cut & reduce(or_, (other for other in cuts if other != cut), 0)
                effort += (len(cuts) + 10) << common.bit_count()
                if effort > MAX_EFFORT.get():
                    return None
                opened[cuts] = self._outcomes(cuts, cut, common, parts)
                stack += [after for _, after in opened[cuts]]
        return known[self._root]

    def _outcomes(
        self, cuts: _CutList, cut: int, common: int, parts: "_PartProbabilities"
    ) -> list[tuple[float, _CutList]]:
        """Each outcome's probability and next list. In the first outcome, the whole cut set fails.

        `common` has the parts of `cut` that are also in other cut sets. For its other parts, it
        matters only whether at least one works.
        """
        if (cuts, cut) not in self._after:
            others = [other for other in cuts if other != cut]
            lists = [
                _next_cut_list(others, failed, common & ~failed) for failed in _subsets(common)
            ]
            self._after[cuts, cut] = lists
        probabilities = [1.0]
        for part in _parts(common):
            probabilities = [c * parts.p[part] for c in probabilities] + [
                c * parts.q[part] for c in probabilities
            ]
        probabilities[-1] *= parts.some_part_works(cut & ~common)
        possible = [
            pair for pair in zip(probabilities, self._after[cuts, cut], strict=True) if pair[0]
        ]
        return [(parts.all_fail(cut), _SYSTEM_FAILED), *possible]


class _PartProbabilities:
    def __init__(self, problem: HazardProblem) -> None:
        self.p: list[float] = problem.p.tolist()
        self.q: list[float] = problem.q.tolist()
        self._rule = problem.rule
        self.all_fail = cache(lambda cut: math.prod(self.q[part] for part in _parts(cut)))

    def some_part_works(self, cut: int) -> float:
        probability = 0.0
        for part in _parts(cut):
            probability = self.p[part] + self.q[part] * probability
        return probability

    def pick(self, cuts: _CutList) -> int:
        if self._rule == FIRST:
            return cuts[0]
        if self._rule == FEWEST:
            return min(cuts, key=int.bit_count)
        return (max if self._rule == LIKELIEST else min)(cuts, key=self.all_fail)


def _parts(mask: int) -> Iterator[int]:
    while mask:
        yield (mask & -mask).bit_length() - 1
        mask &= mask - 1


def _subsets(mask: int) -> list[int]:
    subsets = [0]
    for part in _parts(mask):
        subsets += [subset | 1 << part for subset in subsets]
    return subsets


def _next_cut_list(cuts: Sequence[int], failed: int, working: int) -> _CutList:
    """Jun's step 5: drop broken cut sets, remove the failed parts, and keep the minimal ones."""
    unbroken = [cut for cut in cuts if not cut & working]
    left = list(dict.fromkeys(cut & ~failed for cut in unbroken))
    for inner in [cut & ~failed for cut in unbroken if cut & failed]:
        left = [cut for cut in left if cut & inner != inner or cut == inner]
    return tuple(left)


def _moments_before_step(
    outcomes: list[tuple[float, TrialMoments]], survival: bool
) -> TrialMoments:
    """The moments before a step, from those after each of its outcomes."""
    unreliability = sum(probability * after.unreliability for probability, after in outcomes)
    reliability = sum(probability * after.reliability for probability, after in outcomes)
    if (reliability if survival else unreliability) == 0:
        return TrialMoments(unreliability, reliability)
    if survival:
        survives = sum(probability for probability, _ in outcomes[1:])
        rest = [(c / survives, s.reliability / reliability * survives, s) for c, s in outcomes[1:]]
    else:
        # The step's own hazard is the same in every outcome. If the cut set fails, no more is
        # added.
        rest = [(c, s.unreliability / unreliability, s) for c, s in outcomes[1:]]
        rest.append((outcomes[0][0], 0.0, outcomes[0][1]))
    # Deviations are measured from the likeliest outcome, so that its small one loses no digits.
    _, usual, _ = max(rest)
    shift = sum(probability * (mean - usual) for probability, mean, _ in rest)
    second = third = fourth = 0.0
    for probability, mean, after in rest:
        d, square = mean - usual - shift, mean * mean
        between, within = probability * d * d, probability * mean * mean * after.second
        skew = probability * mean * square * after.third
        second += between + within
        third += d * (between + 3 * within) + skew
        fourth += d * d * (between + 6 * within) + 4 * d * skew
        fourth += probability * square * square * after.fourth
    return TrialMoments(unreliability, reliability, second, third, fourth)
