"""The steps that the fault tree editor sends. edit_queue.py applies them.

A step's "parent" is the gate under which the selection was clicked, since an input can be repeated.
"""

from collections.abc import Callable, Mapping
from typing import Any

from dashboard.editing.diagram import clipboard, tree_clipboard, tree_edits
from dashboard.editing.draft import drafts, tree_drafts
from dashboard.editing.draft.drafts import Draft
from relcore import ModelError

Step = Mapping[str, Any]
"""An "op" and its arguments. Without "ids" it acts on whatever is selected when it is applied."""
Changes = Mapping[str, Callable[[Draft, Step], Draft]]


def _parent(draft: Draft, step: Step) -> str | None:
    """The step's parent gate, or None if the selection is no longer among its inputs."""
    inputs = tree_drafts.gates(draft).get(step.get("parent", ""), {}).get("inputs", ())
    return step["parent"] if step["ids"] and all(k in inputs for k in step["ids"]) else None


def _receiving_gate(draft: Draft, step: Step) -> str:
    """The selected gate, or the gate of the selected event, or else the top."""
    first: str = step["ids"][0] if step["ids"] else draft["top"]
    return first if first in tree_drafts.gates(draft) else _gate_above(draft, step)


def _gate_above(draft: Draft, step: Step) -> str:
    """The gate of which the selection is an input, or else the top."""
    parents = tree_drafts.parent_gates(draft, step["ids"][0])
    return _parent(draft, step) or [*parents, draft["top"]][0]


def _paste(draft: Draft, step: Step) -> Draft:
    """If the copied gate is still selected, its copy goes beside it and not under it."""
    piece = clipboard.checked(step["piece"], draft)
    selected = [entry for entry in draft["nodes"] if entry["id"] in step["ids"]]
    is_original = any(entry in piece["nodes"] for entry in selected)
    is_original &= not set(step["ids"]).isdisjoint(tree_clipboard.branches(piece))
    gate = (_gate_above if is_original else _receiving_gate)(draft, step)
    return tree_clipboard.paste(draft, piece, gate)


def _duplicate(draft: Draft, step: Step) -> Draft:
    if not step["ids"]:
        raise ModelError("Select the gates or events to duplicate.")
    piece = tree_clipboard.copy(draft, step["ids"])
    step = {**step, "ids": tree_clipboard.branches(piece)}
    return tree_clipboard.paste(draft, piece, _gate_above(draft, step))


def added(before: Draft, after: Draft) -> set[str]:
    """What an edit added: the new gates and events, without what lies under the new gates."""
    new = drafts.names(after) - drafts.names(before)
    gates = tree_drafts.gates(after)
    return new - {name for gate in new & gates.keys() for name in gates[gate]["inputs"]}


def _dissolve(draft: Draft, step: Step) -> Draft:
    for name in step["ids"]:
        draft = tree_edits.dissolve(draft, name)
    return draft


ADDING: Changes = {
    "add": lambda d, step: tree_edits.add(d, _receiving_gate(d, step), step["kind"], step["life"]),
    "above": lambda d, step: tree_edits.insert_above(
        d, step["ids"], _parent(d, step), step["kind"]
    ),
    "paste": _paste,
    "duplicate": _duplicate,
}
"""After these changes, what they added is selected."""
CHANGES: Changes = {
    **ADDING,
    "input": lambda d, step: tree_edits.add_input(d, step["to"], step["id"], step.get("place")),
    "move-input": lambda d, step: tree_edits.move(
        d, step["id"], step.get("parent"), step["to"], step.get("place")
    ),
    "retype": lambda d, step: tree_edits.retype(d, step["ids"], step["kind"], step["life"]),
    "remove": lambda d, step: tree_edits.remove(d, step["ids"], _parent(d, step)),
    "dissolve": _dissolve,
    "top": lambda d, step: tree_edits.set_top(d, step["id"]),
    "state": lambda d, step: tree_edits.set_state(d, step["ids"], step["on"]),
    "label": lambda d, step: tree_edits.set_label(d, step["id"], step["text"]),
}
