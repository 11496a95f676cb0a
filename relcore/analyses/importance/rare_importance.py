"""Importance where failures are too rare to count: from the slopes of `rare-event`'s trials."""

from dataclasses import replace

import numpy as np

from relcore.arrays import Floats
from relcore.engines.contract import Request
from relcore.engines.rare_event.engine import fits, statistics_at
from relcore.model.networks.network import Network
from relcore.results.estimate import Estimate
from relcore.results.importance import MEASURES, PartImportance
from relcore.structure.expansion import expand


def rare_importance(
    network: Network, time: float, request: Request
) -> tuple[Estimate, dict[str, PartImportance]] | None:
    """1-R and each part's importance; None if the engine is too slow here, or 1-R is not random."""
    request = replace(request, times=np.array([time]))
    if not fits(network, request):
        return None
    reduction, (tally,) = statistics_at(network, request.times, request, with_derivatives=True)
    total, expansion = tally.point(time, request.confidence).unreliability, expand(network)
    if not total.value or tally.slopes.shape[1] == 1:
        return None
    # The columns are the value and its two bounds, and the rows are parts and then merged blocks.
    p, q = reduction.blocks.probabilities(*expansion.lives.probabilities([time] * 3))
    relative, terms = np.zeros_like(p), list(reduction.terms)
    with np.errstate(all="ignore"):
        relative[terms] = tally.criticality(request.confidence).T / q[terms]
        reduction.blocks.spread(relative, p, q)
        criticality = np.where(q > 0, np.minimum(relative * q, 1), 0)
        birnbaum = np.minimum(relative * [total.value, total.low, total.high], 1)
        measures = (birnbaum, criticality, 1 + relative * p, 1 / (1 - criticality))
    return total, {
        name: _importance(name, [measure[part] for measure in measures])
        for part, name in enumerate(expansion.graph.part_names)
    }


def _importance(name: str, measures: list[Floats]) -> PartImportance:
    birnbaum, criticality, raw, rrw = found = [Estimate(*row.tolist()) for row in measures]
    intervals = dict(zip(MEASURES, found, strict=True))
    return PartImportance(name, birnbaum.value, criticality.value, raw.value, rrw.value, intervals)
