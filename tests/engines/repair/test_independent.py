"""Parts that are repaired at once, against sums of gamma distributions and Laplace inversion."""

import math
import threading

import mpmath
import numpy as np
import pytest
from scipy import integrate, special, stats

import relcore
from relcore import Constant, Exponential, Fixed, Gamma, Link, Lognormal, Network, Normal, Weibull
from relcore.engines.contract import Request
from relcore.engines.repair.independent.method import solve
from relcore.work import Work


def close(expected, tolerance=1e-6):
    return pytest.approx(expected, rel=tolerance, abs=0)


def part(life, repair=None, **keys):
    return Link("s", "t", life, repair=repair, **keys)


def parallel(*links, **keys):
    return Network(links=links, sources=["s"], sinks=["t"], **keys)


def solved(network, *groups, times=(), work=None):
    request = Request(times=np.array(times, dtype=float), work=work or Work())
    return solve(network, request, groups)


def curves(network, times):
    """A, U, the mean of U and the expected outages."""
    findings = solved(network, "over-time", times=times)
    assert not findings.declined
    return np.array(
        [[each.value for each in [*vars(at).values()][:4]] for at in findings.over_time]
    ).T


def gamma_sums(shapes, delays, time):
    """Life and repair are each a delay and a gamma time of scale 1, and so are all their sums."""

    def passed(steps):
        lives, repairs = (steps + 1) // 2, steps // 2
        shape = mpmath.mpf(shapes[0]) * lives + mpmath.mpf(shapes[1]) * repairs
        rest = mpmath.mpf(time) - delays[0] * lives - delays[1] * repairs
        if rest < 0 or not shape:
            return np.array([int(rest >= 0), max(rest, 0)])
        by_now, longer = (mpmath.gammainc(shape + k, 0, rest, regularized=True) for k in (0, 1))
        return np.array([by_now, rest * by_now - shape * longer])

    with mpmath.workdps(60):
        steps = 2 * int((time + 12 * time**0.5 + 25) / (sum(shapes) + sum(delays))) + 5
        each = [passed(step) for step in range(1, steps)]
        q, downtime = sum(each[::2]) - sum(each[1::2])
        return [float(x) for x in (1 - q, q, downtime / time, sum(each[::2])[0])]


def delayed_gamma(shape, delay):
    if delay:
        return Weibull(1, 1, delay) if shape else Constant(delay)
    return Gamma(shape, 1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("shapes", "delays", "times"),
    [
        ((1, 1), (0, 0), [1e-9, 0.5, 30]),
        ((2.5, 0.7), (0, 0), [1e-9, 1e-3, 0.5, 4, 30, 100]),
        ((0.3, 0.5), (0, 0), [1e-12, 1e-3, 0.5, 4, 20]),
        ((400, 2), (0, 0), [200, 380, 400, 600, 800, 3000]),
        ((2, 300), (0, 0), [1, 100, 300, 450, 1000]),
        ((0.4, 0), (0, 0.75), [1e-6, 0.75, 0.7501, 1.5, 2, 10]),
        ((0, 1.5), (8, 0), [7, 8, 8.001, 12, 16.5, 40, 300]),
        ((0, 0.5), (8, 0), [8, 8.001, 16.001, 40]),
        ((1, 1), (5, 2), [4, 5.000001, 7, 12.5, 40, 200]),
        ((0, 0), (7, 2), [3, 7, 8, 9, 16, 100.5]),
    ],
)
def test_one_part_over_time(shapes, delays, times):
    network = parallel(part(*map(delayed_gamma, shapes, delays)))
    expected = np.array([gamma_sums(shapes, delays, time) for time in times]).T
    assert curves(network, times) == close(expected)


def test_a_repair_far_shorter_than_the_life():
    def transforms(s):
        life, repair = (1 + 1000 * s) ** -1.7, (1 + 0.004 * s) ** -2.5
        failures = life / (1 - life * repair)
        return failures * (1 - repair) / s, failures * (1 - repair) / s**2, failures / s

    times = [1e-3, 1, 900, 2e4, 1e12]
    with mpmath.workdps(40):
        q, downtime, failures = (
            np.array([float(mpmath.invertlaplace(lambda s: transforms(s)[k], t)) for t in times])  # noqa: B023
            for k in range(3)
        )
    network = parallel(part(Gamma(1.7, 1000), Gamma(2.5, 0.004)))
    assert curves(network, times)[1:] == close(np.array([q, downtime / times, failures]))


@pytest.mark.parametrize(
    ("life", "law"),
    [
        (Lognormal(5, 2), stats.lognorm(2, scale=math.exp(5))),
        (Weibull(0.4, 100), stats.weibull_min(0.4, scale=100)),
        (Weibull(0.5, 100, 300), stats.weibull_min(0.5, 300, 100)),
        (Normal(1000, 50), stats.norm(1000, 50)),
    ],
)
def test_late_outages_follow_the_renewal_theorem(life, law):
    repair = stats.lognorm(0.8, scale=math.exp(3))
    cycle, variance = law.mean() + repair.mean(), law.var() + repair.var()
    times = np.array([1e-3, 1e5, 1e9]) * cycle
    _, q, _, outages = curves(parallel(part(life, Lognormal(3, 0.8))), times)
    offset = (variance + cycle**2) / (2 * cycle**2) - law.mean() / cycle
    assert outages[1:] == close(times[1:] / cycle + offset)
    assert q[-1] == close(repair.mean() / cycle, 1e-9)


@pytest.mark.parametrize(
    ("life", "time"), [(Lognormal(7, 0.5), 1.0), (Normal(1000, 50), 100), (Weibull(0.3, 1, 9), 9.5)]
)
def test_before_a_repair_can_end_q_is_that_of_the_life(life, time):
    _, q, _, outages = curves(parallel(part(life, Constant(200))), [time])
    assert [q[0], outages[0]] == close([float(life.probabilities(time)[1])] * 2)


def test_a_steady_unavailability_of_1e_21_keeps_nine_digits():
    unit = part(Weibull(2, 1e7 / special.gamma(1.5)), Constant(1))
    steady = solved(parallel(unit, unit, unit), "steady").steady
    assert steady.unavailability.value == close((1e7 + 1) ** -3, 1e-12)
    assert steady.mean_down_time.value == close(1 / 3, 1e-12)


def test_a_count_is_its_units_drawn_one_by_one():
    life, repair, times = Weibull(0.7, 500), Lognormal(2, 1), [0.01, 50, 4000]
    counted = parallel(part(life, repair, count=3, needed=1))
    assert curves(counted, times) == close(curves(parallel(*[part(life, repair)] * 3), times))
    steady = solved(parallel(part(life, repair, count=1000, needed=900)), "steady").steady
    q = repair.mean_time / (life.mean_time + repair.mean_time)
    assert steady.unavailability.value == close(stats.binom.sf(100, 1000, q), 1e-9)
    frequency = stats.binom.pmf(100, 1000, q) * 900 / life.mean_time
    assert steady.failure_frequency.value == close(frequency, 1e-9)


def test_a_cold_spare_beside_a_part_that_wears():
    spared = part(Exponential(mean=100), Exponential(mean=10), spares=[relcore.Spare()])
    steady = solved(parallel(spared, part(Gamma(2, 20), Constant(10))), "steady").steady
    assert steady.unavailability.value == close(0.005 / 1.105 * 0.2, 1e-9)


def test_constant_lives_that_end_together_make_one_outage():
    network = parallel(part(Constant(10), Exponential(mean=2)), part(Constant(10)))
    assert curves(network, [9, 10, 15])[3] == close([0, 1, 1])
    clocks = parallel(part(Constant(8), Constant(2)), part(Constant(8), Constant(2)))
    steady = solved(clocks, "steady").steady
    assert [steady.unavailability.value, steady.failure_frequency.value] == close([0.2, 0.1])
    assert curves(clocks, [1e6 + 8, 1e6 + 7])[3] == close([1e5 + 1, 1e5], 1e-9)
    relay = parallel(part(Constant(8), Constant(2)), part(Constant(10)))
    assert "very moment" in solved(relay, "over-time", times=[20]).declined["over-time"]


def test_outages_of_a_pair_by_quadrature():
    def intensity(t):
        q = (1 - math.exp(-0.11 * t)) / 11
        return 0.01 * (1 - q) * law.cdf(t) + q * law.pdf(t)

    law = stats.weibull_min(0.5, 20, 300)
    repaired = part(Exponential(mean=100), Exponential(mean=10))
    expected = integrate.quad(lambda u: 2 * u * intensity(20 + u * u), 0, 30)[0]
    assert curves(parallel(repaired, part(Weibull(0.5, 300, 20))), [920])[3] == close([expected])


def test_shares_of_a_series():
    links = [
        Link("s", "m", Gamma(2, 45), id="a", repair=Constant(10)),
        Link("m", "t", Gamma(2, 20), id="b", repair=Constant(10)),
    ]
    findings = solved(parallel(*links), "importance", "first-outage", "mttff")
    a = [each.value for each in vars(findings.importance[0]).values()]
    assert a == close([0.8, 0.08 / 0.28, 0.008 / 0.026, 1, 0.2], 1e-12)
    mean = integrate.quad(lambda t: stats.gamma.sf(t / 45, 2) * stats.gamma.sf(t / 20, 2), 0, 2e3)
    assert findings.mttff.value == close(mean[0])


def test_degenerate_systems():
    for life, down in (Weibull(2, 10), 1), (Fixed(0.75), 0.25), (None, 0):
        findings = solved(parallel(part(life)), "steady", "mttff", "over-time", times=[0, 1e9])
        assert findings.steady.unavailability.value == down
        assert findings.steady.mean_up_time is None
        assert [note.code for note in findings.notes] == ["no-outages-in-long-run"]
        assert findings.over_time[1].mean_unavailability.value == close(down)
        assert math.isinf(findings.mttff.value) == (down < 1)
    cut = parallel(Link("t", "s", Gamma(2, 1), repair=Constant(1), directed=True))
    assert solved(cut, "mttff").mttff.value == 0
    assert close(np.array([[0, 1, 1, 0]] * 2)) == curves(cut, [0, 5]).T


def test_dependent_parts_are_declined():
    unit = part(Gamma(2, 50), Constant(1))
    for keys in {"crews": 1}, {"idle_when_down": True}:
        assert set(solved(parallel(unit, unit, **keys), "steady").declined) == {"steady"}
    assert set(solved(parallel(unit, unit, crews=2), "steady", "mttff").declined) == {"mttff"}


def test_it_can_be_cancelled():
    cancel = threading.Event()
    work = Work(lambda *_: cancel.set(), cancel)
    with pytest.raises(relcore.Cancelled):
        solved(parallel(part(Gamma(2, 50), Constant(1))), "over-time", times=[1e4], work=work)
