"""Importance sampling of independent parts, from a mixture of exponentially tilted distributions.

A *condition* says that the failed parts' weights add up to at least a threshold, as when a
bottleneck has lost more than its reserve. Its *tilt* multiplies each part's odds of failure by
exp(θ × weight), with θ such that the mean sum is the threshold. A trial is drawn under one of many
tilts, and is weighted by its true probability over that under the whole mixture. So any tilts give
an unbiased estimate, and good ones give a precise one.

Matrices are sparse, with a column for each part.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse, special

from relcore.arrays import Flags, Floats, Ints

# No tilt makes a part fail more often than this. So a threshold that needs a large part and a small
# one is not approached by the large one alone.
_MOST_TILTED = 0.9
_LEAST_THETA, _MOST_THETA, _BISECTIONS = 1e-3, 1e7, 16
_MOST_LOG_ODDS = 700.0


def log_odds_of(p: Floats, q: Floats) -> Floats:
    """ln(q / p), kept finite."""
    with np.errstate(divide="ignore"):
        return np.clip(np.log(q) - np.log(p), -_MOST_LOG_ODDS, _MOST_LOG_ODDS)


def rows_of(matrix: sparse.csr_array) -> Ints:
    """The row of each stored entry."""
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))


def with_entries(matrix: sparse.csr_array, entries: Floats) -> sparse.csr_array:
    """A matrix with other values in the same places."""
    return sparse.csr_array((entries, matrix.indices, matrix.indptr), shape=matrix.shape)


@dataclass(frozen=True)
class Tilts:
    """`shifts[tilt, part]` is added to the part's `log_odds` of failure."""

    log_odds: Floats
    shifts: sparse.csr_array

    @classmethod
    def towards(cls, weights: sparse.csr_array, thresholds: Floats, log_odds: Floats) -> "Tilts":
        """The tilt of each condition. A weight above the threshold counts as the threshold."""
        rows, count, start = rows_of(weights), len(thresholds), log_odds[weights.indices]
        sizes = np.minimum(weights.data / thresholds[rows], 1)
        room = np.maximum(special.logit(_MOST_TILTED) - start, 0)
        aim = np.minimum(0.99 * _MOST_TILTED * np.bincount(rows, sizes, count), 1)
        low, high = np.full(count, _LEAST_THETA), np.full(count, _MOST_THETA)
        for _ in range(_BISECTIONS):
            theta = np.sqrt(low * high)
            shifts = np.minimum(theta[rows] * sizes, room)
            is_low = np.bincount(rows, sizes / (1 + np.exp(-start - shifts)), count) < aim
            low, high = np.where(is_low, theta, low), np.where(is_low, high, theta)
        return cls(log_odds, with_entries(weights, shifts))

    def __getitem__(self, rows: Ints | Flags) -> "Tilts":
        return Tilts(self.log_odds, self.shifts[rows])

    def __add__(self, other: "Tilts") -> "Tilts":
        return Tilts(self.log_odds, sparse.vstack([self.shifts, other.shifts], format="csr"))

    @cached_property
    def chances(self) -> sparse.csr_array:
        """The tilted probabilities of failure."""
        tilted = self.log_odds[self.shifts.indices] + self.shifts.data
        return with_entries(self.shifts, special.expit(tilted))

    @cached_property
    def log_norms(self) -> Floats:
        """A state's likelihood ratio is exp(the sum of its failed parts' shifts - this)."""
        start = self.log_odds[self.shifts.indices]
        terms = np.logaddexp(0, start + self.shifts.data) - np.logaddexp(0, start)
        return np.bincount(rows_of(self.shifts), terms, self.shifts.shape[0]).astype(float)

    def own_trials(
        self, weights: sparse.csr_array, thresholds: Floats, draws: Floats
    ) -> tuple[Flags, Floats]:
        """A few trials of each condition under its own tilt, from the uniform draws[part, trial].

        Returns which parts fail, as [entry of `weights`, trial], and each trial's weight as
        [condition, trial]. That is 0 if the condition does not hold, so its mean is the condition's
        probability.
        """
        failed, entries = (
            draws[weights.indices] < self.chances.data[:, None],
            np.arange(weights.nnz),
        )
        shape = len(thresholds), entries.size
        sums, shifts = (
            sparse.csr_array((values, entries, weights.indptr), shape) @ failed
            for values in (weights.data, self.shifts.data)
        )
        ratios = np.exp(np.minimum(self.log_norms[:, None] - shifts, 0))
        return failed, ratios * (sums >= thresholds[:, None])


@dataclass(frozen=True)
class TiltMixture:
    """Each trial takes one of the `tilts`, with the probabilities `shares`."""

    tilts: Tilts
    shares: Floats

    def chances(self, draws: Floats) -> Floats:
        """The probabilities of failure as [trial, part], from a uniform draw for each trial."""
        ends = np.cumsum(self.shares)
        tilted = self.tilts.chances[ends.searchsorted(draws * ends[-1])]
        chances = np.tile(special.expit(self.tilts.log_odds), (draws.size, 1))
        chances[rows_of(tilted), tilted.indices] = tilted.data
        return chances

    def weights(self, failed: sparse.csr_array) -> Floats:
        """The true probability of each state failed[trial], over that under the mixture."""
        shifts, norms = failed @ self._shifts_by_part, self.tilts.log_norms
        untouched = self.shares * np.exp(-norms)
        ratios = np.exp(np.minimum(shifts.data - norms[shifts.indices], _MOST_LOG_ODDS))
        gains = self.shares[shifts.indices] * ratios - untouched[shifts.indices]
        densities = untouched.sum() + np.bincount(rows_of(shifts), gains, failed.shape[0])
        return 1 / np.maximum(densities, np.exp(-_MOST_LOG_ODDS))

    @cached_property
    def _shifts_by_part(self) -> sparse.csr_array:
        return self.tilts.shifts.T.tocsr()
