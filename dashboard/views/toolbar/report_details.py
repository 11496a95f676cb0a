"""The fields of a report's title block. The browser remembers them for each model, by its name."""

from dataclasses import asdict, replace
from datetime import date
from functools import partial
from typing import Any

import streamlit as st

from dashboard.report.document import TitleBlock
from dashboard.state import browser_storage
from dashboard.widgets.inputs import synced
from relcore import ModelError

_KEY, _VERSION = "report-details", 1
_MOST_MODELS, _LONGEST = 100, 200

Saved = dict[str, dict[str, str]]
"""The fields by the model's name, those changed last at the end."""


def current(name: str) -> TitleBlock:
    """A model that has had no report yet starts with the last author."""
    saved: Saved = st.session_state.get(_KEY, {})
    if name in saved:
        return TitleBlock(**saved[name])
    return TitleBlock(author=next(reversed(saved.values()), {}).get("author", ""))


def show(name: str) -> None:
    details = current(name)

    def field(label: str, placeholder: str = "") -> None:
        key = label.lower()
        st.text_input(
            label,
            placeholder=placeholder,
            max_chars=_LONGEST,
            autocomplete="off",
            **synced(f"report-{key}", getattr(details, key), partial(_change, name, key)),
        )

    field("Title", name)
    field("Project")
    field("Author")
    with st.container(horizontal=True, gap="xsmall"):
        field("Revision")
        field("Date", date.today().isoformat())


def remember() -> None:
    browser_storage.remember(
        "report",
        label="title block of the reports",
        version=_VERSION,
        state=lambda: st.session_state.get(_KEY),
        restore=_restore,
    )


def read(state: Any) -> Saved:
    """The checked content of the browser's copy."""
    known = asdict(TitleBlock()).keys()
    if not isinstance(state, dict) or not all(
        isinstance(fields, dict)
        and fields.keys() <= known
        and all(isinstance(text, str) for text in fields.values())
        for fields in state.values()
    ):
        raise ModelError("It does not hold title blocks.")
    return state


def _restore(state: Any, *_: Any) -> None:
    # Each tab saves at every change, so the browser's copy is the newer one.
    saved, own = read(state), st.session_state.get(_KEY, {})
    st.session_state[_KEY] = {name: own[name] for name in own if name not in saved} | saved


def _change(name: str, key: str, text: str) -> None:
    changed = asdict(replace(current(name), **{key: text}))
    others = [item for item in st.session_state.get(_KEY, {}).items() if item[0] != name]
    st.session_state[_KEY] = dict([*others, (name, changed)][-_MOST_MODELS:])
