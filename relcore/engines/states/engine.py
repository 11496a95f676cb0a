"""The `states` engine: Park et al.'s sum over all 2^n states of the parts.

In state s, part i works if bit i of s is set. A *table* is a truth table held in one long integer,
whose bit s belongs to state s. So one & or | handles every state at once. Time and memory grow as
2^n.
"""

from collections import deque
from collections.abc import Sequence
from contextvars import ContextVar
from functools import cached_property

import numpy as np

from relcore.arrays import Floats
from relcore.engines.contract import Request, Solution
from relcore.engines.curves.exact import solve_formula
from relcore.errors import LimitError
from relcore.model.networks.network import Network
from relcore.structure.expansion import expand
from relcore.structure.graph import Graph
from relcore.structure.paths import list_paths
from relcore.work import Work

MAX_PARTS = 24


class StateEnumeration:
    """A network's truth table, and sums over it. Nothing is subtracted, so no digits are lost."""

    batch = 128

    def __init__(self, graph: Graph, work: Work) -> None:
        self._count = count = len(graph.part_names)
        if count > MAX_PARTS:
            raise LimitError(
                f"The 'states' engine goes through all 2^n states, so it takes at most {MAX_PARTS} "
                f"parts, and this network has {count:,}."
            )
        self.table = truth_table(graph, work)
        self._working = _StateSum(self.table, count)
        self._failing = _StateSum(self.table ^ ((1 << (1 << count)) - 1), count)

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
    def _critical(self) -> list["_StateSum"]:
        """For each part, the states in which the system works with it and would fail without it."""
        table, count = self.table, self._count
        return [
            _StateSum(table & ~(table << (1 << part)) & part_works(part, count), count)
            for part in range(count)
        ]


class _StateSum:
    """The total probability of the states in a table.

    The table is laid out as a matrix, with a column for each state of the first half of the parts
    and a row for each state of the rest. The sum is then a matrix product. Most rows are equal to
    others, and each distinct row is summed once.
    """

    def __init__(self, table: int, count: int) -> None:
        packed = np.frombuffer(table.to_bytes((1 << count) + 7 >> 3, "little"), dtype=np.uint8)
        self._width = 1 << count // 2
        bits = np.unpackbits(packed, count=1 << count, bitorder="little")
        rows = np.packbits(bits.reshape(-1, self._width), axis=1)
        distinct: dict[bytes, int] = {}
        self._distinct_row_of = np.array(
            [distinct.setdefault(row.tobytes(), len(distinct)) for row in rows]
        )
        self._distinct_rows = np.frombuffer(b"".join(distinct), dtype=np.uint8).reshape(
            len(distinct), -1
        )

    def of(self, columns: Floats, rows: Floats) -> Floats:
        """From the probabilities of the columns' and the rows' states, each [state, time]."""
        by_distinct_row = (
            np.unpackbits(self._distinct_rows, axis=1, count=self._width).astype(float) @ columns
        )
        return (by_distinct_row[self._distinct_row_of] * rows).sum(axis=0)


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
    return solve_formula(StateEnumeration(expansion.graph, request.work), expansion.lives, request)


MOST_PATHS = ContextVar("MOST_PATHS", default=20_000)
PARTS_IN_BLOCK = ContextVar("PARTS_IN_BLOCK", default=16)


def truth_table(graph: Graph, work: Work) -> int:
    """The table of the states in which the system works.

    It works in a state if all the parts of some path work. Large votes, or meshes of perfect links,
    can give too many paths to list. The connections are then followed in each state instead.
    """
    listed = list_paths(graph, MOST_PATHS.get(), work)
    if listed.complete:
        paths = [sum(1 << part for part in route.parts(graph)) for route in listed.items]
        return _from_path_sets(paths, len(graph.part_names))
    return _from_connections(graph, work)


def part_works(part: int, count: int) -> int:
    """The table of the states of `count` parts in which `part` works."""
    run = 1 << part
    table = ((1 << run) - 1) << run
    for higher in range(part + 1, count):
        table |= table << (1 << higher)
    return table


def _from_path_sets(paths: Sequence[int], count: int) -> int:
    marked = np.zeros(1 << count, dtype=bool)
    marked[list(paths)] = True
    table = int.from_bytes(np.packbits(marked, bitorder="little").tobytes(), "little")
    for part in range(count):
        # What works without a part works with it too.
        table |= (table << (1 << part)) & part_works(part, count)
    return table


def _from_connections(graph: Graph, work: Work) -> int:
    """The table, a block of states at a time. Within a block the later parts are fixed."""
    count = len(graph.part_names)
    varying = min(count, PARTS_IN_BLOCK.get())
    always = (1 << (1 << varying)) - 1
    tables = [part_works(part, varying) for part in range(varying)]
    table, blocks = 0, 1 << (count - varying)
    for block in range(blocks):
        work.report(block / blocks, "Evaluating the states")
        fixed = [always * (block >> part & 1) for part in range(count - varying)]
        # A perfect node or link's part number, -1, points at the last entry.
        table |= _sinks_reached(graph, [*tables, *fixed, always], work) << (block << varying)
    return table


def _sinks_reached(graph: Graph, works: list[int], work: Work) -> int:
    """The states in which the sinks are reached. Nodes are updated until no node's table grows."""
    reached = [0] * len(graph.node_names)
    sources, queue = set(graph.sources), deque(graph.sources)
    queued = set(sources)
    while queue:
        work.check()
        queued.remove(node := queue.popleft())
        inputs = [
            reached[tail] & works[graph.edges[edge].part] for tail, edge in graph.arcs_into[node]
        ]
        needed = 0 if node in sources else graph.votes[node]
        now = _at_least(needed, inputs, works[graph.node_parts[node]])
        if now != reached[node]:
            reached[node] = now
            following = {head for head, _ in graph.arcs_from[node]} - queued
            queued |= following
            queue += following
    needed = len(graph.sinks) if graph.require_all else 1
    return _at_least(needed, [reached[sink] for sink in graph.sinks], works[-1])


def _at_least(needed: int, tables: list[int], among: int) -> int:
    """The states of `among` that are in at least `needed` of `tables`."""
    in_as_many = [among] + [0] * needed
    for left, table in zip(range(len(tables) - 1, -1, -1), tables, strict=True):
        for count in range(needed, max(needed - left, 1) - 1, -1):
            in_as_many[count] |= in_as_many[count - 1] & table
    return in_as_many[needed]
