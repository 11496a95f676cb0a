"""Files of half-drawn models: what the library and the command say about them."""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner

import relcore
from relcore import ModelError
from relcore.cli import main

SAVED = Path(__file__).parents[1] / "data" / "saved"
NETWORK, TREE = SAVED / "unfinished-network-1.json", SAVED / "unfinished-tree-1.json"


def content(path):
    return json.loads(path.read_text(encoding="utf-8"))


def test_all_that_is_lacking_is_named_with_its_place():
    with pytest.raises(ModelError) as refusal:
        relcore.load(NETWORK)
    assert refusal.value.code == "unfinished"
    assert str(refusal.value) == (
        "The model is unfinished: it has no sink, vote '2 of 3' has 1 of the 2 inputs that it "
        "needs and subsystem 'train' has no source. Open the file in the dashboard to finish it."
    )


def test_the_command_says_the_same():
    result = CliRunner().invoke(main, ["analyze", str(TREE)])
    assert result.exit_code == 2
    assert "unfinished: gate 'G2' has no inputs." in " ".join(result.output.split())


def test_a_file_finished_in_a_text_editor_loads_and_warns_of_placeholder_lives():
    document = content(TREE)
    document["gates"][-1]["inputs"] = ["E1"]
    with pytest.warns(relcore.FileWarning, match="No life was chosen for 'E1', 'E2' and 'E3'"):
        tree = relcore.load(json.dumps(document).encode())
    assert set(tree.parts) == {"E1", "E2", "E3"}


def test_only_a_marked_file_may_hold_placeholders():
    document = content(TREE)
    document["gates"][-1]["inputs"] = ["E1"]
    with pytest.raises(ModelError, match="placeholder"):
        relcore.from_dict(document | {"unfinished": False})
    with pytest.raises(ModelError, match="true or false"):
        relcore.from_dict(document | {"unfinished": "yes"})
