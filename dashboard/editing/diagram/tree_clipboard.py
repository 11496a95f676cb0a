"""Copying branches of a fault tree, and pasting them under a gate of any tree.

A piece is a tree whose top is an extra gate, with the copied branches as its inputs. Its key
"repeated" lists the gates and events that are also inputs in places that were not copied.
"""

from collections import Counter
from collections.abc import Collection

from dashboard.editing.diagram import clipboard, tree_edits
from dashboard.editing.draft import common_causes, drafts
from dashboard.editing.draft.drafts import Draft, with_value, without
from dashboard.editing.draft.members import MemberFinder
from dashboard.editing.draft.tree_drafts import descendants, gates, renamed


def copy(draft: Draft, ids: Collection[str]) -> Draft:
    """The chosen gates and events with all that lies under them, and their common causes."""
    copied = descendants(draft, ids)
    nodes = [entry for entry in draft["nodes"] if entry["id"] in copied]
    inner = {name for entry in nodes for name in entry.get("inputs", ())}
    roots = [entry["id"] for entry in nodes if entry["id"] not in inner]
    top = {"id": drafts.free_name(draft, "Top"), "type": "or", "inputs": roots}
    other_uses = Counter(
        name for key, gate in gates(draft).items() if key not in copied for name in gate["inputs"]
    )
    other_uses.subtract(roots)
    heading = {key: draft[key] for key in ("format", "kind", "time_unit") if key in draft}
    piece = heading | {"top": top["id"], "nodes": [top, *nodes]}
    piece |= {"links": [], "sources": [], "sinks": []}
    piece["repeated"] = [entry["id"] for entry in nodes if other_uses[entry["id"]] > 0]
    members = MemberFinder(piece)
    causes = [c for c in draft.get("common_cause", ()) if all(map(members.route, c["members"]))]
    return with_value(piece, "common_cause", causes or None)


def branches(piece: Draft) -> list[str]:
    """The names of the gates and events at the top of the copied branches."""
    return list(gates(piece)[piece["top"]]["inputs"])


def paste(draft: Draft, piece: Draft, gate: str) -> Draft:
    """Add the branches to a gate, as new and independent events.

    A repeated event, such as a shared supply, stays the same event if the tree has it.
    """
    existing = {entry["id"]: without(entry, "placeholder") for entry in draft["nodes"]}
    same = {e["id"] for e in piece["nodes"] if existing.get(e["id"]) == without(e, "placeholder")}
    repeated = set(piece["repeated"]) - (set(branches(piece)) & set(gates(draft)[gate]["inputs"]))
    kept = descendants(piece, (name for name in repeated if descendants(piece, [name]) <= same))
    taken = drafts.names(draft)
    new = [e["id"] for e in piece["nodes"] if e["id"] not in kept and e["id"] != piece["top"]]
    names = {name: drafts.claim_name(name, taken) for name in new}
    piece = renamed(common_causes.renamed(piece, names), names)
    added = [entry | {"id": names[entry["id"]]} for entry in piece["nodes"] if entry["id"] in names]
    draft = draft | {"nodes": [*draft["nodes"], *added]}
    for name in branches(piece):
        draft = tree_edits.add_input(draft, gate, name)
    return drafts.checked(clipboard.with_causes(draft, piece.get("common_cause", ())))
