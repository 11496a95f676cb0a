"""All the minimal cut sets of a structure function: counted and ranked without listing them.

A series block has the cut sets of either member. A parallel block has the union of one cut set from
each member. A module has the cut sets of its own ZDD, in which each member is replaced by any cut
set of that member. So a count, or a least weight, takes one pass over the blocks and the ZDDs.
"""

import heapq
import math
from collections.abc import Callable, Iterator, Sequence
from itertools import count
from operator import add, mul
from typing import Any, TypeVar

import numpy as np

from relcore.arrays import Floats, Ints
from relcore.structure.bdd.build import TooLarge
from relcore.structure.cuts.zdd import ZDD, minimal_cut_zdd
from relcore.structure.gates.node_table import ONE, ZERO, NodeTable, SharedBDD
from relcore.structure.reduction.blocks import BDDModule, Block, Blocks
from relcore.work import Work

Value = TypeVar("Value")
_NO_NODE = -1
_MOST_ROWS = 2_000_000
_ROUNDS, _STEPS_PER_ROUND = 10, 1_000_000


class CutSets:
    """The minimal cut sets of `top`. Its methods raise `TooLarge` if a ZDD does not fit."""

    def __init__(self, blocks: Blocks, top: BDDModule) -> None:
        self._blocks, self._first = blocks, blocks.part_count
        self._terms = (*blocks.blocks, top)
        self._zdds: dict[int, ZDD] = {}
        self._completions: dict[int, SharedBDD | None] = {}

    @property
    def size(self) -> int:
        """The total number of nodes in the BDDs from which the ZDDs are built."""
        return sum(term.diagram.size for term in self._terms if isinstance(term, BDDModule))

    def _zdd(self, term: int, work: Work) -> ZDD:
        module = self._terms[term - self._first]
        assert isinstance(module, BDDModule)
        if term not in self._zdds:
            self._zdds[term] = minimal_cut_zdd(module.diagram, work)
        return self._zdds[term]

    def _member(self, term: int, level: int) -> int:
        module: Any = self._terms[term - self._first]
        return module.members[module.diagram.parts[level]]

    def _fold(
        self,
        parts: Sequence[Value],
        either: Callable[[Value, Value], Value],
        both: Callable[[Value, Value], Value],
        terminals: tuple[Value, Value],
        work: Work,
    ) -> tuple[list[Value], dict[int, list[Value]]]:
        """A value for each term, and for each node of each module's ZDD, from the bottom up.

        `either` combines alternative cut sets, and `both` combines the pieces of one cut set.
        `terminals` are the values of the ZDD's nodes 0 and 1.
        """
        values, of_nodes = list(parts), {}
        for term, block in enumerate(self._terms, self._first):
            if isinstance(block, Block):
                values.append(
                    (either if block.series else both)(values[block.first], values[block.second])
                )
                continue
            zdd, node_values = self._zdd(term, work), list(terminals)
            by_level = [
                values[block.members[part]] if part >= 0 else terminals[0]
                for part in block.diagram.parts
            ]
            for level, low, high in zdd.nodes[2:].tolist():
                node_values.append(
                    either(node_values[low], both(by_level[level], node_values[high]))
                )
            values.append(node_values[zdd.root])
            of_nodes[term] = node_values
        return values, of_nodes

    def count_by_order(self, work: Work) -> dict[int, int]:
        """How many minimal cut sets there are of each size.

        The counts are the coefficients of a polynomial, which is evaluated at a power of two so
        large that they can be read from the bits of the result.
        """
        bits = max(self._fold([1] * self._first, add, mul, (0, 1), work)[0][-1].bit_length(), 1)
        packed = self._fold([1 << bits] * self._first, add, mul, (0, 1), work)[0][-1]
        counts = (
            packed >> bits * order & (1 << bits) - 1
            for order in range(packed.bit_length() // bits + 1)
        )
        return {order: number for order, number in enumerate(counts) if number}

    def lightest_first(self, weights: Sequence[int], work: Work) -> Iterator[tuple[int, ...]]:
        """Each minimal cut set as part numbers, in order of the sum of its parts' `weights`.

        This is a best-first search. A pending choice is a term, or a node of a module's ZDD. The
        least weight that each can add is known exactly, so the search has no dead ends. Integer
        weights make ties exact, and ties are followed depth first.
        """
        least, of_nodes = self._fold(weights, min, add, (math.inf, 0), work)
        serials = count(0, -1)

        def weight(choice: tuple[int, int]) -> float:
            return least[choice[0]] if choice[1] == _NO_NODE else of_nodes[choice[0]][choice[1]]

        # The parts taken and the pending choices are linked lists, so that branches can share them.
        heap: list[tuple[float, int, Any, Any]] = [
            (least[-1], 0, None, ((len(least) - 1, _NO_NODE), None))
        ]
        while heap and heap[0][0] < math.inf:
            total, _, taken, waiting = heapq.heappop(heap)
            if waiting is None:
                yield tuple(sorted(_linked_items(taken)))
                continue
            choice, later = waiting
            if choice[0] < self._first:
                heapq.heappush(heap, (total, next(serials), (choice[0], taken), later))
                continue
            for option in self._options(choice[0], choice[1], work):
                rest, change = later, sum(map(weight, option)) - weight(choice)
                for next_choice in option:
                    rest = next_choice, rest
                heapq.heappush(heap, (total + change, next(serials), taken, rest))

    def _options(self, term: int, node: int, work: Work) -> list[list[tuple[int, int]]]:
        """The alternatives for one choice, each as the list of choices that it leads to."""
        block = self._terms[term - self._first]
        if isinstance(block, Block):
            first, second = (block.first, _NO_NODE), (block.second, _NO_NODE)
            return [[second], [first]] if block.series else [[first, second]]
        zdd = self._zdd(term, work)
        if node < 2:
            return [[(term, zdd.root)]] if node == _NO_NODE else [[]] * node
        level, low, high = zdd.nodes[node].tolist()
        return [[(term, low)], [(term, high), (self._member(term, level), _NO_NODE)]]

    def failed_with(self, p: Floats, q: Floats, work: Work) -> Floats | None:
        """By part and time, the probability that a minimal cut set with the part has failed.

        None if the BDDs that this needs are too large.
        """
        p, q = self._blocks.probabilities(p, q)
        # For each term, the probability that all the other parts of some cut set with it have
        # failed.
        others_failed = np.zeros((len(p) + 1, p.shape[1]))
        others_failed[-1] = 1
        for term, block in reversed(list(enumerate(self._terms, self._first))):
            if isinstance(block, Block):
                for member, other in ((block.first, block.second), (block.second, block.first)):
                    others_failed[member] = others_failed[term] * (1 if block.series else q[other])
                continue
            if term not in self._completions:
                self._completions[term] = _completion_diagrams(
                    self._zdd(term, work), block.diagram.parts.size, work
                )
            if (diagrams := self._completions[term]) is None:
                return None
            decides = block.diagram.parts >= 0
            members = np.array([*block.members, 0])[block.diagram.parts]
            if decides.any():
                completed = diagrams.probabilities(q[members], p[members])
                others_failed[members[decides]] = others_failed[term] * completed[decides]
        return others_failed[: self._first] * q[: self._first]


def _linked_items(chain: Any) -> Iterator[int]:
    while chain is not None:
        item, chain = chain
        yield item


def _completion_diagrams(zdd: ZDD, levels: int, work: Work) -> SharedBDD | None:
    """For each level, the BDD of "all the other parts of some cut set with this part have failed".

    A variable is true if its part has failed. None if the BDDs are too large.

    Some set of a ZDD node has failed if one of its low child has, or if its part and a set of its
    high child have. Restricted to the sets with one part, a node above the part's level whose high
    child does not go down that far is equal to its low child, and is bypassed. So the cost is
    linear if the parts of each cut set are close together in the order.
    """
    table, deepest = zdd.nodes.copy(), [-1, -1]
    for level, low, high in table[2:].tolist():
        deepest.append(max(level, deepest[low], deepest[high]))
    # The last level at which each node is needed. The terminals always are.
    needed_until = np.maximum(table[:, 0], np.take(deepest, table[:, 2]))
    if (needed_until - table[:, 0] + 1).sum() > _MOST_ROWS:
        return None
    rows: list[Ints] = []
    slots = levels + 1

    def rebuild(literals: Ints, chosen: Ints) -> None:
        """Add rows that compute the `chosen` nodes from their children. Update `literals`."""
        nonlocal slots
        with_part, either = (
            slots + 2 * np.arange(chosen.size),
            slots + 2 * np.arange(chosen.size) + 1,
        )
        literals[chosen], slots = 2 * either + 1, slots + 2 * chosen.size
        level, low, high = table[chosen].T
        pairs = [
            with_part,
            2 * (level + 1),
            literals[high],
            either,
            literals[low] ^ 1,
            2 * with_part + 1,
        ]
        rows.append(np.stack(pairs, axis=1).reshape(-1, 3))

    any_set, roots = np.full(len(table), ZERO), []
    any_set[1] = ONE
    rebuild(any_set, np.arange(2, len(table)))

    def bypassed(nodes: Ints, level: int) -> Ints:
        while (is_past := needed_until[nodes] < level).any():
            nodes = np.where(is_past, table[nodes, 1], nodes)
        return nodes

    by_level = np.argsort(table[:, 0], kind="stable")
    starts = np.searchsorted(table[by_level, 0], np.arange(levels + 1))
    sets_with_part, above, root = np.full(len(table), ZERO), by_level[:0], np.array([zdd.root])
    for level in range(levels):
        at_level = by_level[starts[level] : starts[level + 1]]
        sets_with_part[at_level] = any_set[table[at_level, 2]]
        above, root = above[needed_until[above] >= level], bypassed(root, level)
        table[above, 1:] = bypassed(table[above, 1:], level)
        rebuild(sets_with_part, above)
        roots.append(sets_with_part[root[0]])
        above = np.sort(np.concatenate([above, at_level]))
    builder = NodeTable(levels, np.concatenate(rows), np.array(roots))
    try:
        for done in range(_ROUNDS):
            work.report(done / _ROUNDS, "Computing Fussell-Vesely importance")
            if builder.run(_STEPS_PER_ROUND):
                return builder.shared_bdd()
    except TooLarge:
        pass
    return None
