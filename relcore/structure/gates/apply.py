"""Building a circuit's BDD by applying its gates, under several variable orders.

The order can change the size of a BDD by orders of magnitude, and the best one cannot be predicted.
So a few orders take ever longer turns, and the first to finish is used. Each gets at least a fixed
share of the work, so a bad first choice costs only a constant factor. Turns are counted in steps,
so the result does not depend on the machine.
"""

from collections import Counter
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from relcore.arrays import Ints
from relcore.structure.bdd.build import MAX_DIAGRAM_NODES, TooLarge
from relcore.structure.bdd.diagram import BDD
from relcore.structure.gates.circuit import TRUE, Circuit
from relcore.structure.gates.clustering import clustered_orders
from relcore.structure.gates.node_table import MOST_NODES, ONE, ZERO, NodeTable
from relcore.work import Work

MOST_STEPS = 100_000_000
_STEPS_TO_GET_HALF_WAY = 6_000_000
_SHORTEST_TURN, _STEPS_PER_ROW, _LONGEST_TURN = 20_000, 8, 2_000_000
_MOST_ADVANTAGE = 24
_MOST_NODES_IN_ALL = 3 * MOST_NODES // 2
# Writing this many nodes of the finished BDD counts as one step.
_NODES_PER_STEP = 8

Built = TypeVar("Built")
InTurns = Generator[None, None, Built]
"""A computation that pauses between turns, and in the end returns what it has built."""


@dataclass
class Effort:
    """The budget that is left for all the modules: steps of the kernel, and nodes of the BDDs."""

    steps: int = MOST_STEPS
    nodes: int = MAX_DIAGRAM_NODES


class _OrderAttempt:
    """The BDD under one variable order, in progress."""

    def __init__(self, circuit: Circuit, order: list[int]) -> None:
        program, roots = conjunction_program(circuit, order, [circuit.top])
        self.table = NodeTable(len(order), program, roots)
        self.steps = 0  # Those granted so far.
        self._order, self._shortest_turn = order, _SHORTEST_TURN + _STEPS_PER_ROW * len(program)

    @property
    def is_too_slow(self) -> bool:
        """The last gates cost the most, so one that is not half way by now will hardly finish."""
        return self.table.steps > _STEPS_TO_GET_HALF_WAY and self.table.share_done < 0.5

    def take_turn(self, effort: Effort, work: Work) -> BDD | None:
        """The BDD, if this turn finishes it. Raises `TooLarge` if it can never fit."""
        turn = min(max(self.steps // 4, self._shortest_turn), _LONGEST_TURN)
        before, self.steps = self.table.steps, self.steps + turn
        finished = self.table.run(turn)
        effort.steps -= self.table.steps - before
        work.report(self.table.share_done, "Applying the gates")
        if not finished:
            return None
        # No edge of the result skips a level, so it can have far more nodes than the table.
        most = min(_NODES_PER_STEP * self.steps, effort.nodes)
        if diagram := self.table.diagram(self._order, most):
            effort.nodes -= diagram.size
        elif most == effort.nodes:
            raise TooLarge(f"its decision diagram would exceed {most:,} nodes")
        return diagram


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
        level[item] = level[inputs[0] >> 1]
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


def diagram_of(circuit: Circuit, effort: Effort, work: Work) -> InTurns[BDD]:
    """After its first turn, an order gets steps in inverse proportion to the rows it has left.

    No order gets over `_MOST_ADVANTAGE` times the steps of another, however near it is to the end.
    """
    orders, attempts = candidate_orders(circuit), list[_OrderAttempt]()
    refusal = "applying its gates takes more steps than the budget allows"
    while True:
        if (order := next(orders, None)) is not None:
            attempts.append(attempt := _OrderAttempt(circuit, order))
        else:
            attempts.sort(key=lambda attempt: attempt.table.rows_left)
            while sum(attempt.table.capacity for attempt in attempts) > _MOST_NODES_IN_ALL:
                attempts.pop()
            if not attempts or effort.steps < 0 or attempts[0].is_too_slow:
                raise TooLarge(refusal)
            yield
            most_rows = _MOST_ADVANTAGE * attempts[0].table.rows_left
            attempt = min(attempts, key=lambda x: x.steps * min(x.table.rows_left, most_rows))
        try:
            if diagram := attempt.take_turn(effort, work):
                return diagram
        except TooLarge as cause:
            attempts.remove(attempt)
            refusal = refusal if attempts else str(cause)


def candidate_orders(circuit: Circuit) -> Iterator[list[int]]:
    """Distinct orders that keep related variables close. Each is found only when it is needed."""
    seen = []
    for order in _orders(circuit):
        if order not in seen:
            seen.append(order)
            yield order


def _orders(circuit: Circuit) -> Iterator[list[int]]:
    """A depth-first order comes first, because it costs the least to find."""
    count = circuit.first_gate
    leaves = circuit.leaf_counts()
    uses = Counter(literal >> 1 for gate in circuit.gates for literal in gate.inputs)
    # The largest gates first.
    yield _depth_first(circuit, lambda item: (item < count, -leaves[item], -uses[item]))
    yield from clustered_orders(circuit)
    # The smallest gates first.
    yield _depth_first(circuit, lambda item: (item < count, leaves[item], -uses[item]))
    # Variables, and then the smallest gates.
    yield _depth_first(circuit, lambda item: (leaves[item], -uses[item]))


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
