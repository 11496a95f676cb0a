"""Two pumps on duty and one on standby, against a chain over every unit and closed forms."""

import math
from collections import Counter
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.linalg import expm

import relcore
from relcore import Exponential, Fixed, Link, Maintenance, Spare, Weibull
from tests.support.delivered_flow import plant

# The units are the feed, the bypass, the two pumps and the spare.
LIVES, REPAIRS = (5000, 400, 1000, 1000, 1000), (20, 60, 80, 80, 80)
FEED, BYPASS, PUMPS, DORMANCY, SWITCH = 0, 1, (2, 3, 4), 0.2, 0.9


def station(bypass, *, life=None, settings=None, **fields):
    """The demand is 100, each pump carries 50, and the line beside them carries `bypass`."""

    def link(ends, name, unit, **more):
        more = {"repair": Exponential(mean=REPAIRS[unit])} | more
        return Link(*ends, more.pop("life", None) or Exponential(mean=LIVES[unit]), id=name, **more)

    fields = {"count": 2, "spares": [Spare(dormancy=DORMANCY, switch=SWITCH)]} | fields
    links = [link("sx", "feed", FEED), link("xt", "pumps", 2, life=life, capacity=50, **fields)]
    links += [link("xt", "line", BYPASS, capacity=bypass)] if bypass else []
    return plant(links, **settings or {})


def flow(down, bypass):
    """`down` has "pumps" once for each place in which no pump runs."""
    carried = 50 * (2 - down.count("pumps")) + bypass * ("line" not in down)
    return 0 if "feed" in down else min(carried, 100)


def chain(bypass, crews):
    """The generator over the queues of failed units, and what is down in each state."""
    states, rates = [()], Counter()
    for queue in states:
        moves = [(queue[:at] + queue[at + 1 :], 1 / REPAIRS[x]) for at, x in enumerate(queue)]
        moves = moves[:crews]
        moves += [
            ((*queue, x), 1 / LIVES[x])
            for x in [FEED, BYPASS][: 1 + (bypass > 0)]
            if x not in queue
        ]
        working, rate = [x for x in PUMPS if x not in queue], 1 / LIVES[2]
        if len(working) == 3:
            moves += [((*queue, 2), rate * (2 * SWITCH + DORMANCY))]
            moves += [((*queue, 2, 3), rate * 2 * (1 - SWITCH))]
        else:
            moves += [((*queue, x), rate) for x in working]
        for after, rate in moves:
            states += [after] * (after not in states)
            rates[states.index(queue), states.index(after)] += rate
    generator = np.zeros((len(states),) * 2)
    generator[tuple(zip(*rates, strict=True))] = list(rates.values())
    downs = [
        ("feed",) * (FEED in queue)
        + ("line",) * (BYPASS in queue)
        + ("pumps",) * (sum(x in PUMPS for x in queue) - 1)
        for queue in states
    ]
    return generator - np.diag(generator.sum(axis=1)), downs


def expected(bypass, crews, time):
    """The probability of each level, and each part's Shapley value as a share of the demand."""
    generator, downs = chain(bypass, crews)
    levels, losses = Counter(), Counter()
    for down, chance in zip(downs, expm(generator * (time or 1e4))[0], strict=True):
        levels[flow(down, bypass)] += chance
        for order in permutations(down):
            for at, name in enumerate(order):
                lost = flow(order[:at], bypass) - flow(order[: at + 1], bypass)
                losses[name] += chance * lost / 100 / math.factorial(len(down))
    return levels, losses


def figures(result):
    levels = {level.flow: level.probability for level in result.levels}
    return levels, {part.id: part.lost_share for part in result.parts}


def covers(estimate, value):
    return estimate.low <= value <= estimate.high and estimate.high - estimate.low < value


CASES = [
    (0, 5, None),
    (0, 5, 150),
    (0, 1, None),
    (30, 5, None),
    (50, 1, 150),
    (50, 0, 700),
    (0, 0, 700),
]


def solved(bypass, crews, time, engine="exact", **options):
    """With no crews, nothing is repaired."""
    network = station(bypass, settings={"crews": crews or None})
    measure = "availability" if crews else "reliability"
    return figures(relcore.throughput(network, engine, measure=measure, time=time, **options))


@pytest.mark.parametrize("case", CASES)
def test_the_levels_and_the_shares_are_those_of_the_chain(case):
    for found, true in zip(solved(*case), expected(*case), strict=True):
        assert {key: x.value for key, x in found.items()} == pytest.approx(true, rel=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES[1:6])
def test_the_simulations_cover_the_chain(case):
    sampled = solved(*case, "monte-carlo", seed=1, confidence=0.9999)
    for found, true in zip(sampled, expected(*case), strict=True):
        assert all(found[key].low <= value <= found[key].high for key, value in true.items())


@pytest.mark.parametrize("needed", [1, 2])
@pytest.mark.parametrize("life", [Fixed(0.9), Weibull(2, 900)])
def test_a_hot_spare_is_one_more_unit_of_a_binomial_count(life, needed):
    pumps = Link("s", "t", life, count=3, needed=needed, capacity=30, spares=[Spare(dormancy=1)])
    p = float(life.probabilities(400)[0])
    true = Counter()
    for up in range(5):
        true[30 * min(up, 3) * (up >= needed)] += math.comb(4, up) * p**up * (1 - p) ** (4 - up)
    levels, _ = figures(relcore.throughput(plant([pumps]), "exact", time=400))
    assert {key: x.value for key, x in levels.items()} == pytest.approx(true, rel=1e-9)


def test_the_rare_levels_of_a_cold_spare_keep_their_digits():
    """The first two failures each come at twice the rate."""
    pumps = Link("s", "t", Exponential(1e-6), count=2, capacity=50, spares=[Spare()])
    levels, _ = figures(relcore.throughput(plant([pumps]), time=1e-3))
    assert [levels[50].value, levels[0].value] == pytest.approx([2e-18, 4e-27 / 6], rel=1e-7, abs=0)


@pytest.mark.slow
def test_pumps_that_wear_out_are_simulated():
    """Both places are filled at t unless a second pump has failed by then."""
    life, t = Weibull(2, 900), 600
    network = plant([Link("s", "t", life, count=2, capacity=50, spares=[Spare()])])

    def r(age):
        return math.exp(-((age / 900) ** 2))

    replaced, _ = quad(lambda u: 2 * u / 900**2 * r(u) * r(t - u), 0, t)
    result = relcore.throughput(network, time=t, seed=1, confidence=0.999)
    assert covers(result.demand_met, r(t) ** 2 + 2 * r(t) * replaced)
    with pytest.raises(relcore.LimitError, match="spares that have no exact method"):
        relcore.throughput(network, "exact", time=t)


def first_outage(bypass, crews):
    """The generator among the states that meet the demand."""
    generator, downs = chain(bypass, crews)
    up = np.array([flow(down, bypass) == 100 for down in downs])
    return generator[np.ix_(up, up)]


@pytest.mark.parametrize("bypass", [30, 50, 100])
def test_the_reliability_with_a_bypass_is_that_of_the_chain(bypass):
    within, times = first_outage(bypass, 0), [0.01, 300, 3000]
    result = relcore.analyze(station(bypass), "exact", times=times)
    rows = np.array([expm(within * time)[0] for time in times])
    assert [x.reliability.value for x in result.points] == pytest.approx(rows.sum(axis=1), rel=1e-8)
    assert result.mttf.value == pytest.approx(np.linalg.inv(-within)[0].sum(), rel=1e-8)
    hazard = -rows @ within.sum(axis=1) / rows.sum(axis=1)
    assert [x.value for x in result.hazard_rate(times)] == pytest.approx(hazard, rel=1e-6)
    sink = relcore.per_sink(station(bypass), time=300).sinks[0]
    assert sink.reliability.value == pytest.approx(rows[1].sum(), rel=1e-8)


def long_run(bypass, crews):
    """The unavailability, the outage frequency and the mean time to the first outage."""
    generator, downs = chain(bypass, crews)
    chances, up = expm(generator * 1e4)[0], np.array([flow(x, bypass) == 100 for x in downs])
    frequency = chances[up] @ generator[np.ix_(up, ~up)].sum(axis=1)
    return chances[~up].sum(), frequency, np.linalg.inv(-first_outage(bypass, crews))[0].sum()


@pytest.mark.parametrize("crews", [1, 5])
@pytest.mark.parametrize("engine", ["exact", pytest.param("monte-carlo", marks=pytest.mark.slow)])
def test_the_availability_with_a_bypass_is_that_of_the_chain(crews, engine):
    network = station(50, settings={"crews": crews})
    result = relcore.availability(network, engine, seed=1, confidence=0.999)
    found = result.steady.unavailability, result.steady.failure_frequency, result.mttff
    for estimate, true in zip(found, long_run(50, crews), strict=True):
        assert (
            estimate.value == pytest.approx(true, rel=1e-8)
            if result.exact
            else covers(estimate, true)
        )


@pytest.mark.slow
def test_simulated_lives_with_a_bypass_cover_the_chain():
    within = first_outage(100, 0)
    result = relcore.analyze(station(100), "monte-carlo", times=900, seed=1, confidence=0.999)
    assert covers(result.points[0].reliability, expm(within * 900)[0].sum())
    assert covers(result.mttf, np.linalg.inv(-within)[0].sum())


@pytest.mark.slow
@pytest.mark.parametrize(("bypass", "planned"), [(0, 0.1), (50, 0)])
def test_a_stop_of_both_pumps_leaves_the_spare_to_carry_half(bypass, planned):
    stops = Maintenance(100, duration=10, basis="calendar", first=0)
    network = station(bypass, maintenance=stops, spares=[Spare()])
    steady = relcore.availability(network, first_outage=False, seed=1, trials=500).steady
    assert steady.planned_unavailability.value == pytest.approx(planned, abs=0.005)
    levels, _ = figures(relcore.throughput(network, seed=1, trials=500))
    assert levels[100].value == pytest.approx(steady.availability.value, abs=0.01)


def test_pumps_are_taken_out_of_service_and_a_spare_has_its_gain():
    flows = [relcore.flow_with(station(30), {"pumps": n}).flow for n in (1, 2, 3)]
    assert flows == [100, 80, 30]
    without, with_one = station(0, spares=None), station(0, spares=[Spare()])
    gains = relcore.duplication_gains(without, adding="spare", measure="throughput", time=300)
    before, after = (relcore.throughput(x, time=300).delivered_share for x in (without, with_one))
    (row,) = (row for row in gains.components if row.id == "pumps")
    gain = relcore.MEASURES["throughput"].main.gain(row)
    assert gain.value == pytest.approx(after.value - before.value)


def test_what_cannot_follow_the_running_units_refuses_by_name():
    for analysis in (relcore.minimal_cuts, lambda model: relcore.importance(model, time=1)):
        with pytest.raises(relcore.LimitError, match=r"not all the flow passes.*\(in 'pumps'\)"):
            analysis(station(50))
    many = replace(station(0).links[1], count=101, capacity=1)
    with pytest.raises(relcore.LimitError, match=r"over 100 with spares.*\(in 'pumps'\)"):
        relcore.throughput(plant([station(0).links[0], many]))
