"""Arcs grouped by the node that they leave."""

from array import array
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from relcore.arrays import Ints


class Adjacency(NamedTuple):
    """Arcs `first[node]` to `first[node + 1]` leave `node` for `heads`, along `edges`."""

    first: Sequence[int]
    heads: Sequence[int]
    edges: Sequence[int]

    @classmethod
    def of(cls, arcs: Ints, node_count: int) -> "Adjacency":
        """From rows of tail, head and edge. Each node's arcs keep their order."""
        tails, heads, edges = arcs[np.argsort(arcs[:, 0], kind="stable")].T
        first = np.searchsorted(tails, np.arange(node_count + 1))
        return cls(packed(first), packed(heads), packed(edges))


def packed(numbers: Ints) -> "array[int]":
    """`numbers` as a C array. Random access from Python misses the cache less than in a list."""
    return array("i", numbers.astype(np.intc).tobytes())


def hop_counts(neighbours: Sequence[Sequence[int]], starts: Sequence[int]) -> list[int]:
    """The fewest arcs from any start to each node, or the number of nodes where no path leads."""
    size, queue = len(neighbours), list(starts)
    hops = [size] * size
    for node in queue:
        hops[node] = 0
    for node in queue:
        for other in neighbours[node]:
            if hops[other] == size:
                hops[other] = hops[node] + 1
                queue.append(other)
    return hops
