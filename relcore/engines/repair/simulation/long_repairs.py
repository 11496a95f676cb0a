"""Drawing long repairs after a forced failure, because rare outages come mostly during those."""

import math

from relcore.arrays import Floats
from relcore.engines.repair.simulation.guide import Guide
from relcore.engines.repair.simulation.plant import Rules
from relcore.engines.repair.simulation.state import (
    HIDDEN,
    IN_REPAIR,
    NONE,
    QUEUED,
    SERVICES,
    Row,
    State,
    schedule,
    service_due,
    uniform,
)
from relcore.engines.repair.simulation.tables import CERTAIN, hazard_at, time_at
from relcore.numerics.compiled import helper

# A biased repair is drawn given that its cumulative hazard exceeds one of these.
_THRESHOLDS = (0.0, 0.2, 0.45, 0.75, 1.1, 1.5, 2.0, 2.7, 3.6, 4.8, 6.5, 9.0, 13.0, 20.0)
# The share of the repairs that are not biased. It falls with the number of further failures.
_UNBIASED = 0.3


@helper
def repair_hazard(rules: Rules, unit: Row, duration: float) -> float:
    """The cumulative hazard of the unit's repair, once it has been under way for `duration`."""
    if duration < 0 or not unit["restored"]:
        return 0.0
    if unit["repair"] == NONE:
        return math.inf
    law = rules.tables.laws[unit["repair"]]
    if law["kind"] == CERTAIN:
        return 0.0 if duration < law["scale"] else math.inf
    return hazard_at(rules.tables, unit["repair"], duration)


@helper
def bias_repairs(rules: Rules, guide: Guide, state: State, last: float, scratch: Floats) -> None:
    """Draw the repair times of the units that the latest forced failure took out."""
    clock = state.clock[0]
    part = state.parts[state.units[clock["forced_unit"]]["part"]]
    for number in range(part["first"], part["end"]):
        unit = state.units[number]
        if unit["level"] != clock["depth"] or unit["repair"] == NONE:
            continue
        hazard = -math.log(uniform(unit))
        begins = service_due(state, number) if unit["phase"] == HIDDEN else clock["now"]
        if unit["phase"] != QUEUED and rules.at_point:
            may_wait = unit["phase"] == HIDDEN and guide.longest_wait > 0
            needed = repair_hazard(rules, unit, last - begins)
            hazard = _outlasting(clock, hazard, needed, may_wait or clock["switch_failed"] > 0)
        elif unit["phase"] != QUEUED and rules.tables.laws[unit["repair"]]["kind"] != CERTAIN:
            # Once every crew is busy, the units that fail later stay down as long as this one.
            scale = guide.units[number]["down_time"]
            scale *= 100 if guide.longest_wait and not clock["free_crews"] else 1
            hazard = _lengthened(rules, unit, clock, hazard, begins, scale, scratch)
        unit["repair_time"] = time_at(rules.tables, unit["repair"], hazard)
        if unit["phase"] == IN_REPAIR:
            schedule(state.due, SERVICES, number, clock["now"] + unit["repair_time"])


@helper
def _outlasting(clock: Row, hazard: float, needed: float, is_optional: bool) -> float:
    """A repair's hazard given that it exceeds `needed`; in half the draws, if that is optional."""
    if not is_optional:
        clock["weight"] *= math.exp(-needed)
        return hazard + needed
    if needed < math.inf:
        hazard += needed if uniform(clock) < 0.5 else 0.0
        clock["weight"] *= 2 / (1 + (math.exp(needed) if hazard >= needed else 0.0))
    return hazard


@helper
def _lengthened(
    rules: Rules, unit: Row, clock: Row, hazard: float, begins: float, scale: float, scratch: Floats
) -> float:
    """A repair's hazard, drawn in proportion to the outage time that such a repair leads to.

    The further failures are down after a time t with a probability that grows as (1 - exp(-t /
    `scale`)) to the power of their number. Its integral over the repair is a sum of steps, one at
    each threshold, so the draw is a mixture of repairs that exceed one threshold each.
    """
    start, room, total = 0.0, clock["deadline"] - clock["now"], 0.0
    for step in range(len(_THRESHOLDS) - 1):
        lasts = begins - clock["now"] + time_at(rules.tables, unit["repair"], _THRESHOLDS[step + 1])
        stop, gain = max(min(lasts, room), start), 0.0
        if stop > start:
            gain = (stop - start) * (-math.expm1(-(start + stop) / 2 / scale)) ** clock["further"]
        scratch[step, 0], scratch[step, 1] = gain, gain * math.exp(-_THRESHOLDS[step])
        start, total = stop, total + scratch[step, 1]
    if not 0 < total < math.inf:
        return hazard
    unbiased = _UNBIASED / (1 + clock["further"])
    drawn, threshold = (uniform(clock) - unbiased) / (1 - unbiased) * total, 0.0
    for step in range(len(_THRESHOLDS) - 1):
        threshold = _THRESHOLDS[step] if drawn >= 0 else threshold
        drawn -= scratch[step, 1]
    hazard, reached = hazard + threshold, 0.0
    for step in range(len(_THRESHOLDS) - 1):
        reached += scratch[step, 0] if hazard >= _THRESHOLDS[step] else 0.0
    clock["weight"] /= unbiased + (1 - unbiased) * reached / total
    return hazard
