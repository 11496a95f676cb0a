"""The notes of a saved file name what that file loses of this model, and nothing else."""

from dataclasses import replace

import pytest

import relcore
from relcore import Event, Exponential, FaultTree, Gate, Link, Network, Node

LIFE = Exponential(mean=900)
PLAIN = Network(links=[Link("s", "t", LIFE, id=x) for x in "AB"], sources=["s"], sinks=["t"])
TREE = FaultTree(top="top", gates=[Gate("top", "or", ["A"])], events=[Event("A", LIFE)])
BLOCK = relcore.Subsystem(links=[Link("i", "o", LIFE, id="P")], sources=["i"], sinks=["o"])
FITTED = relcore.fit(failures=[3, 5, 9, 14], dist="exponential").best.life


def lost(model, format):
    return [note for note in relcore.export(model, format).notes if note.code == "not-saved"]


@pytest.mark.parametrize(
    ("changes", "words", "formats"),
    [
        ({"name": "Plant"}, "name", {"csv"}),
        ({"description": "Two\nlines"}, "description", {"csv"}),
        ({"mission_time": 0}, "mission time", {"csv"}),
        ({"time_unit": "starts"}, "time unit", {"csv"}),
        ({"time_unit": "years"}, "time unit", set()),
        ({"crews": 1}, "crews", {"csv"}),
        ({"idle_when_down": True}, "Idle", {"csv"}),
        ({"nodes": [Node("s", x=0, y=0), Node("t")]}, "positions", {"csv", "open-psa"}),
        ({"annotations": [relcore.Annotation("Hall", 0, 0)]}, "notes", {"csv", "open-psa"}),
        ({"subsystems": {"block": BLOCK}}, "subsystems", {"csv", "open-psa"}),
        ({"components": {"bus": LIFE}}, "components", {"open-psa"}),
        ({"links": [Link("s", "t", FITTED, id="A")]}, "field data", {"csv"}),
        ({"links": [Link("s", "t", LIFE, id="A", repair=FITTED)]}, "field data", {"csv"}),
        ({"common_cause": [relcore.CommonCause("c", ["A", "B"], mgl=[0.1])]}, "'c'", {"csv"}),
        ({}, "nodes and links", {"open-psa"}),
    ],
)
def test_a_loss_is_named_by_just_the_formats_that_have_it(changes, words, formats):
    model = replace(PLAIN, **changes)
    writable = [name for name, format in relcore.FORMATS.items() if format.writable]
    assert {name for name in writable if words in " ".join(lost(model, name))} == formats


def test_a_loss_that_changes_figures_is_a_warning():
    notes = lost(replace(PLAIN, name="Plant", crews=1), "csv")
    assert [note.severity for note in notes] == ["info", "warning"]


@pytest.mark.parametrize("format", ["csv", "graphml"])
def test_a_tree_as_a_block_diagram_loses_labels_only_if_it_has_some(format):
    labelled = replace(TREE, events=[Event("A", LIFE, label="Pump stops")])
    (plain,), (with_label,) = lost(TREE, format), lost(labelled, format)
    assert ("gates" in plain, "labels" in plain, "labels" in with_label) == (True, False, True)


def test_a_tree_loses_nothing_in_open_psa():
    assert lost(replace(TREE, annotations=[relcore.Annotation("Hall", 0, 0)]), "open-psa") == []
