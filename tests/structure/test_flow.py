"""The exact flow and its BDD, against the maximum flow in every state."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import relcore
from relcore import Fixed, Link, Network, Node
from relcore.structure.bdd.build import TooLarge
from relcore.structure.expansion import expand
from relcore.structure.flow.levels import flow_levels
from relcore.structure.flow.threshold import threshold_structure
from relcore.structure.structure_function import StructureFunction
from relcore.work import Work
from tests.support.capacities import flow_distribution, grid, random_model, supplying
from tests.support.flow_graphs import flow_by_networkx, random_flow_graph


def seeds(quick, count):
    return [x if x < quick else pytest.param(x, marks=pytest.mark.slow) for x in range(count)]


def levels_of(network, time=0.0):
    expansion = expand(network)
    levels = flow_levels(flow := expansion.graph.flow, Work())
    probabilities = levels.probabilities(*expansion.lives.probabilities([time]), Work())[:, 0]
    return dict(zip(flow.amount(levels.flows).tolist(), probabilities.tolist(), strict=True))


def unreliability(network, time=0.0):
    return relcore.analyze(network, "exact", times=time, mttf=False).points[0].unreliability.value


def in_parallel(demand, *units):
    links = [Link("s", "t", id=f"u{n}", **unit) for n, unit in enumerate(units)]
    return supplying(demand, links)


@pytest.mark.parametrize("seed", seeds(3, 16))
def test_the_levels_and_the_unreliability_of_a_random_model(seed):
    model = random_model(seed)
    expected, demand = flow_distribution(model, 1.0)
    assert levels_of(model, 1.0) == pytest.approx(expected, rel=1e-11)
    below = sum(p for flow, p in expected.items() if flow < demand)
    assert unreliability(model, 1.0) == pytest.approx(below, rel=1e-11)


@pytest.mark.parametrize("seed", seeds(6, 30))
def test_single_states_of_a_graph_with_shared_banks_and_probes(seed):
    flow = random_flow_graph(seed)
    up = np.random.default_rng(seed).random((25, flow.part_count)) < 0.85
    states = zip(*(x.tolist() for x in flow.capacities(up)), strict=True)
    expected = [flow_by_networkx(flow, *state) for state in states]
    p, levels = up.T.astype(float), flow_levels(flow, Work())
    assert (levels.flows @ levels.probabilities(p, 1 - p, Work())).tolist() == expected
    works, _ = StructureFunction(*threshold_structure(flow, Work(), 10**6)).of(p, 1 - p, Work())
    assert works.tolist() == [amount == flow.total for amount in expected]


@pytest.mark.parametrize("seed", range(4))
def test_the_gain_of_a_part_is_the_mean_flow_with_it_perfect(seed):
    flow = random_flow_graph(seed)
    levels, p = flow_levels(flow, Work()), np.random.default_rng(seed).random((flow.part_count, 1))
    perfect = np.maximum(p, np.eye(flow.part_count, flow.part_count + 1))
    means = levels.flows @ levels.probabilities(perfect, 1 - perfect, Work())
    assert levels.gains(p, 1 - p, Work())[:, 0] == pytest.approx(means[:-1] - means[-1], abs=1e-12)


@pytest.mark.parametrize(
    ("capacities", "demand", "is_met"),
    [
        ([0.1, 0.2], 0.3, True),
        ([0.1, 0.7], 0.8, True),
        ([0.1, 0.2], 0.1 + 0.2, True),
        ([100 / 3] * 3, 100, True),
        ([33.3333333333333] * 3, 100, True),
        ([1 / 7] * 7, 1, True),
        ([math.pi, math.e], math.pi + math.e, True),
        ([1e-200, 2e-200], 3e-200, True),
        ([1e300, 2e300], 3e300, True),
        ([33.333333] * 3, 100, False),
        ([math.pi, math.e], math.pi + math.e + 1e-11, False),
    ],
)
def test_capacities_add_up_as_they_were_meant(capacities, demand, is_met):
    model = in_parallel(demand, *({"life": Fixed(0.5), "capacity": x} for x in capacities))
    assert 1 - unreliability(model) == is_met * 0.5 ** len(capacities)


def test_large_counts_keep_a_tiny_unreliability():
    small = {"life": Fixed(0.99), "capacity": 2, "count": 300}
    large = {"life": Fixed(0.98), "capacity": 5, "count": 100}
    failed = np.arange(101)
    # The demand is missed if more than 150 of the 1,100 are lost.
    expected = stats.binom.pmf(failed, 100, 0.02) @ stats.binom.sf(
        (150 - 5 * failed) // 2, 300, 0.01
    )
    assert expected < 1e-20
    assert unreliability(in_parallel(950, small, large)) == pytest.approx(expected, rel=1e-9, abs=0)


def test_the_levels_and_gains_of_many_units_are_the_same_as_one_by_one():
    units = {"life": Fixed(0.9), "capacity": 2, "count": 250, "needed": 215}
    expansion = expand(in_parallel(460, units, {"life": Fixed(0.8), "capacity": 5}))
    flow, (p, q) = expansion.graph.flow, expansion.lives.probabilities([0.0])
    singly = replace(flow, banks=tuple(bank._replace(are_alike=False) for bank in flow.banks))
    got, expected = flow_levels(flow, Work()), flow_levels(singly, Work())
    assert got.probabilities(p, q, Work()) == pytest.approx(expected.probabilities(p, q, Work()))
    assert got.gains(p, q, Work()) == pytest.approx(expected.gains(p, q, Work()))


def test_a_stage_of_a_million_units():
    cells = in_parallel(98_980, {"life": Fixed(0.99), "capacity": 0.1, "count": 10**6})
    assert unreliability(cells) == pytest.approx(stats.binom.sf(10_200, 10**6, 0.01))


def test_a_radial_feeder_with_unlike_loads_is_a_series():
    loads = [Node(f"n{k}", demand=math.sqrt(k + 1)) for k in range(1, 61)]
    links = [Link(f"n{k}", f"n{k + 1}", Fixed(0.99), capacity=400) for k in range(60)]
    feeder = Network(
        nodes=[Node("n0"), *loads], links=links, sources=["n0"], sinks=[x.id for x in loads]
    )
    assert 1 - unreliability(feeder) == pytest.approx(0.99**60)


def test_a_grid_in_which_every_link_carries_the_demand_is_its_connectivity():
    connected = grid(4, lambda _: None, None)
    assert unreliability(grid(4, lambda _: 2.5, 2.5), 1) == pytest.approx(
        unreliability(connected, 1)
    )


@pytest.mark.slow
def test_a_wide_grid_is_refused():
    wide = grid(22, lambda number: 1 + number % 3, 3)
    with pytest.raises(relcore.LimitError, match="too wide"):
        unreliability(wide, 1)
    with pytest.raises(TooLarge):
        levels_of(wide)
