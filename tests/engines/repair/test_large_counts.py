"""Parts with up to a billion units, against binomial sums and the limits of large numbers."""

import math
import tracemalloc

import mpmath
import numpy as np
import pytest
from scipy import integrate, optimize, stats

import relcore
from relcore import CommonCause, Constant, Gamma, Link, ProofTest, Spare
from tests.engines.repair.test_independent import close, curves, parallel, part, solved
from tests.support.exponential_systems import mean

BILLION = 10**9
COUNTS = [10**4, 10**6, BILLION]


def binomial(count, down, q):
    with mpmath.workdps(40):
        q = mpmath.mpf(q)
        return float(mpmath.binomial(count, down) * q**down * (1 - q) ** (count - down))


def exactly(model, **options):
    return relcore.availability(model, "exact", **options)


@pytest.mark.parametrize("count", COUNTS)
@pytest.mark.parametrize("tolerated", [0, 3])
def test_all_or_nearly_all_are_needed(count, tolerated):
    def down(q):
        return 1 - sum(binomial(count, some, q) for some in range(tolerated + 1))

    def outages(q):
        return binomial(count, tolerated, q) * (count - tolerated) / life

    def q(time):
        return 10 / (life + 10) * -math.expm1(-time * (0.1 + 1 / life))

    life = 20 * count
    model = parallel(part(mean(life), mean(10), count=count, needed=count - tolerated))
    result = exactly(model, times=[15])
    assert result.steady.unavailability.value == close(down(q(math.inf)), 1e-9)
    assert result.steady.failure_frequency.value == close(outages(q(math.inf)), 1e-9)
    (point,) = result.points
    assert point.unavailability.value == close(down(q(15)), 1e-9)
    assert point.expected_failures.value == close(integrate.quad(lambda t: outages(q(t)), 0, 15)[0])
    weights = np.cumprod([1, *((count - n) / life * 10 / (n + 1) for n in range(tolerated))])
    passages = [
        weights[: n + 1].sum() / weights[n] * life / (count - n) for n in range(tolerated + 1)
    ]
    assert result.mttff.value == close(sum(passages), 1e-9)


@pytest.mark.parametrize("count", COUNTS)
def test_one_or_half_are_needed(count):
    steady = solved(parallel(part(mean(1), mean(count), count=count, needed=1)), "steady").steady
    assert steady.unavailability.value == close(math.exp(-count * math.log1p(1 / count)), 1e-9)
    model = parallel(part(mean(8), mean(8), count=count, needed=count // 2))
    steady, middle = solved(model, "steady").steady, binomial(count, count // 2, 0.5)
    assert steady.unavailability.value == close((1 - middle) / 2, 1e-9)
    assert steady.failure_frequency.value == close(middle * count / 16, 1e-9)


@pytest.mark.parametrize("count", COUNTS)
@pytest.mark.parametrize("share", [0, 0.5, 1])
def test_proof_tests_and_a_common_cause(count, share):
    """The units' part fails at the order statistic of their lives, well before the next test."""
    needed = max(int(share * count), 1)
    rate = 40 / count if share == 1 else 40
    units = part(mean(1 / rate), id="A", count=count, needed=needed, test=ProofTest(1))
    beta = 0.01 / rate if share < 1 else 0.01
    model = parallel(units, common_cause=[CommonCause("cause", ["A"], beta)])
    cause, own = beta * rate, (1 - beta) * rate
    # The Laplace transform of that time at the cause's rate is the chance that it comes first.
    with mpmath.workdps(40):
        shift = mpmath.mpf(cause) / own
        first = mpmath.rf(needed, shift) / mpmath.rf(count + 1, shift)
        up = float((1 - first) / cause)
    result = exactly(model, times=[3], first_outage=False)
    assert result.steady.availability.value == close(up)
    assert result.steady.failure_frequency.value == close(1)
    assert result.points[0].mean_unavailability.value == close(1 - up)
    assert result.points[0].expected_failures.value == close(3)
    shares = relcore.importance(model, measure="availability", engine="exact").components
    assert [each.outage_share for each in shares] == close([float(first), float(1 - first)], 1e-5)


@pytest.mark.parametrize("count", [10**6, BILLION])
@pytest.mark.parametrize("margin", [1e-2, 1e-3])
def test_a_short_rise_above_the_share_that_may_be_down_is_not_missed(count, margin):
    """Units that wear out are first down together for a while, and less so ever after."""

    def sums(function, t):
        return sum(function(t - 30 * k, 20 * (k + 1), scale=50) for k in range(6))

    def q(t):
        return sums(stats.gamma.cdf, t) - sums(stats.gamma.cdf, t - 30)

    peak = optimize.minimize_scalar(lambda t: -q(t), (800, 1000, 1200)).x
    units_to_fail = round(count * q(peak) * (1 - margin))
    times = np.linspace(peak - 200, peak + 200, 20_001)
    downtime = np.trapezoid(stats.binom.sf(units_to_fail - 1, count, q(times)), times)
    rates = (
        count
        * stats.binom.pmf(units_to_fail - 1, count - 1, q(times))
        * sums(stats.gamma.pdf, times)
    )
    model = parallel(
        part(Gamma(20, 50), Constant(30), count=count, needed=count - units_to_fail + 1)
    )
    expected = [downtime / 2500, np.trapezoid(rates, times)]
    assert curves(model, [2500])[2:, 0] == close(expected, 1e-5)


def test_the_brief_outages_of_many_units_count_beside_long_ones():
    many = part(mean(100), count=BILLION, needed=BILLION // 2, test=ProofTest(100))
    rare = part(mean(1e9), mean(1e-3))
    slow = Link("r", "s", mean(1e12), repair=mean(1e12))
    model = relcore.Network(links=[many, rare, slow], sources=["r"], sinks=["t"])
    expected = 0.5 * (1e-12 + 1e-12 / 100 + (1 - math.log(2)) * 1e-9)
    assert solved(model, "steady").steady.failure_frequency.value == close(expected, 1e-8)


def test_outages_that_are_too_rare_for_a_number_are_not_said_to_be_none():
    (note,) = solved(parallel(part(mean(100), mean(1), count=BILLION)), "steady").notes
    assert "too rarely" in note


def test_a_truncated_chain_of_a_billion_units_with_two_crews():
    model = parallel(part(mean(2e10), mean(10), count=BILLION, needed=BILLION - 3), crews=2)
    weights = np.cumprod([1, *((BILLION - n) / 2e9 / min(n + 1, 2) for n in range(200))])
    down = exactly(model).steady.unavailability
    assert down.value == close(weights[4:].sum() / weights.sum(), 1e-9)


@pytest.mark.parametrize("count", [10**4, BILLION])
@pytest.mark.parametrize(
    ("keys", "rules"),
    [({}, {"crews": 2}), ({}, {"idle_when_down": True}), ({"spares": [Spare()]}, {})],
)
def test_a_chain_that_is_too_deep_is_declined_before_it_is_built(count, keys, rules):
    model = parallel(part(mean(10), mean(10), count=count, needed=count // 4, **keys), **rules)
    relcore.availability(parallel(part(mean(1), mean(1), count=2)), "exact", times=[1])
    tracemalloc.start()
    try:
        result = exactly(model, times=[100])
        _, most_bytes = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    (point,) = result.points
    assert {result.steady.unavailability, result.mttff, point.availability, point.reliability} == {
        None
    }
    reasons = [note for note in result.notes if note.code == "no-exact-method"]
    assert reasons
    # A chain that is given up while it is built has another reason.
    assert all("too many units can be down at once" in reason for reason in reasons)
    assert most_bytes < 50e6


def test_allocation_does_not_pass_the_limit_on_a_count():
    model = parallel(part(mean(1), mean(BILLION), id="A", count=BILLION, needed=1, cost=1))
    best = relcore.allocate(model, budget=2e9, measure="availability")
    assert best.unreliability.value == close(math.exp(-2))
    assert solved(best.model(), "steady").steady.unavailability.value == close(math.exp(-2))


def test_many_units_may_fail_beside_cold_spares():
    """Each failure takes an exponential time, at the rate of all the units that then run."""
    spares = [Spare(), Spare(), Spare(switch=0.9)]
    model = parallel(part(mean(1000), count=10_000, needed=9400, spares=spares))
    result = relcore.analyze(model, "exact", times=[55])
    assert result.mttf.value == close(sum(1000 / n for n in range(9400, 10_001)) + 0.29, 1e-8)

    def failed(delay):
        density = stats.gamma.pdf(delay, [2, 3], scale=0.1) @ [0.1, 0.9]
        return density * stats.binom.sf(600, 10_000, -math.expm1((delay - 55) / 1000))

    expected, _ = integrate.quad(failed, 0, 6, epsabs=0)
    assert result.points[0].unreliability.value == close(expected, 1e-7)


@pytest.mark.parametrize(
    ("life", "count", "time", "warns"),
    [
        (Gamma(2, 50), BILLION, 60, True),
        (Gamma(2, 50), BILLION, 30, False),
        (Gamma(2, 50), 100, 60, False),
        (mean(100), BILLION, 60, False),
    ],
)
def test_a_count_that_magnifies_the_error_of_a_unit_is_noted(life, count, time, warns):
    unit = exactly(parallel(part(life, mean(20))), times=[60], first_outage=False)
    needed = round(count * unit.points[0].availability.value)
    model = parallel(part(life, mean(20), id="A", count=count, needed=needed))
    notes = exactly(model, times=[time], long_run=False, first_outage=False).notes
    assert [note.parts for note in notes if note.code == "fewer-digits"] == [("A",)] * warns
