import json
import subprocess
import sys
from dataclasses import replace

import pytest

import relcore
from relcore import Exponential, Fixed, LimitError, ModelError, Network, Node, Normal
from tests.support.networks import REFERENCE, bridge, from_pairs, grid, reference


def test_the_json_shape():
    document = relcore.analyze(reference("lee-cyclic"), "monte-carlo", seed=1).to_dict()
    heading = {"engine": "monte-carlo", "exact": False, "trials": 10_000, "seed": 1}
    assert document.items() >= (heading | {"confidence": 0.95, "notes": []}).items()
    (point,) = document["points"]
    assert point["time"] == 500
    for estimate in (point["reliability"], point["unreliability"], document["mttf"]):
        assert estimate["low"] < estimate["value"] < estimate["high"]
    assert json.loads(json.dumps(document, allow_nan=False)) == document


def test_exact_values_have_no_width_and_times_keep_their_order():
    frame = relcore.analyze(reference("lee-series"), times=[500, 100]).to_frame()
    assert frame["time"].tolist() == [500, 100]
    for column in ("reliability", "reliability_low", "reliability_high"):
        assert frame[column].tolist() == pytest.approx([0.8607079764, 0.9704455335])


def test_default_times():
    def times(model):
        return [point.time for point in relcore.analyze(model).points]

    assert times(reference("lee-series")) == [500]
    assert times(replace(bridge(), mission_time=5)) == [0]
    # 99% of an exponential life is over by 4.6 means.
    assert times(from_pairs(["st"], Exponential(mean=100))) == list(range(0, 501, 25))


def test_the_time_grid_spans_the_failures_that_happen():
    lasting = from_pairs(["st", "st"], Exponential(mean=100)).with_lives({"s-t": Fixed(0.7)})
    assert relcore.time_grid(lasting, 3) == (0, 250, 500)
    assert relcore.time_grid(replace(lasting, mission_time=2900), 2) == (0, 3000)


@pytest.mark.parametrize("engine", relcore.ENGINES)
def test_no_path_is_an_answer(engine):
    result = relcore.analyze(from_pairs(["sa", "ta"], directed=True), engine, seed=1)
    assert result.points[0].reliability.value == 0
    assert sum("no path" in note.lower() for note in result.notes) == 1


@pytest.mark.parametrize("engine", relcore.ENGINES)
def test_one_block_can_be_source_and_sink(engine):
    block = Network(nodes=[Node("a", Fixed(0.75))], links=[], sources=["a"], sinks=["a"])
    found = relcore.analyze(block, engine, seed=1).points[0].reliability
    assert found.value == pytest.approx(0.75, abs=0.02)


def test_a_notable_truncation_is_noted():
    def notes(life):
        return " ".join(relcore.analyze(from_pairs(["st"], life), "exact", times=[1]).notes)

    assert "'s-t' (truncating it at 0 removes 2.28%)" in notes(Normal(100, 50))
    assert notes(Normal(100, 30)) == ""


def test_auto_says_what_it_chose():
    assert relcore.analyze(bridge()).notes[0].startswith("'auto' chose 'exact'")
    common = relcore.analyze(grid(20, Fixed(0.6)), seed=1, trials=1000)
    assert common.engine == "monte-carlo"
    assert "too large for 'exact'" in common.notes[0]


def test_auto_turns_to_bounds_and_keeps_the_mttf():
    result = relcore.analyze(grid(20, Exponential(rate=1)), times=[1e-4], seed=1, trials=300)
    assert result.engine == "bounds"
    assert "failures are rare" in result.notes[0]
    # Each corner is cut off by its two links.
    assert result.points[0].unreliability.value == pytest.approx(2e-8, rel=0.1)
    assert result.mttf.low < result.mttf.high


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"engine": "montecarlo"}, "Did you mean 'monte-carlo'"),
        ({"times": [-1]}, "'time' must be at least 0"),
        ({"times": [float("nan")]}, "finite"),
        ({"trials": 0}, "'trials' must be at least 2"),
        ({"trials": 2.5}, "whole number"),
        ({"seed": -1}, "'seed'"),
        ({"confidence": 95}, "such as 0.95"),
        ({"threads": 0}, "'threads'"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(ModelError, match=message):
        relcore.analyze(bridge(), **options)


def test_an_engine_without_a_curve_names_one_that_has():
    with pytest.raises(LimitError, match="Use 'auto'"):
        relcore.analyze(bridge(), "hazard").b_life()


def test_a_small_network_is_solved_without_heavy_imports():
    program = (
        "import sys, relcore; relcore.analyze(relcore.load(sys.argv[1])).b_life();"
        "print(sorted({'numba', 'scipy', 'pandas', 'networkx'} & set(sys.modules)))"
    )
    command = [sys.executable, "-c", program, REFERENCE / "lee-cyclic.json"]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout == "[]\n"


@pytest.mark.parametrize("engine", ["exact", "monte-carlo"])
def test_the_mttf_can_be_left_out(engine):
    whole, curve = (
        relcore.analyze(reference("lee-cyclic"), engine, seed=1, mttf=wanted)
        for wanted in (True, False)
    )
    assert curve == replace(whole, mttf=None) != whole
