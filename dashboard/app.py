"""The Streamlit application: the script, and what is shown when it fails unexpectedly."""

from pathlib import Path

import streamlit as st


def _show_failure(_: Exception) -> bool:
    """Streamlit has logged the error. True tells it to show nothing more."""
    # Views declare components when they are imported, which needs a running server.
    from dashboard.views import failure

    failure.show()
    return True


app = st.App(Path(__file__).with_name("script.py"), on_script_error=_show_failure)
