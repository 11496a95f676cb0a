"""Versioned JSON for the visitor's own browser, and the warnings when it cannot be stored."""

import json
from typing import Any

from relcore import ModelError

MOST_CHARACTERS = 4_000_000
"""Browsers let a site store about five million characters in all."""

_REFUSALS = {
    "full": "This browser's storage is full, so the latest changes to {} are not saved in it. "
    "Delete a model under **Recent** to make room, or save a file.",
    "blocked": "This browser does not let the page store anything, so closing or reloading the "
    "tab loses {}. Allow site data for this address, or save a file.",
    "large": "There is too much in {} for a browser to store, so closing or reloading the tab "
    "loses the latest changes. Save a file.",
}


def encode(state: object, version: int) -> str:
    return json.dumps({"version": version, "state": state}, separators=(",", ":"))


def decode(text: str, version: int) -> Any:
    """The state in a saved text."""
    if len(text) > MOST_CHARACTERS:
        raise ModelError(f"It is longer than {MOST_CHARACTERS:,} characters.")
    try:
        saved = json.loads(text)
    except (ValueError, RecursionError):
        raise ModelError("It is damaged or incomplete.") from None
    if not isinstance(saved, dict) or not {"version", "state"} <= saved.keys():
        raise ModelError("It was not written by relcore.")
    if saved["version"] != version:
        raise ModelError("It was written by another release of relcore.")
    return saved["state"]


def refusal(cause: str, what: str) -> str:
    """The warning that `what` (Markdown) is not saved. `cause` is "full", "blocked" or "large"."""
    return _REFUSALS[cause].format(what)
