"""The tables and verdicts from which a buyer chooses a design."""

import re
from dataclasses import replace

import pytest

import relcore
from dashboard.charts.design import allocation as charts
from dashboard.computing.settings import Settings
from dashboard.formatting.markup import text_html
from dashboard.report.comparison import comparison_report
from dashboard.sections import comparison, gains
from dashboard.sections.comparison import ComparisonRequest
from relcore import Exponential, Link, Network
from tests.analyses.test_measures import COST, COST_RATE, ExpectedCost
from tests.dashboard.test_report import WORK, read
from tests.support.networks import three_priced_parts, trip_valve


def table_of(**designs):
    request = ComparisonRequest(tuple(designs.items()), None, Settings(measure="availability"))
    return comparison.differences(request, comparison.solve(request, **WORK))


def test_designs_with_proof_tests_have_their_bands_units_and_costs():
    table = table_of(one=trip_valve(), two=trip_valve(count=2, needed=1))
    assert [(cell.text, cell.detail, cell.remark) for cell in table.shown["PFDavg"]] == [
        ("0.008709", "", "in the band of SIL 2"),
        ("1.01e-4", "98.8% less", "in the band of SIL 3"),
    ]
    assert [(cell.text, cell.detail) for cell in table.shown["Total cost"]] == [
        ("4", ""),
        ("8", "+4"),
    ]
    assert (table.data["units"], table.data["total cost"]) == ([1, 2], [4, 8])
    assert table.data["SIL band of PFDavg"][1] == "in the band of SIL 3"
    assert "A SIL claim needs more" in table.legend[-1]


def test_a_design_with_no_repair_does_not_have_fewer_outages():
    unrepaired = trip_valve(test=None, cost=None)
    repaired = unrepaired.with_fields({"Valve": {"repair": Exponential(mean=8)}})
    table = table_of(repaired=repaired, unrepaired=unrepaired).shown
    cell = table["Outages a year"][1]
    assert (cell.text, cell.detail, cell.remark) == ("–", "", "not restored")
    assert table["Downtime a year"][1].tone == "worse"
    assert not {"PFDavg", "Total cost"} & table.keys()


def test_the_report_lists_alternatives_in_words():
    model = three_priced_parts()
    designs = (("now", model), ("better", relcore.allocate(model, budget=55).model()))
    text = read(comparison_report(ComparisonRequest(designs, None, Settings()), **WORK))
    assert re.search(r"A\|Original\|[^|]*0\.9\|10\| ?A\|Premium\|[^|]*0\.99\|15\|", text)
    assert not re.search("(name|life|cost)=", text)


@pytest.mark.parametrize("number", ["1.5e-06", "15,000.5", "1 − 2e-09", "-0.25", "54.9%", "≤ 3e-5"])
def test_a_number_is_kept_whole_and_the_text_around_it_stays_text(number):
    whole = f'<span style="white-space:nowrap">{number}</span>'
    assert text_html(f"<b>'λ={number} B10") == f"&lt;b&gt;&#x27;λ={whole} B10"


def test_the_verdict_claims_only_what_is_proved():
    result = relcore.allocate(three_priced_parts(), budget=55)
    partial = replace(result, whole_front=False)
    for allocation, design, claim in (
        (result, result.front[0], "Proved best for its cost"),
        (partial, result, "Proved best for its cost"),
        (partial, result.front[0], "The best found for its cost"),
        (replace(partial, optimal=False), result, "The best found for its cost"),
        (replace(partial, budget=None, target=0.9), result, "Proved cheapest for the target"),
    ):
        assert charts.verdict(allocation, design) == f"{claim}, with up to 4 of each part."


def test_the_changes_are_those_from_the_model_as_it_is_drawn():
    applied = relcore.allocate(three_priced_parts(), budget=55).model()
    same, cheapest = (relcore.allocate(applied, budget=budget) for budget in (55, 30))
    assert charts.changes_table(same, same)["Part"] == []
    assert charts.changes_table(cheapest, cheapest) == {
        "Part": ["A", "B", "C"],
        "Copies": [1, "2 → 1", "2 → 1"],
        "Alternative": ["Original", "", ""],
    }


@pytest.mark.parametrize("figure", [COST, COST_RATE], ids=["the main figure", "another figure"])
def test_where_lower_is_better_the_largest_fall_comes_first(figure):
    # The parts fail alike, and a copy of any saves 70.5. So its price decides the order.
    prices = {"a": 50, "b": 200, "c": 5}
    links = [
        Link(str(n), str(n + 1), Exponential(rate=1e-3), id=name, cost=price)
        for n, (name, price) in enumerate(prices.items())
    ]
    model = Network(links=links, sources=["0"], sinks=["3"])
    result = relcore.duplication_gains(model, 100, measure=ExpectedCost())
    assert [part.id for part in result.components] == ["c", "a", "b"]
    if figure != COST:
        result = replace(result, components=result.components[::-1])
    assert [part.id for part in gains.sorted_parts(result, figure)] == ["c", "a", "b"]
    sizes = gains.improvements(result, figure)
    assert sizes["c"] > sizes["a"] > 0 > sizes["b"]
