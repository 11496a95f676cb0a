"""Capacities and demands on the drawing, and through the edits that move or remove a sink."""

from dataclasses import replace

import pytest

import relcore
from dashboard.canvas import Sheet, edit_queue
from dashboard.canvas.scene import scene
from dashboard.editing.diagram import clipboard, edits, mistakes
from dashboard.editing.draft import drafts, sinks
from dashboard.editing.tables import cell_edits, rows
from dashboard.state.workspace import Workspace
from relcore import Fixed, Link, ModelError, Network, Node
from tests.dashboard.test_panel import Shown

LIFE = Fixed(0.9)
LOAD = {"demand": 100, "customers": 40}


def plant(**sink):
    """Three pumps of 50 MW, and a cable of 120 MW that never fails."""
    nodes = [Node("s"), Node("Pumps", LIFE, count=3, capacity=50), Node("t", **LOAD | sink)]
    links = [
        Link("s", "Pumps", id="in", directed=True),
        Link("Pumps", "t", id="cable", directed=True, capacity=120),
    ]
    return Network(nodes=nodes, links=links, sources=["s"], sinks=["t"], flow_unit="MW")


def after(network, *steps):
    sheet = Sheet(Workspace(network))
    for step in steps:
        edit_queue.apply(sheet, [step])
    assert not sheet.problem
    assert drafts.checked(sheet.workspace.draft) == sheet.workspace.draft
    return sheet


def loads(sheet):
    found = {node["id"]: sinks.fields_of(node) for node in sheet.draft["nodes"]}
    return {name: fields for name, fields in found.items() if fields}


def test_the_drawing_has_the_capacities_and_the_demand_with_their_unit():
    draft = drafts.from_model(plant())
    shown = scene(draft, drafts.positions(draft))
    items = {item["id"]: item for item in (*shown["nodes"], *shown["links"])}
    assert [items[name]["capacity"] for name in ("Pumps", "cable")] == ["3 × 50 MW", "120 MW"]
    assert (items["t"]["demand"], "part" in items["cable"]) == ("needs 100 MW", False)
    assert "Customers: 40" in items["t"]["detail"]


@pytest.mark.parametrize(
    "step", [{"op": "role", "role": "sinks", "on": False}, {"op": "delete"}], ids=["role", "delete"]
)
def test_an_edit_that_removes_a_sink_says_what_went_with_it(step):
    sheet = after(plant(), step | {"ids": ["t"]})
    assert not loads(sheet)
    assert "The demand and customers of 't' went with the sink." in sheet.side_effect
    sheet.workspace.undo()
    assert loads(sheet) == {"t": LOAD}


@pytest.mark.parametrize("op", ["series", "parallel"])
def test_repeating_a_block_that_is_the_sink_does_not_change_the_demand(op):
    sheet = after(plant(life=LIFE), {"op": op, "ids": ["t"]})
    (sink,) = sheet.draft["sinks"]
    assert (loads(sheet), sheet.side_effect) == ({sink: LOAD}, "")
    assert len(sheet.workspace.system.parts) == 3


def test_a_duplicated_load_is_a_sink_too():
    sheet = after(plant(), {"op": "duplicate", "ids": ["t"]})
    assert (loads(sheet), sheet.draft["sinks"]) == ({"t": LOAD, "t 2": LOAD}, ["t", "t 2"])


def test_pasted_flows_bring_their_unit_and_are_refused_in_another():
    draft = drafts.from_model(plant())
    piece = clipboard.copy(edits.move(draft, drafts.positions(draft)), ["Pumps"])
    assert clipboard.paste(drafts.blank(), piece)["flow_unit"] == "MW"
    with pytest.raises(ModelError, match="in 'MW', and this model has them in 'kW'"):
        clipboard.paste(drafts.blank() | {"flow_unit": "kW"}, piece)


def test_a_wire_keeps_its_capacity_through_a_subsystem_and_back():
    grouping = {"op": "subsystem", "ids": ["Pumps", "cable"]}
    sheet = after(plant(), grouping, {"op": "unpack", "ids": ["S1"]})
    capacities = [
        entry["capacity"] for entry in drafts.elements(sheet.draft) if "capacity" in entry
    ]
    assert (capacities, loads(sheet)) == ([50, 120], {"t": LOAD})


def test_a_parallel_block_does_not_duplicate_the_wire_that_limits_it():
    sheet = after(plant(), {"op": "parallel", "ids": ["Pumps"]})
    assert [link["capacity"] for link in sheet.draft["links"] if "capacity" in link] == [120]


def test_a_wire_with_a_capacity_is_no_bypass():
    def kinds(**wire):
        network = plant()
        network = replace(network, links=[*network.links, Link("s", "t", directed=True, **wire)])
        return [mistake.kind for mistake in mistakes.on_sheet(drafts.from_model(network))]

    assert (kinds(), kinds(capacity=10)) == (["bypass"], [])


def test_a_draft_whose_only_demand_is_zero_can_be_reopened():
    draft = sinks.set_values(drafts.from_model(plant()), "demand", {"t": 0})
    assert drafts.checked(draft) == draft
    assert "Every demand is 0" in Workspace(draft).hint


def test_the_hint_says_that_capacities_lack_a_demand_or_are_too_small_for_it():
    assert "until a sink has a demand" in Workspace(plant(demand=None)).hint
    assert "120" in Workspace(plant(demand=130)).hint


def test_the_panel_edits_the_demand_with_its_unit():
    shown = Shown(plant(), "t")
    shown.enter({"Demand": "80 MW", "Customers": "1,200"})
    shown.enter({"Unit of flow": "kW"})
    assert shown.workspace.undo_title == "Undo changing the unit of flow from MW to kW"
    assert relcore.to_dict(shown.workspace.system) == relcore.to_dict(
        replace(plant(demand=80, customers=1200), flow_unit="kW")
    )
    shown.enter({"Demand": "-1"})
    assert "0" in shown.problems
    assert shown.workspace.system.demands == {"t": 80}


def test_the_table_takes_a_demand_only_for_a_sink():
    draft = drafts.from_model(plant())
    assert rows.rows(draft, "nodes")[-1]["Demand"] == "100"
    assert "Demand" not in rows.columns("links")
    cells = {"s": {"Demand": "5"}, "Pumps": {"Sink": True, "Demand": "7"}, "t": {"Demand": ""}}
    outcome = cell_edits.changed(draft, "nodes", cells)
    assert drafts.to_network(outcome.draft).demands == {"Pumps": 7}
    assert list(outcome.refused) == [("s", "Demand")]


def test_a_capacity_cell_takes_the_unit_of_flow_and_no_other():
    draft = drafts.from_model(plant())
    cells = {
        "Pumps": {"Capacity": "1200 MW"},
        "s": {"Capacity": "70MW"},
        "t": {"Capacity": "5 kW"},
    }
    outcome = cell_edits.changed(draft, "nodes", cells)
    stated = {node["id"]: node.get("capacity") for node in outcome.draft["nodes"]}
    assert stated == {"s": 70, "Pumps": 1200, "t": None}
    assert list(outcome.refused) == [("t", "Capacity")]
