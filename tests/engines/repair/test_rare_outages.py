"""Outages that a plain simulation misses: rare long ones beside frequent short ones, and others."""

import json
import math
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import relcore
from relcore import Constant, Exponential, Fixed, Link, Network, Node, Weibull
from relcore.engines.repair.simulation import runs
from relcore.engines.repair.simulation.cut_set_approximation import CutSetApproximation
from relcore.engines.repair.simulation.method import solve
from relcore.engines.repair.simulation.model import SimulationModel
from relcore.engines.repair.simulation.run_results import RunResults
from relcore.engines.repair.simulation.time_scales import TimeScales, long_run_settings
from tests.support.simulation import assert_covers, parallel, request

CASES = json.loads((Path(__file__).parents[2] / "data/intervals.json").read_text("utf-8"))
SIMULATED = {"engine": "monte-carlo", "seed": 1, "trials": 2000, "confidence": 0.999}


def link(name, start, end, life, repair):
    return Link(start, end, Exponential(mean=life), id=name, repair=Exponential(mean=repair))


def network(*links, **keys):
    return Network(links=links, sources=["s"], sinks=["t"], **keys)


def down(life, repair):
    return repair / (life + repair)


PAIR = link("A", "s", "m", 1e3, 1), link("B", "s", "m", 1e3, 1)
BESIDE = network(*PAIR, link("C", "m", "t", 1e10, 5e4))
OF_PAIR, OF_C = down(1e3, 1) ** 2, down(1e10, 5e4)


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_a_reference_interval(case):
    model = relcore.from_dict(case["model"])
    result = relcore.availability(model, "monte-carlo", seed=1, **case["options"])
    assert_covers(result.steady.unavailability, case["expect"]["steady.unavailability"], 0.05)


@pytest.mark.slow
def test_importance_finds_the_part_that_is_seldom_down_for_long():
    result = relcore.importance(BESIDE, measure="availability", **SIMULATED)
    parts, total = {part.id: part.intervals for part in result.components}, OF_PAIR + OF_C
    assert_covers(parts["C"]["downtime_share"], OF_C / total)
    assert_covers(parts["A"]["downtime_share"], OF_PAIR / total)
    assert_covers(parts["C"]["outage_share"], 1e-10 / (2e-6 / 1.002 + 1e-10))
    assert_covers(parts["A"]["rrw"], total / OF_C)


@pytest.mark.slow
def test_compare_sees_the_gain_in_removing_a_rare_long_outage():
    designs = {"with": BESIDE, "without": network(*PAIR, Link("m", "t"))}
    result = relcore.compare(designs, measure="availability", **SIMULATED)
    change = result.designs[1].unavailability_difference
    assert -1.2 * OF_C < change.low <= -OF_C <= change.high < -0.8 * OF_C


def test_a_rare_long_outage_counts_over_a_period_too():
    early, late = solve(BESIDE, request(100, 2e4), ["over-time"]).over_time
    for point, time in ((early, 100), (late, 2e4)):
        settled = -math.expm1(-time / 5e4)
        assert_covers(point.unavailability, OF_PAIR + OF_C * settled)
        mean = OF_PAIR * (1 - 1.5 / time) + OF_C * (1 - settled * 5e4 / time)
        assert_covers(point.mean_unavailability, mean)
    year = relcore.downtime_distribution(BESIDE, 8760, trials=2000, seed=1, confidence=0.999)
    # C fails at least 1,000 h before the end, and its repair takes longer than that.
    assert_covers(year.exceeding(1000), 7760e-10 * math.exp(-1000 / 5e4), 0.3)


def test_a_plain_run_is_widened_by_what_it_did_not_see():
    simulation_model, asked = SimulationModel.of_network(BESIDE, 2), request()
    settings = long_run_settings(TimeScales.of(simulation_model), importance=False)
    short = replace(settings, times=np.array([1e5]))
    plain = runs.run_plain(simulation_model, short, asked)
    results = RunResults(
        short, CutSetApproximation(simulation_model, short, asked.work), plain, None, 0.95
    )
    estimate, _ = results.downtime()
    assert not results.is_enough
    assert estimate.value < 1.5 * OF_PAIR
    assert OF_PAIR + OF_C <= estimate.high < 1.2 * (OF_PAIR + OF_C)


def test_a_run_that_saw_every_kind_of_outage_needs_no_biased_run():
    simulation_model = SimulationModel.of_network(
        parallel(2, Weibull(2, 100), repair=Constant(5)), 2
    )
    results = RunResults.gather(
        simulation_model,
        long_run_settings(TimeScales.of(simulation_model), importance=False),
        request(),
    )
    assert results.biased is None


@pytest.mark.slow
def test_many_short_outages_during_one_rare_long_repair():
    model = network(
        *PAIR, link("slow", "m", "t", 1e8, 1e5), link("quick", "m", "t", 100, 0.1), crews=4
    )
    steady, slow = solve(model, request(), ["steady"]).steady, down(1e8, 1e5)
    assert_covers(steady.unavailability, OF_PAIR + slow * down(100, 0.1))
    assert_covers(steady.failure_frequency, 2 * OF_PAIR + slow / 100.1)


@pytest.mark.slow
@pytest.mark.parametrize(
    "model",
    [
        network(*PAIR, link("C", "m", "t", 1e10, 5e3), link("D", "m", "t", 1e9, 1), crews=1),
        network(
            *PAIR,
            link("C", "m", "t", 1e6, 2e4),
            link("D", "m", "t", 1e6, 2e4),
            link("E", "m", "t", 1e7, 1),
            crews=2,
        ),
        replace(BESIDE, idle_when_down=True),
    ],
    ids=["a rare repair holds the only crew", "two hold both crews", "idle when down"],
)
def test_dependent_parts_against_their_markov_chain(model):
    exact = relcore.availability(model, "exact", times=[3e4], first_outage=False)
    findings = solve(model, request(3e4), ["steady", "over-time"])
    assert_covers(findings.steady.unavailability, exact.steady.unavailability.value)
    assert_covers(findings.steady.failure_frequency, exact.steady.failure_frequency.value)
    for name in ("unavailability", "mean_unavailability", "expected_failures"):
        assert_covers(getattr(findings.over_time[0], name), getattr(exact.points[0], name).value)


def test_spares_that_change_roles_behind_switches():
    spare = relcore.Spare(Exponential(mean=1e6), repair=Exponential(mean=2), switch=0.99)
    model = parallel(2, Exponential(mean=3e5), repair=Exponential(mean=1), spares=[spare])
    exact = relcore.availability(model, "exact", first_outage=False).steady.unavailability
    assert_covers(solve(model, request(), ["steady"]).steady.unavailability, exact.value)


@pytest.mark.slow
@pytest.mark.parametrize("spare_life", [3e4, 1.0])
def test_a_short_lived_spare_that_keeps_running_after_the_repair(spare_life):
    spare = relcore.Spare(Exponential(mean=spare_life), repair=Exponential(mean=0.7), switch=0.9999)
    supply = replace(link("mains", "s", "t", 1e7, 1e-5), spares=[spare])
    model = network(supply, link("other", "s", "t", 1e6, 0.5))
    exact = relcore.availability(model, "exact", times=[2e4], first_outage=False)
    findings = solve(model, request(2e4), ["steady", "over-time"])
    assert_covers(findings.steady.unavailability, exact.steady.unavailability.value, 0.7)
    for name in ("unavailability", "expected_failures"):
        assert_covers(
            getattr(findings.over_time[0], name), getattr(exact.points[0], name).value, 0.7
        )


def test_a_short_lived_unit_that_seldom_gets_its_turn_back():
    spare = relcore.Spare(Exponential(mean=1e8), repair=Exponential(mean=1), switch=0.9999)
    supply = replace(link("mains", "s", "t", 1e2, 1), spares=[spare])
    model = network(supply, link("other", "s", "t", 1e6, 0.5))
    exact = relcore.availability(model, "exact", first_outage=False).steady.unavailability
    assert_covers(solve(model, request(), ["steady"]).steady.unavailability, exact.value, 0.7)


@pytest.mark.slow
@pytest.mark.parametrize(("count", "q"), [(5, 0.01), (9, 0.15), (12, 0.05)])
def test_an_outage_of_many_failures_at_one_time(count, q):
    model = parallel(count, Exponential(mean=100), repair=Exponential(mean=100 * q / (1 - q)))
    (point,) = solve(model, request(500), ["over-time"]).over_time
    assert_covers(point.unavailability, q**count)


def test_a_vote_with_more_cut_sets_than_are_listed():
    links = [replace(link(f"p{n}", "s", "t", 1e3, 2), directed=True) for n in range(14)]
    model = network(*links, nodes=[Node("s"), Node("t", vote=10)])
    steady = solve(model, request(), ["steady"]).steady
    assert_covers(steady.unavailability, stats.binom.sf(4, 14, down(1e3, 2)))


def test_rare_combinations_of_many_fixed_parts():
    fixed = [
        Link(f"n{stage}", f"n{stage + 1}", Fixed(unreliability=0.005), id=f"f{stage}-{copy}")
        for stage in range(20)
        for copy in range(3)
    ]
    model = network(*PAIR, Link("m", "n0"), *fixed, Link("n20", "t"))
    steady = solve(model, request(), ["steady"]).steady
    assert_covers(steady.unavailability, OF_PAIR + 20 * 0.005**3)


def test_a_network_too_large_for_a_diagram_is_biased_by_minimum_cuts():
    nodes = ["s", "m", *map(str, range(10))]
    mesh = [link(a + "-" + b, a, b, 1e3, 1) for a, b in combinations(nodes, 2)]
    model = network(*mesh, link("A", "m", "t", 1e6, 10), link("B", "m", "t", 1e6, 10))
    steady = solve(model, request(trials=500), ["steady"]).steady
    assert_covers(steady.unavailability, down(1e6, 10) ** 2, 0.3)


def test_a_life_whose_hazard_rate_is_infinite_at_first():
    model = parallel(2, Weibull(0.4, 1e12))
    (point,) = solve(model, request(100), ["over-time"]).over_time
    assert_covers(point.unavailability, math.expm1(-(1e-10**0.4)) ** 2)


def test_too_many_units_are_refused_before_any_is_made():
    model = network(replace(link("p0", "s", "t", 1e3, 1), count=10**9, needed=10**8))
    assert "steady" in solve(model, request(), ["steady"]).declined
    for analysis in (relcore.repair_history, relcore.downtime_distribution):
        with pytest.raises(relcore.LimitError) as refusal:
            analysis(model, 10)
        assert (refusal.value.code, refusal.value.note.parts) == ("too-many-units", ("p0",))
