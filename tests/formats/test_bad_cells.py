"""Every bad cell of a table is reported at once, with its row and its column."""

import pytest
from click.testing import CliRunner

import relcore
from relcore import Exponential, LifeData
from relcore.cli import main
from tests.support.files import read, workbook

PARTS = "Part,MTBF (h),MTTR (h)\npump,TBD,2\nfan,200,2-4\nvalve,-5,\n,4,4\nmotor,300,6\n"
PLACES = [(2, "MTBF (h)"), (3, "MTTR (h)"), (4, "MTBF (h)"), (5, "")]


def places(reading):
    return [(cell.row, cell.column) for cell in reading.bad_cells]


@pytest.mark.parametrize("reader", [read, relcore.read_parts])
def test_all_are_listed_in_the_order_of_the_rows(reader):
    reading = reader(PARTS)
    assert places(reading) == PLACES
    assert reading.error.note.text.splitlines() == list(reading.bad_cells)
    assert [cell.parts for cell in reading.bad_cells] == [("pump",), ("fan",), ("valve",), ()]


def test_the_other_cells_are_used_if_the_user_says_so():
    reading = relcore.read_parts(PARTS, skip_bad_cells=True)
    assert reading.parts == {
        "pump": {"repair": Exponential(mean=2)},
        "fan": {"life": Exponential(mean=200)},
        "valve": {},
        "motor": {"life": Exponential(mean=300), "repair": Exponential(mean=6)},
    }
    assert sum(note.code == "cell-skipped" for note in reading.notes) == len(PLACES)


def test_half_a_distribution_is_never_used():
    text = "Part,beta,eta,gamma (h),MTTR,Repair sd\npump,2,900,?,8,1\nfan,2,900,,8,?\n"
    parts = relcore.read_parts(text, columns={"gamma (h)": "location"}, skip_bad_cells=True).parts
    assert (list(parts["pump"]), list(parts["fan"])) == (["repair"], ["life"])


def test_a_long_list_is_cut_short_in_the_message_only():
    reading = read("Part,MTBF (h)\n" + "".join(f"p{n},TBD\n" for n in range(50)) + "q,5\n")
    assert len(reading.bad_cells) == 50
    assert reading.error.note.text.endswith("The file has 44 more errors.")


def test_life_data_leave_out_the_whole_row():
    table = b"Hours,State,Count\n1x,F,1\n20,F,2\n25,S,some\n30,S,1\n"
    assert places(relcore.read_life_data(table)) == [(2, "Hours"), (4, "Count")]
    parts = relcore.read_life_data(table, skip_bad_cells=True).parts
    assert parts == {"": LifeData([20, 20], [30])}


def test_the_command_names_the_flag_and_takes_it(tmp_path):
    (path := tmp_path / "parts.csv").write_text(PARTS)
    arguments = ["analyze", str(path), "--time", "120"]
    refused = CliRunner().invoke(main, arguments)
    assert refused.exit_code == 2
    assert "--skip-bad-cells" in refused.stderr
    assert "0.367879" in CliRunner().invoke(main, [*arguments, "--skip-bad-cells"]).stdout


def test_a_control_character_has_its_row_and_column():
    reading = read("Part,MTBF (h)\npump,100\nfan,20\x020\n")
    assert places(reading) == [(3, "MTBF (h)")]
    assert "U+0002" in reading.problem
    assert "Line 2 holds the control character U+0007" in read("graph {\ns -- t\x07 }").problem


def test_a_control_character_in_an_unused_column_is_only_noted():
    notes = read("Part,MTBF (h),Style\npump,100,\x02\nfan,200,\n").notes
    assert any(note.startswith("Row 2, column 'Style' holds the control") for note in notes)


@pytest.mark.parametrize("cell", ["N/A", "see MTBF"])
def test_a_first_row_without_its_number_is_not_joined_to_the_headings(cell):
    reading = relcore.read_parts(f"Part,MTBF (h)\npump,{cell}\nfan,200", skip_bad_cells=True)
    assert reading.parts == {"pump": {}, "fan": {"life": Exponential(mean=200)}}


@pytest.mark.parametrize("row", [1, 3])
def test_a_parts_list_without_headings_may_lack_a_number_in_any_row(row):
    text = "".join(f"part {n}\t{'TBD' if n == row else n * 1e-6}\n" for n in (1, 2, 3))
    assert places(read(text, columns={"column 2": "rate"})) == [(row, "column 2")]


def test_error_values_of_a_workbook_are_listed_with_the_others():
    book = workbook(Parts=[["Part", "MTBF (h)"], ["a", "#N/A"], ["b", "TBD"], ["c", 5]])
    assert places(read(book)) == [(2, "MTBF (h)"), (3, "MTBF (h)")]
