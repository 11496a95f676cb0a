"""The Compare page: designs kept under names, their curves overlaid, and their differences."""

from typing import Any

import streamlit as st

from dashboard import widgets
from dashboard.charts.design.compared import charts_for
from dashboard.charts.style import axis_title, method
from dashboard.computing import analyses
from dashboard.computing.analyses import ComparisonRequest
from dashboard.computing.answer import is_slow
from dashboard.formatting import html_tables
from dashboard.report.comparison import comparison_report
from dashboard.state import browser_storage, kept_designs, settings
from dashboard.state import workspace as workspaces
from dashboard.state.kept_designs import KeptDesigns
from dashboard.views import navigation, repair_switch
from dashboard.views.compare import design_list
from dashboard.views.toolbar import report_button
from dashboard.widgets import jobs
from dashboard.widgets.downloads import show_figure, table_downloads
from dashboard.widgets.inputs import choice, optional_number, synced_choice
from relcore import Comparison

_HEIGHT = 430


def show() -> None:
    designs, workspace = kept_designs.current(), workspaces.current()
    with st.container(key="saved-designs"):
        ready = browser_storage.remember(
            "designs",
            label="designs",
            version=kept_designs.SAVED_VERSION,
            state=designs.saved,
            restore=designs.restore,
        )
    if not ready:
        return
    side, main = st.columns([3, 8], gap="large")
    with side.container(gap="xsmall"):
        design_list.show_keep(designs, workspace)
        st.space("xsmall")
        design_list.show_list(designs, workspace)
        with st.container(horizontal=True, gap="xsmall"):
            design_list.show_file_buttons(designs)
    with main.container(gap="xsmall"):
        if designs.compared:
            _show_comparison(designs)
        elif designs.entries:
            widgets.hint("Tick the designs to compare.")
        else:
            widgets.hint(
                "Keep the editor's design, change it on the Design page, and keep it again. "
                "Or duplicate a part on the What if tab there, and compare before and after."
            )
            navigation.link_to("design", "Go to the Design page")


def _show_comparison(designs: KeptDesigns) -> None:
    bar = st.container(horizontal=True, vertical_alignment="bottom")
    with bar:
        request = _choose_request(designs)
    slow = any(is_slow(network, request.settings) for _, network in request.designs)
    found = jobs.run("comparison", analyses.comparison, request, label="Comparing", slow=slow)
    if found is None:
        return
    charts = charts_for(found)
    with bar:
        key = f"compare-curves-{charts.CURVES[0]}"
        failing = (
            charts.is_timed(found) and choice("Curves", charts.CURVES, key=key) == charts.CURVES[1]
        )
        with st.container(horizontal=True, horizontal_alignment="right"):
            report_button.show(comparison_report, request, name="designs")
    _show_table(found)
    chart, data = charts.comparison_chart(found, failing=failing), charts.curves_table(found)
    show_figure(chart, key="comparison", name="designs compared", data=data, height=_HEIGHT)
    widgets.notes(found.notes)


def _choose_request(designs: KeptDesigns) -> ComparisonRequest:
    def choose(name: str) -> None:
        designs.baseline = numbers.get(name)

    numbers = {kept.name: kept.number for kept in designs.entries if kept in designs.compared}
    baseline = synced_choice("compare-baseline", list(numbers), designs.compared[0].name, choose)
    st.selectbox("Baseline", width=260, **baseline)
    named = tuple((kept.name, kept.network) for kept in designs.compared)
    timed = [network for _, network in named if network.is_timed]
    time = next((n.mission_time for n in timed if n.mission_time is not None), None)
    repair_switch.show(*timed)
    if timed and not settings.current().repairs(*timed):
        unit = timed[0].time_unit
        typed = optional_number(
            axis_title("R at time", unit), f"compare-time-{unit}", time, width=170
        )
        time = time if typed is None else typed
    return ComparisonRequest(named, time, settings.current())


def _show_table(found: Comparison[Any]) -> None:
    charts = charts_for(found)
    with st.container(key="differences", gap=None):
        st.html(html_tables.scrolling_table(charts.comparison_texts(found), _HEIGHT))
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(f"{charts.HOW_TO_READ} By the {method(found)}.")
            table_downloads(charts.comparison_table(found), key="differences", name="differences")
