"""Repair, proof tests, counts, spares and common causes, from tables and graphs."""

import math

import networkx as nx
import pytest

import relcore
from relcore import Constant, Exponential, Lognormal, ProofTest, Spare, Weibull
from tests.support.files import model_of, outcomes, read


def pump(heading, cell, life="MTBF (h)"):
    return f"from;to;name;{life};{heading}\ns;t;pump;9000;{cell}\n"


@pytest.mark.parametrize(
    ("heading", "cell", "fields"),
    [
        ("MTTR", "8", {"repair": Exponential(mean=8)}),
        ("MDT (days)", "2", {"repair": Exponential(mean=48)}),
        ("Mean repair time [min]", "90", {"repair": Exponential(mean=1.5)}),
        ("Repair rate μ (1/day)", "12", {"repair": Exponential(0.5)}),
        ("Reparaturzeit in Std.", "8", {"repair": Exponential(mean=8)}),
        ("평균수리시간(시간)", "8", {"repair": Exponential(mean=8)}),
        ("Repair", "lognormal:mean=24,sd=8", {"repair": Lognormal(mean=24, sd=8)}),
        ("Repair (days)", "constant:time=2", {"repair": Constant(48)}),
        (
            "Repair distribution;MTTR;Repair SD",
            "lognormal;24;8",
            {"repair": Lognormal(mean=24, sd=8)},
        ),
        ("Repair shape;Repair scale (h)", "2;8", {"repair": Weibull(2, 8)}),
        ("Proof test interval (years)", "1", {"test": ProofTest(8760)}),
        ("Test interval (months);First test (h)", "6;100", {"test": ProofTest(4380, 100)}),
        ("Qty", "20", {"count": 20}),
        ("Anzahl", "3 Stk", {"count": 3}),
        ("No. off", "3", {"count": 3}),
        ("Quantity required", "3", {"count": 3}),
        ("num_parallel", "2", {"count": 2, "needed": 1}),
        ("Qty installed;Qty required", "4;3", {"count": 4, "needed": 3}),
        ("Redundancy", "2oo3", {"count": 3, "needed": 2}),
        ("Architecture", "1oo2D", {"count": 2, "needed": 1}),
        ("Voting", "2oo3", {"count": 3, "needed": 2}),
        ("Redundanz", "2 von 3", {"count": 3, "needed": 2}),
        ("Redundancy", "3x50%", {"count": 3, "needed": 2}),
        ("Redundancy", "3+1", {"count": 4, "needed": 3}),
        ("Qty;Redundancy", "4;N+1", {"count": 4, "needed": 3}),
        ("Needed;Redundancy", "2;2N", {"count": 4, "needed": 2}),
        ("Qty;Redundancy", "2;N", {"count": 2}),
        ("Spares", "2", {"spares": (Spare(), Spare())}),
        ("Hot spares", "1", {"spares": (Spare(dormancy=1),)}),
        ("Spares;Standby mode", "1;hot", {"spares": (Spare(dormancy=1),)}),
        (
            "Spares;Dormancy;Switch",
            "1 warm;0,1;98%",
            {"spares": (Spare(dormancy=0.1, switch=0.98),)},
        ),
        ("Spares", "0", {}),
    ],
)
def test_a_column_gives_a_field(heading, cell, fields):
    assert model_of(pump(heading, cell)).part("pump") == relcore.Part(
        Exponential(mean=9000), **fields
    )


@pytest.mark.parametrize(
    ("heading", "cell", "message"),
    [
        ("MTTR", "-4", "0 or more"),
        ("MTTR", "4 kg", "not a number"),
        ("Repair", "fixed:reliability=0.9", "takes time"),
        ("Test interval", "0", "greater than 0"),
        ("First test", "10", "needs a test interval"),
        ("Qty", "2,5", "whole number"),
        ("Qty", "0", "whole number"),
        ("Qty;Needed", "2;3", "3 of 2 units"),
        ("Redundancy", "4oo3", "4 of 3 units"),
        ("Redundancy", "some", "such as 2oo3"),
        ("Qty;Redundancy", "2;2oo3", "does not agree"),
        ("Spares", "1 warm", "needs a 'dormancy'"),
        ("CCF group", "flood", "has no β"),
    ],
)
def test_a_bad_value_gets_one_message_that_names_the_part(heading, cell, message):
    problem = read(pump(heading, cell)).problem
    assert message in problem
    assert "'pump'" in problem


@pytest.mark.parametrize(
    ("heading", "cell", "units"),
    [
        ("Redundancy", "N+1", (3, 2)),
        ("No. of circuits", "2", (2, 1)),
        ("Config", "2 of 3", (3, 2)),
        ("Nb", "3", (3, None)),
    ],
)
def test_units_that_could_be_meant_in_two_ways_are_asked_about(heading, cell, units):
    assert read(pump(heading, cell)).question.column == heading
    assert units in [
        (m.part("pump").count, m.part("pump").needed) for m in outcomes(pump(heading, cell))
    ]


@pytest.mark.parametrize(
    ("life", "heading", "unit", "repair"),
    [
        ("MTBF (years)", "MTTR (h)", "year", 0.1),
        ("MTBF (years)", "MTTR", "year", 0.1),
        ("MTBF", "MTTR (h)", "", 876),
        ("MTBF (cycles)", "MTTR (h)", "cycle", None),
    ],
)
def test_a_repair_changes_neither_the_lives_nor_their_unit(life, heading, unit, repair):
    reading = read(pump(heading, "876", life))
    part = reading.model.part("pump")
    assert (reading.time_unit, part.life) == (unit, Exponential(mean=9000))
    assert (part.repair and part.repair.mean_time) == repair
    is_assumed = (life, heading) != ("MTBF (years)", "MTTR (h)")
    assert (
        any(note.severity == "warning" and heading in note for note in reading.notes) == is_assumed
    )


def test_a_fixed_probability_has_no_repair_and_a_note_says_so():
    reading = read("from,to,reliability,MTTR\ns,t,0.9,4\n")
    assert reading.model.part("s-t") == relcore.Part(relcore.Fixed(0.9))
    assert [note.parts for note in reading.notes if note.code == "field-unused"] == [("s-t",)]


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("MTBF;CCF group;β", "900;flood;0,1"),
        ("MTBF;Common cause;Beta factor (%)", "900;flood;10"),
        ("beta;eta;Common-cause group;beta", "1;900;flood;0,1"),
        ("β;η;CCF;CCF β", "1;900;flood;10%"),
    ],
)
def test_a_common_causes_beta_is_not_a_weibulls(headings, cells):
    model = model_of(f"from;to;{headings}\ns;t;{cells}\ns;t;{cells}\n")
    assert relcore.to_dict(model)["common_cause"] == [
        {"id": "flood", "members": ["s-t", "s-t#2"], "beta": 0.1}
    ]
    assert model.parts["s-t"].mean_time == 900


def test_a_beta_beside_a_vote_joins_that_rows_units():
    (group,) = model_of(pump("Voting;β (%)", "1oo2;5")).common_cause
    assert (group.members, group.beta) == (("pump",), 0.05)


@pytest.mark.filterwarnings("ignore::relcore.FileWarning")
def test_graph_attributes_and_options():
    graph = nx.Graph([("s", "t", {"mtbf": 90, "mttr": 2, "qty": 3, "test": {"interval": 5}})])
    assert relcore.from_networkx(graph, sources="s", sinks="t").part("s-t") == relcore.Part(
        Exponential(mean=90), repair=Exponential(mean=2), count=3, test=ProofTest(5)
    )
    model = model_of(pump("MTTR", "8"), crews=2, idle_when_down=True)
    assert (model.crews, model.idle_when_down) == (2, True)
    assert not model_of(relcore.export(model).data, idle_when_down=False).idle_when_down
    assert "option-unused" in [note.code for note in read(pump("Qty", "1"), crews=2).notes]


def test_the_first_parts_are_given_in_words():
    assert read(pump("Redundancy;MTTR", "2oo3;8")).first_parts == (
        ("pump", "exponential, MTBF 9,000 h; 2 of 3 units needed; repair exponential, mean 8 h"),
    )


def test_a_pasted_block_gives_only_the_fields_that_it_has():
    found = relcore.read_parts("Name\tMTTR (days)\tOwner\npump\t2\tAda\nfan\t\tBo", time_unit="h")
    assert found.parts == {"pump": {"repair": Exponential(mean=48)}, "fan": {}}
    assert [column.role for column in found.columns] == ["id", "repair", "ignore"]
    text = "from\tto\tLife\ns\tt\t900"
    options = relcore.read_parts(text).question.choices[0].applied_to({})
    assert relcore.read_parts(text, **options).parts == {"s-t": {"life": Exponential(mean=900)}}
    assert "listed twice" in relcore.read_parts("name,rate\na,0.1\na,0.2").problem


def test_a_table_with_a_common_cause_gives_its_closed_form():
    model = model_of(pump("Redundancy;β (%)", "1oo2;10"))
    r = math.exp(-1)
    expected = r**0.1 * (1 - (1 - r**0.9) ** 2)
    assert relcore.analyze(model, times=[9000]).points[0].reliability.value == pytest.approx(
        expected
    )


def test_csv_refuses_a_subsystem_which_it_would_turn_into_a_perfect_node():
    inner = {"sources": ["a"], "sinks": ["b"], "links": [{"from": "a", "to": "b"}]}
    entry = relcore.to_dict(model_of("from,to\ns,u\nu,t\n")) | {"subsystems": {"train": inner}}
    entry["nodes"] = [{"id": "s"}, {"id": "u", "subsystem": "train"}, {"id": "t"}]
    with pytest.raises(relcore.ModelError, match="cannot hold subsystems, and 'u'"):
        relcore.export(relcore.from_dict(entry), "csv")


@pytest.mark.parametrize("blank", ["", "n/a"])
def test_a_missing_quantity_among_given_ones_is_named(blank):
    table = f"from;to;name;MTBF (h);Qty\ns;a;fan;9000;20\na;t;pump;9000;{blank}\n"
    assert [note.parts for note in read(table).notes if note.code == "count-missing"] == [("pump",)]


def test_the_unit_of_a_written_repair_distribution_can_be_chosen(tmp_path):
    file = tmp_path / "pump.csv"
    file.write_text(pump("Repair", "lognormal: median=8, sigma=0.5", life="MTBF (year)"))
    (note,) = (note for note in relcore.read(file).notes if note.code == "unit-assumed")
    (in_days,) = (choice for choice in note.choices if choice.label == "day")
    repair = relcore.read(file, **in_days.options).model.part("pump").repair
    assert (repair.median, repair.sigma) == pytest.approx((8 / 365, 0.5))


def test_cells_without_names_take_those_of_the_rows():
    text = "Vendor's figures\nMTBF (years)\n2\n\n1,5\n4"
    found = relcore.read_parts(text, time_unit="h", row_names=["a", "b", "c"])
    lives = {"a": Exponential(mean=17_520), "c": Exponential(mean=13_140)}
    assert found.parts == {name: {"life": life} for name, life in lives.items()}
    assert [note.code for note in found.notes if note.severity == "warning"] == ["rows-unused"]
    assert relcore.read_parts("2\n3", row_names=["a", "b"]).error.note.code == "no-headings"
    assert relcore.read_parts("a\t0.9\nb\t0.8", row_names=[]).question.column == "column 2"
