"""Tables of field data, as people keep them."""

import io
from datetime import date

import openpyxl
import pytest

import relcore
from relcore import LifeData
from tests.support.files import suggested

USUAL = LifeData([120, 340], [500])
GROUPED = LifeData([120, 340], [500], failure_counts=[2, 1], suspension_counts=[1200])
INSPECTED = LifeData([250], [400], [(0, 100), (100, 200)])
DATED = LifeData([40], [60])


def read(text, **options):
    return relcore.read_life_data(text.replace("¶", "\n").encode() + b"\n", **options)


def data(text, **options):
    reading = read(text, **options)
    assert reading.problem == ""
    (found,) = reading.parts.values()
    return found


@pytest.mark.parametrize(
    "text",
    [
        "time,state¶120,F¶340,F¶500,S",
        "State;Hours¶failed;120,0¶Failed;340¶running;500",
        "Serial\tAge (h)\tStatus¶7\t120\tbroken¶8\t340\tfailure¶9\t500\tin service",
        "time,censored¶120,0¶340,0¶500,1",
        "time,failed¶120,1¶340,1¶500,0",
        "time,status (1=failed; 0=censored)¶120,1¶340,1¶500,0",
        "time,Status (failed = 0)¶120,0¶340,0¶500,1",
        "time,censored (0=yes)¶120,1¶340,1¶500,0",
        "time,uncensored¶120,1¶340,1¶500,0",
        ",time,right_censored¶0,120,0¶1,340,0¶2,500,1",
        "Lot number,Last service,Hours,State¶7,9,120,F¶7,9,340,F¶8,9,500,S",
        "Time in service,State¶120,F¶340,F¶500,S",
        "Hours since last failure,State¶120,F¶340,F¶500,S",
        "Hours at removal,State¶120,F¶340,F¶500,S",
        "Time to repair,State¶120,F¶340,F¶500,S",
        "time,event¶120,1.0¶340,1.0¶500,0.0",
        "time,Not failed¶120,no¶340,no¶500,yes",
        "time,Failed?¶120,T¶340,T¶500,F",
        "time,Censored¶120,¶340,¶500,x",
        "Time to failure,Censored¶120,FALSE¶340,FALSE¶500,TRUE",
        "TimeToFailure,F/S¶120,F¶340,F¶500,S",
        "Failures,Suspensions¶120,500¶340,",
        "Failure time,Suspension time¶120,¶340,¶,500",
        "Pump log 2024¶¶Hours,Verdict¶120,F¶340,F¶500,C¶Total,960",
        "Age,State¶h,¶120,F¶340,F¶500,S",
        "Laufzeit;Zustand¶120;ausgefallen¶340;defekt¶500;läuft",
        "시간,상태¶120,고장¶340,고장¶500,정상",
        "Hours,Failure date¶120,2024-01-05¶340,2024-02-05¶500,",
        "Unit,Installed,Hours,State¶a,2020-01-01,120,F¶b,2020-01-01,340,F¶c,2020-01-01,500,S",
        "120 F¶340 F¶500 S",
        "F,120¶F,340¶S,500",
        "120¶340¶500+",
        "120, 340, >500",
        "Time to failure¶120 h¶340 h¶500 h+",
    ],
)
def test_failures_and_suspensions(text):
    assert data(text) == USUAL


@pytest.mark.parametrize(
    "text",
    [
        'time,state,count¶120,F,2¶340,F,1¶500,S,"1,200"',
        "Number in State\tState F or S\tState End Time¶2\tF\t120¶1\tF\t340¶1200\tS\t500",
        "time,failed,suspended¶120,2,0¶340,1,¶500,0,1200",
        "Hours,No. failed,No. running¶120,2,0¶340,1,0¶500,0,1200",
        "time,state,qty¶120,F,1¶120,F,1¶340,F,1¶400,F,0¶500,S,1200",
    ],
)
def test_counts(text):
    assert data(text) == GROUPED


@pytest.mark.parametrize(
    "text",
    [
        "start,end¶*,100¶100,200¶250,250¶400,*",
        "lower,upper¶0,100¶100,200¶250,250¶400,inf",
        "Last inspected,Time,State¶0,100,F¶100,200,F¶,250,F¶,400,S",
        "Last OK,Found failed¶,100¶100,200¶250,250¶400,",
        "time,state¶100,left¶100-200,F¶250,F¶400,S",
        "Hours¶<100¶100 to 200¶250¶400+",
    ],
)
def test_failures_between_inspections(text):
    assert data(text) == INSPECTED


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Installed,Failed¶2024-01-01,2024-02-10¶2024-01-01,", {"end_date": date(2024, 3, 1)}),
        ("Installed,Failed¶1 Jan 2024,10-Feb-24¶1 Jan 2024,running", {"end_date": "2024-03-01"}),
        ("Install date,Failure date,End date¶20240101,20240210,¶20240101,,20240301", {}),
        ("Start,End,State¶15/01/2024,24/02/2024,F¶01/01/2024,01/03/2024,S", {}),
        ("Start,End,State¶1/15/24,2/24/24,F¶1/1/24,3/1/24,S", {}),
        ("Start;End;State¶1.1.2024;10.2.2024;F¶1.1.2024;1.3.2024;S", {"date_order": "dmy"}),
        (
            "From,Failed,Last seen¶2024-01-01 1:00 PM,2024-02-10T13:00,¶2024-01-01,,2024-03-01",
            {},
        ),
    ],
)
def test_dates(text, options):
    assert data(text, **options) == DATED
    assert data(text, **options, time_unit="h") == DATED.scaled(24)


@pytest.mark.parametrize(
    ("text", "code", "meant"),
    [
        ("time,status¶120,1¶340,1¶500,0", "which-failed", USUAL),
        ("time,status¶120,0¶340,0¶500,1", "which-failed", USUAL),
        ("time,censor¶120,1¶340,1¶500,0", "which-failed", USUAL),
        ("time,status¶120,2¶340,2¶500,1", "which-failed", USUAL),
        ("time,zz¶120,1¶340,1¶500,0", "which-failed", USUAL),
        ("time,state¶120,F¶340,replaced¶500,S", "which-failed", USUAL),
        ("time,state¶120,F¶340,F¶500,", "which-failed", USUAL),
        ("time,state¶120,¶340,¶500,S", "which-failed", USUAL),
        ("time,Failure mode¶120,leak¶340,leak¶500,", "which-failed", USUAL),
        ("time,Failure mode¶120,leak¶340,crack¶500,", "which-failed", USUAL),
        ("time,type¶120,Failure¶340,Failure¶500,PM", "which-failed", USUAL),
        ("time,No failure¶120,0¶340,0¶500,1", "which-failed", USUAL),
        ("time,Number of repairs,state¶120,4,F¶340,2,F¶500,2,S", "count-or-number", USUAL),
        (
            "Inspection time,Number failed,Number suspended¶100,1,0¶200,1,1",
            "when-failed",
            LifeData([], [200], [(0, 100), (100, 200)]),
        ),
        ("120,1¶340,1¶500,0", "decimal-mark", USUAL),
        ("Hours,km,state¶120,7,F¶340,8,F¶500,9,S", "rival-columns", USUAL),
        ("a,b,state¶7,120,F¶8,340,F¶9,500,S", "which-times", USUAL),
        ("120,F,2¶340,F,1¶500,S,1200", "which-times", GROUPED),
        ("Number,time,state¶1,120,F¶2,340,F¶3,500,S", "count-or-number", USUAL),
        ("time,failures¶120,2¶340,3", "count-or-total", LifeData([120] * 2 + [340] * 3)),
        ("start,stop,event¶10,130,1¶0,340,1¶50,550,0", "readings-or-interval", USUAL),
        ("Start,End,State¶01/01/2024,10/02/2024,F¶01/01/2024,01/03/2024,S", "date-order", DATED),
        ("Installed,Failed¶2024-01-21,2024-03-01¶2024-01-01,", "end-date", DATED),
        ("Installed,Removed¶2024-01-21,2024-03-01¶2024-01-01,", "failed-or-removed", DATED),
        ("Install date,End date,State¶45000,45040,F¶45000,45060,S", "not-dates", DATED),
        ("Hours¶1,200¶3,400", "decimal-mark", LifeData([1200, 3400])),
    ],
)
def test_an_ambiguity_is_asked_about_and_an_answer_resolves_it(text, code, meant):
    def outcomes(options, depth=0):
        reading = read(text, **options)
        if not reading.question:
            return list(reading.parts.values())
        assert depth < 4, "The questions go in a circle."
        answers = (choice.applied_to(options) for choice in suggested(reading.question))
        return [found for answer in answers for found in outcomes(answer, depth + 1)]

    assert read(text).question.code == code
    assert meant in outcomes({})


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("time,state¶120,F¶12o,F", "Row 3, column 'time': '12o' is not a number"),
        ("time,state¶1,200,F¶340,S", "Row 2 has more values than there are headings"),
        ("time¶120¶-5", "Row 3, column 'time': an age cannot be '-5'"),
        ("time,state¶120,F¶,F", "Row 3: the unit failed, but the row does not say when"),
        ("time,state¶120+,F¶4,S", "Row 2: the age and the state, failed, disagree"),
        ("time,count¶120,1.5", "Row 2, column 'count': it needs a whole number"),
        ("lower,upper¶200,100", "Row 2: the unit was last seen working after"),
        ("part,time¶a,1¶a,2¶,3", "Row 4: there is no name under 'part'"),
        (
            "Installed,Failed¶2024-03-01,2024-02-01",
            "Row 2, column 'Failed': the date, 2024-02-01, is before",
        ),
        (
            "Installed,Failed¶2024-01-01,2024-02-01¶2024-01-01,2024-02-31",
            "'2024-02-31' is not a date",
        ),
        ("Installed,Failed¶13/01/2024,01/14/2024", "does not have the day first"),
        ("time¶5 h¶7 cycles", "cannot be converted"),
        ("time,state", "holds no times or dates"),
    ],
)
def test_an_error_names_its_place_and_cause(text, said):
    assert said in read(text).problem


def test_parts_and_units():
    reading = read("Part,Age,Unit,State¶fan,2,days,F¶pump,30,h,S¶Fan,12,h,F")
    assert reading.parts == {"fan": LifeData([48, 12]), "pump": LifeData([], [30])}
    assert reading.time_unit == "h"
    assert data("Thousand cycles to failure¶12¶1,5") == LifeData([12_000, 1500])
    assert read("Life (million revolutions)¶17.88¶28.92").time_unit == "million revolutions"


def test_every_assumption_has_a_note():
    assert [note.code for note in read("time,x¶1.5,a¶2,b").notes] == [
        "columns-unused",
        "all-failed",
    ]
    serials = read("part,time¶" + "¶".join(f"p{n},{n + 10}" for n in range(6)))
    assert (list(serials.parts), serials.notes[0].code) == ([""], "parts-assumed")


def test_a_workbook_with_real_dates_behind_a_cover_sheet():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Field returns"])
    sheet = book.create_sheet("Log")
    sheet.append(["Installed", "Removed", "Failed"])
    sheet.append([date(2024, 1, 1), date(2024, 2, 10), True])
    sheet.append([date(2024, 1, 1), date(2024, 3, 1), False])
    book.save(file)
    reading = relcore.read_life_data(file.getvalue())
    assert (reading.parts, reading.sheet, reading.time_unit) == ({"": DATED}, "Log", "day")
