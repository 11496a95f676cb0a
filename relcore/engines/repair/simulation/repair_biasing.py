"""The biased repair times of the units that a forced failure took down (see `failure_biasing`).

Rare outages come mostly during long repairs, so these repairs are made longer. The branch's weight
is multiplied by the likelihood ratio.
"""

import math

import numpy as np

from relcore.arrays import Floats
from relcore.engines.repair.simulation.hazard_tables import CONSTANT, hazard_at, time_at
from relcore.engines.repair.simulation.importance_function import (
    ImportanceFunction,
)
from relcore.engines.repair.simulation.schedules import (
    schedule_service,
)
from relcore.engines.repair.simulation.state import (
    DELAYED,
    HIDDEN,
    IN_REPAIR,
    NONE,
    QUEUED,
    HistoryState,
    Row,
    SimulationRules,
    service_due,
    uniform,
)
from relcore.numerics.compiled import helper

# A biased repair is drawn on the condition that its cumulative hazard exceeds one of these.
_THRESHOLDS = np.array([0, 0.2, 0.45, 0.75, 1.1, 1.5, 2, 2.7, 3.6, 4.8, 6.5, 9, 13, 20])
# The probability that it does, and the number of intervals between them.
_EXCEEDED, _STAIRS = np.exp(-_THRESHOLDS), _THRESHOLDS.size - 1
# The share of the repairs that are not biased. It is divided by 1 + the number of further failures.
_UNBIASED = 0.3


@helper
def repair_hazard(rules: SimulationRules, unit: Row, duration: float) -> float:
    """The cumulative hazard of the unit's repair, once it has been under way for `duration`."""
    if duration < 0 or not unit["is_restored"]:
        return 0.0
    if unit["repair"] == NONE:
        return math.inf
    distribution = rules.tables.distributions[unit["repair"]]
    if distribution["kind"] == CONSTANT:
        return 0.0 if duration < distribution["scale"] else math.inf
    return hazard_at(rules.tables, unit["repair"], duration)


@helper
def bias_repairs(
    rules: SimulationRules,
    biasing: ImportanceFunction,
    state: HistoryState,
    last: float,
    scratch: Floats,
) -> None:
    """Draw the repair times of the units that the latest forced failure took down."""
    status = state.status[0]
    part = state.parts[state.units[status["forced_unit"]]["part"]]
    for number in range(part["first"], part["end"]):
        unit = state.units[number]
        if unit["failure_rank"] != status["depth"] or unit["repair"] == NONE:
            continue
        hazard, kind = -math.log(uniform(unit)), rules.tables.distributions[unit["repair"]]["kind"]
        begins = service_due(state, number) if unit["phase"] <= DELAYED else status["now"]
        begins += unit["delay_time"] if unit["phase"] <= HIDDEN else 0.0
        if unit["phase"] != QUEUED and rules.at_point:
            may_wait = unit["phase"] <= DELAYED and biasing.longest_wait > 0
            needed = repair_hazard(rules, unit, last - begins)
            hazard = _repair_that_lasts(
                status, hazard, needed, may_wait or status["switch_failed"] > 0
            )
        elif unit["phase"] != QUEUED and kind != CONSTANT:
            # Once every crew is busy, the units that fail later stay down as long as this one, so
            # their own down times set no limit.
            scale = biasing.units[number]["down_time"]
            scale *= 100 if biasing.longest_wait and not status["free_crews"] else 1
            hazard = _lengthened_repair(rules, unit, status, hazard, begins, scale, scratch)
        unit["repair_time"] = time_at(rules.tables, unit["repair"], hazard)
        if unit["phase"] == IN_REPAIR:
            schedule_service(rules, state, number, status["now"] + unit["repair_time"])


@helper
def _repair_that_lasts(status: Row, hazard: float, needed: float, is_optional: bool) -> float:
    """A repair's cumulative hazard, on the condition that it exceeds `needed`.

    `hazard` is an unbiased draw. It is exponential, so adding `needed` gives the conditional one.
    If the unit can be down long enough in another way, the condition `is_optional` and is applied
    in half of the draws. The weight is multiplied by the likelihood ratio.
    """
    if not is_optional:
        status["weight"] *= math.exp(-needed)
        return hazard + needed
    if needed < math.inf:
        hazard += needed if uniform(status) < 0.5 else 0.0
        status["weight"] *= 2 / (1 + (math.exp(needed) if hazard >= needed else 0.0))
    return hazard


@helper
def _lengthened_repair(
    rules: SimulationRules,
    unit: Row,
    status: Row,
    hazard: float,
    begins: float,
    scale: float,
    scratch: Floats,
) -> float:
    """A repair's cumulative hazard, drawn in proportion to the downtime that it leads to.

    After a time t, the further failures are all down with a probability that grows as (1 - exp(-t /
    `scale`)) to the power of their number. The integral of that over the repair is approximated by
    a staircase with one step at each threshold. The biased draw is then a mixture of repairs that
    each exceed one threshold. `scratch` has each step's height, and its weight in the mixture.
    """
    start, room, total = 0.0, status["deadline"] - status["now"], 0.0
    for step in range(_STAIRS):
        lasts = (
            begins - status["now"] + time_at(rules.tables, unit["repair"], _THRESHOLDS[step + 1])
        )
        stop, gain = max(min(lasts, room), start), 0.0
        if stop > start:
            one_down = -math.expm1(-(start + stop) / 2 / scale)
            gain = (stop - start) * math.pow(one_down, status["further"])
        scratch[step, 0], scratch[step, 1] = gain, gain * _EXCEEDED[step]
        start, total = stop, total + scratch[step, 1]
    if not 0 < total < math.inf:
        return hazard
    unbiased = _UNBIASED / (1 + status["further"])
    drawn, threshold = (uniform(status) - unbiased) / (1 - unbiased) * total, 0.0
    for step in range(_STAIRS):
        threshold = _THRESHOLDS[step] if drawn >= 0 else threshold
        drawn -= scratch[step, 1]
    hazard, reached = hazard + threshold, 0.0
    for step in range(_STAIRS):
        reached += scratch[step, 0] if hazard >= _THRESHOLDS[step] else 0.0
    status["weight"] /= unbiased + (1 - unbiased) * reached / total
    return hazard
