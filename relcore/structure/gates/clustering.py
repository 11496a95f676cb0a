"""A variable order that follows the shared events of a circuit, however its gates are nested.

Think of each input of each gate as a wire between two items. Lay the wires out in a row. An item is
*open* between its first wire and its last, and the BDD must remember something about each open
item. So the BDD is small if few items are open at any place.

The wires are first merged into ever larger clusters, each time the smallest cluster with its
closest neighbour. Then, from the largest cluster down, the two halves of each are put in the order
that keeps fewer items open. An item with very many wires, such as a wide OR gate, hardly affects
the order.
"""

import heapq
import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import islice

from relcore.structure.gates.circuit import Circuit

# Of the clusters that share an item, only this many are considered as neighbours.
_MOST_NEIGHBOURS = 24
# A circuit that has a cluster with more open items is too wide for this order to be of use.
_MOST_OPEN = 150


@dataclass(slots=True)
class _Cluster:
    """`wires` counts, for each item that also has wires outside the cluster, those inside it."""

    size: int
    wires: dict[int, int]
    halves: tuple["_Cluster", ...] = ()
    variables: tuple[int, ...] = ()


def clustered_orders(circuit: Circuit) -> list[list[int]]:
    """The variables under the top, from each end of the row. Empty if the circuit is too wide."""
    wires = [
        (literal >> 1, item)
        for item in circuit.below(circuit.top)
        for literal in circuit.gates[item - circuit.first_gate].inputs
    ]
    degree = Counter(item for wire in wires for item in wire)
    # Each wire starts in the cluster of the end that has fewer wires.
    ends: dict[int, list[int]] = defaultdict(list)
    for wire in wires:
        ends[min(wire, key=degree.__getitem__)] += wire
    clusters = [
        _Cluster(
            len(items) // 2,
            {item: count for item, count in Counter(items).items() if count < degree[item]},
            variables=tuple(item for item in items if item < circuit.first_gate),
        )
        for items in ends.values()
    ]
    whole = _merged(clusters, degree, circuit.leaf_counts()) if clusters else None
    if whole is None:
        return []
    # A variable is decided at its first wire.
    row = _laid_out(whole, degree)
    return [list(dict.fromkeys(row)), list(dict.fromkeys(reversed(row)))]


def _merged(clusters: list[_Cluster], degree: Counter[int], leaves: list[float]) -> _Cluster | None:
    """One cluster that holds all the others. Each is appended to `clusters` as it is made."""
    holders: dict[int, dict[int, None]] = defaultdict(dict)
    for number, cluster in enumerate(clusters):
        for item in cluster.wires:
            holders[item][number] = None
    heap = sorted((cluster.size, number) for number, cluster in enumerate(clusters))
    taken = set[int]()
    while True:
        if (number := heapq.heappop(heap)[1]) in taken:
            continue
        one = clusters[number]
        if not one.wires:
            return one
        closeness: dict[int, float] = defaultdict(float)
        for item in one.wires:
            del holders[item][number]
            # A gate with many leaves is open over a long stretch wherever its wires are.
            weight = 1 / (len(holders[item]) * leaves[item])
            for other in islice(holders[item], _MOST_NEIGHBOURS):
                closeness[other] += weight
        nearest = max(closeness, key=lambda x: closeness[x] / math.sqrt(clusters[x].size))
        two, wires = clusters[nearest], dict(one.wires)
        taken.add(nearest)
        for item, count in two.wires.items():
            del holders[item][nearest]
            wires[item] = wires.get(item, 0) + count
        wires = {item: count for item, count in wires.items() if count < degree[item]}
        if len(wires) > _MOST_OPEN:
            return None
        for item in wires:
            holders[item][len(clusters)] = None
        heapq.heappush(heap, (one.size + two.size, len(clusters)))
        clusters.append(_Cluster(one.size + two.size, wires, (two, one)))


def _laid_out(whole: _Cluster, degree: Counter[int]) -> list[int]:
    """The variable of each wire that has one, along the row."""
    row: list[int] = []
    placed, waiting = Counter[int](), [whole]
    while waiting:
        cluster = waiting.pop()
        if not cluster.halves:
            row += cluster.variables
            placed.update(cluster.wires)
            continue
        # An item pulls a half towards the start if it has wires before the cluster, and towards
        # the end if it has wires after it. The other half is what the item would have to span.
        pull = {
            item: (placed[item] > 0) - (placed[item] + count < degree[item])
            for item, count in cluster.wires.items()
        }
        waiting += sorted(
            cluster.halves, key=lambda half: sum(pull.get(x, 0) for x in half.wires) / half.size
        )
    return row
