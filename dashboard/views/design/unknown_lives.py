"""What the Design page shows while some parts have no probability or life."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

import relcore
from dashboard.canvas import Sheet
from dashboard.charts.system.headline import UNFINISHED
from dashboard.editing.diagram import edits
from dashboard.editing.draft import drafts, lives
from dashboard.editing.draft.drafts import Draft
from dashboard.formatting import escaping
from dashboard.widgets.inputs import synced

HEADLINE = (replace(UNFINISHED[0], detail="some probabilities are missing"), *UNFINISHED[1:])


def ask(sheet: Sheet, ids: Sequence[str]) -> None:
    """An empty field. The usual form would start from a value that nobody gave."""

    def give(draft: Draft, text: str) -> Draft:
        if "=" in text:
            return edits.set_life(draft, ids, relcore.parse_life(text, draft.get("time_unit", "")))
        probability = lives.parse_number(text, "Probability", "probability")
        return edits.set_life(draft, ids, relcore.Fixed(unreliability=probability))

    st.text_input(
        "Probability of failure",
        placeholder="0.01, or MTBF = 5000 h",
        autocomplete="off",
        **synced(f"unknown-life-{ids[0]}", "", lambda text: sheet.edit(give, text)),
    )
    st.caption(escaping.markdown(f"These have no probability yet: {drafts.first_names(ids)}."))
