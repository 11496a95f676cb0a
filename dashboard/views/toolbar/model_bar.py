"""The toolbar of the Design page, with the menus that create, open, save and report a model."""

import streamlit as st

from dashboard import widgets
from dashboard.report.network import network_report
from dashboard.state import samples, settings
from dashboard.state.line import open_line
from dashboard.state.sheet import Sheet
from dashboard.state.workspace import Workspace
from dashboard.views import navigation, upload_dialog
from dashboard.views.toolbar import (
    link_button,
    recent_menu,
    report_button,
    safety_dialog,
    template_picker,
)
from dashboard.views.toolbar.save_menu import save_button
from relcore import Network

_SAMPLE, _NEW = "design-sample", "design-new"


def show(workspace: Workspace) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="toolbar"):
        _sample_menu(workspace)
        _new_menu(workspace)
        upload_dialog.open_button(workspace)
        recent_menu.show()
        save_button(workspace.network, workspace.draft)
        link_button.show(workspace.draft, Sheet.of(workspace).trail)
        name = workspace.draft.get("name", "")
        report_button.show(network_report, workspace.network, settings.current(), name=name)
        widgets.model_title(name or "Unnamed model", workspace.draft.get("description", ""))
        safety_dialog.show(workspace)


def _new_menu(workspace: Workspace) -> None:
    def close() -> None:
        st.session_state[_NEW] = False

    def blank() -> None:
        workspace.clear()
        close()

    menu = st.popover("New", icon=":material/add:", key=_NEW, on_change="rerun")
    if menu.open:
        with menu:
            st.button("Blank sheet", on_click=blank, width="stretch")
            safety_dialog.buttons(workspace, on_opened=close)
            template_picker.template_picker(workspace, on_created=close)
            template_picker.conversion_button(workspace, on_created=close)


def _sample_menu(workspace: Workspace) -> None:
    """Each choice gets a new, empty menu, so an edited sample can be opened again."""
    opened = st.session_state.get(_SAMPLE, 0)
    key = f"{_SAMPLE}-{opened}"

    def open_chosen() -> None:
        name, st.session_state[_SAMPLE] = st.session_state[key], opened + 1
        model = name and samples.load(name)
        if isinstance(model, Network):
            workspace.load(model, is_work=False)
            if name == samples.FIRST:
                settings.start_again()
        elif model:
            open_line(model)
            st.session_state["design-leaves"] = True

    if st.session_state.pop("design-leaves", False):
        navigation.go_to("line")
    st.selectbox(
        "Sample",
        samples.NAMES,
        index=None,
        format_func=lambda name: samples.load(name).name,
        key=key,
        on_change=open_chosen,
        placeholder="Open a sample",
        label_visibility="collapsed",
        width=230,
    )
