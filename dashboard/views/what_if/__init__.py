"""The What if tab: what duplicating each part would gain, and the sweep of a parameter."""

import streamlit as st

from dashboard.canvas import Shading
from dashboard.views.choice import choice
from dashboard.views.design.answer import Answer
from dashboard.views.studies import Study
from dashboard.views.what_if import duplicating, sweeping
from dashboard.workspace import Workspace

_KEY = "what-if-view"
_VIEWS = {"duplicate": "Duplicate a part", "sweep": "Sweep a parameter"}


def turn_to_duplicating() -> None:
    st.session_state[_KEY] = "duplicate"


def show(workspace: Workspace, study: Study, answer: Answer) -> Shading | None:
    """Draw the tab, and return the shading that the drawing should have with it."""
    with st.container(gap="xsmall"):
        bar = st.container(horizontal=True, vertical_alignment="center")
        with bar:
            view = choice("Question", _VIEWS, key=_KEY)
        if view == "duplicate":
            return duplicating.show(workspace, study, answer, bar)
        sweeping.show(workspace, study, answer, bar)
    return None
