"""The Cut sets tab of a fault tree: the number of cut sets, and a list to choose one from."""

from collections.abc import Sequence

import streamlit as st

from dashboard import widgets
from dashboard.canvas import Overlay
from dashboard.charts.design import cut_sets as charts
from dashboard.formatting import digits, html_tables
from dashboard.formatting.spreadsheets import Columns
from dashboard.sections import cut_sets
from dashboard.sections.section import Context
from dashboard.widgets import jobs
from dashboard.widgets.large_table import show_large_table
from relcore import CutList, Network

_HEIGHT = 250
_PICKED = "cut-picked"
_BY_SIZE = (
    "The smallest come first, because their probabilities are not known for this kind of repair. "
    "Choose Without to rank them by probability."
)


def show(context: Context) -> Overlay:
    """Draw the tab, and return the cut set to highlight."""
    left, right = st.columns([5, 2], gap="medium")
    with right:
        if counted := count(context.network):
            st.caption(charts.count_text(counted, by_order=False))
            if counted.count_by_order:
                st.html(html_tables.scrolling_table(charts.count_texts(counted), _HEIGHT - 30))
    with left.container(gap="xsmall"):
        if context.network.unknown_lives or not context.measure.ranks_cut_sets(context.network):
            why = "The smallest come first." if context.network.unknown_lives else _BY_SIZE
            return _show_list(counted.cuts, {}, {}, why) if counted else Overlay()
        request = context.request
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
            [cut.parts for cut in ranked.cuts], {heading: probabilities}, texts, which
        )
        widgets.notes(ranked.notes)
        return overlay


def count(network: Network) -> CutList | None:
    return jobs.run("counted-cuts", cut_sets.smallest, network, label="Counting")


def _show_list(
    cuts: Sequence[tuple[str, ...]], more: Columns, texts: Columns, remark: str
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
    return Overlay(lit=() if row is None else cuts[row])
