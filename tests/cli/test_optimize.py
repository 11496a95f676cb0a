import json

from click.testing import CliRunner

import relcore
from relcore.cli import main
from tests.support.networks import REFERENCE

PUMPS = REFERENCE / "yun-pipeline.json"


def run(*arguments):
    return CliRunner().invoke(main, ["optimize", *map(str, arguments)])


def test_json_is_the_results_dictionary():
    assert (
        json.loads(run(PUMPS, "--json").stdout) == relcore.optimize(relcore.load(PUMPS)).to_dict()
    )


def test_the_table_marks_the_best_k():
    lines = run(PUMPS, "--max-k", 4).stdout.splitlines()
    assert lines[0] == "Pump line · n = 9 · best k = 3"
    assert lines[5].split() == ["3", "0.6390769", "4.890776", "46.25907", "best"]
    assert lines[-1] == "Warning: Only k up to 4 was tried."


def test_a_network_is_refused():
    result = run(REFERENCE / "jun-bridge.json")
    assert (result.exit_code, result.stdout) == (2, "")
    assert "needs a consecutive line" in result.stderr
