"""How a piece of a drawing is joined to the rest, and the basic steps that change this.

A piece is a set of nodes, usually the selected ones. A junction is a node that cannot fail, and a
wire is a link that cannot fail.
"""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from dashboard.editing.diagram import edits, placement, wrapped_rows
from dashboard.editing.draft import drafts
from dashboard.editing.draft.drafts import Draft, Entry, is_block, limits_flow


class Crossing(NamedTuple):
    """A link between a piece and the rest, with its end in each."""

    link: Entry
    inner: str
    outer: str


def nodes_by_id(draft: Draft) -> dict[str, Entry]:
    return {node["id"]: node for node in draft["nodes"]}


def is_terminal(draft: Draft, name: str) -> bool:
    return name in draft["sources"] or name in draft["sinks"]


def piece_of(draft: Draft, ids: Collection[str]) -> set[str]:
    """The nodes among `ids`, except the junctions at which the system starts and ends."""
    wanted = set(ids)
    return {
        node["id"]
        for node in draft["nodes"]
        if node["id"] in wanted and (is_block(node) or not is_terminal(draft, node["id"]))
    }


def crossings(draft: Draft, piece: Collection[str]) -> tuple[list[Crossing], list[Crossing]]:
    """The links that lead into a piece, and those that lead out.

    Two-way links lead right. But a piece that joins two nodes, as the middle of a bridge does, has
    a way in and a way out even if both of those nodes are drawn on the same side of it.
    """
    inward, outward = [], []
    for link, start, end in wrapped_rows.directions(draft):
        if end in piece and start not in piece:
            inward.append(Crossing(link, end, start))
        elif start in piece and end not in piece:
            outward.append(Crossing(link, start, end))
    if (inward and outward) or any(is_terminal(draft, name) for name in piece):
        return inward, outward
    nodes = nodes_by_id(draft)
    side = inward or outward
    one_way = {crossing.outer for crossing in side if crossing.link.get("directed")}
    two_way = {crossing.outer for crossing in side} - one_way
    if not two_way or len(one_way | two_way) < 2:
        return inward, outward
    # The way leads from the upper node to the lower one.
    turned = (max if inward else min)(two_way, key=lambda k: (nodes[k]["y"], nodes[k]["x"], k))
    same, other = ([c for c in side if (c.outer == turned) == wanted] for wanted in (False, True))
    return (same, other) if inward else (other, same)


def rewired(link: Entry, old: str, new: str) -> Entry:
    return link | {end: new for end in ("from", "to") if link[end] == old}


def moved_ends(draft: Draft, moves: Iterable[tuple[Entry, str, str]]) -> Draft:
    """Move one end of each link, from the first node named with it to the second."""
    links = {link["id"]: link for link in draft["links"]}
    for link, old, new in moves:
        links[link["id"]] = rewired(links[link["id"]], old, new)
    return draft | {"links": list(links.values())}


def wire(draft: Draft, start: str, end: str, *, directed: bool = True) -> Draft:
    return edits.add_link(draft, drafts.free_name(draft, "W"), start, end, directed=directed)


def add_at(draft: Draft, x: float, y: float, part: Entry | None = None) -> tuple[Draft, str]:
    """Add a junction, or a block with the keys of `part`, and also return its name."""
    name = drafts.free_name(draft, "B" if part else "J")
    node = {"id": name, **(part or {}), "x": float(x), "y": float(y)}
    return draft | {"nodes": [*draft["nodes"], node]}, name


def insert_beside(
    draft: Draft, name: str, links: Collection[Entry], *, after: bool, part: Entry | None = None
) -> tuple[Draft, str]:
    """Put a junction or block after or before a node, to take over some of its links."""
    nodes = nodes_by_id(draft)
    node, side = nodes[name], 1 if after else -1
    others = [nodes[link["to"] if link["from"] == name else link["from"]] for link in links]
    others = [other for other in others if side * (other["x"] - node["x"]) > 0]
    distance = placement.gap(node, part or {})
    if others:
        nearest = min(others, key=lambda other: abs(other["x"] - node["x"]))
        shortfall = distance + placement.gap(nearest, part or {}) - abs(nearest["x"] - node["x"])
        draft = placement.make_room(draft, "x", max(nearest["x"], node["x"]), shortfall)
    draft, new = add_at(draft, nodes_by_id(draft)[name]["x"] + side * distance, node["y"], part)
    draft = moved_ends(draft, [(link, name, new) for link in links])
    directed = not links or any(link.get("directed") for link in links)
    return wire(draft, *((name, new) if after else (new, name)), directed=directed), new


def unlinked_nodes(piece: Draft, end: str) -> list[str]:
    """The nodes that no link leads "to", or "from"; in a ring, the first."""
    linked = {link[end] for link in piece["links"]}
    unlinked = [node["id"] for node in piece["nodes"] if node["id"] not in linked]
    return unlinked or [piece["nodes"][0]["id"]]


def without_needless_junctions(draft: Draft, names: Iterable[str]) -> Draft:
    """Remove those of `names` that are junctions with just one wire in and one wire out."""
    for name in names:
        node = nodes_by_id(draft).get(name)
        if node is None or limits_flow(node) or "vote" in node or is_terminal(draft, name):
            continue
        inward, outward = crossings(draft, {name})
        links = [crossing.link for crossing in (*inward, *outward)]
        are_wires = all(link.get("directed") and not limits_flow(link) for link in links)
        if len(inward) == len(outward) == 1 and are_wires:
            draft = edits.delete(moved_ends(draft, [(links[0], name, outward[0].outer)]), [name])
    return draft


def links_at(draft: Draft, name: str) -> list[Entry]:
    return [link for link in draft["links"] if name in (link["from"], link["to"])]


def only_leads_to(draft: Draft, name: str, piece: Collection[str], end: str) -> bool:
    """Whether all the links on one side of a node, "from" or "to", join it to the piece."""
    inward, outward = crossings(draft, {name})
    return all(crossing.outer in piece for crossing in (outward if end == "from" else inward))
