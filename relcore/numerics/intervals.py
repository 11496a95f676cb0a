"""Confidence intervals for shares, rates and means."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from relcore.arrays import Floats
from relcore.results.estimate import Estimate


def normal_quantile(confidence: float) -> float:
    """The z of a two-sided interval."""
    return float(-special.ndtri((1 - confidence) / 2))


def share(hits: int, trials: int, confidence: float, method: str = "clopper-pearson") -> Estimate:
    """A binomial share. Lee's "normal" interval has no width at 0 or 1, so it is not used there."""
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
    """How many times a kind of trial can be due in a run, and still not come up."""
    return -math.log((1 - confidence) / 2)


def band_half_width(trials: int, confidence: float) -> float:
    """Dvoretzky, Kiefer and Wolfowitz: the sampled curve is this close at all times at once."""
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
