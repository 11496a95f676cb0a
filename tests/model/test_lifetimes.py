import mpmath as mp
import numpy as np
import pytest

from relcore import (
    Constant,
    Exponential,
    Fixed,
    Gamma,
    Life,
    Lognormal,
    ModelError,
    Normal,
    Weibull,
)
from relcore.model.lifetimes.life_table import LifeTable

DEFINITIONS = [
    (Exponential(rate=0.002), lambda t: mp.exp(-t / 500)),
    (Exponential(mean=500), lambda t: mp.exp(-t / 500)),
    (Weibull(2, 400), lambda t: mp.exp(-((t / 400) ** 2))),
    (Weibull(0.5, 400, 50), lambda t: mp.exp(-mp.sqrt(max(t - 50, 0) / mp.mpf(400)))),
    (Weibull(K=0.001, M=0.5), lambda t: mp.exp(-(t**1.5) / 1500)),
    (Normal(300, 200), lambda t: mp.ncdf((300 - t) / 200) / mp.ncdf(1.5)),
    (Normal(900, 100), lambda t: mp.ncdf((900 - t) / 100) / mp.ncdf(9)),
    (Lognormal(6, 2), lambda t: mp.ncdf((6 - mp.log(t)) / 2)),
    (Lognormal(median=400, sigma=2), lambda t: mp.ncdf(mp.log(400 / t) / 2)),
    (Gamma(2.5, 100), lambda t: mp.gammainc(2.5, t / 100, regularized=True)),
]
TIMES = [1e-9, 1e-3, 1.9, 2.1, 15, 17, 80, 700, 2000]


@pytest.mark.parametrize(("life", "survival"), DEFINITIONS, ids=lambda x: getattr(x, "dist", ""))
def test_a_life_follows_its_definition_in_both_tails(life, survival):
    with mp.workdps(80):
        exact = [survival(mp.mpf(t)) for t in TIMES]
        p, q = life.probabilities(TIMES)
        assert p == pytest.approx([float(r) for r in exact], rel=1e-11, abs=0)
        assert q == pytest.approx([float(1 - r) for r in exact], rel=1e-11, abs=0)
        assert life.density(700) == pytest.approx(float(-mp.diff(survival, 700)), rel=1e-11)
        for r in (0.9, 0.3, 1e-8):
            assert float(survival(mp.mpf(float(life.time_at_reliability(r))))) == pytest.approx(r)
    edges = [0, 50, 300, 900, 3000, *10.0 ** np.arange(4, 13)]
    assert life.mean_time == pytest.approx(float(mp.quad(survival, edges)), rel=1e-6)
    assert np.array(life.probabilities([0, np.inf])).tolist() == [[1, 0], [0, 1]]


def test_a_lognormal_has_the_mean_and_sd_that_it_was_given():
    life = Lognormal(mean=24, sd=10)
    first, second = (
        mp.quad(lambda t, n=n: t**n * float(life.density(float(t))), [0, 10, 30, 100, 1000])
        for n in (1, 2)
    )
    assert (first, mp.sqrt(second - first**2)) == pytest.approx((24, 10))


def test_a_constant_life_ends_at_its_time():
    p, q = Constant(24).probabilities([0, 23.999, 24, np.inf])
    assert (p.tolist(), q.tolist()) == ([1, 1, 0, 0], [0, 0, 1, 1])
    assert Constant(24).time_at_reliability([0.1, 0.9]).tolist() == [24, 24]


def test_a_fixed_life_keeps_tiny_complements():
    assert Fixed(unreliability=1e-18).probabilities(5)[1] == 1e-18
    assert Fixed(0.999999999).probabilities(5)[1] == 1e-9


def test_a_table_keeps_the_order_of_mixed_lives():
    p, _ = LifeTable([Exponential(rate=1), Fixed(0.25), Exponential(rate=2)]).probabilities([1])
    assert p[:, 0] == pytest.approx([np.exp(-1), 0.25, np.exp(-2)])


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"dist": "weibul"}, "Did you mean 'weibull'"),
        ({"dist": "fixed", "reliability": 1.2}, "'reliability' must be between 0 and 1, not 1.2"),
        ({"dist": "fixed", "reliability": True}, "must be a number"),
        ({"dist": "exponential", "rate": 1, "mean": 1}, "not both"),
        ({"dist": "exponential", "rate": 0}, "greater than 0"),
        ({"dist": "exponential", "rate": float("nan")}, "finite"),
        ({"dist": "weibull", "shape": 2}, "needs 'scale'"),
        ({"dist": "weibull", "shape": 2, "K": 1}, "not a mixture"),
        ({"dist": "gamma", "shape": 2, "scael": 1}, "unknown key 'scael'. Did you mean 'scale'"),
        ({"dist": "lognormal", "mean": 2}, "needs 'sd'"),
        ({"dist": "lognormal", "mean": 2, "sigma": 1}, "not a mixture"),
        (0.9, 'needs a "dist"'),
    ],
)
def test_a_bad_life_names_the_cause(entry, message):
    with pytest.raises(ModelError, match=message):
        Life.from_dict(entry)
