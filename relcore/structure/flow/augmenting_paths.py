"""The maximum flow of a network whose capacities change, by shortest augmenting paths.

The source starts with an *excess*, which is the most that it may send, and the sink with as large
a *deficit*, which is a negative excess. Flow is sent from excesses to deficits along shortest paths
until no path is left (Edmonds and Karp). Where an arc loses capacity, the flow that no longer fits
becomes an excess at its tail and a deficit at its head (Kohli and Torr's dynamic graph cuts). So a
small change costs only a few short searches.

Capacities are whole numbers. The vertices that an excess can still reach are the source's side of
the minimum cut that is nearest to the source, whatever the earlier changes were.

A `net` has the arrays `first`, `head` and `mate` of `sorted_arcs`. A `space` has the arcs'
`capacity`, the vertices' `parent_arc` and `queue`, and two `steps`: the count of the arcs and
vertices visited, and the length of the queue. `flow` is by arc, and `excess` by vertex.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from relcore.arrays import Indices, Ints
from relcore.numerics.compiled import helper

SOURCE, SINK = 0, 1
UNLIMITED = 2**61
UNSEEN, _ROOT = -2, -1
"""`parent_arc` is UNSEEN at the vertices that the latest search did not reach."""
EVERY_EXCESS = -1


def sorted_arcs(
    tails: Sequence[int] | Ints, vertices: int
) -> tuple[Ints, Indices, Indices, Indices]:
    """Sort arcs by their tails, where arc 2i + 1 is the reverse of arc 2i.

    Returns the order, and `first`, `head` and `mate`: the arcs `first[v]` to `first[v + 1]` leave
    vertex v, and `mate` is each arc's reverse.
    """
    starts = np.array(tails, dtype=np.int32)
    order = np.argsort(starts, kind="stable")
    first = np.searchsorted(starts[order], np.arange(vertices + 1)).astype(np.int32)
    return order, first, starts[order ^ 1], np.argsort(order)[order ^ 1].astype(np.int32)


@helper
def set_capacity(net: Any, space: Any, flow: Ints, excess: Ints, arc: int, capacity: int) -> int:
    """Give the arc a new capacity. Returns the flow that no longer fits."""
    space.capacity[arc] = capacity
    surplus = int(flow[arc] - capacity)
    if surplus <= 0:
        return 0
    flow[arc], flow[net.mate[arc]] = capacity, -capacity
    excess[net.head[net.mate[arc]]] += surplus
    excess[net.head[arc]] -= surplus
    return surplus


@helper
def augment(net: Any, space: Any, flow: Ints, excess: Ints, start: int) -> int:
    """Send all that can be sent from the excess at `start`, or from EVERY_EXCESS.

    Returns the amount, or UNLIMITED if it finds a path without a limit. From one vertex, it visits
    only those nearby. Nothing else may then have changed `queue` or `parent_arc`.
    """
    head, mate, parent_arc, capacity = net.head, net.mate, space.parent_arc, space.capacity
    sent = 0
    while start == EVERY_EXCESS or excess[start] > 0:
        end = _nearest_deficit(net, space, flow, excess, start)
        if end == UNSEEN:
            break
        amount, vertex = -excess[end], end
        while parent_arc[vertex] != _ROOT:
            arc = parent_arc[vertex]
            amount = min(amount, capacity[arc] - flow[arc])
            vertex = head[mate[arc]]
        amount = min(amount, excess[vertex])
        if amount > UNLIMITED // 2:
            return UNLIMITED
        excess[vertex] -= amount
        excess[end] += amount
        vertex, sent = end, sent + amount
        while parent_arc[vertex] != _ROOT:
            arc = parent_arc[vertex]
            flow[arc] += amount
            flow[mate[arc]] -= amount
            vertex = head[mate[arc]]
    return sent


@helper
def _nearest_deficit(net: Any, space: Any, flow: Ints, excess: Ints, start: int) -> int:
    """Search breadth first. Returns the vertex found, or UNSEEN if there is none."""
    first, head, parent_arc, queue = net.first, net.head, space.parent_arc, space.queue
    capacity, steps = space.capacity, space.steps
    queued = done = 0
    if start == EVERY_EXCESS:
        for vertex in range(len(parent_arc)):
            parent_arc[vertex] = UNSEEN
            if excess[vertex] > 0:
                parent_arc[vertex], queue[queued] = _ROOT, vertex
                queued += 1
        steps[0] += len(parent_arc)
    else:
        for place in range(steps[1]):
            parent_arc[queue[place]] = UNSEEN
        parent_arc[start], queue[0], queued = _ROOT, start, 1
    while done < queued:
        begin, stop = first[queue[done]], first[queue[done] + 1]
        steps[0] += stop - begin
        done += 1
        for arc in range(begin, stop):
            vertex = int(head[arc])
            if parent_arc[vertex] == UNSEEN and capacity[arc] > flow[arc]:
                parent_arc[vertex], queue[queued] = arc, vertex
                queued += 1
                if excess[vertex] < 0:
                    steps[1] = queued
                    return vertex
    steps[1] = queued
    return UNSEEN
