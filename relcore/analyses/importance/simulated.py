"""Conditional probabilities for importance, by simulation without repair.

Crude Monte Carlo counts the trials in which each part is critical. Where too few trials fail for
that, the derivatives of the "rare-event" estimator with respect to each part's q are used.
"""

import math
from dataclasses import replace
from functools import cache, partial

import numpy as np

from relcore.analyses import requests
from relcore.analyses.importance.ratios import ConditionalProbabilities, as_array
from relcore.arrays import Floats, Ints
from relcore.engines.contract import Request
from relcore.engines.monte_carlo.engine import Sampler
from relcore.engines.registry import method_named
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.numerics import confidence_intervals
from relcore.results.estimate import Estimate
from relcore.results.importance import MEASURES
from relcore.structure.expansion import expand
from relcore.work import Chunks

_LINK_VISITS_IN_CHUNK = 1 << 20
_FEW_FAILURES = 30
_EVERY_MEASURE = dict.fromkeys(MEASURES, True)


def by_monte_carlo(network: Network, request: Request) -> ConditionalProbabilities:
    """Each figure is a binomial proportion, or rises with one, and has Clopper-Pearson bounds."""
    sampler, trials = Sampler(network, request.seed), request.trials
    size = max(_LINK_VISITS_IN_CHUNK // (sampler.size * max(request.times.size, 1)), 8)
    count = partial(_count_critical, sampler, request.times)
    counts = np.asarray(sum(request.work.map(count, Chunks(trials, size), "Simulating")))
    # The trials in which a part is critical, by time and part, and the failed trials by time.
    in_failed, in_working, failures = counts[:, 0, :-1], counts[:, 1, :-1], counts[:, 0, -1:]

    @cache
    def share(hits: int, among: int) -> Estimate:
        if among == 0:
            return Estimate(math.nan, 0.0, 1.0)
        return confidence_intervals.share(hits, among, request.confidence)

    def shares(hits: Ints, among: Ints | int) -> Floats:
        columns = (column.ravel().tolist() for column in np.broadcast_arrays(hits, among))
        return as_array(map(share, *columns), hits.shape)

    # With the part failed, the working trials in which it is critical would fail as well.
    added_failures = shares(in_working, in_working + failures)
    with np.errstate(divide="ignore"):
        relative_increase = 1 / (1 - added_failures) - 1
    failed_trials = failures[:, 0].tolist()
    return ConditionalProbabilities(
        heading=requests.heading(request, exact=False),
        part_names=sampler.graph.part_names,
        times=request.times.tolist(),
        notes=[_notes_on_failures(failed, trials) for failed in failed_trials],
        system=[share(failed, trials) for failed in failed_trials],
        birnbaum=shares(in_failed + in_working, trials),
        criticality=shares(in_failed, failures),
        relative_increase=relative_increase,
        has_interval=_EVERY_MEASURE,
    )


def _count_critical(sampler: Sampler, times: Floats, trials: range) -> Ints:
    """Counts by time, whether the system works, and part. The last column counts every trial."""
    counts = np.zeros((times.size, 2, sampler.table.size + 1), dtype=np.int64)
    left = len(trials)
    for lives in sampler.blocks(trials):
        for time, out in zip(times, counts, strict=True):
            sampler.count_critical(lives, min(left, lives.shape[1]), time, out)
        left -= lives.shape[1]
    return counts


def _notes_on_failures(failures: int, trials: int) -> list[Note]:
    if failures >= _FEW_FAILURES:
        return []
    text = (
        f"Only {failures} of {trials:,} trials failed, so the intervals are wide. "
        "Run more trials, or rank the likeliest minimal cut sets instead."
    )
    return [Note(text, "few-failures", "warning", option="trials")]


def by_rare_event(
    network: Network, time: float, request: Request
) -> ConditionalProbabilities | None:
    """None if that engine refuses the network or is too slow, or if its 1-R is not random."""
    from relcore.engines.rare_event.engine import fits, statistics_at

    request = replace(request, times=np.array([time]))
    # With a demand, that engine has no derivatives.
    if network.demands or method_named("rare-event").not_taken(network):
        return None
    if not fits(network, request):
        return None
    reduction, (statistics,) = statistics_at(network, request.times, request, with_derivatives=True)
    system, expansion = statistics.point(time, request.confidence).unreliability, expand(network)
    if not system.value or statistics.derivatives.shape[1] == 1:
        return None
    # The rows are the parts and then the series and parallel blocks. The columns are the value and
    # its two bounds. `relative` is the Birnbaum importance divided by 1-R.
    p, q = reduction.blocks.probabilities(*expansion.lives.probabilities([time] * 3))
    relative, terms = np.zeros_like(p), list(reduction.terms)
    with np.errstate(all="ignore"):
        relative[terms] = statistics.criticality(request.confidence).T / q[terms]
        reduction.blocks.propagate_birnbaum(relative, p, q)
        birnbaum = np.minimum(relative * [system.value, system.low, system.high], 1)
        criticality = np.where(q > 0, np.minimum(relative * q, 1), 0)
        relative_increase = relative * p

    def of_parts(figure: Floats) -> Floats:
        return figure[: reduction.blocks.part_count].T[:, :, None]

    return ConditionalProbabilities(
        heading=requests.heading(request, exact=False, engine="rare-event"),
        part_names=expansion.graph.part_names,
        times=[time],
        notes=[()],
        system=[system],
        birnbaum=of_parts(birnbaum),
        criticality=of_parts(criticality),
        relative_increase=of_parts(relative_increase),
        has_interval=_EVERY_MEASURE,
    )
