"""The fields of a report's title block. The browser remembers them for each model, by its name."""

from dataclasses import asdict, replace
from datetime import date
from functools import partial

import streamlit as st

from dashboard.report.document import TitleBlock
from dashboard.state import title_blocks
from dashboard.widgets.inputs import synced

_LONGEST = 200


def current(name: str) -> TitleBlock:
    """A model that has had no report yet starts with the last author."""
    saved = title_blocks.current().by_model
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


def _change(name: str, key: str, text: str) -> None:
    title_blocks.current().change(name, asdict(replace(current(name), **{key: text})))
