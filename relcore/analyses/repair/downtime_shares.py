"""Dividing the cost of the system's downtime among its parts.

A part's weight is its long-run `downtime_share`, as `importance` gives it: the share of the
downtime that its restoration alone would end. In a redundant pair both parts have all of the pair's
downtime, so the weights are scaled to add up to 1. In a stop that several parts in series share,
none has any. So what the weights lack of 1 first goes to the parts on a calendar, by their time
stopped.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from relcore.analyses.importance.with_repair import availability_importance
from relcore.engines.contract import Request
from relcore.engines.repair.contract import PartShares
from relcore.errors import Declined, LimitError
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
        shares = _shares(network, result.steady, _weights(network, result, request, parts))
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


class _Weight(NamedTuple):
    """`if_failed` is in proportion to the system's unavailability with the part down."""

    downtime_share: Estimate
    if_failed: float


def _weights(
    network: Network, result: Availability, request: Request, parts: Sequence[PartShares] | None
) -> dict[str, _Weight]:
    """By whole part or common cause. They are simulated only if the long run was."""
    expansion = expand(network)
    if parts and not expansion.logic:
        pairs = zip(expansion.graph.part_names, parts, strict=True)
        return {name: _Weight(part.downtime_share, part.if_failed.value) for name, part in pairs}
    engine = "monte-carlo" if result.methods["steady"] == "simulation" else "exact"
    long_run = replace(request, times=np.empty(0))
    try:
        (whole,) = availability_importance(network, engine, long_run, "whole-part", cut_sets=False)
    except LimitError:
        raise Declined("their importance could not be found") from None
    return {part.id: _Weight(part._estimate("criticality"), part.raw) for part in whole.components}


def _shares(
    network: Network, steady: SteadyState, weights: Mapping[str, _Weight]
) -> dict[str, Estimate]:
    expansion, stopped = expand(network), dict[str, float]()
    shares = {name: x.downtime_share for name, x in weights.items() if x.downtime_share.high}
    for name, part in expansion.parts_by_name.items():
        if (stop := part.calendar) and stop.duration:
            owner = expansion.part_of.get(name, name)
            stopped[owner] = stop.duration / stop.interval * weights[owner].if_failed
    if any(stopped.values()) and steady.planned_unavailability and steady.unavailability:
        planned = steady.planned_unavailability.value / steady.unavailability.value
        rest = clipped(complement(total([_ZERO, *shares.values()])), 0, planned)
        for name, time in stopped.items():
            shares[name] = total(
                [shares.get(name, _ZERO), scaled(rest, time / sum(stopped.values()))]
            )
    if not any(share.value > 0 for share in shares.values()):
        raise Declined("the restoration of one part alone never ends an outage")
    return dict(zip(shares, shares_of_total([*shares.values()]), strict=True))


def _divided(breakdown: CostBreakdown, shares: Mapping[str, Estimate]) -> CostBreakdown:
    own = {part.id: (part.repairs, part.planned) for part in breakdown.parts}
    parts = []
    for name in {**own, **shares}:
        terms = *own.get(name, (_ZERO, _ZERO)), product(breakdown.downtime, shares.get(name, _ZERO))
        parts.append(PartCost(name, *terms, total(terms)))
    return replace(breakdown, parts=tuple(sorted(parts, key=lambda part: -part.total.value)))
