"""A line's R(t), mean life L(k) and mean number of failed units N(k), from its block weights.

A line splits into a head of failed units and blocks, each of which is a working unit with the
failed units behind it. A recursion sums over all such splits in O(nk) for one time. Take a section
of j units that has no k failed neighbours, and is followed by a working unit or by the end of the
line:

    R_j  is its probability:                             R_j = 1 for j < k, else Σ w_m R_(j-m)
    B_j  is the same, with its first unit working:       B_0 = 1,  B_j = Σ w_m B_(j-m)
    P_j  = Σ R_i B_(j-i), for j units around one block:  P_j = R_j + Σ w_m P_(j-m)

In the code these are `working`, `behind` and `around`. Every term is a product of probabilities, so
nothing cancels and nothing overflows. L and N are integrals over time.
"""

import numpy as np

from relcore.arrays import Floats
from relcore.engines.line.block_equations import BlockWeights, IndependentBlocks, WeightsAtTimes
from relcore.engines.line.costs import most_failures
from relcore.model.lifetimes import Exponential
from relcore.numerics.compiled import helper, kernel
from relcore.numerics.quadrature import integrate
from relcore.work import Work

# The product of times, n and k up to which the recursion is interpreted.
_MOST_STEPS_INTERPRETED = 100_000


def curve_values(n: int, weights: WeightsAtTimes, with_density: bool) -> Floats:
    """R, 1-R and, if `with_density`, the density of the time to failure: [3, time]."""
    values = np.zeros((3, len(weights.blocks)))
    fill = _fill_curve.sized(tiny=n * weights.blocks.size <= _MOST_STEPS_INTERPRETED)
    fill(n, *weights, with_density, np.zeros((3, n + 1)), values)
    return values


@kernel
def _fill_curve(
    n: int,
    blocks: Floats,
    flows: Floats,
    heads: Floats,
    with_density: bool,
    space: Floats,
    values: Floats,
) -> None:
    times, k = blocks.shape
    working, behind, around = space[0], space[1], space[2]
    for t in range(times):
        _fill_working(working, blocks[t], k)
        for j in range(n + 1):
            behind[j] = 0.0 if j else 1.0
        _add_convolution(behind, blocks[t], k, 1)
        values[0, t] = working[n]
        # A failed line has a last run of k failed units, with a working section behind it.
        sections = 0.0
        for j in range(n - k + 1):
            sections += behind[j]
        values[1, t] = heads[t, k - 1] * sections
        if not with_density:
            continue
        for j in range(n + 1):
            around[j] = working[j]
        _add_convolution(around, blocks[t], k, 1)
        for b in range(1, k + 1):
            # The working unit of a block of b fails, which joins the block to the one in front of
            # it or to the head.
            fails_line = 0.0
            for a in range(k - b + 1, min(k, n - b) + 1):
                fails_line += blocks[t, a - 1] * around[n - a - b]
            for a in range(k - b, min(k - 1, n - b) + 1):
                fails_line += (heads[t, a - 1] if a else 1.0) * behind[n - a - b]
            values[2, t] += flows[t, b - 1] * fails_line


def _mean_integrands(n: int, ks: range, weights: WeightsAtTimes, negligible: Floats) -> Floats:
    """R, and the rate at which the units of a working line fail: [time, 2, each of `ks`]."""
    values = np.zeros((len(negligible), 2, len(ks)))
    steps = n * weights.blocks.size * len(ks)
    fill = _fill_integrands.sized(tiny=steps <= _MOST_STEPS_INTERPRETED)
    fill(n, ks[0], *weights, negligible, np.zeros((3, n + 1)), values)
    return values


@kernel
def _fill_integrands(
    n: int,
    least_k: int,
    blocks: Floats,
    flows: Floats,
    heads: Floats,
    negligible: Floats,
    space: Floats,
    values: Floats,
) -> None:
    """Fill `values` for each k from `least_k` on.

    R is smaller for a smaller k. So the work starts at the largest k for which the line can have
    failed by that time, goes down, and stops once R is `negligible`.
    """
    times, most_k = blocks.shape
    working, around, shared = space[0], space[1], space[2]
    for t in range(times):
        top = most_k
        while top > least_k and n * heads[t, top - 2] < 1e-15:
            top -= 1
        # P_j is the same for every k above j.
        for j in range(most_k):
            shared[j] = 1.0
        _add_convolution(shared[:top], blocks[t], top, 1)
        for k in range(top, least_k - 1, -1):
            _fill_working(working, blocks[t], k)
            if working[n] < negligible[t]:
                break
            for j in range(n + 1):
                around[j] = shared[j] if j < k else working[j]
            _add_convolution(around, blocks[t], k, k)
            rate = 0.0
            for m in range(1, k + 1):
                rate += flows[t, m - 1] * around[n - m]
            for same in range(k, (most_k if k == top else k) + 1):
                values[t, 0, same - least_k] = working[n]
                values[t, 1, same - least_k] = rate


@helper
def _fill_working(working: Floats, blocks: Floats, k: int) -> None:
    for j in range(len(working)):
        working[j] = 1.0 if j < k else 0.0
    _add_convolution(working, blocks, k, k)


@helper
def _add_convolution(series: Floats, blocks: Floats, k: int, known: int) -> None:
    """Add Σ w_m series[j - m] to series[j], for each j from `known` on.

    Each finished term is added to the later ones, since the compiler vectorises that loop and does
    not vectorise a dot product.
    """
    size = len(series)
    for j in range(size - 1):
        term = series[j]
        if term < 1e-300:
            continue
        first = max(j + 1, known)
        targets = series[first : j + k + 1]
        weights = blocks[first - j - 1 :]
        for i in range(len(targets)):
            targets[i] += term * weights[i]


_TOLERANCE = 5e-8
_STEPS_A_TASK = 4e8
_MEMORYLESS = Exponential(rate=1.0)


def block_means(n: int, ks: range, blocks: BlockWeights, work: Work) -> tuple[Floats, Floats]:
    """L(k) and N(k) for each of `ks`, whose last is the k of `blocks`.

    L is infinite where the tail of the units' life reaches past 1e300.
    """
    if isinstance(blocks, IndependentBlocks) and blocks.life != _MEMORYLESS:
        # Independent units fail in a random order, so N does not depend on their life.
        memoryless = IndependentBlocks(_MEMORYLESS, blocks.k)
        life = _integrals(n, ks, blocks, work, wanted=1)[0]
        return life, block_means(n, ks, memoryless, work)[1]
    life, failures = _integrals(n, ks, blocks, work, wanted=2)
    return life, np.clip(failures, np.array(ks), [most_failures(n, k) for k in ks])


def _integrals(n: int, ks: range, blocks: BlockWeights, work: Work, wanted: int) -> Floats:
    edges = blocks.landmarks()
    early = blocks.at(edges).heads[:, 0] * n < 1
    # The line lives at least about this long, so a far smaller R(t) × t is negligible.
    short_life = edges[early].max(initial=edges[0])

    def integrands(times: Floats) -> Floats:
        negligible = 1e-16 * (short_life / np.maximum(times, short_life))
        return _mean_integrands(n, ks, blocks.at(times), negligible)[:, :wanted]

    def in_tasks(times: Floats) -> Floats:
        tasks = 1 + int(len(times) * n * sum(ks) / _STEPS_A_TASK)
        parts = np.array_split(times, min(tasks, len(times)))
        values = np.concatenate(list(work.local().map(integrands, parts, "Integrating over time")))
        return values.reshape(len(times), -1).T

    totals = integrate(in_tasks, edges, _TOLERANCE, logarithmic=True, size=wanted * len(ks))
    totals = totals.reshape(wanted, len(ks))
    totals[0] += edges[0]
    totals[0, integrands(edges[-1:])[0, 0] * edges[-1] > 1e-9 * totals[0]] = np.inf
    return totals
