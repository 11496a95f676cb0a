"""The tree of likeliest cuts that the trials of `rare-event` walk, grown as they go.

At a state whose likeliest cut is C, branch j is "part j is the first of C that works", and

    1-R = P(C fails) + sum of P(j) (1-R given j),        R = sum of P(j) (R given j).

A state's term is what is known there: P(C fails) or, for `survival`, the chance of the branches
that have no cut left. Its promise is a guess at its share of the answer: the probability of its
likeliest cut or, for survival, of its likeliest path.
"""

import math
from typing import NamedTuple

import numpy as np

from relcore.arrays import Floats, Indices
from relcore.numerics.compiled import helper
from relcore.structure.cuts.flow_network import ABSENT, SINK, SOURCE, FlowNetwork
from relcore.structure.cuts.likely_cut import KnownCuts, find_likely_cut
from relcore.structure.cuts.min_cut import FAILED, NO_CUT, OPEN, WORKING, Search

# A strategy takes branch j in proportion to P(j) x (its promise + background x the root's), mixed
# with a uniform choice. The background stands for the many cuts that one cut does not speak for.
# A walk whose next promise is negligible beside its sum plays Russian roulette.
SHARE, _BACKGROUND, _UNIFORM, NEGLIGIBLE = range(4)
STRATEGIES = np.array(
    [
        [0.45, 0.0, 0.0, 1e-2],
        [0.20, 0.0, 0.3, 1e-5],
        [0.15, 4.0, 0.0, 1e-4],
        [0.10, 60.0, 0.0, 1e-5],
        [0.10, math.inf, 0.0, 1e-8],
    ]
)

# The columns of a branch. Its children are the rows from START to STOP, once it is expanded.
PART, START, STOP = range(3)
CHANCE, PROMISE, TERM, CHOICE = range(4)
UNEXPANDED = 0
_CACHED_BRANCHES = 1 << 16


class Tree(NamedTuple):
    """The branches met so far, of which `used[0]` are kept; row 0 is the root."""

    p: Floats
    q: Floats
    survival: bool
    known: KnownCuts
    links: Indices
    numbers: Floats
    used: Indices

    @classmethod
    def empty(cls, p: Floats, q: Floats, known: KnownCuts, *, survival: bool) -> "Tree":
        rows = _CACHED_BRANCHES + 2 * len(q)
        links, numbers = np.zeros((rows, 3), np.int32), np.empty((rows, CHOICE + len(STRATEGIES)))
        return cls(p, q, survival, known, links, numbers, used=np.ones(1, np.int32))


@helper
def promise(net: FlowNetwork, search: Search, tree: Tree) -> float:
    """The promise of the search's state, which is positive; 0 if no cut is left."""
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
def _likeliest_path(net: FlowNetwork, search: Search, p: Floats, case: int) -> float:
    """Bellman and Ford's search on a circular queue, which holds a node once at most."""
    first, head, part, cases = net.first, net.head, net.part, search.cases
    status, queue, steps = search.status, search.queue, search.steps
    best, waiting = np.zeros(len(queue)), np.zeros(len(queue))
    best[SOURCE], queue[0] = 1.0, SOURCE
    done, queued = 0, 1
    while done < queued:
        node = queue[done % len(queue)]
        waiting[node] = 0
        done += 1
        steps[0] += first[node + 1] - first[node]
        for arc in range(first[node], first[node + 1]):
            known = status[part[arc]]
            if cases[case, arc] == ABSENT or known == FAILED:
                continue
            further = best[node] * p[part[arc]] if known == OPEN else best[node]
            if further > best[head[arc]]:
                best[head[arc]] = further
                if waiting[head[arc]] == 0:
                    waiting[head[arc]], queue[queued % len(queue)] = 1, head[arc]
                    queued += 1
    return best[SINK]


@helper
def expand(net: FlowNetwork, search: Search, tree: Tree, branch: int) -> tuple[int, int]:
    """Write the branch's term and its children's rows, and return where those are.

    Once the cache is full, children go to one of two spare stretches in turn and are forgotten.
    """
    p, q, links, numbers, status = tree.p, tree.q, tree.links, tree.numbers, search.status
    size = find_likely_cut(net, search, tree.known)
    start = int(tree.used[0])
    if branch < _CACHED_BRANCHES and start + size <= _CACHED_BRANCHES:
        links[branch, START], links[branch, STOP] = start, start + size
        tree.used[0] += size
    else:
        spare = _CACHED_BRANCHES
        start = spare + len(q) if branch < spare + len(q) else spare
    for i in range(size):
        links[start + i, PART] = search.cut[i]
    all_fail, safe = 1.0, 0.0
    for child in range(start, start + size):
        part = links[child, PART]
        status[part] = WORKING
        numbers[child, CHANCE] = all_fail * p[part]
        numbers[child, PROMISE] = promise(net, search, tree)
        if numbers[child, PROMISE] == 0:
            safe += numbers[child, CHANCE]
        status[part] = FAILED
        all_fail *= q[part]
    for child in range(start, start + size):
        status[links[child, PART]] = OPEN
    numbers[branch, TERM] = safe if tree.survival else all_fail
    _set_choices(numbers, start, start + size)
    return start, start + size


@helper
def _set_choices(numbers: Floats, start: int, stop: int) -> None:
    """Each strategy's chance of taking each child. None takes a child that has no cut left."""
    for i in range(len(STRATEGIES)):
        background = STRATEGIES[i, _BACKGROUND] * numbers[0, PROMISE]
        live, total = 0, 0.0
        for child in range(start, stop):
            appeal = 0.0
            if numbers[child, PROMISE] > 0:
                appeal = numbers[child, CHANCE] * min(numbers[child, PROMISE] + background, 1.0)
                live += 1
            numbers[child, CHOICE + i] = appeal
            total += appeal
        uniform = STRATEGIES[i, _UNIFORM] if total > 0 else 1.0
        for child in range(start, stop):
            if numbers[child, PROMISE] > 0:
                guided = numbers[child, CHOICE + i] / total if total > 0 else 0.0
                numbers[child, CHOICE + i] = (1 - uniform) * guided + uniform / live
