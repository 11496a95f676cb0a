"""Late entry, a known shape and a failure-free time, against closed forms and brute force."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner
from scipy import optimize, stats

import relcore
from relcore import LifeData, ModelError, Weibull
from relcore.cli import main
from tests.fitting.test_fit import HALF_CHI_SQUARE, MIXED, SCIPY, codes, values

LATE = replace(
    MIXED,
    failure_entries=[0, 400, 100, 720],
    suspension_entries=[50, 0, 600],
    interval_entries=[80, 100, 500],
)
ONE_FAILURE = LifeData([1900], [1500, 2200], suspension_counts=[6, 3])


def quantiles(law, count):
    return law.ppf((np.arange(count) + 0.5) / count)


def log_likelihood(law, data):
    """Each unit's probability, given that it survived to its entry."""
    starts, ends = np.reshape(data.intervals, (-1, 2)).T
    terms = (
        (law.logpdf(data.failures), data.failure_entries, data.failure_counts),
        (law.logsf(data.suspensions), data.suspension_entries, data.suspension_counts),
        (np.log(law.sf(starts) - law.sf(ends)), data.interval_entries, data.interval_counts),
    )
    return sum((term - law.logsf(entries or 0)) @ counts for term, entries, counts in terms)


def largest(function, start):
    options = {"xatol": 1e-7, "fatol": 1e-9}
    found = optimize.minimize(
        lambda x: -function(*(start * np.exp(x))),
        np.zeros(len(start)),
        method="Nelder-Mead",
        options=options | {"initial_simplex": 0.05 * np.eye(len(start) + 1, len(start), -1)},
    )
    return start * np.exp(found.x), -found.fun


def one_part(life):
    return relcore.Network(links=[relcore.Link("s", "t", life, id="a")], sources=["s"], sinks=["t"])


def with_band(life, time):
    return relcore.analyze(one_part(life), times=time, mttf=False, uncertainty=True, draws=4000)


def shares(*args, **options):
    fit = relcore.fit(*args, **options, dist="exponential").best
    return [point.unreliability for point in relcore.probability_plot(fit).points], fit.life


@pytest.mark.parametrize("dist", SCIPY)
def test_the_maximum_with_late_entry(dist):
    fit = relcore.fit(LATE, dist=dist).best
    start = np.array(values(relcore.fit(MIXED, dist=dist).best))
    best, peak = largest(lambda *x: log_likelihood(SCIPY[dist](*x), LATE), start)
    assert fit.log_likelihood == pytest.approx(peak, abs=1e-7)
    assert values(fit) == pytest.approx(best, rel=1e-4, abs=1e-7 * best.max())


def test_the_bounds_with_late_entry():
    fits = relcore.fit(LATE, dist="weibull")
    shape, scale = fits.best.parameters.values()
    for bound in (shape.low, shape.high):
        _, peak = largest(
            lambda x, bound=bound: log_likelihood(SCIPY["weibull"](bound, x), LATE), [scale.value]
        )
        assert fits.best.log_likelihood - peak == pytest.approx(HALF_CHI_SQUARE, abs=1e-5)
    assert "late-entry" in codes(fits)


def test_a_constant_rate_depends_only_on_the_time_under_observation():
    late = relcore.fit(
        [1030, 1200], [1500, 40], failure_entries=[1000, 1100], suspension_entries=[1000, 40],
        dist="exponential",
    )  # fmt: skip
    assert late.best.life.rate == pytest.approx(2 / 630)
    assert {"suspended-at-zero", "early-ages-unobserved"} <= codes(late)
    new = relcore.fit([30, 100], [500], dist="exponential")
    one, other = (with_band(fits.best.life, 50).points[0].uncertainty for fits in (late, new))
    assert (one.low, one.high) == pytest.approx((other.low, other.high), rel=1e-3)
    none_failed = relcore.fit([], [900], suspension_entries=[400])
    assert none_failed.best.parameters["rate"].high == pytest.approx(math.log(20) / 500)
    with pytest.raises(ModelError, match="equals its age at entry"):
        relcore.fit([5, 7], failure_entries=[5, 7])


def test_a_hazard_that_falls_faster_than_any_weibulls_has_no_maximum():
    with pytest.raises(ModelError, match="no maximum"):
        relcore.fit(
            [101, 102, 104], [9000] * 5, failure_entries=[100] * 3, suspension_entries=[100] * 5,
            dist="weibull",
        )  # fmt: skip


def test_a_unit_that_fails_right_after_its_entry_shows_no_spread():
    with pytest.raises(ModelError, match="no spread"):
        relcore.fit(intervals=[(8, 12), (19, 20)], interval_entries=[0, 19], dist="weibull")


def test_plotting_positions_count_a_unit_only_after_its_entry():
    # At the three failures, 2, 3 and 2 units are at risk.
    found, _ = shares([2, 5, 6], [9], failure_entries=[0, 2, 3], suspension_entries=[0])
    ranks = 5 * (1 - np.cumprod([2 / 3, 3 / 4, 2 / 3]))
    assert found == pytest.approx((ranks - 0.3) / 4.4)
    # Two of ten fail by the first inspection; five more enter, and one of thirteen fails.
    found, _ = shares(
        [], [2, 2], intervals=[(0, 1), (1, 2)], interval_counts=[2, 1],
        suspension_counts=[7, 5], suspension_entries=[0, 1],
    )  # fmt: skip
    assert found == pytest.approx([0.2, 1 - 0.8 * 12 / 13])


def test_plotting_positions_take_unobserved_ages_from_the_fit():
    found, life = shares([4, 9], failure_entries=[1, 7])
    # Of three ranks, 1.5 and then 0.75 remain.
    observed = 1 - np.array([1.5 - 0.3, 0.7 * 0.75]) / 2.4
    assert life.rate == pytest.approx(2 / 5)
    assert found == pytest.approx(1 - (1 - observed) * np.exp(-0.4 * np.array([1, 4])))


def test_a_known_shape_with_one_failure():
    fits = relcore.fit(ONE_FAILURE, shape=2)
    (fit,) = fits.fits
    shape, scale = fit.parameters.values()
    assert shape == relcore.Estimate.exactly(2)
    assert scale.value == pytest.approx(math.sqrt(1900**2 + 6 * 1500**2 + 3 * 2200**2))
    for bound in (scale.low, scale.high):
        expected = (scale.value / bound) ** 2
        assert expected - 1 - math.log(expected) == pytest.approx(HALF_CHI_SQUARE)
    assert fit.aicc == pytest.approx(2 + 4 / 8 - 2 * fit.log_likelihood)
    b10 = relcore.probability_plot(fit).b10
    assert b10.low == pytest.approx(scale.low * math.sqrt(-math.log(0.9)))
    assert relcore.fit(ONE_FAILURE, shape=1.234567).best.rounded(24).shape == 1.234567


@pytest.mark.parametrize("shape", [0.5, 2, 300])
def test_a_known_shape_with_no_failure_bounds_the_scale(shape):
    fits = relcore.fit([], [1500, 2200], suspension_entries=[0, 2190], shape=shape, confidence=0.9)
    scale = fits.best.parameters["scale"]
    law = stats.weibull_min(shape, scale=scale.low)
    assert law.logsf([1500, 2200]).sum() - law.logsf(2190) == pytest.approx(math.log(0.1))
    assert (scale.high, fits.best.life, codes(fits)) == (math.inf, None, {"no-failures"})


def test_the_band_of_a_known_shape_is_the_chi_square_interval():
    ages = np.array([300.0, 500, 900])
    result = with_band(relcore.fit(ages, shape=3).best.life, 400)
    rates = stats.chi2.ppf([0.975, 0.025], 6) / 2 / np.sum(ages**3)
    band = result.points[0].uncertainty
    assert -np.log([band.low, band.high]) == pytest.approx(rates * 400**3, rel=0.01)
    assert {"known-shape", "stale-fit"} & codes(result) == {"known-shape"}


@pytest.mark.parametrize(
    ("options", "said"),
    [({"shape": 0}, "'shape' must be"), ({"shape": 2, "dist": "gamma"}, "not for the gamma")],
)
def test_a_known_shape_that_is_refused(options, said):
    with pytest.raises(ModelError, match=said):
        relcore.fit(ONE_FAILURE, **options)


@pytest.mark.parametrize("format", ["json", "graphml"])
def test_a_model_file_keeps_the_entries_and_the_known_shape(format):
    life = relcore.fit(LATE, shape=2).best.life
    saved = relcore.export(replace(one_part(life), time_unit="h"), format).data
    assert relcore.load(saved).part("a").life == life
    in_days = relcore.read(saved, time_unit="day").model.part("a").life
    assert relcore.fit(in_days.data).best.life.scale == pytest.approx(life.scale / 24)


@pytest.fixture(scope="module")
def three_parameters():
    ages = quantiles(stats.weibull_min(2.2, 500, 400), 60)
    entries = np.where(np.arange(60) % 4 == 3, 0.8 * ages, 0)
    data = LifeData(ages[:50], [ages[50]], suspension_counts=[10], failure_entries=entries[:50])
    return data, relcore.fit(data, dist=["weibull", "weibull3p"])


@pytest.mark.slow
def test_the_three_parameter_maximum_and_bounds(three_parameters):
    data, fits = three_parameters
    fit = next(fit for fit in fits.fits if fit.dist == "weibull3p")

    def at(shape, scale, location):
        return log_likelihood(stats.weibull_min(shape, location, scale), data)

    best, peak = largest(at, np.array([2.2, 400, 450]))
    assert [each.value for each in fit.parameters.values()] == pytest.approx(best, rel=1e-5)
    assert fit.aicc == pytest.approx(6 + 24 / 56 - 2 * peak)
    for k, estimate in enumerate(fit.parameters.values()):
        for bound in (estimate.low, estimate.high):
            _, top = largest(
                lambda *x, k=k, bound=bound: at(*np.insert(x, k, bound)), np.delete(best, k)
            )
            assert peak - top == pytest.approx(HALF_CHI_SQUARE, abs=1e-5)
    b10 = relcore.probability_plot(fit).b10
    for bound in (b10.low, b10.high):
        _, top = largest(
            lambda b, g, bound=bound: at(b, (bound - g) / (-math.log(0.9)) ** (1 / b), g), best[::2]
        )
        assert peak - top == pytest.approx(HALF_CHI_SQUARE, abs=5e-3)


@pytest.mark.slow
def test_the_band_of_a_three_parameter_life_by_a_grid():
    ages = quantiles(stats.weibull_min(2.2, 500, 400), 40)
    result = with_band(relcore.fit(ages, dist="weibull3p").best.rounded(), 620)
    location = (np.arange(150) + 0.5)[:, None, None] / 150 * ages[0]
    shape, scale = np.geomspace(0.9, 9, 60)[:, None], np.geomspace(220, 1100, 150)
    law = stats.weibull_min(shape, location, scale)
    weights, reliabilities = np.exp(sum(law.logpdf(age) for age in ages)), law.sf(620)
    expected = np.quantile(reliabilities, [0.025, 0.975], weights=weights, method="inverted_cdf")
    band = result.points[0].uncertainty
    assert 1 - np.array([band.low, band.high]) == pytest.approx(1 - expected, rel=0.05)
    assert "stale-fit" not in codes(result)


@pytest.mark.slow
def test_a_region_that_reaches_the_first_failure_sets_no_lower_bound_on_the_shape():
    ages = quantiles(stats.weibull_min(1.8, 500, 400), 12)
    fits = relcore.fit(ages, dist="weibull3p")
    shape, _, location = fits.best.parameters.values()
    assert (shape.low, location.high) == (0, ages[0])
    assert "location-unbounded" in codes(fits)


@pytest.mark.parametrize(
    ("ages", "code"),
    [
        (quantiles(stats.weibull_min(0.7, 100, 400), 20), "no-maximum"),
        (quantiles(stats.gumbel_l(1000, 100), 20), "no-failure-free-time"),
        ([3, 8], "too-few-failures"),
    ],
)
def test_data_without_a_failure_free_time(ages, code):
    fits = relcore.fit(ages, dist=["weibull", "weibull3p"])
    assert [fit.dist for fit in fits.fits] == ["weibull"]
    assert code in codes(fits)


def test_the_command_takes_a_known_shape(tmp_path):
    table = tmp_path / "test.csv"
    table.write_text("Hours,State,Count\n1500,S,6\n2200,S,3\n1900,F,1\n")
    command = ["fit", str(table), "--dist", "weibull", "--shape", "2"]
    document = json.loads(CliRunner().invoke(main, [*command, "--json"]).output)
    assert document["fits"][0]["parameters"]["scale"]["value"] == pytest.approx(31.63e6**0.5)
    assert document["fits"][0]["life"]["data"]["known_shape"] == 2
    assert "known" in CliRunner().invoke(main, command).output.splitlines()[3]


def test_a_known_shape_belongs_to_a_weibull():
    data = replace(ONE_FAILURE, known_shape=2)
    assert "stale-fit" in codes(with_band(Weibull(3, 5624, data=data), 100))
    with pytest.raises(ModelError, match="for a Weibull life"):
        relcore.Gamma(2, 100, data=data)
