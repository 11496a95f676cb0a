"""The importance function of a biased run: which unit a branch should force to fail next.

A unit is important if its failure is likely to lead to an outage in the time that the branch has
left. That is estimated from the likeliest minimal cut sets, as if the parts were independent. The
work for one branch is linear in the number of units plus the total size of the cut sets, for each
time scale of the repairs.

The estimate only chooses the sampling probabilities. The weights correct for those, so a poor
estimate raises the variance but does not bias the result.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from relcore.arrays import Floats, Ints
from relcore.engines.repair.simulation.hazard_tables import HazardTables, Records, hazard_at
from relcore.engines.repair.simulation.state import (
    NONE,
    QUEUED,
    RUNNING,
    STANDING_BY,
    UNREPAIRED,
    HistoryState,
    Row,
    age_at,
    record,
    service_due,
)
from relcore.numerics.compiled import helper

# The estimates for one unit. The first four are the same for the whole run.
#   rate, down_time     about how often it fails, and for how long it is then down
#   stopped             the share of the time for which it is in a planned stop
#   scale               the index of the time scale that its down time belongs to
#   remaining_downtime  for how much longer it is down, if it is down now
#   chance              the probability that it is down during the branch
#   factor              the same for the time scale that is being evaluated
#   hazard_rate         its present hazard rate
#   downtime, outages   the system's downtime and outages that its failure leads to
#   further             how many further failures an outage needs while it is down
#   selection           the probability that it is chosen to fail
UNIT_IMPORTANCE = record(
    "rate down_time stopped remaining_downtime chance factor hazard_rate downtime outages "
    "further selection",
    "scale",
)
# The estimates for one part.
#   to_fail, at_risk    it goes down when `to_fail` more of its `at_risk` units fail
#   chance              the probability of that
#   urgent              how many of those failures must come soon, to overlap the others
#   shortest            the shortest down time of those units
#   down_sum, outage_sum, urgent_sum   as in `CutSums`, over the cut sets that hold the part
PART_IMPORTANCE = record("chance shortest down_sum outage_sum urgent_sum", "to_fail at_risk urgent")

# A unit, or an outage, that has this probability anyway gains nothing from forced failures.
_LIKELY = 0.5
# Where many units are down at once, one with this probability may be left to fail by itself.
_SEEN_UNFORCED = 0.003
# The share of the selection by cut sets that aims at the downtime. The rest aims at the number of
# outages.
_FOR_DOWNTIME = 0.65
# The least hazard rates, as shares of `rate`, that are assumed for a unit that ages and for a cold
# spare. Either may change its role or be renewed during the branch.
_LEAST_AGEING, _LEAST_COLD = 0.03, 0.001
# The least probability of a unit that can fail, which keeps products from underflowing.
_LEAST_CHANCE = 1e-30
# Evaluating this many members of cut sets costs about as much as one event.
_ENTRIES_IN_A_STEP = 10


class ImportanceFunction(NamedTuple):
    """The data that biases a run. `biasing_plan` builds it.

    Attributes
    ----------
    cuts
        The part numbers of each cut set, followed by NONE.
    scales
        The time scales of the units' down times, sorted.
    units, parts
        Records of `UNIT_IMPORTANCE` and `PART_IMPORTANCE`, which each branch overwrites.
    cut_set_share
        The share of the selection probability that follows the cut sets.
    all_busy, usual_wait, longest_wait
        About the probability that every crew is busy, and the mean and the longest wait if so.
        `longest_wait` is 0 if no unit ever waits.
    groups, group_shares
        Sets of parts, listed like `cuts`. Each trial chooses one, with these probabilities, and
        biases the first lives of its units.
    """

    cuts: Ints
    scales: Floats
    units: Records
    parts: Records
    cut_set_share: float
    all_busy: float
    usual_wait: float
    longest_wait: float
    groups: Ints
    group_shares: Floats


class CutSums(NamedTuple):
    """Sums over the cut sets of the probability that each is down.

    In `outages`, each term is multiplied by how often the cut set goes down. In `urgent`, it is
    multiplied by the number of the cut set's failures that must come soon.
    """

    down: float
    outages: float
    urgent: float


def no_biasing() -> ImportanceFunction:
    """The importance function of a plain run."""
    units, parts = np.zeros(0, UNIT_IMPORTANCE), np.zeros(0, PART_IMPORTANCE)
    no_cuts, one_empty_group = np.zeros(0, np.int64), np.array([NONE], np.int64)
    return ImportanceFunction(
        no_cuts, np.zeros(0), units, parts, 0.0, 0.0, 0.0, 0.0, one_empty_group, np.ones(1)
    )


@helper
def lost_as_spare(chance_down: Any, switch_fails: Any) -> Any:
    """The probability that a unit is down or that its switch fails, for numbers or arrays."""
    return chance_down + switch_fails * (1 - chance_down)


@helper
def chance_part_down(log_ways: Any, to_fail: Any, log_product: Any, at_risk: Any) -> Any:
    """About the probability that `to_fail` of `at_risk` units are down, for numbers or arrays.

    It is C(at_risk, to_fail) q^to_fail, but at most 1, where q is the geometric mean of the units'
    probabilities. `log_ways` is the logarithm of that binomial coefficient, and `log_product` that
    of the product of the probabilities.
    """
    return np.exp(np.minimum(log_ways + to_fail * log_product / at_risk, 0.0))


@helper
def set_selection_probabilities(
    tables: HazardTables,
    biasing: ImportanceFunction,
    state: HistoryState,
    duration: float,
    wait: float,
    steps: Ints,
) -> bool:
    """Choose the units to track, and set the probability that each is the one forced to fail.

    The branch lasts for about `duration`, and a unit that fails now waits `wait` for a crew.
    Returns False if no further failure needs to be forced.
    """
    if not _choose_tracked(tables, biasing, state, duration, wait, steps):
        return False
    queueing = biasing.longest_wait > 0
    # The second pass assumes that the units which fail later find every crew busy.
    for blocked in range(1 + queueing):
        last_length, sums = -1.0, CutSums(0.0, 0.0, 0.0)
        for scale in range(biasing.scales.size):
            length = min(biasing.scales[scale] + wait, duration)
            if length != last_length:
                last_length = length
                sums = _estimate_cuts(biasing, state, length, math.inf if blocked else wait, steps)
            if not (blocked or scale) and sums.down >= _LIKELY and state.status[0]["depth"]:
                return False
            sets_further = not blocked or state.status[0]["free_crews"] <= 1
            _estimate_effects(biasing, state, scale, length, sums, sets_further)
        _add_cut_set_shares(biasing, biasing.cut_set_share / (1 + queueing))
    _add_defensive_shares(biasing, state, duration, wait)
    return True


@helper
def _is_down_for_sure(unit: Row) -> bool:
    """Whether the unit is down for the whole branch: forced, never restored, or static and down."""
    # A static unit's failure age is 0 or infinity, so it is below the flag only in the first case.
    is_static_and_down = unit["is_static"] > unit["failure_age"]
    is_lost = unit["phase"] == UNREPAIRED and not unit["is_restored"]
    return bool(unit["failure_rank"] > 0 or is_lost or is_static_and_down)


@helper
def _chance_down(unit: Row, estimate: Row, length: float, wait: float) -> float:
    """About the probability that the unit is down during a time of that `length` from now."""
    if estimate["remaining_downtime"] >= length:
        return 1.0
    if unit["is_static"] or not estimate["rate"]:
        return 0.0
    failures = estimate["rate"] * min(estimate["down_time"] + wait, length)
    return float(
        max(1 / (1 + 1 / failures), estimate["remaining_downtime"] / length, _LEAST_CHANCE)
    )


@helper
def _choose_tracked(
    tables: HazardTables,
    biasing: ImportanceFunction,
    state: HistoryState,
    duration: float,
    wait: float,
    steps: Ints,
) -> bool:
    """Set `is_tracked` for the units that are worth forcing. Returns whether there are any."""
    expected_down = 0.0
    for number in range(state.units.size):
        unit, estimate = state.units[number], biasing.units[number]
        estimate["remaining_downtime"] = (
            0.0 if unit["phase"] <= STANDING_BY else wait + estimate["down_time"]
        )
        if unit["phase"] > STANDING_BY and unit["phase"] != QUEUED:
            estimate["remaining_downtime"] = service_due(state, number) - state.status[0]["now"]
        estimate["chance"] = _chance_down(unit, estimate, duration, wait)
        estimate["downtime"] = estimate["outages"] = 0.0
        estimate["further"] = estimate["selection"] = 0.0
        may_fail = unit["can_be_forced"] and not _is_down_for_sure(unit)
        unit["is_tracked"] = may_fail and 0 < estimate["chance"] < _LIKELY
        expected_down += unit["is_tracked"] * estimate["chance"]
    # Each tracked unit that is down needs a branch of its own, which is slow if many are down at
    # once. So a unit is not tracked if it is down hardly more often in an outage than at other
    # times.
    total = 0.0
    if expected_down > 1 and (wait >= duration or not biasing.longest_wait):
        total = _estimate_cuts(biasing, state, duration, wait, steps).down
    any_tracked = False
    for number in range(state.units.size):
        unit, estimate = state.units[number], biasing.units[number]
        in_outages = biasing.parts[unit["part"]]["down_sum"]
        if estimate["chance"] > _SEEN_UNFORCED and in_outages < estimate["chance"] * total:
            unit["is_tracked"] = 0
        if unit["is_tracked"]:
            estimate["hazard_rate"] = _hazard_rate(
                tables, unit, estimate, state.status[0], duration
            )
            any_tracked = True
    return any_tracked


@helper
def _hazard_rate(
    tables: HazardTables, unit: Row, estimate: Row, status: Row, duration: float
) -> float:
    """The unit's mean hazard rate over `duration`, allowing for a renewal or a change of role."""
    renewed = estimate["rate"] * duration
    if renewed >= 1 or unit["phase"] > STANDING_BY:
        return float(estimate["rate"])
    age = age_at(unit, status["operating"])
    added_hazard = hazard_at(tables, unit["life"], age + unit["ageing_rate"] * duration)
    added_hazard = min(added_hazard - hazard_at(tables, unit["life"], age), 1.0)
    least = _LEAST_AGEING if unit["ageing_rate"] else _LEAST_COLD
    return float(added_hazard / duration + estimate["rate"] * (least + renewed))


@helper
def _estimate_part(
    biasing: ImportanceFunction, state: HistoryState, index: int, length: float, wait: float
) -> None:
    """Fill in the part's `PART_IMPORTANCE` for a time of that `length`, and clear its sums."""
    part, part_estimate = state.parts[index], biasing.parts[index]
    size = part["end"] - part["first"]
    to_fail, at_risk, urgent = size - part["needed"] + 1, 0, 0
    shortest, factor, logarithms = length, 0.0, 0.0
    for number in range(part["first"], part["end"]):
        unit, estimate = state.units[number], biasing.units[number]
        if _is_down_for_sure(unit):
            to_fail -= 1
            continue
        estimate["factor"] = (
            _chance_down(unit, estimate, length, wait) if unit["is_tracked"] else estimate["chance"]
        )
        estimate["factor"] += estimate["stopped"] * (1 - estimate["factor"])
        switch_fails = 0.0 if unit["phase"] == RUNNING else 1 - unit["switch"]
        if estimate["factor"] > 0 or switch_fails > 0:
            at_risk, factor = at_risk + 1, lost_as_spare(estimate["factor"], switch_fails)
            logarithms += math.log(factor) if size > 1 else 0.0
            urgent += unit["is_tracked"] and 2 * (estimate["down_time"] + wait) >= length
            shortest = min(shortest, estimate["down_time"] + wait)
    if to_fail <= 0 or to_fail > at_risk:
        factor, shortest = 1.0 if to_fail <= 0 else 0.0, length
    elif at_risk > 1:
        ways = (
            math.lgamma(at_risk + 1) - math.lgamma(to_fail + 1) - math.lgamma(at_risk - to_fail + 1)
        )
        factor = chance_part_down(ways, to_fail, logarithms, at_risk)
    part_estimate["chance"], part_estimate["shortest"] = factor, shortest
    part_estimate["to_fail"], part_estimate["at_risk"] = max(to_fail, 0), at_risk
    part_estimate["urgent"] = min(urgent, part_estimate["to_fail"])
    part_estimate["down_sum"] = part_estimate["outage_sum"] = part_estimate["urgent_sum"] = 0.0


@helper
def _estimate_cuts(
    biasing: ImportanceFunction, state: HistoryState, length: float, wait: float, steps: Ints
) -> CutSums:
    """The sums, in all and for each part, over a time of that `length` from now.

    Each unit that fails is taken to wait `wait` for a crew.
    """
    steps[0] += 2 + (8 * state.units.size + biasing.cuts.size) // _ENTRIES_IN_A_STEP
    for index in range(state.parts.size):
        _estimate_part(biasing, state, index, length, wait)
    down_sum = outage_sum = urgent_sum = 0.0
    first, chance, shortest, urgent = 0, 1.0, length, 0
    cuts, parts = biasing.cuts, biasing.parts
    for place in range(cuts.size):
        if cuts[place] != NONE:
            estimate = parts[np.uint64(cuts[place])]
            chance, urgent = chance * estimate["chance"], urgent + estimate["urgent"]
            shortest = min(shortest, estimate["shortest"])
            continue
        outages = chance * length / shortest if 0 < shortest < length else chance
        down_sum, outage_sum = down_sum + chance, outage_sum + outages
        urgent_sum += chance * urgent
        for member in range(first, place):
            estimate = parts[np.uint64(cuts[member])]
            estimate["down_sum"] += chance
            estimate["outage_sum"] += outages
            estimate["urgent_sum"] += chance * urgent
        first, chance, shortest, urgent = place + 1, 1.0, length, 0
    return CutSums(down_sum, outage_sum, urgent_sum)


@helper
def _estimate_effects(
    biasing: ImportanceFunction,
    state: HistoryState,
    scale: int,
    length: float,
    sums: CutSums,
    sets_further: bool,
) -> None:
    """Estimate the downtime and outages that follow the failure of each unit on a time scale.

    Such a unit stays down for `length`. A unit that is in no cut set counts too, because it may be
    down during an outage, or occupy a crew.
    """
    for number in range(state.units.size):
        unit, estimate = state.units[number], biasing.units[number]
        if not unit["is_tracked"] or estimate["scale"] != scale:
            continue
        part = biasing.parts[unit["part"]]
        # The unit's failure raises the probability of its part, and so of the part's cut sets, by
        # this relative amount.
        rise = max(part["to_fail"] / (part["at_risk"] * estimate["factor"]) - 1, 0.0)
        down = sums.down + rise * part["down_sum"]
        estimate["downtime"] = estimate["hazard_rate"] * length * down
        estimate["outages"] = estimate["hazard_rate"] * (sums.outages + rise * part["outage_sum"])
        if sets_further and down > 0:
            urgent = sums.urgent + rise * (part["urgent_sum"] - part["down_sum"])
            estimate["further"] = max(urgent / down, 0.0)


@helper
def _add_cut_set_shares(biasing: ImportanceFunction, share: float) -> None:
    """Divide `share` of the selection probability by the units' effects on the system."""
    downtime = outages = 0.0
    for number in range(biasing.units.size):
        downtime += biasing.units[number]["downtime"]
        outages += biasing.units[number]["outages"]
    if not (downtime > 0 and outages > 0):
        return
    for number in range(biasing.units.size):
        estimate = biasing.units[number]
        estimate["selection"] += share * _FOR_DOWNTIME * (estimate["downtime"] / downtime)
        estimate["selection"] += share * (1 - _FOR_DOWNTIME) * (estimate["outages"] / outages)


@helper
def _add_defensive_shares(
    biasing: ImportanceFunction, state: HistoryState, duration: float, wait: float
) -> None:
    """Divide the rest of the selection probability without the cut sets (a defensive mixture).

    Half is spread evenly, and half goes by the units' own downtime. This reaches the cut sets that
    are not listed and those whose estimates are wrong, and so bounds the weights.
    """
    rest, even, weighted = 1.0, 0.0, 0.0
    for last_pass in range(2):
        for number in range(state.units.size):
            estimate = biasing.units[number]
            if not state.units[number]["is_tracked"]:
                continue
            evenly = min(estimate["hazard_rate"] / estimate["rate"] / _LEAST_AGEING, 1.0)
            downtime = estimate["hazard_rate"] * min(estimate["down_time"] + wait, duration)
            if last_pass:
                estimate["selection"] += rest / 2 * (evenly / even + downtime / weighted)
            else:
                rest = rest - estimate["selection"]
                even = even + evenly
                weighted = weighted + downtime
