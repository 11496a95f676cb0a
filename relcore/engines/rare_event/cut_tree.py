"""The tree of states that the trials of `rare-event` walk through. It is built as they need it.

In a state, some parts are known to work or to have failed. Let C be the likeliest cut set of the
other parts. Either all of C fails, or there is a first part j of C that works, which gives the
child state j. So

    1-R = P(C fails) + sum of P(j) (1-R given j),        R = sum of P(j) (R given j).

A state's *term* is the part of this sum that is known without sampling. It is P(C fails) or, when R
is estimated (`survival`), the probability of the children that have no cut set left.

A state's *importance* is the importance function that guides the sampling: a rough estimate of its
1-R or R. It is the probability of its likeliest cut set or, for R, of its likeliest path. Expanding
a state costs one minimum cut search for each part of C.
"""

import math
from contextvars import ContextVar
from typing import NamedTuple

import numpy as np

from relcore.arrays import Floats, Indices
from relcore.numerics.compiled import helper
from relcore.structure.cuts.flow_network import ABSENT, FlowNetwork
from relcore.structure.cuts.heuristic_cut import KnownCuts, find_likely_cut
from relcore.structure.cuts.min_cut import FAILED, NO_CUT, OPEN, WORKING, CutSearch
from relcore.structure.flow.augmenting_paths import SINK, SOURCE

# Each row is a sampling strategy, and a trial follows a mixture of them with the weights in column
# WEIGHT. A strategy chooses child j in proportion to P(j) × (the child's importance + OFFSET × the
# root's importance). The offset allows for the many other cut sets, which the importance ignores.
# With the probability UNIFORM it chooses uniformly instead. Russian roulette may end a walk whose
# next importance, relative to its sum so far, is below NEGLIGIBLE.
WEIGHT, _OFFSET, _UNIFORM, NEGLIGIBLE = range(4)
STRATEGIES = np.array(
    [
        [0.45, 0.0, 0.0, 1e-2],
        [0.20, 0.0, 0.3, 1e-5],
        [0.15, 4.0, 0.0, 1e-4],
        [0.10, 60.0, 0.0, 1e-5],
        [0.10, math.inf, 0.0, 1e-8],
    ]
)

# The columns of a state's row, in `indices` and in `numbers`. Once the state is expanded, its
# children are the rows from START to STOP. There is a CHOICE column for each strategy.
PART, START, STOP = range(3)
PROBABILITY, IMPORTANCE, TERM, CHOICE = range(4)
UNEXPANDED = 0
_CACHED_STATES = 1 << 16
# The rows of the cache that are free at the start: all but the root's.
FREE_ROWS = ContextVar("FREE_ROWS", default=_CACHED_STATES - 1)


class CutTree(NamedTuple):
    """The states met so far, a row for each. Row 0 is the root, and `used[0]` rows are filled."""

    p: Floats
    q: Floats
    survival: bool
    known: KnownCuts
    indices: Indices
    numbers: Floats
    used: Indices

    @classmethod
    def empty(cls, p: Floats, q: Floats, known: KnownCuts, *, survival: bool) -> "CutTree":
        rows = _CACHED_STATES + 2 * len(q)
        indices, numbers = np.zeros((rows, 3), np.int32), np.empty((rows, CHOICE + len(STRATEGIES)))
        used = np.array([_CACHED_STATES - FREE_ROWS.get()], np.int32)
        return cls(p, q, survival, known, indices, numbers, used)


@helper
def importance(net: FlowNetwork, search: CutSearch, tree: CutTree) -> float:
    """The importance of the state in `search`. It is 0 only if no cut set is left."""
    size = find_likely_cut(net, search, tree.known)
    if size == NO_CUT:
        return 0.0
    probability = 1.0
    if tree.survival:
        for case in range(len(net.cases)):
            probability = min(probability, _likeliest_path(net, search, tree.p, case))
    else:
        for i in range(size):
            probability *= tree.q[search.cut[i]]
    return max(probability, 5e-324)


@helper
def _likeliest_path(net: FlowNetwork, search: CutSearch, p: Floats, case: int) -> float:
    """The probability of the likeliest path, by Bellman-Ford. No node is queued twice."""
    first, head, part, cases = net.first, net.head, net.part, search.cases
    status, queue, steps = search.status, search.queue, search.steps
    best, is_queued = search.vertex_values[0], search.vertex_values[1]
    for node in range(len(queue)):
        best[node] = is_queued[node] = 0.0
    best[SOURCE], queue[0] = 1.0, SOURCE
    done, queued = 0, 1
    while done < queued:
        node = queue[done % len(queue)]
        is_queued[node] = 0
        done += 1
        steps[0] += first[node + 1] - first[node]
        for arc in range(first[node], first[node + 1]):
            state = status[part[arc]]
            if cases[case, arc] == ABSENT or state == FAILED:
                continue
            extended = best[node] * p[part[arc]] if state == OPEN else best[node]
            if extended > best[head[arc]]:
                best[head[arc]] = extended
                if is_queued[head[arc]] == 0:
                    is_queued[head[arc]], queue[queued % len(queue)] = 1, head[arc]
                    queued += 1
    return best[SINK]


@helper
def expand(net: FlowNetwork, search: CutSearch, tree: CutTree, branch: int) -> tuple[int, int]:
    """Fill in the state's term and its children's rows, and return the range of those rows.

    Once the cache is full, children are written to one of two scratch areas in turn, and not kept.
    """
    p, q, indices, numbers, status = tree.p, tree.q, tree.indices, tree.numbers, search.status
    size = find_likely_cut(net, search, tree.known)
    start = int(tree.used[0])
    if branch < _CACHED_STATES and start + size <= _CACHED_STATES:
        indices[branch, START], indices[branch, STOP] = start, start + size
        tree.used[0] += size
    else:
        spare = _CACHED_STATES
        start = spare + len(q) if branch < spare + len(q) else spare
    for i in range(size):
        indices[start + i, PART] = search.cut[i]
    all_fail, no_cut_left = 1.0, 0.0
    for child in range(start, start + size):
        part = indices[child, PART]
        status[part] = WORKING
        numbers[child, PROBABILITY] = all_fail * p[part]
        numbers[child, IMPORTANCE] = importance(net, search, tree)
        if numbers[child, IMPORTANCE] == 0:
            no_cut_left += numbers[child, PROBABILITY]
        status[part] = FAILED
        all_fail *= q[part]
    for child in range(start, start + size):
        status[indices[child, PART]] = OPEN
    numbers[branch, TERM] = no_cut_left if tree.survival else all_fail
    _set_choices(numbers, start, start + size)
    return start, start + size


@helper
def _set_choices(numbers: Floats, start: int, stop: int) -> None:
    """Each strategy's probability of choosing each child. It is 0 for a child with no cut set."""
    for i in range(len(STRATEGIES)):
        offset = STRATEGIES[i, _OFFSET] * numbers[0, IMPORTANCE]
        live, total = 0, 0.0
        for child in range(start, stop):
            score = 0.0
            if numbers[child, IMPORTANCE] > 0:
                score = numbers[child, PROBABILITY] * min(numbers[child, IMPORTANCE] + offset, 1.0)
                live += 1
            numbers[child, CHOICE + i] = score
            total += score
        uniform = STRATEGIES[i, _UNIFORM] if total > 0 else 1.0
        for child in range(start, stop):
            if numbers[child, IMPORTANCE] > 0:
                guided = numbers[child, CHOICE + i] / total if total > 0 else 0.0
                numbers[child, CHOICE + i] = (1 - uniform) * guided + uniform / live
