"""Frames around nodes: GraphML's nested graphs, DOT's subgraphs, draw.io's containers."""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

from relcore.formats.draft import FileDraft, FileRow, part_row
from relcore.formats.tables.header import roles_in
from relcore.formats.text.vocabulary import QUANTITIES
from relcore.model.lifetimes import Fixed
from relcore.model.networks.diagram import check_size
from relcore.wording import quote, quoted_list

# Alone, each of these says where a thing is or how it is drawn.
_EVERYDAY = {"shape", "scale", "location", "K", "M"}


class NodeGroup(NamedTuple):
    """`members` are the keys of the nodes in it, at any depth."""

    name: str
    attributes: dict[str, Any]
    members: set[Hashable]


def states_life(attributes: Mapping[str, Any]) -> bool:
    roles = roles_in(list(attributes), "nodes", {}) & {*QUANTITIES, "life", "shared"}
    return bool(roles - _EVERYDAY) or {"shape", "scale"} <= roles or {"K", "M"} <= roles


def put_in_series(
    groups: list[NodeGroup], nodes: list[FileRow], links: list[FileRow], draft: FileDraft
) -> list[FileRow]:
    """Make a group that has a life one shared part, on every link to a node inside it.

    The groups' members are by name here. Returns the sure links that join the new nodes on.
    """
    taken = {row.by_role["node"] for row in nodes}
    links_at: dict[Hashable, list[int]] = defaultdict(list)
    for index, link in enumerate(links if groups else ()):
        links_at[link.by_role["from"]].append(index)
        links_at[link.by_role["to"]].append(index)
    parts: list[str] = []
    idle: dict[str, None] = {}
    joints: list[FileRow] = []

    def unused(name: str) -> str:
        while name in taken:
            name += "'"
        taken.add(name)
        return name

    for group in groups:
        place = f"Group {quote(group.name)}"
        if not states_life(group.attributes):
            idle |= dict.fromkeys(group.attributes)
            continue
        parts.append(part := unused(group.name))
        touching = sorted({index for member in group.members for index in links_at[member]})
        check_size(nodes=len(nodes) + len(touching))
        for number, index in enumerate(touching, 1):
            link = links[index]
            node = unused(f"{part} ({number})")
            nodes.append(FileRow(place, dict(group.attributes), {"node": node, "shared": part}))
            joint = {"from": node, "to": link.by_role["to"], "direction": link.by_role["direction"]}
            joints.append(part_row(place, {"life": Fixed(1.0)}, joint))
            link.by_role["to"] = node
    if idle:
        draft.note(f"Group attributes not used: {quoted_list(idle)}.", "group-attributes-unused")
    if parts:
        draft.note(
            f"A group with a life was read as one part, whose failure cuts off everything in it: "
            f"{quoted_list(parts)}. If that life only sums up what is inside, remove it.",
            "group-life",
            parts=parts,
        )
    return joints
