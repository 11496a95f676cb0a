"""Making a subsystem of a selection, and taking one apart. The draft's nodes have coordinates."""

from collections.abc import Collection, Sequence

from dashboard.editing.diagram import clipboard, edits, placement, wiring
from dashboard.editing.diagram.wiring import Crossing
from dashboard.editing.draft import common_causes, drafts, sinks
from dashboard.editing.draft.drafts import MAIN, Draft, Entry, limits_flow, with_value, without
from dashboard.editing.draft.members import Place
from relcore import ModelError


def make(draft: Draft, ids: Collection[str]) -> Draft:
    """Put the chosen nodes in a new subsystem, and one block in their place.

    It is refused unless the block would behave exactly as they did.
    """
    piece = wiring.piece_of(draft, ids)
    for name in sorted(piece):
        if wiring.is_terminal(draft, name):
            raise ModelError(f"'{name}' is a source or a sink, so it stays outside a subsystem.")
    inward, outward = wiring.crossings(draft, piece)
    # A chosen link that can fail or has a capacity goes inside, and a wire takes its place outside.
    enclosed = {
        c.link["id"] for c in (*inward, *outward) if c.link["id"] in ids and limits_flow(c.link)
    }
    inner = clipboard.copy(draft, piece)
    if not enclosed and not any(map(drafts.is_block, drafts.elements(inner))):
        raise ModelError("Select the blocks that are to be a subsystem.")
    _check_single_entry_and_exit(draft, inward, outward, enclosed)
    _check_direction(inner, inward, outward)
    subsystem = next(drafts.free_names(drafts.sheets(draft), "Subsystem "))
    name = drafts.claim_name("S1", drafts.names(draft))
    sheet = _sheet(inner, drafts.names(draft), inward, outward, enclosed)

    # A cause of these parts alone goes inside with them, so that each copy has its own.
    shared = draft.get("components", {}).keys()
    inner_causes = [c for c in inner.get("common_cause", ()) if shared.isdisjoint(c["members"])]
    sheet = with_value(sheet, "common_cause", inner_causes or None)
    outer = [cause for cause in draft.get("common_cause", ()) if cause not in inner_causes]
    draft = with_value(draft, "common_cause", outer or None)
    moved = {entry["id"] for entry in drafts.elements(sheet)}
    draft = common_causes.renamed(draft, {node_id: f"{name}/{node_id}" for node_id in moved})
    x, y = placement.middle(inner["nodes"])
    nodes = [node for node in draft["nodes"] if node["id"] not in piece]
    links = [link for link in draft["links"] if piece.isdisjoint((link["from"], link["to"]))]
    for side in (inward, outward):
        for link, end, _ in {_outside(c, enclosed): c for c in side}.values():
            if link["id"] in enclosed:
                link = without(link, *drafts.OWN_PART, "component")
            links.append(wiring.rewired(link, end, name))
    block = {"id": name, "subsystem": subsystem, "x": x, "y": y}
    draft = draft | {"nodes": [*nodes, block], "links": links}
    return drafts.with_sheets(draft, drafts.sheets(draft) | {subsystem: sheet})


def _outside(crossing: Crossing, enclosed: Collection[str]) -> str:
    """What a crossing leads to once it has left the subsystem: a node, or a link that stays."""
    stays = limits_flow(crossing.link) and crossing.link["id"] not in enclosed
    return crossing.link["id"] if stays else crossing.outer


def _check_single_entry_and_exit(
    draft: Draft, inward: Sequence[Crossing], outward: Sequence[Crossing], enclosed: Collection[str]
) -> None:
    nodes = wiring.nodes_by_id(draft)
    for side, direction in ((inward, "in"), (outward, "out")):
        pairs = [
            (c.link["id"] if c.link["id"] in enclosed else c.inner, _outside(c, enclosed))
            for c in side
        ]
        inners, outers = ({pair[k] for pair in pairs} for k in (0, 1))
        if len(set(pairs)) < len(inners) * len(outers):
            raise ModelError(
                f"A subsystem has one way {direction}, and this selection has several. "
                "Select a piece that the rest is joined to at two points only."
            )
        for outer in outers:
            if direction == "out" and "vote" in nodes.get(outer, ()) and len(pairs) > len(outers):
                raise ModelError(f"Select the vote '{outer}' too, because it counts each of these.")
    for crossing in inward:
        if "vote" in nodes[crossing.inner] and len(inward) > 1:
            raise ModelError(f"Select the inputs of the vote '{crossing.inner}' too.")


def _check_direction(inner: Draft, inward: Sequence[Crossing], outward: Sequence[Crossing]) -> None:
    """A block with two-way wires behaves the same in both directions, so the piece must too."""
    links = [crossing.link for crossing in (*inward, *outward)]
    if all(link.get("directed") for link in links):
        return
    neighbours = [len({crossing.outer for crossing in side}) for side in (inward, outward)]
    if neighbours != [1, 1] or any(link.get("directed") for link in (*links, *inner["links"])):
        raise ModelError(
            "A piece with two-way links can be a subsystem only if all its links are two-way, "
            "and it has one neighbour on each side."
        )


def _sheet(
    inner: Draft,
    taken: set[str],
    inward: Sequence[Crossing],
    outward: Sequence[Crossing],
    enclosed: Collection[str],
) -> Entry:
    """The piece between a source and a sink of its own."""
    by_x, y = (
        sorted(inner["nodes"], key=lambda node: node["x"]),
        placement.middle(inner["nodes"])[1],
    )
    source, sink = (drafts.claim_name(name, taken) for name in ("in", "out"))
    margin = placement.ROW * bool(enclosed)
    nodes = [
        {"id": source, "x": by_x[0]["x"] - placement.gap(by_x[0], {}) - margin, "y": y},
        *inner["nodes"],
        {"id": sink, "x": by_x[-1]["x"] + placement.gap(by_x[-1], {}) + margin, "y": y},
    ]
    links = list(inner["links"])
    for side, terminal, end in ((inward, source, "to"), (outward, sink, "from")):
        links += [
            wiring.rewired(c.link, c.outer, terminal) for c in side if c.link["id"] in enclosed
        ]
        wired = [c.inner for c in side if c.link["id"] not in enclosed]
        for name in dict.fromkeys(wired) if side else wiring.unlinked_nodes(inner, end):
            ends = {"from": terminal, "to": terminal} | {end: name}
            links.append({"id": drafts.claim_name("W1", taken), **ends, "directed": True})
    return {"sources": [source], "sinks": [sink], "require": "any", "nodes": nodes, "links": links}


def rename(draft: Draft, old: str, new: str) -> Draft:
    """Rename a subsystem itself. Its blocks keep their own names."""
    if not new.strip():
        raise ModelError("A name must not be empty.")
    if new != old and new in draft["subsystems"]:
        raise ModelError(f"There is a subsystem called '{new}' already.")

    def renamed(entry: Entry) -> Entry:
        return entry | {"subsystem": new} if entry.get("subsystem") == old else entry

    sheets = drafts.sheets(drafts.on_every_sheet(draft, renamed))
    opened = new if draft.get("opened") == old else None
    draft = drafts.with_sheets(
        draft, {new if k == old else k: v for k, v in sheets.items()}, opened
    )
    return with_value(
        draft, "annotations", list(map(renamed, draft.get("annotations", ()))) or None
    )


def unpack(draft: Draft, name: str) -> Draft:
    """Put a subsystem's nodes and links in the place of one of its blocks."""
    block = wiring.nodes_by_id(draft)[name]
    sheet = drafts.opened(draft, block["subsystem"])
    if drafts.missing_step(sheet):
        raise ModelError(f"Finish the subsystem '{block['subsystem']}' before taking it apart.")
    sheet = edits.move(sheet, drafts.positions(sheet))
    piece = clipboard.copy(sheet, drafts.names(sheet), range(len(draft.get("annotations", ()))))
    xs = [node["x"] for node in piece["nodes"]]
    inward, outward = wiring.crossings(draft, {name})
    if any(not crossing.link.get("directed") for crossing in (*inward, *outward)):
        raise ModelError(f"Make the wires of '{name}' one-way before taking it apart.")
    width = max(xs) - min(xs) + placement.ROW * 2
    after = placement.make_room(draft, "x", block["x"] + 1, width)
    dx, dy = block["x"] + placement.ROW - min(xs), block["y"] - placement.middle(piece["nodes"])[1]
    others = {"nodes": [node for node in after["nodes"] if node["id"] != name]}
    dy += placement.free_offset(
        others, [placement.shifted(node, dx, dy) for node in piece["nodes"]]
    )
    after, names = clipboard.add(after, piece, dx, dy)
    after = _with_members_unpacked(after, name, names)
    # The block stays as the junction that leads in, so it keeps its vote and its role as a source.
    after, end = wiring.add_at(after, block["x"] + width, block["y"])
    after = wiring.moved_ends(after, [(crossing.link, name, end) for crossing in outward])
    for source in piece["sources"]:
        after = wiring.wire(after, name, names[source])
    for sink in piece["sinks"]:
        after = wiring.wire(after, names[sink], end)
    if sheet.get("require") == "all" and len(piece["sinks"]) > 1:
        after = edits.set_vote(after, end, len(piece["sinks"]))
    after = sinks.moved(after, {name: end})
    nodes = [without(n, "subsystem") if n["id"] == name else n for n in after["nodes"]]
    after = edits.reconcile(draft, after | {"nodes": nodes})
    return wiring.without_needless_junctions(after, [name, end, *names.values()])


def _with_members_unpacked(draft: Draft, block: str, names: dict[str, str]) -> Draft:
    def name_of(route: list[Place]) -> str:
        steps = [step for _, step in route]
        if (place := (draft.get("opened", MAIN), block)) in route:
            k = route.index(place)
            steps[k : k + 2] = [names[steps[k + 1]]]
        return "/".join(steps)

    return common_causes.rerouted(draft, name_of)
