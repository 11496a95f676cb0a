"""A network as *stages* in series, so that an event needs a search of one stage only.

A node that separates all the sources from all the sinks ends one stage and begins the next. The
system is up exactly when every stage is. Stages that share a part are joined, together with those
between them, so each part belongs to one stage. It takes time linear in the size of the graph.
A network with a demand is one stage.
"""

from typing import NamedTuple

import numpy as np

from relcore.arrays import Ints
from relcore.structure.graph import PERFECT, Graph, hop_counts


class Stages(NamedTuple):
    """The stage of each node, edge and part, from 0.

    `ends` has the node that ends each stage but the last. It belongs to the stage that it ends.
    """

    of_nodes: Ints
    of_edges: Ints
    of_parts: Ints
    ends: Ints


def stages_of(graph: Graph) -> Stages:
    if graph.flow:
        sizes = len(graph.node_names), graph.edge_count, len(graph.part_names), 0
        return Stages(*(np.zeros(size, np.int64) for size in sizes))
    of_nodes, ends = _split_at_separating_nodes(graph)
    of_edges = of_nodes[graph.edge_table[:, :2]].max(axis=1)
    parts = np.append(graph.node_parts, graph.edge_table[:, 3])
    places, parts = np.append(of_nodes, of_edges)[parts != PERFECT], parts[parts != PERFECT]
    last = np.zeros(len(graph.part_names), np.int64)
    np.maximum.at(last, parts, places)
    # The end of a stage is kept unless a part of this stage or an earlier one is also used later.
    needs = np.arange(ends.size + 1)
    np.maximum.at(needs, places, last[parts])
    is_kept = np.maximum.accumulate(needs)[:-1] == np.arange(ends.size)
    joined = np.append(0, np.cumsum(is_kept))
    return Stages(joined[of_nodes], joined[of_edges], joined[last], ends[is_kept])


def _split_at_separating_nodes(graph: Graph) -> tuple[Ints, Ints]:
    """Each node's stage, and the nodes that end a stage, without regard to parts or directions.

    Every separating node lies on any path from the sources to the sinks. So one path is followed,
    and from each of its nodes all that can be reached beside the path is explored. A node separates
    if nothing that was explored before it leads to a later node of the path.
    """
    count = len(graph.node_names)
    stage_of, ends = [0] * (count + 2), list[int]()
    if not graph.has_path:
        return np.zeros(count, np.int64), np.zeros(0, np.int64)
    # Two more nodes are joined to all the sources, and to all the sinks.
    start, finish = count, count + 1
    neighbours: list[list[int]] = [[] for _ in stage_of]
    terminals = [(start, node) for node in graph.sources] + [(finish, node) for node in graph.sinks]
    for one, other in (*graph.edge_table[:, :2].tolist(), *terminals):
        neighbours[one].append(other)
        neighbours[other].append(one)
    hops, path = hop_counts(neighbours, [finish]), [start]
    while path[-1] != finish:
        path.append(min(neighbours[path[-1]], key=hops.__getitem__))
    place_on_path = {node: place for place, node in enumerate(path)}
    seen, furthest = set(path), 0
    for place, node in enumerate(path[:-1]):
        stage_of[node] = len(ends)
        # The last two nodes of the path are a sink and `finish`.
        if furthest == place and 0 < place < len(path) - 2:
            ends.append(node)
        explored = [node]
        for current in explored:
            for other in neighbours[current]:
                furthest = max(furthest, place_on_path.get(other, 0))
                if other not in seen:
                    seen.add(other)
                    stage_of[other] = len(ends)
                    explored.append(other)
    return np.array(stage_of[:count], np.int64), np.array(ends, np.int64)
