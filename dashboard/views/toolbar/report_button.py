"""The Report button. It costs nothing until it is clicked, and then saves the report when ready."""

import secrets
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from dashboard.computing.analyses import ComparisonRequest
from dashboard.computing.settings import Settings
from dashboard.formatting import escaping
from dashboard.state.workspace import Workspace
from dashboard.widgets import jobs

_KEY = "report-order"
_LOOK: dict[str, Any] = {"label": "Report", "icon": ":material/description:"}
_HELP = "One HTML file that opens offline and prints to PDF"
# The download button stands where the clicked one stood, and is pressed once for each order.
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
    delivered: bool = False


def show(workspace: Workspace, settings: Settings) -> None:
    network = workspace.network
    with st.container(key="report", width="content", gap=None):
        if network is None:
            st.button(**_LOOK, disabled=True, help="Finish the drawing first.")
        else:
            _offer(_of_network, (network, settings), network.name)


def show_for_comparison(request: ComparisonRequest) -> None:
    with st.container(key="report", width="content", gap=None):
        _offer(_of_comparison, (request,), "designs")


def _offer(write: Callable[..., bytes], subject: tuple[Hashable, ...], name: str) -> None:
    order: _ReportRequest | None = st.session_state.get(_KEY)
    if order is None or order.subject != subject or order.delivered:
        st.session_state[_KEY] = None
        st.button(
            **_LOOK, help=_HELP, on_click=_request_report, args=(subject,), key="report-write"
        )
        return
    waiting = st.empty()
    with waiting.container(width=330, gap=None):
        report = jobs.run("report", write, *subject, label="Report", keep=False)
    if report is not None:
        waiting.empty()
        file_name = escaping.file_name(name, "report", suffix="html")
        st.download_button(
            **_LOOK,
            data=report,
            file_name=file_name,
            mime="text/html",
            key="report-save",
            on_click=lambda: setattr(order, "delivered", True),
        )
        st.html(_PRESS_ONCE.replace("TOKEN", order.token), unsafe_allow_javascript=True)


def _request_report(subject: tuple[Hashable, ...]) -> None:
    st.session_state[_KEY] = _ReportRequest(subject)


# The writers are imported on a click, as they would slow the first page.
def _of_network(*subject: Any, **work: Any) -> bytes:
    from dashboard.report.network import network_report

    return network_report(*subject, **work).encode()


def _of_comparison(*subject: Any, **work: Any) -> bytes:
    from dashboard.report.comparison import comparison_report

    return comparison_report(*subject, **work).encode()
