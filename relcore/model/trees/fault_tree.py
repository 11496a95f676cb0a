"""The fault tree: a system stated by how it fails.

A gate with n inputs that occurs when m of them do is an (n - m + 1)-out-of-n vote on the inputs
that have not occurred. So a tree is a block diagram without loops, and every analysis of networks
accepts it.
"""

from collections import Counter, deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import count
from typing import Any

from relcore.errors import ModelError
from relcore.model import checks
from relcore.model.networks.diagram import Diagram, check_size
from relcore.model.networks.elements import Link, Node
from relcore.model.networks.network import Network
from relcore.model.parts.part import Part
from relcore.model.trees.gates import Event, Gate, descendants
from relcore.model.unique_names import numbered_names
from relcore.wording import quote


def _derived(default: object = ()) -> Any:
    return field(default=default, init=False, repr=False, compare=False)


@dataclass(frozen=True, kw_only=True)
class FaultTree(Network):
    """A system that has failed while its top event has occurred.

    `analyze` gives the top event's probability as the unreliability. Gates and events may be inputs
    in many places, but not in a cycle.

    Parameters
    ----------
    top : str
        The id of the top gate.
    gates : sequence of Gate
    events : sequence of Event
    name, description, time_unit, mission_time, crews, idle_when_down, unused_columns : optional
        As for `Network`.
    downtime_cost, flow_unit : optional
        As for `Network`. A tree has no capacities, so its `flow_unit` is not used.
    common_cause, annotations, components, subsystems
        As for `Network`, but a tree has neither components nor subsystems.

    Attributes
    ----------
    nodes, links, sources, sinks, require
        Those of the block diagram that follows from the gates. They cannot be given.

    Examples
    --------
    >>> events = [relcore.Event(name, relcore.Fixed(unreliability=0.1)) for name in "ABC"]
    >>> gates = [relcore.Gate("top", "or", ["C", "both"]), relcore.Gate("both", "and", ["A", "B"])]
    >>> tree = relcore.FaultTree(top="top", gates=gates, events=events)
    >>> round(relcore.analyze(tree).points[0].unreliability.value, 9)
    0.109
    """

    top: str
    gates: Sequence[Gate]
    events: Sequence[Event]
    links: Sequence[Link] = _derived()
    nodes: Sequence[Node] = _derived()
    sources: Sequence[str] = _derived()
    sinks: Sequence[str] = _derived()
    require: str = _derived("any")

    def __post_init__(self) -> None:
        gates, events = (
            checks.tuple_of(self.gates, "gates", Gate),
            checks.tuple_of(self.events, "events", Event),
        )
        checks.store(self, gates=gates, events=events)
        if self.components or self.subsystems:
            raise ModelError("A fault tree has no components or subsystems. Name an input twice.")
        check_size(links=len(events) + sum(len(gate.inputs) for gate in gates))
        _check_names(self)
        _check_no_cycle(gates)
        diagram = self._wiring
        checks.store(
            self,
            nodes=diagram.nodes,
            links=diagram.links,
            sources=[diagram.source],
            sinks=[self.top],
        )
        super().__post_init__()

    @cached_property
    def _wiring(self) -> "_BlockDiagram":
        return _BlockDiagram(self.gates, self.events, set(self.ids))

    @property
    def ids(self) -> list[str]:
        """The ids of the gates, and then those of the events."""
        return [gate.id for gate in self.gates] + [event.id for event in self.events]

    def _check_votes(self) -> None:
        """The checks of the gates already ensure that every vote is valid."""

    @cached_property
    def is_coherent(self) -> bool:
        """Whether no 'not' or 'xor' gate is under the top, so no failure can restore it."""
        return not any(x.type in ("not", "xor") and x.id in self._under_top for x in self.gates)

    @cached_property
    def _under_top(self) -> set[str]:
        """The ids of the top, and of all the gates and events under it."""
        return descendants([self.top], {gate.id: gate for gate in self.gates})

    def _new_fields(
        self, prefix: str, diagram: Diagram, changes: Mapping[str, Mapping[str, Any]]
    ) -> dict[str, Any]:
        for name in changes:
            self.part(name)
        return {
            "events": [replace(e, **changes[e.id]) if e.id in changes else e for e in self.events]
        }

    def as_network(self) -> Network:
        """The block diagram of a coherent tree, with a junction or a vote for each gate.

        In a tree with spurious trips, the inputs of an 'or' gate are put in series instead. Any one
        of them then trips the system, as it does in the tree.
        """
        if not self.is_coherent:
            text = "A tree with 'not' or 'xor' gates has no block diagram."
            raise ModelError(text, code="not-coherent")
        values = {f.name: getattr(self, f.name) for f in fields(Network)}
        has_or_gates = any(gate.type == "or" for gate in self.gates)
        return Network(**values | (_in_series(self) if has_or_gates and self._has_trips else {}))


def _in_series(tree: FaultTree) -> dict[str, Any]:
    """The fields of a network that has the inputs of each 'or' gate in series.

    A gate is drawn once for each use. An event is a link, or else a shared component.
    """
    gates, events = {x.id: x for x in tree.gates}, {x.id: x for x in tree.events}
    taken = {*tree.ids, *(group.id for group in tree.common_cause)}
    node_ids, link_ids = numbered_names("N", taken), numbered_names("L", taken)
    nodes, links, places = list[Node](), list[Link](), list[tuple[str, str, str]]()

    def new_node(vote: int = 1) -> str:
        nodes.append(Node(next(node_ids), vote=vote if vote > 1 else None))
        return nodes[-1].id

    def connect(start: str, end: str, component: str | None = None) -> None:
        links.append(Link(start, end, id=next(link_ids), component=component, directed=True))

    source, sink = new_node(), new_node()
    # Each item ends in exactly one link, so that it is one input of a vote.
    waiting = deque([(tree.top, source, sink)])
    while waiting:
        check_size(links=len(links) + len(places) + len(waiting))
        name, start, end = waiting.popleft()
        if (gate := gates.get(name)) and gate.type == "or":
            joints = [start, *(new_node() for _ in gate.inputs[1:]), end]
            waiting += zip(gate.inputs, joints, joints[1:], strict=False)
        elif gate:
            connect(vote := new_node(len(gate.inputs) + 1 - (gate.min or len(gate.inputs))), end)
            waiting += ((each, start, vote) for each in gate.inputs)
        elif events[name].state is None:
            places.append((name, start, end))
        else:
            connect(new_node() if events[name].state else start, end)
    uses = Counter(name for name, _, _ in places)
    for name, start, end in places:
        if uses[name] > 1:
            connect(start, end, name)
        else:
            links.append(Link(start, end, id=name, directed=True, **events[name].part_fields()))
    components = {
        x.id: Part(**x.part_fields()) for x in tree.events if x.state is None and uses[x.id] != 1
    }
    ends = {"sources": [source], "sinks": [sink]}
    return {"nodes": nodes, "links": links, "components": components, **ends}


def _check_names(tree: FaultTree) -> None:
    known: dict[str, None] = {}
    for name in tree.ids:
        if name in known:
            raise ModelError(f"Two gates or events have the id {quote(name)}.")
        known[name] = None
    if checks.identifier(tree.top, "top") not in known:
        raise ModelError(
            f"The top {quote(tree.top)} is not a gate.{checks.suggestion(tree.top, known)}"
        )
    for gate in tree.gates:
        for name in gate.inputs:
            if name not in known:
                text = f"Gate {quote(gate.id)}: there is no gate or event {quote(name)}."
                raise ModelError(text + checks.suggestion(name, known), parts=[gate.id])


def _check_no_cycle(gates: Sequence[Gate]) -> None:
    try:
        TopologicalSorter({gate.id: gate.inputs for gate in gates}).prepare()
    except CycleError as error:
        cycle = error.args[1][::-1]
        shown = " → ".join(map(quote, cycle[:6])) + " → …" * (len(cycle) > 6)
        raise ModelError(
            f"These gates are inputs to each other in a cycle: {shown}.", parts=cycle[1:]
        ) from None


class _BlockDiagram:
    """The nodes and one-way links that are equivalent to a tree.

    A node is reached while its gate or event has not occurred. For a node in `negated`, the
    result of its vote is inverted.
    """

    def __init__(self, gates: Sequence[Gate], events: Sequence[Event], taken: set[str]) -> None:
        self._ids = (name for name in map("#{}".format, count()) if name not in taken)
        self.source = next(self._ids)
        self.nodes, self.links, self.negated = [Node(self.source)], list[Link](), set[str]()
        for event in events:
            self.nodes.append(Node(event.id, **event.part_fields()))
            if not event.state:
                self._connect(event.id, [self.source])
        for gate in gates:
            if gate.type == "xor":
                *others, last = gate.inputs
                first = others[0] if others else None
                for name in others[1:]:
                    first = self._equivalence(next(self._ids), first or name, name)
                self._equivalence(gate.id, first or self.source, last)
            else:
                threshold = {"or": 1, "and": len(gate.inputs)}.get(gate.type, gate.min or 1)
                self._vote(
                    gate.id,
                    len(gate.inputs) + 1 - threshold,
                    gate.inputs,
                    negated=gate.type == "not",
                )

    def _equivalence(self, name: str, one: str, other: str) -> str:
        """Add a node that is reached while both inputs are reached, or neither is."""
        both = self._vote(next(self._ids), 2, [one, other])
        neither = self._vote(next(self._ids), 1, [one, other], negated=True)
        return self._vote(name, 1, [both, neither])

    def _vote(self, name: str, needed: int, inputs: Sequence[str], *, negated: bool = False) -> str:
        self.nodes.append(Node(name, vote=needed if needed > 1 else None))
        self._connect(name, inputs)
        if negated:
            self.negated.add(name)
        return name

    def _connect(self, name: str, inputs: Sequence[str]) -> None:
        self.links += [Link(start, name, id=next(self._ids), directed=True) for start in inputs]
