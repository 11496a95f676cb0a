"""The Compare page: named designs, their curves in one chart, and their differences."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from dashboard import widgets
from dashboard.charts.style import axis_title, method
from dashboard.computing.reliability import is_slow
from dashboard.report.comparison import comparison_report
from dashboard.sections import catalog, comparison
from dashboard.sections.comparison import ComparisonRequest
from dashboard.state import kept_designs, settings
from dashboard.state import workspace as workspaces
from dashboard.state.kept_designs import KeptDesigns
from dashboard.views import measure_switch, navigation
from dashboard.views.compare import design_list
from dashboard.views.toolbar import report_button
from dashboard.widgets import jobs
from dashboard.widgets.downloads import show_data_table, show_figure
from dashboard.widgets.inputs import choice, optional_number, synced_choice
from relcore import Figure

_HEIGHT = 430


def show() -> None:
    designs, workspace = kept_designs.current(), workspaces.current()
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
    slow = any(is_slow(network, request.settings) for network in request.networks)
    result = jobs.run("comparison", comparison.solve, request, label="Comparing", slow=slow)
    if result is None:
        return
    with bar:
        figure = _choose_figure(comparison.charted_figures(request, result))
        with st.container(horizontal=True, horizontal_alignment="right"):
            report_button.show(comparison_report, request, name="designs")
    table = comparison.differences(request, result)
    table = replace(table, legend=[*table.legend, f"Computed by the {method(result)}."])
    show_data_table(table, key="differences", name="differences", height=_HEIGHT)
    chart = comparison.chart(request, result, figure)
    show_figure(
        chart.figure, key=chart.key, name="designs compared", data=chart.data, height=_HEIGHT
    )
    widgets.notes(result.notes)


def _choose_figure(figures: Sequence[Figure]) -> Figure:
    if len(figures) == 1:
        return figures[0]
    by_label = {figure.label: figure for figure in figures}
    return by_label[choice("Curves", list(by_label), key=f"compare-curves-{figures[0].label}")]


def _choose_request(designs: KeptDesigns) -> ComparisonRequest:
    def choose(name: str) -> None:
        designs.baseline = numbers.get(name)

    numbers = {kept.name: kept.number for kept in designs.entries if kept in designs.compared}
    baseline = synced_choice("compare-baseline", list(numbers), designs.compared[0].name, choose)
    st.selectbox("Baseline", width=260, **baseline)
    named = tuple((kept.name, kept.network) for kept in designs.compared)
    timed = [network for _, network in named if network.is_timed]
    time = next((n.mission_time for n in timed if n.mission_time is not None), None)
    measure_switch.show(*timed)
    chosen = catalog.chosen_measure(settings.current(), *timed)
    measure = chosen.definition
    judged_by = measure_switch.judged_by(catalog.criteria(chosen, *dict(named).values()))
    if timed and not measure.long_run:
        unit = timed[0].time_unit
        label = axis_title(
            f"{measure.main.symbol} at time" if judged_by is chosen else "Time", unit
        )
        time = optional_number(label, f"compare-time-{unit}", time, "time", unit, width=170)
    return ComparisonRequest(named, time, settings.current(), judged_by)
