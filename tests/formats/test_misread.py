"""Files that were once misread: each gives its right value, or names the ambiguity."""

import csv
import json
import re
import shlex

import pytest
from click.testing import CliRunner

from relcore.cli import main
from tests.support.files import DATA

FOLDER = DATA / "misread"
with (FOLDER / "expected.csv").open(encoding="utf-8") as file:
    CASES = {name: rest for name, *rest in list(csv.reader(file))[1:]}

# These cannot be read without asking. The command's advice must then lead to the value.
ANSWERS = {
    "location-is-a-room.csv": "a place",
    "rate-is-a-line-speed.csv": "do not use it",
    "dots-for-thousands.csv": "it is 250000",
    "check-valve.csv": "one-way: 'CV'",
    "lambda-and-rho.csv": "Weibull with shape 'rho' and scale 1/'lambda'",
    "weibull-alpha-beta.csv": "scale 'Alpha' and shape 'Beta'",
}
REFUSED = ("epanet-pipes.txt", "formula-never-calculated.xlsx", "group-with-life.graphml")


def analyze(name, options):
    return CliRunner().invoke(
        main, ["analyze", str(FOLDER / name), *shlex.split(options), "--json"]
    )


@pytest.mark.parametrize("name", CASES)
def test_a_file_gives_its_value_or_names_the_ambiguity(name):
    options, reliability, refusal, note = CASES[name]
    ran = analyze(name, options)
    if name in ANSWERS:
        assert ran.exit_code == 2
        assert refusal in ran.stderr
        advice = re.search(rf"[(;] ?(--[^;]*): {re.escape(ANSWERS[name])}[;)]", ran.stderr)
        ran = analyze(name, f"{options} {advice[1]}")
    if ran.exit_code:
        assert name in REFUSED or not reliability, ran.stderr
        assert refusal
        assert refusal in ran.stderr
        return
    result = json.loads(ran.stdout)
    if reliability:
        value = result["points"][0]["reliability"]["value"]
        assert value == pytest.approx(float(reliability), abs=1e-6)
    else:
        assert note
        assert any(note in text and "not used:" not in text for text in result["notes"])
