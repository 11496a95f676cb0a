"""A fault tree's Cut sets tab: the list, in which one is picked, and how many there are."""

from collections.abc import Sequence

import streamlit as st

from dashboard import widgets
from dashboard.canvas import Overlay
from dashboard.charts.design import cut_sets as charts
from dashboard.computing import analyses
from dashboard.computing.analyses import AnalysisRequest
from dashboard.formatting import digits, html_tables
from dashboard.formatting.spreadsheets import Columns
from dashboard.views.steps.table import show_table
from dashboard.widgets import jobs
from relcore import CutList

_LISTED, _HEIGHT = 100, 250
_PICKED = "cut-picked"
_BY_SIZE = "With these repairs the smallest come first. Choose Without to rank them by probability."


def show(request: AnalysisRequest) -> Overlay:
    """Draw the tab, and return the cut set to light up."""
    left, right = st.columns([5, 2], gap="medium")
    with right:
        if counted := count(request):
            st.caption(charts.count_text(counted, by_order=False))
            if counted.count_by_order:
                st.html(html_tables.scrolling_table(charts.order_texts(counted), _HEIGHT - 30))
    with left.container(gap="xsmall"):
        if not request.ranks_cuts:
            return _show_list(counted.cuts, {}, {}, _BY_SIZE) if counted else Overlay()
        ranked = jobs.run("ranked-cuts", analyses.cut_sets, request, count=_LISTED, label="Ranking")
        if ranked is None:
            return Overlay()
        heading = f"Probability{digits.at_time(request.network, request.time)}"
        chances = [cut.probability for cut in ranked.cuts]
        texts: Columns = {heading: [digits.number(chance, 4) for chance in chances]}
        which = "" if ranked.complete else f"These are the {len(chances):,} likeliest."
        overlay = _show_list([cut.parts for cut in ranked.cuts], {heading: chances}, texts, which)
        widgets.notes(ranked.notes)
        return overlay


def count(request: AnalysisRequest) -> CutList | None:
    return jobs.run("counted-cuts", analyses.counted_cuts, request.network, label="Counting")


def _show_list(
    cuts: Sequence[tuple[str, ...]], more: Columns, texts: Columns, remark: str
) -> Overlay:
    """The pick is kept as its events, so that it outlasts an edit which leaves it a cut set."""
    if not any(cuts):
        return Overlay()
    picked = st.session_state.get(_PICKED)
    row = cuts.index(picked) if picked in cuts else None

    def pick(clicked: int) -> None:
        st.session_state[_PICKED] = None if clicked == row else cuts[clicked]

    st.caption(f"Click a cut set to light it up on the tree, and again to put it out. {remark}")
    data: Columns = {**charts.size_table(cuts), **more}
    show_table("cut sets", data, texts, marked=row, on_pick=pick, height=_HEIGHT - 30)
    return Overlay(lit=() if row is None else cuts[row])
