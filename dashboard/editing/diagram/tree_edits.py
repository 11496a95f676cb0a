"""Changes to a fault tree's logic. Each returns a new draft, or raises ModelError.

A `kind` is a gate's type, or "event" or "house". A gate or event may be an input in several
places. Where an edit concerns one of them, `parent` names the gate there; None means them all.
"""

from collections.abc import Collection, Sequence

from dashboard.editing.diagram import edits
from dashboard.editing.draft import common_causes, drafts, tree_drafts
from dashboard.editing.draft.drafts import Draft, Entry, with_value
from dashboard.editing.draft.tree_drafts import (
    GATE_TITLES,
    descendants,
    gates,
    parent_gates,
    without_inputs,
)
from relcore import Gate, ModelError

_NAME_PREFIXES = {"event": "E", "house": "H"}


def kind_of(entry: Entry) -> str:
    return str(entry.get("type") or ("event" if drafts.can_fail(entry) else "house"))


def add(draft: Draft, gate: str, kind: str, life: Entry | None = None) -> Draft:
    """Give a gate a new input, with the first free name."""
    name = drafts.free_name(draft, _NAME_PREFIXES.get(kind, "G"))
    entry = {"id": name} | _fields(draft, kind, [], life)
    return add_input(draft | {"nodes": [*draft["nodes"], entry]}, gate, name)


def add_input(draft: Draft, gate: str, name: str, place: int | None = None) -> Draft:
    """Make an existing gate or event an input of `gate` too: the last, or at `place`."""
    entry = _gate(draft, gate)
    _entry(draft, name)
    if name == gate:
        raise ModelError(f"'{gate}' cannot be its own input.")
    if gate in descendants(draft, [name]):
        raise ModelError(f"That would make a cycle: '{gate}' lies under '{name}'.")
    if name in entry["inputs"]:
        raise ModelError(f"'{name}' is an input of '{gate}' already.")
    inputs = list(entry["inputs"])
    inputs.insert(len(inputs) if place is None else place, name)
    return _with_entry(draft, entry | {"inputs": inputs})


def move(draft: Draft, name: str, parent: str | None, gate: str, place: int | None = None) -> Draft:
    """Take an input from `parent`, and give it to `gate`, which may be the same."""
    return add_input(without_inputs(draft, [name], parent), gate, name, place)


def insert_above(draft: Draft, names: Sequence[str], parent: str | None, kind: str) -> Draft:
    """Put a new gate in the place of these inputs of one gate, or above the top."""
    if not names:
        raise ModelError("Select what the new gate is to have as its inputs.")
    new = drafts.free_name(draft, "G")
    entry = {"id": new} | _fields(draft, kind, names)
    _check_inputs(entry)
    if list(names) == [draft["top"]]:
        return draft | {"top": new, "nodes": [entry, *draft["nodes"]]}
    shared = [k for k, gate in gates(draft).items() if set(names) <= set(gate["inputs"])]
    if not shared:
        raise ModelError("A new gate can go above the top, or above inputs of one gate.")
    parent = parent if parent in shared else shared[0]
    place = min(map(_gate(draft, parent)["inputs"].index, names))
    draft = without_inputs(draft, names, parent)
    return add_input(draft | {"nodes": [*draft["nodes"], entry]}, parent, new, place)


def retype(draft: Draft, names: Collection[str], kind: str, life: Entry | None = None) -> Draft:
    """A gate that becomes an event loses its branch, and an event that becomes a gate its life.

    But a member of a common cause keeps its life and its cause, as the first input of the gate.
    """
    after, members = draft, common_causes.on_sheet(draft)
    for old in (_entry(draft, name) for name in names):
        if kind_of(old) == kind:
            continue
        if old["id"] == draft["top"] and kind not in GATE_TITLES:
            raise ModelError("The top of a tree must be a gate.")
        kept = {key: old[key] for key in ("id", "label") if key in old}
        inputs = old.get("inputs", [])
        if kind in GATE_TITLES and old["id"] in members:
            inputs = [drafts.claim_name(f"{old['id']} itself", drafts.names(after))]
            after = common_causes.renamed(after, {old["id"]: inputs[0]})
            event = drafts.without(old, "label") | {"id": inputs[0]}
            after = after | {"nodes": [*after["nodes"], event]}
        after = _with_entry(after, kept | _fields(draft, kind, inputs, life))
    return _pruned(draft, after)


def remove(draft: Draft, names: Collection[str], parent: str | None = None) -> Draft:
    """Take inputs away. One that is then unused is deleted, with the branch that only it used."""
    if draft["top"] in names:
        raise ModelError("The top cannot be deleted. Change its type, or make another the top.")
    after = without_inputs(draft, names, parent)
    return _pruned(draft, after, names)


def dissolve(draft: Draft, name: str) -> Draft:
    """Delete a gate, and give its inputs to the gates above it."""
    its_inputs, after = _gate(draft, name)["inputs"], draft
    if name == draft["top"]:
        if len(its_inputs) != 1 or its_inputs[0] not in gates(draft):
            raise ModelError("The top can be removed only if its one input is a gate.")
        after = draft | {"top": its_inputs[0]}
    for gate in (_gate(draft, parent) for parent in parent_gates(draft, name)):
        new = [child for child in its_inputs if child not in gate["inputs"]]
        inputs = [child for old in gate["inputs"] for child in (new if old == name else [old])]
        after = _with_entry(after, gate | {"inputs": inputs})
    return edits.delete(after, [name])


def set_top(draft: Draft, name: str) -> Draft:
    """The gates that are no longer under the top are kept, but do not affect the result."""
    return draft | {"top": _gate(draft, name)["id"]}


def set_min(draft: Draft, name: str, needed: int) -> Draft:
    if needed < 1:
        raise ModelError("A vote needs at least one of its inputs.")
    return _with_entry(draft, _gate(draft, name) | {"type": "atleast", "min": needed})


def set_state(draft: Draft, names: Collection[str], occurred: bool) -> Draft:
    """Set the house events among these."""
    for entry in [_entry(draft, name) for name in names]:
        if kind_of(entry) == "house":
            draft = _with_entry(draft, entry | {"state": occurred})
    return draft


def set_label(draft: Draft, name: str, label: str) -> Draft:
    checked = Gate(name, "or", [name], label=label).label
    return _with_entry(draft, with_value(_entry(draft, name), "label", checked or None))


def _fields(draft: Draft, kind: str, inputs: Sequence[str], life: Entry | None = None) -> Entry:
    if kind == "event":
        return edits.new_part(draft, life)
    if kind == "house":
        return {"state": False}
    if kind not in GATE_TITLES:
        raise ModelError(f"There is no gate of the type '{kind}'.")
    vote = {"min": 1 if len(inputs) == 1 else 2} if kind == "atleast" else {}
    return {"type": kind, "inputs": list(inputs), **vote}


def _entry(draft: Draft, name: str) -> Entry:
    entry: Entry | None = next((node for node in draft["nodes"] if node["id"] == name), None)
    if entry is None:
        raise ModelError(f"There is no gate or event '{name}'.")
    return entry


def _gate(draft: Draft, name: str) -> Entry:
    if not tree_drafts.is_gate(entry := _entry(draft, name)):
        raise ModelError(f"'{name}' is an event: only a gate has inputs.")
    return entry


def _check_inputs(entry: Entry) -> None:
    if entry.get("type") == "not" and len(entry["inputs"]) > 1:
        count = len(entry["inputs"])
        raise ModelError(f"A NOT gate has one input, and '{entry['id']}' would have {count}.")


def _with_entry(draft: Draft, entry: Entry) -> Draft:
    _check_inputs(entry)
    return draft | {"nodes": [entry if old["id"] == entry["id"] else old for old in draft["nodes"]]}


def _pruned(before: Draft, after: Draft, deleted: Collection[str] = ()) -> Draft:
    """Delete what the edit has detached from the tree. What was detached before the edit stays."""
    used = {name for gate in gates(before).values() for name in gate["inputs"]}
    names = [entry["id"] for entry in after["nodes"]]
    detached = (name for name in names if name not in used and name not in deleted)
    kept = descendants(after, [after["top"], *detached])
    return edits.delete(after, [name for name in names if name not in kept])
