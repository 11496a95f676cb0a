"""The minimal cut sets that steer the simulation, and that say which outages it should see."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from relcore.arrays import Floats
from relcore.structure.bdd.build import TooLarge
from relcore.structure.cut_search import QUICK_DIAGRAM_NODES, Cut, roughly_ranked_cuts
from relcore.structure.cuts.single_points import single_points
from relcore.structure.graph import Graph
from relcore.structure.structure_function import structure_of
from relcore.work import Work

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
    cuts, is_complete = roughly_ranked_cuts(graph, q, work)
    if is_complete:
        return LikelyCuts(tuple(cuts), 1.0)
    listed = dict.fromkeys((*cuts, *((part,) for part in single_points(graph))))
    for other in chances:
        listed |= dict.fromkeys(roughly_ranked_cuts(graph, other, work)[0])
    share = _share_explained(graph, list(listed), q, work)
    return LikelyCuts(tuple(listed), share, is_ranked=bool(cuts))


def _share_explained(graph: Graph, cuts: Sequence[Cut], q: Floats, work: Work) -> float:
    try:
        structure = structure_of(graph, work, QUICK_DIAGRAM_NODES)
    except TooLarge:
        return _ASSUMED_SHARE
    down = float(structure.of(1 - q[:, None], q[:, None], work)[1][0])
    listed = sum(float(q[list(cut)].prod()) for cut in cuts)
    return min(listed / down, 1.0) if down else 1.0
