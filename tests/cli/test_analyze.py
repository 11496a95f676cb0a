import json
import os
import subprocess
import sys

import pytest
from click.testing import CliRunner

import relcore
from relcore import Fixed, Link, Network
from relcore.cli import main
from tests.support.networks import REFERENCE, bridge, grid

CYCLIC = REFERENCE / "lee-cyclic.json"


def run(*arguments):
    return CliRunner().invoke(main, [str(argument) for argument in arguments])


def saved(model, folder):
    relcore.save(model, folder / "model.json")
    return folder / "model.json"


def test_json_is_the_result_and_nothing_else():
    options = "--engine monte-carlo --time 500 --time 9 --trials 1e3 --seed 4 --confidence 0.9"
    outcome = run("analyze", CYCLIC, *options.split(), "--json")
    expected = relcore.analyze(
        relcore.load(CYCLIC), "monte-carlo", times=[500, 9], trials=1000, seed=4, confidence=0.9
    )
    assert json.loads(outcome.stdout) == expected.to_dict()
    assert (outcome.exit_code, outcome.stderr) == (0, "")


def test_the_table():
    lines = [line.split() for line in run("analyze", CYCLIC).stdout.splitlines()]
    assert ["500", "0.9484374", "0.05156257"] in lines
    assert ["MTTF", "(h)", "1,975.709"] in lines


def test_near_certainty_is_not_printed_as_one(tmp_path):
    output = run("analyze", saved(bridge(Fixed(unreliability=1e-9)), tmp_path)).stdout
    assert "1 − 2e-18" in output


def test_importance(tmp_path):
    file = saved(bridge(), tmp_path)
    parts = json.loads(run("importance", file, "--time", 0, "--json").stdout)["components"]
    assert [part["birnbaum"] for part in parts] == pytest.approx(
        [0.1062] * 2 + [0.0162] + [0.1062] * 2
    )
    assert "risk achievement worth" in run("importance", file).stdout


def test_control_characters_in_names_are_spelled_out(tmp_path):
    network = Network(links=[Link("s", "t", Fixed(0.9), id="a\x1b[2J")], sources=["s"], sinks=["t"])
    assert "a\\x1b[2J" in run("importance", saved(network, tmp_path)).stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["--time", "-1"], "'time' must be at least 0"), (["--engine", "exact"], "'monte-carlo'")],
)
def test_a_refusal_is_one_message_and_exit_2(tmp_path, arguments, message):
    outcome = run("analyze", saved(grid(20), tmp_path), *arguments)
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    assert message in outcome.stderr
    assert outcome.stderr.count("\n") == 1 + outcome.stderr.startswith("Compiling")


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_long_work_shows_a_bar_on_a_terminal():
    import pty
    import termios

    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    command = [sys.executable, "-m", "relcore", "analyze", CYCLIC, "--engine", "monte-carlo"]
    with subprocess.Popen([*command, "--trials", "1e9"], stderr=terminal) as process:
        os.close(terminal)
        drawn = os.read(screen, 1000)
        process.terminate()
    os.close(screen)
    assert b"Simulating" in drawn
