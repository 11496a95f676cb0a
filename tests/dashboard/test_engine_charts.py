import math
from dataclasses import replace

import pytest

import relcore
from dashboard.charts.engines import runs as engines
from dashboard.charts.engines import variance_ratios as variance
from dashboard.views.engines import answers
from relcore import Fixed, Link, Network, Node
from tests.support import networks

DEGENERATE = {
    "no path": Network(
        nodes=[Node("s"), Node("a"), Node("t")],
        links=[Link("s", "a", Fixed(0.9))],
        sources=["s"],
        sinks=["t"],
    ),
    "no parts": networks.from_pairs(["st"], None),
    "one part": networks.from_pairs(["st"]),
    "hopeless": networks.bridge(Fixed(1e-9)),
    "at time 0": replace(networks.bridge(relcore.Exponential(rate=1)), mission_time=0),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", DEGENERATE)
def test_degenerate_networks_draw_only_finite_numbers_and_keep_their_name_literal(name):
    network = replace(DEGENERATE[name], name="<b>x</b>")
    found = relcore.compare_engines(network, trials=100, seed=1)
    ratios = relcore.variance_ratios(network, q=[0, 0.1, 1], trials=100, seed=1)
    runs = {"rare-event": [relcore.analyze(network, "rare-event", trials=n) for n in (10, 100)]}
    charts = [
        engines.answers_chart(network, found),
        engines.convergence_chart(network, found, runs),
        engines.margin_chart(network, found, runs),
        engines.effort_chart(network, found, {p: found.effort(p) for p in (0.01, 0.1)}, 0.01),
        variance.ratio_chart(network, ratios),
        variance.ratio_chart(network, ratios, timed=True),
    ]
    for chart in charts:
        assert all(math.isfinite(y) for t in chart.data for y in t.y if isinstance(y, float))
        assert "<b>" not in chart.layout.annotations[0].text
    assert not any("nan" in figure.value for figure in answers.metrics(network, found))
