"""The throughput, against a maximum flow in every state, and as a measure."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

import relcore
from relcore import Exponential, Fixed, Link, Maintenance, ProofTest
from tests.support import delivered_flow
from tests.support.delivered_flow import independent_states, plant, random_plant, units_of

LIFE, REPAIR = Exponential(mean=1000), Exponential(mean=50)


def trains(life=LIFE, settings=None, **fields):
    """A feed, and then three trains that each carry half the demand."""
    fields = {"repair": REPAIR} | fields
    feed = Link("s", "x", Exponential(mean=5000), id="feed", repair=Exponential(mean=20))
    links = [feed, Link("x", "t", life, id="train", count=3, capacity=50, **fields)]
    return plant(links, **settings or {})


def check(result, network, states, rel=1e-9):
    levels, losses = delivered_flow.levels_and_losses(network, states)
    demand = sum(network.demands.values())
    assert result.exact
    assert [level.flow for level in result.levels] == sorted(levels, reverse=True)
    found = {level.flow: level.probability.value for level in result.levels}
    assert found == pytest.approx(levels, rel=rel, abs=0)
    shortfall = sum(p for flow, p in levels.items() if flow < demand)
    lost = sum(p * (demand - flow) for flow, p in levels.items()) / demand
    delivered = sum(p * flow for flow, p in levels.items()) / demand
    figures = result.shortfall.value, result.lost_share.value, result.delivered_share.value
    assert figures == pytest.approx((shortfall, lost, delivered), rel=rel, abs=0)
    by_part = {part.id: part.lost_share.value * demand for part in result.parts}
    assert by_part.keys() <= losses.keys()
    whole = sum(losses.values())
    assert dict.fromkeys(losses, 0) | by_part == pytest.approx(losses, rel=rel, abs=1e-12 * whole)
    assert sum(by_part.values()) / demand + result.lost_by_design == pytest.approx(lost, rel=rel)
    assert sum(part.share.value for part in result.parts) == pytest.approx(1 if losses else 0)


@pytest.mark.parametrize("seed", range(12))
def test_levels_and_shares_are_those_of_every_state(seed):
    network = random_plant(seed)
    q = {unit: float(network.parts[unit[0]].probabilities(0)[1]) for unit in units_of(network)}
    check(relcore.throughput(network), network, independent_states(q))


def test_many_parts_in_series_share_the_loss_as_the_closed_form_says():
    """The Shapley value of a part in series is the integral of q × Π(1 − s × the others' q)."""
    q = np.linspace(0.01, 0.6, 40)
    nodes = ["s", *map(str, range(39)), "t"]
    links = [Link(*nodes[i : i + 2], Fixed(unreliability=q[i]), id=f"p{i}") for i in range(40)]
    s, weights = np.polynomial.legendre.leggauss(30)
    for part in relcore.throughput(plant(links)).parts:
        index = int(part.id[1:])
        others = np.prod(1 - np.outer((1 + s) / 2, np.delete(q, index)), axis=1)
        assert part.lost_share.value == pytest.approx(q[index] * others @ weights / 2, rel=1e-9)


@pytest.mark.parametrize("time", [None, 30])
def test_with_repair_each_unit_has_its_unavailability(time):
    network = trains(settings={"time_unit": "h", "flow_unit": "MW"})

    def down(name):
        failure, repair = 1 / network.parts[name].mean_time, 1 / network.part(name).repair.mean_time
        return failure / (failure + repair) * -np.expm1(-(failure + repair) * (time or np.inf))

    result = relcore.throughput(network, measure="availability", time=time)
    check(result, network, independent_states({u: down(u[0]) for u in units_of(network)}))
    if time is None:
        lost = result.lost_share.value * 100 * 8760
        assert result.not_delivered_per_year.value == pytest.approx(lost)
        assert result.amount_unit == "MW·h"


def test_proof_tests_are_averaged_over_their_period():
    network = plant([Link("s", "t", LIFE, count=2, capacity=50, test=ProofTest(500))])
    both_up = (1 - np.exp(-1)) / 1  # The mean of exp(-2t / 1000) over 500 hours.
    assert relcore.throughput(network).shortfall.value == pytest.approx(1 - both_up, rel=1e-7)


@pytest.mark.parametrize(("stagger", "levels"), [(False, {100: 0.9, 0: 0.1}), (True, {100: 1})])
def test_planned_stops_lose_output_only_when_they_fall_together(stagger, levels):
    stops = Maintenance(100, duration=10, basis="calendar", stagger=stagger)
    link = Link("s", "t", Exponential(mean=1e12), count=3, capacity=50, maintenance=stops)
    result = relcore.throughput(plant([link]))
    found = {x.flow: x.probability.value for x in result.levels if x.probability.value > 1e-6}
    assert result.exact
    assert found == pytest.approx(levels)


def queue_states(network, time):
    """The probability of each set of units down, with one crew that serves them in turn."""
    from scipy.linalg import expm

    units = units_of(network)
    queues = [queue for size in range(len(units) + 1) for queue in permutations(units, size)]
    rates = np.zeros((len(queues), len(queues)))
    for row, queue in enumerate(queues):
        for unit in set(units) - set(queue):
            rates[row, queues.index((*queue, unit))] = 1 / network.parts[unit[0]].mean_time
        if queue:
            rates[row, queues.index(queue[1:])] = 1 / network.part(queue[0][0]).repair.mean_time
    now, states = expm((rates - np.diag(rates.sum(axis=1))) * (time or 1e4))[0], {}
    for queue, probability in zip(queues, now, strict=True):
        states[frozenset(queue)] = states.get(frozenset(queue), 0) + probability
    return states


def unlike_in_series():
    """Each failure is a shortfall, and the parts have equal lives, but they lose unequal flows."""
    pairs = (("s", "x", 30), ("s", "x", 70), ("x", "t", None))
    return plant([Link(a, b, LIFE, repair=REPAIR, capacity=c) for a, b, c in pairs], crews=1)


@pytest.mark.parametrize("time", [None, 300])
@pytest.mark.parametrize("network", [trains(settings={"crews": 1}), unlike_in_series()])
def test_one_crew_gives_the_states_of_its_queue(network, time):
    result = relcore.throughput(network, measure="availability", time=time)
    check(result, network, queue_states(network, time), rel=1e-7)


@pytest.mark.slow
def test_a_truncated_chain_gives_the_figures_of_the_repair_queue():
    """Like units with one crew are a birth-and-death process, whose rarest states are left out."""
    link = Link("s", "t", Exponential(mean=1e6), repair=REPAIR, count=300, capacity=1)
    weights = np.cumprod([1, *((300 - down) * 50 / 1e6 for down in range(60))])
    lost = weights @ np.maximum(np.arange(61) - 2, 0) / weights.sum() / 298
    result = relcore.throughput(plant([link], demand=298, crews=1))
    assert result.lost_share.value == pytest.approx(lost, rel=1e-9)
    assert result.parts[0].lost_share.value == pytest.approx(lost, rel=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("options", [{"time": 300}, {"measure": "availability"}])
def test_a_simulation_covers_the_exact_figures(options):
    network = trains()
    exact = relcore.throughput(network, **options)
    sampled = relcore.throughput(network, "monte-carlo", seed=1, confidence=0.999, **options)
    assert (sampled.exact, sampled.seed) == (False, 1)
    pairs = [(sampled.shortfall, exact.shortfall), (sampled.lost_share, exact.lost_share)]
    pairs += [(a.share, b.share) for a, b in zip(sampled.parts, exact.parts, strict=True)]
    assert all(found.low < true.value < found.high for found, true in pairs)


def test_a_demand_that_is_never_met_is_charged_to_no_part():
    result = relcore.throughput(plant([Link("s", "t", Fixed(0.9), id="pipe", capacity=80)]))
    assert (result.lost_by_design, result.shortfall.value) == (0.2, 1)
    assert result.parts[0].lost_share.value == pytest.approx(0.08)
    assert "demand-never-met" in {note.code for note in result.notes}


def test_a_model_with_no_demand_is_told_so():
    network = plant([Link("s", "t", Fixed(0.9))], demand=None)
    for analysis in (relcore.throughput, lambda m: relcore.compare({"a": m}, measure="throughput")):
        with pytest.raises(relcore.ModelError, match="no sink has one") as refusal:
            analysis(network)
        assert refusal.value.code == "no-demand"


@pytest.mark.parametrize("time", [None, 300])
def test_designs_are_judged_by_the_delivered_share(time):
    network, main = trains(), relcore.MEASURES["throughput"].main
    options = {"time": time, "measure": "throughput"}

    def delivered(model):
        return relcore.throughput(model, time=time).delivered_share.value

    four = network.with_fields({"train": {"count": 4}})
    swept = relcore.sweep(network, "count", [3, 4], parts="train", **options)
    assert [main.value(row).value for row in swept.points] == [delivered(network), delivered(four)]
    compared = relcore.compare({"three": network, "four": four}, **options)
    rise = delivered(four) - delivered(network)
    assert main.difference(compared.designs[1]).value == pytest.approx(rise)
    assert relcore.Measure.of(compared).long_run == (time is None)
    for row in relcore.duplication_gains(network, **options).components:
        gain = delivered(relcore.duplicate(network, row.id)) - delivered(network)
        assert main.gain(row).value == pytest.approx(gain)


def test_each_sink_is_judged_by_its_own_demand():
    nodes = [relcore.Node("s"), *(relcore.Node(x, demand=d) for x, d in (("t", 80), ("u", 30)))]
    links = [Link("s", "t", Fixed(0.9), count=2, capacity=50), Link("t", "u"), Link("u", "v")]
    network = replace(plant(links), nodes=[*nodes, relcore.Node("v")], sinks=["t", "u", "v"])
    result = relcore.per_sink(network)
    assert [sink.reliability.value for sink in result.sinks] == pytest.approx([0.81, 0.99, 0.99])
    assert "capacities-not-used" not in {note.code for note in result.notes}


@pytest.mark.parametrize("demand", [1, 1000])
def test_a_certain_outcome_has_a_probability_of_exactly_one(demand):
    units = [Link("s", "t", Fixed(0.9 - n / 70), capacity=n) for n in range(1, 12)]
    result = relcore.throughput(plant([*units, Link("s", "t", capacity=1)], demand=demand))
    assert (result.shortfall.value, result.demand_met.value) == (demand > 1, demand == 1)


def test_at_time_zero_crews_need_no_simulation():
    network = trains(relcore.Weibull(2, 1000), {"crews": 1})
    result = relcore.throughput(network, time=0, measure="availability")
    assert (result.exact, result.shortfall.high) == (True, 0)


def test_a_refusal_of_very_many_units_says_what_works():
    network = plant([Link("s", "t", Fixed(0.9), count=10**6, capacity=1)], demand=900_000)
    with pytest.raises(relcore.LimitError, match="Join the units into fewer, larger ones, or find"):
        relcore.throughput(network)
