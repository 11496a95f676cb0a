"""The importance function of a biased run, built from the kinds of outage that it should find."""

import numpy as np
from scipy import special

from relcore.arrays import Ints
from relcore.engines.repair.simulation.importance_function import (
    PART_IMPORTANCE,
    UNIT_IMPORTANCE,
    ImportanceFunction,
)
from relcore.engines.repair.simulation.outage_kinds import OutageKinds, time_scales_of
from relcore.engines.repair.simulation.state import NONE
from relcore.structure.cut_search import Cut

# The importance function uses this many of the likeliest cut sets, and any others but the least
# likely ones, which together have this share.
_ALWAYS_USED, _UNUSED_SHARE = 32, 0.002
# The share of the forced failures that follows the cut sets. It is lower for the parts' importance,
# which needs the unimportant parts too. It is lower still for hidden failures, because they must
# come last in their cut sets, which is the least likely order.
CUT_SET_SHARE, _CUT_SET_SHARE_FOR_IMPORTANCE, _CUT_SET_SHARE_FOR_HIDDEN = 0.85, 0.65, 0.4
# The share of the trials that bias no first lives, and the most groups of parts for the others.
_UNBIASED_TRIALS, _MOST_GROUPS = 0.3, 256
# The longest wait for a crew is taken to be this many times the sum of all the mean repair times.
_LONGEST_WAIT_IN_REPAIRS = 20
# If all crews are busy this often, the mean wait is added to every down time.
_OFTEN_BUSY = 0.05


def importance_function(kinds: OutageKinds) -> ImportanceFunction:
    ranked = np.argsort(-kinds.shares, kind="stable")
    unused = np.count_nonzero(np.cumsum(np.sort(kinds.shares)) < _UNUSED_SHARE)
    used = max(ranked.size - unused, _ALWAYS_USED)
    cuts = [kinds.cuts.cuts[n] for n in (ranked if kinds.settings.importance else ranked[:used])]
    units = np.zeros(kinds.units.size, UNIT_IMPORTANCE)
    all_busy, usual_wait = _queue(kinds) if kinds.queues else (0.0, 0.0)
    mean_wait = all_busy * usual_wait if all_busy > _OFTEN_BUSY else 0.0
    units["rate"], units["stopped"] = kinds.rates, kinds.stops.shares
    units["down_time"] = kinds.down_times + mean_wait * (kinds.repair_times > 0)
    down_times = np.minimum(units["down_time"], kinds.horizon)
    scales = time_scales_of(down_times[kinds.units["can_be_forced"] > 0])
    units["scale"] = np.searchsorted(scales, down_times)
    cut_set_share = _CUT_SET_SHARE_FOR_IMPORTANCE if kinds.settings.importance else CUT_SET_SHARE
    cut_set_share = _CUT_SET_SHARE_FOR_HIDDEN if kinds.settings.hidden else cut_set_share
    groups = _groups(kinds)
    return ImportanceFunction(
        cuts=_flattened(cuts),
        scales=scales,
        units=units,
        parts=np.zeros(kinds.parts.size, PART_IMPORTANCE),
        cut_set_share=cut_set_share * kinds.cuts.share,
        all_busy=all_busy,
        usual_wait=usual_wait,
        longest_wait=_LONGEST_WAIT_IN_REPAIRS * float(kinds.repair_times.sum()) * kinds.queues,
        groups=_flattened(list(groups)),
        group_shares=np.array(list(groups.values())),
    )


def _queue(kinds: OutageKinds) -> tuple[float, float]:
    """About the probability that every crew is busy, and the mean wait if they are."""
    loads, crews = kinds.rates * kinds.repair_times, kinds.model.rules.crews
    in_repair = loads / (1 + loads)
    if not (total := float(in_repair.sum())):
        return 0.0, 0.0
    under_way = float(in_repair @ kinds.repair_times) / total
    return float(special.gammainc(crews, total)), under_way * (1 + total) / crews


def _groups(kinds: OutageKinds) -> dict[Cut, float]:
    """The groups of parts whose first lives may be biased, with their shares of the trials.

    Each cut set gives one group: those of its parts that have an `initial_q`. Each such part is
    also a group by itself. The 0.1 gives the unlikely groups some trials too.
    """
    chance = kinds.units["initial_q"]
    biasable = set(kinds.units["part"][(chance > 0) & (chance < 1)].tolist())
    if not biasable:
        return {(): 1.0}
    weights: dict[Cut, float] = {
        (part,): 0.1 / len(biasable) for part in sorted(biasable)[:_MOST_GROUPS]
    }
    for cut, cut_share in zip(kinds.cuts.cuts, kinds.shares.tolist(), strict=True):
        if group := tuple(part for part in cut if part in biasable):
            weights[group] = weights.get(group, 0.0) + cut_share + 0.1 / len(kinds.shares)
    kept = sorted(weights, key=weights.__getitem__, reverse=True)[:_MOST_GROUPS]
    total = sum(weights[group] for group in kept) / (1 - _UNBIASED_TRIALS)
    return {(): _UNBIASED_TRIALS} | {group: weights[group] / total for group in kept}


def _flattened(sets: list[Cut]) -> Ints:
    """The parts of each set followed by NONE, as `ImportanceFunction` lists them."""
    return np.array([part for members in sets for part in (*members, NONE)], np.int64)
