"""The minimal cut sets that steer the simulation, and that say which outages it should see."""

from collections.abc import Iterable, Sequence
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
# The search takes whole weights. A factor of e in a probability is this much.
_WEIGHT_OF_E = 16
# Minimum cuts cost much more, so their number falls with the size of the network.
_MOST_CUTS_BY_FLOW, _LINKS_IN_ALL_FLOWS = 48, 50_000
# Without a decision diagram, the list is taken to explain this share of the unavailability.
_ASSUMED_SHARE = 0.75


class LikelyCuts(NamedTuple):
    """`share` is about that of the system's unavailability which the `cuts` explain.

    If no search could rank them, they are only the single points of failure.
    """

    cuts: tuple[Cut, ...]
    share: float
    is_ranked: bool = True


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
    share = _share_explained(graph, list(listed), q, work)
    return LikelyCuts(tuple(listed), share, is_ranked=bool(cuts))


def _ranked(graph: Graph, q: Floats, work: Work) -> tuple[tuple[Cut, ...], bool]:
    """The likeliest cut sets, and whether there are no others."""
    weights = np.round(-_WEIGHT_OF_E * np.log(q)).astype(int).tolist()
    try:
        ranked = structure_of(graph, work, _MOST_NODES).cut_sets.lightest_first(weights, work)
        cuts = tuple(islice(ranked, _MOST_CUTS))
        return cuts, len(cuts) < _MOST_CUTS
    except TooLarge:
        if not flow_network.fits(graph):
            return (), False
    count = min(_MOST_CUTS_BY_FLOW, _LINKS_IN_ALL_FLOWS // graph.edge_count)
    by_flow = cuts_by_flow(graph, q, count, [], work)
    return tuple(tuple(sorted(cut)) for cut in islice(by_flow, count)), False


def _share_explained(graph: Graph, cuts: Sequence[Cut], q: Floats, work: Work) -> float:
    try:
        structure = structure_of(graph, work, _MOST_NODES)
    except TooLarge:
        return _ASSUMED_SHARE
    down = float(structure.of(1 - q[:, None], q[:, None], work)[1][0])
    listed = sum(float(q[list(cut)].prod()) for cut in cuts)
    return min(listed / down, 1.0) if down else 1.0
