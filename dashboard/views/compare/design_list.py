"""Keeping, renaming, deleting, saving and opening designs."""

from collections.abc import Callable

import streamlit as st

import relcore
from dashboard import widgets
from dashboard.formatting import escaping
from dashboard.state.kept_designs import KeptDesign, KeptDesigns
from dashboard.state.workspace import Workspace
from dashboard.views import navigation
from dashboard.widgets.inputs import reset_input, synced
from relcore import RelcoreError

_NAME, _FILE, _PROBLEM = "compare-name", "compare-file", "compare-problem-text"


def show_keep(designs: KeptDesigns, workspace: Workspace) -> None:
    network = workspace.network
    default_name = designs.free_name(network.name if network else "")

    def keep() -> None:
        if network is not None:
            designs.add({st.session_state[_NAME].strip() or default_name: network})
            st.session_state[_NAME] = ""

    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        st.text_input("Keep the editor's design as", placeholder=default_name, key=_NAME)
        st.button(
            "Keep",
            on_click=lambda: _attempt(keep),
            disabled=network is None,
            type="secondary" if designs.find(network) else "primary",
            help="Finish the drawing on the Design page first." if network is None else None,
        )


def show_list(designs: KeptDesigns, workspace: Workspace) -> None:
    for kept in designs.entries:
        with st.container(
            horizontal=True, vertical_alignment="center", gap="xsmall", key=f"design-{kept.number}"
        ):
            _show_design(designs, kept, workspace)
    if designs.deleted is not None:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(f"Deleted **{escaping.markdown(designs.deleted.name)}**")
            st.button("Undo", on_click=lambda: _attempt(designs.undelete), icon=":material/undo:")
    with st.container(key="compare-problem"):
        if problem := st.session_state.get(_PROBLEM):
            widgets.problem(problem)


def _show_design(designs: KeptDesigns, kept: KeptDesign, workspace: Workspace) -> None:
    field = f"compare-name-{kept.number}"

    def tick(ticked: bool) -> None:
        (designs.left_out.discard if ticked else designs.left_out.add)(kept.number)

    def rename(name: str) -> None:
        _attempt(designs.rename, kept.number, name)
        if st.session_state[_PROBLEM]:
            reset_input(field)

    ticked = synced(f"compare-ticked-{kept.number}", kept.number not in designs.left_out, tick)
    st.checkbox("Compare this design", label_visibility="collapsed", **ticked)
    st.text_input("Name", label_visibility="collapsed", **synced(field, kept.name, rename))
    if st.button("Edit", key=f"compare-open-{kept.number}", help="Open a copy on the Design page"):
        workspace.load(kept.network, is_work=False)
        navigation.go_to("design")
    st.button(
        ":material/delete:",
        key=f"compare-delete-{kept.number}",
        on_click=lambda: _attempt(designs.delete, kept.number),
        help="Delete",
    )


def show_file_buttons(designs: KeptDesigns) -> None:
    def take_file() -> None:
        if (file := st.session_state[_FILE]) is not None:
            designs.add(relcore.read_designs(file.getvalue()))

    with st.popover("Open designs", icon=":material/folder_open:"):
        st.file_uploader(
            "A designs file. Its designs are added to those here.",
            key=_FILE,
            on_change=lambda: _attempt(take_file),
        )
    st.download_button(
        "Save designs",
        designs.file,
        "designs.json",
        "application/json",
        on_click="ignore",
        disabled=not designs.entries,
        icon=":material/save:",
    )


def _attempt(change: Callable[..., object], *args: object) -> None:
    """Make a change. If it is refused, the message is shown until the next change."""
    try:
        change(*args)
        st.session_state[_PROBLEM] = ""
    except RelcoreError as error:
        st.session_state[_PROBLEM] = error.note.text
