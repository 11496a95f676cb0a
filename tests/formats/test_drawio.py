from itertools import pairwise
from xml.sax.saxutils import quoteattr

import pytest

from relcore import Exponential, Fixed, LimitError
from tests.support.drawio import ENDS, PUMPS, connector, file, packed, page, shape
from tests.support.files import arcs, model_of, read


def by_code(text):
    return {note.code: note for note in read(text).notes}


@pytest.mark.parametrize(
    "text",
    [PUMPS, file(A=PUMPS), file(A=packed(PUMPS)), f"<svg content={quoteattr(file(A=PUMPS))}/>"],
    ids=["bare", "plain", "compressed", "svg"],
)
def test_shapes_are_blocks_and_connectors_are_links(text):
    model = model_of(text)
    assert arcs(model) == ["s>Pump A", "s>Pump B", "Pump A>t", "Pump B>t"]
    assert dict(model.parts) == {"Pump A": Exponential(mean=2000), "Pump B": Exponential(mean=3000)}
    assert [(node.x, node.y) for node in model.nodes if node.id == "Pump A"] == [(150, 240)]


@pytest.mark.parametrize(
    ("style", "link"),
    [
        ("endArrow=none;", "s-t"),
        ("startArrow=blockThin;", "s-t"),
        ("startArrow=open;endArrow=none;", "t>s"),
        ("startArrow=oval;", "s>t"),
        ("shape=link;", "s-t"),
    ],
)
def test_arrowheads_give_the_direction(style, link):
    assert arcs(model_of(page(ENDS, connector("s", "t", style)))) == [link]


def test_a_connector_takes_its_name_and_life_from_its_labels():
    label = shape("l", "reliability: 90%", "edgeLabel;html=1;", parent="s-t")
    model = model_of(page(ENDS, connector("s", "t", label="cable"), label))
    assert dict(model.parts) == {"cable": Fixed(0.9)}


def test_a_symbol_grouped_with_its_caption_is_one_block():
    cells = [shape("g", style="group"), shape("i", parent="g", reliability=0.9)]
    cells += [shape("c", "Valve", "text;", parent="g"), connector("s", "g"), connector("g", "t")]
    assert dict(model_of(page(ENDS, *cells)).parts) == {"Valve": Fixed(0.9)}
    assert "several lives" in read(page(ENDS, *cells, shape("j", parent="g", rate=1))).problem


def test_a_caption_names_the_symbol_that_it_is_grouped_with():
    cells = [shape("g", style="group"), shape("i", parent="g"), connector("s", "i")]
    cells += [shape("c", "Valve\nreliability=0.9", "text;", parent="g"), connector("i", "t")]
    assert dict(model_of(page(ENDS, *cells)).parts) == {"Valve": Fixed(0.9)}


def test_all_that_is_left_out_gets_a_note():
    cells = [shape("n", "Draft", "text;"), shape("u", "Spare"), connector("s", "")]
    text = page(ENDS, connector("s", "t"), shape("h", "Old", flags='visible="0"'), *cells)
    notes = by_code(text)
    assert read(text).nodes == ("s", "t")
    assert notes["text-unused"].severity == "info"
    for code, name in (
        ("loose-connectors", "at s"),
        ("shapes-unconnected", "Spare"),
        ("hidden", "Old"),
    ):
        assert (notes[code].severity, name in notes[code]) == ("warning", True)


def test_the_first_page_with_connectors_is_read_unless_another_is_named():
    text = file(Cover=page(), Pumps=packed(PUMPS), Wire=page(ENDS, connector("s", "t")))
    assert (read(text).sheet, read(text).sheets) == ("Pumps", ("Cover", "Pumps", "Wire"))
    assert "'Wire'" in by_code(text)["sheets-unused"]
    assert arcs(model_of(text, sheet="Wire")) == ["s>t"]


def test_damaged_and_oversized_diagrams():
    assert "cut short" in read(file(A=packed(PUMPS)[:-40])).problem
    assert "entities" in read(file(A=packed(f'<!DOCTYPE a [<!ENTITY a "b">]>{PUMPS}'))).problem
    large = packed(f"<a>{'x' * 11 * 2**20}</a>")
    assert isinstance(read(file(A=large, B=large)).error, LimitError)
    assert isinstance(read(page(shape("a", parent="b"), shape("b", parent="a"))).error, LimitError)


def test_a_placeholder_gives_the_label_and_a_random_id_names_nothing():
    ids = [f"WIyWlLk6GJQsqaUBKTNV-{number}" for number in range(4)]
    text = page(
        shape(ids[0], "Tank"),
        shape(ids[1], "old", placeholders=1, placeholder="Tag", Tag="P-1", MTBF="200 h"),
        shape(ids[2]),
        shape(ids[3], "Load"),
        *(connector(*pair, "endArrow=none;") for pair in pairwise(ids)),
    )
    assert "'Tank', 'P-1', 'Unlabelled 1' and 'Load'" in read(text).question
    assert "Tag" not in " ".join(read(text).notes)
    model = model_of(text, sources=["Tank"], sinks=[ids[2]])
    assert (dict(model.parts), model.sinks) == ({"P-1": Exponential(mean=200)}, ("Unlabelled 1",))


EVENTS = shape("a", "A\nreliability = 0.9") + shape("b", "B\nreliability = 0.8")


@pytest.mark.parametrize(
    "gate",
    [
        shape("g", style="shape=mxgraph.electrical.logic_gates.logic_gate;operation=and;"),
        shape("g", style="shape=xor;direction=north;"),
        *(shape("g", label) for label in ("AND", "Or gate", "G1 (OR)", "No flow\nAND", "≥1", "&")),
        shape("g") + shape("caption", "AND", "text;"),
    ],
)
def test_a_drawn_fault_tree_is_not_a_network_whatever_its_ends(gate):
    text = page(shape("top", "Top"), gate, EVENTS, *(connector(x, "g") for x in ("a", "b", "top")))
    for options in ({}, {"sources": ["A"], "sinks": ["Top"]}):
        assert "is a fault tree" in read(text, **options).problem


def test_a_block_diagram_may_have_a_junction_named_as_a_gate():
    joined = (connector(*pair) for pair in ("sa", "sb", "ag", "bg", "gt"))
    assert len(model_of(page(ENDS, EVENTS, shape("g", "OR"), *joined)).parts) == 2
    lines = (connector(*pair, label="reliability: 0.9") for pair in ("sg", "gt", "gu"))
    assert len(model_of(page(ENDS, shape("g", "OR"), shape("u", "WA"), *lines)).parts) == 3
