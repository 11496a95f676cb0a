import math

import pytest

import relcore
from relcore import Exponential, Fixed, Gamma, Link, Lognormal, Network, Normal, Weibull
from tests.support.networks import bridge


def parallel(*lives):
    network = Network(links=[Link("s", "t", life) for life in lives], sources=["s"], sinks=["t"])
    return relcore.analyze(network, "exact", times=[1])


def series(*lives):
    links = [Link(str(at), str(at + 1), life) for at, life in enumerate(lives)]
    network = Network(links=links, sources=["0"], sinks=[str(len(lives))])
    return relcore.analyze(network, "exact", times=[1])


@pytest.mark.parametrize(
    ("system", "lives", "mean"),
    [
        (series, [Weibull(1001, 7)], 7 * math.gamma(1 + 1 / 1001)),
        (series, [Weibull(1e6, 7)], 7 * math.gamma(1 + 1e-6)),
        (series, [Weibull(0.3, 7)], 7 * math.gamma(1 + 1 / 0.3)),
        (series, [Weibull(0.05, 7)] * 2, 7 * math.gamma(21) / 2**20),
        (series, [Weibull(0.3, 7, 40)], 40 + 7 * math.gamma(1 + 1 / 0.3)),
        (series, [Lognormal(1, 3)], math.exp(5.5)),
        (series, [Lognormal(-4, 10)], math.exp(46)),
        (series, [Gamma(0.1, 5)], 0.5),
        (series, [Normal(0, 2)], 2 * math.sqrt(2 / math.pi)),
        (series, [Normal(1e6, 1)], 1e6),
        (series, [Exponential(rate=1e-9), Exponential(rate=10)], 1 / (10 + 1e-9)),
        (series, [Exponential(rate=1e-200)], 1e200),
        (series, [Exponential(rate=1)] * 5000, 1 / 5000),
        (series, [Exponential(rate=2), Fixed(1e-20)], 5e-21),
        (series, [Exponential(rate=2), Fixed(0)], 0),
        (parallel, [Exponential(rate=1e-9), Exponential(rate=10)], 1e9),
        (parallel, [Exponential(rate=1)] * 300, sum(1 / k for k in range(1, 301))),
        (parallel, [Weibull(1e5, 3), Exponential(rate=1)], 3 + math.exp(-3) - 1.645427e-5),
    ],
)
def test_mttf_against_closed_forms(system, lives, mean):
    assert system(*lives).mttf.value == pytest.approx(mean, rel=1e-7, abs=0)


def test_an_unlikely_long_life_counts_in_the_mttf():
    links = [Link("s", "t", Exponential(mean=1)), Link("s", "a", Fixed(1e-12))]
    links.append(Link("a", "t", Exponential(mean=1e12)))
    result = relcore.analyze(Network(links=links, sources=["s"], sinks=["t"]), times=[1])
    assert result.mttf.value == pytest.approx(2, rel=1e-7)


def test_a_missing_mttf_says_why():
    lasting, fixed = parallel(Exponential(rate=1), Fixed(1e-9)), parallel(Fixed(0.5))
    assert lasting.mttf is fixed.mttf is None
    assert "infinite" in lasting.notes[0]
    assert "undefined" in fixed.notes[0]


@pytest.mark.parametrize("percent", [1e-12, 10, 50, 99.999])
@pytest.mark.parametrize("shape", [0.3, 2, 1001])
def test_b_life(shape, percent):
    expected = 900 * (-math.log1p(-percent / 100)) ** (1 / shape)
    found = series(Weibull(shape, 900)).b_life(percent).value
    assert found == pytest.approx(expected, rel=1e-10, abs=0)


def test_b_life_may_be_zero_or_infinite():
    assert series(Fixed(0.8), Exponential(rate=1)).b_life(10).value == 0
    assert parallel(Fixed(0.95), Exponential(rate=1)).b_life(10).value == math.inf


@pytest.mark.parametrize("time", [1e-12, 0.3, 20])
def test_the_hazard_rate_of_a_bridge(time):
    p, q = math.exp(-time), -math.expm1(-time)
    reliability = 2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5
    small = min(p, q)  # The bridge is its own dual, so its slope is symmetric in p and q.
    slope = 4 * small + 6 * small**2 - 20 * small**3 + 10 * small**4
    (rate,) = relcore.analyze(bridge(Exponential(rate=1)), times=[time]).hazard_rate()
    assert rate.value == pytest.approx(slope * p / reliability, rel=1e-9, abs=0)


def test_reliability_given_an_age_and_the_histogram():
    result = series(Weibull(2, 10))
    assert result.conditional_reliability(5, age=10).value == pytest.approx(math.exp(-1.25))
    shares = [share.value for share in result.life_histogram([0, 1e-9, 100, 110])]
    assert shares == pytest.approx([1e-20, 1, math.exp(-100) - math.exp(-121)], rel=1e-9, abs=0)


def test_a_share_that_is_only_approached_has_no_b_life():
    assert parallel(Fixed(0.95), Weibull(2, 1)).b_life(5).value == math.inf
