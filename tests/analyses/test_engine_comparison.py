import json
import math
import threading

import pytest

import relcore
from relcore import Fixed, Link, Network
from tests.support import networks

JUN_TABLE_1 = {0.001: 1_003_002, 0.01: 10_301.92, 0.05: 461.574, 0.1: 131.041, 0.2: 39.651}


@pytest.fixture(scope="module")
def bridge():
    return relcore.compare_engines(networks.reference("jun-bridge"), seed=1)


def test_every_engine_gives_what_it_gives_alone(bridge):
    assert ("auto", *(run.engine for run in bridge.runs)) == relcore.ENGINES
    for run in bridge.runs:
        alone = relcore.analyze(networks.reference("jun-bridge"), run.engine, seed=1)
        assert run.point == alone.points[0]
        assert (run.seconds_per_trial is None) == (run.exact or run.engine == "bounds")
    assert bridge.best.point.unreliability.value == pytest.approx(2.019502e-4)
    assert json.loads(json.dumps(bridge.to_dict(), allow_nan=False))["trials"] == 10_000


def test_trials_needed_follow_from_the_variance(bridge):
    crude, hazard, _ = bridge.effort(0.01)
    by_formula = (1.959964 / 0.01) ** 2 * (1 - 2.019502e-4) / 2.019502e-4
    assert crude.trials == pytest.approx(by_formula, rel=1e-5)
    assert hazard.trials == pytest.approx(by_formula / 10_301.92, abs=1)
    assert (crude.speedup, crude.exact, hazard.exact) == (1, True, True)


@pytest.mark.parametrize("precision", [0.01, 0.0005])
def test_rare_event_reaches_the_precision_in_the_trials_foreseen(bridge, precision):
    trials = bridge.effort(precision)[-1].trials
    result = relcore.analyze(networks.reference("jun-bridge"), "rare-event", trials=trials, seed=2)
    found = result.points[0].unreliability
    assert found.high / found.value - 1 == pytest.approx(precision, rel=0.15)


def test_a_refusal_is_recorded_and_no_failure_seen_gives_no_effort():
    network = networks.dodecahedron(Fixed(unreliability=1e-6))
    found = relcore.compare_engines(network, engines=["states", "monte-carlo"], seed=1)
    assert found.runs[0].point is None
    assert "2^n states" in found.runs[0].refusal
    assert found.effort()[0].to_dict()["trials"] is None


def test_ratios_against_q_are_juns():
    found = relcore.variance_ratios(networks.bridge(), q=JUN_TABLE_1, cut_rules="likeliest", seed=1)
    hazard = {point.at: point for point in found.points if point.engine == "hazard"}
    assert {q: point.exact for q, point in hazard.items()} == pytest.approx(JUN_TABLE_1, rel=1e-4)
    assert hazard[0.2].sampled == pytest.approx(39.651, rel=0.15)
    assert math.isinf(hazard[0.001].sampled)
    assert "missed the rare outcomes" in found.notes[0]
    assert all(p.exact is None and p.sampled > 1 for p in found.points if p.engine == "rare-event")
    json.dumps(found.to_dict(), allow_nan=False)


def test_ratios_against_time_by_cut_rule_match_the_closed_forms():
    links = [
        Link("s", "a", relcore.Exponential(rate=2)),
        Link("a", "t", relcore.Exponential(rate=1)),
    ]
    network = Network(links=links, sources=["s"], sinks=["t"])
    found = relcore.variance_ratios(network, times=[0.1], seed=1)
    q1, q2, u = (-math.expm1(-0.1 * rate) for rate in (2, 1, 3))
    exact = {point.cut_rule: point.exact for point in found.points}
    assert exact["likeliest"] == pytest.approx(u * (1 - u) / (q2**2 * q1 * (1 - q1)))
    assert exact["least-likely"] == pytest.approx(u * (1 - u) / (q1**2 * q2 * (1 - q2)))
    assert exact[None] == math.inf


@pytest.mark.slow
def test_ratios_go_on_without_an_engine_that_refuses():
    found = relcore.variance_ratios(networks.grid(6), q=[1e-3, 1e-4], trials=100, seed=1)
    assert [point.engine for point in found.points] == ["rare-event"] * 2
    assert "needs every minimal cut" in found.notes[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "either 'q' or 'times'"),
        ({"q": 0.1, "times": 1}, "either 'q' or 'times'"),
        ({"q": [2]}, "'q' must be between"),
        ({"q": 0.1, "cut_rules": ["fewst"]}, "Did you mean 'fewest'"),
    ],
)
def test_bad_requests_are_refused(options, message):
    with pytest.raises(relcore.ModelError, match=message):
        relcore.variance_ratios(networks.bridge(), **options)


def test_comparisons_can_be_cancelled():
    cancel = threading.Event()
    work = {"cancel": cancel, "progress": lambda done, _: done > 0 and cancel.set()}
    with pytest.raises(relcore.Cancelled):
        relcore.compare_engines(networks.bridge(), **work)
    cancel.clear()
    with pytest.raises(relcore.Cancelled):
        relcore.variance_ratios(networks.bridge(), q=[0.1, 0.2], **work)


def test_ratios_against_q_take_no_account_of_repairs_and_tests():
    bridge = networks.reference("jun-bridge")
    maintenance = {
        "life": relcore.Weibull(shape=2, scale=900),
        "repair": relcore.Constant(8),
        "test": relcore.ProofTest(100),
    }
    repaired = bridge.with_fields(dict.fromkeys(bridge.parts, maintenance))
    found = relcore.variance_ratios(repaired, q=list(JUN_TABLE_1), cut_rules="likeliest", trials=9)
    ratios = {point.at: point.exact for point in found.points if point.engine == "hazard"}
    assert ratios == pytest.approx(JUN_TABLE_1, rel=1e-4)


def test_another_q_reaches_every_unit_and_keeps_counts_spares_and_causes():
    life, repair, q = relcore.Exponential(mean=900), relcore.Constant(8), 0.2
    spare = relcore.Spare(relcore.Weibull(shape=2, scale=50), repair=repair, switch=0.9)
    links = [
        Link("s", "a", life, repair=repair, count=3, needed=2),
        Link("a", "b", life, spares=[spare]),
        Link("b", "t", life, id="A", repair=repair),
        Link("b", "t", component="B"),
    ]
    network = Network(
        links=links,
        sources=["s"],
        sinks=["t"],
        components=dict.fromkeys(["B", "unused"], relcore.Part(life, repair=repair)),
        common_cause=[relcore.CommonCause("flood", ["A", "B", "unused"], beta=0.1)],
    )
    two_of_three = (1 - q) ** 3 + 3 * q * (1 - q) ** 2
    standby = 1 - q + q * 0.9 * (1 - q)
    pair = (1 - 0.1 * q) * (1 - (0.9 * q) ** 2)
    (point,) = relcore.analyze(network.with_unreliability(q)).points
    assert point.reliability.value == pytest.approx(two_of_three * standby * pair, rel=1e-12)
