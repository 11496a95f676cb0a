"""The sections on throughput and on each sink, and judging designs by throughput."""

from dataclasses import replace

import pytest

import relcore
from dashboard.canvas.scene import Overlay, Shading, scene
from dashboard.computing.settings import Settings
from dashboard.editing.draft import drafts
from dashboard.report.network import network_report
from dashboard.sections import catalog, comparison, sinks, throughput
from dashboard.sections.blocks import DataTable, Drawing, Headline, SideBySide
from dashboard.sections.section import Context
from dashboard.state import samples
from dashboard.views.design.what_if import sweeping
from dashboard.widgets import jobs
from relcore import Exponential, Link, Network, Node
from tests.dashboard.test_demands import plant
from tests.dashboard.test_report import WORK
from tests.matrix.test_pages import prepare
from tests.matrix.visit import Visit, watching

# Each line is down for a tenth of the time, and fails once in 1,000 h.
LINES = [Link(*ends, Exponential(mean=900), repair=Exponential(mean=100)) for ends in ("sa", "ab")]
FEEDER = Network(
    nodes=[Node("s"), Node("a", customers=3), Node("b")],
    links=LINES,
    sources=["s"],
    sinks=["a", "b"],
    time_unit="h",
    mission_time=90,
)


def blocks_of(section, network, measure="availability"):
    def compute(slot, function, *args, **options):
        return function(*args, **WORK)

    settings = Settings(measure=measure)
    chosen = catalog.chosen_measure(settings, network)
    context = Context(network, chosen, settings, chosen.solve(network, settings), compute)
    return {type(block): block for block in section.content(context)}


@pytest.mark.parametrize(
    ("name", "extra"),
    [
        (samples.FIRST, []),
        ("ring-main", ["Each sink"]),
        ("ring-supply", ["Throughput", "Each sink"]),
    ],
)
def test_the_tabs_appear_with_a_demand_and_with_several_sinks(name, extra):
    model = samples.load(name)
    tabs = [s.tab for s in catalog.tabs(model, catalog.chosen_measure(Settings(), model))]
    assert [tab for tab in tabs if tab in ("Throughput", "Each sink")] == extra


def test_the_steps_of_the_output_are_those_of_the_binomial_distribution():
    found = blocks_of(throughput.SECTION, plant())
    (steps,) = found[SideBySide].blocks[0].figure.data
    # Of three pumps at 0.9, none works with 0.001, and one with 0.027.
    assert (steps.y[1:], steps.x[1:3]) == ((0, 50, 100), pytest.approx((0.001, 0.028)))
    assert [m.value for m in found[Headline].metrics] == ["0.9855", "0.0145", "0.028", "1.45 MW"]


def test_what_is_lost_of_a_flow_in_percent_is_in_hours_of_full_output():
    nodes = [Node("s"), Node("a", demand=50)]
    line = replace(FEEDER, nodes=nodes, links=LINES[:1], sinks=["a"], flow_unit="%")
    # Half of the full output is lost for a tenth of 8,760 h.
    assert blocks_of(throughput.SECTION, line)[Headline].metrics[-1].value == "438 h"


def test_a_subsystem_is_shaded_by_the_sum_of_its_parts_shares():
    shares = blocks_of(throughput.SECTION, samples.load("plant-output"))[Drawing].overlay.shading
    drawn = ("Train 1", "Train 2", "Train 3", "Header", "Export pumps")
    assert sum(shares.values[name] for name in drawn) == pytest.approx(1)


def test_the_sinks_are_ranked_and_shaded_by_their_hours_down():
    found = blocks_of(sinks.SECTION, FEEDER)
    assert found[DataTable].data["Sink"] == ["b", "a"]
    assert found[Drawing].overlay.shading.values == pytest.approx({"a": 876, "b": 0.19 * 8760})
    # SAIFI is 8.76 (3 + 1.8) / 4, and SAIDI is 8,760 (3 × 0.1 + 0.19) / 4.
    assert [m.value for m in found[Headline].metrics] == ["10.5", "1,070 h", "102 h"]


def test_without_repair_each_sink_has_a_curve():
    table, chart = blocks_of(sinks.SECTION, FEEDER, "reliability")[SideBySide].blocks
    assert table.data["R at 90 h"] == pytest.approx([0.818731, 0.904837], rel=1e-6)
    assert [curve.name for curve in chart.figure.data] == ["b", "a"]


def test_the_report_states_the_demand_and_has_the_throughput():
    report = network_report(plant(), Settings(), **WORK)
    wanted = ("can carry", "How much gets through", "Lost output", "link Pumps → t", "in MW.")
    assert [text for text in wanted if text.lower() not in report.lower()] == []
    assert [text for text in ("parts connect", "1 of 3", "failure mode") if text in report] == []


def test_designs_are_compared_by_throughput():
    larger = replace(plant(), nodes=[replace(n, count=n.count and 4) for n in plant().nodes])
    by_throughput, _ = catalog.criteria(catalog.MEASURES[-1], plant(), larger)
    designs = (("three", plant()), ("four", larger))
    request = comparison.ComparisonRequest(designs, None, Settings(), by_throughput)
    table = comparison.differences(request, comparison.solve(request, **WORK))
    # Of four pumps, none works with 0.0001, and one with 0.0036.
    assert table.data["lost share"] == pytest.approx([0.0145, 0.0019])
    assert table.shown["Mean flow (MW)"][0].text == "98.55"


def test_designs_with_different_units_of_flow_get_a_warning_and_no_unit():
    designs = {"MW": plant(), "kW": replace(plant(), flow_unit="kW")}
    result = relcore.compare(designs, measure="throughput")
    assert result.flow_unit is None
    assert "flow-units-differ" in [note.code for note in result.notes]


def test_a_shortfall_that_stays_certain_does_not_change_by_rounding_error():
    station = samples.load(samples.FIRST)
    flows = {"Pump A": {"capacity": 60}, "Pump B": {"capacity": 60}, "Outlet": {"demand": 200}}
    model = replace(station, nodes=[replace(n, **flows.get(n.id, {})) for n in station.nodes])
    gains = relcore.duplication_gains(model, measure="throughput", time=8760)
    shortfall = relcore.MEASURES["throughput"].figure("shortfall")
    assert {shortfall.gain(part).value for part in gains.components} == {0}


@pytest.mark.parametrize(
    ("hours", "levels", "low"),
    [
        ({"a": 1, "b": 4}, [0.25, 1], "0"),
        ({"s": 0, "a": 0.001, "b": 10}, [0, 1], "0.001"),
        ({"a": 0.1 * 10**0.5, "b": 10}, [0.25, 1], "0.1"),
    ],
)
def test_sinks_that_differ_by_decades_are_shaded_on_a_log_scale(hours, levels, low):
    draft, shading = drafts.from_model(FEEDER), Shading("Hours", hours, may_be_logarithmic=True)
    drawn = scene(draft, drafts.positions(draft), Overlay(shading))
    assert [node["level"] for node in drawn["nodes"] if node.get("sink")] == levels
    assert drawn["shading"]["low"] == low


def test_the_page_sweeps_the_demand_by_throughput(set_limit):
    def start(state):
        prepare(state, plant())
        state["design-tab"], state["what-if-view"] = "What if", "sweep"

    set_limit(jobs.PATIENCE_SECONDS, 600)
    set_limit(sweeping.POINTS, 3)
    with watching() as errors:
        visit = Visit("design", start)
        visit.send()
    chosen = {box.label: box.value for box in visit.app.selectbox}
    assert [*errors, *visit.app.exception] == []
    assert [chosen[label] for label in ("Judge", "Parameter", "Plot")] == [
        "By throughput",
        "demand",
        "lost_share",
    ]
