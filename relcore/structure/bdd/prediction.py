"""How many states an order of the links will lead to.

The frontier holds the items, nodes and shared parts alike, that have some links dealt with and
some to come. The prediction follows from the frontier alone.
"""

from typing import NamedTuple

import numpy as np

from relcore.arrays import Flags, Floats, Ints
from relcore.numerics.compiled import helper, kernel
from relcore.structure.graph import Graph


class Items(NamedTuple):
    """Each edge's tail, head and shared parts (or -1), and each item's edges."""

    of_edge: Ints
    first_edge: Ints
    edges: Ints
    directed: Flags
    node_count: int
    source: int
    sink: int
    one_way: bool
    has_votes: bool


def has_one_way_links(core: Graph) -> bool:
    """Whether direction matters, which it does not out of the source or into the only sink."""
    sink = -1 if core.require_all else core.sinks[0]
    tails, heads, directed, _ = core.edge_table.T
    return bool(np.any((directed == 1) & (tails != core.sources[0]) & (heads != sink)))


def items_of(core: Graph) -> Items:
    nodes = len(core.node_names)
    shared = {part: item for item, part in enumerate(sorted(core.shared_parts), nodes)}
    of_edge = np.full((core.edge_count, 5 if shared else 2), -1, dtype=np.int64)
    of_edge[:, :2] = core.edge_table[:, :2]
    for row, edge in zip(of_edge, core.edges if shared else (), strict=False):
        parts = {edge.part, core.node_parts[edge.tail], core.node_parts[edge.head]}
        used = sorted(shared[part] for part in parts if part in shared)
        row[2 : 2 + len(used)] = used
    by_item = np.argsort(of_edge, axis=None, kind="stable")
    return Items(
        of_edge=of_edge,
        first_edge=np.searchsorted(of_edge.ravel()[by_item], np.arange(nodes + len(shared) + 1)),
        edges=by_item // of_edge.shape[1],
        directed=core.edge_table[:, 2] == 1,
        node_count=nodes,
        source=core.sources[0],
        sink=-1 if core.require_all else core.sinks[0],
        one_way=has_one_way_links(core),
        has_votes=core.has_votes,
    )


@kernel
def predict_order(items: Items, order: Ints, log_states: Floats) -> float:
    return predict(items, order, log_states)


@helper
def predict(items: Items, order: Ints, log_states: Floats) -> float:
    """The diagram's size, from weights fitted to grids, backbones and complete graphs.

    A node of a two-way frontier multiplies the states by more, the more links it already has.
    On a one-way frontier, each pair of a way in and a way out may be connected or not.
    """
    count = items.first_edge.size - 1
    # Per item: links placed; ways in and out placed; ways in and out to come.
    tally = np.zeros((count, 5), np.int64)
    for edge in order:
        _count_ways(items, edge, tally, 3, 1)
    size, logarithm, ins, outs = 0.0, 0.0, 0, 0
    for at in range(order.size):
        edge = order[at]
        for sign in range(-1, 2, 2):
            for item in items.of_edge[edge]:
                if item < 0 or tally[item, 0] == 0:
                    continue
                unfinished = tally[item, 0] < items.first_edge[item + 1] - items.first_edge[item]
                if item == items.source or item == items.sink:
                    logarithm += sign * 0.6
                elif unfinished and item >= items.node_count:
                    logarithm += sign * 0.7
                elif unfinished and items.one_way:
                    ins += sign * int(tally[item, 2] > 0 and tally[item, 3] > 0)
                    outs += sign * int(tally[item, 1] > 0 and tally[item, 4] > 0)
                elif unfinished:
                    logarithm += sign * (1.55 - 1.6 / (1 + tally[item, 0]))
            if sign < 0:
                _count_ways(items, edge, tally, 3, -1)
                _count_ways(items, edge, tally, 1, 1)
                for item in items.of_edge[edge]:
                    if item >= 0:
                        tally[item, 0] += 1
        log_states[at] = min(logarithm + 0.6 * (ins + outs) + 0.1 * ins * outs, 600.0)
        size += np.exp(log_states[at])
    return size


@helper
def _count_ways(items: Items, edge: int, tally: Ints, column: int, change: int) -> None:
    tail, head = items.of_edge[edge, 0], items.of_edge[edge, 1]
    tally[head, column] += change
    tally[tail, column + 1] += change
    if not items.directed[edge]:
        tally[tail, column] += change
        tally[head, column + 1] += change
