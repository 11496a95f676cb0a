"""The one place that chooses how to search for minimal cut sets.

The six searches are in `cuts/`, and each suits a different question or kind of model.

    Search            Takes                                Gives
    `boundary`        no votes, shared parts or "all"      every cut set, in no useful order
    `branching`       any network                          the same, but may meet dead ends
    `families` (ZDD)  any model whose BDD and ZDD fit      counts, and cut sets in order of weight
    `lawler`          few votes and shared parts           the likeliest first, by minimum cuts
    `integer_program` any network of moderate size         the likeliest first, more slowly
    `small_cuts`      a demand, as only the ZDD does too   every cut set of a few parts

Every limit here counts steps or nodes and never reads a clock, so the same search is chosen, and
the same list is returned, on every machine.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

import numpy as np

from relcore.arrays import Floats
from relcore.errors import LimitError
from relcore.structure.bdd.build import MAX_DIAGRAM_NODES, TooLarge
from relcore.structure.cuts import flow_network, min_cut
from relcore.structure.cuts.boundary import boundary_cuts
from relcore.structure.cuts.branching import branching_cuts
from relcore.structure.cuts.integer_program import cuts_by_integer_program
from relcore.structure.cuts.lawler import cuts_by_flow
from relcore.structure.cuts.small_cuts import small_cuts
from relcore.structure.graph import Graph
from relcore.structure.search_budget import (
    MAX_SEARCH_STEPS,
    Listing,
    SearchBudget,
    natural_ranks,
    take,
)
from relcore.structure.structure_function import structure_of
from relcore.work import Work

Cut = tuple[int, ...]
"""A minimal cut set, as part numbers."""

_MOST_NODES_TO_COUNT = 1_000_000
# Fussell-Vesely importance builds one more BDD for each part, so its limits are low.
_FUSSELL_VESELY_NETWORK_NODES, _FUSSELL_VESELY_TREE_NODES = 5_000, 300_000
# The ZDD search takes integer weights: -ln q times one of these scales, rounded.
_FINE_WEIGHT_SCALE, _COARSE_WEIGHT_SCALE = 2**48, 16
_WEIGHT_IF_IMPOSSIBLE = 2**80
QUICK_DIAGRAM_NODES = 20_000
"""The largest BDD that `roughly_ranked_cuts` builds."""
# It lists this many cut sets, or in a large model this many for each part, up to the most.
_QUICK_CUTS, _QUICK_CUTS_FOR_A_PART, _MOST_QUICK_CUTS = 256, 2, 8192
# Minimum cuts cost much more, so their number falls with the size of the network.
_QUICK_CUTS_BY_FLOW, _LINKS_IN_ALL_FLOWS = 48, 50_000
_SETS_TRIED, _QUICK_SETS_TRIED = 500_000, 20_000


class CountedCuts(NamedTuple):
    """Some minimal cut sets, whether they are all, and how many there are of each order.

    `count_by_order` is None if counting is too costly. `are_smallest` says that no cut set that was
    left out is smaller than one that is listed.
    """

    cuts: Sequence[Cut]
    complete: bool
    count_by_order: dict[int, int] | None
    are_smallest: bool = False


def list_cuts(graph: Graph, most: int, work: Work, *, effort: float = math.inf) -> Listing[Cut]:
    """Up to `most` minimal cut sets, sorted by their parts' names, as Jun lists the bridge's.

    A system that never works has one, the empty set. The list is incomplete if the search takes
    `effort` steps in all, or `MAX_SEARCH_STEPS` between two cut sets.
    """
    assert not graph.flow, "With a demand, a path is not enough."
    is_plain = not (graph.has_votes or graph.shared_parts or graph.require_all)
    search, budget = boundary_cuts if is_plain else branching_cuts, SearchBudget(work, effort)

    def every_cut() -> Iterator[Cut]:
        for cut in search(graph, budget) if graph.has_path else [()]:
            budget.found()
            yield cut

    listing = take(every_cut(), most, len, work, "Listing minimal cut sets")
    rank = natural_ranks(graph.part_names).__getitem__
    cuts = [tuple(sorted(cut, key=rank)) for cut in listing.items]
    return Listing(sorted(cuts, key=lambda cut: list(map(rank, cut))), listing.complete)


def list_and_count_cuts(graph: Graph, most: int, work: Work) -> CountedCuts:
    """Up to `most` minimal cut sets, and the number of all of them.

    A fault tree's come from its ZDD, the smallest first. A network's are enumerated, and its ZDD is
    built only to count those that the list leaves out. With a demand they come from the ZDD too.
    """
    by_zdd = graph.is_tree or graph.flow
    if by_zdd and (counts := _count_by_order(graph, MAX_DIAGRAM_NODES, work)) is not None:
        equal_weights = [1] * len(graph.part_names)
        smallest = structure_of(graph, work).cut_sets.lightest_first(equal_weights, work)
        cuts = sorted(islice(smallest, most))
        return CountedCuts(cuts, sum(counts.values()) <= most, counts, are_smallest=True)
    if graph.flow:
        if not graph.has_path:
            return CountedCuts([()], True, {0: 1})
        small, _ = small_cuts(graph.flow, _SETS_TRIED, work)
        return CountedCuts(small[:most], False, None, are_smallest=True)
    listing = list_cuts(graph, most, work, effort=2 * MAX_SEARCH_STEPS.get() * max(most // 1000, 1))
    if listing.complete:
        return CountedCuts(*listing, dict(sorted(Counter(map(len, listing.items)).items())))
    return CountedCuts(*listing, _count_by_order(graph, _MOST_NODES_TO_COUNT, work))


def _count_by_order(graph: Graph, most_nodes: int, work: Work) -> dict[int, int] | None:
    with suppress(TooLarge):
        return structure_of(graph, work, most_nodes).cut_sets.count_by_order(work)
    return None


def ranked_cuts(graph: Graph, q: Floats, count: int, work: Work) -> Iterator[Cut]:
    """The minimal cut sets of a working system, likeliest first. Take at most `count` + 1.

    A fault tree's come from its ZDD if that fits. Otherwise minimum cuts are quickest. An integer
    program takes over where votes and shared parts make too many cases for them, or where they keep
    finding cuts that are not minimal. It raises `LimitError` if it cannot go on.
    """
    if graph.is_tree or graph.flow:
        weights = [
            round(-_FINE_WEIGHT_SCALE * math.log(x)) if x else _WEIGHT_IF_IMPOSSIBLE
            for x in q.tolist()
        ]
        if (cuts := _lightest(graph, weights, count + 1, MAX_DIAGRAM_NODES, work)) is not None:
            yield from cuts
            return
    if graph.flow:
        small, order = small_cuts(graph.flow, _SETS_TRIED, work)
        # No cut set of more parts is likelier than this.
        bound = np.sort(q)[::-1][: order + 1].prod()
        yield from (cut for cut in _likeliest_first(small, q) if q[list(cut)].prod() >= bound)
        raise LimitError(f"with a demand, those of over {order} parts cannot be searched in time")
    listed: list[Cut] = []
    if flow_network.fits(graph) and (yield from cuts_by_flow(graph, q, count, listed, work)):
        return
    yield from cuts_by_integer_program(graph, min_cut.cut_weights(q), listed, work)


def roughly_ranked_cuts(graph: Graph, q: Floats, work: Work) -> Listing[Cut]:
    """As many of the likeliest minimal cut sets as can be found in a moment; perhaps none.

    This is for guiding a simulation. Every q must be positive, and is rounded by up to 3%.
    """
    weights = np.round(-_COARSE_WEIGHT_SCALE * np.log(q)).astype(int).tolist()
    count = min(max(_QUICK_CUTS, _QUICK_CUTS_FOR_A_PART * q.size), _MOST_QUICK_CUTS)
    if (cuts := _lightest(graph, weights, count, QUICK_DIAGRAM_NODES, work)) is not None:
        return Listing(cuts, complete=len(cuts) < count)
    if graph.flow:
        small, _ = small_cuts(graph.flow, _QUICK_SETS_TRIED, work)
        return Listing(_likeliest_first(small, q)[:count], complete=False)
    if not flow_network.fits(graph):
        return Listing((), complete=False)
    count = min(_QUICK_CUTS_BY_FLOW, _LINKS_IN_ALL_FLOWS // graph.edge_count)
    by_flow = islice(cuts_by_flow(graph, q, count, [], work), count)
    return Listing(tuple(tuple(sorted(cut)) for cut in by_flow), complete=False)


def _likeliest_first(cuts: Sequence[Cut], q: Floats) -> list[Cut]:
    return sorted(cuts, key=lambda cut: -q[list(cut)].prod())


def _lightest(
    graph: Graph, weights: Sequence[int], count: int, most_nodes: int, work: Work
) -> tuple[Cut, ...] | None:
    """The `count` cut sets of least total weight, from the ZDD. None if that is too large."""
    with suppress(TooLarge):
        cut_sets = structure_of(graph, work, most_nodes).cut_sets
        return tuple(islice(cut_sets.lightest_first(weights, work), count))
    return None


def cut_set_failure_probabilities(graph: Graph, work: Work, p: Floats, q: Floats) -> Floats:
    """By part and time, the probability that a minimal cut set that contains the part has failed.

    This is the numerator of Fussell-Vesely importance. Raises `TooLarge` if it would take long.
    """
    most = _FUSSELL_VESELY_TREE_NODES if graph.is_tree else _FUSSELL_VESELY_NETWORK_NODES
    if graph.edge_count <= most and (cuts := structure_of(graph, work, most).cut_sets).size <= most:
        with np.errstate(all="ignore"):
            if (failed := cuts.failed_with(p, q, work)) is not None:
                return failed
    raise TooLarge("its minimal cut sets have too many shared parts to evaluate exactly")
