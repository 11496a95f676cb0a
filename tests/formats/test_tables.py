"""Lists of links and connection matrices, as text."""

import pytest

import relcore
from relcore import Exponential, Fixed, Gamma, Lognormal, Normal, Weibull
from tests.support.files import arcs, lives, model_of, notes, read

CLEAN = "from,to,reliability\ns,main pump,0.9\nmain pump,t,0.85\n"


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", " ,\t"),
        CLEAN.replace(",", "\t").replace(".", ","),
        CLEAN.replace(",", "    "),
        "sep=;\r\n" + CLEAN.replace(",", ";"),
        f"```csv\n{CLEAN}```\n",
        f"Plant A, hall 2\nRevision,3\n\n{CLEAN}\nTotal,,1.75\nSource: the 2019 survey\n",
        CLEAN.replace("0.9\n", "0.9\n# checked, in May\nfrom,to,reliability\n"),
        "| From | To | Reliability |\n|---|---|---|\n| s | main pump | 0.9 |\n|main pump|t|85 %|",
        '# from to reliability\ns "main pump" 0,9\n"main pump" t 0,85\n',
        ',Target node,SOURCE_NODE,Reliability [%]\n0,main pump,s,90\n1,t,"main pump" ,85%\n',
        "Von;Nach;Zuverlässigkeit\n;;%\ns;main pump;90\nmain\xa0pump;t;8,5E+01\n",
        "s,main pump,.9\nmain pump,t,0.850",
    ],
)
def test_a_file_as_people_save_it_gives_the_clean_model(text):
    assert model_of(text) == model_of(CLEAN)


@pytest.mark.parametrize(
    ("heading", "cell", "life"),
    [
        ("Failure rate (FIT)", "250", Exponential(rate=2.5e-7)),
        ("FPMH", "12,5", Exponential(rate=1.25e-5)),
        ("failures per million hours", "3", Exponential(rate=3e-6)),
        ("λ [10⁻⁶/h]", "3", Exponential(rate=3e-6)),
        ("Failure rate λ (per 10⁶ h)", "3", Exponential(rate=3e-6)),
        ("failureRate [h⁻¹]", "2×10⁻⁴", Exponential(rate=2e-4)),
        ("rate (%/1000h)", "2", Exponential(rate=2e-5)),
        ("rate_per_year", "8.76", Exponential(rate=1e-3)),
        ("rate", "40 FIT", Exponential(rate=4e-8)),
        ("MTTF (years)", "2", Exponential(mean=17520)),
        ("MTBF [kh]", "50", Exponential(mean=50000)),
        ("mtbf_hours", "1 250 000,5", Exponential(mean=1250000.5)),
        ("MTBF", "1,250,000", Exponential(mean=1250000)),
        ("MTBF", "1'250", Exponential(mean=1250)),
        ("MTBF", "1.250,5", Exponential(mean=1250.5)),
        ("Reliability R(t)", "1,000", Fixed(1)),
        ("Reliability (%)", "99.999", Fixed(0.99999)),
        ("Failure probability (ppm)", "3", Fixed(unreliability=3e-6)),
        ("% reliability", "50", Fixed(0.5)),
        ("MTBF/h", "50", Exponential(mean=50)),
        ("Type;shape;scale", "Gamma;2;10", Gamma(2, 10)),
        ("q", "1e-18", Fixed(unreliability=1e-18)),
        ("Weibull shape (β);Scale η (days)", "2;10", Weibull(2, 240)),
        ("beta;eta;gamma", "2;900;50", Weibull(2, 900, 50)),
        ("K;M", "0.01;1", Weibull(K=0.01, M=1)),
        ("distribution;mu;sigma", "Log-normal;7;0.5", Lognormal(7, 0.5)),
        ("dist;mu;sigma", "normal;700;50", Normal(700, 50)),
        ("MTBF;Unit", "3;days", Exponential(mean=72)),
        ("rate;MTBF", "0.000333;3000", Exponential(rate=0.000333)),
        ("life", "weibull:beta=2,eta=900", Weibull(2, 900)),
        ("MTBF;Location;Shape", "5;Room 3;round", Exponential(mean=5)),
    ],
)
def test_headings_units_and_numbers(heading, cell, life):
    assert lives(f"from;to;{heading}\ns;t;{cell}\n", time_unit="h") == [life]


def test_one_unit_is_kept_and_mixed_units_become_hours():
    assert model_of("from,to,rate (1/year)\ns,t,2").time_unit == "year"
    mixed = model_of("from,to,rate (1/year),MTBF (days)\ns,a,8760,\na,t,,1\n")
    assert (mixed.time_unit, *mixed.parts.values()) == ("h", Exponential(1), Exponential(mean=24))


def test_an_ambiguous_number_is_resolved_by_its_neighbours_or_the_user():
    text = "from;to;MTBF\ns;t;2.500\n"
    assert "'2.500' could be 2.5 or 2500" in read(text).problem
    assert lives(text, decimal=",") == [Exponential(mean=2500)]
    assert lives(text + "s;t;0,5\n")[0] == Exponential(mean=2500)
    assert lives(text + "s;t;0.5\n")[0] == Exponential(mean=2.5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,reliability\ns,t,0,9\n", "Row 2 has more values than there are headings"),
        ("from,to,reliability\ns,t,90\n", "give the column the unit %"),
        ("from,to,reliability\ns,,0.9\n", "Row 2: the link has no node under 'to'"),
        ("from,to,reliability\ns,a,0.9\na t 0.9\n", "Row 3: the link has no node"),
        ("from,to,reliability\ns,a,0.9\na,t", "cut short"),
        ("from,to,reliability\ns,a,0.9\na,t,0.", "cut short"),
        ('from,to,reliability\ns,a,0.9\n"a,t,0.9\n', "Row 3 has a quote that is never closed"),
        ("from,to,rate\ns,t,#DIV/0!\n", "Row 2, column 'rate': '#DIV/0!' is not a number"),
        ("from,to,rate\ns,t,-1\n", "Row 2, column 'rate': 'rate' must be greater than 0"),
        ("from,to,rate\ns,t,1e-400\n", "beyond the range"),
        ("from,to,rate (Mbit/s)\ns,t,100\n", "unit of column 'rate (Mbit/s)'"),
        ("from,to,rate,MTBF\ns,t,0.001,500\n", "disagree"),
        ("from,to,rate,reliability\ns,t,0.001,0.9\n", "describe different lives"),
        ("id,from,to,component,rate\nV1,s,t,valve,1\nV2,s,t,valve,1\n", "or a type of part?"),
        ("from,to,node,terminal\ns,t,,\ns,u,,\n,,t,sink\n,,u,required sink\n", "Either every"),
        ("from,to,beta\ns,t,2\n", "needs 'scale'"),
        ("from,to,rate (per km),MTBF (h)\ns,a,1,\na,t,,1\n", "'km' cannot be converted"),
        ("from,to,directed\ns,t,maybe\n", "'maybe' is not a direction"),
        ("from to beta eta\ns t 900\n", "spaces cannot show which is missing"),
        ("from,to,reliability\n", "no links"),
        ("left,right,reliability\ns,t,0.9\n", "Which columns hold the two ends"),
        ("from,to\nA,B\n", "Choose the source and the sink"),
        (",s,a,t\ns,0,1,0\na,0,0,1\n", "it does not for 't'"),
        ("just one line", "not a number"),
        ("\x7fELF\x02\x01\x01\x00\x00\x00\x00\x00\x03\x00", "not a text file"),
        ("from,to\nGröße,Süd\nSüd,Bär".encode()[:-2], "Line 3 is not valid utf-8"),
    ],
)
def test_an_error_or_an_ambiguity_is_named(text, message):
    assert message in read(text).problem


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ('from,to,MTBF\ns,t,"50,000"\n', "read as thousands separators"),
        ("from,to,reliability (%)\ns,t,0.9\n", "0.9 is 0.9%"),
        ("from,to,rate,owner\ns,t,0.1,Ada\n", "Columns not used: 'owner'"),
        ("from,to,rate\ns,t,0.1\nt,s,0.1\n", "listed in both directions"),
        ("from,to\ns,Pump\npump,t\n", "different nodes: 'Pump' and 'pump'"),
        ("from,to\ns,t\nt,t\n", "Dropped 1 self-loop"),
        ("from,to,rate\ns,t,1\n#s,t,1\n", "read as data, not as comments: 'Row 3'"),
        ("from,to,MTBF\ns,t,inf\n", "an infinite mean is a part that never fails: 'Row 2'"),
        ("from,to,shape,scale\ns,t,2,9\n", "read as a weibull life"),
    ],
)
def test_an_assumption_is_noted(text, note):
    assert note in notes(text)


def test_a_rate_of_zero_never_fails_and_is_not_filled_in():
    reading = read("from,to,rate\ns,a,0\na,t,\n", link_life="exponential:mtbf=5")
    assert list(reading.model.parts.values()) == [Fixed(1), Exponential(mean=5)]
    assert "never fails: 'Row 2'" in " ".join(reading.notes)


def test_a_resistance_is_never_taken_for_a_reliability():
    text = "UID,From Bus,To Bus,R,X,Perm OutRate\nA1,101,102,0.003,0.014,0.24\n"
    ends = {"sources": ["101"], "sinks": ["102"]}
    assert lives(text, **ends) == []
    assert "'R' can mean several things" in notes(text, **ends)
    mapped = model_of(text, columns={"perm outrate": "rate per year"}, **ends)
    assert (mapped.time_unit, dict(mapped.parts)) == ("year", {"A1": Exponential(0.24)})
    assert "Did you mean 'Perm OutRate'" in read(text, columns={"Perm Rate": "rate"}).problem
    assert "Give a role" in read(text, columns={"R": "resistance"}).problem


def test_a_mapped_column_keeps_the_unit_in_its_heading():
    columns = {"here": "from", "there": "to", "Outages (per day)": "rate"}
    model = model_of("here,there,Outages (per day)\ns,t,24\n", columns=columns, time_unit="h")
    assert list(model.parts.values()) == [Exponential(1)]


def test_directions():
    text = "from,to,direction\ns,a,one-way\na,b,\nt,b,<-\n"
    assert arcs(model_of(text)) == ["s>a", "a-b", "b>t"]
    assert arcs(model_of(text, directed=False)) == ["s-a", "a-b", "b-t"]
    assert arcs(model_of("% two links\ns -> a  # main\na -- t\n")) == ["s>a", "a-t"]
    assert arcs(model_of("Source,Target,Type\ns,t,Directed\n")) == ["s>t"]
    assert arcs(model_of("from,to,bidirectional\ns,t,no\ns,t,yes\n")) == ["s>t", "s-t"]


def test_terminals_are_taken_only_where_they_are_unambiguous():
    assert model_of("start a 0.9\na end 0.9\n").sinks == ("end",)
    assert arcs(model_of("start,end,0.9\n")) == ["start-end"]
    assert model_of("from,to\nA,B\nB,C\n", directed=True).sinks == ("C",)
    assert "Choose" in read("from,to\nA,B\nA,C\n", directed=True).problem
    assert "Choose" in read("from,to\ns,t\nin,out\n").problem
    assert "Choose the sink" in read("from,to\ns,t\n", sources=["t"]).problem


def test_links_numbered_like_the_nodes_stay_separate_from_them():
    text, ends = "id,from,to\n1,1,2\n2,2,3\n", {"sources": [1], "sinks": [3]}
    assert "both a node and a link" in read(text, components=b"id,rate\n1,5\n", **ends).problem
    assert list(model_of(text, components=b"link,rate\n1,5\n", **ends).parts) == ["link 1"]
    assert list(model_of(text, components=b"node,rate\n1,5\n", **ends).parts) == ["1"]


def test_a_component_table():
    links = "from,to\nin,A\nin,B\nA,V\nB,V\nV,out\n"
    table = b"Name;MTBF (h);Vote\nB;20;\nA;10;\nV;;2\nspare;5;\n"
    reading = read(links, components=table, directed=True)
    assert dict(reading.model.parts) == {"A": Exponential(mean=10), "B": Exponential(mean=20)}
    assert {node.id: node.vote for node in reading.model.nodes}["V"] == 2
    assert "not in the network: 'spare'" in " ".join(reading.notes)
    assert "Did you mean 'A'" in read(links, components=b"id,rate\nB,1\na,1\n").problem
    assert "only one life" in read(links, components=b"id,rate\nA,1\nA,2\n").problem


@pytest.mark.parametrize(
    "table", [b"", b"hello\n", b"id,rate\na,1,2\n", b"id,rate\na,x\n", b'id,rate\n"a,1\n']
)
def test_an_error_in_the_component_table_names_that_table_once(table):
    assert read("s a\na t\n", components=table).problem.count("Component table") == 1


def test_a_repeated_component_is_one_part_unless_it_is_read_as_a_type():
    text, table = "from,to,component\ns,t,pump\ns,t,pump\n", b"component,rate\npump,2\n"
    assert list(model_of(text, components=table).parts) == ["pump"]
    assert "fails together: 'pump'" in notes(text, components=table)
    apart = model_of(text, components=table, columns={"links:component": "id"})
    assert dict(apart.parts) == {"pump": Exponential(2), "pump#2": Exponential(2)}


@pytest.mark.parametrize(
    ("text", "options", "links"),
    [
        ("from\\to,t,s,a\ns,0,0,1\na,1,0,0\nt,0,0,0\n", {}, ["s>a", "a>t"]),
        ("s a t\ns 1 1 0\na 1 1 1\nt 0 1 1\n", {}, ["s-a", "a-t"]),
        ("s,a,t\n0,1,0\n0,0,1\n0,0,0\n", {"directed": False}, ["s-a", "a-t"]),
        ("0 1 0\n0 0 1\n0 0 0\n", {}, ["1>2", "2>3"]),
        ("Plant 1,,\n,s,t\ns,-,x\nt,x,-\n", {"directed": True}, ["s>t", "t>s"]),
        (",start,end\nstart,,1\nend,,\n", {}, ["start>end"]),
        ("0 1\n1 2\n0 2\n", {"directed": True}, ["0>1", "1>2", "0>2"]),
    ],
)
def test_matrices(text, options, links):
    assert arcs(model_of(text, **options)) == links


def test_a_matrix_may_hold_rates_or_the_names_of_parts():
    rates = {"matrix cells": "rate FIT"}
    assert lives(",s,t\ns,0,500\nt,500,0\n", columns=rates) == [Exponential(5e-7)]
    named = model_of(",s,t\ns,,P1\nt,,\n", components=b"id,reliability\nP1,0.7\n")
    assert dict(named.parts) == {"P1": Fixed(0.7)}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "message"),
    [("a,b\n" * 50_001, "50,001 links"), ("a," * 300, "columns"), ("a,b,c\n" * 700_000, "cells")],
    ids=["links", "columns", "cells"],
)
def test_too_large(text, message):
    with pytest.raises(relcore.LimitError, match=message):
        relcore.load(text.encode())


def test_a_million_empty_rows_are_not_too_many():
    assert model_of(CLEAN + ",,\r\n" * 1_000_000) == model_of(CLEAN)


def test_a_misspelt_node_is_pointed_out():
    assert "only one link" not in notes(CLEAN)
    typed = CLEAN.replace("\nmain pump", "\nmain pmup") + "s,t,0.5\n"
    assert "no path passes through them: 'main pump' and 'main pmup'" in notes(typed)


@pytest.mark.parametrize(
    "layout", ["All rates in FIT\n{}", "{}\nNote: failures per million hours\n"]
)
def test_a_unit_outside_the_table_is_pointed_out(layout):
    text = layout.format("from,to,rate\ns,t,10\n")
    assert "seems to give a unit" in read(text).problem
    choice = read(text).question.choices[0]
    assert lives(text, **choice.options) == [Exponential(1e-8 if "FIT" in text else 1e-5)]
    assert "seems to give" not in notes(text, columns={"rate": "rate FIT"})
    assert "seems to give" not in notes(text.replace("to,rate", "to,rate (FIT)"))


@pytest.mark.parametrize("heading", ["PFD", "P (failure)"])
def test_more_names_for_a_failure_probability(heading):
    assert lives(f"from,to,{heading}\ns,t,0.002\n") == [Fixed(unreliability=0.002)]


def test_an_annual_failure_rate_is_a_rate_unless_the_user_says_otherwise():
    text = "from,to,AFR (%)\ns,t,2\n"
    assert lives(text) == lives(text, columns={"AFR (%)": "rate %/year"}) == [Exponential(0.02)]
    (share,) = lives(text, **read(text).notes[0].choices[1].options)
    assert share.probabilities(1)[1] == pytest.approx(0.02)
