"""Versioned JSON in the visitor's own browser, and state that all its tabs share."""

import json
import secrets
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import streamlit as st

from dashboard.state import scripts
from relcore import ModelError, RelcoreError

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


_loader = st.components.v2.component(
    "relcore_storage",
    js=Path(__file__).with_name("loader.js").read_text(encoding="utf-8"),
    css='[class*="st-key-browser-storage-"] {\n  display: none;\n}',
    isolate_styles=False,
)


def mount(module: str, *, data: dict[str, Any], **arguments: Any) -> Any:
    """Run a module of js/ as a component that shows nothing."""
    address = scripts.served(Path(__file__).with_name("js")) + module
    return _loader(data=data | {"module": address}, **arguments)


@dataclass
class _SharedText:
    """The server's side of one text that js/shared_state.js keeps in the browser."""

    awaited: bool
    visit: str = field(default_factory=lambda: secrets.token_hex(8))
    acknowledged: int = 0
    unreadable: str | None = None
    cause: str = ""
    state: object = None
    text: str | None = None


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


def remember(
    name: str,
    *,
    label: str,
    version: int,
    state: Callable[[], object],
    restore: Callable[[Any, Any], None],
) -> bool:
    """Save `state()` in the browser, and hand what other visits saved to `restore`.

    Call it on every run. `state` returns None while there is nothing to save. `restore` also gets
    the copy that this tab saw before, or None. If it raises ModelError the copy is left alone until
    the visitor discards it. The result is False while the server waits for the browser's copy.
    """
    key, cookie = f"browser-storage-{name}", f"relcore-saved-{name}"
    if f"{key}-slot" not in st.session_state:
        st.session_state[f"{key}-slot"] = _SharedText(awaited=cookie in st.context.cookies)
    slot: _SharedText = st.session_state[f"{key}-slot"]

    def receive() -> None:
        reply = st.session_state[key].get("found")
        if not reply or reply["number"] <= slot.acknowledged:
            return
        earlier = None if slot.unreadable is not None else reply["earlier"]
        slot.acknowledged, slot.unreadable = reply["number"], None
        try:
            if reply["text"] is not None:
                restore(decode(reply["text"], version), earlier and decode(earlier, version))
        except RelcoreError as error:
            slot.unreadable, slot.cause = reply["text"], str(error)

    if (present := state()) is not slot.state:
        slot.state, slot.text = present, None if present is None else encode(present, version)
    too_large = len(slot.text or "") > MOST_CHARACTERS
    data = {
        "key": f"relcore.{name}",
        "cookie": cookie,
        "visit": slot.visit,
        "awaited": slot.awaited,
        "acknowledged": slot.acknowledged,
        "text": None if too_large or slot.unreadable is not None else slot.text,
    }
    reply = mount(
        "shared_state.js",
        key=key,
        data=data,
        on_found_change=receive,
        on_refused_change=lambda: None,
    )
    notice = st.empty()
    if slot.unreadable is not None:
        with notice.container(border=True):
            _offer_unreadable(slot, f"unreadable-{name}", label)
    elif cause := "large" if too_large else reply.get("refused"):
        notice.warning(refusal(cause, f"the {label}"))
    return bool(slot.acknowledged) or not slot.awaited


def refusal(cause: str, what: str) -> str:
    """The warning that `what` (Markdown) is not saved. `cause` is "full", "blocked" or "large"."""
    return _REFUSALS[cause].format(what)


def _offer_unreadable(slot: _SharedText, key: str, label: str) -> None:
    def discard() -> None:
        slot.unreadable = None

    st.warning(
        f"The {label} saved in this browser cannot be read. That copy is left as it is, and new "
        "work is not kept over a reload until you let it be replaced."
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        st.text(slot.cause)
        copy = (slot.unreadable or "").encode(errors="replace")
        st.download_button("Download the saved copy", copy, "saved-copy.json", key=f"{key}-copy")
        st.button("Replace it with new work", on_click=discard, key=f"{key}-discard")
