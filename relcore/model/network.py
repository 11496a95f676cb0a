"""The network model: block diagrams, networks of failing links, and mixtures of the two."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from relcore.errors import LimitError, ModelError
from relcore.model import checks
from relcore.model.annotation import Annotation, checked_annotations, read_annotations
from relcore.model.checks import quote
from relcore.model.elements import Link, Node
from relcore.model.fields import Field
from relcore.model.frozen_map import FrozenMap
from relcore.model.lifetimes import Life
from relcore.model.part import PART_FIELDS, Part
from relcore.model.system import System

MAX_LINKS = 50_000
MAX_NODES = 2 * MAX_LINKS


NETWORK_FIELDS: Mapping[str, Field] = {
    "crews": Field("Repair crews", int),
    "idle_when_down": Field("Idle when down", bool),
    "annotations": Field("Notes on the drawing", tuple, read_annotations),
}
"""The optional keys of a network that only the model file and GraphML hold."""


@dataclass(frozen=True, kw_only=True)
class Network(System):
    """A system that works while a working source reaches any sink, or with "all", every sink.

    Sequences are stored as tuples; `dataclasses.replace` makes a changed, checked copy.

    Parameters
    ----------
    links : sequence of Link
    sources, sinks : sequence of str
        Node ids.
    nodes : sequence of Node, optional
        Without them they are inferred from the links.
    require : {"any", "all"}
        Which sinks must be reached.
    components : mapping of str to Life or Part, optional
        The parts that several nodes or links share. One with only a life is kept as that life.
    crews : int, optional
        At most this many repairs run at once: first come, first served, never interrupted.
    idle_when_down : bool
        Whether working parts neither age nor fail while the system is down.
    annotations : sequence of Annotation, optional
        Text notes on the drawing.
    name, description, time_unit : str, optional
        Every time and rate in the model is in `time_unit`.
    mission_time : float, optional
        The time at which analyses look unless they are given another.

    Examples
    --------
    >>> from relcore import Fixed, Link, Network
    >>> pair = Network(links=[Link("s", "t", Fixed(0.9))] * 2, sources=["s"], sinks=["t"])
    >>> list(pair.parts)
    ['s-t', 's-t#2']
    """

    links: Sequence[Link]
    sources: Sequence[str]
    sinks: Sequence[str]
    nodes: Sequence[Node] = ()
    require: str = "any"
    components: Mapping[str, Life | Part] = field(default_factory=dict)
    crews: int | None = None
    idle_when_down: bool = False
    annotations: Sequence[Annotation] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        links, nodes = _tuple_of(self.links, "links", Link), _tuple_of(self.nodes, "nodes", Node)
        check_size(links=len(links), nodes=len(nodes))
        if not nodes:
            ends = (end for link in links for end in (link.start, link.end))
            nodes = tuple(Node(name) for name in dict.fromkeys(ends))
        checks.one_of(self.require, "require", ("any", "all"))
        if self.crews is not None:
            checks.store(self, crews=checks.whole_number(self.crews, "crews", least=1))
        if not isinstance(self.idle_when_down, bool):
            raise ModelError(
                f"'idle_when_down' must be true or false, not {quote(self.idle_when_down)}."
            )
        components = _checked_components(self.components)
        _check_unique_ids(nodes, links, components)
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
            links=_with_ids(links, taken={*names, *components}),
            components=components,
            annotations=checked_annotations(self.annotations),
            sources=_terminals(self.sources, "source", names),
            sinks=_terminals(self.sinks, "sink", names),
        )
        for element in self.elements:
            if element.component is not None and element.component not in components:
                raise ModelError(
                    f"{element.place}: 'components' has no {quote(element.component)}."
                    + checks.suggestion(element.component, components)
                )
        _check_votes(self)

    @property
    def elements(self) -> tuple[Node | Link, ...]:
        """The nodes, then the links."""
        return (*self.nodes, *self.links)

    @cached_property
    def parts(self) -> Mapping[str, Life]:
        """Everything that can fail, by id: a shared component once, an unused one not at all."""
        return FrozenMap(
            {
                element.part: element.life or self.part(element.part).life
                for element in self.elements
                if element.part is not None
            }
        )

    def part(self, name: str) -> Part:
        """All that is said of one part.

        Parameters
        ----------
        name : str
            One of `parts`, or of `components`.

        Returns
        -------
        Part
        """
        if (shared := self.components.get(name)) is not None:
            return shared if isinstance(shared, Part) else Part(shared)
        if name not in self._own_parts:
            raise ModelError(
                f"There is no part {quote(name)}.{checks.suggestion(name, self.parts)}"
            )
        return Part(**self._own_parts[name].part_fields())

    @cached_property
    def _own_parts(self) -> Mapping[str, Node | Link]:
        return {element.id: element for element in self.elements if element.life is not None}

    @cached_property
    def detailed_parts(self) -> Mapping[str, Part]:
        """Those of `parts` of which more is said than a life."""
        shared = (name for name, part in self.components.items() if isinstance(part, Part))
        own = (name for name, element in self._own_parts.items() if len(element.part_fields()) > 1)
        return FrozenMap({name: self.part(name) for name in (*own, *shared) if name in self.parts})

    @property
    def is_repairable(self) -> bool:
        """Whether any part or spare has a repair or a proof test."""
        return any(
            part.repair or part.test or any(spare.repair for spare in part.spares or ())
            for part in self.detailed_parts.values()
        )

    @property
    def has_proof_tests(self) -> bool:
        """Whether any part's failures stay hidden until a test."""
        return any(part.test for part in self.detailed_parts.values())

    @property
    def is_timed(self) -> bool:
        """Whether anything changes with time, which it does not if every part is fixed."""
        return any(life.timed for life in self.parts.values())

    def with_lives(self, lives: Mapping[str, Life]) -> "Network":
        """A copy in which the named parts, or nodes and links that had none, have new lives.

        Parameters
        ----------
        lives : mapping of str to Life

        Returns
        -------
        Network
        """
        return self.with_fields({name: {"life": life} for name, life in lives.items()})

    def with_fields(self, changes: Mapping[str, Mapping[str, Any]]) -> "Network":
        """A copy in which some fields of the named parts have new values.

        Parameters
        ----------
        changes : mapping of str to mapping
            For each part, or node or link that had no life, values by the keys of `PART_FIELDS`.
            None takes a field away.

        Returns
        -------
        Network
        """
        known = {element.id for element in self.elements if element.component is None}
        known.update(self.components)
        components = dict(self.components)
        for name, values in changes.items():
            if name not in known:
                raise ModelError(f"There is no part {quote(name)}.{checks.suggestion(name, known)}")
            checks.keyed(values, optional=PART_FIELDS)
            if name in components:
                with checks.at(f"Component {quote(name)}"):
                    components[name] = replace(self.part(name), **values)
        return replace(
            self,
            nodes=[replace(n, **changes[n.id]) if n.id in changes else n for n in self.nodes],
            links=[replace(k, **changes[k.id]) if k.id in changes else k for k in self.links],
            components=components,
        )


def check_size(*, links: int = 0, nodes: int = 0) -> None:
    """Refuse a network that is too large, before any work is done on it."""
    for count, most, what in ((links, MAX_LINKS, "links"), (nodes, MAX_NODES, "nodes")):
        if count > most:
            raise LimitError(
                f"The network has {count:,} {what} and the limit is {most:,}. "
                "Analyse its subsystems apart and enter each as one block."
            )


def _tuple_of(items: object, key: str, kind: type) -> tuple[Any, ...]:
    if isinstance(items, str | Mapping) or not isinstance(items, Iterable):
        raise ModelError(f"'{key}' must be a list, not {quote(items)}.")
    listed = tuple(items)
    for item in listed:
        if not isinstance(item, kind):
            wanted = "text in quotes" if kind is str else f"a relcore.{kind.__name__}"
            raise ModelError(f"Each entry of '{key}' must be {wanted}, not {quote(item)}.")
    return listed


def _checked_components(components: object) -> Mapping[str, Life | Part]:
    if not isinstance(components, Mapping):
        raise ModelError(f"'components' must map names to lives, not {quote(components)}.")
    checked = {}
    for name, part in components.items():
        checks.identifier(name, "component name")
        if not isinstance(part, Life | Part):
            raise ModelError(f"Component {quote(name)} must be a life, not {quote(part)}.")
        checked[name] = part.life if isinstance(part, Part) and part == Part(part.life) else part
    return FrozenMap(checked)


def _check_unique_ids(
    nodes: Sequence[Node], links: Sequence[Link], components: Iterable[str]
) -> None:
    used = dict.fromkeys(components, "component")
    for kind, elements in (("node", nodes), ("link", links)):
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


def _terminals(given: object, role: str, names: Mapping[str, None]) -> tuple[str, ...]:
    terminals = _tuple_of(given, f"{role}s", str)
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


def _check_votes(network: Network) -> None:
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
