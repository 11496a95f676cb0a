"""Variable orders for a circuit. Which is best cannot be told beforehand, so several compete."""

from collections import Counter
from collections.abc import Callable, Iterator

from relcore.structure.gates.circuit import Circuit


def candidate_orders(circuit: Circuit) -> Iterator[list[int]]:
    """Depth-first orders, which keep related variables close. The first is best most often."""
    count = circuit.first_gate
    leaves = [1.0] * count
    for gate in circuit.gates:
        leaves.append(min(sum(leaves[literal >> 1] for literal in gate.inputs), 1e300))
    uses = Counter(literal >> 1 for gate in circuit.gates for literal in gate.inputs)
    rules: list[Callable[[int], tuple[float, ...]]] = [
        lambda item: (item < count, -leaves[item], -uses[item]),  # The largest gates first.
        lambda item: (item < count, leaves[item], -uses[item]),  # The smallest gates first.
        lambda item: (leaves[item], -uses[item]),  # Variables, and then the smallest gates.
        lambda item: (item >= count, -leaves[item], -uses[item]),
    ]
    seen = []
    for rule in rules:
        if (order := _depth_first(circuit, rule)) not in seen:
            seen.append(order)
            yield order


def _depth_first(circuit: Circuit, first: Callable[[int], tuple[float, ...]]) -> list[int]:
    order, seen, waiting = [], set(), [circuit.top >> 1]
    while waiting:
        if (item := waiting.pop()) not in seen:
            seen.add(item)
            if gate := circuit.gate(2 * item):
                waiting += sorted((literal >> 1 for literal in gate.inputs), key=first)[::-1]
            else:
                order.append(item)
    return order
