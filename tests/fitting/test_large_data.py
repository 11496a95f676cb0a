"""Fits to many distinct ages, against closed forms and SciPy's distributions on all the rows."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

import relcore
from relcore import LifeData, Weibull
from relcore.fitting.condensed import condensed
from relcore.fitting.likelihood import Likelihood
from relcore.fitting.observations import observations_of

LAWS = {
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "lognormal": lambda mu, sigma: stats.lognorm(sigma, scale=math.exp(mu)),
    "gamma": lambda shape, scale: stats.gamma(shape, scale=scale),
}
FALL = stats.chi2.ppf(0.95, 1) / 2


def sample(scheme, units=4000):
    random = np.random.default_rng(5)
    lives, ends = 1000 * random.weibull(1.7, units), random.uniform(200, 2000, units)
    if scheme == "five failures":
        return LifeData(np.sort(lives)[:5], ends / 100)
    if scheme == "failures close together":
        return LifeData(random.normal(2000, 12, 50), ends)
    failed = lives < ends
    if scheme == "inspected":
        before, after = random.uniform(1, 300, (2, units))
        spans = np.column_stack([np.maximum(lives - before, 0), lives + after])
        return LifeData((), ends[~failed], spans[failed].tolist())
    entries = np.minimum(lives, ends) * random.random(units) * (scheme == "late entry")
    return LifeData(
        lives[failed],
        ends[~failed],
        failure_entries=entries[failed],
        suspension_entries=entries[~failed],
    )


def log_likelihood(law, data):
    starts, ends = np.reshape(data.intervals, (-1, 2)).T
    return (
        law.logpdf(data.failures).sum()
        + law.logsf(data.suspensions).sum()
        + np.log(law.sf(starts) - law.sf(ends)).sum()
        - law.logsf(data.failure_entries + data.suspension_entries).sum()
    )


@pytest.mark.parametrize(
    ("scheme", "dist"),
    [
        ("suspended", "gamma"),
        ("late entry", "weibull"),
        ("inspected", "lognormal"),
        ("five failures", "weibull"),
        ("failures close together", "lognormal"),
    ],
)
def test_the_maximum_and_the_bounds_are_those_of_all_the_rows(scheme, dist):
    data = sample(scheme)
    fitted = relcore.fit(data, dist=dist).best
    first, second = fitted.parameters.values()

    def profile(value):
        return -optimize.minimize_scalar(
            lambda x: -log_likelihood(LAWS[dist](value, math.exp(x)), data),
            bracket=np.log([second.low, second.high]),
        ).fun

    peak = log_likelihood(LAWS[dist](first.value, second.value), data)
    assert fitted.log_likelihood == pytest.approx(peak, abs=1e-7)
    heights = [profile(value) for value in (first.low, first.value, first.high)]
    assert heights == pytest.approx([peak - FALL, peak, peak - FALL], abs=1e-5)


def test_closed_forms_keep_their_digits():
    ages = np.random.default_rng(1).lognormal(3, 2.5, 5000)
    mu, sigma = relcore.fit(ages, dist="lognormal").best.parameters.values()
    assert [mu.value, sigma.value] == pytest.approx([np.log(ages).mean(), np.log(ages).std()], 1e-8)
    rate = relcore.fit(ages, dist="exponential").best.parameters["rate"]
    assert rate.value == pytest.approx(1 / ages.mean(), 1e-8)


@pytest.mark.parametrize("location", [0, 50, 99.99])
def test_few_rows_stand_for_all_at_any_failure_free_time(location):
    ages = np.append(100, 100 + 1000 * np.random.default_rng(2).weibull(1.3, 5000))
    kept, weights = condensed(observations_of(LifeData(ages)), location > 0).failures
    assert kept.size < 400
    assert weights.min() > 0
    life = Weibull(1.5, 900, location)
    assert np.log(life.density(kept)) @ weights == pytest.approx(
        np.log(life.density(ages)).sum(), abs=1e-6
    )


def test_two_threads_may_both_find_the_maximum_of_one_likelihood():
    likelihood = Likelihood(Weibull, sample("inspected"))
    # From Python 3.12, each thread that finds a cached property empty runs its function.
    for _ in range(2):
        best = Likelihood.maximum.func(likelihood)
        expected = log_likelihood(LAWS["weibull"](*np.exp(best.point)), likelihood.data)
        assert likelihood.at(*best.point) == pytest.approx(expected, abs=1e-6)
