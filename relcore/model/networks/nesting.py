"""Subsystems within subsystems: their order and size, and the parts of their copies.

Nothing here recurses, so depth costs no stack.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import count
from typing import TYPE_CHECKING, Any, TypeVar

from relcore.errors import LimitError, ModelError
from relcore.model import checks
from relcore.model.frozen_map import FrozenMap
from relcore.model.networks.diagram import MAX_LINKS, MAX_NODES, Diagram, check_unique_ids
from relcore.model.networks.elements import Node
from relcore.model.networks.subsystem import Subsystem
from relcore.model.parts.common_cause import CommonCause, check_alike, check_shares
from relcore.model.parts.part import Part, PartData
from relcore.wording import quote

if TYPE_CHECKING:
    from relcore.model.networks.network import Network

# A part's name has a step for each level, so the names alone grow with the square of the depth.
MAX_DEPTH = 2000
Edit = TypeVar("Edit")


def checked(subsystems: object) -> Mapping[str, Subsystem]:
    if not isinstance(subsystems, Mapping):
        raise ModelError(f"'subsystems' must map names to subsystems, not {quote(subsystems)}.")
    for name, subsystem in subsystems.items():
        checks.identifier(name, "subsystem name")
        if not isinstance(subsystem, Subsystem):
            raise ModelError(f"Subsystem {quote(name)} must be a relcore.Subsystem.")
    return FrozenMap(subsystems)


def check(network: "Network") -> None:
    """Refuse names that lead nowhere, a circle, and more copies than a network can hold."""
    for name, each in network.subsystems.items():
        with checks.at(f"Subsystem {quote(name)}"):
            each._check_references(network.components, network.subsystems)
            if network.components:
                check_unique_ids(each.nodes, each.links, each.common_cause, network.components)
    inside_out(network, network.subsystems)
    sizes: dict[str | None, tuple[int, int, int]] = {}
    for key, diagram in (*network._used.items(), (None, network)):
        inner = [sizes[name] for name in diagram._blocks.values()]
        links = len(diagram.links) + sum(size[0] for size in inner)
        nodes = len(diagram.nodes) + sum(size[1] for size in inner)
        sizes[key] = links, nodes, max((size[2] + 1 for size in inner), default=0)
        limits = (MAX_LINKS, MAX_NODES, MAX_DEPTH)
        for size, most, what in zip(sizes[key], limits, ("links", "nodes", "levels"), strict=True):
            if size > most:
                raise LimitError(
                    f"With every copy written out, {'the model' if key is None else quote(key)} "
                    f"has {size:,} {what} and the limit is {most:,}. Give like parts a 'count', or "
                    "analyse a subsystem apart and enter it as one part."
                )


def inside_out(network: "Network", names: Iterable[str]) -> list[str]:
    """The named subsystems and all within them, each after those that it holds."""
    done: dict[str, None] = {}
    trail: dict[str, None] = {}
    waiting = [iter(names)]
    while waiting:
        if (name := next(waiting[-1], None)) is None:
            waiting.pop()
            if trail:
                done[trail.popitem()[0]] = None
        elif name in trail:
            circle = [*list(trail)[list(trail).index(name) :], name]
            steps = list(map(quote, circle))
            shown = " → ".join(steps if len(steps) < 9 else [*steps[:4], "…", *steps[-2:]])
            raise ModelError(f"A subsystem cannot hold itself: {shown}.", code="subsystem-circle")
        elif name not in done:
            trail[name] = None
            waiting.append(iter(network.subsystems[name]._blocks.values()))
    return list(done)


def copies(network: "Network") -> Iterator[tuple[str, Diagram]]:
    """The network and every copy of a subsystem, each with the prefix of its parts' names."""
    found: list[tuple[str, Diagram]] = [("", network)]
    for prefix, diagram in found:
        yield prefix, diagram
        found += (
            (f"{prefix}{b}/", network.subsystems[name]) for b, name in diagram._blocks.items()
        )


def parts_in(
    network: "Network", top: Diagram | None = None, closed: Callable[[str, str], bool] | None = None
) -> Iterator[tuple[str, PartData]]:
    """Each place of a part, in the model's order.

    A block for whose name and subsystem `closed` is true is given itself, in place of its parts.
    """
    shared, waiting = network._used_components, [("", iter((top or network).elements))]
    while waiting:
        prefix, elements = waiting[-1]
        for each in elements:
            if each.life is not None:
                yield prefix + each.id, each
            elif each.component is not None:
                yield each.component, shared[each.component]
            elif isinstance(each, Node) and each.subsystem is not None:
                if closed and closed(prefix + each.id, each.subsystem):
                    yield prefix + each.id, each
                    continue
                inner = network.subsystems[each.subsystem]
                waiting.append((f"{prefix}{each.id}/", iter(inner.elements)))
                break
        else:
            waiting.pop()


def locate(
    network: "Network", name: str, top: Diagram | None = None
) -> tuple[tuple[str, ...], Diagram, str]:
    """The blocks that lead to `name`, the diagram in which it stands, and its id there."""
    path, diagram = [], top or network
    while (block := diagram._block_of(name)) is not None:
        path.append(block)
        diagram, name = network.subsystems[diagram._blocks[block]], name[len(block) + 1 :]
    return tuple(path), diagram, name


def groups(network: "Network") -> Iterator[tuple[str, CommonCause]]:
    """The common causes of the network and of every copy, each with the prefix of its names."""
    inside = any(diagram.common_cause for diagram in network._used.values())
    for prefix, diagram in copies(network) if inside else [("", network)]:
        yield from ((prefix, group) for group in diagram.common_cause)


def check_causes(network: "Network") -> None:
    for name, diagram in (*network.subsystems.items(), (None, network)):
        for group in diagram.common_cause:
            with checks.at(
                group.place if name is None else f"Subsystem {quote(name)}: {group.place}"
            ):
                check_alike(
                    group, {each: _member(network, diagram, each) for each in group.members}
                )
                for cause in group._causes() if group.beta is None else ():
                    if cause.id in diagram._own_parts or cause.id in network.components:
                        raise ModelError(f"a part has the name of its cause {quote(cause.id)}.")
    causes_of = defaultdict(list)
    for cause in (cause for prefix, group in groups(network) for cause in group._causes(prefix)):
        for member in cause.members:
            causes_of[member].append(cause)
    for member, causes in causes_of.items():
        if len(causes) > 1:
            check_shares(member, causes, network.part(member).life)


def _member(network: "Network", top: Diagram, name: str) -> Part:
    _, diagram, inner = locate(network, name, top)
    if inner in diagram._own_parts:
        return Part(**diagram._own_parts[inner].part_fields())
    if name in network.components and top is network:
        return network.part(name)
    element = next((each for each in diagram.elements if each.id == inner), None)
    if name in network.components:
        why = "is shared by every copy, so its group belongs in the model's own 'common_cause'."
    elif element is None:
        why = "is not a part." + checks.suggestion(inner, [*diagram._own_parts, *diagram._shared])
    elif element.component is not None:
        why = f"stands for a shared component: name {quote(element.component)} in its place."
    elif inner in diagram._blocks:
        why = f"is a subsystem: name the parts inside it, as {quote(name + '/PART')}."
    else:
        why = "has no life."
    raise ModelError(f"the member {quote(name)} {why}", code="unknown-part", parts=[name])


def edited(
    network: "Network",
    edits: Mapping[str, Edit],
    apply: Callable[[str, Diagram, Mapping[str, Edit]], dict[str, Any]],
) -> dict[str, Any]:
    """The fields of `network` that change when each of `edits` is made where its name leads.

    `apply(prefix, diagram, edits by id)` gives a diagram's new fields. Copies that end up alike
    go on sharing one subsystem, and the others get new ones.
    """
    own: defaultdict[tuple[str, ...], dict[str, Edit]] = defaultdict(dict)
    for name, edit in edits.items():
        path, _, inner = locate(network, name)
        own[path][inner] = edit
    touched: defaultdict[str, dict[tuple[str, ...], None]] = defaultdict(dict)
    for path in own:
        diagram: Diagram = network
        for depth, block in enumerate(path, 1):
            touched[diagram._blocks[block]][path[:depth]] = None
            diagram = network.subsystems[diagram._blocks[block]]
    moved: defaultdict[tuple[str, ...], dict[str, str]] = defaultdict(dict)

    def fields_at(path: tuple[str, ...], diagram: Diagram) -> dict[str, Any]:
        new = apply("".join(f"{b}/" for b in path), diagram, own[path]) if own.get(path) else {}
        if blocks := moved.get(path):
            nodes = new.get("nodes", diagram.nodes)
            new["nodes"] = [
                replace(n, subsystem=blocks[n.id]) if n.id in blocks else n for n in nodes
            ]
        return new

    subsystems, uses = dict(network.subsystems), _uses(network)
    for name, old in network._used.items():
        variants = defaultdict(list)
        for path in touched[name]:
            variants[replace(old, **fields_at(path, old))].append(path)
        is_free = len(touched[name]) == uses[name] and old not in variants
        names = (f"{name} {n}" if n > 1 else name for n in count(1 if is_free else 2))
        variants.pop(old, None)
        for variant, paths in variants.items():
            given = next(each for each in names if each == name or each not in subsystems)
            subsystems[given] = variant
            for path in paths:
                moved[path[:-1]][path[-1]] = given
    return fields_at((), network) | {"subsystems": subsystems}


def _uses(network: "Network") -> Counter[str]:
    """How many copies there are of each subsystem."""
    uses = Counter(network._blocks.values())
    for name in reversed(list(network._used)):
        for inner in network.subsystems[name]._blocks.values():
            uses[inner] += uses[name]
    return uses
