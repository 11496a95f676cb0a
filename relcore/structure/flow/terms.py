"""The maximum flow as a tree of decision diagrams.

The series and parallel steps of `reduction` hold for flows too: in series the flow is the minimum,
and in parallel it is the sum. So the banks take the place of the parts in a plain graph, and that
is reduced. Each run of steps of one kind becomes one diagram, and `mesh` solves what is left.
"""

from collections import defaultdict
from collections.abc import Container, Sequence
from typing import NamedTuple

import numpy as np

from relcore.structure.flow.diagrams import Amount, DiagramBuilder, FlowDiagram, constant
from relcore.structure.flow.flow_graph import Bank, FlowGraph
from relcore.structure.flow.mesh import mesh_flow
from relcore.structure.graph import HELPER, PERFECT, Graph
from relcore.structure.reduction.blocks import Block
from relcore.structure.reduction.series_parallel import reduce
from relcore.work import Work

_Row = tuple[int, int, bool, int]
"""An edge's tail and head, whether it is one-way, and its bank."""


class FlowTree(NamedTuple):
    """`diagrams` are the terms after the parts. Each term is a member of at most one later one."""

    diagrams: list[FlowDiagram]
    flow: Amount


def flow_tree(flow: FlowGraph, least: int, work: Work, budget: int) -> FlowTree:
    """Flows below `least` are not told apart. Raises `TooLarge` past `budget` table entries."""
    banks = (*flow.banks, *map(Bank, flow.demands))
    reduction = reduce(_graph_of_banks(flow))
    core, builder = reduction.core, DiagramBuilder(flow, work, budget, binomial=not least)
    stages = _Stages(builder, banks, reduction.blocks.blocks)
    highest = [*(stages.highest[term] for term in reduction.terms), flow.total]
    wanted = [0] * len(highest)
    # The links at the source, and those at the sink, must each make up what the others cannot.
    for terminal in (*core.sources, *core.sinks):
        parts = [edge.part for edge in core.edges if terminal in edge[:2]]
        surplus = sum(highest[part] for part in parts) - least
        for part in set(parts) - core.shared_parts:
            wanted[part] = max(wanted[part], highest[part] - surplus)
    amounts = [*map(stages.amount, reduction.terms, wanted), constant(flow.total)]
    if core.edge_count > 1:
        return FlowTree(builder.diagrams, mesh_flow(core, amounts, least, builder))
    return FlowTree(builder.diagrams, amounts[core.edges[0].part] if core.edges else constant(0))


class _Stages:
    """The reduction's terms, which are the `banks` and then the `blocks`, as amounts."""

    def __init__(
        self, builder: DiagramBuilder, banks: Sequence[Bank], blocks: Sequence[object]
    ) -> None:
        self._builder, self._banks = builder, banks
        self._blocks = {n: x for n, x in enumerate(blocks, len(banks)) if isinstance(x, Block)}
        self.highest, self._sizes = [*map(builder.highest, banks)], [0] * len(banks)
        for series, first, second in self._blocks.values():
            pair = self.highest[first], self.highest[second]
            self.highest.append(min(pair) if series else min(sum(pair), builder.flow.total))
            self._sizes.append(1 + self._sizes[first] + self._sizes[second])

    def amount(self, top: int, least: int) -> Amount:
        stages, solved = [(top, least, self._members(top))], dict[int, Amount | Bank]()
        for term, wanted, members in stages:
            surplus = sum(self.highest[member] for member in members) - wanted
            for member in members:
                share = wanted if self._blocks[term].series else self.highest[member] - surplus
                stages.append((member, share, self._members(member)))
        for term, wanted, members in reversed(stages):
            if members:
                join = self._builder.minimum if self._blocks[term].series else self._builder.sum
                solved[term] = join([solved.pop(member) for member in members], wanted)
            else:
                solved[term] = self._banks[term]
        return self._builder.amount(solved[top], least)

    def _members(self, top: int) -> list[int]:
        """All the terms that are in series, or in parallel, in a block. A bank has none.

        The largest is first, because the BDD repeats a member for each state before it.
        """
        members, waiting = [], [top] * (top in self._blocks)
        while waiting:
            block = self._blocks.get(term := waiting.pop())
            if block and block.series == self._blocks[top].series:
                waiting += block.first, block.second
            else:
                members.append(term)
        return sorted(members, key=lambda x: (-self._sizes[x], -self.highest[x], x))


def _graph_of_banks(flow: FlowGraph) -> Graph:
    """A graph with one sink whose parts are the banks, and then the demands.

    A node is split into an inlet and an outlet, with its banks between them, unless it has only one
    bank and a two-way link.
    """
    node_parts, rows = [PERFECT] * len(flow.node_banks), list[_Row]()
    outlets = list(range(len(node_parts)))

    def new_node() -> int:
        node_parts.append(PERFECT)
        return len(node_parts) - 1

    def add_series(tail: int, head: int, directed: bool, banks: Sequence[int]) -> None:
        for bank in banks[1:]:
            rows.append((tail, tail := new_node(), directed, bank))
        rows.append((tail, head, directed, banks[0] if banks else PERFECT))

    def port(node: int) -> int:
        """The node at which a two-way link meets `node`, so that it stays one link."""
        if outlets[node] == node:
            return node
        rows.append((joint := new_node(), node, True, PERFECT))
        rows.append((outlets[node], joint, True, PERFECT))
        return joint

    # No flow needs to enter a source, or to leave the only sink.
    sources, last = set(flow.sources), flow.sinks[0] if len(flow.sinks) == 1 else -1
    links = []
    for (tail, head, directed), banks in zip(flow.edges, flow.edge_banks, strict=True):
        both = [(tail, head), (head, tail)][: 2 - directed]
        if ways := [way for way in both if way[1] not in sources and way[0] != last]:
            links.append((*ways[0], len(ways) == 1, banks))
    two_way = {node for *ends, directed, _ in links if not directed for node in ends}
    for node, banks in enumerate(flow.node_banks):
        if len(banks) == 1 and node in two_way:
            node_parts[node] = banks[0]
        elif banks:
            outlets[node] = new_node()
            add_series(node, outlets[node], True, banks)
    for tail, head, directed, banks in links:
        ends = (outlets[tail], head) if directed else (port(tail), port(head))
        add_series(*ends, directed, banks)
    sink = new_node()
    for bank, node in enumerate(flow.sinks, len(flow.banks)):
        rows.append((outlets[node], sink, True, PERFECT if node == last else bank))
    kept = {*sources, sink, *(node for node, bank in enumerate(node_parts) if bank != PERFECT)}
    rows = _joined(_joined(rows, kept, 0), kept, 1)
    nodes = sorted(kept.union(*(row[:2] for row in rows)))
    table = np.array(rows, dtype=np.int64).reshape(-1, 4)
    table[:, :2] = np.searchsorted(nodes, table[:, :2])
    return Graph(
        node_names=(HELPER,) * len(nodes),
        node_parts=tuple(node_parts[node] for node in nodes),
        votes=(1,) * len(nodes),
        edge_table=table,
        edge_names=tuple(map(str, range(len(rows)))),
        part_names=(HELPER,) * (len(flow.banks) + len(flow.sinks)),
        sources=tuple(np.searchsorted(nodes, flow.sources).tolist()),
        sinks=(len(nodes) - 1,),
        require_all=False,
    )


def _joined(rows: list[_Row], kept: Container[int], end: int) -> list[_Row]:
    """Join the nodes that lead out only by unlimited one-way links, to the same nodes.

    If that is a single node, they become it. With `end` = 1, this is about the links that lead in.
    So a block diagram's stages get one node between them, however many links there were.
    """
    others: defaultdict[int, set[int]] = defaultdict(set)
    limited: set[int] = set()
    for row in rows:
        if row[2] and row[3] == PERFECT:
            others[row[end]].add(row[1 - end])
        else:
            limited.update([row[end]] if row[2] else row[:2])
    first, new = dict[frozenset[int], int](), dict[int, int]()
    free = {x: frozenset(to) for x, to in others.items() if x not in limited and x not in kept}
    for node, to in free.items():
        is_one = len(to) == 1 and min(to) not in free and min(to) not in kept
        new[node] = min(to) if is_one else first.setdefault(to, node)
    moved = ((new.get(a, a), new.get(b, b), directed, bank) for a, b, directed, bank in rows)
    distinct = {(row, row[3] == PERFECT or at): row for at, row in enumerate(moved, 2)}
    return [row for row in distinct.values() if row[0] != row[1]]
