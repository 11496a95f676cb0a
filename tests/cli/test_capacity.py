"""`relcore throughput` and `relcore sinks`."""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from relcore.cli import main

CASES = json.loads((Path(__file__).parents[1] / "data/cases/capacity.json").read_text("utf-8"))
MODELS = {case["name"]: case["model"] for case in CASES}


@pytest.mark.parametrize(
    ("name", "arguments", "expected"),
    [
        ("three half-size trains", "throughput --measure availability", "0.007777429"),
        ("bridge with capacities", "throughput --time 300", "0.1084128"),
        ("IEEE Reliability Test System, generation at peak load", "throughput", "20 likeliest"),
        ("a ring with a spur", "sinks --measure availability", "0.1001032"),
        ("a ring with a spur", "sinks --json", '"saidi"'),
        ("a ring with a spur", "throughput", "no sink has one"),
    ],
)
def test_the_commands_print_the_reference_values(name, arguments, expected, tmp_path):
    (file := tmp_path / "model.json").write_text(json.dumps(MODELS[name]))
    result = CliRunner().invoke(main, [*arguments.split(), str(file)])
    assert expected in result.output
