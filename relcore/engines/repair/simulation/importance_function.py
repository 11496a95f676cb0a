"""Which unit a branch should make fail next: the importance function of the steered run.

A unit is important if its failure is likely to lead to an outage in the time that the branch has
left. That is estimated from the likeliest minimal cut sets, as if the parts were independent.
The estimate only steers the sampling. The weights undo it, so a poor one biases nothing.
"""

import math
from typing import NamedTuple

import numpy as np

from relcore.arrays import Floats, Ints
from relcore.engines.repair.simulation.hazard_tables import Records, Tables, hazard_at
from relcore.engines.repair.simulation.state import (
    HIDDEN,
    IN_REPAIR,
    LOST,
    NONE,
    RUNNING,
    STANDING_BY,
    Row,
    State,
    age_at,
    record,
    service_due,
)
from relcore.numerics.compiled import helper

# A unit fails at about `rate`, and is then down for about `down_time`, which is near the guide's
# time scale number `scale`. The other fields are set for each branch: how long it is `still_down`,
# the `chance` that it is down during the branch, its own `factor` in its part's probability, its
# present `hazard_rate`, the `downtime` and the `outages` that its failure leads to, how many
# `further` failures must come while it is down, and the probability of its `pick`.
GUIDED_UNIT = record(
    "rate down_time still_down chance factor hazard_rate downtime outages further pick", "scale"
)
# A part goes down, with the probability `chance`, when `left` more of its `exposed` units have
# failed. `hurried` of those failures must come soon, and `shortest` is the least of its down
# times. The sums are those of `CutSums`, over the cut sets that hold the part.
GUIDED_PART = record("chance shortest down_sum outage_sum hurried_sum", "left exposed hurried")

# A unit that is likely to be down anyway gains nothing from being forced to fail.
_LIKELY = 0.5
# Where many units are down at once, one that is down this often may be left to fail by itself.
_SEEN_UNFORCED = 0.003
# How the guided picks are shared between the outage time and the number of outages.
_FOR_DOWNTIME = 0.65
# The least hazard rates, as shares of `rate`, assumed of a unit that ages and of a cold spare.
_LEAST_AGEING, _LEAST_COLD = 0.03, 0.001
_LEAST_CHANCE = 1e-30
_ENTRIES_IN_A_STEP = 10


class ImportanceFunction(NamedTuple):
    """What steers a run. `cuts` has the parts of each cut set, and then NONE.

    `scales` are the units' typical down times, in rising order. The share `guided` of the picks
    follows the cut sets. Every crew is busy with about the probability `all_busy`. A unit then
    waits for about `usual_wait`, and at most about `longest_wait`, which is 0 if none ever waits.
    `groups` lists sets of parts as `cuts` does. Each trial takes one of them, with the
    probabilities `group_shares`, and biases what is drawn once for all time in its parts.
    """

    cuts: Ints
    scales: Floats
    units: Records
    parts: Records
    guided: float
    all_busy: float
    usual_wait: float
    longest_wait: float
    groups: Ints
    group_shares: Floats


class CutSums(NamedTuple):
    """Sums over the cut sets of the probability that each is down.

    In `outages` it is multiplied by how often the cut set goes down anew, and in `hurried` by the
    number of its failures that must come soon.
    """

    down: float
    outages: float
    hurried: float


def no_guide() -> ImportanceFunction:
    units, parts = np.zeros(0, GUIDED_UNIT), np.zeros(0, GUIDED_PART)
    no_cuts, one_empty_group = np.zeros(0, np.int64), np.array([NONE], np.int64)
    return ImportanceFunction(
        no_cuts, np.zeros(0), units, parts, 0.0, 0.0, 0.0, 0.0, one_empty_group, np.ones(1)
    )


@helper
def weigh_units(
    tables: Tables, guide: ImportanceFunction, state: State, span: float, wait: float, steps: Ints
) -> bool:
    """Choose the units that are covered, and set the probability that each is picked.

    The branch lasts for about `span`, and a unit that fails now waits `wait` for a crew. Returns
    False if no further failure needs to be forced.
    """
    if not _choose_covered(tables, guide, state, span, wait, steps):
        return False
    queueing = guide.longest_wait > 0
    # The second pass assumes that the units which fail later find every crew busy.
    for blocked in range(1 + queueing):
        weighed, sums = -1.0, CutSums(0.0, 0.0, 0.0)
        for scale in range(guide.scales.size):
            length = min(guide.scales[scale] + wait, span)
            if length != weighed:
                weighed = length
                sums = _weigh_cuts(guide, state, length, math.inf if blocked else wait, steps)
            if not (blocked or scale) and sums.down >= _LIKELY and state.clock[0]["depth"]:
                return False
            sets_further = not blocked or state.clock[0]["free_crews"] <= 1
            _weigh_scale(guide, state, scale, length, sums, sets_further)
        _add_guided_picks(guide, guide.guided / (1 + queueing))
    _add_blind_picks(guide, state, span, wait)
    return True


@helper
def _is_down_for_sure(unit: Row) -> bool:
    return bool(unit["level"] > 0 or unit["phase"] == LOST or unit["settled"] > unit["span"])


@helper
def _chance_down(unit: Row, own: Row, length: float, wait: float) -> float:
    """About the probability that the unit is down during a time of that `length` from now."""
    if own["still_down"] >= length:
        return 1.0
    if unit["settled"] or not own["rate"]:
        return 0.0
    failures = own["rate"] * min(own["down_time"] + wait, length)
    return float(max(1 / (1 + 1 / failures), own["still_down"] / length, _LEAST_CHANCE))


@helper
def _choose_covered(
    tables: Tables, guide: ImportanceFunction, state: State, span: float, wait: float, steps: Ints
) -> bool:
    """Set `covered` for the units whose failures are worth forcing. Returns whether any are."""
    expected_down = 0.0
    for number in range(state.units.size):
        unit, own = state.units[number], guide.units[number]
        own["still_down"] = 0.0 if unit["phase"] <= STANDING_BY else wait + own["down_time"]
        if unit["phase"] in (HIDDEN, IN_REPAIR):
            own["still_down"] = service_due(state, number) - state.clock[0]["now"]
        own["chance"] = _chance_down(unit, own, span, wait)
        own["downtime"] = own["outages"] = own["further"] = own["pick"] = 0.0
        may_fail = unit["sampled"] and not _is_down_for_sure(unit)
        unit["covered"] = may_fail and 0 < own["chance"] < _LIKELY
        expected_down += unit["covered"] * own["chance"]
    # Every covered unit that is down must be part of a branch, which costs much if there are many.
    # So those are left out that are hardly more often down in an outage than at other times.
    total = 0.0
    if expected_down > 1 and (wait >= span or not guide.longest_wait):
        total = _weigh_cuts(guide, state, span, wait, steps).down
    covered = False
    for number in range(state.units.size):
        unit, own = state.units[number], guide.units[number]
        in_outages = guide.parts[unit["part"]]["down_sum"]
        if own["chance"] > _SEEN_UNFORCED and in_outages < own["chance"] * total:
            unit["covered"] = 0
        if unit["covered"]:
            own["hazard_rate"] = _hazard_rate(tables, unit, own, state.clock[0], span)
            covered = True
    return covered


@helper
def _hazard_rate(tables: Tables, unit: Row, own: Row, clock: Row, span: float) -> float:
    """The unit's mean hazard rate over the span, allowing for a change of its age or its role."""
    renewed = own["rate"] * span
    if renewed >= 1 or unit["phase"] > STANDING_BY:
        return float(own["rate"])
    age = age_at(unit, clock["operating"])
    gain = hazard_at(tables, unit["life"], age + unit["pace"] * span)
    gain = min(gain - hazard_at(tables, unit["life"], age), 1.0)
    least = _LEAST_AGEING if unit["pace"] else _LEAST_COLD
    return float(gain / span + own["rate"] * (least + renewed))


@helper
def _weigh_part(
    guide: ImportanceFunction, state: State, index: int, length: float, wait: float
) -> None:
    """The part's probability is that of any `left` of its units, as if they were alike."""
    part, own_part = state.parts[index], guide.parts[index]
    size = part["end"] - part["first"]
    left, exposed, hurried = size - part["needed"] + 1, 0, 0
    shortest, factor, logarithms = length, 0.0, 0.0
    for number in range(part["first"], part["end"]):
        unit, own = state.units[number], guide.units[number]
        if _is_down_for_sure(unit):
            left -= 1
            continue
        own["factor"] = _chance_down(unit, own, length, wait) if unit["covered"] else own["chance"]
        stuck = 0.0 if unit["phase"] == RUNNING else 1 - unit["switch"]
        if own["factor"] > 0 or stuck > 0:
            exposed, factor = exposed + 1, own["factor"] + stuck * (1 - own["factor"])
            logarithms += math.log(factor) if size > 1 else 0.0
            hurried += unit["covered"] and 2 * (own["down_time"] + wait) >= length
            shortest = min(shortest, own["down_time"] + wait)
    if left <= 0 or left > exposed:
        factor, shortest = 1.0 if left <= 0 else 0.0, length
    elif exposed > 1:
        ways = math.lgamma(exposed + 1) - math.lgamma(left + 1) - math.lgamma(exposed - left + 1)
        factor = math.exp(min(ways + left * logarithms / exposed, 0.0))
    own_part["chance"], own_part["shortest"] = factor, shortest
    own_part["left"], own_part["exposed"] = max(left, 0), exposed
    own_part["hurried"] = min(hurried, own_part["left"])
    own_part["down_sum"] = own_part["outage_sum"] = own_part["hurried_sum"] = 0.0


@helper
def _weigh_cuts(
    guide: ImportanceFunction, state: State, length: float, wait: float, steps: Ints
) -> CutSums:
    """The sums for the state after `length`, if each failure waits `wait` for a crew."""
    steps[0] += 2 + (8 * state.units.size + guide.cuts.size) // _ENTRIES_IN_A_STEP
    for index in range(state.parts.size):
        _weigh_part(guide, state, index, length, wait)
    down_sum = outage_sum = hurried_sum = 0.0
    first, chance, shortest, hurried = 0, 1.0, length, 0
    for place in range(guide.cuts.size):
        if guide.cuts[place] != NONE:
            own = guide.parts[guide.cuts[place]]
            chance, hurried = chance * own["chance"], hurried + own["hurried"]
            shortest = min(shortest, own["shortest"])
            continue
        outages = chance * length / shortest if 0 < shortest < length else chance
        down_sum, outage_sum = down_sum + chance, outage_sum + outages
        hurried_sum += chance * hurried
        for member in range(first, place):
            own = guide.parts[guide.cuts[member]]
            own["down_sum"] += chance
            own["outage_sum"] += outages
            own["hurried_sum"] += chance * hurried
        first, chance, shortest, hurried = place + 1, 1.0, length, 0
    return CutSums(down_sum, outage_sum, hurried_sum)


@helper
def _weigh_scale(
    guide: ImportanceFunction,
    state: State,
    scale: int,
    length: float,
    sums: CutSums,
    sets_further: bool,
) -> None:
    """What follows from the failure of each unit on this time scale, which lasts for `length`.

    A unit that is in no cut set counts too: it may be down during an outage, or occupy a crew.
    """
    for number in range(state.units.size):
        unit, own = state.units[number], guide.units[number]
        if not unit["covered"] or own["scale"] != scale:
            continue
        part = guide.parts[unit["part"]]
        # The unit's failure makes its part, and so its cut sets, likelier by this factor.
        rise = max(part["left"] / (part["exposed"] * own["factor"]) - 1, 0.0)
        down = sums.down + rise * part["down_sum"]
        own["downtime"] = own["hazard_rate"] * length * down
        own["outages"] = own["hazard_rate"] * (sums.outages + rise * part["outage_sum"])
        if sets_further and down > 0:
            hurried = sums.hurried + rise * (part["hurried_sum"] - part["down_sum"])
            own["further"] = max(hurried / down, 0.0)


@helper
def _add_guided_picks(guide: ImportanceFunction, share: float) -> None:
    downtime = outages = 0.0
    for number in range(guide.units.size):
        downtime += guide.units[number]["downtime"]
        outages += guide.units[number]["outages"]
    if not (downtime > 0 and outages > 0):
        return
    for number in range(guide.units.size):
        own = guide.units[number]
        own["pick"] += share * _FOR_DOWNTIME * (own["downtime"] / downtime)
        own["pick"] += share * (1 - _FOR_DOWNTIME) * (own["outages"] / outages)


@helper
def _add_blind_picks(guide: ImportanceFunction, state: State, span: float, wait: float) -> None:
    """Half of the remaining picks are spread evenly, and half go by the units' own downtime.

    They reach the cut sets that are not listed, and those that the guide misjudges.
    """
    rest, even, weighted = 1.0, 0.0, 0.0
    for last_pass in range(2):
        for number in range(state.units.size):
            own = guide.units[number]
            if not state.units[number]["covered"]:
                continue
            evenly = min(own["hazard_rate"] / own["rate"] / _LEAST_AGEING, 1.0)
            downtime = own["hazard_rate"] * min(own["down_time"] + wait, span)
            if last_pass:
                own["pick"] += rest / 2 * (evenly / even + downtime / weighted)
            else:
                rest, even, weighted = rest - own["pick"], even + evenly, weighted + downtime
