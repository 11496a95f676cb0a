"""Breaking a long layered layout into rows, which are read like lines of text."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from itertools import pairwise

from relcore.structure.layout.layout_graph import LayoutGraph, Position

_WIDEST_UNWRAPPED = 1400
_ROW_WIDTH = 1000
"""In pixels. A row of this width can be read in a laptop's window."""
_ASPECT_RATIO = 2.5
"""A drawing with many rows gets wider ones, so that it keeps the shape of the window."""
_ROW_SPACING = 90
"""From the lowest node of a row to the highest of the next, with room for the link between."""
_LEAST_NARROWING = 0.75


def wrapped_layout(graph: LayoutGraph, positions: list[Position]) -> list[Position]:
    """The positions in rows of about equal width, or unchanged if that would gain little."""
    xs, ys = zip(*positions, strict=True)
    width = max(xs) - min(xs)
    breaks = _possible_breaks(graph, xs) if width > _WIDEST_UNWRAPPED else []
    if not breaks:
        return positions
    # The height of a typical row follows from the mean number of nodes in a column.
    pitch = (len(xs) / len(set(xs)) - 1) * graph.row + _ROW_SPACING
    count = max(2, round(width / max(_ROW_WIDTH, math.sqrt(_ASPECT_RATIO * width * pitch))))
    wanted = (min(xs) + width * row / count for row in range(1, count))
    chosen = sorted({_nearest(breaks, x) for x in wanted})
    rows: list[list[int]] = [[] for _ in range(len(chosen) + 1)]
    for node, x in enumerate(xs):
        rows[bisect_left(chosen, x)].append(node)
    wrapped, top = list(positions), 0.0
    for row in rows:
        left, highest = min(xs[node] for node in row), min(ys[node] for node in row)
        for node in row:
            wrapped[node] = xs[node] - left, ys[node] - highest + top
        top = max(wrapped[node][1] for node in row) + _ROW_SPACING
    return wrapped if max(x for x, _ in wrapped) < _LEAST_NARROWING * width else positions


def _possible_breaks(graph: LayoutGraph, xs: Sequence[float]) -> list[float]:
    """The middle of each gap between columns at which a row may end.

    The links across the gap are drawn along one line to the next row. So there must be only one, or
    they must all be wires that meet at one node.
    """
    columns = sorted(set(xs))
    crossing: list[list[tuple[int, int]]] = [[] for _ in columns]
    for pair in graph.pairs:
        first, last = sorted(bisect_left(columns, xs[node]) for node in pair)
        for column in range(first, last):
            crossing[column].append(pair)

    def is_one_line(pairs: list[tuple[int, int]]) -> bool:
        if sum(graph.parallel[pair] for pair in pairs) <= 1:
            return True
        have_common_end = any(all(end in pair for pair in pairs) for end in pairs[0])
        return have_common_end and graph.failing.isdisjoint(pairs)

    middles = [(left + right) / 2 for left, right in pairwise(columns)]
    # A source or a sink never has a row to itself.
    return [x for x, pairs in zip(middles[1:-1], crossing[1:], strict=False) if is_one_line(pairs)]


def _nearest(ascending: Sequence[float], wanted: float) -> float:
    index = bisect_left(ascending, wanted)
    return min(ascending[max(index - 1, 0) : index + 1], key=lambda x: abs(x - wanted))
