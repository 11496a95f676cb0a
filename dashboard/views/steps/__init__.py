"""The Step by step page: the method of each paper, shown step by step on the drawing."""

from pathlib import Path

import streamlit as st

import relcore
from dashboard import widgets
from dashboard.charts.style import axis_title
from dashboard.editing.draft.drafts import MOST_DRAWN
from dashboard.editing.draft.typed_numbers import NumberFormat
from dashboard.state import workspace as workspaces
from dashboard.state.view import scoped_key
from dashboard.views import navigation
from dashboard.views.steps import (
    hazard,
    lists,
    markov,
    monte_carlo,
    reduction,
    repair_history,
    states,
    terms,
)
from dashboard.views.steps.walkthrough import Lesson
from dashboard.views.toolbar import model_bar
from dashboard.widgets import jobs
from dashboard.widgets.inputs import number_field

_TABS = {
    "Reduction": reduction.show,
    "Paths": lists.show_paths,
    "Minimal cut sets": lists.show_cuts,
    "Inclusion–exclusion": terms.show,
    "State table": states.show,
    "Monte Carlo trial": monte_carlo.show,
    "Hazard trial": hazard.show,
}
_WITH_REPAIR = {"Markov states": markov.show, "Repair history": repair_history.show}
_ON_LINKS = ("Reduction", "Paths", "Inclusion–exclusion", "State table")
"""These methods work on nodes and links, which the drawing of a fault tree does not have."""
_ON_PATHS = (*_ON_LINKS, "Hazard trial")
"""These methods ask only whether a path exists."""


def show() -> None:
    workspace = workspaces.current()
    network = workspace.system
    st.html(Path(__file__).with_name("walkthrough.css"))
    with st.container(horizontal=True, vertical_alignment="center", key="steps-toolbar"):
        model_bar.show(workspace)
        time_field = st.container(
            horizontal=True, vertical_alignment="center", width="content", key="steps-time-field"
        )
    if network is None or workspace.network is None:
        widgets.hint(f"The drawing is not complete yet. {workspace.hint}")
        navigation.link_to("design", "Finish it on the Design page")
        return
    is_tree = isinstance(network, relcore.FaultTree)
    if not network.is_coherent:
        widgets.hint("These methods need a coherent system, which has no NOT or XOR gates.")
        return
    if len(network.links) > MOST_DRAWN and not is_tree:
        widgets.hint(
            f"With {len(network.links):,} links this model is too large to follow on a drawing "
            f"(the most is {MOST_DRAWN:,}). Open a sample, or list its path and cut sets with the "
            "commands 'relcore paths' and 'relcore cuts'."
        )
        return
    with time_field:
        time = _time(network)
    if time is None:
        return
    lesson = Lesson(network, workspace.network, time)
    lessons = _TABS | (_WITH_REPAIR if network.is_repairable else {})
    lessons = {k: show for k, show in lessons.items() if not (is_tree and k in _ON_LINKS)}
    if network.demands:
        lessons = {k: show for k, show in lessons.items() if k not in _ON_PATHS}
        st.caption(f"The lessons {relcore.format_list(_ON_PATHS)} need a model with no demand.")
    tabs = st.tabs(list(lessons), key="steps-tab", on_change="rerun")
    for show_tab, tab in zip(lessons.values(), tabs, strict=True):
        if tab.open:
            with tab:
                show_tab(lesson)


def _time(network: relcore.Network) -> float | None:
    """The time at which probabilities are taken: at first the mission time, or one in mid-life."""
    if not network.is_timed:
        return 0.0
    default = network.mission_time
    if default is None:
        grid = jobs.run("steps-time", relcore.time_grid, network, label="Choosing a time")
        if grid is None:
            return None
        default = float(f"{grid[len(grid) // 5]:.2g}")
    label = axis_title("Probabilities at time", network.time_unit)
    st.text(label)
    return number_field(
        "Time",
        scoped_key("steps-time", default),
        default,
        NumberFormat("time", network.time_unit, least=0),
        label_visibility="collapsed",
        width=160,
    )
