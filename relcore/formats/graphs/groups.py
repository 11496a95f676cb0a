"""Groups of nodes: nested graphs in GraphML, subgraphs in DOT, and containers in draw.io."""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

from relcore.formats.draft import FileDraft, FileRow, part_row
from relcore.formats.text.headings import roles_in
from relcore.formats.text.vocabulary import QUANTITIES
from relcore.model.lifetimes import Fixed
from relcore.model.networks.diagram import check_size
from relcore.model.unique_names import claim_with_primes
from relcore.wording import quote, quoted_list

# Alone, each of these attributes describes a position or a drawing, and not a life.
_AMBIGUOUS_ROLES = {"shape", "scale", "location", "K", "M"}


class NodeGroup(NamedTuple):
    """`members` are the keys of the nodes in it, at any depth."""

    name: str
    attributes: dict[str, Any]
    members: set[Hashable]


def states_life(attributes: Mapping[str, Any]) -> bool:
    roles = roles_in(attributes) & {*QUANTITIES, "life", "shared"}
    return bool(roles - _AMBIGUOUS_ROLES) or {"shape", "scale"} <= roles or {"K", "M"} <= roles


def put_in_series(
    groups: list[NodeGroup], nodes: list[FileRow], links: list[FileRow], draft: FileDraft
) -> list[FileRow]:
    """Make each group that has a life a shared part, in series with every link to a node inside it.

    Here the members of the groups are names. The result is the new links to the inserted nodes,
    which never fail.
    """
    taken = {row.by_role["node"] for row in nodes}
    links_at: dict[Hashable, list[int]] = defaultdict(list)
    for index, link in enumerate(links if groups else ()):
        links_at[link.by_role["from"]].append(index)
        links_at[link.by_role["to"]].append(index)
    parts: list[str] = []
    unused_attributes: dict[str, None] = {}
    joining_links: list[FileRow] = []

    for group in groups:
        place = f"Group {quote(group.name)}"
        if not states_life(group.attributes):
            unused_attributes |= dict.fromkeys(group.attributes)
            continue
        parts.append(part := claim_with_primes(group.name, taken))
        touching = sorted({index for member in group.members for index in links_at[member]})
        check_size(nodes=len(nodes) + len(touching))
        for number, index in enumerate(touching, 1):
            link = links[index]
            node = claim_with_primes(f"{part} ({number})", taken)
            nodes.append(FileRow(place, dict(group.attributes), {"node": node, "shared": part}))
            ends = {"from": node, "to": link.by_role["to"], "direction": link.by_role["direction"]}
            joining_links.append(part_row(place, {"life": Fixed(1.0)}, ends))
            link.by_role["to"] = node
    if unused_attributes:
        draft.note(
            f"Group attributes not used: {quoted_list(unused_attributes)}.",
            "group-attributes-unused",
        )
    if parts:
        draft.note(
            f"A group with a life was read as one part, whose failure cuts off everything in it: "
            f"{quoted_list(parts)}. If that life is only the total of the parts inside, remove it.",
            "group-life",
            parts=parts,
        )
    return joining_links
