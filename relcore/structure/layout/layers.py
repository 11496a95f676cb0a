"""Columns from the sources to the sinks, after Sugiyama, Tagawa and Toda (1981)."""

from bisect import bisect_right, insort
from collections import defaultdict
from itertools import pairwise
from statistics import fmean

from relcore.structure.layout.layout_graph import LayoutGraph, Place

_SWEEPS = 8
_LONGEST_LANE = 12
"""A link over more columns than this gets no lane of its own, which keeps the work linear."""

Adjacent = dict[int, list[int]]


def layered(graph: LayoutGraph) -> list[Place]:
    column_of = _columns(graph)
    xs = _column_positions(graph, column_of)
    before, after = _with_lanes(graph, column_of)
    columns: list[list[int]] = [[] for _ in xs]
    for node in _depth_first(graph.sources, after, len(column_of))[0]:
        columns[column_of[node]].append(node)
    ys = _rows(_untangled(columns, before, after), before, after)
    return [(xs[column_of[node]], ys[node] * graph.row) for node in range(graph.size)]


def _columns(graph: LayoutGraph) -> list[int]:
    """The longest path to each node, once every link points forwards or lies within a column."""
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
    # A node with slack stands midway, so that a short branch is centred beside a long one.
    sources = set(graph.sources)
    for node in reversed(order):
        ahead = [column[other] for other in after[node] if rank[other] > rank[node]]
        if ahead and node not in sources:
            column[node] = (column[node] + min(ahead) - 1) // 2
    return column


def _forward_links(graph: LayoutGraph) -> Adjacent:
    start, end = graph.hops_from(graph.sources), graph.hops_from(graph.sinks)
    progress = [(s / max(s + e, 1), s) for s, e in zip(start, end, strict=True)]
    after: Adjacent = defaultdict(list)
    for a, b in graph.pairs:
        if (a, b) in graph.one_way:
            after[a].append(b)
        elif (b, a) in graph.one_way or progress[b] < progress[a]:
            after[b].append(a)
        elif progress[a] < progress[b] or start[a] == graph.size:
            after[a].append(b)
    return after


def _depth_first(starts: list[int], after: Adjacent, size: int) -> tuple[list[int], list[int]]:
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
    for (a, b), room in graph.pairs.items():
        left = min(column_of[a], column_of[b])
        gaps[left] = max(gaps[left], room if column_of[a] != column_of[b] else room / 3)
    xs = [0.0]
    for column, (width, following) in enumerate(pairwise(widths)):
        xs.append(xs[-1] + 10 * round((width / 2 + gaps[column] + following / 2) / 10))
    return xs


def _with_lanes(graph: LayoutGraph, column_of: list[int]) -> tuple[Adjacent, Adjacent]:
    """Neighbours in the next columns. A long link adds a stand-in to each column it crosses."""
    before: Adjacent = defaultdict(list)
    after: Adjacent = defaultdict(list)
    # Two parallel links fit in one lane.
    lanes = (pair for pair, links in graph.parallel.items() for _ in range((links + 1) // 2))
    for pair in lanes:
        left, right = sorted(pair, key=column_of.__getitem__)
        if 0 < column_of[right] - column_of[left] <= _LONGEST_LANE:
            crossed = range(column_of[left] + 1, column_of[right])
            stand_ins = range(len(column_of), len(column_of) + len(crossed))
            column_of.extend(crossed)
            for a, b in pairwise([left, *stand_ins, right]):
                after[a].append(b)
                before[b].append(a)
    return before, after


def _untangled(columns: list[list[int]], before: Adjacent, after: Adjacent) -> list[list[int]]:
    """Sort each column by its neighbours' mean row, to and fro, and keep the best order seen."""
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


def _crossings(columns: list[list[int]], after: Adjacent, row: dict[int, int]) -> int:
    crossings = 0
    for column in columns:
        ends: list[int] = []
        for node in column:
            for end in sorted(row[other] for other in after[node]):
                crossings += len(ends) - bisect_right(ends, end)
                insort(ends, end)
    return crossings


def _rows(columns: list[list[int]], before: Adjacent, after: Adjacent) -> dict[int, float]:
    """Heights, in rows: each node as level with its neighbours as order and spacing allow."""
    y = {n: i - (len(c) - 1) / 2 for c in columns for i, n in enumerate(c)}
    for sweep in range(_SWEEPS):
        for column in reversed(columns) if sweep % 2 else columns:
            wanted = [fmean([y[k] for k in before[n] + after[n] or [n]]) for n in column]
            y.update(zip(column, _spaced(wanted), strict=True))
    return y


def _spaced(wanted: list[float]) -> list[float]:
    """The nearest positions that keep their order a row apart: pool adjacent violators."""
    pools: list[tuple[float, int]] = []
    for index, position in enumerate(wanted):
        total, count = position - index, 1
        while pools and pools[-1][0] / pools[-1][1] > total / count:
            earlier_total, earlier_count = pools.pop()
            total, count = total + earlier_total, count + earlier_count
        pools.append((total, count))
    levels = [total / count for total, count in pools for _ in range(count)]
    return [level + index for index, level in enumerate(levels)]
