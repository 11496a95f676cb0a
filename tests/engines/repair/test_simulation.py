"""The event simulation, against closed forms. Intervals are at 99.9%, and every run is seeded."""

import math
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats

import relcore
from relcore import Constant, Exponential, Fixed, Link, Lognormal, Network, Node, ProofTest, Weibull
from relcore.engines.repair.simulation import hazard_tables, runs
from relcore.engines.repair.simulation.accumulators import HIDDEN_OUTAGES
from relcore.engines.repair.simulation.method import Simulation, solve
from relcore.engines.repair.simulation.model import RunSettings, SimulationModel
from relcore.model.parts.records import Spare
from relcore.structure.expanded_part import ExpandedPart
from relcore.structure.expansion import expand
from tests.support.simulation import assert_covers, parallel, request

LIFE, REPAIR, SKEWED = Exponential(mean=100), Exponential(mean=10), Lognormal(2, 0.8)
SKEWED_MEAN = math.exp(2 + 0.8**2 / 2)


def one_part(part, groups, *times, crews=None):
    graph = expand(parallel(1, LIFE)).graph
    simulation_model = SimulationModel.of(graph, [part], crews, False, 2)
    return Simulation(simulation_model, request(*times), groups).findings()


@pytest.mark.parametrize("life", [Weibull(0.5, 9), Weibull(4, 9), SKEWED, relcore.Gamma(3, 2)])
def test_a_table_follows_its_life_far_into_both_tails(life):
    table = hazard_tables.tabulate([life])
    for hazard in np.geomspace(1e-18, 100, 97):
        time = hazard_tables.time_at(table, 0, hazard)
        p, q = life.probabilities(time)
        assert (-np.log1p(-q) if q < 0.5 else -np.log(p)) == pytest.approx(hazard, rel=5e-5, abs=0)
        assert hazard_tables.hazard_at(table, 0, time) == pytest.approx(hazard, rel=1e-12, abs=0)


def test_one_part_over_time_in_the_order_asked():
    findings = solve(
        parallel(1, LIFE, repair=REPAIR), request(50, 0, 20), ["over-time", "first-outage"]
    )
    for place, time in ((0, 50), (2, 20)):
        mean = (1 + math.expm1(-0.11 * time) / (0.11 * time)) / 11
        assert_covers(findings.over_time[place].unavailability, -math.expm1(-0.11 * time) / 11, 0.3)
        assert_covers(findings.over_time[place].mean_unavailability, mean, 0.3)
        assert_covers(findings.over_time[place].expected_failures, (1 - mean) * time / 100)
        assert_covers(findings.first_outage[place][1], -math.expm1(-time / 100))
    assert findings.over_time[1].unavailability.value == 0


@pytest.mark.slow
@pytest.mark.parametrize("mean", [100, 1e6])
@pytest.mark.parametrize("constant", [True, False])
def test_a_pair_with_one_crew_and_any_repair(mean, constant):
    """Gaver's (1963) parallel system. `overlap` is the chance of a failure during a repair."""
    distribution = stats.lognorm(0.8, scale=math.exp(2))
    expect = (lambda f: f(10)) if constant else lambda f: distribution.expect(f, epsabs=0)
    overlap = expect(lambda r: -math.expm1(-r / mean))
    down = expect(lambda r: r + mean * math.expm1(-r / mean))
    cycle = expect(lambda r: r) + (1 - overlap) * mean / 2
    model = parallel(2, Exponential(mean=mean), 1, repair=Constant(10) if constant else SKEWED)
    findings = solve(model, request(), ["steady", "mttff"])
    assert_covers(findings.steady.unavailability, down / cycle)
    assert_covers(findings.steady.mean_down_time, down / overlap)
    assert_covers(findings.mttff, mean + mean / 2 / overlap)


@pytest.mark.parametrize("shape", [0.7, 3])
def test_a_rare_outage_of_parts_that_age(shape):
    cycle = 1e4 * math.gamma(1 + 1 / shape) + SKEWED_MEAN
    findings = solve(parallel(3, Weibull(shape, 1e4), repair=SKEWED), request(), ["steady"])
    assert_covers(findings.steady.unavailability, (SKEWED_MEAN / cycle) ** 3)
    assert_covers(findings.steady.failure_frequency, 3 * SKEWED_MEAN**2 / cycle**3)


@pytest.mark.slow
def test_a_rare_outage_among_many_parts_whose_failures_lead_nowhere():
    stages, life = range(12), Weibull(1.5, 4e4)
    links = [
        Link(f"n{stage}", f"n{stage + 1}", life, id=f"p{stage}-{copy}", repair=SKEWED)
        for stage in stages
        for copy in range(3)
    ]
    model = Network(links=links, sources=["n0"], sinks=["n12"])
    q = SKEWED_MEAN / (4e4 * math.gamma(1 + 1 / 1.5) + SKEWED_MEAN)
    findings = solve(model, request(trials=10_000), ["steady"])
    assert_covers(findings.steady.unavailability, 12 * q**3, within=0.12)


def test_a_rare_outage_of_tested_parts_that_keep_their_age():
    def hidden(time):
        return ((time / 1e5) ** 2 - (time // 500 * 500 / 1e5) ** 2) ** 2

    model = parallel(2, Weibull(2, 1e5), test=ProofTest(500))
    findings = solve(model, request(1000, 1400), ["over-time", "first-outage"])
    mean = integrate.quad(hidden, 0, 1400, points=[500, 1000], epsabs=0)[0] / 1400
    assert findings.over_time[0].unavailability.value == 0
    assert_covers(findings.over_time[1].unavailability, hidden(1400))
    assert_covers(findings.over_time[1].mean_unavailability, mean)
    assert_covers(findings.first_outage[1][1], sum(map(hidden, (499.999, 999.999, 1400))))


def test_idle_parts_do_not_fail():
    links = [Link(str(n), str(n + 1), Weibull(2, 100), id=f"p{n}", repair=REPAIR) for n in range(4)]
    model = Network(links=links, sources=["0"], sinks=["4"], idle_when_down=True)
    load = 4 * 10 / (100 * math.gamma(1.5))
    assert_covers(
        solve(model, request(), ["steady"]).steady.unavailability, load / (1 + load), 0.01
    )


@pytest.mark.parametrize("rate", [0.02, 1e-5])
@pytest.mark.parametrize("dormancy", [0, 0.3])
def test_a_count_with_a_spare_is_a_birth_and_death_chain(rate, dormancy):
    life = Exponential(rate)
    spare = Spare(life, repair=REPAIR, dormancy=dormancy)
    part = ExpandedPart(life, REPAIR, count=2, needed=1, spares=(spare,))
    weights = np.cumprod([1, *(10 * rate * np.array([2 + dormancy, 2, 1]))])
    findings = one_part(part, ["steady"], crews=1)
    assert_covers(findings.steady.unavailability, weights[-1] / weights.sum())


def test_a_different_spare_behind_a_switch():
    part = ExpandedPart(LIFE, spares=(Spare(Weibull(2, 50), switch=0.8),))
    assert_covers(one_part(part, ["mttff"]).mttff, 100 + 0.8 * 50 * math.gamma(1.5), 0.1)


def test_two_schedules():
    part = ExpandedPart(Exponential(1e-9), tests=(ProofTest(100), ProofTest(100, 50)))
    assert_covers(one_part(part, ["steady"]).steady.unavailability, 25e-9)


def test_a_part_that_may_never_fail_has_no_mean_time_to_an_outage():
    assert solve(parallel(1, Fixed(0.5)), request(), ["mttff"]).mttff.low == math.inf


def test_rare_fixed_and_unrepaired_parts():
    links = [
        Link("s", "t", Fixed(unreliability=1e-5), id="fixed"),
        Link("s", "t", Exponential(1e-7), id="spent"),
        Link("s", "t", LIFE, id="repaired", repair=REPAIR),
    ]
    model = Network(links=links, sources=["s"], sinks=["t"])
    findings = solve(model, request(300), ["steady", "over-time"])
    assert_covers(findings.steady.unavailability, 1e-5 / 11)
    assert_covers(findings.over_time[0].unavailability, 1e-5 * 3e-5 / 11)


@pytest.mark.parametrize("times", [(), (200,)])
@pytest.mark.parametrize("mean", [30, 1e5])
def test_importance_in_a_vote(mean, times):
    life, q = Exponential(mean=mean), 10 / (mean + 10)
    model = Network(
        nodes=[Node("s"), Node("t", vote=2)],
        links=[Link("s", "t", life, id=name, directed=True, repair=REPAIR) for name in "abc"],
        sources=["s"],
        sinks=["t"],
    )
    shares = solve(model, request(*times), ["importance"]).importance[1]
    assert_covers(shares.birnbaum, 2 * q * (1 - q))
    assert_covers(shares.if_failed, 1 - (1 - q) ** 2)
    assert_covers(shares.if_perfect, q * q, 0.4)
    assert_covers(shares.downtime_share, 2 * (1 - q) / (3 - 2 * q), 0.4)
    assert_covers(shares.outage_share, 1 / 3, 0.4)


def test_no_outage_seen_still_has_an_interval():
    findings = solve(parallel(1, Constant(100), repair=REPAIR), request(50), ["over-time"])
    for estimate in (findings.over_time[0].unavailability, findings.over_time[0].expected_failures):
        assert estimate.value == estimate.low == 0 < estimate.high < 0.01
    assert "few-outages" in [note.code for note in findings.notes]


@pytest.mark.slow
def test_intervals_cover_with_few_trials():
    model, covered = parallel(2, Weibull(2, 3000), repair=REPAIR), 0
    for seed in range(40):
        asked = replace(request(trials=20), seed=seed, confidence=0.95)
        estimate = solve(model, asked, ["steady"]).steady.unavailability
        covered += estimate.low <= (10 / (3000 * math.gamma(1.5) + 10)) ** 2 <= estimate.high
    assert covered >= 34


def test_one_result_wherever_it_runs():
    model = parallel(3, Weibull(2, 1e4), 1, repair=SKEWED)

    def run(**where):
        return relcore.availability(
            model, "monte-carlo", times=[8760], long_run=False, trials=2000, seed=3, **where
        )

    with ThreadPoolExecutor(3) as executor:
        assert run(threads=1) == run(threads=2) == run(executor=executor)


def test_the_fast_path_follows_the_same_histories():
    model, asked = parallel(3, Weibull(2, 30), repair=SKEWED), request(40, 500)
    (fast, general) = (
        runs.run_plain(
            SimulationModel.of_network(each, 2), RunSettings(times=asked.times), asked
        ).figures.powers
        for each in (model, replace(model, links=[*model.links, Link("s", "t", Fixed(0), id="x")]))
    )
    assert fast[:, :HIDDEN_OUTAGES].min() > 0
    assert fast == pytest.approx(general, rel=1e-9)


def test_a_run_is_bounded_and_can_be_cancelled():
    model, cancel = parallel(2, LIFE, repair=REPAIR), threading.Event()
    assert "over-time" in solve(model, request(1e15), ["over-time"]).declined
    assert [n.code for n in solve(model, request(3e6), ["over-time"]).notes] == [
        "simulation-capped"
    ]
    with pytest.raises(relcore.Cancelled):
        relcore.availability(
            model, "monte-carlo", trials=10**9, cancel=cancel, progress=lambda *_: cancel.set()
        )
