"""What the command shows while a newcomer waits for the first answer."""

import json
import os
import subprocess
import sys

import pytest
from click.testing import CliRunner

import relcore
from relcore import Exponential, Link, Network, Weibull
from relcore.cli import main
from tests.support.server import ROOT

SAMPLES = ROOT / "sample_networks"
# The long run is exact, but the first outage of parts that age is simulated.
PUMP = Link("s", "t", Weibull(2, 100), repair=Exponential(mean=10))
PUMPS = Network(name="Pumps", links=[PUMP, PUMP], sources=["s"], sinks=["t"], mission_time=200)


def run_with_cache(cache, *arguments):
    return subprocess.run(
        [sys.executable, "-m", "relcore", *map(str, arguments)],
        cwd=ROOT,
        env=os.environ | {"NUMBA_CACHE_DIR": str(cache)},
        capture_output=True,
        text=True,
        check=True,
    )


@pytest.mark.slow
def test_compiling_is_announced_once_on_standard_error_but_not_with_json(tmp_path):
    command = "analyze", SAMPLES / "jun-bridge.json", "--engine", "hazard", "--seed", 1
    cold, warm = (run_with_cache(tmp_path / "text", *command) for _ in range(2))
    assert cold.stderr.count("Compiling for the first use") == 1
    assert (warm.stderr, warm.stdout) == ("", cold.stdout)
    as_json = run_with_cache(tmp_path / "json", *command, "--json")
    assert (json.loads(as_json.stdout)["engine"], as_json.stderr) == ("hazard", "")


def test_the_exact_figures_are_passed_on_before_the_simulation_starts():
    stages, passed = [], []
    whole = relcore.availability(
        PUMPS,
        trials=200,
        progress=lambda done, stage: stages.append(stage),
        interim=lambda exact: passed.append((exact, len(stages))),
    )
    ((exact, reports_before),) = passed
    assert (exact.exact, exact.mttff, exact.points[0].unreliability) == (True, None, None)
    assert (exact.steady.availability, whole.exact) == (whole.steady.availability, False)
    assert exact.points[0].availability == whole.points[0].availability
    assert reports_before < len(stages)


@pytest.mark.parametrize("options", [{"engine": "monte-carlo"}, {"first_outage": False}])
def test_nothing_is_passed_on_if_all_figures_come_from_one_kind_of_method(options):
    passed = []
    assert relcore.availability(PUMPS, trials=200, interim=passed.append, **options).points
    assert not passed


def test_the_command_prints_each_figure_once_and_the_exact_ones_first(tmp_path):
    relcore.save(PUMPS, file := tmp_path / "pumps.json")
    arguments = ["availability", str(file), "--trials", "200", "--seed", "3"]
    exact, simulated = CliRunner().invoke(main, arguments).stdout.split("The other figures · ")
    assert exact.startswith("Pumps · engine exact\n")
    assert simulated.startswith("engine monte-carlo, 200 trials, seed 3")
    for label in ("Long-run availability", "Mean up time", "A(t)"):
        assert (label in exact, label in simulated) == (True, False)
    for label in ("Mean time to first outage", "P(outage by then)"):
        assert (label in exact, label in simulated) == (False, True)
    assert json.loads(CliRunner().invoke(main, [*arguments, "--json"]).stdout)["mttff"]
