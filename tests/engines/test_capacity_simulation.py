"""Simulation without repair of networks with a demand. Intervals are at 99.9%."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from scipy import stats

import relcore
from relcore import Exponential, Fixed, Link, Lognormal, Network, Node, Spare, Weibull
from relcore.engines.monte_carlo.throughput import solve
from relcore.work import Work
from tests.support import capacities
from tests.support.delivered_flow import (
    independent_states,
    levels_and_losses,
    max_flow,
    plant,
    random_plant,
    units_of,
)
from tests.support.simulation import assert_covers, request

SAMPLING = {"seed": 3, "trials": 4000, "confidence": 0.999}


def trains(life, count=3, demand=100):
    return plant([Link("s", "t", life, id=f"t{n}", capacity=50) for n in range(count)], demand)


def is_within(estimate, expected):
    return estimate.low * (1 - 1e-9) <= expected <= estimate.high * (1 + 1e-9)


def test_two_of_three_trains_have_the_textbook_reliability_mttf_and_importance():
    network, p = trains(Exponential(rate=1)), math.exp(-0.5)
    result = relcore.analyze(network, "monte-carlo", times=[0.5], **SAMPLING)
    assert_covers(result.points[0].reliability, 3 * p**2 - 2 * p**3)
    assert_covers(result.mttf, 5 / 6)
    for part in relcore.importance(network, 0.5, engine="monte-carlo", **SAMPLING).components:
        assert_covers(part._estimate("birnbaum"), 2 * p * (1 - p))


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.slow
def test_the_unreliability_is_that_of_the_brute_force(seed):
    network = capacities.random_model(seed)
    (point,) = relcore.analyze(network, "monte-carlo", times=[1], **SAMPLING).points
    assert is_within(point.unreliability, capacities.shortfall(network, 1))


def test_a_trial_ends_with_the_first_failure_that_leaves_too_little():
    ends = ["sa", "sb", "ab", "at", "bt", "st"]
    links = [
        Link(*e, Exponential(1), id=e, capacity=c)
        for e, c in zip(ends, [6, 4, 3, 3, 7, 2], strict=True)
    ]
    network = plant(links, 6)
    for number in range(10):
        trial = relcore.life_trial(network, seed=1, trial=number)
        down = [(failure.part, 0) for failure in trial.failures]
        assert max_flow(network, down) < 6 == max_flow(network, down[:-1])
        assert (trial.system_life, trial.paths) == (trial.failures[-1].life, ())


def test_a_heavy_tail_is_bounded_by_the_cut_sets_of_the_demand():
    life = Lognormal(0, 3)
    times = np.exp(np.linspace(-20, 30, 4000))
    p = stats.norm.sf(np.log(times) / 3)
    expected = np.trapezoid((3 * p**2 - 2 * p**3) * times, np.log(times))
    assert_covers(relcore.analyze(trains(life), "monte-carlo", **SAMPLING).mttf, expected, 10)


def test_a_demand_that_is_never_met_gives_no_life_but_still_a_throughput():
    network = trains(Fixed(unreliability=1e-5), count=2, demand=120)
    assert relcore.analyze(network, "monte-carlo", **SAMPLING).points[0].reliability.value == 0
    figures = solve(network, request(0))
    assert figures.shortfall == relcore.Estimate.exactly(1)
    assert_covers(dict(figures.levels)[50], 2e-5 * (1 - 1e-5))
    assert_covers(figures.losses["t0"], 1e-5 * 50 / 120)
    assert_covers(figures.lost_share, (20 + 100e-5) / 120, within=1e-4)


@pytest.mark.parametrize("seed", range(12))
def test_the_levels_and_the_losses_by_part_are_those_of_the_brute_force(seed):
    network = random_plant(seed)
    q = {unit: network.part(unit[0]).life.probabilities(0)[1] for unit in units_of(network)}
    levels, losses = levels_and_losses(network, independent_states(q))
    found = relcore.throughput(network, "monte-carlo", time=0, **SAMPLING)
    demand = found.demand
    assert is_within(found.shortfall, sum(p for flow, p in levels.items() if flow < demand))
    assert is_within(found.lost_share, sum(p * (1 - flow / demand) for flow, p in levels.items()))
    assert all(is_within(level.probability, levels[level.flow]) for level in found.levels)
    assert all(is_within(part.lost_share, losses[part.id] / demand) for part in found.parts)
    assert sum(level.probability.value for level in found.levels) == pytest.approx(1)


def test_a_shortfall_that_needs_many_failures_is_as_precise_as_a_common_one():
    units = Link("s", "t", Fixed(unreliability=0.02), capacity=10, count=60)
    figures = solve(plant([units], 480), request(0, trials=10_000))
    failed = np.arange(13, 61)
    chances = stats.binom.pmf(failed, 60, 0.02)
    assert chances.sum() < 1e-9
    assert_covers(figures.shortfall, chances.sum(), within=0.07)
    assert_covers(figures.lost_share, chances @ (failed - 12) / 48, within=0.08)


def test_a_large_line_and_a_small_unit_are_found_to_fail_together():
    lines = Link("s", "t", Fixed(unreliability=1e-5), capacity=100, count=3)
    small = Link("s", "t", Fixed(unreliability=0.01), capacity=5)
    expected = 0.01 * stats.binom.sf(0, 3, 1e-5) + 0.99 * stats.binom.sf(1, 3, 1e-5)
    assert_covers(solve(plant([lines, small], 205), request(0)).shortfall, expected)


def test_a_rare_total_loss_counts_beside_a_common_small_one():
    links = [
        Link("s", "a", Fixed(unreliability=1e-7)),
        Link("a", "t", capacity=999),
        Link("a", "t", Fixed(unreliability=1e-4), capacity=1),
    ]
    assert_covers(solve(plant(links, 1000), request(0)).lost_share, 1e-7 + 1e-7 * (1 - 1e-7))


def test_spares_with_no_exact_method_have_their_lives_drawn():
    spares = [Spare(dormancy=0.3), Spare(Weibull(3, 20), dormancy=0.2)]
    pair = Link("s", "t", Weibull(2, 50), count=2, spares=spares)
    alone = Network(links=[pair], sources=["s"], sinks=["t"])
    (point,) = relcore.analyze(alone, times=[40], **SAMPLING | {"trials": 50_000}).points
    figures = solve(plant([pair, Link("s", "t", capacity=25)]), request(40))
    assert_covers(figures.shortfall, point.unreliability.value, within=0.25)
    assert figures.lost_share.value == pytest.approx(0.75 * figures.shortfall.value)


def test_rare_event_takes_a_long_chain_of_pairs():
    names = ["s", *map(str, range(99)), "t"]
    links = [Link(*ends, Exponential(1e-4), capacity=50, count=3) for ends in pairwise(names)]
    points = relcore.analyze(plant(links), "rare-event", times=[1, 0], **SAMPLING).points
    assert_covers(points[0].unreliability, 100 * stats.binom.sf(1, 3, -math.expm1(-1e-4)))
    assert points[1].unreliability == relcore.Estimate.exactly(0)


@pytest.mark.slow
def test_one_seed_gives_one_result_on_any_threads_and_in_any_row_order():
    nodes = [Node("s"), Node("a", demand=30), Node("t", demand=70)]
    life = Fixed(unreliability=1e-3)
    links = [Link(*ends, life, id=ends, capacity=2, count=37) for ends in ("sa", "at", "st")]
    network = Network(nodes=nodes, links=links, sources=["s"], sinks=["a", "t"])
    alone = solve(network, request(0, trials=5000, work=Work(threads=1)))
    with ThreadPoolExecutor(3) as pool:
        shuffled = replace(network, links=links[::-1], nodes=nodes[::-1])
        assert solve(shuffled, request(0, trials=5000, work=Work(executor=pool))) == alone
    assert 0 < alone.shortfall.value < 1e-9
