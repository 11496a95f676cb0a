"""The `bounds` engine: guaranteed bounds, from a decision diagram of only the likeliest states.

The states that are left out count as failed for the lower bound on R, and as working for the upper
bound. Each round builds a larger diagram, until the bounds are as close as was asked or the budget
of nodes is used up.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from operator import itemgetter

import numpy as np

from relcore.arrays import Floats
from relcore.engines.contract import Request, Solution
from relcore.engines.curves.landmarks import LATEST, landmarks_and_jumps
from relcore.engines.notes import FIXED_PARTS_ONLY, NEVER_FAILS, TAIL_TOO_LONG
from relcore.errors import Cancelled, LimitError
from relcore.model.lifetimes.life_table import LifeTable
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.numerics.interval_arithmetic import between
from relcore.numerics.quadrature import integrate
from relcore.results.estimate import Estimate
from relcore.results.point import Point
from relcore.structure.bdd.build import TooLarge
from relcore.structure.expansion import expand
from relcore.structure.guaranteed_bounds import (
    MOST_NODES,
    PartProbabilities,
    PrecisionGoal,
    ReliabilityBounds,
    plan_search,
    refine_bounds,
)

# Most of an MTTF comes from times at which many parts have failed. Leaving out unlikely states
# helps least there, so the MTTF has its own budgets.
_MTTF_UNCONDITIONAL_NODES = 2_000_000
MTTF_NODES = ContextVar("MTTF_NODES", default=30_000_000)
_MODEST_UNCONDITIONAL_NODES, _MODEST_NODES = 6_000_000, 30_000_000
_MTTF_TIMES = 40
# The tolerance of the MTTF's quadrature, as a share of the precision that was asked for.
_QUADRATURE_SHARE = 0.02
_STOPPED = Note("The work was stopped early. These bounds are still valid.", "stopped-early")


def fits(network: Network, request: Request) -> bool:
    try:
        plan_search(expand(network).graph)
    except TooLarge:
        return False
    return True


def solve(network: Network, request: Request) -> Solution:
    """The last and tightest bounds. If cancelled, it returns any that it already has."""
    solution = None
    try:
        for solution in tightening(network, request):
            request.interim(replace(solution, engine="bounds"))
    except Cancelled:
        if solution is None:
            raise
        return solution.noted(_STOPPED)
    assert solution is not None
    return solution


def tightening(network: Network, request: Request) -> Iterator[Solution]:
    """Valid solutions, each at least as tight as the last. The points come first, then the MTTF."""
    expansion, (times, asked) = expand(network), np.unique(request.times, return_inverse=True)
    goal = goal_of(request)
    no_mean = _why_no_mean(network)
    solution = Solution(points=(), notes=(no_mean,) if no_mean else ())
    with _refusing_if_too_large():
        rounds = refine_bounds(
            expansion.graph, _at(expansion.lives, times), times.size, goal, request.work
        )
        # Each round's diagram is freed before the next is built.
        for bracket, shortfall in map(itemgetter(1, 2), rounds if times.size else ()):
            points = [point_of(*row) for row in zip(times.tolist(), *bracket, strict=True)]
            short = _on_wide_bounds(
                times[shortfall > 1], bracket.relative_width.max(), request.precision
            )
            notes = (*short, *([no_mean] if no_mean else []))
            yield (solution := Solution(points=tuple(points[at] for at in asked), notes=notes))
        if request.mttf and not no_mean:
            solution = replace(solution, mttf=(mttf := _mean_life(network, request)))
            if mttf.high - mttf.low > request.precision * mttf.low:
                width = (mttf.high - mttf.low) / (mttf.low or np.nan)
                text = f"The bounds on the MTTF {width_reached(width, request.precision)}"
                solution = solution.noted(Note(text, "precision-not-reached", option="precision"))
            yield solution
        elif not times.size:
            yield solution


def goal_of(request: Request) -> PrecisionGoal:
    budget, unconditional_budget = (
        (_MODEST_NODES, _MODEST_UNCONDITIONAL_NODES) if request.modest else (MOST_NODES,) * 2
    )
    return PrecisionGoal(
        lambda bracket: bracket.relative_width / request.precision, budget, unconditional_budget
    )


@contextmanager
def _refusing_if_too_large() -> Iterator[None]:
    try:
        yield
    except TooLarge as cause:
        raise LimitError(f"This network is too large for 'bounds': {cause}.") from None


def point_of(time: float, r_low: float, r_high: float, q_low: float, q_high: float) -> Point:
    return Point(time, between(r_low, r_high), between(q_low, q_high), guaranteed=True)


def _at(lives: LifeTable, times: Floats) -> PartProbabilities:
    return lambda chosen: lives.probabilities(times[chosen])


def _on_wide_bounds(times: Floats, widest: float, precision: float) -> Iterator[Note]:
    if times.size:
        where = f"t = {times[0]:g}" if times.size == 1 else f"{times.size:,} times"
        text = f"The bounds at {where} {width_reached(widest, precision)}"
        yield Note(text, "precision-not-reached", option="precision")


def width_reached(width: float, precision: float) -> str:
    achieved = (
        f"a relative width of {width:.2g}" if np.isfinite(width) else "no finite relative width"
    )
    return f"reached {achieved} within the budget, where {precision:g} was asked for."


def _why_no_mean(network: Network) -> Note | None:
    expansion = expand(network)
    if not expansion.lives.timed.any():
        return FIXED_PARTS_ONLY
    for time, note in ((np.inf, NEVER_FAILS), (LATEST, TAIL_TOO_LONG)):
        lasting, _ = expansion.lives.probabilities(time)
        if expansion.graph.works(np.flatnonzero(lasting == 0).tolist()):
            return note
    return None


def _mean_life(network: Network, request: Request) -> Estimate:
    """Bounds on the MTTF. The diagram is refined for the times that add most to their gap."""
    expansion = expand(network)
    landmarks, jumps = landmarks_and_jumps(expansion.lives)
    times = np.geomspace(landmarks[0], landmarks[-2], _MTTF_TIMES)

    def shortfall(bracket: ReliabilityBounds) -> Floats:
        allowed = request.precision * max(float(bracket.r_low @ times), 1e-300) / times.size
        with np.errstate(over="ignore"):
            return (bracket.r_high - bracket.r_low) * times / allowed

    budget = MTTF_NODES.get() if request.times.size else MOST_NODES // 2
    goal = PrecisionGoal(shortfall, budget, _MTTF_UNCONDITIONAL_NODES, weighted=True)
    for last in refine_bounds(
        expansion.graph, _at(expansion.lives, times), times.size, goal, request.work
    ):
        function = last.function
    tolerance = min(max(_QUADRATURE_SHARE * request.precision, 1e-9), 1e-5)
    earliest = max(landmarks[0] * 1e-14, 1e-305)

    def bounds(times: Floats) -> Floats:
        return np.array(function.bracket(_at(expansion.lives, times), times.size, request.work)[:2])

    low, high = integrate(
        bounds,
        [earliest, *landmarks],
        lambda integrals: tolerance * np.full(2, integrals.max()),
        jumps=jumps,
        logarithmic=True,
        size=2,
    )
    if not expansion.graph.has_path:
        return Estimate.exactly(0)
    # R is at most 1 before the earliest time.
    return between(max(low - tolerance * high, 0), high * (1 + tolerance) + earliest)
