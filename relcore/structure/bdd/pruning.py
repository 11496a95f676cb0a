"""Keeping only the likeliest states of each level, so that a diagram too large to build is bounded.

The states that are dropped all lead to one more node a level, "unknown", and a last level sends
that to FAILS or to WORKS by a part of its own. So the ordinary passes over the diagram give a lower
bound on R with that part failed, and an upper bound with it working.

The idea is that of Lê, Walter and Weidendorfer (2013), and of Sasaki, Fujiwara and Onizuka (2019).
"""

import numpy as np

from relcore.arrays import Floats, Indices, Ints
from relcore.numerics.compiled import kernel
from relcore.structure.bdd.levels import TERMINALS, merge_equal
from relcore.structure.bdd.schedule import FAILS, OVERFLOW
from relcore.structure.graph import PERFECT


class Pruner:
    """Follows the probability of each state under some guides: columns of p and q by part.

    Each guide keeps its own likeliest states, `width` of them among all the guides. So one under
    which the probability is spread thinly cannot crowd the others out.
    """

    def __init__(self, p: Floats, q: Floats, width: int) -> None:
        self._p, self._q, self._share = p, q, max(width // p.shape[1], 1)
        self._mass = np.ones((p.shape[1], 1))
        self.unknown_part = len(p)

    def merge(self, part: int, stepped: Ints, outcomes: Indices, *, tiny: bool) -> Ints:
        """Like `merge_equal`. The node after the states returned is the next level's unknown."""
        overflowed = np.flatnonzero(outcomes == OVERFLOW)
        outcomes[overflowed] = FAILS
        states = merge_equal(stepped, outcomes, tiny=tiny)
        assert states is not None
        guides = len(self._mass)
        p, q = (
            np.ones((2, guides)) * [[1], [0]] if part == PERFECT else (self._p[part], self._q[part])
        )
        mass = np.zeros((guides, TERMINALS + len(states)))
        _pass_down.sized(tiny=tiny)(self._mass, p, q, outcomes, mass)
        self._mass = np.ascontiguousarray(mass[:, TERMINALS:])
        if len(states) > guides * self._share:
            kept = np.zeros(len(states), dtype=bool)
            kept[np.argpartition(self._mass, -self._share)[:, -self._share :]] = True
            rows = np.flatnonzero(kept)
            places = np.full(mass.shape[1], TERMINALS + rows.size, dtype=np.int32)
            places[:TERMINALS], places[TERMINALS + rows] = (
                range(TERMINALS),
                TERMINALS + np.arange(rows.size),
            )
            outcomes[:] = places.take(outcomes)
            states, self._mass = states.take(rows, axis=0), self._mass.take(rows, axis=1)
        outcomes[overflowed] = TERMINALS + len(states)
        return states


@kernel
def _pass_down(above: Floats, p: Floats, q: Floats, outcomes: Indices, below: Floats) -> None:
    for guide in range(above.shape[0]):
        for state in range(above.shape[1]):
            below[guide, outcomes[2 * state]] += q[guide] * above[guide, state]
            below[guide, outcomes[2 * state + 1]] += p[guide] * above[guide, state]
