import base64
import html
import json
import math
import re
import shlex
from dataclasses import replace
from pathlib import Path

import pytest
from click.testing import CliRunner

import relcore
from dashboard.charts.system.downtime import distribution_metrics
from dashboard.computing.settings import Settings
from dashboard.formatting import digits
from dashboard.formatting.html_tables import Cell, html_table
from dashboard.report.comparison import comparison_report
from dashboard.report.document import TitleBlock
from dashboard.report.network import network_report
from dashboard.sections import comparison
from dashboard.sections.comparison import ComparisonRequest
from dashboard.state import browser_storage
from dashboard.state.title_blocks import TitleBlocks
from relcore import Exponential, Fixed, Link, Network, Node
from relcore.cli import main
from tests.support import networks
from tests.support.refusing_engine import replace_the_exact_engine

WORK = {"progress": None, "cancel": None, "executor": None}
PUMP = replace(networks.from_pairs([("s", "t")], Exponential(mean=1000)), mission_time=100)


def save_source(report, folder):
    name, data = re.search(
        r'download="([^"]*)" href="data:application/json;base64,(.*?)"', report
    ).groups()
    (folder / name).write_bytes(base64.b64decode(data))
    return folder / name


def plain(markup):
    return html.unescape(re.sub("<.*?>", "", markup, flags=re.S))


def read(report):
    """The words of a report, with a bar after each cell."""
    body = re.sub("<script.*?</script>", "", report[report.index("<body>") :], flags=re.S)
    return " ".join(plain(body.replace("</td>", "|").replace("</div>", " ")).split())


def commands(report):
    return [
        plain(c).strip() for c in re.findall(r'<pre class="commands">(.*?)</pre>', report, re.S)
    ]


def run_commands(report, folder, monkeypatch):
    """The JSON of each of the report's commands, run on the file that it holds."""
    save_source(report, folder)
    monkeypatch.chdir(folder)
    *lines, _ = commands(report)[0].splitlines()
    runs = [CliRunner().invoke(main, [*shlex.split(line)[1:], "--json"]) for line in lines]
    return [json.loads(run.stdout) for run in runs]


def run_python(report):
    printed = []
    exec(commands(report)[-1], {"print": printed.append})
    return printed


def differences(designs, time=None):
    request = ComparisonRequest(tuple(designs.items()), time, Settings())
    return comparison.differences(request, comparison.solve(request, **WORK)).shown


def cell(point, *names):
    return digits.with_interval(*(relcore.Estimate(**point[name]) for name in names))


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["auto", "bounds", "monte-carlo", "hazard", "rare-event"])
def test_the_reports_command_gives_the_reports_figure(engine, tmp_path, monkeypatch):
    network = relcore.load(Path(__file__).parents[1] / "data/safety/drawn-vote.json")
    settings = Settings(engine, 300, 7, 0.9, "wilson", measure="reliability")
    report = network_report(network, settings, **WORK)
    assert relcore.load(save_source(report, tmp_path)) == network
    analysis, importance = run_commands(report, tmp_path, monkeypatch)
    (point,) = (point for point in analysis["points"] if point["time"] == network.mission_time)
    assert f"(mission)|{cell(point, 'reliability', 'unreliability')}|" in read(report)
    assert importance["time"] == run_python(report)[0].time == network.mission_time
    assert ("confidence" in read(report)) == (engine not in ("auto", "bounds"))
    assert ("guaranteed bounds" in read(report)) == (engine == "bounds")


@pytest.mark.slow
def test_points_from_several_engines_are_named_and_reproduced(tmp_path, monkeypatch, set_limit):
    network = replace(networks.bridge(Exponential(mean=1000)), mission_time=2)
    replace_the_exact_engine(set_limit)
    report = network_report(network, Settings(trials=400), **WORK)
    points = run_commands(report, tmp_path, monkeypatch)[0]["points"]
    for point in (next(point for point in points if point["time"] == 2), points[len(points) // 2]):
        assert f"by the engine '{point['engine']}'" in read(report)
    rows = (
        f"|{cell(p, 'reliability', 'unreliability')}|{cell(p, 'unreliability', 'reliability')}|"
        f"{p['engine']}|"
        for p in points
    )
    listed = [row for row in rows if row in read(report)]
    assert len(listed) >= 11
    assert {row.split("|")[-2] for row in listed} >= {"bounds", "monte-carlo"}


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["auto", "monte-carlo"])
def test_a_report_with_repair_is_reproduced_by_its_commands(engine, tmp_path, monkeypatch):
    pump = Link("s", "t", Exponential(mean=1000), repair=Exponential(mean=10))
    pair = Network(links=[pump, pump], sources=["s"], sinks=["t"], time_unit="h", crews=1)
    report = network_report(pair, Settings(engine, 300, downtime_target="30 min"), **WORK)
    text = read(report)
    long_run, first, *_ = run_commands(report, tmp_path, monkeypatch)
    printed = {type(result): result for result in run_python(report)}
    spread, history = printed[relcore.DowntimeDistribution], printed[relcore.RepairHistory]
    first = printed[relcore.Availability].to_dict() if engine == "monte-carlo" else first
    assert f"|{cell(long_run['steady'], 'availability', 'unavailability')}|" in text
    for figure in (first["mttff"], first["points"][-1]["unreliability"]):
        assert digits.brief(relcore.Estimate(**figure)) in text
    if engine == "auto":
        # With r = 0.01, the unavailability is 2r² / (1 + 2r + 2r²).
        assert f"|{digits.number(2e-4 / 1.0202, 4)}|" in text
    missed = distribution_metrics(pair, spread, 0.5)[0]
    assert f"Probability of over 0.5 h {missed.value}" in text
    assert f"down for {digits.time(history.downtime, 'h', 3)}" in text or not history.outages
    assert "One repair runs at a time" in text
    assert "Exponential MTTR=10" in text
    assert "neither repaired" not in text


def test_a_target_that_cannot_be_read_is_a_warning():
    pump = replace(PUMP, links=[replace(PUMP.links[0], repair=Exponential(mean=10))])
    text = read(network_report(pump, Settings(trials=100, downtime_target="soon"), **WORK))
    assert "Read before using these figuresThe downtime target was not used." in text


def test_a_model_without_time_has_no_time_and_no_chatter():
    text = read(network_report(networks.bridge(), Settings(), **WORK))
    assert "0.97848" in text
    assert not re.search(r"Time|MTTF|at 0|--time|time=|'auto'|Notes on|Read before", text)


def test_warnings_come_first_whatever_their_words():
    stray = Link("t", "nowhere", Exponential(mean=50), id="Stray")
    network = replace(PUMP, nodes=[], links=[*PUMP.links, stray])
    (warning,) = relcore.model_notes(network)
    alone = read(network_report(network, Settings(), **WORK))
    request = ComparisonRequest((("one", PUMP), ("two", network)), 100, Settings())
    for text in (alone, read(comparison_report(request, **WORK))):
        assert text.count(warning) == 1
        assert text.index("Read before") < text.index(warning) < text.index("Table 1.")


def test_subsystems_counts_spares_and_causes_are_drawn_listed_and_assumed():
    life, ends = Exponential(mean=1000), {"sources": ["s"], "sinks": ["t"]}
    fans = Link("s", "t", life, id="Fans", count=3, needed=2)
    cooling = relcore.Subsystem(links=[fans], **ends)
    coolers = [Node("s", subsystem="cooling"), Node("t", subsystem="cooling")]
    pump = Link("s", "t", life, id="Pump", spares=[relcore.Spare(switch=0.9)])
    train = relcore.Subsystem(nodes=coolers, links=[pump], **ends)
    network = Network(
        nodes=[Node("s", subsystem="train"), Node("t", subsystem="train")],
        links=[Link("s", "t", life, id=name) for name in "AB"],
        subsystems={"train": train, "cooling": cooling},
        common_cause=[relcore.CommonCause("Flood", ["A", "B"], beta=0.2)],
        mission_time=100,
        **ends,
    )
    text, p = read(network_report(network, Settings(), **WORK)), math.exp(-0.1)
    two_of_three, standby = 3 * p**2 - 2 * p**3, p * (1 + 0.9 * 0.1)
    for expected in (
        "Figure 2. The diagram of 'train'.",
        "Figure 3. The diagram of 'cooling'.",
        "contains it as 4 copies",
        "Each subsystem is treated as one part.",
        f"|2 of 3 needed|{two_of_three:.6f}|",
        f"|1 cold, switch 0.9|{standby:.6f}|",
        f"|subsystem train||{two_of_three**2 * standby:.6f}|",
        f"Flood|A, B|β = 0.2 of the failure rate|{p**0.2:.6f}|",
        "A common cause fails its members",
        "A switch works with its stated probability",
    ):
        assert expected in text


def test_the_saved_title_blocks_are_read_and_others_refused():
    saved = (Path(__file__).parents[1] / "data/saved/report-1.json").read_text(encoding="utf-8")
    blocks = TitleBlocks()
    blocks.restore(browser_storage.decode(saved, 1))
    (fields,) = blocks.by_model.values()
    assert TitleBlock(**fields) == TitleBlock("North intake", "Operations", "Upgrade", "B", "May")
    for damaged in ([], {"a": []}, {"a": {"title": 1}}, {"a": {"colour": "red"}}):
        with pytest.raises(relcore.ModelError):
            blocks.restore(damaged)


def test_the_comparisons_code_runs_on_the_file_it_holds(tmp_path, monkeypatch, capsys):
    designs = (("one", PUMP), ("two", relcore.duplicate(PUMP, "s-t")))
    report = comparison_report(ComparisonRequest(designs, None, Settings()), **WORK)
    save_source(report, tmp_path)
    monkeypatch.chdir(tmp_path)
    exec(commands(report)[0])
    assert re.search(r"mttf_difference +NaN +500", capsys.readouterr().out)
    assert '<small class="better">+500</small>' in report


@pytest.mark.parametrize("engine", ["auto", "monte-carlo"])
@pytest.mark.parametrize(
    ("network", "expected"),
    [
        (networks.bridge(), "0.97"),
        (replace(PUMP, mission_time=None), "No mission time is set"),
        (replace(PUMP, mission_time=0), "each part at 0"),
        (replace(PUMP, links=[Link("s", "t")]), "never fails"),
        (replace(PUMP, links=[replace(PUMP.links[0], end="s")]), "There is no path"),
        (replace(PUMP, links=[*PUMP.links, Link("s", "t", Fixed(0.5))]), "MTTF is infinite"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unusual_models_get_a_report(network, expected, engine):
    assert expected in network_report(network, Settings(engine=engine), **WORK)


def test_a_difference_shows_only_the_digits_that_are_right():
    def mttf_change(mean):
        other = Network(links=[Link("s", "t", Exponential(mean=mean))], sources=["s"], sinks=["t"])
        cell = differences({"a": PUMP, "b": other}, 100)["MTTF"][1]
        return cell.detail, cell.tone

    assert mttf_change(876.54321) == ("-123.5", "worse")
    assert mttf_change(1000.0043219) == ("+0.0043", "better")
    assert mttf_change(1000.000001) == ("the same", "")


def test_a_name_that_looks_like_an_interval_is_not_set_as_one():
    table = html_table({"Part": ["Pipe (A to B)"], "R": [Cell.of(relcore.Estimate(0.5, 0.4, 0.6))]})
    assert table.count('class="interval"') == 1
    assert ">Pipe (A to B)</td>" in table


def test_an_error_factor_brings_a_section_on_the_data():
    model = PUMP.with_lives(dict.fromkeys(PUMP.parts, Exponential(mean=1000, error_factor=3)))
    # The 95% range of the scale is 3 ** (1.96 / 1.645) = 3.70 to either side.
    assert "MTTF 270 to 3,700" in read(network_report(model, Settings(), **WORK))
    assert "Uncertainty from the data" not in network_report(PUMP, Settings(), **WORK)
