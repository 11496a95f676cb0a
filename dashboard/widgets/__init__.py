"""Small pieces that every page uses. All the text they are given is escaped."""

from collections.abc import Iterable
from html import escape

import streamlit as st

from dashboard.formatting import escaping, markup


def headline(*metrics: markup.Metric) -> None:
    """A row of large numbers."""
    st.html(markup.headline(metrics))


def model_title(name: str, description: str) -> None:
    about = escape(description)
    st.html(f'<div class="about" title="{about}"><b>{escape(name)}</b> <span>{about}</span></div>')


def notes(messages: Iterable[str]) -> None:
    if listed := markup.notes(messages):
        st.html(listed)


def problem(message: Exception | str) -> None:
    st.error(escaping.markdown(markup.sentence(message)), icon=":material/error:")


def unexpected_error() -> None:
    """For a fault of relcore's own, whose details belong in the server's log."""
    problem(
        "Something went wrong in relcore, and this step was not completed. Your work is kept. "
        "The details are in the server's log."
    )


def hint(message: str) -> None:
    st.info(escaping.markdown(markup.sentence(message)), icon=":material/lightbulb:")
