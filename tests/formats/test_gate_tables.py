"""Tables of gates and events, in the layouts that people use, and the templates of all tables."""

import math

import pytest
from click.testing import CliRunner

import relcore
from relcore.cli import main
from tests.support.files import model_of, read, warned_of, workbook

EVENTS = "V,,,0.01\nA,,,0.1\nB,,,0.2\n"
PLAIN = f"Name,Gate,Inputs,Probability\nTop,OR,V;G,\nG,AND,A;B,\n{EVENTS}"
RIGHT = 1 - 0.99 * (1 - 0.1 * 0.2)


def top_event(content, **options):
    tree = model_of(content, **options)
    assert isinstance(tree, relcore.FaultTree)
    return relcore.analyze(tree, times=[1000]).points[0].unreliability.value


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        PLAIN.replace("V;G", "V G").replace("A;B", '"A, B"').replace("OR", "Or gate"),
        PLAIN.replace("Name,Gate,Inputs,Probability", "Tree 7,,,\nGate,Type,Children,p"),
        PLAIN.replace("AND,", "2/2,").replace("OR,", "at least 1,"),
        PLAIN.replace("V;G,", "V;G,0.03"),
        "ID;Type;Input 1;Input 2;Q\nTop;OR;V;G;\nG;AND;A;B;\nV;BE;;;0,01\nA;BE;;;0,1\nB;BE;;;0,2\n",
        "Event,Type,Parent,Failure probability\nTop,OR,,\nV,Basic event,Top,0.01\nG,AND,Top,\n"
        "A,Basic event,G,0.1\nB,Basic event,G,0.2\n",
        "Level,Event,Gate,Probability\n1,Top,OR,\n2,G,AND,\n3,A,,0.1\n3,B,,0.2\n2,V,,0.01\n",
        f"Gate,Type,Input,Probability\nTop,OR,V,\nTop,OR,G,\nG,AND,A,\nG,AND,B,\n{EVENTS}",
        "Name,Gate,k,Inputs,Probability\nTop,OR,,V;G,\nG,vote,2,A;B,\n"
        + EVENTS.replace(",,,", ",,,,"),
        PLAIN.replace("A;B", "A;B;H") + "H,house,,1\n",
    ],
)
def test_layouts(text):
    assert top_event(text) == pytest.approx(RIGHT)


def test_the_events_may_be_on_a_sheet_of_their_own():
    gates = [["Parent", "Gate type", "Child"], ["Top", "AND", "A"], ["Top", "AND", "B"]]
    events = [["Name", "MTBF (h)", "MTTR (h)"], ["A", 1000, 8], ["B", 500, 4]]
    book = workbook(Events=events, Gates=gates)
    assert top_event(book) == pytest.approx(-math.expm1(-1) * -math.expm1(-2))
    assert model_of(book).part("B").repair.mean_time == 4


def test_an_event_under_two_gates_is_one_event():
    rows = "Top,AND,,\nL,OR,Top,\nR,OR,Top,\nS,,L,0.1\nS,,R,0.1\nA,,L,0.5\nB,,R,0.5\n"
    assert top_event(f"Name,Gate,Parent,Probability\n{rows}") == pytest.approx(0.1 + 0.9 * 0.25)


def test_events_take_counts_and_common_causes():
    head = "Name,Gate,Inputs,Failure rate (1/h),CCF group,β factor\nTop,AND,A;B,,,\n"
    tree = model_of(head + "A,,,1e-3,pumps,0.1\nB,,,1e-3,pumps,0.1\n")
    assert [(c.members, c.beta) for c in tree.common_cause] == [(("A", "B"), 0.1)]


def test_several_tops_are_asked_about():
    text = PLAIN + "Other,AND,V;A,\n"
    assert [choice.label for choice in read(text).question.choices] == ["Top", "Other"]
    assert top_event(text, top="Other") == pytest.approx(0.001)


def test_a_misspelt_input_gives_cut_sets_but_no_figure():
    reading = read(PLAIN.replace("A;B", "A;b"))
    assert {note.code for note in reading.notes} >= {"no-probability", "not-in-network"}
    with pytest.raises(relcore.ModelError, match="probability"):
        relcore.analyze(reading.model)


def test_an_unknown_heading_for_the_inputs_is_asked_about():
    text = PLAIN.replace("Inputs", "Syötteet")
    assert top_event(text, **read(text).question.choices[0].options) == pytest.approx(RIGHT)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("AND", "PAND", "Row 3, column 'Gate' of 'G': relcore has no gate 'PAND'"),
        ("AND", "1oo2", "could count the inputs that work"),
        ("AND", "2/3", "a vote among 3 inputs, but has 2"),
        ("AND", "", "needs the type of a gate"),
        ("A;B", "", "the gate 'G' has no inputs"),
        ("A;B", "A;Top", "in a cycle"),
        ("B,,,0.2", "B,,,0.2\nB,,,0.3", "listed twice"),
    ],
)
def test_a_mistake_in_the_logic_is_named_and_cannot_be_skipped(old, new, said):
    assert said in read(PLAIN.replace(old, new), skip_bad_cells=True).problem


def test_a_parts_list_with_redundancy_is_no_tree():
    assert not isinstance(model_of("Name,Type,FIT\na,2oo3,5\nb,1oo2,7\n"), relcore.FaultTree)


@pytest.mark.parametrize("kind", relcore.TEMPLATES)
def test_a_template_opens_with_every_column_used(kind):
    data = CliRunner().invoke(main, ["template", kind]).stdout.encode()
    reading = (relcore.read_life_data if kind == "life-data" else relcore.read)(data)
    assert (reading.problem, warned_of(reading)) == ("", {})
    assert "ignore" not in {column.role for column in reading.columns}
