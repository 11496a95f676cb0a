import csv
import json
from dataclasses import replace
from functools import cache

import pytest

import relcore
from relcore import ConsecutiveLine, Costs, GeometricLoad, LinearLoad
from relcore.engines.line import exact, paths
from tests.support.lines import solved
from tests.support.networks import REFERENCE

ROWS = list(csv.DictReader((REFERENCE / "yun-optimal-k.csv").read_text().splitlines()))
PUMPS = ConsecutiveLine(n=9, k=3, load=LinearLoad(1, 0.5), costs=Costs(10, 1, 1))
MEANS = ("mttf", "mean_failures", "cost_rate")


@cache
def searched(n):
    return relcore.optimize(replace(PUMPS, n=n, k=1))


def test_every_row_of_yun_and_kims_tables():
    assert len(ROWS) == 160
    for row in ROWS:
        theta1, theta2 = float(row["theta1"]), float(row["theta2"])
        optimum = searched(int(row["n"]))
        best = optimum.with_costs(Costs(theta1, 1, theta2)).best
        assert best.k == int(row["exact_k"]), row
        assert optimum.best_k_map(theta1=[theta1], theta2=[theta2]) == [[best.k]]
        for name in MEANS:
            assert getattr(best, name) == pytest.approx(float(row[name]), rel=1e-7), row


def test_the_result_as_data():
    optimum = relcore.optimize(relcore.load(REFERENCE / "yun-pipeline.json"))
    document = json.loads(json.dumps(optimum.to_dict(), allow_nan=False))
    assert list(document) == ["best_k", "designs"]
    assert document["best_k"] == 3
    assert [design["k"] for design in document["designs"]] == list(range(1, 10))
    first = {"k": 1, "mttf": 1 / 9, "mean_failures": 1, "cost_rate": 108}
    assert document["designs"][0] == pytest.approx(first)
    assert optimum.to_frame().to_dict("records") == document["designs"]


def test_the_map_has_a_row_for_each_theta1():
    assert searched(9).best_k_map(theta1=[5, 10], theta2=[0.1, 0.5, 1]) == [[9, 3, 2], [9, 5, 3]]


@pytest.mark.parametrize(
    "units",
    [
        {"load": GeometricLoad(1e-5, 1e4)},
        {"load": GeometricLoad(3, 1e-4)},
        {"life": relcore.Weibull(shape=0.3, scale=9)},
        {"life": relcore.Weibull(shape=1001, scale=9)},
        {"life": relcore.Lognormal(mu=2, sigma=6)},
    ],
    ids=repr,
)
def test_each_design_agrees_with_the_failure_orders(units):
    line = ConsecutiveLine(n=6, k=1, costs=PUMPS.costs, **units)
    for design in relcore.optimize(line).designs:
        solution = solved(paths, replace(line, k=design.k))
        for name in MEANS:
            assert getattr(design, name) == pytest.approx(getattr(solution, name).value, rel=1e-8)


@pytest.mark.parametrize("k", [1, 30, 51, 99, 100])
def test_the_shortcuts_of_a_long_search_change_nothing(k):
    solution = solved(exact, replace(PUMPS, n=100, k=k))
    for name in MEANS:
        expected = getattr(solution, name).value
        assert getattr(searched(100).designs[k - 1], name) == pytest.approx(expected, rel=1e-9)


def test_a_search_that_stops_short_says_so():
    capped = relcore.optimize(replace(PUMPS, n=5000), max_k=6)
    assert capped.to_dict()["notes"] == ["Only k up to 6 was tried."]
    fading = relcore.optimize(replace(PUMPS, load=LinearLoad(1, -0.25)))
    assert len(fading.designs) == 4
    assert "gives the rate 0 to a unit with 4 failed units" in fading.notes[0]


def test_a_search_too_large_is_refused():
    with pytest.raises(relcore.LimitError, match="Set 'max_k' to 447 or less"):
        relcore.optimize(replace(PUMPS, n=5000))


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        (replace(PUMPS, costs=None), "needs the line's 'costs'"),
        (replace(PUMPS, load=None, life=relcore.Fixed(0.9)), "units with a fixed reliability"),
        (replace(PUMPS, load=None, life=relcore.Lognormal(0, 40)), "outlast 1e300"),
        (relcore.load(REFERENCE / "jun-bridge.json"), "needs a consecutive line"),
    ],
)
def test_a_model_without_a_best_k(model, cause):
    with pytest.raises(relcore.ModelError, match=cause):
        relcore.optimize(model)
