"""Finding the copies that a model's parts already have, and taking them out.

Copies in active parallel are stated in one of two ways.

- Those of a single unit are its `count`, of which one is `needed`.
- A part with spares, or one that needs several units, is a *group*. A count cannot express its
  copies, so they are parts of their own, as `duplicate` adds them. Such a part is recognised while
  it has the name that `duplicate` gave it, and the same fields, common causes and connections as
  the original.
"""

from collections import Counter
from collections.abc import Container, Hashable, Iterable
from dataclasses import replace
from typing import Any

from relcore.analyses.redundancy.duplication import is_wire, original_id
from relcore.model.networks import nesting
from relcore.model.networks.diagram import Diagram
from relcore.model.networks.elements import Link, Node
from relcore.model.networks.network import Network
from relcore.model.parts.part import Part
from relcore.model.trees.fault_tree import FaultTree

MAX_COPIES = 100


def is_group(part: Part) -> bool:
    """Whether its units are not simply copies of one unit, or are too many to count as that."""
    units = part.count or 1
    return bool(part.spares) or part.units_needed > 1 or units > MAX_COPIES


def without_copies(network: Network, names: Iterable[str]) -> tuple[Network, dict[str, int]]:
    """The model with one copy of each named part, and the number of copies that each one had.

    A name that is itself a copy of an earlier one is not in the result.
    """
    parts = {name: network.part(name) for name in names}
    copies = {name: 1 if is_group(part) else part.count or 1 for name, part in parts.items()}
    if single := {name: {"count": None, "needed": None} for name in parts if copies[name] > 1}:
        network = network.with_fields(single)
    families: dict[tuple[str, Part], list[str]] = {}
    for name, part in parts.items():
        if is_group(part):
            families.setdefault((original_id(name), part), [])
    for name, part in network.detailed_parts.items() if families else ():
        families.get((original_id(name), part), []).append(name)
    for family in families.values():
        # In this order, "copy 9" comes before "copy 10". The newest copy is taken out first.
        family.sort(key=lambda name: (len(name), name))
        for copy in reversed(family[1:]):
            for original in (name for name in family[: family.index(copy)] if name in parts):
                if smaller := _without_copy(network, original, copy):
                    network = smaller
                    copies[original] += copies.pop(copy, 1)
                    break
    return network, copies


def _without_copy(network: Network, original: str, copy: str) -> Network | None:
    """The model without `copy`, or None unless that is in parallel with `original`."""
    causes, part_of = [], network._part_of
    for prefix, group in nesting.groups(network):
        members = {part_of(prefix + member) for member in group.members}
        if (copy in members) != (original in members):
            return None
        if copy in members:
            causes.append(prefix + group.id)

    def without_member(prefix: str, diagram: Diagram, ids: Container[str]) -> dict[str, Any]:
        groups = [
            replace(
                group, members=[name for name in group.members if part_of(prefix + name) != copy]
            )
            for group in diagram.common_cause
        ]
        return {"common_cause": groups}

    if causes:
        network = replace(network, **nesting.edited(network, dict.fromkeys(causes), without_member))
    if isinstance(network, FaultTree):
        return _without_event(network, original, copy)
    if copy in network.components or original in network.components:
        return _without_shared_component(network, original, copy)
    path, diagram, inner = nesting.locate(network, copy)
    original_path, _, inner_original = nesting.locate(network, original)
    if path != original_path or not _are_parallel(diagram, inner_original, inner):
        return None
    fields = _fields_without(diagram, inner)
    return replace(network, **nesting.edited(network, {copy: None}, lambda *_: fields))


def _without_event(tree: FaultTree, original: str, copy: str) -> Network | None:
    """The two events must be the inputs of one 'and' gate, and of no other gate."""
    users = [gate for gate in tree.gates if {original, copy} & {*gate.inputs}]
    if [(gate.type, {*gate.inputs}) for gate in users] != [("and", {original, copy})]:
        return None
    (both,) = users
    gates = [
        replace(gate, inputs=[original if name == both.id else name for name in gate.inputs])
        for gate in tree.gates
        if gate is not both
    ]
    return replace(
        tree,
        top=original if tree.top == both.id else tree.top,
        gates=gates,
        events=[event for event in tree.events if event.id != copy],
    )


def _without_shared_component(network: Network, original: str, copy: str) -> Network | None:
    diagrams = (network, *network.subsystems.values())
    if not (
        {original, copy} <= network.components.keys()
        and all(_are_parallel(diagram, original, copy) for diagram in diagrams)
    ):
        return None
    return replace(
        network,
        **_fields_without(network, copy),
        components={name: part for name, part in network.components.items() if name != copy},
        subsystems={
            name: replace(subsystem, **_fields_without(subsystem, copy))
            for name, subsystem in network.subsystems.items()
        },
    )


def _are_parallel(diagram: Diagram, first: str, second: str) -> bool:
    """Whether either of two parts is enough, at every place where one of them is used."""
    first_places, second_places = (
        Counter(_connections(diagram, element) for element in diagram.elements if element.part == p)
        for p in (first, second)
    )
    return None not in first_places and first_places == second_places


def _connections(diagram: Diagram, element: Node | Link) -> Hashable | None:
    """What an element joins. It is None if another with the same connections is no substitute.

    That is so where the two would cast two votes, or be two required sinks.
    """
    votes = {node.id for node in diagram.nodes if node.vote is not None}
    if isinstance(element, Link):
        ends = element.start, element.end
        return None if element.end in votes else ends if element.directed else frozenset(ends)
    name, wires = element.id, Counter[tuple[str, str]]()
    for link in diagram.links:
        if name in (link.start, link.end):
            other = link.end if link.start == name else link.start
            direction = "both" if not link.directed else "out" if link.start == name else "in"
            if not is_wire(link) or (other in votes and direction != "in"):
                return None
            wires[other, direction] += 1
    is_sink = name in diagram.sinks
    if is_sink and (diagram.require == "all" or element.demand is not None):
        return None
    return frozenset(wires.items()), element.vote, name in diagram.sources, is_sink


def _fields_without(diagram: Diagram, part: str) -> dict[str, Any]:
    removed = {node.id for node in diagram.nodes if node.part == part}
    return {
        "nodes": [node for node in diagram.nodes if node.id not in removed],
        "links": [
            link
            for link in diagram.links
            if link.part != part and removed.isdisjoint((link.start, link.end))
        ],
        "sources": [name for name in diagram.sources if name not in removed],
        "sinks": [name for name in diagram.sinks if name not in removed],
    }
