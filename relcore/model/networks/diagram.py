"""What a network and a subsystem have in common: nodes and links between sources and sinks."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from relcore.errors import LimitError, ModelError
from relcore.model import checks
from relcore.model.networks.elements import Link, Node
from relcore.model.parts.common_cause import CommonCause
from relcore.wording import quote

MAX_LINKS = 50_000
MAX_NODES = 2 * MAX_LINKS


class Diagram:
    """The base of `Network` and `Subsystem`. A block is a node that is a copy of a subsystem."""

    if TYPE_CHECKING:
        links: Sequence[Link]
        sources: Sequence[str]
        sinks: Sequence[str]
        nodes: Sequence[Node]
        require: str
        common_cause: Sequence[CommonCause]

    @property
    def elements(self) -> tuple[Node | Link, ...]:
        """The nodes, then the links."""
        return (*self.nodes, *self.links)

    @cached_property
    def _own_parts(self) -> Mapping[str, Node | Link]:
        """The nodes and links that have a life of their own, by id."""
        return {element.id: element for element in self.elements if element.life is not None}

    @cached_property
    def _blocks(self) -> Mapping[str, str]:
        """The subsystem of each block."""
        return {node.id: node.subsystem for node in self.nodes if node.subsystem is not None}

    @cached_property
    def _shared(self) -> Mapping[str, Node | Link]:
        """Each shared component that is used here, with the first node or link that uses it."""
        return {e.component: e for e in self.elements[::-1] if e.component is not None}

    def _fields(self) -> dict[str, Any]:
        keys = ("sources", "sinks", "require", "common_cause", "nodes", "links")
        return {key: getattr(self, key) for key in keys}

    def _block_of(self, name: str) -> str | None:
        """The block within which a name such as NODE/PART lies."""
        slash = name.find("/") if self._blocks else -1
        while slash >= 0 and name[:slash] not in self._blocks:
            slash = name.find("/", slash + 1)
        return name[:slash] if slash >= 0 else None

    def _check_diagram(self, components: Collection[str] = ()) -> None:
        links = checks.tuple_of(self.links, "links", Link)
        nodes = checks.tuple_of(self.nodes, "nodes", Node)
        causes = checks.tuple_of(self.common_cause, "common_cause", CommonCause)
        check_size(links=len(links), nodes=len(nodes))
        if not nodes:
            ends = (end for link in links for end in (link.start, link.end))
            nodes = tuple(Node(name) for name in dict.fromkeys(ends))
        checks.one_of(self.require, "require", ("any", "all"))
        check_unique_ids(nodes, links, causes, components)
        names = {node.id: None for node in nodes}
        for link in links:
            for end in (link.start, link.end):
                if end not in names:
                    raise ModelError(
                        f"{link.place}: there is no node {quote(end)}."
                        + checks.suggestion(end, names)
                    )
        checks.store(
            self,
            nodes=nodes,
            links=_with_ids(links, taken={*names, *components, *(cause.id for cause in causes)}),
            common_cause=causes,
            sources=_terminals(self.sources, "source", names),
            sinks=_terminals(self.sinks, "sink", names),
        )
        self._check_votes()

    def _check_votes(self) -> None:
        _check_votes(self)

    def _check_references(self, components: Collection[str], subsystems: Collection[str]) -> None:
        for name, element in reversed(list(self._shared.items())):
            if name not in components:
                raise ModelError(
                    f"{element.place}: 'components' has no {quote(name)}."
                    + checks.suggestion(name, components)
                )
        for block, name in self._blocks.items():
            if name not in subsystems:
                raise ModelError(
                    f"Node {quote(block)}: 'subsystems' has no {quote(name)}."
                    + checks.suggestion(name, subsystems)
                )
        if self._blocks:
            for name in (*(item.id for item in (*self.elements, *self.common_cause)), *components):
                if (outer := self._block_of(name)) is not None:
                    raise ModelError(
                        f"The id {quote(name)} would name a part inside the subsystem at node "
                        f"{quote(outer)}. Rename one of the two."
                    )


def check_size(*, links: int = 0, nodes: int = 0) -> None:
    """Refuse a network that is too large, before any work is done on it."""
    for count, most, noun in ((links, MAX_LINKS, "links"), (nodes, MAX_NODES, "nodes")):
        if count > most:
            raise LimitError(
                f"The network has {count:,} {noun} and the limit is {most:,}. "
                "Analyse its subsystems separately and enter each as one block."
            )


def check_unique_ids(
    nodes: Iterable[Node],
    links: Iterable[Link],
    causes: Iterable[CommonCause],
    components: Iterable[str],
) -> None:
    used = dict.fromkeys(components, "component")
    for kind, elements in (("node", nodes), ("link", links), ("common cause", causes)):
        for element in elements:
            if element.id in used:
                other = "another" if used[element.id] == kind else "a"
                raise ModelError(
                    f"{element.place}: {other} {used[element.id]} has the same id. "
                    "Ids are unique across nodes, links and components."
                )
            if element.id:
                used[element.id] = kind


def _with_ids(links: tuple[Link, ...], taken: set[str]) -> tuple[Link, ...]:
    taken.update(link.id for link in links)
    repeats: Counter[str] = Counter()

    def named(link: Link) -> Link:
        stem = name = f"{link.start}-{link.end}"
        while name in taken:
            repeats[stem] += 1
            name = f"{stem}#{repeats[stem] + 1}"
        taken.add(name)
        return replace(link, id=name)

    return tuple(link if link.id else named(link) for link in links)


def _terminals(ids: object, role: str, names: Mapping[str, None]) -> tuple[str, ...]:
    terminals = checks.tuple_of(ids, f"{role}s", str)
    if not terminals:
        raise ModelError(f"'{role}s' is empty: mark at least one node as a {role}.")
    for name, count in Counter(terminals).items():
        if name not in names:
            raise ModelError(
                f"The {role} {quote(name)} is not a node.{checks.suggestion(name, names)}"
            )
        if count > 1:
            raise ModelError(f"The {role} {quote(name)} is listed more than once.")
    return terminals


def _check_votes(network: Diagram) -> None:
    votes = {node.id: node for node in network.nodes if node.vote is not None}
    if not votes:
        return
    import networkx as nx

    flow = nx.DiGraph()
    inputs: Counter[str] = Counter()
    for link in network.links:
        flow.add_edge(link.start, link.end)
        inputs[link.end] += 1
        if not link.directed:
            flow.add_edge(link.end, link.start)
            for end in votes.keys() & {link.start, link.end}:
                raise ModelError(
                    f"{votes[end].place} is a vote, so its links must be one-way, "
                    f"but link {quote(link.id)} is two-way."
                )
    looped = set(nx.nodes_with_selfloops(flow))
    looped.update(*(group for group in nx.strongly_connected_components(flow) if len(group) > 1))
    for name, node in votes.items():
        if name in network.sources:
            raise ModelError(f"{node.place} is a vote, so it cannot be a source.")
        if name in looped:
            raise ModelError(f"{node.place} is a vote, so no loop may pass through it; one does.")
        if inputs[name] < (node.vote or 0):
            raise ModelError(
                f"{node.place} needs {quote(node.vote)} of its incoming links "
                f"but has only {inputs[name]}."
            )
