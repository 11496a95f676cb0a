"""Building a circuit's BDD by applying its gates, under several variable orders.

The order can change the size of a BDD by orders of magnitude, and the best one cannot be predicted.
So a few depth-first orders take turns, and the first to finish is used. Turns are counted in steps,
so the result does not depend on the machine.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from relcore.arrays import Ints
from relcore.structure.bdd.build import MAX_DIAGRAM_NODES, TooLarge
from relcore.structure.bdd.diagram import BDD
from relcore.structure.gates.circuit import TRUE, Circuit
from relcore.structure.gates.node_table import ONE, ZERO, NodeTable
from relcore.work import Work

MOST_STEPS = 100_000_000
_STEPS_TO_GET_HALF_WAY = 6_000_000
_FIRST_TURN, _LONGEST_TURN, _LEADER_ADVANTAGE = 100_000, 2_000_000, 8


@dataclass
class Effort:
    """The budget that is left for all the modules: steps of the kernel, and nodes of the BDDs."""

    steps: int = MOST_STEPS
    nodes: int = MAX_DIAGRAM_NODES


class _OrderAttempt(NamedTuple):
    order: list[int]
    table: NodeTable

    @classmethod
    def of(cls, circuit: Circuit, order: list[int]) -> "_OrderAttempt":
        return cls(
            order, NodeTable(len(order), *conjunction_program(circuit, order, [circuit.top]))
        )


def conjunction_program(circuit: Circuit, order: list[int], roots: list[int]) -> tuple[Ints, Ints]:
    """The program and the roots for a `NodeTable`, with the variables in this `order`.

    A k-out-of-n gate becomes the recurrence "at least j of the first i inputs are true", which
    takes about k × (n - k + 1) conjunctions and as many disjunctions.
    """
    level = {variable: at for at, variable in enumerate(order)}
    slot = {variable: 2 * (at + 1) for variable, at in level.items()}
    rows: list[tuple[int, int, int]] = []

    def conjunction(a: int, b: int) -> int:
        if min(a, b) <= ZERO:
            return ZERO if ZERO in (a, b) else max(a, b)
        rows.append((len(order) + 1 + len(rows), a, b))
        return 2 * rows[-1][0]

    for item in circuit.below(*roots):
        gate = circuit.gates[item - circuit.first_gate]
        # Take the inputs with the deepest variables first, so that each step mostly adds nodes
        # above those that exist.
        inputs = sorted(gate.inputs, key=lambda literal: -level[literal >> 1])
        level[item] = level[inputs[-1] >> 1]
        # Counting the inputs that are false takes fewer steps where most are needed.
        counts_false = int(2 * gate.needed > len(inputs) + 1)
        needed = len(inputs) + 1 - gate.needed if counts_false else gate.needed
        at_least = [ONE] + [ZERO] * needed
        for done, literal in enumerate(inputs):
            x = slot[literal >> 1] ^ literal & 1 ^ counts_false
            for count in range(min(done + 1, needed), max(needed - len(inputs) + done, 0), -1):
                at_least[count] = (
                    conjunction(at_least[count] ^ 1, conjunction(x, at_least[count - 1]) ^ 1) ^ 1
                )
        slot[item] = at_least[needed] ^ counts_false
    slot[TRUE >> 1] = ONE
    literals = [slot[root >> 1] ^ root & 1 for root in roots]
    return np.array(rows, dtype=np.int64).reshape(-1, 3), np.array(literals, dtype=np.int64)


def diagram_of(circuit: Circuit, effort: Effort, work: Work) -> BDD:
    """In each round, the order that is furthest along has a long turn, and the rest short ones."""
    orders = candidate_orders(circuit)
    attempts, turn = [_OrderAttempt.of(circuit, next(orders))], _FIRST_TURN
    while True:
        for rank, attempt in enumerate(list(attempts)):
            try:
                if _take_turn(
                    attempt.table, turn // _LEADER_ADVANTAGE if rank else turn, effort, work
                ):
                    diagram = attempt.table.diagram(attempt.order, effort.nodes)
                    effort.nodes -= diagram.size
                    return diagram
            except TooLarge:
                attempts.remove(attempt)
                if not attempts:
                    raise
        attempts += [_OrderAttempt.of(circuit, order) for order in orders]
        attempts.sort(key=lambda attempt: -attempt.table.share_done)
        leader = attempts[0].table
        # The last gates cost the most, so an order that is not half way by now is not expected to
        # finish.
        is_too_slow = leader.steps > _STEPS_TO_GET_HALF_WAY and leader.share_done < 0.5
        if effort.steps < 0 or is_too_slow:
            raise TooLarge("applying its gates takes more steps than the budget allows")
        turn = min(2 * turn, _LONGEST_TURN)


def _take_turn(table: NodeTable, steps: int, effort: Effort, work: Work) -> bool:
    before = table.steps
    finished = table.run(steps)
    effort.steps -= table.steps - before
    work.report(table.share_done, "Applying the gates")
    return finished


def candidate_orders(circuit: Circuit) -> Iterator[list[int]]:
    """Depth-first orders, which keep related variables close. The first is most often the best."""
    count = circuit.first_gate
    leaves = circuit.leaf_counts()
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
