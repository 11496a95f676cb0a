"""Costs and alternative parts in each format. A column of costs never stops a file from opening."""

from dataclasses import replace

import pytest

import relcore
from relcore import Alternative, Exponential, Link, Network, Part

LIFE = Exponential(mean=900)
MAKES = [Alternative("heavy", Exponential(mean=5000), cost=7.5, repair=relcore.Constant(4))]
MODEL = Network(
    links=[
        Link("s", "x", LIFE, id="A", cost=1.125, alternatives=MAKES),
        Link("x", "t", LIFE, id="free", cost=0),
        Link("x", "t", id="B", component="bus"),
    ],
    components={"bus": Part(LIFE, cost=1200)},
    sources=["s"],
    sinks=["t"],
)


def table(heading, *cells, **options):
    rows = [f"s;t;900;{cell}" for cell in cells]
    text = "\n".join([f"from;to;MTBF (h);{heading}", *rows])
    reading = relcore.read(text.encode(), name="a.csv", sources=["s"], sinks=["t"], **options)
    return [link.cost for link in reading.model.links], {note.code for note in reading.notes}


@pytest.mark.parametrize("format", ["json", "graphml"])
def test_costs_and_alternatives_come_back(format):
    saved = relcore.export(MODEL, format)
    assert relcore.read(saved.data, name=f"a{saved.suffix}").model == MODEL


def test_csv_holds_costs_and_says_that_it_drops_alternatives():
    saved = relcore.export(MODEL, "csv")
    model = relcore.read(saved.data, name="a.csv").model
    assert {name: model.part(name).cost for name in model.parts} == {
        "A": 1.125,
        "free": 0,
        "bus": 1200,
    }
    assert [note.parts for note in saved.notes if note.severity == "warning"] == [("A",)]


def test_open_psa_keeps_costs_and_alternatives():
    again = relcore.read(relcore.export(MODEL, "open-psa").data).model
    assert again.detailed_parts == MODEL.detailed_parts


@pytest.mark.parametrize(
    ("heading", "cells", "costs", "is_noted"),
    [
        ("Cost", ["12", ""], [12, None], False),
        ("Unit price (EUR)", ["1.200,50 €", "1.200"], [1200.5, 1200], False),
        ("cost", ["$1,200.00", "ask"], [1200, None], True),
        ("Cost", ["-3", "inf", "4"], [None, None, 4], True),
        ("Cost", ["$3", "€4"], [None, None], True),
        ("Cost", ["high", "low"], [None, None], False),
        ("Repair cost", ["3", "4"], [None, None], False),
        ("Total cost", ["3", "4"], [None, None], False),
    ],
)
def test_a_column_of_any_content(heading, cells, costs, is_noted):
    found, codes = table(heading, *cells)
    assert (found, "cost-unread" in codes) == (costs, is_noted)


def test_any_column_can_be_chosen_or_left():
    assert table("Capex", "3", columns={"Capex": "cost"})[0] == [3]
    assert table("Cost", "3", columns={"Cost": "ignore"})[0] == [None]


def test_a_shared_part_with_several_costs_still_opens():
    text = b"from,to,shared,MTBF (h),cost\ns,x,bus,900,1\nx,t,bus,900,2\n"
    reading = relcore.read(text, name="a.csv", sources=["s"], sinks=["t"])
    assert reading.model.part("bus").cost == 2
    assert "costs-differ" in {note.code for note in reading.notes}


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"cost": -1}, "'Cost' must be at least 0"),
        ({"cost": "much"}, "'Cost' must be a number"),
        ({"alternatives": [{"name": "a"}]}, "alternative 1.*[Cc]ost"),
        ({"alternatives": [{"name": "a", "cost": None}]}, "alternative 1.*[Cc]ost"),
        ({"alternatives": [{"name": "a", "cost": 1}] * 2}, "are named 'a'"),
    ],
)
def test_bad_fields(fields, message):
    with pytest.raises(relcore.ModelError, match=message):
        Part.from_dict({"life": LIFE.to_dict(), **fields})


def test_a_cost_changes_no_other_result():
    bare = MODEL.with_fields({name: {"cost": None, "alternatives": None} for name in MODEL.parts})
    priced, bare = (replace(model, mission_time=100) for model in (MODEL, bare))
    for call in (relcore.analyze, relcore.importance, relcore.reduction_steps):
        assert call(priced).to_dict() == call(bare).to_dict()
