"""The Importance tab: which parts matter most, and how the system is likeliest to fail."""

from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from dashboard import widgets
from dashboard.canvas import Overlay, Shading
from dashboard.charts.design import importance as charts
from dashboard.charts.design.cut_sets import count_text
from dashboard.charts.design.failure import failure_chart, failure_table
from dashboard.computing import analyses
from dashboard.computing.analyses import AnalysisRequest
from dashboard.computing.answer import Answer
from dashboard.computing.repair import Uptime
from dashboard.formatting import digits, escaping, html_tables
from dashboard.views.design import cut_sets
from dashboard.widgets import jobs
from dashboard.widgets.downloads import show_figure, table_downloads
from dashboard.widgets.inputs import choice
from relcore import FaultTree, Importance

_HEIGHT = 262
_LEVELS = {"part": "By part", "subsystem": "By subsystem"}
_OVER_TIME_RUNS = 10


def show(
    request: AnalysisRequest, answer: Answer | Uptime, open_gains: Callable[[], None]
) -> Overlay:
    """Draw the tab, and return what the drawing should show with it."""
    views = ["Ranking", "Over time", "Likeliest cut sets"]
    if not request.network.is_timed:
        views.remove("Over time")
    if isinstance(request.network, FaultTree):
        views.remove("Likeliest cut sets")  # They have a tab of their own.
    with st.container(gap="xsmall"):
        with (bar := st.container(horizontal=True, vertical_alignment="center")):
            has_views = len(views) > 1 and not request.with_repair
            view = choice("View", views, key="importance-view") if has_views else views[0]
            if request.network.subsystems:
                request = replace(request, by=choice("By", _LEVELS, key="importance-by"))
        slow = request.is_slow(answer)
        measured = jobs.run(
            "importance", analyses.importance, request, label="Importance", slow=slow
        )
        if measured is None:
            return Overlay()
        found, single_points = measured
        measures = charts.measures_of(*found.components)
        with bar:
            names = {name: measure.short for name, measure in measures.items()}
            measure = choice("Measure", names, key=f"importance-measure-{request.measure}")
            st.caption(f"**{measures[measure].title}** is {measures[measure].definition}.")
        if view == "Ranking" or isinstance(answer, Uptime):
            _show_ranking(request, found, measure, single_points, open_gains)
        elif view == "Over time":
            _show_over_time(request, answer, measure, found.exact)
        else:
            _show_cuts(request, answer)
        own = (note for note in found.notes if note not in answer.notes)
        widgets.notes((*request.notes, *own, *charts.definitions(found.components)))
    title = measures[measure].short + digits.at_time(request.network, request.time)
    values = {part.id: getattr(part, measure) for part in found.components}
    return Overlay(Shading(title, values), single_points or ())


def _show_ranking(
    request: AnalysisRequest,
    found: Importance,
    measure: str,
    single_points: frozenset[str] | None,
    open_gains: Callable[[], None],
) -> None:
    parts, name = charts.ranked(found, measure), f"{request.network.name} importance"
    data = charts.importance_table(parts, single_points)
    # With intervals, the table needs the whole width.
    is_narrow = found.exact and not charts.has_intervals(parts)
    table, figure = st.columns([6, 5]) if is_narrow else (st.container(), st.container())
    with figure:
        chart = charts.importance_chart(request.network, found, measure)
        show_figure(chart, key="importance", name=name, data=data, height=_HEIGHT)
    with table.container(key="importance-table", gap="xsmall"):
        st.html(
            html_tables.scrolling_table(charts.importance_texts(parts, single_points), _HEIGHT - 34)
        )
        with st.container(horizontal=True, vertical_alignment="center"):
            if request.network.is_coherent:
                st.button(
                    "What would a second one gain?",
                    on_click=open_gains,
                    icon=":material/arrow_forward:",
                    icon_position="right",
                )
            table_downloads(data, key="importance-table", name=name)


def _show_over_time(request: AnalysisRequest, answer: Answer, measure: str, exact: bool) -> None:
    slow = request.is_slow(answer, _OVER_TIME_RUNS)
    history = jobs.run(
        "importance-history",
        analyses.importance_history,
        request,
        exact,
        label="Over time",
        slow=slow,
    )
    if history is None:
        return
    if measure not in charts.measures_of(*(part for each in history for part in each.components)):
        widgets.hint(f"{charts.MEASURES[measure].title} would take too long at so many times.")
    else:
        network = request.network
        chart = charts.importance_over_time_chart(network, history, measure, request.time)
        name, data = f"{network.name} importance over time", charts.history_table(network, history)
        show_figure(chart, key="importance-over-time", name=name, data=data, height=_HEIGHT)


def _show_cuts(request: AnalysisRequest, answer: Answer) -> None:
    cuts = jobs.run("ranked-cuts", analyses.cut_sets, request, label="Cut sets")
    if cuts is not None:
        network, system = request.network, analyses.at_mission(answer)
        title = f"Probability that all have failed{digits.at_time(network, request.time)}"
        chart = failure_chart(network, system, cuts).update_xaxes(title_text=escaping.plotly(title))
        name, data = f"{network.name} likeliest cut sets", failure_table(system, cuts)
        show_figure(chart, key="likeliest-cuts", name=name, data=data, height=_HEIGHT + 20)
        if request.by == "part" and (counted := cut_sets.count(request)):
            st.caption(count_text(counted))
        table_downloads(charts.cut_table(cuts), key="cuts", name=name)
        widgets.notes(cuts.notes)
