"""Confidence intervals for Jun's estimator.

Most of its variance comes from outcomes that are too rare to occur in a sample, so an interval from
the sample variance alone is far too narrow. The interval uses the exact variance where that is
known, and is otherwise widened by a bound on what the sample has missed.
"""

import math
from typing import NamedTuple

import numpy as np

from relcore.engines.hazard.kernel import HazardProblem
from relcore.engines.hazard.trials import HazardSample
from relcore.engines.hazard.variance import TrialMoments
from relcore.numerics.confidence_intervals import Moments, normal_quantile, unseen_trials
from relcore.results.estimate import Estimate

_ROUNDING, _UNDERFLOW = 1e-11, 1e-300


class CutSetBounds(NamedTuple):
    """Lower and upper bounds on 1-R and on R, from the list of cut sets and without any trial.

    The system is at most as reliable as some disjoint cut sets in series, and at least as reliable
    as it would be if all its cut sets were independent (Esary and Proschan). `sum_of_cuts` is the
    sum of the probabilities that each cut set fails, and `best_cut_survival` is the largest
    probability that one does not.
    """

    unreliability: tuple[float, float]
    reliability: tuple[float, float]
    sum_of_cuts: float
    best_cut_survival: float

    @classmethod
    def of(cls, problem: HazardProblem) -> "CutSetBounds":
        starts, members = problem.starts, problem.members
        if members.size == 0:  # There is no cut set, or only the empty one.
            failed = float(starts.size - 1)
            return cls((failed, failed), (1 - failed, 1 - failed), failed, 1 - failed)
        with np.errstate(divide="ignore"):
            log_q = np.where(problem.q < 0.5, np.log(problem.q), np.log1p(-problem.p))
            log_fails = np.add.reduceat(log_q[members], starts[:-1])
            fails, survives = np.exp(log_fails), -np.expm1(log_fails)
            log_survives = np.where(fails < 0.5, np.log1p(-fails), np.log(survives))
        used: set[int] = set()
        most, least = 0.0, float(log_survives.sum())
        for cut in np.argsort(log_survives, kind="stable").tolist():
            if used.isdisjoint(parts := members[starts[cut] : starts[cut + 1]].tolist()):
                used.update(parts)
                most += float(log_survives[cut])
        return cls(
            (0 - math.expm1(most), 0 - math.expm1(least)),
            (math.exp(least), math.exp(most)),
            float(fails.sum()),
            float(survives.max()),
        )


def from_exact_moments(
    values: Moments, moments: TrialMoments, confidence: float, *, survival: bool
) -> tuple[float, float]:
    """The sample mean ± a multiple of its exact standard error.

    If a few rare trials cause most of the variance, the mean is distributed more like a Poisson
    count than normally, and the normal quantile z is too small a multiple. So z is raised by the
    Cornish-Fisher term for skewness, which is estimated as the square root of the mean's excess
    kurtosis. It is never raised past Chebyshev's multiple, which holds for any distribution.
    """
    if moments.second == 0:
        return values.mean, values.mean
    z = normal_quantile(confidence)
    excess = (moments.fourth / moments.second / moments.second - 3) / values.count
    multiple = 1 / math.sqrt(1 - confidence)
    if math.isfinite(excess):
        multiple = min(multiple, z + max(z * z - 1, 2) / 6 * math.sqrt(abs(excess)))
    scale = moments.mean(survival=survival)
    half = scale * (multiple * math.sqrt(moments.second / values.count) + _ROUNDING)
    return values.mean - half, values.mean + half


def from_sample(
    sample: HazardSample, bounds: CutSetBounds, confidence: float, *, survival: bool
) -> tuple[float, float]:
    """The interval from the sample variance, widened by what unsampled outcomes could add.

    A trial either adds a cut set's probability to H or drops the cut set. So the mean of H plus the
    dropped probability is the sum over all cut sets, which is known. If the sample gives less than
    that sum, the whole difference may belong to H. The survival form has no such identity, so there
    an unsampled trial is assumed to have the largest possible value.
    """
    values = sample.values
    if values.count < 2:
        return 0.0, 1.0
    sampled = values.interval(confidence)
    unseen_share = unseen_trials(confidence) / values.count
    if survival:
        unseen = unseen_share * bounds.best_cut_survival
    else:
        unseen = (
            _unsampled_probability(sample.with_dropped, bounds, confidence)
            + unseen_share * values.mean
        )
    return sampled.low - unseen_share * values.mean, sampled.high + unseen


def _unsampled_probability(with_dropped: Moments, bounds: CutSetBounds, confidence: float) -> float:
    """How far H plus the dropped probability is below its known mean, allowing for sampling error.

    The skewness of a mean is about 1/√k if k trials cause its variance. If k is large, sampling
    error can explain a difference, so it is subtracted. If k is small, one dropped cut set that
    happened to be sampled can hide a difference, so the sampling error is added.
    """
    sampling_error = with_dropped.mean - with_dropped.interval(confidence).low
    weight = max(1 - 4 * abs(with_dropped.skewness_of_mean), -1)
    return max(bounds.sum_of_cuts - with_dropped.mean - weight * sampling_error, 0)


def clipped(
    value: float, interval: tuple[float, float], proven_bounds: tuple[float, float]
) -> Estimate:
    """The estimate as a probability. Proven bounds narrow its interval if they hold its value."""
    value, (low, high) = min(max(value, 0.0), 1.0), interval
    least, most = proven_bounds[0] * (1 - _ROUNDING), proven_bounds[1] * (1 + _ROUNDING)
    if least <= value:
        low = max(low, least)
    if value <= most + _UNDERFLOW:
        high = min(high, most)
    return Estimate(value, min(max(low, 0.0), value), max(min(high, 1.0), value))
