"""Kim and Choi's first phase, step by step, with the network's own names.

The steps must show only nodes and links that the user drew. So subsystems, counts and spares are
first replaced by their probabilities, and are not expanded.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from relcore.engines import arguments, dispatch
from relcore.engines.contract import Request
from relcore.engines.paths.block_merging import reduce_with_blocks
from relcore.engines.registry import TABLE
from relcore.errors import LimitError
from relcore.model import checks
from relcore.model.lifetimes import Fixed
from relcore.model.networks.elements import Link, Node
from relcore.model.networks.network import Network
from relcore.model.parts.part import PART_FIELDS
from relcore.results.display import Table
from relcore.results.record import Record
from relcore.structure.derived_lives.derived_life import fixed
from relcore.structure.expansion import Expansion, expand, modules
from relcore.structure.graph import PERFECT, Edge, Graph
from relcore.structure.reduction.series_parallel import Reduction, Step
from relcore.wording import quote

_TINY = 1e-3


@dataclass(frozen=True)
class Branch(Record):
    """A link of a network that is being reduced.

    Attributes
    ----------
    id, start, end : str
        Its id, and those of its two nodes.
    directed : bool
        Whether it is one-way.
    reliability, unreliability : float
        The probabilities that it works and that it has failed.
    """

    id: str
    start: str
    end: str
    directed: bool
    reliability: float
    unreliability: float


@dataclass(frozen=True)
class Factor(Record):
    """A node or link that a merge combines with others.

    Attributes
    ----------
    id : str
        Its id.
    reliability, unreliability : float
        The probabilities that it works and that it has failed.
    """

    id: str
    reliability: float
    unreliability: float


@dataclass(frozen=True, kw_only=True)
class ReductionStep(Record):
    """One change to the network.

    Attributes
    ----------
    rule : str
        "series" and "parallel" replace two links by one. "unused" drops what lies on no path.
        "source" and "sink" add one perfect node that stands for the network's own. "junction"
        puts one perfect node between two stages that are fully cross-connected by perfect
        links. "series" also merges a block with the only link to it or from it; that node is
        both removed and added, as it stays and can no longer fail.
    removed_nodes, added_nodes : tuple of str
        Their ids.
    removed_links, added_links : tuple of Branch
        A link that can fail only with one part of the original takes that part's id.
    factors : tuple of Factor
        What a merge combines: both parallel links, or all in a series that can fail. A
        "series" step with fewer than two only redraws, such as a block as a link.
    """

    rule: str
    removed_nodes: tuple[str, ...]
    removed_links: tuple[Branch, ...]
    added_nodes: tuple[str, ...]
    added_links: tuple[Branch, ...]
    factors: tuple[Factor, ...]


@dataclass(frozen=True, kw_only=True)
class ReductionSteps(Record, Table):
    """The steps of a series-parallel reduction, and what is left.

    Attributes
    ----------
    time : float
        The time of the probabilities.
    steps : tuple of ReductionStep
        In order. One that only redraws comes just before the merge that needs it, or last.
    nodes : tuple of str
        The nodes that are left.
    links : tuple of Branch
        The links that are left.
    """

    time: float
    steps: tuple[ReductionStep, ...]
    nodes: tuple[str, ...]
    links: tuple[Branch, ...]
    _original: Network = field(repr=False, compare=False)
    _added: tuple[tuple[Link, ...], ...] = field(repr=False, compare=False)

    _rows_field = "steps"

    def network(self, after: int | None = None) -> Network:
        """The network part of the way through the reduction.

        Parameters
        ----------
        after : int, optional
            How many steps to take; by default all.

        Returns
        -------
        Network
            Its R at `time` is the original's.
        """
        count = len(self.steps) if after is None else checks.whole_number(after, "after", least=0)
        original = self._original
        if count == 0:
            return original
        nodes = {node.id: node for node in original.nodes}
        links = {link.id: link for link in original.links if link.start != link.end}
        terminals = {"source": original.sources, "sink": original.sinks}
        for step, added in zip(self.steps[:count], self._added, strict=False):
            votes = {name: nodes.pop(name).vote for name in step.removed_nodes}
            for branch in step.removed_links:
                del links[branch.id]
            nodes |= {name: Node(name, vote=votes.get(name)) for name in step.added_nodes}
            links |= {link.id: link for link in added}
            if step.rule in terminals:
                terminals[step.rule] = step.added_nodes
        _disconnect_unreachable_votes(nodes, links)
        shared = {element.component for group in (nodes, links) for element in group.values()}
        return replace(
            original,
            nodes=list(nodes.values()),
            links=list(links.values()),
            sources=terminals["source"],
            sinks=terminals["sink"],
            components={
                name: life for name, life in expand(original).units.items() if name in shared
            },
            mission_time=self.time if original.is_timed else original.mission_time,
        )


def reduction_steps(network: Network, *, time: float | None = None) -> ReductionSteps:
    """How series and parallel links merge: Kim and Choi's first phase.

    Parameters
    ----------
    network : Network
        The network or block diagram.
    time : float, optional
        By default the mission time.

    Returns
    -------
    ReductionSteps
        The steps, and the network that is left.

    Examples
    --------
    >>> from relcore import Fixed, Link, Network
    >>> ends = {"A": "sm", "B": "mt", "C": "mt"}
    >>> links = [Link(a, b, Fixed(0.9), id=name) for name, (a, b) in ends.items()]
    >>> network = Network(links=links, sources=["s"], sinks=["t"])
    >>> [step.rule for step in relcore.reduction_steps(network).steps]
    ['parallel', 'series']
    """
    network = arguments.checked_network(network, "Reduction", method="traces")
    time = arguments.time_or_mission(network, time)
    expansion = expand(network := with_single_units(network, time))
    reduction = reduce_with_blocks(expansion.graph)
    writer, nodes = _StepWriter(expansion, reduction, time), reduction.core.node_names
    steps = _with_redrawing_delayed(reduction.steps, writer)
    return ReductionSteps(
        time=time,
        steps=tuple(map(writer.step, steps)),
        nodes=nodes,
        links=tuple(writer.branch(edge, nodes) for edge in core_edges(reduction)),
        _original=network,
        _added=tuple(tuple(map(writer.link, step.added_edges)) for step in steps),
    )


def _with_redrawing_delayed(steps: Sequence[Step], writer: "_StepWriter") -> list[Step]:
    """The same steps, ordered so that a block is redrawn as a link only just before its merge."""
    waiting: dict[str, Step] = {}
    ordered: list[Step] = []
    for step in steps:
        if step.rule == "series" and len(writer.combined(step)) < 2:
            waiting[step.added_edges[0].name] = step
            continue
        needed = [step]
        for later in needed:
            needed += [waiting.pop(e.name) for e in later.removed_edges if e.name in waiting]
        ordered += reversed(needed)
    return [*ordered, *waiting.values()]


class LinkIds:
    """The ids of a reduction's links, whose `part` is a term."""

    def __init__(self, graph: Graph) -> None:
        self._original = {edge.name for edge in graph.edges}
        self._part_ids = {
            part: name
            for part, name in enumerate(graph.part_names)
            if part not in graph.shared_parts
        }

    def of(self, edge: Edge) -> str:
        return (
            edge.name if edge.name in self._original else self._part_ids.get(edge.part, edge.name)
        )


def core_edges(reduction: Reduction) -> list[Edge]:
    """The links that are left, with terms for parts as in the steps."""
    terms = [*reduction.terms, PERFECT]
    return [edge._replace(part=terms[edge.part]) for edge in reduction.core.edges]


class _StepWriter:
    """Turns the numbered steps of a reduction into public records, with names and probabilities."""

    def __init__(self, expansion: Expansion, reduction: Reduction, time: float) -> None:
        self._lives, self._graph = expansion.units, expansion.graph
        self._nodes = reduction.node_names
        self._ids = LinkIds(self._graph)
        p, q = reduction.blocks.probabilities(*expansion.lives.probabilities([time]))
        # The last entry is where PERFECT points.
        self._p_and_q = [*zip(p[:, 0].tolist(), q[:, 0].tolist(), strict=True), (1.0, 0.0)]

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
            factors=tuple(Factor(name, *self._p_and_q[term]) for term, name in self.combined(step)),
        )

    def combined(self, step: Step) -> list[tuple[int, str]]:
        links = [(edge.part, self._ids.of(edge)) for edge in step.removed_edges]
        if step.rule != "series":
            return links if step.rule == "parallel" else []
        for node in step.removed_nodes:
            if node < len(self._graph.node_parts):  # Later ones were added, and never fail.
                later = len(links) if step.added_nodes else 1
                place = 0 if node == step.added_edges[0].tail else later
                links.insert(place, (self._graph.node_parts[node], self._nodes[node]))
        return [(term, name) for term, name in dict(links).items() if term != PERFECT]

    def branch(self, edge: Edge, nodes: tuple[str, ...]) -> Branch:
        ends = nodes[edge.tail], nodes[edge.head]
        return Branch(self._ids.of(edge), *ends, edge.directed, *self._p_and_q[edge.part])

    def link(self, edge: Edge) -> Link:
        """A new link. One that stands for several parts has their reliability at the time."""
        ends, parts = (self._nodes[edge.tail], self._nodes[edge.head]), self._graph.part_names
        link = Link(*ends, id=self._ids.of(edge), directed=edge.directed)
        if edge.part in self._graph.shared_parts:
            return replace(link, component=parts[edge.part])
        if edge.part < len(parts):
            return link if edge.part == PERFECT else replace(link, life=self._lives[link.id])
        p, q = self._p_and_q[edge.part]
        return replace(link, life=Fixed(p) if q > _TINY else Fixed(unreliability=q))


def _disconnect_unreachable_votes(nodes: dict[str, Node], links: dict[str, Link]) -> None:
    """A vote with too few inputs left is never reached. In a model, it then has no input."""
    inputs = Counter(link.end for link in links.values())
    unreachable = {name for name, node in nodes.items() if inputs[name] < (node.vote or 0)}
    nodes |= {name: replace(nodes[name], vote=None) for name in unreachable}
    for name in [name for name, link in links.items() if link.end in unreachable]:
        del links[name]


def with_single_units(network: Network, time: float) -> Network:
    """The network with each subsystem, and each part, as one unit as it is at `time`."""
    dispatch.check_taken(TABLE["paths"], network)
    top = modules(network)[None]
    if not (top.details or top.logic or network._blocks):
        return network
    if causes := [group.id for group in network.common_cause]:
        raise _steps_not_shown(f"common causes, such as {quote(causes[0])}", causes)
    if sharing := [block for block in network._blocks if block not in top.blocks]:
        raise _steps_not_shown(
            f"subsystems that use shared components, such as {quote(sharing[0])}", sharing
        )
    lives, request = {}, Request(times=np.array([time]), mttf=False)
    for name in set(network._blocks.values()):
        (point,) = dispatch.solve(TABLE["exact"], network.subsystem(name), request).points
        lives[name] = fixed(point.reliability.value, point.unreliability.value)
    plain = dict.fromkeys(
        key for key, spec in PART_FIELDS.items() if spec.changes_behaviour or spec.repair_only
    )
    units = (
        n for n, part in top.details.items() if part.count > 1 or part.spares or n in top.part_of
    )
    at_time = {
        name: np.array(top.units[name].probabilities(time)) for name in (*units, *top.causes)
    }
    whole = {name: logic.probabilities(at_time) for name, logic in top.logic.items()}
    grouped = {name: pair for name, pair in at_time.items() if name not in top.part_of} | whole
    changes = {name: plain | {"life": fixed(*pair)} for name, pair in grouped.items()}
    if lives:
        nodes = [
            replace(n, life=lives[n.subsystem], subsystem=None) if n.subsystem else n
            for n in network.nodes
        ]
        network = replace(network, nodes=nodes, subsystems={})
    return network.with_fields(changes) if changes else network


def _steps_not_shown(what: str, names: list[str]) -> LimitError:
    text = (
        f"The steps of the 'paths' engine cannot be shown for {what}. The engine still solves them."
    )
    return LimitError(text, code="working-not-shown", parts=names)
