"""The What if tab: the gain from duplicating a part, sweeps, intervals, and allocation."""

from dataclasses import replace

import streamlit as st

from dashboard.canvas import Overlay
from dashboard.sections import availability, catalog, throughput
from dashboard.sections.section import Context
from dashboard.state.workspace import Workspace
from dashboard.views import measure_switch
from dashboard.views.design.what_if import (
    allocating,
    best_intervals,
    duplicating,
    longest_interval,
    sweeping,
)
from dashboard.widgets.inputs import choice

_KEY = "what-if-view"
_VIEWS = {
    "duplicate": "Duplicate a part",
    "sweep": "Sweep a parameter",
    "interval": "Longest test interval",
    "maintain": "Best intervals",
    "allocate": "Best for the money",
}


def turn_to_duplicating() -> None:
    st.session_state[_KEY] = "duplicate"


def show(workspace: Workspace, context: Context) -> Overlay | None:
    """Draw the tab, and return what to show on the drawing with it."""
    with st.container(gap="xsmall"):
        bar = st.container(horizontal=True, vertical_alignment="center")
        views = dict(_VIEWS)
        if not context.measure.has_allocation:
            del views["allocate"]
        if not sweeping.has_safety_figures(context):
            del views["interval"]
        if not (context.measure is availability.MEASURE and context.network.has_maintenance):
            del views["maintain"]
        with bar:
            # Gains and allocation assume that a better part never makes the system worse.
            ranks = context.network.is_coherent
            view = choice("Question", views, key=_KEY) if ranks else "sweep"
            criteria = catalog.criteria(context.measure, context.network)
            if view in ("maintain", "allocate"):
                criteria = [c for c in criteria if not isinstance(c, throughput.ThroughputMeasure)]
            if view != "interval":
                context = replace(context, measure=measure_switch.judged_by(criteria))
        if view == "duplicate":
            return Overlay(duplicating.show(workspace, context, bar))
        if view == "allocate":
            return Overlay(allocating.show(workspace, context, bar))
        charted = {"interval": longest_interval, "maintain": best_intervals, "sweep": sweeping}
        charted[view].show(workspace, context, bar)
    return None
