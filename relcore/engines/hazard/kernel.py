"""Jun's trial, compiled: pick a cut, add its hazard, sample its parts, update the list."""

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


class Problem(NamedTuple):
    """Cut c is members[starts[c]:starts[c + 1]], in rising order; `p` and `q` are by part.

    With `survival`, no cut is let fail whole, and a trial multiplies the chances of that.
    """

    starts: Ints
    members: Ints
    p: Floats
    q: Floats
    rule: int
    survival: bool


class TrialLog(NamedTuple):
    """By trial: its value, and the chance left in the cuts it dropped unpicked though unbroken.

    For a run of one trial, also each step's cut and the step at which each cut left the list.
    """

    values: Floats
    dropped: Floats
    picked: Ints
    left_at: Ints

    @classmethod
    def blank(cls, problem: Problem, trials: int) -> "TrialLog":
        cuts = problem.starts.size - 1
        return cls(np.empty(trials), np.empty(trials), np.full(cuts, -1), np.full(cuts, -1))


@kernel
def run_trials(problem: Problem, uniform: Floats, record: TrialLog) -> None:
    """Run a trial for each column of uniform[part, trial].

    Trials that have had the same luck so far, trials[low:high], share one list, order[:size],
    so each list is worked on once. Those that differ at a cut wait on a stack. Cuts leave a
    list by moving past its end, so a size and the parts then `failed` bring it back.
    """
    parts, count = uniform.shape
    size = problem.starts.size - 1
    trials, order = np.arange(count), np.arange(size)
    failed, working = np.zeros(parts, np.bool_), np.zeros(parts, np.bool_)
    trail, drawn, limits = np.empty(parts, np.int64), np.empty(parts, np.int64), np.empty(parts)
    scratch = np.empty((3, size), np.int64)
    waiting, sums = np.empty((count, 6), np.int64), np.empty((count, 2))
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
                failed[trail[failures]] = False
            length, _ = _open_cut(problem, cut, failed, drawn, limits)
        else:
            record.picked[step] = cut = _pick(problem, order, size, failed)
            length, holds = _open_cut(problem, cut, failed, drawn, limits)
            if problem.survival:
                value *= holds
            else:
                value += _chance(problem, cut, failed)
        before = failures
        for j in range(length):
            if failures - before < j:
                limits[j] = problem.q[drawn[j]]
            if uniform[drawn[j], trials[low]] < limits[j]:
                failed[drawn[j]], trail[failures] = True, drawn[j]
                failures += 1
            else:
                working[drawn[j]] = True
        alike = _gather_alike(trials, low, high, uniform, drawn, limits, length, failed)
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
            size = _drop_non_minimal(problem, order, size, failed, trail[before:failures], scratch)
        for place in range(size, listed):
            record.left_at[order[place]] = step
            if place < unbroken and order[place] != cut:
                dropped += _chance(problem, order[place], failed)
        step += 1


@helper
def _chance(problem: Problem, cut: int, failed: Flags) -> float:
    """The probability that the rest of `cut` fails."""
    chance = 1.0
    for at in range(problem.starts[cut], problem.starts[cut + 1]):
        if not failed[problem.members[at]]:
            chance *= problem.q[problem.members[at]]
    return chance


@helper
def _pick(problem: Problem, order: Ints, size: int, failed: Flags) -> int:
    """The cut of least score; of equals, the earliest in the first list."""
    best, least = -1, np.inf
    for place in range(size):
        cut, score = order[place], 0.0
        if problem.rule == FEWEST:
            for at in range(problem.starts[cut], problem.starts[cut + 1]):
                score += 0.0 if failed[problem.members[at]] else 1.0
        elif problem.rule != FIRST:
            score = _chance(problem, cut, failed) * (-1.0 if problem.rule == LIKELIEST else 1.0)
        if score < least or (score == least and cut < best):
            best, least = cut, score
    return best


@helper
def _open_cut(
    problem: Problem, cut: int, failed: Flags, drawn: Ints, limits: Floats
) -> tuple[int, float]:
    """List the rest of `cut` in `drawn`; return its length and the chance that some part works.

    limits[j] is the chance that part j fails, given that those before it have.
    """
    length, holds = 0, 0.0
    for at in range(problem.starts[cut], problem.starts[cut + 1]):
        if not failed[problem.members[at]]:
            drawn[length] = problem.members[at]
            length += 1
    for j in range(length - 1, -1, -1):
        limits[j] = problem.q[drawn[j]]
        later = limits[j] * holds
        holds = problem.p[drawn[j]] + later
        if problem.survival and holds > 0:
            limits[j] = later / holds
    return length, holds


@helper
def _gather_alike(
    trials: Ints,
    low: int,
    high: int,
    uniform: Floats,
    drawn: Ints,
    limits: Floats,
    length: int,
    failed: Flags,
) -> int:
    """Move to the front the trials whose parts drawn fare as in the first; return their end."""
    for j in range(length):
        row, fails, end = uniform[drawn[j]], failed[drawn[j]], low
        for place in range(low, high):
            if (row[trials[place]] < limits[j]) == fails:
                trials[end], trials[place] = trials[place], trials[end]
                end += 1
        high = end
    return high


@helper
def _drop_broken(problem: Problem, order: Ints, size: int, working: Flags) -> int:
    """Move the cuts that hold a working part past the end, and return the new size."""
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
    problem: Problem, order: Ints, size: int, failed: Flags, just_failed: Ints, scratch: Ints
) -> int:
    """Move past the end the cuts that now hold another; of equal cuts the earliest stays.

    Only a cut that has just lost a part can lie inside another. A cut's signature, its parts
    modulo 63 as bits, settles nearly every comparison.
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
    for length in range(1, longest + 1):  # Short cuts first: they remove the most.
        for inner in shrunk[:count]:
            if lengths[inner] != length:
                continue
            for place in range(size - 1, -1, -1):
                cut = order[place]
                if (
                    signatures[inner] & ~signatures[cut] == 0
                    and (lengths[cut] > length or cut > inner)
                    and _lies_inside(problem, inner, cut, failed)
                ):
                    size -= 1
                    order[place], order[size], lengths[cut] = order[size], cut, 0
    return size


@helper
def _lies_inside(problem: Problem, inner: int, outer: int, failed: Flags) -> bool:
    members, there, end = problem.members, problem.starts[outer], problem.starts[outer + 1]
    for at in range(problem.starts[inner], problem.starts[inner + 1]):
        while there < end and members[there] < members[at]:
            there += 1
        if not failed[members[at]] and (there == end or members[there] != members[at]):
            return False
    return True
