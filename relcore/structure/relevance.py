"""Which links can lie on a path from the source to a sink."""

from collections import defaultdict
from collections.abc import Iterable

from relcore.structure.graph import Graph


def relevant_edges(graph: Graph) -> set[int]:
    """The numbers of the edges that may matter, in a graph with one source.

    None that matters is left out. With one-way links a few that do not may stay: telling them
    apart is NP-complete.
    """
    reached = set(graph.reached())
    if not (all if graph.require_all else any)(sink in reached for sink in graph.sinks):
        return set()
    (source,) = graph.sources
    dead_ends = set() if graph.require_all else set(graph.sinks)
    into: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for tail in reached - dead_ends:
        for head, number in graph.arcs_from[tail]:
            if head != source:
                into[head].append((tail, number))
    useful: set[int] = set()
    feeding, seen = list(graph.sinks), set(graph.sinks)
    for head in feeding:
        for tail, number in into[head]:
            useful.add(number)
            if tail not in seen:
                seen.add(tail)
                feeding.append(tail)
    inside = _main_block(source, graph.sinks, (graph.edges[number][:2] for number in useful))
    return {number for number in useful if inside.issuperset(graph.edges[number][:2])}


def _main_block(source: int, sinks: Iterable[int], pairs: Iterable[tuple[int, int]]) -> set[int]:
    """The nodes that no single other node separates from both the source and the sinks.

    Hopcroft and Tarjan's low points, from an extra node joined to every terminal. networkx has
    this, but importing it would double the time to a small network's first answer.
    """
    outside = -1
    neighbours: dict[int, list[int]] = defaultdict(list)
    for a, b in (*((outside, terminal) for terminal in (source, *sinks)), *pairs):
        neighbours[a].append(b)
        neighbours[b].append(a)
    found, low, kept = {outside: 0, source: 1}, {source: 0}, [source]
    trail = [(source, iter(neighbours[source]), 0)]
    while trail:
        node, ahead, start = trail[-1]
        following = next(ahead, None)
        if following is None:
            trail.pop()
            if trail:
                parent = trail[-1][0]
                low[parent] = min(low[parent], low[node])
                if low[node] >= found[parent]:
                    del kept[start:]
        elif following in found:
            low[node] = min(low[node], found[following])
        else:
            found[following] = low[following] = len(found)
            trail.append((following, iter(neighbours[following]), len(kept)))
            kept.append(following)
    return set(kept)
