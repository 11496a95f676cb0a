"""Which links can lie on a path from the source to a sink."""

from array import array
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from relcore.arrays import Flags, Ints
from relcore.structure.adjacency import Adjacency, hop_counts
from relcore.structure.graph import Graph


def relevant_edges(graph: Graph) -> Flags:
    """For each edge of a graph with one source, whether it may matter.

    None that matters is left out. With one-way links a few that do not may stay: telling them
    apart is NP-complete.
    """
    (source,), sinks, nodes = graph.sources, list(graph.sinks), len(graph.node_names)
    relevant, passes_on = np.zeros(graph.edge_count, dtype=bool), np.zeros(nodes, dtype=bool)
    passes_on[graph.reached()] = True
    if not (np.all if graph.require_all else np.any)(passes_on[sinks]):
        return relevant
    passes_on[sinks] = graph.require_all
    arcs = graph.arcs
    arcs = arcs[passes_on[arcs[:, 0]] & (arcs[:, 1] != source)]
    arcs = arcs[_leading_to(sinks, arcs, nodes)[arcs[:, 1]]]
    relevant[arcs[_main_block(source, sinks, arcs, nodes)[arcs[:, :2]].all(axis=1), 2]] = True
    return relevant


def _leading_to(sinks: Sequence[int], arcs: Ints, nodes: int) -> Flags:
    first, tails, _ = Adjacency.of(arcs[:, [1, 0, 2]], nodes)
    before = [tails[start:end] for start, end in pairwise(first)]
    return np.array(hop_counts(before, sinks)) < nodes


def _main_block(source: int, sinks: Sequence[int], arcs: Ints, nodes: int) -> Flags:
    """The nodes that no single other node separates from both the source and the sinks.

    Hopcroft and Tarjan's low points, from an extra node joined to every terminal. networkx has
    this, but importing it would double the time to a small network's first answer.
    """
    outside = nodes
    arcs = np.concatenate([arcs, [(outside, terminal, 0) for terminal in (source, *sinks)]])
    # A two-way link comes as two arcs, and one is enough.
    pairs = np.unique(np.sort(arcs[:, :2]) @ (nodes + 1, 1), return_index=True)[1]
    both_ways = np.concatenate([arcs[pairs], arcs[pairs][:, [1, 0, 2]]])
    first, neighbours, _ = Adjacency.of(both_ways, nodes + 1)
    # Nodes are ranked as they are found, from 1 for the outside; 0 is not yet found.
    rank, low = array("i", [0]) * (nodes + 1), array("i", [0]) * (nodes + 1)
    ahead = array("i", first)
    rank[outside], rank[source], low[source], found = 1, 2, 1, 2
    kept, trail, kept_before = [source], [source], [0]
    while trail:
        node = trail[-1]
        if ahead[node] == first[node + 1]:
            trail.pop()
            start = kept_before.pop()
            if trail:
                low[trail[-1]] = min(low[trail[-1]], low[node])
                if low[node] >= rank[trail[-1]]:
                    del kept[start:]
            continue
        following = neighbours[ahead[node]]
        ahead[node] += 1
        if rank[following]:
            low[node] = min(low[node], rank[following])
        else:
            rank[following] = low[following] = found = found + 1
            trail.append(following)
            kept_before.append(len(kept))
            kept.append(following)
    inside = np.zeros(nodes, dtype=bool)
    inside[kept] = True
    return inside
