"""The numbered edits that the browser sends, applied once each and in order."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from dashboard.editing import drafts, edits
from dashboard.editing.drafts import Draft
from dashboard.state.workspace import Workspace

Step = Mapping[str, Any]


def _add_node(draft: Draft, step: Step) -> Draft:
    added = edits.add_node(draft, step["id"], fails=step["part"])
    return edits.move(added, {step["id"]: (step["x"], step["y"])})


def _add_link(draft: Draft, step: Step) -> Draft:
    ends = step["from"], step["to"]
    return edits.add_link(draft, step["id"], *ends, fails=step["part"], directed=step["directed"])


_CHANGES: Mapping[str, Callable[[Draft, Step], Draft]] = {
    "node": _add_node,
    "link": _add_link,
    "insert": lambda d, step: edits.insert_node(d, step["link"], step["node"]),
    "move": lambda d, step: edits.move(d, {name: (x, y) for name, x, y in step["places"]}),
    "tidy": lambda d, step: edits.tidy(d),
    "delete": lambda d, step: edits.delete(d, step["ids"]),
    "rename": lambda d, step: edits.rename(d, {step["id"]: step["name"]}),
    "flip": lambda d, step: edits.flip(d, step["ids"]),
    "direct": lambda d, step: edits.set_directed(d, step["ids"], step["on"]),
    "role": lambda d, step: edits.set_role(d, step["ids"], step["role"], step["on"]),
    "fail": lambda d, step: edits.set_failing(d, step["ids"], step["on"]),
    "vote": lambda d, step: edits.set_vote(d, step["ids"][0], 2 if step["on"] else None),
    "share": lambda d, step: (edits.share if step["on"] else edits.unshare)(d, step["ids"]),
    "require": lambda d, step: edits.set_heading(d, require="all" if step["on"] else "any"),
}


def receive(workspace: Workspace, queue: Mapping[str, Any] | None) -> None:
    """Apply the edits not seen before."""
    if not queue or queue["token"] != workspace.token:
        return
    sender, last = workspace.acknowledged
    fresh = [e for e in queue["edits"] if sender != queue["sender"] or e["number"] > last]
    for edit in fresh:
        workspace.acknowledged = queue["sender"], edit["number"]
        _apply(workspace, edit["steps"])


def _apply(workspace: Workspace, steps: Sequence[Step]) -> None:
    changes = [step for step in steps if step["op"] in _CHANGES]
    if changes:
        workspace.edit(_changed, changes)
        if workspace.problem:
            return
    for step in steps:
        if step["op"] == "select":
            workspace.select(step["ids"])
        elif step["op"] == "undo":
            workspace.undo()
        elif step["op"] == "redo":
            workspace.redo()


def _changed(draft: Draft, steps: Sequence[Step]) -> Draft:
    # Nodes are pinned where they are shown, or the edit would lay the drawing out afresh.
    places_by_hand = any(step["op"] in ("node", "move") for step in steps)
    if places_by_hand or any("x" not in node for node in draft["nodes"]):
        draft = edits.move(draft, drafts.positions(draft))
    for step in steps:
        draft = _CHANGES[step["op"]](draft, step)
    return draft
