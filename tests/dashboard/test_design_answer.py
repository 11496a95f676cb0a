import math
from dataclasses import replace

import pytest

import relcore
from dashboard.charts.system import headline
from dashboard.charts.system import reliability as curves
from dashboard.computing.reliability import is_slow, solve
from dashboard.computing.settings import Settings
from dashboard.state import samples
from relcore import Exponential, Fixed, Link, Network
from tests.support.refusing_engine import replace_the_exact_engine

SERIES = samples.load("lee-series")


def pair(*lives, **heading):
    links = [Link("s", "t", life) for life in lives]
    return Network(links=links, sources=["s"], sinks=["t"], **heading)


def shown(network, **settings):
    figures = headline.reliability_metrics(network, solve(network, Settings(**settings)))
    return {figure.name: figure.value for figure in figures}


def test_the_headline_says_what_is_infinite_and_what_is_missing():
    figures = shown(pair(Exponential(rate=1), Fixed(0.95)))
    assert (figures["mttf"], figures["b10"], figures["reliability"]) == ("∞", "∞", "–")


def test_no_path_is_an_answer_with_a_chart():
    link = Link("t", "s", Exponential(rate=1), directed=True)
    network = Network(links=[link], sources=["s"], sinks=["t"], mission_time=1)
    assert shown(network)["reliability"] == "0"
    chart = curves.reliability_chart(network, {"exact": solve(network, Settings()).curve})
    assert set(chart.data[-1].y) == {0}


def test_a_short_mission_is_inside_the_log_chart():
    network = pair(*[Exponential(rate=1e-9)] * 2, mission_time=1)
    answer = solve(network, Settings())
    assert answer.point.unreliability.value == pytest.approx(1e-18, rel=1e-6, abs=0)
    assert min(curves.unreliability_chart(network, {"exact": answer.curve}).data[-1].x) < 1


def test_auto_finds_a_mission_that_the_simulated_curve_cannot_see(set_limit):
    replace_the_exact_engine(set_limit)
    answer = solve(replace(SERIES, mission_time=0.001), Settings(trials=200))
    assert answer.point.guaranteed
    assert answer.point.unreliability.value == pytest.approx(-math.expm1(-3e-7), rel=0.02)
    assert answer.b10.low < 351.2 < answer.b10.high


def test_the_last_survivors_do_not_set_the_hazard_axis():
    result = relcore.analyze(SERIES, times=[1, 2])
    rates = [relcore.Estimate(1, 0.9, 1.1), relcore.Estimate(50, 1, 300)]
    chart = curves.hazard_chart(SERIES, {"sampled": result}, {"sampled": rates})
    assert 1.1 < chart.layout.yaxis.range[1] < 2


def test_with_no_mission_and_no_b10_parts_are_analysed_early_in_life():
    answer = solve(pair(Exponential(rate=1), Fixed(0.95)), Settings())
    assert answer.analysis_time == pytest.approx(-math.log(0.9), rel=0.3)


def test_only_large_simulations_wait_for_run():
    assert not any(is_slow(SERIES, Settings(engine)) for engine in relcore.ENGINES)
    waiting = {e for e in relcore.ENGINES if is_slow(SERIES, Settings(e, trials=10**9))}
    assert waiting == {"monte-carlo", "hazard", "rare-event"}


@pytest.mark.parametrize(
    ("low", "high", "texts"),
    [
        (1e-12, 2.31e-4, ["≥ 0.99976", "≤ 2.4e-4"]),
        (0.99, 0.9999, ["≤ 0.011", "≥ 0.989"]),
        (0.1, 0.12, ["0.890", "0.110"]),
    ],
)
def test_wide_bounds_are_headed_by_their_limit_and_not_their_midpoint(low, high, texts):
    answer = solve(SERIES, Settings("bounds"))
    works, fails = (
        relcore.Estimate((a + b) / 2, a, b) for a, b in ((1 - high, 1 - low), (low, high))
    )
    point = replace(answer.point, reliability=works, unreliability=fails)
    figures = headline.reliability_metrics(SERIES, replace(answer, point=point))
    assert [figure.value for figure in figures[:2]] == texts
