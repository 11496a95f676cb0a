"""Intervals for the difference between two designs that were given the same random numbers.

Such designs differ in few trials, or in none, so a sample's own spread is not enough.
"""

import math

from relcore.numerics import intervals
from relcore.numerics.intervals import Moments
from relcore.results.estimate import Estimate

# About this many differing trials must be seen before their spread begins to be believed.
_TELLING = 10


def difference(new: Estimate, old: Estimate, correlation: float) -> Estimate:
    """`new` less `old`, from their own intervals (Zou and Donner's MOVER)."""

    def margin(first: float, second: float) -> float:
        if not math.isfinite(first + second):
            return math.inf
        apart = math.sqrt(2 * (1 - correlation) * first) * math.sqrt(second)
        return math.hypot(first - second, apart)

    value = new.value - old.value
    if not math.isfinite(value):
        low, high = new.low - old.high, new.high - old.low
        return Estimate(
            value, -math.inf if math.isnan(low) else low, math.inf if math.isnan(high) else high
        )
    return Estimate(
        value,
        value - margin(new.value - new.low, old.high - old.value),
        value + margin(new.high - new.value, old.value - old.low),
    )


def share_difference(won: int, lost: int, trials: int, confidence: float) -> Estimate:
    """The change in R, from the trials that only the new design survived and only the old one."""
    squared_correlation = won * lost / ((trials - won) * (trials - lost) or 1)
    shares = (intervals.share(count, trials, confidence) for count in (won, lost))
    found = difference(next(shares), next(shares), -math.sqrt(squared_correlation))
    return Estimate(found.value, max(found.low, -1.0), min(found.high, 1.0))


def mean_difference(changes: Moments, differing: int, span: float, confidence: float) -> Estimate:
    """The mean of the `changes` in life, of which `differing` are not zero.

    The interval also allows for the share of trials that could differ without any being seen,
    each by as much as `span`, the range of the lives. That allowance fades as differences are seen.
    """
    seen = changes.interval(confidence)
    unseen = intervals.share(0, changes.count, confidence).high * span / (1 + differing / _TELLING)
    return Estimate(
        seen.value,
        seen.value - math.hypot(seen.value - seen.low, unseen),
        seen.value + math.hypot(seen.high - seen.value, unseen),
    )


def quantile_correlation(discordant: int, trials: int, share: float, confidence: float) -> float:
    """A lower bound on the correlation of two designs' sample quantiles at `share`.

    In `discordant` of the trials, one design had failed by its quantile and the other had not.
    """
    most = intervals.share(discordant, trials, confidence).high
    return max(1 - most / (2 * share * (1 - share)), -share / (1 - share))
