"""The Importance tab: which parts matter most, and the likeliest ways for the system to fail."""

import math
from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from dashboard import widgets
from dashboard.canvas import Overlay
from dashboard.charts.design import cut_sets as cut_set_charts
from dashboard.charts.design import importance as charts
from dashboard.charts.design.importance import ImportanceMeasure
from dashboard.formatting import escaping, html_tables
from dashboard.sections import cut_sets, importance
from dashboard.sections.importance import Ranking
from dashboard.sections.section import AnalysisRequest, Context
from dashboard.views.design import cut_sets as cut_sets_view
from dashboard.views.design.grouping import choose_grouping
from dashboard.widgets import jobs
from dashboard.widgets.downloads import show_figure, table_downloads
from dashboard.widgets.inputs import choice

_HEIGHT = 262
# Importance over time takes about as long as this many analyses at one time.
_OVER_TIME_RUNS = 10


def show(context: Context, open_gains: Callable[[], None]) -> Overlay:
    """Draw the tab, and return what to show on the drawing with it."""
    request, views = context.request, _views(context.request)
    with st.container(gap="xsmall"):
        with (bar := st.container(horizontal=True, vertical_alignment="center")):
            view = choice("View", views, key="importance-view") if views[1:] else views[0]
            request = replace(request, by=choose_grouping(context.network))
        slow = context.is_slow()
        ranking = jobs.run("importance", importance.solve, request, label="Importance", slow=slow)
        if ranking is None:
            return Overlay()
        with bar:
            measure = _choose_measure(
                ranking, f"importance-measure-{context.measure.definition.name}"
            )
        if view == "Ranking":
            _show_ranking(request, ranking, measure, open_gains)
        elif view == "Over time":
            _show_over_time(request, ranking, measure, slow=context.is_slow(_OVER_TIME_RUNS))
        else:
            _show_cut_sets(request, context)
        widgets.notes((*request.notes, *context.new_notes(ranking.result.notes), *ranking.legend))
        if request.by == "part" and importance.has_modes(context.network):
            # The drawing has one block for all the failure modes of a part.
            whole = replace(request, by="whole-part")
            ranking = jobs.run("shading", importance.solve, whole, label="Shading", slow=slow)
    if ranking is None or measure not in ranking.measures:
        return Overlay()
    return ranking.overlay(measure, measure.short + request.when)


def _views(request: AnalysisRequest) -> list[str]:
    views = ["Ranking"]
    if importance.has_history(request):
        views.append("Over time")
    # The chart of the cut sets is for one time, and a fault tree has a tab for them.
    if math.isfinite(request.time) and not cut_sets.SECTION.has_tab(request.network):
        views.append("Likeliest cut sets")
    return views


def _choose_measure(ranking: Ranking, key: str) -> ImportanceMeasure:
    by_key = {measure.key: measure for measure in ranking.measures}
    measure = by_key[choice("Measure", {k: each.short for k, each in by_key.items()}, key=key)]
    st.caption(f"**{measure.title}** is {measure.definition}.")
    return measure


def _show_ranking(
    request: AnalysisRequest,
    ranking: Ranking,
    measure: ImportanceMeasure,
    open_gains: Callable[[], None],
) -> None:
    result, name = ranking.result, f"{request.network.name} importance"
    parts = charts.ranked(result, measure)
    data = charts.importance_table(parts, ranking.measures, ranking.single_points)
    texts = charts.importance_texts(parts, ranking.measures, ranking.single_points)
    # With intervals, or with the long names of failure modes, the table needs the whole width.
    is_by_mode = request.by == "part" and importance.has_modes(request.network)
    is_narrow = result.exact and not (charts.has_intervals(parts) or is_by_mode)
    table, figure = st.columns([6, 5]) if is_narrow else (st.container(), st.container())
    with figure:
        chart = charts.importance_chart(request.network, result, measure)
        show_figure(chart, key="importance", name=name, data=data, height=_HEIGHT)
    with table.container(key="importance-table", gap="xsmall"):
        st.html(html_tables.scrolling_table(texts, _HEIGHT - 34))
        with st.container(horizontal=True, vertical_alignment="center"):
            if request.network.is_coherent:
                st.button(
                    "What would a second one gain?",
                    on_click=open_gains,
                    icon=":material/arrow_forward:",
                    icon_position="right",
                )
            table_downloads(data, key="importance-table", name=name)


def _show_over_time(
    request: AnalysisRequest, ranking: Ranking, measure: ImportanceMeasure, *, slow: bool
) -> None:
    solve, exact = importance.solve_history, ranking.result.exact
    history = jobs.run("importance-history", solve, request, exact, label="Over time", slow=slow)
    if history is None:
        return
    parts = [part for result in history for part in result.components]
    if measure not in (measures := charts.available(ranking.measures, parts)):
        widgets.hint(f"{measure.title} would take too long to compute at so many times.")
        return
    network = request.network
    chart = charts.importance_over_time_chart(network, history, measure, request.time)
    name = f"{network.name} importance over time"
    data = charts.history_table(network, history, measures)
    show_figure(chart, key="importance-over-time", name=name, data=data, height=_HEIGHT)


def _show_cut_sets(request: AnalysisRequest, context: Context) -> None:
    cuts = jobs.run("ranked-cuts", cut_sets.likeliest, request, label="Cut sets")
    system = context.measure.definition.loss.value(context.answer.at_analysis_time())
    if cuts is None or system is None:
        return
    network, title = request.network, f"Probability that all have failed{request.when}"
    chart = cut_set_charts.cut_set_chart(network, context.answer.curve, system, cuts)
    chart.update_xaxes(title_text=escaping.plotly(title))
    name, data = f"{network.name} likeliest cut sets", cut_set_charts.chart_table(system, cuts)
    show_figure(chart, key="likeliest-cuts", name=name, data=data, height=_HEIGHT + 20)
    if request.by != "subsystem" and (counted := cut_sets_view.count(network, request.by)):
        st.caption(cut_set_charts.count_text(counted))
    table_downloads(cut_set_charts.probability_table(cuts), key="cuts", name=name)
    widgets.notes(cuts.notes)
