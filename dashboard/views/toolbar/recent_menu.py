"""The Recent menu. The browser draws the list, and sends only the model that is used."""

import secrets
from pathlib import Path

import streamlit as st

from dashboard.formatting import escaping
from dashboard.state import copies, model_files, saved_work
from dashboard.views import navigation
from relcore import RelcoreError

_MENU, _LIST, _LEAVES, _FILE = "recent", "recent-list", "recent-leaves", "recent-file"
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
    if not menu.open:
        st.session_state.pop(_FILE, None)
        return
    with menu:
        data = {"file": st.session_state.get(_FILE)}
        _list(
            key=_LIST, data=data, on_opened_change=reopen, on_wanted_change=_write_file, width=560
        )


def _write_file() -> None:
    """The model file of the record to download. A damaged copy is given as it is."""
    if record := st.session_state[_LIST].get("wanted"):
        try:
            text = model_files.write(copies.read(record).model).decode()
        except RelcoreError:
            text = record["text"]
        name = escaping.file_name(record["title"], suffix="json")
        st.session_state[_FILE] = {"serial": secrets.token_hex(4), "name": name, "text": text}
