"""A spare whose life is short and narrow beside that of the unit that it replaces."""

import math

import pytest

import relcore
from relcore import Exponential, Gamma, Link, Lognormal, Network, Spare, Weibull


def analyze(life, spare, times):
    network = Network(links=[Link("s", "t", life, spares=[spare])], sources=["s"], sinks=["t"])
    return relcore.analyze(network, "exact", times=times)


@pytest.mark.parametrize(
    ("life", "spare"),
    [
        (Exponential(mean=250_000), Lognormal(3, 0.1)),
        (Lognormal(3, 2), Weibull(30, 2, 50)),
        (Lognormal(3, 3), Lognormal(3, 0.3)),
    ],
)
def test_a_cold_spare_adds_its_mean_life_when_its_switch_works(life, spare):
    mttf = analyze(life, Spare(spare, switch=0.9), [1]).mttf.value
    assert mttf == pytest.approx(life.mean_time + 0.9 * spare.mean_time, rel=1e-7)


def test_the_spare_counts_at_every_late_time():
    rate, times = 4e-6, [1e4 * 1.5**power for power in range(18)]
    points = analyze(Exponential(rate), Spare(Gamma(200, 0.1), switch=0.9), times).points
    # The factor has the gamma distribution's moment-generating function at the rate.
    factor = 0.1 + 0.9 * (1 - 0.1 * rate) ** -200
    assert [point.reliability.value for point in points] == pytest.approx(
        [factor * math.exp(-rate * time) for time in times], rel=1e-9, abs=0
    )


@pytest.mark.parametrize("dormancy", [1e-5, 0.3, 1])
def test_a_warm_spare_adds_what_is_left_of_its_life(dormancy):
    mean, spare = 250_000, Spare(Gamma(200, 0.1), dormancy=dormancy, switch=0.9)
    # The spare's age at the switch is exponential, with this mean.
    age = dormancy * mean
    left = 20 + age * math.expm1(-200 * math.log1p(0.1 / age))
    mttf = analyze(Exponential(mean=mean), spare, [1]).mttf.value
    assert mttf == pytest.approx(mean + 0.9 * left, rel=1e-8)
