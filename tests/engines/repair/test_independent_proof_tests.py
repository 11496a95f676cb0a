"""Proof tests, against phase-type chains that are solved from test to test, and closed forms."""

import math

import numpy as np
import pytest
from scipy import integrate, linalg, stats

from relcore import CommonCause, Constant, Exponential, Gamma, Lognormal, ProofTest, Weibull
from relcore.engines.repair.independent import proof_tests
from relcore.engines.repair.independent.system import process_of
from relcore.structure.expanded_part import ExpandedPart
from relcore.work import Work
from tests.engines.repair.test_independent import close, curves, parallel, part, solved


def by_phases(scale, repair, tests, times):
    """A life of two exponential phases. The states: both phases, hidden, in repair, two totals."""
    rates = np.zeros((6, 6))
    for start, end, rate in (0, 1, 1 / scale), (1, 2, 1 / scale), (3, 0, 1 / (repair or 1)):
        rates[start, [start, end]] = -rate, rate
    rates[2:4, 4], rates[1, 5] = 1, 1 / scale
    state, now, rows = np.eye(6)[0], 0, []
    events = [
        (t, False) for test in tests for t in np.arange(test.start, times[-1] + 1, test.interval)
    ]
    for time, asked in sorted(events + [(time, True) for time in times]):
        state, now = state @ linalg.expm(rates * (time - now)), time
        if asked:
            rows.append([state[:2].sum(), state[2:4].sum(), state[4] / time, state[5]])
        else:
            state[3 if repair else 0] += state[2]
            state[2] = 0
    return np.array(rows).T


@pytest.mark.parametrize(
    ("scale", "repair", "test"),
    [
        (400, None, ProofTest(100)),
        (400, 3, ProofTest(100, 0)),
        (400, 250, ProofTest(100, 730)),
        (3, 1, ProofTest(100, 40)),
    ],
)
def test_a_part_that_ages(scale, repair, test):
    times = [0.01, 100, 100.5, 730, 1234, 40_000, 50_000]
    network = parallel(part(Gamma(2, scale), repair and Exponential(mean=repair), test=test))
    expected = by_phases(scale, repair, [test], times)
    assert curves(network, times) == close(expected)
    steady = solved(network, "steady").steady
    downtime, outages = np.diff([expected[2] * times, expected[3]])[:, -1] / 10_000
    assert steady.unavailability.value == close(downtime, 1e-8)
    assert steady.failure_frequency.value == close(outages, 1e-8)
    assert curves(network, [1e12])[2:, 0] == close([downtime, outages * 1e12])


def test_several_schedules_find_one_failure():
    tests, times = (ProofTest(100), ProofTest(150, 20)), np.array([20.0, 333, 30_000, 30_080])
    process = process_of(ExpandedPart(Gamma(2, 400), Exponential(mean=60), tests), Work())
    process.prepare(times)
    expected = by_phases(400, 60, tests, times)[:2]
    assert process.at(times)[:2] == close(expected)
    assert process.long_run(times[2:])[:2] == close(expected[:, 2:])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("life", "law"),
    [
        (Weibull(0.5, 900), stats.weibull_min(0.5, scale=900)),
        (Weibull(0.5, 90, 130), stats.weibull_min(0.5, 130, 90)),
        (Weibull(3, 1e6), stats.weibull_min(3, scale=1e6)),
        (Lognormal(6, 1.5), stats.lognorm(1.5, scale=math.exp(6))),
    ],
)
@pytest.mark.parametrize("repair", [0, 30, 170])
def test_a_cycle_lasts_a_whole_number_of_intervals(life, law, repair):
    cycle = 100 * law.sf(100 * np.arange(1_000_000) - repair).sum()
    network = parallel(part(life, Constant(repair) if repair else None, test=ProofTest(100)))
    steady = solved(network, "steady").steady
    assert steady.unavailability.value == close(1 - law.mean() / cycle)
    assert steady.failure_frequency.value == close(1 / cycle)
    first = law.cdf(100)
    second = law.cdf(199) - first + first * law.cdf(99 - repair)
    assert curves(network, [199])[3] == close([first + second])


RATE = 1e-4


def channel(interval, first=None):
    return part(Exponential(RATE), test=ProofTest(interval, first))


def unavailability(*channels):
    return solved(parallel(*channels), "steady").steady.unavailability.value


def mean_q(interval, power=1):
    return integrate.quad(lambda t: (-math.expm1(-RATE * t)) ** power, 0, interval)[0] / interval


@pytest.mark.parametrize("intervals", [(720, 8760), (37, 41, 43), (24, 24, 1001), (34, 38, 46)])
def test_different_intervals_over_their_common_period(intervals):
    points, weights = np.polynomial.legendre.leggauss(4)
    times = np.arange(math.lcm(*intervals))[:, None] + (points + 1) / 2
    down = np.prod([-np.expm1(-RATE * (times % each)) for each in intervals], axis=0)
    expected = (down @ weights).mean() / 2
    assert unavailability(*map(channel, intervals)) == close(expected, 1e-8)


def test_intervals_with_no_common_period():
    a, b = 1000, 1000 * math.sqrt(2)
    assert unavailability(channel(a), channel(b)) == close(mean_q(a) * mean_q(b), 1e-9)
    pairs = map(channel, (a, a, b, b))
    assert unavailability(*pairs) == close(mean_q(a, 2) * mean_q(b, 2), 1e-9)


def test_a_test_time_is_met_despite_rounding():
    assert curves(parallel(channel(0.1)), [0.3, 0.7, 0.35])[1] == close([0, 0, RATE * 0.05], 1e-5)


@pytest.mark.parametrize("split", ["hazard", "probability"])
def test_a_common_cause_is_found_at_the_tests_of_either_member(split):
    def q(share, age):
        return -math.expm1(-share * RATE * age)

    def down(t):
        return 1 - (1 - q(0.1, t)) * (1 - q(0.9, t) * q(0.9, t + 500))

    a, b = (
        part(Exponential(RATE), id=n, test=ProofTest(1000, t)) for n, t in (("a", 0), ("b", 500))
    )
    cause = CommonCause("both", ["a", "b"], beta=0.1, split=split)
    steady = solved(parallel(a, b, common_cause=[cause]), "steady").steady
    assert steady.unavailability.value == close(integrate.quad(down, 0, 500)[0] / 500, 1e-9)


def by_matrices(rate, repair, tests, times):
    """An exponential life and repair. The states: up, hidden, in repair, and two totals."""
    rates = np.zeros((5, 5))
    rates[0, [0, 1, 4]], rates[2, [2, 0]], rates[1:3, 3] = (-rate, rate, rate), (-1, 1), 1
    rates[2, [2, 0]] /= repair
    state, now, rows = np.eye(5)[0], 0, []
    events = [
        (t, False) for test in tests for t in np.arange(test.start, times[-1] + 1, test.interval)
    ]
    for time, asked in sorted(events + [(time, True) for time in times]):
        state, now = state @ linalg.expm(rates * (time - now)), time
        if asked:
            rows.append([state[0], state[1:3].sum(), state[3] / time, state[4]])
        else:
            state[1:3] = 0, state[1:3].sum()
    return np.array(rows).T


@pytest.mark.parametrize(
    ("rate", "repair", "test"),
    [
        (1e-9, 8, ProofTest(100)),
        (1 / 30, 30, ProofTest(100, 0)),
        (0.01, 400, ProofTest(100, 730)),
        (1e-3, 900, ProofTest(100, 40)),
    ],
)
def test_an_exponential_life_and_repair(rate, repair, test):
    times = [0.01, 100, 100.5, 730, 1234, 40_000, 50_000]
    network = parallel(part(Exponential(rate), Exponential(mean=repair), test=test))
    expected = by_matrices(rate, repair, [test], times)
    assert curves(network, times) == close(expected, 1e-8)
    downtime = np.diff(expected[2] * times)[-1] / 10_000
    assert solved(network, "steady").steady.unavailability.value == close(downtime, 1e-8)


@pytest.mark.parametrize("other", [ProofTest(150, 20), ProofTest(100 * math.sqrt(2))])
def test_exponential_units_with_several_schedules_are_solved_together(other):
    tests, times = (ProofTest(100), other), np.array([20.0, 333, 420, 3000, 3080, 3125])
    units = [(1e-3, 60), (0.1, 2), (1e-7, 8)]
    process = proof_tests.TestedExponential(
        [ExpandedPart(Exponential(rate), Exponential(mean=mean), tests) for rate, mean in units],
        Work(),
    )
    process.prepare(times)
    expected = np.stack([by_matrices(*unit, tests, times)[:2] for unit in units], axis=1)
    assert process.at(times)[:2] == close(expected, 1e-9)
    if math.isfinite(process.period):
        assert process.long_run(times[3:])[:2] == close(expected[..., 3:], 1e-9)


@pytest.mark.parametrize("repair", [1e-3, 30, 99.9, 99.99999, 100, 170, 7000])
def test_an_exponential_life_with_a_constant_repair(repair):
    """A cycle lasts the whole intervals of the repair, and then until a test finds a failure."""
    whole, rest = divmod(repair, 100)
    cycle = 100 * (whole + 1 + math.exp(-(100 - rest) / 400) / -math.expm1(-100 / 400))
    network = parallel(part(Exponential(mean=400), Constant(repair), test=ProofTest(100)))
    steady = solved(network, "steady").steady
    assert steady.unavailability.value == close(1 - 400 / cycle, 1e-8)
    assert steady.failure_frequency.value == close(1 / cycle, 1e-8)
    first = -math.expm1(-100 / 400)
    up = (1 - first) * math.exp(-90 / 400) + first * (repair < 90) * math.exp((repair - 90) / 400)
    assert curves(network, [190])[0] == close([up], 1e-8)


def test_a_long_life_with_frequent_tests_keeps_its_digits():
    cycle = 10 * stats.weibull_min(1.5, scale=1e5).sf(10 * np.arange(200_000) - 3).sum()
    steady = solved(parallel(part(Weibull(1.5, 1e5), Constant(3), test=ProofTest(10))), "steady")
    mean = 1e5 * math.gamma(1 + 1 / 1.5)
    assert steady.steady.unavailability.value == close(1 - mean / cycle, 1e-7)
