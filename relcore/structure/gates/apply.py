"""Building a circuit's diagram under several variable orders at once, until one of them ends.

The kernel is our own because it can pause, and so be cancelled and take turns, and because it
writes straight into the arrays that the evaluator reads. See docs/methods/fault-trees.md.
"""

from dataclasses import dataclass

import numpy as np

from relcore.arrays import Ints
from relcore.structure.bdd.build import MAX_DIAGRAM_NODES, TooLarge
from relcore.structure.bdd.levels import Diagram
from relcore.structure.gates import nodes
from relcore.structure.gates.circuit import Circuit, Gate
from relcore.structure.gates.nodes import DONE, FINISHED, FULL, LAST_LEVEL, LEVEL, STEPS, USED
from relcore.structure.gates.orders import candidate_orders
from relcore.work import Work

MOST_STEPS = 100_000_000
_HOPELESS_STEPS = 6_000_000
_MOST_NODES = 1 << 25
_FIRST_TURN, _LONGEST_TURN, _RIVALS_SHARE = 100_000, 2_000_000, 8
_TINY_ROWS, _TINY_STEPS = 150, 3000


@dataclass
class Effort:
    """What is left for all the modules: steps of the kernel, and nodes of the diagrams."""

    steps: int = MOST_STEPS
    nodes: int = MAX_DIAGRAM_NODES


class _Attempt:
    """The work under one order. A slot holds the diagram of a variable, a gate or a step to one."""

    def __init__(self, circuit: Circuit, order: list[int]) -> None:
        self.order = order
        self.program, self.top = _program(circuit, order)
        count = len(order)
        self.slots = np.zeros(count + 1 + len(self.program), dtype=np.int32)
        self.slots[1 : count + 1] = 2 * np.arange(1, count + 1)
        self.last_use = np.zeros(self.slots.size, dtype=np.int64)
        for column in (1, 2):
            np.maximum.at(self.last_use, self.program[:, column] >> 1, np.arange(len(self.program)))
        self.last_use[self.top >> 1] = len(self.program)
        self._collected_at = -1
        self.state = np.array([count + 1, 0, 0])
        self.stack = np.empty((count + 1, 4), dtype=np.int64)
        self.nodes = np.zeros((count + 1, 4), dtype=np.int32)
        self.nodes[1:, LEVEL], self.nodes[1:, nodes.LOW], self.nodes[0, LEVEL] = (
            range(count),
            nodes.ZERO,
            LAST_LEVEL,
        )
        self._make_room(1 << (16 * (count + len(self.program))).bit_length())

    @property
    def steps(self) -> int:
        return int(self.state[STEPS])

    @property
    def is_tiny(self) -> bool:
        return len(self.program) <= _TINY_ROWS and self.steps <= _TINY_STEPS

    @property
    def share_done(self) -> float:
        return float(self.state[DONE] / max(len(self.program), 1))

    def run(self, steps: int) -> bool:
        """Go on for about `steps`, and say whether the diagram is finished."""
        pause = self.steps + (min(steps, _TINY_STEPS + 1) if self.is_tiny else steps)
        while True:
            arrays = self.nodes, self.heads, self.cache, self.program, self.slots, self.state
            outcome = nodes.conjoin.sized(tiny=self.is_tiny)(*arrays, pause, self.stack)
            if outcome != FULL:
                return outcome == FINISHED
            self._collect()

    def _collect(self) -> None:
        """Grow while that is cheap, and from then on also drop the nodes that are no longer needed."""
        size = len(self.nodes)
        if size < _MOST_NODES // 4:
            self._make_room(4 * size if size < _MOST_NODES // 32 else 2 * size, keep_cache=True)
            return
        before = int(self.state[DONE])
        self.slots[self.last_use < before] = 0
        self.state[USED] = nodes.compact(self.nodes, size, self.slots)
        if size >= _MOST_NODES and self._collected_at == before:
            raise TooLarge(f"applying its gates needs over {_MOST_NODES:,} nodes at once")
        self._collected_at = before
        self._make_room(min(2 * size, _MOST_NODES))

    def _make_room(self, size: int, *, keep_cache: bool = False) -> None:
        used = int(self.state[USED])
        if size != len(self.nodes):
            self.nodes, old = np.empty((size, 4), dtype=np.int32), self.nodes
            self.nodes[:used] = old[:used]
        self.heads = np.zeros(size, dtype=np.int32)
        nodes.rehash.sized(tiny=self.is_tiny)(self.nodes, used, self.heads)
        # Entries are found by the low bits of a hash, so copies of the old cache hold them all.
        rows = max(size // 4, 1)
        self.cache = (
            np.tile(self.cache, (rows // len(self.cache), 1))
            if keep_cache
            else np.zeros((rows, 4), np.int32)
        )

    def diagram(self, most: int) -> Diagram:
        root = self.slots[self.top >> 1 :][:1] ^ self.top & 1
        used = nodes.compact.sized(tiny=self.is_tiny)(self.nodes, int(self.state[USED]), root)
        del self.heads, self.cache
        starts = np.zeros(len(self.order) + 1, dtype=np.int64)
        # Pages are taken from the system only as they are written.
        children = np.empty((min(most, 2 * used * len(self.order)), 2), dtype=np.int32)
        if not nodes.lay_out.sized(tiny=self.is_tiny)(
            self.nodes, used, int(root[0]), starts, children
        ):
            raise TooLarge(f"its decision diagram would exceed {most:,} nodes")
        own = children[: starts[-1]]
        return Diagram(np.array(self.order), starts, own.copy() if len(own) < 1 << 22 else own)


def _program(circuit: Circuit, order: list[int]) -> tuple[Ints, int]:
    """Rows of a slot and the two literals over slots whose conjunction it gets; and the top's."""
    level = {variable: at for at, variable in enumerate(order)}
    slot = {variable: 2 * (at + 1) for variable, at in level.items()}
    rows: list[tuple[int, int, int]] = []

    def both(a: int, b: int) -> int:
        if min(a, b) <= nodes.ZERO:
            return nodes.ZERO if nodes.ZERO in (a, b) else max(a, b)
        rows.append((len(order) + 1 + len(rows), a, b))
        return 2 * rows[-1][0]

    for item in circuit.below(circuit.top):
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
    return np.array(rows, dtype=np.int64).reshape(-1, 3), slot[circuit.top >> 1] ^ circuit.top & 1


def diagram_of(circuit: Circuit, effort: Effort, work: Work) -> Diagram:
    """The order that has got furthest has a whole turn, and the others a small share of one."""
    orders = candidate_orders(circuit)
    attempts, turn = [_Attempt(circuit, next(orders))], _FIRST_TURN
    while True:
        for rank, attempt in enumerate(list(attempts)):
            try:
                if _take_turn(attempt, turn // _RIVALS_SHARE if rank else turn, effort, work):
                    diagram = attempt.diagram(effort.nodes)
                    effort.nodes -= diagram.size
                    return diagram
            except TooLarge:
                attempts.remove(attempt)
                if not attempts:
                    raise
        attempts += [_Attempt(circuit, order) for order in orders]
        attempts.sort(key=lambda attempt: -attempt.share_done)
        # The last gates cost the most, so an order that is not half way by now will never end.
        is_hopeless = attempts[0].steps > _HOPELESS_STEPS and attempts[0].share_done < 0.5
        if effort.steps < 0 or is_hopeless:
            raise TooLarge("applying its gates takes more steps than the budget allows")
        turn = min(2 * turn, _LONGEST_TURN)


def _take_turn(attempt: _Attempt, steps: int, effort: Effort, work: Work) -> bool:
    before, finished = attempt.steps, False
    while not finished and attempt.steps < before + steps:
        finished = attempt.run(before + steps - attempt.steps)
        work.report(attempt.share_done, "Applying the gates")
    effort.steps -= attempt.steps - before
    return finished
