"""What a layout needs to know of a network, and how cluttered a layout is."""

import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relcore.model.networks.network import Network
from relcore.structure.adjacency import hop_counts

Place = tuple[float, float]

ROW = 70.0
"""Pixels between blocks that stand one above the other."""

_CHARACTER = 7.5
_WIDEST_NAME = 104.0
_CLEARANCE = 18.0
_MOST_PARTS_SPREAD = 24
"""Up to this many parts, each link gets room for its life as well as its name."""


@dataclass(frozen=True)
class LayoutGraph:
    """Numbered nodes with their widths, and the pairs that links join, with the room each needs."""

    widths: list[float]
    pairs: dict[tuple[int, int], float]
    parallel: Counter[tuple[int, int]]
    one_way: set[tuple[int, int]]
    sources: list[int]
    sinks: list[int]
    row: float

    @classmethod
    def of(cls, network: Network) -> "LayoutGraph":
        number = {node.id: index for index, node in enumerate(network.nodes)}
        pairs: dict[tuple[int, int], float] = {}
        parallel: Counter[tuple[int, int]] = Counter()
        arcs = set()
        is_spread = len(network.parts) <= _MOST_PARTS_SPREAD
        for link in network.links:
            a, b = number[link.start], number[link.end]
            if a != b:
                room = max(_text_width(link.id) + 56, 130 if is_spread else 70) if link.part else 50
                pair = min(a, b), max(a, b)
                pairs[pair] = max(room, pairs.get(pair, 0))
                parallel[pair] += 1
                arcs.update([(a, b)] if link.directed else [(a, b), (b, a)])
        return cls(
            widths=[
                max(_text_width(n.id) + 20, 80) if n.part or n.subsystem else 30
                for n in network.nodes
            ],
            pairs=pairs,
            parallel=parallel,
            one_way={(a, b) for a, b in arcs if (b, a) not in arcs},
            sources=[number[name] for name in network.sources],
            sinks=[number[name] for name in network.sinks],
            row=110 if is_spread and any(link.part for link in network.links) else ROW,
        )

    @property
    def size(self) -> int:
        return len(self.widths)

    @property
    def is_mesh(self) -> bool:
        """Whether links are mostly two-way and close many loops."""
        return 2 * len(self.one_way) < len(self.pairs) and len(self.pairs) - self.size >= 3

    @cached_property
    def neighbours(self) -> list[list[int]]:
        found: list[list[int]] = [[] for _ in self.widths]
        for a, b in self.pairs:
            found[a].append(b)
            found[b].append(a)
        return found

    def hops_from(self, starts: Sequence[int]) -> list[int]:
        """Links to each node from the nearest start, either way; `size` where there is no path."""
        return hop_counts(self.neighbours, starts)


def clutter(graph: LayoutGraph, places: Sequence[Place]) -> int:
    """Crossings of straight links, plus the times a link runs over a node that is not its end."""
    if not graph.pairs:
        return 0
    points = np.array(places) @ np.array([1, 1j])
    first, second = np.array(list(graph.pairs)).T
    along = points[second] - points[first]
    length = np.maximum(np.abs(along), 1e-9)[:, None]
    # Each node as seen from each link: the real part runs along it, the imaginary part across.
    seen = (points - points[first, None]) * along.conj()[:, None] / length
    over = (np.abs(seen.imag) < _CLEARANCE) & (seen.real > 1) & (seen.real < length - 1)
    straddles = seen.imag[:, first] * seen.imag[:, second] < -1e-3
    return int(over.sum() + (straddles & straddles.T).sum() // 2)


def _text_width(text: str) -> float:
    wide = sum(unicodedata.east_asian_width(character) in "WF" for character in text[:20])
    return min((len(text) + wide) * _CHARACTER, _WIDEST_NAME)
