"""The independent pieces that reduction merges, and their probabilities.

A term is a part, a series or parallel block of two terms, or a module: a function of several terms
that has its own BDD. No two terms with the same parent share a part, so their probabilities
multiply. Evaluating all the terms takes one pass up, and their importance one pass down.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from relcore.arrays import Floats, Ints
from relcore.structure.bdd.diagram import BDD
from relcore.structure.bdd.evaluate import empty_p_and_q, evaluate
from relcore.structure.bdd.schedule import FAILS, WORKS
from relcore.structure.bdd.sensitivity import (
    DifferenceDiagram,
    Sensitivity,
    build_difference_diagram,
    sensitivity,
)
from relcore.work import Work

_MOST_NODES_PAIRED = 20_000


@dataclass(frozen=True, eq=False)
class BDDModule:
    """The BDD's part number i is the term `members[i]`. p and q are by term and time."""

    diagram: BDD
    members: tuple[int, ...]

    def probabilities(self, p: Floats, q: Floats) -> Floats:
        """The module's own p and q."""
        rows, times = list(self.members), p.shape[1]
        p_and_q = empty_p_and_q(len(rows), times)
        p_and_q[:-1, FAILS, :times], p_and_q[:-1, WORKS, :times] = q[rows], p[rows]
        return evaluate(self.diagram, p_and_q, Work())[[WORKS, FAILS], :times]

    def sensitivity(self, p: Floats, q: Floats) -> Sensitivity:
        rows = list(self.members)
        return sensitivity(self.diagram, p[rows], q[rows], Work(), self.differences)

    @cached_property
    def differences(self) -> DifferenceDiagram | None:
        is_small = self.diagram.size <= _MOST_NODES_PAIRED
        return build_difference_diagram(self.diagram, Work()) if is_small else None


class Block(NamedTuple):
    """Two independent terms in series, or else in parallel."""

    series: bool
    first: int
    second: int


def combined_states(first: Floats, second: Floats, *, series: bool) -> Floats:
    """The state of a block from those of its members. The rows are p, q, and failure intensities.

    A member's failure matters if the other works (in series) or has failed (in parallel).
    """
    both, either = (0, 1) if series else (1, 0)
    block: Floats = first * second[both]
    block[either] += second[either]
    block[2:] += second[2:] * first[both]
    return block


class Blocks:
    """Terms over a graph's parts: first the parts themselves, then one term for each block.

    Blocks of one depth are evaluated together. Nothing is subtracted, so p and q both keep
    their relative accuracy.
    """

    def __init__(self, part_count: int, blocks: Sequence[Block | BDDModule]) -> None:
        self.part_count = part_count
        self.blocks = tuple(blocks)
        depths = [0] * part_count
        layers: dict[tuple[int, bool], list[tuple[int, int, int]]] = {}
        steps: list[tuple[int, bool | BDDModule, Ints]] = []
        for term, block in enumerate(blocks, part_count):
            if isinstance(block, Block):
                depths.append(1 + max(depths[block.first], depths[block.second]))
                layers.setdefault((depths[-1], block.series), []).append((term, *block[1:]))
            else:
                depths.append(1 + max(depths[member] for member in block.members))
                steps.append((depths[-1], block, np.array([term, *block.members])))
        steps += [(depth, series, np.array(rows).T) for (depth, series), rows in layers.items()]
        # A step is either a module, with its own term and its members, or all the series or all the
        # parallel blocks of one depth.
        self._steps = [step[1:] for step in sorted(steps, key=lambda step: step[0])]

    def probabilities(self, p: Floats, q: Floats) -> tuple[Floats, Floats]:
        """p and q of every term, [term, time], from those of the parts."""
        if not self.blocks:
            return p, q
        block_rows = np.empty((len(self.blocks), *p.shape[1:]))
        p, q = np.concatenate([p, block_rows]), np.concatenate([q, block_rows])
        self.fill(p, q)
        return p, q

    def fill(self, p: Floats, q: Floats) -> None:
        """Set the rows of the blocks, which follow those of the parts."""
        for kind, terms in self._steps:
            if isinstance(kind, BDDModule):
                p[terms[0]], q[terms[0]] = kind.probabilities(p, q)
                continue
            # In series both members must work and either may fail. In parallel it is the reverse.
            (term, first, second), (both, either) = terms, (p, q) if kind else (q, p)
            either[term] = np.minimum(either[first] + both[first] * either[second], 1)
            both[term] = both[first] * both[second]

    def propagate_birnbaum(self, birnbaum: Floats, p: Floats, q: Floats) -> None:
        """Pass Birnbaum importance from each block to its members, by the chain rule."""
        for kind, terms in reversed(self._steps):
            if isinstance(kind, BDDModule):
                birnbaum[terms[1:]] = birnbaum[terms[0]] * kind.sensitivity(p, q).birnbaum
                continue
            # A member is critical to its block if the other works (series) or failed (parallel).
            (term, first, second), partner_state = terms, p if kind else q
            birnbaum[first] = birnbaum[term] * partner_state[second]
            birnbaum[second] = birnbaum[term] * partner_state[first]

    def propagate_if_perfect(
        self, unreliability: Floats, birnbaum: Floats, p: Floats, q: Floats
    ) -> None:
        """From the system's 1-R with a block perfect, derive that with each member perfect."""
        for kind, terms in reversed(self._steps):
            if isinstance(kind, BDDModule):
                module_if_perfect = kind.sensitivity(p, q).unreliability_if_perfect
                unreliability[terms[1:]] = (
                    unreliability[terms[0]] + birnbaum[terms[0]] * module_if_perfect
                )
                continue
            term, first, second = terms
            for member, other in ((first, second), (second, first)):
                unreliability[member] = unreliability[term] + kind * birnbaum[term] * q[other]
