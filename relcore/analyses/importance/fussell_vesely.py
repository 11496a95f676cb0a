"""Fussell-Vesely importance, where the minimal cut sets can be weighed in a moment."""

from contextlib import suppress

import numpy as np

from relcore.arrays import Floats
from relcore.notes import Note
from relcore.structure.bdd.build import TooLarge
from relcore.structure.graph import Graph
from relcore.structure.structure_function import structure_of
from relcore.work import Work

# The other measures take one pass over the diagram. This one builds a diagram for each part.
_MOST_NODES_OF_NETWORK, _MOST_NODES_OF_TREE = 5_000, 300_000
NOT_WEIGHED = Note(
    "Fussell-Vesely importance is not given: the minimal cut sets are too entangled to weigh.",
    "figure-not-given",
)


def failed_with(graph: Graph, work: Work, p: Floats, q: Floats) -> Floats:
    """For each part and time, the probability that some minimal cut set that holds it has failed.

    Raises `TooLarge` where that would take long.
    """
    most = _MOST_NODES_OF_TREE if graph.is_tree else _MOST_NODES_OF_NETWORK
    if graph.edge_count <= most and (cuts := structure_of(graph, work, most).cut_sets).size <= most:
        with np.errstate(all="ignore"):
            if (failed := cuts.failed_with(p, q, work)) is not None:
                return failed
    raise TooLarge("its minimal cut sets are too entangled to weigh")


def fussell_vesely(
    graph: Graph, p: Floats, q: Floats, unreliability: Floats, work: Work
) -> list[list[float | None]]:
    """For each time and part. None throughout where that would take long."""
    with suppress(TooLarge), np.errstate(all="ignore"):
        return np.minimum(failed_with(graph, work, p, q) / unreliability, 1).T.tolist()
    return [[None] * len(p)] * unreliability.size
