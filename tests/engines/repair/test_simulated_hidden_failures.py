"""The simulated outages that begin with a hidden failure, which give a safety function's PFH."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import relcore
from relcore import Exponential, Link, Network, ProofTest
from relcore.engines.repair.simulation.method import solve
from tests.support.simulation import assert_covers, parallel, request

CASES = json.loads((Path(__file__).parents[2] / "data/cases/modes.json").read_text("utf-8"))
FIGURE = "steady.hidden_failure_frequency"


def hidden(start, end, rate):
    return Link(start, end, Exponential(rate), test=ProofTest(1000))


def detected(start, end, rate):
    return Link(start, end, Exponential(rate), repair=Exponential(mean=2))


def figures(*links):
    model = Network(links=links, sources=["s"], sinks=["t"])
    findings = solve(model, request(0, 3000), ["steady", "over-time"])
    assert findings.over_time[0].expected_hidden_failures.high == 0
    return findings.steady.hidden_failure_frequency, findings.over_time[1].expected_hidden_failures


@pytest.mark.slow
@pytest.mark.parametrize(
    "case", [case for case in CASES if FIGURE in case["expect"]], ids=lambda case: case["name"]
)
def test_a_reference_safety_function(case):
    steady = solve(relcore.from_dict(case["model"]), request(), ["steady"]).steady
    assert_covers(steady.hidden_failure_frequency, case["expect"][FIGURE])


def test_rare_hidden_failures_beside_frequent_detected_ones():
    frequency, count = figures(detected("s", "m", 1e-3), *[hidden("m", "t", 1e-8)] * 2)
    # Either of the pair fails while the other has been down for half an interval on average.
    expected = 2 * 1e-8 * (1e-8 * 500) / 1.002
    assert_covers(frequency, expected)
    assert_covers(count, 3000 * expected)


def test_a_hidden_failure_counts_only_if_it_comes_last():
    frequency, count = figures(detected("s", "t", 1e-5), hidden("s", "t", 1e-6))
    assert_covers(frequency, 1e-6 * 2e-5)
    assert_covers(count, 3000 * 1e-6 * 2e-5)


def test_with_tests_on_every_part_all_outages_count():
    model = parallel(2, Exponential(1e-5), 1, test=ProofTest(500), repair=Exponential(mean=9))
    steady = solve(model, request(), ["steady"]).steady
    assert steady.hidden_failure_frequency == steady.failure_frequency


def test_without_tests_none_count():
    model = replace(parallel(2, Exponential(1e-2), repair=Exponential(1)), mission_time=10)
    result = relcore.availability(model, "monte-carlo", trials=100, seed=1, first_outage=False)
    assert result.steady.hidden_failure_frequency == relcore.Estimate.exactly(0)
