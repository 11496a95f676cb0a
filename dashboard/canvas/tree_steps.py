"""The steps that the fault tree editor sends. edit_queue.py applies them.

A step's "parent" is the gate under which the selection was clicked, since an input can be repeated.
"""

from collections.abc import Callable, Mapping
from typing import Any

from dashboard.editing.diagram import tree_edits
from dashboard.editing.draft import tree_drafts
from dashboard.editing.draft.drafts import Draft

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
    if first in tree_drafts.gates(draft):
        return first
    return _parent(draft, step) or [*tree_drafts.parent_gates(draft, first), draft["top"]][0]


def _dissolve(draft: Draft, step: Step) -> Draft:
    for name in step["ids"]:
        draft = tree_edits.dissolve(draft, name)
    return draft


ADDING: Changes = {
    "add": lambda d, step: tree_edits.add(d, _receiving_gate(d, step), step["kind"], step["life"]),
    "above": lambda d, step: tree_edits.insert_above(
        d, step["ids"], _parent(d, step), step["kind"]
    ),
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
