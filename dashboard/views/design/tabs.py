"""The tabs under the drawing. Only the open one is computed."""

import streamlit as st

from dashboard.canvas import Overlay
from dashboard.computing import analyses
from dashboard.computing.answer import Answer
from dashboard.computing.repair import Uptime
from dashboard.computing.settings import Settings
from dashboard.editing.drafts import NO_PARTS
from dashboard.state.workspace import Workspace
from dashboard.views.design import (
    components_table,
    fixed,
    importance,
    life_figures,
    over_time,
    what_if,
    with_repair,
)
from dashboard.widgets.inputs import choice
from relcore import Network

_OVER_TIME = {
    "Reliability": over_time.show_reliability,
    "Unreliability": over_time.show_unreliability,
    "Hazard rate": over_time.show_hazard_rate,
    "Life histogram": over_time.show_histogram,
    "B-lives and age": life_figures.show,
}
_WITH_REPAIR = {
    "Availability": with_repair.show_availability,
    "Unavailability": with_repair.show_unavailability,
    "Downtime spread": with_repair.show_spread,
    "First outage": with_repair.show_first_outage,
}
_KEY = "design-tab"
_ON_PARTS = ("Importance", "What if")


def _open_gains() -> None:
    st.session_state[_KEY] = "What if"
    what_if.turn_to_duplicating()


def show(workspace: Workspace, settings: Settings, answer: Answer | Uptime | None) -> Overlay:
    """Draw the open tab, and return what it wants shown on the drawing."""
    # Not st.tabs, which the browser lays out again at every message of a rerun.
    network = workspace.system
    repaired = network is not None and settings.repairs(network)
    names = (*(_WITH_REPAIR if repaired else _OVER_TIME), *_ON_PARTS, "Components")
    if st.session_state.get(_KEY, names[0]) not in names:
        st.session_state[_KEY] = names[0]
    name = choice("View", names, key=_KEY)
    with st.container(key="design-view"):
        if name == "Components":
            components_table.show(workspace)
        elif network is None:
            st.caption("The answer appears here as soon as the drawing is complete.")
        elif answer is None:
            pass
        elif name in _ON_PARTS:
            return _show_on_parts(name, workspace, network, settings, answer)
        elif isinstance(answer, Uptime):
            _WITH_REPAIR[name](network, settings, answer)
        elif network.is_timed:
            _OVER_TIME[name](network, settings, answer)
        else:
            fixed.show(network, answer, wants_time=name not in ("Reliability", "Unreliability"))
    return Overlay()


def _show_on_parts(
    name: str, workspace: Workspace, network: Network, settings: Settings, answer: Answer | Uptime
) -> Overlay:
    if not network.parts:
        st.caption(NO_PARTS)
        return Overlay()
    request = analyses.AnalysisRequest.of(network, settings, answer)
    if name == "Importance":
        return importance.show(request, answer, _open_gains)
    return Overlay(what_if.show(workspace, request, answer))
