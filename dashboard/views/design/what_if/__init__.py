"""The What if tab: what duplicating each part would gain, sweeps, and the best for the money."""

import streamlit as st

from dashboard.canvas import Shading
from dashboard.computing.analyses import AnalysisRequest
from dashboard.computing.answer import Answer
from dashboard.computing.repair import Uptime
from dashboard.state.workspace import Workspace
from dashboard.views.design.what_if import allocating, duplicating, sweeping
from dashboard.widgets.inputs import choice

_KEY = "what-if-view"
_VIEWS = {
    "duplicate": "Duplicate a part",
    "sweep": "Sweep a parameter",
    "allocate": "Best for the money",
}


def turn_to_duplicating() -> None:
    st.session_state[_KEY] = "duplicate"


def show(workspace: Workspace, request: AnalysisRequest, answer: Answer | Uptime) -> Shading | None:
    """Draw the tab, and return the shading that the drawing should have with it."""
    with st.container(gap="xsmall"):
        bar = st.container(horizontal=True, vertical_alignment="center")
        with bar:
            # Gains and allocation take it that a better part never makes the system worse.
            ranks = request.network.is_coherent
            view = choice("Question", _VIEWS, key=_KEY) if ranks else "sweep"
        if view == "duplicate":
            return duplicating.show(workspace, request, answer, bar)
        if view == "allocate":
            return allocating.show(workspace, request, answer, bar)
        sweeping.show(workspace, request, answer, bar)
    return None
