"""The compiled steps of Jun's trial.

Each step picks a cut set, adds its probability to the total hazard, and samples its parts. If they
all fail, the trial ends. Otherwise the cut sets that contain a working part are *broken* and leave
the list, the failed parts are removed from the others, and those that are no longer minimal leave
too.
"""

from typing import NamedTuple

import numpy as np

from relcore.arrays import Flags, Floats, Ints
from relcore.numerics.compiled import helper, kernel

LIKELIEST, FIRST, FEWEST, LEAST_LIKELY = range(4)
RULE_CODES = {
    "likeliest": LIKELIEST,
    "first": FIRST,
    "fewest": FEWEST,
    "least-likely": LEAST_LIKELY,
}


class HazardProblem(NamedTuple):
    """The cut sets, the parts' probabilities `p` and `q`, and the rule that picks a cut set.

    Cut set c is members[starts[c]:starts[c + 1]], in rising order. With `survival`, a trial is
    conditioned on no cut set failing completely, and multiplies the probabilities of that.
    """

    starts: Ints
    members: Ints
    p: Floats
    q: Floats
    rule: int
    survival: bool


class _WorkingSpace(NamedTuple):
    """The arrays that `run_trials` works in. Its docstring explains them."""

    trials: Ints
    order: Ints
    failed: Flags
    working: Flags
    failure_order: Ints
    drawn: Ints
    limits: Floats
    scratch: Ints
    waiting: Ints
    sums: Floats


class TrialLog(NamedTuple):
    """What one run of trials records, and its working space.

    `values` has each trial's value. `dropped` has the total probability of the cut sets that left
    its list without being picked or broken. In a run of one trial, `picked` has the cut set of each
    step, and `left_at` the step at which each cut set left the list.
    """

    values: Floats
    dropped: Floats
    picked: Ints
    left_at: Ints
    space: _WorkingSpace

    @classmethod
    def blank(cls, problem: HazardProblem, trials: int) -> "TrialLog":
        cuts, parts = problem.starts.size - 1, problem.q.size
        space = _WorkingSpace(
            trials=np.arange(trials),
            order=np.arange(cuts),
            failed=np.zeros(parts, bool),
            working=np.zeros(parts, bool),
            failure_order=np.empty(parts, np.int64),
            drawn=np.empty(parts, np.int64),
            limits=np.empty(parts),
            scratch=np.empty((3, cuts), np.int64),
            waiting=np.empty((trials, 6), np.int64),
            sums=np.empty((trials, 2)),
        )
        return cls(np.empty(trials), np.empty(trials), np.full(cuts, -1), np.full(cuts, -1), space)


@kernel
def run_trials(problem: HazardProblem, uniform: Floats, record: TrialLog) -> None:
    """Run a trial for each column of uniform[part, trial].

    Trials that have had the same outcomes so far, trials[low:high], share one list of cut sets,
    order[:size], so each list is processed once. Trials with another outcome wait on a stack. A cut
    set is removed by moving it past the end of the list, so an earlier list can be restored from
    its size and the parts that had `failed` then.
    """
    count, size, space = uniform.shape[1], problem.starts.size - 1, record.space
    trials, order, failed, working = space.trials, space.order, space.failed, space.working
    failure_order, drawn, limits = space.failure_order, space.drawn, space.limits
    scratch, waiting, sums = space.scratch, space.waiting, space.sums
    low, high, failures, step, cut, depth = 0, count, 0, 0, -1, 0
    value, dropped = 1.0 if problem.survival else 0.0, 0.0
    while True:
        if size == 0:
            for place in range(low, high):
                record.values[trials[place]], record.dropped[trials[place]] = value, dropped
            if depth == 0:
                return
            depth -= 1
            low, high, size, kept, step, cut = waiting[depth]
            value, dropped = sums[depth]
            while failures > kept:
                failures -= 1
                failed[failure_order[failures]] = False
            length, _ = _remaining_parts(problem, cut, failed, drawn, limits)
        else:
            record.picked[step] = cut = _pick(problem, order, size, failed)
            length, survives = _remaining_parts(problem, cut, failed, drawn, limits)
            if problem.survival:
                value *= survives
            else:
                value += _cut_probability(problem, cut, failed)
        before = failures
        for j in range(length):
            if failures - before < j:
                limits[j] = problem.q[drawn[j]]
            if uniform[drawn[j], trials[low]] < limits[j]:
                failed[drawn[j]], failure_order[failures] = True, drawn[j]
                failures += 1
            else:
                working[drawn[j]] = True
        alike = _group_equal_trials(trials, low, high, uniform, drawn, limits, length, failed)
        if alike < high:
            for column, number in enumerate((alike, high, size, before, step, cut)):
                waiting[depth, column] = number
            sums[depth, 0], sums[depth, 1] = value, dropped
            depth, high = depth + 1, alike
        listed = size
        size = _drop_broken(problem, order, size, working)
        for j in range(length):
            working[drawn[j]] = False
        unbroken = size
        if failures - before == length:
            size = 0
        elif failures > before:
            size = _drop_non_minimal(
                problem, order, size, failed, failure_order[before:failures], scratch
            )
        for place in range(size, listed):
            record.left_at[order[place]] = step
            if place < unbroken and order[place] != cut:
                dropped += _cut_probability(problem, order[place], failed)
        step += 1


@helper
def _cut_probability(problem: HazardProblem, cut: int, failed: Flags) -> float:
    """The probability that all the remaining parts of `cut` fail."""
    probability = 1.0
    for at in range(problem.starts[cut], problem.starts[cut + 1]):
        if not failed[problem.members[at]]:
            probability *= problem.q[problem.members[at]]
    return probability


@helper
def _pick(problem: HazardProblem, order: Ints, size: int, failed: Flags) -> int:
    """The cut set with the lowest score. A tie goes to the earliest in the original list."""
    best, least = -1, np.inf
    for place in range(size):
        cut, score = order[place], 0.0
        if problem.rule == FEWEST:
            for at in range(problem.starts[cut], problem.starts[cut + 1]):
                score += 0.0 if failed[problem.members[at]] else 1.0
        elif problem.rule != FIRST:
            score = _cut_probability(problem, cut, failed) * (
                -1.0 if problem.rule == LIKELIEST else 1.0
            )
        if score < least or (score == least and cut < best):
            best, least = cut, score
    return best


@helper
def _remaining_parts(
    problem: HazardProblem, cut: int, failed: Flags, drawn: Ints, limits: Floats
) -> tuple[int, float]:
    """List the remaining parts of `cut` in `drawn`. Return their number and P(one of them works).

    limits[j] becomes the probability that part j fails, given that the parts before it have failed.
    """
    length, survives = 0, 0.0
    for at in range(problem.starts[cut], problem.starts[cut + 1]):
        if not failed[problem.members[at]]:
            drawn[length] = problem.members[at]
            length += 1
    for j in range(length - 1, -1, -1):
        limits[j] = problem.q[drawn[j]]
        later = limits[j] * survives
        survives = problem.p[drawn[j]] + later
        if problem.survival and survives > 0:
            limits[j] = later / survives
    return length, survives


@helper
def _group_equal_trials(
    trials: Ints,
    low: int,
    high: int,
    uniform: Floats,
    drawn: Ints,
    limits: Floats,
    length: int,
    failed: Flags,
) -> int:
    """Move the trials with the same outcome as the first to the front, and return their end."""
    for j in range(length):
        row, fails, end = uniform[drawn[j]], failed[drawn[j]], low
        for place in range(low, high):
            if (row[trials[place]] < limits[j]) == fails:
                trials[end], trials[place] = trials[place], trials[end]
                end += 1
        high = end
    return high


@helper
def _drop_broken(problem: HazardProblem, order: Ints, size: int, working: Flags) -> int:
    """Move the cut sets that contain a working part past the end, and return the new size."""
    for place in range(size - 1, -1, -1):
        cut = order[place]
        for at in range(problem.starts[cut], problem.starts[cut + 1]):
            if working[problem.members[at]]:
                size -= 1
                order[place], order[size] = order[size], cut
                break
    return size


@helper
def _drop_non_minimal(
    problem: HazardProblem, order: Ints, size: int, failed: Flags, just_failed: Ints, scratch: Ints
) -> int:
    """Move past the end the cut sets that now contain another. Of equal ones, the earliest stays.

    Only a cut set that has just lost a part can be a subset of another. A cut set's signature has a
    bit for each of its part numbers modulo 63, and rules out nearly every pair without a full
    comparison.
    """
    signatures, lengths, shrunk = scratch[0], scratch[1], scratch[2]
    count = longest = 0
    for place in range(size):
        cut, signature, length, lost = order[place], 0, 0, False
        for at in range(problem.starts[cut], problem.starts[cut + 1]):
            part = problem.members[at]
            if not failed[part]:
                signature |= 1 << (part % 63)
                length += 1
            else:
                for other in just_failed:
                    lost |= part == other
        signatures[cut], lengths[cut] = signature, length
        if lost:
            shrunk[count], longest = cut, max(longest, length)
            count += 1
    for length in range(1, longest + 1):  # Small cut sets remove the most, so they go first.
        for inner in shrunk[:count]:
            if lengths[inner] != length:
                continue
            for place in range(size - 1, -1, -1):
                cut = order[place]
                if (
                    signatures[inner] & ~signatures[cut] == 0
                    and (lengths[cut] > length or cut > inner)
                    and _is_subset(problem, inner, cut, failed)
                ):
                    size -= 1
                    order[place], order[size], lengths[cut] = order[size], cut, 0
    return size


@helper
def _is_subset(problem: HazardProblem, inner: int, outer: int, failed: Flags) -> bool:
    members, there, end = problem.members, problem.starts[outer], problem.starts[outer + 1]
    for at in range(problem.starts[inner], problem.starts[inner + 1]):
        while there < end and members[there] < members[at]:
            there += 1
        if not failed[members[at]] and (there == end or members[there] != members[at]):
            return False
    return True
