"""Dividing the cost of the system's downtime among its parts.

A part's weight is its long-run `downtime_share`, as `importance` gives it: the share of the
downtime that its restoration alone would end. In a redundant pair both parts have all of the pair's
downtime, so the weights are scaled to add up to 1. In a stop that several parts in series share,
none has any. So what the weights lack of 1 first goes to the parts on a calendar, by their time
stopped.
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
from relcore.numerics.interval_arithmetic import (
    clipped,
    complement,
    product,
    scaled,
    shares_of_total,
    total,
)
from relcore.results.availability import Availability, SteadyState
from relcore.results.costs import CostBreakdown, PartCost
from relcore.results.estimate import Estimate
from relcore.structure.expansion import expand

_ZERO = Estimate.exactly(0)
_DIVIDED = Note(
    "The cost of downtime is divided among the parts in proportion to the long-run downtime that "
    "the restoration of each part alone would end. Parts that stop together share that stop.",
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
    try:
        if not network.is_coherent:
            raise Declined("the tree has 'not' or 'xor' gates")
        if any(part.life.timed and not part.is_restored for part in expand(network).parts):
            raise Declined("that follows the long run, and some parts are never repaired")
        shares = _shares(network, result.steady, parts or _importance(network, result, request))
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


def _importance(network: Network, result: Availability, request: Request) -> Sequence[PartShares]:
    """It is simulated only if the long run was."""
    engine = "monte-carlo" if result.methods["steady"] == "simulation" else "exact"
    long_run = replace(request, times=np.empty(0))
    if parts := choice.find(network, engine, long_run, ["importance"]).findings.importance:
        return parts
    raise Declined("their importance could not be found")


def _shares(
    network: Network, steady: SteadyState, parts: Sequence[PartShares]
) -> dict[str, Estimate]:
    expansion, weights = expand(network), defaultdict[str, list[Estimate]](list)
    stopped: dict[str, float] = {}
    for (name, part), shares in zip(expansion.parts_by_name.items(), parts, strict=True):
        owner = expansion.part_of.get(name, name)
        if shares.downtime_share.high:
            weights[owner].append(shares.downtime_share)
        if (stop := part.calendar) and stop.duration:
            stopped[owner] = stop.duration / stop.interval * shares.if_failed.value
    if any(stopped.values()) and steady.planned_unavailability and steady.unavailability:
        planned = steady.planned_unavailability.value / steady.unavailability.value
        rest = clipped(complement(total([part.downtime_share for part in parts])), 0, planned)
        for owner, time in stopped.items():
            weights[owner].append(scaled(rest, time / sum(stopped.values())))
    if not any(weight.value for of_part in weights.values() for weight in of_part):
        raise Declined("the restoration of one part alone never ends an outage")
    return dict(zip(weights, shares_of_total([*map(total, weights.values())]), strict=True))


def _divided(breakdown: CostBreakdown, shares: Mapping[str, Estimate]) -> CostBreakdown:
    own = {part.id: (part.repairs, part.planned) for part in breakdown.parts}
    parts = []
    for name in {**own, **shares}:
        terms = *own.get(name, (_ZERO, _ZERO)), product(breakdown.downtime, shares.get(name, _ZERO))
        parts.append(PartCost(name, *terms, total(terms)))
    return replace(breakdown, parts=tuple(sorted(parts, key=lambda part: -part.total.value)))
