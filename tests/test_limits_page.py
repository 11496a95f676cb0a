"""What limits.md lists as not modelled must still be refused. If not, the page is out of date."""

import copy
import inspect
import re
from pathlib import Path

import pytest

import relcore
from relcore.model.trees.gates import GATE_TYPES

PAGE = (Path(__file__).parents[1] / "docs/reference/limits.md").read_text("utf-8")
SECTION = PAGE.split("## What relcore does not model")[1].split("\n## ")[0]
LAST_CELLS = " ".join(line.split("|")[-2] for line in SECTION.splitlines() if line.startswith("|"))
LISTED = re.findall(r"`(\w+)`", LAST_CELLS)

LIFE = {"dist": "exponential", "rate": 1}
PART = {"life": LIFE, "repair": LIFE, "test": {"interval": 1}, "spares": [{}], "count": 2}
LINKS = [{"id": "A", "from": "s", "to": "t", **PART}]
DIAGRAM = {"sources": ["s"], "sinks": ["t"], "nodes": [{"id": "s"}, {"id": "t"}], "links": LINKS}
NETWORK = {"format": "relcore/1", "kind": "network", **DIAGRAM}
NETWORK["common_cause"] = [{"id": "cause", "members": ["A"], "beta": 0.1}]
TREE = {"format": "relcore/1", "kind": "fault-tree", "top": "top", "events": [{"id": "A", **PART}]}
TREE["gates"] = [{"id": "top", "type": "or", "inputs": ["A"]}]
SPARE = (NETWORK, "links", 0, "spares", 0)
PLACES = [
    *((NETWORK,), (NETWORK, "nodes", 1), (NETWORK, "links", 0), (NETWORK, "links", 0, "test")),
    *((NETWORK, "common_cause", 0), SPARE, (TREE,), (TREE, "gates", 0), (TREE, "events", 0)),
]


def is_accepted(key, value, document, *path):
    entry = document = copy.deepcopy(document)
    for step in path:
        entry = entry[step]
    entry[key] = value
    try:
        relcore.from_dict(document)
    except relcore.ModelError:
        return False
    return True


def is_known(key, *place):
    """Any optional key may be null. The other values are there in case one may not."""
    values = (None, 1, True, [], LIFE, {"interval": 1})
    return any(is_accepted(key, value, *place) for value in values)


def is_taken(name):
    if name in inspect.signature(relcore.fit).parameters:
        return True
    return name in GATE_TYPES or any(is_known(name, *place) for place in PLACES)


@pytest.mark.parametrize("document", [NETWORK, TREE])
def test_the_models_themselves_are_accepted(document):
    assert is_accepted("name", "Plant", document)


def test_nothing_that_is_listed_is_taken():
    assert len(LISTED) > 30
    assert [name for name in LISTED if is_taken(name)] == []


@pytest.mark.parametrize("name", ["crews", "count", "first", "switch", "mgl", "xor", "suspensions"])
def test_the_check_sees_what_is_taken(name):
    assert is_taken(name)
