"""What the Design page shows while some parts have no probability or life."""

from dataclasses import replace

import streamlit as st

import relcore
from dashboard.charts.system.headline import UNFINISHED
from dashboard.editing.diagram import edits
from dashboard.editing.draft import drafts, lives
from dashboard.editing.draft.typed_numbers import NumberFormat
from dashboard.formatting import escaping
from dashboard.views.design.panel import Panel

HEADLINE = (replace(UNFINISHED[0], detail="some probabilities are missing"), *UNFINISHED[1:])


def among(panel: Panel) -> list[str]:
    """The selected parts that have no life yet."""
    draft = panel.sheet.draft
    return [entry["id"] for entry in panel.parts if drafts.life_of(draft, entry) == lives.UNKNOWN]


def ask(panel: Panel) -> None:
    """An empty field. The usual form would start from a value that nobody gave."""

    def read(text: str) -> relcore.Life | None:
        if "=" in text:
            return relcore.parse_life(text, panel.time_unit)
        probability = NumberFormat("probability", is_optional=True).read(text)
        return None if probability is None else relcore.Fixed(unreliability=probability)

    def give(life: relcore.Life | None) -> None:
        if life:
            panel.edit(edits.set_life, among(panel), life)

    panel.form.text(
        "Probability of failure",
        "unknown-life",
        None,
        give,
        read=read,
        shown="",
        reshapes=True,
        placeholder="0.01, or MTBF = 5000 h",
    )
    names = drafts.first_names(among(panel))
    st.caption(escaping.markdown(f"These have no probability yet: {names}."))
