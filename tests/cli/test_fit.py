import json
import shlex

import pytest
from click.testing import CliRunner

import relcore
from relcore.cli import main

PARTS = "part,hours,state\nfan,100,F\nfan,300,F\nfan,600,S\nbelt,50,F\nseal,900,S\n"


@pytest.fixture
def run(tmp_path):
    def fit(text, *arguments):
        (file := tmp_path / "field.csv").write_text(text)
        return CliRunner().invoke(main, ["fit", str(file), *arguments])

    return fit


def test_json_of_one_part_is_the_results_dictionary(run):
    printed = json.loads(run(PARTS, "--part", "fan", "--dist", "Weibull", "--json").stdout)
    assert printed.items() >= relcore.fit([100, 300], [600], dist="weibull").to_dict().items()


def test_a_part_with_too_few_failures_does_not_stop_the_others(run):
    parts = json.loads(run(PARTS, "--dist", "weibull", "--json").stdout)["parts"]
    assert [[fit["dist"] for fit in part["fits"]] for part in parts.values()] == [
        ["weibull"],
        [],
        ["exponential"],
    ]
    text = run(PARTS, "--dist", "weibull").stdout
    assert text.startswith("fan · 2 failures, 1 suspension · times in h · 95% profile")
    assert "too few failures" in text
    assert "at most 0.003329" in text


def test_the_flags_in_a_question_answer_it(run):
    table = "time,status\n100,1\n300,1\n600,0\n"
    asked = run(table)
    flags = relcore.read_life_data(table.encode()).question.choices[0].flags
    assert asked.exit_code == 2
    assert flags in asked.stderr
    answered = run(table, *shlex.split(flags), "--dist", "exponential", "--json")
    assert json.loads(answered.stdout)["fits"][0]["life"]["rate"] == pytest.approx(2 / 1000)
