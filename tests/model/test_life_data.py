"""A life's field data and error factor: kept where they hold, and dropped where they do not."""

from dataclasses import replace

import pytest

import relcore
from relcore import Exponential, Fixed, LifeData, Link, ModelError, Network, Weibull

DATA = LifeData([48, 96, 96], [240], [(0, 24)], suspension_counts=[5])
FITTED = Weibull(0.9, 360, data=DATA)
REPAIR = Exponential(mean=8, error_factor=2)
NETWORK = Network(
    time_unit="h",
    sources=["s"],
    sinks=["t"],
    links=[
        Link("s", "t", FITTED, id="a", repair=REPAIR),
        Link("s", "t", Fixed(unreliability=0.1, error_factor=3), id="b"),
    ],
)


@pytest.mark.parametrize("format", ["json", "graphml"])
def test_data_and_error_factors_are_saved_and_follow_a_change_of_unit(format):
    saved = relcore.export(NETWORK, format).data
    assert relcore.load(saved).links == NETWORK.links
    in_days = relcore.read(saved, time_unit="day").model.part("a")
    assert in_days.life.data.failures == pytest.approx((2, 4))
    assert (in_days.life.scale, in_days.repair.error_factor) == (15, 2)


def test_csv_holds_error_factors_and_says_that_it_holds_no_data():
    saved = relcore.export(NETWORK, "csv")
    assert [note.parts for note in saved.notes if note.severity == "warning"] == [("a",)]
    assert relcore.load(saved.data).links == NETWORK.with_lives({"a": Weibull(0.9, 360)}).links


def test_data_stay_only_with_the_distribution_that_fits_them():
    assert FITTED.in_form(Weibull.forms[1]).data == DATA
    assert FITTED.revised(Weibull(0.9, 360)) == FITTED != Weibull(0.9, 360)
    assert FITTED.revised(Weibull(1, 360)) == Weibull(1, 360)
    assert REPAIR.revised(Weibull(1, 9)).error_factor == 2


def test_data_and_error_factors_change_no_ordinary_result():
    plain = NETWORK.with_lives({"a": Weibull(0.9, 360), "b": Fixed(unreliability=0.1)})
    assert relcore.analyze(NETWORK, times=[50]).points == relcore.analyze(plain, times=[50]).points


@pytest.mark.parametrize(
    ("life", "changes", "said"),
    [
        (FITTED, {"error_factor": 3}, "not both"),
        (REPAIR, {"error_factor": 1}, "greater than 1"),
        (Fixed(0.9), {"data": DATA}, "cannot be fitted"),
        (FITTED, {"data": LifeData([], [3])}, "no failure"),
    ],
)
def test_what_is_refused(life, changes, said):
    with pytest.raises(ModelError, match=said):
        replace(life, **changes)


@pytest.mark.parametrize("mu", [0, 1e-9, 3])
def test_a_lognormal_life_has_every_form_whatever_its_mu(mu):
    life = relcore.Lognormal(mu, 0.5)
    for form in life.forms:
        assert life.in_form(form).probabilities(2) == pytest.approx(life.probabilities(2))


def test_entries_stay_with_their_units_when_the_lists_are_sorted_and_merged():
    data = LifeData(
        [9, 5, 9, 9], [7], [(0, 8)], failure_entries=[4, 0, 2, 4], suspension_entries=[0],
        interval_entries=[3],
    )  # fmt: skip
    assert data.to_dict() == {
        "failures": [5, 9, 9],
        "failure_counts": [1, 1, 2],
        "failure_entries": [0, 2, 4],
        "suspensions": [7],
        "intervals": [[3, 8]],
        "interval_entries": [3],
    }
    assert (data.entered_late, data.scaled(2).failure_entries) == (4, (0, 4, 8))
    assert LifeData.from_dict(data.to_dict()) == data


@pytest.mark.parametrize(
    ("lists", "said"),
    [
        ({"failures": [5, 9], "failure_entries": [1]}, "one age for each"),
        ({"failures": [5, 9], "failure_entries": [1, 10]}, "Entry 2 of 'failures'.*above"),
        ({"suspensions": [5], "suspension_entries": [-1]}, "Entry 1 of 'suspension_entries'"),
        ({"intervals": [(0, 5)], "interval_entries": [5]}, "found failed at age 5"),
    ],
)
def test_impossible_entries_are_refused(lists, said):
    with pytest.raises(ModelError, match=said):
        LifeData(**lists)
