"""Cells typed or pasted into the Components table."""

import cProfile
import random

import pytest

import relcore
from dashboard.editing.diagram import edits
from dashboard.editing.draft import drafts, lives, templates
from dashboard.editing.tables import cell_edits, pasted_cells, rows
from dashboard.editing.tables.pending_cells import PendingCells
from relcore import Exponential, Lognormal, Part, ProofTest, Weibull
from tests.support.brute_force import reliability_pair
from tests.support.networks import bridge, random_mixed_network

BRIDGE = relcore.to_dict(bridge())
SERIES = edits.set_life(
    relcore.to_dict(templates.series(3)), ["B1", "B2", "B3"], Exponential(mean=1000)
)


def part(draft, name):
    entry = next(entry for entry in drafts.elements(draft) if entry["id"] == name)
    return Part.from_dict(drafts.part_of(draft, entry))


def matched(draft, text, **options):
    reading = relcore.read_parts(text, time_unit="h", skip_bad_cells=True)
    return pasted_cells.matched(draft, reading, **options)


def test_rows_typed_into_empty_tables_rebuild_the_network():
    for seed in range(30):
        network = random_mixed_network(seed)
        draft = relcore.to_dict(network)
        typed = edits.set_heading(edits.delete(drafts.blank(), ["s", "t"]), require=network.require)
        for table in ("nodes", "links"):
            outcome = cell_edits.changed(typed, table, {}, added=rows.rows(draft, table))
            typed = outcome.draft
            assert outcome.refused == {}
        assert reliability_pair(drafts.to_network(typed)) == reliability_pair(network)


def test_every_form_of_every_distribution_is_typed_as_it_is_shown():
    for family in relcore.DISTRIBUTIONS.values():
        for form in family.forms:
            life = lives.restate(Exponential(mean=900), form.title)
            shown = rows.rows(edits.set_life(SERIES, ["B1"], life), "nodes")
            cells = next(row for row in shown if row["Name"] == "B1")
            assert cells["Distribution"] == form.title
            assert part(cell_edits.changed(SERIES, "nodes", {"B1": cells}).draft, "B1").life == life


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ({"MTBF": "10,000"}, Part(Exponential(mean=10_000))),
        ({"Rate λ": "2×10⁻⁴"}, Part(Exponential(rate=2e-4))),
        ({"Rate λ": "50 FIT"}, Part(Exponential(rate=5e-8))),
        ({"Shape β": "1,5", "Scale η": "2 days"}, Part(Weibull(1.5, 48))),
        (
            {"MTTR": "lognormal: median=8, sigma=0.5", "Test interval": "1 day", "First test": "6"},
            Part(
                Exponential(mean=1000), repair=Lognormal(median=8, sigma=0.5), test=ProofTest(24, 6)
            ),
        ),
        ({"Needed": "2", "Count": "1,000"}, Part(Exponential(mean=1000), count=1000, needed=2)),
    ],
)
def test_numbers_are_taken_as_files_take_them(cells, expected):
    outcome = cell_edits.changed(SERIES, "nodes", {"B1": cells})
    assert (part(outcome.draft, "B1"), outcome.refused) == (expected, {})


@pytest.mark.parametrize(
    ("column", "typed", "reason"),
    [
        ("MTBF", "soon", "type a number"),
        ("MTBF", "-5", "-5"),
        ("MTBF", "", "needs MTBF"),
        ("Shape β", "2", "needs Scale η"),
        ("Mean", "5", "normal and lognormal"),
        ("Distribution", "bathtub", "the distributions are"),
        ("Needed", "2", "'Count' is only 1"),
        ("Spares", "1e9", "at most"),
        ("First test", "5", "needs a value for 'Test interval'"),
        ("Vote", "1.5", "whole number"),
        ("Sink", "perhaps", "yes or no"),
        ("Name", "B3", "is taken"),
        ("Shared part", "B3", "is taken"),
        ("Common cause", "Flood", "needs two"),
        ("Beta factor", "0.1", "no common cause"),
    ],
)
def test_a_bad_cell_does_not_stop_others_in_its_row_or_another(column, typed, reason):
    edited = {"B1": {column: typed, "MTTR": "8"}, "B2": {"MTBF": "7"}}
    outcome = cell_edits.changed(SERIES, "nodes", edited)
    assert list(outcome.refused) == [("B1", column)]
    assert reason in outcome.refused["B1", column]
    assert part(outcome.draft, "B1") == Part(Exponential(mean=1000), repair=Exponential(mean=8))
    assert part(outcome.draft, "B2").life == Exponential(mean=7)


def test_any_cells_leave_a_draft_that_can_be_saved():
    rng = random.Random(1)
    texts = ["", "2", "0.5", "-1", "x", "B2", "s", "yes", "weibull", "never fails", "1e400"]
    for _ in range(40):
        draft, tables = SERIES, [PendingCells("nodes"), PendingCells("links")]
        for _ in range(12):
            table = rng.choice(tables)
            names, columns = list(table.rows(draft)), rows.columns(table.table)
            cells = [{c: rng.choice(texts) for c in rng.sample(columns, 3)} for _ in range(3)]
            draft = table.enter(draft, {rng.choice(names): c for c in cells[:2]}, cells[2:]).draft
            assert drafts.checked(draft) == draft


def test_cells_change_ends_lives_and_names_together():
    cells = {"Name": "2", "To": "c", "Distribution": "weibull", "Shape β": "2", "Scale η": "9e2"}
    edited = {"1": cells, "2": {"Name": "1"}, "3": {"To": None}, "4": {"To": "1"}}
    outcome = cell_edits.changed(BRIDGE, "links", edited, deleted=["5"])
    life = {"dist": "weibull", "shape": 2, "scale": 900}
    assert outcome.draft["links"][0] == {"id": "2", "from": "s", "to": "c", "life": life}
    assert (len(outcome.draft["links"]), outcome.draft["nodes"][-1]) == (4, {"id": "c"})
    assert list(outcome.refused) == [("3", "To"), ("4", "To")]


def test_a_pasted_column_takes_as_many_passes_as_one_cell():
    def paste(count):
        names = [f"n{i}" for i in range(count)]
        links = [{"From": "s", "To": name} for name in names]
        draft = cell_edits.changed(drafts.blank(), "links", {}, added=links).draft
        cells = {
            name: {"Vote": "1", "Sink": True, "Shared part": f"P{i // 2}", "Reliability": "0.5"}
            for i, name in enumerate(names)
        }
        with cProfile.Profile() as profile:
            pasted = cell_edits.changed(draft, "nodes", cells).draft
        (passes,) = (row for row in profile.getstats() if row.code is edits._change.__code__)
        return pasted, passes.callcount

    (_, few), (draft, many) = paste(2), paste(6)
    assert many == few
    assert float(reliability_pair(drafts.to_network(draft))[0]) == pytest.approx(1 - 0.5**3)


def test_refused_cells_are_retried_and_dropped_when_out_of_date():
    table, draft = PendingCells("nodes"), SERIES
    for edited in (
        {"B1": {"Shape β": "2"}, "B2": {"Common cause": "Flood", "Beta factor": "5%"}},
        {"B1": {"Scale η": "900"}, "B3": {"Common cause": "Flood"}},
        {"B2": {"Count": "many"}},
    ):
        draft = table.enter(draft, edited).draft
    assert part(draft, "B1").life == Weibull(2, 900)
    assert draft["common_cause"] == [{"id": "Flood", "members": ["B2", "B3"], "beta": 0.05}]
    assert list(table.refused) == [("B2", "Count")]
    table.rows(cell_edits.changed(draft, "nodes", {"B2": {"Count": "2"}}).draft)
    assert table.problems() == []


@pytest.mark.parametrize("column", ["Shared part", "Common cause"])
def test_two_lives_for_a_shared_part_or_a_cause_are_reported(column):
    draft = cell_edits.changed(SERIES, "nodes", {"B1": {column: "X"}, "B2": {column: "X"}}).draft
    outcome = cell_edits.changed(draft, "nodes", {"B1": {"MTBF": "5"}, "B2": {"MTBF": "6"}})
    assert (list(outcome.refused), part(outcome.draft, "B1").life.mean) == ([("B1", "MTBF")], 6)
    assert len(matched(draft, "Tag\tMTBF\nB1\t5\nB2\t6").unused) == 1


def test_a_parts_list_is_matched_by_name_and_every_row_is_accounted_for():
    text = (
        "Tag\tMTBF (days)\tQty\tColour\nb3\t2\t4\tred\nB1\tTBD\t5\tred\nFan\t3\t1\tred\nB2\t1\t\t\n"
    )
    result = matched(SERIES, text)
    assert part(result.draft, "B3") == Part(Exponential(mean=48), count=4)
    assert (result.names, result.unknown) == (["B3", "B1", "B2"], ["Fan"])
    assert part(result.draft, "B1") == Part(Exponential(mean=1000), count=5)
    (skipped,) = (note for note in result.notes if note.code == "cell-skipped")
    assert "B1" in skipped
    assert "TBD" in skipped
    assert any("Colour" in note for note in result.notes)
    assert part(matched(SERIES, text, add=True).draft, "Fan").life.mean == 72


def test_links_are_matched_by_their_ends_either_way_round():
    link = BRIDGE["links"][0]
    text = f"Start\tEnd\tReliability\n{link['to']}\t{link['from']}\t0.25"
    assert part(matched(BRIDGE, text).draft, link["id"]).life.reliability == 0.25


@pytest.mark.parametrize(
    ("text", "edited", "added", "unused"),
    [
        ("5\n\n6\n", {"B2": {"MTBF": "5"}, "B3": {"MTBF": ""}}, [{"MTBF": "6"}], 0),
        ('"a\tb"\t\tlost', {"B2": {"MTBF": "a\tb", "MTTR": ""}}, [], 1),
        ("mttr (h)\tCount\n4\t2", {"B2": {"Name": "B2", "MTTR": "4", "Count": "2"}}, [], 0),
        (
            "Name\tVote\nB1\t1\nB1\t2\nV\t2",
            {"B1": {"Name": "B1", "Vote": "1"}},
            [{"Name": "V", "Vote": "2"}],
            1,
        ),
    ],
)
def test_any_other_block_goes_cell_by_cell(text, edited, added, unused):
    target = pasted_cells.Target("nodes", ["B2", "B3"], ["MTBF", "MTTR"])
    reading = relcore.read_parts(text, row_names=target.names)
    placed = pasted_cells.placed(SERIES, target, text, reading)
    warnings = [note for note in placed.notes if note.severity == "warning"]
    assert (placed.edited, placed.added, len(warnings)) == (edited, added, unused)


def test_rows_join_and_leave_a_common_cause():
    draft = SERIES
    for cells, members in (
        ({"B1": "Flood", "B2": "Flood"}, ["B1", "B2"]),
        ({"B3": "Flood"}, ["B1", "B2", "B3"]),
        ({"B1": ""}, ["B2", "B3"]),
    ):
        edited = {name: {"Common cause": cause} for name, cause in cells.items()}
        draft = cell_edits.changed(draft, "nodes", edited).draft
        assert [(c["id"], c["members"]) for c in draft["common_cause"]] == [("Flood", members)]


@pytest.mark.parametrize(
    ("text", "block"),
    [
        ('"two\nlines"\t1\r\nB\t2', [["two\nlines", "1"], ["B", "2"]]),
        ('"A" train\t1\nB\t2', [['"A" train', "1"], ["B", "2"]]),
        ('A\t"\nB\t2', [["A", '"'], ["B", "2"]]),
    ],
)
def test_a_pasted_block_keeps_the_quotes_that_belong_to_its_cells(text, block):
    assert pasted_cells.block_of(text) == block
