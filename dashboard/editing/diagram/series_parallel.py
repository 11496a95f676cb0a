"""The edits of a block diagram that also do the wiring: in series, in parallel, insert and delete.

Each needs a draft whose nodes all have coordinates. wiring.py defines a piece and a crossing.
"""

from collections.abc import Collection, Sequence
from itertools import product

from dashboard.editing.diagram import clipboard, edits, placement, wiring, wrapped_rows
from dashboard.editing.diagram.wiring import Crossing, crossings, nodes_by_id
from dashboard.editing.draft import drafts, sinks
from dashboard.editing.draft.drafts import Draft, Entry, can_fail, is_block, limits_flow
from relcore import ModelError

_VERTICAL_STEP = 90.0


def first_block(draft: Draft, life: Entry | None = None) -> Draft:
    """A block wired between the source and the sink."""
    if not draft["sources"] or not draft["sinks"]:
        raise ModelError(drafts.missing_step(draft))
    if draft["links"]:
        raise ModelError("The first block is there. Add to it with In series or In parallel.")
    nodes, source, sink = nodes_by_id(draft), draft["sources"][0], draft["sinks"][0]
    draft, name = wiring.add_at(
        draft, *placement.middle([nodes[source], nodes[sink]]), edits.new_part(draft, life)
    )
    return wiring.wire(wiring.wire(draft, source, name), name, sink)


def insert(draft: Draft, link: str, name: str) -> Draft:
    """Put a node into a link, and move the others apart to make room for it."""
    joined = edits.insert_node(draft, link, name)
    old = next(entry for entry in draft["links"] if entry["id"] == link)
    nodes = nodes_by_id(draft)
    node, ends = nodes[name], [nodes[old["from"]], nodes[old["to"]]]
    if row_end := wrapped_rows.rows_of(draft).returns.get(link):
        last = nodes[row_end]
        return edits.move(joined, {name: (last["x"] + placement.gap(last, node), last["y"])})
    is_vertical = abs(ends[0]["x"] - ends[1]["x"]) < placement.ROW / 2
    axis, across = "yx" if is_vertical else "xy"
    first, last = sorted(ends, key=lambda end: end[axis])
    if first[axis] == last[axis]:
        return joined
    before, after = (
        placement.ROW if is_vertical else placement.gap(node, end) for end in (first, last)
    )
    # A link that can fail needs room for its own box.
    before += placement.ROW * (can_fail(old) and first["id"] == old["from"])
    after += placement.ROW * (can_fail(old) and last["id"] == old["from"])
    place = {axis: max(first[axis] + before, min(node[axis], last[axis] - after))}
    in_line = [end for end in ends if is_block(end) or first[across] == last[across]]
    place[across] = min(in_line or [node], key=lambda end: abs(end[across] - node[across]))[across]
    joined = placement.make_room(joined, axis, last[axis], place[axis] + after - last[axis], {name})
    return edits.move(joined, {name: (place["x"], place["y"])})


def in_series(draft: Draft, ids: Collection[str], life: Entry | None = None) -> Draft:
    """A copy of the selection after it. A wire or a junction gets a new block."""
    piece = wiring.piece_of(draft, ids)
    chosen = [entry for entry in drafts.elements(draft) if entry["id"] in ids]
    if piece and _contains_parts(draft, piece):
        return _piece_in_series(draft, piece)
    if links := [entry for entry in chosen if drafts.is_link(entry)]:
        for link in [link for link in links if can_fail(link)] or links:
            draft = _link_in_series(draft, link, life)
        return draft
    if len(chosen) != 1:
        raise ModelError("Select the blocks to repeat, or one wire or junction to add a block at.")
    name = chosen[0]["id"]
    after = name not in draft["sinks"]
    if not after and "vote" in chosen[0]:
        draft, block = wiring.insert_beside(
            draft, name, [], after=True, part=edits.new_part(draft, life)
        )
        draft, sink = wiring.insert_beside(draft, block, [], after=True)
        return sinks.moved(draft, {name: sink})
    links = [crossing.link for crossing in crossings(draft, {name})[after]]
    return wiring.insert_beside(draft, name, links, after=after, part=edits.new_part(draft, life))[
        0
    ]


def _contains_parts(draft: Draft, piece: Collection[str]) -> bool:
    return any(map(limits_flow, drafts.elements(clipboard.copy(draft, piece))))


def _independent_copy(draft: Draft, piece: Collection[str]) -> Draft:
    """A single block is copied to get another unit, so its copy does not share its part."""
    copied = clipboard.copy(draft, piece)
    return edits.unshare(copied, piece) if len(piece) == 1 else copied


def _link_in_series(draft: Draft, link: Entry, life: Entry | None) -> Draft:
    nodes = nodes_by_id(draft)
    is_return = link["id"] in wrapped_rows.rows_of(draft).returns
    part = None if can_fail(link) else edits.new_part(draft, life)
    draft, name = wiring.add_at(
        draft, *placement.middle([nodes[link["from"]], nodes[link["to"]]]), part
    )
    draft = insert(draft, link["id"], name)
    if part:
        return draft
    link_copy = _link_copy(draft, link) | {"from": name}
    draft = draft | {"links": [*draft["links"][:-1], link_copy]}
    nodes = nodes_by_id(draft)
    if is_return:
        return edits.move(draft, {name: (nodes[name]["x"] + placement.ROW, nodes[name]["y"])})
    return edits.move(draft, {name: placement.middle([nodes[link["from"]], nodes[link["to"]]])})


def _link_copy(draft: Draft, link: Entry) -> Entry:
    name = drafts.claim_name(link["id"], drafts.names(draft))
    return edits.unshared(draft, link) | {"id": name}


def _piece_in_series(draft: Draft, piece: set[str]) -> Draft:
    nodes, copied = nodes_by_id(draft), _independent_copy(draft, piece)
    inward, outward = crossings(draft, piece)
    firsts = _boundary_nodes(copied, [c.inner for c in inward] + copied["sources"], "to")
    lasts = _boundary_nodes(copied, [c.inner for c in outward] + copied["sinks"], "from")
    by_x = sorted(copied["nodes"], key=lambda node: node["x"])
    left, right = by_x[0], by_x[-1]
    needs_junction = len(firsts) > 1 and len(lasts) > 1
    step = (
        placement.gap(right, {}) + placement.gap({}, left)
        if needs_junction
        else placement.gap(right, left)
    )
    dx = right["x"] - left["x"] + step
    later = [nodes[c.outer] for c in outward if nodes[c.outer]["x"] > right["x"]]
    if len(piece) == 1 and (side := _vertical_side(draft, right, outward)):
        # The original stays above a copy below it, and moves down for a copy above it.
        draft = placement.make_room(draft, "y", right["y"] + (side > 0), _VERTICAL_STEP)
        dx, dy = 0, _VERTICAL_STEP * (side > 0)
    elif nearest := min(later, key=lambda node: node["x"], default=None):
        shortfall = right["x"] + dx + placement.gap(right, nearest) - nearest["x"]
        draft, dy = placement.make_room(draft, "x", nearest["x"], shortfall, piece), 0.0
    else:
        dy = placement.free_offset(draft, [placement.shifted(node, dx) for node in copied["nodes"]])
    draft, names = clipboard.add(draft, copied, dx, dy)
    draft = wiring.moved_ends(draft, [(c.link, c.inner, names[c.inner]) for c in outward])
    draft = sinks.moved(draft, names)
    directed = not outward or any(c.link.get("directed") for c in outward)
    pairs = list(product(lasts, [names[name] for name in firsts]))
    if needs_junction:
        place = right["x"] + placement.gap(right, {}), placement.middle(by_x)[1]
        draft, junction = wiring.add_at(draft, *place)
        pairs = [(name, junction) for name in lasts] + [(junction, names[k]) for k in firsts]
    for start, end in pairs:
        draft = wiring.wire(draft, start, end, directed=directed)
    return draft


def _vertical_side(draft: Draft, block: Entry, outward: Sequence[Crossing]) -> int:
    """1 if the block's only way out leads down, as in the middle of a bridge; -1 if up; else 0."""
    if len(outward) != 1 or outward[0].link["id"] in wrapped_rows.rows_of(draft).returns:
        return 0
    following = nodes_by_id(draft)[outward[0].outer]
    if following["x"] - block["x"] > placement.ROW / 2 or following["y"] == block["y"]:
        return 0
    return 1 if following["y"] > block["y"] else -1


def _boundary_nodes(piece: Draft, joined: Sequence[str], end: str) -> list[str]:
    """The nodes that are `joined` to the rest, or else those with no link at `end`."""
    return list(dict.fromkeys(joined)) or wiring.unlinked_nodes(piece, end)


def in_parallel(draft: Draft, ids: Collection[str]) -> Draft:
    """A copy of the selection, joined to the same neighbours."""
    piece = wiring.piece_of(draft, ids)
    inward, outward = crossings(draft, piece)
    with_links = [
        c.link for c in (*inward, *outward) if c.link["id"] in ids and limits_flow(c.link)
    ]
    if not piece or not (with_links or _contains_parts(draft, piece)):
        links = [link for link in draft["links"] if link["id"] in ids and limits_flow(link)]
        if not links:
            raise ModelError("Select the blocks or links to copy in parallel.")
        for link in links:
            draft = draft | {"links": [*draft["links"], _link_copy(draft, link)]}
        return draft
    draft = _with_separating_junctions(_with_loads_outside(draft, piece), piece, with_links)
    nodes, copied = nodes_by_id(draft), _independent_copy(draft, piece)
    boundary = [crossing for side in crossings(draft, piece) for crossing in side]
    level = placement.middle([nodes[c.outer] for c in boundary])[1] if boundary else None
    draft, offset = _with_room_beside(draft, copied["nodes"], level)
    draft, names = clipboard.add(draft, copied, 0, offset)
    for link, inner, _ in boundary:
        link_copy = wiring.rewired(_link_copy(draft, link), inner, names[inner])
        draft = draft | {"links": [*draft["links"], link_copy]}
    return draft | {k: draft[k] + [names[name] for name in copied[k]] for k in ("sources", "sinks")}


def _with_loads_outside(draft: Draft, piece: set[str]) -> Draft:
    """Move each demand or set of customers to a junction after its block, for the copy to feed."""
    for name in [n["id"] for n in draft["nodes"] if n["id"] in piece and sinks.fields_of(n)]:
        onward = [crossing.link for crossing in crossings(draft, {name})[1]]
        draft, junction = wiring.insert_beside(draft, name, onward, after=True)
        draft = sinks.moved(draft, {name: junction})
    return draft


def _with_room_beside(
    draft: Draft, piece: Sequence[Entry], level: float | None
) -> tuple[Draft, float]:
    """The draft and the vertical shift for a copy. In a wrapped drawing, lower rows move down."""
    row_of, returns = wrapped_rows.rows_of(draft)
    if not returns:
        return draft, placement.free_offset(draft, piece, level)
    own_rows = {row_of[node["id"]] for node in piece}
    row = [node for node in draft["nodes"] if row_of[node["id"]] in own_rows]
    offset = placement.free_offset({"nodes": row}, piece)
    bottom, piece_bottom = (max(node["y"] for node in nodes) for nodes in (row, piece))
    return placement.make_room(draft, "y", bottom + 1, piece_bottom + offset - bottom), offset


def _with_separating_junctions(draft: Draft, piece: set[str], chosen: Sequence[Entry]) -> Draft:
    """Add junctions where a copy of a link would duplicate an unselected part or a vote's input.

    The copy becomes another input of a vote only if the piece is a whole branch of that vote.
    """
    nodes = nodes_by_id(draft)
    inward, outward = crossings(draft, piece)
    is_branch = not any(
        limits_flow(c.link)
        or (is_block(nodes[c.outer]) and wiring.only_leads_to(draft, c.outer, piece, "from"))
        for c in inward
        if c.link not in chosen
    )
    for after, side in enumerate((inward, outward)):
        for link, inner, outer in side:
            adds_vote_input = after and "vote" in nodes[outer] and not is_branch
            if adds_vote_input or (limits_flow(link) and link not in chosen):
                draft, _ = wiring.insert_beside(draft, inner, [link], after=bool(after))
    return draft


def set_two_way(draft: Draft, ids: Collection[str], two_way: bool) -> Draft:
    """Let blocks conduct in both directions, as the middle of a bridge does, or only as drawn.

    A wire that is drawn to a neighbouring block stands for the point where that block's wires
    meet. A junction is put there first, because the reverse path would otherwise run through the
    neighbour.
    """
    blocks = [node["id"] for node in draft["nodes"] if node["id"] in ids and is_block(node)]
    for name in blocks if two_way else ():
        for link in wiring.links_at(draft, name):
            link = next(entry for entry in draft["links"] if entry["id"] == link["id"])
            other = link["to"] if link["from"] == name else link["from"]
            nodes = nodes_by_id(draft)
            for vote in (end for end in (name, other) if "vote" in nodes[end]):
                raise ModelError(f"'{vote}' is a vote, so its links stay one-way.")
            if is_block(nodes[other]) and link.get("directed") and other not in blocks:
                after = link["from"] == other
                side = [crossing.link for crossing in crossings(draft, {other})[after]]
                if len(side) > 1:
                    draft, _ = wiring.insert_beside(draft, other, side, after=after)
    links = [link["id"] for name in blocks for link in wiring.links_at(draft, name)]
    return edits.set_directed(draft, links, not two_way)


def delete_and_reconnect(draft: Draft, ids: Collection[str]) -> Draft:
    """Delete nodes and links. The neighbours of a piece that was in series are joined by wires."""
    chosen, after = set(ids), edits.delete(draft, ids)
    if not any(map(limits_flow, drafts.elements(after))):
        return after
    remaining, nodes = nodes_by_id(after), nodes_by_id(draft)
    for piece in wrapped_rows.connected_groups(chosen & nodes.keys(), draft["links"]):
        inward, outward = crossings(draft, piece)
        if not inward or not outward or any(limits_flow(c.link) for c in (*inward, *outward)):
            continue
        if any(wiring.is_terminal(draft, name) for name in piece):
            continue
        if not _is_in_series(draft, piece, chosen, inward, outward):
            continue
        starts, ends = (list(dict.fromkeys(c.outer for c in side)) for side in (inward, outward))
        directed = any(c.link.get("directed") for c in (*inward, *outward))
        pairs = list(product(starts, ends))
        if len(starts) > 1 and (len(ends) > 1 or "vote" in remaining[ends[0]]):
            if len(piece) == 1 and not is_block(nodes[next(iter(piece))]):
                continue
            after, junction = wiring.add_at(
                after, *placement.middle([nodes[name] for name in piece])
            )
            pairs = [(name, junction) for name in starts] + [(junction, name) for name in ends]
        for start, end in pairs:
            if start != end:
                after = wiring.wire(after, start, end, directed=directed)
    return after


def _is_in_series(
    draft: Draft,
    piece: set[str],
    deleted: set[str],
    inward: list[Crossing],
    outward: list[Crossing],
) -> bool:
    """Whether a wire in place of the piece would bypass no parallel branch."""
    nodes = nodes_by_id(draft)
    # A junction with just two wires joins the piece, because branches may fork beyond it.
    pass_through = {
        c.outer
        for c in (*inward, *outward)
        if not is_block(nodes[c.outer]) and not wiring.is_terminal(draft, c.outer)
        if len(links := wiring.links_at(draft, c.outer)) == 2 and not any(map(limits_flow, links))
    }
    if pass_through:
        return _is_in_series(
            draft, piece | pass_through, deleted, *crossings(draft, piece | pass_through)
        )
    neighbour_ids = {c.outer for c in (*inward, *outward)}
    if neighbour_ids & deleted:
        return False
    sides = [(inward, "from", draft["sinks"]), (outward, "to", draft["sources"])]
    is_sole_path = [
        all(wiring.only_leads_to(draft, c.outer, piece, end) and c.outer not in ends for c in side)
        for side, end, ends in sides
    ]
    # If there are several sources or sinks, each starts or ends a parallel branch.
    are_forks = [
        len(draft[role]) > 1
        and all(c.outer in draft[role] and not is_block(nodes[c.outer]) for c in side)
        for side, role in ((inward, "sources"), (outward, "sinks"))
    ]
    return any(sole and not fork for sole, fork in zip(is_sole_path, are_forks, strict=True))
