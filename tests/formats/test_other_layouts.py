"""The same facts in other layouts. Each is read rightly, at once or after an answer."""

import math

import pytest

import relcore
from relcore import LifeData
from tests.support.files import model_of, outcomes, read, suggested, warned_of, workbook


def life_data(text, **options):
    content = text.replace("¶", "\n").encode()
    return relcore.read_life_data(content, **{"end_date": "2020-01-31", **options})


def unreliability(model):
    return relcore.analyze(model, times=[1000]).points[0].unreliability.value


INTERVALS = LifeData([45], [120], [(0, 30), (30, 60)])
DATES = "Install date,Failure date,{}¶2020-01-01,2020-01-11,{}¶2020-01-01,{},{}"
BY_DATES = LifeData([10], [30])


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("Time Left,Time Right¶.,30¶30,60¶45,45¶120,.", INTERVALS),
        (
            "Hours,Left censored,Right censored¶30,1,0¶45,0,0¶120,0,1",
            LifeData([45], [120], [(0, 30)]),
        ),
        (DATES.format("Warranty end", "2021-01-01", "", "2021-01-01"), BY_DATES),
        (DATES.format("Serial", "A", "NaT", "B"), BY_DATES),
        ("Hours,State,Supply¶10,F,5 V¶20,F,12 V¶30,S,12 V", LifeData([10, 20], [30])),
    ],
)
def test_life_data_that_need_no_question(text, meant):
    assert life_data(text).parts == {"": meant}


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("lower,upper,observed¶0,30,False¶30,60,False¶45,45,True¶120,inf,False", INTERVALS),
        ("L,R¶0,30¶30,60¶45,45¶120,Inf", INTERVALS),
        ("Hours.L,Hours.U¶0,30¶30,60¶45,45¶120,", INTERVALS),
        (
            "Prior hours,Total hours,Failed¶0,9,1¶18,24,1",
            LifeData([9, 24], failure_entries=[0, 18]),
        ),
        (DATES.format("Number of failures", 1, "", 0), BY_DATES),
        ("Hours,Number of failures¶10,1¶30,0", BY_DATES),
        (DATES.format("Serial", "A", "0000-00-00", "B"), BY_DATES),
        (DATES.format("Serial", "A", "1/0/1900", "B"), BY_DATES),
        (DATES.format("Serial", "A", "1970-01-01", "B"), BY_DATES),
        ("Component,Hours,State¶P1,4,F¶P1,9,S¶P2,6,F¶P2,8,S", LifeData([4, 6], [2, 5])),
    ],
)
def test_life_data_that_one_answer_makes_clear(text, meant):
    choices = suggested(life_data(text).question)
    assert {"": meant} in [life_data(text, **choice.options).parts for choice in choices]


def test_no_answer_on_a_count_beside_a_flag_brings_the_question_back():
    text = "time,event,failure_count¶800,0,3¶1400,1,1¶2600,1,2"
    assert all(
        life_data(text, **choice.options).parts for choice in life_data(text).question.choices
    )


def test_any_column_of_text_may_say_why_a_unit_was_removed():
    text = "Installed,Removed,Action¶2020-01-01,2020-01-11,Leak¶2020-01-01,2020-01-31,Planned"
    (answer,) = (c for c in life_data(text).question.choices if "'Action'" in c.label)
    sorted_out = life_data(text, **answer.options).question.sorting.choice({"failed": ["Leak"]})
    assert life_data(text, **sorted_out.options).parts == {"": BY_DATES}


def test_rising_ages_of_numbered_failures_may_be_those_of_one_system():
    text = "Failure no.,Odometer¶1,10¶2,25¶3,70"
    answer = warned_of(life_data(text))["Odometer"].choices[0]
    assert life_data(text, **answer.options).parts == {"": LifeData([10, 15, 45])}


def test_many_kinds_that_each_repeat_are_not_free_text():
    rows = "".join(f"¶kind {kind},{age}" for kind in "abcdeghijklmnopq" for age in (30, 10, 20))
    assert "Family" in warned_of(life_data(f"Family,Hours{rows}"))


def test_a_remark_or_a_full_stop_does_not_divide_a_part():
    reading = life_data("Part,Hours,State,Remarks¶Pump,1,F,seen¶Pump.,2,S,seen¶Fan,3,S,seen")
    assert list(reading.parts) == ["Pump", "Fan"]


def test_a_role_that_cannot_be_used_gets_a_warning():
    assert "A" in warned_of(life_data("Hours,A,State¶10,1,F¶20,2,S", columns={"A": "ended"}))
    assert "A" in warned_of(read("from,to,MTBF,A\ns,t,5,2\n", columns={"A": "length km"}))


def test_a_rate_per_mile_asks_for_the_column_of_miles():
    text = "from,to,Miles,Failure rate (per mile per year)\ns,t,4,0.5\n"
    (answer,) = (c for c in read(text).question.choices if c.label == "a length, mile")
    model = model_of(text, **answer.options)
    assert model.parts["s-t"].mean_time == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Level", ("L1", "L2", "L2", "L1")),
        ("Pos", ("1", "1-1", "1-2", "2")),
        ("Item no.", ("1", "1.01", "1.02", "2")),
        ("Parent", ("", "Rack", "Rack", "")),
        ("Next higher assembly", ("Plant", "Rack", "Rack", "Plant")),
    ],
)
def test_other_notations_for_levels_of_assembly(heading, cells):
    rows = zip(cells, ("Rack,2,", "Card,3,4", "Fan,1,3", "Lamp,1,7"), strict=True)
    text = f"{heading},Name,Qty,FPMH\n" + "".join(f"{cell},{row}\n" for cell, row in rows)
    meant = -math.expm1(-(2 * (3 * 4 + 3) + 7) / 1000)
    assert pytest.approx(meant) in map(unreliability, outcomes(text, depth=1))


def test_columns_of_rates_that_share_a_number_are_not_the_ends_of_links():
    text = "Tag,λSD (FIT),λDD (FIT),λDU (FIT)\nPT,0,258,32\nXV,70,0,1200\n"
    assert list(model_of(text, columns={"λDU (FIT)": "rate"}).parts) == ["PT", "XV"]


RIGHT = 1 - 0.99 * (1 - 0.1 * 0.2)
EVENTS = "V,,,0.01¶A,,,0.1¶B,,,0.2"


@pytest.mark.parametrize(
    "text",
    [
        f"Gate name,Gate logic,Gate inputs,Mean probability¶Top,OR,V;G,¶G,AND,A;B,¶{EVENTS}",
        f"EVENTID,GATETYPE,INPUTIDS,EVENTPROBABILITY¶Top,OR,V;G,¶G,AND,A;B,¶{EVENTS}",
        f"Name,Typ,Kinder,P¶Top,ODER,V / G,¶G,UND,A & B,¶{EVENTS}",
        f"Evento,Tipo,Entradas,Probabilidad¶Top,O,V;G,¶G,Y,A;B,¶{EVENTS}",
        "Name,Gate,Inputs,P¶Top,+,\"['V', 'G']\",-¶G,*,A;B,-¶V,-,-,0.01¶A,-,-,0.1¶B,-,-,0.2",
        "Parent,Child,Gate,Probability¶Top,V,OR,0.01¶Top,G,OR,¶G,A,AND,0.1¶G,B,AND,0.2",
        "Event,Parent,Parent gate,P¶V,Top,OR,0.01¶G,Top,OR,¶A,G,AND,0.1¶B,G,AND,0.2",
        "Name,Type,P,Inputs,,¶Top,OR,,V,G,¶G,AND,,A,B,¶V,BE,0.01¶A,BE,0.1¶B,BE,0.2",
        "No,Event,Type,Inputs,P¶1,Top,OR,3;2,¶2,G,AND,4;5,¶3,V,,,0.01¶4,A,,,0.1¶5,B,,,0.2",
        "Name,Gate,Input A,Input B,P¶Top,OR,V,G,¶G,AND,A,B,¶" + EVENTS.replace(",,,", ",,,,"),
    ],
)
def test_other_tables_of_gates(text):
    assert unreliability(model_of(text.replace("¶", "\n"))) == pytest.approx(RIGHT)


@pytest.mark.parametrize(
    "text",
    [
        f"Code,Symbol,Below,Probability¶Top,OR,V;G,¶G,AND,A;B,¶{EVENTS}",
        "No.,Event,Gate,P¶1,Top,OR,¶1.1,V,,0.01¶1.2,G,AND,¶1.2.1,A,,0.1¶1.2.2,B,,0.2",
        "Name,Gate,Left,Right,P¶Top,OR,V,G,¶G,AND,A,B,¶" + EVENTS.replace(",,,", ",,,,"),
    ],
)
def test_one_answer_connects_the_gates(text):
    text = text.replace("¶", "\n")
    models = (model for model in outcomes(text, depth=1) if isinstance(model, relcore.FaultTree))
    assert pytest.approx(RIGHT) in map(unreliability, models)


def test_a_table_of_events_has_the_probabilities_that_they_occur():
    gates = "Gate,Type,Inputs\nTop,OR,V;G\nG,AND,A;B\n"
    tree = model_of(gates, components=b"Basic event,P\nV,0.01\nA,0.1\nB,0.2\n")
    assert unreliability(tree) == pytest.approx(RIGHT)
    book = workbook(
        Gates=[["Gate", "Type", "Inputs"], ["Top", "OR", "V G"], ["G", "AND", "A B"]],
        Events=[["Event", "Probability"], ["V", 0.01], ["A", 0.1], ["B", 0.2]],
    )
    assert unreliability(model_of(book)) == pytest.approx(RIGHT)


def test_formulas_do_not_open_as_parts_in_series():
    reading = read("Name,Formula,Failure probability\nTop,A AND B,\nA,,0.1\nB,,0.2\n")
    assert reading.question.code == "which-inputs"


def test_the_user_can_say_that_a_table_has_no_gates():
    text = "from,to,MTBF,Type\ns,a,4,OR\na,t,5,AND\n"
    assert list(model_of(text, **read(text).question.choices[-1].options).parts) == ["s-a", "a-t"]


def test_the_flags_name_each_top_gate_once():
    question = read("Name,Gate,Inputs\nLeak,OR,A;B\nNo flow,AND,A;B\n").question
    assert question.flags == '--top Leak; --top "No flow"'


def test_a_stray_zero_byte_is_reported_with_its_place():
    problem = read("from,to,MTBF\ns,a,4\na,t,5\x000\n").problem
    assert problem.startswith("Row 3, column 'MTBF'")
    assert "U+0000" in problem
