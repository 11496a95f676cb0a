"""Many lives evaluated together."""

from collections import defaultdict
from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relcore.arrays import Floats, Ints
from relcore.model.lifetimes import Life

_VALUES_IN_CACHE = 1 << 14


class LifeTable:
    """A row for each life; one array call serves a whole family."""

    def __init__(self, lives: Collection[Life], rows: Ints | None = None) -> None:
        """`rows` has each life's row, if they are not to stand in the order given."""
        self.size = len(lives)
        self.timed = np.empty(self.size, dtype=bool)
        places_of: defaultdict[Any, list[int]] = defaultdict(list)
        parameters_of: defaultdict[Any, list[float]] = defaultdict(list)
        for place, life in enumerate(lives):
            # A derived life has no parameters: it is a family of its own, whose rows are equal.
            family = type(life) if (values := life._parameters()) else life
            places_of[family].append(place)
            parameters_of[family] += values
        self._families: list[tuple[type[Life] | Life, Ints, Floats]] = []
        for family, places in places_of.items():
            own = np.array(places) if rows is None else rows[places]
            order, parameters = np.argsort(own), np.reshape(parameters_of[family], (own.size, -1))
            self._families.append((family, own[order], parameters[order].T[..., None]))
            self.timed[own] = family.timed

    def probabilities(self, times: ArrayLike) -> tuple[Floats, Floats]:
        """p and q, each [life, time] and each computed directly."""
        t = np.asarray(times, dtype=float).ravel()
        p, q = np.empty((2, self.size, t.size))
        self.fill(t, p, q)
        return p, q

    def fill(self, times: Floats, p: Floats, q: Floats) -> None:
        """Write `probabilities` into the first rows of p and q."""
        cached = max(_VALUES_IN_CACHE // max(times.size, 1), 1)
        with np.errstate(all="ignore"):
            for family, rows, columns in self._families:
                step = cached if columns.size else rows.size
                for first in range(0, rows.size, step):
                    some = slice(first, first + step)
                    found = family._probabilities(times[None], *columns[:, some])
                    p[rows[some]], q[rows[some]] = found

    def densities(self, times: ArrayLike) -> Floats:
        """The failure density, [life, time]."""
        t = np.asarray(times, dtype=float).reshape(1, -1)
        density = np.empty((self.size, t.size))
        with np.errstate(all="ignore"):
            for family, rows, columns in self._families:
                density[rows] = family._density(t, *columns)
        return density

    def quantiles(self, reliabilities: Collection[float]) -> Floats:
        """When each timed life has these shares left of all the R that it loses, [life, share]."""
        levels = np.tile(list(reliabilities), (self.size, 1))
        for family, rows, columns in self._families:
            if not columns.size and isinstance(family, Life):
                lasting, ending = family.probabilities(np.inf)
                levels[rows] = np.maximum(lasting + ending * levels[rows], lasting * (1 + 1e-8))
        return self.times_at(np.minimum(levels, 1))[self.timed]

    def times_at(self, reliabilities: Floats) -> Floats:
        """When each life's R(t) falls to the values in its row. Uniform values give samples.

        `reliabilities` is overwritten: fresh memory for every block would hold up the threads.
        """
        with np.errstate(all="ignore"):
            if len(self._families) == 1:
                family, _, columns = self._families[0]
                return family._inverse(reliabilities, *columns)
            for family, rows, columns in self._families:
                reliabilities[rows] = family._inverse(reliabilities[rows], *columns)
            return reliabilities
