"""The Recent menu. The browser draws the list, and sends only the model that is opened."""

from pathlib import Path

import streamlit as st

from dashboard.state import saved_work
from dashboard.views import navigation

_MENU, _LIST, _LEAVES = "recent", "recent-list", "recent-leaves"
_list = st.components.v2.component(
    "relcore_recent",
    js=Path(__file__).with_suffix(".js").read_text(encoding="utf-8"),
    css=Path(__file__).with_suffix(".css").read_text(encoding="utf-8"),
)


def show(page: str = "design") -> None:
    """The menu on this `page`. Opening a model that belongs on another page switches to that."""

    def reopen() -> None:
        if record := st.session_state[_LIST].get("opened"):
            st.session_state[_MENU] = False
            if saved_work.reopen(record):
                st.session_state[_LEAVES] = "line" if record["kind"] == "line" else "design"

    if (wanted := st.session_state.pop(_LEAVES, page)) != page:
        navigation.go_to(wanted)
    menu = st.popover("Recent", icon=":material/history:", key=_MENU, on_change="rerun")
    if menu.open:
        with menu:
            _list(key=_LIST, on_opened_change=reopen, width=480)
