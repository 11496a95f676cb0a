"""An allowance, in the interval of a simulated MTTF, for lives longer than any that was sampled.

With a heavy tail, a few long lives make up much of the mean. Most samples contain none of them, and
show no sign of it. So the tail is bounded from the model: R is at most the product, over some
disjoint cut sets, of the probability that at least one part of the cut set still works.
"""

import math
from dataclasses import replace

import numpy as np

from relcore.arrays import Floats
from relcore.engines.contract import Request, Solution
from relcore.engines.curves.landmarks import landmarks_and_jumps
from relcore.engines.curves.sampled import SampledCurve
from relcore.model.lifetimes.life_table import LifeTable
from relcore.numerics.confidence_intervals import unseen_trials
from relcore.structure.flow.flow_graph import FlowGraph
from relcore.structure.flow.max_flow import capacity_network
from relcore.structure.flow.sampled_states import sampled_cuts
from relcore.structure.graph import PERFECT, Graph

_POINTS = 200
_MOST_LINK_VISITS = 200_000
# A smaller allowance, as a share of the margin, does not change how often the interval covers.
_NOTABLE = 0.25


def with_tail(solution: Solution, graph: Graph, lives: LifeTable, request: Request) -> Solution:
    """The solution, with the MTTF's upper limit raised by the most that the unsampled tail adds."""
    mttf, curve = solution.mttf, solution.curve
    if mttf is None or not isinstance(curve, SampledCurve) or not 0 < curve.ends[-1] < np.inf:
        return solution
    longest, last = float(curve.ends[-1]), landmarks_and_jumps(lives)[0][-1]
    unseen = unseen_trials(request.confidence) / request.trials
    margin = mttf.high - mttf.value
    # A light tail cannot add a notable amount, however far it goes.
    if not _may_be_heavy(lives, longest, _NOTABLE * margin / unseen) or last <= longest:
        return solution
    times = longest * np.exp(np.log(last / longest) * np.linspace(0, 1, _POINTS) ** 2)
    most = np.minimum(_most_reliability(graph, lives, times), unseen)
    allowance = float(np.trapezoid(most * times, np.log(times)))
    if allowance <= _NOTABLE * margin:
        return solution
    return replace(solution, mttf=replace(mttf, high=mttf.value + math.hypot(margin, allowance)))


def _may_be_heavy(lives: LifeTable, longest: float, span: float) -> bool:
    """Whether a part that has lasted `longest` lasts `span` more with a probability over 0.1."""
    then, later = lives.probabilities([longest, longest + span])[0][lives.timed].T
    return bool(np.any((later > 0.1 * then) & (then > 0)))


def _most_reliability(graph: Graph, lives: LifeTable, times: Floats) -> Floats:
    p, _ = lives.probabilities(times)
    cuts = _disjoint_flow_cuts(graph.flow, p.sum(axis=1)) if graph.flow else _disjoint_cuts(graph)
    return np.prod(
        [np.minimum(p[cut].sum(axis=0), 1) for cut in cuts] or [np.ones_like(times)], axis=0
    )


def _disjoint_flow_cuts(flow: FlowGraph, lasting: Floats) -> list[list[int]]:
    """Disjoint cut sets of a network with a demand, of the parts that are the least `lasting`."""
    net, order, cuts = capacity_network(flow), np.argsort(lasting, kind="stable"), list[list[int]]()
    while len(cuts) * flow.part_count < _MOST_LINK_VISITS:
        (members,) = sampled_cuts(net, order[None], order[::-1].copy())[0].members
        if not members.any():
            break
        cuts.append(np.flatnonzero(members).tolist())
        order = order[~members[order]]
    return cuts


def _disjoint_cuts(graph: Graph) -> list[list[int]]:
    """Disjoint cut sets, found in layers from the sources.

    Each consists of the parts on the boundary of what can be reached when only the parts of the
    earlier cut sets work.
    """
    cuts: list[list[int]] = []
    failed = set(range(len(graph.part_names)))
    while not graph.works(failed) and len(cuts) * graph.edge_count < _MOST_LINK_VISITS:
        reached = set(graph.reached(failed))
        ahead = [
            (head, graph.edges[edge].part)
            for tail in reached
            for head, edge in graph.arcs_from[tail]
        ]
        ahead += [(source, PERFECT) for source in graph.sources]
        stops = {
            part if part in failed else graph.node_parts[head]
            for head, part in ahead
            if head not in reached
        }
        if not (cut := sorted(stops & failed)):
            break
        cuts.append(cut)
        failed -= stops
    return cuts
