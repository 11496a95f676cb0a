"""Which links and parts can lie on a path from a source to a sink, in linear time.

The others cannot affect the system, so reduction drops them and the analyses warn of them.
"""

from array import array
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

import numpy as np

from relcore.arrays import Flags, Ints
from relcore.structure.graph import PERFECT, Adjacency, Graph, hop_counts


def relevant_edges(graph: Graph) -> Flags:
    """For each edge of a graph with one source, whether it may lie on a path to a sink.

    Every edge that does is marked. With one-way links, a few that do not may be marked as well,
    because deciding that exactly is NP-complete.
    """
    (source,), sinks, nodes = graph.sources, list(graph.sinks), len(graph.node_names)
    relevant, can_be_left = np.zeros(graph.edge_count, dtype=bool), np.zeros(nodes, dtype=bool)
    can_be_left[graph.reached()] = True
    if not (np.all if graph.require_all else np.any)(can_be_left[sinks]):
        return relevant
    can_be_left[sinks] = graph.require_all
    arcs = graph.arcs
    arcs = arcs[can_be_left[arcs[:, 0]] & (arcs[:, 1] != source)]
    arcs = arcs[_leading_to(sinks, arcs, nodes)[arcs[:, 1]]]
    relevant[arcs[_main_block(source, sinks, arcs, nodes)[arcs[:, :2]].all(axis=1), 2]] = True
    return relevant


def _leading_to(sinks: Sequence[int], arcs: Ints, nodes: int) -> Flags:
    first, tails, _ = Adjacency.of(arcs[:, [1, 0, 2]], nodes)
    before = [tails[start:end] for start, end in pairwise(first)]
    return np.array(hop_counts(before, sinks)) < nodes


def _main_block(source: int, sinks: Sequence[int], arcs: Ints, nodes: int) -> Flags:
    """The nodes that no single other node separates from both the source and the sinks.

    They are the biconnected component of an extra node that is joined to every source and sink,
    found by Hopcroft and Tarjan's algorithm. networkx has this, but importing it would double the
    time to a small network's first answer.
    """
    outside = nodes
    arcs = np.concatenate([arcs, [(outside, terminal, 0) for terminal in (source, *sinks)]])
    # A two-way link comes as two arcs, and one is enough.
    pairs = np.unique(np.sort(arcs[:, :2]) @ (nodes + 1, 1), return_index=True)[1]
    both_ways = np.concatenate([arcs[pairs], arcs[pairs][:, [1, 0, 2]]])
    first, neighbours, _ = Adjacency.of(both_ways, nodes + 1)
    # A node's rank is its place in the depth-first search, from 1 for the extra node. It is 0 until
    # the node is visited.
    rank, low = array("i", [0]) * (nodes + 1), array("i", [0]) * (nodes + 1)
    next_arc = array("i", first)
    rank[outside], rank[source], low[source], visited = 1, 2, 1, 2
    kept, stack, kept_before = [source], [source], [0]
    while stack:
        node = stack[-1]
        if next_arc[node] == first[node + 1]:
            stack.pop()
            start = kept_before.pop()
            if stack:
                low[stack[-1]] = min(low[stack[-1]], low[node])
                if low[node] >= rank[stack[-1]]:
                    del kept[start:]
            continue
        neighbour = neighbours[next_arc[node]]
        next_arc[node] += 1
        if rank[neighbour]:
            low[node] = min(low[node], rank[neighbour])
        else:
            rank[neighbour] = low[neighbour] = visited = visited + 1
            stack.append(neighbour)
            kept_before.append(len(kept))
            kept.append(neighbour)
    inside = np.zeros(nodes, dtype=bool)
    inside[kept] = True
    return inside


@lru_cache(maxsize=4)
def parts_on_no_path(graph: Graph) -> list[int]:
    """Parts that certainly lie on no path. Within one-way loops, some such parts may be missed."""
    new_source = len(graph.node_names)
    new_links = [(new_source, source, 1, PERFECT) for source in graph.sources]
    # Add a single source that never fails, which `relevant_edges` needs.
    single_source = replace(
        graph,
        node_names=(*graph.node_names, ""),
        node_parts=(*graph.node_parts, PERFECT),
        votes=(*graph.votes, 1),
        edge_table=np.concatenate([graph.edge_table, new_links]),
        edge_names=(*graph.edge_names, *[""] * len(new_links)),
        sources=(new_source,),
    )
    used = single_source.edge_table[relevant_edges(single_source)]
    on_path = np.append(used[:, 3], np.take(single_source.node_parts, used[:, :2]))
    return np.setdiff1d(np.arange(len(graph.part_names)), on_path).tolist()
