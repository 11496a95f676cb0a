"""The Report menu. It costs nothing until it is opened, and saves the report when that is ready."""

import secrets
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from dashboard.formatting import escaping
from dashboard.report.document import TitleBlock
from dashboard.views.toolbar import report_details
from dashboard.widgets import jobs

_KEY, _MENU = "report-request", "report-menu"
_LOOK: dict[str, Any] = {"label": "Report", "icon": ":material/description:"}
_HELP = "One HTML file that opens offline and prints to PDF. Every field is optional."
# The download button replaces the menu's button, and this script clicks it once for each request.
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
    details: TitleBlock
    token: str = field(default_factory=lambda: secrets.token_hex(8))


def show(write: Callable[..., str], *subject: Hashable, name: str) -> None:
    """The menu for `write(*subject, title_block)`. It is disabled while a `subject` is None."""
    with st.container(key="report", width="content", gap=None):
        request: _ReportRequest | None = st.session_state.get(_KEY)
        if request is None or request.subject != subject:
            st.session_state[_KEY] = None
            _menu(subject, name)
        else:
            _deliver(write, request, escaping.file_name(name, "report", suffix="html"))


def _menu(subject: tuple[Hashable, ...], name: str) -> None:
    def ask() -> None:
        _set_request(_ReportRequest(subject, report_details.current(name)))

    unfinished = None in subject
    why = "Finish the drawing first." if unfinished else None
    menu = st.popover(**_LOOK, disabled=unfinished, help=why, key=_MENU, on_change="rerun")
    if menu.open and not unfinished:
        with menu, st.container(width=340, gap="xsmall"):
            report_details.show(name)
            st.button("Write the report", type="primary", on_click=ask, width="stretch")
            st.caption(_HELP)


def _deliver(write: Callable[..., str], request: _ReportRequest, file_name: str) -> None:
    waiting = st.empty()
    with waiting.container(width=330, gap=None):
        arguments = (*request.subject, request.details)
        report = jobs.run("report", write, *arguments, label="Report", keep=False)
    if report is not None:
        waiting.empty()
        file: dict[str, Any] = {"data": report, "file_name": file_name, "mime": "text/html"}
        st.download_button(**_LOOK, **file, key="report-save", on_click=_set_request, args=(None,))
        st.html(_PRESS_ONCE.replace("TOKEN", request.token), unsafe_allow_javascript=True)


def _set_request(request: _ReportRequest | None) -> None:
    st.session_state[_KEY] = request
    # After a quick report the browser still holds the menu as open, and would show it again.
    st.session_state[_MENU] = False
