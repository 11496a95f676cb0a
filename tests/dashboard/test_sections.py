"""The one description of the sections, which the Design page and the report both follow."""

import re
from dataclasses import replace

import pytest

import relcore
from dashboard.computing.settings import Settings
from dashboard.report.network import network_report
from dashboard.sections import availability, catalog, comparison
from dashboard.sections.blocks import Chart
from dashboard.sections.section import Context, DashboardMeasure
from relcore import Event, Exponential, FaultTree, Gate, Link, Network
from tests.analyses.test_measures import ExpectedCost
from tests.dashboard.test_report import WORK

PUMP = Link("s", "t", Exponential(mean=900, error_factor=2), repair=Exponential(mean=100))
REPAIRED = Network(links=[PUMP], sources=["s"], sinks=["t"], mission_time=100)
UNREPAIRED = replace(REPAIRED, links=[Link("s", "t", Exponential(mean=900))])
NOT_GATE = FaultTree(
    top="top", gates=[Gate("top", "not", ["A"])], events=[Event("A", Exponential(rate=1))]
)
OF_A_LIFE = ["Reliability", "Unreliability", "Hazard rate", "Life histogram", "B-lives and age"]
WITH_REPAIR = ["Availability", "Unavailability", "Downtime distribution", "First outage"]


def test_the_dashboard_offers_every_measure_of_the_library():
    offered = {measure.definition.name for measure in (*catalog.MEASURES, *catalog.CRITERIA)}
    assert offered == set(relcore.MEASURES)


@pytest.mark.parametrize(
    ("model", "chosen", "tabs"),
    [
        (REPAIRED, "availability", [*WITH_REPAIR, "Importance", "What if", "Uncertainty"]),
        (REPAIRED, "reliability", [*OF_A_LIFE, "Importance", "What if", "Uncertainty"]),
        (UNREPAIRED, "availability", [*OF_A_LIFE, "Importance", "What if"]),
        (
            relcore.to_fault_tree(UNREPAIRED),
            "reliability",
            [*OF_A_LIFE, "Cut sets", "Importance", "What if"],
        ),
        (NOT_GATE, "reliability", [*OF_A_LIFE[:2], "Importance", "What if"]),
    ],
)
def test_a_model_has_the_tabs_of_the_features_that_it_uses(model, chosen, tabs):
    measure = catalog.chosen_measure(Settings(measure=chosen), model)
    assert [section.tab for section in catalog.tabs(model, measure)] == [*tabs, "Components"]


@pytest.mark.parametrize("measure", catalog.MEASURES, ids=lambda each: each.definition.name)
def test_the_report_has_the_sections_of_the_catalog_in_their_order(measure):
    report = network_report(REPAIRED, Settings(trials=100, measure=measure.definition.name), **WORK)
    headings = re.findall(r'<h2><span class="number">\d+</span> (.*?)</h2>', report)
    titles = [s.title for s in catalog.report_sections(REPAIRED, measure) if s.title]
    assert headings[1:-2] == titles
    assert titles[-3:] == [
        "Which parts matter most",
        "What duplicating one part would gain",
        "Uncertainty from the data",
    ]


def test_a_measure_with_only_its_abstract_methods_has_a_headline_and_a_comparison():
    class Plain(DashboardMeasure):
        definition = relcore.MEASURES["availability"]
        applies, solve = availability.MEASURE.applies, availability.MEASURE.solve
        engine_options = availability.MEASURE.engine_options
        solve_uncertainty = availability.MEASURE.solve_uncertainty

    class Request(comparison.ComparisonRequest):
        measure = Plain()

    headline = Plain().headline(REPAIRED, Plain().solve(REPAIRED, Settings()))
    assert [metric.value for metric in headline] == ["0.9", "0.1", "0.001", "900", "100", "exact"]
    designs = (("one", REPAIRED), ("two", relcore.duplicate(REPAIRED, "s-t")))
    request = Request(designs, None, Settings())
    result = comparison.solve(request, **WORK)
    table = comparison.differences(request, result).shown
    # Two such pumps are both down for 0.1² of the time.
    assert [table[name][1].detail for name in ("Availability", "Unavailability")] == [
        "+0.09",
        "90% less",
    ]
    (figure,) = comparison.charted_figures(request, result)
    assert comparison.chart(request, result, figure).figure.data[0].x == pytest.approx((0.1, 0.01))


def test_a_measure_that_is_not_a_probability_has_no_importance_and_takes_the_chosen_time():
    class Cost(DashboardMeasure):
        definition = ExpectedCost.measure
        applies = solve = engine_options = solve_uncertainty = None

    assert [section.tab for section in catalog.tabs(UNREPAIRED, Cost())] == [
        "What if",
        "Components",
    ]
    assert Cost().comparison_options([UNREPAIRED], 50, None) == {"time": 50}


@pytest.mark.parametrize(("count", "charts"), [(2, 1), (10**9, 0)])
def test_a_first_outage_that_has_no_figures_has_no_empty_chart(count, charts):
    unit = {"repair": Exponential(mean=1), "count": count, "needed": count // 2}
    model = Network(links=[Link("s", "t", Exponential(mean=9), **unit)], sources=["s"], sinks=["t"])
    result = relcore.availability(model, "exact", times=[1, 2])
    context = Context(model, availability.MEASURE, Settings(), result, lambda *_, **__: result)
    (section,) = (s for s in availability.MEASURE.sections if s.tab == "First outage")
    assert sum(isinstance(block, Chart) for block in section.content(context)) == charts
