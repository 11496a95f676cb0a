"""Every part's gain in MTTF from one set of trials.

A copy lengthens the system's life only if the part is critical when the system fails, and its copy
still works then. So each trial is replayed for those few parts alone, with the copy's life in the
part's place.
"""

import copy
import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from relcore.analyses.redundancy.duplication import copy_id, ids_in
from relcore.arrays import Floats, Ints
from relcore.engines.contract import Request
from relcore.engines.monte_carlo.engine import Sampler
from relcore.engines.monte_carlo.part_lives import PartLives
from relcore.engines.notes import TAIL_TOO_LONG
from relcore.model.lifetimes.life_table import LifeTable
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.numerics.confidence_intervals import (
    Moments,
    paired_mean_difference,
)
from relcore.numerics.llvm import LANES
from relcore.numerics.random_streams import stream_keys
from relcore.results.estimate import Estimate
from relcore.work import Chunks

_FEWEST_TRIALS = 16


@dataclass
class _GainTotals:
    """By part number, the moments of its gains that are not zero; and the range of the lives."""

    gains: defaultdict[int, Moments] = field(default_factory=lambda: defaultdict(Moments))
    shortest: float = np.inf
    longest: float = 0.0

    def add(self, other: "_GainTotals") -> None:
        for part, moments in other.gains.items():
            self.gains[part] += moments
        self.shortest = min(self.shortest, other.shortest)
        self.longest = max(self.longest, other.longest)


def sampled_mttf_gains(
    network: Network, improved: LifeTable | None, request: Request
) -> tuple[dict[str, Estimate], tuple[Note, ...]]:
    """Each part's gain from a copy, or from its `improved` life, or else the reason for none."""
    sampler = Sampler(network, request.seed)
    if no_mean := sampler.why_no_mean():
        return {}, (no_mean,)
    names, taken = sampler.graph.part_names, ids_in(network)
    if not sampler.graph.has_path:
        return dict.fromkeys(names, Estimate.exactly(0)), ()
    # Common random numbers: each copy draws the stream that it has in the duplicated design.
    copies = copy.copy(sampler)
    if improved is None:
        keys = stream_keys(request.seed, (copy_id(name, taken) for name in names))
        copies.parts = PartLives(sampler.table, keys)
    else:
        copies.parts = PartLives(improved, sampler.parts.keys)
    total, task = _GainTotals(), partial(_simulate_copies, sampler, copies)
    for totals in request.work.map(task, _chunks(sampler, request.trials), "Simulating copies"):
        total.add(totals)
    if not total.shortest < total.longest < np.inf:
        text = "The gains in MTTF are not given: every trial had the same life."
        all_equal = Note(text, "mttf-not-given", option="trials")
        return {}, (TAIL_TOO_LONG if total.longest == np.inf else all_equal,)
    span = total.longest - total.shortest
    return {name: _mean_gain(total.gains[n], span, request) for n, name in enumerate(names)}, ()


def _chunks(sampler: Sampler, trials: int) -> Chunks:
    """Smaller chunks than usual, as a trial is replayed once for each part of a cut set."""
    replays = 8 + math.isqrt(sampler.size)
    return Chunks(trials, max(sampler.chunks(trials).size // replays, _FEWEST_TRIALS))


def _simulate_copies(sampler: Sampler, copies: Sampler, trials: range) -> _GainTotals:
    totals, remaining = _GainTotals(), len(trials)
    parts, gains = [np.empty(0, np.int64)], [np.empty(0)]
    for lives, copy_lives in zip(sampler.blocks(trials), copies.blocks(trials), strict=True):
        system = sampler.system_lives(lives)[:remaining]
        totals.add(_GainTotals(shortest=float(system.min()), longest=float(system.max())))
        for part, before, after in _replays(
            sampler, lives[:, :remaining], copy_lives[:, :remaining], system
        ):
            parts.append(part)
            gains.append(after - before)
            totals.longest = max(totals.longest, float(after.max()))
        remaining -= lives.shape[1]
    if totals.longest < np.inf:
        part, gain = np.concatenate(parts), np.concatenate(gains)
        gain, start = gain[np.argsort(part, kind="stable")], 0
        for number, count in sorted(Counter(part.tolist()).items()):
            totals.gains[number], start = Moments.of(gain[start : start + count]), start + count
    return totals


def _replays(
    sampler: Sampler, lives: Floats, copy_lives: Floats, system: Floats
) -> Iterator[tuple[Ints, Floats, Floats]]:
    """The parts whose copies would have saved a trial, and its life without and with the copy."""
    critical = np.zeros((system.size, 2, lives.shape[0] + 1), np.int64)
    for one_trial, end, counts in zip(lives.T.copy(), system.tolist(), critical, strict=True):
        sampler.count_critical(one_trial.reshape(-1, 1), 1, end, counts)
    parts, trials = np.nonzero(critical[:, 0, :-1].T & (copy_lives > system))
    for batch in Chunks(parts.size, max(lives.shape[1], LANES)):
        part, trial = parts[batch.start : batch.stop], trials[batch.start : batch.stop]
        replay = np.zeros((lives.shape[0], -(-len(batch) // LANES) * LANES))
        replay[:, : len(batch)] = lives[:, trial]
        replay[part, np.arange(len(batch))] = copy_lives[part, trial]
        yield part, system[trial], sampler.system_lives(replay)[: len(batch)]


def _mean_gain(gains: Moments, span: float, request: Request) -> Estimate:
    every_trial = gains + Moments(request.trials - gains.count)
    mean = paired_mean_difference(every_trial, gains.count, span, request.confidence)
    return Estimate(mean.value, max(mean.low, 0.0), mean.high)
