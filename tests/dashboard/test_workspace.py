import threading
from dataclasses import replace

import relcore
from dashboard.canvas import Overlay, Shading, Sheet, drawing_html, edit_queue
from dashboard.canvas.scene import scene
from dashboard.editing.diagram import edits
from dashboard.editing.draft import drafts, history, templates
from dashboard.state import samples
from dashboard.state.workspace import Workspace
from tests.support.networks import bridge, grid


def link_step(number, end="t"):
    link = {"op": "link", "id": f"L{number}", "from": "s", "to": end}
    return link | {"part": True, "directed": False}


def edit_of(workspace, number, step, sheet=(), selection=()):
    place = {"model": workspace.model_id, "sheet": list(sheet), "selection": list(selection)}
    return {"number": number, **place, "changesModel": step["op"] != "open", "steps": [step]}


def send(sheet, *edits):
    edit_queue.receive(sheet, {"token": sheet.workspace.token, "sender": "a", "edits": edits})


def test_undo_and_redo_cover_loads_and_edits():
    workspace = Workspace(bridge())
    workspace.load(grid(2))
    workspace.edit(edits.delete, ["0,1"])
    for expected in (grid(2), bridge(), bridge()):
        workspace.undo()
        assert workspace.network == expected
    workspace.redo()
    assert workspace.network == grid(2)
    workspace.edit(edits.set_heading, name="Other")
    workspace.redo()
    assert workspace.network == replace(grid(2), name="Other")


def test_history_is_bounded_in_steps_and_in_size(set_limit):
    workspace = Workspace(bridge())
    for time in range(history.MOST_STEPS + 5):
        workspace.edit(edits.set_heading, mission_time=time)
    assert len(workspace.history.past) == history.MOST_STEPS
    set_limit(history.MOST_ENTRIES, 30)
    workspace.clear()
    assert len(workspace.history.past) == 3


def test_moving_a_node_leaves_the_system_as_it_is():
    workspace = Workspace(bridge())
    system = workspace.system
    workspace.edit(edits.move, {"a": (5, 6)})
    assert workspace.system is system
    assert workspace.network != system


def test_hints_lead_from_a_blank_sheet_to_a_system():
    workspace = Workspace()
    assert (workspace.network, "first link" in workspace.hint) == (None, True)
    workspace.edit(edits.add_link, "W", "t", "s", directed=True)
    assert "No path" in workspace.hint
    workspace.edit(edits.flip, ["W"])
    assert "Nothing can fail" in workspace.hint
    workspace.edit(edits.set_failing, ["W"], True)
    assert workspace.hint == ""
    workspace.edit(edits.set_vote, "t", 2)
    assert (workspace.network, "has only 1" in workspace.hint) == (None, True)


def test_numbered_edits_apply_once_whatever_is_repeated_or_refused():
    workspace = Workspace()
    ends = ("t", "nowhere", "t", "t")
    *sent, late = (edit_of(workspace, n, link_step(n, end)) for n, end in enumerate(ends, 1))
    for batch in (sent[:1], sent, sent[1:], sent):
        send(Sheet(workspace), *batch)
    edit_queue.receive(Sheet(workspace), {"token": "old", "sender": "a", "edits": [late]})
    assert list(workspace.network.parts) == ["L1", "L3"]
    assert (workspace.acknowledged, len(workspace.history.past)) == (("a", 3), 2)


def test_no_edit_is_lost_when_an_interrupted_run_is_still_applying_the_one_before(monkeypatch):
    workspace, add_link = Workspace(), edits.add_link
    sheet = Sheet(workspace)
    first, second = (edit_of(workspace, number, link_step(number)) for number in (1, 2))
    next_run = threading.Thread(target=send, args=(sheet, first, second))

    def add_link_slowly(draft, name, *ends, **options):
        if name == "L1":
            next_run.start()
            next_run.join(0.2)  # It gets the chance to overtake, and must not take it.
        return add_link(draft, name, *ends, **options)

    monkeypatch.setattr(edits, "add_link", add_link_slowly)
    send(sheet, first)
    next_run.join()
    assert list(workspace.network.parts) == ["L1", "L2"]


def test_an_edit_is_applied_to_the_sheet_and_the_selection_that_the_user_saw():
    workspace = Workspace(samples.load("three-trains"))
    sheet, main = Sheet(workspace), workspace.draft["nodes"]
    sheet.select(["Header"])
    send(sheet, edit_of(workspace, 1, {"op": "delete"}, ["Train 2"], ["Cooler"]))
    assert (sheet.trail, workspace.draft["nodes"]) == (["Train 2"], main)
    assert "Cooler" not in drafts.names(sheet.draft)


def test_an_edit_for_another_model_or_a_missing_sheet_is_refused_by_name():
    workspace = Workspace(bridge())
    for_the_bridge = edit_of(workspace, 1, {"op": "delete", "ids": ["1"]})
    workspace.load(replace(bridge(), name="Another"))
    sheet, before = Sheet(workspace), workspace.draft
    send(sheet, for_the_bridge, edit_of(workspace, 2, {"op": "select", "ids": ["2"]}))
    assert "no longer open" in workspace.problem
    send(sheet, edit_of(workspace, 3, {"op": "delete", "ids": ["1"]}, ["Train 1"]))
    assert ("inside 'Train 1'" in workspace.problem, workspace.draft) == (True, before)
    # The first Undo clears the refusal.
    send(sheet, *(edit_of(workspace, number, {"op": "undo"}, ["Train 1"]) for number in (4, 5)))
    assert workspace.network == bridge()


def test_an_edit_on_the_canvas_moves_no_other_node():
    workspace = Workspace(bridge())
    before = workspace.positions
    send(Sheet(workspace), edit_of(workspace, 1, {"op": "delete", "ids": ["1", "4"]}))
    assert workspace.positions == before


def test_shading_and_badges_reach_every_place_of_a_shared_part():
    draft = edits.share(relcore.to_dict(bridge()), ["1", "2"], "bus")
    shading = Shading("RAW", {"bus": 2.0, "3": 0.5, "4": float("inf")})
    shown = scene(draft, drafts.positions(draft), Overlay(shading, ["bus"]))
    assert [link.get("level") for link in shown["links"]] == [1, 1, 0.25, 1, None]
    assert [link["id"] for link in shown["links"] if link.get("badged")] == ["1", "2"]
    assert shown["shading"] == {"title": "RAW", "low": "0", "high": "2 or ∞"}


def test_report_markup_cannot_be_ended_by_a_name_and_says_when_too_large():
    assert drawing_html(replace(bridge(), name="</script>")).count("</script>") == 1
    assert "too many to draw" in drawing_html(templates.series(drafts.MOST_DRAWN))


def test_a_vote_that_too_few_inputs_reach_cuts_the_sink_off():
    workspace = Workspace(templates.k_out_of_n(3, 3))
    assert workspace.hint == ""
    # B1 still feeds the vote, but nothing feeds B1.
    workspace.edit(edits.delete, ["W1"])
    assert workspace.hint == "No path leads from a source to 't' yet."
    workspace.edit(edits.set_vote, "vote", 2)
    assert workspace.hint == ""
