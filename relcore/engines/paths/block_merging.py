"""Kim and Choi's first phase, extended to a diagram whose nodes can fail too.

Their rules merge only links. A block (a node that can fail) with three or more links cannot become
a link. But if one link is the only way to it, or the only way on from it, the two are in series and
can be merged. Such links are found as dominators.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from relcore.model.unique_names import numbered_names
from relcore.structure.graph import PERFECT, Graph, edge_table_of
from relcore.structure.reduction.blocks import Block, Blocks
from relcore.structure.reduction.series_parallel import Reduction, Step, reduce


def reduce_with_blocks(graph: Graph) -> Reduction:
    """`reduce`, after which each such block is merged into its link and leaves a perfect node."""
    reduction = reduce(graph)
    core, terms = reduction.core, [*reduction.terms, PERFECT]
    node_terms = [terms[part] for part in core.node_parts]
    edges = [edge._replace(part=terms[edge.part]) for edge in core.edges]
    blocks, steps = list(reduction.blocks.blocks), list(reduction.steps)
    labels = dict(zip(reduction.terms, core.part_names, strict=True))
    numbers = {name: number for number, name in enumerate(reduction.node_names)}
    original_numbers = [numbers[name] for name in core.node_names]
    names = _unused_names(graph, reduction)
    unmergeable = {PERFECT, *graph.shared_parts}
    mergeable = [node for node, term in enumerate(node_terms) if term not in unmergeable]
    shared_links = {n for n, edge in enumerate(edges) if edge.part in graph.shared_parts}
    for number, nodes in _in_series(core, mergeable, shared_links).items():
        old = edges[number]
        term, *others = (t for t in (old.part, *(node_terms[n] for n in nodes)) if t != PERFECT)
        if not others:
            continue
        for other in others:
            blocks.append(Block(True, term, other))
            term = len(graph.part_names) + len(blocks) - 1
        edges[number] = new = old._replace(part=term, name=next(names))
        labels[term] = new.name
        for node in nodes:
            node_terms[node] = PERFECT
        emptied = tuple(original_numbers[node] for node in nodes)
        before, after = (
            e._replace(tail=original_numbers[e.tail], head=original_numbers[e.head])
            for e in (old, new)
        )
        steps.append(Step("series", emptied, (before,), emptied, (after,)))
    if len(steps) == len(reduction.steps):
        return reduction
    used = sorted({*node_terms, *(edge.part for edge in edges)} - {PERFECT})
    parts = {term: part for part, term in enumerate(used)} | {PERFECT: PERFECT}
    core = replace(
        core,
        node_parts=tuple(parts[term] for term in node_terms),
        edge_table=edge_table_of([edge._replace(part=parts[edge.part]) for edge in edges]),
        edge_names=tuple(edge.name for edge in edges),
        part_names=tuple(labels[term] for term in used),
    )
    all_blocks = Blocks(len(graph.part_names), blocks)
    return Reduction(core, tuple(used), all_blocks, reduction.node_names, tuple(steps))


def _unused_names(graph: Graph, reduction: Reduction) -> Iterator[str]:
    taken = {*graph.node_names, *graph.part_names, *graph.edge_names}
    taken.update(edge.name for step in reduction.steps for edge in step.added_edges)
    return numbered_names("r", taken)


def _in_series(core: Graph, nodes: Sequence[int], shared_links: set[int]) -> dict[int, list[int]]:
    """For each link, by its number, the `nodes` at its ends that no path can use without it."""
    if not nodes:
        return {}
    arcs = core.arcs.tolist()
    ways_in = _only_links(arcs, core.sources)
    ways_on = _only_links(((head, tail, edge) for tail, head, edge in arcs), core.sinks)
    nodes_by_link = defaultdict(list)
    for node in nodes:
        links = [only[node] for only in (ways_in, ways_on) if node in only]
        if links := [link for link in links if link not in shared_links]:
            nodes_by_link[max(links, key=lambda link: core.edges[link].part != PERFECT)].append(
                node
            )
    return nodes_by_link


def _only_links(arcs: Iterable[Sequence[int]], starts: Iterable[int]) -> dict[int, int]:
    """For each node that has one, the link by which every route from `starts` enters it."""
    import networkx as nx

    # Each link becomes a vertex, numbered below 0, so that it can dominate a node.
    ways = nx.DiGraph(("start", node) for node in starts)
    for tail, head, edge in arcs:
        nx.add_path(ways, (tail, ~edge, head))
    dominators = nx.immediate_dominators(ways, "start").items()
    return {node: ~over for node, over in dominators if over != "start" and over < 0 <= node}
