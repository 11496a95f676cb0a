"""Tables from the field. Each gives its right value, at once or after one offered answer.

The values were computed independently of relcore, and hold to about 0.3%.
"""

import json
import re
import shlex
from functools import reduce

import pytest
from click.testing import CliRunner

import relcore
from relcore import LifeData
from relcore.cli import main
from tests.support.files import DATA, model_of, read, suggested, warned_of

FIELD = DATA / "field"
FIT, DATED = "fit --dist weibull", "fit --dist weibull --end-date 2025-06-30"
STEADY = "availability --no-first-outage"
SHAPE = "fits.0.parameters.shape.value"
PUMP = f"parts.Pump.{SHAPE}"
UNAVAILABILITY, UNRELIABILITY = "steady.unavailability.value", "points.0.unreliability.value"


def run(name, command):
    first, *options = shlex.split(command)
    return CliRunner().invoke(main, [first, str(FIELD / f"{name}.csv"), *options, "--json"])


@pytest.mark.parametrize(
    ("name", "command", "answer", "figure", "value"),
    [
        ("left-with-equal-ends", FIT, "", SHAPE, 0.86322),
        ("flag-and-n-events", FIT, "'n_events' counts the row's units", SHAPE, 1.9738),
        ("late-entry", FIT, "", SHAPE, 1.0606),
        ("late-entry-start-stop", FIT, "its ages when observation began and ended", SHAPE, 1.0606),
        ("same-unit-fails-again", FIT, "yes: take the times between its failures", SHAPE, 2.9071),
        ("xcn-codes", f"{FIT} --column x=time", "failures: '0'", SHAPE, 0.83143),
        ("known-shape", f"{FIT} --shape 2", "", "fits.0.parameters.scale.value", 5624.1),
        ("dates-and-downtime", DATED, "", PUMP, 1.648),
        ("dates-and-status", DATED, "yes, and it was repaired or replaced", PUMP, 1.648),
        ("types-under-description", DATED, "", PUMP, 1.648),
        ("last-failure-date", DATED, "yes, each unit failed only once", PUMP, 1.648),
        ("placeholder-date", DATED, "it stands for an empty cell", PUMP, 1.648),
        ("parts-with-architecture", STEADY, "", UNAVAILABILITY, 0.00017687),
        ("nested-quantity", STEADY, "yes: an assembly is the sum", UNAVAILABILITY, 5e-5),
        ("length-unused", "analyze --time 1", "a rate per year and per km", UNRELIABILITY, 0.19908),
        ("unit-is-a-place", "analyze --time 8760", "", UNRELIABILITY, 0.071784),
        ("control-character", "analyze --time 1000", "", UNRELIABILITY, 0.11308),
        ("gate-table", "analyze", "", UNRELIABILITY, 0.0199),
    ],
)
def test_the_command_gives_the_value(name, command, answer, figure, value):
    ran = run(name, command)
    if answer:
        assert ran.exit_code == 2
        flags = re.search(rf'((?:--column "[^"]*" ?)+): {re.escape(answer)}', ran.stderr)[1]
        ran = run(name, f"{command} {flags}")
    assert ran.exit_code == 0, ran.stderr
    keys = [int(key) if key.isdigit() else key for key in figure.split(".")]
    found = reduce(lambda node, key: node[key], keys, json.loads(ran.stdout))
    assert found == pytest.approx(value, rel=3e-3)


def life_data(text, **options):
    return relcore.read_life_data(text.replace("¶", "\n").encode() + b"\n", **options)


def test_the_user_sorts_the_reasons_for_removal():
    path = FIELD / "removal-reasons.csv"
    sorting = relcore.read_life_data(path).question.sorting
    assert sorting.values == ("Seal leak", "Preventive", "Bearing")
    answer = sorting.choice({"failed": ["Seal leak", "Bearing"]})
    data = relcore.read_life_data(path, **answer.options).parts["Pump"]
    assert (data.failures, data.suspensions) == ((366, 1096, 1247), (731, 1339))
    assert relcore.read_life_data(path, **sorting.choice({}).options).parts["Pump"].failed == 0


def test_the_user_sorts_a_status_into_two_groups():
    text = "from,to,Status,MTBF\ns,a,Open,4\na,t,CV|1,5\ns,t,Closed,6\n"
    answer = read(text).question.sorting.choice(
        {"out of service": ["Closed"], "directed": ["CV|1"]}
    )
    links = model_of(text, **answer.options).links
    assert [(link.id, link.directed) for link in links] == [("s-a", False), ("a-t", True)]


DATES = "Serial,Install date,Failure date,{}¶A,2020-01-01,2020-01-11,{}¶B,2020-01-01,,{}"
BY_DATES = LifeData([10], [30])


@pytest.mark.parametrize("heading", ["Downtime (h)", "TTR", "Hours lost", "Outage (h)", "Cost"])
def test_another_number_beside_two_dates_is_not_the_age(heading):
    reading = life_data(DATES.format(heading, 28, 5), end_date="2020-01-31")
    assert (reading.parts, list(warned_of(reading))) == ({"": BY_DATES}, [heading])


def test_ages_that_agree_with_the_dates_are_not_asked_about():
    assert life_data(DATES.format("Days in service", 10, 30)).parts == {"": BY_DATES}


@pytest.mark.parametrize(
    ("text", "code", "meant"),
    [
        (DATES.format("Operating hours", 90, 400), "which-times", BY_DATES),
        (DATES.format("Operating hours", 90, 400), "which-times", LifeData([90], [400])),
        (DATES.format("Status", "running", "running"), "facts-conflict", LifeData([], [10, 30])),
        ("Install date,Latest failure¶2020-01-01,2020-01-11¶2020-01-01,", "which-times", BY_DATES),
        (
            "Installed,Failed¶2020-01-01,2020-01-11¶2020-01-01,1900-01-01",
            "placeholder-date",
            BY_DATES,
        ),
        (
            "time,censored,Number failed¶10,0,1¶20,1,3¶30,0,2",
            "facts-conflict",
            LifeData([10, 30, 30], [20] * 3),
        ),
        ("Cumulative hours¶10¶25¶70", "repeated-unit", LifeData([10, 15, 45])),
        (
            "Truck,km,State¶7,100,F¶7,900,F¶7,1000,S¶8,300,F",
            "repeated-unit",
            LifeData([100, 800, 300], [100]),
        ),
        (
            "Serial,Installed,Failed¶A,2020-01-01,2020-01-11¶A,2020-01-01,2020-01-14",
            "repeated-unit",
            LifeData([10, 3]),
        ),
        (
            "Entry age (h),Hours,State¶0,9,F¶18,4,F",
            "facts-conflict",
            LifeData([9, 22], failure_entries=[0, 18]),
        ),
        ("t0,t,State¶0,9,F¶18,24,F", "rival-columns", LifeData([9, 24], failure_entries=[0, 18])),
    ],
)
def test_what_could_mean_two_things_is_asked_about(text, code, meant):
    options = {"end_date": "2020-01-31"}
    question = life_data(text, **options).question
    assert question.code == code
    answered = (life_data(text, **choice.applied_to(options)) for choice in suggested(question))
    assert {"": meant} in [reading.parts for reading in answered]


def test_a_date_on_which_observation_began_gives_the_age_at_entry():
    rows = "¶2020-01-01,2020-01-05,2020-01-11¶2020-01-08,2020-01-05,2020-01-11"
    reading = life_data(f"Installed,Observation start,Failed{rows}")
    assert reading.parts == {"": LifeData([10, 3], failure_entries=[4, 0])}


@pytest.mark.parametrize("levels", [("1", "2", "3", "2", "1"), ("1", "1.1", "1.1.1", "1.2", "2")])
def test_quantities_multiply_down_the_levels_of_assembly(levels):
    rows = zip(levels, ("Rack,2,", "Card,3,", "Chip,4,1", "Fan,1,5", "Lamp,1,7"), strict=True)
    text = "Level,Name,Qty,FIT\n" + "".join(f"{level},{row}\n" for level, row in rows)
    model = model_of(text, **read(text).question.choices[0].options)
    assert {name: model.part(name).count for name in model.parts} == {
        "Chip": 24,
        "Fan": 2,
        "Lamp": None,
    }


def test_a_redundant_assembly_is_refused_by_name():
    text = "Level,Name,Voting,FIT\n1,Rack,1oo2,\n2,Fan,,5\n"
    assert "Make it a subsystem" in read(text, columns={"Level": "level"}).problem


@pytest.mark.parametrize("units", [("North", "South"), ("A", "D"), ("Unit 1", "Unit 2")])
def test_a_unit_of_a_plant_is_no_unit_of_time(units):
    model = model_of("From,To,Unit,MTBF\ns,a,{},4\na,t,{},5\n".format(*units))
    assert [life.mean_time for life in model.parts.values()] == [4, 5]


def test_two_columns_of_repair_times_are_asked_about():
    text = "Part,MTBF (h),MTTR (h),Repair time (h)\npump,100,2,3\n"
    models = [model_of(text, **choice.options) for choice in suggested(read(text).question)]
    assert {model.part("pump").repair.mean_time for model in models} == {2, 3}


def test_a_length_beside_a_rate_with_a_unit_gets_a_warning_that_can_apply_it():
    text = "from,to,Length (km),Failure rate (1/yr)\ns,t,4,0.5\n"
    reading = read(text)
    per_km = model_of(text, **warned_of(reading)["Length (km)"].choices[0].options)
    assert [model.parts["s-t"].mean_time for model in (reading.model, per_km)] == [2, 0.5]


def test_a_coverage_is_not_offered_as_a_duty_cycle():
    notes = read("Tag,FIT,Fault coverage\na,5,90%\nb,7,100%\n").notes
    offered = [c.options for note in notes for c in getattr(note, "choices", ())]
    assert offered == [{"columns": {"Fault coverage": "irrelevant"}}]


def test_names_and_numbers_with_no_headings_are_a_parts_list():
    text = "Resistor 1\t5e-6\nDiode 2\t2e-6\n"
    (per_hour,) = (c for c in read(text).question.choices if c.label == "a failure rate, per hour")
    lives = model_of(text, **per_hour.options).parts
    assert lives == {"Resistor 1": relcore.Exponential(5e-6), "Diode 2": relcore.Exponential(2e-6)}
