"""Subsystems within subsystems: their order and size, and the parts of their copies.

A block is a node that is a copy of a subsystem. The traversals here keep their own stacks, so deep
nesting cannot overflow Python's.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import count
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from relcore.errors import LimitError, ModelError
from relcore.model import checks
from relcore.model.frozen_map import FrozenMap
from relcore.model.lifetimes import Life
from relcore.model.networks.diagram import MAX_LINKS, MAX_NODES, Diagram, check_unique_ids
from relcore.model.networks.elements import Node
from relcore.model.networks.subsystem import Subsystem
from relcore.model.parts.common_cause import (
    CommonCause,
    check_alike,
    check_shares,
    for_each_mode,
    own_cause,
)
from relcore.model.parts.part import Part, PartData
from relcore.model.parts.records import Effect, Mode
from relcore.wording import quote

# A part's name has a step for each level, so the names alone grow with the square of the depth.
MAX_DEPTH = 2000
Edit = TypeVar("Edit")


class MainDiagram(Diagram):
    """The base of `Network`: a diagram that also defines the subsystems and shared components."""

    if TYPE_CHECKING:
        components: Mapping[str, Life | Part]
        subsystems: Mapping[str, Subsystem]

    def _component(self, name: str) -> Part:
        component = self.components[name]
        return component if isinstance(component, Part) else Part(component)

    @cached_property
    def _used_subsystems(self) -> Mapping[str, Subsystem]:
        """The subsystems of which there is a copy, each after all those within it."""
        names = innermost_first(self, self._blocks.values())
        return {name: self.subsystems[name] for name in names}

    @cached_property
    def _used_components(self) -> Mapping[str, Part]:
        used = {
            name for diagram in (self, *self._used_subsystems.values()) for name in diagram._shared
        }
        return {name: self._component(name) for name in self.components if name in used}


def checked_subsystems(subsystems: object) -> Mapping[str, Subsystem]:
    if not isinstance(subsystems, Mapping):
        raise ModelError(f"'subsystems' must map names to subsystems, not {quote(subsystems)}.")
    for name, subsystem in subsystems.items():
        checks.identifier(name, "subsystem name")
        if not isinstance(subsystem, Subsystem):
            raise ModelError(f"Subsystem {quote(name)} must be a relcore.Subsystem.")
    return FrozenMap(subsystems)


def check_nesting(network: MainDiagram) -> None:
    """Refuse unknown names, a cycle of subsystems, and more copies than a network can hold."""
    for name, subsystem in network.subsystems.items():
        with checks.at(f"Subsystem {quote(name)}"):
            subsystem._check_references(network.components, network.subsystems)
            if network.components:
                check_unique_ids(
                    subsystem.nodes, subsystem.links, subsystem.common_cause, network.components
                )
    innermost_first(network, network.subsystems)
    sizes: dict[str | None, tuple[int, int, int]] = {}
    for key, diagram in (*network._used_subsystems.items(), (None, network)):
        inner = [sizes[name] for name in diagram._blocks.values()]
        links = len(diagram.links) + sum(size[0] for size in inner)
        nodes = len(diagram.nodes) + sum(size[1] for size in inner)
        sizes[key] = links, nodes, max((size[2] + 1 for size in inner), default=0)
        limits = (MAX_LINKS, MAX_NODES, MAX_DEPTH)
        for size, most, noun in zip(sizes[key], limits, ("links", "nodes", "levels"), strict=True):
            if size > most:
                raise LimitError(
                    f"With every copy written out, {'the model' if key is None else quote(key)} "
                    f"has {size:,} {noun} and the limit is {most:,}. Give identical parts a count, "
                    "or analyse a subsystem separately and enter it as one part."
                )


def innermost_first(network: MainDiagram, names: Iterable[str]) -> list[str]:
    """The named subsystems and all within them, each after those that it contains.

    This is a topological sort by depth-first search, which also finds any cycle.
    """
    finished: dict[str, None] = {}
    path: dict[str, None] = {}
    stack = [iter(names)]
    while stack:
        if (name := next(stack[-1], None)) is None:
            stack.pop()
            if path:
                finished[path.popitem()[0]] = None
        elif name in path:
            cycle = [*list(path)[list(path).index(name) :], name]
            steps = list(map(quote, cycle))
            shown = " → ".join(steps if len(steps) < 9 else [*steps[:4], "…", *steps[-2:]])
            raise ModelError(f"A subsystem cannot hold itself: {shown}.", code="subsystem-circle")
        elif name not in finished:
            path[name] = None
            stack.append(iter(network.subsystems[name]._blocks.values()))
    return list(finished)


def copies(network: MainDiagram) -> Iterator[tuple[str, Diagram]]:
    """The network and every copy of a subsystem, each with the prefix of its parts' names."""
    queue: list[tuple[str, Diagram]] = [("", network)]
    for prefix, diagram in queue:
        yield prefix, diagram
        queue += (
            (f"{prefix}{b}/", network.subsystems[name]) for b, name in diagram._blocks.items()
        )


def parts_in(
    network: MainDiagram,
    top: Diagram | None = None,
    closed: Callable[[str, str], bool] | None = None,
) -> Iterator[tuple[str, PartData]]:
    """Each occurrence of a part in `top`, with its full name, in the model's order.

    If `closed(name, subsystem)` is true for a block, the block is yielded in place of its parts.
    """
    shared, stack = network._used_components, [("", iter((top or network).elements))]
    while stack:
        prefix, elements = stack[-1]
        for element in elements:
            if element.life is not None:
                yield prefix + element.id, element
            elif element.component is not None:
                yield element.component, shared[element.component]
            elif isinstance(element, Node) and element.subsystem is not None:
                if closed and closed(prefix + element.id, element.subsystem):
                    yield prefix + element.id, element
                    continue
                inner = network.subsystems[element.subsystem]
                stack.append((f"{prefix}{element.id}/", iter(inner.elements)))
                break
        else:
            stack.pop()


def locate(
    network: MainDiagram, name: str, top: Diagram | None = None
) -> tuple[tuple[str, ...], Diagram, str]:
    """The blocks that lead to `name`, the diagram that contains it, and its id in that diagram."""
    path, diagram = [], top or network
    while (block := diagram._block_of(name)) is not None:
        path.append(block)
        diagram, name = network.subsystems[diagram._blocks[block]], name[len(block) + 1 :]
    return tuple(path), diagram, name


def groups(network: MainDiagram) -> Iterator[tuple[str, CommonCause]]:
    """The common causes of the network and of every copy, each with the prefix of its names."""
    has_inner_groups = any(diagram.common_cause for diagram in network._used_subsystems.values())
    for prefix, diagram in copies(network) if has_inner_groups else [("", network)]:
        yield from ((prefix, group) for group in diagram.common_cause)


def named_groups(network: MainDiagram) -> Iterator[CommonCause]:
    """The same groups, with the full names of the causes and of their members."""
    for prefix, group in groups(network):
        yield replace(group, id=prefix + group.id, members=[prefix + x for x in group.members])


def check_causes(network: MainDiagram) -> None:
    for name, diagram in (*network.subsystems.items(), (None, network)):
        for group in diagram.common_cause:
            with checks.at(
                group.place if name is None else f"Subsystem {quote(name)}: {group.place}"
            ):
                _check_members(network, diagram, group)
                for cause in group._causes() if group.beta is None else ():
                    if cause.id in diagram._own_parts or cause.id in network.components:
                        raise ModelError(f"a part has the name of its cause {quote(cause.id)}.")
    causes_of = defaultdict(list)
    for cause in (cause for prefix, group in groups(network) for cause in group._causes(prefix)):
        modes = _member(network, network, cause.members[0]).part.modes
        for of_mode in for_each_mode(cause, modes):
            for member in of_mode.members:
                causes_of[member].append(of_mode)
    for member, causes in causes_of.items():
        part, mode = _member(network, network, member)
        if mode and mode.beta and (part.count or 1) > 1:
            causes.append(own_cause(member, mode.beta))
        if len(causes) > 1:
            check_shares(member, causes, part.life)


class _Member(NamedTuple):
    """A member of a common cause. For a failure mode, `part` is its part with only that mode."""

    part: Part
    mode: Mode | None = None


def _check_members(network: MainDiagram, diagram: Diagram, group: CommonCause) -> None:
    def check(names: Iterable[str]) -> None:
        members = {name: _member(network, diagram, name) for name in names}
        check_alike(group, {name: member.part for name, member in members.items()})
        if len({mode.effect if mode else Effect.FAIL for _, mode in members.values()}) > 1:
            raise ModelError("its members must all be trips, or none.", code="unlike-members")

    modes = {m: _member(network, diagram, m).part.modes or () for m in group.members}
    ids = {name: sorted(mode.id for mode in own) for name, own in modes.items()}
    first = group.members[0]
    for name in (name for name in ids if ids[name] != ids[first]):
        raise ModelError(
            f"{quote(first)} and {quote(name)} do not have the same failure modes. Name the modes "
            "that fail together, each as PART/MODE.",
            code="unlike-members",
            parts=[first, name],
        )
    for suffix in [f"/{mode}" for mode in ids[first]] or [""]:
        check(name + suffix for name in group.members)


def _member(network: MainDiagram, top: Diagram, name: str) -> _Member:
    _, diagram, inner = locate(network, name, top)

    def part_named(key: str) -> Part | None:
        if key in diagram._own_parts:
            return Part(**diagram._own_parts[key].part_fields())
        is_shared = key in network.components and top is diagram is network
        return network._component(key) if is_shared else None

    if part := part_named(inner):
        return _Member(part)
    for slash in (at for at, mark in enumerate(inner) if mark == "/"):
        if (part := part_named(inner[:slash])) and part.modes:
            modes, wanted = {mode.id: mode for mode in part.modes}, inner[slash + 1 :]
            if wanted in modes:
                return _Member(part._mode_as_part(modes[wanted]), modes[wanted])
            raise ModelError(
                f"{quote(inner[:slash])} has no failure mode {quote(wanted)}."
                + checks.suggestion(wanted, modes),
                code="unknown-part",
                parts=[name],
            )
    element = next((e for e in diagram.elements if e.id == inner), None)
    if name in network.components:
        reason = "is shared by every copy, so its group must be a common cause of the whole model."
    elif element is None:
        reason = "is not a part." + checks.suggestion(
            inner, [*diagram._own_parts, *diagram._shared]
        )
    elif element.component is not None:
        reason = f"refers to a shared component: name {quote(element.component)} in its place."
    elif inner in diagram._blocks:
        reason = f"is a subsystem: name the parts inside it, as {quote(name + '/PART')}."
    else:
        reason = "has no life."
    raise ModelError(f"the member {quote(name)} {reason}", code="unknown-part", parts=[name])


def edited(
    network: MainDiagram,
    edits: Mapping[str, Edit],
    apply: Callable[[str, Diagram, Mapping[str, Edit]], dict[str, Any]],
) -> dict[str, Any]:
    """The fields of `network` that change when `edits`, which are by full name, are applied.

    `apply(prefix, diagram, edits by id)` gives a diagram's new fields. Copies that are still
    identical afterwards share one subsystem, and the others get new subsystems.
    """
    edits_at: defaultdict[tuple[str, ...], dict[str, Edit]] = defaultdict(dict)
    for name, edit in edits.items():
        path, _, inner = locate(network, name)
        edits_at[path][inner] = edit
    changed_copies: defaultdict[str, dict[tuple[str, ...], None]] = defaultdict(dict)
    for path in edits_at:
        diagram: Diagram = network
        for depth, block in enumerate(path, 1):
            changed_copies[diagram._blocks[block]][path[:depth]] = None
            diagram = network.subsystems[diagram._blocks[block]]
    new_subsystems: defaultdict[tuple[str, ...], dict[str, str]] = defaultdict(dict)

    def fields_at(path: tuple[str, ...], diagram: Diagram) -> dict[str, Any]:
        new = (
            apply("".join(f"{b}/" for b in path), diagram, edits_at[path])
            if edits_at.get(path)
            else {}
        )
        if blocks := new_subsystems.get(path):
            nodes = new.get("nodes", diagram.nodes)
            new["nodes"] = [
                replace(n, subsystem=blocks[n.id]) if n.id in blocks else n for n in nodes
            ]
        return new

    subsystems, copy_counts = dict(network.subsystems), _copy_counts(network)
    for name, old in network._used_subsystems.items():
        variants = defaultdict(list)
        for path in changed_copies[name]:
            variants[replace(old, **fields_at(path, old))].append(path)
        can_keep_name = len(changed_copies[name]) == copy_counts[name] and old not in variants
        names = (f"{name} {n}" if n > 1 else name for n in count(1 if can_keep_name else 2))
        variants.pop(old, None)
        for variant, paths in variants.items():
            new_name = next(n for n in names if n == name or n not in subsystems)
            subsystems[new_name] = variant
            for path in paths:
                new_subsystems[path[:-1]][path[-1]] = new_name
    return fields_at((), network) | {"subsystems": subsystems}


def _copy_counts(network: MainDiagram) -> Counter[str]:
    """How many copies there are of each subsystem."""
    copy_counts = Counter(network._blocks.values())
    for name in reversed(list(network._used_subsystems)):
        for inner in network.subsystems[name]._blocks.values():
            copy_counts[inner] += copy_counts[name]
    return copy_counts
