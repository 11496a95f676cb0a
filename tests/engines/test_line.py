"""The three engines of the consecutive line against the paper and the line's definition."""

import math
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate

import relcore
from relcore import ConsecutiveLine, Costs, GeometricLoad, LinearLoad, TableLoad
from relcore.engines.line import exact, monte_carlo, paths
from relcore.work import Work
from tests.support.lines import MarkovChain, enumerated, enumerated_failures, solved
from tests.support.networks import EXPECTED, reference

COSTS = Costs(10, 1, 0.5)
PUMPS = ConsecutiveLine(n=6, k=3, load=LinearLoad(1, 0.5), costs=COSTS)
LIVES = [
    relcore.Exponential(rate=1e-4),
    relcore.Weibull(shape=0.3, scale=5, location=2),
    relcore.Weibull(shape=1001, scale=40),
    relcore.Normal(mean=3, sd=2),
    relcore.Lognormal(mu=1, sigma=2.5),
    relcore.Gamma(shape=0.4, scale=7),
]
exact_engines = pytest.mark.parametrize("engine", [exact, paths], ids=["exact", "paths"])


def close(value, rel=1e-9):
    return pytest.approx(value, rel=rel, abs=0)


def covers(estimate, truth):
    return estimate.low - 1e-12 * truth <= truth <= estimate.high + 1e-12 * truth


def cost_rate(line, life, failures):
    return (10 + failures * (1 + 0.5 * line.k)) / life


def random_line(seed):
    random = np.random.default_rng(seed)
    n = int(random.integers(1, 7))
    base = 10 ** random.uniform(-7, 2)
    load = [
        LinearLoad(base, random.choice([0, 0.5, 1, 0.1, -0.19, 1e6])),
        GeometricLoad(base, random.choice([1 + 1e-9, 2, 30, 1e9])),
        GeometricLoad(base, random.choice([0.5, 0.01, 1e-7])),
        TableLoad(base * 10 ** random.uniform(-6, 6, size=random.integers(1, 6))),
    ][seed % 4]
    k = int(max(random.integers(1, n + 1, size=2)))
    return ConsecutiveLine(n=n, k=k, load=load, costs=COSTS)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(48))
def test_every_engine_agrees_with_the_markov_chain(seed):
    line = random_line(seed)
    rates = line.load.first_rates(line.k)
    chain = MarkovChain(line.n, line.k, rates)
    times = [
        *np.geomspace(1e-30, 1, 13) / rates[0],
        *np.geomspace(1 / rates[0], 80 / rates.min(), 9),
    ]
    truths = [chain.at(time) for time in times]
    cost = cost_rate(line, chain.mttf, chain.mean_failures)
    for engine in (exact, paths):
        solution = solved(engine, line, times)
        hazards = solution.curve.hazard_rates(np.array(times))
        for point, hazard, truth in zip(solution.points, hazards, truths, strict=True):
            if min(truth[:2]) > 1e-90:
                found = point.reliability.value, point.unreliability.value, hazard.value
                assert found == close(truth)
        assert solution.mttf.value == close(chain.mttf)
        assert solution.mean_failures.value == close(chain.mean_failures)
        assert solution.cost_rate.value == close(cost)
        assert chain.at(solution.curve.time_at_failed(0.1).value)[1] == close(0.1)
    sample = solved(monte_carlo, line, times, seed=seed, trials=20_000, confidence=1 - 1e-6)
    for point, (_, failed, _) in zip(sample.points, truths, strict=True):
        assert covers(point.unreliability, failed)
    assert covers(sample.mean_failures, chain.mean_failures)
    assert covers(sample.mttf, chain.mttf)
    assert covers(sample.cost_rate, cost)


@pytest.mark.slow
@pytest.mark.parametrize("life", LIVES, ids=repr)
@pytest.mark.parametrize(("n", "k"), [(1, 1), (5, 2), (6, 4)])
def test_independent_units_agree_with_enumeration(life, n, k):
    def truth(time):
        return enumerated(n, k, *map(float, life.probabilities(time)))

    line = ConsecutiveLine(n=n, k=k, life=life, costs=COSTS)
    times = life.time_at_reliability([1, 1 - 1e-9, 0.99, 0.7, 0.3, 0.01, 1e-4, 1e-8, 1e-16, 1e-30])
    pieces = zip([0, *times], times, strict=False)
    mttf = sum(
        integrate.quad(lambda t: truth(t)[0], *piece, full_output=True)[0] for piece in pieces
    )
    failures = enumerated_failures(n, k)
    for engine in (exact, paths):
        solution = solved(engine, line, times)
        for point in solution.points:
            assert [point.reliability.value, point.unreliability.value] == close(truth(point.time))
        assert solution.mttf.value == close(mttf, 1e-7)
        assert solution.mean_failures.value == close(failures)
        time, step = times[3], 1e-5 * (times[3] - times[2])
        slope = (truth(time + step)[1] - truth(time - step)[1]) / (2 * step)
        hazard = solution.curve.hazard_rates(times[3:4])[0]
        assert hazard.value == close(slope / truth(time)[0], 1e-6)
    sample = solved(monte_carlo, line, times[2:6], trials=20_000, confidence=1 - 1e-6)
    assert all(covers(point.reliability, truth(point.time)[0]) for point in sample.points)
    assert covers(sample.mttf, mttf)
    assert covers(sample.mean_failures, failures)
    assert covers(sample.cost_rate, cost_rate(line, mttf, failures))


@pytest.mark.parametrize("engine", [exact, paths, monte_carlo])
@pytest.mark.parametrize("q", [0, 1e-12, 0.3, 1])
def test_fixed_units_have_a_reliability_and_no_means(engine, q):
    line = ConsecutiveLine(n=5, k=2, life=relcore.Fixed(unreliability=q), costs=COSTS)
    solution = solved(engine, line, [0], confidence=0.9999)
    working, failed = enumerated(5, 2, 1 - q, q)
    assert covers(solution.points[0].reliability, working)
    assert covers(solution.points[0].unreliability, failed)
    assert (solution.mttf, solution.mean_failures, solution.cost_rate) == (None, None, None)
    assert all("undefined" in note for note in solution.notes)


@exact_engines
@pytest.mark.parametrize(("a", "b", "c"), [(1, 1.5, 2), (0.002, 0.01, 0.5), (1, 1, 1), (1, 3, 3)])
def test_the_papers_closed_forms_for_three_units(engine, a, b, c):
    line = ConsecutiveLine(n=3, k=2, load=TableLoad([a, b, c]), costs=Costs(7, 3, 2))
    t = 0.4 / a
    solution = solved(engine, line, [t])
    decays = math.exp(-b * t) + math.exp(-(a + b) * t) - math.exp(-3 * a * t)
    reliability = ((a - b) * math.exp(-2 * a * t) + a * decays) / (2 * a - b)
    assert solution.points[0].reliability.value == close(reliability)
    assert solution.mttf.value == close((3 / a + 3 / b + 2 / (a + b)) / 6)
    assert solution.mean_failures.value == close(5 / 6 + (5 * a + 4 * b) / (3 * (a + b)))
    costs = [
        3 * a * (7 + 3 + 2),
        a * b * (6 * 7 * (a + b) + (15 * a + 13 * b) * (3 + 4)) / (3 * a**2 + 8 * a * b + 3 * b**2),
        6 * a * b * c * (7 + 9 + 18) / (2 * a * b + 3 * a * c + 6 * b * c),
    ]
    assert [solved(engine, replace(line, k=k)).cost_rate.value for k in (1, 2, 3)] == close(costs)


@exact_engines
def test_the_pump_line(engine):
    expected = EXPECTED["yun-pipeline"]
    solution = solved(engine, reference("yun-pipeline"))
    for name in ("mttf", "mean_failures", "cost_rate"):
        assert getattr(solution, name).value == close(expected[name])


def test_a_hundred_units():
    line = ConsecutiveLine(n=100, k=14, load=LinearLoad(1, 1))
    solution, sample = solved(exact, line), solved(monte_carlo, line, confidence=0.9999)
    assert solution.mttf.value == close(0.63568912, 1e-8)
    assert solution.mean_failures.value == close(63.008570, 1e-8)
    assert covers(sample.mttf, 0.63568912)
    assert covers(sample.mean_failures, 63.008570)
    assert solution.cost_rate is None
    assert solution.notes == sample.notes == ("The cost rate is not given: the line has no costs.",)


@pytest.mark.parametrize("k", [1, 7, 150])
def test_a_thousand_unloaded_units_are_independent_ones(k):
    times = np.geomspace(1e-32, 80, 600)
    loaded = solved(exact, ConsecutiveLine(n=1000, k=k, load=TableLoad([1])), times)
    # A chain over the length of the last run of failures, one unit at a time.
    p, q = np.exp(-times), -np.expm1(-times)
    runs, failed = np.zeros((k, len(times))), 0
    runs[0] = 1
    for _ in range(1000):
        failed += runs[-1] * q
        runs = np.vstack([runs.sum(axis=0) * p, runs[:-1] * q])
    for point, *truth in zip(loaded.points, runs.sum(axis=0), failed, strict=True):
        if min(truth) > 1e-30:
            assert [point.reliability.value, point.unreliability.value] == close(truth)
    assert "is given as 0" in loaded.notes[-1]


def test_a_thousand_units_in_parallel_under_load():
    # With λ_i = 1 + i/2 the paper's n = 2 to 20 all give L = 2n / (n + 1).
    solution = solved(exact, ConsecutiveLine(n=1000, k=1000, load=LinearLoad(1, 0.5)))
    assert solution.mttf.value == close(2000 / 1001)


@pytest.mark.parametrize("load", [GeometricLoad(1, 50), GeometricLoad(1, 0.8)], ids=repr)
def test_a_long_stiff_line_agrees_with_simulation(load):
    line = ConsecutiveLine(n=300, k=40, load=load, costs=COSTS)
    solution, sample = solved(exact, line), solved(monte_carlo, line, confidence=0.9999)
    for name in ("mttf", "mean_failures", "cost_rate"):
        assert covers(getattr(sample, name), getattr(solution, name).value)


@pytest.mark.slow
@pytest.mark.parametrize(("trials", "most"), [(30, 0.995), (400, 0.975)])
def test_intervals_cover_about_95_percent(trials, most):
    chain = MarkovChain(6, 3, [1, 1.5, 2])
    truths = chain.mttf, chain.mean_failures, cost_rate(PUMPS, chain.mttf, chain.mean_failures)
    samples = [solved(monte_carlo, PUMPS, trials=trials, seed=seed) for seed in range(600)]
    for name, truth in zip(("mttf", "mean_failures", "cost_rate"), truths, strict=True):
        share = np.mean([covers(getattr(sample, name), truth) for sample in samples])
        assert 0.925 <= share <= most, name


def test_a_count_that_never_varied_still_gets_an_interval():
    line = ConsecutiveLine(n=3, k=2, load=TableLoad([1, 1e4]))
    truth = MarkovChain(3, 2, [1, 1e4]).mean_failures
    estimates = [solved(monte_carlo, line, trials=5, seed=s).mean_failures for s in range(20)]
    unvaried = [estimate for estimate in estimates if estimate.value == 2]
    assert unvaried
    assert all(covers(estimate, truth) for estimate in unvaried)
    parallel = solved(monte_carlo, replace(line, k=3))
    assert parallel.mean_failures == relcore.Estimate.exactly(3)


def test_simulation_warns_of_a_mean_life_caused_by_states_it_never_samples():
    line = ConsecutiveLine(n=200, k=2, load=TableLoad([1, 1e-60]), costs=COSTS)
    sample = solved(monte_carlo, line, trials=200)
    assert sample.mttf.high < 1e-9 * solved(exact, line).mttf.value
    assert any("too rare to be sampled" in note for note in sample.notes)
    assert solved(monte_carlo, replace(line, load=LinearLoad(1, -0.1))).notes == ()


@pytest.mark.slow
def test_one_seed_gives_one_result_wherever_it_runs():
    def run(seed, **work):
        line = replace(PUMPS, n=40)
        return replace(solved(monte_carlo, line, [0.3], seed=seed, work=Work(**work)), curve=None)

    with ThreadPoolExecutor(3) as executor:
        assert run(5, threads=1) == run(5, threads=4) == run(5, executor=executor) != run(6)


@pytest.mark.parametrize("engine", [exact, paths, monte_carlo])
def test_cancelling(engine):
    cancel = threading.Event()
    cancel.set()
    with pytest.raises(relcore.Cancelled):
        solved(engine, PUMPS, work=Work(cancel=cancel))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("engine", "n", "k", "load", "way_out"),
    [
        ("paths", 10, 10, LinearLoad(1, 1), "Use 'exact'"),
        ("paths", 50_000, 2, LinearLoad(1, 1), "Use 'exact'"),
        ("exact", 50_000, 1000, LinearLoad(1, 1), "Use 'monte-carlo'"),
        ("exact", 3000, 3000, LinearLoad(1, 1), "Use 'monte-carlo'"),
        ("exact", 1000, 1000, GeometricLoad(1, 0.85), "Use 'monte-carlo'"),
        ("exact", 200, 200, GeometricLoad(1, 0.09), "Use 'monte-carlo'"),
        ("monte-carlo", 290, 290, GeometricLoad(1, 0.09), "Keep k at 268 or less"),
    ],
)
def test_refusals_name_the_way_out(engine, n, k, load, way_out):
    with pytest.raises(relcore.LimitError, match=way_out):
        relcore.analyze(ConsecutiveLine(n=n, k=k, load=load), engine, times=1)
