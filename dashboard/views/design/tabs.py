"""The tabs under the drawing. Only the open one is computed."""

import streamlit as st

from dashboard import widgets
from dashboard.canvas import Overlay
from dashboard.computing import analyses
from dashboard.computing.answer import Answer
from dashboard.computing.repair import Uptime
from dashboard.computing.settings import Settings
from dashboard.editing.draft.drafts import NO_PARTS
from dashboard.editing.draft.tree_drafts import is_tree
from dashboard.state.workspace import Workspace
from dashboard.views.design import (
    components_table,
    cut_sets,
    fixed,
    importance,
    life_figures,
    over_time,
    uncertainty,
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
_CURVES = ("Reliability", "Unreliability")
_ON_PARTS = ("Cut sets", "Importance", "What if", "Uncertainty")
_NOT_COHERENT = (
    "With a NOT or XOR gate the top event can come and go. So the tree has a probability at each "
    "time, but no MTTF, cut sets or figures on outages."
)
_NO_CURVE = "No event changes with time, so there is no curve. Importance shows which matter most."
_ONLY_COHERENT = (
    "Hazard rate",
    "Life histogram",
    "B-lives and age",
    "Downtime spread",
    "First outage",
    "Cut sets",
)


def _open_gains() -> None:
    st.session_state[_KEY] = "What if"
    what_if.turn_to_duplicating()


def show(workspace: Workspace, settings: Settings, answer: Answer | Uptime | None) -> Overlay:
    """Draw the open tab, and return what it wants shown on the drawing."""
    # Not st.tabs, which the browser lays out again at every message of a rerun.
    network = workspace.system
    names = _names(workspace, settings)
    if st.session_state.get(_KEY, names[0]) not in names:
        st.session_state[_KEY] = names[0]
    name = choice("View", names, key=_KEY)
    with st.container(key="design-view"):
        if isinstance(answer, Uptime):
            with_repair.name_the_unrepaired(answer)
            with_repair.ask_about_unused_columns(workspace, answer)
        if name == "Components":
            components_table.show(workspace)
        elif network is None:
            st.caption("The answer appears here as soon as the drawing is complete.")
        elif answer is None:
            if network.is_timed and name in _CURVES:
                over_time.show_closing_in(network, failing=name == "Unreliability")
        elif name in _ON_PARTS:
            return _show_on_parts(name, workspace, network, settings, answer)
        elif isinstance(answer, Uptime):
            _WITH_REPAIR[name](network, settings, answer)
        elif network.is_timed:
            _OVER_TIME[name](network, settings, answer)
        elif network.is_coherent:
            fixed.show(network, answer, wants_time=name not in _CURVES)
        else:
            widgets.hint(_NO_CURVE)
        if network is not None and not network.is_coherent and name != "Components":
            st.caption(_NOT_COHERENT)
    return Overlay()


def _names(workspace: Workspace, settings: Settings) -> tuple[str, ...]:
    network = workspace.system
    repaired = network is not None and settings.repairs(network)
    is_uncertain = network is not None and network.has_uncertain_lives
    shown = {"Cut sets": is_tree(workspace.draft), "Uncertainty": is_uncertain}
    if network is not None and not network.is_coherent:
        shown |= dict.fromkeys(_ONLY_COHERENT, False)
    names = *(_WITH_REPAIR if repaired else _OVER_TIME), *_ON_PARTS, "Components"
    return tuple(name for name in names if shown.get(name, True))


def _show_on_parts(
    name: str, workspace: Workspace, network: Network, settings: Settings, answer: Answer | Uptime
) -> Overlay:
    if not network.parts:
        st.caption(NO_PARTS)
        return Overlay()
    request = analyses.AnalysisRequest.of(network, settings, answer)
    if name == "Cut sets":
        return cut_sets.show(request)
    if name == "Uncertainty":
        uncertainty.show(request)
        return Overlay()
    if name == "Importance":
        return importance.show(request, answer, _open_gains)
    return Overlay(what_if.show(workspace, request, answer))
