"""The Copy link button, which puts the model and the view into an address."""

from pathlib import Path

import streamlit as st

from dashboard import widgets
from dashboard.state import links, tab_state, view
from dashboard.state.model_files import Editable
from dashboard.views import navigation
from relcore import RelcoreError

_copier = st.components.v2.component(
    "relcore_link",
    js=Path(__file__).with_suffix(".js").read_text(encoding="utf-8"),
    css=Path(__file__).with_suffix(".css").read_text(encoding="utf-8"),
)


def show(model: Editable, sheet: list[str]) -> None:
    """`sheet` is the trail of the open subsystem."""
    menu = st.popover("Copy link", icon=":material/link:", key="link", on_change="rerun")
    if not menu.open:
        return
    with menu, st.container(width=340):
        try:
            shown = view.View(tab_state.VIEW).values
            text = links.write(links.Link(model, navigation.shown(), shown, sheet))
        except RelcoreError as error:
            widgets.problem(error)
        else:
            _copier(key="link-copier", data=f"./?{links.QUERY}#{text}")
