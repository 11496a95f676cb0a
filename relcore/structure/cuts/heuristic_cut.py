"""A likely cut set, where finding the likeliest would need too many cases of `flow_network`.

Only one maximum flow is computed. Each k-out-of-n vote has its k-1 strongest inputs removed, where
strength is a quick estimate of the weight needed to cut an input off. A shared part's weight is
counted at every arc that has it.

This always finds a cut set if there is one. It can miss a likelier one that uses a shared part
twice, or that needs other inputs removed. So its result is compared with a list of known cut sets,
which are found beforehand by failing each part in turn.
"""

from itertools import chain, combinations, islice
from typing import NamedTuple

import numpy as np

from relcore.arrays import Floats, Indices
from relcore.numerics.compiled import helper, kernel
from relcore.structure.cuts.flow_network import ABSENT, FlowNetwork
from relcore.structure.cuts.min_cut import FAILED, NO_CUT, OPEN, WORKING, CutSearch, find_cut
from relcore.structure.flow.augmenting_paths import SINK, SOURCE
from relcore.structure.graph import PERFECT

_MOST_KNOWN = 400
_MOST_PAIRS = 2000
_MOST_STEPS_FOR_KNOWN_CUTS = 60_000_000
_MOST_ARCS_INTERPRETED = 30_000
_CANNOT_FAIL = 1e30


class KnownCuts(NamedTuple):
    """Cut i is `parts[starts[i] : starts[i + 1]]`.

    `in_use` is False if the network has all its cases, so that the search is exact.
    """

    in_use: bool
    starts: Indices
    parts: Indices

    @classmethod
    def of(cls, cuts: list[list[int]] | None) -> "KnownCuts":
        starts = np.cumsum([0, *map(len, cuts or ())], dtype=np.int32)
        return cls(cuts is not None, starts, np.array([*chain(*cuts or ())], dtype=np.int32))


def find_known_cuts(net: FlowNetwork, search: CutSearch) -> KnownCuts:
    """The likeliest of the cuts that hold a given part, or a given pair of shared parts."""
    initial_status, weight, no_cuts = search.status.copy(), search.weight, KnownCuts.of([])
    places = np.bincount(net.part[net.part != PERFECT], minlength=len(weight) - 1)
    parts = sorted(np.flatnonzero(initial_status == OPEN).tolist(), key=weight.__getitem__)
    # A two-way link is two arcs, so this includes some parts that are not shared. That is harmless.
    shared = [part for part in parts if places[part] > 1]
    pairs = islice(
        combinations(sorted(shared, key=lambda part: -places[part])[:64], 2), _MOST_PAIRS
    )
    most_searches = len(shared) + len(parts) + min(len(shared) ** 2 // 2, _MOST_PAIRS)
    find = _likely_cut.sized(tiny=most_searches * net.cases.size <= _MOST_ARCS_INTERPRETED)
    candidates: set[frozenset[int]] = set()
    for failed in chain(zip(shared), zip(parts), pairs):
        search.status[list(failed)] = FAILED
        if (size := find(net, search, no_cuts)) != NO_CUT:
            candidates.add(frozenset((*failed, *search.cut[:size].tolist())))
        search.status[:] = initial_status
        if search.steps[0] > _MOST_STEPS_FOR_KNOWN_CUTS:
            break
    kept: list[frozenset[int]] = []
    for cut in sorted(candidates, key=lambda cut: (weight[list(cut)].sum(), sorted(cut))):
        if len(kept) < _MOST_KNOWN and not any(other <= cut for other in kept):
            kept.append(cut)
    return KnownCuts.of([sorted(cut) for cut in kept])


@kernel
def _likely_cut(net: FlowNetwork, search: CutSearch, known: KnownCuts) -> int:
    return find_likely_cut(net, search, known)


@helper
def find_likely_cut(net: FlowNetwork, search: CutSearch, known: KnownCuts) -> int:
    """Like `find_cut`. If the `known` cuts are not in use, the cut is the likeliest."""
    if known.in_use:
        if_open_work, if_open_fail = search.vertex_values[0], search.vertex_values[1]
        _fill_strengths(net, search, OPEN, if_open_work)
        _fill_strengths(net, search, WORKING, if_open_fail)
        if if_open_work[SINK] == 0 or if_open_fail[SINK] > 0:
            return 0 if if_open_work[SINK] == 0 else NO_CUT
        _remove_strongest_inputs(net, search, if_open_work, if_open_fail)
    size = find_cut(net, search)
    return _likelier_known(search, known, size) if known.in_use else size


@helper
def _fill_strengths(
    net: FlowNetwork, search: CutSearch, also_passing: int, strength: Floats
) -> None:
    """For each vertex, an estimate of the weight needed to cut it off; 0 if it is not reached.

    Open parts are taken to work if `also_passing` is OPEN, and to have failed if it is WORKING.
    """
    first, head, part, status, queue = net.first, net.head, net.part, search.status, search.queue
    inputs_needed = search.inputs_needed
    for node in range(len(strength)):
        inputs_needed[node], strength[node] = net.needed[node], 0.0
    inputs_needed[SOURCE], strength[SOURCE], queue[0] = 0, _CANNOT_FAIL, SOURCE
    done, queued = 0, 1
    while done < queued:
        node, done = queue[done], done + 1
        for arc in range(first[node], first[node + 1]):
            state = status[part[arc]]
            if net.cases[0, arc] != ABSENT and (state == WORKING or state == also_passing):  # noqa: SIM109
                arc_weight = search.weight[part[arc]] if state == OPEN else _CANNOT_FAIL
                strength[head[arc]] += min(strength[node], arc_weight)
                inputs_needed[head[arc]] -= 1
                if inputs_needed[head[arc]] == 0:
                    queue[queued], queued = head[arc], queued + 1
    search.steps[0] += 2 * len(head)
    for node in range(len(strength)):
        strength[node] *= inputs_needed[node] <= 0


@helper
def _remove_strongest_inputs(
    net: FlowNetwork, search: CutSearch, if_open_work: Floats, if_open_fail: Floats
) -> None:
    """Change the search's one case, so that each k-out-of-n vote loses its k-1 strongest inputs."""
    first, head, mate, part, case = net.first, net.head, net.mate, net.part, search.cases[0]
    for node in range(len(if_open_work)):
        if net.needed[node] == 1:
            continue
        strength = search.input_strengths[first[node] : first[node + 1]]
        for at in range(len(strength)):
            strength[at] = -1.0
            arc, tail = mate[first[node] + at], head[first[node] + at]
            case[arc], state = net.cases[0, arc], search.status[part[arc]]
            if case[arc] == ABSENT:
                continue
            arc_weight = (
                search.weight[part[arc]] if state == OPEN else _CANNOT_FAIL * (state == WORKING)
            )
            strength[at] = (
                np.inf
                if state == WORKING and if_open_fail[tail] > 0
                else min(if_open_work[tail], arc_weight)
            )
        # Remove all the inputs, and restore the n-k+1 weakest. If all inputs are needed that is
        # only one, so this is quicker than removing the strongest one at a time.
        kept = 1 - net.needed[node]
        for at in range(len(strength)):
            if strength[at] >= 0:
                case[mate[first[node] + at]], kept = ABSENT, kept + 1
        for _ in range(kept):
            weakest = -1
            for at in range(len(strength)):
                if strength[at] >= 0 and (weakest < 0 or strength[at] < strength[weakest]):
                    weakest = at
            arc = mate[first[node] + weakest]
            case[arc], strength[weakest] = net.cases[0, arc], -1.0
        search.steps[0] += len(strength) * (2 + max(kept, 0))


@helper
def _likelier_known(search: CutSearch, known: KnownCuts, size: int) -> int:
    """Replace the search's cut by the open parts of a known one, if those weigh less."""
    weight, status, lightest, best = search.weight, search.status, 0, -1
    for at in range(size):
        lightest += weight[search.cut[at]]
    for cut in range(len(known.starts) - 1):
        total = 0
        for at in range(known.starts[cut], known.starts[cut + 1]):
            part = known.parts[at]
            total += weight[part] * (status[part] == OPEN) + lightest * (status[part] == WORKING)
        if total < lightest:
            lightest, best = total, cut
    search.steps[0] += len(known.parts)
    if best < 0:
        return size
    size = 0
    for at in range(known.starts[best], known.starts[best + 1]):
        if status[known.parts[at]] == OPEN:
            search.cut[size], size = known.parts[at], size + 1
    return size
