"""Importance by simulation: counting the trials in which each part is critical."""

import math
from collections.abc import Iterator
from functools import cache, partial

import numpy as np

from relcore.arrays import Floats, Ints
from relcore.engines.contract import Request
from relcore.engines.monte_carlo.engine import Sampler
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.numerics import confidence_intervals
from relcore.numerics.interval_arithmetic import complement, reciprocal
from relcore.results.estimate import Estimate
from relcore.results.importance import MEASURES, PartImportance
from relcore.structure.critical import count_critical
from relcore.work import Chunks

_LINK_VISITS_IN_CHUNK = 1 << 20
_FEW_FAILURES = 30


def sampled_importance(
    network: Network, request: Request
) -> Iterator[tuple[Estimate, dict[str, PartImportance], list[Note]]]:
    """For each time: 1-R, each part's importance, and notes.

    Each measure is a binomial share or a rising function of one, so its interval is
    Clopper-Pearson's.
    """
    sampler = Sampler(network, request.seed)
    size = max(_LINK_VISITS_IN_CHUNK // (sampler.size * max(request.times.size, 1)), 8)
    counts = sum(
        request.work.map(
            partial(_count, sampler, request.times), Chunks(request.trials, size), "Simulating"
        )
    )

    @cache
    def share(hits: int, among: int) -> Estimate:
        if among == 0:
            return Estimate(math.nan, 0.0, 1.0)
        return confidence_intervals.share(hits, among, request.confidence)

    for (*in_failed, failures), (*in_working, _) in np.asarray(counts).tolist():
        parts = {}
        for name, down, up in zip(sampler.graph.part_names, in_failed, in_working, strict=True):
            criticality = share(down, failures)
            found = (
                share(down + up, request.trials),
                criticality,
                # With the part failed, the working trials in which it is critical fail as well.
                reciprocal(complement(share(up, up + failures))),
                reciprocal(complement(criticality)),
            )
            birnbaum, critical, raw, rrw = (estimate.value for estimate in found)
            ranges = dict(zip(MEASURES, found, strict=True))
            parts[name] = PartImportance(name, birnbaum, critical, raw, rrw, ranges)
        few = Note(
            f"Only {failures} of {request.trials:,} trials failed, so the intervals are wide. "
            "Run more trials, or rank the likeliest minimal cut sets instead.",
            "few-failures",
            "warning",
            option="trials",
        )
        yield share(failures, request.trials), parts, [few] if failures < _FEW_FAILURES else []


def _count(sampler: Sampler, times: Floats, trials: range) -> Ints:
    counts = np.zeros((times.size, 2, sampler.keys.size + 1), dtype=np.int64)
    left = len(trials)
    for lives in sampler.blocks(trials):
        for time, out in zip(times, counts, strict=True):
            count_critical(sampler.routes, lives, min(left, lives.shape[1]), time, out)
        left -= lives.shape[1]
    return counts
