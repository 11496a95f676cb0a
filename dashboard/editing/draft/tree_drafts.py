"""A fault tree as a draft.

Its gates and events are the draft's "nodes", and it has no links, sources or sinks. So whatever
changes a network's parts changes a tree's events too. A gate may still lack inputs. An event
without a life is a house event, which has occurred only if its "state" says so.
"""

from collections.abc import Collection, Iterable, Iterator
from graphlib import TopologicalSorter
from itertools import combinations
from typing import Any

from dashboard.editing.draft.lives import has_life
from relcore import ModelError

Draft = dict[str, Any]
Entry = dict[str, Any]

KIND = "fault-tree"
GATE_TITLES = {"and": "AND", "or": "OR", "atleast": "Vote", "not": "NOT", "xor": "XOR"}
_NETWORK_KEYS = ("links", "sources", "sinks")


def is_tree(draft: Draft) -> bool:
    return draft.get("kind") == KIND


def is_gate(entry: Entry) -> bool:
    return "inputs" in entry


def gates(draft: Draft) -> dict[str, Entry]:
    return {entry["id"]: entry for entry in draft["nodes"] if is_gate(entry)}


def from_document(document: dict[str, Any]) -> Draft:
    heading = {key: value for key, value in document.items() if key not in ("gates", "events")}
    nodes = [*document["gates"], *document["events"]]
    if all(gate["id"] != document["top"] for gate in document["gates"]):
        # A tree of one event gets a gate above it, so that inputs can be added.
        taken, top = {entry["id"] for entry in (*nodes, *document.get("common_cause", ()))}, "Top"
        while top in taken:
            top += "'"
        nodes.insert(0, {"id": top, "type": "or", "inputs": [document["top"]]})
        heading["top"] = top
    return heading | {"nodes": nodes} | {key: [] for key in _NETWORK_KEYS}


def to_document(draft: Draft) -> dict[str, Any]:
    def event(entry: Entry) -> Entry:
        if has_life(entry):
            return {key: value for key, value in entry.items() if key != "state"}
        return {"state": False} | entry

    heading = {key: value for key, value in draft.items() if key not in ("nodes", *_NETWORK_KEYS)}
    return heading | {
        "gates": [entry for entry in draft["nodes"] if is_gate(entry)],
        "events": [event(entry) for entry in draft["nodes"] if not is_gate(entry)],
    }


def completed(draft: Draft) -> Draft:
    """The draft with every gate valid, using a dummy event for missing inputs."""
    filler = "_" * (1 + max((len(str(entry["id"])) for entry in draft["nodes"]), default=0))

    def valid(gate: Entry) -> Entry:
        if not isinstance(gate["inputs"], list):
            raise ModelError(f"Gate '{gate['id']}' has no list of inputs.")
        gate = gate | {"inputs": gate["inputs"] or [filler]}
        if isinstance(gate.get("min"), int):
            gate["min"] = min(gate["min"], len(gate["inputs"]))
        return gate

    nodes = [valid(entry) if is_gate(entry) else entry for entry in draft["nodes"]]
    return draft | {"nodes": [*nodes, {"id": filler}]}


def missing_step(draft: Draft) -> str:
    for name, gate in gates(draft).items():
        if not gate["inputs"]:
            return f"'{name}' has no inputs yet. Add an event to it, or drag one there."
        if gate.get("min", 1) > len(gate["inputs"]):
            return f"'{name}' needs {gate['min']} inputs to occur, and has {len(gate['inputs'])}."
    return ""


def descendants(draft: Draft, names: Iterable[str]) -> set[str]:
    """These gates and events, and all that lies under them."""
    gates_by_id, reached, stack = gates(draft), set[str](), list(names)
    while stack:
        if (name := stack.pop()) not in reached:
            reached.add(name)
            stack += gates_by_id[name]["inputs"] if name in gates_by_id else ()
    return reached


def parent_gates(draft: Draft, name: str) -> list[str]:
    """The gates of which it is an input."""
    return [gate["id"] for gate in gates(draft).values() if name in gate["inputs"]]


def occurring(draft: Draft, failed: Collection[str]) -> set[str]:
    """The events and gates that occur when just these events and common causes do."""
    occurred = {
        entry["id"]
        for entry in draft["nodes"]
        if entry["id"] in failed or (entry.get("state") and not has_life(entry))
    }
    for cause in draft.get("common_cause", ()):
        occurred.update(_failed_members(cause, failed))
    gates_by_id = gates(draft)
    for name in TopologicalSorter(
        {k: gate["inputs"] for k, gate in gates_by_id.items()}
    ).static_order():
        if name in gates_by_id and _occurs(gates_by_id[name], occurred):
            occurred.add(name)
    return occurred


def _failed_members(cause: Entry, failed: Collection[str]) -> Iterator[str]:
    """With MGL or alpha factors, each set of members has a cause, named as in "C[A, B]"."""
    name, members = cause["id"], cause["members"]
    if name in failed:
        yield from members
    elif "beta" not in cause and any(failure.startswith(f"{name}[") for failure in failed):
        for size in range(2, len(members) + 1):
            for subset in combinations(members, size):
                yield from subset if f"{name}[{', '.join(subset)}]" in failed else ()


def _occurs(gate: Entry, occurred: Collection[str]) -> bool:
    count = sum(name in occurred for name in gate["inputs"])
    if gate["type"] in ("not", "xor"):
        return count % 2 == (gate["type"] == "xor")
    return count >= (len(gate["inputs"]) if gate["type"] == "and" else int(gate.get("min", 1)))


def renamed(draft: Draft, names: dict[str, str]) -> Draft:
    """The draft with its inputs and its top as they will be under these new names."""

    def changed(entry: Entry) -> Entry:
        if names.keys().isdisjoint(entry.get("inputs", ())):
            return entry
        return entry | {"inputs": [names.get(name, name) for name in entry["inputs"]]}

    top = names.get(draft["top"], draft["top"])
    return draft | {"top": top, "nodes": list(map(changed, draft["nodes"]))}


def without_inputs(draft: Draft, removed: Collection[str], gate: str | None = None) -> Draft:
    """The draft with the `removed` inputs taken from `gate`, or by default from every gate."""

    def changed(entry: Entry) -> Entry:
        if gate not in (None, entry["id"]) or not any(
            k in removed for k in entry.get("inputs", ())
        ):
            return entry
        return entry | {"inputs": [name for name in entry["inputs"] if name not in removed]}

    return draft | {"nodes": list(map(changed, draft["nodes"]))}
