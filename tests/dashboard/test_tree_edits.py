"""Edits of a fault tree, judged by the truth table of the tree that they leave."""

import itertools
import json
import random

import pytest

import relcore
from dashboard.canvas import Overlay, Sheet, edit_queue
from dashboard.canvas.tree_scene import tree_scene
from dashboard.editing.diagram import edits, tree_edits
from dashboard.editing.draft import drafts, templates
from dashboard.editing.draft.tree_drafts import gates, occurring
from dashboard.editing.tables import cell_edits, pasted_cells, rows
from dashboard.state import copies, samples
from dashboard.state.workspace import Workspace
from relcore import Fixed, ModelError

KINDS = ["and", "or", "atleast", "not", "xor", "event", "house"]
COOLING = drafts.from_model(samples.load("loss-of-cooling"))
# The top occurs with E1, or with both E2 and E3 under G1.
SMALL = edits.set_life(
    drafts.from_model(templates.fault_tree()), ["E1", "E2", "E3"], Fixed(unreliability=0.1)
)


def top_probability(draft):
    return relcore.analyze(drafts.to_network(draft)).points[0].unreliability.value


def inputs(draft):
    return {name: gate["inputs"] for name, gate in gates(draft).items()}


@pytest.mark.parametrize(
    ("edit", "arguments", "expected"),
    [
        (tree_edits.add, ("G1", "event"), 1 - 0.9 * 0.999),
        (tree_edits.add, ("G1", "house"), 0.1),
        (tree_edits.add_input, ("Top", "E2"), 0.19),
        (tree_edits.move, ("E1", "Top", "G1"), 0.001),
        (tree_edits.retype, (["G1"], "or"), 1 - 0.9**3),
        (tree_edits.retype, (["G1"], "xor"), 1 - 0.9 * 0.82),
        (tree_edits.retype, (["G1"], "event"), 0.19),
        (tree_edits.remove, (["G1"],), 0.1),
        (tree_edits.dissolve, ("G1",), 1 - 0.9**3),
        (tree_edits.insert_above, (["E1", "G1"], "Top", "and"), 0.001),
        (tree_edits.insert_above, (["Top"], None, "not"), 0.891),
        (tree_edits.set_top, ("G1",), 0.01),
        (tree_edits.set_min, ("G1", 1), 1 - 0.9**3),
        (edits.rename, ({"Top": "E1", "E1": "Top", "G1": "Both"},), 0.109),
    ],
)
def test_an_edit_gives_the_probability_worked_out_by_hand(edit, arguments, expected):
    assert top_probability(edit(SMALL, *arguments)) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("edit", "arguments", "said"),
    [
        (tree_edits.move, ("No flow", "No cooling", "Train A down"), "cycle"),
        (tree_edits.add_input, ("No air", "No air"), "its own input"),
        (tree_edits.move, ("Bus", "Train A down", "Train B down"), "already"),
        (tree_edits.add, ("Valve", "event"), "only a gate"),
        (tree_edits.retype, (["No flow"], "not"), "one input"),
        (tree_edits.retype, (["No cooling"], "event"), "must be a gate"),
        (tree_edits.remove, (["No cooling"],), "top cannot"),
        (tree_edits.insert_above, (["Valve", "Fan 1"], None, "or"), "inputs of one gate"),
        (edits.rename, ({"Valve": "No air"},), "taken"),
    ],
)
def test_a_refusal_says_why(edit, arguments, said):
    with pytest.raises(ModelError, match=said):
        edit(COOLING, *arguments)


def test_deleting_a_branch_keeps_what_is_used_elsewhere_and_updates_the_common_cause():
    after = tree_edits.remove(COOLING, ["Train A down"], "No flow")
    assert drafts.names(COOLING) - drafts.names(after) == {
        *("Train A down", "Pump A", "Breaker A", "Debris")
    }
    once = inputs(tree_edits.remove(COOLING, ["Bus"], "Train A down"))
    assert ["Bus" in once[gate] for gate in ("Train A down", "Train B down")] == [False, True]
    apart = tree_edits.remove(tree_edits.set_top(COOLING, "No air"), ["Fan 1"], "No air")
    assert drafts.names(COOLING) - drafts.names(apart) == {"Fan 1"}


def test_an_unfinished_tree_says_what_it_lacks_and_survives_the_browser():
    workspace = Workspace(templates.fault_tree())
    steps = [{"op": "add", "kind": kind} for kind in ("atleast", "event", "event")]
    for step, hint in zip(steps, ("no inputs yet", "needs 2 inputs", ""), strict=True):
        edit_queue.apply(Sheet(workspace), [step])
        assert hint in workspace.hint
        assert (workspace.system is None) == bool(hint)
        record = json.loads(json.dumps(copies.written(workspace.draft)))
        assert copies.read(record | {"version": copies.RECORD_VERSION}).model == workspace.draft
    assert inputs(workspace.draft)["G2"] == ["E4", "E5"]


def test_random_edits_leave_a_tree_whose_truth_table_gives_its_probability():
    solved = 0
    for seed in range(12):
        rng, workspace = random.Random(seed), Workspace(drafts.to_network(SMALL))
        for _ in range(14):
            one, other = (rng.choice(workspace.draft["nodes"])["id"] for _ in range(2))
            op = rng.choice(["add", "above", "input", "move-input", "retype", "remove", "dissolve"])
            kind = rng.choice(KINDS if op != "above" else ["and", "xor"])
            step = {"op": op, "ids": [one], "id": one, "to": other, "kind": kind}
            edit_queue.apply(Sheet(workspace), [step])
            draft = drafts.checked(workspace.draft)
            if drafts.missing_step(draft):
                workspace.undo()
                continue
            draft = edits.set_life(draft, workspace.system.parts, Fixed(0.5))
            events = list(workspace.system.parts)
            states = itertools.product((False, True), repeat=len(events))
            failed = (set(itertools.compress(events, state)) for state in states)
            share = sum(draft["top"] in occurring(draft, each) for each in failed) / 2 ** len(
                events
            )
            assert top_probability(draft) == pytest.approx(share, abs=1e-12), seed
            solved += 1
    assert solved > 100


def test_a_common_cause_highlights_its_members_and_the_gates_that_they_fail():
    nodes = tree_scene(COOLING, Overlay(lit=["Debris"]))["nodes"]
    assert {node["id"] for node in nodes if node.get("lit")} == {
        *("Pump A", "Pump B", "Train A down", "Train B down", "No flow", "No cooling")
    }
    assert [node["id"] for node in nodes if node.get("shared")] == ["Bus"]


def test_every_cut_set_of_a_group_with_several_factors_reaches_the_top():
    fans = {"id": "Dust", "members": ["Fan 1", "Fan 2", "Fan 3"], "mgl": [0.1, 0.3]}
    draft = COOLING | {"common_cause": [fans]}
    cuts = relcore.minimal_cuts(drafts.to_network(draft)).cuts
    assert sum(cut[0].startswith("Dust") for cut in cuts) == 4
    assert all("No cooling" in occurring(draft, cut) for cut in cuts)


def test_the_table_has_the_events_and_leaves_the_gates_valid():
    assert [row["Name"] for row in rows.rows(SMALL, "nodes")] == ["E1", "E2", "E3"]
    edited = {"E2": {"Name": "Pump"}, "E1": {"Distribution": "never fails"}}
    after = cell_edits.changed(SMALL, "nodes", edited, deleted=["E3"]).draft
    assert inputs(after) == {"Top": ["E1", "G1"], "G1": ["Pump"]}
    assert top_probability(after) == pytest.approx(0.1)
    pasted = pasted_cells.matched(SMALL, relcore.read_parts("Part\tReliability\nG1\t0.5\nE1\t0.8"))
    assert pasted.unused == ["G1: it is a gate, which follows from its inputs."]
    assert top_probability(pasted.draft) == pytest.approx(1 - 0.8 * 0.99)


def test_a_tree_of_one_event_gets_a_top_gate():
    lone = relcore.FaultTree(top="Top", gates=[], events=[relcore.Event("Top", Fixed(0.9))])
    draft = drafts.from_model(lone)
    assert top_probability(tree_edits.add(draft, draft["top"], "event")) == pytest.approx(0.19)
