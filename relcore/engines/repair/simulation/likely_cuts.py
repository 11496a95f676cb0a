"""The minimal cut sets from which a run's outages are estimated beforehand."""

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

# Without a decision diagram, the listed cut sets are taken to explain this share of the
# unavailability.
_ASSUMED_SHARE = 0.75
# With a demand, each ranking lists this many of the sampled cut sets, or two for each part.
_SAMPLED_CUTS = 256


class LikelyCuts(NamedTuple):
    """Minimal cut sets, and about the `share` of the system's unavailability that they explain.

    If no search could rank them, they are only the single points of failure. Without a decision
    diagram, the share is assumed.
    """

    cuts: tuple[Cut, ...]
    share: float
    is_ranked: bool = True
    is_share_known: bool = True


def likely_cuts(graph: Graph, rankings: Iterable[Floats], work: Work) -> LikelyCuts:
    """The likeliest cut sets under each of `rankings`, which are probabilities of the parts.

    The first ranking has the true probabilities. The single points of failure are always listed. No
    search here depends on the clock, so one seed still gives one result.
    """
    if not graph.has_path:
        return LikelyCuts((), 1.0)
    chances = (np.clip(ranking, 1e-100, 0.9) for ranking in rankings)
    q = next(chances)
    if graph.flow and _share_explained(graph, (), q, work) is None:
        return _from_bottlenecks(graph, [q, *chances], work)
    cuts, is_complete = roughly_ranked_cuts(graph, q, work)
    if is_complete:
        return LikelyCuts(tuple(cuts), 1.0)
    listed = dict.fromkeys((*cuts, *((part,) for part in single_points(graph))))
    for other in chances:
        listed |= dict.fromkeys(roughly_ranked_cuts(graph, other, work)[0])
    share = _share_explained(graph, list(listed), q, work)
    return LikelyCuts(
        tuple(listed), _ASSUMED_SHARE if share is None else share, bool(cuts), share is not None
    )


def _from_bottlenecks(graph: Graph, rankings: Sequence[Floats], work: Work) -> LikelyCuts:
    """The cut sets of a network with a demand and no decision diagram, from random failures."""
    # This imports much of SciPy.
    from relcore.engines.monte_carlo.bottlenecks import find_bottlenecks

    assert graph.flow
    q = rankings[0]
    found = find_bottlenecks(graph.flow, 1 - q, q, 0, work)
    members, count = found.cut_sets, max(_SAMPLED_CUTS, 2 * q.size)
    rows = [np.argsort(-(members @ np.log(other)), kind="stable")[:count] for other in rankings]
    cuts = np.split(members.indices, members.indptr[1:-1])
    listed = dict.fromkeys(tuple(cuts[row].tolist()) for row in np.concatenate(rows))
    listed |= dict.fromkeys((part,) for part in single_points(graph))
    down = float(found.chances.sum()) + found.unseen
    return LikelyCuts(tuple(listed), _share_of(down, list(listed), q))


def _share_of(down: float, cuts: Sequence[Cut], q: Floats) -> float:
    return min(sum(float(q[list(cut)].prod()) for cut in cuts) / down, 1.0) if down else 1.0


def _share_explained(graph: Graph, cuts: Sequence[Cut], q: Floats, work: Work) -> float | None:
    """The `cuts`' probabilities as a share of the system's unavailability, if that is known."""
    try:
        structure = structure_of(graph, work, QUICK_DIAGRAM_NODES)
    except TooLarge:
        return None
    return _share_of(float(structure.of(1 - q[:, None], q[:, None], work)[1][0]), cuts, q)
