"""The smallest minimal cut sets of a network with a demand, by trying every small set of parts.

It is for a network whose BDD does not fit. Each set costs one update of the maximum flow, so the
budget allows single parts in any network, pairs among a thousand, and triples among two hundred.
"""

import math
from collections.abc import Collection, Iterator
from itertools import combinations, compress, islice

import numpy as np

from relcore.structure.flow.flow_graph import FlowGraph
from relcore.structure.flow.max_flow import delivered
from relcore.work import Work

Cut = tuple[int, ...]
_STATES_OF_PARTS_AT_ONCE = 4_000_000


def cuts_of_order(flow: FlowGraph, order: int, smaller: Collection[Cut]) -> Iterator[Cut]:
    """The minimal cut sets of `order` parts, where `smaller` has all those of fewer parts."""
    sets = combinations(range(flow.part_count), order)
    while batch := list(islice(sets, _STATES_OF_PARTS_AT_ONCE // (flow.part_count + 1) + 1)):
        up = np.ones((len(batch), flow.part_count), dtype=bool)
        np.put_along_axis(up, np.array(batch), False, axis=1)
        for cut in compress(batch, delivered(flow, up) < flow.total):
            subsets = (x for size in range(1, order) for x in combinations(cut, size))
            if not any(subset in smaller for subset in subsets):
                yield cut


def small_cuts(flow: FlowGraph, most_sets: int, work: Work) -> tuple[list[Cut], int]:
    """All the minimal cut sets up to the highest order that `most_sets` allows, and that order."""
    cuts, order = dict[Cut, None](), 0
    while order < flow.part_count and (
        not order or math.comb(flow.part_count, order + 1) <= most_sets
    ):
        order += 1
        for cut in cuts_of_order(flow, order, cuts):
            work.check()
            cuts[cut] = None
    return list(cuts), order
