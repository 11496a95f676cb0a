"""The Engines page: the results of all engines for one model, and their computing times."""

import streamlit as st

from dashboard import widgets
from dashboard.state import workspace as workspaces
from dashboard.views.engines import answers, convergence, ratios
from dashboard.views.engines.request import choose_request, compare
from dashboard.views.toolbar import model_bar
from dashboard.widgets import jobs

_TABS = {
    "Answers": answers.show,
    "Variance ratio": ratios.show,
    "Convergence": convergence.show_convergence,
    "Effort for a precision": convergence.show_effort,
}


def show() -> None:
    workspace = workspaces.current()
    model_bar.show(workspace)
    network = workspace.system
    if network is None:
        widgets.hint(f"Finish the drawing on the Design page, or open a sample. {workspace.hint}")
        return
    if network.demands:
        widgets.hint(
            "This page compares methods that look for a path, so it takes no model with a demand. "
            "To check such a model's exact curve against a simulation, turn on 'Overlay exact and "
            "simulated' on the Design page, without repair."
        )
        return
    request = choose_request(network)
    with st.container():
        comparison = jobs.run(
            "engines", compare, request, label="Running the engines", slow=request.is_slow
        )
        if comparison is not None:
            widgets.headline(*answers.metrics(network, comparison))
            st.caption(answers.RATIO_DEFINED)
    tabs = st.tabs(list(_TABS), key="engines-tab", on_change="rerun")
    for tab, show_tab in zip(tabs, _TABS.values(), strict=True):
        if tab.open and comparison is not None:
            with tab:
                show_tab(request, comparison)
