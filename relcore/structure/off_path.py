"""The parts that lie on no path from a source to a sink."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from relcore.structure.graph import PERFECT, Graph
from relcore.structure.reduction.relevance import relevant_edges


@lru_cache(maxsize=4)
def parts_on_no_path(graph: Graph) -> list[int]:
    """Each one named is surely on none. Among one-way loops, one that is on none may be missed."""
    feed = len(graph.node_names)
    feeds = [(feed, source, 1, PERFECT) for source in graph.sources]
    # A single source that never fails, which `relevant_edges` needs.
    fed = replace(
        graph,
        node_names=(*graph.node_names, ""),
        node_parts=(*graph.node_parts, PERFECT),
        votes=(*graph.votes, 1),
        edge_table=np.concatenate([graph.edge_table, feeds]),
        edge_names=(*graph.edge_names, *[""] * len(feeds)),
        sources=(feed,),
    )
    used = fed.edge_table[relevant_edges(fed)]
    on_path = np.append(used[:, 3], np.take(fed.node_parts, used[:, :2]))
    return np.setdiff1d(np.arange(len(graph.part_names)), on_path).tolist()
