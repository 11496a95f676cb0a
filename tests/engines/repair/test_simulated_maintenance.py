"""Planned stops, delays, hand-back, tests of spares and costs in the repair simulation."""

import math
from dataclasses import replace

import numpy as np
import pytest

import relcore
from relcore import Constant, Exponential, Link, Maintenance, Network, ProofTest, Spare, Weibull
from relcore.engines.repair.simulation import runs
from relcore.engines.repair.simulation.accumulators import COST, DOWNTIME, OUTAGES, PLANNED_DOWNTIME
from relcore.engines.repair.simulation.method import solve
from relcore.engines.repair.simulation.model import RunSettings, SimulationModel
from tests.support.plain_simulation import History, maintained_model
from tests.support.simulation import assert_covers, parallel, request

END = 397.0


@pytest.fixture(autouse=True)
def small_budget():
    """A biased run spends its whole budget where there is no unplanned outage to find."""
    tokens = runs.STEPS_FOR_A_TRIAL.set(2000), runs.LEAST_BUDGET.set(200_000)
    yield
    for token in tokens:
        token.var.reset(token)


def works(down):
    return "A" not in down and not {"B", "C"} <= down


def simulated_totals(network, trials):
    model, settings = SimulationModel.of_network(network, 2), RunSettings(times=np.array([END]))
    figures = runs.run_plain(model, settings, request(trials=trials)).figures
    return {
        "downtime": figures[DOWNTIME, 0].mean * END,
        "planned": figures[PLANNED_DOWNTIME, 0].mean * END,
        "outages": figures[OUTAGES, 0].mean,
        "cost": figures[COST, 0].mean,
    }


@pytest.mark.parametrize(
    "seed", [*range(4), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(4, 16))]
)
def test_all_features_together_agree_with_a_plain_simulation(seed):
    network, trials = maintained_model(seed), 150
    histories = [History(network, works, 1000 * seed + n).run(END) for n in range(trials)]
    for figure, value in simulated_totals(network, 2000).items():
        totals = np.array([history[figure] for history in histories])
        # The second term allows for rare outages that few of the slow histories have.
        error = math.sqrt(totals.var() / trials) + max(totals.max(), 1) / trials
        assert value == pytest.approx(totals.mean(), abs=4 * error), figure


def calendar(interval, duration, **more):
    return Maintenance(interval, duration=duration, basis="calendar", **more)


def network(*links, **keys):
    return Network(links=links, sources=["s"], sinks=["t"], **keys)


def steady(model, trials=1000):
    return solve(model, request(trials=trials), ["steady"]).steady


def test_age_replacement_has_the_renewal_reward_figures():
    life, plan = Weibull(2.5, 1000), Maintenance(400, duration=4, cost=300)
    model = parallel(
        1, life, repair=Constant(48), delay=Constant(20), maintenance=plan, failure_cost=2000
    )
    ages = np.linspace(0, 400, 4001)
    survives = np.exp(-((ages / 1000) ** 2.5))
    stops, fails = survives[-1], 1 - survives[-1]
    cycle = np.trapezoid(survives, ages) + 68 * fails + 4 * stops
    figures, down = steady(replace(model, downtime_cost=50)), 68 * fails + 4 * stops
    assert_covers(figures.unavailability, down / cycle, 0.02)
    assert_covers(figures.planned_unavailability, 4 * stops / cycle, 0.02)
    assert_covers(figures.unplanned_unavailability, 68 * fails / cycle, 0.05)
    assert_covers(figures.planned_outage_frequency, stops / cycle, 0.02)
    assert_covers(figures.cost_rate, (2000 * fails + 300 * stops + 50 * down) / cycle, 0.02)
    costs = figures.cost_breakdown
    assert_covers(costs.repairs, 2000 * fails / cycle, 0.05)
    terms = costs.repairs, costs.planned, costs.downtime
    assert figures.cost_rate.value == pytest.approx(sum(term.value for term in terms))
    assert figures.cost_rate.high < sum(term.high for term in terms)


def test_stops_by_age_fall_out_of_step_in_the_long_run():
    plan = Maintenance(100, duration=5)
    pair = parallel(2, Exponential(mean=1e7), repair=Constant(5), maintenance=plan)
    assert_covers(steady(pair, 4000).unavailability, (5 / 105) ** 2, 0.25)


def staggered_pair(rate):
    keys = {"repair": Constant(10), "maintenance": calendar(1000, 20, stagger=True)}
    return network(Link("s", "t", Exponential(rate), count=2, needed=1, **keys))


@pytest.mark.parametrize("rate", [1e-4, 1e-9])
def test_rare_failures_while_the_twin_is_stopped(rate):
    """Each unit is stopped for 2% of the time, and repaired for 10 after a failure."""
    figures = steady(staggered_pair(rate), 3000)
    assert figures.planned_unavailability == relcore.Estimate.exactly(0)
    q = 10 * rate / (1 + 10 * rate)
    assert_covers(figures.unavailability, 0.04 * q + 0.94 * q * q, 0.15)
    assert_covers(figures.planned_outage_frequency, 2 * q / 1000, 0.25)


def test_a_rare_failure_without_repair_waits_for_the_stop():
    pair = parallel(2, Exponential(1e-8), maintenance=calendar(1000, 0))
    (point,) = solve(pair, request(2700), ["over-time"]).over_time
    assert_covers(point.unavailability, (700e-8) ** 2)
    assert_covers(steady(pair).unavailability, 1e-10 / 3)


def test_rare_outages_with_a_delay():
    pair = parallel(2, Exponential(1e-8), repair=Exponential(mean=40), delay=Constant(168))
    (point,) = solve(pair, request(5000), ["over-time"]).over_time
    assert_covers(point.unavailability, 208e-8**2)
    assert_covers(steady(pair).unavailability, 208e-8**2)


def test_a_generator_that_hands_back():
    """The figures are those of the chain with four states."""
    spare = Spare(Exponential(mean=500), repair=Exponential(mean=18), switch=0.985, dormancy=0.01)
    mains = parallel(
        1, Exponential(mean=4500), repair=Exponential(mean=1.5), spares=[spare], hand_back=True
    )
    findings = solve(mains, request(trials=4000), ["steady", "mttff"])
    assert_covers(findings.steady.unavailability, 5.65002713e-06)
    assert_covers(findings.mttff, 246006.75904)


def test_a_tested_spare_is_found_failed_half_an_interval_late():
    spare = Spare(Exponential(1e-6), dormancy=0.5, test=ProofTest(2000))
    mains = parallel(1, Exponential(1e-7), repair=Constant(10), spares=[spare], hand_back=True)
    # The spare is hidden or under repair when it is called on, or it fails while it runs.
    assert_covers(steady(mains).failure_frequency, 1e-7 * (0.5e-6 * 1010 + 1e-6 * 10))


NEVER = {"life": Constant(1e9), "repair": Constant(1)}


@pytest.mark.parametrize(("ends", "outages"), [(("st", "st"), 0), (("sm", "mt"), 10)])
def test_a_stop_that_begins_as_another_ends_is_no_new_outage(ends, outages):
    model = network(
        Link(*ends[0], id="A", maintenance=calendar(0.7, 0.2, first=0.1), **NEVER),
        Link(*ends[1], id="B", maintenance=calendar(0.7, 0.1, first=0.3), **NEVER),
    )
    history = relcore.repair_history(model, 7, seed=1)
    assert len(history.outages) == outages
    assert history.planned_downtime == pytest.approx(0.3 * outages)
    assert steady(model, 50).failure_frequency.value == pytest.approx(outages / 7, rel=0.01)


def test_a_history_shows_delays_and_stops_and_a_stop_frees_the_crew():
    slow = {"repair": Constant(100), "delay": Constant(5)}
    model = network(
        Link("s", "m", Constant(10), id="A", maintenance=calendar(40, 2), **slow),
        Link("m", "t", Constant(20), id="B", **slow),
        Link("s", "t", id="C", maintenance=Maintenance(25), **NEVER),
        crews=1,
    )
    a, b, c = (
        [(span.start, span.end, span.state) for span in part.spans]
        for part in relcore.repair_history(model, 45, seed=1).parts
    )
    assert a == [(10, 15, "delay"), (15, 40, "repair"), (40, 42, "planned")]
    assert b == [(20, 25, "delay"), (25, 40, "waiting"), (40, 45, "repair")]
    assert c == [(25, 25, "planned")]


def test_a_history_says_which_outages_are_planned():
    model = parallel(1, Constant(30), repair=Constant(5), maintenance=calendar(50, 2))
    history = relcore.repair_history(model, 60, seed=1)
    assert [(x.start, x.end, x.planned) for x in history.outages] == [
        (30, 35, False),
        (50, 52, True),
    ]
    assert history.planned_downtime == 2
    year = relcore.downtime_distribution(model, 60, trials=100, seed=1)
    assert (year.mean.value, year.quantile(0.5).value) == pytest.approx((7, 7), rel=0.01)


def test_a_stop_counts_from_the_instant_at_which_it_begins():
    model = parallel(1, maintenance=calendar(10, 2, first=0, cost=3), **NEVER)
    points = solve(model, request(0, 2, 10, trials=50), ["over-time"]).over_time
    assert [point.unavailability.value for point in points] == [1, 0, 1]
    assert [point.expected_failures.value for point in points] == [1, 1, 2]
    assert [point.expected_cost.value for point in points] == [3, 3, 6]


def test_the_cost_allows_for_a_costly_failure_that_no_trial_saw():
    model = network(
        Link("s", "m", id="A", maintenance=calendar(10, 0, cost=1), **NEVER),
        Link("m", "t", Exponential(1e-8), id="B", repair=Constant(1), failure_cost=1e7),
    )
    (point,) = solve(model, request(105, trials=500), ["over-time"]).over_time
    assert point.expected_cost.value == 10
    assert point.expected_cost.high > 10 + 1e7 * 105e-8


def test_the_first_outage_comes_by_the_first_stop():
    model = parallel(1, Exponential(0.01), repair=Constant(1), maintenance=calendar(100, 2))
    assert_covers(solve(model, request(), ["mttff"]).mttff, 100 * -math.expm1(-1), 0.05)


def test_a_rare_first_outage_during_staggered_stops():
    pair = staggered_pair(1e-9)
    # One unit fails during the other's stop, or less than 10 before it.
    assert_covers(solve(pair, request(), ["mttff"]).mttff, 1000 / (2 * 30e-9))


def test_stops_in_step_leave_the_mean_time_to_the_first_outage_unbounded():
    plan = Maintenance(100, duration=1)
    pair = parallel(2, Exponential(1e-9), repair=Constant(30), maintenance=plan)
    findings = solve(pair, request(), ["mttff"])
    assert (findings.mttff.value, findings.mttff.high) == (100, math.inf)
    assert "mttff-unbounded" in [note.code for note in findings.notes]


def test_modes_and_common_causes_agree_with_the_exact_method():
    modes = [
        relcore.Mode("DU", Exponential(2e-4), test=ProofTest(250), beta=0.1),
        relcore.Mode("DD", Exponential(5e-4)),
    ]
    keys = {"repair": Constant(8), "delay": Constant(12), "failure_cost": 40}
    plan = calendar(1000, 10, cost=25)
    model = network(Link("s", "t", modes=modes, count=3, needed=2, maintenance=plan, **keys))
    exact, simulated = relcore.availability(model, "exact", times=[]).steady, steady(model)
    for name in ("unavailability", "planned_unavailability", "failure_frequency", "cost_rate"):
        assert_covers(getattr(simulated, name), getattr(exact, name).value, 0.05)


def test_a_spare_that_hands_back_is_lost_in_the_end_if_its_switch_can_fail():
    spare = Spare(relcore.Fixed(1.0), switch=1 - 1e-9)
    model = parallel(1, Exponential(mean=90), repair=Constant(10), spares=[spare], hand_back=True)
    assert_covers(steady(model).unavailability, 0.1, 0.02)


@pytest.mark.parametrize(("switch", "within"), [(1, 0.3), (1 - 1e-6, 1e5)])
def test_a_cold_spare_seldom_fails_during_a_stop(switch, within):
    """Branches find the spare's failures. They force no failed switch at a stop, so none is run."""
    keys = {"maintenance": calendar(1000, 20), "spares": [Spare(switch=switch)], "hand_back": True}
    model = parallel(1, Exponential(1e-9), repair=Constant(5), **keys)
    findings = solve(model, request(1500), ["steady", "over-time"])
    assert_covers(findings.over_time[0].expected_failures, 20e-9 + 1 - switch, within)
    assert_covers(findings.steady.failure_frequency, (20e-9 + 1 - switch) / 1000, within)


def test_a_rare_failure_before_a_stop_counts_in_the_distribution_of_the_downtime():
    plan = calendar(1000, 20, first=900)
    model = parallel(1, Exponential(1e-8), repair=Constant(5), maintenance=plan)
    beyond = relcore.downtime_distribution(model, 1000, trials=500, seed=1).exceeding(22)
    assert beyond.low <= 976e-8 <= beyond.high


def test_frequent_stops_do_not_hide_a_rare_long_repair():
    rare = {"repair": Constant(500), "maintenance": Maintenance(1e4, duration=1000)}
    model = network(
        Link("s", "m", Exponential(1e-10), id="A", **rare),
        Link("m", "t", Exponential(1e-3), id="B", repair=Constant(1e-4)),
    )
    assert_covers(steady(model).unplanned_unavailability, (5e-8 + 1e-7) / 1.1, 0.2)


def test_a_slow_part_starts_at_its_stationary_age_beside_a_quick_one():
    slow = {"repair": Constant(5), "maintenance": Maintenance(1e7)}
    model = network(
        Link("s", "m", Weibull(3, 1e8), id="A", **slow),
        Link("m", "t", Exponential(1.0), id="B", repair=Constant(1e-6)),
        Link("m", "t", Exponential(1e-9), id="C", repair=Constant(1e-6)),
    )
    assert_covers(steady(model).unavailability, 5 * 1e-3 / 1e7, 0.4)


@pytest.mark.parametrize("engine", ["exact", "monte-carlo"])
def test_a_life_that_ends_as_its_stop_begins_is_no_failure(engine):
    # It fails at 300 and 650, and would at 1000. After the stop it fails at 1320 and 1670.
    keys = {"repair": Constant(50), "maintenance": calendar(1000, 20), "failure_cost": 1}
    model = network(Link("s", "t", Constant(300), **keys))
    result = relcore.availability(model, engine, times=[1900], long_run=False, trials=100, seed=1)
    assert result.points[0].expected_cost.value == pytest.approx(4)
