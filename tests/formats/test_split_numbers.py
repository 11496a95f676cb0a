"""An unquoted comma in a number, in a row that still fits its headings."""

import pytest

from tests.support.files import notes, read


def table(headings, *rows):
    return "\n".join([f"from,to,{headings}", *(f"s,t,{row}" for row in rows), ""])


@pytest.mark.parametrize(
    ("text", "options", "number"),
    [
        (table("reliability,remark", "0,9"), {}, "0,9"),
        (table("MTBF,remark", "1,500,"), {}, "1,500"),
        (table("MTBF,,remark", "1,500"), {}, "1,500"),
        (table("MTBF,remark", "50,000", "900,ok"), {}, "50,000"),
        (table("Uptime,remark", "50,000"), {"columns": {"Uptime": "mean h"}}, "50,000"),
    ],
)
def test_a_number_that_is_all_but_surely_split_is_refused(text, options, number):
    assert f"'{number}' may be one number" in read(text, **options).problem


@pytest.mark.parametrize(
    ("text", "options", "column", "number"),
    [
        (table("MTBF,MTTR", "9000", "12,500"), {}, "MTBF", "12,500"),
        (table("MTBF,MTTR", "9000,", "12,500.5"), {}, "MTBF", "12,500.5"),
        (table("MTBF,owner", "900,Ada", "120,500 h"), {}, "MTBF", "120,500 h"),
        (table("MTBF,name", "9000,pump", "12,500"), {}, "MTBF", "12,500"),
        (table("MTBF,MTTR,owner", "9000,8,Ada", "12,500,8"), {}, "MTBF", "12,500"),
        (table("beta,eta,gamma", "2,9000", "2,12,500"), {}, "eta", "12,500"),
        (table("km,MTBF,owner", "80,9000,Ada", "1,200,7000"), {}, "km", "1,200"),
        (table("q,owner", "0.01,Ada", "0,001"), {}, "q", "0,001"),
        (table("Up,MTTR", "9000", "12,500"), {"columns": {"Up": "mean h"}}, "Up", "12,500"),
    ],
)
def test_a_row_that_spills_over_gets_a_note(text, options, column, number):
    assert f"Row 3, column '{column}': '{number}' was read as two" in notes(text, **options)


def test_rows_that_all_overflow_into_the_comments_share_one_note():
    found = notes(table("MTBF,Remarks", "12,500", "20,250", "1,100"))
    assert "Row 2 (and 2 more rows), column 'MTBF': '12,500'" in found
    assert found.count("read as two") == 1


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (table("MTBF,cost", "900,120", "12,500"), {}),
        (table("MTBF,cost", "9000,40", "12,500"), {}),
        (table("MTBF,cost", "900,", "800,120"), {}),
        (table("MTBF,cost,remark", "9000,40", "12,500,new"), {}),
        (table("MTBF,remark", "9000,ok", "12.0,500", "8000,500", "12,500 m of cable"), {}),
        (table("MTBF,id", "900,A7", "800,101"), {}),
        (table("MTBF,beta,eta", "9000", ",2,500"), {}),
        (table("beta,eta,gamma", "1.5,900", "2,500,100"), {}),
        (table("km,FIT,MTBF", "80,,9000", "5,200,"), {}),
        (table("MTBF,floor,room", "9000,1,hall", "8000,2,101"), {}),
        (table("MTBF,remark", "9000,ok", "12,500").replace(",", ";"), {}),
        (table("rate,MTBF,remark", "1,50,000"), {"columns": {"MTBF": "ignore"}}),
        ("s,t,900,120\n", {"columns": {"column 3": "mean", "column 4": "ignore"}}),
    ],
)
def test_ordinary_neighbours_are_left_alone(text, options):
    reading = read(text, **options)
    assert reading.problem == ""
    assert "read as two" not in " ".join(reading.notes)
