"""Fault-tree files as people publish them: in plant models, in two files, and in other formats."""

import itertools
import json
import math
from dataclasses import replace

import pytest
from click.testing import CliRunner

import relcore
from relcore.cli import main
from tests.support.files import DATA, model_of, read
from tests.support.open_psa import EITHER, event, file, gate, group, needs_scram, numbers, scram

FIELD = DATA / "field"
TIME = "<system-mission-time/>"
BOTH = event("A", numbers(0.1)) + event("B", numbers(0.2))


def run(command, name, *options):
    options = [str(FIELD / word) if word.endswith(".xml") else word for word in options]
    return CliRunner().invoke(main, [command, str(FIELD / name), *options, "--json"])


def probability(model, time=0):
    return relcore.analyze(model, times=[time]).points[0].unreliability.value


def warnings_of(reading):
    return {note.code: note for note in reading.notes if note.severity == "warning"}


def check_survives_saving(model):
    for format in ("json", "open-psa"):
        assert model_of(relcore.export(model, format).data) == model


def references(names):
    return "".join(f'<basic-event name="{name}"/>' for name in names)


def beside(text, *definitions):
    return text.replace("</opsa-mef>", f"{''.join(definitions)}</opsa-mef>")


@pytest.mark.parametrize(
    ("name", "options", "expected", "warning"),
    [
        ("with-event-tree.xml", "--top top", 0.003, "1 event tree"),
        ("split-logic.xml", "--components split-data.xml", 0.02, ""),
        ("split-data.xml", "--components split-logic.xml", 0.02, ""),
        ("phi-factor.xml", "", 0.0070149, ""),
        ("alpha-fewer-levels.xml", "", 4.0407e-06, ""),
        ("test-at-stated-time.xml", "", 0.0071741, ""),
        ("histogram.xml", "", 0.01297, "SCRAM"),
        ("many-tops.xml", "--top S15", 0.28, ""),
    ],
)
def test_a_published_file_gives_its_probability(name, options, expected, warning):
    result = json.loads(run("analyze", name, *options.split()).stdout)
    assert result["points"][0]["unreliability"]["value"] == pytest.approx(expected, rel=2e-5)
    warnings = [note["text"] for note in result["note_details"] if note["severity"] == "warning"]
    assert warning in " ".join(warnings) if warning else not warnings


@pytest.mark.parametrize(
    ("name", "named"),
    [
        ("drawn-tree.drawio", "fault tree"),
        ("pfta-tree.txt", "Open-PSA"),
        ("galileo.dft", "Open-PSA"),
        ("many-tops.xml", "S15.TOP"),
        ("no-probabilities.xml", "'V', 'A' and 'B'"),
        ("split-logic.xml", "--components"),
        ("split-data.xml", "--components"),
    ],
)
def test_a_file_that_gives_no_probability_says_why(name, named):
    ran = run("analyze", name)
    assert ran.exit_code == 2
    assert named in ran.stderr


def test_analyze_on_tested_events_points_to_the_availability():
    notes = json.loads(run("analyze", "tested-events.xml").stdout)["note_details"]
    (note,) = (note for note in notes if note["code"] == "repair-not-used")
    assert (note["severity"], "'availability'" in note["text"]) == ("warning", True)
    result = json.loads(run("availability", "tested-events.xml", "--no-first-outage").stdout)
    assert result["points"][0]["unavailability"]["value"] == pytest.approx(0.0018183, rel=3e-5)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.json", '{"toplevel": "1", "nodes": [{"data": {"id": "1", "type": "and"}}]}'),
        ("a.txt", "top := (a & g1)\ng1 := (b | c)\n"),
        ("a.sbe", "gate top = a or b;\nbasic-event a = 0.1;\n"),
        ("a.JSInp", '{"version": "1.0", "saphiresolveinput": {}}'),
        ("a.emfta", '<emfta:FTAModel xmlns:emfta="http://cmu.edu/emfta"/>'),
        ("a.fta", "a.ped\nS NULL 0\n"),
        ("a.caf", "\0\1"),
    ],
)
def test_the_advice_for_another_tree_format_names_both_ways_in(name, text):
    error = read(text, name=name).error
    assert error.code == "not-read"
    assert "Open-PSA" in str(error)
    assert "table of gates" in str(error)


def test_a_comment_may_quote_a_formula_in_another_format():
    comment = "<!--\ntop := (A | B)\ngate top = A or B;\ntoplevel top;\n-->"
    assert model_of(file(comment, gate("top", EITHER), BOTH)).top == "top"


# The rest of a plant model

SET_HOUSE = '<set-house-event name="{}"><constant value="true"/></set-house-event>'
PLANT = file(
    gate("top", '<or><event name="A"/><event name="H"/></or>'),
    '<define-house-event name="H"/><define-house-event name="other"/>',
    BOTH,
)
DELETE = "<hypothesis><and>{}</and></hypothesis><target><constant value='false'/></target>"


def definition(kind, content=""):
    return f'<define-{kind} name="x">{content}</define-{kind}>'


@pytest.mark.parametrize(
    ("kind", "content"),
    [
        *((x, "") for x in ("event-tree", "initiating-event", "consequence", "extern-library")),
        ("rule", SET_HOUSE.format("other")),
        ("alignment", f'<define-phase name="p">{SET_HOUSE.format("other")}</define-phase>'),
        ("substitution", DELETE.format(references("B"))),
    ],
)
def test_what_does_not_change_the_tree_is_left_out_with_a_warning(kind, content):
    reading = read(beside(PLANT, definition(kind, content)))
    assert probability(reading.model) == pytest.approx(0.1)
    assert [*warnings_of(reading)] == ["only-tree-read"]
    assert f"1 {kind.replace('-', ' ')}." in warnings_of(reading)["only-tree-read"]


def test_an_event_that_a_sequence_sets_is_named():
    reading = read(beside(PLANT, definition("event-tree", SET_HOUSE.format("H"))))
    assert probability(reading.model) == pytest.approx(0.1)
    assert "'H'" in warnings_of(reading)["set-in-sequences"]


@pytest.mark.parametrize(
    ("kind", "content", "named"),
    [
        ("alignment", f'<define-phase name="p">{SET_HOUSE.format("T.H")}</define-phase>', "'H'"),
        ("substitution", DELETE.format(references("AB")), "'A'"),
    ],
)
def test_what_would_change_the_figure_is_refused(kind, content, named):
    problem = read(beside(PLANT, definition(kind, content))).problem
    assert f"The {kind} 'x'" in problem
    assert named in problem


def test_a_value_that_depends_on_the_sequence_is_refused():
    value = f'<ite><test-initiating-event name="I"/>{numbers(0.1, 0.2)}</ite>'
    text = file(gate("top", references("A")), event("A", value))
    assert "test-initiating-event" in read(text).problem


# Top gates


def test_every_top_gate_is_offered_and_a_short_name_finds_a_private_one():
    text = (FIELD / "many-tops.xml").read_text()
    tops = [f"S{number}.TOP" for number in range(1, 16)]
    for options in ({}, {"top": "TOP"}):
        assert [x.options["top"] for x in read(text, **options).question.choices] == tops
    assert "'S15.TOP'" in read(text, top="nothing like it").problem
    assert model_of(text.replace('"TOP"', '"first"', 1), top="first").top == "S1.first"
    assert model_of(PLANT, top="T.top").top == "top"


# Two files, and none of data


def test_two_files_give_one_model_in_either_order():
    logic, data = ((FIELD / f"split-{x}.xml").read_bytes() for x in ("logic", "data"))
    whole = model_of(file(gate("top", f"<and>{references('AB')}</and>"), BOTH))
    assert model_of(logic, components=data) == model_of(data, components=logic) == whole
    assert model_of(logic, components=data.decode().encode("utf-16")) == whole
    assert "The second file: it must be" in read(logic, components=b"name,q\nA,0.1").problem
    assert "The second file: Line" in read(logic, components=data[:-20]).problem
    assert "twice" in read(relcore.export(whole, "open-psa").data, components=data).problem


def test_a_file_of_data_fills_the_events_that_were_only_declared():
    data = (FIELD / "split-data.xml").read_bytes()
    assert relcore.read(FIELD / "no-probabilities.xml", components=data).model.unknown_lives == (
        "V",
    )
    model = model_of(file(gate("top", EITHER), event("A", "<label>Pump</label>")), components=data)
    assert (probability(model), model.events[0].label) == (pytest.approx(0.28), "Pump")
    logic = file(gate("top", EITHER), event("A", ""), event("B", ""))
    data = beside("<opsa-mef></opsa-mef>", group("MGL", "AB", numbers(0.1), [1], 2)).encode()
    assert probability(model_of(logic, components=data)) == pytest.approx(0.1)


@pytest.mark.parametrize(("name", "count"), [("no-probabilities.xml", 2), ("split-logic.xml", 1)])
def test_cut_sets_need_no_probabilities(name, count):
    result = json.loads(run("cuts", name).stdout)
    assert result["count"] == count
    assert [note["code"] for note in result["note_details"]] == ["no-probability"]


def test_a_misspelt_name_is_an_error_where_the_events_are_defined():
    text = file(gate("top", references(["pumb"])), event("pump", numbers(0.1)))
    assert "Did you mean 'pump'?" in read(text).problem
    assert "'G' is not defined" in read(file(gate("top", '<gate name="G"/>'))).problem


def test_no_figure_comes_from_a_missing_probability():
    tree = relcore.read(FIELD / "no-probabilities.xml").model.with_lives({"V": relcore.Fixed(0.9)})
    for analysis in (
        *(relcore.analyze, relcore.availability, relcore.importance, relcore.likeliest_cuts),
        *(relcore.gate_probabilities, relcore.part_reliabilities, relcore.state_table),
    ):
        with pytest.raises(relcore.ModelError) as refusal:
            analysis(tree)
        assert (refusal.value.code, refusal.value.note.parts) == ("no-probability", ("A", "B"))
    with pytest.raises(relcore.ModelError, match="no probability"):
        tree.parts["A"].probabilities(0)
    assert relcore.single_points_of_failure(tree) == ("V",)
    with pytest.raises(relcore.ModelError, match="no probability or life yet"):
        tree.with_fields({"A": {"count": 3}})
    assert probability(tree.with_unreliability(0.1)) == pytest.approx(0.109)


def test_a_missing_probability_stays_missing_in_a_saved_file():
    tree = relcore.read(FIELD / "no-probabilities.xml").model
    check_survives_saving(tree)
    for format in ("csv", "graphml"):
        with pytest.raises(relcore.ModelError, match="Save as JSON or Open-PSA"):
            relcore.export(tree, format)


# Formulas and expressions


@pytest.mark.parametrize(
    ("least", "most"), [(0, 0), (0, 2), (1, 2), (2, 2), (2, 4), (0, 4), (3, 9)]
)
def test_cardinality_counts_the_events_that_occur(least, most):
    q = dict(zip("ABCD", (0.1, 0.2, 0.3, 0.4), strict=True))
    formula = f'<cardinality min="{least}" max="{most}">{references(q)}</cardinality>'
    model = model_of(file(gate("top", formula), *(event(x, numbers(q[x])) for x in q)))
    expected = sum(
        math.prod(p if failed else 1 - p for p, failed in zip(q.values(), state, strict=True))
        for state in itertools.product((0, 1), repeat=4)
        if least <= sum(state) <= most
    )
    assert probability(model) == pytest.approx(expected)
    assert model.is_coherent == (most >= 4)
    check_survives_saving(model)


def switch(level):
    def case(number, value):
        return f'<case><geq><parameter name="level"/>{numbers(number)}</geq>{value}</case>'

    life = f"<exponential>{numbers(1e-3)}{TIME}</exponential>"
    only_at_level_3 = f'<div>{numbers(0.9)}<parameter name="level"/></div>'
    return file(
        gate("top", references("A")),
        event("A", f"<switch>{case(3, only_at_level_3)}{case(2, life)}{numbers(0.5)}</switch>"),
        f'<define-parameter name="level">{level}</define-parameter>',
    )


@pytest.mark.parametrize(("level", "expected"), [(3, 0.3), (2, -math.expm1(-0.05)), (0, 0.5)])
def test_a_switch_takes_the_first_case_that_holds_and_evaluates_no_other(level, expected):
    model = model_of(switch(numbers(level)))
    assert probability(model, 50) == pytest.approx(expected)
    check_survives_saving(model)


def test_a_switch_on_time_holds_only_at_the_mission_time():
    reading = read(switch(f"<div>{TIME}{numbers(4000)}</div>"))
    assert probability(reading.model) == pytest.approx(-math.expm1(-8.76))
    assert "'A'" in warnings_of(reading)["held-at-mission"]


@pytest.mark.parametrize(
    ("expression", "named"),
    [
        (f"<switch><case>{numbers(0, 0.1)}</case></switch>", "default"),
        (f"<switch><case>{numbers(1)}</case>{numbers(0.1)}</switch>", "each condition"),
        (f"<histogram>{numbers(0)}<bin>{numbers(0.2, 3)}</bin></histogram>", "SCRAM"),
        (f"<histogram>{numbers(1)}<bin>{numbers(0.2, 0.1)}</bin></histogram>", "increase"),
    ],
)
def test_a_faulty_expression_is_explained(expression, named):
    assert named in read(file(gate("top", references("A")), event("A", expression))).problem


@pytest.mark.parametrize(
    ("interval", "first", "time", "since"),
    [
        (720, 0, 1440, 720),
        (0.1, 0, 0.3, 0.1),
        (0.3, 0, 0.9, 0.3),
        (0.1, 0.7, 0.8, 0.1),
        (9, 5, 5, 5),
    ],
)
def test_a_stated_time_on_a_test_is_just_before_it_despite_rounding(interval, first, time, since):
    expression = f"<periodic-test>{numbers(1e-3, interval, first, time)}</periodic-test>"
    model = model_of(file(gate("top", references("A")), event("A", expression)))
    assert probability(model) == pytest.approx(-math.expm1(-1e-3 * since))


@pytest.mark.parametrize(("interval", "warns"), [(730, True), (720, False)])
def test_a_mission_time_on_a_test_gets_a_warning(interval, warns):
    expression = f"<periodic-test>{numbers(1e-5, interval, 0)}{TIME}</periodic-test>"
    reading = read(file(gate("top", references("A")), event("A", expression)))
    assert ("figures-differ" in warnings_of(reading)) == warns


# Common causes

GROUPS = [
    ("phi-factor", 1, (0.7, 0.15, 0.1, 0.05)),
    ("phi-factor", 1, (0.9, 0.1)),
    ("alpha-factor", 1, (0.9, 0.07, 0.03)),
    ("MGL", 2, (0.1, 0.3)),
    ("MGL", 2, (0.2,)),
]


def three_of_four(model, first, factors):
    life = f"<exponential>{numbers(1e-4)}{TIME}</exponential>"
    vote = gate("top", f'<atleast min="3">{references("ABCD")}</atleast>')
    return file(vote, group(model, "ABCD", life, factors, first))


def test_each_set_of_members_has_its_phi_factor_at_any_time():
    phi, life = (0.7, 0.2, 0.1), f"<exponential>{numbers(1e-3)}{TIME}</exponential>"
    text = file(
        gate("top", f"<and>{references('AB')}</and>"), group("phi-factor", "ABC", life, phi)
    )
    for time in (10, 900):
        one, two, three = (factor * -math.expm1(-1e-3 * time) for factor in phi)
        # A and B fail together by the sets AB and ABC, or each alone or with C.
        separately = (1 - (1 - one) * (1 - two)) ** 2
        expected = 1 - (1 - two) * (1 - three) * (1 - separately)
        assert probability(model_of(text), time) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(("model", "first", "factors"), GROUPS)
def test_a_group_survives_saving_and_missing_levels_get_a_note(model, first, factors):
    reading = read(three_of_four(model, first, factors))
    check_survives_saving(reading.model)
    assert ("levels-missing" in {note.code for note in reading.notes}) == (len(factors) < 4)


@pytest.mark.slow
@needs_scram
@pytest.mark.parametrize(("model", "first", "factors"), GROUPS)
def test_scram_agrees_on_a_group_as_read_and_as_saved(model, first, factors, tmp_path):
    text = three_of_four(model, first, factors)
    tree = replace(model_of(text), mission_time=500)
    for data in (text.encode(), relcore.export(tree, "open-psa").data):
        theirs = scram(data, "--probability true --ccf true --mission-time 500", tmp_path)
        assert probability(tree, 500) == pytest.approx(theirs, rel=1e-5)
