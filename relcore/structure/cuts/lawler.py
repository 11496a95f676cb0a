"""Minimal cut sets in order of probability, without listing the others."""

import heapq
import itertools
from collections.abc import Generator
from typing import NamedTuple

from relcore.arrays import Floats
from relcore.structure.cuts import flow_network, min_cut
from relcore.structure.graph import Graph
from relcore.work import Work

Parts = tuple[int, ...]

_MOST_ARCS_INTERPRETED = 3000
_REPEATS_AT_FIRST, _REPEATS_FOR_EACH_CUT = 300, 20


class _Family(NamedTuple):
    """The cuts that hold all of `failed` and none of `working`; the likeliest adds `rest`."""

    weight: int
    serial: int
    failed: Parts
    working: Parts
    rest: Parts


def cuts_by_flow(
    graph: Graph, q: Floats, expected: int, found: list[Parts], work: Work
) -> Generator[Parts, None, bool]:
    """Lawler's best-first partition. Returns whether it got to the end.

    Weights are positive, so a cut that is not minimal comes up after the cut that it holds.
    """
    net = flow_network.flow_network(graph)
    search = min_cut.start_search(net, q)
    find = min_cut.likeliest_cut.sized(tiny=net.cases.size * expected <= _MOST_ARCS_INTERPRETED)
    serials = itertools.count()
    heap: list[_Family] = []

    def add(failed: Parts, working: Parts) -> None:
        work.check()
        search.status[:-1] = min_cut.OPEN
        search.status[list(failed)] = min_cut.FAILED
        search.status[list(working)] = min_cut.WORKING
        size = find(net, search)
        if size != min_cut.NO_CUT:
            rest = tuple(search.cut[:size].tolist())
            weight = int(search.weight[list(failed + rest)].sum())
            heapq.heappush(heap, _Family(weight, next(serials), failed, working, rest))

    add((), ())
    repeats = 0
    while heap:
        _, _, failed, working, rest = heapq.heappop(heap)
        cut = set(failed + rest)
        inside = next((known for known in found if cut.issuperset(known)), None)
        if inside is None:
            found.append(failed + rest)
            yield found[-1]
        else:
            repeats += 1
            if repeats > _REPEATS_AT_FIRST + _REPEATS_FOR_EACH_CUT * len(found):
                return False
            rest = tuple(part for part in inside if part not in failed)
        for place, part in enumerate(rest):
            add(failed + rest[:place], (*working, part))
    return True
