import math

import numpy as np
import pytest

import relcore
from relcore import Constant, Exponential, Link, Network
from relcore.numerics.mean_life import mean_life
from relcore.numerics.quadrature import integrate


def test_each_function_is_integrated_to_its_own_precision():
    found = integrate(
        lambda t: np.array([np.sqrt(t), 1e-30 * np.exp(-40 * t), 0 * t]), [0, 4], 1e-9
    )
    assert found == pytest.approx([16 / 3, 1e-30 / 40, 0], rel=1e-9, abs=0)


@pytest.mark.parametrize("side", ["left", "right"])
def test_a_sawtooth_with_known_jumps_takes_one_round(side):
    tests, rounds = np.arange(1, 51) * 0.7, []

    def unavailability(times):
        rounds.append(times.size)
        return -np.expm1(-0.1 * (times - 0.7 * np.searchsorted(tests, times, side)))[None]

    (found,) = integrate(unavailability, [0, tests[-1]], 1e-9, jumps=tests)
    assert found == pytest.approx(50 * (0.7 + math.expm1(-0.07) / 0.1), rel=1e-10)
    assert len(rounds) == 1


def test_a_drop_that_is_not_announced_is_found():
    assert mean_life(lambda t: 1.0 * (t < math.e), [1, 10]) == pytest.approx(math.e, rel=1e-9)


@pytest.mark.parametrize(
    ("rates", "most_times"), [([1], 60), ([1, 30], 120), ([1, 1e3, 1e6, 1e10], 500)]
)
def test_the_mttf_takes_few_times_each_asked_once(rates, most_times):
    """Each rate has a weight equal to itself, and so the same share of the mean."""
    asked, rates = [], np.array(rates)

    def reliability(times):
        asked.extend(times)
        return np.exp(-np.outer(times, rates)) @ rates / rates.sum()

    mean = mean_life(reliability, [*np.geomspace(7e-4 / rates.max(), 21, 9), 700])
    assert mean == pytest.approx(rates.size / rates.sum(), rel=1e-10, abs=0)
    assert len(set(asked)) == len(asked) <= most_times


@pytest.mark.parametrize("share", [1e-3, 1e-5, 1e-6, 1e-7])
def test_a_small_drop_in_a_smooth_curve_counts_in_the_mttf(share):
    landmarks = [*np.geomspace(7e-4, 21, 9), 700]
    for drop in np.geomspace(1e-5, 600, 15):

        def reliability(times, drop=drop):
            return (1 - share) * np.exp(-times) + share * (times < drop)

        assert mean_life(reliability, landmarks) == pytest.approx(
            1 - share + share * drop, rel=1e-7
        )


def system(*links):
    links = [Link(a, b, life, id=f"p{n}") for n, ((a, b), life) in enumerate(links)]
    return Network(links=links, sources=["s"], sinks=["t"])


@pytest.mark.parametrize("engine", ["exact", "paths", "states"])
@pytest.mark.parametrize("unit", [1e-12, 1, 1e12])
def test_mttf_and_b_lives_with_steps(engine, unit):
    """The life is an exponential one, held between 1 and 3."""
    pump = Exponential(mean=unit)
    network = system(("sm", Constant(unit)), ("sm", pump), ("mt", Constant(3 * unit)))
    result = relcore.analyze(network, engine, times=0)
    assert result.mttf.value / unit == pytest.approx(1 + math.exp(-1) - math.exp(-3), rel=1e-9)
    found = [result.b_life(percent).value for percent in (10, 90, 99)]
    assert found == [unit, pytest.approx(unit * math.log(10), rel=1e-9, abs=0), 3 * unit]


def test_mttf_gains_with_steps():
    network = system(("sm", Constant(1)), ("sm", Exponential(mean=1)), ("mt", Constant(3)))
    gains = {
        part.id: part.mttf_gain.value for part in relcore.duplication_gains(network, 2).components
    }
    longer = math.exp(-1) - math.exp(-3) - (math.exp(-2) - math.exp(-6)) / 2
    assert gains == pytest.approx({"p0": 0, "p1": longer, "p2": 0}, rel=1e-9)


@pytest.mark.parametrize("engine", ["exact", "paths", "monte-carlo"])
def test_a_certain_life_is_the_mttf(engine):
    network = system(("sm", Constant(2)), ("sm", Constant(5)), ("mt", Constant(7)))
    line = relcore.ConsecutiveLine(n=4, k=2, life=Constant(5))
    for model in (network, line):
        result = relcore.analyze(model, engine, times=1, trials=100)
        assert result.mttf.value == pytest.approx(5, rel=1e-11)
        assert result.b_life(10).value == 5
