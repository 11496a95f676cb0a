"""The message shown in place of a traceback when a page, fragment, dialog or callback fails."""

import streamlit as st

from dashboard import widgets
from dashboard.state import workspace as workspaces


def show() -> None:
    """The rest of the page is not drawn after a failure, so this offers Continue and Undo."""
    workspace = workspaces.current()
    with st.container(key="failure"):
        widgets.unexpected_error()
        with st.container(horizontal=True):
            st.button("Continue", key="failure-continue", type="primary")
            if workspace.history.past:
                st.button("Undo the last edit", key="failure-undo", on_click=workspace.undo)
