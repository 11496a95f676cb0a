"""The numbered edits that the browser sends, applied once each, in order, on their own sheet."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from dashboard.canvas import tree_steps
from dashboard.canvas.tree_steps import Changes, Step
from dashboard.editing.diagram import (
    clipboard,
    edits,
    series_parallel,
    subsystems,
    text_notes,
    tree_clipboard,
)
from dashboard.editing.draft import common_causes, drafts, tree_drafts
from dashboard.editing.draft.drafts import Draft
from dashboard.state import pastes
from dashboard.state.sheet import Sheet


def _add_node(draft: Draft, step: Step) -> Draft:
    added = edits.add_node(draft, step["id"], fails=step["part"], life=step["life"])
    return edits.move(added, {step["id"]: (step["x"], step["y"])})


def _add_link(draft: Draft, step: Step) -> Draft:
    ends, kind = (step["from"], step["to"]), {"fails": step["part"], "directed": step["directed"]}
    return edits.add_link(draft, step["id"], *ends, **kind, life=step["life"])


def _move(draft: Draft, step: Step) -> Draft:
    for number, x, y in (place for place in step["places"] if isinstance(place[0], int)):
        draft = text_notes.change(draft, number, x=x, y=y)
    return edits.move(draft, {name: (x, y) for name, x, y in step["places"]})


def _write_note(draft: Draft, step: Step) -> Draft:
    if "id" not in step:
        return text_notes.add(draft, step["text"], step["x"], step["y"])
    return text_notes.change(draft, step["id"], text=step["text"])


def _delete(draft: Draft, step: Step) -> Draft:
    delete = edits.delete if step.get("leavesGap") else series_parallel.delete_and_reconnect
    return delete(text_notes.delete(draft, step["notes"]), step["ids"])


def _copy(draft: Draft, step: Step) -> Draft:
    if tree_drafts.is_tree(draft):
        return tree_clipboard.copy(draft, step["ids"])
    return clipboard.copy(_with_fixed_positions(draft), step["ids"], step["notes"])


def _duplicate(draft: Draft, step: Step) -> Draft:
    return clipboard.paste(draft, clipboard.copy(draft, step["ids"], step["notes"]))


def _change_service(sheet: Sheet, step: Step) -> None:
    change = sheet.out_of_service.take_out if step["out"] else sheet.out_of_service.put_back
    ids = set(step["ids"])
    change(sheet.draft, sheet.prefix, [e for e in drafts.elements(sheet.draft) if e["id"] in ids])


def _unpack(draft: Draft, step: Step) -> Draft:
    for block in [n["id"] for n in draft["nodes"] if n["id"] in step["ids"] and "subsystem" in n]:
        draft = subsystems.unpack(draft, block)
    return draft


def _cause(draft: Draft, step: Step) -> Draft:
    return (common_causes.add if step["on"] else common_causes.leave)(draft, step["ids"])


_ADDING: Changes = {
    "first": lambda d, step: series_parallel.first_block(d, step["life"]),
    "series": lambda d, step: series_parallel.in_series(d, step["ids"], step["life"]),
    "parallel": lambda d, step: series_parallel.in_parallel(d, step["ids"]),
    "paste": lambda d, step: clipboard.paste(d, step["piece"], step.get("at")),
    "duplicate": _duplicate,
    "subsystem": lambda d, step: subsystems.make(d, step["ids"]),
    "unpack": _unpack,
}
"""After these changes, what they added is selected."""
_PLACING: Changes = {
    **_ADDING,
    "node": _add_node,
    "insert": lambda d, step: series_parallel.insert(d, step["link"], step["node"]),
    "move": _move,
    "note": _write_note,
    "delete": _delete,
    "two-way": lambda d, step: series_parallel.set_two_way(d, step["ids"], step["on"]),
}
"""These changes depend on the positions at which the nodes are shown."""
_CHANGES: Changes = {
    **_PLACING,
    "link": _add_link,
    "tidy": lambda d, step: edits.tidy(d),
    "rename": lambda d, step: edits.rename(d, {step["id"]: step["name"]}),
    "flip": lambda d, step: edits.flip(d, step["ids"]),
    "direct": lambda d, step: edits.set_directed(d, step["ids"], step["on"]),
    "role": lambda d, step: edits.set_role(d, step["ids"], step["role"], step["on"]),
    "fail": lambda d, step: edits.set_failing(d, step["ids"], step["on"], step["life"]),
    "vote": lambda d, step: edits.set_vote(d, step["ids"][0], 2 if step["on"] else None),
    "share": lambda d, step: (edits.share if step["on"] else edits.unshare)(d, step["ids"]),
    "cause": _cause,
    "require": lambda d, step: edits.set_heading(d, require="all" if step["on"] else "any"),
}
_TREE_CHANGES: Changes = {**tree_steps.CHANGES, "rename": _CHANGES["rename"], "cause": _cause}
_COMMANDS: Mapping[str, Callable[[Sheet, Step], object]] = {
    "select": lambda sheet, step: sheet.select([*step["ids"], *step["notes"]]),
    "all": lambda sheet, step: sheet.select(
        [*drafts.names(sheet.draft), *text_notes.on_sheet(sheet.draft)]
    ),
    "cells": lambda sheet, step: pastes.receive(sheet, step["text"]),
    "service": _change_service,
    "end-outage": lambda sheet, step: sheet.out_of_service.end(),
    "undo": lambda sheet, step: sheet.workspace.undo(),
    "redo": lambda sheet, step: sheet.workspace.redo(),
    "open": lambda sheet, step: sheet.enter(step["id"]),
    "back": lambda sheet, step: sheet.go_back(step["depth"]),
}


def receive(sheet: Sheet, queue: Mapping[str, Any] | None) -> None:
    """Apply the edits that have not been applied yet."""
    workspace = sheet.workspace
    if not queue or queue["token"] != workspace.token:
        return
    if sheet.undelivered_copy and sheet.undelivered_copy["serial"] == queue.get("copied"):
        sheet.undelivered_copy = None
    with workspace.lock:
        sender, last = workspace.acknowledged
        new_edits = [e for e in queue["edits"] if sender != queue["sender"] or e["number"] > last]
        problem = ""
        for edit in new_edits:
            workspace.acknowledged = queue["sender"], edit["number"]
            if not (reason := _go_to_sheet(sheet, edit)):
                apply(sheet, edit["steps"])
            elif edit["changesModel"]:
                problem = f"An edit was not applied, because {reason}."
        workspace.problem = problem or workspace.problem


def _go_to_sheet(sheet: Sheet, edit: Mapping[str, Any]) -> str:
    """Open the sheet on which the user made the edit, or return why that cannot be done."""
    if all(step["op"] in ("undo", "redo") for step in edit["steps"]):
        return ""
    if edit["model"] != sheet.workspace.model_id:
        return "it was made in a model that is no longer open"
    if edit["sheet"] != (shown := sheet.trail):
        sheet.trail = edit["sheet"]
        if sheet.trail != edit["sheet"]:
            sheet.trail = shown
            return f"it was made inside '{'/'.join(edit['sheet'])}', which is no longer there"
        sheet.select(edit["selection"])
    return ""


def apply(sheet: Sheet, raw_steps: Sequence[Step]) -> None:
    """Carry out one edit. Its changes are one step to undo."""
    before = sheet.draft
    selected = sheet.selected_ids
    steps = [_completed(sheet, step, selected) for step in raw_steps]
    for step in steps:
        if step["op"] == "copy" and selected:
            sheet.keep_copy(_copy(before, step))
    is_tree = tree_drafts.is_tree(before)
    if changes := [s for s in steps if s["op"] in (_TREE_CHANGES if is_tree else _CHANGES)]:
        sheet.edit(_changed_tree if is_tree else _changed, changes)
        if sheet.problem:
            return
    if any(step["op"] in (tree_steps.ADDING if is_tree else _ADDING) for step in changes):
        after = sheet.draft
        sheet.select(
            tree_steps.added(before, after) if is_tree else _added(before, after, selected)
        )
    elif any(step["op"] in ("delete", "remove") for step in changes):
        sheet.select(())
    for step in steps:
        if step["op"] in _COMMANDS:
            _COMMANDS[step["op"]](sheet, step)


def _completed(sheet: Sheet, step: Step, selected: Sequence[str | int]) -> Step:
    """The step, with the values that only the server knows filled in."""
    targets = step.get("ids", selected)
    return {
        **step,
        "ids": [target for target in targets if isinstance(target, str)],
        "notes": [target for target in targets if isinstance(target, int)],
        "life": sheet.last_life,
        "piece": step.get("piece") or sheet.copied,
    }


def _with_fixed_positions(draft: Draft) -> Draft:
    return edits.move(draft, drafts.positions(draft))


def _changed(draft: Draft, steps: Sequence[Step]) -> Draft:
    # The nodes get fixed positions first. Otherwise the edit would change the automatic layout.
    if any(step["op"] in _PLACING for step in steps) or any("x" not in n for n in draft["nodes"]):
        draft = _with_fixed_positions(draft)
    for step in steps:
        draft = _CHANGES[step["op"]](draft, step)
    if any(step["op"] in _ADDING for step in steps):
        # These steps can exceed the library's limits, and the draft could then not be reopened.
        drafts.checked(drafts.opened(draft, drafts.MAIN))
    return draft


def _changed_tree(draft: Draft, steps: Sequence[Step]) -> Draft:
    for step in steps:
        draft = _TREE_CHANGES[step["op"]](draft, step)
    return draft


def _added(before: Draft, after: Draft, selected: Sequence[str | int]) -> list[str | int]:
    """What was added, except wires and the junctions that connect it to the old selection."""
    old = drafts.names(before)
    ends = [(link["from"], link["to"]) for link in after["links"]]
    joining = {b for pair in ends for a, b in (pair, pair[::-1]) if a in selected}
    new = [
        entry["id"]
        for entry in drafts.elements(after)
        if entry["id"] not in old
        if drafts.is_block(entry) or not (drafts.is_link(entry) or entry["id"] in joining)
    ]
    return [*new, *text_notes.on_sheet(after).keys() - text_notes.on_sheet(before).keys()]
