"""Building a circuit's diagram under several variable orders at once, until one of them ends."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from relcore.arrays import Ints
from relcore.structure.bdd.build import MAX_DIAGRAM_NODES, TooLarge
from relcore.structure.bdd.levels import BDD
from relcore.structure.gates import nodes
from relcore.structure.gates.circuit import TRUE, Circuit
from relcore.structure.gates.orders import candidate_orders
from relcore.structure.gates.table import Table
from relcore.work import Work

MOST_STEPS = 100_000_000
_HOPELESS_STEPS = 6_000_000
_FIRST_TURN, _LONGEST_TURN, _RIVALS_SHARE = 100_000, 2_000_000, 8


@dataclass
class Effort:
    """What is left for all the modules: steps of the kernel, and nodes of the diagrams."""

    steps: int = MOST_STEPS
    nodes: int = MAX_DIAGRAM_NODES


class _Attempt(NamedTuple):
    order: list[int]
    table: Table

    @classmethod
    def of(cls, circuit: Circuit, order: list[int]) -> "_Attempt":
        return cls(order, Table(len(order), *program_of(circuit, order, [circuit.top])))


def program_of(circuit: Circuit, order: list[int], roots: list[int]) -> tuple[Ints, Ints]:
    """Rows of a slot and the two literals over slots whose conjunction it gets; and the roots'."""
    level = {variable: at for at, variable in enumerate(order)}
    slot = {variable: 2 * (at + 1) for variable, at in level.items()}
    rows: list[tuple[int, int, int]] = []

    def both(a: int, b: int) -> int:
        if min(a, b) <= nodes.ZERO:
            return nodes.ZERO if nodes.ZERO in (a, b) else max(a, b)
        rows.append((len(order) + 1 + len(rows), a, b))
        return 2 * rows[-1][0]

    for item in circuit.below(*roots):
        gate = circuit.gates[item - circuit.first_gate]
        # The deepest come first, so that each step mostly adds nodes on top of what is there.
        inputs = sorted(gate.inputs, key=lambda literal: -level[literal >> 1])
        level[item] = level[inputs[-1] >> 1]
        # Counting the inputs that are false takes fewer steps where most are needed.
        sign = int(2 * gate.needed > len(inputs) + 1)
        needed = len(inputs) + 1 - gate.needed if sign else gate.needed
        at_least = [nodes.ONE] + [nodes.ZERO] * needed
        for done, literal in enumerate(inputs):
            x = slot[literal >> 1] ^ literal & 1 ^ sign
            for count in range(min(done + 1, needed), max(needed - len(inputs) + done, 0), -1):
                at_least[count] = both(at_least[count] ^ 1, both(x, at_least[count - 1]) ^ 1) ^ 1
        slot[item] = at_least[needed] ^ sign
    slot[TRUE >> 1] = nodes.ONE
    literals = [slot[root >> 1] ^ root & 1 for root in roots]
    return np.array(rows, dtype=np.int64).reshape(-1, 3), np.array(literals, dtype=np.int64)


def diagram_of(circuit: Circuit, effort: Effort, work: Work) -> BDD:
    """The order that has got furthest has a whole turn, and the others a small share of one."""
    orders = candidate_orders(circuit)
    attempts, turn = [_Attempt.of(circuit, next(orders))], _FIRST_TURN
    while True:
        for rank, attempt in enumerate(list(attempts)):
            try:
                if take_turn(attempt.table, turn // _RIVALS_SHARE if rank else turn, effort, work):
                    diagram = attempt.table.diagram(attempt.order, effort.nodes)
                    effort.nodes -= diagram.size
                    return diagram
            except TooLarge:
                attempts.remove(attempt)
                if not attempts:
                    raise
        attempts += [_Attempt.of(circuit, order) for order in orders]
        attempts.sort(key=lambda attempt: -attempt.table.share_done)
        leader = attempts[0].table
        # The last gates cost the most, so an order that is not half way by now will never end.
        is_hopeless = leader.steps > _HOPELESS_STEPS and leader.share_done < 0.5
        if effort.steps < 0 or is_hopeless:
            raise TooLarge("applying its gates takes more steps than the budget allows")
        turn = min(2 * turn, _LONGEST_TURN)


def take_turn(table: Table, steps: int, effort: Effort, work: Work) -> bool:
    before = table.steps
    finished = table.run(steps)
    effort.steps -= table.steps - before
    work.report(table.share_done, "Applying the gates")
    return finished
