import math
import threading
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace
from multiprocessing import get_context

import numpy as np
import pytest
from scipy import stats

import relcore
from relcore import Exponential, Fixed, Lognormal, Weibull
from relcore.engines.monte_carlo.engine import Sampler
from relcore.numerics import confidence_intervals
from tests.support import brute_force
from tests.support.networks import (
    EXPECTED,
    any_timed_life,
    bridge,
    from_pairs,
    grid,
    random_mixed_network,
    reference,
)


def simulate(network, **options):
    return relcore.analyze(network, "monte-carlo", **{"seed": 1} | options)


def covers(estimate, truth):
    return estimate.low <= truth <= estimate.high


def test_each_trial_lasts_as_long_as_the_definition_says():
    for seed in range(80):
        network = random_mixed_network(seed, life=any_timed_life)
        sampler = Sampler(network, seed)
        block = next(sampler.blocks(range(64)))
        for found, column in list(zip(sampler.system_lives(block), block.T, strict=True))[::8]:
            lives = dict(zip(sampler.graph.part_names, column, strict=True))
            fatal = (
                time
                for time in sorted([0, *column])
                if not brute_force.works(network, {n for n in lives if lives[n] <= time})
            )
            assert found == next(fatal, math.inf), seed


@pytest.mark.parametrize("name", [name for name in EXPECTED if name != "yun-pipeline"])
def test_the_papers_networks(name):
    points, mttf = EXPECTED[name]["points"], EXPECTED[name]["mttf"]
    times = [point["time"] for point in points]
    result = simulate(reference(name), times=times, trials=200_000, confidence=0.9999)
    for found, point in zip(result.points, points, strict=True):
        assert covers(found.reliability, point["reliability"])
    assert covers(result.mttf, mttf) if mttf else result.mttf is None


@pytest.mark.slow
def test_intervals_cover_about_95_percent():
    network, times = from_pairs(["st"], Weibull(2, 1)), np.linspace(0.1, 2, 20)
    truth = np.exp(-(times**2))
    hits = []
    for seed in range(400):
        result = simulate(network, times=times, trials=1000, seed=seed)
        hits.append(
            [
                covers(result.points[6].reliability, truth[6]),
                covers(result.mttf, math.gamma(1.5)),
                covers(result.b_life(10), math.sqrt(-math.log(0.9))),
                covers(result.conditional_reliability(0.5, age=1), math.exp(-1.25)),
                covers(result.hazard_rate([0.8])[0], 1.6),
                all(covers(p.band, r) for p, r in zip(result.points, truth, strict=True)),
            ]
        )
    *pointwise, band = np.mean(hits, axis=0)
    assert pointwise == pytest.approx([0.955] * 5, abs=0.03)
    assert band >= 0.95


@pytest.mark.parametrize(
    ("life", "mean"), [(Weibull(0.3, 1), math.gamma(1 + 1 / 0.3)), (Lognormal(0, 2), math.exp(2))]
)
def test_the_mttf_interval_allows_for_a_long_tail(life, mean):
    network = from_pairs(["st"], life)
    runs = [simulate(network, times=[], trials=3000, seed=seed) for seed in range(300)]
    assert 0.92 <= np.mean([covers(run.mttf, mean) for run in runs]) <= 0.99


@pytest.mark.parametrize("interval", relcore.INTERVALS)
def test_no_failure_seen_still_gives_an_interval(interval):
    (point,) = simulate(bridge(Fixed(unreliability=1e-6)), interval=interval).points
    assert (point.unreliability.value, point.unreliability.low) == (0, 0)
    assert point.unreliability.high == pytest.approx(3.7e-4, rel=0.05)
    assert point.reliability.low < point.reliability.high == 1


@pytest.mark.parametrize(("ours", "theirs"), [("wilson", "wilson"), ("clopper-pearson", "exact")])
@pytest.mark.parametrize("hits", [0, 1, 433, 500])
def test_binomial_intervals_agree_with_scipy(ours, theirs, hits):
    found = confidence_intervals.share(hits, 500, 0.9, ours)
    expected = stats.binomtest(hits, 500).proportion_ci(0.9, theirs)
    assert (found.low, found.high) == pytest.approx(tuple(expected))


def test_lees_printed_normal_interval():
    found = confidence_intervals.share(433, 500, 0.95, "normal")
    assert (found.low, found.high) == pytest.approx((0.836, 0.896), abs=5e-4)


def test_moments_add_up_across_chunks():
    values = np.random.default_rng(1).lognormal(0, 1, 1000)
    total = confidence_intervals.Moments.of(values[:300] * 1e200) + confidence_intervals.Moments.of(
        values[300:] * 1e200
    )
    assert total.mean == pytest.approx(values.mean() * 1e200)
    assert total.skewness_of_mean == pytest.approx(stats.skew(values) / math.sqrt(1000))


def test_a_long_run_bins_its_lives_without_bias():
    result = simulate(from_pairs(["st"], Weibull(1001, 1)), trials=300_000, confidence=0.999)
    assert covers(result.b_life(50), math.log(2) ** (1 / 1001))
    assert covers(result.conditional_reliability(1, age=0), math.exp(-1))


@pytest.mark.slow
def test_one_seed_gives_one_result_wherever_it_runs():
    network, options = grid(4, Exponential(rate=1)), {"times": [0.2], "trials": 120_000}
    alone = simulate(network, threads=1, **options)
    assert simulate(network, threads=3, **options) == alone
    assert simulate(replace(network, links=network.links[::-1]), **options) == alone
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as processes:
        assert simulate(network, executor=processes, **options) == alone
    assert simulate(network, seed=2, **options).mttf != alone.mttf


def test_an_unseeded_run_reports_its_seed():
    first = simulate(bridge(Exponential(rate=1)), seed=None)
    assert simulate(bridge(Exponential(rate=1)), seed=first.seed) == first


def test_memory_does_not_grow_with_trials():
    def peak(trials):
        tracemalloc.start()
        simulate(from_pairs(["st"], Exponential(rate=1)), times=[1], trials=trials, threads=1)
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    peak(24_000_000)  # The first long run also loads compiled code.
    assert peak(24_000_000) < 1.3 * peak(4_000_000)


def test_progress_rises_and_cancel_stops_the_run():
    cancel, seen = threading.Event(), []

    def progress(done, stage):
        seen.append(done)
        if len(seen) == 3:
            cancel.set()

    with pytest.raises(relcore.Cancelled):
        simulate(bridge(), trials=10**12, progress=progress, cancel=cancel)
    assert seen[0] == 0 < seen[1] < seen[2] == seen[-1]


def test_five_callers_at_once_get_their_own_answers():
    def answer(visitor):
        return simulate(grid(3 + visitor, Exponential(rate=1)), times=[0.2], trials=20_000)

    with ThreadPoolExecutor(5) as pool:
        assert list(pool.map(answer, range(5))) == list(map(answer, range(5)))


def test_an_infinite_mttf_is_seen_even_if_no_trial_shows_it():
    network = from_pairs(["st", "st"], Exponential(rate=1)).with_lives({"s-t": Fixed(1e-9)})
    result = simulate(network, times=[1])
    assert result.mttf is None
    assert "infinite" in result.notes[0]


def test_a_life_too_short_for_a_float_still_works_at_time_0():
    (point,) = simulate(bridge(relcore.Gamma(0.001, 10)), times=[0]).points
    assert point.reliability.value == 1
