"""The Cut sets tab of a fault tree: the number of cut sets, and a list to choose one from."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

import relcore
from dashboard import widgets
from dashboard.canvas import Overlay
from dashboard.charts.design import cut_sets as charts
from dashboard.formatting import digits, html_tables
from dashboard.formatting.spreadsheets import Columns
from dashboard.sections import cut_sets
from dashboard.sections.section import Context
from dashboard.views.design.grouping import choose_grouping
from dashboard.widgets import jobs
from dashboard.widgets.large_table import show_large_table
from relcore import CutList, Grouping, Network

_HEIGHT = 250
_PICKED = "cut-picked"
_BY_SIZE = (
    "The smallest come first, because their probabilities are not known for this kind of repair. "
    "Choose Without to rank them by probability."
)


def show(context: Context) -> Overlay:
    """Draw the tab, and return the cut set to highlight."""
    network = context.network
    left, right = st.columns([5, 2], gap="medium")
    with right:
        by = choose_grouping(network)
        if counted := count(network, by):
            st.caption(charts.count_text(counted, by_order=False))
            if counted.count_by_order:
                st.html(html_tables.scrolling_table(charts.count_texts(counted), _HEIGHT - 30))
    with left.container(gap="xsmall"):
        if network.unknown_lives or not context.measure.ranks_cut_sets(network):
            why = "The smallest come first." if network.unknown_lives else _BY_SIZE
            return _show_list(network, counted.cuts, {}, {}, why) if counted else Overlay()
        request = replace(context.request, by=by)
        ranked = jobs.run(
            "ranked-cuts", cut_sets.likeliest, request, count=cut_sets.MOST_LISTED, label="Ranking"
        )
        if ranked is None:
            return Overlay()
        heading = f"Probability{request.when}"
        probabilities = [cut.probability for cut in ranked.cuts]
        texts: Columns = {heading: [digits.number(value, 4) for value in probabilities]}
        which = "" if ranked.complete else f"These are the {len(probabilities):,} likeliest."
        overlay = _show_list(
            network, [cut.parts for cut in ranked.cuts], {heading: probabilities}, texts, which
        )
        widgets.notes(ranked.notes)
        return overlay


def count(network: Network, by: Grouping) -> CutList | None:
    return jobs.run("counted-cuts", cut_sets.smallest, network, by=by, label="Counting")


def _show_list(
    network: Network, cuts: Sequence[tuple[str, ...]], more: Columns, texts: Columns, remark: str
) -> Overlay:
    """The chosen cut set is stored as its events, so that it can stay chosen after an edit."""
    if not any(cuts):
        return Overlay()
    picked = st.session_state.get(_PICKED)
    row = cuts.index(picked) if picked in cuts else None

    def pick(clicked: int) -> None:
        st.session_state[_PICKED] = None if clicked == row else cuts[clicked]

    st.caption(f"Click a cut set to highlight it on the tree, and again to clear it. {remark}")
    data: Columns = {**charts.order_table(cuts), **more}
    show_large_table("cut sets", data, texts, marked=row, on_pick=pick, height=_HEIGHT - 30)
    if row is None:
        return Overlay()
    parts_of = relcore.parts_of_events(network)
    return Overlay(lit=[part for event in cuts[row] for part in parts_of.get(event, [event])])
