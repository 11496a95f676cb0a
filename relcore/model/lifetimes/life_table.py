"""Many lives evaluated together, with one vectorised call for each family of distributions."""

from collections import defaultdict
from collections.abc import Collection
from copy import copy
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relcore.arrays import Floats, Ints
from relcore.model.lifetimes import Life

_VALUES_IN_CACHE = 1 << 14


class LifeTable:
    """The parameters of the lives, grouped by family. Each result has a row for each life."""

    def __init__(self, lives: Collection[Life], rows: Ints | None = None) -> None:
        """`rows` gives each life's row. By default they are in the order given."""
        self.size = len(lives)
        self.timed = np.empty(self.size, dtype=bool)
        indices_of: defaultdict[Any, list[int]] = defaultdict(list)
        parameters_of: defaultdict[Any, list[float]] = defaultdict(list)
        for index, life in enumerate(lives):
            # A derived life has no parameters: it is a family of its own, whose rows are equal.
            family = type(life) if (values := life._parameters()) else life
            indices_of[family].append(index)
            parameters_of[family] += values
        self._families: list[tuple[type[Life] | Life, Ints, Floats]] = []
        for family, indices in indices_of.items():
            family_rows = np.array(indices) if rows is None else rows[indices]
            order, parameters = (
                np.argsort(family_rows),
                np.reshape(parameters_of[family], (len(indices), -1)),
            )
            self._families.append((family, family_rows[order], parameters[order].T[..., None]))
            self.timed[family_rows] = family.timed

    def probabilities(self, times: ArrayLike) -> tuple[Floats, Floats]:
        """p and q, each [life, time] and each computed directly."""
        t = np.asarray(times, dtype=float).ravel()
        p, q = np.empty((2, self.size, t.size))
        self.fill(t, p, q)
        return p, q

    def fill(self, times: Floats, p: Floats, q: Floats) -> None:
        """Write `probabilities` into the first rows of p and q."""
        # Blocks of this many rows fit in the processor's cache.
        block_rows = max(_VALUES_IN_CACHE // max(times.size, 1), 1)
        with np.errstate(all="ignore"):
            for family, rows, columns in self._families:
                step = block_rows if columns.size else rows.size
                for first in range(0, rows.size, step):
                    block = slice(first, first + step)
                    values = family._probabilities(times[None], *columns[:, block])
                    p[rows[block]], q[rows[block]] = values

    def densities(self, times: ArrayLike) -> Floats:
        """The failure density, [life, time]."""
        t = np.asarray(times, dtype=float).reshape(1, -1)
        density = np.empty((self.size, t.size))
        with np.errstate(all="ignore"):
            for family, rows, columns in self._families:
                density[rows] = family._density(t, *columns)
        return density

    def quantiles(self, reliabilities: Collection[float]) -> Floats:
        """The times at which each timed life has these reliabilities, [life, reliability].

        If R(∞) > 0, they are conditional on the life failing at some time.
        """
        levels = np.tile(list(reliabilities), (self.size, 1))
        for family, rows, columns in self._families:
            if not columns.size and isinstance(family, Life):
                p_limit, q_limit = family.probabilities(np.inf)
                levels[rows] = np.maximum(p_limit + q_limit * levels[rows], p_limit * (1 + 1e-8))
        return self.times_at(np.minimum(levels, 1))[self.timed]

    def split_power_laws(self) -> tuple[Floats, Ints, "LifeTable"]:
        """Each life's `_power_law` or zeros, the rows that have none, and a table of those rows."""
        laws, others = np.zeros((self.size, 3)), []
        for family, rows, columns in self._families:
            if law := family._power_law(*columns):
                laws[rows] = np.hstack(np.broadcast_arrays(*law))
            else:
                others.append((family, rows, columns))
        kept, table = np.flatnonzero(laws[:, 0] == 0), copy(self)
        table.size, table.timed = kept.size, self.timed[kept]
        table._families = [(one, np.searchsorted(kept, rows), x) for one, rows, x in others]
        return laws, kept, table

    def times_at(self, reliabilities: Floats) -> Floats:
        """When each life's R(t) falls to the values in its row. Uniform values give samples.

        `reliabilities` is overwritten: allocating memory for every block would slow the threads.
        """
        with np.errstate(all="ignore"):
            if len(self._families) == 1:
                family, _, columns = self._families[0]
                return family._inverse(reliabilities, *columns)
            for family, rows, columns in self._families:
                reliabilities[rows] = family._inverse(reliabilities[rows], *columns)
            return reliabilities
