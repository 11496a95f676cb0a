"""All the minimal cut sets of a structure function: counted, ranked and weighed without a list.

A series block has the cut sets of either member, and a parallel block one of each together. A
module has those of its own ZDD, with each of its members' put in that member's place.
"""

import heapq
import math
from collections.abc import Callable, Iterator, Sequence
from itertools import count
from operator import add, mul
from typing import Any, TypeVar

import numpy as np

from relcore.arrays import Floats
from relcore.structure.bdd.module import BDDModule
from relcore.structure.cuts.fussell_vesely import completions
from relcore.structure.cuts.zdd import Family, minimal_cut_family
from relcore.structure.gates.table import Forest
from relcore.structure.reduction.blocks import Block, Blocks
from relcore.work import Work

Value = TypeVar("Value")
_NO_NODE = -1


class CutSets:
    """Its methods raise `TooLarge` where a ZDD does not fit its budget."""

    def __init__(self, blocks: Blocks, top: BDDModule) -> None:
        self._blocks, self._first = blocks, blocks.part_count
        self._terms = (*blocks.blocks, top)
        self._families: dict[int, Family] = {}
        self._completions: dict[int, Forest | None] = {}

    @property
    def size(self) -> int:
        """The nodes of all the binary decision diagrams that the work starts from."""
        return sum(term.diagram.size for term in self._terms if isinstance(term, BDDModule))

    def _family(self, term: int, work: Work) -> Family:
        module = self._terms[term - self._first]
        assert isinstance(module, BDDModule)
        if term not in self._families:
            self._families[term] = minimal_cut_family(module.diagram, work)
        return self._families[term]

    def _member(self, term: int, level: int) -> int:
        module: Any = self._terms[term - self._first]
        return module.members[module.diagram.parts[level]]

    def _fold(
        self,
        parts: Sequence[Value],
        either: Callable[[Value, Value], Value],
        both: Callable[[Value, Value], Value],
        ends: tuple[Value, Value],
        work: Work,
    ) -> tuple[list[Value], dict[int, list[Value]]]:
        """A value for each term, and for each module's nodes. `ends` are those of nodes 0 and 1."""
        values, of_nodes = list(parts), {}
        for term, block in enumerate(self._terms, self._first):
            if isinstance(block, Block):
                values.append(
                    (either if block.series else both)(values[block.first], values[block.second])
                )
                continue
            family, own = self._family(term, work), list(ends)
            by_level = [
                values[block.members[part]] if part >= 0 else ends[0]
                for part in block.diagram.parts
            ]
            for level, low, high in family.nodes[2:].tolist():
                own.append(either(own[low], both(by_level[level], own[high])))
            values.append(own[family.root])
            of_nodes[term] = own
        return values, of_nodes

    def count_by_order(self, work: Work) -> dict[int, int]:
        """How many there are of each size. One integer packs a polynomial's coefficients."""
        bits = max(self._fold([1] * self._first, add, mul, (0, 1), work)[0][-1].bit_length(), 1)
        packed = self._fold([1 << bits] * self._first, add, mul, (0, 1), work)[0][-1]
        counts = (
            packed >> bits * order & (1 << bits) - 1
            for order in range(packed.bit_length() // bits + 1)
        )
        return {order: number for order, number in enumerate(counts) if number}

    def lightest_first(self, weights: Sequence[int], work: Work) -> Iterator[tuple[int, ...]]:
        """Each cut set as part numbers. Whole weights tie exactly, and ties go depth first.

        A choice still to make is a term, or a node of a module's ZDD. The least weight that each
        can add is known, so no search goes astray.
        """
        least, of_nodes = self._fold(weights, min, add, (math.inf, 0), work)
        serials = count(0, -1)

        def weight(choice: tuple[int, int]) -> float:
            return least[choice[0]] if choice[1] == _NO_NODE else of_nodes[choice[0]][choice[1]]

        # Both the parts taken and the choices waiting are linked lists, which branches share.
        heap: list[tuple[float, int, Any, Any]] = [
            (least[-1], 0, None, ((len(least) - 1, _NO_NODE), None))
        ]
        while heap and heap[0][0] < math.inf:
            total, _, taken, waiting = heapq.heappop(heap)
            if waiting is None:
                yield tuple(sorted(_unlinked(taken)))
                continue
            choice, later = waiting
            if choice[0] < self._first:
                heapq.heappush(heap, (total, next(serials), (choice[0], taken), later))
                continue
            for option in self._options(choice[0], choice[1], work):
                rest, change = later, sum(map(weight, option)) - weight(choice)
                for each in option:
                    rest = each, rest
                heapq.heappush(heap, (total + change, next(serials), taken, rest))

    def _options(self, term: int, node: int, work: Work) -> list[list[tuple[int, int]]]:
        block = self._terms[term - self._first]
        if isinstance(block, Block):
            first, second = (block.first, _NO_NODE), (block.second, _NO_NODE)
            return [[second], [first]] if block.series else [[first, second]]
        family = self._family(term, work)
        if node < 2:
            return [[(term, family.root)]] if node == _NO_NODE else [[]] * node
        level, low, high = family.nodes[node].tolist()
        return [[(term, low)], [(term, high), (self._member(term, level), _NO_NODE)]]

    def failed_with(self, p: Floats, q: Floats, work: Work) -> Floats | None:
        """For each part and time, the probability that some cut set that holds it has failed."""
        p, q = self._blocks.probabilities(p, q)
        # For each term: that the rest of some cut set that holds it has failed.
        rest = np.zeros((len(p) + 1, p.shape[1]))
        rest[-1] = 1
        for term, block in reversed(list(enumerate(self._terms, self._first))):
            if isinstance(block, Block):
                for member, other in ((block.first, block.second), (block.second, block.first)):
                    rest[member] = rest[term] * (1 if block.series else q[other])
                continue
            if term not in self._completions:
                self._completions[term] = completions(
                    self._family(term, work), block.diagram.parts.size, work
                )
            if (forest := self._completions[term]) is None:
                return None
            decides = block.diagram.parts >= 0
            members = np.array([*block.members, 0])[block.diagram.parts]
            for at in range(p.shape[1] * decides.any()):
                own = forest.probabilities(q[members, at], p[members, at])
                rest[members[decides], at] = rest[term, at] * own[decides]
        return rest[: self._first] * q[: self._first]


def _unlinked(chain: Any) -> Iterator[int]:
    while chain is not None:
        item, chain = chain
        yield item
