"""The band on the long-run availability."""

from dataclasses import replace

import numpy as np

from relcore.analyses.repair.availability import solved
from relcore.analyses.uncertainty import summary
from relcore.analyses.uncertainty.draws import Draws
from relcore.arrays import Floats
from relcore.engines.contract import Request
from relcore.engines.repair.independent.system import IndependentSystem, check_independent
from relcore.errors import Declined, LimitError
from relcore.model.lifetimes import Life
from relcore.results.availability import Availability
from relcore.structure.expansion import expand
from relcore.structure.structure_function import structure_of


def with_uncertainty(result: Availability, draws: Draws, request: Request) -> Availability:
    if result.steady.unavailability is None:
        raise LimitError("it is for the long run, which was not found.")
    try:
        up, down = _from_means(draws, request)
    except Declined:
        up, down = _draw_by_draw(draws, request)
    now = np.zeros(1)
    own = [
        np.log(np.minimum(each.means(), 1e300))
        if life.timed
        else summary.log_odds(*each.probabilities(now))[:, 0]
        for life, each in draws.of.items()
    ]
    (on_up,), (on_down,) = summary.paired_bands(
        draws, up[:, None], down[:, None], request.confidence
    )
    return replace(
        result,
        uncertainty=on_up,
        unavailability_uncertainty=on_down,
        data_priorities=summary.priorities(draws, summary.log_odds(up, down)[:-1], np.array(own)),
    )


def _from_means(draws: Draws, request: Request) -> tuple[Floats, Floats]:
    """A single part that is repaired at once is down for MTTR / (MTTF + MTTR) of the time."""
    check_independent(draws.network)
    expansion, system = expand(draws.network), IndependentSystem(draws.network, request.work)
    if expansion.causes or any(process.period for process in system.processes):
        raise Declined("the parts' means do not settle it")
    states = system.states(np.zeros(1), long_run=True)[:2, system.kind_of].repeat(draws.count, 2)
    uncertain = {name for users in draws.users.values() for name, _ in users}

    def means(life: Life) -> Floats | float:
        return np.minimum(draws.of[life].means(), 1e300) if life in draws.of else life.mean_time

    for number, (name, part) in enumerate(
        zip(expansion.graph.part_names, expansion.parts, strict=True)
    ):
        if name not in uncertain:
            continue
        if not (part.is_one_unit and part.repair and part.life.timed):
            raise Declined("the parts' means do not settle it")
        up, down = means(part.life), means(part.repair)
        states[0, number], states[1, number] = up / (up + down), down / (up + down)

    p, q = (summary.with_middle(each.T).T for each in states)
    return structure_of(expansion.graph, request.work).of(p, q, request.work)


def _draw_by_draw(draws: Draws, request: Request) -> tuple[Floats, Floats]:
    quiet = replace(request, times=np.empty(0), work=request.work.quiet())
    found = np.empty((2, draws.count))
    for draw in range(draws.count):
        request.work.report(draw / draws.count, "Carrying the uncertainty to the system")
        steady = solved(draws.model(draw), "exact", quiet, long_run=True).steady
        if not (steady.availability and steady.unavailability):
            raise LimitError("each draw needs an exact method, and this model has none.")
        found[:, draw] = steady.availability.value, steady.unavailability.value
    return summary.with_middle(found[0]), summary.with_middle(found[1])
