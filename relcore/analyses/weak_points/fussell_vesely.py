"""Fussell-Vesely importance, where the minimal cut sets can be weighed in a moment."""

from contextlib import suppress

import numpy as np

from relcore.arrays import Floats
from relcore.structure.bdd.build import TooLarge
from relcore.structure.graph import Graph
from relcore.structure.structure_function import structure_of
from relcore.work import Work

# The other measures take one pass over the diagram. This one builds a diagram for each part.
_MOST_NODES_OF_NETWORK, _MOST_NODES_OF_TREE = 5_000, 300_000


def fussell_vesely(
    graph: Graph, p: Floats, q: Floats, unreliability: Floats, work: Work
) -> list[list[float | None]]:
    """For each time and part. None throughout where that would take long."""
    most = _MOST_NODES_OF_TREE if graph.is_tree else _MOST_NODES_OF_NETWORK
    with suppress(TooLarge), np.errstate(all="ignore"):
        if (
            graph.edge_count <= most
            and (cuts := structure_of(graph, work, most).cut_sets).size <= most
        ):
            failed = cuts.failed_with(p, q, work)
            if failed is not None:
                return np.minimum(failed / unreliability, 1).T.tolist()
    return [[None] * len(p)] * unreliability.size
