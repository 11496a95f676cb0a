"""Which links and parts can lie on a path from a source to a sink, in linear time.

The others cannot affect the system, so reduction drops them and the analyses warn of them.
"""

from array import array
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import chain, compress, pairwise

import numpy as np

from relcore.arrays import Flags, Ints
from relcore.structure.graph import PERFECT, Adjacency, Graph, hop_counts


def relevant_edges(graph: Graph) -> Flags:
    """For each edge of a graph with one source, whether it may lie on a path to a sink.

    Every edge that does is marked. With one-way links, a few that do not may be marked as well,
    because deciding that exactly is NP-complete.
    """
    (source,), sinks, nodes = graph.sources, list(graph.sinks), len(graph.node_names)
    relevant = np.zeros(graph.edge_count, dtype=bool)
    if graph.has_one_way_links or graph.has_votes or (len(sinks) > 1 and not graph.require_all):
        can_be_left = np.zeros(nodes, dtype=bool)
        can_be_left[graph.reached()] = True
        if not (np.all if graph.require_all else np.any)(can_be_left[sinks]):
            return relevant
        can_be_left[sinks] = graph.require_all
        arcs = graph.arcs
        arcs = arcs[can_be_left[arcs[:, 0]] & (arcs[:, 1] != source)]
        arcs = arcs[_leading_to(sinks, arcs, nodes)[arcs[:, 1]]]
        relevant[arcs[:, 2]] = True
    else:
        relevant[:] = True
    both_ways = graph.both_directions.compress(relevant.repeat(2), axis=0)
    inside = _main_block(source, sinks, Adjacency.of(both_ways, nodes))
    if graph.require_all and not inside[sinks].all():
        inside[:] = False
    relevant &= inside[graph.edge_table[:, 0]] & inside[graph.edge_table[:, 1]]
    return relevant


def _leading_to(sinks: Sequence[int], arcs: Ints, nodes: int) -> Flags:
    first, tails, _ = Adjacency.of(arcs[:, [1, 0, 2]], nodes)
    before = [tails[start:end] for start, end in pairwise(first)]
    return np.array(hop_counts(before, sinks)) < nodes


def _main_block(source: int, sinks: Sequence[int], links: Adjacency) -> Flags:
    """The nodes that no single other node separates from both the source and the sinks.

    They are the biconnected component of an extra node that is joined to every source and sink,
    found by Hopcroft and Tarjan's algorithm. networkx has this, but importing it would double the
    time to a small network's first answer.
    """
    first, neighbours, _ = links
    nodes = len(first) - 1
    # A node's rank is its place in the depth-first search, from 1 for the extra node. It is 0 until
    # the node is visited. `low` is the least rank that the node's subtree has a link to.
    rank, low = array("i", [0]) * nodes, array("i", [nodes + 2]) * nodes
    for sink in sinks:
        low[sink] = 1
    next_arc = array("i", first)
    rank[source] = visited = 2
    kept, stack, kept_before = [source], [source], [0]
    while stack:
        node = stack[-1]
        for arc in range(next_arc[node], first[node + 1]):
            neighbour = neighbours[arc]
            if not rank[neighbour]:
                next_arc[node] = arc + 1
                rank[neighbour] = visited = visited + 1
                stack.append(neighbour)
                kept_before.append(len(kept))
                kept.append(neighbour)
                break
            if rank[neighbour] < low[node]:
                low[node] = rank[neighbour]
        else:
            stack.pop()
            start = kept_before.pop()
            if stack and low[node] >= rank[stack[-1]]:
                del kept[start:]
            elif stack and low[node] < low[stack[-1]]:
                low[stack[-1]] = low[node]
    inside = np.zeros(nodes, dtype=bool)
    inside[kept] = True
    return inside


def with_one_source(graph: Graph) -> Graph:
    """The graph with a new only source, which never fails and feeds the former sources."""
    new_source = len(graph.node_names)
    new_links = [(new_source, source, 1, PERFECT) for source in graph.sources]
    return replace(
        graph,
        node_names=(*graph.node_names, ""),
        node_parts=(*graph.node_parts, PERFECT),
        votes=(*graph.votes, 1),
        edge_table=np.concatenate([graph.edge_table, new_links]),
        edge_names=(*graph.edge_names, *[""] * len(new_links)),
        sources=(new_source,),
    )


@lru_cache(maxsize=4)
def parts_on_no_path(graph: Graph) -> list[int]:
    """Parts that certainly lie on no path. Within one-way loops, some such parts may be missed."""
    single_source = with_one_source(replace(graph, flow=None))
    used = single_source.edge_table[is_used := relevant_edges(single_source)]
    on_path = np.append(used[:, 3], np.take(single_source.node_parts, used[:, :2]))
    if flow := graph.flow:
        at_nodes = compress(flow.node_banks, np.bincount(used[:, :2].ravel()))
        banks = set(chain(*compress(flow.edge_banks, is_used), *at_nodes))
        on_path = np.array([part for bank in banks for part in flow.banks[bank].parts])
    return sorted(set(range(len(graph.part_names))).difference(on_path.tolist()))
