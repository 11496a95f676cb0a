import io
import re
import zipfile

import pytest

from relcore import Exponential, Fixed, LimitError
from tests.support.files import arcs, lives, model_of, read, workbook

LINKS = [["Cooling"], [], [None, "From", "To"], [None, "s", 1], [None, 1.0, "t"]]
PARTS = [["Block", "MTBF (h)"], [1, 2500]]


def repacked(data, name, change):
    packed = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(data)) as old,
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for member in old.namelist():
            content = old.read(member)
            new.writestr(member, change(content) if name in member else content)
    return packed.getvalue()


def with_saved_value(data, value):
    """openpyxl writes a formula's missing value as <v /> without lxml, and as <v></v> with it."""
    return repacked(
        data, "sheet1", lambda xml: re.sub(b"<v ?/>|<v></v>", b"<v>%s</v>" % value, xml)
    )


def test_the_sheets_of_links_and_of_components_are_found():
    reading = read(workbook(About=[["Read me"]], Parts=PARTS, Net=LINKS))
    assert (reading.sheet, reading.component_sheets) == ("Net", ("Parts",))
    assert dict(reading.model.parts) == {"1": Exponential(mean=2500)}
    assert "Sheets not used: 'About'" in " ".join(reading.notes)


def test_sheets_can_be_chosen():
    data = workbook(Old=LINKS, New=[["from", "to"], ["s", "t"], ["t", 1]], Parts=PARTS)
    assert arcs(model_of(data, sheet="new")) == ["s-t", "t-1"]
    assert lives(data, component_sheet="") == []
    assert (
        "There is no sheet 'Neww' to read. Did you mean 'New'" in read(data, sheet="Neww").problem
    )


def test_a_workbook_as_the_component_table():
    assert lives("s 1\n1 t\n", components=workbook(Parts=PARTS)) == [Exponential(mean=2500)]


def test_cells_mean_what_they_show():
    rows = [["from", "to", "Reliability (%)"], ["s", 1, 0.9], [1, "t", 80]]
    model = model_of(workbook({"C2": "0%", "B2": "00", "A3": "00"}, Links=rows))
    assert dict(model.parts) == {"s-01": Fixed(0.9), "01-t": Fixed(0.8)}


def test_a_formula_with_no_saved_value_is_not_an_empty_cell():
    data = workbook(Links=[["from", "to", "rate"], ["s", "t", "=1/2000"]])
    assert "row 2, column 'rate': '=1/2000' is a formula" in read(data).problem
    saved = with_saved_value(data, b"0.0005")
    assert lives(saved) == [Exponential(0.0005)]


def test_a_wrong_stated_size_cuts_no_row_off():
    data = repacked(workbook(Net=LINKS), "sheet1", lambda xml: xml.replace(b"A1:C5", b"A1:C4"))
    assert arcs(model_of(data)) == ["s-1", "1-t"]


def test_damaged_old_and_oversized_workbooks():
    data = workbook(Net=LINKS)
    assert "cut short" in read(data[:-200]).problem
    assert "old Excel file" in read(b"\xd0\xcf\x11\xe0" + bytes(500)).problem
    entity = repacked(data, "sheet1", lambda xml: b'<!DOCTYPE a [<!ENTITY a "b">]>' + xml)
    assert "entities" in read(entity).problem
    assert isinstance(read(repacked(data, "sheet1", lambda _: bytes(61 * 2**20))).error, LimitError)


def edited(data, change):
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data))
    change(book)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def with_xml(data, before, addition):
    return repacked(data, "sheet1", lambda xml: xml.replace(before, addition.encode() + before))


def merged(rows, *ranges):
    cells = "".join(f'<mergeCell ref="{each}"/>' for each in ranges)
    return with_xml(workbook(Links=rows), b"<pageMargins", f"<mergeCells>{cells}</mergeCells>")


@pytest.mark.parametrize(
    ("heading", "value", "number_format", "life"),
    [
        ("MTBF (h)", 2, '0 "years"', Exponential(mean=17520)),
        ("MTBF", 1.125, r"0.000\ \h", Exponential(mean=1.125)),
        ("MTBF", 250000, '#,##0.0,"k h"', Exponential(mean=250000)),
        ("MTBF (h)", 2500000, '0.0,,"M"', Exponential(mean=2500000)),
        ("MTBF (1000 h)", 250000, "#,##0,", Exponential(mean=250000)),
        (
            "MTBF (h)",
            250000.5,
            '_(* #,##0_);_(* \\(#,##0\\);_(* "-"_);_(@_)',
            Exponential(mean=250000.5),
        ),
        ("MTBF", 1.5, "[h]:mm", Exponential(mean=36)),
        ("MTBF", 0.1875, "h:mm:ss", Exponential(mean=4.5)),
        ("MTBF (h)", 3, '[<10]0 "days";[Red]0 "h"', Exponential(mean=72)),
        ("MTBF (h)", 30, '[<10]0 "days";[Red]0 "h"', Exponential(mean=30)),
        ("rate", 200, 'General" FIT"', Exponential(2e-7)),
        ("rate", 5, '0.0"E-6"', Exponential(5e-6)),
        ("rate", 5e-6, '"λ = "0.00E+00', Exponential(5e-6)),
        ("unreliability", 0.5, '0.0"%"', Fixed(unreliability=0.005)),
        ("unreliability", 0.5, r"0.0\%", Fixed(unreliability=0.005)),
        ("reliability", 0, '0.00;-0.00;"-"', Fixed(0)),
    ],
)
def test_a_number_format_is_part_of_the_value(heading, value, number_format, life):
    data = workbook({"C2": number_format}, Links=[["from", "to", heading], ["s", "t", value]])
    assert lives(data, time_unit="h") == [life]


def test_a_name_made_by_a_number_format():
    data = workbook({"C2": '"P-"000'}, Links=[["from", "to", "id", "p"], ["s", "t", 7, 0.9]])
    assert list(model_of(data).parts) == ["P-007"]


def test_a_merged_cell_holds_for_each_row_that_it_covers():
    rows = [["from", "to", "reliability"], ["s", "a", 0.9], [None, "t", 0.1], ["a", "t"]]
    data = merged(rows, "A2:A3", "C2:C4")
    assert (arcs(model_of(data)), lives(data)) == (["s-a", "s-t", "a-t"], [Fixed(0.9)] * 3)


def test_merging_that_only_makes_cells_larger_repeats_nothing():
    rows = [["Plant"], ["from", "to", "reliability"], ["s", "t", 0.9], []]
    data = merged(rows, "A1:D1", "C2:D2", "A3:A4", "B3:B4", "C3:D4", "F1:XFD1048576")
    assert lives(data) == [Fixed(0.9)]


def test_the_stored_zero_of_a_formula_counts_only_if_it_was_calculated():
    data = workbook(Links=[["from", "to", "unreliability"], ["s", "t", "=1-1"]])
    data = with_saved_value(data, b"0")
    assert "never calculated" in read(data).problem
    saved = repacked(data, "workbook.xml", lambda xml: xml.replace(b'fullCalcOnLoad="1"', b""))
    assert lives(saved) == [Fixed(unreliability=0)]


@pytest.mark.parametrize(
    "rows",
    [
        [["from", "to"], ["s", "#REF!"], ["#REF!", "t"]],
        [["from", "to", "rate"], ["s", "t", "#REF!"]],
        [["from", "to", "#REF!"], ["s", "t", 0.9]],
        [[None, "s", "t"], ["s", None, "#REF!"], ["t", "#REF!", None]],
    ],
)
def test_an_error_cell_is_refused(rows):
    assert "'#REF!' is an error" in read(workbook(Links=rows)).problem


def test_an_error_in_a_comment_does_no_harm():
    rows = [["from", "to", "reliability", "Remark"], ["s", "t", 0.9, "#N/A"]]
    assert lives(workbook(Links=rows)) == [Fixed(0.9)]


def test_what_is_hidden_is_left_out_with_a_warning_unless_it_is_named():
    def hide(book):
        book["Old"].sheet_state = "hidden"
        book["Net"].row_dimensions[3].hidden = True
        book["Net"].column_dimensions.group("C", "D", hidden=True)

    rows = [["from", "to", "Remark", "rate"], ["s", "t", "new", 0.5], ["s", "t", "old", 0.1]]
    data = edited(workbook(Net=rows, Old=[["from", "to", "rate"], ["s", "t", 2]]), hide)
    reading = read(data)
    assert (reading.links, reading.links_without_life, reading.sheets) == (1, 1, ("Net", "Old"))
    assert [note.severity for note in reading.notes if note.code == "hidden"] == ["warning"] * 3
    assert lives(data, columns={"rate": "rate"}) == [Exponential(0.5)]
    assert lives(data, sheet="Old") == [Exponential(2)]
