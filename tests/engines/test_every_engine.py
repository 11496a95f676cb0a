"""Which engine must take what, the agreement of each with brute force, and their advice."""

import re
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import relcore
from relcore.engines.registry import TABLE
from tests.support import networks
from tests.support.brute_force import reliability_pair
from tests.support.networks import from_pairs, grid

TIME = 700
# Each of these must take every small network, with votes, shared parts and "all" in any mixture.
FOR_NETWORKS = ["exact", "paths", "states", "bounds", "monte-carlo", "hazard", "rare-event"]
FOR_LINES = ["exact", "paths", "monte-carlo"]
LINE = relcore.ConsecutiveLine(n=6, k=2, load=relcore.LinearLoad(1e-3, 0.5))
LIVES = [networks.any_fixed_life, networks.moderate_fixed_life, networks.any_timed_life]


def test_which_engines_take_and_give_what():
    def names(*question):
        return [engine.name for engine in relcore.engines_for(*question)]

    assert names() == names(grid(2)) == FOR_NETWORKS
    assert names(LINE) == FOR_LINES
    assert names(grid(2), "mttf") == ["exact", "paths", "states", "bounds", "monte-carlo"]
    assert names(grid(2), "importance") == ["exact", "monte-carlo"]


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["auto", *FOR_NETWORKS])
@settings(max_examples=100, derandomize=True, deadline=None, database=None)
@given(
    seed=st.integers(0, 10**6),
    life=st.sampled_from(LIVES),
    features=st.fixed_dictionaries(
        dict.fromkeys(["votes", "shared", "require_all"], st.booleans())
    ),
)
def test_every_engine_agrees_with_brute_force(engine, seed, life, features):
    network = networks.random_network(seed, life=life, most_parts=9, **features)
    result = relcore.analyze(
        network, engine, times=TIME, mttf=False, trials=2000, seed=seed, confidence=0.99999
    )
    (point,), truths = result.points, reliability_pair(network, TIME)
    for found, truth in zip((point.reliability, point.unreliability), truths, strict=True):
        assert found.low * (1 - 1e-9) <= truth <= found.high * (1 + 1e-9)
        assert 0 <= found.low <= found.value <= found.high <= 1
        if result.exact:
            assert found.low == found.high
        elif life is not networks.any_fixed_life:
            assert found.high - found.low < 0.25
    assert all(note.code for note in result.notes)


def advised(message):
    return re.findall(r"'([a-z-]+)'", message.partition("Use ")[2])


COMPLETE = from_pairs([(a, b) for a in range(7) for b in range(a)], source=0, sink=1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("engine", "model", "code", "cause", "advice"),
    [
        ("paths", grid(6), "too-large", "over 5,000 paths", "exact monte-carlo"),
        ("paths", COMPLETE, "too-large", "unions", "exact monte-carlo"),
        ("states", grid(5), "too-large", "at most 24 parts", "exact monte-carlo"),
        ("hazard", grid(6), "too-large", "over 10,000", "exact monte-carlo"),
        ("states", grid(20), "too-large", "has 760", "auto monte-carlo"),
        ("exact", grid(20), "too-large", "decision diagram", "auto monte-carlo"),
        ("hazard", LINE, "engine-refuses", "a consecutive line", "exact monte-carlo"),
        ("paths", replace(LINE, n=3000, k=3000), "too-large", "orders", "auto monte-carlo"),
    ],
)
def test_every_engine_that_a_refusal_names_answers(engine, model, code, cause, advice):
    options = {"times": TIME, "trials": 20, "seed": 1}
    with pytest.raises(relcore.LimitError, match=cause) as refusal:
        relcore.analyze(model, engine, **options)
    assert (refusal.value.code, refusal.value.note.option) == (code, "engine")
    assert advised(refusal.value.note) == advice.split()
    for other in advice.split():
        assert relcore.analyze(model, other, **options).points


def test_advice_names_only_engines_that_give_what_was_asked():
    with pytest.raises(relcore.LimitError) as refusal:
        relcore.importance(grid(20), engine="exact")
    assert advised(refusal.value.note) == ["monte-carlo"]


def test_a_feature_that_an_engine_does_not_declare_is_refused(monkeypatch):
    monkeypatch.setitem(TABLE, "states", replace(TABLE["states"], features=()))
    voting = networks.random_network(1, votes=True)
    assert "states" not in [engine.name for engine in relcore.engines_for(voting)]
    with pytest.raises(relcore.LimitError, match=r"does not take votes\. Use 'exact'") as refusal:
        relcore.analyze(voting, "states")
    assert refusal.value.code == "engine-refuses"


TOY = """
from relcore import Estimate, Point
from relcore.engines.contract import Solution

def solve(network, request):
    r, q = Estimate.exactly(0.625), Estimate.exactly(0.375)
    return Solution(points=tuple(Point(time, r, q) for time in request.times.tolist()))
"""
ENTRY = 'Engine("toy", "A toy", "It guesses.", {"network": "toy"}, gives=("points",)),'
USE = """
import relcore, runpy, sys
pump = relcore.Link("s", "t", relcore.Exponential(mean=1))
network = relcore.Network(links=[pump], sources=["s"], sinks=["t"], mission_time=1)
assert "toy" in relcore.ENGINES
assert "A toy" in [engine.title for engine in relcore.engines_for(network)]
result = relcore.analyze(network, "toy")
assert result.points[0].reliability.value == 0.625 and result.notes[0].code == "mttf-not-given"
assert relcore.compare_engines(network, engines="toy").best.engine == "toy"
relcore.save(network, "pump.json")
sys.argv = ["relcore", "analyze", "pump.json", "--engine", "toy"]
runpy.run_module("relcore", run_name="__main__")
"""


@pytest.mark.slow
def test_a_new_engine_is_one_file_and_one_line(tmp_path):
    source, copy = Path(relcore.__file__).parent, tmp_path / "relcore"
    shutil.copytree(source, copy, ignore=shutil.ignore_patterns("__pycache__"))
    (copy / "engines/toy.py").write_text(TOY)
    registry = copy / "engines/registry.py"
    declared = registry.read_text("utf-8").replace("_DECLARED = (", f"_DECLARED = ({ENTRY}")
    registry.write_text(declared, "utf-8")
    command = [sys.executable, "-c", USE]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stderr
    assert "0.625" in run.stdout
