"""The trials of `rare-event`: weighted walks down the tree of likeliest cuts.

A trial adds each state's term, times its running weight, and follows one branch.

Branches are drawn from a mixture of `STRATEGIES` taken over the whole walk. So a weight is at
most that of the best strategy over its share, however long the walk, and the part of uniform
choice does not compound with depth.
"""

import math
from typing import NamedTuple

import numpy as np

from relcore.arrays import Floats
from relcore.engines.rare_event.cut_tree import (
    CHANCE,
    CHOICE,
    NEGLIGIBLE,
    PART,
    PROMISE,
    SHARE,
    START,
    STOP,
    STRATEGIES,
    TERM,
    UNEXPANDED,
    Tree,
    expand,
    promise,
)
from relcore.numerics.compiled import helper, kernel
from relcore.numerics.random_streams import split_mix
from relcore.structure.cuts.flow_network import Codes, FlowNetwork
from relcore.structure.cuts.likely_cut import KnownCuts
from relcore.structure.cuts.min_cut import FAILED, WORKING, Search, start_search

_LEAST_SURVIVAL = 0.25
LARGEST_WEIGHT = 1 / float(STRATEGIES[-1, SHARE])

_STEPS_FOR_A_LEVEL = 25


class Trials(NamedTuple):
    """The values of the trials finished, and their cost in steps (about an arc looked at).

    Every value holds `first_term`. Unless `random`, there is only one walk to take. `slopes` has
    the sum, the sum of squares and the largest of the trials' estimates of q dQ/dq for each part,
    in units of the root's promise, which its last entry holds.
    """

    values: Floats
    steps: int
    first_term: float
    random: bool
    slopes: Floats


def search_at(net: FlowNetwork, p: Floats, q: Floats) -> Search:
    """A search in which the parts that chance has no say in are settled."""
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
    with_slopes: bool = False,
    key: np.uint64,
    trials: range,
    enough_steps: float = math.inf,
    most_steps: float = math.inf,
) -> Trials:
    """Trials of a system that can both work and fail; each depends on `key` and its number alone.

    The run stops `enough_steps` after the first trial, which fills the cache, or at `most_steps`.
    """
    search, tree = search_at(net, p, q), Tree.empty(p, q, known, survival=survival)
    slopes = np.zeros((3, len(q) * with_slopes))
    values = np.empty(len(trials))
    limits = float(enough_steps), float(most_steps)
    done, random = _walks(net, search, tree, key, trials.start, *limits, values, slopes)
    slopes = np.append(slopes, np.full((3, 1), tree.numbers[0, PROMISE]), axis=1)
    return Trials(values[:done], int(search.steps[0]), float(tree.numbers[0, TERM]), random, slopes)


@kernel
def _walks(
    net: FlowNetwork,
    search: Search,
    tree: Tree,
    key: np.uint64,
    first_trial: int,
    enough_steps: float,
    most_steps: float,
    values: Floats,
    slopes: Floats,
) -> tuple[int, bool]:
    """Fill `values`. Throughout a walk, `share` is each strategy's chance of having led here."""
    links, numbers, status, steps = tree.links, tree.numbers, search.status, search.steps
    at_root = status.copy()
    share = np.empty(len(STRATEGIES))
    numbers[0, PROMISE] = promise(net, search, tree)
    random = False
    # Each part's terms while it was in the cut, and the walk's sum when it was settled.
    in_cut, since = np.zeros(slopes.shape[1]), np.zeros(slopes.shape[1])
    for trial in range(len(values)):
        if trial == 1:
            most_steps = min(most_steps, steps[0] + enough_steps)
        stream = split_mix(key, first_trial + trial + 1)
        for i in range(len(share)):
            share[i] = STRATEGIES[i, SHARE]
        for i in range(len(status)):
            status[i] = at_root[i]
        branch, depth, weight, total, forced = 0, 0, 1.0, 0.0, True
        while weight > 0:
            steps[0] += _STEPS_FOR_A_LEVEL
            start, stop = links[branch, START], links[branch, STOP]
            if start == UNEXPANDED:
                start, stop = expand(net, search, tree, branch)
            if steps[0] > most_steps:
                return trial, random
            total += weight * numbers[branch, TERM]
            for child in range(start, stop if in_cut.size else start):
                in_cut[links[child, PART]] += weight * numbers[branch, TERM]
                since[links[child, PART]] = total
            branch, chance = _choose(numbers, start, stop, share, _uniform(stream, 2 * depth))
            if chance == 0:
                break
            forced = forced and chance == 1
            weight *= numbers[branch, CHANCE] / chance
            for earlier in range(start, branch):
                status[links[earlier, PART]] = FAILED
            status[links[branch, PART]] = WORKING
            if not forced and total > 0:
                worth = weight * numbers[branch, PROMISE] / total
                weight *= _roulette(share, worth, _uniform(stream, 2 * depth + 1))
            depth += 1
        values[trial] = total
        _add_slopes(tree, status, at_root, total, in_cut, since, slopes)
        random = random or not forced
    return len(values), random


@helper
def _add_slopes(
    tree: Tree,
    status: Codes,
    at_root: Codes,
    total: float,
    in_cut: Floats,
    since: Floats,
    slopes: Floats,
) -> None:
    """A term is a product: q dQ/dq takes it once if it holds the part's q, and -q/p times if p."""
    for part in range(in_cut.size):
        slope, in_cut[part] = in_cut[part], 0.0
        if status[part] != at_root[part]:
            sign = 1.0 if status[part] == FAILED else -tree.q[part] / tree.p[part]
            slope += sign * (total - since[part])
        slope /= tree.numbers[0, PROMISE]
        slopes[0, part] += slope
        slopes[1, part] += slope * slope
        slopes[2, part] = max(slopes[2, part], abs(slope))


@helper
def _choose(numbers: Floats, start: int, stop: int, share: Floats, u: float) -> tuple[int, float]:
    """Draw a child from the mixture, and return it with its chance: 0 if there is none."""
    chosen, chance, live = start, 0.0, 0
    for child in range(start, stop):
        if numbers[child, PROMISE] > 0:
            live += 1
            mixed = 0.0
            for i in range(len(share)):
                mixed += share[i] * numbers[child, CHOICE + i]
            if u >= 0 and mixed > 0:
                chosen, chance = child, mixed
            u -= mixed
    if live <= 1:
        return chosen, float(live)
    for i in range(len(share)):
        share[i] *= numbers[chosen, CHOICE + i] / chance
    # Short of 1 even after rounding, for there was a choice.
    return chosen, min(chance, 1 - 1e-16)


@helper
def _roulette(share: Floats, worth: float, u: float) -> float:
    """The factor on the weight of a walk whose next promise is `worth` of its sum; 0 ends it."""
    going_on = 0.0
    for i in range(len(share)):
        share[i] *= min(max(worth / STRATEGIES[i, NEGLIGIBLE], _LEAST_SURVIVAL), 1.0)
        going_on += share[i]
    for i in range(len(share)):
        share[i] /= going_on
    return 1 / going_on if u < going_on else 0.0


@helper
def _uniform(stream: np.uint64, number: int) -> float:
    return float(np.int64(split_mix(stream, number + 1) >> np.uint64(11))) * 2.0**-53
