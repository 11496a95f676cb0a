"""A model as the browser keeps it.

js/recent_models.js stores a record for each recent model: its kind, name and revision, and a text
that only this module reads. Version 1 had one such text for the network and one for the line.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import relcore
from dashboard.editing.draft import drafts, tree_drafts
from dashboard.formatting import digits
from dashboard.state import browser_storage
from relcore import ConsecutiveLine, ModelError, format_count

RECORD_VERSION = 2
_TEXT_VERSION = 1
_PARTS_NAMED = 3


@dataclass(frozen=True)
class Origin:
    """A draft or a line as it was opened."""

    model: Any
    is_work: bool = False
    """Whether it is the user's work, which is saved even before an edit. A sample is not."""
    record: Mapping[str, Any] | None = None
    """The id and revision of the record that it came from."""
    is_from_link: bool = False


def written(model: drafts.Draft | ConsecutiveLine, *, is_from_link: bool = False) -> dict[str, Any]:
    """What the browser needs for a model's record. The text is None if it is too long to store."""
    if isinstance(model, ConsecutiveLine):
        kind, key, document = "line", "line", relcore.to_dict(model)
        about = f"line of {format_count(model.n, 'unit')}"
    else:
        kind, key, document = "network", "draft", model
        about = _about(model)
    about += ", from a link" * is_from_link
    # The name is outside the text, so that the Recent menu can rename a model by itself.
    name = document.get("name", "")
    text = browser_storage.encode({key: drafts.without(document, "name")}, _TEXT_VERSION)
    fits = len(text) <= browser_storage.MOST_CHARACTERS
    return {"kind": kind, "name": name, "about": about, "text": text if fits else None}


def _about(draft: drafts.Draft) -> str:
    """The size of a model and its first parts, by which the user can tell it from others."""
    blocks = list(filter(drafts.is_block, drafts.elements(draft)))
    parts = list(dict.fromkeys(str(entry.get("component", entry["id"])) for entry in blocks))
    about = format_count(len(parts), "part")
    if tree_drafts.is_tree(draft):
        about = f"tree of {format_count(len(parts), 'event')}"
    if parts:
        named = [digits.shortened(name) for name in parts[:_PARTS_NAMED]]
        about += f" ({', '.join(named)}{', …' * (len(parts) > _PARTS_NAMED)})"
    stated = (*blocks, *draft.get("components", {}).values())
    if modes := sum(len(entry.get("modes", ())) for entry in stated):
        about += f", {format_count(modes, 'failure mode')}"
    return about + ", unfinished" * bool(drafts.missing_step(draft))


def read(record: Mapping[str, Any]) -> Origin:
    """The model in a record, under the record's name, or ModelError if there is none."""
    if record.get("version") != RECORD_VERSION:
        raise ModelError("It was written by another release of relcore.")
    state = browser_storage.decode(record["text"], _TEXT_VERSION)
    state, name = state if isinstance(state, dict) else {}, str(record["name"])
    model: drafts.Draft | ConsecutiveLine
    if record["kind"] == "line":
        line = relcore.from_dict(state.get("line"))
        if not isinstance(line, ConsecutiveLine):
            raise ModelError("It holds no line.")
        model = replace(line, name=name)
    else:
        model = drafts.with_value(drafts.checked(state.get("draft")), "name", name or None)
    place = {key: record.get(key) for key in ("id", "revision")}
    return Origin(model, is_work=bool(record.get("unsaved")), record=place)
