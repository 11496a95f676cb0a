"""From the trials of `rare-event` to estimates whose intervals allow for what was not sampled."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from relcore.arrays import Floats
from relcore.engines.rare_event.trials import LARGEST_WEIGHT, Trials
from relcore.numerics.confidence_intervals import Moments, normal_quantile, unseen_trials
from relcore.numerics.interval_arithmetic import complement
from relcore.results.estimate import Estimate
from relcore.results.point import Point, VarianceRatio

# A trial that was not seen is taken to lie between 0 and the largest seen, or this many means.
_UNSEEN_MEANS = 3
# One path is a poor guide to a small R that needs several, so there unseen trials are larger.
_UNSEEN_MEANS_IF_BRANCHING, _SMALL = 100, 1e-3
# A sample is not trusted if one trial is this many means and this share of the sum.
_DOMINANT_MEANS, _DOMINANT_SHARE = 20, 0.15
# Under this, terms are lost to underflow.
_SMALLEST = 1e-301


def least_margin(confidence: float) -> float:
    """What unseen trials add to an interval, relative to the value and times the trials."""
    return unseen_trials(confidence) * (_UNSEEN_MEANS - 1)


@dataclass(frozen=True)
class Tally:
    """The trials at one time. They estimate R if `survival`, and otherwise 1-R.

    `branching` says that the system needs several paths at once: it has votes, or "all".
    """

    moments: Moments
    survival: bool
    random: bool
    first_term: float = 0.0
    steps: int = 0
    branching: bool = False
    slopes: Floats = field(default_factory=lambda: np.zeros((3, 1)))

    @classmethod
    def of(cls, trials: Trials, *, survival: bool) -> "Tally":
        moments = Moments.of(trials.values)
        return cls(
            moments, survival, trials.random, trials.first_term, trials.steps, slopes=trials.slopes
        )

    def __add__(self, other: "Tally") -> "Tally":
        slopes = np.vstack(
            [(self.slopes + other.slopes)[:2], np.maximum(self.slopes, other.slopes)[2:]]
        )
        slopes[:, -1] = self.slopes[:, -1]
        moments, steps = self.moments + other.moments, self.steps + other.steps
        return replace(self, moments=moments, steps=steps, slopes=slopes)

    def criticality(self, confidence: float) -> Floats:
        """Each part's q dQ/dq over Q, by (value, low, high) and part, from trials with slopes."""
        (sums, squares, largest), count = self.slopes[:, :-1], self.moments.count
        total = self._estimate(confidence)
        mean, unit = sums / count, self.slopes[0, -1]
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
        """Whether a few trials carry the sum, so that larger ones are likely to be missing."""
        count, mean, largest = self.moments.count, self.moments.mean, self.moments.unit
        return largest > mean * max(_DOMINANT_MEANS, _DOMINANT_SHARE * count)

    def point(self, time: float, confidence: float) -> Point:
        """The trials aim at the smaller of R and 1-R, so its complement loses no digits."""
        aimed = self._estimate(confidence)
        other = complement(aimed)
        if self.random and other.low == other.high:
            other = replace(other, low=math.nextafter(other.low, 0))
        reliability, unreliability = (aimed, other) if self.survival else (other, aimed)
        return Point(time, reliability, unreliability, self._variance_ratio(aimed.value))

    def _estimate(self, confidence: float) -> Estimate:
        count, mean, largest = self.moments.count, self.moments.mean, self.moments.unit
        if not self.random:
            return Estimate.exactly(min(largest, 1))
        if mean < _SMALLEST:
            return Estimate(mean, 0.0, 10 * _SMALLEST)
        seen = self.moments.interval(confidence)
        unseen = unseen_trials(confidence) / count
        poorly_guided = self.survival and self.branching and mean < _SMALL
        means = _UNSEEN_MEANS_IF_BRANCHING if poorly_guided else _UNSEEN_MEANS
        ceiling = LARGEST_WEIGHT if self.is_dominated else max(largest, means * mean)
        low = mean - math.hypot(mean - seen.low, unseen * mean)
        high = mean + math.hypot(seen.high - mean, unseen * (ceiling - mean))
        value = min(mean, 1.0)
        return Estimate(value, min(max(low, self.first_term), value), min(high, 1.0))

    def _variance_ratio(self, value: float) -> VarianceRatio:
        count, mean = self.moments.count, self.moments.mean
        if not self.random:
            return VarianceRatio(math.inf, exact=True)
        if not _SMALLEST <= value < 1:
            return VarianceRatio(math.nan, exact=False)
        # This is relative to the squared mean. With no spread, one trial is taken to be 0.
        spread = self.moments.squares * (self.moments.unit / mean) ** 2
        return VarianceRatio((1 - value) / value * (count - 1) / max(spread, 1), exact=False)
