"""Kim and Choi's first phase, a step at a time, in the network's own names."""

from collections import Counter
from dataclasses import dataclass, field, replace

from relcore.measures import options
from relcore.measures.plain import Plain
from relcore.model import checks
from relcore.model.elements import Link, Node
from relcore.model.lifetimes import Fixed, Life
from relcore.model.network import Network
from relcore.structure.graph import PERFECT, Edge, Graph
from relcore.structure.reduction import Reduction, Step, reduce


@dataclass(frozen=True)
class Branch(Plain):
    """A link, with the probabilities that it works and that it has failed."""

    id: str
    start: str
    end: str
    directed: bool
    reliability: float
    unreliability: float


@dataclass(frozen=True, kw_only=True)
class ReductionStep(Plain):
    """One change, by `rule`.

    "series" and "parallel" replace two links by one. "unused" drops what lies on no path.
    "source" and "sink" add one perfect node that stands for the network's own.
    """

    rule: str
    removed_nodes: tuple[str, ...]
    removed_links: tuple[Branch, ...]
    added_nodes: tuple[str, ...]
    added_links: tuple[Branch, ...]


@dataclass(frozen=True, kw_only=True)
class ReductionSteps(Plain):
    """The steps, and the `nodes` and `links` that are left, with probabilities at `time`."""

    time: float
    steps: tuple[ReductionStep, ...]
    nodes: tuple[str, ...]
    links: tuple[Branch, ...]
    _original: Network = field(repr=False, compare=False)
    _added: tuple[tuple[Link, ...], ...] = field(repr=False, compare=False)

    def network(self, after: int | None = None) -> Network:
        """The network after so many steps, or after all. Its R at `time` is the original's."""
        count = len(self.steps) if after is None else checks.whole_number(after, "after", least=0)
        original = self._original
        if count == 0:
            return original
        nodes = {node.id: node for node in original.nodes}
        links = {link.id: link for link in original.links if link.start != link.end}
        terminals = {"source": original.sources, "sink": original.sinks}
        for step, added in zip(self.steps[:count], self._added, strict=False):
            for name in step.removed_nodes:
                del nodes[name]
            for branch in step.removed_links:
                del links[branch.id]
            nodes |= {name: Node(name) for name in step.added_nodes}
            links |= {link.id: link for link in added}
            if step.rule in terminals:
                terminals[step.rule] = step.added_nodes
        _close_starved_votes(nodes, links)
        shared = {element.component for group in (nodes, links) for element in group.values()}
        return replace(
            original,
            nodes=list(nodes.values()),
            links=list(links.values()),
            sources=terminals["source"],
            sinks=terminals["sink"],
            components={name: life for name, life in original.parts.items() if name in shared},
            mission_time=self.time if original.is_timed else original.mission_time,
        )


def reduction_steps(network: Network, *, time: float | None = None) -> ReductionSteps:
    """How series and parallel links merge, at `time` or else at the mission time."""
    network = options.checked_network(network, "Reduction")
    time, graph = options.time_or_mission(network, time), Graph.of(network)
    reduction = reduce(graph)
    namer, core = _Namer(network, graph, reduction, time), reduction.core
    terms = [*reduction.terms, PERFECT]
    return ReductionSteps(
        time=time,
        steps=tuple(map(namer.step, reduction.steps)),
        nodes=core.node_names,
        links=tuple(
            namer.branch(e._replace(part=terms[e.part]), core.node_names) for e in core.edges
        ),
        _original=network,
        _added=tuple(tuple(map(namer.link, step.added_edges)) for step in reduction.steps),
    )


class _Namer:
    def __init__(self, network: Network, graph: Graph, reduction: Reduction, time: float) -> None:
        self._parts, self._nodes = graph.part_names, reduction.node_names
        p, q = reduction.blocks.probabilities(*graph.lives(network).probabilities([time]))
        # The last entry is where PERFECT points.
        self._p, self._q = [*p[:, 0].tolist(), 1.0], [*q[:, 0].tolist(), 0.0]

    def step(self, step: Step) -> ReductionStep:
        rule = step.rule
        if rule == "terminal":
            rule = "source" if step.added_edges[0].tail in step.added_nodes else "sink"
        return ReductionStep(
            rule=rule,
            removed_nodes=tuple(self._nodes[node] for node in step.removed_nodes),
            removed_links=tuple(self.branch(edge, self._nodes) for edge in step.removed_edges),
            added_nodes=tuple(self._nodes[node] for node in step.added_nodes),
            added_links=tuple(self.branch(edge, self._nodes) for edge in step.added_edges),
        )

    def branch(self, edge: Edge, nodes: tuple[str, ...]) -> Branch:
        ends = nodes[edge.tail], nodes[edge.head]
        return Branch(edge.name, *ends, edge.directed, self._p[edge.part], self._q[edge.part])

    def link(self, edge: Edge) -> Link:
        """A new link. One that fails only with a part of the original keeps that part's name."""
        life: Life | None = None
        if edge.part >= len(self._parts):
            p, q = self._p[edge.part], self._q[edge.part]
            life = Fixed(p) if p < q or q > 1e-3 else Fixed(unreliability=q)
        part = self._parts[edge.part] if 0 <= edge.part < len(self._parts) else None
        ends = self._nodes[edge.tail], self._nodes[edge.head]
        return Link(*ends, life, id=edge.name, directed=edge.directed, component=part)


def _close_starved_votes(nodes: dict[str, Node], links: dict[str, Link]) -> None:
    """A vote left with too few inputs is never reached, which a model says by giving it none."""
    inputs = Counter(link.end for link in links.values())
    starved = {name for name, node in nodes.items() if inputs[name] < (node.vote or 0)}
    nodes |= {name: replace(nodes[name], vote=None) for name in starved}
    for name in [name for name, link in links.items() if link.end in starved]:
        del links[name]
