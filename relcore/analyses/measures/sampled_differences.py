"""The differences between two designs, trial by trial, on common random numbers.

The trials that gave each design's figures are simulated again, side by side. Most of them end alike
in both designs, so the differences have much narrower intervals than the figures have.
"""

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from relcore.analyses.measures.evaluator import EvaluatedDesign, FigureValues
from relcore.arrays import Floats, Ints
from relcore.engines.contract import Request
from relcore.engines.monte_carlo.engine import Sampler
from relcore.numerics.confidence_intervals import (
    Moments,
    paired_mean_difference,
    paired_share_difference,
    quantile_correlation,
)
from relcore.numerics.interval_arithmetic import correlated_difference

_B10_SHARE = 0.1


@dataclass(frozen=True)
class _PairedTotals:
    """Sums over paired trials.

    `counts` has the numbers of trials in which only the new design works, only the old one works,
    the lives differ, and only one design fails by its own B10 life.
    """

    counts: Ints = field(default_factory=lambda: np.zeros(4, np.int64))
    life_changes: Moments = field(default_factory=Moments)
    shortest: float = np.inf
    longest: float = 0.0

    def __add__(self, other: "_PairedTotals") -> "_PairedTotals":
        return _PairedTotals(
            self.counts + other.counts,
            self.life_changes + other.life_changes,
            min(self.shortest, other.shortest),
            max(self.longest, other.longest),
        )


def sampled_differences(
    old: EvaluatedDesign, new: EvaluatedDesign, request: Request
) -> FigureValues:
    """The new design's R, MTTF and B10 life minus the old one's, at the request's one time."""
    samplers = [Sampler(design.network, request.seed, request.trials) for design in (old, new)]
    old_b10, new_b10 = old.figures["b10"], new.figures["b10"]
    b10_lives = np.array([[b10.value if b10 else 0.0] for b10 in (old_b10, new_b10)])
    chunks = max(samplers, key=lambda sampler: sampler.size).chunks(request.trials)
    task = partial(_simulate_pairs, samplers, float(request.times[0]), b10_lives)
    total = sum(request.work.map(task, chunks, "Pairing the trials"), _PairedTotals())
    only_new, only_old, lives_differ, one_fails_early = total.counts.tolist()
    trials, confidence = request.trials, request.confidence
    mttf = b10 = None
    if old.figures["mttf"] and new.figures["mttf"]:
        span = total.longest - total.shortest
        mttf = paired_mean_difference(total.life_changes, lives_differ, span, confidence)
    if old_b10 and new_b10:
        correlation = quantile_correlation(one_fails_early, trials, _B10_SHARE, confidence)
        b10 = correlated_difference(new_b10, old_b10, correlation)
    reliability = paired_share_difference(only_new, only_old, trials, confidence)
    return {"reliability": reliability, "mttf": mttf, "b10": b10}


def _simulate_pairs(
    samplers: list[Sampler], time: float, b10_lives: Floats, trials: range
) -> _PairedTotals:
    lives = np.array([sampler.lives(trials) for sampler in samplers])
    (old, new), (old_works, new_works), early = lives, lives > time, lives <= b10_lives
    events = new_works & ~old_works, old_works & ~new_works, old != new, early[0] != early[1]
    finite = np.isfinite(lives).all(axis=0)
    changes = Moments.of(new[finite] - old[finite])
    return _PairedTotals(np.sum(events, axis=1), changes, float(lives.min()), float(lives.max()))
