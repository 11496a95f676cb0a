"""`allocate`: the best design for a budget, or the cheapest for a target."""

import math
from collections.abc import Iterator
from functools import partial

from relcore.analyses.allocation import exhaustive, independent
from relcore.analyses.allocation.choices import Choices, model_of
from relcore.analyses.allocation.goal import TOLERANCE, Found, Goal
from relcore.analyses.measures.registry import AnyMeasure, probability_evaluator_for
from relcore.analyses.redundancy.duplication import on_common_causes
from relcore.engines import arguments
from relcore.errors import ModelError
from relcore.model import checks
from relcore.model.kinds import Model
from relcore.notes import Note
from relcore.results.allocation import AllocatedDesign, Allocation
from relcore.results.digits import format_number, format_probability
from relcore.results.estimate import Estimate
from relcore.results.measures import Measure
from relcore.wording import quoted_list
from relcore.work import CancelEvent, Progress, Work

MAX_COPIES = 100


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
    """The best numbers of copies, and makes, for a budget; or the cheapest that meet a target.

    Each part with a `cost` gets from 1 to `max_copies` copies in active parallel, all of its own
    make or all of one of its `alternatives`. The cost counts every copy, with its units and spares.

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
        For each part, with the first.
    measure : {"reliability", "availability"}
    effort : float
        A factor on the work that may be done before a proof is given up. No clock is read, so a
        result always repeats.
    progress, cancel : optional
        As for `analyze`.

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
    evaluator = probability_evaluator_for(measure, "Allocation")
    network = arguments.checked_network(
        model, "Allocation", method="allocation", measure=evaluator.measure
    )
    work = Work(progress, cancel)
    if (budget is None) == (target is None):
        raise ModelError("Give a budget or a target, and not both.", option="budget")
    if budget is not None and budget != math.inf:
        budget = checks.number(budget, "budget", least=0)
    if target is not None:
        target = checks.number(target, "target", least=0, most=1)
    if (max_copies := checks.whole_number(max_copies, "max_copies", least=1)) > MAX_COPIES:
        raise ModelError(f"'max_copies' must be at most {MAX_COPIES}.", option="max_copies")
    effort = checks.number(effort, "effort", above=0, most=1e6)
    choices = Choices(network, max_copies)
    if time is not None or not evaluator.measure.long_run:
        most_makes = max(len(part.alternatives or ()) for part in choices.parts.values())
        variants = map(choices.with_make, range(1 + most_makes))
        time = arguments.time_or_mission(next((v for v in variants if v.is_timed), network), time)
    goal = Goal(None if budget is None else _ceiling(choices, budget), target)
    if tie := evaluator.why_dependent(network, dict.fromkeys(choices.parts, max_copies), time):
        found = exhaustive.solve(evaluator, choices, time, goal, tie, effort, work)
    else:
        states = partial(evaluator.part_probabilities, time=time, work=work)
        found = independent.solve(choices, states, goal, effort, work)
    front = tuple(_designs(choices, found, evaluator.measure))
    if (row := goal.best(found.front)) is None:
        raise _out_of_reach(front[-1], evaluator.measure.name, max_copies)
    best, gap = front[row], _gap(choices, found, goal, row)
    copied = choices.parts if max_copies > 1 else ()
    return Allocation(
        **vars(best),
        optimal=not gap,
        gap=gap,
        measure=evaluator.measure.name,
        time=time,
        budget=budget,
        target=target,
        max_copies=max_copies,
        front=front,
        whole_front=found.whole_front,
        notes=(
            *_notes(choices, found, goal, best, gap),
            *on_common_causes(network, copied),
            *evaluator.model_notes(network, time),
        ),
    )


def _ceiling(choices: Choices, budget: float) -> int:
    dearest = sum(own[-1].cost for own in choices.options.values())
    if (extra := dearest if budget == math.inf else choices.extra(budget)) < 0:
        raise ModelError(
            f"The cheapest design costs {format_number(choices.money(0), 12)}, which is over the "
            f"budget of {format_number(budget, 12)}. The cost counts each part's first copy too.",
            code="budget-too-low",
            option="budget",
        )
    return min(extra, dearest)


def _out_of_reach(best: AllocatedDesign, measure: str, max_copies: int) -> ModelError:
    figure = format_probability(best.reliability.value, best.unreliability.value, 7)
    return ModelError(
        f"No design meets the target. With at most {max_copies} of each part, the best {measure} "
        f"is {figure}, at a cost of {format_number(best.cost, 12)}. Lower the target, allow more "
        "copies, or give more parts a cost.",
        code="target-out-of-reach",
        option="target",
    )


def _designs(choices: Choices, found: Found, measure: Measure) -> Iterator[AllocatedDesign]:
    front, options = found.front, list(choices.options.values())
    for row, numbers in enumerate(found.options.T.tolist()):
        copies, makes = choices.described(map(list.__getitem__, options, numbers))
        yield AllocatedDesign(
            copies=copies,
            makes=makes,
            cost=choices.money(int(front.cost[row])),
            reliability=Estimate.exactly(front.p[row]),
            unreliability=Estimate.exactly(front.q[row]),
            _network=choices.network,
            _build=model_of,
            _measure=measure,
        )


def _gap(choices: Choices, found: Found, goal: Goal, row: int) -> float:
    """The share of the unreliability, or for a target of the cost, that might yet be saved."""
    if (bound := found.bound) is None:
        return 0.0
    front, least = found.front, goal.best(bound) or 0
    if goal.target is not None:
        cost = choices.money(int(front.cost[row]))
        return max(cost - choices.money(int(bound.cost[least])), 0) / (cost or 1)
    q, p = float(front.q[row]), float(front.p[row])
    saved = float(q - bound.q[least] if q < 0.5 else bound.p[least] - p)
    return saved / q if saved > TOLERANCE * min(p, q) else 0.0


def _notes(
    choices: Choices, found: Found, goal: Goal, best: AllocatedDesign, gap: float
) -> Iterator[Note]:
    if gap:
        what = "fail" if goal.target is None else "cost"
        text = (
            "This is the best design found, but it is not proved to be the best. Another could "
            f"{what} up to {format_number(100 * gap, 3)}% less."
        )
        yield Note(text, "not-proved", "warning", option="effort")
    if not found.whole_front:
        text = "The front's figures are exact, but it may lack some of the best designs."
        yield Note(text, "front-incomplete", option="effort")
    most = choices.max_copies
    if most > 1 and (full := [name for name, copies in best.copies.items() if copies == most]):
        text = (
            f"These parts have the {most} copies allowed, and more might pay: {quoted_list(full)}."
        )
        yield Note(text, "max-copies-reached", parts=full, option="max_copies")
    parts = choices.network.detailed_parts
    if idle := [name for name, part in parts.items() if part.alternatives and part.cost is None]:
        text = (
            f"The other makes of {quoted_list(idle)} were not tried, as the part has no cost "
            "itself."
        )
        yield Note(text, "alternatives-unused", "warning", parts=idle)
