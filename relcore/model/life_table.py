"""Many lives evaluated together."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from relcore.arrays import Floats, Ints
from relcore.model.lifetimes import Fixed, Life

_VALUES_IN_CACHE = 1 << 14


class LifeTable:
    """A row for each life, in the order given; one array call serves a whole family."""

    def __init__(self, lives: Sequence[Life]) -> None:
        self.size = len(lives)
        self.timed = np.ones(self.size, dtype=bool)
        rows_of: defaultdict[type[Life], list[int]] = defaultdict(list)
        parameters_of: defaultdict[type[Life], list[float]] = defaultdict(list)
        for row, life in enumerate(lives):
            rows_of[type(life)].append(row)
            parameters_of[type(life)] += life._parameters()
        self.timed[rows_of.get(Fixed, [])] = False
        self._families: list[tuple[type[Life], Ints, Floats]] = [
            (
                family,
                np.array(rows),
                np.reshape(parameters_of[family], (len(rows), -1)).T[..., None],
            )
            for family, rows in rows_of.items()
        ]

    def probabilities(self, times: ArrayLike) -> tuple[Floats, Floats]:
        """p and q, each [life, time] and each computed directly."""
        t = np.asarray(times, dtype=float).ravel()
        p, q = np.empty((2, self.size, t.size))
        self.fill(t, p, q)
        return p, q

    def fill(self, times: Floats, p: Floats, q: Floats) -> None:
        """Write `probabilities` into the first rows of p and q."""
        step = max(_VALUES_IN_CACHE // max(times.size, 1), 1)
        with np.errstate(all="ignore"):
            for family, rows, columns in self._families:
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
