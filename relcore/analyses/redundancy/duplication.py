"""Putting a copy in active parallel with a part.

A link gets a parallel link. A node gets a second node with the same connections, after junctions
have taken over the links that must stay single. A fault tree's event gets an 'and' gate. The cost
is linear in the size of the diagram that holds the part.
"""

import re
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator
from dataclasses import replace
from typing import Any

from relcore.analyses.redundancy.copy_placement import BlockPair, place_copies
from relcore.engines import arguments
from relcore.errors import ModelError
from relcore.model import checks
from relcore.model.networks import nesting
from relcore.model.networks.diagram import Diagram
from relcore.model.networks.elements import SINK_FIELDS, Link, Node
from relcore.model.networks.network import Network
from relcore.model.parts.common_cause import CommonCause
from relcore.model.trees.fault_tree import FaultTree
from relcore.model.trees.gates import Gate
from relcore.model.unique_names import numbered_names, unused_name
from relcore.notes import Note
from relcore.wording import quote, quoted_list

_COPY_SUFFIX = re.compile(r"(?<=\S) copy( \d+)?$")


def duplicate(network: Network, part: str) -> Network:
    """Add a copy of a part in active parallel with it.

    Wherever the part was needed, either of the two is now enough, and a vote counts them as one.
    With a demand, their capacities add up.
    Nothing else is doubled, and every part keeps its id. Junctions are added where needed.

    Parameters
    ----------
    network : Network
        The system, which is left unchanged.
    part : str
        The id of a node, link or shared component that can fail, or of a subsystem's node. Inside
        a subsystem, only that copy changes.

    Returns
    -------
    Network
        The copy has all of the part's fields, and its id ends in "copy". It joins the part's
        common causes that have a `beta`, and otherwise fails independently.

    Examples
    --------
    >>> pump = relcore.Link("s", "t", relcore.Fixed(0.9), id="pump")
    >>> one = relcore.Network(links=[pump], sources=["s"], sinks=["t"])
    >>> list(relcore.duplicate(one, "pump").parts)
    ['pump', 'pump copy']
    """
    network = arguments.checked_network(network, "Duplicating a part", coherent=False, method=None)
    _, diagram, inner = nesting.locate(network, checks.text(part, "part"))
    if part not in network.parts and inner not in diagram._blocks:
        if any(group.id == inner for group in diagram.common_cause):
            text = f"{quote(part)} is a common cause, which a copy does not help against."
        elif inner in ids_in(network if diagram is network else diagram):
            text = f"{quote(part)} is not a part that can fail: it has no life."
        else:
            text = f"There is no part {quote(part)}.{checks.suggestion(part, network.parts)}"
        raise ModelError(text, code="unknown-part", parts=[part], option="part")
    if isinstance(network, FaultTree):
        return _duplicate_event(network, part)
    if part in network.components:
        return _duplicate_shared_component(network, part)
    copy = copy_id(inner, {*ids_in(diagram), *network.components})

    def doubled(prefix: str, diagram: Diagram, _: object) -> dict[str, Any]:
        return _duplicated_fields(diagram, inner, network.components)

    network = replace(network, **nesting.edited(network, {part: None}, doubled))
    return _add_to_common_causes(network, part, part.removesuffix(inner) + copy)


def _duplicate_event(tree: FaultTree, part: str) -> Network:
    """An 'and' gate over the event and its copy takes the event's place."""
    copy = copy_id(part, taken := ids_in(tree))
    both = unused_name(f"{part} and copy", {*taken, copy})
    gates = [
        replace(g, inputs=[both if name == part else name for name in g.inputs]) for g in tree.gates
    ]
    doubled = replace(
        tree,
        top=both if tree.top == part else tree.top,
        gates=[*gates, Gate(both, "and", [part, copy])],
        events=[*tree.events, *(replace(e, id=copy) for e in tree.events if e.id == part)],
    )
    return _add_to_common_causes(doubled, part, copy)


def _duplicate_shared_component(network: Network, part: str) -> Network:
    copy = copy_id(part, ids_in(network).union(*map(ids_in, network.subsystems.values())))
    components = {**network.components, copy: network.components[part]}
    subsystems = {
        name: replace(subsystem, **_duplicated_fields(subsystem, part, components, copy))
        if part in subsystem._shared
        else subsystem
        for name, subsystem in network.subsystems.items()
    }
    fields = _duplicated_fields(network, part, components, copy)
    network = replace(network, **fields, components=components, subsystems=subsystems)
    return _add_to_common_causes(network, part, copy)


def _duplicated_fields(
    diagram: Diagram, part: str, components: Iterable[str], shared: str = ""
) -> dict[str, Any]:
    """The diagram's new fields. `shared` is the name of the copy of a shared component."""
    wiring = _Rewiring(diagram, components, shared)
    for link in diagram.links:
        if link.part == part:
            wiring.duplicate_link(link)
    pairs = [wiring.duplicate_node(node) for node in diagram.nodes if part in (node.part, node.id)]
    return place_copies(diagram, wiring.fields(), pairs)


def _add_to_common_causes(network: Network, part: str, copy: str) -> Network:
    """The copy joins the original's common causes. For a subsystem, so do the parts inside it."""

    def with_new_members(prefix: str, diagram: Diagram, ids: Container[str]) -> dict[str, Any]:
        groups = [
            replace(group, members=[*group.members, *added[prefix + group.id]])
            if group.id in ids
            else group
            for group in diagram.common_cause
        ]
        return {"common_cause": groups}

    added = {}
    for prefix, group in _groups_that_copies_join(network):
        old = (prefix + member for member in group.members)
        new = [
            copy + name[len(part) :]
            for name in old
            if f"{name}/".startswith(f"{part}/")
            and (network._part_of(name) == part or part not in network.parts)
        ]
        if new and not prefix.startswith(f"{part}/"):
            added[prefix + group.id] = [name.removeprefix(prefix) for name in new]
    return (
        replace(network, **nesting.edited(network, added, with_new_members)) if added else network
    )


def _groups_that_copies_join(network: Network) -> Iterator[tuple[str, CommonCause]]:
    """Multiple Greek letters and alpha factors hold only for the members that a group has."""
    return ((prefix, group) for prefix, group in nesting.groups(network) if group.beta is not None)


def on_common_causes(network: Network, parts: Iterable[str], adding: str = "copy") -> list[Note]:
    """A note on those of `parts` whose copy or spare a common cause fails together with them."""
    wanted, members, causes = set(parts), dict[str, None](), dict[str, None]()
    for prefix, group in _groups_that_copies_join(network):
        for name in (network._part_of(prefix + member) for member in group.members):
            if group.beta and name in wanted:
                members[name] = causes[prefix + group.id] = None
    if not members:
        return []
    text = (
        f"A {adding} of {quoted_list(members)} is not independent. It joins the part's common "
        f"cause ({quoted_list(causes)}), so it does not help against that cause."
    )
    return [Note(text, "joins-common-cause", parts=members)]


def on_beta_factors(network: Network, parts: Iterable[str]) -> list[Note]:
    """A note on those of `parts` whose modes have a beta factor, which a copy does not share."""
    with_beta = {network._part_of(name) for name, mode in network.modes.items() if mode.beta}
    if not (names := [name for name in parts if name in with_beta]):
        return []
    text = (
        f"A copy of {quoted_list(names)} is taken to fail independently of the original, which is "
        "optimistic. A mode's beta factor holds only among the units of one part, so to see the "
        "effect of one more such unit, raise the part's count."
    )
    return [Note(text, "copy-without-beta", "warning", parts=names)]


def ids_in(diagram: Diagram) -> set[str]:
    ids = {element.id for element in (*diagram.elements, *diagram.common_cause)}
    return ids.union(getattr(diagram, "components", ()))


def copy_id(original: str, taken: Container[str]) -> str:
    return unused_name(f"{original_id(original)} copy", taken)


def original_id(name: str) -> str:
    """The id without the ending that marks a copy."""
    return _COPY_SUFFIX.sub("", name)


class _Rewiring:
    """A diagram whose links are being changed, with an index of the links at each node."""

    def __init__(self, network: Diagram, components: Iterable[str], shared: str) -> None:
        self._original = network
        self._taken = ids_in(network).union(components)
        self._junction_ids = numbered_names("J", self._taken)
        self._nodes = {node.id: node for node in network.nodes}
        self._links: dict[str, Link] = {}
        # A link stays listed at a node after it is moved away, so `_links_at` checks its ends.
        self._link_ids_by_node: defaultdict[str, dict[str, None]] = defaultdict(dict)
        self._sources, self._sinks = list(network.sources), list(network.sinks)
        self._copy_changes: dict[str, Any] = {"component": shared} if shared else {}
        for link in network.links:
            self._set_link(link)

    def fields(self) -> dict[str, Any]:
        nodes, links = list(self._nodes.values()), list(self._links.values())
        return {"nodes": nodes, "links": links, "sources": self._sources, "sinks": self._sinks}

    def duplicate_link(self, link: Link) -> None:
        if self._enters_vote(link):
            junction = self._junction()
            self._connect(junction, link.end)
            link = self._set_link(replace(link, end=junction))
        self._set_link(
            replace(link, id=self._reserve_id(copy_id(link.id, self._taken)), **self._copy_changes)
        )

    def duplicate_node(self, node: Node) -> BlockPair:
        """Move the links that must not be doubled to junctions, and give the copy the others."""
        name = node.id
        inlet, outlet = self._gather_inputs(name), self._gather_outputs(name)
        self._gather_two_way(name)
        copy = self._reserve_id(copy_id(name, self._taken))
        self._nodes[copy] = replace(
            self._nodes[name], id=copy, x=None, y=None, **self._copy_changes
        )
        for link in list(self._links_at(name)):
            start, end = (copy if at == name else at for at in (link.start, link.end))
            self._connect(start, end, directed=link.directed)
        for terminals in (self._sources, self._sinks):
            if name in terminals:
                terminals.append(copy)
        return BlockPair(name, copy, inlet, outlet)

    def _gather_inputs(self, name: str) -> str | None:
        inputs = [link for link in self._links_at(name) if link.directed and link.end == name]
        if not _need_junction(inputs):
            return None
        inlet = self._junction(vote=self._nodes[name].vote)
        self._nodes[name] = replace(self._nodes[name], vote=None)
        for link in inputs:
            self._set_link(replace(link, end=inlet))
        self._connect(inlet, name)
        return inlet

    def _gather_outputs(self, name: str) -> str | None:
        outputs = [link for link in self._links_at(name) if link.directed and link.start == name]
        node = self._nodes[name]
        of_sink = {key: getattr(node, key) for key in SINK_FIELDS if getattr(node, key) is not None}
        is_required_sink = name in self._sinks and (self._original.require == "all" or of_sink)
        if not (
            is_required_sink or _need_junction(outputs) or any(map(self._enters_vote, outputs))
        ):
            return None
        outlet = self._junction()
        for link in outputs:
            self._set_link(replace(link, start=outlet))
        self._connect(name, outlet)
        if name in self._sinks:
            self._sinks[self._sinks.index(name)] = outlet
            self._nodes[outlet] = replace(self._nodes[outlet], **of_sink)
            self._nodes[name] = replace(node, demand=None, customers=None)
        return outlet

    def _gather_two_way(self, name: str) -> None:
        """Add a junction for each neighbour. A common one would let paths bypass the node."""
        towards = defaultdict(list)
        for link in self._links_at(name):
            if not link.directed and not is_wire(link):
                towards[link.start if link.end == name else link.end].append(link)
        for links in towards.values():
            port = self._junction()
            for link in links:
                self._set_link(
                    replace(link, end=port) if link.end == name else replace(link, start=port)
                )
            self._connect(port, name, directed=False)

    def _links_at(self, name: str) -> Iterator[Link]:
        links = (self._links[link] for link in self._link_ids_by_node[name])
        return (link for link in links if (link.start == name) != (link.end == name))

    def _enters_vote(self, link: Link) -> bool:
        return self._nodes[link.end].vote is not None

    def _junction(self, vote: int | None = None) -> str:
        name = self._reserve_id(next(self._junction_ids))
        self._nodes[name] = Node(name, vote=vote)
        return name

    def _connect(self, start: str, end: str, *, directed: bool = True) -> None:
        name = self._reserve_id(unused_name(f"{start}-{end}", self._taken))
        self._set_link(Link(start, end, id=name, directed=directed))

    def _set_link(self, link: Link) -> Link:
        self._links[link.id] = link
        self._link_ids_by_node[link.start][link.id] = self._link_ids_by_node[link.end][link.id] = (
            None
        )
        return link

    def _reserve_id(self, name: str) -> str:
        self._taken.add(name)
        return name


def _need_junction(links: list[Link]) -> bool:
    """Only a wire may be doubled, and several doubled links would cross."""
    return len(links) > 1 or not all(map(is_wire, links))


def is_wire(link: Link) -> bool:
    """Whether the link can neither fail nor limit the flow."""
    return link.part is None and link.capacity is None
