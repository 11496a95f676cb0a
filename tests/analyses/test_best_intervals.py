"""The best maintenance intervals, against formulas that are integrated and minimised by SciPy."""

import json
import math
import random
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from click.testing import CliRunner
from scipy import integrate, optimize

import relcore
from relcore import Constant, Exponential, Gamma, Link, Maintenance, Network, Spare, Weibull
from relcore.cli import main


def network(*links, **settings):
    return Network(links=links, sources=["s"], sinks=["t"], **settings)


def part(name, life, stop, ends="st", repair=0, **fields):
    repair = None if repair is None else Constant(repair)
    return Link(*ends, life, id=name, repair=repair, maintenance=stop, **fields)


def calendar(interval, **fields):
    return Maintenance(interval, basis="calendar", **fields)


def codes(result):
    return {note.code for note in result.notes}


def least(function, low, high):
    return optimize.minimize_scalar(function, bounds=(low, high), options={"xatol": 1e-9 * low})


def by_age(link, interval):
    """One unit's cost rate and unavailability, by the renewal-reward theorem."""
    life, stop = link.life, link.maintenance
    interval = min(interval, life.scale * 40 ** (1 / life.shape))
    running, _ = integrate.quad(lambda t: math.exp(-((t / life.scale) ** life.shape)), 0, interval)
    survives = math.exp(-((interval / life.scale) ** life.shape))
    waiting = link.repair.mean_time + (link.delay.mean_time if link.delay else 0)
    down = (1 - survives) * waiting + survives * stop.duration
    cost = (1 - survives) * (link.failure_cost or 0) + survives * stop.cost
    return np.array([cost, down]) / (running + down)


BELT = part("belt", Weibull(2.5, 1000), Maintenance(1000, cost=1), failure_cost=5)
TEXTBOOK = 493.04694525


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_a_valve_and_two_pumps_cost_no_more_than_a_global_search_finds(seed):
    rng = random.Random(seed)
    links = [
        part(
            name,
            Weibull(rng.uniform(1.3, 4), rng.uniform(500, 2000)),
            Maintenance(700, duration=rng.uniform(1, 9), cost=rng.uniform(100, 900)),
            ends,
            repair=rng.uniform(30, 300),
            failure_cost=rng.uniform(300, 2000),
        )
        for name, ends in (("valve", "sa"), ("A", "at"), ("B", "at"))
    ]
    price = 10 ** rng.uniform(1, 3)
    best = relcore.best_intervals(network(*links, downtime_cost=price))

    def cost(valve, first, second):
        down = 1 - (1 - valve[1]) * (1 - first[1] * second[1])
        return valve[0] + first[0] + second[0] + price * down

    def cost_at(intervals):
        return cost(*map(by_age, links, intervals))

    grid = np.geomspace(50, 20_000, 50)
    tables = (np.array([by_age(link, interval) for interval in grid]).T for link in links)
    shaped = (t.reshape(2, *np.roll([-1, 1, 1], axis)) for axis, t in enumerate(tables))
    start = grid[[*np.unravel_index(cost(*shaped).argmin(), (grid.size,) * 3)]]
    reference = optimize.minimize(lambda x: cost_at(np.exp(x)), np.log(start), method="Nelder-Mead")
    found = cost_at(interval or math.inf for interval in best.intervals.values())
    assert best.cost_rate.value == pytest.approx(found, rel=1e-7)
    assert found <= reference.fun * (1 + 1e-8)
    assert best.current_cost_rate.value == pytest.approx(cost_at([700] * 3), rel=1e-7)


def test_one_of_two_equal_parts_can_be_left_to_fail():
    stop = Maintenance(400, duration=0.5, cost=1000)
    twins = [part(name, Weibull(6, 1000), stop, repair=300, failure_cost=10) for name in "AB"]
    best = relcore.best_intervals(network(*twins, downtime_cost=200))

    def cost(first, second):
        (own, down), (other_own, other_down) = by_age(twins[0], first), by_age(twins[1], second)
        return own + other_own + 200 * down * other_down

    uneven = least(lambda interval: cost(interval, math.inf), 200, 900)
    assert uneven.fun < least(lambda interval: cost(interval, interval), 200, 900).fun
    assert best.cost_rate.value == pytest.approx(uneven.fun, rel=1e-7)
    assert sorted(best.intervals.values(), key=bool) == [None, pytest.approx(uneven.x, rel=1e-5)]


def test_the_best_availability_of_two_out_of_three_with_a_delay():
    stop = Maintenance(2000, duration=6)
    fans = part("fans", Weibull(3, 5000), stop, repair=20, delay=Constant(70), count=3, needed=2)
    best = relcore.best_intervals(network(fans), "availability")
    q = least(lambda interval: by_age(fans, interval)[1], 500, 5000)
    assert best.intervals == {"fans": pytest.approx(q.x, rel=1e-5)}
    assert best.unavailability.value == pytest.approx(3 * q.fun**2 - 2 * q.fun**3, rel=1e-7)
    assert best.cost_rate is None


@pytest.mark.parametrize("basis", ["age", "calendar"])
@pytest.mark.parametrize("life", [Exponential(1e-3), Weibull(1, 900), Weibull(0.7, 900)])
def test_a_part_that_does_not_wear_out_runs_to_failure(life, basis):
    stop = Maintenance(500, duration=8, cost=30, basis=basis)
    best = relcore.best_intervals(network(part("pump", life, stop, repair=9, failure_cost=400)))
    assert (best.intervals, best.model().has_maintenance) == ({"pump": None}, False)
    assert best.cost_rate.value == pytest.approx(400 / (life.mean_time + 9))
    assert "no-wear-out" in codes(best)


def test_a_stop_that_costs_as_much_as_a_failure_gains_nothing():
    best = relcore.best_intervals(network(replace(BELT, failure_cost=1)))
    assert best.to_dict()["intervals"] == {"belt": None}
    assert "run-to-failure" in codes(best)


@pytest.mark.parametrize("duration", [0, 8])
def test_a_stop_that_is_free_has_no_best_interval(duration):
    free = replace(BELT, maintenance=Maintenance(100, duration=duration))
    assert "interval-at-limit" in codes(relcore.best_intervals(network(free)))


def test_a_plan_that_leaves_a_part_failed_for_ever_has_a_warning():
    lamp = part("lamp", Weibull(3, 1000), calendar(500, cost=1), repair=None, failure_cost=5)
    free = relcore.best_intervals(network(lamp))
    assert (free.intervals, free.unavailability.value) == ({"lamp": None}, 1)
    assert "never-restored" in codes(free)
    assert "never-restored" not in codes(relcore.best_intervals(network(lamp, downtime_cost=1)))


@pytest.mark.parametrize("longer", [2900, 3700])
def test_calendars_that_drift_have_five_digits(longer):
    links = [
        part(name, Weibull(3, scale), calendar(500, cost=1, duration=1), failure_cost=20)
        for name, scale in [("A", 1000), ("B", longer)]
    ]
    best = relcore.best_intervals(network(*links, downtime_cost=100))
    assert "stops-drift" in codes(best)
    assert all(x == float(f"{x:.5g}") for x in best.intervals.values())


def test_a_constant_life_is_to_be_replaced_just_before_it_ends():
    with pytest.raises(relcore.ModelError, match="just before the age 70"):
        relcore.interval_curve(Constant(70), failure_cost=5, maintenance_cost=1)


def test_only_the_named_parts_change():
    model = network(BELT, replace(BELT, id="other"))
    changed = relcore.best_intervals(model, parts="belt").model()
    assert changed.part("belt").maintenance.interval == pytest.approx(TEXTBOOK, rel=1e-6)
    assert changed.part("other") == model.part("other")


def test_block_replacement():
    """The renewal function of a gamma life of shape 2 has a closed form."""
    lamp = part("lamp", Gamma(2, 100), calendar(900, cost=1), failure_cost=12)
    exact = least(lambda t: (1 + 12 * (t / 200 + math.expm1(-t / 50) / 4)) / t, 10, 400)
    best = relcore.best_intervals(network(lamp))
    assert best.intervals["lamp"] == pytest.approx(exact.x, rel=1e-3)
    assert best.cost_rate.value == pytest.approx(exact.fun, rel=1e-6)


def up_at(link, interval, first, times):
    """Without a repair, a unit is up if it has not failed since its last stop ended."""
    age = (times - first) % interval - link.maintenance.duration
    return np.exp(-((np.maximum(age, 0) / link.life.scale) ** link.life.shape)) * (age > 0)


def mean_over(period, function, edges):
    edges, (x, weights) = np.unique([0, period, *edges]), np.polynomial.legendre.leggauss(12)
    halves = np.diff(edges)[:, None] / 2
    return (function(edges[:-1, None] + halves * (x + 1)) * halves * weights).sum() / period


@pytest.mark.slow
def test_parts_in_series_share_their_stops():
    first = part("A", Weibull(2, 9000), calendar(1700, duration=10), "sa", repair=None)
    second = part("B", Weibull(2, 21_000), calendar(2900, duration=10), "at", repair=None)

    def down(interval, multiple):
        def both_up(t):
            return up_at(first, interval, 0, t) * up_at(second, multiple * interval, 0, t)

        edges = [k * interval + after for k, after in product(range(multiple), (0, 10))]
        return 1 - mean_over(multiple * interval, both_up, edges)

    exact = min(
        (least(lambda t, n=n: down(t, n), 200, 5000) for n in (1, 2, 3)), key=lambda x: x.fun
    )
    best = relcore.best_intervals(network(first, second), "availability")
    assert best.unavailability.value == pytest.approx(exact.fun, rel=1e-6)
    assert best.intervals["A"] == pytest.approx(exact.x, rel=2e-3)
    assert (best.intervals["B"] / best.intervals["A"]).is_integer()


@pytest.mark.slow
def test_staggered_stops_stay_staggered():
    first = part("A", Weibull(2, 9000), calendar(4000, duration=50), repair=None)
    second = replace(first, id="B", maintenance=calendar(4000, duration=50, first=1000))

    def down(interval):
        def both_down(t):
            return (1 - up_at(first, interval, 0, t)) * (
                1 - up_at(second, interval, interval / 4, t)
            )

        return mean_over(interval, both_down, [50, interval / 4, interval / 4 + 50])

    links = [replace(x, maintenance=replace(x.maintenance, cost=90)) for x in (first, second)]
    exact = least(lambda interval: 180 / interval + 500 * down(interval), 300, 4000)
    best = relcore.best_intervals(network(*links, downtime_cost=500))
    stop = best.model().part("B").maintenance
    assert best.intervals == {"A": stop.interval, "B": pytest.approx(exact.x, rel=1e-3)}
    assert stop.first == stop.interval / 4
    assert best.cost_rate.value == pytest.approx(exact.fun, rel=1e-6)


def test_an_error_factor_moves_the_best_interval_by_the_same_factor():
    uncertain = replace(BELT, life=Weibull(2.5, 1000, error_factor=2))
    band = relcore.best_intervals(network(uncertain), draws=50, confidence=0.9).uncertainty["belt"]
    assert (band.low, band.high) == pytest.approx((TEXTBOOK / 2, TEXTBOOK * 2), rel=1e-4)


def test_few_failures_leave_open_whether_to_maintain():
    life = relcore.fit(failures=[300, 700, 1000, 1900], dist="weibull").best.life
    curve = relcore.interval_curve(life, failure_cost=5, maintenance_cost=1, draws=40)
    assert curve.uncertainty.low < curve.best.interval < curve.uncertainty.high == math.inf
    assert "maintenance-in-doubt" in codes(curve)
    assert json.loads(json.dumps(curve.to_dict(), allow_nan=False))["uncertainty"]["high"] is None


def test_the_curve_has_the_best_and_the_present_interval():
    curve = relcore.interval_curve(network(BELT), intervals=[200, 3000])
    assert [p.interval for p in curve.points] == pytest.approx([200, TEXTBOOK, 1000, 3000])
    assert (curve.best, curve.current) == curve.points[1:3]
    for point in (*curve.points, curve.run_to_failure):
        assert point.cost_rate.value == pytest.approx(by_age(BELT, point.interval)[0])
    assert curve.model().part("belt").maintenance.interval == curve.best.interval


CREWED = network(
    *(replace(BELT, id=name, repair=Constant(200)) for name in "AB"), crews=1, downtime_cost=1
)


@pytest.mark.slow
def test_a_simulated_curve_claims_no_best_interval():
    curve = relcore.interval_curve(CREWED, "A", intervals=[500], trials=200, seed=1)
    assert (curve.exact, curve.best) == (False, None)
    assert curve.points[0].cost_rate.low < curve.points[0].cost_rate.high
    with pytest.raises(relcore.ModelError, match="no best interval"):
        curve.model()


@pytest.mark.parametrize(
    ("model", "options", "code", "words"),
    [
        (CREWED, {}, "no-exact-method", "repair crew"),
        (network(replace(BELT, spares=[Spare()])), {}, "no-exact-method", "spares"),
        (network(replace(BELT, maintenance=None)), {}, "no-maintenance", "No part"),
        (network(BELT, Link("s", "t", BELT.life, id="x")), {"parts": "x"}, "no-maintenance", "'x'"),
        (network(part("x", BELT.life, Maintenance(9))), {}, "no-running-costs", "availability"),
    ],
)
def test_a_refusal_names_its_cause(model, options, code, words):
    with pytest.raises(relcore.RelcoreError, match=words) as refusal:
        relcore.best_intervals(model, **options)
    assert refusal.value.note.code == code


def test_the_command(tmp_path):
    model = network(BELT, replace(BELT, id="valve", life=Exponential(1e-3)), time_unit="h")
    relcore.save(model, file := tmp_path / "plant.json")
    lines = CliRunner().invoke(main, ["intervals", str(file)]).stdout.splitlines()
    assert [line.split() for line in lines[3:5]] == [
        ["belt", "1,000", "493.047"],
        ["valve", "1,000", "run", "to", "failure"],
    ]
    document = json.loads(CliRunner().invoke(main, ["intervals", str(file), "--json"]).stdout)
    assert document["intervals"] == {"belt": 493.047, "valve": None}
