"""Judging designs by what they cost to buy and to run, against closed forms and enumeration."""

import math
import random
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from click.testing import CliRunner

import relcore
from relcore import Alternative, Constant, Exponential, Link, Maintenance, Network
from relcore.cli import main

COST = relcore.MEASURES["cost"]
RATE, LIFE_CYCLE = COST.figure("cost_rate"), COST.figure("life_cycle_cost")
YEARS, PRICE = 50_000, 30


def part(name, ends, mttf, mttr, **fields):
    return Link(*ends, Exponential(mean=mttf), id=name, repair=Exponential(mean=mttr), **fields)


def network(links, **settings):
    settings = {"mission_time": YEARS, "downtime_cost": PRICE, "time_unit": "h"} | settings
    return Network(links=links, sources=["s"], sinks=["t"], **settings)


STOP = Maintenance(800, duration=3, cost=20)
PUMP = part("pump", "sa", 1000, 10, cost=900, failure_cost=70, delay=Constant(15), maintenance=STOP)
PLANT = network([PUMP, part("valve", "at", 9000, 4, cost=4000, failure_cost=5)])


def unit(link, mttf=None):
    """The own cost rate and the unavailability of one unit with an exponential life."""
    mttf, stop = mttf or link.life.mean_time, link.maintenance or Maintenance(1e300)
    survives = math.exp(-stop.interval / mttf)
    waiting = link.repair.mean_time + (link.delay.mean_time if link.delay else 0)
    down = (1 - survives) * waiting + survives * stop.duration
    cost = (1 - survives) * (link.failure_cost or 0) + survives * stop.cost
    return np.array([cost, down]) / ((1 - survives) * mttf + down)


def in_series(links, copies, price=PRICE):
    """The cost rate and the life-cycle cost."""
    (own, down), copies = np.transpose([unit(link) for link in links]), np.array(copies)
    rate = own @ copies + price * (1 - np.prod(1 - down**copies))
    return rate, copies @ [link.cost for link in links] + YEARS * rate


def figures(read, record):
    return tuple(getattr(figure, read)(record).value for figure in (RATE, LIFE_CYCLE))


@pytest.mark.parametrize(
    ("parameter", "changes"),
    [
        ("maintenance_interval", {"maintenance": replace(STOP, interval=40)}),
        ("maintenance_duration", {"maintenance": replace(STOP, duration=40)}),
        ("maintenance_cost", {"maintenance": replace(STOP, cost=40)}),
        ("delay", {"delay": Constant(40)}),
        ("failure_cost", {"failure_cost": 40}),
        ("downtime_cost", {}),
    ],
)
def test_a_sweep_by_cost(parameter, changes):
    parts = "pump" if changes else None
    (point,) = relcore.sweep(PLANT, parameter, [40], parts=parts, measure="cost").points
    links = replace(PUMP, **changes), PLANT.links[1]
    expected = in_series(links, [1, 1], PRICE if changes else 40)
    assert figures("value", point) == pytest.approx(expected)


def test_a_copy_has_the_parts_maintenance_and_is_weighed_against_its_price():
    now, two_pumps, two_valves = (
        np.array(in_series(PLANT.links, copies)) for copies in ([1, 1], [2, 1], [1, 2])
    )
    designs = {"now": PLANT, "two": relcore.duplicate(PLANT, "pump")}
    _, other = relcore.compare(designs, measure="cost").designs
    assert figures("difference", other) == pytest.approx(two_pumps - now)
    pump, valve = relcore.duplication_gains(PLANT, measure="cost").components
    assert figures("gain", pump) == pytest.approx(two_pumps - now)
    assert figures("gain", valve) == pytest.approx(two_valves - now)
    assert valve.life_cycle_cost_gain.value > 0 > valve.cost_rate_gain.value
    by_availability = relcore.duplication_gains(PLANT, measure="availability").components[0]
    (_, q), (_, valve_q) = map(unit, PLANT.links)
    assert by_availability.availability_gain.value == pytest.approx((q - q * q) * (1 - valve_q))


def test_life_cycle_costs_over_different_missions_are_not_compared():
    designs = {"now": PLANT, "longer": replace(PLANT, mission_time=2 * YEARS)}
    assert LIFE_CYCLE.difference(relcore.compare(designs, measure="cost").designs[1]) is None


def random_series(seed, count):
    rng, names = random.Random(seed), ["s", *(f"n{n}" for n in range(1, count)), "t"]
    return [
        part(
            f"p{n}",
            names[n : n + 2],
            rng.uniform(200, 2000),
            rng.uniform(5, 60),
            cost=rng.randint(1, 60) * 100,
            failure_cost=rng.uniform(0, 150),
            maintenance=rng.choice([None, STOP]),
        )
        for n in range(count)
    ]


@pytest.mark.parametrize("effort", [1, 1e-4], ids=["enumerated", "searched"])
@pytest.mark.parametrize("seed", range(3))
def test_allocation_finds_the_least_life_cycle_cost(seed, effort):
    links = random_series(seed, 5)
    prices = [link.cost for link in links]
    totals = {copies: in_series(links, copies)[1] for copies in product((1, 2, 3), repeat=5)}
    for budget in (None, 1.3 * sum(prices), 1.7 * sum(prices)):
        best = relcore.allocate(
            network(links), measure="cost", budget=budget, max_copies=3, effort=effort
        )
        lowest = min(total for n, total in totals.items() if np.dot(n, prices) <= (budget or 1e9))
        found = best.life_cycle_cost.value
        assert found == pytest.approx(totals[tuple(best.copies.values())])
        assert best.cost <= (budget or 1e9)
        assert found * (1 - best.gap) <= lowest * (1 + 1e-9)
        assert best.optimal or (budget and effort < 1)
        assert best.optimal == (best.gap == 0)


def test_an_alternative_keeps_the_parts_maintenance_and_failure_cost():
    better = Alternative("better", Exponential(mean=8000), cost=1500)
    model = network([replace(PUMP, end="t", alternatives=[better])])
    best = relcore.allocate(model, measure="cost", max_copies=1)
    own, down = unit(PUMP, mttf=8000)
    assert best.makes == {"pump": "better"}
    assert best.life_cycle_cost.value == pytest.approx(1500 + YEARS * (own + PRICE * down))
    assert best.model().part("pump").maintenance == STOP


def test_allocation_by_cost_with_one_crew():
    """n units and one crew are the machine repair queue."""

    def total(n):
        weights = np.array([math.perm(n, down) * 0.1**down for down in range(n + 1)])
        shares = weights / weights.sum()
        return 700 * n + YEARS * (8 * (1 - shares[0]) / 50 + PRICE * shares[-1])

    model = network([part("fan", "st", 500, 50, cost=700, failure_cost=8)], crews=1)
    best = relcore.allocate(model, measure="cost", max_copies=6)
    copies = min(range(1, 7), key=total)
    assert 1 < copies < 6
    assert (best.copies, best.optimal) == ({"fan": copies}, True)
    assert best.life_cycle_cost.value == pytest.approx(total(copies))


@pytest.mark.parametrize(
    ("model", "options", "code"),
    [
        (PLANT, {"target": 0.99}, "option-not-taken"),
        (replace(PLANT, mission_time=None), {}, "no-time"),
        (network([part("x", "st", 9, 1, cost=1)], downtime_cost=None), {}, "no-running-costs"),
    ],
)
def test_what_allocation_by_cost_refuses(model, options, code):
    with pytest.raises(relcore.ModelError) as refusal:
        relcore.allocate(model, measure="cost", **options)
    assert refusal.value.note.code == code


def test_the_parts_shares_of_the_downtime_cost_add_up():
    links = [part("valve", "sa", 9000, 4), part("A", "at", 300, 9), part("B", "at", 500, 7)]
    valve, first, second = (unit(link)[1] for link in links)
    pair = (1 - valve) * first * second
    weights = {"valve": valve * (1 - first * second), "A": pair, "B": pair}
    result = relcore.availability(network(links), first_outage=False)
    for breakdown in (result.steady.cost_breakdown, result.points[0].cost_breakdown):
        shares = {p.id: p.downtime.value / breakdown.downtime.value for p in breakdown.parts}
        assert shares == pytest.approx({k: w / sum(weights.values()) for k, w in weights.items()})


def test_a_parts_share_does_not_depend_on_how_its_units_are_stated():
    inlet, trains = part("inlet", "sa", 900, 4), part("trains", "at", 300, 9, count=3)
    voted = network([inlet, replace(trains, needed=2)])
    nodes = [relcore.Node("s"), relcore.Node("a"), relcore.Node("t", demand=100)]
    by_flow = network([inlet, replace(trains, capacity=50)], nodes=nodes)
    first, second = (
        {part.id: part.downtime.value for part in result.steady.cost_breakdown.parts}
        for result in (relcore.availability(x, "exact", times=[]) for x in (voted, by_flow))
    )
    assert second == pytest.approx(first)


def test_parts_in_series_share_the_cost_of_a_common_stop():
    shutdown = Maintenance(1000, duration=50, basis="calendar")
    links = [
        part(name, ends, mttf, 1, maintenance=shutdown)
        for name, ends, mttf in (("A", "sa", 1e8), ("B", "at", 1e10))
    ]
    parts = relcore.availability(
        network(links), times=[], first_outage=False
    ).steady.cost_breakdown.parts
    assert [p.downtime.value for p in parts] == pytest.approx([PRICE * 0.05 / 2] * 2, rel=1e-5)


def test_the_notes_stay_true_with_maintenance():
    overhauled = network([Link("s", "t", Exponential(1e-3), maintenance=STOP)])
    with_repair = {note.code for note in relcore.availability(overhauled, "exact").notes}
    without = {note.code for note in relcore.analyze(overhauled).notes}
    assert with_repair & {"never-repaired", "restored-at-stops"} == {"restored-at-stops"}
    assert without & {"repair-not-used", "maintenance-not-used"} == {"maintenance-not-used"}


def test_the_commands_print_the_costs(tmp_path):
    relcore.save(PLANT, file := tmp_path / "plant.json")

    def row(command, label):
        name, *options = command.split()
        lines = CliRunner().invoke(main, [name, str(file), *options]).stdout.splitlines()
        cells = next(line for line in lines if line.startswith(label)).split()
        return float(cells[-1].replace(",", ""))

    rate, _ = in_series(PLANT.links, [1, 1])
    stopped = 3 * math.exp(-0.8) * unit(PUMP)[1] / (25 - 22 * math.exp(-0.8))
    assert row("availability --engine exact", "The system") == pytest.approx(rate)
    assert row("availability --engine exact", "Planned unavailability") == pytest.approx(stopped)
    lowest = min(in_series(PLANT.links, copies)[1] for copies in product((1, 2, 3, 4), repeat=2))
    assert row("allocate --measure cost", "Life-cycle cost") == pytest.approx(lowest)
