"""Safety data sheets and FMECA tables, as people write them."""

import io
import json
from dataclasses import replace

import openpyxl
import pytest
from click.testing import CliRunner

import relcore
from relcore import Exponential, Mode, Part, ProofTest, Weibull
from relcore.cli import main
from tests.support.files import DATA, read

SHEETS = DATA / "safety"
YEARLY, MTTR = ProofTest(8760), Exponential(mean=8)


def mode(name, fit, **fields):
    return Mode(name, Exponential(float(f"{fit}e-9")), **fields)


def model_of(text, **options):
    reading = read(text, **options)
    assert reading.error is None, reading.problem
    return reading.model


def codes(text, **options):
    return {note.code for note in read(text, **options).notes if note.severity != "info"}


def answered(text, label):
    (choice,) = (each for each in read(text).question.choices if each.label == label)
    return model_of(text, **choice.options)


@pytest.mark.parametrize(
    ("name", "flags", "pfd"),
    [
        ("proof-test-coverage", [], 0.058919),
        ("diagnostic-coverage", [], 0.0011501),
        ("lambda-dd", [], 0.005457),
        ("fmeda", ["--mission-time", "131400"], 0.0035492),
    ],
)
def test_a_data_sheet_gives_its_figure_and_a_band(name, flags, pfd):
    path = str(SHEETS / f"{name}.csv")
    ran = CliRunner().invoke(main, ["availability", path, "--no-first-outage", "--json", *flags])
    result = json.loads(ran.stdout)
    assert result["steady"]["unavailability"]["value"] == pytest.approx(pfd, rel=5e-5)
    assert result["safety"]["sil_low_demand"] is not None


def test_the_template_is_a_function_of_three_stages():
    assert codes(text := relcore.TEMPLATES["data-sheet"]) == {"series-assumed"}
    assert (len(model_of(text).parts), model_of(text).mission_time) == (3, 87600)


TRANSMITTER = Part(
    modes=[mode("DU", 30, test=YEARLY), mode("DD", 270), mode("S", 80, effect="trip")], repair=MTTR
)


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("lambda_DU [FIT];lambda_DD [FIT];lambda_S [FIT]", "30;270;80"),
        ("LDU (1/h);LDD (1/h);LS (1/h)", "3,0E-08;2,7E-07;8E-08"),
        ("DU;DD;S;Unit", "30;270;80;FIT"),
        ("λ_{DU} (×10⁻⁹/h);λ(DD) (1e-9/h);λ safe (FIT)", "30;270;80"),
        ("Fail Dangerous Undetected (FIT);Dangerous detected λDD (FIT);Safe (FIT)", "30;270;80"),
        ("gefährlich unerkannt (FIT);gefährlich erkannt (FIT);sicher (FIT)", "30;270;80"),
        (
            "Taux de défaillances dangereuses non détectées (1/h);Défaillances dangereuses "
            "détectées (1/h);Défaillances sûres (1/h)",
            "3e-8;2,7e-7;8e-8",
        ),
        ("λD (FIT);DC;λS (FIT)", "300;90%;80"),
        ("λD (FIT);λDU (FIT);λS (FIT)", "300;30;80"),
        ("λD (FIT);λDU (FIT);λDD (FIT);λS (FIT);DC (%)", "300;30;270;80;90"),
        ("λDU (FIT);λDD (FIT);λS (FIT);λ (FIT);SFF;HFT;No effect (FIT)", "30;270;80;380;92%;0;9"),
    ],
)
def test_the_spellings_of_rates_by_class(headings, cells):
    text = f"Tag;{headings};Proof test interval T1 (months);MTTR (h)\nPT;{cells};12;8\n"
    model = model_of(text)
    assert (model.part("PT"), model.unused_columns) == (TRANSMITTER, ())
    assert codes(text) == {"series-assumed"}


@pytest.mark.parametrize(
    "headings",
    [
        "Tag,Failure rates (FIT),,,,TI (h),MTTR (h)\n,SD,SU,DD,DU,,",
        "Tag,Safe,,Dangerous,,TI (h),MTTR (h)\n"
        ",Detected (FIT),Undetected (FIT),Detected (FIT),Undetected (FIT),,",
        "Tag,λSD,λSU,λDD,λDU,TI,MTTR\n,FIT,FIT,FIT,FIT,h,h",
    ],
)
def test_headings_in_two_rows(headings):
    trips = mode("SU", 80, effect="trip"), mode("SD", 5, effect="trip")
    modes = model_of(f"{headings}\nPT,5,80,270,30,8760,8\n").part("PT").modes
    assert modes == (*TRANSMITTER.modes[:2], *trips)


@pytest.mark.parametrize(
    ("headings", "cells", "betas"),
    [
        ("β", "0.1", [0.1, 0.05, 0.05]),
        ("Beta (%),Beta_D (%)", "10,2", [0.1, 0.02, 0.02]),
        ("Common cause factor β,Common cause factor βD", "10%,10%", [0.1, 0.1, 0.1]),
    ],
)
def test_beta_is_for_the_undetected_failures(headings, cells, betas):
    text = f"Tag,Voting,λDU (FIT),λDD (FIT),λS (FIT),TI (h),MTTR (h),{headings}\n"
    text += f"PT,2oo3,30,270,80,8760,8,{cells}\n"
    assert [each.beta for each in model_of(text).part("PT").modes] == betas
    assert ("detected-beta-assumed" in codes(text)) == (headings == "β")


def test_a_group_of_links_has_a_cause_for_each_mode():
    text = "From,To,Name,λDU (FIT),λDD (FIT),TI (h),MTTR (h),CCF group,β\n"
    model = model_of(text + "".join(f"s,t,{x},30,270,8760,8,PT,5%\n" for x in "AB"))
    assert model.common_cause == (
        relcore.CommonCause("PT/DU", ["A/DU", "B/DU"], 0.05),
        relcore.CommonCause("PT/DD", ["A/DD", "B/DD"], 0.025),
    )


@pytest.mark.parametrize("heading", ["λDU (FIT)", "λD (FIT)"])
def test_one_rate_is_a_plain_life(heading):
    part = model_of(f"Tag,{heading},TI (h)\nPT,30,8760\n").part("PT")
    assert part == Part(Exponential(3e-8), test=YEARLY)


def test_the_mrt_is_the_repair_after_a_test():
    text = "Tag,λDU (FIT),λDD (FIT),TI (h),MTTR (h),MRT (h)\nPT,30,270,8760,8,24\n"
    hidden = mode("DU", 30, test=YEARLY, repair=Exponential(mean=24))
    assert model_of(text).part("PT") == Part(modes=[hidden, mode("DD", 270)], repair=MTTR)


def test_a_duty_cycle_applies_to_every_mode():
    text = "Tag,λDU (FIT),λDD (FIT),TI (h),MTTR (h),Duty cycle\nPT,60,540,8760,8,50%\n"
    assert model_of(text).part("PT").modes == (mode("DU", 30, test=YEARLY), mode("DD", 270))


def test_an_empty_undetected_rate_gets_a_warning():
    assert "no-undetected-rate" in codes("Tag,λDU (FIT),λDD (FIT),MTTR (h)\nPT,,270,8\n")


def test_a_pfd_is_passed_over_only_beside_rates():
    text = "Tag,λDU (FIT),λDD (FIT),TI (h),MTTR (h),PFDavg,TM (h)\nPT,30,9,8760,8,1e-4,9e4\n"
    assert (model_of(text).unused_columns, model_of(text).mission_time) == ((), 9e4)
    mixed = model_of(f"{text}PLC,,,,,1e-5,9e4\n".replace("TM", "Mission time"))
    assert (mixed.parts["PLC"], mixed.mission_time) == (relcore.Fixed(unreliability=1e-5), 9e4)


def test_rates_of_zero_never_fail():
    text = "Tag,λDU (FIT),λDD (FIT),DC,TI (h),MTTR (h)\nPT,0,0,90%,8760,8\n"
    assert model_of(text).part("PT") == Part(relcore.Fixed(1.0))


STROKE = "Tag,λDU (FIT),TI (h),PST interval (h),PST coverage,Proof test coverage,Overhaul (h)\n"


def test_a_partial_stroke_test_leaves_the_rest_to_the_proof_test():
    test = model_of(f"{STROKE}XV,1000,8760,730,60%,,\n").part("XV").test
    assert test == ProofTest(730, coverage=0.6, full_interval=8760)


def test_three_kinds_of_test_divide_the_rate():
    model = model_of(f"{STROKE}XV,10,8760,730,60%,90%,87600\n")
    found = relcore.availability(model, first_outage=False).steady.unavailability.value
    assert found == pytest.approx(1e-8 * (0.6 * 730 + 0.3 * 8760 + 0.1 * 87600) / 2, rel=1e-3)


def test_rows_with_different_mission_times_keep_their_own():
    text = "Tag,FIT,TI (h),PTC (%),Mission time (years)\nPT,30,8760,90,10\nXV,900,8760,70,5\n"
    model = model_of(text)
    assert [model.part(name).test.full_interval for name in ("PT", "XV")] == [87600, 43800]
    assert model.mission_time is None


def test_pasted_cells_give_modes_and_voting():
    valve = relcore.read_parts((SHEETS / "fmeda.csv").read_text("utf-8")).parts["XV"]
    hidden = mode("DU", 1200, test=ProofTest(8760, coverage=0.7), beta=0.1)
    modes = (hidden, mode("SU", 500, beta=0.05, effect="trip"))
    assert valve == {"modes": modes, "count": 2, "needed": 1, "repair": Exponential(mean=24)}


def test_a_table_of_gates_and_a_component_table_take_them_too():
    figures = "λDU (FIT),λDD (FIT),λS (FIT),TI (h),MTTR (h)"
    tree = model_of(f"Name,Gate,Inputs,{figures}\nTop,OR,PT,,,,,\nPT,,,30,270,80,8760,8\n")
    components = f"Name,{figures}\nPT,30,270,80,8760,8\n".encode()
    network = model_of("from,to,name\ns,t,PT\n", components=components)
    assert tree.part("PT") == network.part("PT") == TRANSMITTER


VALVE = Part(
    modes=[mode("stuck", 600, test=YEARLY), mode("leaks", 200), mode("shuts", 200, effect="trip")],
    repair=MTTR,
    count=2,
    needed=1,
)
FMECA = """\
Component,Voting,Part failure rate (FIT),Failure mode,Ratio,Effect,Detection,TI (h),MTTR (h)
XV,1oo2,1000,stuck,60%,Dangerous,Proof test,8760,8
,,,leaks,20%,Dangerous,Diagnostics,,
,,,shuts,20%,Safe,,,
"""


@pytest.mark.parametrize(
    "text",
    [
        FMECA,
        "Tag,Voting,Failure mode,FIT,Class,TI (h),MTTR (h)\nXV,1oo2,stuck,600,DU,8760,8\n"
        "XV,1oo2,leaks,200,DD,8760,8\nXV,1oo2,shuts,200,SU,8760,8\n",
        "Tag,Voting,Mode,FIT,α,Dangerous?,Hidden?,TI (h),MTTR (h)\nXV,1oo2,,1000,,,,8760,8\n"
        ",,stuck,,0.6,yes,yes,,\n,,leaks,,0.2,yes,no,,\n,,shuts,,0.2,no,no,,\n",
        "Tag;Voting;Ausfallart;FIT;Failure mode (%);Effect;TI (h);MTTR (h)\n"
        "XV;1oo2;stuck;600;60;fail;8760;8\nXV;;leaks;200;20;fail;-;8\nXV;;shuts;200;20;trip;-;8\n",
        "From,To,Name,Voting,Failure mode,FIT,Effect,TI (h),MTTR (h)\n"
        "s,t,XV,1oo2,stuck,600,DU,8760,8\n,,,,leaks,200,DD,,\n,,,,shuts,200,S,,\n",
        "Name,Gate,Inputs,MooN,Failure mode,FIT,Effect,TI (h),MTTR (h)\nTop,OR,XV,,,,,,\n"
        "XV,,,1oo2,stuck,600,DU,8760,8\n,,,,leaks,200,DD,,\n,,,,shuts,200,safe,,\n",
    ],
)
def test_a_row_for_each_mode(text):
    model = model_of(text)
    assert (model.part("XV"), list(model.parts), model.unused_columns) == (VALVE, ["XV"], ())


def test_merged_cells_in_a_workbook():
    book, data = openpyxl.Workbook(), io.BytesIO()
    for line in FMECA.splitlines():
        book.active.append([cell or None for cell in line.split(",")])
    for column in "ABCHI":
        book.active.merge_cells(f"{column}2:{column}4")
    book.save(data)
    assert relcore.read(data.getvalue()).model.part("XV") == VALVE


def test_modes_may_have_any_life_and_look_like_totals():
    text = (
        "Part,Failure mode,Beta,Eta (h),MTBF (h)\nPump,wear,2,900,\n,jam,,,50\n,Total loss,,,50\n"
    )
    lives = [each.life for each in model_of(text).modes.values()]
    assert lives == [Weibull(2, 900), Exponential(mean=50), Exponential(mean=50)]


@pytest.mark.parametrize(
    "text",
    [
        "Part,Failure mode,FIT\nPump,seizes,5\nFan,stops,7\n",
        "From,To,Mode,FIT\ns,t,road,5\ns,t,rail,7\n",
        "Part,FIT,DC\nPump,5,0.5\nFan,7,0.9\n",
    ],
)
def test_other_tables_get_no_modes(text):
    assert list(model_of(text).parts.values()) == [Exponential(5e-9), Exponential(7e-9)]


@pytest.mark.parametrize(
    ("text", "answer", "modes"),
    [
        (
            "Tag,DU,DD,TI (h),MTTR (h)\nXV,30,270,8760,8\n",
            "FIT",
            [mode("DU", 30, test=YEARLY), mode("DD", 270)],
        ),
        (
            "Tag,λ (FIT),λDD (FIT),TI (h),MTTR (h)\nXV,300,270,8760,8\n",
            "all the dangerous failures",
            [mode("DU", 30, test=YEARLY), mode("DD", 270)],
        ),
        (
            "Tag,λD (FIT),Coverage,TI (h),MTTR (h)\nXV,300,0.9,8760,8\n",
            "the diagnostic coverage",
            [mode("DU", 30, test=YEARLY), mode("DD", 270)],
        ),
        (
            "Tag,Mode,FIT,TI (h)\nXV,a,3,8760\n,b,5,\n",
            "all the part's modes are hidden",
            [mode("a", 3, test=YEARLY), mode("b", 5, test=YEARLY)],
        ),
        (
            "Tag,Mode,FIT,TI (h)\nXV,a,3,8760\n,b,5,\n",
            "only the mode in that row is hidden",
            [mode("a", 3, test=YEARLY), mode("b", 5)],
        ),
        (
            "Tag,Mode,FIT,Ratio\nXV,a,30,0.5\nXV,b,30,0.5\n",
            "that of the part, times the ratio",
            [mode("a", 15), mode("b", 15)],
        ),
        (
            "Tag,Mode,FIT,Ratio\nXV,a,30,0.5\nXV,b,30,0.5\n",
            "that of the mode",
            [mode("a", 30), mode("b", 30)],
        ),
        (
            "Tag,Mode,FIT,Effect\nXV,a,3,No protection\nXV,b,5,Spurious trip of the unit\n",
            "safe: 'Spurious trip of the unit'",
            [mode("a", 3), mode("b", 5, effect="trip")],
        ),
        (
            "Tag,Mode,FIT,Detection,TI (h)\nXV,a,3,Proof test,8760\nXV,b,5,Noise,8760\n",
            "hidden until a test: 'Proof test'",
            [mode("a", 3, test=YEARLY), mode("b", 5)],
        ),
        (
            "Tag,Mode,FIT,Detection,DC,TI (h),MTTR (h)\nXV,a,30,Diagnostics,90%,8760,8\n",
            "it is the detected share of each mode",
            [mode("a DU", 3, test=YEARLY), mode("a DD", 27)],
        ),
        (
            "ID,Component,Failure mode,FIT,Voting\n1.1,XV,a,3,1oo2\n1.2,XV,b,5,1oo2\n",
            "'Component'",
            [mode("a", 3), mode("b", 5)],
        ),
    ],
)
def test_what_is_unclear_is_asked(text, answer, modes):
    assert answered(text, answer).part("XV").modes == tuple(modes)


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("Tag,λDU (FIT),λDD (FIT),MTTR (h)\nPT,30,270,8\n", "no proof test interval"),
        ("Tag,λD (FIT),λDU (FIT),λDD (FIT),TI (h)\nPT,500,30,270,8760\n", "λD does not agree"),
        ("Tag,λDU (FIT),λDD (FIT),TI (h)\nPT,-30,270,8760\n", "Row 2"),
        (f"{STROKE}XV,1000,8760,730,,,\n", "needs an interval, a coverage"),
        (f"{STROKE}XV,1000,8760,730,90%,60%,87600\n", "cannot find more"),
        ("Tag,Mode,FIT,Ratio\nXV,a,30,0.7\n,b,,0.6\n", "130%"),
        ("Tag,Mode,FIT,MTTR (h)\nXV,a,30,4\n,b,,8\n", "'b' needs a failure rate"),
        ("Tag,Mode,FIT,Voting\nXV,a,30,1oo2\nXV,b,9,2oo3\n", "an earlier row"),
        ("Tag,Mode,FIT\nXV,a,30\nXV,a,9\n", "two of its failure modes"),
        ("Tag,Mode,FIT\nXV,a,30\nxv,b,9\n", "an earlier row"),
        ("Figure,PT,XV\nλDU (FIT),30,900\nλDD (FIT),270,0\n", "transposed"),
    ],
)
def test_what_is_wrong_is_named(text, problem):
    assert problem in read(text).problem


def test_a_coverage_asks_for_the_mission_time():
    text = (SHEETS / "fmeda.csv").read_text("utf-8")
    assert "--mission-time" in read(text).problem
    assert answered(text, "15 years") == model_of(text, mission_time=131400)


@pytest.mark.parametrize("format", ["json", "csv", "graphml", "open-psa"])
def test_the_option_replaces_the_mission_time_of_any_file(format):
    model = model_of((SHEETS / "fmeda.csv").read_text("utf-8"), mission_time=131400)
    again = relcore.read(relcore.export(model, format).data, mission_time="10 years").model
    assert (again.mission_time, again.modes) == (87600, model.modes)


def test_the_option_completes_a_model_file(tmp_path):
    model = model_of((SHEETS / "fmeda.csv").read_text("utf-8"), mission_time=131400)
    document = relcore.to_dict(model)
    del document["mission_time"]
    (path := tmp_path / "open.json").write_text(json.dumps(document))
    assert relcore.read(path).question.option == "mission_time"
    assert relcore.read(path, mission_time=131400).model == model
    in_years = relcore.read(path, mission_time=15, time_unit="year").model
    assert (in_years.mission_time, in_years.modes["PT/DU"].test.interval) == (15, 1)
    files = [str(path), str(SHEETS / "fmeda.csv")]
    assert CliRunner().invoke(main, ["compare", *files, "--mission-time", "9"]).exit_code == 0
    saved = relcore.export_designs({"a": model})
    assert relcore.read_designs(saved, mission_time=9) == {"a": replace(model, mission_time=9)}


@pytest.mark.parametrize("value", ["soon", "", -1, True, "3 cycles", float("nan"), [1]])
def test_a_bad_mission_time_is_refused(value):
    assert "ission" in read("Tag,FIT\nPT,30\n", mission_time=value).problem


def test_a_mode_with_no_test_does_not_take_the_overhaul_of_the_first_row():
    text = (
        "Part,Failure mode,Rate (FIT),Class,Test interval (h),Overhaul interval (h),PTC,MTTR (h)\n"
        "V,a,100,DU,8760,87600,80%,8\nV,b,200,DD,,,,8\nV,c,300,DU,4380,,,8\n"
    )
    first, detected, _ = model_of(text).part("V").modes
    assert first.test == ProofTest(8760, coverage=0.8, full_interval=87600)
    assert detected.test is None


@pytest.mark.parametrize(("failure_class", "is_noted"), [("SU", True), ("SD", False)])
def test_the_unused_test_of_an_undetected_safe_mode_is_named(failure_class, is_noted):
    text = (
        "Part,Failure mode,Rate (FIT),Class,Test interval (h),MTTR (h)\n"
        f"V,a,100,DU,8760,8\nV,b,200,{failure_class},8760,8\n"
    )
    assert ("trip-not-tested" in codes(text)) == is_noted


@pytest.mark.parametrize(("voting", "is_noted"), [("1oo2D", True), ("1oo2", False)])
def test_a_voting_with_diagnostics_is_named(voting, is_noted):
    text = f"Tag,Voting,λDU (FIT),λDD (FIT),TI (h),MTTR (h)\nPLC,{voting},10,2000,8760,8\n"
    assert ("diagnostic-voting" in codes(text)) == is_noted
