"""The simulated mean time to the first outage: from whole histories, or from the rate."""

import math
from dataclasses import replace

import pytest

import relcore
from relcore import Constant, Exponential, Link, Lognormal, Network, ProofTest, Weibull
from relcore.engines.repair.simulation import runs
from relcore.engines.repair.simulation.method import solve
from relcore.engines.repair.simulation.model import RunSettings, SimulationModel
from relcore.engines.repair.simulation.time_scales import TimeScales
from relcore.work import Work
from tests.support.exponential_systems import different, pairs_in_series
from tests.support.simulation import assert_covers, parallel, request

REPAIR = Constant(1)


def is_from_rate(findings):
    return "mttff-from-rate" in [note.code for note in findings.notes]


@pytest.mark.parametrize("crews", [None, 1])
def test_the_rate_is_as_precise_as_the_long_histories_that_it_replaces(crews):
    model = pairs_in_series(different(6, 0.02), crews=crews)
    findings = solve(model, request(), ["mttff"])
    assert is_from_rate(findings)
    exact = relcore.availability(model, "exact").mttff.value
    # 2,000 exponential times have this half-width at 99.9%.
    assert_covers(findings.mttff, exact, within=3.29 / math.sqrt(2000))


def test_short_histories_are_simulated_to_their_first_outage():
    findings = solve(parallel(2, Exponential(mean=30), repair=REPAIR), request(), ["mttff"])
    assert not is_from_rate(findings)
    assert_covers(findings.mttff, 30 + 15 / -math.expm1(-1 / 30))


@pytest.mark.slow
@pytest.mark.parametrize("shape", [0.7, 3])
def test_the_rate_agrees_with_whole_histories_of_parts_that_age(shape):
    model = parallel(2, Weibull(shape, 1500), repair=Lognormal(0, 0.5))
    findings = solve(model, request(), ["mttff"])
    assert is_from_rate(findings)
    settings = RunSettings(times=request(math.inf).times, until_outage=True)
    whole = runs.run_plain(SimulationModel.of_network(model, 5), settings, request(trials=4000))
    expected = whole.figures[0, 0].estimate(0.999)
    assert findings.mttff.low < expected.high
    assert expected.low < findings.mttff.high


def with_tests(*intervals):
    links = [Link("s", "t", Exponential(1e-6), test=ProofTest(each)) for each in intervals]
    return Network(links=links, sources=["s"], sinks=["t"])


@pytest.mark.parametrize(
    ("model", "forgets"),
    [
        (parallel(2, Weibull(2, 1000), repair=REPAIR), True),
        (parallel(2, Weibull(50, 1000), repair=REPAIR), False),
        (parallel(2, Constant(1000), repair=Exponential(1)), False),
        (parallel(2, Lognormal(5, 3), repair=REPAIR), False),
        (parallel(30, Exponential(mean=5), repair=REPAIR), False),
        (with_tests(730, 8760), True),
        (with_tests(8760, 8766), False),
    ],
    ids=["usual", "in step", "constant", "long tail", "seldom all up", "tests", "drifting tests"],
)
def test_the_rate_is_no_short_cut_where_the_start_is_remembered(model, forgets):
    assert TimeScales.of(SimulationModel.of_network(model, 1)).forgets_start == forgets


def test_one_result_on_any_number_of_threads():
    model, asked = parallel(2, Weibull(2, 3000), repair=REPAIR), request()
    one, two = (
        solve(model, replace(asked, work=Work(threads=threads)), ["mttff"]) for threads in (1, 2)
    )
    assert is_from_rate(one)
    assert one == two
