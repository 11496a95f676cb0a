"""The likeliest minimal cut sets in order, by Lawler's method for the k best solutions.

The likeliest cut set is a minimum cut. The remaining cut sets are divided into subproblems, by the
first of its parts that they lack, and a heap holds the likeliest of each subproblem. So each cut
set costs one minimum cut for each of its parts.
"""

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
_NOT_MINIMAL_AT_FIRST, _NOT_MINIMAL_PER_CUT = 300, 20


class _Subproblem(NamedTuple):
    """The cuts with all of `failed` and none of `working`. The likeliest is `failed` + `rest`."""

    weight: int
    serial: int
    failed: Parts
    working: Parts
    rest: Parts


def cuts_by_flow(
    graph: Graph, q: Floats, expected: int, listed: list[Parts], work: Work
) -> Generator[Parts, None, bool]:
    """Yield each minimal cut set, and append it to `listed`. About `expected` will be taken.

    Weights are positive, so a cut that is not minimal comes after a cut that it contains, and is
    skipped. Returns True at the end of the cut sets, and False if it gave up because too many were
    not minimal.
    """
    net = flow_network.flow_network(graph)
    search = min_cut.start_search(net, q)
    find = min_cut.likeliest_cut.sized(tiny=net.cases.size * expected <= _MOST_ARCS_INTERPRETED)
    serials = itertools.count()
    heap: list[_Subproblem] = []

    def add(failed: Parts, working: Parts) -> None:
        work.check()
        search.status[:-1] = min_cut.OPEN
        search.status[list(failed)] = min_cut.FAILED
        search.status[list(working)] = min_cut.WORKING
        size = find(net, search)
        if size != min_cut.NO_CUT:
            rest = tuple(search.cut[:size].tolist())
            weight = int(search.weight[list(failed + rest)].sum())
            heapq.heappush(heap, _Subproblem(weight, next(serials), failed, working, rest))

    add((), ())
    not_minimal = 0
    while heap:
        _, _, failed, working, rest = heapq.heappop(heap)
        cut = set(failed + rest)
        contained = next((known for known in listed if cut.issuperset(known)), None)
        if contained is None:
            listed.append(failed + rest)
            yield listed[-1]
        else:
            not_minimal += 1
            if not_minimal > _NOT_MINIMAL_AT_FIRST + _NOT_MINIMAL_PER_CUT * len(listed):
                return False
            rest = tuple(part for part in contained if part not in failed)
        for place, part in enumerate(rest):
            add(failed + rest[:place], (*working, part))
    return True
