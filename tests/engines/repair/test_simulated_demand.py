"""The repair simulation of networks with a demand. Intervals are at 99.9%."""

from itertools import product

import networkx as nx
import numpy as np
import pytest
from scipy import linalg, stats

import relcore
from relcore import Constant, Exponential, Link, Maintenance
from relcore.engines.repair.simulation.likely_cuts import likely_cuts
from relcore.engines.repair.simulation.method import solve
from relcore.structure.expansion import expand
from relcore.work import Work
from tests.support import capacities
from tests.support.delivered_flow import max_flow, plant
from tests.support.simulation import assert_covers, request


def trains(rate, count=4, **settings):
    """Trains of 50 for a demand of 100, with a mean repair time of 1."""
    link = Link("s", "t", Exponential(rate), repair=Exponential(1), capacity=50, count=count)
    return plant([link], **settings)


def failed_trains(rate, time=None, *, idle=False):
    """The probability that 0 to 4 trains are down with one crew: a birth and death process."""
    births = rate * np.array([4, 3, 2, 0 if idle else 1])
    generator = np.diag(births, 1) + np.diag(np.ones(4), -1)
    generator -= np.diag(generator.sum(axis=1))
    if time is not None:
        return linalg.expm(generator * time)[0]
    weights = np.cumprod([1, *births])
    return weights / weights.sum()


@pytest.mark.parametrize(("rate", "idle"), [*product([0.1, 1e-4], [False, True])])
@pytest.mark.slow
def test_the_long_run_with_one_crew(rate, idle):
    network, down = trains(rate, crews=1, idle_when_down=idle), failed_trains(rate, idle=idle)
    found = solve(network, request(), ["steady", "throughput"])
    assert_covers(found.steady.unavailability, down[3:].sum())
    assert_covers(found.steady.failure_frequency, down[3])
    figures = found.throughput
    assert_covers(figures.shortfall, down[3:].sum())
    assert_covers(figures.lost_share, down[3] / 2 + down[4])
    assert_covers(dict(figures.levels)[50], down[3])
    for loss in figures.losses.values():
        assert_covers(loss, (down[3] / 2 + down[4]) / 4, within=0.3)


@pytest.mark.parametrize("rate", [0.3, 1e-3])
def test_the_throughput_at_one_time_with_one_crew(rate):
    figures = solve(trains(rate, crews=1), request(2, trials=4000), ["throughput"]).throughput
    down = failed_trains(rate, 2)
    assert_covers(figures.shortfall, down[3:].sum())
    assert_covers(figures.lost_share, down[3] / 2 + down[4], within=0.3)


@pytest.mark.slow
def test_a_shortfall_of_many_independent_units_comes_from_their_states():
    """It needs 9 of 40 units down, or both of a pair that stays one part."""
    units = Link("s", "a", Exponential(0.02), repair=Exponential(2), capacity=10, count=40)
    pair = Link("a", "t", Exponential(3e-5), repair=Exponential(0.5), count=2, needed=1)
    steady = solve(plant([units, pair], 320), request(trials=1500), ["steady"]).steady
    q, both = 0.02 / 2.02, (3e-5 / 0.50003) ** 2
    assert_covers(steady.unavailability, stats.binom.sf(8, 40, q) + both, within=0.15)
    assert_covers(steady.failure_frequency, stats.binom.pmf(9, 40, q) * 18 + both, within=0.6)


@pytest.mark.slow
def test_the_bounds_allow_for_many_brief_outages_that_no_history_meets():
    """The 40 units are never likely to wait for a crew, and cause half of the outages."""
    units = Link("s", "a", Exponential(0.02), repair=Exponential(2), capacity=10, count=40)
    pair = Link("a", "t", Exponential(3e-5), repair=Exponential(0.5), count=2, needed=1)
    steady = solve(plant([units, pair], 320, crews=30), request(trials=500), ["steady"]).steady
    expected = stats.binom.pmf(9, 40, 0.02 / 2.02) * 18 + (3e-5 / 0.50003) ** 2
    assert_covers(steady.failure_frequency, expected, within=1)


def test_the_first_outage_of_two_of_three_trains():
    mttff = solve(trains(0.01, count=3), request(), ["mttff"]).mttff
    assert_covers(mttff, (5 * 0.01 + 1) / (6 * 0.01**2))


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.slow
def test_independent_parts_have_the_shortfall_of_the_brute_force(seed):
    network = capacities.random_model(seed, repair=True)
    expected = capacities.shortfall(network, None)
    steady = solve(network, request(trials=500), ["steady"]).steady
    figures = solve(network, request(), ["throughput"]).throughput
    for estimate in (steady.unavailability, figures.shortfall):
        assert estimate.low - 1e-12 <= expected <= estimate.high + 1e-12


@pytest.mark.parametrize(("stagger", "levels"), [(False, {0: 0.1}), (True, {50: 0.2})])
@pytest.mark.slow
def test_planned_stops_lose_flow(stagger, levels):
    plan = Maintenance(100, duration=10, basis="calendar", stagger=stagger)
    link = Link("s", "t", Exponential(1e-9), capacity=50, count=2, maintenance=plan)
    figures = solve(plant([link]), request(trials=200), ["throughput"]).throughput
    for flow, probability in levels.items():
        assert dict(figures.levels)[flow].value == pytest.approx(probability, rel=0.01)
    assert figures.lost_share.value == pytest.approx(0.1, rel=0.01)


def test_a_history_is_down_exactly_while_the_flow_is_too_small():
    sizes = {"sa": 6, "sb": 4, "ab": 3, "at": 3, "bt": 7, "st": 2}
    links = [
        Link(*ends, Exponential(0.2), id=ends, repair=Constant(1), capacity=size)
        for ends, size in sizes.items()
    ]
    network = plant(links, 6, crews=2)
    history = relcore.repair_history(network, 60, seed=1)
    assert len(history.outages) > 3
    for time in np.linspace(0.1, 59.9, 80):
        down = [(p.part, 0) for p in history.parts if any(s.start <= time < s.end for s in p.spans)]
        is_out = any(outage.start <= time < outage.end for outage in history.outages)
        assert is_out == (max_flow(network, down) < 6)


@pytest.mark.slow
def test_without_a_diagram_the_cut_sets_come_from_random_failures():
    """In a grid from corner to corner, the only cut sets of two links are at those corners."""
    grid = nx.relabel_nodes(nx.grid_2d_graph(10, 10), {(0, 0): "s", (9, 9): "t"})
    links = [Link(str(a), str(b), Exponential(1), capacity=2) for a, b in grid.edges]
    network = plant(links, 2)
    graph = expand(network).graph
    found = likely_cuts(graph, [np.full(len(links), 1e-3)], np.ones(len(links)), Work())
    pairs = {frozenset(graph.part_names[p] for p in cut) for cut in found.cuts if len(cut) == 2}
    at_corner = ([x.id for x in network.links if end in (x.start, x.end)] for end in "st")
    assert pairs == set(map(frozenset, at_corner))
    assert found.share > 0.7
