"""Text pasted on the canvas or in a table, with the files in tests/data/pastes."""

import random
from pathlib import Path

import pytest

import relcore
from dashboard.canvas import edit_queue
from dashboard.editing.draft import drafts, templates
from dashboard.editing.tables import cell_edits, part_cells, rows
from dashboard.editing.tables.pasted_cells import Target
from dashboard.state import pastes
from dashboard.state.sheet import Sheet
from dashboard.state.workspace import Workspace
from relcore import Weibull
from tests.support.brute_force import reliability_pair
from tests.support.networks import bridge

FOLDER = Path(__file__).parents[1] / "data" / "pastes"
TEXTS = {path.stem: path.read_text(encoding="utf-8") for path in FOLDER.glob("*.tsv")}
PARTS30 = [line.split("\t") for line in TEXTS["parts30"].splitlines()[1:]]
BASE = {"Pump": 10_000, "Valve": 20_000, "Fan": 40_000, "Motor": 50_000, "Filter": 5000}
GATES = "Name\tGate\tInputs\tFailure probability\nT\tAND\ta; b\t\na\t\t\t0.1\nb\t\t\t0.2\n"
BLANK_PLACES = [
    None,
    *(("nodes", name, column) for name in "st" for column in rows.columns("nodes", ())),
    *(("links", None, column) for column in rows.columns("links", ())),
]


def target(sheet, table, name, column, **size):
    shown = rows.rows(sheet.draft, table)
    names = [row["Name"] for row in shown]
    columns = rows.applicable_columns(sheet.draft, rows.columns(table, set().union(*shown)))
    below = names[names.index(name) :] if name else []
    return Target(table, below, columns[columns.index(column) :], **size)


def paste(sheet, text, place=None, **size):
    """`place` is a table, a row's name and a column. Without one, the paste is on the canvas."""
    if place:
        return pastes.receive(sheet, text, target(sheet, *place, **size))
    edit_queue.apply(sheet, [{"op": "cells", "text": text}])
    return pastes.latest(sheet)


def answer(held, role):
    choices = held.upload.reading().question.choices
    held.upload.answer(next(c for c in choices if role in c.options["columns"].values()))


def warnings(pasted):
    return [note for note in pasted.notes if note.severity == "warning"]


def means(sheet, field="life"):
    parts = sheet.workspace.network.parts
    values = {name: getattr(sheet.workspace.network.part(name), field) for name in parts}
    return {name: round(value.mean_time, 6) for name, value in values.items() if value}


def mttf(sheet):
    return relcore.analyze(sheet.workspace.network).mttf.value


@pytest.fixture
def blank():
    return Sheet(Workspace())


@pytest.fixture
def base(blank):
    paste(blank, TEXTS["table-base"])
    assert means(blank) == BASE
    return blank


@pytest.mark.parametrize("place", BLANK_PLACES, ids=str)
def test_a_parts_list_opens_as_a_series_wherever_it_is_pasted_on_a_blank_sheet(place):
    for name in ("parts30", "parts30-title"):
        sheet = Sheet(Workspace())
        paste(sheet, TEXTS[name], place)
        assert list(means(sheet)) == [row[0] for row in PARTS30]
        assert mttf(sheet) == pytest.approx(2343.02, abs=0.005)

    sheet = Sheet(Workspace())
    pasted = paste(sheet, TEXTS["parts30-one-tbd"], place)
    (skipped,) = (note for note in warnings(pasted) if note.code == "cell-skipped")
    assert skipped.parts == ("Capacitor 8",)
    assert "TBD" in skipped
    rate = sum(int(count) * float(rate) for name, count, rate in PARTS30 if name != "Capacitor 8")
    assert mttf(sheet) == pytest.approx(1e6 / rate)

    sheet = Sheet(Workspace())
    held = paste(sheet, TEXTS["parts30-no-heading"], place)
    assert (sheet.draft, held.can_apply) == (drafts.blank(), False)
    answer(held, "rate per hour")
    held.apply()
    assert mttf(sheet) == pytest.approx(1e6 / sum(float(rate) for *_, rate in PARTS30))
    assert (sheet.draft["sources"], sheet.draft["sinks"]) == (["s"], ["t"])


@pytest.mark.parametrize("place", [None, ("nodes", "Fan", "MTBF"), ("links", None, "To")])
def test_one_bad_cell_is_named_and_the_other_seven_apply(base, place):
    (warning,) = warnings(paste(base, TEXTS["table-bad-mttr"], place))
    assert all(words in warning for words in ("Fan", "MTTR", "2-4"))
    assert means(base) == BASE | {"Pump": 11_000, "Valve": 21_000, "Fan": 41_000, "Motor": 51_000}
    assert means(base, "repair") == {"Pump": 9, "Valve": 5, "Fan": 2, "Motor": 25, "Filter": 1}


@pytest.mark.parametrize("place", [None, ("nodes", "Pump", "Name")])
def test_a_title_row_renames_nothing(base, place):
    paste(base, TEXTS["table-title"], place)
    assert means(base) == BASE | {"Motor": 51_000, "Pump": 11_000}


@pytest.mark.parametrize("column", ["MTBF", "Name", "Source"])
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (TEXTS["table-years-column"], {"Pump": 17_520, "Valve": 26_280, "Fan": 35_040}),
        ("From the vendor\r\nMTBF\r\n(days)\r\n1,5\r\n\r\n2\r\n", {"Pump": 36, "Fan": 48}),
        ("MTBF (days)\nTBD\n2", {"Valve": 48}),
        ("MTBF (h)\n\n7", {"Valve": 7}),
        ("Failure rate (FIT)\tRemarks\n1000\t\n2000\tnew seal", {"Pump": 1e6, "Valve": 5e5}),
        ("No\tPart\tMTBF (days)\n1\tFan\t1\n2\tPump\t2", {"Fan": 24, "Pump": 48}),
        ("Thing\tMTBF (days)\nFan\t1\nPump\t2", {"Fan": 24, "Pump": 48}),
    ],
)
def test_headed_cells_go_by_their_names_or_else_from_the_selected_row(base, column, text, expected):
    paste(base, text, ("nodes", "Pump", column))
    assert means(base) == pytest.approx(BASE | expected)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2 days\n3 days", {"Pump": 48, "Valve": 72}),
        ("TBD\n100\n200", {"Valve": 100, "Fan": 200}),
        ("n/a\t1\n100\t2", {"Valve": 100}),
        ("12,000\nsoon\n13,000", {"Pump": 12_000, "Fan": 13_000}),
        ("5\tlognormal: median=8, sigma=0.5\n6\t4", {"Pump": 5, "Valve": 6}),
    ],
)
def test_values_with_no_headings_start_at_the_selected_cell(base, text, expected):
    paste(base, text, ("nodes", "Pump", "MTBF"))
    assert means(base) == BASE | expected


def test_a_rate_with_its_unit_is_no_heading(base):
    pastes.receive(base, "50 FIT\n100 FIT", Target("nodes", ["Pump", "Valve"], ["Rate λ"]))
    assert means(base) == pytest.approx(BASE | {"Pump": 2e7, "Valve": 1e7})


@pytest.mark.parametrize("text", ["Pump\tTBD\nFan\t7\nMotor\t8", "1\tFan\t7\n2\tMotor\t8"])
def test_names_with_no_headings_are_found_beside_other_cells(base, text):
    held = paste(base, text, ("nodes", "Pump", "MTBF"))
    assert means(base) == BASE
    held.upload.correct("columns", {held.upload.reading().columns[-1].heading: "mean h"})
    held.apply()
    assert means(base) == BASE | {"Fan": 7, "Motor": 8}


def test_a_blank_sheet_takes_the_unit_of_the_cells(blank):
    paste(blank, "Part\tMTBF (cycles)\nRelay\t100")
    assert (blank.draft["time_unit"], means(blank)) == ("cycle", {"Relay": 100})
    assert "mission_time" not in blank.draft


def test_a_column_with_no_names_is_refused_on_the_canvas_and_below_the_last_row(base):
    assert paste(base, TEXTS["table-years-column"]).upload.reading().error.note.code == "no-names"
    assert means(base) == BASE
    pasted = paste(base, TEXTS["table-years-column"], ("nodes", "Filter", "MTBF"))
    assert "Row 4" in warnings(pasted)[0]


def test_one_parameter_of_a_life_is_pasted_under_its_heading(base):
    paste(base, "Part\tbeta\teta (h)\nFan\t2\t900")
    paste(base, "Shape β\n3", ("nodes", "Fan", "Name"))
    assert base.workspace.network.part("Fan").life == Weibull(3, 900)


@pytest.mark.parametrize("column", ["Name", "Distribution", "MTBF", "Shared part"])
def test_an_answer_belongs_to_one_paste(base, column):
    first = paste(base, "Fan\t3\nValve\t2", ("nodes", "Pump", column))
    answer(first, "mean year")
    first.apply()
    second = paste(base, "Motor\t7", ("nodes", "Pump", column))
    assert second.upload.reading().question
    assert means(base) == BASE | {"Fan": 26_280, "Valve": 17_520}


@pytest.mark.parametrize("text", ["5000", "Blower", "Blower\nGate", "1\t\n2\t"])
def test_a_paste_renames_only_when_that_is_confirmed(base, text):
    held = paste(base, text, ("nodes", "Pump", "Name"))
    assert means(base) == BASE
    held.apply()
    assert means(base)[text.split()[0]] == BASE["Pump"]


@pytest.mark.parametrize("heading", ["Weight", "SFF"])
def test_an_unused_column_is_confirmed_first_each_time(blank, heading):
    for mean in (100, 200):
        before = blank.draft
        held = paste(blank, f"Part\tMTBF (h)\t{heading}\na\t{mean}\t0.6\nb\t50\t0.9")
        assert (blank.draft, held.can_apply) == (before, False)
        held.upload.confirm(True)
        assert held.can_apply
        held.apply()
        assert means(blank) == {"a": mean, "b": 50}


def test_one_value_or_one_row_fills_a_selection(base):
    paste(base, "2 days\r\n", ("nodes", "Valve", "MTBF"), height=3)
    assert means(base) == BASE | dict.fromkeys(("Valve", "Fan", "Motor"), 48)
    paste(base, "900\t3", ("nodes", "Pump", "MTBF"), height=5, width=2)
    assert ({*means(base).values()}, {*means(base, "repair").values()}) == ({900}, {3})
    paste(base, "1\n2", ("nodes", "Pump", "MTBF"), height=3)
    assert list(means(base).values()) == [1, 2, 900, 900, 900]


@pytest.mark.parametrize("place", [None, ("nodes", "s", "Name"), ("links", None, "From")])
def test_a_table_of_gates_opens_as_a_tree(blank, place):
    paste(blank, GATES, place)
    assert isinstance(blank.workspace.network, relcore.FaultTree)
    assert float(reliability_pair(blank.workspace.network)[1]) == pytest.approx(0.02)
    paste(blank, "Event\tFailure probability\nb\t0.5")
    assert float(reliability_pair(blank.workspace.network)[1]) == pytest.approx(0.05)


def test_a_drawing_is_replaced_only_when_that_is_confirmed(base):
    assert paste(base, GATES).opens
    held = paste(base, TEXTS["parts30"])
    assert (held.result, len(held.matched().unknown), means(base)) == (None, 30, BASE)
    held.take_as_model()
    held.apply()
    assert mttf(base) == pytest.approx(2343.02, abs=0.005)
    base.workspace.undo()
    assert means(base) == BASE


def test_unknown_links_are_added_as_links():
    sheet = Sheet(Workspace(bridge()))
    held = paste(sheet, "Start\tEnd\tDirection\tReliability\ns\tt\t->\t0.5")
    held.apply(add=True)
    life = {"dist": "fixed", "reliability": 0.5}
    link = {"id": "s-t", "from": "s", "to": "t", "directed": True, "life": life}
    assert sheet.draft["links"][5:] == [link]


@pytest.mark.parametrize("is_headed", [True, False])
@pytest.mark.parametrize("table", ["nodes", "links"])
def test_a_table_copied_from_the_page_is_pasted_back(base, table, is_headed):
    shown = rows.rows(base.draft, table)
    columns = target(base, table, shown[0]["Name"], "Name").columns
    shown[1] |= {"MTBF": "77", "One-way": False}
    lines = [[part_cells.heading(column, base.draft) for column in columns]] * is_headed
    lines += [[str(row.get(column, "")) for column in columns] for row in shown]
    pasted = paste(base, "\n".join(map("\t".join, lines)), (table, shown[0]["Name"], "Name"))
    assert not warnings(pasted)
    assert not base.workspace.tables("")[table].problems()
    assert means(base) == BASE | ({"Pump": 77} if table == "nodes" else {})
    assert ("directed" in base.draft["links"][1]) == (table == "nodes")


def test_links_with_no_headings_are_added_under_from(base):
    paste(base, "Pump\tFan\nValve\tMotor", ("links", None, "From"))
    ends = [(link["from"], link["to"]) for link in base.draft["links"][-2:]]
    assert ends == [("Pump", "Fan"), ("Valve", "Motor")]


@pytest.mark.parametrize("text", ["5\nsoon", "soon"])
def test_undo_clears_the_refused_cells_of_a_paste_and_no_others(base, text):
    pending = base.workspace.tables("")["nodes"]
    pending.enter(base.draft, {"Filter": {"MTBF": "later"}})
    paste(base, text, ("nodes", "Pump", "MTBF"))
    paste(base, "-1", ("nodes", "Motor", "MTBF"))
    for left in (2, 1):
        base.workspace.undo()
        assert pastes.latest(base).result is not base.draft
        assert len(pending.problems()) == left
    assert (list(pending.refused), means(base)) == ([("Filter", "MTBF")], BASE)


def test_deleting_rows_closes_the_chain(base):
    after = cell_edits.changed(base.draft, "nodes", {}, deleted=["Pump", "Fan", "Motor"]).draft
    life = relcore.analyze(drafts.to_network(after)).mttf.value
    assert life == pytest.approx(1 / (1 / 20_000 + 1 / 5000))


def test_deleting_a_row_does_not_bypass_a_parallel_branch():
    draft = cell_edits.changed(relcore.to_dict(templates.parallel(2)), "nodes", {}, deleted=["B1"])
    assert [(link["from"], link["to"]) for link in draft.draft["links"]] == [
        ("s", "B2"),
        ("B2", "t"),
    ]


def test_any_text_anywhere_renames_nothing_unasked_and_leaves_a_valid_draft():
    rng = random.Random(1)
    cells = ["", "2", "0.5", "TBD", "B1", "B2", "s", "yes", "Weibull", "Name", "MTBF (h)", "From"]
    cells += ["To", "Qty", "Source", "MTTR (days)", '"', "Total", "Gate", "OR", "Vote", "a,b"]
    for _ in range(150):
        sheet = Sheet(Workspace(rng.choice([None, templates.series(3)])))
        width, table = rng.randint(1, 3), rng.choice(["nodes", "links"])
        text = "\n".join("\t".join(rng.choices(cells, k=width)) for _ in range(rng.randint(1, 4)))
        name = rng.choice([None, *(entry["id"] for entry in sheet.draft[table])])
        place = rng.choice([None, *((table, name, column) for column in rows.columns(table, ()))])
        names = drafts.names(sheet.draft)
        pasted = paste(sheet, text, place)
        assert pasted.opens or names <= drafts.names(sheet.draft), text
        assert drafts.checked(sheet.draft) == sheet.draft
