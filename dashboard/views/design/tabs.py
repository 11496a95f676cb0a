"""The tabs under the drawing. Only the open one is computed."""

import streamlit as st

from dashboard.canvas import Marks, Shading
from dashboard.views.choice import choice
from dashboard.views.design import fixed, life_figures, over_time
from dashboard.views.design.answer import Answer
from dashboard.views.design.settings import Settings
from dashboard.workspace import Workspace
from relcore import Network

_OVER_TIME = {
    "Reliability": over_time.show_reliability,
    "Unreliability": over_time.show_unreliability,
    "Hazard rate": over_time.show_hazard_rate,
    "Life histogram": over_time.show_histogram,
    "B-lives and age": life_figures.show,
}
_KEY = "design-tab"
_ON_PARTS = ("Importance", "What if")
_NAMES = (*_OVER_TIME, *_ON_PARTS, "Components")

Overlay = tuple[Shading | None, Marks | None]


def turn_to_duplicating() -> None:
    from dashboard.views import what_if

    st.session_state[_KEY] = "What if"
    what_if.turn_to_duplicating()


def show(workspace: Workspace, settings: Settings, answer: Answer | None) -> Overlay:
    """Draw the open tab, and return what it wants shown on the drawing."""
    # Not st.tabs, which the browser lays out again at every message of a rerun.
    name = choice("View", {name: name for name in _NAMES}, key=_KEY)
    network = workspace.system
    with st.container(key="design-view"):
        if name == "Components":
            from dashboard.views import tables

            tables.show(workspace)
        elif network is None:
            st.caption("The answer appears here as soon as the drawing is complete.")
        elif answer is None:
            pass
        elif name in _ON_PARTS:
            return _show_on_parts(name, workspace, network, settings, answer)
        elif network.is_timed:
            _OVER_TIME[name](network, settings, answer)
        else:
            fixed.show(network, answer, wants_time=name not in ("Reliability", "Unreliability"))
    return None, None


def _show_on_parts(
    name: str, workspace: Workspace, network: Network, settings: Settings, answer: Answer
) -> Overlay:
    from dashboard.views import importance, studies, what_if

    if not network.parts:
        st.caption("Nothing can fail yet. Select a node or a link and give it a life.")
        return None, None
    study = studies.Study.of(network, settings, answer)
    if name == "Importance":
        return importance.show(study, answer)
    return what_if.show(workspace, study, answer), None
