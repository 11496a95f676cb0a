"""Keeping, renaming, deleting, saving and opening designs."""

from collections.abc import Callable

import streamlit as st

import relcore
from dashboard import literal, navigation, widgets
from dashboard.views.bound import bound, forget
from dashboard.views.compare.shelf import Kept, Shelf
from dashboard.workspace import Workspace
from relcore import RelcoreError

_NAME, _FILE, _PROBLEM = "compare-name", "compare-file", "compare-problem-text"


def show_keep(shelf: Shelf, workspace: Workspace) -> None:
    network = workspace.network
    usual = shelf.free_name(network.name if network else "")

    def keep() -> None:
        if network is not None:
            shelf.add({st.session_state[_NAME].strip() or usual: network})
            st.session_state[_NAME] = ""

    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        st.text_input("Keep the editor's design as", placeholder=usual, key=_NAME)
        st.button(
            "Keep",
            on_click=_reporting(keep),
            disabled=network is None,
            type="secondary" if shelf.find(network) else "primary",
            help="Finish the drawing on the Design page first." if network is None else None,
        )


def show_list(shelf: Shelf, workspace: Workspace) -> None:
    for kept in shelf.designs:
        with st.container(
            horizontal=True, vertical_alignment="center", gap="xsmall", key=f"design-{kept.number}"
        ):
            _show_design(shelf, kept, workspace)
    if shelf.deleted is not None:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(f"Deleted **{literal.markdown(shelf.deleted.name)}**")
            st.button("Undo", on_click=_reporting(shelf.undelete), icon=":material/undo:")
    with st.container(key="compare-problem"):
        if problem := st.session_state.get(_PROBLEM):
            widgets.problem(problem)


def _show_design(shelf: Shelf, kept: Kept, workspace: Workspace) -> None:
    field = f"compare-name-{kept.number}"

    def tick(ticked: bool) -> None:
        (shelf.left_out.discard if ticked else shelf.left_out.add)(kept.number)

    def rename(name: str) -> None:
        _reporting(lambda: shelf.rename(kept.number, name))()
        if st.session_state[_PROBLEM]:
            forget(field)

    ticked = bound(f"compare-ticked-{kept.number}", kept.number not in shelf.left_out, tick)
    st.checkbox("Compare this design", label_visibility="collapsed", **ticked)
    st.text_input("Name", label_visibility="collapsed", **bound(field, kept.name, rename))
    if st.button("Edit", key=f"compare-open-{kept.number}", help="Open a copy on the Design page"):
        workspace.load(kept.network)
        navigation.go_to("design")
    st.button(
        ":material/delete:",
        key=f"compare-delete-{kept.number}",
        on_click=_reporting(lambda: shelf.delete(kept.number)),
        help="Delete",
    )


def show_file_buttons(shelf: Shelf) -> None:
    def take_file() -> None:
        if (file := st.session_state[_FILE]) is not None:
            shelf.add(relcore.read_designs(file.getvalue()))

    with st.popover("Open designs", icon=":material/folder_open:"):
        st.file_uploader(
            "A designs file. Its designs are added to those here.",
            key=_FILE,
            on_change=_reporting(take_file),
        )
    st.download_button(
        "Save designs",
        shelf.file,
        "designs.json",
        "application/json",
        on_click="ignore",
        disabled=not shelf.designs,
        icon=":material/save:",
    )


def _reporting(change: Callable[[], None]) -> Callable[[], None]:
    """A callback whose refusal is shown until the next change."""

    def attempt() -> None:
        try:
            change()
            st.session_state[_PROBLEM] = ""
        except RelcoreError as error:
            st.session_state[_PROBLEM] = str(error)

    return attempt
