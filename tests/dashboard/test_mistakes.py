"""The marks of mistakes in the wiring of a sheet."""

import random
from dataclasses import replace
from itertools import product

import pytest

import relcore
from dashboard.canvas import Sheet
from dashboard.editing.diagram import edits, mistakes
from dashboard.editing.draft import drafts, templates
from dashboard.state.workspace import Workspace
from relcore import Fixed, Link, Network, Node
from tests.support.brute_force import reliability_pair
from tests.support.server import ROOT
from tests.support.sheets import NINETY, diagram, send


def marks(draft):
    return {(mistake.place, mistake.label) for mistake in mistakes.on_sheet(draft)}


@pytest.mark.parametrize(
    ("paths", "expected"),
    [
        ("sABt", set()),
        ("sAvt sBv sCv", set()),
        ("sAjCt sBkDt jEk", set()),
        ("sABt C", set()),
        ("sAB CDt", {("B", "Leads nowhere"), ("C", "Not reached")}),
        ("sAB t", {("B", "Leads nowhere"), ("t", "Not reached")}),
        ("sAt sB Ct", {("B", "Leads nowhere"), ("C", "Not reached")}),
        ("sAB CB CDt", {("W3", "Points backwards")}),
        ("sA BCBt", {("A", "Leads nowhere"), ("t", "Not reached")}),
        ("sABt st", {("W4", "Bypasses every part")}),
        ("jk sjAkt", {("W1", "Bypasses every part")}),
        ("sAt st sjt", {("W3", "Bypasses every part"), ("W5", "Bypasses every part")}),
        ("sABCDt AD", {("W6", "Bypasses 2 parts")}),
        ("sABCt AjC", {("W6", "Bypasses 1 part")}),
        ("sAvt sBv sv", set()),
        ("sAvt sBv Ajv", {("W7", "Same input counted twice")}),
    ],
)
def test_each_mistake_is_marked_where_it_is(paths, expected):
    assert marks(diagram(paths).draft) == expected


def test_a_vote_counts_wires_twice_but_not_links_that_can_fail():
    draft = diagram("sAvt sBv").draft
    assert marks(edits.add_link(draft, "X", "A", "v", directed=True)) == {
        ("X", "Same input counted twice")
    }
    assert marks(edits.add_link(draft, "X", "A", "v", directed=True, fails=True)) == set()
    assert marks(edits.delete(draft, ["B"])) == {("v", "Too few inputs")}


def test_a_chain_of_two_way_links_is_marked_on_both_sides_of_its_gap():
    links = [Link(a, b, NINETY) for a, b in ("sa", "ab", "cd", "dt")]
    draft = drafts.from_model(Network(links=links, sources=["s"], sinks=["t"]))
    assert marks(draft) == {("b", "Leads nowhere"), ("c", "Not reached")}


def test_a_subsystem_shows_a_mistake_at_any_depth():
    sheet = diagram("sABCt")
    send(sheet, "subsystem", "AB")
    send(sheet, "subsystem", ["S1", "C"])
    assert marks(sheet.draft) == set()
    for block in ("S2", "S1"):
        send(sheet, "open", id=block)
    send(sheet, "duplicate", "A")
    [loose] = mistakes.on_sheet(sheet.workspace.draft)
    assert (loose.place, loose.label) == ("S2", "Loose part inside")
    assert loose.text == "In 'S2': In 'S1': 'A 2' is on no path from a source to a sink."
    send(sheet, "delete", "B", leavesGap=True)
    assert marks(sheet.workspace.draft) == {("S2", "Broken inside")}


def test_no_sample_template_or_blank_sheet_has_a_mark():
    models = [relcore.load(file) for file in (ROOT / "sample_networks").glob("*.json")]
    models += [
        make(*(size.usual for size in sizes)) for make, sizes in templates.TEMPLATES.values()
    ]
    for model in (model for model in models if isinstance(model, Network)):
        assert marks(drafts.from_model(model)) == set(), model.name
    assert marks(Sheet(Workspace()).draft) == set()


def test_the_marks_of_random_diagrams_agree_with_brute_force():
    seen = set()
    for seed in range(150):
        rng = random.Random(seed)
        pairs = rng.sample([(a, b) for a, b in product("sABCjk", "ABCjkt") if a != b], 8)
        network = Network(
            nodes=[Node(name, NINETY if name.isupper() else None) for name in "sABCjkt"],
            links=[Link(a, b, id=a + b, directed=rng.random() < 0.8) for a, b in pairs],
            sources=["s"],
            sinks=["t"],
        )
        found = mistakes.on_sheet(drafts.from_model(network))
        works, fails = reliability_pair(network)
        assert works > 0 or any(mistake.kind == "break" for mistake in found), seed
        assert (fails == 0) == any(m.label == "Bypasses every part" for m in found), seed
        for mistake in (mistake for mistake in found if mistake.kind == "bypass"):
            seen.add(mistake.label)
            nodes = [
                replace(node, life=Fixed(0.5)) if f"'{node.id}'" in mistake.text else node
                for node in network.nodes
            ]
            assert reliability_pair(replace(network, nodes=nodes))[0] == pytest.approx(works), seed
    assert {"Bypasses every part", "Bypasses 1 part"} <= seen
