"""The long-run availability in every draw of the uncertain lives and repair times.

For independent single units it depends only on their means, so all the draws take one pass over the
decision diagram. Any other model is solved once for each draw.
"""

from dataclasses import replace

import numpy as np

from relcore.analyses.repair.solution import solve_with_repair
from relcore.analyses.uncertainty.draws import Draws
from relcore.analyses.uncertainty.propagation import DrawnFigures, log_odds, with_median
from relcore.arrays import Floats
from relcore.engines.contract import Request
from relcore.engines.repair.independent.system import IndependentSystem
from relcore.errors import Declined, LimitError
from relcore.model.lifetimes import Life
from relcore.results.availability import Availability
from relcore.structure.expansion import expand
from relcore.structure.structure_function import structure_of

_LONGEST_MEAN = 1e300  # A drawn mean can overflow.


def drawn_availability(result: Availability, draws: Draws, request: Request) -> DrawnFigures:
    if result.steady.unavailability is None:
        raise LimitError("it needs the long-run availability, which is not given.")
    try:
        up, down = _from_means(draws, request)
    except Declined:
        up, down = _draw_by_draw(draws, request)
    regressors = [
        np.log(np.minimum(drawn.means(), _LONGEST_MEAN))
        if life.timed
        else log_odds(*drawn.probabilities(np.zeros(1)))[:, 0]
        for life, drawn in draws.by_life.items()
    ]
    return DrawnFigures(up[:, None], down[:, None], {}, 0, regressors)


def _from_means(draws: Draws, request: Request) -> tuple[Floats, Floats]:
    """A single unit that is repaired at once is down for MTTR / (MTTF + MTTR) of the time."""
    expansion, system = expand(draws.network), IndependentSystem(draws.network, request.work)
    if expansion.causes or any(process.period for process in system.processes):
        raise Declined("the availability depends on more than the parts' means")
    states = system.states(np.zeros(1), long_run=True)[:2, system.kind_of].repeat(draws.count, 2)

    def means(life: Life) -> Floats | float:
        drawn = draws.by_life.get(life)
        return np.minimum(drawn.means(), _LONGEST_MEAN) if drawn else life.mean_time

    uncertain = set(map(draws.network._part_of, draws.uncertain_parts))
    for number, (name, part) in enumerate(expansion.parts_by_name.items()):
        if expansion.part_of.get(name, name) not in uncertain:
            continue
        if part.maintenance or not (part.is_one_unit and part.repair and part.life.timed):
            raise Declined("the availability depends on more than the parts' means")
        mttf = means(part.life)
        mttr = means(part.repair) + (means(part.delay) if part.delay else 0)
        states[0, number], states[1, number] = mttf / (mttf + mttr), mttr / (mttf + mttr)

    p, q = (with_median(by_part.T).T for by_part in states)
    return structure_of(expansion.graph, request.work).of(p, q, request.work)


def _draw_by_draw(draws: Draws, request: Request) -> tuple[Floats, Floats]:
    quiet = replace(request, times=np.empty(0), work=request.work.quiet())
    up, down = np.empty((2, draws.count))
    for draw in range(draws.count):
        request.work.report(draw / draws.count, "Propagating the uncertainty")
        steady = solve_with_repair(draws.model(draw), "exact", quiet, long_run=True).steady
        if not (steady.availability and steady.unavailability):
            raise LimitError("each draw needs an exact method, and this model has none.")
        up[draw], down[draw] = steady.availability.value, steady.unavailability.value
    return with_median(up), with_median(down)
