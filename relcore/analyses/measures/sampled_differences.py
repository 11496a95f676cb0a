"""The differences between two designs, trial by trial, on common random numbers."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from relcore.arrays import Floats, Ints
from relcore.engines.contract import Request
from relcore.engines.monte_carlo.engine import Sampler
from relcore.model.networks.network import Network
from relcore.numerics.confidence_intervals import (
    Moments,
    paired_mean_difference,
    paired_share_difference,
    quantile_correlation,
)
from relcore.numerics.interval_arithmetic import correlated_difference
from relcore.results.design import ComparedDesign
from relcore.results.estimate import Estimate

_B10 = 0.1


@dataclass(frozen=True)
class _Tally:
    """Sums over paired trials.

    `counts` has the trials in which only the new design works, only the old one works, the lives
    differ, and only one design fails by its own B10 life.
    """

    counts: Ints = field(default_factory=lambda: np.zeros(4, np.int64))
    changes: Moments = field(default_factory=Moments)
    shortest: float = np.inf
    longest: float = 0.0

    def __add__(self, other: "_Tally") -> "_Tally":
        ends = min(self.shortest, other.shortest), max(self.longest, other.longest)
        return _Tally(self.counts + other.counts, self.changes + other.changes, *ends)


def sampled_differences(
    networks: tuple[Network, Network],
    figures: tuple[ComparedDesign, ComparedDesign],
    request: Request,
) -> list[Estimate | None]:
    """The second design's R, MTTF and B10 less the first's, from the trials that gave `figures`."""
    old, new = figures
    samplers = [Sampler(network, request.seed) for network in networks]
    b10s = np.array([[design.b10.value if design.b10 else 0.0] for design in figures])
    chunks = max(samplers, key=lambda sampler: sampler.size).chunks(request.trials)
    task = partial(_tally, samplers, float(request.times[0]), b10s)
    total = sum(request.work.map(task, chunks, "Pairing the trials"), _Tally())
    won, lost, unequal, split = total.counts.tolist()
    trials, confidence = request.trials, request.confidence
    mttf = b10 = None
    if old.mttf and new.mttf:
        span = total.longest - total.shortest
        mttf = paired_mean_difference(total.changes, unequal, span, confidence)
    if old.b10 and new.b10:
        correlation = quantile_correlation(split, trials, _B10, confidence)
        b10 = correlated_difference(new.b10, old.b10, correlation)
    return [paired_share_difference(won, lost, trials, confidence), mttf, b10]


def _tally(samplers: list[Sampler], time: float, b10s: Floats, trials: range) -> _Tally:
    lives = np.array([sampler.lives(trials) for sampler in samplers])
    (old, new), (old_works, new_works), early = lives, lives > time, lives <= b10s
    events = new_works & ~old_works, old_works & ~new_works, old != new, early[0] != early[1]
    finite = np.isfinite(lives).all(axis=0)
    changes = Moments.of(new[finite] - old[finite])
    return _Tally(np.sum(events, axis=1), changes, float(lives.min()), float(lives.max()))
