"""Series and parallel combinations of parts, and their probabilities."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from relcore.arrays import Floats, Ints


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

    def __init__(self, part_count: int, blocks: Sequence[Block]) -> None:
        self.part_count = part_count
        self.blocks = tuple(blocks)
        depths = [0] * part_count
        layers: dict[tuple[int, bool], list[tuple[int, int, int]]] = {}
        for term, block in enumerate(blocks, part_count):
            depths.append(1 + max(depths[block.first], depths[block.second]))
            layers.setdefault((depths[-1], block.series), []).append((term, *block[1:]))
        self._layers: list[tuple[bool, Ints]] = [
            (series, np.array(rows).T) for (_, series), rows in sorted(layers.items())
        ]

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
        for series, (term, first, second) in self._layers:
            both, either = (p, q) if series else (q, p)
            either[term] = np.minimum(either[first] + both[first] * either[second], 1)
            both[term] = both[first] * both[second]

    def spread(self, birnbaum: Floats, p: Floats, q: Floats) -> None:
        """Pass Birnbaum importance from each block to its members, by the chain rule."""
        for series, (term, first, second) in reversed(self._layers):
            other_allows = p if series else q
            birnbaum[first] = birnbaum[term] * other_allows[second]
            birnbaum[second] = birnbaum[term] * other_allows[first]

    def spread_if_perfect(self, unreliability: Floats, birnbaum: Floats, q: Floats) -> None:
        """Pass down, in the same way, the system's unreliability with each term perfect."""
        for series, (term, first, second) in reversed(self._layers):
            for member, other in ((first, second), (second, first)):
                unreliability[member] = unreliability[term] + series * birnbaum[term] * q[other]
