"""Pruning: keeping only the likeliest states of each level, to bound R without the exact BDD.

The states that are dropped all lead to one extra node in each level, "unknown". A last level sends
that node to FAILS or to WORKS, according to a dummy part. So an ordinary evaluation gives a lower
bound on R with the dummy part failed, and an upper bound with it working.

The idea is that of Lê, Walter and Weidendorfer (2013), and of Sasaki, Fujiwara and Onizuka (2019).
"""

import numpy as np

from relcore.arrays import Floats, Indices, Ints
from relcore.numerics.compiled import kernel
from relcore.structure.bdd.diagram import TERMINALS
from relcore.structure.bdd.schedule import FAILS, OVERFLOW
from relcore.structure.graph import PERFECT


class Pruner:
    """Tracks the probability of each state in a few scenarios, which are the columns of p and q.

    A scenario is usually a time. Each one keeps its own likeliest states, and has an equal share of
    `width`. So a scenario whose probability is spread over many states cannot displace the states
    of the others.
    """

    def __init__(self, p: Floats, q: Floats, width: int) -> None:
        self._p, self._q, self._kept_per_scenario = p, q, max(width // p.shape[1], 1)
        self._mass = np.ones((p.shape[1], 1))
        self.unknown_part = len(p)

    def prune(self, part: int, states: Ints, outcomes: Indices, *, tiny: bool) -> Ints:
        """The likely ones of the `states` to which the level of `part` leads. Renumbers `outcomes`.

        The node "unknown" has the first number after the states that are returned.
        """
        overflowed = np.flatnonzero(outcomes == OVERFLOW)
        outcomes[overflowed] = FAILS
        scenarios = len(self._mass)
        p, q = (
            np.ones((2, scenarios)) * [[1], [0]]
            if part == PERFECT
            else (self._p[part], self._q[part])
        )
        mass = np.zeros((scenarios, TERMINALS + len(states)))
        _pass_down.sized(tiny=tiny)(self._mass, p, q, outcomes, mass)
        self._mass = np.ascontiguousarray(mass[:, TERMINALS:])
        if len(states) > scenarios * self._kept_per_scenario:
            kept = np.zeros(len(states), dtype=bool)
            kept[
                np.argpartition(self._mass, -self._kept_per_scenario)[:, -self._kept_per_scenario :]
            ] = True
            rows = np.flatnonzero(kept)
            new_numbers = np.full(mass.shape[1], TERMINALS + rows.size, dtype=np.int32)
            new_numbers[:TERMINALS], new_numbers[TERMINALS + rows] = (
                range(TERMINALS),
                TERMINALS + np.arange(rows.size),
            )
            outcomes[:] = new_numbers.take(outcomes)
            states, self._mass = states.take(rows, axis=0), self._mass.take(rows, axis=1)
        outcomes[overflowed] = TERMINALS + len(states)
        return states


@kernel
def _pass_down(above: Floats, p: Floats, q: Floats, outcomes: Indices, below: Floats) -> None:
    for scenario in range(above.shape[0]):
        for state in range(above.shape[1]):
            below[scenario, outcomes[2 * state]] += q[scenario] * above[scenario, state]
            below[scenario, outcomes[2 * state + 1]] += p[scenario] * above[scenario, state]
