"""What a layout needs to know of a network, and how cluttered a layout is."""

import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relcore.model.networks.network import Network
from relcore.structure.graph import hop_counts

Position = tuple[float, float]

ROW = 70.0
"""Pixels between the centres of blocks in the same column."""

_CHARACTER = 7.5
_WIDEST_NAME = 104.0
_CLEARANCE = 18.0
_MOST_PARTS_WITH_LIVES = 24
"""Up to this many parts, each link gets room for its life as well as its name."""


@dataclass(frozen=True)
class LayoutGraph:
    """A network's numbered nodes, with their widths in pixels.

    `pairs` has each pair of linked nodes, with the gap that its label needs. `parallel` counts the
    links of each pair, and `failing` has the pairs with a link that can fail. `row` is the vertical
    spacing.
    """

    widths: list[float]
    pairs: dict[tuple[int, int], float]
    parallel: Counter[tuple[int, int]]
    failing: set[tuple[int, int]]
    one_way: set[tuple[int, int]]
    sources: list[int]
    sinks: list[int]
    row: float

    @classmethod
    def of(cls, network: Network) -> "LayoutGraph":
        number = {node.id: index for index, node in enumerate(network.nodes)}
        pairs: dict[tuple[int, int], float] = {}
        parallel: Counter[tuple[int, int]] = Counter()
        arcs, failing = set(), set()
        shows_lives = len(network.parts) <= _MOST_PARTS_WITH_LIVES
        for link in network.links:
            a, b = number[link.start], number[link.end]
            if a != b:
                gap = (
                    max(_text_width(link.id) + 56, 130 if shows_lives else 70) if link.part else 50
                )
                pair = min(a, b), max(a, b)
                pairs[pair] = max(gap, pairs.get(pair, 0))
                parallel[pair] += 1
                if link.part:
                    failing.add(pair)
                arcs.update([(a, b)] if link.directed else [(a, b), (b, a)])
        return cls(
            widths=[
                max(_text_width(n.id) + 20, 80) if n.part or n.subsystem else 30
                for n in network.nodes
            ],
            pairs=pairs,
            parallel=parallel,
            failing=failing,
            one_way={(a, b) for a, b in arcs if (b, a) not in arcs},
            sources=[number[name] for name in network.sources],
            sinks=[number[name] for name in network.sinks],
            row=110 if shows_lives and any(link.part for link in network.links) else ROW,
        )

    @property
    def size(self) -> int:
        return len(self.widths)

    @property
    def is_mesh(self) -> bool:
        """Whether the links are mostly two-way and form several loops."""
        return 2 * len(self.one_way) < len(self.pairs) and len(self.pairs) - self.size >= 3

    @cached_property
    def neighbours(self) -> list[list[int]]:
        neighbours: list[list[int]] = [[] for _ in self.widths]
        for a, b in self.pairs:
            neighbours[a].append(b)
            neighbours[b].append(a)
        return neighbours

    def hops_from(self, starts: Sequence[int]) -> list[int]:
        """Links to each node from the nearest start, either way; `size` where there is no path."""
        return hop_counts(self.neighbours, starts)


def clutter(graph: LayoutGraph, places: Sequence[Position]) -> int:
    """Crossings of straight links, plus the times a link runs over a node that is not its end."""
    if not graph.pairs:
        return 0
    points = np.array(places) @ np.array([1, 1j])
    first, second = np.array(list(graph.pairs)).T
    along = points[second] - points[first]
    length = np.maximum(np.abs(along), 1e-9)[:, None]
    # Each node's position relative to each link: the real part is along the link, and the imaginary
    # part across it.
    relative = (points - points[first, None]) * along.conj()[:, None] / length
    over = (np.abs(relative.imag) < _CLEARANCE) & (relative.real > 1) & (relative.real < length - 1)
    straddles = relative.imag[:, first] * relative.imag[:, second] < -1e-3
    return int(over.sum() + (straddles & straddles.T).sum() // 2)


def _text_width(text: str) -> float:
    wide = sum(unicodedata.east_asian_width(character) in "WF" for character in text[:20])
    return min((len(text) + wide) * _CHARACTER, _WIDEST_NAME)
