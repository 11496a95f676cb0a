"""The minimal cut sets that steer the simulation, and that say which outages it should see."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

import numpy as np

from relcore.arrays import Floats
from relcore.structure.bdd.build import TooLarge
from relcore.structure.cuts import flow_network
from relcore.structure.cuts.ranked import cuts_by_flow
from relcore.structure.cuts.single_points import single_points
from relcore.structure.graph import Graph
from relcore.structure.structure_function import structure_of
from relcore.work import Work

Cut = tuple[int, ...]

_MOST_NODES, _MOST_CUTS = 20_000, 256
# Minimum cuts cost much more, so their number falls with the size of the network.
_MOST_CUTS_BY_FLOW, _LINKS_IN_ALL_FLOWS = 48, 50_000
# Without a decision diagram, the list is taken to explain this share of the unavailability.
_ASSUMED_SHARE = 0.75


class LikelyCuts(NamedTuple):
    """`share` is about that of the system's unavailability which the `cuts` explain."""

    cuts: tuple[Cut, ...]
    share: float


def likely_cuts(graph: Graph, rankings: Iterable[Floats], work: Work) -> LikelyCuts:
    """The likeliest by each ranking of the parts' probabilities. The first is the true one.

    The parts that fail the system alone are always listed. No search here watches the clock, so
    one seed still gives one result.
    """
    if not graph.works():
        return LikelyCuts((), 1.0)
    chances = (np.clip(ranking, 1e-100, 0.9) for ranking in rankings)
    q = next(chances)
    cuts, is_complete = _ranked(graph, q, work)
    if is_complete:
        return LikelyCuts(cuts, 1.0)
    listed = dict.fromkeys((*cuts, *((part,) for part in single_points(graph))))
    for other in chances:
        listed |= dict.fromkeys(_ranked(graph, other, work)[0])
    return LikelyCuts(tuple(listed), _share_explained(graph, list(listed), q, work))


def _ranked(graph: Graph, q: Floats, work: Work) -> tuple[tuple[Cut, ...], bool]:
    """The likeliest cut sets, and whether there are no others."""
    weights = tuple(np.round(-16 * np.log(q)).astype(int).tolist())
    known = _known_lists(graph, weights)
    if not known:
        known.append(_searched(graph, weights, work))
    return known[0]


@lru_cache(maxsize=64)
def _known_lists(graph: Graph, weights: tuple[int, ...]) -> list[tuple[tuple[Cut, ...], bool]]:
    """A place to keep the list. The search is not cached itself, because it takes a `Work`."""
    return []


def _searched(graph: Graph, weights: Sequence[int], work: Work) -> tuple[tuple[Cut, ...], bool]:
    try:
        ranked = structure_of(graph, work, _MOST_NODES).cut_sets.lightest_first(weights, work)
        cuts = tuple(islice(ranked, _MOST_CUTS))
        return cuts, len(cuts) < _MOST_CUTS
    except TooLarge:
        if not flow_network.fits(graph):
            return (), False
    count = min(_MOST_CUTS_BY_FLOW, _LINKS_IN_ALL_FLOWS // graph.edge_count)
    by_flow = cuts_by_flow(graph, np.exp(-np.array(weights) / 16), count, [], work)
    return tuple(tuple(sorted(cut)) for cut in islice(by_flow, count)), False


def _share_explained(graph: Graph, cuts: Sequence[Cut], q: Floats, work: Work) -> float:
    try:
        structure = structure_of(graph, work, _MOST_NODES)
    except TooLarge:
        return _ASSUMED_SHARE
    down = float(structure.of(1 - q[:, None], q[:, None], work)[1][0])
    listed = sum(float(q[list(cut)].prod()) for cut in cuts)
    return min(listed / down, 1.0) if down else 1.0
