"""What lives longer than any that was sampled can add to a simulated MTTF.

With a heavy tail, most samples lack the few long lives that carry much of the mean, and nothing in
them shows it. The model does: R is at most the product, over cut sets with no part in common, of
the chance that some part of each still works.
"""

import math
from dataclasses import replace

import numpy as np

from relcore.arrays import Floats
from relcore.engines.contract import Request, Solution
from relcore.engines.curves.landmarks import landmarks_and_jumps
from relcore.engines.curves.sampled import SampledCurve
from relcore.numerics.confidence_intervals import unseen_trials
from relcore.structure.expansion import Expansion
from relcore.structure.graph import PERFECT, Graph

_POINTS = 200
_MOST_LINK_VISITS = 200_000
# A smaller allowance, as a share of the margin, does not change how often the interval covers.
_NOTABLE = 0.25


def with_tail(solution: Solution, expansion: Expansion, request: Request) -> Solution:
    """The solution with its MTTF's upper bound raised by the most that the unseen tail holds."""
    mttf, curve = solution.mttf, solution.curve
    if mttf is None or not isinstance(curve, SampledCurve) or not 0 < curve.ends[-1] < np.inf:
        return solution
    longest, last = float(curve.ends[-1]), landmarks_and_jumps(expansion.lives)[0][-1]
    unseen = unseen_trials(request.confidence) / request.trials
    margin = mttf.high - mttf.value
    # A tail this light could not hold a notable share however long it went on.
    if not _may_be_heavy(expansion, longest, _NOTABLE * margin / unseen) or last <= longest:
        return solution
    times = longest * np.exp(np.log(last / longest) * np.linspace(0, 1, _POINTS) ** 2)
    most = np.minimum(_most_reliability(expansion, times), unseen)
    allowance = float(np.trapezoid(most * times, np.log(times)))
    if allowance <= _NOTABLE * margin:
        return solution
    return replace(solution, mttf=replace(mttf, high=mttf.value + math.hypot(margin, allowance)))


def _may_be_heavy(expansion: Expansion, longest: float, span: float) -> bool:
    """Whether some part that has lasted `longest` has one chance in ten to last `span` more."""
    then, later = expansion.lives.probabilities([longest, longest + span])[0][
        expansion.lives.timed
    ].T
    return bool(np.any((later > 0.1 * then) & (then > 0)))


def _most_reliability(expansion: Expansion, times: Floats) -> Floats:
    p, _ = expansion.lives.probabilities(times)
    cuts = _disjoint_cuts(expansion.graph)
    return np.prod(
        [np.minimum(p[cut].sum(axis=0), 1) for cut in cuts] or [np.ones_like(times)], axis=0
    )


def _disjoint_cuts(graph: Graph) -> list[list[int]]:
    """Each is the parts that hem in what the sources reach over those of the cuts before it."""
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
