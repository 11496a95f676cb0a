"""The exact throughput of independent parts, from the distribution of the maximum flow.

A part's share of the lost output is its Shapley value. For independent parts that is an integral
(Owen, 1972): scale every q by s, and integrate q × ∂loss/∂q over s from 0 to 1. The integrand is a
polynomial whose degree is below the number of parts, so Gauss's rule with half as many points is
exact. Far fewer points are usually enough.

In a pool, the loss is shared among the places in which no unit runs. Each of those stays empty with
the probability s.
"""

import math
from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from relcore.arrays import Floats, Ints
from relcore.engines.contract import FlowFigures, Request
from relcore.results.estimate import Estimate
from relcore.structure.derived_lives.running_units import running_units
from relcore.structure.expanded_part import ExpandedPart
from relcore.structure.flow.flow_graph import FlowGraph
from relcore.structure.flow.levels import FlowLevels, Running, flow_levels
from relcore.structure.graph import Graph
from relcore.work import Work

OfParts = Callable[[Floats, Floats], Floats]
"""From the parts' p and q, as [part, case], to some figures, as [row, case]."""
Mean = Callable[[OfParts, int], Floats]
"""The mean of each row of such a function over the cases that a figure is about.

Its second argument is the number of rows.
"""

_FIRST_POINTS = 4
# Two rules agree if they differ by less than this share of a part's loss, or of the whole loss.
_OF_PART, _OF_WHOLE = 1e-7, 1e-13
# A part's loss is a difference, whose rounding error is relative to the whole loss. This share of
# the whole is added to each while it is averaged, so that a quadrature does not chase that error.
_OFFSET = 1e-6


def exact_figures(
    graph: Graph, pools: Mapping[int, ExpandedPart], mean: Mean, request: Request
) -> FlowFigures:
    """The figures at the request's time, or in the long run if it has none.

    Raises `TooLarge` or `Declined` if the distribution of the flow cannot be found exactly.
    """
    assert graph.flow
    levels, work = flow_levels(graph.flow, request.work), request.work
    time = next(iter(request.times), None)
    running = {number: running_units(part, time, work.quiet()) for number, part in pools.items()}
    of_parts = partial(levels.probabilities, work=work.quiet(), running=running)
    probabilities = mean(of_parts, levels.flows.size)
    losses = _shapley_values(levels, graph.flow, running, mean, work) if request.by_part else None
    return figures_of(graph, levels.flows, probabilities, losses)


def figures_of(
    graph: Graph, flows: Ints, probabilities: Floats, losses: Floats | None
) -> FlowFigures:
    """The figures that follow from the distribution. `flows` and `losses` are in steps of flow."""
    assert graph.flow
    demand = graph.flow.total

    def share(value: float | Floats) -> Estimate:
        return Estimate.exactly(min(float(value), 1))

    amounts = graph.flow.amount(flows.astype(float)).tolist()
    is_short = flows < demand
    # Where one of the two is impossible, the other is exactly 1, whatever the rounding of its sum.
    short, met = probabilities[is_short].sum(), probabilities[~is_short].sum()
    shares = () if losses is None else zip(graph.part_names, losses / demand, strict=True)
    return FlowFigures(
        levels=tuple((a, share(p)) for a, p in zip(amounts, probabilities, strict=True) if p),
        shortfall=share(short if met else 1),
        demand_met=share(met if short else 1),
        lost_share=share(probabilities @ (demand - flows) / demand),
        delivered_share=share(probabilities @ flows / demand),
        best_flow=amounts[-1],
        losses=None if losses is None else {name: share(loss) for name, loss in shares},
    )


def _shapley_values(
    levels: FlowLevels, flow: FlowGraph, running: Running, mean: Mean, work: Work
) -> Floats:
    """The mean flow that each part loses. The points are doubled until two rules agree."""
    if not (parts := flow.part_count):
        return np.empty(0)
    enough = (flow.by_place.part_count + 1) // 2
    points = enough if enough <= 3 * _FIRST_POINTS else _FIRST_POINTS
    before = None
    while True:
        values = mean(partial(_by_gauss_rule, levels, running, points, work), parts)
        values -= values.sum() * _OFFSET / (1 + parts * _OFFSET)
        values[values < _OF_WHOLE * values.sum()] = 0
        allowed = _OF_PART * values + 2 * _OF_WHOLE * values.sum()
        if points == enough or (before is not None and (abs(values - before) <= allowed).all()):
            return values
        before, points = values, min(2 * points, enough)


def _by_gauss_rule(
    levels: FlowLevels, running: Running, points: int, work: Work, p: Floats, q: Floats
) -> Floats:
    nodes, weights = np.polynomial.legendre.leggauss(points)
    total = np.zeros_like(q)
    for done, (scale, weight) in enumerate(zip((1 + nodes) / 2, weights / 2, strict=True)):
        work.report(done / points, "Sharing the lost output among the parts")
        fuller = {part: _thinned(chances, scale) for part, chances in running.items()}
        total += weight / scale * levels.gains(p + (1 - scale) * q, scale * q, work.quiet(), fuller)
    with_offset: Floats = total + _OFFSET * total.sum(axis=0)
    return with_offset


def _thinned(running: Floats, scale: float) -> Floats:
    """The distribution of the running units, if an empty place stays so with that probability."""
    thinned = np.zeros(running.size)
    for empty, chance in enumerate(running[::-1].tolist()):
        for left in range(empty + 1):
            ways = math.comb(empty, left)
            thinned[-1 - left] += chance * ways * scale**left * (1 - scale) ** (empty - left)
    return thinned
