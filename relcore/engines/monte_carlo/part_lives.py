"""Drawing the parts' lives, by inverting each one's distribution at its own random number.

Weibull and exponential lives are *power laws*: location + scale × H^power, where H = -ln u. A
kernel computes those, and `LifeTable` all the others.
"""

import math

import numpy as np

from relcore.arrays import Floats, Ints
from relcore.model.lifetimes.life_table import LifeTable
from relcore.numerics.compiled import helper, inlined_kernel
from relcore.numerics.elementary import exp, larger, log
from relcore.numerics.random_streams import Keys, uniform_at

POWER, SCALE, LOCATION = range(3)
# A life too short for a float must not count as failed from the start.
_SHORTEST = math.ulp(0)


class PartLives:
    """`laws` has a row for each part, which is zero for the parts `others`."""

    def __init__(self, table: LifeTable, keys: Keys) -> None:
        self.keys = keys
        self.laws, self.others, self._table = table.split_power_laws()
        shortest = self._table.times_at(np.full((self.others.size, 1), 1 - 2**-53))[:, 0]
        early = self._table.timed & (shortest == 0)
        if early.any():
            early &= self._table.probabilities(0)[1][:, 0] == 0
        self._underflowing = np.flatnonzero(early)

    def of_all(self, trials: Ints, space: Floats) -> Floats:
        """The lives as [part, trial], in `space`."""
        if self.others.size == self.keys.size:
            return self.of_others(trials, space)
        _draw(self.keys, self.laws, trials, space)
        space[self.others] = self._inverted(space[self.others])
        return space

    def of_others(self, trials: Ints, space: Floats) -> Floats:
        """The same for the parts `others` alone."""
        _draw(self.keys[self.others], self.laws[self.others], trials, space)
        return self._inverted(space)

    def _inverted(self, uniform: Floats) -> Floats:
        lives = self._table.times_at(uniform)
        lives[self._underflowing] = np.maximum(lives[self._underflowing], _SHORTEST)
        return lives


@inlined_kernel
def _draw(keys: Keys, laws: Floats, trials: Ints, out: Floats) -> None:
    """Set out[part] to the lives of a power law, or else to the random numbers."""
    for part in range(keys.size):
        key, row = keys[part], out[part]
        power, scale, location = laws[part, POWER], laws[part, SCALE], laws[part, LOCATION]
        for at in range(row.size):
            row[at] = uniform_at(key, trials[at])
        for at in range(row.size if power else 0):
            row[at] = -log(row[at])
        if power and power != 1:
            for at in range(row.size):
                row[at] = power * log(row[at])
            for at in range(row.size):
                row[at] = exp(row[at])
        for at in range(row.size if power else 0):
            row[at] = scaled(row[at], scale, location)


@helper
def scaled(value: float, scale: float, location: float) -> float:
    return larger(value * scale + location, _SHORTEST)
