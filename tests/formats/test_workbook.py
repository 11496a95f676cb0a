import io
import zipfile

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
    saved = repacked(data, "sheet1", lambda xml: xml.replace(b"<v />", b"<v>0.0005</v>"))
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
