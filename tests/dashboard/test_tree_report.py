"""What the report says of a fault tree."""

import re
import threading
from dataclasses import replace
from html import unescape

import pytest
from click.testing import CliRunner

import relcore
from dashboard.canvas import Overlay, Shading
from dashboard.canvas.tree_scene import tree_scene
from dashboard.charts.design.importance import STANDARD, importance_chart
from dashboard.charts.system.reliability import reliability_chart
from dashboard.computing.settings import Settings
from dashboard.editing.draft import drafts
from dashboard.report.network import network_report
from dashboard.state import samples
from relcore import Event, Exponential, FaultTree, Fixed, Gate
from relcore.cli import main
from tests.dashboard.test_report import differences

TREE = FaultTree(
    top="top",
    gates=[Gate("top", "or", ["C", "both"]), Gate("both", "and", ["A", "B"], label="<b>Two</b>")],
    events=[Event(name, Fixed(unreliability=0.1)) for name in "ABC"],
)
A_AND_NOT_B = FaultTree(
    top="top",
    gates=[Gate("top", "and", ["A", "not B"]), Gate("not B", "not", ["B"])],
    events=[Event(name, Exponential(rate=1), repair=Exponential(rate=3)) for name in "AB"],
)


def words(tree, **settings):
    page = network_report(
        tree, Settings(**settings), progress=lambda *_: None, cancel=threading.Event()
    )
    body = re.sub(r"<(script|style).*?</\1>", "", page, flags=re.DOTALL)
    return " ".join(re.sub(r"<[^>]*>", " ", body).split())


def test_it_lists_the_gates_counts_the_cut_sets_and_gives_fussell_vesely():
    text = words(TREE)
    assert "both &lt;b&gt;Two&lt;/b&gt; Occurs if all its inputs do A, B 0.01" in text
    assert "2 minimal cut sets: 1 of order 1, 1 of order 2" in text
    # Criticality is 0.009 / 0.109, and Fussell-Vesely 0.01 / 0.109.
    assert "A 0.08257 0.09174" in text
    assert not re.search(r"(?<!&)#\d", text)


def test_with_an_xor_gate_it_has_importance_but_no_cut_sets():
    text = words(replace(TREE, gates=[replace(TREE.gates[0], type="xor"), TREE.gates[1]]))
    assert "C, both 0.108" in text
    assert "Part Criticality Birnbaum RAW RRW C 0.9074 0.98 " in text
    assert "How the system can fail" not in text
    assert "single point" not in text.lower()


def test_with_a_not_gate_and_repair_it_has_availability_and_signed_importance():
    text = words(A_AND_NOT_B)
    assert "Top event 1 − A 0.188" in text
    assert "'B' makes the top event less likely" in unescape(text)
    assert "Part Downtime Birnbaum RAW RRW A over 99.9% 0.75 4 ∞ B -33.3% -0.25 0 0.75" in text
    assert "first outage" not in text
    assert "leaves out" not in text


def test_without_repair_such_a_tree_has_a_line_and_a_short_table():
    tree = replace(A_AND_NOT_B, mission_time=1)
    table = words(tree, measure="reliability").partition("Unreliability 1 − R")[2]
    assert table.startswith(" 0.1 0.913893 0.0861067 0.2 ")
    chart = reliability_chart(tree, {"exact": relcore.analyze(tree, times=[0, 0.5, 1])})
    assert chart.data[0].mode == "lines"


def test_one_nine_is_singular():
    tree = A_AND_NOT_B.with_fields({"A": {"repair": Exponential(rate=8)}})
    assert "0.916667 1 nine, in the long run" in words(tree)


def test_a_large_negative_importance_is_drawn_and_shaded_by_its_size():
    others = [Event(f"E{k}", Fixed(unreliability=0.01)) for k in range(12)]
    tree = FaultTree(
        top="top",
        gates=[
            Gate("top", "and", ["any", "not B"]),
            Gate("any", "or", [event.id for event in others]),
            Gate("not B", "not", ["B"]),
        ],
        events=[*others, Event("B", Fixed(unreliability=0.5))],
    )
    result = relcore.importance(tree)
    chart = importance_chart(tree, result, STANDARD[0])
    assert chart.layout.xaxis.range[0] < chart.data[0].x[-1] == pytest.approx(-1)
    shading = Shading("Criticality", {part.id: part.criticality for part in result.components})
    scene = tree_scene(drafts.from_model(tree), Overlay(shading))
    levels = {node["id"]: node.get("level") for node in scene["nodes"]}
    assert levels["E0"] < 0.1 < levels["B"] == 1
    assert scene["shading"]["high"] == "±1"


def test_rounding_that_touches_no_digit_shown_gets_no_interval():
    tree = FaultTree(
        top="top",
        gates=[
            Gate("top", "or", ["C", "g"]),
            Gate("g", "and", ["A", "n"]),
            Gate("n", "not", ["B"]),
        ],
        events=[Event(n, Fixed(unreliability=q)) for n, q in [("A", 2e-8), ("B", 0.5), ("C", 0.5)]],
    )
    assert "birnbaum" in relcore.importance(tree).components[1].intervals
    assert " B -1e-8 -1e-8 " in words(tree)


def test_the_legend_gives_the_figure_of_a_common_cause():
    draft = drafts.from_model(samples.load("loss-of-cooling"))
    scene = tree_scene(draft, Overlay(Shading("Downtime", {"Debris": 0.8236, "Bus": 0.1})))
    assert [cause["text"] for cause in scene["causes"]] == ["Debris, β=0.1: 0.824"]


def test_compared_with_such_a_tree_another_keeps_its_outages_a_year():
    designs = {"one": samples.load("loss-of-cooling"), "two": replace(A_AND_NOT_B, time_unit="h")}
    texts = differences(designs)
    assert [cell.text for cell in texts["Outages a year"]] == ["0.0856", "–"]


def test_the_command_leaves_out_the_outages_too(tmp_path):
    relcore.save(A_AND_NOT_B, path := tmp_path / "tree.json")
    printed = CliRunner().invoke(main, ["importance", str(path), "--measure", "availability"])
    assert "Part Birnbaum Downtime RAW RRW A 0.75" in " ".join(printed.output.split())
    printed = CliRunner().invoke(main, ["availability", str(path), "--time", "10"])
    assert "1-A(t) Mean 1-A 10 " in " ".join(printed.output.split())


def test_with_repair_the_cut_sets_are_ranked_by_their_unavailability():
    # The bus is down for 12 h in every 400,012.
    assert "{Bus} 3e-5 {Valve}" in words(samples.load("loss-of-cooling"))
