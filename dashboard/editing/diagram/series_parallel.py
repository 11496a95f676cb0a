"""The edits of a block diagram: in series, in parallel, inserting, and two-way.

Each needs a draft whose nodes all have coordinates.
"""

from collections.abc import Collection, Sequence
from itertools import product

from dashboard.editing.diagram import clipboard, edits, placement, wiring
from dashboard.editing.diagram.wiring import crossings, nodes_by_id
from dashboard.editing.draft import drafts
from dashboard.editing.draft.drafts import Draft, Entry, can_fail, is_block
from relcore import ModelError


def first_block(draft: Draft, life: Entry | None = None) -> Draft:
    """A block wired between the source and the sink."""
    if not draft["sources"] or not draft["sinks"]:
        raise ModelError(drafts.missing_step(draft))
    at, source, sink = nodes_by_id(draft), draft["sources"][0], draft["sinks"][0]
    draft, name = wiring.add_at(
        draft, *placement.middle([at[source], at[sink]]), edits.new_part(draft, life)
    )
    return wiring.wire(wiring.wire(draft, source, name), name, sink)


def insert(draft: Draft, link: str, name: str) -> Draft:
    """Put a node into a link, and move the others apart to make room for it."""
    joined = edits.insert_node(draft, link, name)
    old = next(entry for entry in draft["links"] if entry["id"] == link)
    at = nodes_by_id(draft)
    node, ends = at[name], [at[old["from"]], at[old["to"]]]
    is_upright = abs(ends[0]["x"] - ends[1]["x"]) < placement.ROW / 2
    axis, across = "yx" if is_upright else "xy"
    first, last = sorted(ends, key=lambda end: end[axis])
    if first[axis] == last[axis]:
        return joined
    before, after = (
        placement.ROW if is_upright else placement.gap(node, end) for end in (first, last)
    )
    # A link that can fail needs room for its own box.
    before += placement.ROW * (can_fail(old) and first["id"] == old["from"])
    after += placement.ROW * (can_fail(old) and last["id"] == old["from"])
    place = {axis: max(first[axis] + before, min(node[axis], last[axis] - after))}
    in_line = [end for end in ends if is_block(end) or first[across] == last[across]]
    place[across] = min(in_line or [node], key=lambda end: abs(end[across] - node[across]))[across]
    joined = placement.pushed(joined, axis, last[axis], place[axis] + after - last[axis], {name})
    return edits.move(joined, {name: (place["x"], place["y"])})


def in_series(draft: Draft, ids: Collection[str], life: Entry | None = None) -> Draft:
    """A copy of the selection after it. A wire or a junction gets a new block."""
    piece = wiring.without_ends(draft, ids)
    chosen = [entry for entry in drafts.elements(draft) if entry["id"] in ids]
    if piece and _holds_parts(draft, piece):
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
        draft, block = wiring.beside(draft, name, [], after=True, part=edits.new_part(draft, life))
        draft, sink = wiring.beside(draft, block, [], after=True)
        return draft | {"sinks": [sink if each == name else each for each in draft["sinks"]]}
    links = [crossing.link for crossing in crossings(draft, {name})[after]]
    return wiring.beside(draft, name, links, after=after, part=edits.new_part(draft, life))[0]


def _holds_parts(draft: Draft, piece: Collection[str]) -> bool:
    return any(map(is_block, drafts.elements(clipboard.copy(draft, piece))))


def _copy(draft: Draft, piece: Collection[str]) -> Draft:
    """A lone block is repeated to be another unit, so its copy shares no part with it."""
    copied = clipboard.copy(draft, piece)
    return edits.unshare(copied, piece) if len(piece) == 1 else copied


def _link_in_series(draft: Draft, link: Entry, life: Entry | None) -> Draft:
    at = nodes_by_id(draft)
    part = None if can_fail(link) else edits.new_part(draft, life)
    draft, name = wiring.add_at(draft, *placement.middle([at[link["from"]], at[link["to"]]]), part)
    draft = insert(draft, link["id"], name)
    if part:
        return draft
    twin = _twin(draft, link) | {"from": name}
    draft = draft | {"links": [*draft["links"][:-1], twin]}
    at = nodes_by_id(draft)
    return edits.move(draft, {name: placement.middle([at[link["from"]], at[link["to"]]])})


def _twin(draft: Draft, link: Entry) -> Entry:
    name = drafts.claim_name(link["id"], drafts.names(draft))
    return drafts.without(link, "component") | drafts.part_of(draft, link) | {"id": name}


def _piece_in_series(draft: Draft, piece: set[str]) -> Draft:
    at, copied = nodes_by_id(draft), _copy(draft, piece)
    inward, outward = crossings(draft, piece)
    firsts = _ends(copied, [c.inner for c in inward] + copied["sources"], "to")
    lasts = _ends(copied, [c.inner for c in outward] + copied["sinks"], "from")
    by_x = sorted(copied["nodes"], key=lambda node: node["x"])
    left, right = by_x[0], by_x[-1]
    needs_junction = len(firsts) > 1 and len(lasts) > 1
    step = (
        placement.gap(right, {}) + placement.gap({}, left)
        if needs_junction
        else placement.gap(right, left)
    )
    dx = right["x"] - left["x"] + step
    later = [at[c.outer] for c in outward if at[c.outer]["x"] > right["x"]]
    if nearest := min(later, key=lambda node: node["x"], default=None):
        lack = right["x"] + dx + placement.gap(right, nearest) - nearest["x"]
        draft = placement.pushed(draft, "x", nearest["x"], lack, piece)
    dy = (
        placement.free_drop(draft, [placement.shifted(node, dx) for node in copied["nodes"]])
        if not later
        else 0
    )
    draft, names = clipboard.add(draft, copied, dx, dy)
    draft = wiring.moved_ends(draft, [(c.link, c.inner, names[c.inner]) for c in outward])
    draft = draft | {"sinks": [names.get(name, name) for name in draft["sinks"]]}
    directed = not outward or any(c.link.get("directed") for c in outward)
    pairs = list(product(lasts, [names[name] for name in firsts]))
    if needs_junction:
        place = right["x"] + placement.gap(right, {}), placement.middle(by_x)[1]
        draft, junction = wiring.add_at(draft, *place)
        pairs = [(name, junction) for name in lasts] + [(junction, names[k]) for k in firsts]
    for start, end in pairs:
        draft = wiring.wire(draft, start, end, directed=directed)
    return draft


def _ends(piece: Draft, joined: Sequence[str], end: str) -> list[str]:
    """The nodes that are `joined` to the rest; failing those, the ones with no link at `end`."""
    return list(dict.fromkeys(joined)) or wiring.loose_ends(piece, end)


def in_parallel(draft: Draft, ids: Collection[str]) -> Draft:
    """A copy of the selection, joined to the same neighbours."""
    piece = wiring.without_ends(draft, ids)
    inward, outward = crossings(draft, piece)
    with_links = [c.link for c in (*inward, *outward) if c.link["id"] in ids and can_fail(c.link)]
    if not piece or not (with_links or _holds_parts(draft, piece)):
        links = [link for link in draft["links"] if link["id"] in ids and can_fail(link)]
        if not links:
            raise ModelError("Select the blocks or links to put a copy beside.")
        for link in links:
            draft = draft | {"links": [*draft["links"], _twin(draft, link)]}
        return draft
    draft = _set_apart(draft, piece, with_links)
    at, copied = nodes_by_id(draft), _copy(draft, piece)
    joins = [crossing for side in crossings(draft, piece) for crossing in side]
    level = placement.middle([at[c.outer] for c in joins])[1] if joins else None
    draft, names = clipboard.add(
        draft, copied, 0, placement.free_drop(draft, copied["nodes"], level)
    )
    for link, inner, _ in joins:
        twin = wiring.rewired(_twin(draft, link), inner, names[inner])
        draft = draft | {"links": [*draft["links"], twin]}
    return draft | {k: draft[k] + [names[name] for name in copied[k]] for k in ("sources", "sinks")}


def _set_apart(draft: Draft, piece: set[str], chosen: Sequence[Entry]) -> Draft:
    """Add junctions where a copied link would repeat a part not chosen, or give a vote an input.

    Only a whole branch is another input of the vote that it leads to.
    """
    at = nodes_by_id(draft)
    inward, outward = crossings(draft, piece)
    is_branch = not any(
        can_fail(c.link)
        or (is_block(at[c.outer]) and wiring.only_leads_to(draft, c.outer, piece, "from"))
        for c in inward
        if c.link not in chosen
    )
    for after, side in enumerate((inward, outward)):
        for link, inner, outer in side:
            is_tallied = after and "vote" in at[outer] and not is_branch
            if is_tallied or (can_fail(link) and link not in chosen):
                draft, _ = wiring.beside(draft, inner, [link], after=bool(after))
    return draft


def set_two_way(draft: Draft, ids: Collection[str], two_way: bool) -> Draft:
    """Let blocks pass either way, as the middle of a bridge does, or only as they were drawn.

    A wire that is drawn from one block to another means the point where that block's wires meet.
    So a junction is put there first, or the way back would run through the neighbour.
    """
    blocks = [node["id"] for node in draft["nodes"] if node["id"] in ids and is_block(node)]
    for name in blocks if two_way else ():
        for link in wiring.links_at(draft, name):
            link = next(each for each in draft["links"] if each["id"] == link["id"])
            other = link["to"] if link["from"] == name else link["from"]
            at = nodes_by_id(draft)
            for vote in (each for each in (name, other) if "vote" in at[each]):
                raise ModelError(f"'{vote}' is a vote, so its links stay one-way.")
            if is_block(at[other]) and link.get("directed") and other not in blocks:
                after = link["from"] == other
                side = [crossing.link for crossing in crossings(draft, {other})[after]]
                if len(side) > 1:
                    draft, _ = wiring.beside(draft, other, side, after=after)
    links = [link["id"] for name in blocks for link in wiring.links_at(draft, name)]
    return edits.set_directed(draft, links, not two_way)
