"""The mean of a figure over weighted trials, from sums that add up chunk by chunk."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from relcore.arrays import Floats
from relcore.numerics import confidence_intervals
from relcore.results.estimate import Estimate

Index = int | tuple[int, int]


@dataclass(frozen=True)
class PowerSums:
    """Sums over `count` trials of values x that are never negative.

    `powers` has Σx, Σx², Σx³ and Σxy along its first axis, where y is another figure whose
    correlation with x is needed. Further axes hold several figures, and indexing selects one.
    """

    count: int
    powers: Floats

    @classmethod
    def of(cls, values: Floats, other: Floats | float = 0.0) -> "PowerSums":
        """The sums of `values`, whose first axis is the trial. `other` is y."""
        if not values.size:
            return cls(len(values), np.zeros((4, *values.shape[1:])))
        other, values = np.broadcast_to(other, values.shape).T, values.T.copy()
        sums = [np.einsum("...i,...i", values, x).T for x in (values, values * values, other)]
        return cls(values.shape[-1], np.array([values.sum(axis=-1).T, *sums]))

    def __add__(self, other: "PowerSums") -> "PowerSums":
        return PowerSums(self.count + other.count, self.powers + other.powers)

    def __getitem__(self, index: Index) -> "PowerSums":
        return PowerSums(self.count, self.powers[:, *np.atleast_1d(index)])

    @property
    def mean(self) -> float:
        return float(self.powers[0]) / self.count

    @property
    def variance(self) -> float:
        """The variance of the mean."""
        return max(float(self.powers[1]) / self.count - self.mean**2, 0.0) / (self.count - 1)

    @property
    def relative_variance(self) -> float:
        """The variance of the mean, relative to its square."""
        return self.variance / self.mean**2 if self.effective_size else math.inf

    @property
    def effective_size(self) -> float:
        """The effective sample size (Σx)² / Σx²: about the number of trials that add to the sum."""
        return float(self.powers[0] ** 2 / self.powers[1]) if self.powers[1] > 0 else 0.0

    def share(self, confidence: float) -> Estimate:
        """The mean of values that are all 0 or 1, with Clopper and Pearson's interval."""
        return confidence_intervals.share(round(float(self.powers[0])), self.count, confidence)

    def estimate(self, confidence: float, missed: float = 1.0, most: float = math.inf) -> Estimate:
        """The mean, which cannot exceed `most`, with Fay and Feuer's (1997) gamma interval.

        The upper bound allows for one more large value than was seen, so it holds even if few
        trials are positive. If none is, such a value is taken to be `missed`. With many, the
        interval tends to Student's.
        """
        tail, mean = (1 - confidence) / 2, self.mean
        missed_share = confidence_intervals.unseen_trials(confidence) / self.count
        if not self.effective_size:
            return Estimate(mean, 0.0, min(mean + missed * missed_share, most))
        student = special.stdtrit(self.count - 1, tail) / special.ndtri(tail)
        relative_variance = max(self.relative_variance * student**2, 1e-14)
        large_value = max(
            float(self.powers[2] / self.powers[1]) / self.count / mean, 1 / self.count
        )
        # The bounds are quantiles of gamma distributions, as multiples of the mean. That of the
        # lower bound has the mean 1 and this variance. That of the upper has `large_value` added.
        low = min(
            float(special.gammaincinv(1 / relative_variance, tail) * relative_variance),
            max(1 - missed_share, 0),
        )
        scale = (relative_variance + large_value**2) / (1 + large_value)
        high = float(special.gammainccinv((1 + large_value) / scale, tail) * scale)
        return Estimate(min(mean, most), min(mean * low, most), min(mean * high, most))

    def correlation(self, other: "PowerSums") -> float:
        """The correlation with `other`, which must be the figure y."""
        covariance = (float(self.powers[3]) / self.count - self.mean * other.mean) / (
            self.count - 1
        )
        scale = math.sqrt(self.variance) * math.sqrt(other.variance)
        # The intervals are not exactly those of the variances, so in a ratio they must never cancel
        # completely.
        return (
            min(max(covariance / scale, -1.0), 1 - 1 / max(other.effective_size, 1))
            if scale
            else 0.0
        )
