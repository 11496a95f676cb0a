import json

import pytest
from click.testing import CliRunner

from relcore.cli import main
from tests.support.networks import REFERENCE


def run(command, name, *options):
    return CliRunner().invoke(main, [command, str(REFERENCE / f"{name}.json"), *options])


@pytest.mark.parametrize(
    ("command", "name", "lines"),
    [
        ("paths", "lee-weibull", ["Ten Weibull blocks · 7 paths", "3 1, 4, 7, 10 1, 4, 7, 10"]),
        ("cuts", "jun-bridge", ["Bridge · 4 minimal cut sets", "4 3 {2, 3, 4}"]),
        ("reduce", "kim-28-branch", ["Left: 10 links, 7 nodes"]),
        ("states", "park-bridge", ["3 0 0 0 0 1 1 0", "S S F S S works 0.146205"]),
    ],
)
def test_tables(command, name, lines):
    printed = {" ".join(line.split()) for line in run(command, name).stdout.splitlines()}
    assert printed.issuperset(lines)


def test_a_short_list_says_so_in_text_and_in_json():
    assert "the first 3 paths" in run("paths", "lee-cyclic", "--limit", "3").stdout
    document = json.loads(run("cuts", "lee-cyclic", "--limit", "3", "--json").stdout)
    assert (len(document["cuts"]), document["complete"]) == (3, False)
    assert "The list stops at" in document["notes"][0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("states", "kim-28-branch"), "Use 'exact'"),
        (("cuts", "yun-pipeline"), "needs a network"),
        (("paths", "jun-bridge", "--limit", "0"), "'limit'"),
    ],
)
def test_a_refusal_is_one_message(arguments, message):
    result = run(*arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
