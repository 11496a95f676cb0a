"""The Report button. It costs nothing until it is clicked, and then saves the report when ready."""

import secrets
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from dashboard.formatting import escaping
from dashboard.widgets import jobs

_KEY = "report-request"
_LOOK: dict[str, Any] = {"label": "Report", "icon": ":material/description:"}
_HELP = "One HTML file that opens offline and prints to PDF"
# The download button stands where the clicked one stood, and is pressed once for each request.
_PRESS_ONCE = """<script>(() => {
  const press = (triesLeft) => {
    const button = document.querySelector(".st-key-report-save button");
    if (window.relcoreReport === "TOKEN") return;
    if (!button) return triesLeft && setTimeout(press, 100, triesLeft - 1);
    window.relcoreReport = "TOKEN";
    button.click();
  };
  press(100);
})();</script>"""


@dataclass
class _ReportRequest:
    subject: tuple[Hashable, ...]
    token: str = field(default_factory=lambda: secrets.token_hex(8))


def show(write: Callable[..., str], *subject: Hashable, name: str) -> None:
    """A button for the report `write(*subject)`. It is disabled while part of `subject` is None."""
    with st.container(key="report", width="content", gap=None):
        request: _ReportRequest | None = st.session_state.get(_KEY)
        if None in subject:
            st.button(**_LOOK, disabled=True, help="Finish the drawing first.")
        elif request is None or request.subject != subject:
            st.session_state[_KEY] = None
            new = (_ReportRequest(subject),)
            st.button(**_LOOK, help=_HELP, on_click=_set_request, args=new, key="report-write")
        else:
            _deliver(write, request, escaping.file_name(name, "report", suffix="html"))


def _deliver(write: Callable[..., str], request: _ReportRequest, file_name: str) -> None:
    waiting = st.empty()
    with waiting.container(width=330, gap=None):
        report = jobs.run("report", write, *request.subject, label="Report", keep=False)
    if report is not None:
        waiting.empty()
        file: dict[str, Any] = {"data": report, "file_name": file_name, "mime": "text/html"}
        st.download_button(**_LOOK, **file, key="report-save", on_click=_set_request, args=(None,))
        st.html(_PRESS_ONCE.replace("TOKEN", request.token), unsafe_allow_javascript=True)


def _set_request(request: _ReportRequest | None) -> None:
    st.session_state[_KEY] = request
