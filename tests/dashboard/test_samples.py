import json
from dataclasses import replace
from importlib.resources import files
from itertools import combinations
from math import dist
from pathlib import Path

import pytest

import relcore
from dashboard.state import samples

EXPECTED = json.loads((Path(__file__).parents[1] / "data/reference/expected.json").read_text())
NETWORKS = {name: samples.load(name) for name in samples.NAMES if name != "pump-line"}


def test_the_menu_lists_every_file():
    found = [file.name for file in files("sample_networks").iterdir()]
    assert sorted(samples.NAMES) == sorted(n[:-5] for n in found if n.endswith(".json"))


@pytest.mark.parametrize("name", samples.NAMES)
def test_every_sample_solves_and_gives_its_origin(name):
    model = samples.load(name)
    assert "Origin: " in model.description
    result = relcore.analyze(model)
    assert result.exact
    assert any(0.4 < point.reliability.value < 1 for point in result.points)


@pytest.mark.parametrize("name", sorted(NETWORKS.keys() - {"loss-of-cooling"}))
def test_every_node_has_a_place_of_its_own(name):
    places = [(node.x, node.y) for node in NETWORKS[name].nodes]
    assert min(dist(a, b) for a, b in combinations(places, 2)) >= 50


@pytest.mark.parametrize("name", sorted(EXPECTED.keys() & NETWORKS.keys()))
def test_the_papers_samples_give_the_reference_values(name):
    expected = EXPECTED[name]
    result = relcore.analyze(NETWORKS[name], times=[p["time"] for p in expected["points"]])
    assert [point.reliability.value for point in result.points] == pytest.approx(
        [point["reliability"] for point in expected["points"]], rel=1e-9
    )
    mttf = expected["mttf"] and pytest.approx(expected["mttf"], rel=1e-6)
    assert (result.mttf and result.mttf.value) == mttf


def test_all_seven_of_the_papers_networks_are_samples():
    assert EXPECTED.keys() - NETWORKS.keys() == {"yun-pipeline"}


def test_the_pump_line_is_the_papers():
    result, expected = relcore.analyze(samples.pump_line()), EXPECTED["yun-pipeline"]
    assert result.mttf.value == pytest.approx(expected["mttf"], rel=1e-6)
    assert result.cost_rate.value == pytest.approx(expected["cost_rate"], rel=1e-6)


@pytest.mark.parametrize(
    ("name", "q", "unreliability"),
    [("dodecahedron", 1e-3, 2.006018089e-9), ("grid", 0.1, 2.435500471e-2)],
)
def test_the_benchmarks_are_the_graphs_they_name(name, q, unreliability):
    network = replace(NETWORKS[name], mission_time=None)
    network = network.with_lives(dict.fromkeys(network.parts, relcore.Fixed(unreliability=q)))
    (point,) = relcore.analyze(network).points
    assert point.unreliability.value == pytest.approx(unreliability, rel=1e-9, abs=0)
