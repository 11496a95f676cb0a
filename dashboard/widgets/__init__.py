"""Small pieces that every page uses. All the text they are given stays literal."""

from collections.abc import Iterable
from html import escape

import streamlit as st

from dashboard.charts.headline import Metric
from dashboard.formatting import escaping


def headline(figures: Iterable[Metric]) -> None:
    """A row of large numbers."""
    cells = "".join(
        f'<div data-figure="{escape(figure.name or figure.label)}" title="{escape(figure.help)}">'
        f'<div class="label">{escape(figure.label)}</div>'
        f'<div class="value">{escape(figure.value)}</div>'
        f'<div class="detail">{escape(figure.detail)}</div></div>'
        for figure in figures
    )
    st.html(f'<div class="headline" role="status">{cells}</div>')


def notes(texts: Iterable[str]) -> None:
    """What an engine had to say about its answer."""
    if items := "".join(f"<li>{escape(text)}</li>" for text in dict.fromkeys(texts)):
        st.html(f'<ul class="notes">{items}</ul>')


def problem(message: Exception | str) -> None:
    st.error(escaping.markdown(message), icon=":material/error:")


def hint(text: str) -> None:
    st.info(escaping.markdown(text), icon=":material/lightbulb:")
