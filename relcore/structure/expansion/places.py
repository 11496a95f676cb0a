"""The lives of the parts of `Graph.by_place`, which has one for each place of a pool.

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


def sampled_lives(expansion: Expansion) -> LifeTable:
    """For a simulation in which parts with the same name get the same random numbers."""
    return LifeTable(_lives(expansion, lambda part, k: _SampledPlace(replace(part, needed=k))))


def conditional_lives(expansion: Expansion) -> LifeTable:
    """For the exact method. More units than a pool needs for the demand change nothing."""
    assert expansion.graph.flow
    lives = _lives(expansion, lambda part, k: life_of(replace(part, needed=min(k, part.needed))))
    return _ConditionalLives(lives, expansion.graph.flow.places.values())


def _lives(expansion: Expansion, while_running: Callable[[ExpandedPart, int], Life]) -> list[Life]:
    """`while_running(part, k)` is the time for which at least k of the part's units run."""
    graph = expansion.graph
    assert graph.flow
    lives = [expansion.units[name] for name in graph.by_place.part_names]
    for number, part in expansion.pools.items():
        for running, place in enumerate(reversed(graph.flow.places[number]), 1):
            lives[place] = while_running(part, running)
    return lives


@dataclass(frozen=True)
class _SampledPlace(DerivedLife):
    """The life of `part`, drawn as that of one of its places. Equal seeds give the same history."""

    part: ExpandedPart

    @property
    def exact(self) -> bool:
        return False

    @property
    def timed(self) -> bool:  # type: ignore[override]
        return life_of(self.part).timed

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
