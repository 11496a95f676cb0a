"""Bands of uncertainty against closed forms."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import relcore
from relcore import Exponential, Fixed, LifeData, Link, Lognormal, Network, Weibull

FAILURES = (120, 340, 410, 800, 1330)
FITTED = Exponential(mean=600, data=LifeData(FAILURES))
# With the rate's logarithm flat, 2 x rate x total time is chi-squared with 2r degrees of freedom.
RATES = stats.chi2.ppf([0.025, 0.975], 10) / 6000
FACTOR = 3 ** (stats.norm.ppf(0.975) / stats.norm.ppf(0.95))


def series(*lives, **fields):
    links = [Link(str(n), str(n + 1), life, id=f"P{n}", **fields) for n, life in enumerate(lives)]
    return Network(links=links, sources=["0"], sinks=[str(len(lives))])


def ends(band):
    return [band.low, band.high]


def banded(model, time=100, **options):
    return relcore.analyze(model, times=[time], uncertainty=True, **options)


def test_a_fitted_rate_gives_the_chi_squared_bounds():
    result = banded(series(FITTED))
    assert ends(result.points[0].uncertainty) == pytest.approx(np.exp(-100 * RATES[::-1]), rel=2e-3)
    assert ends(result.mttf_uncertainty) == pytest.approx(1 / RATES[::-1], rel=5e-3)
    assert result.to_dict()["points"][0]["uncertainty"].keys() == {"low", "high"}


@pytest.mark.parametrize("model", [series(FITTED, FITTED), series(FITTED, count=2)])
def test_units_with_one_life_share_its_draw(model):
    result = banded(model, draws=400)
    assert ends(result.mttf_uncertainty) == pytest.approx(0.5 / RATES[::-1], rel=5e-3)


def test_a_fitted_lognormal_gives_the_noncentral_t_bounds():
    logs = np.log(FAILURES)
    life = Lognormal(logs.mean(), logs.std(), data=LifeData(FAILURES))
    band = banded(series(life), 200, draws=20_000, mttf=False).points[0].uncertainty
    distance = math.sqrt(5) * (logs.mean() - math.log(200)) / logs.std(ddof=1)
    tails = stats.nct.cdf(distance, 4, math.sqrt(5) * stats.norm.ppf(ends(band)))
    assert tails == pytest.approx([0.975, 0.025], abs=0.003)


def test_an_error_factor_scales_a_life_and_a_probability():
    life = Weibull(2, 1000, error_factor=3)
    assert ends(banded(series(life)).mttf_uncertainty) == pytest.approx(
        [life.mean_time / FACTOR, life.mean_time * FACTOR], rel=1e-3
    )
    point = banded(series(Fixed(unreliability=1e-20, error_factor=3))).points[0]
    assert ends(point.unreliability_uncertainty) == pytest.approx(
        [1e-20 / FACTOR, 1e-20 * FACTOR], rel=1e-3, abs=0
    )


def test_the_band_is_apart_from_a_simulations_interval():
    model = series(FITTED)
    simulated = banded(model, engine="monte-carlo", seed=3, trials=200).points[0]
    assert (
        simulated.reliability
        == relcore.analyze(model, "monte-carlo", times=[100], seed=3, trials=200)
        .points[0]
        .reliability
    )
    assert ends(simulated.uncertainty) == pytest.approx(ends(banded(model).points[0].uncertainty))


def test_the_life_that_adds_most_uncertainty_comes_first():
    # For small spreads, each adds (rate x ln of its factor) squared.
    lives = [
        Exponential(rate=r, error_factor=f) for r, f in ((1e-6, 1.1), (2e-6, 1.1), (9e-6, None))
    ]
    ranked = banded(series(*lives)).data_priorities
    assert [each.parts for each in ranked] == [("P1",), ("P0",)]
    assert [each.share for each in ranked] == pytest.approx([0.8, 0.2], abs=0.01)


@pytest.mark.parametrize("count", [None, 2])
def test_the_band_on_availability_follows_the_repair_time(count):
    model = series(Exponential(mean=1000), repair=Exponential(mean=10, error_factor=3), count=count)
    found = relcore.availability(model, uncertainty=True, draws=200, first_outage=False)
    up = np.array([1000 / (1000 + 10 * FACTOR), 1000 / (1000 + 10 / FACTOR)]) ** (count or 1)
    assert ends(found.unavailability_uncertainty) == pytest.approx(1 - up[::-1], rel=3e-3)
    assert (found.data_priorities[0].parts, found.data_priorities[0].of) == (("P0",), "repair")


def test_notes_say_when_nothing_is_uncertain_or_a_fit_is_stale():
    plain = banded(series(Exponential(mean=600)))
    assert [note.code for note in plain.notes if note.option == "uncertainty"] == [
        "nothing-uncertain"
    ]
    assert "mttf_uncertainty" not in plain.to_dict()
    assert "stale-fit" in {note.code for note in banded(series(replace(FITTED, mean=60))).notes}
