import math
import re

import pytest
from streamlit.testing.v1 import AppTest

from dashboard.widgets import jobs
from relcore import Exponential, Fixed, Link

WEARING = Exponential(rate=1)


def page(links, further):
    import streamlit as st

    from dashboard.computing.settings import Settings
    from dashboard.sections.reliability import MEASURE
    from dashboard.sections.section import Context
    from dashboard.views.design import blocks, life_figures
    from relcore import Network

    network = Network(links=links, sources=["s"], sinks=["t"], mission_time=1)
    st.session_state["design-further"] = further
    answer = MEASURE.solve(network, Settings())
    life_figures.show(Context(network, MEASURE, Settings(), answer, blocks.compute))


@pytest.mark.parametrize(
    ("links", "further", "aged", "new"),
    [
        ([Link("t", "s", WEARING, directed=True)], None, "–", "0"),
        ([Link("s", "a", Fixed(0.5)), Link("a", "t", WEARING)], None, "0.367879", "0.18394"),
        ([Link("s", "a", Fixed(0.5)), Link("a", "t", WEARING)], math.log(2), "0.5", "0.25"),
        ([Link("s", "t", WEARING)], 3e-18, "≈ 1", "1 − 3e-18"),
    ],
    ids=["no path", "may not start", "at another time", "next to one"],
)
def test_a_new_system_is_not_known_to_work(links, further, aged, new, set_limit):
    set_limit(jobs.PATIENCE_SECONDS, 120)
    app = AppTest.from_function(page, args=(links, further), default_timeout=120).run()
    markup = "".join(html.proto.body for html in app.get("html"))
    values = re.findall(r'class="value">(.*?)</div>', markup)
    assert [re.sub("<.*?>", "", value) for value in values] == [aged, new]
