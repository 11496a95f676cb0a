"""A continuous-time Markov chain that starts in state 0."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from relcore.arrays import Flags, Floats, Indices
from relcore.errors import LimitError


class Declined(LimitError):
    """The method does not apply, or would take too long. The message is a clause."""


TOO_LARGE = "its Markov chain is too large"
TOO_MANY_DOWN = "too many units can be down at once for a Markov chain"
TOO_SLOW = "its Markov chain is too large for rates so far apart"


@dataclass(frozen=True, eq=False)
class Chain:
    """Move i leads from `tails[i]` to `heads[i]` at `rates[i]`; a pair may come more than once.

    `leaks` has each state's rate of leaving the chain for good. `resting` marks the states with
    no repair to do: the chain is slow to leave them, and every state leads to one.
    """

    tails: Indices
    heads: Indices
    rates: Floats
    leaks: Floats
    resting: Flags

    @property
    def size(self) -> int:
        return self.leaks.size

    @property
    def exits(self) -> Floats:
        """Each state's total rate of change."""
        return np.bincount(self.tails, self.rates, self.size) + self.leaks

    def dense(self) -> Floats:
        """The rates as [tail, head]."""
        flat = np.bincount(self.tails * self.size + self.heads, self.rates, self.size**2)
        return flat.astype(float, copy=False).reshape(self.size, self.size)

    def inflows(self) -> Any:
        """The rates as a sparse [head, tail]."""
        from scipy.sparse import csr_array

        return csr_array((self.rates, (self.heads, self.tails)), shape=(self.size, self.size))

    def restarted(self) -> "Chain":
        """The chain in which whatever leaks starts again."""
        if not self.leaks.any():
            return self
        leaking = np.flatnonzero(self.leaks[1:]).astype(np.int32) + 1
        return Chain(
            np.concatenate([self.tails, leaking]),
            np.concatenate([self.heads, np.zeros_like(leaking)]),
            np.concatenate([self.rates, self.leaks[leaking]]),
            np.zeros(self.size),
            self.resting,
        )
