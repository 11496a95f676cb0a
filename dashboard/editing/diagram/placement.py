"""Finding and making room on a sheet whose nodes all have coordinates."""

from collections.abc import Collection, Iterator, Sequence
from itertools import count

from dashboard.editing.draft.drafts import Draft, Entry, is_block

Point = tuple[float, float]

ROW = 70
_BLOCK_WIDTH, _JUNCTION_WIDTH, _WIRE = 104, 30, 36
_CLEAR = 110, 60
"""Nodes that are nearer than this both ways could touch."""


def gap(a: Entry, b: Entry) -> float:
    """The distance at which two nodes stand side by side with a wire between."""
    return _WIRE + sum(_BLOCK_WIDTH if is_block(n) else _JUNCTION_WIDTH for n in (a, b)) / 2


def middle(entries: Sequence[Entry]) -> Point:
    xs, ys = ([entry[axis] for entry in entries] for axis in "xy")
    return (min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2


def shifted(entry: Entry, dx: float, dy: float = 0) -> Entry:
    return entry | {"x": float(entry["x"] + dx), "y": float(entry["y"] + dy)}


def pushed(draft: Draft, axis: str, start: float, by: float, still: Collection[str] = ()) -> Draft:
    """Move on by `by` all the nodes that are at `start` or beyond it."""
    if by <= 0:
        return draft
    nodes = [
        node | {axis: node[axis] + by} if node[axis] >= start and node["id"] not in still else node
        for node in draft["nodes"]
    ]
    return draft | {"nodes": nodes}


def free_drop(draft: Draft, nodes: Sequence[Entry], towards: float | None = None) -> float:
    """How far down `nodes` must go to touch no node of the draft; or up, if nearer `towards`."""
    if not nodes:
        return 0
    heights = [node["y"] for node in nodes]
    left, right = (pick(node["x"] for node in nodes) for pick in (min, max))
    others = [n["y"] for n in draft["nodes"] if left - _CLEAR[0] < n["x"] < right + _CLEAR[0]]

    def first_free(drops: Iterator[int]) -> float:
        top, bottom = min(heights) - _CLEAR[1], max(heights) + _CLEAR[1]
        return next(drop for drop in drops if not any(top < y - drop < bottom for y in others))

    down = first_free(count(0, ROW))
    if towards is None:
        return down
    height = middle(nodes)[1]
    return min(down, first_free(count(0, -ROW)), key=lambda drop: abs(height + drop - towards))
