"""The Compare page: designs kept under names, their curves overlaid, and their differences."""

import streamlit as st

from dashboard import browser_storage, jobs, literal, navigation, widgets
from dashboard import workspace as workspaces
from dashboard.charts import comparison as charts
from dashboard.charts.style import axis_title, method
from dashboard.downloads import show_figure, table_downloads
from dashboard.report import tables
from dashboard.views import report, studies
from dashboard.views.bound import bound_choice
from dashboard.views.choice import choice
from dashboard.views.compare import managing
from dashboard.views.compare import shelf as shelves
from dashboard.views.compare.shelf import Shelf
from dashboard.views.design import settings
from dashboard.views.design.answer import is_slow
from dashboard.views.studies import Contest
from relcore import Comparison

_HEIGHT = 430
_CURVES = {"reliability": "Reliability", "unreliability": "Unreliability"}


def show() -> None:
    shelf, workspace = shelves.current(), workspaces.current()
    with st.container(key="saved-designs"):
        ready = browser_storage.remember(
            "designs",
            label="designs",
            version=shelves.SAVED_VERSION,
            state=shelf.saved,
            restore=shelf.restore,
        )
    if not ready:
        return
    side, main = st.columns([3, 8], gap="large")
    with side.container(gap="xsmall"):
        managing.show_keep(shelf, workspace)
        st.space("xsmall")
        managing.show_list(shelf, workspace)
        with st.container(horizontal=True, gap="xsmall"):
            managing.show_file_buttons(shelf)
    with main.container(gap="xsmall"):
        if shelf.compared:
            _show_comparison(shelf)
        elif shelf.designs:
            widgets.hint("Tick the designs to compare.")
        else:
            widgets.hint(
                "Keep the editor's design, change it on the Design page, and keep it again. "
                "Or duplicate a part on the What if tab there, and compare before and after."
            )
            navigation.link_to("design", "Go to the Design page")


def _show_comparison(shelf: Shelf) -> None:
    bar = st.container(horizontal=True, vertical_alignment="bottom")
    with bar:
        contest = _choose_contest(shelf)
    slow = any(is_slow(network, contest.settings) for _, network in contest.designs)
    found = jobs.run("comparison", studies.comparison, contest, label="Comparing", slow=slow)
    if found is None:
        return
    with bar:
        timed = charts.is_timed(found)
        failing = timed and choice("Curves", _CURVES, key="compare-curves") == "unreliability"
        with st.container(horizontal=True, horizontal_alignment="right"):
            report.show_for_comparison(contest)
    _show_table(found)
    show_figure(
        charts.comparison_chart(found, failing=failing, height=_HEIGHT),
        key="comparison",
        name="designs compared",
        data=charts.curves_table(found),
    )
    widgets.notes(found.notes)


def _choose_contest(shelf: Shelf) -> Contest:
    def choose(name: str) -> None:
        shelf.baseline = numbers.get(name)

    numbers = {kept.name: kept.number for kept in shelf.designs if kept in shelf.compared}
    baseline = bound_choice("compare-baseline", list(numbers), shelf.compared[0].name, choose)
    st.selectbox("Baseline", width=260, **baseline)
    designs = tuple((kept.name, kept.network) for kept in shelf.compared)
    timed = [network for _, network in designs if network.is_timed]
    time = next((n.mission_time for n in timed if n.mission_time is not None), None)
    if timed:
        typed = st.number_input(
            literal.markdown(axis_title("R at time", timed[0].time_unit)),
            min_value=0.0,
            value=None,
            step=1.0,
            format="%g",
            placeholder=None if time is None else f"{time:g}",
            key=f"compare-time-{timed[0].time_unit}",
            persist_state="session",
            width=170,
        )
        time = time if typed is None else typed
    return Contest(designs, time, settings.current())


def _show_table(found: Comparison) -> None:
    with st.container(key="differences", gap=None):
        st.html(tables.scrolling_table(charts.comparison_texts(found), _HEIGHT))
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(f"{charts.HOW_TO_READ} By the {method(found)}.")
            table_downloads(charts.comparison_table(found), key="differences", name="differences")
