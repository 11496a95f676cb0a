"""`allocate`: the best design for a budget, or the cheapest for a target."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from relcore.analyses.allocation import exhaustive, independent, life_cycle
from relcore.analyses.allocation.designs import apply_design
from relcore.analyses.allocation.problem import TOLERANCE, DesignSpace, Goal, SolvedFront
from relcore.analyses.measures.cost import LIFE_CYCLE
from relcore.analyses.measures.evaluator import ProbabilityEvaluator
from relcore.analyses.measures.registry import AnyMeasure, evaluator_for, probability_evaluator_for
from relcore.analyses.redundancy.costs import check_running_costs
from relcore.analyses.redundancy.duplication import on_beta_factors, on_common_causes
from relcore.analyses.redundancy.existing_copies import MAX_COPIES, is_group
from relcore.arrays import Floats, Ints
from relcore.engines import arguments
from relcore.errors import ModelError
from relcore.model import checks
from relcore.model.kinds import Model
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.results.allocation import AllocatedDesign, Allocation
from relcore.results.digits import format_number, format_probability
from relcore.results.estimate import Estimate
from relcore.results.measures import COST, Measure
from relcore.wording import quoted_list
from relcore.work import CancelEvent, Progress, Work


def allocate(
    model: Model,
    time: float | None = None,
    *,
    budget: float | None = None,
    target: float | None = None,
    max_copies: int = 4,
    measure: AnyMeasure = "reliability",
    effort: float = 1.0,
    progress: Progress | None = None,
    cancel: CancelEvent | None = None,
) -> Allocation:
    """The best copies and alternative parts for a budget, or the cheapest that meet a target.

    Each part with a `cost` gets from 1 to `max_copies` copies in active parallel, all of one unit
    type: the part as it is, or one of its `alternatives`. The cost counts every copy, with its
    units and spares. Copies that a part already has, such as a `count` of which one is `needed`,
    are chosen again, so the model of a design gives the same answers as the original model. A copy
    or an alternative has the part's delay, maintenance and failure cost.

    Parameters
    ----------
    model : Network
    time : float, optional
        By default the mission time, or for availability the long run.
    budget : float, optional
        The most that a design may cost. With `math.inf`, the best of all is found.
    target : float, optional
        In place of a budget: the least reliability, or availability.
    max_copies : int
        The most copies of each part, including the first. A part that already has more may keep
        them.
    measure : {"reliability", "availability", "cost"}
        "cost" finds the least life-cycle cost: the purchase, plus the long-run cost rate times
        `time`. It takes no target. A budget is optional, and limits the purchase.
    effort : float
        A factor on the work that may be done before a proof is given up. No clock is read, so a
        result always repeats.
    progress, cancel : optional
        See the common parameters in `help(relcore)`.

    Returns
    -------
    Allocation

    Examples
    --------
    >>> pump = relcore.Link("s", "x", relcore.Fixed(0.8), id="pump", cost=3)
    >>> valve = relcore.Link("x", "t", relcore.Fixed(0.9), id="valve", cost=1)
    >>> line = relcore.Network(links=[pump, valve], sources=["s"], sinks=["t"])
    >>> best = relcore.allocate(line, budget=8)
    >>> best.copies, best.cost, round(best.reliability.value, 4), best.optimal
    ({'pump': 2, 'valve': 2}, 8.0, 0.9504, True)
    """
    by_cost, stated_budget = evaluator_for(measure).measure is COST, budget
    evaluator = probability_evaluator_for("availability" if by_cost else measure, "Allocation")
    network = arguments.checked_network(
        model, "Allocation", method="allocation", measure=evaluator.measure
    )
    work = Work(progress, cancel)
    if by_cost and target is not None:
        text = "Allocation by cost takes no target. For one, measure 'availability'."
        raise ModelError(text, code="option-not-taken", option="target")
    if by_cost and budget is None:
        budget = math.inf
    if (budget is None) == (target is None):
        raise ModelError("Give a budget or a target, and not both.", option="budget")
    if budget is not None and budget != math.inf:
        budget = checks.number(budget, "budget", least=0)
    if target is not None:
        target = checks.number(target, "target", least=0, most=1)
    if (max_copies := checks.whole_number(max_copies, "max_copies", least=1)) > MAX_COPIES:
        raise ModelError(f"'max_copies' must be at most {MAX_COPIES}.", option="max_copies")
    effort = checks.number(effort, "effort", above=0, most=1e6)
    space = DesignSpace(network, max_copies)
    cost_limit = None if budget is None else _cost_limit(space, budget)
    if by_cost:
        choice = _least_life_cycle_cost(network, space, cost_limit or 0, time, effort, work)
    else:
        choice = _most_reliable(
            network, space, evaluator, Goal(cost_limit, target), time, effort, work
        )
    groups = [name for name, part in space.parts.items() if is_group(part)]
    return Allocation(
        **vars(choice.best),
        optimal=not choice.gap,
        gap=choice.gap,
        measure=choice.best._measure.name,
        time=choice.time,
        budget=stated_budget if stated_budget is None else budget,
        target=target,
        max_copies=max_copies,
        current_copies=space.current_copies,
        front=choice.front,
        whole_front=choice.is_complete,
        notes=(
            *_notes(space, choice, "cost" if by_cost or target is not None else "fail"),
            *on_common_causes(space.network, space.parts if max_copies > 1 else ()),
            *on_beta_factors(space.network, groups if max_copies > 1 else ()),
            *([LIFE_CYCLE] if by_cost else []),
            *evaluator.model_notes(network, None if by_cost else choice.time),
        ),
    )


class _Choice(NamedTuple):
    """The front that a method found, its best design, and the time at which they are judged."""

    front: tuple[AllocatedDesign, ...]
    is_complete: bool
    best: AllocatedDesign
    gap: float
    time: float | None


def _most_reliable(
    network: Network,
    space: DesignSpace,
    evaluator: ProbabilityEvaluator,
    goal: Goal,
    time: float | None,
    effort: float,
    work: Work,
) -> _Choice:
    if time is not None or not evaluator.measure.long_run:
        time = arguments.time_or_mission(_timed_variant(space), time)
    if reason := space.why_copies_depend or evaluator.why_dependent(
        space.network, space.most_copies, time
    ):
        evaluate = partial(evaluator.exact_probabilities, time=time, work=work.quiet())
        solved = exhaustive.solve(space, evaluate, goal, reason, effort, work)
    else:
        part_probabilities = partial(evaluator.part_probabilities, time=time, work=work)
        solved = independent.solve(space, part_probabilities, goal, effort, work)
    cost, p, q, _ = solved.front
    front = tuple(_designs(network, space, evaluator.measure, solved.options, cost, p, q))
    if (row := goal.best_row(solved.front)) is None:
        raise _target_out_of_reach(front[-1], evaluator.measure, space.max_copies)
    gap = _optimality_gap(space, solved, goal, row)
    return _Choice(front, solved.is_complete, front[row], gap, time)


def _least_life_cycle_cost(
    network: Network,
    space: DesignSpace,
    cost_limit: int,
    time: float | None,
    effort: float,
    work: Work,
) -> _Choice:
    check_running_costs(network)
    if time is None and not network.mission_time:
        text = "Give a time, or a mission time: the running cost is counted over that time."
        raise ModelError(text, code="no-time", option="time")
    time = arguments.time_or_mission(network, time)
    designs, is_complete, bound = life_cycle.solve(space, cost_limit, time, effort, work)
    options, extra_cost, p, q, rates = designs
    front = tuple(
        replace(
            design,
            cost_rate=Estimate.exactly(rate),
            life_cycle_cost=Estimate.exactly(design.cost + time * rate),
        )
        for design, rate in zip(
            _designs(network, space, COST, options, extra_cost, p, q), rates, strict=True
        )
    )
    row = int(np.searchsorted(extra_cost, cost_limit, side="right")) - 1
    least = front[row].cost + time * float(rates[row])
    gap = 1 - float(bound) / least if bound < least * (1 - 2 * life_cycle.ROUNDING) else 0.0
    return _Choice(front, is_complete, front[row], gap, time)


def _timed_variant(space: DesignSpace) -> Network:
    """A variant of the model that has a life that depends on time, or else the model itself.

    Even a model of fixed probabilities needs a time, if one of its alternatives has such a life.
    """
    most_alternatives = max(len(part.alternatives or ()) for part in space.parts.values())
    variants = map(space.with_unit_type, range(1 + most_alternatives))
    return next((variant for variant in variants if variant.is_timed), space.network)


def _cost_limit(space: DesignSpace, budget: float) -> int:
    """The extra cost that the budget allows, or the cost of the most expensive design if less."""
    highest = sum(options[-1].cost for options in space.options.values())
    allowed = highest if budget == math.inf else space.extra_cost_within(budget)
    if allowed < 0:
        raise ModelError(
            f"The cheapest design costs {format_number(space.total_cost(0), 12)}, which is over "
            f"the budget of {format_number(budget, 12)}. The cost counts each part's first copy "
            "too.",
            code="budget-too-low",
            option="budget",
        )
    return min(allowed, highest)


def _target_out_of_reach(best: AllocatedDesign, measure: Measure, max_copies: int) -> ModelError:
    figure = format_probability(best.reliability.value, best.unreliability.value, 7)
    return ModelError(
        f"No design meets the target. With at most {max_copies} of each part, the best "
        f"{measure.name} is {figure}, at a cost of {format_number(best.cost, 12)}. Lower the "
        "target, allow more copies, or give more parts a cost.",
        code="target-out-of-reach",
        option="target",
    )


def _designs(
    network: Network,
    space: DesignSpace,
    measure: Measure,
    options: Ints,
    extra_cost: Ints,
    p: Floats,
    q: Floats,
) -> Iterator[AllocatedDesign]:
    for row, option_numbers in enumerate(options.T.tolist()):
        copies, alternatives = space.describe(option_numbers)
        yield AllocatedDesign(
            copies=copies,
            makes=alternatives,
            cost=space.total_cost(int(extra_cost[row])),
            reliability=Estimate.exactly(p[row]),
            unreliability=Estimate.exactly(q[row]),
            _network=network,
            _build=apply_design,
            _measure=measure,
        )


def _optimality_gap(space: DesignSpace, solved: SolvedFront, goal: Goal, row: int) -> float:
    """The share of the unreliability (for a target: of the cost) that might still be saved."""
    if (bound := solved.bound) is None:
        return 0.0
    front, bound_row = solved.front, goal.best_row(bound) or 0
    if goal.target is not None:
        cost = space.total_cost(int(front.cost[row]))
        return max(cost - space.total_cost(int(bound.cost[bound_row])), 0) / (cost or 1)
    q, p = float(front.q[row]), float(front.p[row])
    saved = float(q - bound.q[bound_row] if q < 0.5 else bound.p[bound_row] - p)
    return saved / q if saved > TOLERANCE * min(p, q) else 0.0


def _notes(space: DesignSpace, choice: _Choice, verb: str) -> Iterator[Note]:
    """`verb` is what a better design would do less."""
    best, gap = choice.best, choice.gap
    if gap:
        text = (
            "This is the best design found, but it is not proved to be the best. Another could "
            f"{verb} up to {format_number(100 * gap, 3)}% less."
        )
        yield Note(text, "not-proved", "warning", option="effort")
    if not choice.is_complete:
        text = (
            "The figures on the Pareto front are exact, but it may lack some of the best designs."
        )
        yield Note(text, "front-incomplete", option="effort")
    at_limit = [name for name, n in best.copies.items() if 1 < n == space.most_copies[name]]
    if at_limit:
        text = (
            "These parts have all the copies allowed, and more might give a better design: "
            f"{quoted_list(at_limit)}."
        )
        yield Note(text, "max-copies-reached", parts=at_limit, option="max_copies")
    parts = space.network.detailed_parts
    if unpriced := [name for name, p in parts.items() if p.alternatives and p.cost is None]:
        text = (
            f"The alternatives to {quoted_list(unpriced)} were not tried, because the part itself "
            "has no cost."
        )
        yield Note(text, "alternatives-unused", "warning", parts=unpriced)
