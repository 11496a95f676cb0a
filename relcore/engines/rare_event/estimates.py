"""Estimates from the trials of `rare-event`, with intervals that allow for unsampled outcomes.

Importance sampling can miss rare trials with large values, and the sample variance does not show
this. So each interval is widened by what a few such trials could add.
"""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from relcore.arrays import Floats
from relcore.engines.rare_event.trials import LARGEST_WEIGHT, TrialValues
from relcore.numerics.confidence_intervals import Moments, normal_quantile, unseen_trials
from relcore.numerics.interval_arithmetic import complement
from relcore.results.estimate import Estimate
from relcore.results.point import Point, VarianceRatio

# An unsampled trial is assumed to be at most the largest sampled one, or this multiple of the mean.
_UNSEEN_MEANS = 3
# If a small R needs several paths at once, the likeliest single path guides the sampling badly. The
# multiple is then larger.
_UNSEEN_MEANS_IF_BRANCHING, _SMALL = 100, 1e-3
# A sample is not trusted if one trial exceeds both this multiple of the mean and this share of the
# sum.
_DOMINANT_MEANS, _DOMINANT_SHARE = 20, 0.15
# Below this value, terms are lost to underflow.
_SMALLEST = 1e-301


def least_margin(confidence: float) -> float:
    """The least that unsampled trials add to a relative margin, times the number of trials."""
    return unseen_trials(confidence) * (_UNSEEN_MEANS - 1)


@dataclass(frozen=True)
class TrialStatistics:
    """The statistics of the trials at one time. They estimate R if `survival`, and otherwise 1-R.

    `branching` is true if the system needs several paths at once: it has votes, or needs all its
    sinks.
    """

    moments: Moments
    survival: bool
    random: bool
    first_term: float = 0.0
    steps: int = 0
    branching: bool = False
    derivatives: Floats = field(default_factory=lambda: np.zeros((3, 1)))

    @classmethod
    def of(cls, trials: TrialValues, *, survival: bool) -> "TrialStatistics":
        moments = Moments.of(trials.values)
        return cls(
            moments,
            survival,
            trials.random,
            trials.first_term,
            trials.steps,
            derivatives=trials.derivatives,
        )

    def __add__(self, other: "TrialStatistics") -> "TrialStatistics":
        derivatives = np.vstack(
            [
                (self.derivatives + other.derivatives)[:2],
                np.maximum(self.derivatives, other.derivatives)[2:],
            ]
        )
        derivatives[:, -1] = self.derivatives[:, -1]
        moments, steps = self.moments + other.moments, self.steps + other.steps
        return replace(self, moments=moments, steps=steps, derivatives=derivatives)

    def criticality(self, confidence: float) -> Floats:
        """The criticality q (dQ/dq) / Q by part, in three rows: value, low and high."""
        (sums, squares, largest), count = self.derivatives[:, :-1], self.moments.count
        total = self._estimate(confidence)
        mean, unit = sums / count, self.derivatives[0, -1]
        spread = np.sqrt(np.maximum(squares / count - mean**2, 0) / count)
        unseen = (
            np.maximum(largest, _UNSEEN_MEANS * total.value / unit)
            * unseen_trials(confidence)
            / count
        )
        margin = np.hypot(normal_quantile(confidence) * spread, unseen) * self.random
        with np.errstate(all="ignore"):
            shares = [mean / total.value, (mean - margin) / total.high, (mean + margin) / total.low]
        return np.clip(unit * np.array(shares), 0, 1)

    @property
    def is_dominated(self) -> bool:
        """Whether a few trials make up most of the sum, so larger ones are probably missing."""
        count, mean, largest = self.moments.count, self.moments.mean, self.moments.unit
        return largest > mean * max(_DOMINANT_MEANS, _DOMINANT_SHARE * count)

    def point(self, time: float, confidence: float) -> Point:
        """The trials estimate the smaller of R and 1-R, so the complement loses no digits."""
        direct = self._estimate(confidence)
        other = complement(direct)
        if self.random and other.low == other.high:
            other = replace(other, low=math.nextafter(other.low, 0))
        reliability, unreliability = (direct, other) if self.survival else (other, direct)
        return Point(time, reliability, unreliability, self._variance_ratio(direct.value))

    def _estimate(self, confidence: float) -> Estimate:
        count, mean, largest = self.moments.count, self.moments.mean, self.moments.unit
        if not self.random:
            return Estimate.exactly(min(largest, 1))
        if mean < _SMALLEST:
            return Estimate(mean, 0.0, 10 * _SMALLEST)
        sampled = self.moments.interval(confidence)
        unseen = unseen_trials(confidence) / count
        needs_several_paths = self.survival and self.branching and mean < _SMALL
        means = _UNSEEN_MEANS_IF_BRANCHING if needs_several_paths else _UNSEEN_MEANS
        ceiling = LARGEST_WEIGHT if self.is_dominated else max(largest, means * mean)
        low = mean - math.hypot(mean - sampled.low, unseen * mean)
        high = mean + math.hypot(sampled.high - mean, unseen * (ceiling - mean))
        value = min(mean, 1.0)
        return Estimate(value, min(max(low, self.first_term), value), min(high, 1.0))

    def _variance_ratio(self, value: float) -> VarianceRatio:
        count, mean = self.moments.count, self.moments.mean
        if not self.random:
            return VarianceRatio(math.inf, exact=True)
        if not _SMALLEST <= value < 1:
            return VarianceRatio(math.nan, exact=False)
        # This sum of squares is relative to the squared mean. If all the trials are equal, one of
        # them is assumed to be 0.
        spread = self.moments.squares * (self.moments.unit / mean) ** 2
        return VarianceRatio((1 - value) / value * (count - 1) / max(spread, 1), exact=False)
