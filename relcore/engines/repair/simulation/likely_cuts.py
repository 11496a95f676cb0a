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
# The parts' rates of repair may be wrong by this factor.
_ERROR_OF_RATES = 2
_STEP = 1e-3


class LikelyCuts(NamedTuple):
    """Minimal cut sets, and about the `share` of the system's unavailability that they explain.

    If no search could rank them, they are only the single points of failure. Without a decision
    diagram, the share is assumed. With a demand, very many unlikely cut sets can together cause
    most of the outages and yet little of the downtime, so the `share_of_outages` is found too.
    """

    cuts: tuple[Cut, ...]
    share: float
    is_ranked: bool = True
    is_share_known: bool = True
    share_of_outages: float = 1.0

    @property
    def least_share(self) -> float:
        return max(min(self.share, self.share_of_outages), 1e-300)


def likely_cuts(graph: Graph, rankings: Iterable[Floats], rates: Floats, work: Work) -> LikelyCuts:
    """The likeliest cut sets under each of `rankings`, which are probabilities of the parts.

    The first ranking has the true probabilities, and a part that is down is restored at about its
    rate in `rates`. The single points of failure are always listed. No search here depends on the
    clock, so one seed still gives one result.
    """
    if not graph.has_path:
        return LikelyCuts((), 1.0)
    chances = (np.clip(ranking, 1e-100, 0.9) for ranking in rankings)
    q = next(chances)
    rates = rates / (rates.max() or 1) if graph.flow else 0 * q
    if graph.flow and _from_diagram(graph, q, rates, work) is None:
        return _from_bottlenecks(graph, [q, *chances], rates, work)
    cuts, is_complete = roughly_ranked_cuts(graph, q, work)
    if is_complete:
        return LikelyCuts(tuple(cuts), 1.0)
    listed = dict.fromkeys((*cuts, *((part,) for part in single_points(graph))))
    for other in chances:
        listed |= dict.fromkeys(roughly_ranked_cuts(graph, other, work)[0])
    if (in_all := _from_diagram(graph, q, rates, work)) is None:
        return LikelyCuts(tuple(listed), _ASSUMED_SHARE, bool(cuts), is_share_known=False)
    return _explaining(tuple(listed), q, rates, *in_all)._replace(is_ranked=bool(cuts))


def _from_bottlenecks(
    graph: Graph, rankings: Sequence[Floats], rates: Floats, work: Work
) -> LikelyCuts:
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
    return _explaining(tuple(listed), q, rates, down, found.ending_rate(rates))


def _from_diagram(graph: Graph, q: Floats, rates: Floats, work: Work) -> tuple[float, float] | None:
    """The unavailability, and how often an outage ends if the parts are restored at `rates`.

    The second is the derivative of the first as each q grows in proportion to its rate.
    """
    try:
        structure = structure_of(graph, work, QUICK_DIAGRAM_NODES)
    except TooLarge:
        return None
    both = np.column_stack([q, q * (1 + _STEP * rates)])
    down, raised = structure.of(1 - both, both, work)[1].tolist()
    return down, (raised - down) / _STEP


def _explaining(
    cuts: tuple[Cut, ...], q: Floats, rates: Floats, down: float, frequency: float
) -> LikelyCuts:
    """The `cuts`, with their shares of the unavailability `down` and of the `frequency`."""
    chances = [float(q[list(cut)].prod()) for cut in cuts]
    share, of_outages = min(sum(chances) / down, 1.0) if down else 1.0, 1.0
    listed = float(np.dot(chances, [rates[list(cut)].sum() for cut in cuts])) if frequency else 0.0
    if frequency > listed:
        of_outages = listed / (listed + _ERROR_OF_RATES * (frequency - listed))
    return LikelyCuts(cuts, share, bool(cuts), share_of_outages=of_outages)
