"""Copying a piece of a drawing, with all that it depends on, and pasting it into any draft."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import relcore
from dashboard.editing.diagram import edits, placement, text_notes
from dashboard.editing.draft import common_causes, drafts, sinks, tree_drafts
from dashboard.editing.draft.drafts import (
    MAIN,
    Draft,
    Entry,
    elements,
    limits_flow,
    with_value,
    without,
)
from dashboard.editing.draft.lives import has_life
from dashboard.editing.draft.members import MemberFinder
from relcore import ModelError, Part

_HEADING = ("format", "kind", "time_unit", "flow_unit")


class Pasted(NamedTuple):
    draft: Draft
    names: dict[str, str]
    """The id that each node and link of the piece has been given."""


def copy(draft: Draft, ids: Collection[str], notes: Collection[int] = ()) -> Draft:
    """A draft of the chosen nodes with the links between them, and of the chosen notes.

    The ends of a chosen link are copied as junctions, if they were not chosen too.
    """
    wanted = set(ids)
    links = [
        link
        for link in draft["links"]
        if {link["from"], link["to"]} <= wanted or (link["id"] in wanted and limits_flow(link))
    ]
    ends = {link[end] for link in links for end in ("from", "to")}
    nodes = [
        node if node["id"] in wanted else {key: node[key] for key in ("id", "x", "y")}
        for node in draft["nodes"]
        if node["id"] in wanted or node["id"] in ends
    ]
    roles = {key: [name for name in draft[key] if name in wanted] for key in ("sources", "sinks")}
    sheets = drafts.sheets(draft)
    kept = {MAIN: {"nodes": nodes, "links": links, **roles}}
    kept |= {name: sheets[name] for name in inner_sheets(sheets, nodes)}
    heading: Draft = {key: draft[key] for key in _HEADING if key in draft}
    piece = drafts.with_sheets(heading, kept, MAIN)
    used = {entry.get("component") for entry in drafts.all_elements(piece)}
    shared = {name: part for name, part in draft.get("components", {}).items() if name in used}
    piece = with_value(piece, "components", shared or None)
    members = MemberFinder(piece)
    causes = [c for c in draft.get("common_cause", ()) if all(map(members.route, c["members"]))]
    texts = [without(n, "subsystem") for k, n in text_notes.on_sheet(draft).items() if k in notes]
    texts += [note for note in draft.get("annotations", ()) if note.get("subsystem") in kept]
    piece = with_value(piece, "common_cause", causes or None)
    return with_value(piece, "annotations", texts or None)


def inner_sheets(sheets: dict[str, Entry], nodes: Sequence[Entry]) -> list[str]:
    """The subsystems that `nodes` are copies of, and those within them."""
    names = list(dict.fromkeys(node["subsystem"] for node in nodes if "subsystem" in node))
    for name in names:
        inner = (node["subsystem"] for node in sheets[name]["nodes"] if "subsystem" in node)
        names += [inner_name for inner_name in dict.fromkeys(inner) if inner_name not in names]
    return names


def checked(piece: Draft | None, draft: Draft) -> Draft:
    """The piece in the draft's time unit, or ModelError if it cannot be pasted there."""
    if not isinstance(piece, dict):
        raise ModelError(
            "There is nothing to paste: select something and copy it first. "
            "For the rows of a spreadsheet, press Ctrl+V."
        )
    valid = drafts.checked(without(piece, "repeated"))
    copied, opened = ("fault tree" if tree_drafts.is_tree(d) else "diagram" for d in (valid, draft))
    if copied != opened:
        raise ModelError(f"What was copied is part of a {copied}, and cannot go into a {opened}.")
    return _in_unit(
        with_value(valid, "repeated", piece.get("repeated")), draft.get("time_unit", "")
    )


def paste(draft: Draft, piece: Draft | None, at: placement.Point | None = None) -> Draft:
    """Add a copied piece around `at`, or else where it was; in either case on a free spot.

    A whole system takes the place of a blank sheet. A sink with a demand or customers stays a sink.
    """
    piece = checked(piece, draft)
    piece = edits.move(piece, drafts.positions(piece)) if _lacks_coordinates(piece) else piece
    items = [*piece["nodes"], *text_notes.on_sheet(piece).values()]
    if not items:
        return draft
    is_blank = not draft["links"] and not any(map(drafts.is_block, draft["nodes"]))
    if is_blank and piece["sources"] and piece["sinks"]:
        draft, at = edits.delete(draft, [*draft["sources"], *draft["sinks"]]), None
    dx, dy = (
        (round(a - b, -1) for a, b in zip(at, placement.middle(items), strict=True))
        if at
        else (0, 0)
    )
    occupied = {"nodes": [*draft["nodes"], *text_notes.on_sheet(draft).values()]}
    dy += placement.free_offset(occupied, [placement.shifted(entry, dx, dy) for entry in items])
    pasted, names = add(_with_flow_unit(draft, piece), piece, dx, dy)
    roles = {k: draft[k] or [names[name] for name in piece[k]] for k in ("sources", "sinks")}
    loads = [names[node["id"]] for node in piece["nodes"] if sinks.fields_of(node)]
    return edits.set_role(pasted | roles, loads, "sinks", True)


def _with_flow_unit(draft: Draft, piece: Draft) -> Draft:
    """A model that has no unit of flow takes that of the pasted capacities and demands."""
    entries = (*drafts.all_elements(piece), *piece.get("components", {}).values())
    unit = piece.get("flow_unit")
    if not unit or not any("capacity" in entry or "demand" in entry for entry in entries):
        return draft
    if (own_unit := draft.get("flow_unit", unit)) != unit:
        raise ModelError(
            f"What was copied has its flows in '{unit}', and this model has them in '{own_unit}'."
        )
    return draft | {"flow_unit": unit}


def add(draft: Draft, piece: Draft, dx: float, dy: float) -> Pasted:
    """Add a piece under free names. Identical shared parts and subsystems are reused."""
    draft, piece = _with_shared_parts(draft, piece)
    draft, piece = _with_subsystems(draft, piece)
    taken = drafts.names(draft)
    names = {node["id"]: drafts.claim_name(node["id"], taken) for node in piece["nodes"]}
    for link in piece["links"]:
        is_automatic = link["id"] == f"{link['from']}-{link['to']}"
        name = f"{names[link['from']]}-{names[link['to']]}" if is_automatic else link["id"]
        names[link["id"]] = drafts.claim_name(name, taken)
    causes = common_causes.renamed(piece, names).get("common_cause", ())
    nodes = [placement.shifted(n, dx, dy) | {"id": names[n["id"]]} for n in piece["nodes"]]
    links = [k | {key: names[k[key]] for key in ("id", "from", "to")} for k in piece["links"]]
    draft = draft | {"nodes": [*draft["nodes"], *nodes], "links": [*draft["links"], *links]}
    for note in text_notes.on_sheet(piece).values():
        draft = text_notes.add(draft, note["text"], note["x"] + dx, note["y"] + dy)
    return Pasted(with_causes(draft, causes), names)


def _lacks_coordinates(piece: Draft) -> bool:
    return any("x" not in node for node in piece["nodes"])


def with_causes(draft: Draft, causes: Sequence[Entry]) -> Draft:
    """Each copied cause is a new one, unless it has only shared parts and already exists."""
    taken, existing = drafts.all_names(draft), draft.get("common_cause", [])
    new = [c | {"id": drafts.claim_name(c["id"], taken)} for c in causes if c not in existing]
    return with_value(draft, "common_cause", [*existing, *new] or None)


def _with_shared_parts(draft: Draft, piece: Draft) -> tuple[Draft, Draft]:
    shared = dict(draft.get("components", {}))
    taken = drafts.all_names(draft)
    for name, part in piece.get("components", {}).items():
        if shared.get(name) != part:
            if name in taken:
                new = drafts.claim_name(name, taken | drafts.all_names(piece))
                piece, name = edits.rename(piece, {name: new}), new
            shared[name] = part
            taken.add(name)
    return with_value(draft, "components", shared or None), piece


def _with_subsystems(draft: Draft, piece: Draft) -> tuple[Draft, Draft]:
    if "subsystems" not in piece:
        return draft, piece
    draft_sheets, piece_sheets = drafts.sheets(draft), drafts.sheets(piece)

    def is_same(name: str) -> bool:
        inner = [name, *inner_sheets(piece_sheets, piece_sheets[name]["nodes"])]
        return all(
            _logic(draft_sheets.get(inner_name)) == _logic(piece_sheets[inner_name])
            for inner_name in inner
        )

    taken = set(draft_sheets)
    new = {k: drafts.claim_name(k, taken) for k in piece["subsystems"] if not is_same(k)}
    piece = drafts.on_every_sheet(
        piece, lambda e: e | {"subsystem": new[e["subsystem"]]} if e.get("subsystem") in new else e
    )
    sheets = draft_sheets | {name: piece["subsystems"][old] for old, name in new.items()}
    if draft.get("opened") in inner_sheets(sheets, piece["nodes"]):
        raise ModelError(f"The subsystem '{draft['opened']}' cannot hold a copy of itself.")
    inner = [note for note in piece.get("annotations", ()) if note.get("subsystem") in new]
    notes = [
        *draft.get("annotations", ()),
        *(n | {"subsystem": new[n["subsystem"]]} for n in inner),
    ]
    return with_value(drafts.with_sheets(draft, sheets), "annotations", notes or None), piece


def _logic(sheet: Entry | None) -> object:
    """Everything that affects a sheet's reliability, except the subsystems within it."""
    if sheet is None:
        return None
    entries = [without(entry, "x", "y", "placeholder") for entry in elements(sheet)]
    return {"require": "any"} | without(sheet, "nodes", "links"), entries


def _in_unit(piece: Draft, unit: str) -> Draft:
    """The piece with its times converted, if the two models state different units."""
    piece_unit = piece.get("time_unit", "")
    if not piece_unit or not unit or piece_unit == unit:
        return piece
    try:
        factor = relcore.parse_number(f"1 {piece_unit}", "time", unit)
    except ModelError:
        raise ModelError(
            f"The copied parts have times in '{piece_unit}', which cannot be converted to '{unit}'."
        ) from None

    def converted(entry: Entry) -> Entry:
        part = drafts.part_of(piece, entry) if has_life(entry) else {}
        return entry | Part.from_dict(part).scaled(factor).to_dict() if part else entry

    shared = {
        name: drafts.as_component(converted(drafts.component_fields(part)))
        for name, part in piece.get("components", {}).items()
    }
    return with_value(drafts.on_every_sheet(piece, converted), "components", shared or None)
