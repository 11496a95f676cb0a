"""Common causes and subsystems, as they are made and edited on the canvas."""

import json
import random

import pytest

import relcore
from dashboard.canvas import Sheet, drawing_html
from dashboard.canvas.subsystem_figures import subsystem_figures
from dashboard.editing.diagram import edits, subsystems
from dashboard.editing.draft import common_causes, drafts
from dashboard.editing.parts.part_fields import change_parts
from dashboard.state.workspace import Workspace
from relcore import Exponential, Fixed, Part
from tests.support.brute_force import reliability_pair
from tests.support.networks import random_mixed_network
from tests.support.sheets import diagram, send


def reliability(sheet):
    assert not sheet.problem
    found = relcore.analyze(sheet.workspace.system, "exact", times=[0], mttf=False)
    return pytest.approx(found.points[0].reliability.value)


def members(sheet):
    return [cause.entry["members"] for cause in common_causes.all_causes(sheet.draft)]


def pair(q, beta=0.1):
    return (1 - beta * q) * (1 - ((1 - beta) * q) ** 2)


def test_a_cause_follows_its_members_through_new_lives_names_and_deletion():
    sheet = diagram("sAt sBt sCt")
    send(sheet, "cause", "AB", on=True)
    send(sheet, "cause", "ABC", on=True)
    sheet.edit(edits.rename, {"A": "Pump"})
    send(sheet, "delete", "C")
    assert members(sheet) == [["Pump", "B"]]
    sheet.edit(edits.set_life, ["B"], Fixed(0.8))
    sheet.edit(common_causes.change, 0, beta=0.25)
    assert reliability(sheet) == pair(0.2, 0.25)
    send(sheet, "delete", "B")
    assert (members(sheet), reliability(sheet)) == ([], 0.8)


def test_what_the_library_would_not_take_is_refused_and_changes_nothing():
    sheet = diagram("sAt sBt sCt")
    sheet.edit(edits.set_life, ["C"], Fixed(0.5))
    send(sheet, "cause", "AC", on=True)
    assert "must have the same life" in sheet.problem
    send(sheet, "cause", "A", on=True)
    assert "two units or more" in sheet.problem
    send(sheet, "cause", "AB", on=True)
    before = sheet.draft
    for values in ({"beta": 2}, {"id": "A"}, {"id": ""}):
        sheet.edit(common_causes.change, 0, **values)
        assert sheet.problem
    assert sheet.draft == before


def test_factors_for_three_members_are_never_left_with_two():
    sheet = diagram("sAt sBt sCt")
    cause = {"id": "flood", "members": list("ABC"), "mgl": [0.1, 0.3]}
    sheet.edit(lambda draft: draft | {"common_cause": [cause]})
    send(sheet, "delete", "A")
    assert "are for 3 members" in sheet.problem
    assert "flood" in drawing_html(sheet.workspace.network)


def test_an_edit_reaches_every_copy_and_each_copy_has_its_own_cause():
    sheet = diagram("sAt sBt")
    send(sheet, "cause", "AB", on=True)
    send(sheet, "subsystem", "AB")
    send(sheet, "series")
    assert reliability(sheet) == pair(0.1) ** 2
    send(sheet, "open", id="S2")
    sheet.edit(edits.set_life, ["A"], Fixed(0.5))
    send(sheet, "note", text="Pump room", x=0, y=0)
    sheet.edit(subsystems.rename, sheet.name, "Pumps")
    assert reliability(sheet) == pair(0.5) ** 2
    send(sheet, "back", depth=0)
    assert subsystem_figures(sheet.draft, repairs=False)["S1"] == "R = 0.757625"
    assert "Pump room" in drawing_html(sheet.workspace.network, subsystem="Pumps")
    assert "Pump room" not in drawing_html(sheet.workspace.network)

    for block in ("S1", "S2"):
        send(sheet, "unpack", [block])
        assert reliability(sheet) == pair(0.5) ** 2
    assert "subsystems" not in sheet.draft


def test_a_cause_across_the_copies_follows_renames_at_every_depth():
    sheet = diagram("sAt")
    send(sheet, "subsystem", "A")
    send(sheet, "parallel")
    send(sheet, "open", id="S1")
    send(sheet, "cause", "A", on=True)
    sheet.edit(edits.rename, {"A": "P/1"})
    send(sheet, "back", depth=0)
    sheet.edit(edits.rename, {"S2": "Train"})
    assert members(sheet) == [["S1/P/1", "Train/P/1"]]
    send(sheet, "unpack", ["S1"])
    assert members(sheet) == [["P/1", "Train/P/1"]]
    assert reliability(sheet) == pair(0.1)


def test_a_half_drawn_subsystem_reloads_and_none_holds_itself():
    sheet = diagram("sABt")
    send(sheet, "subsystem", "AB")
    send(sheet, "copy")
    send(sheet, "open", id="S1")
    send(sheet, "paste")
    assert "cannot hold a copy of itself" in sheet.problem
    send(sheet, "delete", ["out"])
    assert "mark it as a sink" in sheet.hint
    whole = sheet.workspace.draft
    assert drafts.checked(json.loads(json.dumps(whole))) == whole
    send(sheet, "undo")
    send(sheet, "undo")
    assert (sheet.trail, reliability(sheet)) == ([], 0.81)


def test_a_repaired_subsystem_shows_its_availability():
    sheet = diagram("sABt")
    repaired = Part(Exponential(mean=90), repair=Exponential(mean=10))
    sheet.edit(change_parts, ["A", "B"], lambda _: repaired)
    send(sheet, "subsystem", "AB")
    assert subsystem_figures(sheet.draft, repairs=True) == {"S1": "A = 0.81"}


@pytest.mark.slow
def test_making_a_subsystem_or_taking_it_apart_never_changes_the_answer():
    made = 0
    shapes = ["sADvt sBv sCv", "sAjCt sBkDt jEk", "sACt sBDt AD BC", "sABCt AC"]
    for seed in range(300):
        rng = random.Random(seed)
        sheet = (
            diagram(rng.choice(shapes))
            if seed % 3
            else Sheet(Workspace(random_mixed_network(seed)))
        )
        expected = reliability_pair(sheet.workspace.system)[0]
        ids = [node["id"] for node in sheet.draft["nodes"]]
        links = [link["id"] for link in sheet.draft["links"] if rng.random() < 0.5]
        send(sheet, "subsystem", [*rng.sample(ids, rng.randint(1, min(4, len(ids)))), *links])
        if not sheet.problem:
            made += 1
            assert reliability(sheet) == expected, seed
            send(sheet, "unpack")
            assert sheet.problem or reliability(sheet) == expected, seed
    assert made > 60


def test_a_cause_changes_its_model_and_shows_every_factor():
    sheet = diagram("sAt sBt sCt")
    send(sheet, "cause", "ABC", on=True)
    with_beta = reliability(sheet)
    sheet.edit(common_causes.set_model, 0, "mgl")
    assert reliability(sheet).expected == with_beta
    sheet.edit(common_causes.set_factor, 0, "γ", 0.3)
    assert sheet.workspace.system.common_cause[0].mgl == (0.1, 0.3)
    assert common_causes.describe(sheet.draft["common_cause"][0]) == "Cause 1, β=0.1 γ=0.3"
    sheet.edit(common_causes.set_model, 0, "alpha")
    sheet.edit(common_causes.set_factor, 0, "α3", 0.01)
    assert sheet.workspace.system.common_cause[0].alpha == (0.95, 0.025, 0.01)
