"""The rows of failure modes in the Components table."""

from dataclasses import replace

import pytest

from dashboard.editing.draft import drafts
from dashboard.editing.tables import cell_edits, rows
from dashboard.editing.tables.pasted_cells import Target
from dashboard.editing.tables.pending_cells import PendingCells
from dashboard.state.pastes import Paste
from dashboard.state.sheet import Sheet
from dashboard.state.workspace import Workspace
from relcore import CommonCause, Exponential, Mode, Node, Part, ProofTest, Weibull
from tests.support.mode_models import DETECTED, HIDDEN, MODELS, SAFE, SENSOR, series, two_sensors

VOTED = drafts.from_model(MODELS["voted"])


def changed(edited, added=(), deleted=(), draft=VOTED):
    outcome = cell_edits.changed(draft, "nodes", edited, added, deleted)
    assert not outcome.refused
    assert all(isinstance(name, str) for name in outcome.added)
    return drafts.to_network(outcome.draft)


def test_each_mode_has_a_row_under_its_part():
    by_key = PendingCells("nodes").rows(drafts.from_model(MODELS["cause of modes"]))
    assert list(by_key)[:6] == ["s", "A", "A/DU", "A/DD", "A/S", "B"]
    assert (by_key["A"]["Distribution"], by_key["A"]["MTTR"]) == ("failure modes", "8")
    assert rows.CAUSE not in by_key["A"]
    columns = "Name", "Mode", "Test coverage", rows.CAUSE
    assert [by_key["A/DU"][column] for column in columns] == ["A", "DU", "0.9", "heat"]
    assert by_key["A/S"]["Effect"] == "trip"


def test_the_row_of_a_mode_takes_each_of_its_fields():
    cells = {"Distribution": "Weibull", "Shape β": "2", "Scale η": "900", "MTTR": "2 days"}
    cells |= {"Test interval": "1 year", "Own beta factor": "5%", "Effect": "trip", "Mode": "worn"}
    model = changed({"A/DD": cells, "A": {"Name": "Pump", "MTTR": "4"}})
    repair, test = Exponential(mean=48), ProofTest(8760)
    worn = Mode("worn", Weibull(2, 900), repair=repair, test=test, beta=0.05, effect="trip")
    assert model.part("Pump").modes == (HIDDEN, worn, SAFE)
    assert model.part("Pump").repair == Exponential(mean=4)


@pytest.mark.parametrize(
    ("name", "cells", "reason"),
    [
        ("A", {"Rate λ": "1e-3"}, "in the row of a mode"),
        ("A", {"Test interval": "5"}, "proof test of its own"),
        ("A", {"Spares": "1"}, "spares cannot be combined"),
        ("A", {"Mode": "X"}, "add a row"),
        ("A/DU", {"Count": "2"}, "the part's row"),
        ("A/DU", {"Name": "Z"}, "the part's row"),
        ("A/DU", {"Mode": "DD"}, "two of its failure modes"),
        ("A/DU", {"Mode": ""}, "several failure modes"),
        ("A/DU", {"Distribution": "never fails"}, "delete its row"),
        ("A/DU", {"Distribution": "Weibull"}, "exponential life"),
        ("A/DU", {"Effect": "safe"}, "fail and trip"),
        ("B", {"Effect": "trip"}, "row of a failure mode"),
        ("s", {"Mode": "X"}, "never fails"),
    ],
)
def test_a_cell_in_the_wrong_row_is_refused_and_changes_nothing(name, cells, reason):
    pending = PendingCells("nodes")
    assert pending.enter(VOTED, {name: cells}).draft == VOTED
    (problem,) = pending.problems()
    assert reason in problem


def test_a_name_under_mode_turns_a_life_into_a_mode_and_clearing_it_turns_it_back():
    model = changed({"B": {"Mode": "leak", "Own beta factor": "0.1"}})
    assert model.part("B").modes == (Mode("leak", Exponential(1e-6), beta=0.1),)
    cleared = {"B/leak": {"Mode": "", "Own beta factor": ""}}
    assert changed(cleared, draft=drafts.from_model(model)) == MODELS["voted"]


def test_a_new_row_waits_for_its_life_and_keeps_the_life_that_the_part_had():
    pending, row = PendingCells("nodes"), {"Name": "B", "Mode": "leak"}
    assert pending.enter(VOTED, {}, [row]).draft == VOTED
    assert "needs a life" in pending.problems()[0]
    model = changed({}, [row | {"Rate λ": "3e-6", "Test interval": "9"}])
    leak = Mode("leak", Exponential(3e-6), test=ProofTest(9))
    assert model.part("B").modes == (Mode("Mode 1", Exponential(1e-6)), leak)


def test_new_rows_can_make_a_part_of_modes_alone():
    added = [{"Name": "C", "Mode": name, "MTBF": "50"} for name in "xy"]
    modes = [Mode(name, Exponential(mean=50)) for name in "xy"]
    assert changed({}, added).part("C") == Part(modes=modes)


def test_deleting_rows_removes_modes():
    assert changed({}, deleted=["A/DU"]).part("A").modes == (DETECTED, SAFE)
    assert list(changed({}, deleted=["A/DU", "A/DD", "A/S"]).parts) == ["B"]
    assert [node.id for node in changed({}, deleted=["A", "A/S"]).nodes] == ["s", "B", "t"]


def test_the_rows_of_modes_join_and_leave_a_common_cause():
    joined = {name: {rows.CAUSE: "heat"} for name in ("A/DU", "B/DU")}
    assert changed(joined, draft=drafts.from_model(two_sensors())) == MODELS["cause of modes"]
    draft = drafts.from_model(MODELS["cause of modes"])
    assert changed({"B/DU": {rows.BETA: "0.3"}}, draft=draft).common_cause[0].beta == 0.3
    assert changed({"B/DU": {rows.CAUSE: ""}}, draft=draft) == two_sensors()


def test_a_mode_of_a_shared_part_changes_in_all_its_rows():
    model = changed({"B/DD": {"Rate λ": "1"}}, draft=drafts.from_model(MODELS["shared"]))
    assert model.modes["supply/DD"] == replace(DETECTED, life=Exponential(1))


def test_a_table_without_modes_has_no_cell_of_theirs():
    draft = drafts.from_model(series(Node("A", Exponential(1), test=ProofTest(5))))
    used = {column for row in rows.rows(draft, "nodes") for column in row}
    assert used.isdisjoint({"Mode", "Effect", "Own beta factor", "Test coverage"})


def pasted(model, text, target=None):
    paste = Paste(Sheet(Workspace(model)), text.replace("|", "\t"), target or Target())
    assert paste.can_apply
    paste.apply()
    return paste.sheet.workspace.network, " ".join(note.text for note in paste.notes)


DATA_SHEET = (
    "Tag|Voting|λS (FIT)|λDD (FIT)|λDU (FIT)|Proof test interval (h)|Proof test coverage|MTTR (h)\n"
    "A|2oo3|9000|30000|4000|8760|90%|8"
)


def test_a_pasted_data_sheet_gives_modes_in_place_of_a_life():
    start = series(Node("A", Weibull(2, 9), test=ProofTest(5)), Node("B", Exponential(1e-6)))
    model, notes = pasted(start, DATA_SHEET)
    assert model == MODELS["voted"]
    assert "mission time, which is 87,600" in notes


def test_a_paste_says_which_modes_it_replaces():
    model, notes = pasted(MODELS["voted"], "Name|Failure mode|Rate (per h)\nA|DD|0.5\nA|leak|0.25")
    assert model.part("A").modes == (Mode("DD", Exponential(0.5)), Mode("leak", Exponential(0.25)))
    assert "took the place of “DU” and “S”" in notes


def test_a_pasted_life_goes_to_a_named_mode_and_not_to_its_part():
    model, notes = pasted(MODELS["voted"], "Name|MTBF (h)\nA|50\nA/DD|70")
    assert model.part("A").modes == (HIDDEN, replace(DETECTED, life=Exponential(mean=70)), SAFE)
    assert "Not applied: A: it has failure modes" in notes


def test_a_column_of_rates_goes_into_the_rows_of_modes():
    for text in ("1\n2", "Rate λ (per h)\n1\n2"):
        target = Target("nodes", ["A/DD", "A/S", "B"], ["Rate λ", "MTTR"])
        model, _ = pasted(MODELS["voted"], text, target)
        assert [mode.life.rate for mode in model.part("A").modes] == [4e-6, 1, 2]


@pytest.mark.parametrize("old", [{}, {"life": Weibull(2, 9), "test": ProofTest(5)}, SENSOR])
@pytest.mark.parametrize("with_drawing", [False, True])
def test_the_rows_of_the_table_come_back_from_a_spreadsheet(old, with_drawing):
    shown = rows.rows(VOTED, "nodes")
    columns = rows.columns("nodes", {column for row in shown for column in row})
    columns = [c for c in columns if with_drawing or c not in (*rows.ROLES, "Vote", "Shared part")]
    lines = [columns, *([rows.text(row.get(column)) for column in columns] for row in shown)]
    start = series(Node("A", **old), Node("B", Exponential(1)))
    assert pasted(start, "\n".join(map("|".join, lines)))[0] == MODELS["voted"]


def test_a_value_that_another_member_of_a_cause_cannot_take_is_refused_in_its_cell():
    other = Node("B", DETECTED.life, repair=SENSOR["repair"])
    cause = CommonCause("heat", ["A/DD", "B"], beta=0.1)
    draft = drafts.from_model(series(Node("A", **SENSOR), other, common_cause=[cause]))
    for name, cells in (("A/DD", {"Effect": "trip"}), ("B", {"MTTR": ""})):
        pending = PendingCells("nodes")
        assert pending.enter(draft, {name: cells}).draft == draft
        assert "heat" in pending.problems()[0]
