import math
import random
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

import relcore
from relcore import Fixed, Link, Network
from relcore.engines.contract import Request
from relcore.engines.hazard import variance as hazard_variance
from relcore.engines.hazard.engine import HazardRatios
from relcore.engines.hazard.kernel import TrialLog, run_trials
from relcore.engines.hazard.trials import CutTable
from relcore.structure.expansion import expand
from relcore.work import Work
from tests.support.brute_force import reliability_pair
from tests.support.networks import bridge, from_pairs, grid, reference, with_every_life

TRIANGLE = {0.005: (5.000309e-5, 8.02e6), 0.01: (2.000490e-4, 1.004e6)}
TRIANGLE |= {0.05: (5.028047e-3, 8092), 0.1: (0.02039596, 1007)}


def point(network, seed=1, **options):
    return relcore.analyze(network, "hazard", seed=seed, **options).points[0]


def two_cuts(q):
    """Cuts {1, 2} and {1, 3}."""
    links = [Link(*ends, Fixed(unreliability=q)) for ends in ("st", "sa", "at")]
    return Network(links=links, sources=["s"], sinks=["t"])


def minimal(cuts):
    return [cut for cut in dict.fromkeys(cuts) if not any(other < cut for other in cuts)]


def juns_trial(cuts, q, failed, rule):
    """Steps 1 to 5 of the paper, on sets."""

    def chance(cut):
        return math.prod(q[part] for part in cut)

    orders = {"first": lambda _: 0, "fewest": len, "least-likely": chance}
    total = 0
    while cuts:
        picked = min(cuts, key=orders.get(rule, lambda cut: -chance(cut)))
        total += chance(picked)
        if picked <= failed:
            break
        cuts = minimal([cut - picked for cut in cuts if cut & picked <= failed])
    return total


def random_system(seed, parts=7):
    """Eighths multiply exactly, so ties are ties in floating point too."""
    rng = random.Random(seed)
    cuts = minimal([frozenset(rng.sample(range(parts), rng.randint(2, 4))) for _ in range(10)])
    return cuts, [Fraction(rng.randint(1, 4), 8) for _ in range(parts)]


@pytest.mark.parametrize("rule", relcore.CUT_RULES)
def test_the_kernel_and_the_recursion_follow_the_paper_in_every_state(rule):
    for seed in range(8):
        cuts, q = random_system(seed)
        states = np.array(list(product([True, False], repeat=len(q))))
        failures = [frozenset(np.flatnonzero(state).tolist()) for state in states]
        totals = [juns_trial(cuts, q, failed, rule) for failed in failures]
        # Parts 63 apart share a bit of the kernel's signatures.
        table = CutTable([[63 * (part // 2) + part % 2 for part in cut] for cut in cuts], [])
        rows = [63 * (part // 2) + part % 2 for part in range(len(q))]
        floats, uniform = np.zeros(200), np.zeros((200, len(states)))
        floats[rows], uniform[rows] = q, np.where(states.T, 0.001, 0.999)
        problem = table.problem(1 - floats, floats, rule)
        run_trials(problem, uniform, record := TrialLog.blank(problem, len(states)))
        assert record.values.tolist() == totals

        chances = [
            math.prod(x if down else 1 - x for x, down in zip(q, s, strict=True)) for s in states
        ]
        mean = np.dot(chances, totals)
        moments = [
            np.dot(chances, [(total / mean - 1) ** k for total in totals]) for k in (2, 3, 4)
        ]
        spread = hazard_variance.VarianceRecursion(table.cuts, Work()).moments(problem)
        assert spread == pytest.approx([float(x) for x in (mean, 1 - mean, *moments)], rel=1e-10)
        accounted = np.dot(np.array(chances, float), record.values + record.dropped)
        assert accounted == pytest.approx(sum(math.prod(q[part] for part in cut) for cut in cuts))


@pytest.mark.parametrize("rule", ["likeliest", "first"])
@pytest.mark.parametrize(
    ("q", "printed"), [(0.001, 1.003e6), (0.01, 10_302), (0.05, 461.6), (0.1, 131.0), (0.2, 39.7)]
)
def test_juns_table_1(rule, q, printed):
    u = q**2 * (2 + 2 * q - 5 * q**2 + 2 * q**3)
    variance = q**4 * (1 - q) * (2 - 2 * q - 3 * q**2 + 17 * q**3 - 16 * q**4 + 4 * q**5)
    found = point(bridge(Fixed(unreliability=q)), cut_rule=rule, confidence=0.999)
    assert found.variance_ratio.exact
    assert found.variance_ratio.value == pytest.approx(u * (1 - u) / variance, rel=1e-10)
    assert found.variance_ratio.value == pytest.approx(printed, rel=1.3e-3)
    assert found.unreliability.low <= u <= found.unreliability.high


@pytest.mark.parametrize(("q1", "q2"), [(0.3, 0.1), (1e-20, 1e-40)])
def test_juns_two_in_series(q1, q2):
    lives = {"s-a": Fixed(unreliability=q2), "a-t": Fixed(unreliability=q1)}
    series, u = from_pairs(["sa", "at"]).with_lives(lives), q1 + q2 - q1 * q2
    variances = {"likeliest": q2**2 * q1 * (1 - q1), "least-likely": q1**2 * q2 * (1 - q2)}
    for rule, variance in variances.items():
        ratio = point(series, cut_rule=rule).variance_ratio.value
        assert ratio == pytest.approx(u * (1 - u) / variance, rel=1e-10)


@pytest.mark.parametrize("q", TRIANGLE)
def test_the_triangle_in_juns_list_order_and_in_ours(q):
    unreliability, ratio = TRIANGLE[q]
    printed = ["12", "1345", "1346", "1379", "89", "4678", "4578", "2378"]
    table = CutTable([[int(digit) - 1 for digit in cut] for cut in printed], "123456789")
    problem = table.problem(np.full(9, 1 - q), np.full(9, q), "likeliest")
    spread = hazard_variance.VarianceRecursion(table.cuts, Work()).moments(problem)
    assert spread.unreliability == pytest.approx(unreliability, rel=1e-6)
    assert spread.variance_ratio(survival=False) == pytest.approx(ratio, rel=5e-4)
    found = point(with_every_life(reference("jun-triangle"), Fixed(unreliability=q)))
    assert found.variance_ratio.value == pytest.approx(ratio, rel=5e-4)


def test_the_sampled_ratio_is_too_high_only_where_outcomes_are_rare():
    ratios = HazardRatios(expand(bridge()).graph, Work())
    request = Request(times=np.zeros(1), cut_rule="first")
    usual, rare = (
        ratios.problem(expand(bridge(relcore.Fixed(unreliability=q))).lives, request)
        for q in (0.2, 2e-7)
    )
    assert ratios.sampled(usual, 1, 100_000) == pytest.approx(ratios.exact(usual), rel=0.05)
    assert ratios.sampled(rare, 1, 1000) == math.inf


@pytest.fixture(params=["exact", "sampled"])
def variance(request, set_limit):
    if request.param == "sampled":
        set_limit(hazard_variance.MAX_EFFORT, 0)
    return request.param


def test_trials_with_no_variance_still_give_an_interval_that_holds_the_truth(variance):
    result = relcore.analyze(two_cuts(1e-6), "hazard", seed=1)
    (found,) = result.points
    assert found.unreliability.value == pytest.approx(1e-12, rel=1e-9, abs=0)
    assert 2e-12 - 1e-18 <= found.unreliability.high < 3e-12
    assert found.reliability.low < found.reliability.high
    assert found.variance_ratio.exact == (variance == "exact")
    assert any(f"ratio is {variance}" in note for note in result.notes)
    assert any("estimate is poor" in note for note in result.notes) == (variance == "exact")


@pytest.mark.slow
@pytest.mark.parametrize(
    "network",
    [
        two_cuts(1e-6),
        two_cuts(1.5e-4),  # One rare trial in six runs: the normal interval covers 86%.
        from_pairs(["sa", "at"], Fixed(unreliability=1.5e-4)),
        bridge(Fixed(unreliability=0.03)),
        bridge(Fixed(0.7)),
        grid(3, Fixed(1e-6)),
    ],
)
def test_intervals_cover(network, variance):
    truths = reliability_pair(network)
    side = "reliability" if truths[0] < 0.5 else "unreliability"
    found = [getattr(point(network, seed, trials=1000), side) for seed in range(200)]
    assert sum(estimate.low <= min(truths) <= estimate.high for estimate in found) >= 184


def test_an_ordinary_interval_is_no_wider_than_normal_theory():
    found = point(bridge(Fixed(0.8))).unreliability
    error = math.sqrt(0.08864 * (1 - 0.08864) / 39.651 / 10_000)
    assert found.high - found.value == pytest.approx(1.96 * error, rel=0.02)


def test_a_tiny_reliability_is_estimated_directly():
    result = relcore.analyze(bridge(relcore.Exponential(rate=1)), "hazard", times=[30, 0], seed=1)
    late, start = result.points
    assert late.reliability.value == pytest.approx(2 * math.exp(-60), rel=0.05, abs=0)
    assert late.reliability.high < 1.1 * late.reliability.low
    assert start.reliability == relcore.Estimate(1, 1, 1)
    assert result.mttf is None
    assert any("estimated directly" in note for note in result.notes)


def test_an_estimator_without_variance_has_no_width():
    found = point(from_pairs(["st"] * 40, Fixed(0.5)))
    assert found.unreliability == relcore.Estimate.exactly(0.5**40)
    assert found.variance_ratio.to_dict() == {"value": None, "exact": True}


def test_threads_and_other_times_change_nothing():
    network = reference("lee-cyclic")
    alone = point(network, times=[500], threads=1)
    assert alone == point(network, times=[500, 9000], threads=3)
    assert alone != point(network, 2, times=[500])
