import base64
import html
import json
import re
import shlex
from dataclasses import replace

import pytest
from click.testing import CliRunner

import relcore
from dashboard.charts.comparison import comparison_texts
from dashboard.computing.analyses import ComparisonRequest
from dashboard.computing.settings import Settings
from dashboard.formatting import digits
from dashboard.formatting.html_tables import Cell, html_table
from dashboard.report.comparison import comparison_report
from dashboard.report.network import network_report
from dashboard.state import samples
from relcore import Exponential, Fixed, Link, Network
from relcore.cli import main
from tests.support import networks

WORK = {"progress": None, "cancel": None, "executor": None}
PUMP = replace(networks.from_pairs([("s", "t")], Exponential(mean=1000)), mission_time=100)


def save_source(report, folder):
    name, data = re.search(
        r'download="([^"]*)" href="data:application/json;base64,(.*?)"', report
    ).groups()
    (folder / name).write_bytes(base64.b64decode(data))
    return folder / name


def commands(report):
    return html.unescape(re.search(r'<pre class="commands">(.*?)</pre>', report, re.S)[1])


@pytest.mark.parametrize("engine", ["auto", "monte-carlo", "hazard", "rare-event"])
def test_the_reports_command_gives_the_reports_figure(engine, tmp_path, monkeypatch):
    network = samples.load("voting-sensors")
    settings = Settings(engine=engine, trials=300, seed=7, confidence=0.9, interval="wilson")
    report = network_report(network, settings, **WORK)
    assert relcore.load(save_source(report, tmp_path)) == network
    monkeypatch.chdir(tmp_path)
    analysis, importance = (
        json.loads(CliRunner().invoke(main, [*shlex.split(line)[1:], "--json"]).stdout)
        for line in commands(report).splitlines()[:2]
    )
    (point,) = analysis["points"]
    pair = (relcore.Estimate(**point[name]) for name in ("reliability", "unreliability"))
    assert f"<td>{digits.with_interval(*pair)}</td>" in re.sub("</?span.*?>", "", report)
    assert importance["time"] == point["time"] == network.mission_time


def test_the_comparisons_code_runs_on_the_file_it_holds(tmp_path, monkeypatch, capsys):
    designs = (("one", PUMP), ("two", relcore.duplicate(PUMP, "s-t")))
    report = comparison_report(ComparisonRequest(designs, None, Settings()), **WORK)
    save_source(report, tmp_path)
    monkeypatch.chdir(tmp_path)
    exec(commands(report))
    assert re.search(r"mttf_difference +NaN +500", capsys.readouterr().out)
    assert '<small class="better">+500</small>' in report


@pytest.mark.parametrize("engine", ["auto", "monte-carlo"])
@pytest.mark.parametrize(
    ("network", "said"),
    [
        (networks.bridge(), "0.97"),
        (replace(PUMP, mission_time=None), "No mission time is set"),
        (replace(PUMP, mission_time=0), "Importance at 0"),
        (replace(PUMP, links=[Link("s", "t")]), "never fails"),
        (replace(PUMP, links=[replace(PUMP.links[0], end="s")]), "There is no path"),
        (replace(PUMP, links=[*PUMP.links, Link("s", "t", Fixed(0.5))]), "MTTF is infinite"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unusual_models_get_a_report(network, said, engine):
    assert said in network_report(network, Settings(engine=engine), **WORK)


def test_a_difference_shows_only_the_digits_that_are_right():
    def mttf_change(mean):
        other = Network(links=[Link("s", "t", Exponential(mean=mean))], sources=["s"], sinks=["t"])
        cell = comparison_texts(relcore.compare({"a": PUMP, "b": other}, 100))["MTTF"][1]
        return cell.detail, cell.tone

    assert mttf_change(876.54321) == ("-123.5", "worse")
    assert mttf_change(1000.0043219) == ("+0.0043", "better")
    assert mttf_change(1000.000001) == ("the same", "")


def test_a_name_that_looks_like_an_interval_is_not_set_as_one():
    table = html_table({"Part": ["Pipe (A to B)"], "R": [Cell.of(relcore.Estimate(0.5, 0.4, 0.6))]})
    assert table.count('class="interval"') == 1
    assert ">Pipe (A to B)</td>" in table
