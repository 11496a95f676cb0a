"""A likely cut of what remains of a network, where the likeliest would take too many cases.

One flow is run. Each vote waives its strongest inputs, judged by a quick look at the state, and a
shared part is charged at each of its places. That always finds a cut if there is one. It can miss
a likelier one, which crosses a shared part twice or needs other waivers, so cuts found beforehand
by failing each part in turn compete with it.
"""

from itertools import chain, combinations, islice
from typing import NamedTuple

import numpy as np

from relcore.arrays import Floats, Indices
from relcore.numerics.compiled import helper, kernel
from relcore.structure.cuts.flow_network import ABSENT, SINK, SOURCE, FlowNetwork
from relcore.structure.cuts.min_cut import FAILED, NO_CUT, OPEN, WORKING, Search, find_cut
from relcore.structure.graph import PERFECT

_MOST_KNOWN = 400
_MOST_PAIRS = 2000
_STEPS_LOOKING_AHEAD = 60_000_000
_STRONG = 1e30


class KnownCuts(NamedTuple):
    """Cut i is `parts[starts[i] : starts[i + 1]]`. Unless `in_use`, the search is by all cases."""

    in_use: bool
    starts: Indices
    parts: Indices

    @classmethod
    def of(cls, cuts: list[list[int]] | None) -> "KnownCuts":
        starts = np.cumsum([0, *map(len, cuts or ())], dtype=np.int32)
        return cls(cuts is not None, starts, np.array([*chain(*cuts or ())], dtype=np.int32))


def look_ahead(net: FlowNetwork, search: Search) -> KnownCuts:
    """The likeliest of the cuts that hold a given part, or a given pair of shared parts."""
    at_first, weight, none = search.status.copy(), search.weight, KnownCuts.of([])
    places = np.bincount(net.part[net.part != PERFECT], minlength=len(weight) - 1)
    parts = sorted(np.flatnonzero(at_first == OPEN).tolist(), key=weight.__getitem__)
    # A two-way link is two arcs, so this takes in a few parts that are not shared. They do no harm.
    shared = [part for part in parts if places[part] > 1]
    pairs = islice(
        combinations(sorted(shared, key=lambda part: -places[part])[:64], 2), _MOST_PAIRS
    )
    found: set[frozenset[int]] = set()
    for failed in chain(zip(shared), zip(parts), pairs):
        search.status[list(failed)] = FAILED
        if (size := _likely_cut(net, search, none)) != NO_CUT:
            found.add(frozenset((*failed, *search.cut[:size].tolist())))
        search.status[:] = at_first
        if search.steps[0] > _STEPS_LOOKING_AHEAD:
            break
    kept: list[frozenset[int]] = []
    for cut in sorted(found, key=lambda cut: (weight[list(cut)].sum(), sorted(cut))):
        if len(kept) < _MOST_KNOWN and not any(other <= cut for other in kept):
            kept.append(cut)
    return KnownCuts.of([sorted(cut) for cut in kept])


@kernel
def _likely_cut(net: FlowNetwork, search: Search, known: KnownCuts) -> int:
    return find_likely_cut(net, search, known)


@helper
def find_likely_cut(net: FlowNetwork, search: Search, known: KnownCuts) -> int:
    """As `find_cut`, whose cut is the likeliest if the `known` ones are not in use."""
    if known.in_use:
        hopeful, certain = _strengths(net, search, OPEN), _strengths(net, search, WORKING)
        if hopeful[SINK] == 0 or certain[SINK] > 0:
            return 0 if hopeful[SINK] == 0 else NO_CUT
        _waive_strongest(net, search, hopeful, certain)
    size = find_cut(net, search)
    return _likelier_known(search, known, size) if known.in_use else size


@helper
def _strengths(net: FlowNetwork, search: Search, doubtful: int) -> Floats:
    """For each node, a guess at the weight that would cut it off; 0 if it is not reached.

    Parts that are open pass if `doubtful` is OPEN, and do not if it is WORKING.
    """
    first, head, part, status, queue = net.first, net.head, net.part, search.status, search.queue
    missing, offered = net.needed.copy(), np.zeros(len(queue))
    missing[SOURCE], offered[SOURCE], queue[0] = 0, _STRONG, SOURCE
    done, queued = 0, 1
    while done < queued:
        node, done = queue[done], done + 1
        for arc in range(first[node], first[node + 1]):
            known = status[part[arc]]
            if net.cases[0, arc] != ABSENT and (known == WORKING or known == doubtful):  # noqa: SIM109
                own = search.weight[part[arc]] if known == OPEN else _STRONG
                offered[head[arc]] += min(offered[node], own)
                missing[head[arc]] -= 1
                if missing[head[arc]] == 0:
                    queue[queued], queued = head[arc], queued + 1
    search.steps[0] += 2 * len(head)
    for node in range(len(offered)):
        offered[node] *= missing[node] <= 0
    return offered


@helper
def _waive_strongest(net: FlowNetwork, search: Search, hopeful: Floats, certain: Floats) -> None:
    """Make the search's one case that in which each k-vote has lost its k-1 strongest inputs."""
    first, head, mate, part, case = net.first, net.head, net.mate, net.part, search.cases[0]
    for node in range(len(hopeful)):
        if net.needed[node] == 1:
            continue
        strength = np.full(first[node + 1] - first[node], -1.0)
        for at in range(len(strength)):
            arc, tail = mate[first[node] + at], head[first[node] + at]
            case[arc], known = net.cases[0, arc], search.status[part[arc]]
            if case[arc] == ABSENT:
                continue
            own = search.weight[part[arc]] if known == OPEN else _STRONG * (known == WORKING)
            strength[at] = (
                np.inf if known == WORKING and certain[tail] > 0 else min(hopeful[tail], own)
            )
        # Waive all the inputs, and take the weakest back one at a time: "all" needs just one.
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
def _likelier_known(search: Search, known: KnownCuts, size: int) -> int:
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
