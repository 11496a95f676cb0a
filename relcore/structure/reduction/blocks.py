"""Series and parallel combinations of parts, modules, and their probabilities."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from relcore.arrays import Floats, Ints
from relcore.structure.bdd.module import BDDModule


class Block(NamedTuple):
    """Two independent terms in series, or else in parallel."""

    series: bool
    first: int
    second: int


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
        # A step is a module with its own term and its members', or a layer of like blocks.
        self._steps = [step[1:] for step in sorted(steps, key=lambda step: step[0])]

    def probabilities(self, p: Floats, q: Floats) -> tuple[Floats, Floats]:
        """p and q of every term, [term, time], from those of the parts."""
        if not self.blocks:
            return p, q
        room = np.empty((len(self.blocks), *p.shape[1:]))
        p, q = np.concatenate([p, room]), np.concatenate([q, room])
        self.fill(p, q)
        return p, q

    def fill(self, p: Floats, q: Floats) -> None:
        """Set the rows of the blocks, which follow those of the parts."""
        for kind, terms in self._steps:
            if isinstance(kind, BDDModule):
                p[terms[0]], q[terms[0]] = kind.probabilities(p, q)
                continue
            (term, first, second), (both, either) = terms, (p, q) if kind else (q, p)
            either[term] = np.minimum(either[first] + both[first] * either[second], 1)
            both[term] = both[first] * both[second]

    def spread(self, birnbaum: Floats, p: Floats, q: Floats) -> None:
        """Pass Birnbaum importance from each block to its members, by the chain rule."""
        for kind, terms in reversed(self._steps):
            if isinstance(kind, BDDModule):
                birnbaum[terms[1:]] = birnbaum[terms[0]] * kind.sensitivity(p, q).birnbaum
                continue
            (term, first, second), other_allows = terms, p if kind else q
            birnbaum[first] = birnbaum[term] * other_allows[second]
            birnbaum[second] = birnbaum[term] * other_allows[first]

    def spread_if_perfect(
        self, unreliability: Floats, birnbaum: Floats, p: Floats, q: Floats
    ) -> None:
        """Pass down, in the same way, the system's unreliability with each term perfect."""
        for kind, terms in reversed(self._steps):
            if isinstance(kind, BDDModule):
                left = kind.sensitivity(p, q).unreliability_if_perfect
                unreliability[terms[1:]] = unreliability[terms[0]] + birnbaum[terms[0]] * left
                continue
            term, first, second = terms
            for member, other in ((first, second), (second, first)):
                unreliability[member] = unreliability[term] + kind * birnbaum[term] * q[other]
