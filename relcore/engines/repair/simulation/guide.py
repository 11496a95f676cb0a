"""The likeliest minimal cut sets, which tell a branch whose failure leads towards an outage.

They steer the sampling only. The weights undo it, so a poor or empty guide biases nothing.
"""

from itertools import islice
from typing import NamedTuple

import numpy as np

from relcore.arrays import Floats, Ints
from relcore.engines.repair.simulation.state import NONE, State, record
from relcore.engines.repair.simulation.tables import Records
from relcore.numerics.compiled import helper
from relcore.structure.bdd.build import TooLarge
from relcore.structure.graph import Graph
from relcore.structure.structure_function import structure_of
from relcore.work import Work

_MOST_CUTS, _MOST_NODES = 256, 20_000
# A cut set this much less likely than the first is not worth the time that it takes to weigh.
_LEAST_SHARE = 1e-3
# One of a part's units is down with about the probability `unit_down`. The part is down once
# `left` more are, with the probability `rest`. `lead` is how well a failure there leads on.
_PART = record("unit_down rest lead", "left is_hit")


class Guide(NamedTuple):
    """`cuts` has the parts of each cut set, and then NONE."""

    cuts: Ints
    parts: Records


def no_guide() -> Guide:
    return Guide(np.zeros(0, np.int64), np.zeros(0, _PART))


def guide_of(graph: Graph, parts: Records, unit_down: Floats, work: Work) -> Guide:
    """Empty if the network is too large for its cut sets to be ranked at once."""
    unit_down = np.clip(unit_down, 1e-30, 0.5)
    weights = -np.log(unit_down) * (parts["end"] - parts["first"] - parts["needed"] + 1)
    try:
        cut_sets = structure_of(graph, work, _MOST_NODES).cut_sets
        ranked = cut_sets.lightest_first([round(1e6 * weight) for weight in weights], work)
        cuts = [list(cut) for cut in islice(ranked, _MOST_CUTS)]
    except TooLarge:
        return no_guide()
    heaviest = min((weights[cut].sum() for cut in cuts), default=0) - np.log(_LEAST_SHARE)
    listed = [part for cut in cuts if weights[cut].sum() <= heaviest for part in (*cut, NONE)]
    table = np.zeros(parts.size, _PART)
    table["unit_down"] = unit_down
    return Guide(np.array(listed, np.int64), table)


@helper
def find_leads(guide: Guide, state: State) -> float:
    """Set each part's `lead`. Returns about how many failures an outage takes after the next.

    Once a busy period is open, only the cut sets that it has begun on count.
    """
    for number in range(guide.parts.size):
        part, own = state.parts[number], guide.parts[number]
        working = part["running"] + part["standing_by"]
        own["left"] = max(working - part["needed"] + 1, 0)
        own["is_hit"] = working < part["end"] - part["first"]
        own["rest"], own["lead"] = own["unit_down"] ** own["left"], 0.0
        if own["left"] and state.units[part["first"]]["immune"]:
            own["rest"] = 0.0
    opening = not state.clock[0]["open"]
    first, chance, left, counts = 0, 1.0, 0, opening
    chances = failures = 0.0
    for place in range(guide.cuts.size):
        if guide.cuts[place] != NONE:
            own = guide.parts[guide.cuts[place]]
            chance, left = chance * own["rest"], left + own["left"]
            counts = counts or own["is_hit"] > 0
            continue
        if counts:
            chances, failures = chances + chance, failures + chance * left
            for member in range(first, place):
                own = guide.parts[guide.cuts[member]]
                own["lead"] += chance / own["unit_down"] if own["left"] else 0.0
        first, chance, left, counts = place + 1, 1.0, 0, opening
    return max(failures / chances - 1, 0.0) if chances else 0.0
