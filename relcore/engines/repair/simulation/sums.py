"""Sums over trials of figures that are never negative, and the intervals that follow."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from relcore.arrays import Floats
from relcore.numerics import confidence_intervals
from relcore.results.estimate import Estimate

Index = int | tuple[int, int]


@dataclass(frozen=True)
class Sums:
    """`powers` has the sums of the values, their squares, their cubes, and their products with
    the values of another figure, to which they may be compared. The rest of its shape is theirs.
    """

    count: int
    powers: Floats

    @classmethod
    def of(cls, values: Floats, other: Floats | float = 0.0) -> "Sums":
        """From values by trial."""
        if not values.size:
            return cls(len(values), np.zeros((4, *values.shape[1:])))
        other, values = np.broadcast_to(other, values.shape).T, values.T.copy()
        sums = [np.einsum("...i,...i", values, x).T for x in (values, values * values, other)]
        return cls(values.shape[-1], np.array([values.sum(axis=-1).T, *sums]))

    def __add__(self, other: "Sums") -> "Sums":
        return Sums(self.count + other.count, self.powers + other.powers)

    def __getitem__(self, index: Index) -> "Sums":
        return Sums(self.count, self.powers[:, *np.atleast_1d(index)])

    @property
    def mean(self) -> float:
        return float(self.powers[0]) / self.count

    @property
    def variance(self) -> float:
        """Of the mean."""
        return max(float(self.powers[1]) / self.count - self.mean**2, 0.0) / (self.count - 1)

    @property
    def spread(self) -> float:
        """The variance of the mean, relative to its square."""
        return self.variance / self.mean**2 if self.hits else math.inf

    @property
    def hits(self) -> float:
        """The effective number of trials that added anything."""
        return float(self.powers[0] ** 2 / self.powers[1]) if self.powers[1] > 0 else 0.0

    def share(self, confidence: float) -> Estimate:
        """The mean of values that are all 0 or 1."""
        return confidence_intervals.share(round(float(self.powers[0])), self.count, confidence)

    def estimate(self, confidence: float, unseen: float = 1.0, most: float = math.inf) -> Estimate:
        """The mean, with Fay and Feuer's (1997) gamma interval.

        Its upper bound allows for one more large value than was seen, so it holds with few hits;
        with none, such a value is taken to be `unseen`. With many it is Student's interval.
        """
        tail, mean = (1 - confidence) / 2, self.mean
        missed = confidence_intervals.unseen_trials(confidence) / self.count
        if not self.hits:
            return Estimate(mean, 0.0, min(mean + unseen * missed, most))
        student = special.stdtrit(self.count - 1, tail) / special.ndtri(tail)
        spread = max(self.spread * student**2, 1e-14)
        large = max(float(self.powers[2] / self.powers[1]) / self.count / mean, 1 / self.count)
        low = min(float(special.gammaincinv(1 / spread, tail) * spread), max(1 - missed, 0))
        scale = (spread + large**2) / (1 + large)
        high = float(special.gammainccinv((1 + large) / scale, tail) * scale)
        return Estimate(min(mean, most), min(mean * low, most), min(mean * high, most))

    def correlation(self, other: "Sums") -> float:
        """With the figure whose products these sums hold."""
        covariance = (float(self.powers[3]) / self.count - self.mean * other.mean) / (
            self.count - 1
        )
        scale = math.sqrt(self.variance) * math.sqrt(other.variance)
        # The bounds are not quite those of the variances, so they must never cancel in full.
        return min(max(covariance / scale, -1.0), 1 - 1 / max(other.hits, 1)) if scale else 0.0
