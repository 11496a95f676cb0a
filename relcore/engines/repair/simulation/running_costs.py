"""The running cost from a simulation, with an interval from each trial's own total."""

import math
from dataclasses import replace

from relcore.engines.repair.costs import running_cost
from relcore.engines.repair.simulation.accumulators import COST, COST_OF_WORK, COUNTS
from relcore.engines.repair.simulation.run_results import RunResults
from relcore.model.networks.network import Network
from relcore.numerics.interval_arithmetic import independent_total, scaled
from relcore.results.costs import CostBreakdown
from relcore.results.estimate import Estimate

# The trials' totals may not show the spread of a term that has a smaller effective sample size.
_SELDOM_SEEN = 30


def simulated_cost(
    network: Network, results: RunResults, place: int = 0
) -> tuple[Estimate, CostBreakdown]:
    """The cost up to the time at `place`, or the cost rate if the results are of the long run.

    The failures and the stops are counted in the plain run. The downtime comes from whichever run
    estimates it better.
    """
    model, figures = results.approximation.model, results.plain.figures
    time, is_long_run = float(results.settings.times[place]), results.settings.is_long_run
    scale = 1 / time if is_long_run else 1.0
    share, source = results.downtime(place)
    downtime = scaled(share, time * scale)
    failures, stops = ([Estimate.exactly(0)] * model.parts.size for _ in range(2))
    seldom = 0.0
    for at, part in enumerate(model.costly_parts):
        own_unit = model.parts["first"][part]
        policy = model.rules.policies[own_unit]
        can_stop = is_long_run or model.first_stops[own_unit] <= time
        for counts, figure, price in (
            (failures, COUNTS + 2 * at, policy["failure_cost"] * (time > 0 or can_stop)),
            (stops, COUNTS + 2 * at + 1, policy["stop_cost"] * can_stop),
        ):
            if price:
                count = counts[part] = scaled(
                    figures[figure, place].estimate(results.confidence), scale
                )
                if figures[figure, place].effective_size < _SELDOM_SEEN:
                    seldom = max(seldom, price * (count.high - count.value))
    if not model.costly_parts or not figures[COST_OF_WORK, place].effective_size:
        return running_cost(network, failures, stops, downtime)
    of_downtime = scaled(downtime, model.downtime_cost)
    total = scaled(figures[COST, place].estimate(results.confidence), scale)
    if source is results.plain and results.biased is None:
        seldom = max(seldom, of_downtime.high - of_downtime.value - (total.high - total.value))
    else:
        work = scaled(figures[COST_OF_WORK, place].estimate(results.confidence), scale)
        total = independent_total([work, of_downtime])
    total = replace(total, high=total.value + math.hypot(total.high - total.value, seldom))
    return running_cost(network, failures, stops, downtime, total)
