"""A fault tree as the browser draws it. The browser, which folds the gates, makes the layout."""

from collections import Counter
from collections.abc import Collection

from dashboard.canvas.scene import Overlay, Scene, scene
from dashboard.editing.draft import drafts, tree_drafts
from dashboard.editing.draft.drafts import Draft, Entry
from dashboard.formatting import digits

_MEANINGS = {"shared": "Repeated event", "stray": "Not under the top event: has no effect"}
_RULES = {
    "and": "Occurs if all its inputs do",
    "or": "Occurs if any of its inputs does",
    "atleast": "Occurs if at least {min} of its inputs do",
    "not": "Occurs if its input does not",
    "xor": "Occurs if an odd number of its inputs do",
}


def gate_rule(gate: Entry) -> str:
    return _RULES[gate["type"]].format_map(gate)


def tree_scene(
    draft: Draft,
    overlay: Overlay | None = None,
    *,
    highlight: Collection[str] = (),
    failed: Collection[str] = (),
) -> Scene:
    """A gate is highlighted, or failed, if the highlighted or `failed` events make it occur."""
    overlay = overlay or Overlay()
    highlight = highlight or overlay.lit
    # The highlight of a path set already includes its gates, up to the top event.
    if highlight and draft["top"] not in highlight:
        highlight = tree_drafts.occurring(draft, highlight)
    failed = failed and tree_drafts.occurring(draft, failed)
    no_positions = {entry["id"]: (0, 0) for entry in draft["nodes"]}
    shown = scene(draft, no_positions, overlay, highlight=highlight, failed=failed)
    uses = Counter(name for entry in draft["nodes"] for name in entry.get("inputs", ()))
    used = tree_drafts.descendants(draft, [draft["top"]])
    nodes = [_item(item, overlay, uses[item["id"]], item["id"] in used) for item in shown["nodes"]]
    figures = overlay.probabilities
    return shown | {
        "top": draft["top"],
        "nodes": nodes,
        "notes": [],
        "meanings": _MEANINGS,
        "remark": f"Q: {figures.title}" if figures and figures.values else None,
    }


def _item(item: Entry, overlay: Overlay, uses: int, is_used: bool) -> Entry:
    item, name = drafts.without(item, "x", "y"), item["id"]
    details = [item.get("label"), item.get("detail")]
    figures = overlay.probabilities
    if tree_drafts.is_gate(item):
        details.append(gate_rule(item))
    elif not item.get("part"):
        item["caption"] = "true" if item.get("state") else "false"
        details.append("A house event, whose state is fixed")
        figures = None
    if figures and name in figures.values:
        probability = figures.values[name]
        item["caption"] = f"Q = {digits.brief_probability(probability)}"
        details.append(f"Q = {digits.number(probability, 15 if probability > 0.999 else 6)}")
    if overlay.shading and "level" in item:
        item["caption"] = digits.number(overlay.shading.values[name], 3)
    if uses > 1:
        item |= {"uses": uses, "shared": not tree_drafts.is_gate(item)}
        details.append(f"An input in {uses:,} places")
    if not is_used:
        item["stray"] = True
    return item | {"detail": "\n".join(filter(None, details))}
