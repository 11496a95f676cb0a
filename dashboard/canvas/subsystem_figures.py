"""The figure that a subsystem's block shows: its own reliability, or its availability."""

from functools import lru_cache

import relcore
from dashboard.editing import subsystems
from dashboard.editing.drafts import Draft
from dashboard.formatting import digits
from relcore import Network, RelcoreError

_MOST_BLOCKS = 60
_MOST_PARTS = 200
"""The drawing waits for these figures, so a larger subsystem shows only its name."""


def subsystem_figures(draft: Draft, *, repairs: bool) -> dict[str, str]:
    """By block. One that is half-drawn, or has no quick exact answer, is left out."""
    blocks = [node["id"] for node in draft["nodes"] if "subsystem" in node]
    figures = {}
    for block in blocks if len(blocks) <= _MOST_BLOCKS else ():
        try:
            figures[block] = _figure(subsystems.alone(draft, block), repairs)
        except RelcoreError:
            continue
    return {block: figure for block, figure in figures.items() if figure}


@lru_cache(maxsize=128)
def _figure(network: Network, repairs: bool) -> str:
    if len(network.parts) > _MOST_PARTS:
        return ""
    try:
        if repairs and network.is_repairable:
            steady = relcore.availability(
                network, engine="exact", times=[], first_outage=False
            ).steady
            return f"A = {digits.estimate(steady.availability, steady.unavailability)}"
        time = network.mission_time if network.is_timed else 0.0
        if time is None:
            return ""
        point = relcore.analyze(network, engine="exact", times=[time]).points[0]
    except RelcoreError:
        return ""
    return f"R = {digits.estimate(point.reliability, point.unreliability)}"
