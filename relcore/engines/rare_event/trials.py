"""The trials of `rare-event`: importance sampling of walks down the tree of likeliest cut sets.

At each state a trial adds the state's term times its weight, which is the likelihood ratio so far.
It then goes on to one child.

The sampling distribution is a mixture of `STRATEGIES` over whole walks, not over single steps
(multiple importance sampling). So, however long a walk is, its weight is at most the weight under
the best strategy divided by that strategy's share of the mixture.
"""

import math
from typing import NamedTuple

import numpy as np

from relcore.arrays import Floats
from relcore.engines.rare_event.cut_tree import (
    CHOICE,
    IMPORTANCE,
    NEGLIGIBLE,
    PART,
    PROBABILITY,
    START,
    STOP,
    STRATEGIES,
    TERM,
    UNEXPANDED,
    WEIGHT,
    CutTree,
    expand,
    importance,
)
from relcore.numerics.compiled import helper, kernel
from relcore.numerics.random_streams import split_mix
from relcore.structure.cuts.flow_network import Codes, FlowNetwork
from relcore.structure.cuts.heuristic_cut import KnownCuts
from relcore.structure.cuts.min_cut import FAILED, WORKING, CutSearch, start_search

_LEAST_CONTINUATION = 0.25
LARGEST_WEIGHT = 1 / float(STRATEGIES[-1, WEIGHT])

_STEPS_FOR_A_LEVEL = 25


class TrialValues(NamedTuple):
    """The values of the finished trials, and their cost in steps. A step is about one arc examined.

    Every value includes `first_term`, the root's term. `random` is false if only one walk is
    possible. `derivatives` has three rows: the sum, the sum of squares and the largest of the
    trials' estimates of q dQ/dq, for each part. They are divided by the root's importance, which is
    in the last column.
    """

    values: Floats
    steps: int
    first_term: float
    random: bool
    derivatives: Floats


class _Walk(NamedTuple):
    """The working space of a walk, which starts from the parts' states `at_root`.

    `share` has the probability of each strategy, given the choices made so far. For each part,
    `in_cut` has the sum of the terms of the cut sets that contained it, and `total_when_sampled`
    the walk's total when its state was sampled.
    """

    at_root: Codes
    share: Floats
    in_cut: Floats
    total_when_sampled: Floats


def search_at(net: FlowNetwork, p: Floats, q: Floats) -> CutSearch:
    """A cut search in which the parts that are certain to work or to fail are already set."""
    search = start_search(net, q)
    search.status[:-1][q == 0] = WORKING
    search.status[:-1][p == 0] = FAILED
    return search


def run_trials(
    net: FlowNetwork,
    p: Floats,
    q: Floats,
    known: KnownCuts,
    *,
    survival: bool,
    with_derivatives: bool = False,
    key: np.uint64,
    trials: range,
    enough_steps: float = math.inf,
    most_steps: float = math.inf,
) -> TrialValues:
    """Run trials of a system that can work or fail. Each depends only on `key` and its number.

    The first trial fills the cache. The run stops `enough_steps` steps after that, or at
    `most_steps` in all.
    """
    search, tree = search_at(net, p, q), CutTree.empty(p, q, known, survival=survival)
    derivatives = np.zeros((3, len(q) * with_derivatives))
    values = np.empty(len(trials))
    limits = float(enough_steps), float(most_steps)
    walk = _Walk(search.status.copy(), np.empty(len(STRATEGIES)), *np.zeros_like(derivatives[:2]))
    done, random = _walks(net, search, tree, walk, key, trials.start, *limits, values, derivatives)
    derivatives = np.append(derivatives, np.full((3, 1), tree.numbers[0, IMPORTANCE]), axis=1)
    return TrialValues(
        values[:done], int(search.steps[0]), float(tree.numbers[0, TERM]), random, derivatives
    )


@kernel
def _walks(
    net: FlowNetwork,
    search: CutSearch,
    tree: CutTree,
    walk: _Walk,
    key: np.uint64,
    first_trial: int,
    enough_steps: float,
    most_steps: float,
    values: Floats,
    derivatives: Floats,
) -> tuple[int, bool]:
    """Fill `values`, and return the number of finished trials and whether any had a choice."""
    indices, numbers, status, steps = tree.indices, tree.numbers, search.status, search.steps
    at_root, share = walk.at_root, walk.share
    in_cut, total_when_sampled = walk.in_cut, walk.total_when_sampled
    numbers[0, IMPORTANCE] = importance(net, search, tree)
    random = False
    for trial in range(len(values)):
        if trial == 1:
            most_steps = min(most_steps, steps[0] + enough_steps)
        stream = split_mix(key, first_trial + trial + 1)
        for i in range(len(share)):
            share[i] = STRATEGIES[i, WEIGHT]
        for i in range(len(status)):
            status[i] = at_root[i]
        branch, depth, weight, total, forced = 0, 0, 1.0, 0.0, True
        while weight > 0:
            steps[0] += _STEPS_FOR_A_LEVEL
            start, stop = indices[branch, START], indices[branch, STOP]
            if start == UNEXPANDED:
                start, stop = expand(net, search, tree, branch)
            if steps[0] > most_steps:
                return trial, random
            total += weight * numbers[branch, TERM]
            for child in range(start, stop if in_cut.size else start):
                in_cut[indices[child, PART]] += weight * numbers[branch, TERM]
                total_when_sampled[indices[child, PART]] = total
            branch, probability = _choose(numbers, start, stop, share, _uniform(stream, 2 * depth))
            if probability == 0:
                break
            forced = forced and probability == 1
            weight *= numbers[branch, PROBABILITY] / probability
            for earlier in range(start, branch):
                status[indices[earlier, PART]] = FAILED
            status[indices[branch, PART]] = WORKING
            if not forced and total > 0:
                relative_importance = weight * numbers[branch, IMPORTANCE] / total
                weight *= _roulette(share, relative_importance, _uniform(stream, 2 * depth + 1))
            depth += 1
        values[trial] = total
        _add_derivatives(tree, status, at_root, total, in_cut, total_when_sampled, derivatives)
        random = random or not forced
    return len(values), random


@helper
def _add_derivatives(
    tree: CutTree,
    status: Codes,
    at_root: Codes,
    total: float,
    in_cut: Floats,
    total_when_sampled: Floats,
    derivatives: Floats,
) -> None:
    """Add one trial's estimate of q dQ/dq for each part.

    Each term is a product of probabilities. It counts once if it has the part's q as a factor, and
    -q/p times if it has the part's p.
    """
    for part in range(in_cut.size):
        derivative, in_cut[part] = in_cut[part], 0.0
        if status[part] != at_root[part]:
            sign = 1.0 if status[part] == FAILED else -tree.q[part] / tree.p[part]
            derivative += sign * (total - total_when_sampled[part])
        derivative /= tree.numbers[0, IMPORTANCE]
        derivatives[0, part] += derivative
        derivatives[1, part] += derivative * derivative
        derivatives[2, part] = max(derivatives[2, part], abs(derivative))


@helper
def _choose(numbers: Floats, start: int, stop: int, share: Floats, u: float) -> tuple[int, float]:
    """Draw a child from the mixture. Return it with its probability, or 0 if there is none."""
    chosen, probability, live = start, 0.0, 0
    for child in range(start, stop):
        if numbers[child, IMPORTANCE] > 0:
            live += 1
            mixed = 0.0
            for i in range(len(share)):
                mixed += share[i] * numbers[child, CHOICE + i]
            if u >= 0 and mixed > 0:
                chosen, probability = child, mixed
            u -= mixed
    if live <= 1:
        return chosen, float(live)
    for i in range(len(share)):
        share[i] *= numbers[chosen, CHOICE + i] / probability
    # The probability must stay below 1 after rounding, since 1 means that there was no choice.
    return chosen, min(probability, 1 - 1e-16)


@helper
def _roulette(share: Floats, relative_importance: float, u: float) -> float:
    """Russian roulette: the factor by which the walk's weight is multiplied. 0 ends the walk."""
    continuation = 0.0
    for i in range(len(share)):
        share[i] *= min(
            max(relative_importance / STRATEGIES[i, NEGLIGIBLE], _LEAST_CONTINUATION), 1.0
        )
        continuation += share[i]
    for i in range(len(share)):
        share[i] /= continuation
    return 1 / continuation if u < continuation else 0.0


@helper
def _uniform(stream: np.uint64, number: int) -> float:
    return float(np.int64(split_mix(stream, number + 1) >> np.uint64(11))) * 2.0**-53
