"""Park et al.'s method: judge all 2^n states, and add up the probabilities of the working ones."""

from functools import cached_property

import numpy as np

from relcore.arrays import Floats
from relcore.engines.contract import Request, Solution
from relcore.engines.curves.formula import solve_formula
from relcore.engines.states.truth_table import judge_states, part_works
from relcore.errors import LimitError
from relcore.model.networks.network import Network
from relcore.structure.expansion import expand
from relcore.structure.graph import Graph
from relcore.work import Work

MAX_PARTS = 24


class States:
    """A network's state table, and sums over it. Nothing is subtracted, so nothing cancels."""

    batch = 128

    def __init__(self, graph: Graph, work: Work) -> None:
        self._count = count = len(graph.part_names)
        if count > MAX_PARTS:
            raise LimitError(
                f"The 'states' engine goes through all 2^n states, so it takes at most {MAX_PARTS} "
                f"parts, and this network has {count:,}."
            )
        self.table = judge_states(graph, work)
        self._working = _Sum(self.table, count)
        self._failing = _Sum(self.table ^ ((1 << (1 << count)) - 1), count)

    def probabilities(self, p: Floats, q: Floats) -> tuple[Floats, Floats]:
        """R and 1-R from p and q, each [part, time]."""
        halves = _halves(p, q)
        r, u = self._working.of(*halves), self._failing.of(*halves)
        # The states' probabilities add up to 1 but for rounding, which must not give an R above it.
        return r / (r + u), u / (r + u)

    def birnbaum(self, p: Floats, q: Floats) -> Floats:
        birnbaum = np.empty_like(p)
        for part, critical in enumerate(self._critical):
            sure_p, sure_q = p.copy(), q.copy()
            sure_p[part], sure_q[part] = 1, 0
            birnbaum[part] = critical.of(*_halves(sure_p, sure_q))
        return birnbaum

    @cached_property
    def _critical(self) -> list["_Sum"]:
        """For each part, the states that work with it and would not without."""
        table, count = self.table, self._count
        return [
            _Sum(table & ~(table << (1 << part)) & part_works(part, count), count)
            for part in range(count)
        ]


class _Sum:
    """The total probability of the states in a table.

    Set out with a column for each state of the first half of the parts and a row for each state
    of the rest, the sum is a matrix product. Few rows differ, and equal ones are summed once.
    """

    def __init__(self, table: int, count: int) -> None:
        packed = np.frombuffer(table.to_bytes((1 << count) + 7 >> 3, "little"), dtype=np.uint8)
        self._width = 1 << count // 2
        bits = np.unpackbits(packed, count=1 << count, bitorder="little")
        rows = np.packbits(bits.reshape(-1, self._width), axis=1)
        kinds: dict[bytes, int] = {}
        self._kind_of_row = np.array([kinds.setdefault(row.tobytes(), len(kinds)) for row in rows])
        self._kinds = np.frombuffer(b"".join(kinds), dtype=np.uint8).reshape(len(kinds), -1)

    def of(self, columns: Floats, rows: Floats) -> Floats:
        """From the probabilities of the columns' and the rows' states, each [state, time]."""
        by_kind = np.unpackbits(self._kinds, axis=1, count=self._width).astype(float) @ columns
        return (by_kind[self._kind_of_row] * rows).sum(axis=0)


def _halves(p: Floats, q: Floats) -> tuple[Floats, Floats]:
    half = len(p) // 2
    return _state_probabilities(p[:half], q[:half]), _state_probabilities(p[half:], q[half:])


def _state_probabilities(p: Floats, q: Floats) -> Floats:
    states = np.ones((1, p.shape[1]))
    for works, fails in zip(p, q, strict=True):
        states = np.concatenate([states * fails, states * works])
    return states


def solve(network: Network, request: Request) -> Solution:
    expansion = expand(network)
    return solve_formula(States(expansion.graph, request.work), expansion.lives, request)
