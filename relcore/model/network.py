"""The network model: block diagrams, networks of failing links, and mixtures of the two."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence, ValuesView
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from relcore.errors import LimitError, ModelError
from relcore.model import checks
from relcore.model.checks import quote
from relcore.model.elements import Link, Node
from relcore.model.lifetimes import Life
from relcore.model.system import System

MAX_LINKS = 50_000
MAX_NODES = 2 * MAX_LINKS


class Lives(Mapping[str, Life]):
    """A read-only, hashable mapping from part ids to lives."""

    def __init__(self, lives: Mapping[str, Life]) -> None:
        self._lives = dict(lives)

    def __getitem__(self, part: str) -> Life:
        return self._lives[part]

    def __iter__(self) -> Iterator[str]:
        return iter(self._lives)

    def __len__(self) -> int:
        return len(self._lives)

    def values(self) -> ValuesView[Life]:
        return self._lives.values()

    def __hash__(self) -> int:
        return hash(frozenset(self._lives.items()))

    def __repr__(self) -> str:
        return repr(self._lives)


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
    components : mapping of str to Life, optional
        The parts that several nodes or links share.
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
    components: Mapping[str, Life] = field(default_factory=dict)

    def __post_init__(self) -> None:
        super().__post_init__()
        links, nodes = _tuple_of(self.links, "links", Link), _tuple_of(self.nodes, "nodes", Node)
        check_size(links=len(links), nodes=len(nodes))
        if not nodes:
            ends = (end for link in links for end in (link.start, link.end))
            nodes = tuple(Node(name) for name in dict.fromkeys(ends))
        checks.one_of(self.require, "require", ("any", "all"))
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
        return Lives(
            {
                element.part: element.life or self.components[element.part]
                for element in self.elements
                if element.part is not None
            }
        )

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
        known = {element.id for element in self.elements if element.component is None}
        known.update(self.components)
        for name in lives:
            if name not in known:
                raise ModelError(f"There is no part {quote(name)}.{checks.suggestion(name, known)}")
        return replace(
            self,
            nodes=[replace(n, life=lives[n.id]) if n.id in lives else n for n in self.nodes],
            links=[replace(k, life=lives[k.id]) if k.id in lives else k for k in self.links],
            components={name: lives.get(name, life) for name, life in self.components.items()},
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


def _checked_components(components: object) -> Lives:
    if not isinstance(components, Mapping):
        raise ModelError(f"'components' must map names to lives, not {quote(components)}.")
    for name, life in components.items():
        checks.identifier(name, "component name")
        if not isinstance(life, Life):
            raise ModelError(f"Component {quote(name)} must be a life, not {quote(life)}.")
    return Lives(components)


def _check_unique_ids(nodes: Sequence[Node], links: Sequence[Link], components: Lives) -> None:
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
