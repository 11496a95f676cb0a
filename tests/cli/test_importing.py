"""The import options and `relcore convert`."""

import json
import math

import pytest
from click.testing import CliRunner

import relcore
from relcore.cli import main
from tests.support.files import INPUTS


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)))


def test_import_notes_are_in_the_result():
    result = json.loads(run("analyze", INPUTS / "empty-cell.csv", "--json").stdout)
    assert result["points"][0]["reliability"]["value"] == pytest.approx(0.9)
    assert any("never failing: 'a-t'" in note for note in result["notes"])


def test_columns_terminals_and_lives_can_be_given(tmp_path):
    (path := tmp_path / "grid.csv").write_text("A;B;Outages\nx;y;8,76\ny;z;\n")
    columns = ["--column", "A=from", "--column", "B=to", "--column", "Outages=rate per year"]
    options = ["--source", "x", "--sink", "z", "--link-life", "weibull:shape=2,scale=1000"]
    ran = run("analyze", path, *columns, *options, "--time-unit", "h", "--time", 100, "--json")
    value = json.loads(ran.stdout)["points"][0]["reliability"]["value"]
    assert value == pytest.approx(math.exp(-0.1 - 0.01))


@pytest.mark.parametrize("suffix", ["json", "csv", "graphml"])
def test_convert(suffix, tmp_path):
    out, table = tmp_path / f"out.{suffix}", INPUTS / "matrix-blocks-components.csv"
    ran = run("convert", INPUTS / "matrix-blocks.csv", out, "--components", table)
    assert (ran.exit_code, ran.stdout) == (0, "")
    assert "Warning: The matrix is not symmetric" in ran.stderr
    assert "Note: Took '0' as the source" in ran.stderr
    model = relcore.load(out)
    assert (model.sources, len(model.links), model.parts["3"]) == (("0",), 10, relcore.Fixed(0.8))


def test_convert_spells_out_control_characters_in_its_notes(tmp_path):
    loop = relcore.Link("s", "s", id="a\x9b")
    network = relcore.Network(links=[loop], sources=["s"], sinks=["s"])
    relcore.save(network, tmp_path / "in.json")
    assert "a\\x9b" in run("convert", tmp_path / "in.json", tmp_path / "out.csv").stderr


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("refuse-above-one.csv", [], "Row 3"),
        ("bridge.csv", ["--column", "reliability"], "HEADING=ROLE"),
        ("bridge.csv", ["--link-life", "weibull:shape=2"], "The link life: the weibull"),
        ("bridge.csv", ["--node-life", "weibul:shape=2"], "'weibul' is not a distribution"),
        ("bridge.csv", ["--source", "S"], "Did you mean 's'"),
        ("bridge.csv", ["--encoding", "rot13"], "encoding 'rot13'"),
        ("bridge.csv", ["--components", "absent.csv"], "Cannot read 'absent.csv'"),
    ],
)
def test_bad_input_gives_one_message_and_no_file(name, options, message, tmp_path):
    ran = run("convert", INPUTS / name, tmp_path / "out.json", *options)
    assert (ran.exit_code, len(ran.stderr.splitlines()), list(tmp_path.iterdir())) == (2, 1, [])
    assert message in ran.stderr
