"""More kinds of untidy file. Each is read correctly, or one answer to its question leads there."""

import io
import math

import openpyxl
import pytest

import relcore
from relcore import Exponential, LifeData
from tests.support.files import lives, model_of, outcomes, read

ONE = math.exp(-1)


def link(headings, cells):
    return f"from;to;{headings}\ns;t;{cells}\n"


def reliability(model):
    return relcore.analyze(model, times=[1000]).points[0].reliability.value


def warnings_of(reading):
    return {note.code for note in reading.notes if note.severity == "warning"}


@pytest.mark.parametrize(
    ("headings", "cells", "right"),
    [
        ("MTBF ('000 hours)", "1", ONE),
        ("MTBF(万小时)", "0,1", ONE),
        ("Наработка на отказ, тыс. ч", "1", ONE),
        ("Failures per 106 hours", "1000", ONE),
        ("Failure rate (per 1000 unit-hours)", "1", ONE),
        ("FIT (60% CL)", "1000000", ONE),
        ("MTBF (h)", "1k", ONE),
        ("MTBF (h)", "10^3", ONE),
        ("MTBF (h)", "~1000*", ONE),
        ("Failure rate", "1/1000 h", ONE),
        ("Failure probability", "1 in 1000", 0.999),
        ("Unreliability (‰)", "2", 0.998),
        ("MTBF (h);Required reliability", "1000;0,99", ONE),
        ("MTBF (h);Voting", "1000;2/3", 3 * ONE**2 - 2 * ONE**3),
        ("MTBF (h);Redundancy;Mode", "1000;1+1;cold", 2 * ONE),
        ("MTBF (h);Redundancy;Mode", "1000;1+1;hot", 2 * ONE - ONE**2),
        ("MTBF (h);Voting;CCF (%)", "1000;1oo2;10", 2 * ONE - ONE**1.9),
    ],
)
def test_other_notations_are_read(headings, cells, right):
    assert reliability(model_of(link(headings, cells))) == pytest.approx(right)


@pytest.mark.parametrize(
    ("text", "right"),
    [
        (link("MTBF (h);Qty in service", "4000;4"), ONE),
        (link("MTBF (h);Qty per floor", "2000;2"), ONE),
        (link("MTBF (h);Qty;Connection", "1000;2;parallel"), 2 * ONE - ONE**2),
        (link("MTBF (h);Qty;HFT", "1000;2;1"), 2 * ONE - ONE**2),
        (link("MTBF (h);Backup", "1000;1"), 2 * ONE),
        (link("MTBF (h);Operation", "500;12 h/day"), ONE),
        (link("MTBF min", "1000"), ONE),
        (link("Mean;Unit", "1000;per million hours"), ONE),
        (link("Non-reliability", "0,1"), 0.9),
        (link("MTBF (h)*", "1") + "* in thousands of hours\n", ONE),
        (link("MTBF (h);Include", "1000;x") + "s;t;1000;\n", ONE),
        (link("MTBF (h);Removed on", "1000;") + "s;t;1000;2019-04-01\n", ONE),
        ("Part,FPMH\nRack,1000\nPSU,400\nFan,600\n", ONE),
        ("Part,FPMH\nPower,400\nPSU,400\nAir,600\nFan,500\nFilter,100\n", ONE),
        ("Part,FPMH\nA,100\nB,300\nPower,400\nC,550\nD,50\nAir,600\nAll,1000\n", ONE),
        ("Part,Reliability\nPSU,0.9\nFan,0.8\nSystem,0.72\n", 0.72),
        ("Part,Qty,FPMH\nCap,20,400\nFan,1,600\nTotal,,1000\n", ONE),
    ],
)
def test_an_ambiguity_is_asked_about_and_an_answer_is_right(text, right):
    assert read(text).question.choices
    assert pytest.approx(right) in [reliability(model) for model in outcomes(text)]


@pytest.mark.parametrize(
    "text",
    [
        "from,to,Rack,Line no,OBJECTID,MTBF (h)\ns,a,1,3,4,2000\na,t,2,1,9,2000\n",
        "from,to,MTBF (h)\ns,a,2000\na,t,〃\n",
        "Part,FPMH\nA,250\nB,250\nC,250\nD,250\n",
        "Part,FPMH\nA,400\nB,600\nSystem MTBF,1000\nMission time,8760\n",
        'digraph { s -> P -> t; P [label="Pump\\nMTBF = 1000 h"] }',
        "digraph { s -> P -> t; P [label=<Pump<br/>1000 FPMH>] }",
        'digraph { s -> t [label="MTBF 1000 h"] }',
        'digraph { s -> t [label="Q = 30", mtbf=1000] }',
        'graph [ node [id 0 label "s"] node [id 1 label "t (MTBF: 1000 h)"] '
        "edge [source 0 target 1] ]",
        '{"nodes": [{"id": "s"}, {"id": "t"}], '
        '"links": [{"source": "s", "target": "t", "data": {"mtbf": 1000}}]}',
    ],
)
def test_what_is_clear_is_not_asked_about(text):
    assert reliability(model_of(text)) == pytest.approx(ONE)


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("Line,reliability\ns-a,0.9\na-t,0.9\ns-t,0.9\n", "two ends of a link"),
        ("from,to,Failure cause,FIT\ns,t,leak,5\ns,t,seize,20\n", "modes of one link"),
        ("from,to,MTBF (h)\ns,a,9000\n,,years\na,t,4\n", "another unit"),
        ("Part,Parallel group,FIT\nA,,5\nB,x,9\nC,x,9\n", "redundant units"),
    ],
)
def test_a_layout_that_would_be_misread_gives_no_model(text, named):
    assert named in read(text).problem


@pytest.mark.parametrize(
    ("headings", "cells", "code"),
    [
        ("name;FIT", "20 x capacitor;5", "several-in-name"),
        ("B10 life (h)", "900", "family-assumed"),
        ("beta;eta;Current age (h)", "2;900;500", "column-doubtful"),
        ("FIT;MTTR (h);Lead time (h)", "5;2;6", "column-doubtful"),
        ("FIT;Qty;Description", "5;2;Redundant supply", "column-doubtful"),
    ],
)
def test_what_the_model_leaves_out_is_warned_of(headings, cells, code):
    assert warnings_of(read(link(headings, cells))) == {code}


@pytest.mark.parametrize(
    ("heading", "cell", "repair", "interval"),
    [
        ("Repair time (hh:mm)", "8:30", 8.5, None),
        ("MTTR", "1 h 30 min", 1.5, None),
        ("μ (1/h)", "0,125", 8, None),
        ("TI (months)", "6", None, 4380),
        ("Proof test", "quarterly", None, 2190),
        ("Tests per year", "4", None, 2190),
    ],
)
def test_repairs_and_tests_in_other_words(heading, cell, repair, interval):
    part = model_of(link(f"FIT;{heading}", f"5;{cell}")).part("s-t")
    found = (part.repair and part.repair.mean_time, part.test and part.test.interval)
    assert found == pytest.approx((repair, interval))


def test_a_row_that_is_struck_through_is_left_out():
    book = openpyxl.Workbook()
    for row in (["from", "to", "MTBF"], ["s", "t", 5], ["s", "t", 7]):
        book.active.append(row)
    for cell in book.active[3]:
        cell.font = openpyxl.styles.Font(strike=True)
    book.save(data := io.BytesIO())
    assert lives(data.getvalue()) == [Exponential(mean=5)]
    assert warnings_of(read(data.getvalue())) == {"struck"}


@pytest.mark.parametrize(
    ("text", "is_asked", "right"),
    [
        ("Hours\n100\n400S\n", False, LifeData([100], [400])),
        ("Cycles\n1,250,000\n2,100,000\n", False, LifeData([1.25e6, 2.1e6])),
        ("Repair time\n1:30\n0:45\n", False, LifeData([1.5, 0.75])),
        (
            "Failures (h),Suspensions (h)\n100,400\n200,500\n",
            False,
            LifeData([100, 200], [400, 500]),
        ),
        ("Unit,Hours\nA,100\nB,200\nMean,150\n", False, LifeData([100, 200])),
        ("100,200,300,400\n500,600,700,800\n", True, LifeData(range(100, 900, 100))),
        ("Hours,State,Kpl\n100,F,2\n400,S,1\n", True, LifeData([100, 100], [400])),
        ("Hours,Tila\n100,vika\n200,vika\n400,ehjä\n", True, LifeData([100, 200], [400])),
        ("Hours,Pass/Fail\n100,0\n400,1\n", True, LifeData([100], [400])),
        ("Hours at install,Hours at failure\n900,1000\n500,700\n", True, LifeData([100, 200])),
    ],
)
def test_field_data(text, is_asked, right):
    asked = relcore.read_life_data(text.encode()).question
    assert bool(asked) == is_asked
    answers = [choice.options for choice in asked.choices] if asked else [{}]
    assert {"": right} in [relcore.read_life_data(text.encode(), **each).parts for each in answers]


@pytest.mark.parametrize("text", ["Hours\n100\n400*\n", "log(hours),State\n2,F\n3,S\n"])
def test_field_data_that_are_not_plain_ages_give_no_fit(text):
    assert relcore.read_life_data(text.encode()).error
