"""The Importance tab: which parts matter most, and how the system is likeliest to fail."""

import streamlit as st

from dashboard import digits, jobs, literal, widgets
from dashboard.canvas import Marks, Shading
from dashboard.charts import importance as charts
from dashboard.charts.failure import failure_chart, failure_table
from dashboard.charts.importance import MEASURES
from dashboard.downloads import show_figure, table_downloads
from dashboard.report import tables
from dashboard.views import studies
from dashboard.views.choice import choice
from dashboard.views.design import tabs
from dashboard.views.design.answer import Answer
from dashboard.views.studies import Study
from relcore import Importance

_HEIGHT = 262
_OVER_TIME_RUNS = 10


def show(study: Study, answer: Answer) -> tuple[Shading | None, Marks | None]:
    """Draw the tab, and return what the drawing should show with it."""
    views = ["Ranking", "Over time", "Likeliest cuts"]
    if not study.network.is_timed:
        views.remove("Over time")
    with st.container(gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center"):
            view = choice("View", dict(zip(views, views, strict=True)), key="importance-view")
            names = {name: measure.short for name, measure in MEASURES.items()}
            measure = choice("Measure", names, key="importance-measure")
            st.caption(f"**{MEASURES[measure].title}** is {MEASURES[measure].definition}.")
        slow = study.is_slow(answer)
        weighed = jobs.run("importance", studies.importance, study, label="Importance", slow=slow)
        if weighed is None:
            return None, None
        found, single_points = weighed
        if view == "Ranking":
            _show_ranking(study, found, measure, single_points)
        elif view == "Over time":
            _show_over_time(study, answer, measure, found.exact)
        else:
            _show_cuts(study, answer)
        own = (note for note in found.notes if note not in answer.notes)
        widgets.notes((*study.notes, *own, *charts.DEFINITIONS))
    title = MEASURES[measure].short + digits.at_time(study.network, study.time)
    values = {part.id: getattr(part, measure) for part in found.components}
    return Shading(title, values), Marks("Single point of failure", single_points)


def _show_ranking(
    study: Study, found: Importance, measure: str, single_points: frozenset[str]
) -> None:
    parts, name = charts.ranked(found, measure), f"{study.network.name} importance"
    data = charts.importance_table(parts, single_points)
    # With intervals, the table needs the whole width.
    table, figure = st.columns([6, 5]) if found.exact else (st.container(), st.container())
    with figure:
        chart = charts.importance_chart(study.network, found, measure, height=_HEIGHT)
        show_figure(chart, key="importance", name=name, data=data)
    with table.container(key="importance-table", gap="xsmall"):
        st.html(tables.scrolling_table(charts.importance_texts(parts, single_points), _HEIGHT - 34))
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button(
                "What would a second one gain?",
                on_click=tabs.turn_to_duplicating,
                icon=":material/arrow_forward:",
                icon_position="right",
            )
            table_downloads(data, key="importance-table", name=name)


def _show_over_time(study: Study, answer: Answer, measure: str, exact: bool) -> None:
    slow = study.is_slow(answer, _OVER_TIME_RUNS)
    history = jobs.run(
        "importance-history", studies.importance_history, study, exact, label="Over time", slow=slow
    )
    if history is not None:
        network = study.network
        show_figure(
            charts.importance_over_time_chart(
                network, history, measure, study.time, height=_HEIGHT
            ),
            key="importance-over-time",
            name=f"{network.name} importance over time",
            data=charts.history_table(network, history),
        )


def _show_cuts(study: Study, answer: Answer) -> None:
    cuts = jobs.run("ranked-cuts", studies.cuts, study, label="Finding cuts")
    if cuts is not None:
        network, system = study.network, studies.focus(answer)
        chart = failure_chart(network, system, cuts, height=_HEIGHT + 20)
        title = f"Probability that all have failed{digits.at_time(network, study.time)}"
        show_figure(
            chart.update_xaxes(title_text=literal.plotly(title)),
            key="likeliest-cuts",
            name=f"{network.name} likeliest cuts",
            data=failure_table(system, cuts),
        )
        table_downloads(charts.cut_table(cuts), key="cuts", name=f"{network.name} likeliest cuts")
        widgets.notes(cuts.notes)
