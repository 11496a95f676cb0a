"""Dividing the cost of the system's downtime among its parts.

A part's weight is its long-run `downtime_share`, as `importance` gives it: the share of the
downtime that its restoration alone would end. In a redundant pair both parts have all of the pair's
downtime, so the weights are scaled to add up to 1.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from relcore.engines.contract import Request
from relcore.engines.repair import choice
from relcore.engines.repair.contract import PartShares
from relcore.errors import Declined
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.numerics.interval_arithmetic import product, shares_of_total, total
from relcore.results.availability import Availability
from relcore.results.costs import CostBreakdown, PartCost
from relcore.results.estimate import Estimate
from relcore.structure.expansion import expand

_ZERO = Estimate.exactly(0)
_DIVIDED = Note(
    "The cost of downtime is divided among the parts in proportion to the long-run downtime that "
    "the restoration of each part alone would end.",
    "downtime-cost-divided",
)


def with_downtime_shares(
    result: Availability, network: Network, request: Request, parts: Sequence[PartShares] | None
) -> Availability:
    """The result with `PartCost.downtime` in each breakdown, or with a note on why it has none.

    `parts` has the long-run importance, if that was found already.
    """
    if not (breakdown := result.steady.cost_breakdown) or not breakdown.downtime.value:
        return result
    is_simulated = result.methods["steady"] == "simulation"
    try:
        shares = _shares(network, "monte-carlo" if is_simulated else "exact", request, parts)
    except Declined as reason:
        text = f"The cost of downtime is not divided among the parts: {reason}."
        return replace(result, notes=(*result.notes, Note(text, "downtime-cost-not-divided")))
    return replace(
        result,
        steady=replace(result.steady, cost_breakdown=_divided(breakdown, shares)),
        points=tuple(
            replace(point, cost_breakdown=_divided(point.cost_breakdown, shares))
            if point.cost_breakdown
            else point
            for point in result.points
        ),
        notes=(*result.notes, _DIVIDED),
    )


def _shares(
    network: Network, engine: str, request: Request, parts: Sequence[PartShares] | None
) -> dict[str, Estimate]:
    expansion = expand(network)
    if not network.is_coherent:
        raise Declined("the tree has 'not' or 'xor' gates")
    if any(part.life.timed and not part.is_restored for part in expansion.parts):
        raise Declined("that follows the long run, and some parts are never repaired")
    long_run = replace(request, times=np.empty(0))
    parts = parts or choice.find(network, engine, long_run, ["importance"]).findings.importance
    if not parts:
        raise Declined("their importance could not be found")
    weights = defaultdict[str, list[Estimate]](list)
    for name, part in zip(expansion.graph.part_names, parts, strict=True):
        if part.downtime_share.high:
            weights[expansion.part_of.get(name, name)].append(part.downtime_share)
    if not any(share.value for shares in weights.values() for share in shares):
        raise Declined("the restoration of one part alone never ends an outage")
    return dict(zip(weights, shares_of_total([*map(total, weights.values())]), strict=True))


def _divided(breakdown: CostBreakdown, shares: Mapping[str, Estimate]) -> CostBreakdown:
    own = {part.id: (part.repairs, part.planned) for part in breakdown.parts}
    parts = []
    for name in {**own, **shares}:
        terms = *own.get(name, (_ZERO, _ZERO)), product(breakdown.downtime, shares.get(name, _ZERO))
        parts.append(PartCost(name, *terms, total(terms)))
    return replace(breakdown, parts=tuple(sorted(parts, key=lambda part: -part.total.value)))
