"""Finding and making room on a sheet whose nodes all have coordinates."""

from collections.abc import Collection, Iterator, Sequence
from itertools import count

from dashboard.editing.draft.drafts import Draft, Entry, is_block

Point = tuple[float, float]

ROW = 70
_BLOCK_WIDTH, _JUNCTION_WIDTH, _WIRE = 104, 30, 36
_CLEARANCE = 110, 60
"""Nodes that are nearer than this both horizontally and vertically could overlap."""


def gap(a: Entry, b: Entry) -> float:
    """The distance at which two nodes stand side by side with a wire between."""
    return _WIRE + sum(_BLOCK_WIDTH if is_block(n) else _JUNCTION_WIDTH for n in (a, b)) / 2


def middle(entries: Sequence[Entry]) -> Point:
    xs, ys = ([entry[axis] for entry in entries] for axis in "xy")
    return (min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2


def shifted(entry: Entry, dx: float, dy: float = 0) -> Entry:
    return entry | {"x": float(entry["x"] + dx), "y": float(entry["y"] + dy)}


def make_room(
    draft: Draft, axis: str, start: float, distance: float, fixed: Collection[str] = ()
) -> Draft:
    """Move the nodes at `start` or beyond it along the axis, except those that are `fixed`."""
    if distance <= 0:
        return draft
    nodes = [
        node | {axis: node[axis] + distance}
        if node[axis] >= start and node["id"] not in fixed
        else node
        for node in draft["nodes"]
    ]
    return draft | {"nodes": nodes}


def free_offset(draft: Draft, nodes: Sequence[Entry], towards: float | None = None) -> float:
    """The vertical shift at which `nodes` overlap no node of the draft.

    It is downwards, unless upwards brings them nearer to the height `towards`.
    """
    if not nodes:
        return 0
    heights = [node["y"] for node in nodes]
    left, right = (extreme(node["x"] for node in nodes) for extreme in (min, max))
    others = [
        n["y"] for n in draft["nodes"] if left - _CLEARANCE[0] < n["x"] < right + _CLEARANCE[0]
    ]

    def first_free(offsets: Iterator[int]) -> float:
        top, bottom = min(heights) - _CLEARANCE[1], max(heights) + _CLEARANCE[1]
        return next(
            offset for offset in offsets if not any(top < y - offset < bottom for y in others)
        )

    down = first_free(count(0, ROW))
    if towards is None:
        return down
    height = middle(nodes)[1]
    return min(down, first_free(count(0, -ROW)), key=lambda offset: abs(height + offset - towards))
