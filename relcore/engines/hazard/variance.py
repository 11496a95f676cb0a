"""The exact spread of a trial's value, by Jun's recursion over lists of cuts, memoised.

A cut is a bit mask of parts here, and a list a tuple of masks. Choices and ties are the kernel's.
"""

import math
from collections.abc import Iterator, Sequence
from contextvars import ContextVar
from functools import cache, reduce
from operator import or_
from typing import NamedTuple

from relcore.engines.hazard.kernel import FEWEST, FIRST, LIKELIEST, Problem
from relcore.structure.cuts.minimal import Cut
from relcore.work import Work

MAX_EFFORT = ContextVar("MAX_EFFORT", default=250_000)
"""Cuts looked at over all the outcomes of all the lists met: a fraction of a second."""

_List = tuple[int, ...]
_SYSTEM_FAILED: _List = (0,)


class Spread(NamedTuple):
    """1-R and R, and the central moments of a trial's value over that power of its mean.

    Relative moments do not underflow, however rare failure is.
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


class Recursion:
    """One list of cuts. What follows each choice is kept for further values of q."""

    def __init__(self, cuts: Sequence[Cut], work: Work) -> None:
        affordable = len(cuts) ** 2 <= 2 * MAX_EFFORT.get()
        self._root = tuple(sum(1 << part for part in cut) for cut in cuts) if affordable else None
        self._work = work
        self._after: dict[tuple[_List, int], list[_List]] = {}

    def spread(self, problem: Problem) -> Spread | None:
        """None if it would take more than `MAX_EFFORT`."""
        if self._root is None:
            return None
        if len(self._after) > MAX_EFFORT.get() // 10:
            self._after.clear()
        parts = _PartProbabilities(problem)
        known = {(): Spread(0.0, 1.0), _SYSTEM_FAILED: Spread(1.0, 0.0)}
        opened: dict[_List, list[tuple[float, _List]]] = {}
        stack, effort = [self._root], 0
        while stack:
            cuts = stack[-1]
            if cuts in known:
                stack.pop()
            elif cuts in opened:
                outcomes = [(chance, known[after]) for chance, after in opened.pop(cuts)]
                known[cuts] = _mixture(outcomes, problem.survival)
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
        self, cuts: _List, cut: int, common: int, parts: "_PartProbabilities"
    ) -> list[tuple[float, _List]]:
        """Chances and next lists, first that of the whole cut failing.

        Of the parts in no other cut, it matters only whether one works.
        """
        if (cuts, cut) not in self._after:
            others = [other for other in cuts if other != cut]
            lists = [_updated(others, failed, common & ~failed) for failed in _subsets(common)]
            self._after[cuts, cut] = lists
        chances = [1.0]
        for part in _parts(common):
            chances = [c * parts.p[part] for c in chances] + [c * parts.q[part] for c in chances]
        chances[-1] *= parts.some_part_works(cut & ~common)
        possible = [pair for pair in zip(chances, self._after[cuts, cut], strict=True) if pair[0]]
        return [(parts.all_fail(cut), _SYSTEM_FAILED), *possible]


class _PartProbabilities:
    def __init__(self, problem: Problem) -> None:
        self.p: list[float] = problem.p.tolist()
        self.q: list[float] = problem.q.tolist()
        self._rule = problem.rule
        self.all_fail = cache(lambda cut: math.prod(self.q[part] for part in _parts(cut)))

    def some_part_works(self, cut: int) -> float:
        chance = 0.0
        for part in _parts(cut):
            chance = self.p[part] + self.q[part] * chance
        return chance

    def pick(self, cuts: _List) -> int:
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


def _updated(cuts: Sequence[int], failed: int, working: int) -> _List:
    """Jun's step 5: drop cuts with a working part, strike the failed, keep the minimal."""
    unbroken = [cut for cut in cuts if not cut & working]
    left = list(dict.fromkeys(cut & ~failed for cut in unbroken))
    for inner in [cut & ~failed for cut in unbroken if cut & failed]:
        left = [cut for cut in left if cut & inner != inner or cut == inner]
    return tuple(left)


def _mixture(outcomes: list[tuple[float, Spread]], survival: bool) -> Spread:
    """The spread before a step, from that after each of its outcomes."""
    unreliability = sum(chance * after.unreliability for chance, after in outcomes)
    reliability = sum(chance * after.reliability for chance, after in outcomes)
    if (reliability if survival else unreliability) == 0:
        return Spread(unreliability, reliability)
    if survival:
        holds = sum(chance for chance, _ in outcomes[1:])
        rest = [(c / holds, s.reliability / reliability * holds, s) for c, s in outcomes[1:]]
    else:
        # The step's own hazard is certain; if the cut fails, nothing more is added.
        rest = [(c, s.unreliability / unreliability, s) for c, s in outcomes[1:]]
        rest.append((outcomes[0][0], 0.0, outcomes[0][1]))
    # Measured from the likeliest outcome, the small deviation of that outcome does not cancel.
    _, usual, _ = max(rest)
    shift = sum(chance * (mean - usual) for chance, mean, _ in rest)
    second = third = fourth = 0.0
    for chance, mean, after in rest:
        d, square = mean - usual - shift, mean * mean
        between, within = chance * d * d, chance * mean * mean * after.second
        skew = chance * mean * square * after.third
        second += between + within
        third += d * (between + 3 * within) + skew
        fourth += d * d * (between + 6 * within) + 4 * d * skew
        fourth += chance * square * square * after.fourth
    return Spread(unreliability, reliability, second, third, fourth)
