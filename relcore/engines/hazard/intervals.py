"""Intervals for Jun's estimator, whose variance lives in branches too rare to be sampled."""

import math
from typing import NamedTuple

import numpy as np

from relcore.engines.hazard.kernel import Problem
from relcore.engines.hazard.trials import Sample
from relcore.engines.hazard.variance import Spread
from relcore.numerics.confidence_intervals import Moments, normal_quantile, unseen_trials
from relcore.results.estimate import Estimate

_ROUNDING, _UNDERFLOW = 1e-11, 1e-300


class Bounds(NamedTuple):
    """What the list of cuts proves without any trial: least and most, for 1-R and for R.

    The system is at most as reliable as disjoint cuts in series, and at least as reliable as if
    all its cuts were independent (Esary and Proschan).
    """

    unreliability: tuple[float, float]
    reliability: tuple[float, float]
    sum_of_cuts: float
    strongest_cut: float

    @classmethod
    def of(cls, problem: Problem) -> "Bounds":
        starts, members = problem.starts, problem.members
        if members.size == 0:  # No cut at all, or the empty one.
            failed = float(starts.size - 1)
            return cls((failed, failed), (1 - failed, 1 - failed), failed, 1 - failed)
        with np.errstate(divide="ignore"):
            log_q = np.where(problem.q < 0.5, np.log(problem.q), np.log1p(-problem.p))
            log_fails = np.add.reduceat(log_q[members], starts[:-1])
            fails, holds = np.exp(log_fails), -np.expm1(log_fails)
            log_holds = np.where(fails < 0.5, np.log1p(-fails), np.log(holds))
        used: set[int] = set()
        most, least = 0.0, float(log_holds.sum())
        for cut in np.argsort(log_holds, kind="stable").tolist():
            if used.isdisjoint(parts := members[starts[cut] : starts[cut + 1]].tolist()):
                used.update(parts)
                most += float(log_holds[cut])
        return cls(
            (0 - math.expm1(most), 0 - math.expm1(least)),
            (math.exp(least), math.exp(most)),
            float(fails.sum()),
            float(holds.max()),
        )


def from_exact_spread(
    values: Moments, spread: Spread, confidence: float, *, survival: bool
) -> tuple[float, float]:
    """The mean ± a multiple of its exact standard error.

    Where a few rare trials carry the variance, the mean is nearer a Poisson count than a normal
    one, and z is too small. It grows by the Cornish-Fisher term, with the root of the mean's
    kurtosis for its skewness, up to Chebyshev's multiple, which holds for any distribution.
    """
    if spread.second == 0:
        return values.mean, values.mean
    z = normal_quantile(confidence)
    excess = (spread.fourth / spread.second / spread.second - 3) / values.count
    multiple = 1 / math.sqrt(1 - confidence)
    if math.isfinite(excess):
        multiple = min(multiple, z + max(z * z - 1, 2) / 6 * math.sqrt(abs(excess)))
    scale = spread.mean(survival=survival)
    half = scale * (multiple * math.sqrt(spread.second / values.count) + _ROUNDING)
    return values.mean - half, values.mean + half


def from_sample(
    sample: Sample, bounds: Bounds, confidence: float, *, survival: bool
) -> tuple[float, float]:
    """The sample's own interval, widened by what the branches it never took could hold.

    Every cut's chance ends up either in H or among what a trial drops, so on average the two add
    up to the sum over all cuts. What the sample falls short of that sum may all belong to H.
    The survival form has no such account, so there an unseen trial may have the largest value.
    """
    values = sample.values
    if values.count < 2:
        return 0.0, 1.0
    seen = values.interval(confidence)
    unseen_share = unseen_trials(confidence) / values.count
    if survival:
        unseen = unseen_share * bounds.strongest_cut
    else:
        unseen = _shortfall(sample.accounted, bounds, confidence) + unseen_share * values.mean
    return seen.low - unseen_share * values.mean, seen.high + unseen


def _shortfall(accounted: Moments, bounds: Bounds, confidence: float) -> float:
    """How far the sample's account is below the sum over all cuts, allowing for its noise.

    The skewness of a mean is about 1/√k when k trials carry its spread. With many, the noise
    excuses a shortfall; with few, a lucky dropped cut may hide one, so it counts the other way.
    """
    noise = accounted.mean - accounted.interval(confidence).low
    trust = max(1 - 4 * abs(accounted.skewness_of_mean), -1)
    return max(bounds.sum_of_cuts - accounted.mean - trust * noise, 0)


def within(value: float, interval: tuple[float, float], proven: tuple[float, float]) -> Estimate:
    """The estimate as a probability, its interval cut at each proven bound that it respects."""
    value, (low, high) = min(max(value, 0.0), 1.0), interval
    least, most = proven[0] * (1 - _ROUNDING), proven[1] * (1 + _ROUNDING)
    if least <= value:
        low = max(low, least)
    if value <= most + _UNDERFLOW:
        high = min(high, most)
    return Estimate(value, min(max(low, 0.0), value), max(min(high, 1.0), value))
