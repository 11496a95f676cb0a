"""A layered layout, with columns from the sources to the sinks (Sugiyama, Tagawa and Toda, 1981).

The steps are: give each node a column, add a dummy node wherever a link crosses a column, order
each column to reduce crossings, and choose the heights.
"""

from bisect import bisect_right, insort
from collections import defaultdict
from itertools import pairwise
from statistics import fmean

from relcore.structure.layout.layout_graph import LayoutGraph, Position

_SWEEPS = 8
_LONGEST_WITH_DUMMIES = 12
"""A link across more columns than this gets no dummy nodes, which keeps the work linear."""

Neighbours = dict[int, list[int]]


def layered_layout(graph: LayoutGraph) -> list[Position]:
    column_of = _columns(graph)
    xs = _column_positions(graph, column_of)
    before, after = _with_dummy_nodes(graph, column_of)
    columns: list[list[int]] = [[] for _ in xs]
    for node in _depth_first(graph.sources, after, len(column_of))[0]:
        columns[column_of[node]].append(node)
    ys = _rows(_reduce_crossings(columns, before, after), before, after)
    return [(xs[column_of[node]], ys[node] * graph.row) for node in range(graph.size)]


def _columns(graph: LayoutGraph) -> list[int]:
    """Each node's column, from its longest path once every link is directed forwards."""
    after = _forward_links(graph)
    order = _depth_first(graph.sources, after, graph.size)[1][::-1]
    rank = {node: index for index, node in enumerate(order)}
    column = [0] * graph.size
    for node in order:
        for other in after[node]:
            if rank[other] > rank[node]:
                column[other] = max(column[other], column[node] + 1)
    last = max(column)
    for sink in graph.sinks:
        if not after[sink]:
            column[sink] = last
    # A node that could be in several columns takes the middle one, which centres a short branch
    # beside a long one.
    sources = set(graph.sources)
    for node in reversed(order):
        ahead = [column[other] for other in after[node] if rank[other] > rank[node]]
        if ahead and node not in sources:
            column[node] = (column[node] + min(ahead) - 1) // 2
    return column


def _forward_links(graph: LayoutGraph) -> Neighbours:
    """Direct each two-way link towards the sinks. A link between equally far nodes is left out."""
    start, end = graph.hops_from(graph.sources), graph.hops_from(graph.sinks)
    progress = [(s / max(s + e, 1), s) for s, e in zip(start, end, strict=True)]
    after: Neighbours = defaultdict(list)
    for a, b in graph.pairs:
        if (a, b) in graph.one_way:
            after[a].append(b)
        elif (b, a) in graph.one_way or progress[b] < progress[a]:
            after[b].append(a)
        elif progress[a] < progress[b] or start[a] == graph.size:
            after[a].append(b)
    return after


def _depth_first(starts: list[int], after: Neighbours, size: int) -> tuple[list[int], list[int]]:
    """Every node in the order in which the search enters it, and in which it leaves it."""
    entered: dict[int, None] = {}
    left = []
    stack = [(-1, iter([*starts, *range(size)]))]
    while stack:
        following = next((node for node in stack[-1][1] if node not in entered), None)
        if following is None:
            left.append(stack.pop()[0])
        else:
            entered[following] = None
            stack.append((following, iter(after[following])))
    return list(entered), left[:-1]


def _column_positions(graph: LayoutGraph, column_of: list[int]) -> list[float]:
    widths = [0.0] * (max(column_of) + 1)
    gaps = [40.0] * len(widths)
    for node, column in enumerate(column_of):
        widths[column] = max(widths[column], graph.widths[node])
    for (a, b), gap in graph.pairs.items():
        left = min(column_of[a], column_of[b])
        gaps[left] = max(gaps[left], gap if column_of[a] != column_of[b] else gap / 3)
    xs = [0.0]
    for column, (width, following) in enumerate(pairwise(widths)):
        xs.append(xs[-1] + 10 * round((width / 2 + gaps[column] + following / 2) / 10))
    return xs


def _with_dummy_nodes(graph: LayoutGraph, column_of: list[int]) -> tuple[Neighbours, Neighbours]:
    """Each node's neighbours in the column before and in the column after.

    A long link gets a dummy node in each column that it crosses, which is appended to `column_of`.
    """
    before: Neighbours = defaultdict(list)
    after: Neighbours = defaultdict(list)
    # Two parallel links can share their dummy nodes.
    routes = (pair for pair, links in graph.parallel.items() for _ in range((links + 1) // 2))
    for pair in routes:
        left, right = sorted(pair, key=column_of.__getitem__)
        if 0 < column_of[right] - column_of[left] <= _LONGEST_WITH_DUMMIES:
            crossed = range(column_of[left] + 1, column_of[right])
            dummies = range(len(column_of), len(column_of) + len(crossed))
            column_of.extend(crossed)
            for a, b in pairwise([left, *dummies, right]):
                after[a].append(b)
                before[b].append(a)
    return before, after


def _reduce_crossings(
    columns: list[list[int]], before: Neighbours, after: Neighbours
) -> list[list[int]]:
    """The barycentre method: sort each column by its neighbours' mean row, in several sweeps."""
    row = {node: index for column in columns for index, node in enumerate(column)}
    best, fewest = [list(column) for column in columns], _crossings(columns, after, row)
    for sweep in range(_SWEEPS):
        if fewest == 0:
            break
        beside = after if sweep % 2 else before
        for column in reversed(columns) if sweep % 2 else columns:
            column.sort(key=lambda node: fmean([row[other] for other in beside[node] or [node]]))
            row.update((node, index) for index, node in enumerate(column))
        if (crossings := _crossings(columns, after, row)) < fewest:
            best, fewest = [list(column) for column in columns], crossings
    return best


def _crossings(columns: list[list[int]], after: Neighbours, row: dict[int, int]) -> int:
    crossings = 0
    for column in columns:
        ends: list[int] = []
        for node in column:
            for end in sorted(row[other] for other in after[node]):
                crossings += len(ends) - bisect_right(ends, end)
                insort(ends, end)
    return crossings


def _rows(columns: list[list[int]], before: Neighbours, after: Neighbours) -> dict[int, float]:
    """Heights, in rows. Each node is as near its neighbours' mean as order and spacing allow."""
    y = {n: i - (len(c) - 1) / 2 for c in columns for i, n in enumerate(c)}
    for sweep in range(_SWEEPS):
        for column in reversed(columns) if sweep % 2 else columns:
            wanted = [fmean([y[k] for k in before[n] + after[n] or [n]]) for n in column]
            y.update(zip(column, _spaced(wanted), strict=True))
    return y


def _spaced(wanted: list[float]) -> list[float]:
    """The nearest positions that are in order and a row apart, by pooling adjacent violators."""
    pools: list[tuple[float, int]] = []
    for index, position in enumerate(wanted):
        total, count = position - index, 1
        while pools and pools[-1][0] / pools[-1][1] > total / count:
            earlier_total, earlier_count = pools.pop()
            total, count = total + earlier_total, count + earlier_count
        pools.append((total, count))
    levels = [total / count for total, count in pools for _ in range(count)]
    return [level + index for index, level in enumerate(levels)]
