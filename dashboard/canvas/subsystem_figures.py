"""The figure that a subsystem's block shows: its own reliability, or its availability."""

from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

import relcore
from dashboard.editing.draft import drafts
from dashboard.editing.draft.drafts import MAIN, Draft
from dashboard.formatting import digits
from relcore import ModelError, Network, RelcoreError

_MAX_PARTS = 200
"""The drawing waits for these figures, so with more parts than this a block shows only a name."""


def subsystem_figures(draft: Draft, *, repairs: bool) -> dict[str, str]:
    """The caption of each block. It is empty if the model is unfinished or slow to solve."""
    if not any("subsystem" in node for node in draft["nodes"]):
        return {}
    if sum(map(drafts.can_fail, drafts.all_elements(draft))) > _MAX_PARTS:
        return {}
    # Such a figure is for a path through the subsystem, which may not carry the demand.
    if _has_capacities_inside(draft):
        return {}
    try:
        whole = drafts.to_network(drafts.unplaced(drafts.opened(draft, MAIN)))
    except RelcoreError:
        return {}
    network = whole.subsystem(draft["opened"]) if "opened" in draft else whole
    return _figures(network, repairs and whole.is_repairable)


def _has_capacities_inside(draft: Draft) -> bool:
    inner = (sheet for name, sheet in drafts.sheets(draft).items() if name != MAIN)
    entries = (entry for sheet in inner for entry in drafts.elements(sheet))
    return any(
        "capacity" in entry or "capacity" in drafts.part_of(draft, entry) for entry in entries
    )


@lru_cache(maxsize=64)
def _figures(network: Network, repairs: bool) -> dict[str, str]:
    try:
        if repairs:
            return _availabilities(network)
        points = relcore.subsystem_reliabilities(network, engine="exact")
    except RelcoreError:
        return {}
    return {k: f"R = {digits.estimate(p.reliability, p.unreliability)}" for k, p in points.items()}


def _availabilities(network: Network) -> dict[str, str]:
    figures = {}
    for node in network.nodes:
        if node.subsystem and _is_independent(network, node.id):
            figures[node.id] = _availability(network.subsystem(node.subsystem))
    return {block: figure for block, figure in figures.items() if figure}


def _is_independent(network: Network, block: str) -> bool:
    """Whether the block's availability can be computed from its subsystem alone.

    It cannot if the model has shared crews, stops its parts while it is down, or has a common cause
    with two members in the block.
    """
    inside = (sum(name.startswith(f"{block}/") for name in c.members) for c in network.common_cause)
    return not (network.crews or network.idle_when_down) and max(inside, default=0) < 2


@lru_cache(maxsize=64)
def _availability(subsystem: Network) -> str:
    if not subsystem.is_repairable:
        return ""
    # The figures of the mission are not shown, but a test's coverage may need the mission time.
    with suppress(ModelError):
        subsystem = replace(subsystem, mission_time=None)
    steady = relcore.availability(subsystem, "exact", first_outage=False).steady
    if steady is None or steady.availability is None:
        return ""
    return f"A = {digits.estimate(steady.availability, steady.unavailability)}"
