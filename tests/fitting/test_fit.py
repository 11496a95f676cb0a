"""Fits against closed forms, SciPy's distributions and brute force."""

import json
import math

import numpy as np
import pytest
from scipy import optimize, stats

import relcore
from relcore import LifeData, ModelError

HALF_CHI_SQUARE = stats.chi2.ppf(0.95, 1) / 2
SCIPY = {
    "exponential": lambda rate: stats.expon(scale=1 / rate),
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "lognormal": lambda mu, sigma: stats.lognorm(sigma, scale=math.exp(mu)),
    "gamma": lambda shape, scale: stats.gamma(shape, scale=scale),
    "normal": lambda mean, sd: stats.truncnorm(-mean / sd, np.inf, mean, sd),
}
MIXED = LifeData(
    [310, 480, 480, 720, 905],
    [200, 650, 1000],
    [(0, 250), (250, 500), (500, 750)],
    suspension_counts=[1, 2, 6],
    interval_counts=[1, 3, 4],
)


def log_likelihood(dist, values, data):
    law, (starts, ends) = SCIPY[dist](*values), np.reshape(data.intervals, (-1, 2)).T
    return (
        law.logpdf(data.failures) @ data.failure_counts
        + law.logsf(data.suspensions) @ data.suspension_counts
        + np.log(law.cdf(ends) - law.cdf(starts)) @ data.interval_counts
    )


def values(fit):
    return [found.value for found in fit.parameters.values()][: 1 + (fit.dist != "exponential")]


def codes(fits):
    return {note.code for note in fits.notes}


@pytest.mark.parametrize("dist", SCIPY)
def test_the_maximum_and_each_bound_by_scipys_distributions(dist):
    fit = relcore.fit(MIXED, dist=dist).best
    best, size = np.array(values(fit)), len(values(fit))
    assert fit.log_likelihood == pytest.approx(log_likelihood(dist, best, MIXED), rel=1e-11)
    assert fit.aicc == pytest.approx(2 * size * 22 / (21 - size) - 2 * fit.log_likelihood)
    for k, move in enumerate(np.eye(size)):
        for step in (-1e-5, 1e-5):
            assert log_likelihood(dist, best * (1 + step * move), MIXED) < fit.log_likelihood
        found = list(fit.parameters.values())[k]
        for bound in (found.low, found.high):

            def depth(ratio, move=move, bound=bound):
                point = np.where(move, bound, best * ratio)
                return fit.log_likelihood - log_likelihood(dist, point, MIXED)

            fall = optimize.minimize_scalar(depth, bounds=(0, 4), options={"xatol": 1e-6}).fun
            # The data allow the normal's mean to be as low as it can be.
            assert fall == pytest.approx(HALF_CHI_SQUARE, abs=1e-5) if bound else fall < 1.9


@pytest.mark.parametrize("dist", ["weibull", "lognormal", "gamma"])
def test_scipys_own_fit_to_censored_data(dist):
    censored = stats.CensoredData(
        np.repeat(MIXED.failures, MIXED.failure_counts),
        right=np.repeat(MIXED.suspensions, MIXED.suspension_counts),
        interval=np.repeat(MIXED.intervals, MIXED.interval_counts, axis=0),
    )
    law = SCIPY[dist](1, 1).dist
    theirs = law(*law.fit(censored, 2, floc=0, scale=700))
    ours = relcore.fit(MIXED, dist=dist).best.life
    assert ours.probabilities([100, 900])[1] == pytest.approx(theirs.cdf([100, 900]), rel=1e-3)


def test_closed_forms():
    times = np.array([3e-4, 0.02, 7, 400, 9e8])
    rate = relcore.fit(times, [1e9], suspension_counts=[3], dist="exponential").best.life.rate
    assert rate == pytest.approx(5 / (times.sum() + 3e9), rel=1e-9)
    logs = np.log(times)
    found = values(relcore.fit(times, dist="lognormal").best)
    assert found == pytest.approx([logs.mean(), logs.std()], rel=1e-8)
    tight = 1e6 + np.array([-3.0, -1, 0, 2, 5])
    found = values(relcore.fit(tight, dist="normal").best)
    assert found == pytest.approx([tight.mean(), tight.std()], rel=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize("factor", [1e-7, 1e6])
def test_the_unit_of_time_changes_only_the_scale(factor):
    for usual, scaled in zip(
        *(relcore.fit(MIXED.scaled(f)).fits for f in (1, factor)), strict=True
    ):
        expected = usual.life.time_at_reliability([0.9, 0.1]) * factor
        assert scaled.life.time_at_reliability([0.9, 0.1]) == pytest.approx(expected, rel=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize(("shape", "survivors"), [(0.3, 190), (3, 190), (40, 190), (1.5, 10**7)])
def test_nearly_all_suspended(shape, survivors):
    """The Weibull's likelihood equations leave one root to find."""
    failures = 1e9 * np.random.default_rng(1).uniform(size=10) ** (1 / shape)
    fits = relcore.fit(failures, [1e9], suspension_counts=[survivors])
    ages, logs = failures / 1e9, np.log(failures / 1e9)
    root = optimize.brentq(
        lambda b: 1 / b + logs.mean() - ages**b @ logs / (np.sum(ages**b) + survivors), 0.01, 500
    )
    scale = 1e9 * ((np.sum(ages**root) + survivors) / 10) ** (1 / root)
    found = {fit.dist: fit for fit in fits.fits}
    assert values(found["weibull"]) == pytest.approx([root, scale], rel=1e-6)
    assert found.keys() == SCIPY.keys()
    assert [fit.aicc for fit in fits.fits] == sorted(fit.aicc for fit in fits.fits)
    json.dumps(fits.to_dict(), allow_nan=False)


def test_no_failure_gives_the_one_sided_bound():
    fits = relcore.fit(suspensions=[1000], suspension_counts=[50], confidence=0.9)
    rate = fits.best.parameters["rate"]
    assert (rate.value, rate.low, fits.best.life) == (0, 0, None)
    assert rate.high == pytest.approx(stats.chi2.ppf(0.9, 2) / 2 / 50_000)
    assert codes(fits) == {"no-failures"}


@pytest.mark.parametrize(
    "data", [LifeData([5], [9, 9]), LifeData([5, 5, 5], [2]), LifeData([], [], [(0, 5), (5, 9)])]
)
def test_too_few_for_two_parameters(data):
    fits = relcore.fit(data)
    assert [fit.dist for fit in fits.fits] == ["exponential"]
    assert "too-few-failures" in codes(fits)
    with pytest.raises(ModelError, match="No Weibull life was fitted: too few"):
        relcore.fit(data, dist="weibull")


def test_data_that_set_no_maximum_or_no_bound():
    def inspected_once(early, late):
        return LifeData(
            [],
            [10, 20],
            [(0, 10), (0, 20)],
            suspension_counts=[10 - early, 10 - late],
            interval_counts=[early, late],
        )

    with pytest.raises(ModelError, match="no maximum"):
        relcore.fit(inspected_once(5, 3), dist="weibull")
    fits = relcore.fit(inspected_once(3, 4), dist="weibull")
    shape, scale = fits.best.parameters.values()
    assert shape.value == pytest.approx(math.log2(math.log(0.6) / math.log(0.7)), rel=1e-6)
    assert (shape.low, scale.high) == (0, math.inf)
    assert "unbounded" in codes(fits)
    assert relcore.probability_plot(fits.best).b10.low == 0


def test_ages_of_zero_are_left_out_with_a_note():
    fits = relcore.fit([0, 4, 9, 11], [0, 12], dist="weibull")
    assert fits.fits == relcore.fit([4, 9, 11], [12], dist="weibull").fits
    assert {"failed-at-zero", "suspended-at-zero"} <= codes(fits)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({}, "nothing to fit"),
        ({"failures": [1, -2]}, "Entry 2 of 'failures'"),
        ({"failures": [1, math.nan]}, "finite"),
        ({"failures": [1, 2], "failure_counts": [1]}, "one count for each"),
        ({"intervals": [(3, 2)]}, "must end after it starts"),
        ({"failures": [1, 2], "dist": "constant"}, "must be one of"),
        ({"failures": [1, 2], "confidence": 95}, "between 0 and 1"),
    ],
)
def test_bad_input(options, said):
    with pytest.raises(ModelError, match=said):
        relcore.fit(**options)


def test_plotting_positions_by_hand():
    def shares(*args, **options):
        fit = relcore.fit(*args, **options, dist="exponential").best
        return [point.unreliability for point in relcore.probability_plot(fit).points]

    # After the suspension, each rank is (6 - 1) / (1 + 3) above the last.
    assert shares([1, 3, 4], [2, 5]) == pytest.approx((np.array([1, 2.25, 3.5]) - 0.3) / 5.4)
    # Of ten, two fail and four leave; then one of the other four fails.
    inspected = {"intervals": [(0, 1), (0, 1), (1, 2)], "suspension_counts": [4, 3]}
    assert shares([], [1, 2], **inspected) == pytest.approx([0.2, 1 - 0.8 * 0.75])


def test_weibull_paper_and_the_bounds_on_b10():
    fit = relcore.fit(MIXED, dist="weibull").best
    plot = relcore.probability_plot(fit)
    usual = [math.log(-math.log1p(-rule.unreliability)) for rule in plot.rules]
    assert np.corrcoef(usual, [rule.height for rule in plot.rules])[0, 1] == pytest.approx(1, 1e-12)
    for bound in (plot.b10.low, plot.b10.high):

        def depth(shape, bound=bound):
            scale = bound / (-math.log(0.9)) ** (1 / shape)
            return fit.log_likelihood - log_likelihood("weibull", (shape, scale), MIXED)

        fall = optimize.minimize_scalar(depth, bounds=(0.5, 6)).fun
        assert fall == pytest.approx(HALF_CHI_SQUARE, abs=1e-3)
