"""Small page elements that every page uses. All their text is escaped."""

import logging
from collections.abc import Iterable
from html import escape

import streamlit as st

from dashboard.formatting import escaping, markup

_LOG = logging.getLogger(__name__)


def headline(*metrics: markup.Metric) -> None:
    """A row of large numbers."""
    st.html(markup.headline(metrics))


def model_title(name: str, description: str) -> None:
    about = escape(description)
    st.html(f'<div class="about" title="{about}"><b>{escape(name)}</b> <span>{about}</span></div>')


def notes(messages: Iterable[str]) -> None:
    if html := markup.notes(messages):
        st.html(html)


def problem(message: Exception | str) -> None:
    _LOG.debug("The page shows a problem: %s", message)
    st.error(escaping.markdown(markup.sentence(message)), icon=":material/error:")


def unexpected_error() -> None:
    """The message for a bug in relcore. The details are written to the server's log."""
    problem(
        "Something went wrong in relcore, and this step was not completed. Your work is kept. "
        "The details are in the server's log."
    )


def hint(message: str) -> None:
    st.info(escaping.markdown(markup.sentence(message)), icon=":material/lightbulb:")
