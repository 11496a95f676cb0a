"""The lives of parts with counts and spares, against closed forms and plain quadrature."""

import math

import numpy as np
import pytest
from scipy import special, stats
from scipy.integrate import quad
from scipy.linalg import expm

import relcore
from relcore import Constant, Exponential, Fixed, Gamma, Lognormal, Normal, Spare, Weibull


def alone(life, cause=None, **fields):
    link = relcore.Link("s", "t", life, id="A", **fields)
    causes = [relcore.CommonCause("cause", ["A"], cause)] if cause else []
    return relcore.Network(links=[link], sources=["s"], sinks=["t"], common_cause=causes)


def curve(model, times):
    result = relcore.analyze(model, "exact", times=times)
    return (
        [point.reliability.value for point in result.points],
        [point.unreliability.value for point in result.points],
        result,
    )


def close(expected, rel=1e-7):
    return pytest.approx(expected, rel=rel, abs=0)


@pytest.mark.parametrize("shapes", [(0.3, 0.5), (2, 0.4, 3, 1), (40, 25), (9,) * 12])
def test_cold_gamma_spares_add_their_shapes_in_both_tails(shapes):
    total = stats.gamma(sum(shapes), scale=10)
    times = [*total.ppf([1e-40, 1e-15, 1e-6, 0.5]), *total.isf([1e-6, 1e-15, 1e-100])]
    spares = [Spare(Gamma(shape, 10)) for shape in shapes[1:]]
    r, q, result = curve(alone(Gamma(shapes[0], 10), spares=spares), times)
    assert (r, q) == (close(total.sf(times)), close(total.cdf(times)))
    assert result.mttf.value == close(total.mean())
    assert result.b_life(10).value == close(total.ppf(0.1))
    rates = [rate.value for rate in result.hazard_rate(times)]
    assert rates == close(total.pdf(times) / total.sf(times), 1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("first", "second", "dormancy"),
    [
        ((0.5, 100, 0), (0.7, 30, 0), 0.4),
        ((0.4, 100, 20), (0.5, 300, 10), 0.2),
        ((3, 1e6, 0), (5, 1, 0), 1e-6),
        ((8, 100, 0), (1.2, 50, 5), 0.999),
    ],
)
def test_one_weibull_spare_is_the_integral_over_the_first_failure(first, second, dormancy):
    one, two = (stats.weibull_min(k, scale=scale, loc=at) for k, scale, at in (first, second))
    times = one.ppf([1e-3, 0.1, 0.6, 0.999]) + second[2]

    def failed(t):
        last = min(t, (t - second[2]) / (1 - dormancy))
        spare = lambda u: two.cdf(t - (1 - dormancy) * one.ppf(u * one.cdf(last)))  # noqa: E731
        points = [1e-6, 1e-3, 0.999, 1 - 1e-5]
        return one.cdf(last) * quad(spare, 0, 1, epsabs=0, epsrel=1e-8, points=points)[0]

    model = alone(Weibull(*first), spares=[Spare(Weibull(*second), dormancy=dormancy)])
    assert curve(model, times)[1] == close([failed(t) for t in times], 1e-6)


def test_failure_free_times_shift_the_life():
    shifted, plain = (alone(Weibull(0.5, 100, at), spares=[Spare()] * 2) for at in (64, None))
    offsets = np.array([2.0**-30, 1, 300, 1e5])
    assert curve(shifted, 192 + offsets)[1] == close(curve(plain, offsets)[1])
    assert curve(shifted, [191.9, 192])[1] == [0, 0]


def test_constant_and_fixed_lives():
    spares = [Spare(Constant(50), dormancy=0.1, switch=0.8), Spare(Exponential(0.1))]
    r, _, result = curve(alone(Constant(100), spares=spares), [99, 120, 150])
    assert r == close([1, 0.8 + 0.2 * math.exp(-2), 0.8 * math.exp(-1) + 0.2 * math.exp(-5)])
    assert result.mttf.value == close(100 + 0.8 * 40 + 10)
    on_demand = alone(Fixed(0.9), spares=[Spare(Exponential(0.1), switch=0.5)])
    _, q, result = curve(on_demand, [0, 10])
    assert q == close([0.05, 0.1 * (1 - 0.5 * math.exp(-1))])
    assert "mttf-infinite" in {note.code for note in result.notes}
    sampled = relcore.analyze(on_demand, "monte-carlo", times=[0], seed=1).points[0].unreliability
    assert sampled.low < 0.05 < sampled.high


def test_narrow_lives_behind_a_switch_that_can_fail():
    model = alone(Normal(1000, 1), spares=[Spare(switch=0.9)])
    times = np.array([994, 1500, 2000, 2020])
    once, twice = stats.norm(1000, 1), stats.norm(2000, math.sqrt(2))
    r, q, _ = curve(model, times)
    assert q == close(0.1 * once.cdf(times) + 0.9 * twice.cdf(times))
    assert r == close(0.1 * once.sf(times) + 0.9 * twice.sf(times))


def test_an_exponential_pool_is_its_chain():
    """Two of rate 1 run. The states are: spare waiting, spare lost, spare running."""
    spare = Spare(Exponential(3), dormancy=0.5, switch=0.9)
    rates = np.array([[-3.5, 1.5, 1.8], [0, -2, 0], [0, 0, -4]])
    r, q, _ = curve(alone(Exponential(1), count=2, spares=[spare]), [1e-15, 0.3, 50])
    assert r[1:] == close([expm(rates * t)[0].sum() for t in (0.3, 50)])
    assert q[0] == close(0.2e-15)


def test_hot_spares_with_a_different_life():
    model = alone(
        Weibull(2, 1), count=3, needed=2, spares=[Spare(Gamma(2, 1), dormancy=1, switch=0.7)]
    )

    def reliability(t):
        own, spare = stats.binom(3, math.exp(-t * t)), 0.7 * stats.gamma.sf(t, 2)
        return own.sf(1) + own.pmf(1) * spare

    r, _, result = curve(model, [0.8])
    slope = (reliability(0.8 - 1e-5) - reliability(0.8 + 1e-5)) / 2e-5
    assert (r[0], result.hazard_rate([0.8])[0].value) == close((reliability(0.8), slope / r[0]))


def test_a_large_count_in_both_tails():
    r, q, result = curve(alone(Exponential(1), count=10**6, needed=10**6 - 3), [1e-10, 1e-4])
    assert q[0] == close(stats.binom.sf(3, 10**6, -math.expm1(-1e-10)))
    assert r[1] == close(stats.binom.cdf(3, 10**6, -math.expm1(-1e-4)))
    assert result.mttf.value == close(sum(1 / (10**6 - lost) for lost in range(4)))


@pytest.mark.parametrize(
    ("life", "log_reliability", "late"),
    [
        (Lognormal(0, 0.5), lambda t: special.log_ndtr(-2 * math.log(t)), 1e12),
        (Normal(10, 1), lambda t: special.log_ndtr(10 - t), 60),
        (Gamma(2, 1), lambda t: math.log1p(t) - t, 2000),
    ],
)
def test_a_cause_outlasts_the_underflow_of_its_members(life, log_reliability, late):
    for time in (9, late):
        found = relcore.part_reliabilities(alone(life, cause=0.01), time)["cause"]
        assert found.reliability.value == close(math.exp(0.01 * log_reliability(time)))


@pytest.mark.parametrize(("count", "needed"), [(2, 2), (3, 1), (40, 20)])
def test_a_pool_that_wears_out_is_simulated(count, needed):
    rng, trials = np.random.default_rng(1), 20_000
    ends, rows = rng.weibull(2, (trials, count)), np.arange(trials)
    for _ in range(2):
        first = ends.argmin(axis=1)
        left = np.maximum(rng.weibull(2, trials) - 0.2 * ends[rows, first], 0)
        ends[rows, first] += left * (rng.random(trials) < 0.9)
    lives = np.sort(ends)[:, count - needed]
    model = alone(
        Weibull(2, 1), count=count, needed=needed, spares=[Spare(dormancy=0.2, switch=0.9)] * 2
    )
    result = relcore.analyze(model, times=[1], trials=trials, seed=1)
    assert result.mttf.value == pytest.approx(lives.mean(), abs=6 * lives.std() / trials**0.5)
    assert result.engine == "monte-carlo"
    assert [note.parts for note in result.notes if note.code == "spares-simulated"] == [("A",)]
    for engine in ("exact", "paths", "states", "hazard", "rare-event", "bounds"):
        with pytest.raises(relcore.LimitError, match="spares that have no exact method"):
            relcore.analyze(model, engine, times=[1])


@pytest.mark.parametrize("shape", [0.5, 1.1, 1.5, 2, 3, 7])
def test_the_mean_reaches_the_end_of_a_derived_life(shape):
    life = Weibull(shape, 1000)
    assert curve(alone(life, spares=[Spare()]), [])[2].mttf.value == close(2 * life.mean_time)
    pair = curve(alone(life, count=2, needed=1), [])[2].mttf.value
    assert pair == close(life.mean_time * (2 - 2 ** (-1 / shape)))
