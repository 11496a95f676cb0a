"""Models as the browser keeps them."""

import json
from pathlib import Path

import pytest

import relcore
from dashboard.editing.diagram import edits
from dashboard.state import browser_storage, copies
from dashboard.state.workspace import Workspace
from relcore import Fixed, ModelError, Weibull
from tests.support.networks import bridge, grid

DATA = Path(__file__).parents[1] / "data"
FIRST = (DATA / "saved/workspace-1.json").read_text(encoding="utf-8")


def record(text):
    return {"version": 2, "kind": "network", "name": "Half-drawn", "text": text}


def frozen(name):
    return json.loads((DATA / "saved" / name).read_text(encoding="utf-8"))


def test_the_first_version_still_opens_whole():
    workspace = Workspace()
    workspace.open(copies.read(record(FIRST)))
    assert workspace.draft == json.loads(FIRST)["state"]["draft"]
    workspace.edit(edits.set_vote, "v", None)
    workspace.edit(edits.set_role, ["v"], "sinks", True)
    assert workspace.network.parts == {"펌프": Weibull(K=2.5, M=1.5), "bus": Fixed(None, 1e-18)}


def test_the_second_version_still_opens_and_is_what_is_written():
    for saved in (frozen("model-2.json"), *frozen("tab-2.json")["records"]):
        written = copies.written(copies.read(saved).model)
        assert json.loads(written["text"]) == json.loads(saved["text"])
    assert copies.read(frozen("model-2.json") | {"name": "Other"}).model["name"] == "Other"


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("}}}", ""),
        ('"version":1', '"version":2'),
        ('"state"', '"other"'),
        ('"nodes":[', '"nodes":[7,'),
        ('"to":"v"', '"to":"w"'),
        ('"vote":2', '"vote":"2"'),
        ('"sinks":[]', '"sinks":null'),
        ("1e-18", "18"),
        pytest.param("Half-drawn", "x" * browser_storage.MOST_CHARACTERS, id="too long"),
    ],
)
def test_a_bad_copy_is_refused(old, new):
    with pytest.raises(ModelError):
        copies.read(record(FIRST.replace(old, new)))


@pytest.mark.parametrize("change", [{"version": 3}, {"kind": "line"}])
def test_a_record_of_a_later_release_or_of_the_wrong_kind_is_refused(change):
    with pytest.raises(ModelError):
        copies.read(record(FIRST) | change)


def test_a_model_too_long_to_store_has_no_text():
    draft = relcore.to_dict(bridge()) | {"description": "x" * browser_storage.MOST_CHARACTERS}
    assert copies.written(draft)["text"] is None


def test_an_edit_just_before_another_model_is_opened_is_still_offered_for_saving():
    workspace = Workspace(bridge())
    workspace.edit(edits.set_heading, name="Last word")
    workspace.load(grid(2))
    workspace.clear()
    assert workspace.left[0]["name"] == "Last word"
    workspace.edit(edits.set_heading, name="New work")
    assert workspace.left == {}
