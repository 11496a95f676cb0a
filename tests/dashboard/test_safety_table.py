"""The table of New, Safety function: what it draws, pasting into it, and opening it again."""

from dataclasses import replace
from pathlib import Path

import pytest

import relcore
from dashboard.editing.tables import safety_table
from dashboard.editing.tables.pasted_cells import Target
from dashboard.editing.tables.safety_table import (
    COVERAGE,
    DU,
    EXAMPLE,
    HEADINGS,
    INTERVAL,
    NAME,
    VOTING,
    table_of,
    with_stages,
)
from dashboard.state import samples
from relcore import Exponential, Mode, Node, ProofTest, Weibull
from tests.support import mode_models

SHEET = (Path(__file__).parents[1] / "data/safety/fmeda.csv").read_text(encoding="utf-8")
FIFTEEN_YEARS = 131_400


def read(table, mission_time=FIFTEEN_YEARS):
    return safety_table.read(table.data, mission_time=mission_time)


def test_the_example_is_three_blocks_in_series_and_needs_no_remark():
    reading = read(EXAMPLE)
    model = reading.model
    votes = {name: (model.part(name).needed, model.part(name).count) for name in model.parts}
    assert votes == {"Sensors": (2, 3), "Logic solver": (None, None), "Final elements": (1, 2)}
    assert len(model.links) == 4
    assert all(link.directed for link in model.links)
    assert reading.notes == ()


@pytest.mark.parametrize("separator", [",", "\t", ";"])
def test_a_pasted_data_sheet_replaces_the_table(separator):
    table, _ = EXAMPLE.pasted(SHEET.replace(",", separator), Target())
    assert table.headings == tuple(SHEET.splitlines()[0].split(","))
    steady = relcore.availability(read(table).model, first_outage=False).steady
    assert steady.unavailability.value == pytest.approx(0.0035492, rel=2e-5)


def test_cells_without_headings_go_to_the_selected_cell():
    table, _ = EXAMPLE.pasted("11\t22\n33\t44\n55\t66", EXAMPLE.target(HEADINGS[2:], 1, 1, 1))
    assert [row[DU] for row in table.rows] == ["40", "11", "33", "55"]
    assert table.rows[1][NAME] == "Logic solver"
    with pytest.raises(relcore.ModelError, match="Copy the headings too"):
        EXAMPLE.pasted("11\t22", Target())


def test_one_column_with_its_heading_leaves_the_other_columns():
    table, _ = EXAMPLE.pasted(f"{INTERVAL}\r\n100\r\n200\r\n300\r\n", Target())
    assert table == EXAMPLE.edited({n: {INTERVAL: f"{n + 1}00"} for n in range(3)}, [])


@pytest.mark.parametrize(
    ("heading", "typed"),
    [(DU, "many"), (DU, "-4"), (VOTING, "two"), (VOTING, "3oo2"), (COVERAGE, "190%")],
)
def test_a_mistake_has_one_message_that_names_its_stage(heading, typed):
    reading = read(EXAMPLE.edited({2: {heading: typed}}, []))
    assert reading.model is None
    assert [(cell.row, cell.parts) for cell in reading.bad_cells] == [(4, ("Final elements",))]


def test_no_stage_is_left_out():
    unfinished = read(EXAMPLE.edited({}, [{NAME: "Relay"}]))
    assert unfinished.model is None
    assert "'Relay'" in unfinished.problem
    assert "empty" in read(EXAMPLE.edited({}, [{}], deleted=[0, 1, 2])).problem


def test_a_rate_per_hour_in_a_column_of_fit_is_pointed_out():
    assert [n.code for n in read(EXAMPLE.edited({0: {DU: "4e-8"}}, [])).notes] == ["rate-too-small"]
    with_unit = read(EXAMPLE.edited({0: {DU: "4e-8 per hour"}}, []))
    assert (with_unit.model, with_unit.notes) == (read(EXAMPLE).model, ())


@pytest.mark.parametrize(
    "model",
    [
        read(EXAMPLE).model,
        read(EXAMPLE.pasted(SHEET, Target())[0]).model,
        samples.load("voting-sensors"),
        mode_models.series(Node("A", Exponential(mean=3e5), test=ProofTest(4380))),
    ],
    ids=["example", "data sheet", "sample", "one life"],
)
def test_the_table_of_a_model_gives_its_figures_again(model):
    again = with_stages(model, read(table_of(model), model.mission_time).model)
    before, after = (relcore.availability(m, first_outage=False).safety for m in (model, again))
    assert after.mission_pfd_avg.value == pytest.approx(before.mission_pfd_avg.value, rel=1e-9)
    assert [(n.id, n.x) for n in again.nodes] == [(n.id, n.x) for n in model.nodes]


@pytest.mark.parametrize(
    "model",
    [
        samples.load("pumping-station"),
        *(mode_models.MODELS[name] for name in ("cause of modes", "shared", "subsystem", "tree")),
        mode_models.series(Node("A", Weibull(2, 1e5), test=ProofTest(8760))),
        mode_models.series(Node("A", Exponential(1e-6), test=ProofTest(8760, first=100))),
        mode_models.series(Node("A", modes=[Mode("stuck", Exponential(1e-6), test=ProofTest(10))])),
    ],
)
def test_a_model_that_the_table_would_change_has_no_table(model):
    assert table_of(model) is None


@pytest.mark.parametrize("added", [[], [EXAMPLE.rows[1] | {NAME: "Relay"}]])
def test_a_change_keeps_what_the_table_does_not_state(added):
    model = replace(read(EXAMPLE).model, name="Trip", crews=1).with_fields({"Sensors": {"cost": 7}})
    table = table_of(model).edited({0: {VOTING: "1oo2"}}, added)
    changed = with_stages(model, read(table, 8760).model)
    sensors = changed.part("Sensors")
    assert (sensors.needed, sensors.count, sensors.cost) == (1, 2, 7)
    assert (changed.name, changed.crews, changed.mission_time) == ("Trip", 1, 8760)
    assert len(changed.parts) == 3 + len(added)
