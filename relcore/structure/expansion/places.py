"""A graph with a part for each place of a pool, for the reliability where flow can bypass one.

The places become empty one after another, so their lives are not independent. A simulation draws
them together. The exact method needs only the probabilities at one time, and those can be written
as independent: that k units run, given that k - 1 do. Its diagram then counts the places up to the
first that is empty.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from relcore.arrays import Floats
from relcore.model.lifetimes import Life
from relcore.model.lifetimes.life_table import LifeTable
from relcore.structure.derived_lives import life_of
from relcore.structure.derived_lives.derived_life import DerivedLife
from relcore.structure.derived_lives.spares import place_lives
from relcore.structure.expanded_part import ExpandedPart
from relcore.structure.expansion import Expansion
from relcore.structure.graph import Graph


def by_place(expansion: Expansion, *, sampled: bool) -> tuple[Graph, LifeTable]:
    """The graph and its parts' lives. They are the expansion's own unless a pool is bypassed."""
    graph, flow = expansion.graph, expansion.graph.flow
    if not (flow and flow.has_bypassed_pool):
        return graph, expansion.lives
    lives = [expansion.units[name] for name in graph.by_place.part_names]
    life_of_place: Callable[[ExpandedPart], Life] = _SampledPlace if sampled else life_of
    for pool in flow.pools:
        part = expansion.pools[pool.part]
        for running, place in enumerate(reversed(flow.places[pool.part]), 1):
            # Beyond these limits a place makes no difference, so it needs no life of its own.
            needed = max(min(running, part.needed), min(pool.needed, part.needed))
            lives[place] = life_of_place(replace(part, needed=needed))
    table = LifeTable(lives) if sampled else _ConditionalLives(lives, flow.places.values())
    return graph.by_place, table


@dataclass(frozen=True)
class _SampledPlace(DerivedLife):
    """The life of `part`, drawn as that of one of its places. Equal seeds give the same history."""

    part: ExpandedPart

    @property
    def exact(self) -> bool:
        return False

    def _probabilities(self, t: Floats) -> tuple[Floats, Floats]:  # type: ignore[override]
        return life_of(self.part).probabilities(t)

    def _density(self, t: Floats) -> Floats:  # type: ignore[override]
        return np.full_like(t, np.nan)

    def _inverse(self, r: Floats) -> Floats:  # type: ignore[override]
        return place_lives(self.part, r)[self.part.count - self.part.needed].reshape(np.shape(r))


class _ConditionalLives(LifeTable):
    """The probabilities of a place are given that the next of its pool is not empty."""

    def __init__(self, lives: list[Life], pools: Iterable[tuple[int, ...]]) -> None:
        super().__init__(lives)
        self._places, self._next = np.array([x for places in pools for x in pairwise(places)]).T

    def fill(self, times: Floats, p: Floats, q: Floats) -> None:
        super().fill(times, p, q)
        place, later = self._places, self._next
        # The difference of the smaller probabilities is the more precise.
        between = np.where(q[place] < p[later], q[place] - q[later], p[later] - p[place]).clip(0)
        whole = p[place] + between
        q[place] = np.divide(between, whole, out=np.ones_like(whole), where=whole > 0)
        p[place] = np.divide(p[place], whole, out=np.zeros_like(whole), where=whole > 0)

    def densities(self, times: ArrayLike) -> Floats:
        t, density = np.asarray(times, dtype=float).ravel(), super().densities(times)
        p, q = np.empty((2, *density.shape))
        super().fill(t, p, q)
        place, later = self._places, self._next
        with np.errstate(all="ignore"):
            change = (density[place] - p[place] / p[later] * density[later]) / p[later]
        density[place] = np.where(p[later] > 0, change, 0)
        return density
