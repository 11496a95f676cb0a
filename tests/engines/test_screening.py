"""Simulated lives against the distributions' own inverses, and screening against full trials."""

import math
import random

import numpy as np
import pytest

import relcore
from relcore import Constant, Exponential, Fixed, Lognormal, Weibull
from relcore.engines.curves.sampled import LifeCounts
from relcore.engines.monte_carlo.engine import Sampler
from relcore.numerics import elementary
from relcore.numerics.random_streams import split_mix
from relcore.structure.widest_path import SweepSpace, sweep
from tests.support.networks import grid, random_mixed_network

LONG_RUN = 10**9
LIVES = {
    "one shape": lambda rng: Weibull(1.5, rng.uniform(500, 2000)),
    "exponential": lambda rng: Exponential(rate=10 ** rng.uniform(-9, 1)),
    "many shapes": lambda rng: Weibull(rng.choice([0.3, 1, 2, 1001]), rng.uniform(1, 1.01)),
    "locations": lambda rng: Weibull(2, rng.uniform(1, 2), rng.choice([0, 1, 1e6])),
    "extreme": lambda rng: Weibull(rng.choice([0.004, 0.05, 1]), 10.0 ** rng.randint(-200, 200)),
    "wide": lambda rng: Weibull(rng.choice([0.06, 1, 1]), 10.0 ** rng.randint(-40, 40)),
    "mixed": lambda rng: rng.choice(
        [Weibull(2, 1), Exponential(rate=1)] * 4
        + [Fixed(0.7), Constant(0.8), Lognormal(0, 1), Lognormal(0, 200)]
    ),
}


def with_lives(network, kind, seed=0):
    rng = random.Random(seed)
    return network.with_lives({name: LIVES[kind](rng) for name in network.parts})


@pytest.mark.parametrize("kind", LIVES)
def test_each_life_is_the_inverse_of_its_random_number(kind):
    network = with_lives(grid(3, Fixed(1)), kind)
    sampler, trials = Sampler(network, 5), np.arange(2048)
    drawn = next(sampler.blocks(range(trials.size)))
    for name, key, lives in zip(sampler.graph.part_names, sampler.parts.keys, drawn, strict=True):
        uniform = ((split_mix(key, trials) >> 12) + 0.5) / 2**52
        expected = network.part(name).life.time_at_reliability(uniform)
        tolerance = 1e-12 if kind in ("extreme", "wide") else 1e-14
        assert lives == pytest.approx(expected, rel=tolerance, abs=1e-100)


@pytest.mark.slow
@pytest.mark.parametrize("kind", LIVES)
def test_screening_changes_no_bit_of_any_trial(kind):
    networks = [grid(5, Fixed(1))] + [random_mixed_network(seed) for seed in range(25)]
    for seed, network in enumerate(networks):
        model, trials = with_lives(network, kind, seed), range(12_345, 15_000 if seed else 99_999)
        screened, in_full = Sampler(model, seed, LONG_RUN), Sampler(model, seed)
        assert np.array_equal(screened.lives(trials), in_full.lives(trials)), seed


@pytest.mark.slow
def test_a_long_run_agrees_with_its_traces_on_any_number_of_threads():
    network = with_lives(grid(4, Fixed(1)), "one shape")
    lives = Sampler(network, 3, LONG_RUN).lives(range(300_000))
    for trial in (0, 77, 299_999):
        assert relcore.life_trial(network, seed=3, trial=trial).system_life == lives[trial]
    one, two = (
        relcore.analyze(network, "monte-carlo", times=[500], trials=300_000, seed=3, threads=count)
        for count in (1, 2)
    )
    assert (one.points, one.mttf) == (two.points, two.mttf)
    assert one.points[0].unreliability.value == np.mean(lives <= 500)
    assert one.mttf.value == pytest.approx(lives.mean(), rel=1e-13)


def test_the_elementary_functions_are_as_accurate_as_they_say():
    rng = np.random.default_rng(1)
    near_one = 1 - 2.0 ** rng.uniform(-53, -1, 300)
    with np.errstate(all="ignore"):
        for x in [*2.0 ** rng.uniform(-53, 6, 300), *near_one]:
            assert elementary.log(x) == pytest.approx(math.log(x), rel=5e-16, abs=0)
            rough = elementary.rough_log(np.float32(x), np.float32(x - 1))
            assert rough == pytest.approx(math.log(x), rel=1e-6, abs=0)
        for x in rng.uniform(-700, 700, 300):
            assert elementary.exp(x) == pytest.approx(math.exp(x), rel=5e-16, abs=0)
        for x in rng.uniform(-120, 120, 300).astype(np.float32):
            assert elementary.rough_exp2(x) == pytest.approx(2 ** float(x), rel=4e-6, abs=0)
        assert (elementary.exp(-746.0), elementary.exp(710.0)) == (0, math.inf)


@pytest.mark.parametrize("ends", [[], [0.0], [math.inf], [1.5] * 5000])
def test_a_chunk_of_a_long_run_counts_its_failures_exactly(ends):
    lives = np.append(np.random.default_rng(2).uniform(1, 4, 20_000), ends)
    times = np.array([0, 0.5, 1.5, *lives[:5], np.nextafter(lives[0], 0), lives[:20_000].max(), 9])
    counts = LifeCounts.of(lives, times, LONG_RUN)
    assert counts.failed.tolist() == [np.sum(lives <= time) for time in times]
    assert np.repeat(counts.ends, counts.counts) == pytest.approx(np.sort(lives), rel=1 / 4096)
    assert np.array_equal(
        np.cumsum(counts.counts), np.searchsorted(np.sort(lives), counts.ends, "right")
    )


def test_the_sweep_gives_the_same_lives_in_python_as_in_vector_instructions():
    sampler = Sampler(with_lives(grid(3, Fixed(1)), "mixed"), 1)
    block = next(sampler.blocks(range(64)))
    space = SweepSpace.of(sampler.routes, len(block), np.float64)
    space.parts[:-1] = block
    sweep(sampler.routes, space)
    assert np.array_equal(space.nodes[-1], sampler.system_lives(block))
