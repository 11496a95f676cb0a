"""Confidence intervals from samples: for proportions, rates, means and paired differences.

`interval_arithmetic.py` combines the intervals of figures that are already estimated.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from relcore.arrays import Floats
from relcore.numerics.interval_arithmetic import clipped, correlated_difference
from relcore.results.estimate import Estimate

# The sample variance of paired differences becomes reliable at about this many that are not zero.
_ENOUGH_DIFFERENCES = 10


def normal_quantile(confidence: float) -> float:
    """The z of a two-sided interval."""
    return float(-special.ndtri((1 - confidence) / 2))


def share(hits: int, trials: int, confidence: float, method: str = "clopper-pearson") -> Estimate:
    """A binomial proportion. Lee's "normal" interval is not used at 0 or 1, where it is a point."""
    value, tail = hits / trials, (1 - confidence) / 2
    z = normal_quantile(confidence)
    if method == "wilson":
        middle = (hits + z * z / 2) / (trials + z * z)
        half = z * math.sqrt(hits * (1 - value) + z * z / 4) / (trials + z * z)
        low, high = middle - half, middle + half
    elif method == "normal" and 0 < hits < trials:
        half = z * math.sqrt(value * (1 - value) / trials)
        low, high = value - half, value + half
    else:
        low = float(special.betaincinv(max(hits, 1), trials - hits + 1, tail))
        high = float(special.betainccinv(hits + 1, max(trials - hits, 1), tail))
    return Estimate(value, max(low, 0.0) if hits else 0.0, min(high, 1.0) if hits < trials else 1.0)


def rate(events: int, exposure: float, confidence: float) -> Estimate:
    """Events per unit of exposure, with Garwood's Poisson interval."""
    if exposure <= 0:
        return Estimate(math.nan, math.nan, math.nan)
    tail = (1 - confidence) / 2
    low = float(special.gammaincinv(events, tail)) if events else 0.0
    high = float(special.gammainccinv(events + 1, tail))
    return Estimate(events / exposure, low / exposure, high / exposure)


def unseen_trials(confidence: float) -> float:
    """The upper confidence bound on the expected count of an outcome that was never observed."""
    return -math.log((1 - confidence) / 2)


def band_half_width(trials: int, confidence: float) -> float:
    """Half the width of the Dvoretzky-Kiefer-Wolfowitz band, which holds at all times at once."""
    return math.sqrt(math.log(2 / (1 - confidence)) / (2 * trials))


@dataclass(frozen=True)
class Moments:
    """A sample's size, its mean, and its sums of squared and cubed deviations in `unit`s.

    They add up chunk by chunk (Pébay's formulas); the unit keeps the cubes from overflowing.
    """

    count: int = 0
    mean: float = 0.0
    unit: float = 0.0
    squares: float = 0.0
    cubes: float = 0.0

    @classmethod
    def of(cls, values: Floats) -> "Moments":
        """The moments of finite values."""
        unit = float(np.abs(values).max(initial=0))
        if unit == 0:
            return cls(values.size)
        deviations = values / unit
        mean = float(deviations.mean())
        deviations -= mean
        squares = deviations * deviations
        deviations *= squares
        return cls(values.size, mean * unit, unit, float(squares.sum()), float(deviations.sum()))

    def __add__(self, other: "Moments") -> "Moments":
        m, n, unit = self.count, other.count, max(self.unit, other.unit)
        if unit == 0:
            return Moments(m + n)
        (a2, a3), (b2, b3) = (
            (part.squares * (part.unit / unit) ** 2, part.cubes * (part.unit / unit) ** 3)
            for part in (self, other)
        )
        gap, total = (other.mean - self.mean) / unit, m + n
        cross = gap**3 * m * n * (m - n) / total**2 + 3 * gap * (m * b2 - n * a2) / total
        mean = self.mean + gap * unit * (n / total)
        return Moments(total, mean, unit, a2 + b2 + gap * gap * m * n / total, a3 + b3 + cross)

    @property
    def skewness_of_mean(self) -> float:
        """The skewness of the sample mean; normal theory needs it small."""
        return self.cubes / self.squares**1.5 if self.squares > 1e-200 else 0.0

    def interval(self, confidence: float) -> Estimate:
        """The mean of two or more values, with Student's interval widened for skewness.

        A skewed sample usually lacks its rare large values, so on the long side the bound is
        that of Hall's (1992) transformation.
        """
        error = self.unit * math.sqrt(self.squares / (self.count - 1) / self.count)
        t = float(-special.stdtrit(self.count - 1, (1 - confidence) / 2))
        skew, long_side = abs(self.skewness_of_mean), t
        if skew > 1e-6:
            long_side = 3 / skew * (1 - math.cbrt(1 - skew * (t + skew / 6)))
        below, above = (t, long_side) if self.cubes >= 0 else (long_side, t)
        return Estimate(self.mean, self.mean - below * error, self.mean + above * error)


def paired_share_difference(gained: int, lost: int, trials: int, confidence: float) -> Estimate:
    """The change in R between two designs that were simulated with common random numbers.

    Only the new design survived in `gained` trials, and only the old one in `lost` trials.
    """
    squared_correlation = gained * lost / ((trials - gained) * (trials - lost) or 1)
    change = correlated_difference(
        share(gained, trials, confidence),
        share(lost, trials, confidence),
        -math.sqrt(squared_correlation),
    )
    return clipped(change, -1, 1)


def paired_mean_difference(
    changes: Moments, differing: int, span: float, confidence: float
) -> Estimate:
    """The mean of the `changes` in life between two designs, of which `differing` are not zero.

    With common random numbers the designs differ in few trials or in none, so the sample variance
    is not enough. The interval also allows for differences too rare to have been sampled, each as
    large as `span`, the range of the lives. That allowance shrinks as differences are observed.
    """
    observed = changes.interval(confidence)
    unobserved = (
        share(0, changes.count, confidence).high * span / (1 + differing / _ENOUGH_DIFFERENCES)
    )
    return Estimate(
        observed.value,
        observed.value - math.hypot(observed.value - observed.low, unobserved),
        observed.value + math.hypot(observed.high - observed.value, unobserved),
    )


def quantile_correlation(discordant: int, trials: int, level: float, confidence: float) -> float:
    """A lower bound on the correlation of two designs' sample quantiles at probability `level`.

    In `discordant` of the trials, one design had failed by its quantile and the other had not.
    """
    most = share(discordant, trials, confidence).high
    return max(1 - most / (2 * level * (1 - level)), -level / (1 - level))
