"""The model file of what the dashboard has open. Unlike a library model, that may be unfinished.

Save, the Recent menu and links all write it here. Open file, the launcher and links read it here.
"""

import json
from typing import Any

import relcore
from dashboard.editing.draft import drafts, tree_drafts
from dashboard.editing.draft.drafts import Draft
from relcore import ConsecutiveLine, ModelError, Network, RelcoreError

Editable = Draft | ConsecutiveLine


def write(model: Editable) -> bytes:
    """The file of a line or a draft. It is marked "unfinished" unless a `Network` can hold it."""
    if isinstance(model, ConsecutiveLine):
        return relcore.export(model, "json").data
    if (network := _finished(model)) is not None:
        return relcore.export(network, "json").data
    document = tree_drafts.to_document(model) if tree_drafts.is_tree(model) else model
    heading = {"format": document["format"], "kind": document["kind"], "unfinished": True}
    return json.dumps(heading | document, ensure_ascii=False, indent=1).encode()


def _finished(draft: Draft) -> Network | None:
    if drafts.missing_step(draft) or drafts.has_placeholders(draft):
        return None
    try:
        return drafts.to_network(draft)
    except RelcoreError:
        return None


def is_unfinished(reading: relcore.Reading) -> bool:
    notes = [*reading.notes, *([reading.error.note] if reading.error else [])]
    return any(note.code == "unfinished" for note in notes)


def read(data: bytes, reading: relcore.Reading) -> Editable:
    """The model in a file, or the file's error. `reading` is what `relcore.read` made of it."""
    if is_unfinished(reading):
        return _unfinished_draft(json.loads(data.decode(reading.encoding).removeprefix("\ufeff")))
    if reading.error is not None:
        raise reading.error
    assert reading.model is not None
    return drafts.from_model(reading.model) if isinstance(reading.model, Network) else reading.model


def _unfinished_draft(document: dict[str, Any]) -> Draft:
    document = drafts.without(document, "unfinished")
    if tree_drafts.is_tree(document):
        _check_tree(document)
        document = tree_drafts.from_document(document)
    return drafts.checked(document)


def _check_tree(document: dict[str, Any]) -> None:
    """What `tree_drafts.from_document` relies on."""
    if not isinstance(document.get("top"), str):
        raise ModelError("It has no top gate.")
    for key in ("gates", "events", "common_cause"):
        entries = document.get(key, [] if key == "common_cause" else None)
        if not isinstance(entries, list) or not all(
            isinstance(entry, dict) and isinstance(entry.get("id"), str) for entry in entries
        ):
            raise ModelError(f"'{key}' must be a list of entries that each have an id.")
