"""The tabs under the drawing. Only the open one is computed."""

import streamlit as st

from dashboard.views.design import fixed, life_figures, over_time
from dashboard.views.design.answer import Answer
from dashboard.views.design.settings import Settings
from dashboard.workspace import Workspace

_OVER_TIME = {
    "Reliability": over_time.show_reliability,
    "Unreliability": over_time.show_unreliability,
    "Hazard rate": over_time.show_hazard_rate,
    "Life histogram": over_time.show_histogram,
    "B-lives and age": life_figures.show,
}
_NAMES = (*_OVER_TIME, "Components")


def show(workspace: Workspace, settings: Settings, answer: Answer | None) -> None:
    tabs = st.tabs(_NAMES, key="design-tab", on_change="rerun")
    name, tab = next((name, tab) for name, tab in zip(_NAMES, tabs, strict=True) if tab.open)
    network = workspace.system
    with tab:
        if name == "Components":
            from dashboard.views import tables

            tables.show(workspace)
        elif network is None:
            st.caption("The answer appears here as soon as the drawing is complete.")
        elif answer is None:
            return
        elif network.is_timed:
            _OVER_TIME[name](network, settings, answer)
        else:
            fixed.show(network, answer, wants_time=name not in ("Reliability", "Unreliability"))
