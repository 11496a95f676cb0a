"""The Streamlit application: the script, and what is shown when it fails unexpectedly."""

from pathlib import Path

import streamlit as st

from dashboard import widgets
from dashboard.widgets import polls


def _show_failure(_: Exception) -> bool:
    """Show a message in place of a traceback when a page, fragment, dialog or callback fails.

    The rest of the page is not drawn after a failure, so this offers Continue and Undo. Streamlit
    has logged the error, and True tells it to show nothing more.
    """
    # The page's modules declare components when they are imported, which needs a running server.
    from dashboard.state import workspace as workspaces

    workspace = workspaces.current()
    with st.container(key="failure"):
        widgets.unexpected_error()
        with st.container(horizontal=True):
            st.button("Continue", key="failure-continue", type="primary")
            if workspace.history.past:
                st.button("Undo the last edit", key="failure-undo", on_click=workspace.undo_step)
    return True


polls.ignore_their_input()
app = st.App(Path(__file__).with_name("script.py"), on_script_error=_show_failure)
