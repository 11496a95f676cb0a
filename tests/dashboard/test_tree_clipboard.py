"""Copy and paste in a fault tree, and what edits do to its lives and common causes."""

import json

import pytest

import relcore
from dashboard.canvas import Sheet, edit_queue
from dashboard.editing.diagram import edits
from dashboard.editing.draft import drafts, templates, tree_drafts
from dashboard.state.workspace import Workspace
from relcore import Event, Exponential, FaultTree, Fixed, Gate
from tests.support.sheets import diagram, send

Q = 0.1


def two_trains():
    """Both trains must fail. Each fails with its own pump, or with the bus that they share."""
    gates = [
        Gate("Top", "and", ["Train 1", "Train 2"]),
        Gate("Train 1", "or", ["Pump 1", "Bus"], label="No flow"),
        Gate("Train 2", "or", ["Pump 2", "Bus"]),
    ]
    events = [Event(name, Fixed(1 - Q)) for name in ("Pump 1", "Pump 2", "Bus")]
    return Sheet(Workspace(FaultTree(top="Top", gates=gates, events=events, mission_time=1)))


def top_probability(sheet):
    assert not sheet.problem
    return pytest.approx(relcore.analyze(sheet.workspace.system).points[0].unreliability.value)


def inputs(sheet, gate):
    return tree_drafts.gates(sheet.draft)[gate]["inputs"]


@pytest.mark.parametrize(
    ("op", "selected"), [("paste", "Top"), ("paste", None), ("duplicate", None)]
)
def test_a_copied_train_has_its_own_pump_and_the_same_bus(op, selected):
    sheet = two_trains()
    before = sheet.draft
    send(sheet, "copy", ["Train 1"])
    send(sheet, op, selected and [selected])
    assert inputs(sheet, "Train 3") == ["Pump 3", "Bus"]
    assert [(e["id"], e["label"]) for e in sheet.selected] == [("Train 3", "No flow")]
    assert top_probability(sheet) == Q + (1 - Q) * Q**3
    send(sheet, "undo")
    assert sheet.draft == before


@pytest.mark.parametrize(("name", "parent"), [("Train 1", "Top"), ("Bus", "Train 1")])
def test_cutting_and_pasting_back_changes_nothing(name, parent):
    sheet = two_trains()
    send(sheet, "select", [name])
    edit_queue.apply(sheet, [{"op": "copy"}, {"op": "remove", "parent": parent}])
    assert name not in inputs(sheet, parent)
    send(sheet, "paste", [parent])
    assert drafts.names(sheet.draft) == drafts.names(two_trains().draft)
    assert top_probability(sheet) == Q + (1 - Q) * Q**2


def test_a_repeated_event_that_is_duplicated_under_its_gate_is_a_new_event():
    sheet = two_trains()
    send(sheet, "duplicate", ["Bus"], parent="Train 2")
    assert inputs(sheet, "Train 2") == ["Pump 2", "Bus", "Bus 2"]


def test_a_branch_goes_into_another_tree_with_its_cause_and_in_its_time_unit():
    source, target = (Sheet(Workspace(templates.fault_tree())) for _ in range(2))
    send(source, "cause", ["E2", "E3"], on=True)
    send(source, "copy", ["G1", "E2"])
    target.edit(edits.set_heading, time_unit="day")
    send(target, "paste", piece=json.loads(json.dumps(source.copied)))
    tree = target.workspace.system
    assert inputs(target, "Top") == ["E1", "G1", "G2"]
    assert [cause.members for cause in tree.common_cause] == [("E4", "E5")]
    assert tree.parts["E4"].to_dict()["rate"] == pytest.approx(24e-4)


def test_trees_and_diagrams_refuse_each_others_pieces():
    tree, blocks = two_trains(), diagram("sABt")
    send(tree, "paste")
    assert "nothing to paste" in tree.problem
    send(tree, "copy", ["Train 1"])
    send(blocks, "copy", "A")
    send(tree, "paste", piece=blocks.copied)
    send(blocks, "paste", piece=tree.copied)
    assert "part of a diagram, and cannot go into a fault tree" in tree.problem
    assert "part of a fault tree, and cannot go into a diagram" in blocks.problem


def test_a_member_that_is_made_a_gate_stays_in_its_cause_under_the_gate():
    sheet = two_trains()
    send(sheet, "cause", ["Pump 1", "Pump 2"], on=True)
    before = top_probability(sheet).expected
    send(sheet, "retype", ["Pump 1"], kind="or")
    assert inputs(sheet, "Pump 1") == ["Pump 1 itself"]
    assert sheet.draft["common_cause"][0]["members"] == ["Pump 1 itself", "Pump 2"]
    assert (top_probability(sheet), sheet.side_effect) == (before, "")


@pytest.mark.parametrize(
    ("op", "name", "step"),
    [("remove", "Pump 1", {}), ("retype", "Pump 1", {"kind": "house"}), ("remove", "Train 1", {})],
)
def test_an_edit_says_what_it_did_to_a_common_cause(op, name, step):
    for others, said in ([], "was removed"), (["Bus"], "has 2 members left"):
        sheet = two_trains()
        send(sheet, "cause", ["Pump 1", "Pump 2", *others], on=True)
        send(sheet, op, [name], **step)
        assert f"The common cause 'Cause 1' {said}." in sheet.side_effect
        send(sheet, "undo")
        assert sheet.side_effect == ""


def test_a_new_event_has_a_placeholder_until_its_life_is_entered():
    sheet = two_trains()
    sheet.last_life = Exponential(mean=5).to_dict()
    send(sheet, "add", ["Train 1"], kind="event")
    send(sheet, "retype", ["Train 2"], kind="event")
    assert {e["id"] for e in sheet.draft["nodes"] if "placeholder" in e} == {"E1", "Train 2"}
    sheet.edit(edits.set_life, ["E1"], Exponential(mean=5))
    assert {e["id"] for e in sheet.draft["nodes"] if "placeholder" in e} == {"Train 2"}
