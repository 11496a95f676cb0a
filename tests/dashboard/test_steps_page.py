"""Every tab of Step by step, at its first and its last step, on models that are hard to teach."""

import pytest
from streamlit.testing.v1 import AppTest

from relcore import Exponential, Fixed, Link, Network, Node
from tests.support.app_test import accept_any_component
from tests.support.networks import from_pairs, random_mixed_network

ODD_NETWORKS = {
    "no path": from_pairs(["ts"], Exponential(rate=1), directed=True),
    "nothing can fail": from_pairs(["sa", "at"], None),
    "one node": Network(
        nodes=[Node("From", Fixed(0.5))], links=[], sources=["From"], sinks=["From"]
    ),
    "certain failure": Network(links=[Link("s", "t", Fixed(0))], sources=["s"], sinks=["t"]),
    "every feature": random_mixed_network(7),
}


def page(network):
    import streamlit as st

    from dashboard.views import steps
    from dashboard.views.steps import walkthrough

    steps._TABS[st.session_state["tab"]](walkthrough.Lesson(network, network, 1.0))


@pytest.mark.slow
@pytest.mark.parametrize("name", ODD_NETWORKS)
def test_every_tab_has_something_to_say(name, set_limit):
    from dashboard.views.steps import _TABS
    from dashboard.widgets import jobs

    set_limit(jobs.PATIENCE_SECONDS, 120)
    app = AppTest.from_function(page, args=(ODD_NETWORKS[name],), default_timeout=120)
    accept_any_component(app)
    views = [(tab, "Connection matrix") for tab in _TABS]
    for tab, matrix in [*views, ("State table", "Path matrix"), ("State table", "States")]:
        app.session_state["tab"], app.session_state["steps-matrix"] = tab, matrix
        app.run()
        # A simulation has two ends: that of its one trial, and that of its many trials.
        while last := [b for b in app.button if b.label == "Last" and not b.disabled]:
            last[0].click().run()
        assert not app.exception, (tab, matrix)
        assert any("steps-say" in html.proto.body for html in app.get("html")), (tab, matrix)
