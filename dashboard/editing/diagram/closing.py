"""Deleting from a chain, which closes behind what is gone. The nodes have coordinates."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import product

from dashboard.editing.diagram import edits, placement, wiring
from dashboard.editing.diagram.wiring import Crossing, crossings, nodes_by_id
from dashboard.editing.draft import drafts
from dashboard.editing.draft.drafts import Draft, can_fail, is_block


def delete(draft: Draft, ids: Collection[str]) -> Draft:
    """Delete, and join up the neighbours of whatever stood in series with them."""
    chosen, after = set(ids), edits.delete(draft, ids)
    if not any(map(is_block, drafts.elements(after))):
        return after
    left, at = nodes_by_id(after), nodes_by_id(draft)
    for piece in _pieces(draft, chosen & at.keys()):
        inward, outward = crossings(draft, piece)
        if not inward or not outward or any(can_fail(c.link) for c in (*inward, *outward)):
            continue
        if any(wiring.is_terminal(draft, name) for name in piece):
            continue
        if not _is_in_series(draft, piece, chosen, inward, outward):
            continue
        starts, ends = (list(dict.fromkeys(c.outer for c in side)) for side in (inward, outward))
        directed = any(c.link.get("directed") for c in (*inward, *outward))
        pairs = list(product(starts, ends))
        if len(starts) > 1 and (len(ends) > 1 or "vote" in left[ends[0]]):
            if len(piece) == 1 and not is_block(at[next(iter(piece))]):
                continue
            after, junction = wiring.add_at(after, *placement.middle([at[name] for name in piece]))
            pairs = [(name, junction) for name in starts] + [(junction, name) for name in ends]
        for start, end in pairs:
            if start != end:
                after = wiring.wire(after, start, end, directed=directed)
    return after


def _pieces(draft: Draft, names: set[str]) -> Iterator[set[str]]:
    """The nodes in `names`, in groups that hang together."""
    neighbours = defaultdict(set)
    for link in draft["links"]:
        if {link["from"], link["to"]} <= names:
            neighbours[link["from"]].add(link["to"])
            neighbours[link["to"]].add(link["from"])
    seen: set[str] = set()
    for first in sorted(names):
        if first not in seen:
            piece, fresh = set(), {first}
            while fresh:
                piece |= fresh
                fresh = {other for name in fresh for other in neighbours[name]} - piece
            seen |= piece
            yield piece


def _is_in_series(
    draft: Draft, piece: set[str], gone: set[str], inward: list[Crossing], outward: list[Crossing]
) -> bool:
    """Whether a wire in the piece's place would short out no other branch."""
    at = nodes_by_id(draft)
    # A junction that only passes a wire on hides the branches that part beyond it.
    passing = {
        c.outer
        for c in (*inward, *outward)
        if not is_block(at[c.outer]) and not wiring.is_terminal(draft, c.outer)
        if len(links := wiring.links_at(draft, c.outer)) == 2 and not any(map(can_fail, links))
    }
    if passing:
        return _is_in_series(draft, piece | passing, gone, *crossings(draft, piece | passing))
    outers = {c.outer for c in (*inward, *outward)}
    if outers & gone:
        return False
    sides = [(inward, "from", draft["sinks"]), (outward, "to", draft["sources"])]
    alone = [
        all(wiring.only_leads_to(draft, c.outer, piece, end) and c.outer not in ends for c in side)
        for side, end, ends in sides
    ]
    # Of several sources or sinks, each starts or ends a branch of its own.
    forks = [
        len(draft[role]) > 1
        and all(c.outer in draft[role] and not is_block(at[c.outer]) for c in side)
        for side, role in ((inward, "sources"), (outward, "sinks"))
    ]
    return any(is_alone and not fork for is_alone, fork in zip(alone, forks, strict=True))
